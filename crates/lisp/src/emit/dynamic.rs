//! Special variables, exits and cleanups, all on the VM's dynamic stack.
//!
//! Each body here becomes a procedure, so no jump may leave it. An exit is an abort to a prompt,
//! and carries a list of values.

use tercet_bytecode::Op;
use tercet_compiler::Node;
use tercet_vm::Result;

use super::Emitter;
use crate::cells;
use crate::symbols::LispSymbol;

impl<'a> Emitter<'a> {
    /// This may collect.
    pub fn fluid(&mut self, symbol: LispSymbol) -> Result<Node<'a>> {
        cells::fluid(self.vm, symbol).map(|fluid| self.constant(fluid))
    }

    pub fn bind_special(&mut self, fluid: Node<'a>, value: Node<'a>, body: Node<'a>) -> Node<'a> {
        self.call_library("%with-fluid", &[fluid, value, self.thunk(body)])
    }

    pub fn progv(&mut self, symbols: Node<'a>, values: Node<'a>, body: Node<'a>) -> Node<'a> {
        self.call_library("%progv", &[symbols, values, self.thunk(body)])
    }

    /// An object that no other exit has for its tag.
    pub fn fresh_tag(&self) -> Node<'a> {
        self.op(Op::Cons, &[self.nil(), self.nil()])
    }

    /// The values of `body`, or those in the list that is thrown to `tag`.
    pub fn catch(&mut self, tag: Node<'a>, body: Node<'a>) -> Node<'a> {
        let arguments = [tag, self.thunk(body), self.library("%land")];
        self.call_library("%call-with-escape-prompt", &arguments)
    }

    pub fn throw(&mut self, tag: Node<'a>, list: Node<'a>) -> Node<'a> {
        let abort = self.library("%abort");
        self.ir.hinted_call(abort, &[tag, list], self.position, tercet_compiler::Hint::Raises)
    }

    /// The values of `body`. However that ends, the function `cleanup` is called.
    pub fn protect(&mut self, body: Node<'a>, cleanup: Node<'a>) -> Node<'a> {
        self.call_library("%protect", &[self.thunk(body), cleanup])
    }
}
