//! The disassembler.

use std::collections::{BTreeSet, HashMap};
use std::fmt::{self, Write};

use super::data::{name, names, spaced, variable};
use super::tokens::quoted;
use crate::{
    Archive, Arity, Datum, Home, Local, Operand, Position, Source, Special, Static, Step,
    StoredUnit, Type, Unit, instructions,
};

impl Archive {
    /// The text that assembles to this archive, whose units must have been verified.
    pub fn listing(&self) -> String {
        let mut out = format!("language {}\n", name(&self.language));
        let parts = self.parts.iter().map(|part| (Some(&part.name), &part.steps));
        for (name, steps) in [(None, &self.program)].into_iter().chain(parts) {
            out.extend(name.map(|name| format!("\npart {}\n", quoted(name, '"'))));
            for step in steps {
                match step {
                    Step::Unit(stored) => unit(stored, &mut out),
                    Step::Source(text) => source(text, &mut out),
                }
                .expect("a string takes any text");
            }
        }
        out
    }
}

/// The listing of one procedure, in which `cell` gives the text for the cell with each index.
pub fn disassemble_procedure(
    unit: &Unit,
    index: usize,
    cell: &mut dyn FnMut(usize) -> String,
) -> String {
    let mut out = String::new();
    let mut listing = Listing { unit, titles: &titles(unit), cell, out: &mut out };
    listing.procedure(index).expect("a string takes any text");
    out
}

fn source(Source { file, line, text, body }: &Source, out: &mut String) -> fmt::Result {
    write!(out, "\nsource {} {line}", quoted(file, '"'))?;
    if *body > 0 {
        write!(out, " body {body}")?;
    }
    text.split('\n').try_for_each(|line| write!(out, "\n    text {}", quoted(line, '"')))?;
    writeln!(out)
}

fn unit(stored: &StoredUnit, out: &mut String) -> fmt::Result {
    let (unit, cells, titles) = (&stored.unit, stored.cells(), &titles(&stored.unit));
    let files = unit.files.iter().map(|file| quoted(file, '"'));
    writeln!(out, "\n{}", spaced(["unit".to_owned()].into_iter().chain(files)))?;

    let mut uses = vec![0; cells.len()];
    let code = unit.procedures.iter().flat_map(|it| instructions(&unit.code, it.code.clone()));
    code.for_each(|(_, it)| it.operands_of(Operand::Cell).for_each(|index| uses[index] += 1));
    let mut is_shown = vec![false; cells.len()];
    let cell = &mut |index: usize| {
        let cell = &cells[index];
        match cell.has_identity() && uses[index] > 1 {
            true if std::mem::replace(&mut is_shown[index], true) => format!("#{index}#"),
            true => format!("#{index}= {}", contents(cell, titles)),
            false => contents(cell, titles),
        }
    };
    let mut listing = Listing { unit, titles, cell, out };
    (0..unit.procedures.len()).try_for_each(|index| listing.procedure(index))
}

fn contents(cell: &Static, titles: &[String]) -> String {
    match cell {
        Static::Datum(datum @ (Datum::Symbol(_) | Datum::List(..))) => format!("'{datum}"),
        Static::Datum(datum) => datum.to_string(),
        Static::Keywords(keywords) => format!("(keywords {})", names(keywords)),
        Static::Closure(index) => format!("(closure {})", titles[*index as usize]),
        Static::Variable(module, name) | Static::Definition(module, name) => variable(module, name),
    }
}

/// For each procedure, its name, with its index if the name would not tell it from the others.
fn titles(unit: &Unit) -> Vec<String> {
    let own = || unit.procedures.iter().map(|procedure| procedure.name.as_deref().unwrap_or(""));
    let mut counts = HashMap::<&str, usize>::new();
    own().for_each(|text| *counts.entry(text).or_default() += 1);
    let title = |(index, text): (usize, &str)| match text {
        "" => format!("#{index}"),
        _ if counts[text] > 1 || text.contains('#') => name(&format!("{text}#{index}")),
        _ => name(text),
    };
    own().enumerate().map(title).collect()
}

struct Listing<'a> {
    unit: &'a Unit,
    titles: &'a [String],
    cell: &'a mut dyn FnMut(usize) -> String,
    out: &'a mut String,
}

impl Listing<'_> {
    fn procedure(&mut self, index: usize) -> fmt::Result {
        let (unit, procedure) = (self.unit, &self.unit.procedures[index]);
        let (start, end) = (procedure.code.start, procedure.code.end);
        let mut header = vec!["procedure".to_owned(), self.titles[index].clone()];
        header.extend(procedure.arities.iter().map(arity));
        header.push(format!("frame {}", procedure.frame_size));
        self.line(&spaced(header), Some(procedure.position).filter(|at| at.is_known()))?;
        if let Some(text) = &procedure.documentation {
            writeln!(self.out, "    documentation {}", quoted(text, '"'))?;
        }

        let code: Vec<_> = instructions(&unit.code, start..end).collect();
        // Nothing has checked the table of variables, so a scope may end inside an instruction.
        let end_of = |local: &Local| {
            code.get(code.partition_point(|it| it.0 < local.scope.end)).map(|next| next.0)
        };
        let mut labels: BTreeSet<usize> = code.iter().filter_map(|it| it.1.target()).collect();
        labels.extend(procedure.locals.iter().filter_map(end_of));
        let mut locals: Vec<&Local> = procedure.locals.iter().collect();
        locals.sort_by_key(|local| local.scope.start);
        let mut locals = locals.into_iter().peekable();

        for (offset, instruction) in &code {
            if labels.contains(offset) {
                writeln!(self.out, "  L{}:", offset - start)?;
            }
            while let Some(local) = locals.next_if(|local| local.scope.start <= *offset) {
                let until = end_of(local).map(|end| format!(" until L{}", end - start));
                writeln!(self.out, "    {}{}", describe(local), until.unwrap_or_default())?;
            }
            let mut text = format!("    {}", instruction.op.describe().name);
            for (kind, value) in instruction.fields() {
                write!(text, " {}", self.operand(kind, value, start))?;
            }
            let entry = unit.positions.binary_search_by_key(offset, |entry| entry.0 as usize);
            self.line(&text, entry.ok().map(|entry| unit.positions[entry].1))?;
        }
        Ok(())
    }

    fn line(&mut self, text: &str, position: Option<Position>) -> fmt::Result {
        match position {
            None => writeln!(self.out, "{text}"),
            Some(Position { file: 0, line, column }) => {
                writeln!(self.out, "{text:<55} @{line}:{column}")
            }
            Some(Position { file, line, column }) => {
                writeln!(self.out, "{text:<55} @{file}:{line}:{column}")
            }
        }
    }

    fn operand(&mut self, kind: Operand, value: i32, start: usize) -> String {
        let index = value as usize;
        match kind {
            Operand::Dst | Operand::Src | Operand::Srcs | Operand::Slot => format!("r{value}"),
            Operand::Count | Operand::Byte | Operand::Int => value.to_string(),
            Operand::Flag => (if value == 0 { "#f" } else { "#t" }).to_owned(),
            Operand::Special => Special::ALL[index].name().to_owned(),
            Operand::Type => Type::ALL[index].name().to_owned(),
            Operand::Label => format!("L{}", index - start),
            Operand::Entry => self.titles[self.unit.procedure_at(index)].clone(),
            Operand::Cell => (self.cell)(index),
        }
    }
}

fn describe(local: &Local) -> String {
    let home = match local.home {
        Home::Slot(slot) => format!("r{slot}"),
        Home::Free(index) => format!("free {index}"),
    };
    format!("local {} {home}{}", name(&local.name), if local.is_boxed { " boxed" } else { "" })
}

fn arity(arity: &Arity) -> String {
    let groups = [
        ("", &arity.required[..]),
        ("#:optional ", &arity.optional),
        ("#:key ", &arity.keywords),
        ("#:rest ", arity.rest.as_slice()),
    ];
    let groups = groups.into_iter().filter(|group| !group.1.is_empty());
    let groups = groups.map(|(marker, parameters)| format!("{marker}{}", names(parameters)));
    let others = arity.allows_other_keys.then(|| "#:allow-other-keys".to_owned());
    format!("({})", spaced(groups.chain(others)))
}
