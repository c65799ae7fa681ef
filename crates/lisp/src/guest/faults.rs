//! The last step of a condition that nothing in Lisp handles: it becomes a fault of the host's.

use tercet_library::languages::{self, Trace, location_of};
use tercet_library::spelling;
use tercet_vm::{
    Error, Fluid, FluidKind, Host, HostData, Location, Result, Root, State, Str, Value, Vm,
    primitives,
};

use crate::library;
use crate::symbols::LispSymbol;

/// The keys that mean something to the host. Any other becomes `lisp-error`.
const KEYS: &[&str] = &[
    "host-error",
    "numerical-overflow",
    "out-of-memory",
    "out-of-range",
    "sandbox-denied",
    "stack-overflow",
    "system-error",
    "unbound-variable",
    "wrong-number-of-args",
    "wrong-type-arg",
];

/// The place of a macro form, which has no frame to tell of it.
struct Place(Location);

impl HostData for Place {
    const NAME: &'static str = "place";
}

/// The fluid that holds the place of the form that is being expanded.
struct Expansion(Root);

impl State for Expansion {
    fn new(vm: &mut Vm) -> Expansion {
        let fluid = vm.make_fluid_of_kind(FluidKind::ThreadLocal, Value::NIL);
        Expansion(vm.root(fluid))
    }
}

/// Runs the expander of the macro form at `place`, so that its errors are reported there.
pub fn expanding(
    vm: &mut Vm,
    place: Option<Location>,
    expand: impl FnOnce(&mut Vm) -> Result,
) -> Result {
    let Some(place) = place else { return expand(vm) };
    let (fluid, place) = (expansion_fluid(vm), Host::new(vm, Place(place), &[]));
    let outer = vm.fluid_ref(fluid);
    let outer = vm.root(outer);
    vm.fluid_set(fluid, place.into());
    let outcome = expand(vm);
    let fluid = expansion_fluid(vm);
    vm.fluid_set(fluid, outer.get());
    outcome
}

/// Suggests what may have been meant by the first of a list of symbols, among the others.
fn suggestion(symbols: Value) -> Option<String> {
    let symbols = symbols.items().take(symbols.list_length()?).filter_map(Value::to::<LispSymbol>);
    let names: Vec<String> = symbols.map(|symbol| symbol.name().to_lowercase()).collect();
    names.split_first().and_then(|(name, others)| spelling::suggestion(name, others))
}

primitives!(
    /// Returns what the fluid for faults holds while Lisp runs.
    #[name("%fault-hook")]
    fn fault_hook(vm: &mut Vm) -> Value {
        library::cell(vm, "%signal-fault").into()
    }

    /// Returns the fluid that says which macro form is being expanded.
    #[name("%expansion-fluid")]
    fn expansion_fluid(vm: &mut Vm) -> Fluid {
        vm.borrow_state::<Expansion>().0.get().to().expect("a root keeps its type")
    }

    /// Fails with `text`. The key, the location and the data are as a fault's, or NIL. `names` is
    /// NIL, or a list of a symbol that lacks a definition and then those that have one.
    #[name("%fail")]
    fn fail(
        vm: &mut Vm,
        text: Str,
        key: Value,
        location: Value,
        data: Value,
        names: Value,
    ) -> Result {
        let fluid = expansion_fluid(vm);
        let expanded = vm.fluid_ref(fluid).to().map(|place: Host<Place>| place.0.clone());
        let (key, location) = (key.to::<LispSymbol>(), location_of(location).or(expanded));
        let key = key.as_ref().map_or("", LispSymbol::name);
        let key = match KEYS.iter().find(|known| known.eq_ignore_ascii_case(key)) {
            Some(known) => known,
            None if location.is_some() => "read-error",
            None => "lisp-error",
        };
        if let help @ Some(_) = suggestion(names) {
            languages::keep_trace(vm, Trace { help, ..Trace::default() });
        }
        let error = Error::new(key, "~A", &[text.into()]).with_data(data).in_procedure("");
        Err(location.into_iter().fold(error, Error::at))
    }
);
