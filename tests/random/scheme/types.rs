//! The types that keep a random program from failing by accident, with their constants and bounds.

use crate::dice::Dice;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Type {
    /// An exact integer of any size.
    Int,
    Float,
    /// An integer, a fraction or a float.
    Number,
    Bool,
    Char,
    /// Never empty.
    String,
    /// Of integers. It may be a literal, so nothing changes it.
    List,
    /// An integer and a number.
    Pair,
    /// Four integers.
    Vector,
    /// Sixteen bytes.
    Bytes,
    /// The prelude's record.
    Point,
    /// A value of any type above, or a symbol.
    Any,
    /// A procedure from an integer to an integer, without effects. It is never assigned or carried
    /// round a loop, where it could come to call itself.
    Function,
}

const INTEGERS: &str = "0 0 1 1 -1 2 3 7 -8 255 256 65535 2147483647 -2147483648 4294967296 \
    1518500250 9007199254740993 1152921504606846976 2305843009213693951 2305843009213693900 \
    -2305843009213693952 2305843009213693952 9223372036854775807 -9223372036854775808 \
    18446744073709551616";
const FLOATS: &str = "0.0 1.0 -1.0 0.5 0.1 -2.75 3.0 1.001 1e-3 12345.678 1e11 9007199254740992.0";
const MODULI: &str = "10 1009 65521 1000003 4294967311 2305843009213693951 36893488147419103363";
const MASKS: &str = "255 65535 4294967295 2305843009213693951";

fn word(dice: &mut Dice, words: &str) -> String {
    dice.pick(&words.split_whitespace().collect::<Vec<_>>()).to_string()
}

impl Type {
    /// A type whose values may be stored. Numbers come up most, as a JIT has most to say on them.
    pub fn random(dice: &mut Dice) -> Type {
        use Type::*;
        if dice.percent(60) {
            *dice.pick(&[Int, Int, Int, Float, Number])
        } else {
            *dice.pick(&[Bool, Char, String, List, Pair, Vector, Bytes, Point, Any])
        }
    }

    pub fn named(name: &str) -> Option<Type> {
        Some(match name {
            "int" => Type::Int,
            "float" => Type::Float,
            "number" => Type::Number,
            "bool" => Type::Bool,
            "char" => Type::Char,
            "string" => Type::String,
            "list" => Type::List,
            "pair" => Type::Pair,
            "vector" => Type::Vector,
            "bytes" => Type::Bytes,
            "point" => Type::Point,
            "any" => Type::Any,
            "function" => Type::Function,
            _ => return None,
        })
    }

    pub fn constant(self, dice: &mut Dice) -> String {
        let mut part = |part: Type| part.constant(dice);
        match self {
            Type::Pair => format!("(cons {} {})", part(Type::Int), part(Type::Number)),
            Type::Vector => format!("(vector {} 1 {} -3)", part(Type::Int), part(Type::Int)),
            Type::Point => format!("(make-point {} {} 0)", part(Type::Int), part(Type::Float)),
            Type::Int if dice.percent(70) => (dice.below(120) as i64 - 20).to_string(),
            Type::Int => word(dice, INTEGERS),
            Type::Float => word(dice, FLOATS),
            Type::Number if dice.percent(10) => word(dice, "1/2 -7/3"),
            Type::Number => dice.pick(&[Type::Int, Type::Float]).constant(dice),
            Type::Bool => word(dice, "#t #f"),
            Type::Char => word(dice, r"#\a #\Z #\7 #\space #\xe9 #\x3bb"),
            Type::String => word(dice, r#""a" "tercet" "Mixed-Case" "42""#),
            Type::List => dice.pick(&["'()", "'(1)", "'(3 -1 4)", "(list 5 0 2 9)"]).to_string(),
            Type::Bytes => format!("(make-bytevector 16 {})", dice.below(256)),
            Type::Any if dice.percent(20) => word(dice, "'red 'green"),
            Type::Any => Type::random(dice).constant(dice),
            Type::Function => word(dice, "1+ - abs lognot"),
        }
    }

    /// Wraps an expression so that its value cannot keep growing from one iteration to the next.
    pub fn bounded(self, dice: &mut Dice, code: String) -> String {
        match self {
            Type::Int => match dice.below(3) {
                0 => format!("(logand {code} {})", word(dice, MASKS)),
                1 => format!("(modulo {code} {})", word(dice, MODULI)),
                _ => format!("(remainder {code} {})", word(dice, MODULI)),
            },
            Type::Float => format!("(bound-float {code})"),
            Type::Number => format!("(bound-number {code})"),
            Type::String => format!("(bound-string {code})"),
            Type::List => format!("(bound-list {code})"),
            // These are of a fixed size, or were bounded as they were made.
            _ => code,
        }
    }
}
