//! Breakpoints, steps and tracing: traps that call one of the library's functions.

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tercet_vm::{
    Array, Closure, Error, Fiber, Pair, ProcedureInfo, Result, State, Status, Trap, TrapId, Value,
    Vm,
};

use super::stack::locals;
use crate::assembly::origin;
use crate::machine::Origin;
use crate::primitive::Opt;
use crate::types::{Bytes, Int, Size};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Purpose {
    Break,
    Trace,
}

/// The traps that are set, by their addresses.
struct Set(Mutex<FxHashMap<(usize, Purpose), TrapId>>);

impl State for Set {
    fn new(_: &mut Vm) -> Set {
        Set(Mutex::default())
    }
}

/// A procedure, and an offset in it.
type Site = (ProcedureInfo, usize);

/// Has `action` called at a site, or if there is none, nothing.
fn set(vm: &mut Vm, (info, offset): Site, purpose: Purpose, Opt(action): Opt<Closure>) {
    let (set, key) = (vm.state::<Set>(), (info.loaded.address(offset) as usize, purpose));
    let old = set.0.lock().remove(&key);
    old.inspect(|&id| vm.remove_trap(id));
    if let Some(action) = action.map(|action| vm.root(action)) {
        let id = vm.add_trap(Trap::Detour(info, vec![offset], action));
        set.0.lock().insert(key, id);
    }
}

fn site_in(vm: &Vm, function: Value, Opt(pc): Opt<Int>) -> Result<Site> {
    let origin = origin(function)?;
    let offset = origin.translated().offsets.get(pc.map_or(0, |Int(pc)| pc as usize)).copied();
    let info = function.to().map(|function| vm.procedure_info(function));
    info.zip(offset).ok_or_else(|| Error::misc("invalid bytecode offset", &[]))
}

/// The first instruction of the last form that starts on `line` at or before `column`.
fn site_at(vm: &Vm, source: &str, line: i32, column: i32) -> Option<Site> {
    let sites = vm.procedures_with_source().into_iter().filter_map(|info| {
        let origin = Origin::of_procedure(&info)?;
        let it = origin.translated();
        it.definition.source.as_deref().filter(|&own| own == source)?;
        let places = it.definition.positions.iter().zip(&it.offsets).rev();
        let near = places.filter(|(at, _)| at.0 as i32 == line && at.1 as i32 <= column);
        let (at, &offset) = near.max_by_key(|(at, _)| at.1)?;
        // A function's body wins over the form that made it, which has run already.
        Some(((at.1, info.index), (info, offset)))
    });
    sites.max_by_key(|site| site.0).map(|site| site.1)
}

/// Where a fiber that is not running is.
fn site_of(vm: &Vm, fiber: Fiber) -> Option<Site> {
    if fiber.status() == Status::NEW {
        let info = vm.procedure_info(fiber.last_value().to::<Pair>()?.car().to()?);
        return Some((info.clone(), Origin::of_procedure(&info)?.translated().offsets[0]));
    }
    vm.activations_in(fiber, 1).pop().map(|top| (top.info, top.offset))
}

functions!(
    /// Sets the action at instruction `pc` of `function`, or removes it.
    #[name("%break-in")]
    #[needs_frames]
    fn break_in(vm: &mut Vm, function: Value, pc: Opt<Int>, action: Opt<Closure>) -> Result<()> {
        site_in(vm, function, pc).map(|site| set(vm, site, Purpose::Break, action))
    }

    /// Sets the action at a place in a file, or removes it.
    #[name("%break-at")]
    #[needs_frames]
    fn break_at(
        vm: &mut Vm,
        source: Bytes,
        line: Int,
        column: Int,
        action: Opt<Closure>,
    ) -> Result<()> {
        let site = site_at(vm, &source.to_text(), line.0, column.0);
        let site = site.ok_or_else(|| Error::misc("could not find breakpoint", &[]))?;
        set(vm, site, Purpose::Break, action);
        Ok(())
    }

    /// Sets the action that traces `function`, or removes it. Returns `function`.
    #[name("%trace-with")]
    #[needs_frames]
    fn trace_with(vm: &mut Vm, function: Value, action: Opt<Closure>) -> Result {
        let (site, kept) = (site_in(vm, function, Opt(None))?, vm.root(function));
        set(vm, site, Purpose::Trace, action);
        Ok(kept.get())
    }

    /// Sets a trap at every other instruction of the function that `fiber` is in, and returns it.
    #[name("%trap-next-step")]
    #[needs_frames]
    fn trap_next_step(vm: &mut Vm, fiber: Fiber, action: Closure) -> Option<Value> {
        let (info, here) = site_of(vm, fiber)?;
        let origin = Origin::of_procedure(&info)?;
        let mut offsets = origin.translated().offsets.clone();
        let current = offsets[origin.translated().instruction_at(here)];
        offsets.retain(|&offset| offset != current);
        let action = vm.root(action);
        Some(vm.add_trap(Trap::Detour(info, offsets, action)).into())
    }

    /// Removes a trap that `%trap-next-step` set, and gives `fiber` back its mask.
    #[name("%end-step")]
    fn end_step(vm: &mut Vm, fiber: Fiber, mask: Size, trap: Opt<usize>) {
        trap.0.inspect(|&trap| vm.remove_trap(trap));
        fiber.set_mask(vm, mask.0.into());
    }

    /// Ends the action of a trap.
    #[name("%pass-trap")]
    fn pass_trap(vm: &mut Vm, trap: usize) {
        vm.pass_trap(trap);
    }

    /// Returns the arguments of the call of `function` that has just begun. One that it never uses
    /// may be nil.
    #[name("%traced-arguments")]
    #[needs_frames]
    fn traced_arguments(vm: &mut Vm, function: Value) -> Result<Array> {
        let (origin, mut arguments) = (origin(function)?, Vec::new());
        let it = &origin.translated().definition;
        if let Some(top) = vm.activations(1).pop() {
            let locals = locals(vm, &top)?;
            for slot in 0..it.arity + usize::from(it.is_variadic) {
                let name = it.names.iter().find(|named| named.slot == slot);
                let name = name.map_or(Value::NIL, |named| vm.symbol(&named.name));
                let value = locals.0.get(vm, name);
                match value.to::<tercet_vm::Tuple>().filter(|_| slot == it.arity) {
                    Some(rest) => arguments.extend(rest.as_slice()),
                    None => arguments.push(value),
                }
            }
        }
        Ok(Array::from_slice(vm, &arguments)?)
    }

    /// Returns an array of the arguments that `fiber` has pushed for a call. The machine keeps none
    /// apart from its frames, so that is empty.
    #[name("debug/arg-stack")]
    fn arg_stack(vm: &mut Vm, fiber: Fiber) -> Result<Array> {
        let _ = fiber;
        Ok(Array::with_capacity(vm, 0)?)
    }
);
