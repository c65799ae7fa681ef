//! Walking along lists that may be dotted or circular.

use tercet_vm::{Error, ListBuilder, Mutator, Pair, Result, TooLarge, Value, Vm};

/// Notices when a chain of values runs in a circle, by Brent's method: a landmark dropped at each
/// power of two is met again within three laps.
pub struct CycleGuard {
    landmark: Value,
    steps: usize,
}

impl CycleGuard {
    #[inline(always)]
    pub fn new() -> CycleGuard {
        CycleGuard { landmark: Value::UNBOUND, steps: 0 }
    }

    /// Takes one step, unless that would repeat an earlier one.
    #[inline(always)]
    pub fn admits(&mut self, link: Value) -> bool {
        if link == self.landmark {
            return false;
        }
        // Short lists never take this branch, so it costs them no misprediction.
        if self.steps >= 256 && self.steps.is_power_of_two() {
            std::hint::cold_path();
            self.landmark = link;
        }
        self.steps += 1;
        true
    }
}

/// The pairs of a list. It ends on a circular list too, though it may repeat some pairs first.
pub struct Cells {
    list: Value,
    rest: Value,
    guard: CycleGuard,
}

impl Cells {
    #[inline(always)]
    pub fn of(list: Value) -> Cells {
        Cells { list, rest: list, guard: CycleGuard::new() }
    }

    /// What has not been walked. After the last pair, this is a pair only if the list is circular.
    pub fn remainder(&self) -> Value {
        self.rest
    }

    /// Pays for the walk so far.
    #[inline(always)]
    pub fn pay(&self, vm: &mut Vm) -> Result<()> {
        vm.spend_on_items(self.guard.steps)
    }

    /// Checks, after the last pair, that the list at argument `position` was a proper one.
    #[inline(always)]
    pub fn expect_proper(&self, position: usize) -> Result<()> {
        if self.rest.is_null() { Ok(()) } else { Err(self.not_a_list(position)) }
    }

    /// The last cdr, after the last pair, of a list that must not be circular.
    #[inline(always)]
    pub fn tail(&self, position: usize) -> Result {
        if self.rest.is::<Pair>() { Err(self.not_a_list(position)) } else { Ok(self.rest) }
    }

    #[inline(always)]
    fn not_a_list(&self, position: usize) -> Error {
        Error::wrong_type(position, "list", self.list)
    }

    /// Adds the cars that remain to `copy`, and returns how many pairs the list has had.
    #[inline(always)]
    pub fn copy_into(&mut self, heap: &mut Mutator, copy: &mut ListBuilder) -> usize {
        for pair in self.by_ref() {
            copy.push(heap, pair.car());
        }
        self.guard.steps
    }
}

impl Iterator for Cells {
    type Item = Pair;

    #[inline(always)]
    fn next(&mut self) -> Option<Pair> {
        let pair = self.rest.to::<Pair>().filter(|_| self.guard.admits(self.rest))?;
        self.rest = pair.cdr();
        Some(pair)
    }
}

#[inline]
pub fn check_room_for_pairs(heap: &Mutator, count: usize) -> Result<(), TooLarge> {
    heap.check_room(count, 2 * size_of::<Value>())
}

/// A list of `items`, after a check that there is room for it.
#[inline]
pub fn collect_list(vm: &mut Vm, items: impl ExactSizeIterator<Item: Into<Value>>) -> Result {
    check_room_for_pairs(vm, items.len())?;
    vm.spend_on_items(items.len())?;
    let mut list = ListBuilder::default();
    items.for_each(|item| list.push(vm, item));
    Ok(list.finish(Value::NULL))
}
