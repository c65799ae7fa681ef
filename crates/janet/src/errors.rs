//! Puts the machine's faults in Janet's words, and a fiber's errors in the machine's.

use rustc_hash::FxHashSet;
use tercet_vm::{Fault, Fiber, Frame, Mismatch, Status, Str, Value, Vm};

use crate::calls::plural;
use crate::describe::{description, text_of};
use crate::primitive::IntoJanet;

/// The most frames of each fiber that a report gets.
const MOST_FRAMES: usize = 1000;

/// The value that a fault raises. In its message, `~S` describes an irritant and `~A` is its
/// string.
pub fn error_value(vm: &mut Vm, fault: Fault) -> Value {
    fault.thrown().unwrap_or_else(|| message(vm, &fault).into_janet(vm).unwrap_or(Value::NIL))
}

fn message(vm: &mut Vm, fault: &Fault) -> String {
    let template = match (&fault.mismatch, &fault.irritants[..]) {
        (Some(Mismatch::Type { position, expected }), _) => {
            format!("bad slot #{}, expected {expected}, got ~S", position - 1)
        }
        (&Some(Mismatch::Count { least, most, given }), [_]) => {
            let expected = most.unwrap_or(least);
            format!("~S called with {given} argument{}, expected {expected}", plural(given))
        }
        (&Some(Mismatch::Count { least, most, given }), _) => match most {
            Some(most) if most == least => format!("arity mismatch, expected {least}, got {given}"),
            Some(most) if given > most => {
                format!("arity mismatch, expected at most {most}, got {given}")
            }
            _ => format!("arity mismatch, expected at least {least}, got {given}"),
        },
        _ if fault.key == "stack-overflow" => "stack overflow".to_owned(),
        _ => fault.message.clone(),
    };
    let (mut text, mut chars, mut irritants) =
        (String::new(), template.chars(), fault.irritants.iter());
    while let Some(c) = chars.next() {
        let directive = if c == '~' { chars.next() } else { None };
        match directive.filter(|it| "AS".contains(*it)).and_then(|_| irritants.next()) {
            // The shared library's errors have Scheme's strings in them.
            Some(irritant) if let Some(string) = irritant.to::<Str>() => {
                text += &string.to_string()
            }
            Some(&irritant) if directive == Some('A') => text += &text_of(vm, irritant),
            Some(&irritant) => text += &description(vm, irritant),
            None => text.push(directive.unwrap_or(c)),
        }
    }
    text
}

/// `fiber`, and then those that it is waiting for or stopped with.
pub fn lineage(vm: &Vm, fiber: Fiber) -> Vec<Fiber> {
    let running = std::iter::successors(vm.current_fiber(), |fiber| fiber.resumer().to());
    let mut resumed: Vec<Fiber> = running.take_while(|_| fiber.status() == Status::ALIVE).collect();
    if let Some(index) = resumed.iter().position(|&it| it == fiber) {
        resumed.truncate(index + 1);
        resumed.reverse();
        return resumed;
    }
    // Propagation can close a circle.
    let mut seen = FxHashSet::default();
    let fibers = std::iter::successors(Some(fiber), |fiber| fiber.child().to());
    fibers.take_while(|&fiber| seen.insert(Value::from(fiber))).collect()
}

/// The frames of a fiber that has stopped, and of its children, from the innermost.
pub fn frames_of(vm: &mut Vm, fiber: Fiber) -> Vec<Frame> {
    let mut frames: Vec<Frame> = Vec::new();
    for fiber in lineage(vm, fiber).into_iter().rev() {
        for activation in vm.activations_in(fiber, MOST_FRAMES) {
            let procedure = activation.info.procedure().name.as_deref().map(str::to_owned);
            match frames.last_mut().filter(|last| last.location == activation.location) {
                Some(last) => last.count += 1,
                None => frames.push(Frame { procedure, location: activation.location, count: 1 }),
            }
        }
    }
    frames
}
