//! Calls from Rust that can stop in the middle, and go on later.
//!
//! A task has a stack and a dynamic stack of its own. Stopping runs no winder, so the program
//! cannot tell that it has happened. It needs there to be no Rust frame inside the task.

use tercet_heap::{Closure, Root, Value};

use crate::control::not_a_procedure;
use crate::stack::{HEADER, Registers, check_slot_count};
use crate::{Error, Result, Signal, Vm};

/// A stack that nothing is running on, whose newest frame waits for a call to return.
pub struct Paused {
    sealed: Root,
    floor: usize,
    dynamic: Root,
    fiber: Root,
    fiber_depth: usize,
}

/// Why a task stops.
#[derive(Clone, Copy, Debug)]
pub enum Pause {
    /// A primitive has this for the host.
    With(Value),
    OutOfFuel,
}

pub enum Turn {
    Returned(Value),
    Paused(Paused, Pause),
}

impl Vm {
    /// Whether [`Signal::Pause`] may be raised here.
    pub fn can_pause(&self) -> bool {
        self.task_nesting == Some(self.nesting)
    }

    /// The error with which a primitive stops its task. It then returns what the host supplies.
    pub fn pause(&self, value: Value) -> Error {
        if self.can_pause() {
            return Signal::Pause(Pause::With(value)).into();
        }
        let cause = match self.task_nesting {
            Some(_) => "Cannot suspend inside a macro, an import or a call from the host",
            None => "Cannot suspend, since the host did not start this call as a task",
        };
        Error::misc(cause, &[])
    }

    /// Calls `procedure` on top of `task`, or as a new task. This may collect.
    pub fn run_task(
        &mut self,
        task: Option<Paused>,
        procedure: Value,
        arguments: &[Value],
    ) -> Result<Turn> {
        let entry = procedure.to::<Closure>().ok_or_else(|| not_a_procedure(procedure))?.entry();
        check_slot_count(arguments.len() + 1)?;
        self.check_nesting()?;
        let (ip, outer) = (self.registers.ip, self.set_aside());
        match task {
            Some(task) => self.take_up(task),
            None => {
                self.switch_stack(Value::FALSE, 0, 0);
                self.registers.fp = self.registers.fp.push(HEADER, self.builtins.halt);
                self.dynamic.switch_to(Value::NULL);
                (self.dynamic.fiber, self.dynamic.fiber_depth) = (Value::FALSE, 0);
                self.limit_fiber_stack();
                self.push_barrier().make_outermost();
            }
        }
        self.registers.fp.set(0, procedure);
        self.registers.fp.copy_in(1, arguments.as_ptr(), arguments.len());
        self.registers = Registers { ip: entry, top: arguments.len() + 1, ..self.registers };

        let outer_task = self.task_nesting.replace(self.nesting + 1);
        let turn = match self.run_level() {
            Ok(()) => {
                let results = self.registers.fp.slots(HEADER + 1, self.registers.top);
                Ok(Turn::Returned(results.first().copied().unwrap_or(Value::UNSPECIFIED)))
            }
            Err(error) => match *error.0 {
                Signal::Pause(why) => Ok(Turn::Paused(self.set_aside(), why)),
                _ => {
                    self.abandon_fibers(0);
                    Err(error)
                }
            },
        };
        self.take_up(outer);
        self.forgive_overdraft();
        (self.task_nesting, self.registers.ip) = (outer_task, ip);
        self.call_site = std::ptr::null();
        turn
    }

    /// Seals all that is below the current frame.
    fn set_aside(&mut self) -> Paused {
        self.registers.top = 0;
        self.seal();
        let parts = [self.stack.sealed, self.dynamic.top, self.dynamic.fiber];
        let [sealed, dynamic, fiber] = parts.map(|it| self.root(it));
        let (floor, fiber_depth) = (self.stack.floor, self.dynamic.fiber_depth);
        Paused { sealed, floor, dynamic, fiber, fiber_depth }
    }

    fn take_up(&mut self, Paused { sealed, floor, dynamic, fiber, fiber_depth }: Paused) {
        (self.dynamic.fiber, self.dynamic.fiber_depth) = (fiber.get(), fiber_depth);
        self.limit_fiber_stack();
        self.registers.top = 0;
        self.switch_stack(sealed.get(), floor, 0);
        self.dynamic.switch_to(dynamic.get());
    }
}
