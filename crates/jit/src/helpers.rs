//! The Rust functions that native code calls. Those that take several values find them in the
//! mailbox. Those that can fail return [`Value::MULTIPLE`].

use tercet_bytecode::Type;
use tercet_vm::native::{Fp, MOST_PASSED, Registers};
use tercet_vm::{Arguments, Closure, Fluid, Primitive, Value, Vm};

use crate::exits::{FAILED, MANY};

/// Starts an exit with a record of `words`, the rest of which are already in place.
fn leave(vm: &mut Vm, head: usize, words: usize) -> Value {
    let mailbox = vm.mailbox();
    // SAFETY: the spill buffer has room for every frame on the native stack.
    unsafe { (mailbox.spill as *mut usize).write(head) };
    mailbox.spill += (1 + words) * size_of::<usize>();
    mailbox.is_leaving = 1;
    Value::MULTIPLE
}

/// Follows a primitive that returned [`Value::MULTIPLE`]: posts its results, or starts an exit.
pub extern "C" fn settle(vm: &mut Vm, primitive: &'static Primitive, site: *const u32) -> Value {
    if let Some(error) = primitive.failure(vm) {
        if !site.is_null() {
            vm.set_call_site(site);
        }
        vm.keep_failure(error);
        return leave(vm, FAILED, 0);
    }
    let count = vm.results().len();
    for index in 0..count.min(MOST_PASSED) {
        vm.mailbox().values[index] = vm.results()[index].bits();
    }
    vm.mailbox().count = if count <= MOST_PASSED { count } else { MANY };
    Value::MULTIPLE
}

/// Calls a primitive so that the profiler can tell.
#[inline]
pub extern "C" fn call_timed(
    vm: &mut Vm,
    arguments: Arguments,
    primitive: &'static Primitive,
    site: *const u32,
) -> Value {
    vm.timed(primitive, site, |vm| (primitive.function)(vm, arguments))
}

/// Handles a call of a closure with no native code. Its slots are where its record would have them.
pub extern "C" fn call_uncompiled(vm: &mut Vm, nlocals: usize) -> Value {
    let slots = (vm.mailbox().spill as *const Value).wrapping_add(1);
    // SAFETY: the stub put `nlocals` values there.
    let (callee, arguments) =
        unsafe { (slots.read(), Arguments::from_raw(slots.add(1), nlocals - 1)) };
    match callee.to().and_then(|closure| vm.as_primitive(closure)) {
        Some(primitive) if !primitive.needs_frames && primitive.accepts(nlocals - 1) => {
            match call_timed(vm, arguments, primitive, std::ptr::null()) {
                Value::MULTIPLE => settle(vm, primitive, std::ptr::null()),
                value => value,
            }
        }
        _ => {
            if nlocals == 2 && vm.is_local_jump(callee) {
                // SAFETY: as above.
                vm.mailbox().values[0] = unsafe { slots.add(1).read() }.bits();
                vm.mailbox().jump_target = callee.bits();
            }
            leave(vm, nlocals, nlocals)
        }
    }
}

pub extern "C" fn has_type(_: &mut Vm, value: Value, kind: usize) -> Value {
    tercet_vm::native::has_type(value, Type::ALL[kind]).into()
}

pub extern "C" fn class_key(vm: &mut Vm, value: Value) -> Value {
    vm.class_key(value)
}

pub extern "C" fn as_struct(vm: &mut Vm, value: Value) -> Value {
    vm.as_struct(value).map_or(value, Value::from)
}

pub extern "C" fn is_eqv(_: &mut Vm, a: Value, b: Value) -> Value {
    a.eqv(b).into()
}

pub extern "C" fn is_same(_: &mut Vm, a: Value, b: Value) -> Value {
    a.same(b).into()
}

/// Takes and returns the bits of doubles.
pub extern "C" fn remainder(_: &mut Vm, x: u64, y: u64) -> u64 {
    let [x, y] = [x, y].map(f64::from_bits);
    tercet_vm::on_doubles(tercet_bytecode::Op::FlRem, x, y).unwrap_or_default().to_bits()
}

/// Replaces the list that ends a call's posted slots with its items, and returns the native code to
/// call, or 0 if the interpreter must make this call.
pub extern "C" fn spread(vm: &mut Vm, posted_count: usize) -> usize {
    let mailbox = vm.mailbox();
    // SAFETY: native code put `posted_count` values there.
    let [callee, mut rest] =
        [0, posted_count - 1].map(|index| unsafe { Value::from_bits(mailbox.values[index]) });
    mailbox.count = posted_count - 1;
    while let Some(pair) = rest.to::<tercet_vm::Pair>().filter(|_| mailbox.count < MOST_PASSED) {
        mailbox.values[mailbox.count] = pair.car().bits();
        (mailbox.count, rest) = (mailbox.count + 1, pair.cdr());
    }
    let Some(callee) = callee.to::<Closure>().filter(|_| rest.is_null()) else { return 0 };
    // SAFETY: this word of a procedure's header points to its entries.
    let entries =
        unsafe { &*callee.entry().cast::<*const tercet_vm::native::Entries>().sub(2).read() };
    entries.by_closure[mailbox.count].load(std::sync::atomic::Ordering::Relaxed)
}

/// Runs `bind-kwargs` on the posted slots.
pub extern "C" fn bind_keywords(
    vm: &mut Vm,
    top: usize,
    required: usize,
    positional: usize,
    flags: usize,
    keywords: Value,
) -> Value {
    // SAFETY: the translator checked that the mailbox can hold all the parameters.
    let fp = unsafe { Fp::new(vm.mailbox().values.as_mut_ptr().cast()) };
    let frame = Registers { ip: std::ptr::null(), fp, top };
    vm.bind_keywords(frame, [required, positional], flags as u32, keywords)
        .map_or(Value::MULTIPLE, Value::from)
}

pub extern "C" fn fluid_ref(vm: &mut Vm, fluid: Value) -> Value {
    let value = fluid.to::<Fluid>().map(|fluid| vm.fluid_ref(fluid));
    value.filter(|&value| value != Value::UNBOUND).unwrap_or(Value::MULTIPLE)
}

pub extern "C" fn fluid_set(vm: &mut Vm, fluid: Value, value: Value) -> Value {
    fluid.to().into_iter().for_each(|fluid| vm.fluid_set(fluid, value));
    Value::UNSPECIFIED
}

pub extern "C" fn push_fluid(vm: &mut Vm, fluid: Value, value: Value) -> Value {
    vm.push_fluid(fluid, value).map_or(Value::MULTIPLE, Value::from)
}

/// Starts an exit that takes `value` to a native frame's prompt, and returns zero if it cannot.
pub extern "C" fn escape(vm: &mut Vm, tag: Value, value: Value) -> usize {
    let Some(prompt) = vm.pop_to_native_prompt(tag) else { return 0 };
    let mailbox = vm.mailbox();
    (mailbox.jump_target, mailbox.values[0], mailbox.is_leaving) = (prompt.bits(), value.bits(), 1);
    1
}

pub extern "C" fn push_winder(vm: &mut Vm, before: Value, after: Value) -> Value {
    vm.push_winder(before, after);
    Value::UNSPECIFIED
}

pub extern "C" fn push_prompt(
    vm: &mut Vm,
    tag: Value,
    escape_only: Value,
    proc: Value,
    handler: Value,
) -> Value {
    vm.push_prompt(tag, escape_only, Value::FALSE, proc, handler);
    Value::UNSPECIFIED
}

pub extern "C" fn pop_dynamic(vm: &mut Vm) -> Value {
    vm.pop_dynamic();
    Value::UNSPECIFIED
}
