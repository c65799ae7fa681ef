//! Sends each instruction to its translation.

use tercet_bytecode::{KeywordFlags, Op, Operand, Special};
use tercet_vm::native::MOST_PASSED;
use tercet_vm::{Primitive, Value, special_value};

use super::state::Item;
use super::{Flow, Translator};
use crate::body::{Line, argument_test};
use crate::emit::{Ssa, VALUES};
use crate::exits::Reason;
use crate::helpers;
use crate::types::Types;

impl Translator<'_> {
    /// The values that an instruction reads, with its immediate operands among them.
    pub(super) fn arguments(&self, line: &Line) -> Vec<Item> {
        let argument = |(kind, value): (Operand, i32)| match kind {
            Operand::Src => Some(self.get(value as usize)),
            Operand::Count | Operand::Byte | Operand::Int => Some(Item::fixnum(value)),
            Operand::Special => Some(Item::Constant(special_value(Special::ALL[value as usize]))),
            Operand::Cell => Some(Item::Constant(self.frame().body.cell(value as usize))),
            _ => None,
        };
        line.instruction.fields().filter_map(argument).collect()
    }

    /// Translates the current line.
    pub(super) fn instruction(&mut self) -> Flow {
        let body = self.body();
        let line = &body.lines[self.frame().line];
        self.lines_done += 1;
        self.state.checkpoint.take_if(|checkpoint| {
            checkpoint.life -= 1;
            checkpoint.life == 0
        });
        let (base, top) = (self.frame().base, self.state.top.saturating_sub(self.frame().base));
        if let Some(holds) = argument_test(line, top) {
            // `Body::clause` has checked the assertions.
            return line
                .instruction
                .target()
                .filter(|_| holds)
                .map_or(Ok(()), |target| self.go_to(target));
        }
        if line.op().negated().is_some() {
            return self.conditional(line);
        }

        let arguments = self.arguments(line);
        if line.op() == Op::ItemNext
            && let Some(flow) = self.next_index(line, &arguments)
        {
            return flow;
        }
        let result = match (line.op(), &arguments[..]) {
            (Op::Nop | Op::ReserveLocals, _) => return Ok(()),
            (Op::Mov | Op::Mov2 | Op::Mov3, _) => {
                line.instruction
                    .operands_of(Operand::Dst)
                    .zip(arguments)
                    .for_each(|(dst, item)| self.set(dst, item));
                return Ok(());
            }
            (Op::LoadInteger | Op::LoadSpecial | Op::LoadStatic, [constant]) => constant.clone(),
            (Op::Br, _) => return self.go_to(line.operand(0)),
            (Op::Loop, _) => return self.loop_to(line.operand(0)),

            (Op::Call, _) => return self.call(line.operand(0), line.operand(1), None),
            (Op::CallLabel, _) => {
                return self.call(
                    line.operand(0),
                    line.operand(1),
                    Some(body.address(line.operand(2))),
                );
            }
            (Op::TailCall, _) => return self.tail_call(self.slots(0, line.operand(0)), None),
            (Op::TailCallLabel, _) => {
                return self.tail_call(
                    self.slots(0, line.operand(0)),
                    Some(body.address(line.operand(1))),
                );
            }
            (Op::TailCallShuffle, _) => {
                return self.tail_call(
                    [self.slots(0, 1), self.slots(line.operand(0), top)].concat(),
                    None,
                );
            }
            (Op::Apply, _) => return self.apply(top),
            (Op::Return, _) => return self.return_values(&arguments),
            (Op::ReturnValues, _) => return self.return_values(&self.slots(1, line.operand(0))),
            (Op::ReturnValuesShuffle, _) => {
                return self.return_values(&self.slots(line.operand(0), top));
            }
            (Op::Receive, _) if top > line.operand(1) + 1 => self.get(line.operand(1) + 1),
            (Op::ReceiveValues, _) => {
                let (count, wanted) = (top - line.operand(0) - 1, line.operand(2));
                let fits = count == wanted || count > wanted && line.operand(1) != 0;
                return if fits { Ok(()) } else { self.exit_now(Reason::Interpret) };
            }

            (Op::FitValues, _) => {
                let end = line.operand(0) + 1 + line.operand(1);
                (top..end).for_each(|slot| self.set(slot, Item::Constant(Value::NIL)));
                self.state.top = base + end;
                return Ok(());
            }

            (Op::BindOptionals, _) => {
                (top..line.operand(0))
                    .for_each(|slot| self.set(slot, Item::Constant(Value::UNBOUND)));
                self.state.top = base + top.max(line.operand(0));
                return Ok(());
            }
            (Op::BindRest, _) => {
                self.make_list(&self.slots(line.operand(0), top), &Item::Constant(Value::NULL))
            }
            (Op::BindRestNil, _) => {
                self.make_list(&self.slots(line.operand(0), top), &Item::Constant(Value::NIL))
            }
            (Op::BindKwargs, _) => return self.bind_keywords(line, top),

            (Op::Wind, _) => self.dynamic_effect(helpers::push_winder as _, &arguments),
            (Op::Unwind | Op::PopFluid, _) => self.dynamic_effect(helpers::pop_dynamic as _, &[]),
            (Op::PushFluid, _) => {
                let words = self.words(&arguments);
                self.checked_helper(helpers::push_fluid as _, &words)
            }
            (Op::Prompt, [tag]) => {
                let handler = Value::address_of(body.lines[line.operand(3)].address as *const u32);
                let constants = [(line.operand(1) != 0).into(), line.operand(2).into(), handler]
                    .map(Item::Constant);
                self.dynamic_effect(
                    helpers::push_prompt as _,
                    &[std::slice::from_ref(tag), &constants].concat(),
                )
            }
            (Op::MakeClosure, free) => self.closure(body.address(line.operand(1)), free),
            (Op::FreeRef, _) => self.free_variable(line.operand(1), line.operand(2))?,
            (Op::FreeSet, [closure, _, value]) => self.tie(closure, line.operand(1), value),
            (op, _) => match self
                .variable_operation(op, &arguments)
                .or_else(|| self.operation(op, &arguments))
            {
                Some(result) => result?,
                None => return self.exit_now(Reason::Interpret),
            },
        };
        line.instruction.operands_of(Operand::Dst).for_each(|dst| self.set(dst, result.clone()));
        Ok(())
    }

    /// An inlined instruction that is not a test, if `op` is one.
    pub(super) fn operation(&mut self, op: Op, arguments: &[Item]) -> Option<Flow<Item>> {
        (self.arithmetic(op, arguments))
            .or_else(|| self.data_operation(op, arguments))
            .or_else(|| self.byte_operation(op, arguments))
            .or_else(|| self.double_operation(op, arguments))
            .or_else(|| self.collection_operation(op, arguments))
    }

    pub(super) fn slots(&self, start: usize, end: usize) -> Vec<Item> {
        (start..end).map(|slot| self.get(slot)).collect()
    }

    /// Puts values in the mailbox.
    pub(super) fn post(&mut self, items: &[Item]) {
        self.words(items)
            .into_iter()
            .enumerate()
            .for_each(|(index, word)| self.out.write_vm(VALUES + index * 8, word));
    }

    pub(super) fn posted(&mut self, index: usize) -> Item {
        Item::word(self.out.read_vm(VALUES + index * 8), Types::ANY)
    }

    fn dynamic_effect(&mut self, helper: *const (), arguments: &[Item]) -> Item {
        let words = self.words(arguments);
        self.out.call_helper(helper, &words);
        self.commit();
        Item::Dead
    }

    /// Calls a helper that changes nothing if it fails, in which case the interpreter takes over.
    pub(super) fn checked_helper(&mut self, helper: *const (), words: &[Ssa]) -> Item {
        let (exit, result) =
            (self.exit_here(Reason::Interpret), self.out.call_helper(helper, words));
        let has_failed = self.out.equals(result, Value::MULTIPLE);
        self.out.branch(has_failed, true, exit);
        self.commit();
        Item::word(result, Types::ANY)
    }

    /// Does an inlined instruction's work with its primitive.
    pub(super) fn fall_back(&mut self, op: Op, arguments: &[Item]) -> Item {
        let Ok(primitive) = self.vm.fallback(op) else {
            let (always, exit) = (self.out.word(1), self.exit_here(Reason::Interpret));
            self.out.branch(always, true, exit);
            return Item::word(always, Types::ANY);
        };
        let (function, words) = self.prepare_primitive(primitive, arguments);
        self.checked_helper(function, &words)
    }

    /// Posts a primitive's arguments, and returns the function to call and what to pass it.
    pub(super) fn prepare_primitive(
        &mut self,
        primitive: &'static Primitive,
        arguments: &[Item],
    ) -> (*const (), Vec<Ssa>) {
        self.post(arguments);
        let vm = self.out.vm();
        let mut words = vec![self.out.add(vm, VALUES), self.out.word(arguments.len())];
        if !self.vm.is_profiled() {
            return (primitive.function as _, words);
        }
        words.extend(self.primitive_and_site(primitive));
        (helpers::call_timed as _, words)
    }

    pub(super) fn primitive_and_site(&mut self, primitive: &'static Primitive) -> [Ssa; 2] {
        [&raw const *primitive as usize, self.current_address()].map(|bits| self.out.word(bits))
    }

    fn bind_keywords(&mut self, line: &Line, top: usize) -> Flow {
        let ([required, positional, flags], keywords) =
            ([0, 1, 2].map(|index| line.operand(index)), self.body().cell(line.operand(3)));
        let has_rest = flags as u32 & KeywordFlags::REST != 0;
        let end = positional + usize::from(has_rest) + keywords.items().count();
        if top == required {
            (top..end).for_each(|slot| {
                self.set(
                    slot,
                    Item::Constant(if has_rest && slot == positional {
                        Value::NULL
                    } else {
                        Value::UNBOUND
                    }),
                )
            });
        } else if end.max(top) <= MOST_PASSED {
            self.post(&self.slots(0, top));
            let mut words =
                [top, required, positional, flags].map(|number| self.out.word(number)).to_vec();
            words.push(self.word(&Item::Constant(keywords)));
            self.checked_helper(helpers::bind_keywords as _, &words);
            for slot in required..end {
                let item = self.posted(slot);
                self.set(slot, item);
            }
        } else {
            return self.exit_now(Reason::Interpret);
        }
        Ok(())
    }
}
