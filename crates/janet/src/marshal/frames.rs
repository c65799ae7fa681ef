//! The frames of a suspended fiber, as definitions and the values of their slots.
//!
//! A frame shares boxes with its closures. In either direction its code is rewritten to keep those
//! slots in an environment, which is a kind of sharing that both machines have.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tercet_vm::{Boxed, Closure, Error, Result, Status, StoppedFrame, Value, Vm};

use crate::machine::{
    Captured, Captures, Definition, Instruction, Opcode, Operand, Origin, Trust, load,
};

/// A captured slot, its value or its box, and which of those.
pub type Held = (Captured, Value, bool);

/// A frame that waits at instruction `pc`.
pub struct Frame {
    pub definition: Definition,
    pub pool: Vec<Value>,
    pub captured: Vec<Held>,
    pub pc: usize,
    pub slots: Vec<Value>,
}

pub fn unfit() -> Error {
    Error::misc("a marshalled fiber must be waiting in a call or a signal of Janet code", &[])
}

impl Frame {
    /// `function` is `None` if the code has no more use for it. `boxes` has those of some slots.
    pub fn new(
        origin: &Origin,
        function: Option<Closure>,
        pc: usize,
        slots: Vec<Value>,
        boxes: &[Option<Boxed>],
    ) -> Result<Frame> {
        use Opcode::*;
        let (old, mut pool) = (&origin.translated().definition, origin.pool());
        let waits =
            |it: &Instruction| matches!(it.opcode, Call | Signal | Resume | Propagate | Cancel);
        if !old.code.get(pc).is_some_and(waits) || slots.len() != old.slot_count {
            return Err(unfit());
        }
        let (captures, environment) = (Captures::of(old), old.environments.len());
        let mut is_shared = vec![false; old.slot_count];
        let taken = (0..old.children.len()).flat_map(|child| captures.taken_by(old, child));
        taken.for_each(|slot| is_shared[slot] = true);
        let mut captured = origin.captured(function);
        captured.extend((0..slots.len()).filter(|&slot| is_shared[slot]).map(|slot| {
            let boxed = boxes.get(slot).copied().flatten();
            ((environment, slot), boxed.map_or(slots[slot], Value::from), boxed.is_some())
        }));

        let mut new =
            Definition { code: vec![], positions: vec![], names: vec![], ..(**old).clone() };
        new.environments.push(None);
        new.constants.push(pool.len());
        pool.push(function.map_or(Value::NIL, Value::from));
        for child in &mut new.children {
            Arc::make_mut(child)
                .environments
                .iter_mut()
                .for_each(|it| _ = it.get_or_insert(environment));
        }
        // For each old instruction, where its loads start and where it is itself.
        let mut places = Vec::new();
        for (index, &instruction) in old.code.iter().enumerate() {
            let moves = |kind, opcode| {
                let slots = instruction.operands_of(kind).filter(|&slot| is_shared[slot]);
                slots.map(move |slot| {
                    Instruction::new(opcode, &[slot, environment, slot].map(|it| it as i32))
                })
            };
            let start = new.code.len();
            new.code.extend(moves(Operand::Src, LoadCaptured));
            places.push((start, new.code.len()));
            new.code.push(match instruction.opcode {
                LoadSelf => Instruction::new(
                    LoadConstant,
                    &[instruction.operands[0], old.constants.len() as i32],
                ),
                _ => instruction,
            });
            new.code.extend(moves(Operand::Dst, SetCaptured));
            old.positions
                .get(index)
                .inspect(|&&position| new.positions.resize(new.code.len(), position));
        }
        for (index, &(_, at)) in places.iter().enumerate() {
            if let Some(target) = old.code[index].target(index) {
                let jump = &mut new.code[at];
                jump.operands[jump.opcode.operands().len() - 1] =
                    places[target].0 as i32 - at as i32;
            }
        }
        Ok(Frame { definition: new, pool, captured, pc: places[pc].1, slots })
    }

    pub fn of_stopped(vm: &mut Vm, stopped: &StoppedFrame) -> Result<Frame> {
        let origin = Origin::of_procedure(&stopped.info).ok_or_else(unfit)?;
        let (it, pc) =
            (&origin.translated().definition, origin.translated().instruction_at(stopped.offset));
        let live = |slot: usize| stopped.slots.get(slot).copied().flatten();
        let (function, boxed) = (live(0).and_then(Value::to), Captures::of(it).boxed);
        let boxes: Vec<Option<Boxed>> =
            (0..it.slot_count).map(|slot| live(slot + 1).filter(|_| boxed[slot])?.to()).collect();
        let constants = constants_before(vm, &origin, function, pc);
        let value = |slot: usize| {
            let deferred = || constants.get(&slot).copied().filter(|_| may_read(it, pc + 1, slot));
            boxes[slot].map(Boxed::value).or(live(slot + 1)).or_else(deferred).unwrap_or(Value::NIL)
        };
        Frame::new(&origin, function, pc, (0..it.slot_count).map(value).collect(), &boxes)
    }

    /// A thunk that loads the slots, waits for `callee` or else stops with `signal`, and goes on.
    pub fn into_thunk(
        self,
        vm: &mut Vm,
        callee: Option<Closure>,
        signal: Status,
    ) -> Result<Closure> {
        let Frame { definition: mut it, mut pool, captured, pc, slots } = self;
        let (result, spare, mut prologue) =
            (it.code[pc].operands[0], slots.len() as i32, Vec::new());
        for (value, slot) in
            slots.into_iter().chain([callee.map_or(Value::NIL, Value::from)]).zip(0..)
        {
            prologue
                .push(Instruction::new(Opcode::LoadConstant, &[slot, it.constants.len() as i32]));
            it.constants.push(pool.len());
            pool.push(value);
        }
        prologue.push(match callee {
            Some(_) => Instruction::new(Opcode::Call, &[result, spare]),
            None => Instruction::new(Opcode::Signal, &[result, spare, signal.number() as i32]),
        });
        prologue.push(Instruction::new(Opcode::Jump, &[pc as i32 + 2]));
        if let Some(&position) = it.positions.get(pc) {
            it.positions.splice(..0, vec![position; prologue.len()]);
        }
        it.code.splice(..0, prologue);
        (it.arity, it.least_arguments, it.most_arguments) = (0, 0, Some(0));
        (it.is_variadic, it.slot_count) = (false, it.slot_count + 1);
        load(vm, &Arc::new(it), &pool, Trust::None, |vm, place| {
            let &(_, held, is_boxed) =
                captured.iter().find(|it| it.0 == place).ok_or_else(unfit)?;
            Ok(held.to().filter(|_| is_boxed).unwrap_or_else(|| Boxed::new(vm, held)))
        })
    }
}

/// The slots that were last given constants, which the translation may not have loaded yet.
fn constants_before(
    vm: &mut Vm,
    origin: &Origin,
    function: Option<Closure>,
    pc: usize,
) -> FxHashMap<usize, Value> {
    let (it, mut known) = (&origin.translated().definition, FxHashMap::default());
    for instruction in &it.code[..=pc] {
        let [_, operand, _] = instruction.operands;
        let value = match instruction.opcode {
            opcode @ (Opcode::LoadTrue | Opcode::LoadFalse) => {
                Some((opcode == Opcode::LoadTrue).into())
            }
            Opcode::LoadInteger => Some(vm.float(operand.into())),
            Opcode::LoadConstant => Some(origin.pooled(it.constants[operand as usize])),
            Opcode::LoadSelf => function.map(Value::from),
            Opcode::Move | Opcode::MoveFar => {
                instruction.operands_of(Operand::Src).find_map(|slot| known.get(&slot).copied())
            }
            _ => None,
        };
        known.extend(
            instruction.operands_of(Operand::Dst).map(|slot| (slot, value.unwrap_or(Value::NIL))),
        );
    }
    known
}

/// Whether the code from `start` on may read `slot`, or make a closure, before it writes that.
fn may_read(definition: &Definition, start: usize, slot: usize) -> bool {
    let (mut pending, mut seen) = (vec![start], FxHashSet::default());
    while let Some(index) = pending.pop() {
        let it = definition.code[index];
        if it.opcode == Opcode::Closure || it.operands_of(Operand::Src).any(|own| own == slot) {
            return true;
        } else if seen.insert(index) && it.operands_of(Operand::Dst).all(|own| own != slot) {
            pending.extend(
                it.target(index).into_iter().chain(it.opcode.falls_through().then_some(index + 1)),
            );
        }
    }
    false
}
