//! What can be said of an instruction without looking at any other.

use crate::{Cell, Instruction, KeywordFlags, Op, Operand, Procedure, Special, Type, Unit};

/// The slots below a callee's frame that hold its link and return address.
pub(super) const LINKS: usize = 2;

/// An error is worded to follow the instruction's name.
pub(super) fn check(
    unit: &Unit,
    procedure: &Procedure,
    instruction: &Instruction,
) -> Result<(), String> {
    if is_reserved(instruction.op) {
        return Err("is only for the VM's own procedures".into());
    }
    for (kind, value) in instruction.fields() {
        check_operand(unit, procedure, instruction.op, kind, value)?;
    }

    let operand = |index: usize| instruction.operands[index] as usize;
    let (proc, nlocals) = match instruction.op {
        Op::Call | Op::CallLabel => (Some(operand(0)), operand(1)),
        Op::ReceiveValues => (Some(operand(0)), 1 + operand(2)),
        Op::FitValues => (Some(operand(0)), 1 + operand(1)),
        Op::TailCall | Op::TailCallLabel | Op::ReturnValues => (None, operand(0)),
        Op::BindOptionals | Op::ReserveLocals => (None, operand(0).max(1)),
        Op::AssertNargsEeLocals => (None, operand(0).max(operand(1)).max(1)),
        Op::BindKwargs if operand(0) > operand(1) => {
            return Err("has more required slots than positional ones".into());
        }
        Op::BindKwargs
            if operand(2) as u32 & !(KeywordFlags::ALLOW_OTHER_KEYS | KeywordFlags::REST) != 0 =>
        {
            return Err("has unknown flags".into());
        }
        Op::BindKwargs => (None, slots_bound_by_keywords(unit, instruction).max(1)),
        _ => return Ok(()),
    };
    let (end, size) = (proc.unwrap_or(0) + nlocals, procedure.frame_size);
    if proc.is_some_and(|proc| proc < LINKS) {
        Err(format!("needs {LINKS} free slots below the callee's frame"))
    } else if nlocals == 0 {
        Err("has a count of 0, but slot 0 always counts".into())
    } else if end > size {
        Err(format!("needs {end} slots, and the frame has {size}"))
    } else {
        Ok(())
    }
}

fn is_reserved(op: Op) -> bool {
    use Op::*;
    matches!(op, Wide | Apply | CallCc | Abort | EnterNative | Underflow | Halt)
        || matches!(op, SubrCall | ForeignCall | ContinuationCall | PartialContCall)
        || matches!(op, NextWinder | FinishAbort | SwitchFiber)
}

fn check_operand(
    unit: &Unit,
    procedure: &Procedure,
    op: Op,
    kind: Operand,
    value: i32,
) -> Result<(), String> {
    let (index, size) = (usize::try_from(value).unwrap_or(usize::MAX), procedure.frame_size);
    Err(match kind {
        Operand::Dst | Operand::Src | Operand::Slot if index >= size => {
            format!("names slot {value}, and the frame has {size} slots")
        }
        Operand::Count if value < 0 => format!("has the negative count {value}"),
        Operand::Flag if index > 1 => format!("has the flag {value}, which is not 0 or 1"),
        Operand::Special if index >= Special::ALL.len() => {
            format!("has the unknown constant {value}")
        }
        Operand::Type if index >= Type::ALL.len() => format!("has the unknown type {value}"),
        Operand::Label if !procedure.code.contains(&index) => "jumps out of the procedure".into(),
        Operand::Entry if unit.procedures[unit.procedure_at(index)].code.start != index => {
            "names a place that is not the entry of a procedure".into()
        }
        Operand::Cell => match unit.cells.get(index) {
            None => format!("names cell {value}, and the unit has {} cells", unit.cells.len()),
            Some(cell) if content_of(cell) != content_for(op) => {
                format!("needs {}, and cell {value} holds {}", content_for(op), content_of(cell))
            }
            Some(_) => return Ok(()),
        },
        _ => return Ok(()),
    })
}

const CONSTANT: &str = "a constant";
const VARIABLE: &str = "a variable";
const DEFINITION: &str = "a definition";
const KEYWORDS: &str = "a list of keywords";

fn content_of(cell: &Cell) -> &'static str {
    match cell {
        Cell::Variable { .. } => VARIABLE,
        Cell::Definition { .. } => DEFINITION,
        Cell::List(_) => KEYWORDS,
        _ => CONSTANT,
    }
}

fn content_for(op: Op) -> &'static str {
    match op {
        Op::ToplevelBox | Op::ToplevelRef | Op::ToplevelSet => VARIABLE,
        Op::Define => DEFINITION,
        Op::BindKwargs => KEYWORDS,
        _ => CONSTANT,
    }
}

/// How many slots hold values after a `bind-kwargs`.
pub(super) fn slots_bound_by_keywords(unit: &Unit, instruction: &Instruction) -> usize {
    let [positional, flags, cell] = [1, 2, 3].map(|index| instruction.operands[index] as usize);
    let keywords = if let Cell::List(keywords) = &unit.cells[cell] { keywords.len() } else { 0 };
    positional + usize::from(flags as u32 & KeywordFlags::REST != 0) + keywords
}
