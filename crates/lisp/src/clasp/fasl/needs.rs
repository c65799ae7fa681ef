//! Finds the objects that a FASL's program can reach.
//!
//! The others are only there for attributes, such as the names of local variables. Those may be in
//! the private packages of the Lisp that wrote the file, so they are never made.

use super::{Fasl, Step};

/// The object that `step` fills in, if that is its purpose.
pub fn filled_by(step: &Step) -> Option<usize> {
    let fills = step.name().starts_with("initialize-") || step.name() == "setf-literals";
    fills.then(|| step.objects()[0])
}

/// For each object, whether some call needs it, or one of `wanted` does.
pub fn needed(fasl: &Fasl, mut wanted: Vec<usize>) -> Vec<bool> {
    let mut parts: Vec<_> = (0..fasl.makers.len()).map(|it| fasl.maker(it).objects()).collect();
    for step in &fasl.steps {
        if let Some(whole) = filled_by(step) {
            parts[whole].extend(step.objects());
        } else if step.name() == "funcall-initialize" {
            wanted.extend(step.objects());
        }
    }
    wanted.extend((0..parts.len()).filter(|&it| fasl.maker(it).name() == "funcall-create"));
    let mut needed = vec![false; parts.len()];
    while let Some(object) = wanted.pop() {
        needed[object] = true;
        wanted.append(&mut parts[object]);
    }
    needed
}
