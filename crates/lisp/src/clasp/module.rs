//! A module: the code of some functions, and what is known of their literals before any is made.

use super::instruction::{Instruction, Version};

#[derive(Clone, Default)]
pub struct Template {
    pub entry: usize,
    pub locals: usize,
    pub captures: usize,
    /// The objects that are its name and its documentation.
    pub name: Option<usize>,
    pub documentation: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Constant,
    FunctionCell,
    VariableCell,
    Environment,
    /// A template of this module, by its index.
    Template(usize),
}

#[derive(Default)]
pub struct Module {
    pub version: Version,
    pub code: Vec<u8>,
    pub templates: Vec<Template>,
    /// Each with its index among the objects of its file.
    pub literals: Vec<(usize, Kind)>,
}

/// What is wrong with a module, and at which offset.
pub struct Invalid(pub usize, pub String);

impl Module {
    pub fn instructions(&self) -> Result<Vec<Instruction>, Invalid> {
        let (mut all, mut offset) = (Vec::new(), 0);
        while offset < self.code.len() {
            let decoded = Instruction::decode(&self.code, offset, self.version);
            all.push(decoded.map_err(|cause| Invalid(offset, cause))?);
            offset = all[all.len() - 1].end;
        }
        Ok(all)
    }
}
