//! The numbers that Janet's format gives a meaning to.

use tercet_vm::Weakness;

/// The first byte of a value that is not a small integer.
pub mod lead {
    pub const REAL: u8 = 200;
    pub const NIL: u8 = 201;
    pub const FALSE: u8 = 202;
    pub const TRUE: u8 = 203;
    pub const FIBER: u8 = 204;
    pub const INTEGER: u8 = 205;
    pub const STRING: u8 = 206;
    pub const SYMBOL: u8 = 207;
    pub const KEYWORD: u8 = 208;
    pub const ARRAY: u8 = 209;
    pub const TUPLE: u8 = 210;
    pub const STRUCT: u8 = 213;
    pub const BUFFER: u8 = 214;
    pub const FUNCTION: u8 = 215;
    pub const REGISTRY: u8 = 216;
    pub const ABSTRACT: u8 = 217;
    pub const EARLIER_VALUE: u8 = 218;
    pub const EARLIER_ENVIRONMENT: u8 = 219;
    pub const EARLIER_DEFINITION: u8 = 220;
    pub const STRUCT_WITH_PROTOTYPE: u8 = 223;
    pub const WEAK_ARRAY: u8 = 232;
}

/// For each kind of table, its first byte without a prototype and with one.
pub const TABLES: [(Weakness, [u8; 2]); 4] = [
    (Weakness::None, [211, 212]),
    (Weakness::Keys, [226, 229]),
    (Weakness::Values, [227, 230]),
    (Weakness::Both, [228, 231]),
];

/// The flags of a definition.
pub mod has {
    pub const REST: i32 = 1 << 16;
    pub const CAPTURED_FRAME: i32 = 1 << 17;
    pub const SYMBOL_MAP: i32 = 1 << 18;
    pub const NAME: i32 = 1 << 19;
    pub const SOURCE: i32 = 1 << 20;
    pub const CHILDREN: i32 = 1 << 21;
    pub const ENVIRONMENTS: i32 = 1 << 22;
    pub const SOURCE_MAP: i32 = 1 << 23;
    pub const STRUCT_REST: i32 = 1 << 24;
    pub const CLOSURE_BITS: i32 = 1 << 25;
    pub const NAMED_COUNT: i32 = 1 << 26;
}

/// The flags of a fiber, and the layout of Janet's stack.
pub mod fiber {
    pub const MASK: i32 = 0x3FFE;
    pub const STATUS_SHIFT: i32 = 16;
    pub const STARTS_AFRESH: i32 = 3 << 25;
    pub const HAS_CHILD: i32 = 1 << 29;
    pub const HAS_BINDINGS: i32 = 1 << 30;
    /// The words before each frame's slots.
    pub const HEADER: usize = 4;
    /// The flag of a fiber's first frame. A negative set of flags has an environment.
    pub const ENTRANCE: i32 = 2;
}

/// A 64-bit number up to this is one byte. A greater byte says how many follow.
pub const LARGEST_SHORT: u8 = 240;

/// How deeply values may nest.
pub const MOST_NESTED: usize = 4096;
