//! What can be known of an object beyond its value.

use tercet_bytecode::{Arity, Home, Local};
use tercet_vm::{Closure, Primitive, ProcedureInfo, Result, Takes, Value, Vm, primitives};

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

/// `(required optional keywords rest other-keys?)`, of which the first four are lists of names.
pub fn describe_arity(vm: &mut Vm, arity: &Arity) -> Value {
    let groups = [&*arity.required, &arity.optional, &arity.keywords, arity.rest.as_slice()];
    let groups = groups.map(|names| {
        let names: Vec<Value> = names.iter().map(|name| vm.symbol(name)).collect();
        vm.list(&names)
    });
    vm.list(&[&groups[..], &[arity.allows_other_keys.into()]].concat())
}

pub fn code_address(info: &ProcedureInfo, offset: usize) -> Value {
    (info.loaded.address(offset) as usize).into()
}

/// How many bytes into its procedure an offset in the unit is.
fn bytes_in(info: &ProcedureInfo, offset: usize) -> Value {
    let code = &info.procedure().code;
    ((offset.clamp(code.start, code.end) - code.start) * size_of::<u32>()).into()
}

primitives!(
    /// Returns the addresses at which the clauses of `procedure` start, then that of its end.
    #[name("%procedure-addresses")]
    fn procedure_addresses(vm: &mut Vm, procedure: Closure) -> Value {
        let info = vm.procedure_info(procedure);
        let offsets = info.clause_starts().into_iter().chain([info.procedure().code.end]);
        vm.list(&offsets.map(|offset| code_address(&info, offset)).collect::<Vec<_>>())
    }

    /// Returns `(byte file line column)` for each place in the code of `procedure` where the source
    /// position changes.
    #[name("%procedure-sources")]
    fn procedure_sources(vm: &mut Vm, procedure: Closure) -> Result {
        let (info, mut sources) = (vm.procedure_info(procedure), Vec::new());
        let (unit, code) = (&info.loaded.unit, &info.procedure().code);
        let changes = unit.positions.iter().map(|&(offset, _)| offset as usize);
        let changes = changes.filter(|offset| (code.start + 1..code.end).contains(offset));
        for offset in [code.start].into_iter().chain(changes) {
            let Some(at) = info.loaded.location(unit.position_at(offset)) else { continue };
            let [line, column] = [at.line, at.column].map(|n| Value::fixnum(n.into()));
            let source = [bytes_in(&info, offset), vm.string(&at.file)?, line, column];
            sources.push(vm.list(&source));
        }
        Ok(vm.list(&sources))
    }

    /// Returns `(name boxed? slot start end)` for each variable in the frame of `procedure`.
    #[name("%procedure-locals")]
    fn procedure_locals(vm: &mut Vm, procedure: Closure) -> Value {
        let info = vm.procedure_info(procedure);
        let describe = |Local { name, home, is_boxed, scope }: &Local| {
            let [start, end] = [scope.start, scope.end].map(|offset| bytes_in(&info, offset));
            let parts = [vm.symbol(name), (*is_boxed).into(), home.slot().into(), start, end];
            vm.list(&parts)
        };
        let locals = info.procedure().locals.iter();
        let in_frame = locals.filter(|local| matches!(local.home, Home::Slot(_)));
        let described: Vec<Value> = in_frame.map(describe).collect();
        vm.list(&described)
    }

    /// Returns `(required optional keywords rest other-keys?)` for each clause of `procedure`. The
    /// first four are lists of names.
    #[name("%procedure-parameters")]
    fn procedure_parameters(vm: &mut Vm, procedure: Closure) -> Value {
        let arities = match vm.as_primitive(procedure) {
            Some(primitive) => vec![arity_of(primitive)],
            None => vm.procedure_info(procedure).procedure().arities.clone(),
        };
        let clauses: Vec<Value> = arities.iter().map(|arity| describe_arity(vm, arity)).collect();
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
