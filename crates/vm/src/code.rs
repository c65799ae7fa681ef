//! Loading units, and finding the unit that an address is in.
//!
//! A loaded unit is a pinned [`Code`] object. Closures and frames keep it alive; when it dies, its
//! first field takes it out of the map.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use tercet_bytecode::{
    Cell, Instruction, Literal, Liveness, Op, Position, Procedure, Special, Unit, Usage, verify,
};
use tercet_heap::{Closure, Code, Host, HostData, Lease, Mutator, TooLarge, Value};

use crate::native::Entries;
use crate::{Error, Location, Primitive, Result, Vm};

pub struct LoadedUnit {
    pub unit: Unit,
    pub code: Code,
    liveness: Vec<OnceLock<Liveness>>,
    usage: OnceLock<Vec<Usage>>,
}

impl LoadedUnit {
    pub fn address(&self, offset: usize) -> *const u32 {
        self.code.instructions().wrapping_add(offset)
    }

    pub fn offset(&self, ip: *const u32) -> usize {
        (ip as usize - self.address(0) as usize) / size_of::<u32>()
    }

    /// The usage of the procedure that contains `ip`.
    pub fn usage_at(&self, ip: *const u32) -> Usage {
        self.usage.get_or_init(|| Usage::of_all(&self.unit))
            [self.unit.procedure_at(self.offset(ip))]
    }

    pub fn location(&self, position: Position) -> Option<Location> {
        let file = self.unit.files.get(position.file as usize).filter(|_| position.is_known())?;
        Some(Location { file: file.clone(), line: position.line, column: position.column })
    }
}

/// One procedure of a loaded unit.
#[derive(Clone)]
pub struct ProcedureInfo {
    pub loaded: Arc<LoadedUnit>,
    pub index: usize,
}

impl ProcedureInfo {
    pub fn procedure(&self) -> &Procedure {
        &self.loaded.unit.procedures[self.index]
    }

    pub fn liveness(&self) -> &Liveness {
        self.loaded.liveness[self.index]
            .get_or_init(|| Liveness::new(&self.loaded.unit, self.procedure()))
    }

    /// The first byte that the instruction at `ip` has in its unit, whatever has been patched in.
    pub fn first_byte(&self, ip: *const u32) -> Op {
        Op::from_byte(self.loaded.unit.code[self.loaded.offset(ip)] as u8)
            .expect("an opcode is there")
    }

    pub(crate) fn instruction(&self, ip: *const u32) -> Instruction {
        Instruction::decode(&self.loaded.unit.code, self.loaded.offset(ip))
            .expect("an instruction is there")
            .0
    }
}

/// The loaded units by address.
#[derive(Default)]
pub(crate) struct CodeMap {
    units: Mutex<BTreeMap<usize, Arc<LoadedUnit>>>,
    /// What each procedure's header points to until it has entries of its own.
    pub default_entries: Entries,
}

impl CodeMap {
    /// Every unit that is loaded. Any of them may go at the next collection.
    pub fn units(&self) -> Vec<Arc<LoadedUnit>> {
        self.units.lock().values().cloned().collect()
    }

    /// The procedure that contains `ip`, which must be in a unit that is still loaded.
    pub fn find(&self, ip: *const u32) -> ProcedureInfo {
        let units = self.units.lock();
        let (_, loaded) =
            units.range(..=ip as usize).next_back().expect("the address is in a unit");
        ProcedureInfo { loaded: loaded.clone(), index: loaded.unit.procedure_at(loaded.offset(ip)) }
    }
}

struct Registration {
    map: Arc<CodeMap>,
    address: usize,
    _lease: Lease,
}

impl HostData for Registration {
    const NAME: &'static str = "unit";
}

impl Drop for Registration {
    fn drop(&mut self) {
        self.map.units.lock().remove(&self.address);
    }
}

#[inline(always)]
pub fn special_value(special: Special) -> Value {
    match special {
        Special::False => Value::FALSE,
        Special::True => Value::TRUE,
        Special::Nil => Value::NIL,
        Special::Null => Value::NULL,
        Special::Unspecified => Value::UNSPECIFIED,
        Special::Eof => Value::EOF,
        Special::Unbound => Value::UNBOUND,
    }
}

pub(crate) fn load(
    heap: &mut Mutator,
    map: &Arc<CodeMap>,
    unit: Unit,
    literals: &[Value],
) -> Result<Arc<LoadedUnit>, TooLarge> {
    let code = Code::new(heap, unit.cells.len() + 1, &unit.code)?;
    let _lease =
        Lease::new(heap, 4 * size_of_val(&unit.code[..]) + size_of_val(&unit.procedures[..]));
    let liveness = unit.procedures.iter().map(|_| OnceLock::new()).collect();
    let loaded = Arc::new(LoadedUnit { unit, code, liveness, usage: OnceLock::new() });
    for procedure in &loaded.unit.procedures {
        // SAFETY: the assembler leaves an aligned header before each entry.
        unsafe {
            let header = loaded.address(procedure.code.start).cast::<[u64; 2]>().cast_mut().sub(1);
            header.write([map.default_entries.address() as u64, Value::from(code).bits()]);
        }
    }

    let literal = |literal: &Literal| literals[literal.0 as usize];
    for (index, cell) in loaded.unit.cells.iter().enumerate() {
        let value = match cell {
            Cell::Special(special) => special_value(*special),
            Cell::Integer(n) => heap.integer(*n),
            Cell::Float(bits) => heap.float(f64::from_bits(*bits)),
            Cell::Char(c) => Value::char(*c),
            Cell::Literal(index) => literal(index),
            Cell::List(items) => heap.list(&items.iter().map(literal).collect::<Vec<_>>()),
            Cell::Closure(index) => loaded.closure(heap, *index as usize, &[]).into(),
            // A front end that has found the variable itself gives that in place of its name.
            Cell::Variable { name, .. } if literal(name).is::<crate::Variable>() => literal(name),
            Cell::Variable { module, name } | Cell::Definition { module, name } => {
                heap.cons(literal(module), literal(name))
            }
        };
        code.set_field(heap, loaded.unit.cells.len() - index, value);
    }

    let address = loaded.address(0) as usize;
    let registration = Host::new(heap, Registration { map: map.clone(), address, _lease }, &[]);
    code.set_field(heap, 0, registration.into());
    map.units.lock().insert(address, loaded.clone());
    Ok(loaded)
}

impl LoadedUnit {
    #[inline]
    pub(crate) fn closure(&self, heap: &mut Mutator, procedure: usize, free: &[Value]) -> Closure {
        let entry = self.address(self.unit.procedures[procedure].code.start);
        // SAFETY: `load` wrote the unit into the procedure's header.
        unsafe { Closure::new(heap, entry, free.len(), |index| free[index]) }
    }
}

impl Vm {
    /// Loads a unit that the compiler made, and returns the thunk that runs it.
    pub fn load(&mut self, unit: Unit, literals: &[Value]) -> Result<Closure> {
        // So every test checks the compiler and the verifier against each other.
        if cfg!(debug_assertions)
            && let Err(invalid) = verify(&unit, literals.len())
        {
            assert!(invalid.is_too_large(), "the compiler made invalid bytecode: {invalid}");
        }
        self.load_trusted(unit, literals)
    }

    /// The same for a unit from anywhere else, which is an error unless it is safe to run.
    pub fn load_verified(&mut self, unit: Unit, literals: &[Value]) -> Result<Closure> {
        if let Err(invalid) = verify(&unit, literals.len()) {
            let cause = self.string(&invalid.to_string())?;
            return Err(Error::misc("Invalid bytecode: ~A", &[cause]));
        }
        self.load_trusted(unit, literals)
    }

    fn load_trusted(&mut self, unit: Unit, literals: &[Value]) -> Result<Closure> {
        let loaded = load(&mut self.heap, &self.runtime.code, unit, literals)?;
        if self.has_traps() {
            self.plant_traps(&loaded);
        }
        Ok(loaded.closure(self, 0, &[]))
    }

    pub fn procedure_info(&self, procedure: Closure) -> ProcedureInfo {
        self.runtime.code.find(procedure.entry())
    }

    pub fn procedure_name(&self, procedure: Closure) -> Option<String> {
        match self.as_primitive(procedure) {
            Some(primitive) => Some(Primitive::name(primitive).to_owned()),
            None => self.procedure_info(procedure).procedure().name.as_deref().map(str::to_owned),
        }
    }
}
