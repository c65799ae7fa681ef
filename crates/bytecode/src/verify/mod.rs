//! Decides whether a unit is safe to run. `docs/bytecode.md` states the rules.
//!
//! The interpreter, the collector and the JIT may assume all of them. Whatever else they need, they
//! check as the code runs.

mod flow;
mod operands;
mod slots;
#[cfg(test)]
mod tests;

use std::fmt;

use crate::{Cell, HEADER_WORDS, Instruction, Literal, Position, Procedure, Unit};

/// The most slots in the frame of a verified procedure.
const LARGEST_FRAME: usize = 1 << 20;
/// The most words of code and the most cells, so that any distance fits an operand.
const LARGEST_UNIT: usize = 1 << 28;

/// Why a unit was refused.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Invalid {
    cause: String,
    procedure: Option<Culprit>,
    offset: Option<usize>,
    is_too_large: bool,
}

/// The procedure that breaks a rule.
#[derive(Clone, PartialEq, Eq, Debug)]
struct Culprit {
    index: usize,
    name: Option<Box<str>>,
    entry: usize,
}

impl Invalid {
    /// Where the instruction at fault is in the unit's code, if one is.
    pub fn offset(&self) -> Option<usize> {
        self.offset
    }

    /// Whether the unit is only too large to check, and may break no rule.
    pub fn is_too_large(&self) -> bool {
        self.is_too_large
    }

    fn new(cause: impl Into<String>) -> Invalid {
        Invalid { cause: cause.into(), procedure: None, offset: None, is_too_large: false }
    }

    fn too_large(cause: impl Into<String>) -> Invalid {
        Invalid { is_too_large: true, ..Invalid::new(cause) }
    }

    /// A fault of the instruction at `offset` in the unit's code.
    fn at(offset: usize, cause: impl Into<String>) -> Invalid {
        Invalid { offset: Some(offset), ..Invalid::new(cause) }
    }

    /// The same, in words that follow the instruction's name.
    fn of((offset, instruction): &Line, cause: impl fmt::Display) -> Invalid {
        Invalid::at(*offset, format!("`{}` {cause}", instruction.op.describe().name))
    }

    fn within(self, index: usize, procedure: &Procedure) -> Invalid {
        let culprit = Culprit { index, name: procedure.name.clone(), entry: procedure.code.start };
        Invalid { procedure: Some(culprit), ..self }
    }
}

impl fmt::Display for Invalid {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.cause)?;
        let Some(Culprit { index, name, entry }) = &self.procedure else { return Ok(()) };
        write!(f, ", in procedure {index}")?;
        name.iter().try_for_each(|name| write!(f, " ({})", name.escape_debug()))?;
        self.offset.iter().try_for_each(|offset| write!(f, " at offset {}", offset - entry))
    }
}

impl std::error::Error for Invalid {}

type Verdict<T = ()> = Result<T, Invalid>;

/// An instruction, and its offset in the unit's code.
type Line = (usize, Instruction);

/// Checks a unit that is to be loaded with `literal_count` literals. The time and the memory that
/// this takes are at most linear in the unit's size.
pub fn verify(unit: &Unit, literal_count: usize) -> Result<(), Invalid> {
    if unit.code.len().max(unit.cells.len()) > LARGEST_UNIT {
        return Err(Invalid::too_large("the unit is too large"));
    }
    check_layout(unit)?;
    check_cells(unit, literal_count)?;

    let mut positions = &unit.positions[..];
    let mut budget = slots::Budget::new(unit);
    for (index, procedure) in unit.procedures.iter().enumerate() {
        let mut check = || {
            let lines = decode(unit, procedure)?;
            check_positions(unit, procedure, &lines, &mut positions)?;
            let gaps = flow::check(unit, &lines)?;
            slots::check(
                lines,
                procedure.frame_size,
                unit.kept_locals(procedure),
                gaps,
                &mut budget,
            )
        };
        check().map_err(|invalid| invalid.within(index, procedure))?;
    }
    match positions.first() {
        Some((offset, _)) => Err(Invalid::new(format!(
            "the source position at word {offset} is out of order, or not at an instruction"
        ))),
        None => Ok(()),
    }
}

fn check_layout(unit: &Unit) -> Verdict {
    let mut end = 0usize;
    for (index, procedure) in unit.procedures.iter().enumerate() {
        let (code, entry) = (&procedure.code, end.next_multiple_of(2) + HEADER_WORDS);
        let invalid = if code.start != entry {
            Invalid::new(format!("the entry is at word {}, and belongs at {entry}", code.start))
        } else if code.is_empty() {
            Invalid::new("there are no instructions")
        } else if code.end > unit.code.len() {
            Invalid::new("the instructions run past the end of the unit")
        } else if unit.code[end..entry].iter().any(|&word| word != 0) {
            Invalid::new("the header is not zero")
        } else if procedure.frame_size > LARGEST_FRAME {
            Invalid::too_large(format!("the frame has more than {LARGEST_FRAME} slots"))
        } else {
            end = code.end;
            continue;
        };
        return Err(invalid.within(index, procedure));
    }
    match end {
        0 => Err(Invalid::new("the unit has no procedures")),
        _ if end < unit.code.len() => Err(Invalid::new("there is code after the last procedure")),
        _ => Ok(()),
    }
}

fn check_cells(unit: &Unit, literal_count: usize) -> Verdict {
    let is_missing = |literal: &Literal| literal.0 as usize >= literal_count;
    for (index, cell) in unit.cells.iter().enumerate() {
        let missing = match cell {
            Cell::Literal(literal) if is_missing(literal) => "literal",
            Cell::List(literals) if literals.iter().any(is_missing) => "literal",
            Cell::Variable { module, name } | Cell::Definition { module, name }
                if is_missing(module) || is_missing(name) =>
            {
                "literal"
            }
            Cell::Closure(procedure) if *procedure as usize >= unit.procedures.len() => "procedure",
            _ => continue,
        };
        return Err(Invalid::new(format!("cell {index} names a {missing} that does not exist")));
    }
    Ok(())
}

fn decode(unit: &Unit, procedure: &Procedure) -> Verdict<Vec<Line>> {
    let (code, mut offset) = (&unit.code[..procedure.code.end], procedure.code.start);
    let mut lines = Vec::with_capacity(procedure.code.len());
    while offset < code.len() {
        let (instruction, end) = Instruction::decode(code, offset)
            .ok_or_else(|| Invalid::at(offset, "the instruction is unknown or cut short"))?;
        let line = (offset, instruction);
        operands::check(unit, procedure, &line.1).map_err(|cause| Invalid::of(&line, cause))?;
        if !line.1.is_encoded_as(&code[offset..end], offset) {
            return Err(Invalid::of(&line, "is needlessly wide, or has stray bits"));
        }
        lines.push(line);
        offset = end;
    }
    Ok(lines)
}

/// Takes the procedure's source positions from the front of `positions`.
fn check_positions(
    unit: &Unit,
    procedure: &Procedure,
    lines: &[Line],
    positions: &mut &[(u32, Position)],
) -> Verdict {
    let check = |offset, position: Position| {
        if position.is_known() && position.file as usize >= unit.files.len() {
            return Err(Invalid::at(offset, "a source position names a file that does not exist"));
        }
        Ok(())
    };
    check(procedure.code.start, procedure.position)?;
    for &(offset, _) in lines {
        if let [(start, position), rest @ ..] = *positions
            && *start as usize == offset
        {
            check(offset, *position)?;
            *positions = rest;
        }
    }
    Ok(())
}
