//! FASL 0.16: a list of steps, each of which makes an object or has an effect.

mod arrays;
mod link;
mod load;
mod needs;
pub mod wire;

pub use self::load::Loader;
pub use self::wire::is_fasl;

/// The attribute that says that the next module is for the old version of the machine.
pub const OLD_MACHINE: &[u8] = b"machine-2022";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Field {
    Object,
    /// An unsigned number of this many bytes.
    Number(usize),
    Signed64,
    /// Bytes, after a count that is this wide.
    Bytes(usize),
    /// Objects, after a count that is this wide of groups of this many.
    Objects(usize, usize),
    /// As many objects as the array in the field before has elements.
    Elements,
    /// A signed count, and that many words.
    Words,
    /// An element type, a packing, a rank, the dimensions and the packed elements.
    Array,
}

pub struct Description {
    pub code: u8,
    pub name: &'static str,
    pub makes_object: bool,
    pub fields: &'static [Field],
}

const fn makes(code: u8, name: &'static str, fields: &'static [Field]) -> Description {
    Description { code, name, makes_object: true, fields }
}

const fn does(code: u8, name: &'static str, fields: &'static [Field]) -> Description {
    Description { code, name, makes_object: false, fields }
}

use Field::{Array, Bytes, Elements, Number, Object as X, Objects, Signed64, Words};

pub static STEPS: &[Description] = &[
    makes(65, "nil", &[]),
    makes(66, "t", &[]),
    makes(67, "ratio", &[X, X]),
    makes(68, "complex", &[X, X]),
    makes(69, "cons", &[]),
    does(70, "initialize-cons", &[X, X, X]),
    makes(72, "base-string", &[Bytes(2)]),
    makes(73, "utf8-string", &[Bytes(2)]),
    makes(74, "make-array", &[Array]),
    does(75, "initialize-array", &[X, Elements]),
    makes(76, "make-hash-table", &[Number(1), Number(2)]),
    does(77, "initialize-hash-table", &[X, Objects(4, 2)]),
    makes(78, "make-sb64", &[Signed64]),
    makes(79, "find-package", &[X]),
    makes(80, "make-bignum", &[Words]),
    makes(81, "make-symbol", &[X]),
    makes(82, "intern", &[X, X]),
    makes(83, "make-character", &[Number(4)]),
    makes(85, "make-pathname", &[X; 6]),
    makes(87, "make-bytecode-function", &[Number(4), Number(4), Number(2), Number(2), X]),
    makes(88, "make-bytecode-module", &[Bytes(4)]),
    does(89, "setf-literals", &[X, Objects(2, 1)]),
    makes(90, "make-binary32", &[Number(4)]),
    makes(91, "make-binary64", &[Number(8)]),
    makes(92, "make-binary80", &[Number(2), Number(8)]),
    makes(93, "funcall-create", &[X, Objects(2, 1)]),
    does(94, "funcall-initialize", &[X, Objects(2, 1)]),
    makes(95, "fdefinition", &[X]),
    makes(96, "fcell", &[X]),
    makes(97, "vcell", &[X]),
    makes(98, "find-class", &[X]),
    does(99, "init-object-array", &[Number(8)]),
    makes(100, "environment", &[]),
    makes(101, "symbol-value", &[X]),
    makes(102, "make-binary16", &[Number(2)]),
    makes(103, "make-binary128", &[Number(8), Number(8)]),
    does(255, "attribute", &[X, Bytes(4)]),
];

#[derive(Clone, PartialEq, Eq)]
pub enum Operand {
    /// Objects are numbered through the whole file, though its units each start again.
    Object(usize),
    Number(i128),
    Bytes(Vec<u8>),
}

pub struct Step {
    pub description: &'static Description,
    pub operands: Vec<Operand>,
}

impl Step {
    pub fn name(&self) -> &'static str {
        self.description.name
    }

    pub fn objects(&self) -> Vec<usize> {
        let object =
            |it: &Operand| if let Operand::Object(index) = *it { Some(index) } else { None };
        self.operands.iter().filter_map(object).collect()
    }

    pub fn numbers(&self) -> Vec<i128> {
        let number = |it: &Operand| if let Operand::Number(n) = *it { Some(n) } else { None };
        self.operands.iter().filter_map(number).collect()
    }

    pub fn bytes(&self) -> &[u8] {
        if let Some(Operand::Bytes(bytes)) = self.operands.last() { bytes } else { &[] }
    }
}

#[derive(Default)]
pub struct Fasl {
    pub steps: Vec<Step>,
    /// For each object, the index of the step that makes it.
    pub makers: Vec<usize>,
}

impl Fasl {
    /// Adds a step, and returns the number that its object has, if it makes one.
    pub fn push(&mut self, step: Step) -> usize {
        let number = self.makers.len();
        self.makers.extend(step.description.makes_object.then_some(self.steps.len()));
        self.steps.push(step);
        number
    }

    pub fn maker(&self, object: usize) -> &Step {
        &self.steps[self.makers[object]]
    }

    /// The name of the attribute that `step` is, if it is one.
    pub fn attribute(&self, step: &Step) -> Option<&[u8]> {
        (step.name() == "attribute").then(|| self.maker(step.objects()[0]).bytes())
    }
}
