//! The reader.

use tercet_bytecode::Position;
use tercet_vm::{Error, Result, Root, Value, Vm};

pub struct Source;

pub struct Datum {
    pub form: Root,
    pub start: Position,
    pub places: Vec<(Root, Position)>,
}

impl Source {
    pub fn new(_file: &str, _text: &str) -> Source {
        Source
    }

    pub fn next(&mut self, _vm: &mut Vm) -> Result<Option<Datum>> {
        Err(Error::misc("There is no reader yet", &[]))
    }
}

pub fn built_in(_vm: &mut Vm, _text: &str) -> Result<Value> {
    Err(Error::misc("There is no reader yet", &[]))
}
