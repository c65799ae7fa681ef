//! Instructions as 32-bit words.
//!
//! The opcode is the low byte of the first word. Operands follow in order, each aligned to its own
//! size. If any is too large for its size, the first word holds `wide` and then the opcode, and
//! every operand takes a word.

use std::ops::Range;

use crate::{Op, Operand};

/// An instruction, whatever its encoding. A label or an entry is an offset in the unit's code, a
/// cell is an index, and the slots of a `Srcs` operand come last, without their count.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Instruction {
    pub op: Op,
    pub operands: Vec<i32>,
}

/// Cells lie just below the code, two words each, in descending order.
fn cell_offset(index: i32) -> i32 {
    -2 * (index + 1)
}

fn has_list(op: Op) -> bool {
    matches!(op.describe().operands.last(), Some((_, Operand::Srcs)))
}

/// Appends an instruction, and returns where its label or entry is, if it has one.
pub(crate) fn encode(code: &mut Vec<u32>, op: Op, operands: &[i32]) -> Option<usize> {
    let kinds = op.describe().operands.iter().map(|&(_, kind)| kind);
    let (fixed, listed) = operands.split_at(kinds.len() - usize::from(has_list(op)));
    assert!(has_list(op) || listed.is_empty(), "too many operands for {op:?}");
    let values = fixed.iter().copied().chain([listed.len() as i32]);
    let fields = kinds.zip(values).chain(listed.iter().map(|&slot| (Operand::Src, slot)));

    let wide = !fields.clone().all(|(kind, value)| kind.fits_narrow(value));
    let start = code.len();
    code.push(if wide { Op::Wide as u32 | (op as u32) << 8 } else { op as u32 });
    let (mut end, mut target) = (1, None);
    for (kind, value) in fields {
        let (offset, size) = kind.place(end, wide);
        end = offset + size;
        let value = match kind {
            Operand::Cell => cell_offset(value) - start as i32,
            Operand::Label | Operand::Entry => {
                target = Some(start + offset / 4);
                value - start as i32
            }
            _ => value,
        };
        code.resize(start + end.div_ceil(4), 0);
        code[start + offset / 4] |=
            (value as u32 & u32::MAX >> (32 - 8 * size)) << (offset % 4 * 8);
    }
    target
}

impl Instruction {
    /// The instruction at `start` and the offset of the next, or `None` if none is there.
    pub fn decode(code: &[u32], start: usize) -> Option<(Instruction, usize)> {
        let [first, second, ..] = code.get(start)?.to_le_bytes();
        let wide = first == Op::Wide as u8;
        let op = Op::from_byte(if wide { second } else { first })?;
        let mut end = 1;
        let mut read = |kind: Operand| {
            let (offset, size) = kind.place(end, wide);
            end = offset + size;
            let unused = 32 - 8 * size;
            let bits = code.get(start + offset / 4)? >> (offset % 4 * 8) << unused;
            Some(if kind.is_signed() { bits as i32 >> unused } else { (bits >> unused) as i32 })
        };
        let mut operands = Vec::with_capacity(op.describe().operands.len());
        for &(_, kind) in op.describe().operands {
            let value = read(kind)?;
            match kind {
                Operand::Srcs => (0..value)
                    .try_for_each(|_| read(Operand::Src).map(|slot| operands.push(slot)))?,
                Operand::Label | Operand::Entry => operands.push(value.checked_add(start as i32)?),
                Operand::Cell => operands.push(value.checked_add(start as i32)? / -2 - 1),
                _ => operands.push(value),
            }
        }
        Some((Instruction { op, operands }, start + end.div_ceil(4)))
    }

    /// Each operand with its kind. The slots of a `Srcs` operand are each a `Src`.
    pub fn fields(&self) -> impl Iterator<Item = (Operand, i32)> {
        let kinds = self.op.describe().operands;
        self.operands.iter().enumerate().map(|(index, &value)| match kinds.get(index) {
            Some((_, Operand::Srcs)) | None => (Operand::Src, value),
            Some(&(_, kind)) => (kind, value),
        })
    }

    /// Whether `words`, which start at `start` and decode to this, are just what `encode` gives.
    pub(crate) fn is_encoded_as(&self, words: &[u32], start: usize) -> bool {
        let wide = words[0] as u8 == Op::Wide as u8;
        let is_zero = |bytes: Range<usize>| {
            bytes.into_iter().all(|byte| words[byte / 4].to_le_bytes()[byte % 4] == 0)
        };
        let (kinds, mut end) = (self.op.describe().operands, 1 + usize::from(wide));
        let listed = (self.operands.len() + 1).saturating_sub(kinds.len());
        for (index, &(_, kind)) in kinds.iter().enumerate() {
            let (offset, size) = kind.place(end, wide);
            let is_exact = match kind {
                Operand::Cell => {
                    words[offset / 4] as i32 == cell_offset(self.operands[index]) - start as i32
                }
                Operand::Srcs => !wide || words[offset / 4] as usize == listed,
                _ => true,
            };
            if !(is_exact && is_zero(end..offset)) {
                return false;
            }
            end = offset + size * if kind == Operand::Srcs { 1 + listed } else { 1 };
        }
        let must_be_wide = || {
            has_list(self.op) && !Operand::Srcs.fits_narrow(listed as i32)
                || self.fields().any(|(kind, value)| !kind.fits_narrow(value))
        };
        is_zero(end..4 * words.len()) && (!wide || must_be_wide())
    }

    pub fn operands_of(&self, wanted: Operand) -> impl Iterator<Item = usize> {
        self.fields().filter(move |&(kind, _)| kind == wanted).map(|(_, value)| value as usize)
    }

    /// One more than the highest slot that the instruction touches.
    pub fn slots_named(&self) -> usize {
        let operand = |index: usize| self.operands[index] as usize;
        let implied = match self.op {
            Op::Call | Op::CallLabel => operand(0) + operand(1),
            Op::ReceiveValues => operand(0) + 1 + operand(2),
            Op::FitValues => operand(0) + 1 + operand(1),
            Op::AssertNargsEeLocals | Op::ReserveLocals => operand(0),
            Op::TailCall | Op::TailCallLabel | Op::ReturnValues => operand(0),
            _ => 0,
        };
        let named = self
            .fields()
            .filter(|(kind, _)| matches!(kind, Operand::Dst | Operand::Src | Operand::Slot));
        named.map(|(_, slot)| slot as usize + 1).fold(implied, usize::max)
    }

    /// Where the instruction may jump to.
    pub fn target(&self) -> Option<usize> {
        let has_label = matches!(self.op.describe().operands.last(), Some((_, Operand::Label)));
        self.operands.last().filter(|_| has_label).map(|&label| label as usize)
    }
}

/// The instructions in `range`, each with its offset, up to the first that is malformed.
pub fn instructions(
    code: &[u32],
    range: Range<usize>,
) -> impl Iterator<Item = (usize, Instruction)> {
    let mut offset = range.start;
    std::iter::from_fn(move || {
        let (instruction, next) = Instruction::decode(&code[..range.end], offset)?;
        Some((std::mem::replace(&mut offset, next), instruction))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_round_trips_narrow_and_wide() {
        for &op in Op::ALL.iter().filter(|&&op| op != Op::Wide) {
            for base in [1, 70_000] {
                let count = op.describe().operands.len() + 5 * usize::from(has_list(op));
                let operands: Vec<i32> = (base..).take(count).collect();
                let mut code = vec![0; 3];
                encode(&mut code, op, &operands);
                assert_eq!(
                    Instruction::decode(&code, 3),
                    Some((Instruction { op, operands }, code.len()))
                );
            }
        }
    }

    #[test]
    fn no_other_words_pass_for_an_instruction() {
        for (&op, base) in Op::ALL[2..].iter().flat_map(|op| [(op, 1), (op, 256)]) {
            let count = op.describe().operands.len() + usize::from(has_list(op));
            let mut code = Vec::new();
            encode(&mut code, op, &(base..).take(count).collect::<Vec<_>>());
            for bit in (0..32 * code.len()).filter(|bit| bit % 32 < 28) {
                let (mut changed, mut again) = (code.clone(), Vec::new());
                changed[bit / 32] ^= 1 << (bit % 32);
                let decoded = Instruction::decode(&changed, 0).filter(|it| it.0.op != Op::Wide);
                let Some((instruction, end)) = decoded else { continue };
                encode(&mut again, instruction.op, &instruction.operands);
                assert_eq!(instruction.is_encoded_as(&changed[..end], 0), again == changed[..end]);
            }
        }
    }

    #[test]
    fn operands_fill_a_word_from_its_low_end() {
        let mut code = Vec::new();
        encode(&mut code, Op::AddImmediate, &[1, 2, -1]);
        assert_eq!(code, [0xFF02_0100 | Op::AddImmediate as u32]);
    }
}
