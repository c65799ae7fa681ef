//! Reads a definition from a struct or a table. The machine verifies it later.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tercet_vm::{Dictionary, Error, Keyword, Result, Symbol, Tuple, Value, Vm, with_stack};

use crate::calls::plural;
use crate::describe::text_of;
use crate::machine::{Definition, Instruction, Named, Opcode, Operand, Scope};
use crate::types::{Indexed, Int, Size, Type, property};

const MOST_NESTED: usize = 1024;

/// What the names in one definition's code stand for.
#[derive(Default)]
struct Names {
    slots: FxHashMap<Value, usize>,
    labels: FxHashMap<Value, usize>,
    children: FxHashMap<Value, usize>,
}

fn items(value: Value) -> Vec<Value> {
    value.to::<Indexed>().map_or_else(Vec::new, |it| it.as_slice().to_vec())
}

fn size(value: Value) -> Result<usize> {
    let refusal = || Error::misc("expected non-negative integer, got ~S", &[value]);
    value.to().map(|Size(size)| size).ok_or_else(refusal)
}

/// The mask for a type's keyword, or for a tuple of those.
fn type_mask(types: Value) -> Result<i32> {
    use Type::*;
    let mask = |types: &[Type]| types.iter().map(|&it| 1 << it as u8).sum::<i32>();
    let all = if types.is::<tercet_vm::Tuple>() { items(types) } else { vec![types] };
    all.iter().try_fold(0, |sum, &name| {
        let own = name.to::<tercet_vm::Keyword>().and_then(|name| match name.as_str() {
            "indexed" => Some(mask(&[Array, Tuple])),
            "dictionary" => Some(mask(&[Table, Struct])),
            "callable" => Some(!mask(&[Number, Nil, Boolean, Fiber]) & 0x7FFF),
            name => Type::NAMES.iter().position(|&it| it == name).map(|bit| 1 << bit),
        });
        Ok(sum | own.ok_or_else(|| Error::misc("unknown type ~S", &[name]))?)
    })
}

impl Names {
    fn operand(&self, kind: Operand, value: Value, index: usize) -> Result<i32> {
        let named = match kind {
            _ if let Some(Int(number)) = value.to() => return Ok(number),
            Operand::Types => return type_mask(value),
            Operand::Label => self.labels.get(&value).map(|&target| target.wrapping_sub(index)),
            Operand::Dst | Operand::Src => self.slots.get(&value).copied(),
            Operand::Child => self.children.get(&value).copied(),
            _ => None,
        };
        named.map(|number| number as i32).ok_or_else(|| match value.is::<Symbol>() {
            true => Error::misc("unknown name ~S", &[value]),
            false => Error::misc("error parsing instruction argument ~S", &[value]),
        })
    }

    fn instruction(&self, form: Value, index: usize) -> Result<Instruction> {
        let refuse = |cause: &str| Error::misc(format!("{cause}, instruction {index}"), &[]);
        let form = form.to::<Tuple>().ok_or_else(|| refuse("expected assembly instruction"))?;
        let Some((&name, given)) = form.as_slice().split_first() else {
            return Ok(Instruction::new(Opcode::Noop, &[]));
        };
        let is_named =
            |it: &&Opcode| name.to::<Symbol>().is_some_and(|name| name.as_str() == it.name());
        let opcode = Opcode::ALL.iter().find(is_named);
        let &opcode = opcode.ok_or_else(|| Error::misc("unknown instruction ~S", &[name]))?;
        let count = opcode.operands().len();
        if given.len() != count {
            return Err(refuse(&format!("expected {count} argument{}", plural(count))));
        }
        let operands = opcode.layout().zip(given).map(|((kind, _, width), &value)| {
            let operand = self.operand(kind, value, index)?;
            // Slots and the like may outgrow their fields, as they do in the compiler's code.
            let is_number = matches!(kind, Operand::Signed | Operand::Unsigned | Operand::Types);
            if is_number && !kind.fits(operand, width) {
                let (how, bytes) =
                    (if operand < 0 { "small" } else { "large" }, width as usize / 8);
                let cause = format!(
                    "instruction argument ~S is too {how}, must be {bytes} byte{}",
                    plural(bytes)
                );
                return Err(Error::misc(cause, &[value]));
            }
            Ok(operand)
        });
        Ok(Instruction::new(opcode, &operands.collect::<Result<Vec<_>>>()?))
    }
}

fn position(pair: Value) -> Result<(u32, u32)> {
    match items(pair).iter().map(|it| it.to()).collect::<Vec<_>>()[..] {
        [Some(Int(line)), Some(Int(column))] => Ok((line.max(0) as u32, column.max(0) as u32)),
        _ => Err(Error::misc("expected a line and a column, got ~S", &[pair])),
    }
}

fn named(entry: Value) -> Result<Named> {
    let refusal = || Error::misc("expected an entry of a symbol map, got ~S", &[entry]);
    let [first, second, slot, name] = items(entry).try_into().map_err(|_| refusal())?;
    let scope = match first.is::<Keyword>() {
        true => Scope::Captured(size(second)?),
        false => Scope::Own(size(first)?..size(second)?),
    };
    let name = name.to::<Symbol>().ok_or_else(refusal)?;
    Ok(Named { name: name.as_str().into(), slot: size(slot)?, scope })
}

/// Adds its constants to `pool`.
pub fn definition(
    vm: &mut Vm,
    source: Value,
    pool: &mut Vec<Value>,
    depth: usize,
) -> Result<Definition> {
    if !source.is::<Dictionary>() {
        return Err(Error::misc(
            "expected struct or table for assembly source, instruction 0",
            &[],
        ));
    } else if depth > MOST_NESTED {
        return Err(Error::misc("definitions nest too deeply", &[]));
    }
    let field = |vm: &mut Vm, name| Some(property(vm, source, name)).filter(|&it| it != Value::NIL);
    let number = |vm: &mut Vm, name| field(vm, name).map(size).transpose();
    let list = |vm: &mut Vm, name| field(vm, name).map_or_else(Vec::new, items);
    let flag = |vm: &mut Vm, name| field(vm, name).is_some_and(Value::is_true);
    let text = |vm: &mut Vm, name| field(vm, name).map(|it| text_of(vm, it));

    let (mut names, mut children, mut forms) = (Names::default(), Vec::new(), Vec::new());
    for (slot, aliases) in list(vm, "slots").into_iter().enumerate() {
        names.slots.extend(items(aliases).into_iter().chain([aliases]).map(|name| (name, slot)));
    }
    for child in field(vm, "closures").or(field(vm, "defs")).map_or_else(Vec::new, items) {
        let child = with_stack(|| definition(vm, child, pool, depth + 1))?;
        names.children.extend(child.name.as_ref().map(|name| (vm.symbol(name), children.len())));
        children.push(Arc::new(child));
    }
    if !field(vm, "bytecode").is_some_and(Value::is::<Indexed>) {
        return Err(Error::misc("bytecode expected, instruction 0", &[]));
    }
    for form in list(vm, "bytecode") {
        if form.is::<Keyword>() {
            _ = names.labels.insert(form, forms.len())
        } else {
            forms.push(form)
        }
    }
    let code = forms.iter().enumerate().map(|(index, &form)| names.instruction(form, index));
    let (code, first_constant) = (code.collect::<Result<Vec<_>>>()?, pool.len());
    // The pool grows with the code too, so that this bounds both when children are shared.
    pool.extend(list(vm, "constants"));
    let constants = (first_constant..pool.len()).collect();
    pool.resize(pool.len().max(first_constant + 1 + code.len() / 16), Value::NIL);
    vm.check_room(pool.len(), size_of::<Definition>())?;
    vm.spend(code.len() + 1)?;

    let (arity, is_variadic) = (number(vm, "arity")?.unwrap_or(0), flag(vm, "vararg"));
    let least = number(vm, "min-arity")?.unwrap_or(arity);
    let most = number(vm, "max-arity")?.unwrap_or(arity);
    if !(least..=most).contains(&arity) {
        return Err(Error::misc("arity must be from min-arity to max-arity", &[]));
    }
    let positions = list(vm, "sourcemap").into_iter().map(position).collect::<Result<Vec<_>>>()?;
    if !positions.is_empty() && positions.len() != code.len() {
        return Err(Error::misc("sourcemap must have the same length as the bytecode", &[]));
    }
    let slots =
        code.iter().flat_map(|it| it.operands_of(Operand::Dst).chain(it.operands_of(Operand::Src)));
    // A slot that only children use shows in no instruction here.
    let declared = number(vm, "slotcount")?.unwrap_or(0).max(arity + usize::from(is_variadic));
    let environment = |outer: Value| match outer.to() {
        Some(Int(-1)) => Ok(None),
        _ => size(outer).map(Some),
    };
    Ok(Definition {
        name: text(vm, "name").map(Into::into),
        source: text(vm, "source").map(Into::into),
        arity,
        least_arguments: least,
        most_arguments: Some(most).filter(|&most| most != i32::MAX as usize),
        is_variadic,
        collects_struct: flag(vm, "structarg"),
        named_count: number(vm, "namedargs")?,
        slot_count: slots.map(|slot| slot.saturating_add(1)).fold(declared, usize::max),
        code,
        constants,
        children,
        environments: list(vm, "environments")
            .into_iter()
            .map(environment)
            .collect::<Result<_>>()?,
        positions,
        names: list(vm, "symbolmap").into_iter().map(named).collect::<Result<_>>()?,
    })
}
