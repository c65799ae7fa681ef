//! Assembles a FASL.

use rustc_hash::FxHashMap;
use tercet_bytecode::Mistake;

use super::HEADING;
use super::code::Code;
use super::tokens::{self, Line, Token, number};
use crate::clasp::fasl::{Description, Fasl, Field, OLD_MACHINE, Operand, STEPS, Step, wire};
use crate::clasp::instruction::Version;

/// How deeply steps may nest in parentheses.
const MAX_DEPTH: usize = 100;

#[derive(Default)]
struct Assembler<'a> {
    fasl: Fasl,
    /// The line of each step.
    lines: Vec<u32>,
    names: FxHashMap<&'a str, usize>,
    /// That of the latest module.
    code: Code<'a>,
    /// That of the next.
    version: Version,
}

fn described(name: &str) -> Option<&'static Description> {
    STEPS.iter().find(|description| description.name == name)
}

pub fn assemble(text: &str) -> Result<Vec<u8>, Mistake> {
    let (mut lines, mut assembler) = (tokens::lines(text), Assembler::default());
    if let Some(mut heading) = lines.next().transpose()? {
        HEADING.split(' ').try_for_each(|word| heading.expect(word))?;
    }
    while let Some(mut line) = lines.next().transpose()? {
        if assembler.fasl.steps.is_empty() && line.peek_word() != Some("init-object-array") {
            assembler.add(&line, "init-object-array", Vec::new());
        }
        let name = line.peek_word().filter(|word| word.starts_with('@'));
        if let Some(name) = name {
            line.expect(name).and_then(|()| line.expect("="))?;
        }
        let object = match line.peek_word() {
            Some("make-bytecode-module") => Some(assembler.module(&mut line, &mut lines)?),
            _ => assembler.step(&mut line, 0)?,
        };
        line.finish()?;
        if let Some(name) = name {
            assembler
                .names
                .insert(name, object.ok_or_else(|| line.mistake("This makes no object to name"))?);
        }
    }

    let mut count = 0;
    for step in assembler.fasl.steps.iter_mut().rev() {
        count += i128::from(step.description.makes_object);
        if step.name() == "init-object-array" {
            step.operands = vec![Operand::Number(std::mem::take(&mut count))];
        }
    }
    wire::encode(&assembler.fasl).map_err(|(index, cause)| {
        let cause = format!("In `{}`, {cause}", assembler.fasl.steps[index].name());
        Mistake { line: assembler.lines[index], column: 1, cause }
    })
}

impl<'a> Assembler<'a> {
    fn add(&mut self, line: &Line, name: &str, operands: Vec<Operand>) -> usize {
        let step = Step { description: described(name).expect("there is such a step"), operands };
        if matches!(step.operands[..], [Operand::Object(_), ..])
            && self.fasl.attribute(&step) == Some(OLD_MACHINE)
        {
            self.version = Version::Old;
        }
        self.lines.push(line.number);
        self.fasl.push(step)
    }

    fn module(
        &mut self,
        line: &mut Line,
        lines: impl Iterator<Item = Result<Line<'a>, Mistake>>,
    ) -> Result<usize, Mistake> {
        let (name, version) = (line.word("a step")?, std::mem::take(&mut self.version));
        self.code = Code::default();
        for inner in lines {
            let inner = inner?;
            if inner.peek_word() == Some("end") {
                self.code.finish()?;
                return Ok(self.add(line, name, vec![Operand::Bytes(self.code.bytes.clone())]));
            }
            self.code.add(inner, version)?;
        }
        Err(line.mistake("This module has no `end`"))
    }

    /// Adds a step, and returns its object if it makes one.
    fn step(&mut self, line: &mut Line<'a>, depth: usize) -> Result<Option<usize>, Mistake> {
        let name = line.word("a step")?;
        let description =
            described(name).ok_or_else(|| line.mistake(format!("There is no step {name}")))?;
        let mut operands = Vec::new();
        while !line.is_at_end() {
            let field = description.fields.get(operands.len()).or(description.fields.last());
            let is_object =
                matches!(field, Some(Field::Object | Field::Objects(..) | Field::Elements));
            operands.push(self.operand(line, is_object, depth)?);
        }
        Ok(Some(self.add(line, name, operands)).filter(|_| description.makes_object))
    }

    fn string(&mut self, line: &Line, bytes: impl Into<Vec<u8>>) -> Operand {
        Operand::Object(self.add(line, "utf8-string", vec![Operand::Bytes(bytes.into())]))
    }

    /// Where an object is wanted, a number, a string or a symbol adds the steps that make it.
    fn operand(
        &mut self,
        line: &mut Line<'a>,
        is_object: bool,
        depth: usize,
    ) -> Result<Operand, Mistake> {
        let word = match line.take().expect("the line has not ended") {
            Token::Bytes(bytes) => {
                return Ok(if is_object {
                    self.string(line, bytes)
                } else {
                    Operand::Bytes(bytes)
                });
            }
            Token::Word(word) => word,
        };
        let label = self.code.labels.get(word).map(|&offset| offset as i128).filter(|_| !is_object);
        let object = match (word, number(word).or(label)) {
            (_, Some(number)) if !is_object => return Ok(Operand::Number(number)),
            (_, Some(number)) => self.add(line, "make-sb64", vec![Operand::Number(number)]),
            ("(", _) if depth == MAX_DEPTH => return Err(line.mistake("Steps nest too deeply")),
            ("(", _) => {
                let object = self
                    .step(line, depth + 1)?
                    .ok_or_else(|| line.mistake("This makes no object"))?;
                line.expect(")").map(|()| object)?
            }
            _ if let Some((package, name)) = word.split_once(':') => {
                let package = self.string(
                    line,
                    if package.is_empty() { "KEYWORD".into() } else { package.to_uppercase() },
                );
                let package = Operand::Object(self.add(line, "find-package", vec![package]));
                let name = self.string(line, name.to_uppercase());
                self.add(line, "intern", vec![package, name])
            }
            _ => *self
                .names
                .get(word)
                .ok_or_else(|| line.mistake(format!("Nothing is called {word}")))?,
        };
        Ok(Operand::Object(object))
    }
}
