//! Procedures, which show their parameters.

use tercet_bytecode::Arity;
use tercet_vm::{Builtin, Closure, Vm};

use super::opaque::write_opening;
use crate::introspection::arity_of;

/// Appends all but the closing bracket.
pub(super) fn write_procedure(vm: &mut Vm, out: &mut String, procedure: Closure) {
    if let Some(primitive) = vm.as_primitive(procedure) {
        append!(out, "#<procedure {} ", primitive.name());
        return write_parameters(out, &arity_of(primitive));
    }
    if vm.as_builtin(procedure) == Some(Builtin::Continuation) {
        return write_opening(vm, out, "continuation", procedure.into());
    }
    let info = vm.procedure_info(procedure);
    if let Some(name) = vm.procedure_name(procedure) {
        append!(out, "#<procedure {name}");
    } else {
        write_opening(vm, out, "procedure", procedure.into());
        if let Some(at) = info.loaded.location(info.procedure().position) {
            append!(out, " at {}:{}:{}", at.file, at.line, at.column.saturating_sub(1));
        }
    }
    for (index, arity) in info.procedure().arities.iter().enumerate() {
        out.push_str(if index == 0 { " " } else { " | " });
        write_parameters(out, arity);
    }
}

fn write_parameters(out: &mut String, arity: &Arity) {
    let mut words: Vec<&str> = arity.required.iter().map(|name| &**name).collect();
    for (marker, names) in [("#:optional", &arity.optional), ("#:key", &arity.keywords)] {
        words.extend((!names.is_empty()).then_some(marker));
        words.extend(names.iter().map(|name| &**name));
    }
    match &arity.rest {
        Some(rest) if words.is_empty() => out.push_str(rest),
        Some(rest) => append!(out, "({} . {rest})", words.join(" ")),
        None => append!(out, "({})", words.join(" ")),
    }
}
