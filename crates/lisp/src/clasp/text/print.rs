//! Prints a FASL.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use super::{HEADING, code, tokens};
use crate::clasp::fasl::{Fasl, OLD_MACHINE, Operand, wire};
use crate::clasp::instruction::Version;

/// How much of a name is shown in a comment.
const LONGEST_NAME: usize = 80;

/// The text of a FASL, or why there is none.
pub fn disassemble(bytes: &[u8]) -> Result<String, String> {
    let (fasl, mut text) = (wire::decode(bytes)?, format!("{HEADING}\n"));
    print(&mut text, &fasl).map_err(|error| error.to_string())?;
    Ok(text)
}

/// The name that an object has or stands for, for a comment.
fn name_of(fasl: &Fasl, mut object: usize) -> Option<String> {
    if matches!(fasl.maker(object).name(), "fcell" | "vcell") {
        object = fasl.maker(object).objects()[0];
    }
    let symbol =
        Some(fasl.maker(object)).filter(|it| matches!(it.name(), "intern" | "make-symbol"))?;
    let name = fasl.maker(*symbol.objects().last()?).bytes();
    Some(name[..name.len().min(LONGEST_NAME)].escape_ascii().to_string())
}

fn print(text: &mut String, fasl: &Fasl) -> fmt::Result {
    let mut entries: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    for function in fasl.steps.iter().filter(|step| step.name() == "make-bytecode-function") {
        entries.entry(function.objects()[0]).or_default().push(function.numbers()[0] as usize);
    }
    let (mut object, mut version) = (0, Version::Current);
    for step in &fasl.steps {
        if step.description.makes_object {
            write!(text, "@{object} = ")?;
        }
        text.push_str(step.name());
        match step.name() {
            "init-object-array" => {}
            "make-bytecode-module" => {
                text.push('\n');
                let entries = entries.remove(&object).unwrap_or_default();
                code::print(text, step.bytes(), std::mem::take(&mut version), &entries)?;
                text.push_str("end");
            }
            _ => step.operands.iter().try_for_each(|operand| match operand {
                Operand::Object(object) => write!(text, " @{object}"),
                Operand::Number(number) => write!(text, " {number}"),
                Operand::Bytes(bytes) => write!(text, " {}", tokens::quoted(bytes)),
            })?,
        }
        if step.name() == "setf-literals" {
            for (index, &literal) in step.objects()[1..].iter().enumerate() {
                name_of(fasl, literal)
                    .map(|name| write!(text, "\n  ; literal {index}: {name}"))
                    .transpose()?;
            }
        } else if fasl.attribute(step) == Some(OLD_MACHINE) {
            version = Version::Old;
        }
        text.push('\n');
        object += usize::from(step.description.makes_object);
    }
    Ok(())
}
