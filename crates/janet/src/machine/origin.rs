//! The way back from a procedure to the Janet definition that it was translated from.

use std::sync::Arc;

use tercet_vm::{Closure, Code, Host, HostData, ProcedureInfo, Value, Vector, Vm};

use super::Definition;
use super::captures::Captured;

/// Where a procedure finds a slot that it has captured.
#[derive(Clone, Copy)]
pub enum Holder {
    Free {
        index: usize,
        is_boxed: bool,
    },
    /// A box in the pool. The outermost procedure of a unit has only these.
    Pooled(usize),
}

impl Holder {
    pub fn is_boxed(self) -> bool {
        !matches!(self, Holder::Free { is_boxed: false, .. })
    }
}

/// One procedure. Janet's slot `n` is its slot `n + 1`.
pub struct Translated {
    pub definition: Arc<Definition>,
    pub captured: Vec<(Captured, Holder)>,
    /// Where in the unit's code each instruction starts.
    pub offsets: Vec<usize>,
}

impl Translated {
    /// The index of the instruction whose translation has the word at `offset`.
    pub fn instruction_at(&self, offset: usize) -> usize {
        self.offsets.partition_point(|&start| start <= offset).saturating_sub(1)
    }
}

/// What a unit's first cell holds. Its field is the pool, as a vector.
pub(super) struct Translation(pub Vec<Translated>);

impl HostData for Translation {
    const NAME: &'static str = "translation";
}

pub struct Origin {
    unit: Host<Translation>,
    index: usize,
}

impl Origin {
    pub fn of_procedure(info: &ProcedureInfo) -> Option<Origin> {
        let unit = info.loaded.code.fields().last()?.to::<Host<Translation>>()?;
        (info.index < unit.0.len()).then_some(Origin { unit, index: info.index })
    }

    /// This takes no lock, since each `try` asks.
    pub fn of(function: Closure) -> Option<Origin> {
        let code = function.code().to::<Code>()?;
        let unit = code.fields().last()?.to::<Host<Translation>>()?;
        let entry = (function.entry() as usize - code.instructions() as usize) / size_of::<u32>();
        let index = unit.0.partition_point(|procedure| procedure.offsets[0] < entry);
        (index < unit.0.len()).then_some(Origin { unit, index })
    }

    pub fn translated(&self) -> &Translated {
        &self.unit.0[self.index]
    }

    /// Each slot that `function` has captured, its value or its box, and whether it is a box.
    pub fn captured(&self, function: Option<Closure>) -> Vec<(Captured, Value, bool)> {
        let held = |holder| match holder {
            Holder::Free { index, .. } => {
                function.and_then(|it| it.free(index)).unwrap_or(Value::NIL)
            }
            Holder::Pooled(index) => self.pooled(index),
        };
        let captured = self.translated().captured.iter();
        captured.map(|&(place, holder)| (place, held(holder), holder.is_boxed())).collect()
    }

    pub fn pool(&self) -> Vec<Value> {
        self.unit.field(0).to::<Vector>().map_or_else(Vec::new, |pool| pool.as_slice().to_vec())
    }

    /// In the library's own code, a constant may be the `Variable` that holds a function.
    pub fn pooled(&self, index: usize) -> Value {
        self.unit.field(0).to::<Vector>().and_then(|pool| pool.get(index)).unwrap_or(Value::NIL)
    }
}

/// The least and the most arguments that any procedure takes.
pub fn arity_of(vm: &Vm, function: Closure) -> (usize, Option<usize>) {
    if let Some(primitive) = vm.as_primitive(function) {
        return (primitive.least, Some(primitive.most).filter(|&most| most != usize::MAX));
    }
    if let Some(origin) = Origin::of(function) {
        let definition = &origin.translated().definition;
        return (definition.least_arguments, definition.most_arguments);
    }
    match &vm.procedure_info(function).procedure().arities[..] {
        [only] if only.rest.is_none() && only.keywords.is_empty() => {
            (only.required.len(), Some(only.required.len() + only.optional.len()))
        }
        all => (all.iter().map(|arity| arity.required.len()).min().unwrap_or(0), None),
    }
}
