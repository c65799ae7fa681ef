//! What an expansion depended on, in a form that another process can check.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use tercet_bytecode::{ModuleRef, wire_enum};
use tercet_vm::{Host, State, Symbol, Variable, Vm};

use super::fingerprint::{Fingerprint, Reach};
use super::names;
use crate::macros::Macro;
use crate::{core, expand};

pub type Place = (ModuleRef, String);

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Question {
    /// Whether a name is a macro or a built-in, and which.
    Meaning(Place),
    AreSame(Place, Place),
    IsDefined(Place),
    Contents(String),
    Features,
}

wire_enum!(Question {
    0 Meaning(place),
    1 AreSame(first, second),
    2 IsDefined(place),
    3 Contents(file),
    4 Features,
});

pub fn digest(item: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(item)
}

/// The fingerprints of the macros that are nothing but rules, by address, which the clone keeps.
#[derive(Default)]
struct KnownRules(Mutex<FxHashMap<usize, (Macro, u64)>>);

impl State for KnownRules {
    fn new(_: &mut Vm) -> KnownRules {
        KnownRules::default()
    }
}

impl Question {
    pub fn answer(&self, vm: &mut Vm, reach: &mut Reach) -> u64 {
        let mut variable = |(module, name): &Place| {
            let name = Symbol::intern(vm, name);
            names::peek(vm, module)?.lookup(vm, name)
        };
        match self {
            Question::Meaning(place) => variable(place).map_or(0, |it| meaning(vm, reach, it)),
            Question::AreSame(first, second) => {
                variable(first).zip(variable(second)).map_or(2, |(a, b)| u64::from(a == b))
            }
            Question::IsDefined(place) => u64::from(variable(place).is_some()),
            Question::Contents(file) => digest(
                vm.grants().may_read(file.as_ref()).then(|| std::fs::read(file).ok()).flatten(),
            ),
            Question::Features => {
                let features = expand::features(vm);
                let features = vm.list(&features);
                Fingerprint::of_value(vm, reach, features)
            }
        }
    }
}

fn meaning(vm: &mut Vm, reach: &mut Reach, variable: Variable) -> u64 {
    if let Some(name) = core::name_of(vm, variable) {
        return digest((name.as_str(), expand::is_inlined(vm, variable)));
    } else if variable.has_loader() {
        reach.is_partial = true;
        return 1;
    }
    let Some(transformer) = variable.value().to::<Host<Macro>>() else { return 0 };
    let Macro::Rules(rules, _) = &*transformer else {
        return Fingerprint::of_value(vm, reach, transformer.into());
    };
    let (known, address) = (vm.state::<KnownRules>(), Arc::as_ptr(rules).addr());
    if let Some(&(_, hash)) = known.0.lock().get(&address) {
        return hash;
    }
    let mut own = Reach::default();
    let hash = Fingerprint::of_value(vm, &mut own, transformer.into());
    if own != Reach::default() {
        return Fingerprint::of_value(vm, reach, transformer.into());
    }
    known.0.lock().insert(address, ((*transformer).clone(), hash));
    hash
}
