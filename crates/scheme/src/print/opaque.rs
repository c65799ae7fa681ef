//! Constants, and the `#<...>` forms of objects that cannot be read back.

use tercet_library::ports::Port;
use tercet_library::records::RecordType;
use tercet_library::structs::Vtable;
use tercet_library::text::CharSet;
use tercet_vm::{
    AtomicBox, Closure, Fiber, Fluid, Host, Module, Pair, Pointer, Struct, Symbol, Table, Value,
    Vm, WeakVector,
};

use super::procedures::write_procedure;
use super::text::write_char;
use super::{Style, to_short_string};
use crate::read::options::Notation;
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

pub(super) fn write_opaque(vm: &mut Vm, out: &mut String, object: Value, notation: Notation) {
    if let Some(procedure) = object.to::<Closure>() {
        write_procedure(vm, out, procedure);
    } else if let Some(module) = object.to::<Module>() {
        write_module(vm, out, module);
    } else if let Some(set) = object.to::<CharSet>() {
        write_char_set(out, set, notation);
    } else if let Some(record_type) = object.to::<RecordType>() {
        out.push_str("#<record-type ");
        write_name(out, record_type.name());
    } else if let Some(vtable) = object.to::<Struct>().and_then(|it| it.vtable().to::<Vtable>()) {
        let name = vtable.name().to::<Symbol>();
        write_opening(vm, out, name.as_ref().map_or("struct", Symbol::as_str), object);
    } else if let Some(port) = object.to::<Host<Port>>() {
        append!(out, "#<{}: {}", port_state(&port), port.description());
    } else if let Some(Ok(datum)) = object.to::<Host<Syntax>>().map(|form| form.to_datum(vm)) {
        append!(out, "#<syntax {}", to_short_string(vm, datum, Style::Write, 200));
    } else if let Some(pointer) = object.to::<Pointer>() {
        append!(out, "#<pointer {:#x}", pointer.get());
    } else if let Some(table) = object.to::<Table>() {
        write_opening(vm, out, "hash-table", object);
        append!(out, " {}", table.count());
    } else if let Some(symbol) = object.to::<Symbol>() {
        write_opening(vm, out, &format!("uninterned-symbol {}", symbol.as_str()), object);
    } else if let Some((language, text)) = crate::guests::describe(vm, object) {
        append!(out, "#<{language} {text}");
    } else if let Some(fiber) = object.to::<Fiber>() {
        write_opening(vm, out, &format!("fiber {}", fiber.status().name()), object);
    } else {
        write_opening(vm, out, kind_name(object), object);
    }
    out.push('>');
}

fn write_module(vm: &mut Vm, out: &mut String, module: Module) {
    let (key, properties) = (vm.symbol("kind"), module.properties());
    let mut entries = properties
        .items()
        .take(properties.list_length().unwrap_or(0))
        .filter_map(Value::to::<Pair>);
    let kind = entries.find(|entry| entry.car() == key).and_then(|it| it.cdr().to::<Symbol>());
    let usual = match module.interface() {
        interface if interface == module.into() => "interface",
        interface if interface.is_true() => "directory",
        _ => "module",
    };
    let mut title = kind.as_ref().map_or(usual, Symbol::as_str).to_owned();
    // Only a list of symbols is sure not to lead back to this module.
    let name = module.name();
    if name.list_length().is_some_and(|length| name.items().take(length).all(Value::is::<Symbol>)) {
        append!(&mut title, " {}", to_short_string(vm, name, Style::Write, 200));
    }
    write_opening(vm, out, &title, module.into());
}

fn write_char_set(out: &mut String, set: CharSet, notation: Notation) {
    out.push_str("#<charset {");
    for (index, run) in set.ranges().enumerate() {
        out.extend((index > 0).then_some(' '));
        write_char(out, *run.start(), notation);
        if run.start() != run.end() {
            out.push_str("..");
            write_char(out, *run.end(), notation);
        }
    }
    out.push('}');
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
    if object.is::<Fluid>() {
        "fluid"
    } else if object.is::<AtomicBox>() {
        "atomic-box"
    } else if object.is::<WeakVector>() {
        "weak-vector"
    } else if object.is::<Struct>() {
        "struct"
    } else {
        object.host_name().unwrap_or("object")
    }
}
