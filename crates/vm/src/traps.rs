//! Breakpoints: `break` written over the first bytes of instructions in loaded code.
//!
//! Native code would run past them, so there is none while a trap is set. With no trap, nothing
//! here costs anything.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tercet_bytecode::{Op, Position};
use tercet_heap::{Root, Value};

use crate::interpreter::{Step, Stop};
use crate::sites::{Lines, depends_on_top};
use crate::stack::{HEADER, Registers};
use crate::{Builtin, LoadedUnit, ProcedureInfo, Signal, Vm};

/// Where to call the break hook. Only `Entry` stops in code that has no source positions.
#[derive(Clone)]
pub enum Trap {
    /// At the start of this procedure's body.
    Entry(ProcedureInfo),
    /// At the start of every procedure's body.
    Calls,
    /// On coming to a line of a file. It is enough for one of the two paths to end with the other.
    Line(PathBuf, u32),
    /// Before each expression, in a frame that is no deeper than this.
    Steps(usize),
    /// From each of these offsets of a procedure, at the first place where it can stop. In place of
    /// the hook, the root's procedure gets the trap's id. That call is an ordinary one, so it may
    /// switch fibers, and it is made again unless it ends with [`Vm::pass_trap`].
    Detour(ProcedureInfo, Vec<usize>, Root),
}

pub type TrapId = usize;

enum Condition {
    At(Trap),
    /// A thread's call, in slot `proc` of its frame at `depth`, has returned. Where a jump may have
    /// come instead, there are no values to be had.
    Returned {
        thread: usize,
        depth: usize,
        proc: Option<usize>,
    },
}

struct Planted {
    condition: Condition,
    addresses: Vec<usize>,
    /// Keeps the patched code loaded.
    units: Vec<Root>,
    /// Whether a detour has just been taken.
    is_passed: bool,
}

#[derive(Default)]
struct Table {
    traps: FxHashMap<TrapId, Planted>,
    /// For each patched address, its own first byte and the traps that are there.
    patches: FxHashMap<usize, (u8, Vec<TrapId>)>,
    last_id: TrapId,
}

#[derive(Default)]
pub(crate) struct Traps {
    are_any: AtomicBool,
    table: Mutex<Table>,
}

fn patch(address: usize, byte: u8) {
    // SAFETY: a trap keeps its units loaded, and their instructions are in writable memory.
    unsafe { (address as *mut u8).write(byte) };
}

fn procedures(loaded: &Arc<LoadedUnit>) -> impl Iterator<Item = ProcedureInfo> {
    let count = if loaded.unit.files.is_empty() { 0 } else { loaded.unit.procedures.len() };
    (0..count).map(|index| ProcedureInfo { loaded: loaded.clone(), index })
}

fn is_in_file(loaded: &LoadedUnit, position: Position, file: &Path) -> bool {
    fn names(path: &Path) -> impl Iterator<Item = Component<'_>> {
        path.components().rev().take_while(|part| matches!(part, Component::Normal(_)))
    }
    loaded.location(position).is_some_and(|at| {
        let mut pairs = names(Path::new(&*at.file)).zip(names(file)).peekable();
        pairs.peek().is_some() && pairs.all(|(own, wanted)| own == wanted)
    })
}

impl Trap {
    fn offsets_in(&self, info: &ProcedureInfo) -> Vec<usize> {
        let lines = Lines::of(info);
        let chosen = match self {
            Trap::Entry(_) => lines.entries().collect(),
            Trap::Calls => lines.entries().filter(|&it| lines.position(it).is_known()).collect(),
            Trap::Line(file, line) => {
                lines.first_sites(|at| at.line == *line && is_in_file(&info.loaded, at, file))
            }
            Trap::Steps(_) => lines.steps().collect(),
            Trap::Detour(_, offsets, _) => {
                offsets.iter().filter_map(|&offset| lines.first_stop_from(offset)).collect()
            }
        };
        chosen.into_iter().map(|line| lines.offset(line)).collect()
    }
}

impl Vm {
    pub fn has_traps(&self) -> bool {
        self.runtime.traps.are_any.load(SeqCst)
    }

    /// Sets a trap, in the code that is loaded and in any that will be. This needs frames.
    pub fn add_trap(&mut self, trap: Trap) -> TrapId {
        let id = self.register(Condition::At(trap.clone()));
        match &trap {
            Trap::Entry(info) | Trap::Detour(info, ..) => {
                self.plant(id, &info.loaded, trap.offsets_in(info))
            }
            _ => self.runtime.code.units().iter().for_each(|it| self.plant_in_unit(id, &trap, it)),
        }
        id
    }

    /// Sets a trap for the return of the frame at `depth`, unless that is to Rust or to an
    /// interrupted frame. This needs frames.
    pub fn add_return_trap(&mut self, depth: usize) -> Option<TrapId> {
        let caller = self.suspended_frames().find(|frame| frame.depth < depth)?;
        let info = self.runtime.code.find(caller.resume.ip);
        let (lines, offset) = (Lines::of(&info), info.loaded.offset(caller.resume.ip));
        let op = |offset| lines.instruction(lines.containing(offset)).op;
        let is_jumped_to = lines.is_jumped_to(offset);
        if !caller.resume.is_in_call(&info)
            || !matches!(op(offset - 1), Op::Call | Op::CallLabel)
            || op(offset) == Op::Break
            || is_jumped_to && depends_on_top(op(offset))
        {
            return None;
        }
        let (thread, proc) =
            (self.world_index, (!is_jumped_to).then_some(caller.resume.size + HEADER));
        let id = self.register(Condition::Returned { thread, depth: caller.depth, proc });
        self.plant(id, &info.loaded, vec![offset]);
        Some(id)
    }

    /// The first line of a file, from `line` on, at which loaded code can stop.
    pub fn first_line_with_code(&self, file: &Path, line: u32) -> Option<u32> {
        let first_in = |info: ProcedureInfo| {
            let lines = Lines::of(&info);
            let positions = lines.sites().map(|site| lines.position(site));
            let later =
                positions.filter(|&at| at.line >= line && is_in_file(&info.loaded, at, file));
            later.map(|at| at.line).min()
        };
        self.runtime.code.units().iter().flat_map(procedures).filter_map(first_in).min()
    }

    /// Every procedure that is loaded and may have source positions.
    pub fn procedures_with_source(&self) -> Vec<ProcedureInfo> {
        self.runtime.code.units().iter().flat_map(procedures).collect()
    }

    /// Lets the instruction at a detour run, once.
    pub fn pass_trap(&mut self, id: TrapId) {
        if let Some(planted) = self.runtime.traps.table.lock().traps.get_mut(&id) {
            planted.is_passed = true;
        }
    }

    /// The first detour at `at` that is still to be taken, and its procedure.
    fn next_detour(&self, at: *const u32) -> Option<(TrapId, Value)> {
        let Table { traps, patches, .. } = &mut *self.runtime.traps.table.lock();
        let ids = &patches.get(&(at as usize))?.1;
        let next = ids.iter().find_map(|id| match &traps[id].condition {
            Condition::At(Trap::Detour(.., to)) if !traps[id].is_passed => Some((*id, to.get())),
            _ => None,
        });
        for id in ids.iter().filter(|_| next.is_none()) {
            traps.get_mut(id)?.is_passed = false;
        }
        next
    }

    pub fn remove_trap(&mut self, id: TrapId) {
        let traps = &self.runtime.traps;
        let table = &mut *traps.table.lock();
        let Some(planted) = table.traps.remove(&id) else { return };
        for &address in &planted.addresses {
            let (byte, ids) = table.patches.get_mut(&address).expect("the trap is there");
            ids.retain(|&other| other != id);
            if ids.is_empty() {
                patch(address, *byte);
                table.patches.remove(&address);
            }
        }
        traps.are_any.store(!table.traps.is_empty(), SeqCst);
    }

    fn register(&mut self, condition: Condition) -> TrapId {
        let traps = &self.runtime.traps;
        let mut table = traps.table.lock();
        table.last_id += 1;
        let id = table.last_id;
        table.traps.insert(
            id,
            Planted { condition, addresses: Vec::new(), units: Vec::new(), is_passed: false },
        );
        let is_first = !traps.are_any.swap(true, SeqCst);
        drop(table);
        if is_first {
            self.drop_native_code();
        }
        id
    }

    /// Puts the traps that are set into a unit that has just been loaded.
    #[cold]
    pub(crate) fn plant_traps(&mut self, loaded: &Arc<LoadedUnit>) {
        let general = |(&id, planted): (&TrapId, &Planted)| match &planted.condition {
            Condition::At(Trap::Entry(_) | Trap::Detour(..)) | Condition::Returned { .. } => None,
            Condition::At(trap) => Some((id, trap.clone())),
        };
        let traps: Vec<_> =
            self.runtime.traps.table.lock().traps.iter().filter_map(general).collect();
        traps.iter().for_each(|(id, trap)| self.plant_in_unit(*id, trap, loaded));
    }

    fn plant_in_unit(&mut self, id: TrapId, trap: &Trap, loaded: &Arc<LoadedUnit>) {
        let offsets = procedures(loaded).flat_map(|info| trap.offsets_in(&info)).collect();
        self.plant(id, loaded, offsets);
    }

    fn plant(&mut self, id: TrapId, loaded: &LoadedUnit, offsets: Vec<usize>) {
        if offsets.is_empty() {
            return;
        }
        let unit = self.root(loaded.code);
        let table = &mut *self.runtime.traps.table.lock();
        let Some(planted) = table.traps.get_mut(&id) else { return };
        planted.units.push(unit);
        for offset in offsets {
            let (address, byte) = (loaded.address(offset) as usize, loaded.unit.code[offset] as u8);
            let (_, ids) = table.patches.entry(address).or_insert((byte, Vec::new()));
            if !ids.contains(&id) {
                ids.push(id);
                planted.addresses.push(address);
                patch(address, Op::Break as u8);
            }
        }
    }

    /// Sets the procedure that this thread calls at a trap or a `break` instruction. It gets a list
    /// of the traps' ids, and one of the values that have been returned if a trap is for that. It
    /// is unset while it runs from a trap.
    pub fn set_break_hook(&mut self, hook: Option<Value>) {
        self.break_hook = hook.map(|hook| self.root(hook));
    }

    /// Runs the `break` at `at`. The registers are as for an instruction of one word.
    #[cold]
    pub(crate) fn reach_break(&mut self, at: *const u32) -> Step {
        if let Some((id, procedure)) = self.next_detour(at) {
            self.registers.ip = at;
            return Ok(self.interrupt(procedure, &[id.into()])?);
        }
        let info = self.runtime.code.find(at);
        match (info.first_byte(at), self.break_hook.as_ref().map(Root::get)) {
            (Op::Break, Some(hook)) => Ok(self.interrupt(hook, &[Value::NULL; 2])?),
            (Op::Break, None) => Ok(()),
            (op, None) => Err(Stop::Unpatched(op)),
            (op, Some(hook)) => match self.sprung_traps(at) {
                (ids, _) if ids.is_empty() => Err(Stop::Unpatched(op)),
                (ids, proc) => self
                    .call_break_hook(hook, at, &ids, proc)
                    .and_then(|goes_on| if goes_on { Err(Stop::Unpatched(op)) } else { Ok(()) }),
            },
        }
    }

    /// The traps at `at` that apply, and the slot of the call if one is for its values.
    fn sprung_traps(&self, at: *const u32) -> (Vec<Value>, Option<usize>) {
        let (table, here) = (self.runtime.traps.table.lock(), self.stack_depth());
        let (mut sprung, mut call) = (Vec::new(), None);
        for &id in table.patches.get(&(at as usize)).into_iter().flat_map(|(_, ids)| ids) {
            match table.traps[&id].condition {
                Condition::At(Trap::Steps(deepest)) if here > deepest => continue,
                Condition::At(Trap::Detour(..)) => continue,
                Condition::At(_) => {}
                Condition::Returned { thread, depth, proc } => {
                    if (thread, depth) != (self.world_index, here) {
                        continue;
                    }
                    call = proc;
                }
            }
            sprung.push(id.into());
        }
        (sprung, call)
    }

    /// Says whether the hook returned. If it jumped, the registers are set to finish the jump.
    fn call_break_hook(
        &mut self,
        hook: Value,
        at: *const u32,
        ids: &[Value],
        call: Option<usize>,
    ) -> Result<bool, Stop> {
        let Registers { fp, top, .. } = self.registers;
        let results = self.list(call.map_or(&[], |proc| fp.slots(proc + 1, top)));
        let (arguments, results) = ([self.list(ids), results], self.root(results));
        self.registers.ip = at;
        match call {
            Some(proc) => self.registers = Registers { ip: at, fp: fp.push(proc, at), top: 0 },
            None => self.suspend_frame(),
        }
        self.seal();
        let own_hook = self.break_hook.take();
        let outcome = self.call(hook, &arguments);
        self.break_hook = own_hook;
        // The stopped frame stays as it is, since the jump may be to a prompt of its own.
        if let Err(Signal::Escape { procedure, arguments }) = outcome.as_ref().map_err(|it| &*it.0)
        {
            self.enter_builtin(Builtin::Apply, &[*procedure, *arguments]);
            return Ok(false);
        }
        self.underflow();
        outcome.map_err(Stop::Leave)?;
        call.map(|proc| self.spread(proc + 1, results.get())).transpose()?;
        Ok(true)
    }
}
