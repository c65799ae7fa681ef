//! The compiler.

use tercet_vm::{Error, Result, Value, Vm};

pub fn built_in(_vm: &mut Vm, _form: Value) -> Result {
    Err(Error::misc("There is no compiler yet", &[]))
}
