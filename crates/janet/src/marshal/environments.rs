//! Gives each variable that a closure has captured an environment of its own.
//!
//! Janet's closures share whole frames, and ours share boxes. With one slot to an environment, the
//! two come to the same.

use std::sync::Arc;

use tercet_vm::with_stack;

use crate::machine::{Captured, Definition, Opcode, Scope};

/// What stands for one of a definition's old environments.
#[derive(Clone, Copy)]
enum Standing {
    /// It is a frame inside the closure, and has this new index.
    Kept(usize),
    /// It is the closure's environment with this old index.
    Split(usize),
}

/// `definition`, with slot 0 of environment `n` in place of `captured[n]`. Those are in order.
pub fn separate(definition: &Definition, captured: &[Captured]) -> Definition {
    let standings: Vec<_> = (0..definition.environments.len()).map(Standing::Split).collect();
    rewrite(definition, captured, &standings, vec![None; captured.len()])
}

/// Every definition inside the closure lists all of `captured` first.
fn rewrite(
    old: &Definition,
    captured: &[Captured],
    standings: &[Standing],
    environments: Vec<Option<usize>>,
) -> Definition {
    let mut new = Definition { environments, ..old.clone() };
    new.names.retain(|named| matches!(named.scope, Scope::Own(_)));
    for instruction in &mut new.code {
        if let Opcode::LoadCaptured | Opcode::SetCaptured = instruction.opcode {
            let [_, environment, slot] = &mut instruction.operands;
            (*environment, *slot) = match standings[*environment as usize] {
                Standing::Kept(index) => (index as i32, *slot),
                Standing::Split(index) => {
                    (captured.partition_point(|&it| it < (index, *slot as usize)) as i32, 0)
                }
            };
        }
    }
    for child in &mut new.children {
        let mut environments: Vec<_> = (0..captured.len()).map(Some).collect();
        let mut keep = |outer| {
            environments.push(outer);
            Standing::Kept(environments.len() - 1)
        };
        let inherit = |outer: &Option<usize>| match outer.map(|index| standings[index]) {
            None => keep(None),
            Some(Standing::Kept(index)) => keep(Some(index)),
            Some(split) => split,
        };
        let own: Vec<_> = child.environments.iter().map(inherit).collect();
        *child = Arc::new(with_stack(|| rewrite(child, captured, &own, environments)));
    }
    new
}
