//! Sets of types: what a value has been seen to be, or is known to be.

use std::ops::{BitAnd, BitOr, BitOrAssign, Not};

use tercet_vm::{Closure, Kind, Pair, Value};

#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub struct Types(u32);

impl Types {
    pub const NONE: Types = Types(0);
    pub const FIXNUM: Types = Types(1);
    /// Immediate or boxed.
    pub const FLOAT: Types = Types(1 << 1);
    /// Bignums, fractions and complex numbers.
    pub const BIG: Types = Types(1 << 2);
    pub const PAIR: Types = Types(1 << 3);
    pub const CLOSURE: Types = Types(1 << 4);
    pub const CHAR: Types = Types(1 << 5);
    pub const FALSE: Types = Types(1 << 6);
    pub const NIL: Types = Types(1 << 7);
    pub const NULL: Types = Types(1 << 8);
    pub const TRUE: Types = Types(1 << 9);
    pub const SYMBOL: Types = Types(1 << 10);
    pub const STRING: Types = Types(1 << 11);
    pub const VECTOR: Types = Types(1 << 12);
    pub const BYTEVECTOR: Types = Types(1 << 13);
    pub const STRUCT: Types = Types(1 << 14);
    pub const OTHER_IMMEDIATE: Types = Types(1 << 15);
    pub const OTHER_OBJECT: Types = Types(1 << 16);
    pub const BOX: Types = Types(1 << 17);
    pub const KEYWORD: Types = Types(1 << 18);
    pub const ARRAY: Types = Types(1 << 19);
    pub const TUPLE: Types = Types(1 << 20);
    pub const BYTE_STRING: Types = Types(1 << 21);
    pub const BUFFER: Types = Types(1 << 22);
    pub const DICTIONARY: Types = Types(1 << 23);
    pub const FIBER: Types = Types(1 << 24);
    pub const SINGLE: Types = Types(1 << 25);
    pub const ANY: Types = Types((1 << 26) - 1);

    pub const FALSY: Types = Types(Self::FALSE.0 | Self::NIL.0);
    pub const EMPTY: Types = Types(Self::NULL.0 | Self::NIL.0);
    pub const BOOLEAN: Types = Types(Self::FALSY.0 | Self::TRUE.0);
    pub const REAL: Types = Types(Self::FIXNUM.0 | Self::FLOAT.0);
    pub const NUMBER: Types = Types(Self::REAL.0 | Self::BIG.0 | Self::SINGLE.0);
    pub const SEQUENCE: Types =
        Types(Self::ARRAY.0 | Self::TUPLE.0 | Self::BYTE_STRING.0 | Self::BUFFER.0);
    pub const COLLECTION: Types = Types(Self::SEQUENCE.0 | Self::DICTIONARY.0);
    /// What `br-if-same` does not look into.
    pub const SAME_BY_IDENTITY: Types = Types(
        Self::NEVER_YOUNG.0 | Self::CLOSURE.0 | Self::ARRAY.0 | Self::BUFFER.0 | Self::FIBER.0,
    );
    /// What is never in the nursery, and so needs no write barrier.
    pub const NEVER_YOUNG: Types = Types(
        Self::FIXNUM.0
            | Self::SINGLE.0
            | Self::CHAR.0
            | Self::BOOLEAN.0
            | Self::NULL.0
            | Self::SYMBOL.0
            | Self::KEYWORD.0
            | Self::OTHER_IMMEDIATE.0,
    );

    const KINDS: [(Types, Kind); 13] = [
        (Types::SYMBOL, Kind::Symbol),
        (Types::STRING, Kind::String),
        (Types::VECTOR, Kind::Vector),
        (Types::BYTEVECTOR, Kind::Bytevector),
        (Types::STRUCT, Kind::Struct),
        (Types::BOX, Kind::Box),
        (Types::KEYWORD, Kind::Keyword),
        (Types::ARRAY, Kind::Array),
        (Types::TUPLE, Kind::Tuple),
        (Types::BYTE_STRING, Kind::ByteString),
        (Types::BUFFER, Kind::Buffer),
        (Types::DICTIONARY, Kind::Dictionary),
        (Types::FIBER, Kind::Fiber),
    ];

    pub fn of(value: Value) -> Types {
        match (value, value.kind()) {
            (_, Some(Kind::Flonum)) => Types::FLOAT,
            (_, Some(Kind::Bignum | Kind::Ratio | Kind::Complex)) => Types::BIG,
            (_, Some(kind)) => Types::KINDS
                .iter()
                .find(|entry| entry.1 == kind)
                .map_or(Types::OTHER_OBJECT, |entry| entry.0),
            _ if value.is_fixnum() => Types::FIXNUM,
            _ if value.is::<Pair>() => Types::PAIR,
            _ if value.is::<Closure>() => Types::CLOSURE,
            _ if value.as_immediate_float().is_some() => Types::FLOAT,
            _ if value.as_single().is_some() => Types::SINGLE,
            _ if value.is::<char>() => Types::CHAR,
            (Value::FALSE, _) => Types::FALSE,
            (Value::NIL, _) => Types::NIL,
            (Value::NULL, _) => Types::NULL,
            (Value::TRUE, _) => Types::TRUE,
            _ => Types::OTHER_IMMEDIATE,
        }
    }

    /// The kind of object that this set consists of, if it is just one.
    pub fn kind(self) -> Option<Kind> {
        Types::KINDS.iter().find(|entry| entry.0 == self).map(|entry| entry.1)
    }

    pub fn is_within(self, other: Types) -> bool {
        self & !other == Types::NONE
    }

    pub fn meets(self, other: Types) -> bool {
        self & other != Types::NONE
    }

    /// Whether a check for this is worth making once, ahead of a loop.
    pub fn is_worth_hoisting(self) -> bool {
        self.kind().is_some()
            || [Types::FIXNUM, Types::FLOAT, Types::SINGLE, Types::CHAR, Types::CLOSURE]
                .contains(&self)
    }
}

impl BitOr for Types {
    type Output = Types;

    fn bitor(self, other: Types) -> Types {
        Types(self.0 | other.0)
    }
}

impl BitOrAssign for Types {
    fn bitor_assign(&mut self, other: Types) {
        self.0 |= other.0;
    }
}

impl BitAnd for Types {
    type Output = Types;

    fn bitand(self, other: Types) -> Types {
        Types(self.0 & other.0)
    }
}

impl Not for Types {
    type Output = Types;

    fn not(self) -> Types {
        Types(!self.0 & Types::ANY.0)
    }
}
