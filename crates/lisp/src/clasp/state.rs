//! What is known of the stack and the locals at an instruction, and how each one changes that.

use std::collections::BTreeMap;

use super::instruction::{Instruction, Op, Version};
use super::module::{Kind, Module};

/// What is known of an item of the stack, a local or a captured value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Item {
    Any,
    /// A group of values, which counts as one item.
    Values,
    /// The global function of a literal, and whether it may be looked up as late as its call.
    Function(usize, bool),
    /// The exit point of a region.
    Point(usize),
    /// A closure that is still to be filled: its template, and the offset that made it.
    Blank(usize, usize),
    /// A depth from `save-sp`.
    Depth(usize),
}

impl Item {
    /// The literal of the global function that it is.
    pub fn function(self) -> Option<usize> {
        if let Item::Function(literal, _) = self { Some(literal) } else { None }
    }
}

#[derive(Clone, PartialEq, Eq, Default)]
pub struct State {
    pub stack: Vec<Item>,
    /// The locals of which something is known.
    pub locals: BTreeMap<usize, Item>,
    pub region: usize,
}

pub type Verdict<T = ()> = Result<T, String>;

impl State {
    fn pop(&mut self, count: usize) -> Verdict<Vec<Item>> {
        let Some(rest) = self.stack.len().checked_sub(count) else {
            return Err(format!("takes {count} from a stack that is {} deep", self.stack.len()));
        };
        let items = self.stack.split_off(rest);
        if items.contains(&Item::Values) {
            Err("takes a group of values for one value".into())
        } else {
            Ok(items)
        }
    }

    fn pop_values(&mut self) -> Verdict {
        self.stack
            .pop_if(|top| *top == Item::Values)
            .map(drop)
            .ok_or("needs a group of values on top of the stack".into())
    }

    fn replace(&mut self, taken: usize, pushed: usize) -> Verdict {
        self.pop(taken).map(|_| self.stack.extend(std::iter::repeat_n(Item::Any, pushed)))
    }

    pub fn local(&self, index: usize) -> Item {
        self.locals.get(&index).copied().unwrap_or(Item::Any)
    }

    pub fn store(&mut self, first: usize, items: impl IntoIterator<Item = Item>) {
        for (index, item) in (first..).zip(items) {
            match item {
                Item::Any | Item::Function(..) => self.locals.remove(&index),
                _ => self.locals.insert(index, item),
            };
        }
    }

    /// Keeps only what is also true of `other`.
    pub fn meet(&mut self, other: &State) -> Verdict {
        let (own, others) = (self.stack.len(), other.stack.len());
        if own != others {
            return Err(format!(
                "is reached with a stack that is {own} deep, and one that is {others}"
            ));
        } else if self.region != other.region {
            return Err("is reached in two different dynamic environments".into());
        }
        for (own, other) in self.stack.iter_mut().zip(&other.stack).filter(|it| it.0 != it.1) {
            if [*own, *other].contains(&Item::Values) {
                return Err("is reached both with a group of values and without".into());
            }
            *own = Item::Any;
        }
        self.locals.retain(|&index, item| other.local(index) == *item);
        Ok(())
    }

    /// Applies an instruction to the stack and the locals. Returns the items that it has taken for
    /// a closure or an exit. Jumps and regions are for the caller.
    pub fn step(
        &mut self,
        module: &Module,
        captured: &[Item],
        instruction: &Instruction,
    ) -> Verdict<Vec<Item>> {
        let ([a, b, c, d], is_old) = (instruction.numbers, module.version == Version::Old);
        let any = |count| std::iter::repeat_n(Item::Any, count);
        let expect = |kind, name| match module.literals.get(a) {
            Some(&(_, own)) if own == if is_old { Kind::Constant } else { kind } => Ok(()),
            _ => Err(format!("needs literal {a} to be {name}")),
        };
        let variable = || expect(Kind::VariableCell, "a variable's");
        match instruction.op() {
            Op::Ref => self.stack.push(self.local(a)),
            Op::Const => match module.literals.get(a).map(|it| it.1) {
                Some(Kind::Template(it)) if module.templates[it].captures == 0 => {
                    self.replace(0, 1)?
                }
                _ => expect(Kind::Constant, "a constant").and(self.replace(0, 1))?,
            },
            Op::Closure => {
                let none = || format!("needs captured value {a}, of only {}", captured.len());
                self.stack.push(*captured.get(a).ok_or_else(none)?);
            }
            Op::Call => self.replace(a + 1, 0)?,
            Op::CallReceiveOne => self.replace(a + 1, 1)?,
            Op::CallReceiveFixed => self.replace(a + 1, b)?,
            Op::Bind => self.pop(a).map(|items| self.store(b, items))?,
            Op::Set => self.pop(1).map(|items| self.store(a, items))?,
            Op::MakeCell | Op::CellRef => self.replace(1, 1)?,
            Op::CellSet => self.replace(2, 0)?,
            Op::MakeClosure | Op::Protect => {
                let items = self.pop(module.templates[template_of(module, a)?].captures)?;
                self.stack.extend(any(usize::from(instruction.op() == Op::MakeClosure)));
                return Ok(items);
            }
            Op::MakeUninitializedClosure => {
                self.stack.push(Item::Blank(template_of(module, a)?, instruction.offset));
            }
            Op::InitializeClosure => match self.local(a) {
                Item::Blank(template, _) => return self.pop(module.templates[template].captures),
                _ => return Err(format!("needs an uninitialized closure in local {a}")),
            },
            Op::BindRequiredArgs => self.store(0, any(a)),
            Op::BindOptionalArgs if is_old => self.store(a, any(b)),
            Op::BindOptionalArgs => self.replace(0, b)?,
            Op::ParseKeyArgs => {
                let count = instruction.keys(module.version).0;
                if (c..c + count)
                    .any(|key| !matches!(module.literals.get(key), Some((_, Kind::Constant))))
                {
                    return Err(format!("needs {count} keywords from literal {c} on"));
                }
                if is_old { self.store(d, any(count)) } else { self.replace(0, count)? }
            }
            Op::ListifyRestArgs | Op::Nil | Op::Push => self.replace(0, 1)?,
            Op::JumpIfSupplied if is_old => {}
            Op::JumpIfSupplied | Op::JumpIf | Op::Pop | Op::Catch | Op::Throw | Op::Exit => {
                return self.pop(1);
            }
            Op::PushValues => self.stack.push(Item::Values),
            Op::AppendValues => self.pop_values().map(|()| self.stack.push(Item::Values))?,
            Op::PopValues => self.pop_values()?,
            op @ (Op::MvCall | Op::MvCallReceiveOne | Op::MvCallReceiveFixed) => {
                if !is_old {
                    self.pop_values()?;
                }
                self.replace(1, if op == Op::MvCallReceiveOne { 1 } else { a })?;
            }
            Op::SaveSp => self.store(a, [Item::Depth(self.stack.len())]),
            Op::RestoreSp => match self.local(a) {
                Item::Depth(depth) if depth <= self.stack.len() => self.stack.truncate(depth),
                _ => {
                    return Err(format!(
                        "needs local {a} to hold a depth that the stack still has"
                    ));
                }
            },
            Op::SpecialBind | Op::SymbolValueSet => variable().and(self.replace(1, 0))?,
            Op::SymbolValue => variable().and(self.replace(0, 1))?,
            Op::Progv => expect(Kind::Environment, "the environment").and(self.replace(2, 0))?,
            Op::Fdesignator => {
                expect(Kind::Environment, "the environment").and(self.replace(1, 1))?
            }
            op @ (Op::Fdefinition | Op::CalledFdefinition) => {
                expect(Kind::FunctionCell, "a function's")?;
                self.stack.push(Item::Function(a, op == Op::CalledFdefinition));
            }
            Op::Eq => self.replace(2, 1)?,
            Op::Dup => self.pop(1).map(|items| self.stack.extend([items[0]; 2]))?,
            Op::Encell => self.store(a, any(1)),
            Op::Return | Op::Jump | Op::Entry | Op::EntryClose | Op::CatchClose | Op::Unbind => {}
            Op::Cleanup | Op::CheckAtMost | Op::CheckAtLeast | Op::CheckExactly => {}
        }
        Ok(Vec::new())
    }
}

pub fn template_of(module: &Module, literal: usize) -> Verdict<usize> {
    match module.literals.get(literal) {
        Some(&(_, Kind::Template(index))) => Ok(index),
        _ => Err(format!("needs literal {literal} to be a function of this module")),
    }
}
