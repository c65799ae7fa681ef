//! Where the form that is being compiled came from.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tercet_bytecode::Position;
use tercet_vm::{Error, Location, Root, Value, Vm};

#[derive(Default)]
pub struct Origin {
    /// Only the library's code has none.
    pub(super) file: Option<Arc<str>>,
    pub(super) start: Position,
    pub(super) is_for_debugging: bool,
    places: Vec<(Root, Position)>,
    /// The places by address, as of this many collections.
    index: RefCell<(Option<u64>, FxHashMap<Value, Position>)>,
}

impl Origin {
    pub fn library() -> Origin {
        Origin::default()
    }

    /// For a form that a program has made.
    pub fn made() -> Origin {
        Origin { file: Some("<eval>".into()), ..Origin::default() }
    }

    /// For a form that starts at `start`, and whose lists are at `places`.
    pub fn text(file: &str, start: Position, places: Vec<(Root, Position)>) -> Origin {
        Origin { file: Some(file.into()), start, places, ..Origin::default() }
    }

    pub fn for_debugging(self, is_for_debugging: bool) -> Origin {
        Origin { is_for_debugging, ..self }
    }

    pub(super) fn position_of(&self, vm: &Vm, form: Value) -> Option<Position> {
        if self.places.is_empty() {
            return None;
        }
        let (counted, index) = &mut *self.index.borrow_mut();
        let collections =
            Some(vm.statistics().minor_collections + vm.statistics().major_collections);
        if std::mem::replace(counted, collections) != collections {
            *index = self.places.iter().map(|(list, position)| (list.get(), *position)).collect();
        }
        index.get(&form).copied()
    }

    pub(super) fn location(&self, Position { line, column, .. }: Position) -> Option<Location> {
        Some(Location { file: self.file.clone().filter(|_| line > 0)?, line, column })
    }

    pub(super) fn locate(&self, error: Error, position: Position) -> Error {
        self.location(position).into_iter().fold(error, Error::at)
    }
}
