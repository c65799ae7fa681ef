//! The functions of the library whose calls are instructions.

use tercet_bytecode::{Op, Type};
use tercet_compiler::{Hint, Node, Primitive};

use super::Emitter;
use crate::cells::FunctionName;

/// The most arguments that take slots of their own on the way into an instruction.
const MOST_ARGUMENTS: usize = 64;

fn operation(name: &str) -> Option<Op> {
    Some(match name {
        "FIRST" => Op::First,
        "REST" => Op::Rest,
        "CONS" => Op::Cons,
        "VECTOR" => Op::Vector,
        "ASH" => Op::Ash,
        "CHAR-CODE" => Op::CharToInteger,
        "SVREF" | "%%VECTOR-REF" => Op::VectorRef,
        "SCHAR" | "%%STRING-REF" => Op::StringRef,
        "%%CAR" => Op::Car,
        "%%CDR" => Op::Cdr,
        "%%SET-CAR!" => Op::SetCar,
        "%%SET-CDR!" => Op::SetCdr,
        "%%VECTOR-SET!" => Op::VectorSet,
        "%%VECTOR-LENGTH" => Op::VectorLength,
        "%%STRING-SET!" => Op::StringSet,
        "%%STRING-LENGTH" => Op::StringLength,
        "%%INTEGER->CHAR" => Op::IntegerToChar,
        "%%QUOTIENT" => Op::Quo,
        "%%REMAINDER" => Op::Rem,
        "%%MODULO" => Op::Mod,
        "%%BYTEVECTOR-LENGTH" => Op::BvLength,
        "%%BYTEVECTOR-U8-REF" => Op::BvU8Ref,
        "%%BYTEVECTOR-U8-SET!" => Op::BvU8Set,
        "%%MAKE-STRUCT" => Op::MakeStruct,
        "%%STRUCT-REF" => Op::StructRef,
        "%%STRUCT-SET!" => Op::StructSet,
        "%%STRUCT-VTABLE" => Op::StructVtable,
        "%%CLASS-OF" => Op::ClassOf,
        "%%SLOT-REF" => Op::SlotRef,
        "%%SLOT-SET!" => Op::SlotSet,
        "%FLUID-REF" => Op::FluidRef,
        "%FLUID-SET" => Op::FluidSet,
        _ => return None,
    })
}

fn test(name: &str) -> Option<Primitive> {
    Some(match name {
        "CONSP" => Op::BrIfPair.into(),
        "EQ" => Op::BrIfEq.into(),
        "EQL" => Op::BrIfEqv.into(),
        "=" => Op::BrIfEquals.into(),
        "<" => Op::BrIfLess.into(),
        "<=" => Op::BrIfLessOrEqual.into(),
        "CHAR=" => Op::BrIfCharEquals.into(),
        "CHAR<" => Op::BrIfCharLess.into(),
        "%%INSTANCE?" => Op::BrIfInstance.into(),
        "CHARACTERP" => Type::Char.into(),
        "FUNCTIONP" => Type::Procedure.into(),
        "NUMBERP" => Type::Number.into(),
        "INTEGERP" => Type::ExactInteger.into(),
        "%FIXNUMP" => Type::Fixnum.into(),
        "%DOUBLE-P" => Type::Double.into(),
        "%SINGLE-P" => Type::Single.into(),
        "KEYWORDP" => Type::Keyword.into(),
        "SIMPLE-VECTOR-P" | "%%VECTOR?" => Type::Vector.into(),
        "SIMPLE-STRING-P" | "%%STRING?" => Type::String.into(),
        "%%BYTEVECTOR?" => Type::Bytevector.into(),
        "%%STRUCT?" => Type::Struct.into(),
        _ => return None,
    })
}

/// An operation that takes any number of arguments, from left to right.
fn folded(name: &str) -> Option<Op> {
    Some(match name {
        "+" => Op::Add,
        "-" => Op::Sub,
        "*" => Op::Mul,
        "/" => Op::Div,
        "LOGAND" => Op::Logand,
        "LOGIOR" => Op::Logior,
        "LOGXOR" => Op::Logxor,
        _ => return None,
    })
}

/// The letters of an accessor such as `cadr`.
fn path(name: &str) -> Option<&str> {
    let letters = match name {
        "SECOND" => "AD",
        "THIRD" => "ADD",
        "FOURTH" => "ADDD",
        _ => name.strip_prefix('C')?.strip_suffix('R')?,
    };
    let is_path = (1..=4).contains(&letters.len()) && letters.bytes().all(|it| b"AD".contains(&it));
    is_path.then_some(letters)
}

impl<'a> Emitter<'a> {
    pub(super) fn inline(
        &mut self,
        name: FunctionName,
        arguments: &[Node<'a>],
    ) -> Option<Node<'a>> {
        let (text, count) = (name.symbol.name(), arguments.len());
        if count > MOST_ARGUMENTS {
            None
        } else if name.is_setter {
            self.inline_setter(text, arguments)
        } else if let Some(op) = operation(text).filter(|&op| Primitive::from(op).accepts(count)) {
            Some(self.op(op, arguments))
        } else if let Some(test) = test(text).filter(|test| test.accepts(count)) {
            Some(self.truth(self.op(test, arguments)))
        } else if let (Some(op), [first, rest @ ..], 2..) = (folded(text), arguments, count) {
            Some(self.fold(op, first, rest))
        } else if let (Some(letters), &[list]) = (path(text), arguments) {
            let step = |letter| if letter == b'A' { Op::First } else { Op::Rest };
            Some(letters.bytes().rfold(list, |list, letter| self.op(step(letter), &[list])))
        } else {
            self.inline_compound(text, arguments)
        }
    }

    /// Combines numbers from left to right.
    fn fold(&mut self, op: Op, first: Node<'a>, rest: &[Node<'a>]) -> Node<'a> {
        rest.iter().fold(first, |sum, &next| match op {
            Op::Div => self.divide(sum, next),
            _ => self.op(op, &[sum, next]),
        })
    }

    /// The instruction alone would give an infinity for a divisor of 0.0.
    fn divide(&mut self, dividend: Node<'a>, divisor: Node<'a>) -> Node<'a> {
        self.with([dividend, divisor], |this, operands @ [_, divisor]| {
            let is_zero = this.op(Op::BrIfEquals, &[divisor, this.integer(0)]);
            let signal = this.library("%division-error");
            let signal = this.ir.hinted_call(signal, &operands, this.position, Hint::Raises);
            this.ir.branch(is_zero, signal, this.op(Op::Div, &operands))
        })
    }

    fn inline_setter(&mut self, name: &str, arguments: &[Node<'a>]) -> Option<Node<'a>> {
        let op = match name {
            "CAR" | "FIRST" => Op::SetCar,
            "CDR" | "REST" => Op::SetCdr,
            "SVREF" => Op::VectorSet,
            "SCHAR" => Op::StringSet,
            _ => return None,
        };
        let (&value, place) = arguments.split_first()?;
        Primitive::from(op).accepts(arguments.len()).then(|| {
            self.with([value], |this, [value]| {
                this.ir.then(this.op(op, &[place, &[value]].concat()), value)
            })
        })
    }

    fn inline_compound(&mut self, name: &str, arguments: &[Node<'a>]) -> Option<Node<'a>> {
        let (ir, zero, one) = (self.ir, self.integer(0), self.integer(1));
        Some(match (name, arguments) {
            ("NOT" | "NULL", &[a]) => self.not(a),
            ("ATOM", &[a]) => self.not(self.op(Op::BrIfPair, &[a])),
            ("LISTP", &[a]) => self.with([a], |this, [a]| {
                this.truth(ir.or(this.op(Op::BrIfPair, &[a]), this.op(Op::BrIfNull, &[a])))
            }),
            ("ENDP", &[a]) => self.with([a], |this, [a]| {
                let checked = ir.then(this.op(Op::First, &[a]), ir.boolean(true));
                ir.branch(this.op(Op::BrIfPair, &[a]), this.nil(), checked)
            }),
            ("SYMBOLP", &[a]) => self.with([a], |this, [a]| {
                let [plain, keyword, boolean] =
                    [Type::Symbol, Type::Keyword, Type::Boolean].map(|it| this.op(it, &[a]));
                this.truth(ir.or(plain, ir.or(keyword, boolean)))
            }),
            ("RPLACA" | "RPLACD", &[pair, value]) => self.with([pair], |this, [pair]| {
                let op = if name == "RPLACA" { Op::SetCar } else { Op::SetCdr };
                ir.then(this.op(op, &[pair, value]), pair)
            }),
            ("LIST", items) => self.list(items, self.nil()),
            ("LIST*", &[ref items @ .., tail]) if !items.is_empty() => self.list(items, tail),
            ("-", &[a]) => self.op(Op::Sub, &[zero, a]),
            ("1+", &[a]) => self.op(Op::Add, &[a, one]),
            ("1-", &[a]) => self.op(Op::Sub, &[a, one]),
            ("ZEROP", &[a]) => self.truth(self.op(Op::BrIfEquals, &[a, zero])),
            ("PLUSP", &[a]) => self.truth(self.op(Op::BrIfLess, &[zero, a])),
            ("MINUSP", &[a]) => self.truth(self.op(Op::BrIfLess, &[a, zero])),
            ("/=", &[_, _]) => self.not(self.op(Op::BrIfEquals, arguments)),
            (">" | ">=", &[a, b]) => self.with([a, b], |this, [a, b]| {
                let op = if name == ">" { Op::BrIfLess } else { Op::BrIfLessOrEqual };
                this.truth(this.op(op, &[b, a]))
            }),
            ("%FUNCTION", &[designator]) => self.designated(designator),
            ("VALUES", values) => self.values(values),
            ("FUNCALL", &[function, ref arguments @ ..]) => {
                let function = self.designated(function);
                self.call(function, arguments)
            }
            ("APPLY", &[function, ref arguments @ ..]) if !arguments.is_empty() => {
                let function = self.designated(function);
                self.call_library("%apply", &[&[function], arguments].concat())
            }
            _ => return None,
        })
    }
}
