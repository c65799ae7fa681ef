//! The core language. Trees live in an arena, so they are shared freely and never dropped one node
//! at a time.

use std::cell::Cell;

use bumpalo::Bump;
use tercet_bytecode::{Literal, Op, Operand, Position, Special, Type};

pub(crate) use crate::variable::Visibility;
pub use crate::variable::{Var, Variable};

pub type Node<'a> = &'a Expr<'a>;

#[derive(Clone, Copy)]
pub enum Expr<'a> {
    Constant(Constant),
    Ref(Var<'a>, Position),
    Set(Var<'a>, Node<'a>),
    Global(Global, Position),
    SetGlobal(Global, Node<'a>, Position),
    Define(Global, Node<'a>),
    If(Node<'a>, Node<'a>, Node<'a>),
    /// The first for its effect, then the second.
    Then(Node<'a>, Node<'a>),
    Let(Var<'a>, Node<'a>, Node<'a>),
    /// Scheme's `letrec*`. Only front ends make these.
    Letrec(&'a [(Var<'a>, Node<'a>)], Node<'a>),
    /// Procedures that are never assigned and each need all the others. Only the compiler makes
    /// these.
    Fix(&'a [(Var<'a>, &'a Lambda<'a>)], Node<'a>),
    Lambda(&'a Lambda<'a>),
    Call(&'a Call<'a>),
    Primitive(Primitive, &'a [Node<'a>], Position),
    /// Binds the values of an expression to required parameters and a rest parameter.
    Receive(Node<'a>, &'a Clause<'a>, Position),
    /// An expression that an `Exit` may end early. The variable only names it. No jump may leave a
    /// procedure.
    Block(Var<'a>, Node<'a>),
    Exit(Var<'a>, Node<'a>),
    /// Statements that run in order, each with a name that a `Go` may jump to.
    Statements(&'a [(Var<'a>, Node<'a>)]),
    Go(Var<'a>),
    /// A node that the front end may still replace. The compiler sees only what it holds.
    Undecided(&'a Cell<Node<'a>>),
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Constant {
    Special(Special),
    /// One that fits in a fixnum.
    Integer(i64),
    Float(f64),
    Char(char),
    /// An object for which `equal?` is `eq?`, such as a symbol. Each has one index.
    Unique(Literal),
    /// Any other object.
    Object(Literal),
}

impl Constant {
    pub const FALSE: Constant = Constant::Special(Special::False);
    pub const TRUE: Constant = Constant::Special(Special::True);
    pub const UNSPECIFIED: Constant = Constant::Special(Special::Unspecified);

    pub fn is_true(self) -> bool {
        !matches!(self, Constant::Special(Special::False | Special::Nil))
    }
}

/// A top-level variable, to be looked up in a module when it is first used.
#[derive(Clone, Copy, Debug)]
pub struct Global {
    pub module: Literal,
    pub name: Literal,
}

/// An inlined instruction: one that computes a value, has an effect, or is a `br-if-` test. Its
/// arguments are its `Src` operands.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Primitive {
    pub op: Op,
    /// The operand of `br-if-type`.
    pub kind: Option<Type>,
}

impl From<Op> for Primitive {
    fn from(op: Op) -> Primitive {
        Primitive { op, kind: None }
    }
}

impl From<Type> for Primitive {
    fn from(kind: Type) -> Primitive {
        Primitive { op: Op::BrIfType, kind: Some(kind) }
    }
}

impl Primitive {
    fn has(self, wanted: Operand) -> bool {
        self.op.describe().operands.iter().any(|&(_, kind)| kind == wanted)
    }

    pub(crate) fn is_test(self) -> bool {
        self.has(Operand::Label)
    }

    pub(crate) fn is_effect(self) -> bool {
        !self.has(Operand::Dst) && !self.is_test()
    }

    /// Whether it can neither fail nor change anything.
    pub(crate) fn is_harmless(self) -> bool {
        use Op::*;
        matches!(
            self.op,
            Cons | List | Vector | BrIfNull | BrIfPair | BrIfType | BrIfInstance | BrIfEq | BrIfEqv
        )
    }

    /// Whether it takes `count` arguments.
    pub fn accepts(self, count: usize) -> bool {
        let fixed =
            self.op.describe().operands.iter().filter(|&&(_, kind)| kind == Operand::Src).count();
        count == fixed || count > fixed && self.has(Operand::Srcs)
    }
}

#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub callee: Node<'a>,
    pub arguments: &'a [Node<'a>],
    pub position: Position,
    pub hint: Hint,
}

/// What a front end knows about a callee.
#[derive(Clone, Copy, Debug)]
pub enum Hint {
    None,
    /// It raises an error, or may do so and calls nothing. A call in tail position keeps its frame
    /// for the backtrace.
    Raises,
    Values,
    CallWithValues,
    /// It is `call-with-prompt`, and `escape` does the same without making a continuation.
    CallWithPrompt {
        escape: Global,
    },
}

#[derive(Clone)]
pub struct Lambda<'a> {
    pub name: Option<&'a str>,
    pub documentation: Option<&'a str>,
    pub position: Position,
    /// A call runs the first that accepts its arguments.
    pub clauses: &'a [Clause<'a>],
    pub(crate) free: Cell<&'a [Var<'a>]>,
}

impl<'a> Lambda<'a> {
    /// The only clause, if it has only required parameters.
    pub(crate) fn plain(&self) -> Option<&'a Clause<'a>> {
        match self.clauses {
            [clause] if clause.is_plain() => Some(clause),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Clause<'a> {
    pub required: &'a [Var<'a>],
    pub optional: &'a [Defaulted<'a>],
    pub rest: Option<Var<'a>>,
    pub keywords: Option<Keywords<'a>>,
    pub body: Node<'a>,
}

/// A parameter and its default, which can see the parameters before it.
pub type Defaulted<'a> = (Var<'a>, Node<'a>);

#[derive(Clone, Copy)]
pub struct Keywords<'a> {
    pub keys: &'a [Literal],
    pub parameters: &'a [Defaulted<'a>],
    pub allow_others: bool,
}

impl<'a> Clause<'a> {
    pub fn new(required: &'a [Var<'a>], rest: Option<Var<'a>>, body: Node<'a>) -> Clause<'a> {
        Clause { required, optional: &[], rest, keywords: None, body }
    }

    pub fn has_defaults(&self) -> bool {
        !self.optional.is_empty() || self.keywords.is_some()
    }

    pub(crate) fn is_plain(&self) -> bool {
        !self.has_defaults() && self.rest.is_none()
    }

    /// The parameters in the order of their slots, each with its default if it has one.
    pub fn parameters(&self) -> impl Iterator<Item = (Var<'a>, Option<Node<'a>>)> + use<'a> {
        let defaulted =
            |list: &'a [Defaulted<'a>]| list.iter().map(|&(var, default)| (var, Some(default)));
        (self.required.iter().map(|&var| (var, None)))
            .chain(defaulted(self.optional))
            .chain(self.rest.map(|var| (var, None)))
            .chain(defaulted(self.keywords.map_or(&[], |keywords| keywords.parameters)))
    }
}

/// The rules on which languages differ.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Dialect {
    /// Values are counted, lists end in `()`, and a call may return more than once.
    #[default]
    Strict,
    /// `#nil` stands for a missing value and ends a rest list. An assigned variable that no closure
    /// captures needs no box. A `Receive` has required parameters or a rest parameter, not both.
    Lenient,
}

#[derive(Default)]
pub struct Arena {
    bump: Bump,
    dialect: Dialect,
    is_for_debugging: bool,
}

impl Arena {
    /// In code that is for debugging, each named variable can be read throughout its scope.
    pub fn new(is_for_debugging: bool) -> Arena {
        Arena { is_for_debugging, ..Arena::default() }
    }

    pub fn in_dialect(self, dialect: Dialect) -> Arena {
        Arena { dialect, ..self }
    }
}

/// Makes IR in an arena.
#[derive(Clone, Copy)]
pub struct Builder<'a>(&'a Arena);

impl<'a> Builder<'a> {
    pub fn new(arena: &'a Arena) -> Builder<'a> {
        Builder(arena)
    }

    pub fn is_for_debugging(self) -> bool {
        self.0.is_for_debugging
    }

    pub(crate) fn is_lenient(self) -> bool {
        self.0.dialect == Dialect::Lenient
    }

    /// The memory that the arena has taken so far.
    pub fn bytes(self) -> usize {
        self.0.bump.allocated_bytes()
    }

    pub fn alloc<T>(self, item: T) -> &'a T {
        self.0.bump.alloc(item)
    }

    pub fn slice<T: Copy>(self, items: &[T]) -> &'a [T] {
        self.0.bump.alloc_slice_copy(items)
    }

    pub fn collect<T>(
        self,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
    ) -> &'a [T] {
        self.0.bump.alloc_slice_fill_iter(items)
    }

    pub fn text(self, text: &str) -> &'a str {
        self.0.bump.alloc_str(text)
    }

    /// A variable that the programmer did not write, and that a debugger does not show.
    pub fn var(self, name: &'a str) -> Var<'a> {
        self.var_with(name, Visibility::Hidden)
    }

    pub fn named_var(self, name: &'a str) -> Var<'a> {
        self.var_with(
            name,
            if self.is_for_debugging() { Visibility::Kept } else { Visibility::Named },
        )
    }

    pub(crate) fn var_with(self, name: &'a str, visibility: Visibility) -> Var<'a> {
        Var(self.alloc(Variable {
            name,
            visibility,
            is_assigned: Cell::new(false),
            // A debugger sets a variable through its box.
            needs_box: Cell::new(!self.is_lenient() || matches!(visibility, Visibility::Kept)),
            uses: Cell::default(),
            meaning: Cell::default(),
        }))
    }

    pub fn constant(self, constant: Constant) -> Node<'a> {
        self.alloc(Expr::Constant(constant))
    }

    pub fn special(self, special: Special) -> Node<'a> {
        self.constant(Constant::Special(special))
    }

    pub fn boolean(self, b: bool) -> Node<'a> {
        self.constant(if b { Constant::TRUE } else { Constant::FALSE })
    }

    pub fn unspecified(self) -> Node<'a> {
        self.constant(Constant::UNSPECIFIED)
    }

    pub fn get(self, var: Var<'a>) -> Node<'a> {
        self.alloc(Expr::Ref(var, Position::default()))
    }

    /// The only way to make an [`Expr::Set`].
    pub fn set(self, var: Var<'a>, value: Node<'a>) -> Node<'a> {
        var.is_assigned.set(true);
        self.alloc(Expr::Set(var, value))
    }

    pub fn branch(self, test: Node<'a>, yes: Node<'a>, no: Node<'a>) -> Node<'a> {
        self.alloc(Expr::If(test, yes, no))
    }

    pub fn not(self, test: Node<'a>) -> Node<'a> {
        self.branch(test, self.boolean(false), self.boolean(true))
    }

    /// The value of `first` if it is true, or else that of `second`.
    pub fn or(self, first: Node<'a>, second: Node<'a>) -> Node<'a> {
        let value = self.var("value");
        self.bind(value, first, self.branch(self.get(value), self.get(value), second))
    }

    pub fn then(self, first: Node<'a>, second: Node<'a>) -> Node<'a> {
        self.alloc(Expr::Then(first, second))
    }

    /// `node`, with an instruction for a debugger to stop at if it might have none of its own.
    pub fn stop_before(self, node: Node<'a>, position: Position) -> Node<'a> {
        match node {
            Expr::Constant(_) | Expr::Ref(..) | Expr::Global(..) if self.is_for_debugging() => {
                self.then(self.primitive(Op::Nop, &[], position), node)
            }
            _ => node,
        }
    }

    /// Each in turn, giving the value of the last.
    pub fn sequence(self, nodes: &[Node<'a>]) -> Node<'a> {
        let nodes = nodes.iter().copied().rev();
        nodes.reduce(|later, node| self.then(node, later)).unwrap_or_else(|| self.unspecified())
    }

    pub fn bind(self, var: Var<'a>, value: Node<'a>, body: Node<'a>) -> Node<'a> {
        self.alloc(Expr::Let(var, value, body))
    }

    /// Binds each variable in turn.
    pub fn bind_all(
        self,
        bindings: impl IntoIterator<Item = (Var<'a>, Node<'a>), IntoIter: DoubleEndedIterator>,
        body: Node<'a>,
    ) -> Node<'a> {
        bindings.into_iter().rfold(body, |body, (var, value)| self.bind(var, value, body))
    }

    pub fn letrec(self, bindings: &[(Var<'a>, Node<'a>)], body: Node<'a>) -> Node<'a> {
        self.alloc(Expr::Letrec(self.slice(bindings), body))
    }

    pub fn call(self, callee: Node<'a>, arguments: &[Node<'a>], position: Position) -> Node<'a> {
        self.hinted_call(callee, arguments, position, Hint::None)
    }

    pub fn hinted_call(
        self,
        callee: Node<'a>,
        arguments: &[Node<'a>],
        position: Position,
        hint: Hint,
    ) -> Node<'a> {
        self.alloc(Expr::Call(self.alloc(Call {
            callee,
            arguments: self.slice(arguments),
            position,
            hint,
        })))
    }

    pub fn primitive(
        self,
        primitive: impl Into<Primitive>,
        arguments: &[Node<'a>],
        position: Position,
    ) -> Node<'a> {
        let primitive = primitive.into();
        assert!(primitive.accepts(arguments.len()), "wrong argument count for {primitive:?}");
        self.alloc(Expr::Primitive(primitive, self.slice(arguments), position))
    }

    pub fn lambda(
        self,
        name: Option<&'a str>,
        documentation: Option<&'a str>,
        position: Position,
        clauses: &[Clause<'a>],
    ) -> Node<'a> {
        let clauses = self.slice(clauses);
        self.alloc(Expr::Lambda(self.alloc(Lambda {
            name,
            documentation,
            position,
            clauses,
            free: Cell::default(),
        })))
    }

    /// `value`, which gets this name if it is a procedure without one.
    pub fn named(self, name: &'a str, value: Node<'a>) -> Node<'a> {
        match *value {
            Expr::Lambda(lambda) if lambda.name.is_none() => {
                self.alloc(Expr::Lambda(self.alloc(Lambda { name: Some(name), ..lambda.clone() })))
            }
            _ => value,
        }
    }

    pub(crate) fn thunk(self, body: Node<'a>, position: Position) -> &'a Lambda<'a> {
        let clauses = self.slice(&[Clause::new(&[], None, body)]);
        self.alloc(Lambda {
            name: None,
            documentation: None,
            position,
            clauses,
            free: Cell::default(),
        })
    }
}
