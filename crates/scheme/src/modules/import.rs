//! `import` and `use-modules`. Both add an interface to those that the current module uses.

use tercet_vm::{Module, Result, Symbol, Value, Variable, Vm, with_stack};

use super::{current, find, interface_of};
use crate::core;
use crate::expand::syntax_error;
use crate::syntax::Syntax;

/// The latest import of a name wins.
fn add_use(vm: &mut Vm, interface: Module) {
    let module = current(vm);
    let mut uses = vec![interface.into()];
    uses.extend(module.uses().items().filter(|&used| used != interface.into()));
    let uses = vm.list(&uses);
    module.set_uses(vm, uses);
}

pub(super) fn symbol(vm: &mut Vm, name: &Syntax) -> Result<Symbol> {
    name.as_identifier()
        .map(|name| name.name.symbol())
        .ok_or_else(|| syntax_error(vm, "Expected a name", name))
}

fn exported(vm: &mut Vm, interface: Module, name: &Syntax) -> Result<Variable> {
    let symbol = symbol(vm, name)?;
    interface
        .lookup(vm, symbol)
        .ok_or_else(|| syntax_error(vm, "The module does not export this name", name))
}

/// An interface with some names of another: for each pair, the old name and the new.
fn select<'s>(
    vm: &mut Vm,
    from: Module,
    names: impl Iterator<Item = (&'s Syntax, &'s Syntax)>,
    into: Module,
) -> Result<Module> {
    for (old, new) in names {
        let (variable, new) = (exported(vm, from, old)?, symbol(vm, new)?);
        into.add(vm, new, variable)?;
    }
    Ok(into)
}

/// An interface with all names of another but those `hidden`, each after a prefix.
fn copy<'s>(
    vm: &mut Vm,
    from: Module,
    hidden: impl Iterator<Item = &'s Syntax>,
    prefix: &str,
) -> Result<Module> {
    let hidden = hidden
        .map(|name| exported(vm, from, name).and_then(|_| symbol(vm, name)))
        .collect::<Result<Vec<Symbol>>>()?;
    core::populate(vm, from);
    let into = Module::new(vm, from.name())?;
    for (name, variable) in from.entries().filter(|(name, _)| !hidden.contains(name)) {
        let name = Symbol::intern(vm, &format!("{prefix}{}", name.as_str()));
        into.add(vm, name, variable)?;
    }
    Ok(into)
}

/// Takes R7RS import sets. This may collect.
pub fn import(vm: &mut Vm, sets: &[Syntax]) -> Result<()> {
    sets.iter().try_for_each(|set| import_set(vm, set).map(|interface| add_use(vm, interface)))
}

fn import_set(vm: &mut Vm, set: &Syntax) -> Result<Module> {
    let (keyword, inner, names) = match (set.head(), set.items()) {
        (Some(head), Some([_, inner, names @ ..])) if inner.as_list().is_some() => {
            (head.name.as_str(), inner, names)
        }
        _ => return find(vm, set).map(interface_of),
    };
    let from = with_stack(|| import_set(vm, inner))?;
    let pair =
        |pair| if let Some([old, new]) = Syntax::items(pair) { Some((old, new)) } else { None };
    match (keyword, names, names.iter().map(pair).collect::<Option<Vec<_>>>()) {
        ("only", ..) => Module::new(vm, from.name())
            .and_then(|into| select(vm, from, names.iter().zip(names), into)),
        ("except", ..) => copy(vm, from, names.iter(), ""),
        ("prefix", [prefix], _) => {
            symbol(vm, prefix).and_then(|prefix| copy(vm, from, [].iter(), prefix.as_str()))
        }
        ("rename", _, Some(pairs)) => {
            let others = copy(vm, from, pairs.iter().map(|pair| pair.0), "")?;
            select(vm, from, pairs.into_iter(), others)
        }
        _ => Err(syntax_error(vm, "Bad import set", set)),
    }
}

/// `name` as itself twice, or `(old . new)`.
pub(super) fn renaming(item: &Syntax) -> (&Syntax, &Syntax) {
    match item.as_list().map(|list| (&list[..], list.tail())) {
        Some(([old], Some(new))) => (old, new),
        _ => (item, item),
    }
}

/// Takes Guile's interface specifications. This may collect.
pub fn use_modules(vm: &mut Vm, specifications: &[Syntax]) -> Result<()> {
    for specification in specifications {
        let (name, options) = match specification.items() {
            Some([name, options @ ..]) if name.as_list().is_some() => (name, options),
            _ => (specification, &[][..]),
        };
        let mut interface = interface_of(find(vm, name)?);
        let mut prefix = Value::FALSE;
        for option in options.chunks(2) {
            match (
                option[0].keyword().as_deref(),
                option.get(1).map(|value| (value, value.items())),
            ) {
                (Some("select"), Some((_, Some(names)))) => {
                    let into = Module::new(vm, interface.name())?;
                    interface = select(vm, interface, names.iter().map(renaming), into)?;
                }
                (Some("hide"), Some((_, Some(names)))) => {
                    interface = copy(vm, interface, names.iter(), "")?
                }
                (Some("prefix"), Some((value, _))) => prefix = symbol(vm, value)?.into(),
                _ => {
                    return Err(syntax_error(
                        vm,
                        "Expected #:select, #:hide or #:prefix, and a value",
                        &option[0],
                    ));
                }
            }
        }
        if let Some(prefix) = prefix.to::<Symbol>() {
            interface = copy(vm, interface, [].iter(), prefix.as_str())?;
        }
        add_use(vm, interface);
    }
    Ok(())
}
