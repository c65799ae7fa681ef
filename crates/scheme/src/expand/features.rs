//! The requirements of `cond-expand`.

use tercet_vm::{Result, Value, Vm, with_stack};

use super::syntax_error;
use crate::store::witness;
use crate::syntax::Syntax;
use crate::{core, modules};

const FEATURES: &[&str] = &[
    "tercet",
    "guile",
    "guile-2",
    "guile-2.2",
    "guile-3",
    "guile-3.0",
    "r5rs",
    "r6rs",
    "r7rs",
    "exact-closed",
    "exact-complex",
    "ieee-float",
    "full-unicode",
    "ratios",
    "srfi-0",
    "srfi-1",
    "srfi-2",
    "srfi-4",
    "srfi-6",
    "srfi-8",
    "srfi-9",
    "srfi-11",
    "srfi-13",
    "srfi-14",
    "srfi-16",
    "srfi-23",
    "srfi-26",
    "srfi-30",
    "srfi-39",
    "srfi-46",
    "srfi-55",
    "srfi-61",
    "srfi-62",
    "srfi-87",
    "srfi-105",
    "little-endian",
    std::env::consts::FAMILY,
    std::env::consts::OS,
    std::env::consts::ARCH,
];

/// The features that hold in the current module: the fixed ones, and those that its imports give.
pub fn features(vm: &mut Vm) -> Vec<Value> {
    let mut features: Vec<Value> = FEATURES.iter().map(|feature| vm.symbol(feature)).collect();
    let added = core::variable(vm, "%cond-expand-features").value();
    features.extend(added.items().take(added.list_length().unwrap_or(0)));
    features.extend(modules::imported_features(vm));
    features
}

/// The forms of the first clause whose requirement holds.
pub fn select_clause<'s>(vm: &mut Vm, clauses: &'s [Syntax]) -> Result<&'s [Syntax]> {
    for clause in clauses {
        let Some([requirement, forms @ ..]) = clause.items() else {
            return Err(syntax_error(vm, "Bad `cond-expand` clause", clause));
        };
        if requirement.is_named("else") || holds(vm, requirement)? {
            return Ok(forms);
        }
    }
    Ok(&[])
}

fn holds(vm: &mut Vm, requirement: &Syntax) -> Result<bool> {
    vm.proceed(1)?;
    if let Some(feature) = requirement.as_identifier() {
        witness::tested_features(vm);
        return Ok(features(vm).contains(&feature.name.symbol().into()));
    }
    let mut each = |parts: &[Syntax]| {
        parts.iter().map(|part| with_stack(|| holds(vm, part))).collect::<Result<Vec<bool>>>()
    };
    match (requirement.head().map(|head| head.name.as_str()), requirement.items()) {
        (Some("and"), Some([_, parts @ ..])) => Ok(!each(parts)?.contains(&false)),
        (Some("or"), Some([_, parts @ ..])) => Ok(each(parts)?.contains(&true)),
        (Some("not"), Some([_, part @ ..])) if part.len() == 1 => Ok(!each(part)?[0]),
        (Some("library"), Some([_, name])) => {
            witness::effect(vm);
            modules::exists(vm, name)
        }
        _ => Err(syntax_error(vm, "Bad `cond-expand` requirement", requirement)),
    }
}
