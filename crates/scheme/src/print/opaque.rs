//! Constants, and the `#<...>` forms of objects that cannot be read back.

use tercet_library::ports::Port;
use tercet_library::records::RecordType;
use tercet_vm::{Closure, Fluid, Host, Struct, Symbol, Table, Value, Vm};

use super::{Style, to_short_string};
use crate::syntax::Syntax;

pub(super) fn constant_name(value: Value) -> Option<&'static str> {
    Some(match value {
        Value::TRUE => "#t",
        Value::FALSE => "#f",
        Value::NIL => "#nil",
        Value::NULL => "()",
        Value::UNSPECIFIED => "#<unspecified>",
        Value::EOF => "#<eof>",
        Value::UNBOUND => "#<undefined>",
        _ => return None,
    })
}

/// Appends the name of a record type or of a field, which should be a symbol.
pub(super) fn write_name(out: &mut String, name: Value) {
    out.push_str(name.to::<Symbol>().as_ref().map_or("?", Symbol::as_str));
}

/// Appends `#<`, `kind` and a number that tells this object from others.
pub(super) fn write_opening(vm: &mut Vm, out: &mut String, kind: &str, object: Value) {
    append!(out, "#<{kind} {:x}", vm.identity(object));
}

pub(super) fn write_opaque(vm: &mut Vm, out: &mut String, object: Value) {
    if let Some(name) = object.to::<Closure>().and_then(|closure| vm.procedure_name(closure)) {
        append!(out, "#<procedure {name}");
    } else if let Some(record_type) = object.to::<RecordType>() {
        out.push_str("#<record-type ");
        write_name(out, record_type.name());
    } else if let Some(port) = object.to::<Host<Port>>() {
        append!(out, "#<{}: {}", port_state(&port), port.description());
    } else if let Some(Ok(datum)) = object.to::<Host<Syntax>>().map(|form| form.to_datum(vm)) {
        append!(out, "#<syntax {}", to_short_string(vm, datum, Style::Write, 200));
    } else if let Some(table) = object.to::<Table>() {
        write_opening(vm, out, "hash-table", object);
        append!(out, " {}", table.count());
    } else if let Some(symbol) = object.to::<Symbol>() {
        write_opening(vm, out, &format!("uninterned-symbol {}", symbol.as_str()), object);
    } else {
        write_opening(vm, out, kind_name(object), object);
    }
    out.push('>');
}

fn port_state(port: &Port) -> &'static str {
    match (port.is_open(), port.is_input(), port.is_output()) {
        (false, ..) => "closed",
        (_, true, true) => "input-output",
        (_, true, false) => "input",
        (_, false, _) => "output",
    }
}

fn kind_name(object: Value) -> &'static str {
    if object.is::<Closure>() {
        "procedure"
    } else if object.is::<Fluid>() {
        "fluid"
    } else if object.is::<Struct>() {
        "struct"
    } else {
        object.host_name().unwrap_or("object")
    }
}
