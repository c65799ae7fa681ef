//! The short texts of values: what `string` and `describe` give.

use std::io::Write;

use tercet_vm::{Closure, Int64, Value, Vm};

use crate::abstracts::AbstractType;
use crate::format::write_general;
use crate::parse::ESCAPES;
use crate::types::{Bytes, Number, Type};

pub fn write_number(out: &mut Vec<u8>, x: f64) {
    if x.abs() <= (1u64 << f64::MANTISSA_DIGITS) as f64 && x as i64 as f64 == x {
        _ = write!(out, "{}", x as i64);
    } else {
        write_general(out, x, f64::DIGITS as usize);
    }
}

/// Appends `bytes` as a string literal.
pub fn write_quoted(out: &mut Vec<u8>, bytes: &[u8]) {
    out.push(b'"');
    for &byte in bytes {
        if matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\') {
            out.push(byte);
        } else if let Some(&(letter, _)) = ESCAPES.iter().find(|escape| escape.1 == byte) {
            out.extend([b'\\', letter]);
        } else {
            _ = write!(out, "\\x{byte:02X}");
        }
    }
    out.push(b'"');
}

/// Appends what `string` makes of `value`.
pub fn write_string(vm: &mut Vm, out: &mut Vec<u8>, value: Value) {
    if let Some(bytes) = value.to::<Bytes>() {
        out.extend_from_slice(bytes.as_slice());
    } else if let Some(n) = value.to::<Int64>() {
        _ = if n.is_signed() {
            write!(out, "{}", n.bits() as i64)
        } else {
            write!(out, "{}", n.bits())
        };
    } else if value != Value::NIL {
        write_description(vm, out, value);
    }
}

/// Appends what `describe` makes of `value`.
pub fn write_description(vm: &mut Vm, out: &mut Vec<u8>, value: Value) {
    let kind = Type::of(vm, value);
    if let Some(Number(x)) = value.to() {
        return write_number(out, x);
    } else if let Some(bytes) = value.to::<Bytes>() {
        out.extend(
            (kind == Type::Buffer).then_some(b'@').or((kind == Type::Keyword).then_some(b':')),
        );
        return match kind {
            Type::String | Type::Buffer => write_quoted(out, bytes.as_slice()),
            _ => out.extend(bytes.as_slice()),
        };
    } else if matches!(kind, Type::Nil | Type::Boolean) {
        let name = if kind == Type::Nil {
            "nil"
        } else if value.is_true() {
            "true"
        } else {
            "false"
        };
        return out.extend(name.bytes());
    }
    let label = if kind == Type::Abstract { AbstractType::of(value).name } else { kind.name() };
    _ = write!(out, "<{label} ");
    match value.to::<Closure>().and_then(|closure| vm.procedure_name(closure)) {
        Some(name) => out.extend(name.bytes()),
        None if value.is::<Int64>() => write_string(vm, out, value),
        None => _ = write!(out, "0x{:012X}", vm.identity(value)),
    }
    out.push(b'>');
}

/// What `describe` makes of `value`, for a message.
pub fn description(vm: &mut Vm, value: Value) -> String {
    let mut out = Vec::new();
    write_description(vm, &mut out, value);
    String::from_utf8_lossy(&out).into_owned()
}

/// What `string` makes of `value`, for a message.
pub fn text_of(vm: &mut Vm, value: Value) -> String {
    let mut out = Vec::new();
    write_string(vm, &mut out, value);
    String::from_utf8_lossy(&out).into_owned()
}
