//! One procedure's instructions, kept until their jumps can be tidied.
//!
//! The generator jumps at the end of every branch. This removes the jumps that lead nowhere new,
//! and turns those that go backward into `loop`.

use rustc_hash::{FxHashMap, FxHashSet};
use tercet_bytecode::{Assembler, Instruction, Label, Local, Op, Position};

use super::Place;
use super::locals::Locals;
use crate::ir::Var;

#[derive(Clone)]
enum Line {
    Label(Label),
    Instruction(Instruction, Position),
}

impl Line {
    fn is_copy(&self) -> bool {
        matches!(self, Line::Instruction(Instruction { op: Op::Mov, .. }, _))
    }
}

#[derive(Default)]
pub(super) struct Listing {
    lines: Vec<Line>,
    bound: FxHashMap<i32, usize>,
    position: Position,
    locals: Locals,
}

impl Listing {
    pub fn at(&mut self, position: Position) {
        if position.is_known() {
            self.position = position;
        }
    }

    pub fn bind(&mut self, label: Label) {
        self.bound.insert(label.operand(), self.lines.len());
        self.lines.push(Line::Label(label));
    }

    pub fn emit(&mut self, op: Op, operands: &[i32]) {
        let op = if op == Op::Br && self.bound.contains_key(&operands[0]) { Op::Loop } else { op };
        self.lines.push(Line::Instruction(
            Instruction { op, operands: operands.to_vec() },
            self.position,
        ));
    }

    pub fn open_scope(&mut self, var: Var, place: Place) {
        self.locals.open(var, place, self.lines.len());
    }

    pub fn open_scopes(&self) -> usize {
        self.locals.open_count()
    }

    /// Ends every scope but the outermost `count`.
    pub fn close_scopes(&mut self, count: usize) {
        self.locals.close(count, self.lines.len());
    }

    /// Assembles the procedure, and returns the size of its frame and its variables. Copies are
    /// merged across the start of a scope, which then starts after them, unless it `is_exact`.
    pub fn assemble(mut self, asm: &mut Assembler, is_exact: bool) -> (usize, Vec<Local>) {
        self.thread_jumps();
        self.drop_unreachable();
        let size = self.instructions().map(Instruction::slots_named).max().unwrap_or(0);
        let starts: FxHashSet<usize> = self.locals.starts().filter(|_| is_exact).collect();
        let (mut index, mut offsets) = (0, Vec::with_capacity(self.lines.len() + 1));
        let (mut follows_copy, mut passed) = (false, FxHashSet::default());
        while let Some(line) = self.lines.get(index) {
            if !(line.is_copy() && follows_copy) || starts.contains(&index) {
                offsets.resize(index + 1, asm.here());
            }
            (index, follows_copy) = (index + 1, line.is_copy());
            let (Instruction { mut op, mut operands }, position) = match line.clone() {
                Line::Label(label) => {
                    asm.bind(label);
                    passed.insert(label.operand());
                    continue;
                }
                Line::Instruction(instruction, position) => (instruction, position),
            };
            let last = operands.len().saturating_sub(1);
            if let Some(negated) = op.negated()
                && let Some(Line::Instruction(jump @ Instruction { op: Op::Br, .. }, _)) =
                    self.lines.get(index)
                && self.is_at(operands[last], index + 1)
            {
                (op, operands[last], index) = (negated, jump.operands[0], index + 1);
            }
            // A jump that took the place of the `loop` that it led to may not go back itself.
            if op == Op::Loop && !passed.contains(&operands[0]) {
                op = Op::Br;
            }
            match op {
                Op::Br if self.is_at(operands[0], index) => continue,
                Op::AssertNargsEeLocals | Op::ReserveLocals => operands[last] = size as i32,
                _ => {}
            }
            asm.at(position);
            asm.emit(op, &operands);
        }
        offsets.resize(self.lines.len() + 1, asm.here());
        self.locals.renumber(&offsets);
        (size, self.locals.finish())
    }

    fn instructions(&self) -> impl Iterator<Item = &Instruction> {
        self.lines.iter().filter_map(|line| {
            if let Line::Instruction(instruction, _) = line { Some(instruction) } else { None }
        })
    }

    /// Whether `label` is bound at `index`, or after only other labels.
    fn is_at(&self, label: i32, index: usize) -> bool {
        let mut labels = self.lines[index..]
            .iter()
            .map_while(|line| if let Line::Label(label) = line { Some(label) } else { None });
        labels.any(|here| here.operand() == label)
    }

    /// Sends each jump past the jumps that it lands on. Going backward, those are already done.
    fn thread_jumps(&mut self) {
        let mut landings: FxHashMap<usize, Instruction> = FxHashMap::default();
        let mut following: Option<&Instruction> = None;
        for line in self.lines.iter_mut().rev() {
            match line {
                Line::Label(label) => {
                    landings.extend(following.map(|next| (label.operand() as usize, next.clone())))
                }
                Line::Instruction(instruction, _) => {
                    if let Some(landing) =
                        instruction.target().and_then(|label| landings.get(&label))
                    {
                        if instruction.op == Op::Br {
                            *instruction = landing.clone();
                        } else if let (Op::Br, Some(target)) =
                            (landing.op, instruction.operands.last_mut())
                        {
                            *target = landing.operands[0];
                        }
                    }
                    following = matches!(instruction.op, Op::Br | Op::Loop | Op::Return)
                        .then_some(instruction);
                }
            }
        }
    }

    fn drop_unreachable(&mut self) {
        let (mut reached, mut wanted) = (vec![false; self.lines.len()], FxHashSet::default());
        let mut starts = vec![0];
        while let Some(start) = starts.pop() {
            for (index, line) in self.lines.iter().enumerate().skip(start) {
                if std::mem::replace(&mut reached[index], true) {
                    break;
                }
                if let Line::Instruction(instruction, _) = line {
                    let label = instruction
                        .target()
                        .map(|label| label as i32)
                        .filter(|&label| wanted.insert(label));
                    starts.extend(label.map(|label| self.bound[&label]));
                    if !instruction.op.describe().falls_through {
                        break;
                    }
                }
            }
        }
        let mut new_indices = Vec::with_capacity(self.lines.len() + 1);
        new_indices.push(0);
        self.lines.retain(|line| {
            let index = new_indices.len() - 1;
            let stays = reached[index]
                && !matches!(line, Line::Label(label) if !wanted.contains(&label.operand()));
            new_indices.push(new_indices[index] + usize::from(stays));
            stays
        });
        self.locals.renumber(&new_indices);
    }
}
