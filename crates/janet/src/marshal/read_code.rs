//! Reads functions and fibers.

use std::sync::Arc;

use tercet_vm::{Boxed, Builtin, ByteString, Result, Status, Symbol, Value};

use super::format::{fiber, has, lead};
use super::graph::{Item, Node, Suspension, Target, Waiting, damaged};
use super::read::{NIL, Reader};
use crate::machine::{Definition, Instruction, Named, Scope};
use crate::types::Bytes;

impl Reader<'_> {
    pub(super) fn function(&mut self) -> Result<Node> {
        let (count, definition) = (self.count()?, self.definition()?);
        Ok(Node::Function { definition, environments: self.repeated(count, Self::environment)? })
    }

    fn environment(&mut self) -> Result<usize> {
        let number = self.graph.environments.len();
        if let Some(earlier) = self.reference(lead::EARLIER_ENVIRONMENT, number)? {
            return Ok(earlier);
        }
        let is_on_stack = self.size()? != 0;
        let boxes: Vec<_> = (0..self.count()?).map(|_| Boxed::new(self.vm, Value::NIL)).collect();
        self.graph.environments.push(boxes.clone());
        if is_on_stack {
            // The fiber follows, and its frame fills the boxes.
            return self.nested(Self::item).map(|_| number);
        }
        for boxed in boxes {
            let item = self.item()?;
            self.graph.fillings.push((Target::Box(boxed), vec![item]));
        }
        Ok(number)
    }

    fn definition(&mut self) -> Result<usize> {
        let number = self.graph.definitions.len();
        if let Some(earlier) = self.reference(lead::EARLIER_DEFINITION, number)? {
            return Ok(earlier);
        }
        self.graph.definitions.push(None);
        self.graph.definitions[number] = Some(Arc::new(self.nested(Self::new_definition)?));
        Ok(number)
    }

    fn new_definition(&mut self) -> Result<Definition> {
        self.vm.spend(1)?;
        let flags = self.int()?;
        let has = |flag| flags & flag != 0;
        let count_if = |this: &mut Self, flag| if has(flag) { this.count() } else { Ok(0) };
        let text_if = |this: &mut Self, flag| {
            let string = has(flag).then(|| this.simple::<ByteString>()).transpose();
            string.map(|string| string.map(|it| Bytes::String(it).to_text()))
        };
        let (slot_count, arity, least, most) =
            (self.size()?, self.size()?, self.size()?, self.size()?);
        if !(least..=most).contains(&arity) {
            return Err(damaged("invalid bytecode: bad arity"));
        }
        let (constants, length) = (self.count()?, self.count()?);
        let named_count = has(has::NAMED_COUNT).then(|| self.size()).transpose()?;
        let environments = count_if(self, has::ENVIRONMENTS)?;
        let (children, names) = (count_if(self, has::CHILDREN)?, count_if(self, has::SYMBOL_MAP)?);
        let mut line = 0i32;
        // The fields are read in the order in which they are written here.
        let definition = Definition {
            name: text_if(self, has::NAME)?.map(Into::into),
            source: text_if(self, has::SOURCE)?.map(Into::into),
            constants: self.repeated(constants, Self::constant)?,
            names: self.repeated(names, Self::named)?,
            code: self.repeated(length, |this| {
                let instruction = Instruction::decode(u32::from_le_bytes(this.array()?));
                instruction.ok_or_else(|| damaged("invalid bytecode: unknown instruction"))
            })?,
            environments: self.repeated(environments, |this| Ok(this.int()?.try_into().ok()))?,
            children: self.repeated(children, |this| {
                let number = this.definition()?;
                this.graph.definitions[number]
                    .clone()
                    .ok_or_else(|| damaged("a definition contains itself"))
            })?,
            positions: self.repeated(if has(has::SOURCE_MAP) { length } else { 0 }, |this| {
                line = line.wrapping_add(this.int()?);
                Ok((line.max(0) as u32, this.int()?.max(0) as u32))
            })?,
            arity,
            least_arguments: least,
            most_arguments: Some(most).filter(|&most| most != i32::MAX as usize),
            is_variadic: has(has::REST),
            collects_struct: has(has::STRUCT_REST),
            named_count,
            slot_count,
        };
        self.take(if has(has::CLOSURE_BITS) { 4 * slot_count.div_ceil(32) } else { 0 })?;
        // Verifying bounds the depth, which shared children could otherwise make any at all.
        definition.verify().map_err(|cause| damaged(&format!("invalid bytecode: {cause}")))?;
        Ok(definition)
    }

    fn constant(&mut self) -> Result<usize> {
        let item = self.item()?;
        self.graph.constants.push(item);
        Ok(self.graph.constants.len() - 1)
    }

    fn named(&mut self) -> Result<Named> {
        let (start, end, slot) = (self.int()?, self.int()? as u32 as usize, self.size()?);
        let scope =
            usize::try_from(start).map_or(Scope::Captured(end), |start| Scope::Own(start..end));
        Ok(Named { name: self.simple::<Symbol>()?.as_str().into(), slot, scope })
    }

    /// A finished fiber loses its frames.
    pub(super) fn fiber(&mut self) -> Result<Item> {
        let flags = self.int()?;
        let status = Status::numbered((flags >> fiber::STATUS_SHIFT & 0x3F) as usize);
        let status = status
            .filter(|&it| it != Status::ALIVE)
            .ok_or_else(|| damaged("invalid fiber status"))?;
        let stand_in = self.vm.builtin(Builtin::Apply).to().expect("it is a procedure");
        let it = self.vm.make_fiber(stand_in, Value::NULL, (flags & fiber::MASK) as u16);
        it.finish(self.vm, status, Value::NIL);
        let item = self.ready(it);
        let (mut frame, mut top, _, limit) =
            (self.size()?, self.size()?, self.size()?, self.size()?);
        it.set_stack_limit(self.vm, limit.into());
        let (mut frames, misshapen) = (Vec::new(), || damaged("fiber has incorrect stack setup"));
        while frame > 0 {
            let count = top.checked_sub(frame + fiber::HEADER).ok_or_else(misshapen)?;
            let (frame_flags, previous, pc) = (self.int()?, self.size()?, self.size()?);
            let function = self.item()?;
            let environment = (frame_flags < 0).then(|| self.environment()).transpose()?;
            let boxes = environment.map_or(&[][..], |it| &self.graph.environments[it]);
            let boxes: Vec<_> = boxes.iter().take(count).copied().collect();
            let slots = self.repeated(count, Self::item)?;
            let fillings =
                boxes.iter().zip(&slots).map(|(&it, &slot)| (Target::Box(it), vec![slot]));
            self.graph.fillings.extend(fillings);
            frames.push(Waiting { function, pc, slots, boxes });
            (top, frame) = (frame, previous);
        }
        let mut item_if = |flag| if flags & flag != 0 { self.item() } else { Ok(NIL) };
        let (bindings, child) = (item_if(fiber::HAS_BINDINGS)?, item_if(fiber::HAS_CHILD)?);
        let mut items = vec![bindings, self.item()?];
        if status == Status::NEW {
            let first = frames.pop().ok_or_else(misshapen)?;
            items.extend([first.function].into_iter().chain(first.slots));
        } else if !status.is_final() {
            self.graph.suspensions.push(Suspension { fiber: it, status, child, frames });
        }
        self.graph.fillings.push((Target::Fiber(it), items));
        Ok(item)
    }
}
