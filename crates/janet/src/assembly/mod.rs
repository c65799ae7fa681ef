//! `asm` and `disasm`: a function's definition as data.

mod assemble;
mod disassemble;

use std::sync::Arc;

use tercet_vm::{Closure, Error, Keyword, Result, Value};

use crate::machine::{Origin, Trust, load};
use crate::types::Struct;

const FIELDS: &str = "arity min-arity max-arity vararg structarg namedargs bytecode source name \
                      slotcount symbolmap constants sourcemap environments defs";

/// Where a function that is a primitive's first argument came from.
pub fn origin(function: Value) -> Result<Origin> {
    let origin = function.to().and_then(Origin::of);
    origin.ok_or_else(|| Error::wrong_type(1, "function", function))
}

functions!(
    /// Returns the function that `assembly` describes, in the format of `disasm`. In :bytecode a
    /// keyword is a label, and :slots may give names to slots.
    #[name("asm")]
    fn asm(vm: &mut Vm, assembly: Value) -> Result<Closure> {
        let mut pool = Vec::new();
        let definition = Arc::new(assemble::definition(vm, assembly, &mut pool, 0)?);
        load(vm, &definition, &pool, Trust::None, |_, _| {
            Err(Error::misc("cannot assemble a function that needs environments", &[]))
        })
    }

    /// Returns a struct that describes `func`, or one `field` of that: :arity, :min-arity,
    /// :max-arity, :vararg, :structarg, :namedargs, :bytecode, :constants, :defs, :environments,
    /// :name, :slotcount, :source, :sourcemap or :symbolmap.
    #[name("disasm")]
    fn disasm(vm: &mut Vm, func: Value, field: Option<Keyword>) -> Result {
        let origin = origin(func)?;
        let whole: Struct = disassemble::definition(vm, &origin, &origin.translated().definition)?;
        match field {
            None => Ok(whole.into()),
            Some(key) if FIELDS.split(' ').any(|it| it == key.as_str()) => {
                Ok(whole.0.get(vm, key.into()))
            }
            Some(key) => Err(Error::misc("unknown disasm key ~S", &[key.into()])),
        }
    }
);
