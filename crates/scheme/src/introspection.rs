//! What can be known of an object beyond its value.

use tercet_vm::{Closure, Value, primitives};

primitives!(
    /// Returns a list of how many arguments `procedure` needs, how many more it has parameters for,
    /// and whether it takes yet more.
    #[name("%procedure-arity")]
    fn procedure_arity(vm: &mut Vm, procedure: Closure) -> Value {
        let (required, optional, rest) = match vm.as_primitive(procedure) {
            Some(primitive) => {
                let rest = primitive.most == usize::MAX;
                let named = primitive.parameters.len() - usize::from(rest);
                (primitive.least, named - primitive.least, rest)
            }
            None => {
                let info = vm.procedure_info(procedure);
                let arities = &info.procedure().arities;
                let least = arities.iter().min_by_key(|arity| arity.required.len());
                least.map_or((0, 0, true), |arity| {
                    let rest = arity.rest.is_some() || arities.len() > 1;
                    (arity.required.len(), arity.optional.len(), rest)
                })
            }
        };
        vm.list(&[required.into(), optional.into(), Value::from(rest)])
    }

    /// Returns an integer that stands for `object` as long as it lives. Objects move, so it is not
    /// an address.
    #[name("object-address")]
    fn object_address(vm: &mut Vm, object: Value) -> Value {
        let identity = vm.identity(object);
        vm.integer(identity)
    }
);
