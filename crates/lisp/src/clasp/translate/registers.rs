//! The variables that stand for the machine's registers.
//!
//! A region is a procedure, and an assigned variable that it captures has to live in a box. So a
//! region has its own copy of each register, unless what it writes there may be read after it.

use rustc_hash::FxHashMap;
use tercet_compiler::{Node, Var};

use super::Translator;
use super::liveness::{TRACKED, Usage};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Register {
    Local(usize),
    /// The item at a depth, between blocks.
    Stack(usize),
    /// The list of the multiple values.
    Values,
    /// The first of them.
    Primary,
    /// What the closure that was made at an offset will capture.
    Captures(usize),
}

/// Variables for the values that a region inherits.
pub type Copies<'a> = Vec<(Var<'a>, Node<'a>)>;

/// The variables of a region that is being translated.
#[derive(Default)]
pub struct Frame<'a> {
    usage: Usage,
    known: FxHashMap<Register, Var<'a>>,
    own: Vec<(Register, Var<'a>)>,
}

impl Frame<'_> {
    fn shares(&self, register: Register) -> bool {
        match register {
            Register::Local(index @ ..TRACKED) => self.usage.shared >> index & 1 != 0,
            Register::Stack(depth @ ..TRACKED) => depth < self.usage.shared_depth,
            _ => true,
        }
    }

    fn inherits(&self, register: Register) -> bool {
        match register {
            Register::Local(index @ ..TRACKED) => self.usage.inherited >> index & 1 != 0,
            Register::Stack(depth) => depth < self.usage.inherited_depth,
            _ => false,
        }
    }
}

impl<'a> Translator<'a, '_> {
    fn register(&mut self, register: Register) -> Var<'a> {
        let decides = |it: &Frame| it.known.contains_key(&register) || !it.shares(register);
        let is_tracked =
            matches!(register, Register::Local(..TRACKED) | Register::Stack(..TRACKED));
        let frames = if is_tracked { &mut self.frames[..] } else { &mut self.frames[..1] };
        let owner = frames.iter().rposition(decides).unwrap_or(0);
        let Frame { known, own, .. } = &mut frames[owner];
        let var = *known.entry(register).or_insert_with(|| {
            let var = self.out.ir.var("register");
            own.push((register, var));
            var
        });
        frames[owner + 1..].iter_mut().for_each(|inner| _ = inner.known.insert(register, var));
        var
    }

    pub(super) fn get(&mut self, register: Register) -> Node<'a> {
        self.out.ir.get(self.register(register))
    }

    pub(super) fn set(&mut self, register: Register, value: Node<'a>) -> Node<'a> {
        self.out.ir.set(self.register(register), value)
    }

    pub(super) fn enter(&mut self, region: usize) {
        self.frames.push(Frame { usage: self.usages[region], ..Frame::default() });
    }

    /// Binds the variables of the innermost region around its `body`. Also returns the copies that
    /// are to be made just before that runs.
    pub(super) fn leave(&mut self, body: Node<'a>) -> (Node<'a>, Copies<'a>) {
        let (ir, frame) = (self.out.ir, self.frames.pop().expect("a region has been entered"));
        let (mut bindings, mut copies) = (Vec::new(), Vec::new());
        for &(register, var) in &frame.own {
            if frame.inherits(register) {
                let copy = ir.var("copy");
                copies.push((copy, self.get(register)));
                bindings.push((var, ir.get(copy)));
            } else {
                bindings.push((var, self.out.nil()));
            }
        }
        (ir.bind_all(bindings, body), copies)
    }
}
