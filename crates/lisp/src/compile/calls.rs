//! Macro forms, calls and the names of functions.

use tercet_compiler::Node;
use tercet_vm::{Pair, Result, Value};

use super::scope::{Meaning, Scope, Space};
use super::{Compiler, Form, is_known_operator, operator_name};
use crate::cells::FunctionName;
use crate::library;
use crate::symbols::{self, LispSymbol};

/// Whether the tails of `list` never end.
fn is_circular(list: Value) -> bool {
    let tails = || list.pairs().map(Value::from);
    tails().zip(tails().skip(1).step_by(2)).any(|(slow, fast)| slow == fast)
}

impl<'a> Compiler<'a> {
    pub(super) fn compound(&mut self, form: &Form, scope: &Scope) -> Result<Node<'a>> {
        let head = form.get().to::<Pair>().map_or(Value::NIL, Pair::car);
        let Some(head) = head.to::<LispSymbol>() else {
            let parts = self.items(form)?;
            if !self.starts_with(&parts[0], "LAMBDA") {
                return Err(self.refuse("Illegal function call: ~S", &[form.get()]));
            }
            let nodes = self.expressions(&parts, scope)?;
            return Ok(self.call(nodes[0], &nodes[1..]));
        };
        let name = operator_name(self.vm, &head);
        if is_known_operator(name) && scope.find(Space::Function, head).is_none() {
            return self.special(name, form, scope);
        } else if name == "DECLARE" {
            return Err(self.refuse("A declaration is not allowed here: ~S", &[form.get()]));
        } else if let Some(expander) = self.macro_of(head, scope)? {
            let expansion = self.expand(expander, form, scope)?;
            return self.expression(&expansion, scope);
        }

        let parts = self.items(form)?;
        let direct = parts.get(1).filter(|_| name == "FUNCALL").and_then(|it| self.named_by(it));
        match direct {
            Some(callee) => self.call_named(callee, form, &parts[2..], scope),
            None => self.call_named(head.into(), form, &parts[1..], scope),
        }
    }

    /// The name in `(function name)`.
    fn named_by(&mut self, form: &Form) -> Option<FunctionName> {
        let is_named = self.starts_with(form, "FUNCTION") && form.get().list_length() == Some(2);
        form.get().items().nth(1).filter(|_| is_named)?.to()
    }

    /// The expander of the macro that `name` is, if it is one. This may collect.
    pub(super) fn macro_of(&mut self, name: LispSymbol, scope: &Scope) -> Result<Option<Value>> {
        match scope.find(Space::Function, name) {
            Some(Meaning::Macro(expander)) => Ok(Some(expander.get())),
            Some(_) => Ok(None),
            None => library::property(self.vm, name, "MACRO"),
        }
    }

    /// A standard macro would follow a circular form or operand for ever. Lists that lie deeper
    /// may be data, as may anything that a program's own macro is given.
    fn refuse_circular_syntax(&mut self, form: Value) -> Result<()> {
        let head = form.to::<Pair>().and_then(|pair| pair.car().to::<LispSymbol>());
        let Some(head) = head.filter(|head| head.is_built_in(self.vm)) else { return Ok(()) };
        if is_circular(form) || form.items().any(is_circular) {
            return Err(self.refuse("This ~S form has a circular list as syntax", &[head.into()]));
        }
        Ok(())
    }

    pub(super) fn expand(&mut self, expander: Value, form: &Form, scope: &Scope) -> Result<Form> {
        self.refuse_circular_syntax(form.get())?;
        let arguments = [expander, form.get(), scope.to_value(self.vm)];
        // The library means the same whatever a program has done to the hook.
        let hook = self
            .origin
            .file
            .as_ref()
            .and_then(|_| symbols::current(self.out.vm, "*MACROEXPAND-HOOK*"));
        let place = self.origin.location(self.position);
        let expansion = crate::guest::expanding(self.vm, place, |vm| match hook {
            Some(hook) => library::call(vm, "funcall", &[&[hook], &arguments[..]].concat()),
            None => vm.call(expander, &arguments[1..]),
        })?;
        Ok(self.vm.root(if expansion == Value::UNSPECIFIED { Value::NIL } else { expansion }))
    }

    fn local_function(&mut self, name: FunctionName, scope: &Scope) -> Result<Option<Node<'a>>> {
        let cause = match scope.find(Space::of_function(name), name.symbol) {
            None => return Ok(None),
            Some(Meaning::Local(index)) => return Ok(Some(self.ir.get(self.locals[index]))),
            Some(Meaning::Macro(_)) => "~S is a local macro, not a function",
            Some(_) => "The local function ~S does not exist yet when this runs",
        };
        let name = name.value(self.vm);
        Err(self.refuse(cause, &[name]))
    }

    fn call_named(
        &mut self,
        name: FunctionName,
        form: &Form,
        operands: &[Form],
        scope: &Scope,
    ) -> Result<Node<'a>> {
        let local = self.local_function(name, scope)?;
        if local.is_none()
            && let Some(expander) = self.compiler_macro_of(name, scope)?
        {
            let expansion = self.expand(expander, form, scope)?;
            if expansion.get() != form.get() {
                return self.expression(&expansion, scope);
            }
        }
        if self.origin.is_for_debugging {
            // An instruction that has to load the function runs again, and would stop twice.
            name.function(self.vm)?;
        }
        let arguments = self.expressions(operands, scope)?;
        Ok(match local {
            Some(callee) => self.call(callee, &arguments),
            None => self.call_global(name, &arguments),
        })
    }

    /// A call for code that another compiler has made, which knew nothing of the library's compiler
    /// macros. Each argument comes with its value, if it is a constant. This may collect.
    pub fn call_compiled(
        &mut self,
        name: FunctionName,
        arguments: &[Node<'a>],
        constants: &[Option<Form>],
    ) -> Result<Node<'a>> {
        let (ir, mut scope) = (self.ir, Scope::default());
        if !name.symbol.is_built_in(self.vm) || self.compiler_macro_of(name, &scope)?.is_none() {
            return Ok(self.call_global(name, arguments));
        }
        let (mut operands, mut bindings) = (Vec::new(), Vec::new());
        for (&argument, constant) in arguments.iter().zip(constants) {
            if let Some(constant) = constant {
                operands.push(self.form("QUOTE", std::slice::from_ref(constant)));
                continue;
            }
            let (symbol, var) = (symbols::uninterned(self.vm, "ARGUMENT"), ir.var("argument"));
            scope.add(self.out.vm, Space::Variable, symbol, Meaning::Local(self.locals.len()));
            self.locals.push(var);
            bindings.push((var, argument));
            operands.push(self.vm.root(symbol));
        }
        let name = name.value(self.vm);
        let name = [self.vm.root(name)];
        operands.insert(0, self.form("FUNCTION", &name));
        let form = self.form("FUNCALL", &operands);
        Ok(ir.bind_all(bindings, self.expression(&form, &scope)?))
    }

    fn compiler_macro_of(&mut self, name: FunctionName, scope: &Scope) -> Result<Option<Value>> {
        let is_wanted = match scope.find(Space::Inlining, name.symbol) {
            Some(Meaning::Inline(is_wanted)) => is_wanted,
            _ => name.symbol.property(self.vm, "NOTINLINE").is_none(),
        };
        if is_wanted {
            library::property(self.vm, name.symbol, name.compiler_macro_key())
        } else {
            Ok(None)
        }
    }

    /// The operand of `function`.
    pub(super) fn function(&mut self, operand: &Form, scope: &Scope) -> Result<Node<'a>> {
        if let Some(name) = operand.get().to() {
            let local = self.local_function(name, scope)?;
            return Ok(local.unwrap_or_else(|| self.global_function(name)));
        }
        if !self.starts_with(operand, "LAMBDA") && !self.starts_with(operand, "%NAMED-LAMBDA") {
            return Err(self.refuse("~S is not the name of a function", &[operand.get()]));
        }
        self.expression(operand, scope)
    }
}
