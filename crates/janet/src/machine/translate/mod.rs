//! Translates Janet's bytecode to Tercet's, an instruction at a time.
//!
//! ```text
//! | closure | Janet's slots | pending list | scratch, scratch | callee, arguments
//! ```
//!
//! The scratch slots are those that a call takes for its header. The list is there only if needed.

mod calls;
mod operations;
mod prologue;
mod slots;

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tercet_bytecode::{Assembler, Cell, Label, Literal, Op, Position};
use tercet_vm::{Boxed, Closure, Error, Host, Result, Value, Vector, Vm};

use self::calls::Pending;
use self::slots::Known;
use super::captures::{Captured, Captures};
use super::flow::Flow;
use super::origin::{Holder, Translated, Translation};
use super::{Definition, Scope};

/// Where a definition came from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trust {
    Library,
    Compiler,
    /// From `asm` or an image. It is verified, and so is its translation.
    None,
}

/// A procedure that has yet to be translated.
struct Job<'a> {
    definition: &'a Arc<Definition>,
    captures: &'a Captures,
    captured: Vec<(Captured, Holder)>,
    entry: Label,
}

/// The unit that is being made.
struct Unit<'a> {
    vm: &'a mut Vm,
    asm: Assembler,
    literals: Vec<Value>,
    known_literals: FxHashMap<Value, usize>,
    files: Vec<Arc<str>>,
    keeps_locals: bool,
    jobs: VecDeque<Job<'a>>,
}

/// The procedure that is being made.
struct Translator<'a, 'b> {
    unit: &'b mut Unit<'a>,
    job: Job<'a>,
    definition: &'a Definition,
    flow: Flow,
    /// The label of each instruction that is jumped to.
    labels: FxHashMap<usize, Label>,
    /// The entry of each child that has been queued.
    entries: FxHashMap<usize, Label>,
    /// The instructions before which a named slot gets its first value, with that slot.
    births: FxHashSet<(usize, usize)>,
    /// The index of the instruction that is being translated.
    index: usize,
    /// The slots whose values are known, and have not been loaded.
    deferred: Vec<(usize, Known)>,
    pending: Pending,
    /// The first slot of a callee's frame.
    base: i32,
}

/// Makes a function of a definition. If that has environments, `captured` gives the box for each
/// slot of them that it uses.
pub fn load(
    vm: &mut Vm,
    definition: &Arc<Definition>,
    pool: &[Value],
    trust: Trust,
    mut captured: impl FnMut(&mut Vm, Captured) -> Result<Boxed>,
) -> Result<Closure> {
    if trust == Trust::None {
        definition
            .verify()
            .map_err(|cause| Error::misc(format!("invalid bytecode: {cause}"), &[]))?;
    }
    let (captures, mut literals, mut holders) =
        (Captures::of(definition), pool.to_vec(), Vec::new());
    for &place in captures.free.keys() {
        holders.push((place, Holder::Pooled(literals.len())));
        literals.push(captured(vm, place)?.into());
    }
    let pool = Vector::from_slice(vm, &literals)?;
    let (mut asm, own_literal) = (Assembler::default(), literals.len());
    asm.cell(Cell::Literal(Literal(own_literal as u32)));
    literals.push(Value::FALSE);
    let jobs =
        [Job { definition, captures: &captures, captured: holders, entry: asm.label() }].into();
    let keeps_locals = trust == Trust::Compiler && tercet_library::languages::is_debugging(vm);
    let mut unit = Unit {
        vm,
        asm,
        literals,
        known_literals: FxHashMap::default(),
        files: Vec::new(),
        keeps_locals,
        jobs,
    };

    let mut procedures = Vec::new();
    while let Some(job) = unit.jobs.pop_front() {
        procedures.push(Translator::new(&mut unit, job)?.translate());
    }
    let Unit { asm, mut literals, files, .. } = unit;
    literals[own_literal] = Host::new(vm, Translation(procedures), &[pool.into()]).into();
    let unit = tercet_bytecode::Unit {
        files,
        keeps_locals,
        is_built_in: trust == Trust::Library,
        ..asm.finish()
    };
    if trust == Trust::None { vm.load_verified(unit, &literals) } else { vm.load(unit, &literals) }
}

impl<'a, 'b> Translator<'a, 'b> {
    fn new(unit: &'b mut Unit<'a>, job: Job<'a>) -> Result<Translator<'a, 'b>> {
        let definition: &Definition = job.definition;
        let too_large = || Error::misc("a function has too many slots and jumps", &[]);
        let flow = Flow::of(definition, job.captures).ok_or_else(too_large)?;
        let targets = (0..definition.code.len()).filter(|&index| flow.is_target[index]);
        let labels = targets.map(|index| (index, unit.asm.label())).collect();
        let births = definition.names.iter().filter_map(|named| match &named.scope {
            Scope::Own(range) => Some((range.start, named.slot)),
            Scope::Captured(_) => None,
        });
        let (births, pending) = (births.collect(), Pending::plan(definition, &flow));
        let base = (definition.slot_count + usize::from(pending.needs_list) + 3) as i32;
        let (entries, deferred) = Default::default();
        Ok(Translator {
            unit,
            job,
            definition,
            flow,
            labels,
            entries,
            births,
            index: 0,
            deferred,
            pending,
            base,
        })
    }

    fn translate(mut self) -> Translated {
        self.begin();
        let mut offsets = Vec::with_capacity(self.definition.code.len());
        while let Some(&instruction) = self.definition.code.get(self.index) {
            if let Some(&label) = self.labels.get(&self.index) {
                self.load_deferred(&[self.index]);
                self.deferred.clear();
                self.unit.asm.bind(label);
            }
            let (position, asm) = (self.position(), &mut self.unit.asm);
            // A variable that is kept must have its value from the start of its scope.
            let start = if self.unit.keeps_locals { asm.here() } else { asm.next_offset() };
            self.unit.asm.at(position);
            self.index += self.instruction(instruction);
            offsets.resize(self.index, start);
            if !instruction.opcode.falls_through() {
                self.deferred.clear();
            }
        }
        self.end(&offsets);
        Translated { definition: self.job.definition.clone(), captured: self.job.captured, offsets }
    }

    fn position(&mut self) -> Position {
        let (Some(source), Some(&(line, column))) =
            (&self.definition.source, self.definition.positions.get(self.index))
        else {
            return Position::default();
        };
        let files = &mut self.unit.files;
        let file = files.iter().position(|file| file == source).unwrap_or_else(|| {
            files.push(source.clone());
            files.len() - 1
        });
        Position { file: file as u32, line, column }
    }

    fn emit(&mut self, op: Op, operands: &[i32]) {
        self.unit.asm.emit(op, operands);
    }

    /// Emits `body`, with a jump over it that `test` makes.
    fn unless(&mut self, test: Op, operands: &[i32], body: impl FnOnce(&mut Self)) {
        let after = self.unit.asm.label();
        self.emit(test, &[operands, &[after.operand()]].concat());
        body(self);
        self.unit.asm.bind(after);
    }
}
