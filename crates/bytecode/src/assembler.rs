//! Builds a unit from instructions and labels.

use std::collections::HashMap;

use crate::encoding::encode;
use crate::{Cell, HEADER_WORDS, Op, Position, Procedure, Unit};

/// A place in the code, or the entry of a procedure, that may not have been reached yet.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Label(i32);

impl Label {
    /// What stands for this label among the operands given to [`Assembler::emit`].
    pub fn operand(self) -> i32 {
        self.0
    }
}

#[derive(Default)]
pub struct Assembler {
    unit: Unit,
    cells: HashMap<Cell, i32>,
    labels: Vec<Option<usize>>,
    /// The words that hold a label's number where its offset belongs.
    references: Vec<(usize, Label)>,
    /// The operands of copies that wait to be merged into one instruction.
    copies: Vec<i32>,
    position: Position,
}

impl Assembler {
    pub fn label(&mut self) -> Label {
        self.labels.push(None);
        Label(self.labels.len() as i32 - 1)
    }

    pub fn bind(&mut self, label: Label) {
        self.labels[label.0 as usize] = Some(self.here());
    }

    /// The offset of the next instruction, which will not be merged with earlier ones.
    pub fn here(&mut self) -> usize {
        self.flush_copies();
        self.unit.code.len()
    }

    /// The offset of the next instruction, or of the copies that it may be merged with.
    pub fn next_offset(&self) -> usize {
        self.unit.code.len()
    }

    /// The operand that names a cell with these contents.
    pub fn cell(&mut self, cell: Cell) -> i32 {
        *self.cells.entry(cell).or_insert_with_key(|cell| {
            self.unit.cells.push(cell.clone());
            self.unit.cells.len() as i32 - 1
        })
    }

    /// Sets the source position of the instructions that follow.
    pub fn at(&mut self, position: Position) {
        self.position = position;
    }

    /// Starts the next procedure at `entry`.
    pub fn begin_procedure(&mut self, entry: Label, procedure: Procedure) {
        let start = self.unit.code.len().next_multiple_of(2) + HEADER_WORDS;
        self.unit.code.resize(start, 0);
        self.bind(entry);
        self.at(procedure.position);
        self.unit.procedures.push(Procedure { code: start..start, ..procedure });
    }

    pub fn end_procedure(&mut self, frame_size: usize) -> &mut Procedure {
        self.flush_copies();
        let procedure = self.unit.procedures.last_mut().expect("a procedure was begun");
        (procedure.code.end, procedure.frame_size) = (self.unit.code.len(), frame_size);
        procedure
    }

    pub fn emit(&mut self, op: Op, operands: &[i32]) {
        if let (Op::Mov, &[dst, src]) = (op, operands) {
            return self.copy(dst, src);
        }
        self.flush_copies();
        if self.unit.positions.last().is_none_or(|&(_, last)| last != self.position) {
            self.unit.positions.push((self.unit.code.len() as u32, self.position));
        }
        let start = self.unit.code.len();
        if let Some(word) = encode(&mut self.unit.code, op, operands) {
            self.references.push((word, Label(self.unit.code[word] as i32 + start as i32)));
        }
    }

    fn copy(&mut self, dst: i32, src: i32) {
        if self.copies.len() == 6 || self.copies.chunks(2).any(|copy| copy[0] == dst) {
            self.flush_copies();
        }
        // Merged copies all read first, so this one must read what an earlier one read.
        let src = self.copies.chunks(2).find(|copy| copy[0] == src).map_or(src, |copy| copy[1]);
        if dst != src {
            self.copies.extend([dst, src]);
        }
    }

    fn flush_copies(&mut self) {
        if let Some(extra) = (self.copies.len() / 2).checked_sub(1) {
            encode(&mut self.unit.code, [Op::Mov, Op::Mov2, Op::Mov3][extra], &self.copies);
            self.copies.clear();
        }
    }

    /// The unit. Every label that was used must have been bound.
    pub fn finish(mut self) -> Unit {
        for (word, label) in self.references {
            let offset = self.labels[label.0 as usize].expect("the label was bound");
            self.unit.code[word] =
                self.unit.code[word].wrapping_add_signed(offset as i32 - label.0);
        }
        self.unit
    }
}
