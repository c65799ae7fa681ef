//! What a bytecode file holds: units that stand alone, in the order that they run.

use std::collections::HashMap;

use crate::encoding::encode;
use crate::{Cell, Literal, Operand, Position, Special, Unit, instructions};

/// How deeply a [`Datum`] may nest.
pub const MAX_DATUM_DEPTH: usize = 200;

/// A constant. Each one that has an identity is a new object when its unit is loaded.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Datum {
    Special(Special),
    Integer(i64),
    /// The bits of a double.
    Float(u64),
    Char(char),
    Symbol(String),
    Keyword(String),
    String(String),
    Bytes(Vec<u8>),
    /// At least one item, then the last cdr.
    List(Vec<Datum>, Box<Datum>),
    Vector(Vec<Datum>),
    /// Whatever the language's reader makes of this text.
    Notation(String),
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum ModuleRef {
    /// The module that is current when the unit is loaded.
    Current,
    Exports(Vec<String>),
    Whole(Vec<String>),
}

/// A [`Cell`] with its literals filled in.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Static {
    Datum(Datum),
    Keywords(Vec<String>),
    Closure(u32),
    Variable(ModuleRef, String),
    Definition(ModuleRef, String),
}

impl Static {
    /// Whether two cells with these contents can be told apart.
    pub fn has_identity(&self) -> bool {
        use Datum::*;
        matches!(self, Static::Datum(String(_) | Bytes(_) | List(..) | Vector(_) | Notation(_)))
    }
}

/// What a front end must make a value of, for one [`Literal`].
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Wanted {
    Datum(Datum),
    Module(ModuleRef),
}

/// A unit that needs nothing from the process that made it.
#[derive(Clone, Default, Debug)]
pub struct StoredUnit {
    pub unit: Unit,
    pub literals: Vec<Wanted>,
}

/// Text that the language evaluates when the step is reached.
#[derive(Clone, Debug)]
pub struct Source {
    pub file: String,
    /// The line of the file that the text starts on.
    pub line: u32,
    pub text: String,
    /// How many of the next steps are the body of what the text declares, and run when it says.
    pub body: u32,
}

#[derive(Clone, Debug)]
pub enum Step {
    Unit(StoredUnit),
    Source(Source),
}

/// What one source file became.
#[derive(Clone, Default, Debug)]
pub struct Part {
    pub name: String,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub struct Archive {
    pub language: String,
    pub program: Vec<Step>,
    /// Modules and files that the program may ask for.
    pub parts: Vec<Part>,
}

impl StoredUnit {
    /// `unit`, whose cell `i` is `cells[i]`, in the one form that its listing assembles to. Its
    /// code must be well formed.
    pub fn new(unit: Unit, cells: &[Static]) -> StoredUnit {
        let (old, code) = (unit.code, Vec::new());
        let unit = Unit { code, cells: Vec::new(), ..unit };
        let mut stored = StoredUnit { unit, literals: Vec::new() };
        let (mut renumbered, mut procedures) = (HashMap::new(), Vec::new());
        for mut procedure in std::mem::take(&mut stored.unit.procedures) {
            stored.unit.code.resize(procedure.code.start, 0);
            for (_, mut instruction) in instructions(&old, procedure.code.clone()) {
                let place = instruction.fields().position(|(kind, _)| kind == Operand::Cell);
                if let Some(index) = place.map(|place| &mut instruction.operands[place]) {
                    let cell = &cells[*index as usize];
                    let key = if cell.has_identity() { Err(*index) } else { Ok(cell) };
                    *index = *renumbered.entry(key).or_insert_with(|| stored.push(cell.clone()));
                }
                encode(&mut stored.unit.code, instruction.op, &instruction.operands);
            }
            procedure.name.take_if(|name| name.is_empty());
            procedure.locals.retain(|local| !local.scope.is_empty());
            procedure.locals.sort_by_key(|local| local.scope.start);
            procedures.push(procedure);
        }
        let starts = procedures.iter_mut().map(|procedure| &mut procedure.position);
        let positions = starts.chain(stored.unit.positions.iter_mut().map(|entry| &mut entry.1));
        positions.filter(|at| !at.is_known()).for_each(|at| *at = Position::default());
        if stored.unit.positions.first().is_some_and(|first| !first.1.is_known()) {
            stored.unit.positions.remove(0);
        }
        stored.unit.procedures = procedures;
        stored
    }

    /// Adds a cell, and returns its index.
    pub(crate) fn push(&mut self, contents: Static) -> i32 {
        let mut literal = |wanted| {
            self.literals.push(wanted);
            Literal(self.literals.len() as u32 - 1)
        };
        let mut place = |module, name| {
            (literal(Wanted::Module(module)), literal(Wanted::Datum(Datum::Symbol(name))))
        };
        let cell = match contents {
            Static::Datum(Datum::Special(special)) => Cell::Special(special),
            Static::Datum(Datum::Integer(n)) => Cell::Integer(n),
            Static::Datum(Datum::Float(bits)) => Cell::Float(bits),
            Static::Datum(Datum::Char(c)) => Cell::Char(c),
            Static::Closure(index) => Cell::Closure(index),
            Static::Variable(module, name) => {
                let (module, name) = place(module, name);
                Cell::Variable { module, name }
            }
            Static::Definition(module, name) => {
                let (module, name) = place(module, name);
                Cell::Definition { module, name }
            }
            Static::Datum(datum) => Cell::Literal(literal(Wanted::Datum(datum))),
            Static::Keywords(names) => Cell::List(
                names.into_iter().map(Datum::Keyword).map(Wanted::Datum).map(literal).collect(),
            ),
        };
        self.unit.cells.push(cell);
        self.unit.cells.len() as i32 - 1
    }

    /// The names that the unit defines in the current module.
    pub fn definitions(&self) -> impl Iterator<Item = &str> {
        self.unit.cells.iter().filter_map(|cell| {
            let Cell::Definition { module, name } = cell else { return None };
            match [module, name].map(|literal| &self.literals[literal.0 as usize]) {
                [Wanted::Module(ModuleRef::Current), Wanted::Datum(Datum::Symbol(name))] => {
                    Some(&**name)
                }
                _ => None,
            }
        })
    }

    pub fn cells(&self) -> Vec<Static> {
        let wanted = |literal: Literal| Some(self.literals[literal.0 as usize].clone());
        let cells = self.unit.cells.iter().map(|cell| Static::of(cell, &mut { wanted }));
        cells.collect::<Option<_>>().expect("`push` made the cells")
    }
}

impl Static {
    /// What `cell` holds, if `wanted` can describe each of its literals.
    pub fn of(cell: &Cell, wanted: &mut dyn FnMut(Literal) -> Option<Wanted>) -> Option<Static> {
        let mut place = |module, name| match (wanted(module)?, wanted(name)?) {
            (Wanted::Module(module), Wanted::Datum(Datum::Symbol(name))) => Some((module, name)),
            _ => None,
        };
        Some(match *cell {
            Cell::Special(special) => Static::Datum(Datum::Special(special)),
            Cell::Integer(n) => Static::Datum(Datum::Integer(n)),
            Cell::Float(bits) => Static::Datum(Datum::Float(bits)),
            Cell::Char(c) => Static::Datum(Datum::Char(c)),
            Cell::Closure(index) => Static::Closure(index),
            Cell::Variable { module, name } => {
                place(module, name).map(|(module, name)| Static::Variable(module, name))?
            }
            Cell::Definition { module, name } => {
                place(module, name).map(|(module, name)| Static::Definition(module, name))?
            }
            Cell::Literal(literal) => match wanted(literal)? {
                Wanted::Datum(datum) => Static::Datum(datum),
                Wanted::Module(_) => return None,
            },
            Cell::List(ref items) => {
                let name = |&item| match wanted(item)? {
                    Wanted::Datum(Datum::Keyword(name)) => Some(name),
                    _ => None,
                };
                Static::Keywords(items.iter().map(name).collect::<Option<_>>()?)
            }
        })
    }
}
