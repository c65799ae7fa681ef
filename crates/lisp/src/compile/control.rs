//! Conditionals, multiple values, and the forms that use the dynamic stack.

use tercet_compiler::Node;
use tercet_vm::Result;

use super::scope::Scope;
use super::{Compiler, Form};

impl<'a> Compiler<'a> {
    /// `and`, or else `or`.
    pub(super) fn connective(
        &mut self,
        is_and: bool,
        forms: &[Form],
        scope: &Scope,
    ) -> Result<Node<'a>> {
        let (nodes, ir, nil) = (self.expressions(forms, scope)?, self.ir, self.nil());
        let join =
            |later, node| if is_and { ir.branch(node, later, nil) } else { ir.or(node, later) };
        Ok(nodes.into_iter().rev().reduce(join).unwrap_or(if is_and {
            ir.boolean(true)
        } else {
            nil
        }))
    }

    pub(super) fn cond(&mut self, clauses: &[Form], scope: &Scope) -> Result<Node<'a>> {
        let mut arms = Vec::new();
        for clause in clauses {
            let parts = self.items(clause)?;
            let (test, forms) =
                parts.split_first().ok_or_else(|| self.refuse("A clause of COND is empty", &[]))?;
            let test = self.expression(test, scope)?;
            arms.push((test, (!forms.is_empty()).then(|| self.progn(forms, scope)).transpose()?));
        }
        Ok(arms.into_iter().rfold(self.nil(), |later, (test, body)| match body {
            Some(body) => self.ir.branch(test, body, later),
            None => self.ir.or(test, later),
        }))
    }

    /// Compiles `forms` as the body of a procedure.
    fn apart(&mut self, forms: &[Form], scope: &Scope) -> Result<Node<'a>> {
        let mark = self.jumps.mark();
        self.progn(forms, scope).inspect(|_| self.end_procedure(mark))
    }

    /// The special form with this operator, unless it is malformed.
    pub(super) fn control(
        &mut self,
        operator: &str,
        operands: &[Form],
        scope: &Scope,
    ) -> Result<Option<Node<'a>>> {
        Ok(Some(match (operator, operands) {
            ("CATCH", [tag, forms @ ..]) => {
                let (tag, body) = (self.expression(tag, scope)?, self.apart(forms, scope)?);
                self.catch(tag, body)
            }
            ("THROW", [tag, value]) => {
                let (tag, value) = (self.expression(tag, scope)?, self.expression(value, scope)?);
                self.out.throw(tag, self.gather(value))
            }
            ("UNWIND-PROTECT", [_, ..]) => {
                let body = self.apart(&operands[..1], scope)?;
                let cleanup = self.apart(&operands[1..], scope)?;
                self.out.protect(body, self.thunk(cleanup))
            }
            ("PROGV", [_, _, forms @ ..]) => {
                let (lists, body) =
                    (self.expressions(&operands[..2], scope)?, self.apart(forms, scope)?);
                self.progv(lists[0], lists[1], body)
            }
            ("MULTIPLE-VALUE-LIST", [form]) => {
                let producer = self.expression(form, scope)?;
                self.gather(producer)
            }
            ("MULTIPLE-VALUE-PROG1", [first, forms @ ..]) => {
                let (first, later) = (self.expression(first, scope)?, self.progn(forms, scope)?);
                self.out.with([self.gather(first)], |out, [list]| {
                    out.ir.then(later, out.values_list(list))
                })
            }
            ("MULTIPLE-VALUE-CALL", [_, ..]) => {
                let nodes = self.expressions(operands, scope)?;
                let mut lists: Vec<_> = nodes[1..].iter().map(|node| self.gather(node)).collect();
                let function = self.designated(nodes[0]);
                let list = match lists.len() {
                    0 | 1 => lists.pop().unwrap_or(self.nil()),
                    _ => self.call_library("%%append", &lists),
                };
                self.apply(function, list)
            }
            _ => return Ok(None),
        }))
    }
}
