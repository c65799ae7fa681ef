//! The kinds of operand.

/// What an operand means, which also fixes its width.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Operand {
    /// A slot that the instruction writes.
    Dst,
    /// A slot that the instruction reads.
    Src,
    /// A count, then that many slots that the instruction reads. Always last.
    Srcs,
    /// A slot with some other role, such as the start of a callee's frame.
    Slot,
    Count,
    Flag,
    /// A signed 8-bit integer.
    Byte,
    /// A signed 16-bit integer.
    Int,
    Special,
    Type,
    /// A place in this procedure, as a distance in words from this instruction.
    Label,
    /// The start of a procedure in this unit, as a distance in words from this instruction.
    Entry,
    /// One of the unit's cells, as a distance in words from this instruction.
    Cell,
}

impl Operand {
    /// Where this operand starts, if the previous one ended at byte `offset`, and its size in
    /// bytes.
    #[inline(always)]
    pub const fn place(self, offset: usize, wide: bool) -> (usize, usize) {
        let size = match self {
            _ if wide => 4,
            Operand::Label | Operand::Entry | Operand::Cell => 4,
            Operand::Int => 2,
            _ => 1,
        };
        (offset.next_multiple_of(size), size)
    }

    #[inline(always)]
    pub const fn is_signed(self) -> bool {
        matches!(
            self,
            Operand::Byte | Operand::Int | Operand::Label | Operand::Entry | Operand::Cell
        )
    }

    pub(crate) fn fits_narrow(self, value: i32) -> bool {
        match self.place(0, false).1 {
            1 if self.is_signed() => i8::try_from(value).is_ok(),
            1 => u8::try_from(value).is_ok(),
            2 => i16::try_from(value).is_ok(),
            _ => true,
        }
    }
}

macro_rules! named_operand {
    ($(#[$doc:meta])* $type:ident { $($variant:ident $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
        #[repr(u8)]
        pub enum $type {
            $($variant,)*
        }

        impl $type {
            pub const ALL: &[$type] = &[$($type::$variant),*];

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }
        }
    };
}

named_operand! {
    /// A constant that needs no cell.
    Special {
        False "#f",
        Nil "#nil",
        True "#t",
        Null "()",
        Unspecified "#<unspecified>",
        Eof "#<eof>",
        Unbound "#<unbound>",
    }
}

named_operand! {
    /// What `br-if-type` tests for.
    Type {
        Symbol "symbol",
        Keyword "keyword",
        String "string",
        Vector "vector",
        Bytevector "bytevector",
        Struct "struct",
        Variable "variable",
        Char "char",
        Boolean "boolean",
        Procedure "procedure",
        Number "number",
        ExactInteger "exact-integer",
        List "list",
        Collection "collection",
        Fiber "fiber",
        ResumableFiber "resumable-fiber",
        Fixnum "fixnum",
        Double "double",
        Single "single",
    }
}

/// The bits of `bind-kwargs`'s flags.
pub struct KeywordFlags;

impl KeywordFlags {
    pub const ALLOW_OTHER_KEYS: u32 = 1;
    pub const REST: u32 = 2;
}
