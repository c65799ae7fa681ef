//! The expander: syntax in, core IR out.
//!
//! A macro can run any code, so the expander keeps no unrooted value from one form to the next.

mod bindings;
mod body;
mod calls;
mod conditionals;
mod declarations;
mod errors;
mod features;
mod lambda;
mod quotation;
mod resolve;
mod specials;
mod survey;
mod transformers;
mod unparse;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use tercet_bytecode::{Literal, Position, Unit};
use tercet_compiler::{Arena, Builder, Expr, Global, Node, Var};
use tercet_vm::{Error, Lease, Name, Result, Root, Value, Vm, with_stack};

pub use self::calls::{fallback, is_inlined};
pub use self::errors::{NO_MATCH, summarised_error, syntax_error};
pub use self::features::{features, select_clause};
use self::resolve::Meaning;
pub use self::resolve::{global_macro, is_keyword, is_same_binding};
pub use self::specials::Special;
pub use self::unparse::full_expansion;
use crate::macros::{Expansion, Macro};
use crate::sources::Sources;
use crate::store::witness;
use crate::syntax::{Binding, Env, Form, Identifier, Local, MAX_NESTING, Scope, Syntax};

/// The most macro uses in one top-level form.
const MAX_STEPS: usize = 5_000_000;
/// A use counts again for each this many operands, which stops a macro that grows its own use.
const OPERANDS_PER_STEP: usize = 16;

/// About what the IR and the compiler take for each time that a form is looked at.
const BYTES_PER_FORM: usize = 64;

/// How many levels of nesting an expander inside another counts for, since it is much larger.
const INNER_DEPTH: usize = 100;

/// A unit, and the values that its literals stand for.
pub struct Compiled {
    pub unit: Unit,
    pub literals: Vec<Root>,
}

impl Compiled {
    /// The thunk that runs the unit.
    pub fn load(self, vm: &mut Vm) -> Result {
        let literals: Vec<Value> = self.literals.iter().map(Root::get).collect();
        Ok(vm.load(self.unit, &literals)?.into())
    }
}

/// Expands and compiles a top-level form in the current module. This may collect.
pub fn compile_toplevel(vm: &mut Vm, form: &Syntax) -> Result<Compiled> {
    witness::unwatched(vm, |vm| compile_watched(vm, form))
}

/// The same, in view of the current witness.
pub fn compile_watched(vm: &mut Vm, form: &Syntax) -> Result<Compiled> {
    let module = crate::modules::current(vm);
    let env = Scope::toplevel(vm.root(module));
    let compiled = compile_in(vm, form, &env, 0);
    env.finish(vm);
    compiled
}

fn compile_in(vm: &mut Vm, form: &Syntax, env: &Env, depth: usize) -> Result<Compiled> {
    compile(vm, form.position, depth, |expander| expander.toplevel(form, env))
}

/// Expands the macro uses at the head of `form`, and checks the rest. This may collect.
pub fn expand_outermost(vm: &mut Vm, form: &Syntax) -> Result<Syntax> {
    let module = crate::modules::current(vm);
    let (env, mut expansion) = (Scope::toplevel(vm.root(module)), form.clone());
    let outcome = compile(vm, form.position, 0, |expander| {
        expansion = expander.expand_head(form, &env)?.0;
        expander.toplevel(&expansion, &env)
    });
    env.finish(vm);
    outcome.map(|_| expansion)
}

/// Expands a top-level form, and shows its IR to `look` instead of compiling it. Unless `inlines`,
/// calls of built-ins stay calls. This may collect.
fn inspect<T>(
    vm: &mut Vm,
    form: &Syntax,
    inlines: bool,
    look: impl for<'a> FnOnce(&mut Expander<'a>, Node<'a>) -> T,
) -> Result<T> {
    let module = crate::modules::current(vm);
    let (env, mut seen) = (Scope::toplevel(vm.root(module)), None);
    let outcome = compile(vm, Position::default(), 0, |expander| {
        expander.inlines = inlines;
        let node = expander.toplevel(form, &env)?;
        seen = Some(look(expander, node));
        Ok(expander.ir.unspecified())
    });
    env.finish(vm);
    outcome.map_err(|error| vm.state::<Sources>().locate(error, form.position))?;
    Ok(seen.expect("the expansion has succeeded"))
}

fn compile(
    vm: &mut Vm,
    position: Position,
    depth: usize,
    expand: impl for<'a> FnOnce(&mut Expander<'a>) -> Result<Node<'a>>,
) -> Result<Compiled> {
    // Built-in source has no positions.
    let arena = Arena::new(position.is_known() && tercet_library::languages::is_debugging(vm));
    let sources = vm.state::<Sources>();
    let mut expander = Expander {
        serial: vm.state::<Expansion>().next_serial(),
        vm,
        ir: Builder::new(&arena),
        sources: sources.clone(),
        locals: Vec::new(),
        literals: Vec::new(),
        names: FxHashMap::default(),
        modules: Vec::new(),
        files: Vec::new(),
        macro_scopes: Vec::new(),
        depth,
        steps: 0,
        memory: Lease::default(),
        inlines: true,
    };
    let body = expand(&mut expander);
    // A local macro and its scope refer to each other, and nothing can use either again.
    expander.macro_scopes.drain(..).for_each(|scope| scope.retain(|_| false));
    let body = body.map_err(|error| sources.locate(error, position))?;
    if position.is_known() && crate::check::is_checking(expander.vm) {
        let survey = expander.survey(body, position);
        crate::check::add(expander.vm, survey)?;
    }
    let too_large = |_| {
        sources
            .locate(Error::misc("A procedure has too many variables or arguments", &[]), position)
    };
    let (start, most_captures) =
        (expander.in_unit(position), expander.vm.heap_limit() / BYTES_PER_FORM);
    let mut unit =
        tercet_compiler::compile(expander.ir, body, start, most_captures).map_err(too_large)?;
    unit.procedures[0].name = Some("<top level>".into());
    let module = crate::modules::current(expander.vm);
    unit.is_built_in = !position.is_known() && crate::modules::is_built_in(expander.vm, module);
    unit.files = expander.files.iter().map(|&file| sources.name(file)).collect();
    Ok(Compiled { unit, literals: expander.literals })
}

struct Expander<'a> {
    vm: &'a mut Vm,
    ir: Builder<'a>,
    sources: Arc<Sources>,
    serial: u64,
    locals: Vec<Var<'a>>,
    literals: Vec<Root>,
    /// The literal for each symbol and keyword so far. Those never move.
    names: FxHashMap<Value, Literal>,
    modules: Vec<Literal>,
    /// The sources that the unit refers to.
    files: Vec<u32>,
    macro_scopes: Vec<Env>,
    depth: usize,
    steps: usize,
    memory: Lease,
    inlines: bool,
}

impl<'a> Expander<'a> {
    /// A form's position, in terms of the unit's files.
    fn position(&mut self, syntax: &Syntax) -> Position {
        self.in_unit(syntax.position)
    }

    fn in_unit(&mut self, position: Position) -> Position {
        if !position.is_known() {
            return Position::default();
        }
        let file = self.files.iter().position(|&file| file == position.file).unwrap_or_else(|| {
            self.files.push(position.file);
            self.files.len() - 1
        });
        Position { file: file as u32, ..position }
    }

    fn literal(&mut self, value: impl Into<Value>) -> Literal {
        self.literals.push(self.vm.root(value));
        Literal(self.literals.len() as u32 - 1)
    }

    /// The one literal for a symbol or keyword.
    fn unique_literal(&mut self, value: Value) -> Literal {
        self.names.get(&value).copied().unwrap_or_else(|| {
            let literal = self.literal(value);
            self.names.insert(value, literal);
            literal
        })
    }

    fn global(&mut self, module: &Root, name: &Name) -> Global {
        let known =
            self.modules.iter().find(|known| self.literals[known.0 as usize].get() == module.get());
        let module = known.copied().unwrap_or_else(|| {
            let literal = self.literal(module.get());
            self.modules.push(literal);
            literal
        });
        Global { module, name: self.unique_literal(name.symbol().into()) }
    }

    fn core_global(&mut self, name: &str) -> Global {
        let name = tercet_vm::Symbol::intern(self.vm, name).name();
        let core = crate::core::module(self.vm);
        self.global(&core, &name)
    }

    /// A call of one of the core module's procedures.
    fn core_call(&mut self, name: &str, arguments: &[Node<'a>], form: &Syntax) -> Node<'a> {
        let (global, position) = (self.core_global(name), self.position(form));
        self.ir.call(self.ir.alloc(Expr::Global(global, position)), arguments, position)
    }

    fn new_local(&mut self, identifier: &Identifier) -> (Var<'a>, Local) {
        let name = self.ir.text(identifier.name.as_str());
        let is_from_macro = identifier.marks.is_some();
        let var = if is_from_macro { self.ir.var(name) } else { self.ir.named_var(name) };
        self.locals.push(var);
        (var, Local { expander: self.serial, index: self.locals.len() - 1 })
    }

    /// Binds a name to a new variable in `scope`, where it must be new.
    fn declare(&mut self, name: &Syntax, scope: &Env) -> Result<Var<'a>> {
        let identifier = self.identifier(name)?;
        let (var, local) = self.new_local(identifier);
        match scope.bind(identifier, Binding::Local(local)) {
            None => Ok(var),
            Some(_) => Err(self.summarised(
                ("", "duplicate bound variable"),
                "This name is bound twice",
                name,
            )),
        }
    }

    fn identifier<'s>(&mut self, syntax: &'s Syntax) -> Result<&'s Identifier> {
        syntax.as_identifier().ok_or_else(|| self.error("Expected a name", syntax))
    }

    fn local(&mut self, local: Local, name: &Syntax) -> Result<Var<'a>> {
        if local.expander != self.serial {
            return Err(self.error("This variable does not exist at the time of this use", name));
        }
        Ok(self.locals[local.index])
    }

    /// Runs one level of nested expansion.
    fn nested<T>(
        &mut self,
        form: &Syntax,
        expand: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.depth >= MAX_NESTING {
            return Err(
                self.over_limit(format!("The expansion nests over {MAX_NESTING} deep"), form)
            );
        }
        self.spend_on(form)?;
        self.depth += 1;
        let result = with_stack(|| expand(self));
        self.depth -= 1;
        result
    }

    fn transform(&mut self, transformer: &Macro, form: &Syntax, env: &Env) -> Result<Syntax> {
        self.steps += 1 + form.as_list().map_or(0, |list| list.len() / OPERANDS_PER_STEP);
        if self.steps > MAX_STEPS {
            return Err(
                self.over_limit(format!("The expansion takes over {MAX_STEPS} steps"), form)
            );
        }
        transformer.transform(self.vm, form, env).map_err(|error| self.place_breach(error, form))
    }

    /// Pays for looking at a form, and for the memory that its compilation will take. Macros can
    /// share one form so often that the work is exponential in the steps that they took.
    fn spend_on(&mut self, form: &Syntax) -> Result<()> {
        self.memory.resize(self.vm, self.memory.bytes() + BYTES_PER_FORM);
        self.vm.proceed(1).map_err(|error| self.place_breach(error, form))
    }

    /// Expands macro uses until the form is something else, and says what its head then means.
    fn expand_head(&mut self, form: &Syntax, env: &Env) -> Result<(Syntax, Option<Meaning>)> {
        self.spend_on(form)?;
        let mut form = form.clone();
        loop {
            let head = form.as_list().and_then(|list| list.first()).unwrap_or(&form);
            let Some(meaning) = self.name_meaning(head, env)? else { return Ok((form, None)) };
            match meaning {
                Meaning::Macro(Macro::Special(_)) if form.as_list().is_some() => {
                    return Ok((form, Some(meaning)));
                }
                Meaning::Macro(Macro::Special(special)) => {
                    return Err(self.misused(
                        special,
                        "A keyword cannot be used as a value",
                        &form,
                        false,
                    ));
                }
                Meaning::Macro(transformer) => form = self.transform(&transformer, &form, env)?,
                other => return Ok((form, Some(other))),
            }
        }
    }

    fn expression(&mut self, form: &Syntax, env: &Env) -> Result<Node<'a>> {
        self.nested(form, |this| {
            let (form, head) = this.expand_head(form, env)?;
            match (&form.form, head) {
                (_, Some(Meaning::Macro(Macro::Special(special)))) => {
                    this.special(special, &form, env)
                }
                (Form::Identifier(_), Some(meaning)) => this.reference(meaning, &form),
                (Form::List(_), head) => this.application(&form, head, env),
                _ => this.quoted(&form),
            }
        })
    }

    fn expressions(&mut self, forms: &[Syntax], env: &Env) -> Result<Vec<Node<'a>>> {
        forms.iter().map(|form| self.expression(form, env)).collect()
    }

    /// An expression that gives the value of a body or a branch, where a debugger can stop.
    fn outcome(&mut self, form: &Syntax, env: &Env) -> Result<Node<'a>> {
        let node = self.expression(form, env)?;
        Ok(self.stop_before(node, form))
    }

    fn stop_before(&mut self, node: Node<'a>, form: &Syntax) -> Node<'a> {
        let is_wanted = self.ir.is_for_debugging() && form.position.is_known();
        if is_wanted { self.ir.stop_before(node, self.position(form)) } else { node }
    }

    fn sequence(&mut self, forms: &[Syntax], env: &Env) -> Result<Node<'a>> {
        let nodes = forms.iter().map(|form| self.outcome(form, env)).collect::<Result<Vec<_>>>()?;
        Ok(self.ir.sequence(&nodes))
    }

    fn reference(&mut self, meaning: Meaning, name: &Syntax) -> Result<Node<'a>> {
        let position = self.position(name);
        Ok(self.ir.alloc(match meaning {
            Meaning::Local(local) => Expr::Ref(self.local(local, name)?, position),
            Meaning::Global { module, name, .. } => {
                Expr::Global(self.global(&module, &name), position)
            }
            Meaning::Pattern => {
                return Err(self.error("A pattern variable can be used only in `syntax`", name));
            }
            Meaning::Macro(_) => {
                return Err(self.summarised(NO_MATCH, "A keyword cannot be used as a value", name));
            }
        }))
    }
}
