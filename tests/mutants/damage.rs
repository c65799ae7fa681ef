//! Changes that know nothing of instructions: to a unit's words and tables, and to a file's bytes.

use tercet_bytecode::{Arity, BYTECODE_FILE, ENVELOPE_BYTES, Home, Local, Position, Unit};

use crate::dice::Dice;

/// A number near `old`, or at some limit.
fn disturbed(dice: &mut Dice, old: usize) -> usize {
    let near = [old + 1, old.saturating_sub(1), old + 2, old * 2];
    let far = [0, 255, 256, 501, 1 << 20, (1 << 20) + 1, i32::MAX as usize, u32::MAX as usize];
    if dice.percent(60) { *dice.pick(&near) } else { *dice.pick(&far) }.min(u32::MAX as usize)
}

pub fn unit(dice: &mut Dice, unit: &mut Unit) {
    let [word, other] = [(); 2].map(|()| dice.below(unit.code.len()));
    let index = dice.below(unit.procedures.len());
    let procedure = &mut unit.procedures[index];
    let position = dice.below(unit.positions.len());
    let mut number = |old| disturbed(dice, old);
    let odd = Position { file: number(0) as u32, line: number(1) as u32, column: number(1) as u32 };
    let (home, scope) = (number(1) as u32, number(word)..number(other));
    match dice.below(20) {
        0..8 => unit.code[word] ^= 1 << dice.below(32),
        8 => unit.code[word] = unit.code[word] & !0xFF | dice.below(256) as u32,
        9 => unit.code.swap(word, other),
        10 => unit.code.truncate(word.max(1)),
        11 | 12 => procedure.frame_size = disturbed(dice, procedure.frame_size),
        13 => procedure.code.start = disturbed(dice, procedure.code.start),
        14 => procedure.code.end = disturbed(dice, procedure.code.end),
        15 => procedure.position = Position { file: 0, ..odd },
        16 => unit.positions[position].1 = Position { file: odd.file % 2, ..odd },
        17 => unit.positions[position].0 = word as u32,
        18 => procedure.arities = vec![Arity::default(); dice.below(3)],
        _ => {
            let home = *dice.pick(&[Home::Slot(home), Home::Free(home)]);
            procedure.locals.push(Local {
                name: "x".into(),
                home,
                is_boxed: dice.percent(50),
                scope,
            });
        }
    }
}

/// A changed file, with the right length and checksum.
pub fn file(dice: &mut Dice, bytes: &[u8]) -> Vec<u8> {
    let mut contents = bytes[ENVELOPE_BYTES..].to_vec();
    let [at, other] = [(); 2].map(|()| dice.below(contents.len()));
    match dice.below(12) {
        0..6 => contents[at] ^= 1 << dice.below(8),
        6 | 7 => contents[at] = dice.below(256) as u8,
        8 => contents[at] = contents[other],
        9 => contents.truncate(at),
        10 => _ = contents.remove(at),
        _ => _ = contents.splice(at..=at, [0xFF, 0xFF, 0xFF, 0xFF, dice.below(16) as u8]),
    }
    BYTECODE_FILE.seal(&contents)
}
