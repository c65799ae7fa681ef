//! Abstract types: what Janet calls the values that are none of its own types, and their methods.

use tercet_vm::{Keyword, Result, Value, Vm};

use crate::{core, library};

pub struct AbstractType {
    /// What `type` returns for it, as in `core/file`.
    pub name: &'static str,
    pub includes: fn(Value) -> bool,
    /// Each method's keyword, and the name of the library's function that it is.
    pub methods: &'static [(&'static str, &'static str)],
}

static FOREIGN: AbstractType =
    AbstractType { name: "tercet/foreign", includes: |_| true, methods: &[] };

impl AbstractType {
    /// The type of a value that is abstract.
    pub fn of(value: Value) -> &'static AbstractType {
        core::ABSTRACT_TYPES.iter().find(|it| (it.includes)(value)).unwrap_or(&&FOREIGN)
    }

    fn position(&self, key: Value) -> Option<usize> {
        let key = key.to::<Keyword>()?;
        self.methods.iter().position(|method| method.0 == key.as_str())
    }

    pub fn method(&self, vm: &mut Vm, key: Value) -> Result<Option<Value>> {
        self.position(key).map(|index| library::loaded(vm, self.methods[index].1)).transpose()
    }

    pub fn key_after(&self, vm: &mut Vm, key: Value) -> Option<Value> {
        let next = if key == Value::NIL { 0 } else { self.position(key)? + 1 };
        Some(Keyword::intern(vm, self.methods.get(next)?.0).into())
    }
}
