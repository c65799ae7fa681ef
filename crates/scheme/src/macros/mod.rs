//! Macro transformers, and the patterns and templates that `syntax-rules` and `syntax-case` share.

mod pattern;
mod primitives;
mod reflection;
mod template;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use tercet_bytecode::Position;
use tercet_vm::{Fluid, Host, HostData, Result, Root, State, Str, Value, Vm};

pub use self::pattern::{Match, Pattern};
pub use self::primitives::PRIMITIVES;
pub use self::reflection::PRIMITIVES as REFLECTION;
pub use self::template::Template;
use crate::expand::{NO_MATCH, Special, is_keyword, summarised_error, syntax_error};
use crate::syntax::{Env, Identifier, Syntax};

/// How many macro procedures may run at once. It is well short of the VM's limit on calls from
/// Rust, since raising the error may itself need such calls, to load definitions.
const MOST_RUNNING: usize = 200;

/// What a keyword is bound to. At top level, this is the value of its variable.
#[derive(Clone)]
pub enum Macro {
    Special(Special),
    /// The rules of `syntax-rules`, and their documentation.
    Rules(Arc<[(Pattern, Template)]>, Option<Arc<str>>),
    Procedure {
        procedure: Root,
        handles_set: bool,
    },
    /// A syntax parameter, and the transformer that it has by default.
    Parameter(Arc<Macro>),
}

impl HostData for Macro {
    const NAME: &'static str = "macro";
}

/// One use of a macro.
#[derive(Clone, Default)]
pub struct Use {
    pub serial: u64,
    pub env: Option<Env>,
    pub position: Position,
    /// How many macro procedures are running.
    depth: usize,
}

impl HostData for Use {
    const NAME: &'static str = "macro use";
}

impl Use {
    /// The use whose procedure is running, or a stand-in for syntax that is made at other times.
    fn current(vm: &mut Vm) -> Use {
        let fluid = Use::fluid(vm);
        vm.fluid_ref(fluid).to::<Host<Use>>().map(|host| (*host).clone()).unwrap_or_default()
    }

    fn fluid(vm: &mut Vm) -> Fluid {
        vm.state::<Expansion>().current.get().to().expect("it was made as a fluid")
    }

    /// Calls `procedure` on `form` as this use. This may collect.
    fn call(self, vm: &mut Vm, procedure: &Root, form: &Syntax) -> Result<Syntax> {
        let argument = form.clone().opened(false).to_value(vm)?;
        let (fluid, this_use) = (Use::fluid(vm), Host::new(vm, self, &[]));
        let outer = vm.fluid_ref(fluid);
        let outer = vm.root(outer);
        vm.fluid_set(fluid, this_use.into());
        let result = vm.call(procedure.get(), &[argument]);
        let fluid = Use::fluid(vm);
        vm.fluid_set(fluid, outer.get());
        Syntax::from_value(vm, result?, None, form.position)
    }
}

/// The expander's state between and during the calls of macro procedures.
pub struct Expansion {
    serials: AtomicU64,
    /// A fluid, since each thread has its own current [`Use`].
    current: Root,
}

impl State for Expansion {
    fn new(vm: &mut Vm) -> Expansion {
        let current = vm.make_fluid(Value::FALSE);
        Expansion { serials: AtomicU64::default(), current: vm.root(current) }
    }
}

impl Expansion {
    /// A number that is never zero, nor given twice.
    pub fn next_serial(&self) -> u64 {
        self.serials.fetch_add(1, Relaxed) + 1
    }
}

/// How the identifiers of a pattern or template are told apart.
pub struct Notation<'a> {
    pub ellipsis: Option<&'a Identifier>,
    pub literals: &'a [Identifier],
    pub env: &'a Env,
}

impl Notation<'_> {
    fn is_ellipsis(&self, vm: &mut Vm, syntax: &Syntax) -> bool {
        syntax.as_identifier().is_some_and(|identifier| {
            let chosen = self.ellipsis.or_else(|| self.env.ellipsis_for(identifier));
            chosen.map_or_else(
                || self.means(vm, identifier, Special::Ellipsis),
                |it| it == identifier,
            ) && !self.literals.contains(identifier)
        })
    }

    /// Whether `identifier` is `...` or `_`, perhaps with the prefix of an import. Looking up every
    /// name of a pattern would be slow.
    fn means(&self, vm: &mut Vm, identifier: &Identifier, keyword: Special) -> bool {
        let prefix = identifier.name.as_str().strip_suffix(keyword.name());
        prefix.is_some_and(|it| it.is_empty() || is_keyword(vm, identifier, keyword, self.env))
    }
}

impl Macro {
    /// Compiles the rules of a `syntax-rules` form, which a docstring may come before.
    pub fn from_rules(vm: &mut Vm, notation: &Notation, rules: &[Syntax]) -> Result<Macro> {
        let documentation = rules.first().and_then(|first| first.as_atom()?.to::<Str>());
        let documentation = documentation.map(|text| text.to_string().into());
        let rules = &rules[usize::from(documentation.is_some())..];
        let mut compile = |rule: &Syntax| {
            let Some([pattern, template]) = rule.items() else {
                return Err(syntax_error(vm, "A rule must be a pattern and a template", rule));
            };
            let Some(list) = pattern.as_list().filter(|list| !list.is_empty()) else {
                return Err(syntax_error(vm, "A rule's pattern must be a list", pattern));
            };
            let pattern = Pattern::new(vm, &list.skip(1, pattern.position), notation)?;
            let mut find = |identifier: &Identifier| pattern.variable(identifier);
            let template = Template::new(vm, template, notation, &mut find)?;
            Ok((pattern, template))
        };
        Ok(Macro::Rules(rules.iter().map(&mut compile).collect::<Result<_>>()?, documentation))
    }

    pub fn is_same(&self, other: &Macro) -> bool {
        match (self, other) {
            (Macro::Special(a), Macro::Special(b)) => a == b,
            (Macro::Rules(a, _), Macro::Rules(b, _)) => Arc::ptr_eq(a, b),
            (Macro::Parameter(a), Macro::Parameter(b)) => Arc::ptr_eq(a, b),
            (Macro::Procedure { procedure: a, .. }, Macro::Procedure { procedure: b, .. }) => {
                a.get() == b.get()
            }
            _ => false,
        }
    }

    /// Expands one use. This may collect.
    pub fn transform(&self, vm: &mut Vm, form: &Syntax, env: &Env) -> Result<Syntax> {
        let serial = vm.state::<Expansion>().next_serial();
        let this_use = Use { serial, env: Some(env.clone()), position: form.position, depth: 0 };
        match self {
            Macro::Parameter(_) => env.in_force(self.clone()).transform(vm, form, env),
            Macro::Procedure { procedure, .. } => {
                let depth = Use::current(vm).depth + 1;
                if depth > MOST_RUNNING {
                    return Err(syntax_error(vm, "Macros that call `eval` nest too deeply", form));
                }
                crate::store::witness::calling_macro(vm, procedure);
                Use { depth, ..this_use }.call(vm, procedure, form)
            }
            _ => self.apply_rules(vm, form, env, &this_use),
        }
    }

    fn apply_rules(&self, vm: &mut Vm, form: &Syntax, env: &Env, this_use: &Use) -> Result<Syntax> {
        let (Macro::Rules(rules, _), Some(list)) =
            (self, form.as_list().filter(|list| !list.is_empty()))
        else {
            return Err(summarised_error(
                vm,
                NO_MATCH,
                "A keyword cannot be used as a value",
                form,
            ));
        };
        let operands = list.skip(1, form.position);
        for (pattern, template) in rules.iter() {
            if let Some(matches) = pattern.try_match(vm, &operands, env)? {
                return template.fill(vm, &matches, this_use, false);
            }
        }
        Err(summarised_error(vm, NO_MATCH, "No rule of the macro matches", form))
    }
}

/// The [`Macro`] that a transformer expression gave, if it is one.
pub fn as_transformer(vm: &mut Vm, value: Value) -> Option<Macro> {
    if value.is::<tercet_vm::Closure>() {
        return Some(Macro::Procedure { procedure: vm.root(value), handles_set: false });
    }
    value.to::<Host<Macro>>().map(|host| (*host).clone())
}
