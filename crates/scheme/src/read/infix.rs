//! SRFI 105: what a list between braces stands for.

use tercet_library::equivalence::equal;
use tercet_vm::{Value, Vm};

/// Rearranges the items of `{item ... . tail}` into those of an ordinary list, unless the whole
/// stands for a single item, which is returned.
pub(super) fn to_prefix(vm: &mut Vm, items: &mut Vec<Value>, tail: Value) -> Option<Value> {
    let operators = || items.iter().skip(1).step_by(2);
    match items[..] {
        [only] if tail.is_null() => return Some(only),
        [] | [_, _] if tail.is_null() => {}
        [_, operator, ..]
            if tail.is_null()
                && items.len() % 2 == 1
                && operators().all(|&other| equal(operator, other)) =>
        {
            *items = std::iter::once(operator).chain(items.iter().copied().step_by(2)).collect();
        }
        [] => return Some(tail),
        _ => items.insert(0, vm.symbol("$nfx$")),
    }
    None
}
