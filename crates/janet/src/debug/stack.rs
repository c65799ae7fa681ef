//! A fiber's frames, as tables and as text. The library's own have no positions, and stay hidden.

use std::io::Write;

use tercet_vm::{Activation, Array, Boxed, Fiber, Result, Value, Vm};

use crate::describe::write_string;
use crate::errors::lineage;
use crate::fibers::dynamic;
use crate::machine::Origin;
use crate::primitive::Opt;
use crate::types::{Bytes, Table};

/// The most frames of one fiber that are described.
const MOST_FRAMES: usize = 1 << 16;

/// The name and the value of each variable that a frame still has.
pub fn locals(vm: &mut Vm, activation: &Activation) -> Result<Table> {
    let table = Table::of_items(vm, &[])?;
    for &(index, held) in &activation.variables {
        let local = &activation.info.procedure().locals[index];
        let value = if local.is_boxed { held.and_then(Value::to).map(Boxed::value) } else { held };
        let name = vm.symbol(&local.name);
        table.0.put(vm, name, value.unwrap_or(Value::NIL))?;
    }
    Ok(table)
}

fn frame(vm: &mut Vm, activation: &Activation) -> Result {
    let (table, locals) = (Table::of_items(vm, &[])?, locals(vm, activation)?);
    let origin = Origin::of_procedure(&activation.info);
    table.set(vm, "pc", origin.map(|it| it.translated().instruction_at(activation.offset)))?;
    table.set(vm, "function", activation.closure.map(Value::from))?;
    table.set(vm, "name", activation.info.procedure().name.as_deref())?;
    table.set(vm, "source", &*activation.location.file)?;
    table.set(vm, "source-line", activation.location.line)?;
    table.set(vm, "source-column", activation.location.column)?;
    table.set(vm, "locals", locals)?;
    Ok(table.into())
}

functions!(
    /// Returns a table for each frame of `fib`, from the innermost, with its :name, :source,
    /// :source-line, :source-column, :pc and :locals, and its :function if it still needs that.
    #[name("debug/stack")]
    #[needs_frames]
    fn stack(vm: &mut Vm, fib: Fiber) -> Result<Array> {
        let activations = vm.activations_in(fib, MOST_FRAMES);
        let frames = activations.iter().map(|it| frame(vm, it)).collect::<Result<Vec<_>>>()?;
        Ok(Array::from_slice(vm, &frames)?)
    }

    /// Returns an array of `fib` and the children that it stopped with. The last raised the signal.
    #[name("debug/lineage")]
    fn fiber_lineage(vm: &mut Vm, fib: Fiber) -> Result<Array> {
        let fibers: Vec<Value> = lineage(vm, fib).into_iter().map(Value::from).collect();
        Ok(Array::from_slice(vm, &fibers)?)
    }

    /// Returns what `debug/stacktrace` prints.
    #[name("%stacktrace")]
    #[needs_frames]
    fn stacktrace(vm: &mut Vm, fiber: Fiber, err: Value, prefix: Opt<Bytes>) -> Vec<u8> {
        let (mut out, fibers) = (Vec::new(), lineage(vm, fiber));
        let has_colour = dynamic(vm, "err-color").is_true();
        out.extend(if has_colour { "\x1B[31m" } else { "" }.bytes());
        if let Some(prefix) = prefix.0 {
            out.extend(prefix.as_slice());
            _ = write!(out, "{}: ", fibers[fibers.len() - 1].status().name());
            write_string(vm, &mut out, err);
            out.push(b'\n');
        }
        for activation in fibers.iter().rev().flat_map(|&it| vm.activations_in(it, MOST_FRAMES)) {
            let name = activation.info.procedure().name.as_deref().unwrap_or("<anonymous>");
            let at = &activation.location;
            _ = writeln!(
                out,
                "  in {name} [{}] on line {}, column {}",
                at.file, at.line, at.column
            );
        }
        out.extend(if has_colour { "\x1B[0m" } else { "" }.bytes());
        out
    }
);
