//! Macro transformers, and the patterns and templates that `syntax-rules` and `syntax-case` share.

mod pattern;
mod primitives;
mod template;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use parking_lot::Mutex;
use tercet_bytecode::Position;
use tercet_vm::{HostData, Result, Root, State, Value, Vm};

pub use self::pattern::{Match, Pattern};
pub use self::primitives::PRIMITIVES;
pub use self::template::Template;
use crate::expand::{Special, syntax_error};
use crate::syntax::{Env, Identifier, Syntax};

/// How many macro procedures may run at once. It is well short of the VM's limit on calls from
/// Rust, since raising the error may itself need such calls, to load definitions.
const MOST_RUNNING: usize = 200;

/// What a keyword is bound to. At top level, this is the value of its variable.
#[derive(Clone)]
pub enum Macro {
    Special(Special),
    Rules(Arc<[(Pattern, Template)]>),
    Procedure { procedure: Root, handles_set: bool },
}

impl HostData for Macro {
    const NAME: &'static str = "macro";
}

/// One use of a macro.
#[derive(Clone)]
pub struct Use {
    pub serial: u64,
    pub env: Option<Env>,
    pub position: Position,
}

/// The expander's state between and during the calls of macro procedures.
#[derive(Default)]
pub struct Expansion {
    serials: AtomicU64,
    running: AtomicUsize,
    current: Mutex<Option<Use>>,
}

impl State for Expansion {
    fn new(_: &mut Vm) -> Expansion {
        Expansion::default()
    }
}

impl Expansion {
    /// A number that is never zero, nor given twice.
    pub fn next_serial(&self) -> u64 {
        self.serials.fetch_add(1, Relaxed) + 1
    }

    /// The use whose procedure is running, or a stand-in for syntax that is made at other times.
    fn current(&self) -> Use {
        self.current.lock().clone().unwrap_or(Use {
            serial: 0,
            env: None,
            position: Position::default(),
        })
    }
}

/// How the identifiers of a pattern or template are told apart.
pub struct Notation<'a> {
    pub ellipsis: Option<&'a Identifier>,
    pub literals: &'a [Identifier],
}

impl Notation<'_> {
    fn is_ellipsis(&self, syntax: &Syntax) -> bool {
        syntax.as_identifier().is_some_and(|identifier| {
            self.ellipsis.map_or(identifier.is_named("..."), |ellipsis| ellipsis == identifier)
                && !self.literals.contains(identifier)
        })
    }
}

impl Macro {
    /// Compiles the rules of a `syntax-rules` form.
    pub fn from_rules(
        vm: &mut Vm,
        notation: &Notation,
        rules: &[Syntax],
        env: &Env,
    ) -> Result<Macro> {
        let mut compile = |rule: &Syntax| {
            let Some([pattern, template]) = rule.items() else {
                return Err(syntax_error(vm, "A rule must be a pattern and a template", rule));
            };
            let Some(list) = pattern.as_list().filter(|list| !list.is_empty()) else {
                return Err(syntax_error(vm, "A rule's pattern must be a list", pattern));
            };
            let pattern = Pattern::new(vm, &list.skip(1, pattern.position), notation, env)?;
            let mut find = |identifier: &Identifier| pattern.variable(identifier);
            let template = Template::new(vm, template, notation, env, &mut find)?;
            Ok((pattern, template))
        };
        Ok(Macro::Rules(rules.iter().map(&mut compile).collect::<Result<_>>()?))
    }

    pub fn is_same(&self, other: &Macro) -> bool {
        match (self, other) {
            (Macro::Special(a), Macro::Special(b)) => a == b,
            (Macro::Rules(a), Macro::Rules(b)) => Arc::ptr_eq(a, b),
            (Macro::Procedure { procedure: a, .. }, Macro::Procedure { procedure: b, .. }) => {
                a.get() == b.get()
            }
            _ => false,
        }
    }

    /// Expands one use. This may collect.
    pub fn transform(&self, vm: &mut Vm, form: &Syntax, env: &Env) -> Result<Syntax> {
        let state = vm.state::<Expansion>();
        let this_use =
            Use { serial: state.next_serial(), env: Some(env.clone()), position: form.position };
        match (self, form.as_list()) {
            (Macro::Rules(rules), Some(list)) => {
                let operands = list.skip(1, form.position);
                for (pattern, template) in rules.iter() {
                    if let Some(matches) = pattern.try_match(vm, &operands, env) {
                        return template.fill(vm, &matches, &this_use, false);
                    }
                }
                Err(syntax_error(vm, "No rule of the macro matches", form))
            }
            (Macro::Procedure { .. }, _) if state.running.load(Relaxed) >= MOST_RUNNING => {
                Err(syntax_error(vm, "Macros that call `eval` nest too deeply", form))
            }
            (Macro::Procedure { procedure, .. }, _) => {
                let argument = form.clone().opened(false).to_value(vm)?;
                let outer = state.current.lock().replace(this_use);
                state.running.fetch_add(1, Relaxed);
                let result = vm.call(procedure.get(), &[argument]);
                state.running.fetch_sub(1, Relaxed);
                *state.current.lock() = outer;
                Syntax::from_value(vm, result?, None, form.position)
            }
            _ => Err(syntax_error(vm, "A keyword cannot be used as a value", form)),
        }
    }
}

/// The [`Macro`] that a transformer expression gave, if it is one.
pub fn as_transformer(vm: &mut Vm, value: Value) -> Option<Macro> {
    if value.is::<tercet_vm::Closure>() {
        return Some(Macro::Procedure { procedure: vm.root(value), handles_set: false });
    }
    value.to::<tercet_vm::Host<Macro>>().map(|host| (*host).clone())
}
