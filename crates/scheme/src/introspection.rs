//! What can be known of an object beyond its value.

use tercet_bytecode::Arity;
use tercet_vm::{Closure, Primitive, Takes, Value, primitives};

/// As in Guile, the parameters of a primitive have no names.
pub fn arity_of(primitive: &Primitive) -> Arity {
    let those = |kind| {
        primitive.parameters.iter().filter(move |(_, takes)| *takes == kind).map(|_| "_".into())
    };
    Arity {
        required: those(Takes::One).collect(),
        optional: those(Takes::Optional).collect(),
        rest: those(Takes::Rest).next(),
        ..Arity::default()
    }
}

primitives!(
    /// Returns `(required optional keywords rest other-keys?)` for each clause of `procedure`. The
    /// first four are lists of names.
    #[name("%procedure-parameters")]
    fn procedure_parameters(vm: &mut Vm, procedure: Closure) -> Value {
        let arities = match vm.as_primitive(procedure) {
            Some(primitive) => vec![arity_of(primitive)],
            None => vm.procedure_info(procedure).procedure().arities.clone(),
        };
        let mut describe = |arity: &Arity| {
            let groups =
                [&*arity.required, &arity.optional, &arity.keywords, arity.rest.as_slice()];
            let groups = groups.map(|names| {
                let names: Vec<Value> = names.iter().map(|name| vm.symbol(name)).collect();
                vm.list(&names)
            });
            vm.list(&[&groups[..], &[arity.allows_other_keys.into()]].concat())
        };
        let clauses: Vec<Value> = arities.iter().map(&mut describe).collect();
        vm.list(&clauses)
    }

    /// Returns an integer that stands for `object` as long as it lives. Objects move, so it is not
    /// an address.
    #[name("object-address")]
    fn object_address(vm: &mut Vm, object: Value) -> Value {
        let identity = vm.identity(object);
        vm.integer(identity)
    }
);
