//! `block` and `tagbody`.
//!
//! A jump is a plain branch, unless it turns out to leave a procedure. Then it is *far*: it throws
//! to a tag that its target makes. That puts the target's own body in a procedure, and so may make
//! other jumps far in turn. So each jump stays undecided until its target has been compiled.

use std::cell::Cell;

use tercet_bytecode::Op;
use tercet_compiler::{Expr, Node, Var};
use tercet_vm::{Bignum, Pair, Result};

use super::scope::{Meaning, Scope, Space};
use super::{Compiler, Form};
use crate::symbols::LispSymbol;

struct Target<'a> {
    /// The names of a block, or of each statement.
    names: Vec<Var<'a>>,
    /// The variable that holds its tag, if any jump to it is far.
    tag: Option<Var<'a>>,
    is_used: bool,
}

struct Jump<'a> {
    node: &'a Cell<Node<'a>>,
    target: usize,
    /// What it throws, if it is far: a block's values, or the number of a statement.
    values: Node<'a>,
}

#[derive(Default)]
pub struct Jumps<'a> {
    /// Those whose bodies are being compiled, the innermost last.
    targets: Vec<Target<'a>>,
    undecided: Vec<Jump<'a>>,
}

/// How many targets and undecided jumps there were at some point.
#[derive(Clone, Copy)]
pub struct Mark(usize, usize);

impl Jumps<'_> {
    pub fn mark(&self) -> Mark {
        Mark(self.targets.len(), self.undecided.len())
    }
}

impl<'a> Compiler<'a> {
    /// Notes that all that has been compiled since `mark` is in a procedure of its own.
    pub(super) fn end_procedure(&mut self, mark: Mark) {
        for jump in self.jumps.undecided.split_off(mark.1) {
            let tag = *self.jumps.targets[jump.target].tag.get_or_insert(self.out.ir.var("tag"));
            jump.node.set(self.out.throw(self.ir.get(tag), self.gather(jump.values)));
        }
    }

    /// Ends the innermost target, which was made just after `mark`.
    fn end_target(&mut self, mark: Mark) -> Target<'a> {
        let inner = self.jumps.undecided.split_off(mark.1);
        self.jumps.undecided.extend(inner.into_iter().filter(|jump| jump.target < mark.0));
        let target = self.jumps.targets.pop().expect("the target was pushed");
        if target.tag.is_some() {
            self.end_procedure(mark);
        }
        target
    }

    fn jump(&mut self, target: usize, near: Expr<'a>, values: Node<'a>) -> Node<'a> {
        let node = self.ir.alloc(Cell::new(self.ir.alloc(near)));
        self.jumps.targets[target].is_used = true;
        self.jumps.undecided.push(Jump { node, target, values });
        self.ir.alloc(Expr::Undecided(node))
    }

    pub(super) fn block(
        &mut self,
        name: LispSymbol,
        forms: &[Form],
        scope: &Scope,
    ) -> Result<Node<'a>> {
        let (ir, mark, mut scope) = (self.ir, self.jumps.mark(), scope.clone());
        scope.add(self.vm, Space::Block, name, Meaning::Target { index: mark.0, statement: 0 });
        self.jumps.targets.push(Target { names: vec![ir.var("block")], tag: None, is_used: false });
        let body = self.progn(forms, &scope)?;
        let target = self.end_target(mark);
        let body = if target.is_used { ir.alloc(Expr::Block(target.names[0], body)) } else { body };
        Ok(match target.tag {
            Some(tag) => ir.bind(tag, self.fresh_tag(), self.catch(ir.get(tag), body)),
            None => body,
        })
    }

    pub(super) fn return_from(
        &mut self,
        name: LispSymbol,
        value: &[Form],
        scope: &Scope,
    ) -> Result<Node<'a>> {
        let Some(Meaning::Target { index, .. }) = scope.find(Space::Block, name) else {
            return Err(self.refuse("There is no block named ~S to return from", &[name.into()]));
        };
        let value = self.progn(value, scope)?;
        Ok(self.jump(index, Expr::Exit(self.jumps.targets[index].names[0], value), value))
    }

    pub(super) fn go(&mut self, tag: &Form, scope: &Scope) -> Result<Node<'a>> {
        let Some(Meaning::Target { index, statement }) = scope.find(Space::Tag, tag.get()) else {
            return Err(self.refuse("There is no tag named ~S to go to", &[tag.get()]));
        };
        let name = self.jumps.targets[index].names[statement];
        Ok(self.jump(index, Expr::Go(name), self.integer(statement)))
    }

    pub(super) fn tagbody(&mut self, items: &[Form], scope: &Scope) -> Result<Node<'a>> {
        let (ir, mark, mut scope) = (self.ir, self.jumps.mark(), scope.clone());
        let (is_tag, mut names) = (|item: &Form| !item.get().is::<Pair>(), vec![ir.var("start")]);
        for tag in items.iter().filter(|item| is_tag(item)) {
            let meaning = Meaning::Target { index: mark.0, statement: names.len() };
            // Other atoms, such as a stray string, are not names that `go` can use.
            let name = tag.get();
            if name.is::<LispSymbol>() || name.is::<Bignum>() || !name.is_pointer() {
                scope.add(self.vm, Space::Tag, name, meaning);
            }
            names.push(ir.var("statement"));
        }
        // Which items are tags is settled now, whatever a macro may do to them.
        let groups: Vec<&[Form]> = items.split(is_tag).collect();
        self.jumps.targets.push(Target { names: names.clone(), tag: None, is_used: false });
        let bodies = groups.iter().map(|forms| self.progn(forms, &scope));
        let mut statements: Vec<_> =
            names.iter().copied().zip(bodies.collect::<Result<Vec<_>>>()?).collect();
        let nil = self.nil();
        let run = |statements: &[_]| ir.then(ir.alloc(Expr::Statements(ir.slice(statements))), nil);
        let Some(tag) = self.end_target(mark).tag else { return Ok(run(&statements)) };

        // A far jump leaves the body, which is entered again with the number of its statement.
        let (next, again) = (ir.var("next"), ir.var("again"));
        let dispatch = names.iter().enumerate().fold(nil, |others, (number, &name)| {
            let is_next = self.op(Op::BrIfEq, &[ir.get(next), self.integer(number)]);
            ir.branch(is_next, ir.alloc(Expr::Go(name)), others)
        });
        statements.insert(0, (ir.var("dispatch"), dispatch));
        let enter = ir.set(next, self.catch(ir.get(tag), run(&statements)));
        let repeat = ir.then(enter, ir.branch(ir.get(next), ir.alloc(Expr::Go(again)), nil));
        Ok(ir.bind_all([(tag, self.fresh_tag()), (next, nil)], run(&[(again, repeat)])))
    }
}
