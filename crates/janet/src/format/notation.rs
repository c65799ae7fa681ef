//! Janet data notation: text that the parser reads back as an equal value.

use tercet_vm::{Dictionary, Error, Result, Value, Vm, with_stack};

use super::pretty::delimiters;
use super::write_general;
use crate::describe::write_description;
use crate::parse::is_symbol_byte;
use crate::types::{Bytes, Indexed, Number, Type};

/// Enough to tell any two doubles apart.
const DIGITS: usize = 17;

fn is_readable_atom(value: Value) -> bool {
    let is_name = |name: &str| name.bytes().all(is_symbol_byte);
    match value.to() {
        Some(Bytes::Symbol(symbol)) => {
            is_name(symbol.as_str()) && !symbol.as_str().starts_with(|c: char| c.is_ascii_digit())
        }
        Some(Bytes::Keyword(keyword)) => is_name(keyword.as_str()),
        Some(_) => true,
        None => matches!(Type::broadly_of(value), Type::Nil | Type::Boolean),
    }
}

/// Appends `value`, which must be no more than `depth` deep.
pub fn write(vm: &mut Vm, out: &mut Vec<u8>, value: Value, depth: usize) -> Result<()> {
    let refusal = || Error::misc("could not print to jdn format", &[]);
    let depth = depth.checked_sub(1).ok_or_else(refusal)?;
    let Some((opener, closer)) = delimiters(value) else {
        match value.to() {
            Some(Number(x)) if x.is_finite() => write_general(out, x, DIGITS),
            _ if is_readable_atom(value) => write_description(vm, out, value),
            _ => return Err(refusal()),
        }
        return Ok(vm.check_room(out.len(), 1)?);
    };
    let (sequence, entries) = (value.to::<Indexed>(), value.to().map(Dictionary::entries));
    let items = sequence.iter().flat_map(Indexed::as_slice).copied();
    out.extend(opener.bytes());
    for (index, item) in
        items.chain(entries.into_iter().flatten().flat_map(<[_; 2]>::from)).enumerate()
    {
        out.extend((index > 0).then_some(b' '));
        vm.spend(1)?;
        with_stack(|| write(vm, out, item, depth))?;
    }
    out.push(closer);
    Ok(vm.check_room(out.len(), 1)?)
}
