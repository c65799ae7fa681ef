//! `def` and `var`, and the destructuring that they share with parameters.

use tercet_vm::{Dictionary, Symbol, Value};

use super::tree::{Argument, Expression, Form, Node, VariableId};
use super::{Compiler, Outcome, WHOLE};
use crate::describe::description;
use crate::library;
use crate::machine::Opcode;
use crate::types::{Indexed, Table, Type, property};

/// How the names in a pattern are bound.
#[derive(Clone, Copy)]
pub struct Binding {
    pub is_mutable: bool,
    /// A table, or `nil`.
    pub attributes: Form,
}

impl Compiler<'_> {
    pub(super) fn definition(&mut self, operands: &[Form], is_mutable: bool) -> Outcome {
        let special = if is_mutable { "var" } else { "def" };
        let &[pattern, ref modifiers @ .., value] = operands else {
            return self.fail(format!("expected at least 2 arguments to {special}"));
        };
        let binding = Binding { is_mutable, attributes: self.attributes(pattern, modifiers)? };
        if self.open_scopes == 0 && self.setting("debug").is_true() {
            let attributes: Table = self.value(binding.attributes).to().expect("it is a table");
            attributes.set(self.vm, "source-form", self.value(WHOLE))?;
        }
        let value = self.expression(value)?;
        if let Some(name) = self.symbol(pattern) {
            return self.define(name, value, binding);
        }
        let mut steps = Vec::new();
        let whole = self.keep(value, &mut steps);
        self.take_apart(pattern, whole, binding, &mut steps)?;
        steps.push(self.local(whole));
        Ok(self.at(Node::Sequence(steps)))
    }

    fn attributes(&mut self, pattern: Form, modifiers: &[Form]) -> Outcome<Form> {
        if modifiers.is_empty() && self.open_scopes > 0 {
            return Ok(super::NIL);
        }
        let table = Table::of_items(self.vm, &[])?;
        for &modifier in modifiers {
            let value = self.value(modifier);
            match Type::broadly_of(value) {
                Type::Keyword => table.0.put(self.vm, value, Value::TRUE)?,
                Type::String => table.set(self.vm, "doc", value)?,
                Type::Struct => {
                    let mut entries = value.to().into_iter().flat_map(Dictionary::entries);
                    entries.try_for_each(|(key, value)| table.0.put(self.vm, key, value))?;
                }
                Type::Tuple => return self.fail("unexpected form - did you intend to use defn?"),
                _ => {
                    let [value, name] =
                        [value, self.value(pattern)].map(|it| description(self.vm, it));
                    return self.fail(format!("cannot add metadata {value} to binding {name}"));
                }
            }
        }
        self.hold(table)
    }

    fn has_attribute(&mut self, binding: Binding, name: &str) -> bool {
        property(self.vm, self.value(binding.attributes), name).is_true()
    }

    /// Names a variable, with the warnings that a program's own names get.
    pub(super) fn name_variable(
        &mut self,
        id: VariableId,
        name: Symbol,
        binding: Binding,
    ) -> Outcome<()> {
        if self.lints.is_some() && !name.as_str().starts_with('_') {
            self.check_shadowing(name, binding)?;
            self.variables[id].expects_use = !self.has_attribute(binding, "unused");
        }
        self.variables[id].is_mutable = binding.is_mutable;
        self.bind(id, name);
        Ok(())
    }

    fn check_shadowing(&mut self, name: Symbol, binding: Binding) -> Outcome<()> {
        let is_top = self.open_scopes == 0;
        let (own, shadowed) = if self.has_attribute(binding, "shadow") {
            return Ok(());
        } else if !is_top && self.lookup(name).is_some() {
            ("binding", "a binding")
        } else if !self.has_entry(name) {
            return Ok(());
        } else if is_top {
            ("top-level binding", "another top-level binding")
        } else {
            ("binding", "a top-level binding")
        };
        self.lint(
            "strict",
            self.position,
            format!("{own} {} is shadowing {shadowed}", name.as_str()),
        )
    }

    fn define(&mut self, name: Symbol, mut value: Expression, binding: Binding) -> Outcome {
        let id = self.declare();
        if self.open_scopes > 0 || self.is_built_in {
            self.name_variable(id, name, binding)?;
        } else {
            if self.lints.is_some() {
                self.check_shadowing(name, binding)?;
            }
            value = self.define_global(name, value, binding.attributes, binding.is_mutable)?;
            self.bindings.remove(&name);
            if binding.is_mutable {
                return Ok(value);
            }
            // The entry has no value yet, so the rest of this form needs a variable.
            self.bind(id, name);
        }
        Ok(self.at(Node::Define(id, Box::new(value))))
    }

    fn destructure(
        &mut self,
        pattern: Form,
        value: Expression,
        binding: Binding,
        steps: &mut Vec<Expression>,
    ) -> Outcome<()> {
        match self.symbol(pattern) {
            Some(name) => steps.push(self.define(name, value, binding)?),
            None => {
                let whole = self.keep(value, steps);
                self.take_apart(pattern, whole, binding, steps)?;
            }
        }
        Ok(())
    }

    /// Adds the steps that bind `pattern`, which is not a name, to the value of `whole`.
    pub(super) fn take_apart(
        &mut self,
        pattern: Form,
        whole: VariableId,
        binding: Binding,
        steps: &mut Vec<Expression>,
    ) -> Outcome<()> {
        self.within(super::NIL, |this| {
            let (parts, value) = (this.parts(pattern)?, this.value(pattern));
            if value.is::<Indexed>() {
                return this.take_items(&parts, whole, binding, steps);
            } else if !value.is::<Dictionary>() {
                let text = description(this.vm, value);
                return this.fail(format!("unexpected type in destructuring, got {text}"));
            }
            parts.as_chunks().0.iter().try_for_each(|&[key, pattern]| {
                let operands = [this.local(whole), this.expression(key)?];
                this.destructure(pattern, this.operation(Opcode::In, operands), binding, steps)
            })
        })
    }

    fn take_items(
        &mut self,
        patterns: &[Form],
        whole: VariableId,
        binding: Binding,
        steps: &mut Vec<Expression>,
    ) -> Outcome<()> {
        for (index, &pattern) in patterns.iter().enumerate() {
            let holder = self.local(whole);
            if self.symbol(pattern).is_none_or(|name| name.as_str() != "&") {
                let item = match u8::try_from(index) {
                    Ok(index) => {
                        self.at(Node::Operation(Opcode::GetIndex, vec![holder], Some(index.into())))
                    }
                    Err(_) => self
                        .constant(index)
                        .map(|index| self.operation(Opcode::Get, [holder, index]))?,
                };
                self.destructure(pattern, item, binding, steps)?;
                continue;
            }
            let texts =
                patterns[index + 1..].iter().map(|&form| description(self.vm, self.value(form)));
            let found = texts.collect::<Vec<_>>().join(" ");
            let rest = match patterns[index + 1..] {
                [rest] if self.symbol(rest).is_some() => rest,
                [] => return self.fail("expected symbol following '& in destructuring pattern"),
                [_] => {
                    return self.fail(format!(
                        "expected symbol following '& in destructuring pattern, found {found}"
                    ));
                }
                _ => return self.fail(format!(
                    "expected a single symbol follow '& in destructuring pattern, found [{found}]"
                )),
            };
            let tail = library::primitive(self.vm, "%items-from");
            let (tail, start) = (self.constant(tail)?, self.constant(index)?);
            let arguments = [holder, start].map(|value| Argument { value, is_spliced: false });
            return self.destructure(
                rest,
                self.at(Node::Call(Box::new(tail), arguments.into())),
                binding,
                steps,
            );
        }
        Ok(())
    }
}
