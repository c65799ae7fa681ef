//! Tags, headers and object sizes: the facts that the collector and native code share.
//!
//! A pair is two values. Every other object starts with a header and takes at least two words:
//!
//! ```text
//!  63            24 23    16 15     8 7        0
//! |     length     |  flags |  kind  | 11111111 |
//! ```
//!
//! No value looks like a header, so a space can be scanned word by word. Native pointers inside
//! objects are aligned, and so pass for fixnums.

pub const WORD: usize = 8;

pub const TAG_MASK: u64 = 7;
pub const PAIR_TAG: u64 = 1;
pub const OBJECT_TAG: u64 = 3;
pub const CLOSURE_TAG: u64 = 5;
pub const IMMEDIATE_TAG: u64 = 7;

pub const NUMBER_MASK: u64 = 3;
pub const FIXNUM_SHIFT: u32 = 2;

// The bias turns the second and third exponent bits of a common float into the tag, and the
// rotation brings them to the bottom ("Float Self-Tagging", arXiv 2411.16544).
pub const FLOAT_TAG: u64 = 2;
pub const FLOAT_BIAS: u64 = (1 + 2 * FLOAT_TAG) << 59;
pub const FLOAT_ROTATION: u32 = 4;

pub const CHAR_TAG: u64 = 0x0F;
pub const CHAR_SHIFT: u32 = 8;
pub const SINGLE_TAG: u64 = 0x2F;
pub const SINGLE_SHIFT: u32 = 32;
pub const FALSE_NIL_BIT: u64 = 0x10;
pub const NULL_NIL_BIT: u64 = 0x20;

const HEADER_TAG: u64 = 0xFF;
pub const FLAGS_SHIFT: u32 = 16;
pub const LENGTH_SHIFT: u32 = 24;
pub const MAX_LENGTH: usize = (1 << (64 - LENGTH_SHIFT)) - 1;

/// The first word of an object that has moved. The second is its new value.
pub(crate) const FORWARDED: u64 = 0x1F;
/// The flag that marks a pinned object as live. Each kind gives the others its own meaning.
pub(crate) const MARKED: u8 = 0x80;

/// What an object with a header is. Kinds up to `WideText` hold raw data; the rest hold values.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
#[repr(u8)]
pub enum Kind {
    Flonum,
    Bignum,
    Symbol,
    Keyword,
    Bytevector,
    ByteString,
    Int64,
    NarrowText,
    WideText,

    Frames,
    Closure,
    Vector,
    String,
    Box,
    AtomicBox,
    Struct,
    Ratio,
    Complex,
    Host,
    Pointer,
    ForeignBytes,
    Code,
    Variable,
    Module,
    Table,
    WeakVector,
    Guardian,
    Tuple,
    Array,
    Buffer,
    Dictionary,
    Fiber,
    Jump,
    Fluid,
    FluidBinding,
    Winder,
    Prompt,
    Barrier,
}

impl Kind {
    pub(crate) const LAST: Kind = Kind::Barrier;

    #[inline(always)]
    pub const fn is_raw(self) -> bool {
        self as u8 <= Kind::WideText as u8
    }

    /// The bytes that one unit of the header's length takes.
    #[inline(always)]
    pub const fn element_size(self) -> usize {
        match self {
            Kind::Bytevector | Kind::ByteString | Kind::NarrowText => 1,
            Kind::WideText => 4,
            _ => WORD,
        }
    }

    /// The words that an object of this kind takes, with its header.
    #[inline(always)]
    pub const fn words(self, length: usize) -> usize {
        let body = (length * self.element_size()).div_ceil(WORD);
        if body == 0 { 2 } else { body + 1 }
    }

    /// The low 16 bits of this kind's headers.
    #[inline(always)]
    pub const fn signature(self) -> u16 {
        (self as u16) << 8 | HEADER_TAG as u16
    }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Header(pub u64);

impl Header {
    #[inline(always)]
    pub const fn new(kind: Kind, length: usize) -> Header {
        Header((length as u64) << LENGTH_SHIFT | kind.signature() as u64)
    }

    #[inline(always)]
    pub(crate) fn parse(word: u64) -> Option<Header> {
        (word & 0xFF == HEADER_TAG).then_some(Header(word))
    }

    #[inline(always)]
    pub(crate) fn kind(self) -> Kind {
        // SAFETY: every header in the heap was made from a `Kind` by `Header::new`.
        unsafe { std::mem::transmute((self.0 >> 8) as u8) }
    }

    #[inline(always)]
    pub(crate) fn flags(self) -> u8 {
        (self.0 >> FLAGS_SHIFT) as u8
    }

    #[inline(always)]
    pub(crate) fn length(self) -> usize {
        (self.0 >> LENGTH_SHIFT) as usize
    }

    #[inline(always)]
    pub(crate) fn words(self) -> usize {
        self.kind().words(self.length())
    }
}
