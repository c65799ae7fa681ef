//! The instructions of a module, to text and back.

use std::collections::BTreeSet;
use std::fmt::Write;

use rustc_hash::FxHashMap;
use tercet_bytecode::Mistake;

use super::tokens::{Line, number};
use crate::clasp::instruction::{INSTRUCTIONS, Instruction, Operand, Version};

/// Prints `code`, with a label at each of `entries`. What is no instruction is printed as bytes.
pub fn print(
    text: &mut String,
    code: &[u8],
    version: Version,
    entries: &[usize],
) -> std::fmt::Result {
    let decode = |offset| {
        (offset < code.len()).then(|| (offset, Instruction::decode(code, offset, version).ok()))
    };
    let after =
        |(offset, it): &(usize, Option<Instruction>)| decode(it.map_or(offset + 1, |it| it.end));
    let lines: Vec<_> = std::iter::successors(decode(0), after).collect();
    let targets =
        lines.iter().filter_map(|it| it.1).filter(|it| it.distance.is_some()).map(|it| it.target());
    let is_line = |offset: &usize| lines.binary_search_by_key(offset, |it| it.0).is_ok();
    let labels: BTreeSet<usize> = targets.chain(entries.iter().copied()).filter(is_line).collect();
    for &(offset, instruction) in &lines {
        if labels.contains(&offset) {
            writeln!(text, "  L{offset}:")?;
        }
        let Some(it) = instruction else {
            writeln!(text, "    byte {}", code[offset])?;
            continue;
        };
        write!(text, "    {}{}", if it.is_long { "long " } else { "" }, it.description.name)?;
        for (operand, number) in
            it.description.operands(version).into_iter().flatten().zip(it.numbers)
        {
            match operand {
                Operand::Number => write!(text, " {number}")?,
                Operand::Label(_) if labels.contains(&it.target()) => {
                    write!(text, " L{}", it.target())?
                }
                Operand::Label(_) => write!(text, " {}", it.distance.unwrap_or(0))?,
            }
        }
        text.push('\n');
    }
    Ok(())
}

/// A label that an instruction names.
struct Reference<'a> {
    name: &'a str,
    instruction: usize,
    at: usize,
    width: usize,
    line: Line<'a>,
}

#[derive(Default)]
pub struct Code<'a> {
    pub bytes: Vec<u8>,
    pub labels: FxHashMap<&'a str, usize>,
    references: Vec<Reference<'a>>,
}

impl<'a> Code<'a> {
    fn push(&mut self, line: &mut Line, width: usize) -> Result<(), Mistake> {
        let word = line.word("a number")?;
        let fitting = number(word).filter(|number| number >> (8 * width) == 0);
        let number = fitting
            .ok_or_else(|| line.mistake(format!("Expected a number of {} bits", 8 * width)))?;
        self.bytes.extend(&number.to_le_bytes()[..width]);
        Ok(())
    }

    pub fn add(&mut self, mut line: Line<'a>, version: Version) -> Result<(), Mistake> {
        let (instruction, first) = (self.bytes.len(), line.word("an instruction")?);
        if let Some(label) = first.strip_suffix(':') {
            return match self.labels.insert(label, instruction) {
                Some(_) => Err(line.mistake(format!("The label {label} is defined twice"))),
                None => line.finish(),
            };
        } else if first == "byte" {
            return self.push(&mut line, 1).and_then(|()| line.finish());
        }
        let is_long = first == "long";
        let name = if is_long { line.word("an instruction")? } else { first };
        let opcode = INSTRUCTIONS.iter().position(|it| it.name == name);
        let known =
            opcode.and_then(|opcode| Some((opcode, INSTRUCTIONS[opcode].operands(version)?)));
        let (opcode, operands) =
            known.ok_or_else(|| line.mistake(format!("This version has no instruction {name}")))?;
        self.bytes.extend(is_long.then_some(version.long()).into_iter().chain([opcode as u8]));
        for &operand in operands {
            let Operand::Label(width) = operand else {
                self.push(&mut line, 1 + usize::from(is_long))?;
                continue;
            };
            let (name, at) = (line.word("a label")?, self.bytes.len());
            line.finish()?;
            self.bytes.resize(at + width, 0);
            self.references.push(Reference { name, instruction, at, width, line });
            return Ok(());
        }
        line.finish()
    }

    /// Fills in the labels.
    pub fn finish(&mut self) -> Result<(), Mistake> {
        for Reference { name, instruction, at, width, line } in self.references.drain(..) {
            let distance = self
                .labels
                .get(name)
                .map(|&target| target as i128 - instruction as i128)
                .or(number(name));
            let distance =
                distance.ok_or_else(|| line.mistake(format!("There is no label {name}")))?;
            if !matches!(distance >> (8 * width - 1), 0 | -1) {
                return Err(
                    line.mistake(format!("{name} is too far for a label of {} bits", 8 * width))
                );
            }
            self.bytes[at..at + width].copy_from_slice(&distance.to_le_bytes()[..width]);
        }
        Ok(())
    }
}
