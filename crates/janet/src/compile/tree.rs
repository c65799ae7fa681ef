//! A form once its macros are expanded and its names resolved.

use crate::machine::{Definition, Opcode};
use crate::parse::Position;

/// A value in the compiler's keeping, which stays good while macros run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Form(pub usize);

/// An index into the compiler's variables.
pub type VariableId = usize;

#[derive(Default)]
pub struct Variable {
    /// `None` for one that the compiler made for itself.
    pub name: Option<Box<str>>,
    pub position: Option<Position>,
    pub is_mutable: bool,
    /// Whether to warn if it is never used.
    pub expects_use: bool,
    pub is_captured: bool,
    pub uses: usize,
    /// How many functions are around it.
    pub depth: usize,
}

pub struct Expression {
    pub node: Node,
    pub position: Option<Position>,
}

impl Expression {
    /// The part that gives it its value, inside any sequences and scopes.
    pub fn ending(&self) -> &Node {
        let mut node = &self.node;
        loop {
            node = match node {
                Node::Sequence(steps) if let Some(last) = steps.last() => &last.node,
                Node::Scope(body) => &body.node,
                _ => return node,
            }
        }
    }
}

pub struct Argument {
    pub value: Expression,
    pub is_spliced: bool,
}

pub enum Node {
    Constant(Form),
    Local(VariableId),
    /// The first item of an array.
    Global(Form),
    /// The function that this is in.
    Itself,
    /// Binds a variable until the end of the innermost `Scope`.
    Define(VariableId, Box<Expression>),
    /// Binds a variable to each operand of a call. It has no value.
    DefineOperands(Vec<(VariableId, Expression)>),
    Assign(VariableId, Box<Expression>),
    AssignGlobal(Form, Box<Expression>),
    Sequence(Vec<Expression>),
    Scope(Box<Expression>),
    If(Box<[Expression; 3]>),
    /// A test and a body. If closures capture its variables it is a function, so that each
    /// iteration has its own.
    While {
        parts: Box<[Expression; 2]>,
        is_function: bool,
    },
    /// Leaves the innermost loop or function.
    Break(Box<Expression>),
    Function(Box<Function>),
    Call(Box<Expression>, Vec<Argument>),
    Construct(Opcode, Vec<Argument>),
    /// An instruction that reads these operands. It may end in an immediate one.
    Operation(Opcode, Vec<Expression>, Option<i32>),
    /// Puts a value at a key of a collection. The result is the operand with this index.
    Put(Box<[Expression; 3]>, usize),
}

pub struct Function {
    /// Its name and its arity.
    pub signature: Definition,
    pub parameters: Vec<VariableId>,
    pub body: Expression,
}
