//! Writes functions and fibers.

use std::sync::Arc;

use tercet_vm::{Boxed, Closure, Error, Fiber, Result, Status, Tuple, Value, with_stack};

use super::environments::separate;
use super::format::{fiber, has, lead};
use super::frames::{Frame, Held, unfit};
use super::write::Writer;
use crate::library;
use crate::machine::{Definition, Origin, Scope};
use crate::primitive::IntoJanet;
use crate::types::Struct;

fn flags(it: &Definition) -> i32 {
    let flags = [
        (has::REST, it.is_variadic),
        (has::CAPTURED_FRAME, it.children.iter().any(|child| child.environments.contains(&None))),
        (has::SYMBOL_MAP, !it.names.is_empty()),
        (has::NAME, it.name.is_some()),
        (has::SOURCE, it.source.is_some()),
        (has::CHILDREN, !it.children.is_empty()),
        (has::ENVIRONMENTS, !it.environments.is_empty()),
        (has::SOURCE_MAP, !it.positions.is_empty()),
        (has::STRUCT_REST, it.collects_struct),
        (has::NAMED_COUNT, it.named_count.is_some()),
    ];
    flags.iter().filter(|flag| flag.1).map(|flag| flag.0).sum()
}

impl Writer<'_> {
    fn origin(&self, function: Value) -> Result<Origin> {
        let origin = function.to().and_then(Origin::of);
        origin.ok_or_else(|| Error::misc("no registry value and cannot marshal ~S", &[function]))
    }

    pub(super) fn function(&mut self, function: Closure) -> Result<()> {
        if let Some(name) = library::intrinsic_name(self.vm, function) {
            return self.bytes(lead::REGISTRY, name.as_bytes(), function.into());
        }
        let origin = self.origin(function.into())?;
        let (definition, captured) =
            (&origin.translated().definition, origin.captured(Some(function)));
        self.head(lead::FUNCTION, captured.len());
        self.number(function.into())?;
        if let Some(&number) = self.definitions.get(&Arc::as_ptr(definition)) {
            self.head(lead::EARLIER_DEFINITION, number);
            return self.environments(&captured);
        }
        self.definitions.insert(Arc::as_ptr(definition), self.definition_count);
        self.closure(definition, &origin.pool(), &captured)
    }

    fn closure(
        &mut self,
        definition: &Definition,
        pool: &[Value],
        captured: &[Held],
    ) -> Result<()> {
        let places: Vec<_> = captured.iter().map(|entry| entry.0).collect();
        self.definition(pool, &separate(definition, &places))?;
        self.environments(captured)
    }

    fn environments(&mut self, captured: &[Held]) -> Result<()> {
        captured.iter().try_for_each(|&(_, held, is_boxed)| self.environment(held, is_boxed))
    }

    /// Writes an environment of one slot.
    fn environment(&mut self, held: Value, is_boxed: bool) -> Result<()> {
        let boxed = held.to::<Boxed>().filter(|_| is_boxed);
        if let Some(&number) = boxed.and_then(|_| self.boxes.get(&held)) {
            self.head(lead::EARLIER_ENVIRONMENT, number);
            return Ok(());
        }
        self.boxes.extend(boxed.map(|_| (held, self.environment_count)));
        self.environment_count += 1;
        self.out.extend([0, 1]);
        self.value(boxed.map_or(held, Boxed::value))
    }

    fn definition(&mut self, pool: &[Value], it: &Definition) -> Result<()> {
        self.definition_count += 1;
        self.int(flags(it));
        let most = it.most_arguments.unwrap_or(usize::MAX);
        let sizes =
            [it.slot_count, it.arity, it.least_arguments, most, it.constants.len(), it.code.len()];
        let counts = [it.environments.len(), it.children.len(), it.names.len()];
        let counts =
            it.named_count.into_iter().chain(counts.into_iter().filter(|&count| count > 0));
        sizes.into_iter().chain(counts).for_each(|size| self.size(size));
        for text in [it.name.as_deref(), it.source.as_deref()].into_iter().flatten() {
            let text = text.into_janet(self.vm)?;
            self.value(text)?;
        }
        for &index in &it.constants {
            let constant = library::forced(self.vm, pool[index])?;
            self.value(constant)?;
        }
        for named in &it.names {
            let (start, end) = match &named.scope {
                Scope::Own(range) => (range.start as i32, range.end),
                &Scope::Captured(environment) => (-1, environment),
            };
            [start, end as i32, named.slot as i32].into_iter().for_each(|n| self.int(n));
            let name = self.vm.symbol(&named.name);
            self.value(name)?;
        }
        for instruction in &it.code {
            let cause = "cannot marshal a function that is too large for 32-bit instructions";
            self.out
                .extend(instruction.encode().ok_or_else(|| Error::misc(cause, &[]))?.to_le_bytes());
        }
        it.environments.iter().for_each(|outer| self.int(outer.map_or(-1, |index| index as i32)));
        it.children.iter().try_for_each(|child| with_stack(|| self.definition(pool, child)))?;
        let mut previous = 0;
        for &(line, column) in &it.positions {
            self.int(line.wrapping_sub(std::mem::replace(&mut previous, line)) as i32);
            self.int(column as i32);
        }
        Ok(())
    }

    /// The slots that a new fiber's function starts with.
    fn first_slots(&mut self, function: Value, arguments: Value) -> Result<Vec<Value>> {
        let origin = self.origin(function)?;
        let (it, mut slots) =
            (&origin.translated().definition, arguments.items().collect::<Vec<_>>());
        let rest = slots.split_off(it.arity.min(slots.len()));
        slots.resize(it.slot_count, Value::NIL);
        if it.is_variadic {
            slots[it.arity] = match it.collects_struct {
                true => Struct::of_items(self.vm, &rest, Value::NIL)?.into(),
                false => Tuple::new(self.vm, &rest)?.into(),
            };
        }
        Ok(slots)
    }

    /// The frames of a fiber that is suspended, from the innermost.
    fn frames(&mut self, it: Fiber) -> Result<Vec<Frame>> {
        match it.status() {
            Status::ALIVE => Err(Error::misc("cannot marshal alive fiber", &[])),
            status if status == Status::NEW || status.is_final() => Ok(Vec::new()),
            _ => {
                let stopped = Some(self.vm.stopped_frames(it)).filter(|all| !all.is_empty());
                stopped.ok_or_else(unfit)?.iter().map(|it| Frame::of_stopped(self.vm, it)).collect()
            }
        }
    }

    pub(super) fn fiber(&mut self, it: Fiber) -> Result<()> {
        let (status, frames) = (it.status(), self.frames(it)?);
        let bindings = Some(it.environment()).filter(|&it| it != Value::NIL);
        let child = Some(it.child()).filter(|child| child.is::<Fiber>() && !frames.is_empty());
        let start = it.last_value().to::<tercet_vm::Pair>().filter(|_| status == Status::NEW);
        let slots = start.map(|start| self.first_slots(start.car(), start.cdr())).transpose()?;
        self.out.push(lead::FIBER);
        self.number(it.into())?;
        self.int(
            it.mask().to::<usize>().unwrap_or(0) as i32 & fiber::MASK
                | (status.number() as i32) << fiber::STATUS_SHIFT
                | start.map_or(0, |_| fiber::STARTS_AFRESH)
                | child.map_or(0, |_| fiber::HAS_CHILD)
                | bindings.map_or(0, |_| fiber::HAS_BINDINGS),
        );
        // Where each frame starts on Janet's stack, between 0 and the top.
        let mut starts = vec![0, fiber::HEADER];
        for slots in slots.iter().chain(frames.iter().rev().map(|frame| &frame.slots)) {
            starts.push(starts[starts.len() - 1] + slots.len() + fiber::HEADER);
        }
        let mut below = || starts.pop().unwrap_or(0);
        let (top, limit) = (below(), it.stack_limit().to().unwrap_or(usize::MAX));
        [below(), top, top, limit].into_iter().for_each(|size| self.size(size));
        if let Some((start, slots)) = start.zip(slots) {
            [fiber::ENTRANCE, 0, 0].into_iter().for_each(|n| self.int(n));
            self.value(start.car())?;
            self.all(&slots)?;
        }
        for frame in &frames {
            let previous = below();
            self.int(if previous == 0 { fiber::ENTRANCE } else { 0 });
            [previous, frame.pc].into_iter().for_each(|size| self.size(size));
            self.head(lead::FUNCTION, frame.captured.len());
            // Nothing else can refer to this function.
            self.number(Value::NIL)?;
            self.closure(&frame.definition, &frame.pool, &frame.captured)?;
            self.all(&frame.slots)?;
        }
        self.all(bindings.as_slice())?;
        self.all(child.as_slice())?;
        self.value(crate::fibers::last_value(it))
    }
}
