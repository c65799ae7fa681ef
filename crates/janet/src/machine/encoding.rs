//! Janet's 32-bit form of an instruction.
//!
//! ```text
//!  31     24 23     16 15      8  7      0
//! |    C    |    B    |    A    | opcode  |   The last operand takes all the bits that are left.
//! ```

use super::instruction::{Instruction, Opcode, Operand};

/// The bit above these marks a breakpoint.
const OPCODE_BITS: u32 = 0x7F;

impl Operand {
    pub fn is_signed(self) -> bool {
        matches!(self, Operand::Signed | Operand::Label)
    }

    pub fn fits(self, operand: i32, width: u32) -> bool {
        let least = if self.is_signed() { -1 << (width - 1) } else { 0 };
        (least..least + (1 << width)).contains(&operand)
    }
}

impl Opcode {
    /// The kind, the lowest bit and the width of each operand.
    pub fn layout(self) -> impl Iterator<Item = (Operand, u32, u32)> {
        let last = 8 * self.operands().len() as u32;
        let fields = self.operands().iter().zip([8, 16, 24]);
        fields.map(move |(&kind, low)| (kind, low, if low == last { 32 - low } else { 8 }))
    }
}

impl Instruction {
    /// Returns `None` if an operand is too large for its field.
    pub fn encode(self) -> Option<u32> {
        let mut fields = self.opcode.layout().zip(self.operands);
        fields.try_fold(self.opcode as u32, |word, ((kind, low, width), operand)| {
            kind.fits(operand, width).then_some(word | (operand as u32 % (1 << width)) << low)
        })
    }

    pub fn decode(word: u32) -> Option<Instruction> {
        let (opcode, mut operands) = (*Opcode::ALL.get((word & OPCODE_BITS) as usize)?, [0; 3]);
        for ((kind, low, width), operand) in opcode.layout().zip(&mut operands) {
            let (top, unused) = (word << (32 - low - width), 32 - width);
            *operand = if kind.is_signed() { top as i32 >> unused } else { (top >> unused) as i32 };
        }
        Some(Instruction { opcode, operands })
    }
}
