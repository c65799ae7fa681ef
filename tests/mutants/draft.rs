//! Changes to a unit's instructions that keep it well formed, so that many get past the verifier.

use tercet_bytecode::{
    Assembler, Cell, Datum, Instruction, Literal, Op, Operand, Position, Special, Static,
    StoredUnit, Type, Unit, instructions,
};

use crate::dice::Dice;

/// A unit in which a label is the index of a line, and an entry that of a procedure.
#[derive(Clone)]
pub struct Draft {
    original: Unit,
    bodies: Vec<Vec<Instruction>>,
    cells: Vec<Static>,
}

fn kinds(op: Op) -> impl Iterator<Item = Operand> {
    op.describe().operands.iter().map(|&(_, kind)| kind)
}

fn rewrite(line: &mut Instruction, mut change: impl FnMut(Operand, usize) -> usize) {
    line.operands = line.fields().map(|(kind, it)| change(kind, it as usize) as i32).collect();
}

fn line(op: Op, operands: &[i32]) -> Instruction {
    Instruction { op, operands: operands.to_vec() }
}

/// The instructions whose checks are newest or subtlest.
const FAVOURITES: &[Op] = {
    use Op::*;
    &[
        Box,
        EmptyBox,
        BoxRef,
        BoxSet,
        FreeRef,
        FreeSet,
        MakeClosure,
        MakeStruct,
        LoadSpecial,
        LoadStatic,
        ToplevelBox,
        VariableSet,
        ClassOf,
        SlotSet,
        Mov2,
        Loop,
        Br,
        Break,
        Return,
    ]
};

impl Draft {
    pub fn new(stored: &StoredUnit) -> Draft {
        let unit = &stored.unit;
        let body = |procedure: &tercet_bytecode::Procedure| {
            let (offsets, mut lines): (Vec<_>, Vec<_>) =
                instructions(&unit.code, procedure.code.clone()).unzip();
            for line in &mut lines {
                rewrite(line, |kind, value| match kind {
                    Operand::Label => offsets.binary_search(&value).unwrap(),
                    Operand::Entry => unit.procedure_at(value),
                    _ => value,
                });
            }
            lines
        };
        let bodies = unit.procedures.iter().map(body).collect();
        // With a cell to spare, an instruction that needs one can go anywhere.
        let cells = [stored.cells(), vec![Static::Datum(Datum::Integer(i64::MIN))]].concat();
        Draft { original: unit.clone(), bodies, cells }
    }

    pub fn finish(self) -> StoredUnit {
        let mut asm = Assembler::default();
        (0..self.cells.len()).for_each(|index| _ = asm.cell(Cell::Literal(Literal(index as u32))));
        let entries: Vec<_> = self.bodies.iter().map(|_| asm.label()).collect();
        for ((body, procedure), &entry) in
            self.bodies.into_iter().zip(self.original.procedures).zip(&entries)
        {
            let labels: Vec<_> = body.iter().map(|_| asm.label()).collect();
            let size =
                body.iter().map(Instruction::slots_named).fold(procedure.frame_size, Ord::max);
            asm.begin_procedure(entry, procedure);
            for ((mut line, &label), number) in body.into_iter().zip(&labels).zip(1..) {
                rewrite(&mut line, |kind, value| match kind {
                    Operand::Label => labels[value.min(labels.len() - 1)].operand() as usize,
                    Operand::Entry => entries[value % entries.len()].operand() as usize,
                    Operand::Cell => value % self.cells.len(),
                    _ => value,
                });
                asm.bind(label);
                asm.at(Position { file: 0, line: number, column: 1 });
                asm.emit(line.op, &line.operands);
            }
            asm.end_procedure(size);
        }
        StoredUnit::new(Unit { files: self.original.files, ..asm.finish() }, &self.cells)
    }

    pub fn mutate(&mut self, dice: &mut Dice, corpus: &[Draft]) {
        let body = dice.below(self.bodies.len());
        let at = dice.below(self.bodies[body].len());
        // Nothing may come before a prologue, so most insertions avoid the first line.
        let gap = at.max(usize::from(dice.percent(95)));
        let mut place = Place { draft: self, dice, body, at };
        match place.dice.below(21) {
            0..4 => place.change_opcode(),
            4..8 => place.change_operand(),
            8 => place.swap_operands(),
            9 => place.remove(),
            10 => {
                let donor = &place.dice.pick(corpus).bodies;
                let donor = place.dice.pick(donor);
                let spliced = place.dice.pick(donor).clone();
                place.insert(gap, spliced);
            }
            11..16 => Place { at: gap, ..place }.invent(),
            16 => place.wrap_in_prompt(),
            17 => Place { at: gap, ..place }.wrap_in_binding(),
            18 => place.fit_values(),
            _ => place.change_cell(corpus),
        }
    }
}

/// A line of a draft.
struct Place<'a> {
    draft: &'a mut Draft,
    dice: &'a mut Dice,
    body: usize,
    at: usize,
}

impl Place<'_> {
    fn lines(&mut self) -> &mut Vec<Instruction> {
        &mut self.draft.bodies[self.body]
    }

    fn line(&mut self) -> &mut Instruction {
        let at = self.at.min(self.lines().len() - 1);
        &mut self.lines()[at]
    }

    /// An operand that is likely to be allowed here.
    fn operand(&mut self, kind: Operand) -> i32 {
        let mut read: Vec<usize> = self.line().operands_of(Operand::Src).collect();
        read.extend([0, 1]);
        let (length, cells) = (self.lines().len(), self.draft.cells.len());
        let dice = &mut *self.dice;
        (match kind {
            Operand::Src | Operand::Dst if dice.percent(80) => *dice.pick(&read),
            Operand::Src | Operand::Dst | Operand::Slot if dice.percent(95) => dice.below(10),
            Operand::Src | Operand::Dst | Operand::Slot => *dice.pick(&[255, 256, 600, 70_000]),
            Operand::Count if dice.percent(90) => dice.below(5),
            Operand::Count => *dice.pick(&[23, 24, 25, 255, 1 << 16, 1 << 28, i32::MAX as usize]),
            Operand::Byte | Operand::Int => {
                return *dice.pick(&[0, 1, -1, 2, 63, 64, -128, 32767, i32::MIN, i32::MAX]);
            }
            Operand::Flag => dice.below(2),
            Operand::Special if dice.percent(50) => Special::Unbound as usize,
            Operand::Special => dice.below(Special::ALL.len()),
            Operand::Type => dice.below(Type::ALL.len()),
            Operand::Label => dice.below(length),
            Operand::Entry | Operand::Cell | Operand::Srcs => dice.below(cells + 8),
        }) as i32
    }

    fn change_opcode(&mut self) {
        let old = self.line().op;
        let alike: Vec<Op> =
            Op::ALL.iter().copied().filter(|&op| kinds(op).eq(kinds(old))).collect();
        self.line().op = Some(*self.dice.pick(&alike)).filter(|&op| op != Op::Wide).unwrap_or(old);
    }

    fn change_operand(&mut self) {
        let fields: Vec<_> = self.line().fields().enumerate().collect();
        if !fields.is_empty() {
            let (index, (kind, _)) = *self.dice.pick(&fields);
            self.line().operands[index] = self.operand(kind);
        }
    }

    fn swap_operands(&mut self) {
        let is_slot = |kind| matches!(kind, Operand::Src | Operand::Dst);
        let fields = self.line().fields().enumerate();
        let slots: Vec<usize> = fields.filter(|it| is_slot(it.1.0)).map(|it| it.0).collect();
        if !slots.is_empty() {
            let (a, b) = (*self.dice.pick(&slots), *self.dice.pick(&slots));
            self.line().operands.swap(a, b);
        }
    }

    fn move_labels(&mut self, after: usize, by: isize) {
        for line in self.lines() {
            rewrite(line, |kind, value| match kind {
                Operand::Label if value > after => value.wrapping_add_signed(by),
                _ => value,
            });
        }
    }

    fn remove(&mut self) {
        let at = self.at;
        if self.lines().len() > 1 {
            self.lines().remove(at);
            self.move_labels(at, -1);
        }
    }

    fn insert(&mut self, at: usize, line: Instruction) {
        let at = at.min(self.lines().len());
        self.lines().insert(at, line);
        self.move_labels(at, 1);
    }

    /// Scheme's code has no `fit-values`, and chance would seldom put one after a call.
    fn fit_values(&mut self) {
        let (from, count) = (self.at, self.operand(Operand::Count));
        if let Some(at) = self.lines().iter().skip(from).position(|line| line.op == Op::Call) {
            let operands = vec![self.lines()[from + at].operands[0], count];
            self.insert(from + at + 1, Instruction { op: Op::FitValues, operands });
        }
    }

    fn invent(&mut self) {
        let choices = if self.dice.percent(50) { FAVOURITES } else { &Op::ALL[2..] };
        let (op, listed) = (*self.dice.pick(choices), *self.dice.pick(&[0, 1, 2, 4, 5, 30]));
        let kinds = kinds(op).flat_map(|kind| match kind {
            Operand::Srcs => vec![Operand::Src; listed],
            _ => vec![kind],
        });
        let operands: Vec<i32> = kinds.map(|kind| self.operand(kind)).collect();
        self.insert(self.at, line(op, &operands));
    }

    /// The compiler leaves prompts to the VM's own procedures, but other compilers need not.
    fn wrap_in_prompt(&mut self) {
        let (at, is_call) = (self.at, |it: &Instruction| matches!(it.op, Op::Call | Op::CallLabel));
        let Some(call) = self.lines().iter().skip(at).position(is_call).map(|it| it + at) else {
            return;
        };
        let (proc, tag) = (self.lines()[call].operands[0], self.lines()[call].slots_named() as i32);
        let handler =
            if self.dice.percent(70) { call + 1 } else { self.dice.between(call, call + 9) };
        let operands = [tag, self.operand(Operand::Flag), proc, handler as i32];
        self.insert(call, line(Op::Prompt, &operands));
        self.lines().insert(call + 2, line(Op::Unwind, &[]));
        self.move_labels(call + 1, 1);
        self.read_variable(call, tag, "tag");
    }

    fn wrap_in_binding(&mut self) {
        let (at, end) = (self.at, self.at + self.dice.below(8));
        let (spare, value) = (self.dice.between(12, 14) as i32, self.operand(Operand::Src));
        let (push, pop, name) = *self
            .dice
            .pick(&[(Op::Wind, Op::Unwind, "list"), (Op::PushFluid, Op::PopFluid, "fluid")]);
        self.insert(end, line(pop, &[]));
        self.insert(at, line(push, &[spare, value]));
        self.read_variable(at, spare, name);
    }

    fn read_variable(&mut self, at: usize, dst: i32, name: &str) {
        self.draft.cells.push(Static::Variable(tercet_bytecode::ModuleRef::Current, name.into()));
        self.insert(at, line(Op::ToplevelRef, &[dst, self.draft.cells.len() as i32 - 1]));
    }

    fn change_cell(&mut self, corpus: &[Draft]) {
        let index = self.dice.below(self.draft.cells.len());
        let donor = &self.dice.pick(corpus).cells;
        self.draft.cells[index] = match self.dice.below(6) {
            0 => Static::Datum(Datum::Special(Special::Unbound)),
            1 => Static::Closure(self.dice.below(self.draft.bodies.len() + 1) as u32),
            _ => self.dice.pick(donor).clone(),
        };
    }
}
