//! The assembler for text.

use std::collections::HashMap;

use super::tokens::{Mistake, Parsed, Tokens};
use crate::encoding::encode;
use crate::{
    Archive, Arity, Datum, HEADER_WORDS, Home, Instruction, Local, ModuleRef, Op, Operand, Part,
    Position, Procedure, Source, Special, Static, Step, StoredUnit, Type, Unit, verify,
};

impl Archive {
    /// The archive that a listing describes, with each of its units verified.
    pub fn assemble(text: &str) -> Result<Archive, Mistake> {
        let lines = (1..).zip(text.trim_start_matches('\u{FEFF}').lines());
        let lines: Vec<_> = lines.map(|(number, line)| Tokens::new(number, line)).collect();
        let lines: Vec<_> = lines.into_iter().filter(|line| !line.is_empty()).collect();
        let mut archive =
            Archive { language: "scheme".into(), program: Vec::new(), parts: Vec::new() };
        let mut open_body = None;
        for group in groups(&lines, &["language", "part", "source", "unit"]) {
            let (mut line, rest) = (group[0], &group[1..]);
            let steps =
                archive.parts.last_mut().map_or(&mut archive.program, |part| &mut part.steps);
            open_body.take_if(|(_, end)| steps.len() > *end);
            if line.keyword("unit") {
                steps.push(Step::Unit(unit(line, rest)?));
            } else if line.keyword("source") {
                let source = source(line, rest)?;
                if source.body > 0
                    && open_body.replace((line, steps.len() + source.body as usize)).is_some()
                {
                    return Err(group[0].mistake("A step in a body cannot have a body"));
                }
                steps.push(Step::Source(source));
            } else {
                require_whole_body(open_body.take(), steps)?;
                if line.keyword("language") {
                    archive.language = line.name()?;
                } else if line.keyword("part") {
                    archive.parts.push(Part { name: line.string()?, steps: Vec::new() });
                } else {
                    return line.expected("`unit`, `source`, `part` or `language`");
                }
                finish(line)?;
                rest.first().map_or(Ok(()), |next| next.expected("`unit` or `source`"))?;
            }
        }
        require_whole_body(
            open_body,
            archive.parts.last().map_or(&archive.program, |it| &it.steps),
        )?;
        Ok(archive)
    }
}

fn require_whole_body(body: Option<(Tokens, usize)>, steps: &[Step]) -> Parsed<()> {
    let cut_short = body.filter(|&(_, end)| steps.len() <= end);
    cut_short.map_or(Ok(()), |(line, _)| Err(line.mistake("Fewer steps follow than the body has")))
}

/// The runs of lines that start where one of `keywords` does.
fn groups<'s, 'a>(
    lines: &'s [Tokens<'a>],
    keywords: &[&str],
) -> impl Iterator<Item = &'s [Tokens<'a>]> {
    lines.chunk_by(|_, &next| !keywords.iter().any(|keyword| { next }.keyword(keyword)))
}

fn finish(line: Tokens) -> Parsed<()> {
    if line.is_empty() { Ok(()) } else { line.expected("the end of the line") }
}

fn source(mut header: Tokens, lines: &[Tokens]) -> Parsed<Source> {
    let (file, line) = (header.string()?, header.number("a line's number")?);
    let body = if header.keyword("body") { header.number("a number of steps")? } else { 0 };
    finish(header)?;
    let text = |&(mut line): &Tokens| {
        let text = if line.keyword("text") { line.string()? } else { line.expected("`text`")? };
        finish(line).map(|()| text)
    };
    let text = lines.iter().map(text).collect::<Parsed<Vec<_>>>()?.join("\n");
    Ok(Source { file, line, text, body })
}

fn unit(mut header: Tokens, lines: &[Tokens]) -> Parsed<StoredUnit> {
    let (start, mut parser) = (header, UnitParser::default());
    while !header.is_empty() {
        parser.unit.files.push(header.string()?.into());
    }
    for (index, group) in groups(lines, &["procedure"]).enumerate() {
        let mut line = group[0];
        line.keyword("procedure").then_some(()).map_or_else(|| line.expected("`procedure`"), Ok)?;
        if parser.titles.insert({ line }.name()?, index).is_some() {
            return Err(line.mistake("Another procedure of this unit has this title"));
        }
    }
    groups(lines, &["procedure"]).try_for_each(|group| parser.procedure(group[0], &group[1..]))?;

    let UnitParser { mut unit, cells, code, .. } = parser;
    unit.code.clear();
    for (_, offset, instruction) in &code {
        let entry = |(kind, value)| match kind {
            Operand::Entry => unit.procedures[value as usize].code.start as i32,
            _ => value,
        };
        unit.code.resize(*offset, 0);
        encode(
            &mut unit.code,
            instruction.op,
            &instruction.fields().map(entry).collect::<Vec<_>>(),
        );
    }
    let stored = StoredUnit::new(unit, &cells);
    match verify(&stored.unit, stored.literals.len()) {
        Ok(_) => Ok(stored),
        Err(invalid) => {
            let culprit = code.iter().find(|line| Some(line.1) == invalid.offset());
            Err(culprit.map_or(start, |line| line.0).mistake(format!("Invalid code: {invalid}")))
        }
    }
}

#[derive(Default)]
struct UnitParser<'a> {
    /// Its code is a draft, which has only the right size.
    unit: Unit,
    cells: Vec<Static>,
    /// Each instruction with its line and offset. An entry is the index of its procedure.
    code: Vec<(Tokens<'a>, usize, Instruction)>,
    titles: HashMap<String, usize>,
    /// The cell that each `#N=` has marked.
    marks: HashMap<u32, i32>,
    /// The uses of labels in the current procedure.
    jumps: Vec<(Tokens<'a>, Jump)>,
}

#[derive(Clone, Copy)]
enum Jump {
    OfInstruction(usize),
    EndOfLocal(usize),
}

impl<'a> UnitParser<'a> {
    fn procedure(&mut self, header: Tokens, lines: &[Tokens<'a>]) -> Parsed<()> {
        let (mut procedure, frame_size) = procedure_header(header)?;
        let (start, first) =
            (self.unit.code.len().next_multiple_of(2) + HEADER_WORDS, self.code.len());
        self.unit.code.resize(start, 0);
        let mut labels = HashMap::new();
        for &(mut line) in lines {
            let (offset, before) = (self.unit.code.len(), line);
            if let Some(label) = line.word(|word| word.strip_suffix(':'))
                && labels.insert(label, offset).is_some()
            {
                return Err(before.mistake("This procedure has this label already"));
            }
            if line.keyword("documentation") {
                procedure.documentation = Some(line.string()?.into());
            } else if line.keyword("local") {
                procedure.locals.push(local(&mut line, offset)?);
                if line.keyword("until") {
                    self.jump(&mut line, Jump::EndOfLocal(procedure.locals.len() - 1))?;
                }
            } else if !line.is_empty() {
                self.instruction(&mut line)?;
            }
            finish(line)?;
        }

        procedure.code = start..self.unit.code.len();
        procedure.locals.iter_mut().for_each(|local| local.scope.end = procedure.code.end);
        for (mut line, jump) in self.jumps.drain(..) {
            let unknown = line.mistake("This procedure has no such label");
            let offset = line.word(|label| labels.get(label).copied()).ok_or(unknown)?;
            match jump {
                Jump::EndOfLocal(index) => procedure.locals[index].scope.end = offset,
                Jump::OfInstruction(index) => {
                    let label = self.code[index].2.operands.last_mut();
                    label.into_iter().for_each(|label| *label = offset as i32);
                }
            }
        }
        let needed = |(_, _, instruction): &(_, _, Instruction)| match *instruction.operands {
            [_, size] if instruction.op == Op::AssertNargsEeLocals => {
                instruction.slots_named().max(size as usize)
            }
            _ => instruction.slots_named(),
        };
        let needed = || self.code[first..].iter().map(needed).max();
        procedure.frame_size = frame_size.or_else(needed).unwrap_or(0);
        self.unit.procedures.push(procedure);
        Ok(())
    }

    fn jump(&mut self, line: &mut Tokens<'a>, jump: Jump) -> Parsed<()> {
        self.jumps.push((*line, jump));
        line.word(Some).map_or_else(|| line.expected("a label"), |_| Ok(()))
    }

    fn instruction(&mut self, line: &mut Tokens<'a>) -> Parsed<()> {
        let (start, offset) = (*line, self.unit.code.len());
        let named = |word| Op::ALL.iter().copied().find(|op| op.describe().name == word);
        let op = line.word(named).ok_or_else(|| line.mistake("There is no such instruction"))?;
        if op == Op::Wide {
            return Err(start.mistake("The assembler adds `wide` where it is needed"));
        }
        let mut operands = Vec::new();
        for &(name, kind) in op.describe().operands {
            if kind == Operand::Srcs {
                operands.extend(std::iter::from_fn(|| slot(line)));
            } else if line.is_empty() || line.starts_with("@") {
                return line.expected(&format!("the operand `{name}`"));
            } else {
                operands.push(self.operand(line, op, kind)?);
            }
        }
        self.unit.positions.extend(position(line)?.map(|position| (offset as u32, position)));
        encode(&mut self.unit.code, op, &operands);
        self.code.push((start, offset, Instruction { op, operands }));
        Ok(())
    }

    fn operand(&mut self, line: &mut Tokens<'a>, op: Op, kind: Operand) -> Parsed<i32> {
        let before = *line;
        let (value, expected) = match kind {
            Operand::Dst | Operand::Src | Operand::Srcs | Operand::Slot => {
                (slot(line), "a slot, such as r1")
            }
            Operand::Count => (line.word(count), "a count"),
            Operand::Byte | Operand::Int => {
                (line.word(|word| word.parse().ok()), "a 32-bit integer")
            }
            Operand::Flag => (line.word(|word| index_of(word, ["#f", "#t"])), "#t or #f"),
            Operand::Special => {
                let special = line.datum(0).ok().map(|datum| datum.to_string()).unwrap_or_default();
                (
                    index_of(&special, Special::ALL.iter().map(|it| it.name())),
                    "#f, #t, () or their kind",
                )
            }
            Operand::Type => {
                (line.word(|word| index_of(word, Type::ALL.iter().map(|it| it.name()))), "a type")
            }
            Operand::Label => {
                return self.jump(line, Jump::OfInstruction(self.code.len())).map(|()| 0);
            }
            Operand::Entry => return self.title(line).map(|index| index as i32),
            Operand::Cell => return self.cell(line, op),
        };
        value.map_or_else(|| before.expected(expected), Ok)
    }

    fn title(&self, line: &mut Tokens) -> Parsed<u32> {
        let unknown = line.mistake("This unit has no such procedure");
        self.titles.get(&line.name()?).map(|&index| index as u32).ok_or(unknown)
    }

    fn cell(&mut self, line: &mut Tokens, op: Op) -> Parsed<i32> {
        let unknown = line.mistake("Nothing before this has this mark");
        let mut mark =
            |end| line.word(|word| word.strip_prefix('#')?.strip_suffix(end)?.parse().ok());
        if let Some(mark) = mark('#') {
            return self.marks.get(&mark).copied().ok_or(unknown);
        }
        self.marks.extend(mark('=').map(|mark| (mark, self.cells.len() as i32)));
        let variable = if op == Op::Define { Static::Definition } else { Static::Variable };
        let (mut inner, is_quoted) = (*line, line.skip("'"));
        let cell = if inner.skip("(") && !inner.starts_with(")") {
            let cell = if inner.keyword("closure") {
                Static::Closure(self.title(&mut inner)?)
            } else if inner.keyword("keywords") {
                let names = std::iter::from_fn(|| inner.name().ok());
                Static::Keywords(names.collect())
            } else {
                variable(module(&mut inner)?, inner.name()?)
            };
            inner.require(")")?;
            *line = inner;
            cell
        } else {
            match line.datum(0)? {
                Datum::Symbol(name) if !is_quoted => variable(ModuleRef::Current, name),
                datum => Static::Datum(datum),
            }
        };
        self.cells.push(cell);
        Ok(self.cells.len() as i32 - 1)
    }
}

fn index_of<'a>(word: &str, names: impl IntoIterator<Item = &'a str>) -> Option<i32> {
    names.into_iter().position(|name| name == word).map(|index| index as i32)
}

fn count(word: &str) -> Option<i32> {
    word.parse().ok().filter(|&count| count >= 0)
}

fn slot(line: &mut Tokens) -> Option<i32> {
    line.word(|word| count(word.strip_prefix('r')?))
}

fn module(line: &mut Tokens) -> Parsed<ModuleRef> {
    let is_whole = line.keyword("@@");
    if !is_whole && !line.keyword("@") {
        return line.expected("`@`, `@@`, `closure` or `keywords`. A list needs a quote before it");
    }
    line.require("(")?;
    line.until_close(Tokens::name).map(if is_whole { ModuleRef::Whole } else { ModuleRef::Exports })
}

fn position(line: &mut Tokens) -> Parsed<Option<Position>> {
    let parse = |word: &str| {
        let numbers = word.split(':').map(|part| part.parse().ok()).collect::<Option<Vec<u32>>>();
        match numbers?[..] {
            [line, column] => Some(Position { file: 0, line, column }),
            [file, line, column] => Some(Position { file, line, column }),
            _ => None,
        }
    };
    let position = line.skip("@").then(|| line.word(parse));
    position.map(|found| found.map_or_else(|| line.expected("LINE:COLUMN"), Ok)).transpose()
}

/// The procedure without its code, and the size of its frame if that is given.
fn procedure_header(mut line: Tokens) -> Parsed<(Procedure, Option<usize>)> {
    line.keyword("procedure");
    let title = line.name()?;
    let name = title.rsplit_once('#').map_or(&*title, |(name, _)| name);
    let mut procedure = Procedure { name: Some(name.into()), ..Procedure::default() };
    while line.skip("(") {
        procedure.arities.push(arity(&mut line)?);
    }
    let frame_size = line.keyword("frame").then(|| line.number::<u32>("a size")).transpose()?;
    procedure.position = position(&mut line)?.unwrap_or_default();
    finish(line).map(|()| (procedure, frame_size.map(|size| size as usize)))
}

fn arity(line: &mut Tokens) -> Parsed<Arity> {
    let (mut groups, mut group, mut allows_other_keys) = (<[Vec<_>; 4]>::default(), 0, false);
    line.until_close(|line| {
        if let Some(next) = line.word(|word| index_of(word, ["#:optional", "#:key", "#:rest"])) {
            group = next as usize + 1;
        } else if line.keyword("#:allow-other-keys") {
            allows_other_keys = true;
        } else {
            groups[group].push(line.name()?.into());
        }
        Ok(())
    })?;
    let [required, optional, keywords, mut rest] = groups;
    Ok(Arity { required, optional, keywords, allows_other_keys, rest: rest.pop() })
}

fn local(line: &mut Tokens, start: usize) -> Parsed<Local> {
    let name = line.name()?.into();
    let home = match slot(line) {
        Some(slot) => Home::Slot(slot as u32),
        None if line.keyword("free") => Home::Free(line.number("an index")?),
        None => return line.expected("a slot, or `free` and an index"),
    };
    Ok(Local { name, home, is_boxed: line.keyword("boxed"), scope: start..start })
}
