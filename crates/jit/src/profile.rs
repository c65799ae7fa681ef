//! What the JIT knows about each procedure, and how it learns more.
//!
//! The interpreter records nothing. When code gets hot, or a guess fails, the JIT runs the next few
//! instructions one at a time and looks at their operands. So cold code pays nothing for profiling.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;
use tercet_bytecode::{Op, Operand};
use tercet_vm::native::{Entries, Fp, Registers, Step};
use tercet_vm::{Closure, Root, Struct, Vm};

use crate::body::{Body, Line};
use crate::types::Types;

/// What a call has been seen to call.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Callee {
    #[default]
    Unseen,
    Only(RecordId),
    /// The address of a primitive.
    Primitive(usize),
    Various,
}

/// What has been seen at one instruction.
#[derive(Clone, Copy, PartialEq, Default)]
pub struct Site {
    pub has_run: bool,
    /// The [`Records::clock`] when anything else here last changed.
    changed_at: u32,
    /// The first two operands, or a call's first two arguments.
    pub operands: [Types; 2],
    /// Whether fixnums have given something else.
    pub overflows: bool,
    pub callee: Callee,
    /// The number of fields in the struct that last passed `br-if-instance`.
    pub fields: Option<usize>,
}

pub type RecordId = usize;

/// A procedure that the JIT has met. It stays loaded until the JIT forgets it.
pub struct Record {
    pub body: Arc<Body>,
    pub sites: Vec<Site>,
    /// For each line that is or may become the head of a loop, what each live slot has held.
    heads: FxHashMap<usize, Vec<(usize, Types)>>,
    pub entries: Box<Entries>,
    _code: Root,
}

impl Record {
    fn entries_word(&self) -> *mut usize {
        (self.body.entry() as *mut usize).wrapping_sub(2)
    }

    pub fn seen_at_head(&self, line: usize, slot: usize) -> Types {
        let slots = self.heads.get(&line).into_iter().flatten();
        slots.filter(|seen| seen.0 == slot).fold(Types::NONE, |all, seen| all | seen.1)
    }

    /// Says whether any slot has a type that it has not had at this line before.
    #[inline]
    fn look_at_slots(&mut self, line: usize, fp: Fp) -> bool {
        if self.body.lines[line].loop_end.is_none()
            && (line != 1 || self.body.plain_arity().is_none())
        {
            return false;
        }
        let unseen = || self.body.live(line).iter().map(|slot| (slot, Types::NONE)).collect();
        let slots = self.heads.entry(line).or_insert_with(unseen);
        let note = |(slot, seen): &mut (usize, Types)| {
            std::mem::replace(seen, *seen | Types::of(fp.get(*slot))) != *seen
        };
        slots.iter_mut().map(note).fold(false, std::ops::BitOr::bitor)
    }

    /// Writes `op` over the first byte of a line.
    pub fn patch(&self, line: usize, op: Op) {
        // SAFETY: the unit is loaded, and its instructions are in writable memory.
        unsafe { (self.body.lines[line].address as *mut Op).write(op) };
    }
}

#[derive(Default)]
pub struct Records {
    records: Vec<Record>,
    places: FxHashMap<usize, (RecordId, usize)>,
    /// How many instructions the records hold.
    pub size: usize,
    /// Goes up each time that something new is seen.
    pub clock: u32,
}

impl std::ops::Index<RecordId> for Records {
    type Output = Record;

    fn index(&self, id: RecordId) -> &Record {
        &self.records[id]
    }
}

impl Records {
    /// The procedure and the line at an address in a loaded unit.
    #[inline]
    pub fn find(&mut self, vm: &mut Vm, address: usize) -> (RecordId, usize) {
        self.places.get(&address).copied().unwrap_or_else(|| self.add(vm, address))
    }

    #[cold]
    fn add(&mut self, vm: &mut Vm, address: usize) -> (RecordId, usize) {
        // SAFETY: callers pass the address of running code, or of a live closure's.
        let info = unsafe { vm.procedure_at(address as *const u32) };
        let entry = info.loaded.address(info.procedure().code.start) as usize;
        let (id, _) = self.places.get(&entry).copied().unwrap_or_else(|| {
            let (code, body, entries) =
                (vm.root(info.loaded.code), Body::new(info), Box::<Entries>::default());
            let sites = vec![Site::default(); body.lines.len()];
            self.size += sites.len() + size_of::<Entries>() / size_of::<Site>();
            let record = Record {
                body: Arc::new(body),
                sites,
                heads: FxHashMap::default(),
                entries,
                _code: code,
            };
            copy_entries(&record.entries, vm.default_entries());
            // SAFETY: this word of the header is for the JIT.
            unsafe { record.entries_word().write(record.entries.address()) };
            self.records.push(record);
            self.places.insert(entry, (self.records.len() - 1, 0));
            (self.records.len() - 1, 0)
        });
        let place = (id, self[id].body.line_at(address).expect("the address is at an instruction"));
        self.places.insert(address, place);
        place
    }

    /// Makes every procedure's entries the default ones.
    pub fn reset_entries(&self, vm: &Vm) {
        self.records.iter().for_each(|record| copy_entries(&record.entries, vm.default_entries()));
    }

    /// Puts the bytecode back as it was, and lets go of it.
    pub fn clear(&mut self, vm: &Vm) {
        for record in std::mem::take(self).records {
            record
                .body
                .lines
                .iter()
                .enumerate()
                .for_each(|(index, line)| record.patch(index, line.first));
            // SAFETY: as in `add`.
            unsafe { record.entries_word().write(vm.default_entries().address()) };
        }
    }

    /// Runs up to `count` instructions, and says when the first `early` last showed something new.
    pub fn observe(&mut self, vm: &mut Vm, count: usize, early: usize) -> (Step, u32) {
        let (mut latest, mut place) = (0, None);
        for step in 0..count {
            let Registers { ip, fp, .. } = registers(vm);
            let follows = |&(id, index): &(RecordId, usize)| {
                self[id].body.lines.get(index).is_some_and(|line| line.address == ip as usize)
            };
            let (id, index) = place.filter(follows).unwrap_or_else(|| self.find(vm, ip as usize));
            place = Some((id, index + 1));

            let line = &self[id].body.lines[index];
            let primitive = || fp.get(0).to().and_then(|closure| vm.as_primitive(closure));
            if !self[id].body.is_compilable()
                || line.op() == Op::ForeignCall
                || line.op() == Op::SubrCall && primitive().is_none_or(|it| it.needs_frames)
            {
                break;
            }
            let (first, result) = (line.first, is_arithmetic(line.op()).then(|| line.operand(0)));
            let before = Site { has_run: true, ..self[id].sites[index] };
            let (mut site, are_fixnums) = self.look(vm, id, index, before);
            let slots_are_new = self.records[id].look_at_slots(index, fp);
            // SAFETY: that is the instruction's own first byte.
            let outcome = unsafe { vm.step(first) };
            site.overflows |= are_fixnums
                && outcome.is_ok()
                && result.is_some_and(|slot| !fp.get(slot).is_fixnum());
            if site != before || slots_are_new {
                self.clock += 1;
                site.changed_at = self.clock;
            }
            self.records[id].sites[index] = site;
            latest = latest.max(if step < early { site.changed_at } else { 0 });
            if outcome.is_err() {
                return (outcome, latest);
            }
        }
        (Ok(()), latest)
    }

    /// Adds what an instruction is about to work on to its site, and says if that is all fixnums.
    #[inline]
    fn look(&mut self, vm: &mut Vm, id: RecordId, index: usize, mut site: Site) -> (Site, bool) {
        let (line, fp) = (&self[id].body.lines[index], registers(vm).fp);
        let operands = match call_frame(line) {
            Some((proc, nlocals)) => {
                if let Some(closure) = fp.get(proc).to::<Closure>() {
                    let callee = match vm.as_primitive(closure) {
                        Some(primitive) => Callee::Primitive(&raw const *primitive as usize),
                        None => Callee::Only(self.find(vm, closure.entry() as usize).0),
                    };
                    site.callee = if [Callee::Unseen, callee].contains(&site.callee) {
                        callee
                    } else {
                        Callee::Various
                    };
                }
                [1, 2].map(|slot| (slot < nlocals).then(|| fp.get(proc + slot)))
            }
            None if has_telling_operands(line) => {
                let mut sources =
                    line.instruction.operands_of(Operand::Src).map(|slot| fp.get(slot));
                let operands = [sources.next(), sources.next()];
                if let (Op::BrIfInstance | Op::BrUnlessInstance, [Some(object), vtable]) =
                    (line.op(), operands)
                {
                    let object =
                        object.to::<Struct>().filter(|object| Some(object.vtable()) == vtable);
                    site.fields = site.fields.or(object.map(|object| object.fields().len()));
                }
                operands
            }
            None => return (site, false),
        };
        site.operands
            .iter_mut()
            .zip(operands)
            .for_each(|(seen, value)| *seen |= value.map_or(Types::NONE, Types::of));
        (site, operands.iter().flatten().all(|value| value.is_fixnum()))
    }
}

pub fn registers(vm: &mut Vm) -> Registers {
    // SAFETY: they are only read.
    unsafe { *vm.registers() }
}

fn copy_entries(to: &Entries, from: &Entries) {
    let pairs =
        to.by_closure.iter().zip(&from.by_closure).chain(to.by_label.iter().zip(&from.by_label));
    pairs.for_each(|(to, from)| to.store(from.load(Relaxed), Relaxed));
}

/// The first slot and the size of the frame of a call through a closure.
fn call_frame(line: &Line) -> Option<(usize, usize)> {
    match line.op() {
        Op::Call => Some((line.operand(0), line.operand(1))),
        Op::TailCall => Some((0, line.operand(0))),
        _ => None,
    }
}

fn has_telling_operands(line: &Line) -> bool {
    let is_generic = (Op::FlAdd as u8..=Op::Callable as u8).contains(&(line.op() as u8));
    is_generic || is_arithmetic(line.op()) || line.instruction.target().is_some()
}

fn is_arithmetic(op: Op) -> bool {
    use Op::*;
    matches!(
        op,
        Add | AddImmediate
            | Sub
            | SubImmediate
            | Mul
            | Div
            | Quo
            | Rem
            | Mod
            | Ash
            | Logand
            | Logior
            | Logxor
    )
}
