//! Booleans and lists as Lisp has them: false and the empty list are both `#nil`.

use tercet_vm::{Value, Vm};

#[inline]
pub fn boolean(holds: bool) -> Value {
    if holds { Value::TRUE } else { Value::NIL }
}

pub fn list(vm: &mut Vm, items: &[Value]) -> Value {
    items.iter().rfold(Value::NIL, |rest, &item| vm.cons(item, rest))
}

/// `value`, or NIL if there is none.
#[inline]
pub fn or_nil(value: Option<impl Into<Value>>) -> Value {
    value.map_or(Value::NIL, Into::into)
}

/// The items of a proper list.
pub fn items(list: Value) -> Option<Vec<Value>> {
    Some(list.items().take(list.list_length()?).collect())
}
