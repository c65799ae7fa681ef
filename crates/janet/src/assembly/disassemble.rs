//! Describes a definition as a struct.

use tercet_vm::{Array, Result, Tuple, Value, Vm, with_stack};

use crate::library;
use crate::machine::{Definition, Instruction, Named, Origin, Scope};
use crate::primitive::IntoJanet;
use crate::types::{Struct, keyword};

fn array<T>(vm: &mut Vm, items: &[T], mut convert: impl FnMut(&mut Vm, &T) -> Result) -> Result {
    vm.spend_on_making(items.len(), 8 * size_of::<Value>())?;
    let items = items.iter().map(|item| convert(vm, item)).collect::<Result<Vec<_>>>()?;
    Ok(Array::from_slice(vm, &items)?.into())
}

fn instruction(vm: &mut Vm, instruction: &Instruction) -> Result {
    let mut items = vec![vm.symbol(instruction.opcode.name())];
    items.extend(instruction.fields().map(|(_, operand)| vm.float(operand.into())));
    Ok(Tuple::new(vm, &items)?.into())
}

fn position(vm: &mut Vm, &(line, column): &(u32, u32)) -> Result {
    let items = [line, column].map(|it| vm.float(if line == 0 { -1.0 } else { it.into() }));
    Ok(Tuple::new(vm, &items)?.into())
}

fn named(vm: &mut Vm, named: &Named) -> Result {
    let (first, second) = match &named.scope {
        Scope::Own(range) => (range.start.into_janet(vm)?, range.end),
        &Scope::Captured(environment) => (keyword(vm, "upvalue"), environment),
    };
    let items = [first, second.into_janet(vm)?, named.slot.into_janet(vm)?, vm.symbol(&named.name)];
    Ok(Tuple::new(vm, &items)?.into())
}

pub fn definition(vm: &mut Vm, origin: &Origin, it: &Definition) -> Result<Struct> {
    let child = |vm: &mut Vm, child: &Definition| with_stack(|| definition(vm, origin, child));
    let environment =
        |vm: &mut Vm, outer: &Option<usize>| outer.map_or(-1, |it| it as i32).into_janet(vm);
    let fields = [
        ("arity", it.arity.into_janet(vm)?),
        ("min-arity", it.least_arguments.into_janet(vm)?),
        ("max-arity", it.most_arguments.unwrap_or(i32::MAX as usize).into_janet(vm)?),
        ("vararg", it.is_variadic.into()),
        ("structarg", it.collects_struct.into()),
        ("namedargs", it.named_count.into_janet(vm)?),
        ("name", it.name.as_deref().into_janet(vm)?),
        ("source", it.source.as_deref().into_janet(vm)?),
        ("slotcount", it.slot_count.into_janet(vm)?),
        ("bytecode", array(vm, &it.code, instruction)?),
        ("constants", array(vm, &it.constants, |vm, &at| library::forced(vm, origin.pooled(at)))?),
        ("defs", array(vm, &it.children, |vm, it| child(vm, it).map(Value::from))?),
        ("environments", array(vm, &it.environments, environment)?),
        (
            "sourcemap",
            if it.positions.is_empty() { Value::NIL } else { array(vm, &it.positions, position)? },
        ),
        ("symbolmap", if it.names.is_empty() { Value::NIL } else { array(vm, &it.names, named)? }),
    ];
    let items = fields.map(|(name, value)| [keyword(vm, name), value]);
    Struct::of_items(vm, items.as_flattened(), Value::NIL)
}
