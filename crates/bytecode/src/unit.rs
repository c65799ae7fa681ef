//! A unit of compiled code, with its constants and side tables.

use std::ops::Range;
use std::sync::Arc;

use crate::Special;

/// The words before each procedure, zero in a unit, in which the VM keeps its own notes.
pub const HEADER_WORDS: usize = 4;
/// The most slots that a frame may have, with its arguments or returned values.
pub const MAX_SLOTS: usize = 1 << 24;

/// The index of a value that the front end supplies when the unit is loaded.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Literal(pub u32);

/// What one word of a unit's static data starts out as.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Cell {
    Special(Special),
    Integer(i64),
    /// The bits of a double.
    Float(u64),
    Char(char),
    Literal(Literal),
    List(Vec<Literal>),
    /// A closure with no free variables, of the procedure with this index.
    Closure(u32),
    /// A top-level variable, which is looked up on first use.
    Variable {
        module: Literal,
        name: Literal,
    },
    /// The same for `define!`, which never uses an imported variable.
    Definition {
        module: Literal,
        name: Literal,
    },
}

/// A place in source text. Lines and columns count from 1; line 0 means that it is not known.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub struct Position {
    /// An index into [`Unit::files`].
    pub file: u32,
    pub line: u32,
    pub column: u32,
}

impl Position {
    pub fn is_known(self) -> bool {
        self.line != 0
    }
}

/// The parameters of one clause of a procedure, by name.
#[derive(Clone, Default, Debug)]
pub struct Arity {
    pub required: Vec<Box<str>>,
    pub optional: Vec<Box<str>>,
    pub keywords: Vec<Box<str>>,
    pub allows_other_keys: bool,
    pub rest: Option<Box<str>>,
}

/// Where a variable is kept.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Home {
    Slot(u32),
    /// A free variable of the closure in slot 0.
    Free(u32),
}

impl Home {
    /// The slot through which the variable is reached.
    pub fn slot(self) -> usize {
        match self {
            Home::Slot(slot) => slot as usize,
            Home::Free(_) => 0,
        }
    }
}

/// A variable's name, for people. Nothing checks it against the code, so trust none of it.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Local {
    pub name: Box<str>,
    pub home: Home,
    pub is_boxed: bool,
    /// The instructions at which it is in scope, as offsets in the unit's code.
    pub scope: Range<usize>,
}

#[derive(Clone, Default, Debug)]
pub struct Procedure {
    pub name: Option<Box<str>>,
    pub documentation: Option<Box<str>>,
    pub arities: Vec<Arity>,
    pub position: Position,
    /// Its instructions. The first is its entry, at an even offset after its header.
    pub code: Range<usize>,
    /// The slots that its instructions name.
    pub frame_size: usize,
    pub locals: Vec<Local>,
}

#[derive(Clone, Default, Debug)]
pub struct Unit {
    pub code: Vec<u32>,
    pub cells: Vec<Cell>,
    /// In the order of their code. The first, which takes no arguments, runs the unit.
    pub procedures: Vec<Procedure>,
    /// Each position holds from its offset up to the next one.
    pub positions: Vec<(u32, Position)>,
    pub files: Vec<Arc<str>>,
    /// Whether each local is live throughout its scope. That trusts the table, so only the compiler
    /// sets this, and no file stores it.
    pub keeps_locals: bool,
    /// Whether it is part of a language's own library. No file stores this.
    pub is_built_in: bool,
}

impl Unit {
    /// The index of the procedure that contains `offset`.
    pub fn procedure_at(&self, offset: usize) -> usize {
        self.procedures
            .partition_point(|procedure| procedure.code.start <= offset)
            .saturating_sub(1)
    }

    /// The variables that are live throughout their scopes.
    pub fn kept_locals<'a>(&self, procedure: &'a Procedure) -> &'a [Local] {
        if self.keeps_locals { &procedure.locals } else { &[] }
    }

    pub fn position_at(&self, offset: usize) -> Position {
        let after = self.positions.partition_point(|&(start, _)| start as usize <= offset);
        after.checked_sub(1).map(|index| self.positions[index].1).unwrap_or_default()
    }
}
