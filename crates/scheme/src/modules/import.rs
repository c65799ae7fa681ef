//! `import` and `use-modules`. Both add an interface to those that the current module uses.

use tercet_vm::{Error, FromValue, Module, Result, Root, Symbol, Value, Vm, with_stack};

use super::search::find;
use super::{ModuleName, current, interface_of, module_in, option_name, property, set_property};
use crate::expand::syntax_error;
use crate::sources::Sources;
use crate::syntax::Syntax;
use crate::{core, load};

/// Has `module` use `interface`, unless it does already. The latest import of a name wins, but the
/// default environment yields to all, since it has names that Guile's lacks.
pub(super) fn link(vm: &mut Vm, module: Module, interface: Module) -> bool {
    let mut uses: Vec<Value> = module.uses().items().collect();
    if module == interface || uses.contains(&interface.into()) {
        return false;
    }
    let is_core = interface.name().items().eq([vm.symbol("guile")]);
    uses.insert(if is_core { uses.len() } else { 0 }, interface.into());
    let uses = vm.list(&uses);
    module.set_uses(vm, uses);
    true
}

/// As [`link`], but with Guile's other rules for a name that is imported twice. This may collect.
pub(super) fn add_use(vm: &mut Vm, module: Module, interface: Module) -> Result<()> {
    let mut is_contested = property(vm, module, "duplicates-handlers").is_true()
        || property(vm, module, "settled").is_true()
        || core::is_true(vm, "%has-default-handlers?");
    for used in module.uses().items().filter_map(Value::to::<Module>) {
        let mut replaced = property(vm, used, "replacements").items().filter_map(Value::to);
        is_contested |= replaced.any(|name| {
            interface.lookup(vm, name).is_some_and(|new| Some(new) != used.lookup(vm, name))
        });
    }
    let earlier = module.uses();
    if link(vm, module, interface) && is_contested {
        let arguments = [module.into(), interface.into(), earlier].map(|value| vm.root(value));
        core::call(vm, "%settle-duplicates", &arguments)?;
    }
    Ok(())
}

pub(super) fn symbol(vm: &mut Vm, name: &Syntax) -> Result<Symbol> {
    name.as_identifier()
        .map(|name| name.name.symbol())
        .ok_or_else(|| syntax_error(vm, "Expected a name", name))
}

/// `name` as itself twice, or `(old . new)`.
pub(super) fn renaming(item: &Syntax) -> (&Syntax, &Syntax) {
    match item.as_list().map(|list| (&list[..], list.tail())) {
        Some(([old], Some(new))) => (old, new),
        _ => (item, item),
    }
}

/// `(old new)`.
pub(super) fn pair(item: &Syntax) -> Option<(&Syntax, &Syntax)> {
    if let Some([old, new]) = item.items() { Some((old, new)) } else { None }
}

/// The names of an interface that an import takes: for each, the old name and the new.
struct Selection {
    from: Root,
    names: Vec<(Symbol, Symbol)>,
}

impl Selection {
    /// Every name of `from`, and of the interfaces that it uses, but those `hidden`.
    fn all_but(vm: &mut Vm, from: Module, hidden: &[Symbol]) -> Selection {
        let (mut modules, mut names, mut next) = (vec![from], Vec::new(), 0);
        while let Some(&module) = modules.get(next) {
            core::populate(vm, module);
            let shown = module.entries().filter(|(name, _)| !hidden.contains(name));
            names.extend(shown.map(|(name, _)| (name, name)));
            let uses = module.uses().items().filter_map(Value::to::<Module>);
            modules.extend(uses.filter(|used| !modules.contains(used)).collect::<Vec<_>>());
            next += 1;
        }
        Selection { from: vm.root(from), names }
    }

    fn only<'s>(
        vm: &mut Vm,
        from: Module,
        pairs: impl Iterator<Item = (&'s Syntax, &'s Syntax)>,
    ) -> Result<Selection> {
        let names = pairs.map(|(old, new)| Ok((exported(vm, from, old)?, symbol(vm, new)?)));
        let names = names.collect::<Result<_>>()?;
        Ok(Selection { from: vm.root(from), names })
    }

    fn with_prefix(mut self, vm: &mut Vm, prefix: &Syntax) -> Result<Selection> {
        let prefix = symbol(vm, prefix)?;
        for (_, name) in &mut self.names {
            *name = Symbol::intern(vm, &format!("{}{}", prefix.as_str(), name.as_str()));
        }
        Ok(self)
    }

    fn into_interface(self, vm: &mut Vm) -> Result<Module> {
        let from = module_in(&self.from);
        let (into, mut replacements) = (Module::new(vm, from.name())?, Value::NULL);
        let replaced: Vec<Value> = property(vm, from, "replacements").items().collect();
        for (old, new) in self.names {
            let variable = from.lookup(vm, old);
            variable.map(|variable| into.add(vm, new, variable)).transpose()?;
            if replaced.contains(&old.into()) {
                replacements = vm.cons(new, replacements);
            }
        }
        set_property(vm, into, "replacements", replacements);
        Ok(into)
    }
}

/// The symbol of a name that `interface` must have.
fn exported(vm: &mut Vm, interface: Module, name: &Syntax) -> Result<Symbol> {
    let symbol = symbol(vm, name)?;
    interface.lookup(vm, symbol).map(|_| symbol).ok_or_else(|| {
        let irritants = [symbol.into(), interface.name()];
        let error = Error::new("unbound-variable", "no binding `~A' in module ~A", &irritants);
        vm.state::<Sources>().locate(error.in_procedure(""), name.position)
    })
}

/// The interface of the module `name`, which must fit `version` if it has one. This may collect.
fn public_interface(vm: &mut Vm, name: &Syntax, version: Option<&Syntax>) -> Result<Module> {
    let module = find(vm, name)?;
    let Some(version) = version.filter(|_| property(vm, module, "version").is_true()) else {
        return Ok(interface_of(module));
    };
    let arguments = [module.into(), version.to_datum(vm)?].map(|value| vm.root(value));
    core::call(vm, "%check-module-version", &arguments)?;
    Ok(interface_of(module_in(&arguments[0])))
}

/// Takes the import sets of R6RS and R7RS. This may collect.
pub fn import(vm: &mut Vm, sets: &[Syntax]) -> Result<()> {
    sets.iter().try_for_each(|set| import_set(vm, set).and_then(|used| use_here(vm, used)))
}

fn use_here(vm: &mut Vm, interface: Module) -> Result<()> {
    let module = current(vm);
    add_use(vm, module, interface)
}

/// This may collect.
pub(super) fn import_set(vm: &mut Vm, set: &Syntax) -> Result<Module> {
    let library = |vm: &mut Vm, name| {
        let (_, version) = ModuleName::parse_with_version(vm, name)?;
        public_interface(vm, name, version)
    };
    let (keyword, inner, names) = match (set.head().map(|head| head.name.as_str()), set.items()) {
        (Some("library"), Some([_, name])) if name.as_list().is_some() => return library(vm, name),
        (
            Some(keyword @ ("only" | "except" | "prefix" | "rename" | "for")),
            Some([_, inner, names @ ..]),
        ) if inner.as_list().is_some() => (keyword, inner, names),
        _ => return library(vm, set),
    };
    let from = with_stack(|| import_set(vm, inner))?;
    let selection = match (keyword, names, names.iter().map(pair).collect::<Option<Vec<_>>>()) {
        // Every import is there at every phase.
        ("for", ..) => return Ok(from),
        ("only", ..) => Selection::only(vm, from, names.iter().zip(names))?,
        ("except", ..) => {
            let hidden: Result<Vec<_>> =
                names.iter().map(|name| exported(vm, from, name)).collect();
            Selection::all_but(vm, from, &hidden?)
        }
        ("prefix", [prefix], _) => Selection::all_but(vm, from, &[]).with_prefix(vm, prefix)?,
        ("rename", _, Some(pairs)) => {
            let renamed = Selection::only(vm, from, pairs.into_iter())?.names;
            let old: Vec<Symbol> = renamed.iter().map(|names| names.0).collect();
            let mut selection = Selection::all_but(vm, from, &old);
            selection.names.extend(renamed);
            selection
        }
        _ => return Err(syntax_error(vm, "Bad import set", set)),
    };
    selection.into_interface(vm)
}

/// Takes Guile's interface specifications. This may collect.
pub fn use_modules(vm: &mut Vm, specifications: &[Syntax]) -> Result<()> {
    specifications.iter().try_for_each(|one| specified(vm, one).and_then(|used| use_here(vm, used)))
}

/// The interface that one of Guile's specifications asks for. This may collect.
pub(super) fn specified(vm: &mut Vm, specification: &Syntax) -> Result<Module> {
    const OPTIONS: [&str; 5] = ["select", "hide", "prefix", "renamer", "version"];
    let (name, options) = match specification.items() {
        Some([name, options @ ..]) if name.as_list().is_some() => (name, options),
        _ => (specification, &[][..]),
    };
    let mut given = [None; OPTIONS.len()];
    for option in options.chunks(2) {
        let key = option_name(&option[0]);
        let index = OPTIONS.iter().position(|&known| Some(known) == key.as_deref());
        let (Some(index), Some(value)) = (index, option.get(1)) else {
            let problem =
                "Expected #:select, #:hide, #:prefix, #:renamer or #:version, and a value";
            return Err(syntax_error(vm, problem, &option[0]));
        };
        given[index] = Some(value).filter(|value| value.as_atom() != Some(Value::FALSE));
    }
    let [select, hide, prefix, renamer, version] = given;
    let from = public_interface(vm, name, version)?;
    if select.or(hide).or(prefix).or(renamer).is_none() {
        return Ok(from);
    }

    let hidden = hide.map_or(Ok(&[][..]), |hide| names_in(vm, hide))?;
    let hidden = hidden.iter().map(|name| symbol(vm, name)).collect::<Result<Vec<_>>>()?;
    let selection = match select.map(|select| names_in(vm, select)).transpose()? {
        Some(names) => Selection::only(vm, from, names.iter().map(renaming))?,
        None => Selection::all_but(vm, from, &hidden),
    };
    match (renamer, prefix) {
        (Some(renamer), _) => {
            let interface = selection.into_interface(vm)?;
            let interface = vm.root(interface);
            let renamer = load::evaluate(vm, renamer)?;
            let arguments = [interface, vm.root(renamer)];
            Module::from_value(core::call(vm, "%rename-interface", &arguments)?, 1)
        }
        (None, Some(prefix)) => selection.with_prefix(vm, prefix)?.into_interface(vm),
        (None, None) => selection.into_interface(vm),
    }
}

pub(super) fn names_in<'s>(vm: &mut Vm, list: &'s Syntax) -> Result<&'s [Syntax]> {
    list.items().ok_or_else(|| syntax_error(vm, "Expected a list of names", list))
}
