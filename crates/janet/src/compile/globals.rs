//! Names that are bound in the environment: reading them, defining them, and calling their macros.

use tercet_vm::{Array, Closure, Dictionary, Keyword, Status, Symbol, Tuple, Value};

use super::tree::{Expression, Form, Node};
use super::{Compiler, Mistake, Outcome, Stop, specials};
use crate::core::runtime::unsupported;
use crate::describe::text_of;
use crate::fibers::call_in_fiber;
use crate::library::{self, Role};
use crate::machine::arity_of;
use crate::primitive::IntoJanet;
use crate::types::{Table, keyword, property};

/// How many times in a row a macro may expand to a call of a macro.
const MOST_EXPANSIONS: usize = 200;

/// What a name means in the environment.
#[derive(Clone, Copy)]
pub struct Global {
    /// Its value, or the array whose first item that is.
    pub holder: Form,
    pub is_indirect: bool,
    pub is_mutable: bool,
    pub is_macro: bool,
}

impl Global {
    fn constant(holder: Form, is_macro: bool) -> Global {
        Global { holder, is_indirect: false, is_mutable: false, is_macro }
    }
}

impl Compiler<'_> {
    fn environment(&self) -> Table {
        self.value(self.environment).to().expect("it is a table")
    }

    /// The dynamic binding of the keyword `name` in the environment.
    pub(super) fn setting(&mut self, name: &str) -> Value {
        property(self.vm, self.value(self.environment), name)
    }

    /// The environment's entry for `name`, or `nil`. This may collect.
    fn entry(&mut self, name: Symbol) -> Outcome<Value> {
        if let Ok(entry) = self.environment().0.find(self.vm, name.into()) {
            return Ok(entry);
        }
        library::supply(self.vm, name.as_str())?;
        let mut entries = self.environment().0.lineage().map(|it| it.get(self.vm, name.into()));
        Ok(entries.find(|&entry| entry != Value::NIL).unwrap_or(Value::NIL))
    }

    /// Whether the environment has an entry for `name`, which this does not compile.
    pub(super) fn has_entry(&mut self, name: Symbol) -> bool {
        self.environment().0.lineage().any(|it| {
            it.get(self.vm, name.into()) != Value::NIL
                || it.is_incomplete() && library::is_pending(self.vm, name.as_str())
        })
    }

    /// Whether `head` names something that is not supported. That may be a macro.
    pub(super) fn is_unsupported(&mut self, head: Form) -> bool {
        self.symbol(head).is_some_and(|name| {
            unsupported(self.vm, name).is_some()
                && self.lookup(name).is_none()
                && !self.has_entry(name)
        })
    }

    /// A function is left in its variable, to be compiled if the code that names it ever runs.
    fn built_in(&mut self, name: Symbol) -> Outcome<Option<Global>> {
        let Some((variable, role)) = library::variable(self.vm, name.as_str()) else {
            return Ok(None);
        };
        let is_put_off = role == Role::Function && !variable.is_bound();
        let value = if is_put_off { variable.into() } else { variable.force(self.vm)? };
        Ok(Some(Global::constant(self.hold(value)?, role == Role::Macro)))
    }

    fn meaning(&mut self, entry: Value) -> Outcome<Option<Global>> {
        if !entry.is::<Dictionary>() {
            return Ok(None);
        }
        let [reference, value, is_macro, redefines] =
            ["ref", "value", "macro", "redef"].map(|name| property(self.vm, entry, name));
        let (is_macro, redefines) = (is_macro.is_true(), redefines.is_true());
        let is_indirect = reference.is::<Array>() && (redefines || !is_macro);
        let holder = self.hold(if is_indirect { reference } else { value })?;
        Ok(Some(Global { holder, is_indirect, is_mutable: is_indirect && !redefines, is_macro }))
    }

    fn find_global(&mut self, name: Symbol) -> Outcome<Option<Global>> {
        if self.is_built_in {
            return self.built_in(name);
        }
        let entry = self.entry(name)?;
        self.meaning(entry)
    }

    /// What a name that is not local means. The environment's `:missing-symbol` may supply that.
    pub(super) fn global(&mut self, name: Symbol) -> Outcome<Global> {
        let mut global = self.find_global(name)?;
        if global.is_none()
            && let Some(handler) = self.setting("missing-symbol").to::<Closure>()
        {
            let environment = self.value(self.environment);
            let fiber = call_in_fiber(self.vm, handler, &[name.into()], environment)?;
            if fiber.status() != Status::DEAD {
                let cause = text_of(self.vm, fiber.last_value());
                return self.fail(format!("(lookup) {cause}"));
            }
            global = self.meaning(fiber.last_value())?;
        }
        if global.is_none()
            && let Some(stand_in) = unsupported(self.vm, name)
        {
            global = Some(Global::constant(self.hold(stand_in)?, false));
        }
        self.check_deprecation(name)?;
        global.map_or_else(|| self.fail(format!("unknown symbol {}", name.as_str())), Ok)
    }

    fn check_deprecation(&mut self, name: Symbol) -> Outcome<()> {
        if self.lints.is_some() {
            let entry = self.entry(name)?;
            let level = property(self.vm, entry, "deprecated");
            let named =
                level.to::<Keyword>().filter(|it| ["relaxed", "strict"].contains(&it.as_str()));
            if level != Value::NIL {
                let level = named.as_ref().map_or("normal", Keyword::as_str);
                self.lint(level, self.position, format!("{} is deprecated", name.as_str()))?;
            }
        }
        Ok(())
    }

    pub(super) fn reference(&mut self, name: Symbol) -> Outcome {
        if let Some(id) = self.lookup(name) {
            return Ok(self.local(id));
        }
        let global = self.global(name)?;
        let node = if global.is_indirect { Node::Global } else { Node::Constant };
        Ok(self.at(node(global.holder)))
    }

    /// Gives `name` an entry now, and returns the step that gives that its value.
    pub(super) fn define_global(
        &mut self,
        name: Symbol,
        value: Expression,
        attributes: Form,
        is_mutable: bool,
    ) -> Outcome {
        let redefines = self.setting("redef").is_true();
        let old =
            if redefines { self.find_global(name)?.filter(|it| it.is_indirect) } else { None };
        let Some(Table(attributes)) = self.value(attributes).to() else {
            unreachable!("it is a table")
        };
        let (entry, source) = (Table(attributes.copy(self.vm)?), self.value(self.source));
        let source =
            source.to::<Keyword>().map_or(Ok(source), |it| it.as_str().into_janet(self.vm))?;
        let (line, column) = self.position.map_or((-1, -1), |it| (it.0 as i32, it.1 as i32));
        let place = [source, line.into_janet(self.vm)?, column.into_janet(self.vm)?];
        let place = Tuple::new(self.vm, &place)?;
        entry.set(self.vm, "source-map", place)?;
        self.environment().0.put(self.vm, name.into(), entry.into())?;
        if !(is_mutable || redefines) {
            let key = keyword(self.vm, "value");
            let operands = [self.constant(entry)?, self.constant(key)?, value];
            return Ok(self.at(Node::Put(Box::new(operands), 2)));
        }
        let holder = match old {
            Some(old) => old.holder,
            None => Array::from_slice(self.vm, &[Value::NIL]).map(|array| self.hold(array))??,
        };
        entry.set(self.vm, "ref", self.value(holder))?;
        entry.set(self.vm, "redef", (!is_mutable).then_some(true))?;
        Ok(self.at(Node::AssignGlobal(holder, Box::new(value))))
    }

    /// The macro that `form` calls, if any. As in Janet, a local name does not hide one.
    fn macro_of(&mut self, form: Form) -> Outcome<Option<Closure>> {
        let tuple = self.value(form).to::<Tuple>().filter(|tuple| !tuple.is_bracketed());
        let head = tuple.and_then(|tuple| tuple.as_slice().first()?.to::<Symbol>());
        let Some(name) = head.filter(|name| specials::named(name.as_str()).is_none()) else {
            return Ok(None);
        };
        let Some(global) = self.find_global(name)?.filter(|it| it.is_macro) else {
            return Ok(None);
        };
        self.check_deprecation(name)?;
        let holder = self.value(global.holder);
        Ok(holder
            .to::<Array>()
            .filter(|_| global.is_indirect)
            .map_or(holder.to(), |it| it.get(0)?.to()))
    }

    /// Expands `form` until it is not a call of a macro.
    pub(super) fn expand(&mut self, mut form: Form) -> Outcome<Form> {
        for _ in 0..MOST_EXPANSIONS {
            self.position = self.value(form).to().and_then(Tuple::position).or(self.position);
            let Some(transformer) = self.macro_of(form)? else { return Ok(form) };
            form = self.transform(transformer, form)?;
        }
        self.fail("recursed too deeply in macro expansion")
    }

    fn transform(&mut self, transformer: Closure, form: Form) -> Outcome<Form> {
        let Some(call) = self.value(form).to::<Tuple>() else { return Ok(form) };
        let (operands, (least, most)) = (&call.as_slice()[1..], arity_of(self.vm, transformer));
        let given = operands.len();
        if given < least {
            return self
                .fail(format!("macro arity mismatch, expected at least {least}, got {given}"));
        } else if let Some(most) = most.filter(|&most| given > most) {
            return self
                .fail(format!("macro arity mismatch, expected at most {most}, got {given}"));
        }
        let (environment, lints) = (self.environment(), self.lints.map(|lints| self.value(lints)));
        environment.set(self.vm, "macro-form", call)?;
        environment.set(self.vm, "macro-lints", lints)?;
        let fiber = call_in_fiber(self.vm, transformer, operands, environment.into())?;
        for name in ["macro-form", "macro-lints"] {
            self.environment().set(self.vm, name, ())?;
        }
        if fiber.status() != Status::DEAD {
            let cause = format!("(macro) {}", text_of(self.vm, fiber.last_value()));
            let fiber = Some(self.vm.root(fiber));
            return Err(Stop::Mistake(Mistake { cause, position: self.position, fiber }));
        }
        self.hold(fiber.last_value())
    }
}
