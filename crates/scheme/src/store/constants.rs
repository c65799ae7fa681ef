//! Conversions between a unit's literals and the data that stand for them in a file.

use rustc_hash::FxHashSet;
use tercet_bytecode::{Datum, MAX_DATUM_DEPTH, Special, Static, Wanted};
use tercet_library::equivalence::equal;
use tercet_library::ports;
use tercet_vm::{
    Bytevector, Error, Keyword, Module, Pair, Result, Str, Symbol, Value, Vector, Vm, special_value,
};

use super::names;
use crate::expand::Compiled;
use crate::{print, read};

/// The cells of a unit that was compiled in `home`, unless one holds what a file cannot.
pub fn cells_of(vm: &mut Vm, compiled: &Compiled, home: Module) -> Option<Vec<Static>> {
    let wanted = &mut |literal: tercet_bytecode::Literal| {
        let value = compiled.literals[literal.0 as usize].get();
        match value.to::<Module>() {
            Some(module) => names::refer(vm, module, home).map(Wanted::Module),
            None => datum_of(vm, value).map(Wanted::Datum),
        }
    };
    compiled.unit.cells.iter().map(|cell| Static::of(cell, wanted)).collect()
}

fn datum_of(vm: &mut Vm, value: Value) -> Option<Datum> {
    tree(vm, value, 0, &mut FxHashSet::default())
        .or_else(|| notation(vm, value).map(Datum::Notation))
}

/// Gives `None` for a value that is too deep, or in which a list or a vector is shared.
fn tree(vm: &mut Vm, value: Value, depth: usize, seen: &mut FxHashSet<Value>) -> Option<Datum> {
    if let Some(atom) = atom(value) {
        return Some(atom);
    } else if depth == MAX_DATUM_DEPTH {
        return None;
    } else if let Some(vector) = value.to::<Vector>() {
        seen.insert(value).then_some(())?;
        let items = vector.as_slice().iter().map(|&item| tree(vm, item, depth + 1, seen));
        return items.collect::<Option<_>>().map(Datum::Vector);
    }
    let (mut items, mut rest) = (Vec::new(), value);
    while let Some(pair) = rest.to::<Pair>() {
        seen.insert(rest).then_some(())?;
        items.push(tree(vm, pair.car(), depth + 1, seen)?);
        rest = pair.cdr();
    }
    if items.is_empty() {
        return notation(vm, value).map(Datum::Notation);
    }
    Some(Datum::List(items, Box::new(tree(vm, rest, depth + 1, seen)?)))
}

fn atom(value: Value) -> Option<Datum> {
    let special = Special::ALL.iter().copied().find(|&special| special_value(special) == value);
    let interned = value.to::<Symbol>().filter(|symbol| symbol.is_interned());
    let bytes = value.to::<Bytevector>().filter(|it| it.element_code() == 0 && !it.is_foreign());
    (special.map(Datum::Special))
        .or(value.as_fixnum().map(Datum::Integer))
        .or(value.as_float().map(|float| Datum::Float(float.to_bits())))
        .or(value.as_char().map(Datum::Char))
        .or(interned.map(|symbol| Datum::Symbol(symbol.as_str().into())))
        .or(value.to::<Keyword>().map(|keyword| Datum::Keyword(keyword.as_str().into())))
        .or(value.to::<Str>().map(|string| Datum::String(string.to_string())))
        .or(bytes.map(|bytes| Datum::Bytes(bytes.as_slice().into())))
}

/// Text that reads as a copy of `value`, if there is any.
pub fn notation(vm: &mut Vm, value: Value) -> Option<String> {
    let text = print::to_default_notation(vm, value);
    read_notation(vm, &text).is_ok_and(|copy| equal(copy, value)).then_some(text)
}

fn read_notation(vm: &mut Vm, text: &str) -> Result {
    let port = ports::open_input_text(vm, text, Some("<constant>"))?;
    read::ignore_options(vm, port)?;
    let datum = read::read_source(vm, port)?.map(|source| source.datum);
    datum.ok_or_else(|| Error::misc("A constant in the bytecode has no text", &[]))
}

pub fn value_of(vm: &mut Vm, datum: &Datum) -> Result {
    let mut each = |items: &[Datum]| -> Result<Vec<Value>> {
        items.iter().map(|item| value_of(vm, item)).collect()
    };
    Ok(match datum {
        Datum::Special(special) => special_value(*special),
        Datum::Integer(n) => vm.integer(*n),
        Datum::Float(bits) => vm.float(f64::from_bits(*bits)),
        Datum::Char(c) => Value::char(*c),
        Datum::Symbol(name) => vm.symbol(name),
        Datum::Keyword(name) => Keyword::intern(vm, name).into(),
        Datum::String(text) => Str::new(vm, text).inspect(|it| it.make_read_only())?.into(),
        Datum::Bytes(bytes) => Bytevector::from_slice(vm, bytes)?.into(),
        Datum::List(items, tail) => {
            let (items, tail) = (each(items)?, value_of(vm, tail)?);
            items.into_iter().rfold(tail, |rest, item| vm.cons(item, rest))
        }
        Datum::Vector(items) => {
            let items = each(items)?;
            Vector::from_slice(vm, &items)?.into()
        }
        Datum::Notation(text) => read_notation(vm, text)?,
    })
}
