//! The settings of the reader and the printer.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU16, Ordering::Relaxed};

use tercet_vm::{Root, State, Symbol, Value, View, Vm, primitives};

use super::notation::Dialect;

/// A runtime's settings for reading and printing.
pub struct Options {
    /// Whether R7RS, not Guile, wins where their notations conflict.
    pub r7rs: AtomicBool,
    flags: AtomicU16,
    /// The fluid that holds the procedures of `read-hash-extend`, once there is one.
    extensions: OnceLock<Root>,
}

impl State for Options {
    fn new(_: &mut Vm) -> Options {
        let flags = AtomicU16::new(Notation::DEFAULT);
        Options { r7rs: AtomicBool::new(false), flags, extensions: OnceLock::new() }
    }
}

macro_rules! flags {
    ($($(#[$doc:meta])* $flag:ident $name:literal,)*) => {
        #[derive(Clone, Copy)]
        pub(crate) enum Flag {
            $($(#[$doc])* $flag,)*
        }

        impl View for Flag {
            const NAME: &'static str = "option";

            fn of(value: Value) -> Option<Flag> {
                match value.to::<Symbol>()?.as_str() {
                    $($name => Some(Flag::$flag),)*
                    _ => None,
                }
            }
        }
    };
}

flags! {
    R7rs "r7rs",
    /// Whether `read` calls the procedures of `read-hash-extend`.
    Extensions "extensions",
    /// Whether `read` records source properties.
    Positions "positions",
    FoldCase "case-insensitive",
    PrefixKeywords "prefix",
    PostfixKeywords "postfix",
    HexEscapes "r6rs-hex-escapes",
    SquareBrackets "square-brackets",
    HungryEscapes "hungry-eol-escapes",
    CurlyInfix "curly-infix",
    ReadBars "r7rs-symbols",
    WriteBars "write-r7rs-symbols",
    EscapeNewlines "escape-newlines",
    QuoteColons "quote-colons",
    QuoteColonsForReader "quote-colons-for-reader",
}

impl Flag {
    const fn bit(self) -> u16 {
        1 << self as u16
    }
}

/// A setting of each flag.
#[derive(Clone, Copy)]
pub(crate) struct Notation {
    flags: u16,
    /// The greatest character that the printer may write as it is.
    pub greatest: char,
}

/// What a port's directives, such as `#!fold-case`, have done: the flags set, and those cleared.
pub(super) type Directives = [u16; 2];

impl Notation {
    const DEFAULT: u16 =
        Flag::SquareBrackets.bit() | Flag::EscapeNewlines.bit() | Flag::QuoteColonsForReader.bit();

    /// The directives that give the default notation, whatever a program has chosen.
    pub(super) const RESET: Directives = [Notation::DEFAULT, !Notation::DEFAULT];

    pub const PLAIN: Notation = Notation { flags: Notation::DEFAULT, greatest: char::MAX };

    #[inline]
    pub fn current(vm: &mut Vm) -> Notation {
        let options = vm.borrow_state::<Options>();
        let dialect = if options.r7rs.load(Relaxed) { Flag::R7rs.bit() } else { 0 };
        Notation { flags: options.flags.load(Relaxed) | dialect, greatest: char::MAX }
    }

    pub(super) fn under(self, [set, cleared]: Directives) -> Notation {
        Notation { flags: self.flags & !cleared | set, ..self }
    }

    #[inline(always)]
    pub fn has(self, flag: Flag) -> bool {
        self.flags & flag.bit() != 0
    }

    #[inline(always)]
    pub fn dialect(self) -> Dialect {
        if self.has(Flag::R7rs) { Dialect::R7rs } else { Dialect::Guile }
    }
}

/// Adds the directive `#!name` to `directives`, and says whether there is such a directive.
pub(super) fn obey(directives: &mut Directives, name: &[u8]) -> bool {
    use Flag::*;
    let changes: [&[Flag]; 2] = match name {
        b"fold-case" => [&[FoldCase], &[]],
        b"no-fold-case" | b"r7rs" => [&[], &[FoldCase]],
        b"r6rs" => [
            &[HexEscapes, SquareBrackets, HungryEscapes],
            &[FoldCase, PrefixKeywords, PostfixKeywords],
        ],
        b"curly-infix" => [&[CurlyInfix], &[]],
        b"curly-infix-and-bracket-lists" => [&[CurlyInfix], &[SquareBrackets]],
        _ => return false,
    };
    let [set, cleared] = changes.map(|flags| flags.iter().map(|flag| flag.bit()).sum::<u16>());
    *directives = [directives[0] & !cleared | set, directives[1] & !set | cleared];
    true
}

/// The association list from each character that extends `#` to its procedure.
pub(super) fn extensions(vm: &mut Vm) -> Value {
    let fluid = vm.state::<Options>().extensions.get().and_then(|fluid| fluid.get().to());
    fluid.map_or(Value::NULL, |fluid| vm.fluid_ref(fluid))
}

/// A number that is different after any change to how text is read.
pub fn generation(vm: &mut Vm) -> u64 {
    let notation = Notation::current(vm);
    let extensions = if notation.has(Flag::Extensions) { extensions(vm) } else { Value::NULL };
    let serial = if extensions.is_pointer() { vm.identity(extensions) + 1 } else { 0 };
    serial << u16::BITS | u64::from(notation.flags)
}

primitives!(
    /// Returns whether a flag of the reader or the printer is set.
    #[name("%notation-flag")]
    fn flag(vm: &mut Vm, flag: Flag) -> bool {
        Notation::current(vm).has(flag)
    }

    /// Sets a flag of the reader or the printer if `is_set` is true, and otherwise clears it.
    #[name("%set-notation-flag!")]
    fn set_flag(vm: &mut Vm, flag: Flag, is_set: bool) {
        let flags = &vm.state::<Options>().flags;
        match is_set {
            true => flags.fetch_or(flag.bit(), Relaxed),
            false => flags.fetch_and(!flag.bit(), Relaxed),
        };
    }

    /// Makes `fluid` the one in which the reader looks for extensions, and returns it.
    #[name("%enable-read-extensions!")]
    fn enable_extensions(vm: &mut Vm, fluid: Value) -> Value {
        let root = vm.root(fluid);
        set_flag(vm, Flag::Extensions, true);
        vm.state::<Options>().extensions.get_or_init(|| root).get()
    }
);
