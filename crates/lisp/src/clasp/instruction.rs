//! The instruction set, in both versions, and its encoding.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub enum Version {
    /// That of October 2022, which Clasp's wiki describes.
    Old,
    #[default]
    Current,
}

impl Version {
    /// The prefix that makes operands two bytes wide.
    pub fn long(self) -> u8 {
        if self == Version::Old { 58 } else { 255 }
    }
}

/// An operand: a number, or a label of this many bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    Number,
    Label(usize),
}

const N: Operand = Operand::Number;
const L8: Operand = Operand::Label(1);
const L16: Operand = Operand::Label(2);
const L24: Operand = Operand::Label(3);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Op {
    Ref,
    Const,
    Closure,
    Call,
    CallReceiveOne,
    CallReceiveFixed,
    Bind,
    Set,
    MakeCell,
    CellRef,
    CellSet,
    MakeClosure,
    MakeUninitializedClosure,
    InitializeClosure,
    Return,
    BindRequiredArgs,
    BindOptionalArgs,
    ListifyRestArgs,
    ParseKeyArgs,
    Jump,
    JumpIf,
    JumpIfSupplied,
    CheckAtMost,
    CheckAtLeast,
    CheckExactly,
    PushValues,
    AppendValues,
    PopValues,
    MvCall,
    MvCallReceiveOne,
    MvCallReceiveFixed,
    SaveSp,
    RestoreSp,
    Entry,
    Exit,
    EntryClose,
    Catch,
    Throw,
    CatchClose,
    SpecialBind,
    SymbolValue,
    SymbolValueSet,
    Unbind,
    Progv,
    Fdefinition,
    Nil,
    Eq,
    Push,
    Pop,
    Dup,
    Fdesignator,
    CalledFdefinition,
    Protect,
    Cleanup,
    Encell,
}

pub struct Description {
    pub name: &'static str,
    pub op: Op,
    current: &'static [Operand],
    /// Its operands in the old version, if it is there.
    old: Option<&'static [Operand]>,
}

const fn both(name: &'static str, op: Op, operands: &'static [Operand]) -> Description {
    Description { name, op, current: operands, old: Some(operands) }
}

const fn added(name: &'static str, op: Op, operands: &'static [Operand]) -> Description {
    Description { name, op, current: operands, old: None }
}

impl Description {
    const fn was(self, operands: &'static [Operand]) -> Description {
        Description { old: Some(operands), ..self }
    }

    pub fn operands(&self, version: Version) -> Option<&'static [Operand]> {
        if version == Version::Old { self.old } else { Some(self.current) }
    }
}

/// In the order of their opcodes.
pub static INSTRUCTIONS: [Description; 64] = [
    both("ref", Op::Ref, &[N]),
    both("const", Op::Const, &[N]),
    both("closure", Op::Closure, &[N]),
    both("call", Op::Call, &[N]),
    both("call-receive-one", Op::CallReceiveOne, &[N]),
    both("call-receive-fixed", Op::CallReceiveFixed, &[N, N]),
    both("bind", Op::Bind, &[N, N]),
    both("set", Op::Set, &[N]),
    both("make-cell", Op::MakeCell, &[]),
    both("cell-ref", Op::CellRef, &[]),
    both("cell-set", Op::CellSet, &[]),
    both("make-closure", Op::MakeClosure, &[N]),
    both("make-uninitialized-closure", Op::MakeUninitializedClosure, &[N]),
    both("initialize-closure", Op::InitializeClosure, &[N]),
    both("return", Op::Return, &[]),
    both("bind-required-args", Op::BindRequiredArgs, &[N]),
    both("bind-optional-args", Op::BindOptionalArgs, &[N, N]),
    both("listify-rest-args", Op::ListifyRestArgs, &[N]),
    both("vaslistify-rest-args", Op::ListifyRestArgs, &[N]),
    added("parse-key-args", Op::ParseKeyArgs, &[N, N, N]).was(&[N, N, N, N]),
    both("jump-8", Op::Jump, &[L8]),
    both("jump-16", Op::Jump, &[L16]),
    both("jump-24", Op::Jump, &[L24]),
    both("jump-if-8", Op::JumpIf, &[L8]),
    both("jump-if-16", Op::JumpIf, &[L16]),
    both("jump-if-24", Op::JumpIf, &[L24]),
    added("jump-if-supplied-8", Op::JumpIfSupplied, &[L8]).was(&[N, L8]),
    added("jump-if-supplied-16", Op::JumpIfSupplied, &[L16]).was(&[N, L16]),
    both("check-arg-count-<=", Op::CheckAtMost, &[N]),
    both("check-arg-count->=", Op::CheckAtLeast, &[N]),
    both("check-arg-count-=", Op::CheckExactly, &[N]),
    both("push-values", Op::PushValues, &[]),
    both("append-values", Op::AppendValues, &[]),
    both("pop-values", Op::PopValues, &[]),
    both("mv-call", Op::MvCall, &[]),
    both("mv-call-receive-one", Op::MvCallReceiveOne, &[]),
    both("mv-call-receive-fixed", Op::MvCallReceiveFixed, &[N]),
    both("save-sp", Op::SaveSp, &[N]),
    both("restore-sp", Op::RestoreSp, &[N]),
    both("entry", Op::Entry, &[N]),
    both("exit-8", Op::Exit, &[L8]),
    both("exit-16", Op::Exit, &[L16]),
    both("exit-24", Op::Exit, &[L24]),
    both("entry-close", Op::EntryClose, &[]),
    added("catch-8", Op::Catch, &[L8]),
    added("catch-16", Op::Catch, &[L16]),
    added("throw", Op::Throw, &[]),
    added("catch-close", Op::CatchClose, &[]),
    both("special-bind", Op::SpecialBind, &[N]),
    both("symbol-value", Op::SymbolValue, &[N]),
    both("symbol-value-set", Op::SymbolValueSet, &[N]),
    both("unbind", Op::Unbind, &[]),
    added("progv", Op::Progv, &[N]),
    both("fdefinition", Op::Fdefinition, &[N]),
    both("nil", Op::Nil, &[]),
    added("eq", Op::Eq, &[]),
    both("push", Op::Push, &[]),
    both("pop", Op::Pop, &[]),
    added("dup", Op::Dup, &[]),
    added("fdesignator", Op::Fdesignator, &[N]),
    added("called-fdefinition", Op::CalledFdefinition, &[N]),
    added("protect", Op::Protect, &[N]),
    added("cleanup", Op::Cleanup, &[]),
    added("encell", Op::Encell, &[N]),
];

#[derive(Clone, Copy)]
pub struct Instruction {
    pub offset: usize,
    pub end: usize,
    pub description: &'static Description,
    pub is_long: bool,
    /// The operands other than a label.
    pub numbers: [usize; 4],
    /// How far its label is from its first byte.
    pub distance: Option<isize>,
}

impl Instruction {
    pub fn decode(code: &[u8], offset: usize, version: Version) -> Result<Instruction, String> {
        let mut end = offset;
        let mut take = |width: usize| {
            let bytes = code.get(end..end + width).ok_or("the code ends inside an instruction")?;
            end += width;
            Ok::<_, String>(bytes.iter().rfold(0, |high, &byte| high << 8 | usize::from(byte)))
        };
        let first = take(1)?;
        let is_long = first == usize::from(version.long());
        let opcode = if is_long { take(1)? } else { first };
        let known = INSTRUCTIONS.get(opcode).and_then(|it| Some((it, it.operands(version)?)));
        let (description, operands) = known.ok_or_else(|| format!("{opcode} is not an opcode"))?;
        if is_long && !operands.contains(&N) {
            return Err(format!("`{}` has no long form", description.name));
        }
        let (mut numbers, mut distance) = ([0; 4], None);
        for (&operand, number) in operands.iter().zip(&mut numbers) {
            match operand {
                Operand::Number => *number = take(1 + usize::from(is_long))?,
                Operand::Label(width) => {
                    let unused = isize::BITS as usize - 8 * width;
                    distance = Some((take(width)? as isize) << unused >> unused);
                }
            }
        }
        Ok(Instruction { offset, end, description, is_long, numbers, distance })
    }

    pub fn op(&self) -> Op {
        self.description.op
    }

    /// The offset that its label leads to, which may be nowhere.
    pub fn target(&self) -> usize {
        self.offset.wrapping_add_signed(self.distance.unwrap_or(0))
    }

    /// Whether the instruction after it starts a block.
    pub fn ends_block(&self) -> bool {
        use Op::*;
        self.distance.is_some()
            || matches!(self.op(), Return | Throw | Entry | SpecialBind | Progv | Protect)
            || matches!(self.op(), EntryClose | CatchClose | Unbind | Cleanup)
    }

    /// The locals that it reads.
    pub fn reads(&self, version: Version) -> Range<usize> {
        let local = self.numbers[0]..self.numbers[0] + 1;
        match self.op() {
            Op::Ref | Op::InitializeClosure | Op::Encell | Op::RestoreSp => local,
            Op::JumpIfSupplied if version == Version::Old => local,
            _ => 0..0,
        }
    }

    /// The locals that it writes.
    pub fn writes(&self, version: Version) -> Range<usize> {
        let [a, b, _, d] = self.numbers;
        match (self.op(), version) {
            (Op::Set | Op::Encell | Op::SaveSp | Op::Entry, _) => a..a + 1,
            (Op::BindRequiredArgs, _) => 0..a,
            (Op::Bind, _) => b..b + a,
            (Op::BindOptionalArgs, Version::Old) => a..a + b,
            (Op::ParseKeyArgs, Version::Old) => d..d + self.keys(version).0,
            _ => 0..0,
        }
    }

    /// The highest local that it names, plus one.
    pub fn locals_needed(&self, version: Version) -> usize {
        self.reads(version).end.max(self.writes(version).end)
    }

    /// For `parse-key-args`, the number of keys and whether others are allowed.
    pub fn keys(&self, version: Version) -> (usize, bool) {
        let (info, top_bit) = (self.numbers[1], if self.is_long { 0x8000 } else { 0x80 });
        match version {
            Version::Old => (info & !top_bit, info & top_bit != 0),
            Version::Current => (info >> 1, info & 1 != 0),
        }
    }
}
