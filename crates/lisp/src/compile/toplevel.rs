//! Top-level forms, each of which runs before the next is expanded.

use tercet_compiler::Node;
use tercet_vm::{Pair, Result, Value, Vm};

use super::scope::Scope;
use super::{Compiler, Form, Origin, compile, is_known_operator, operator_name};
use crate::symbols::LispSymbol;

/// Returns a thunk that evaluates `form`. If that has several top-level forms in it, all but the
/// last have been evaluated already. This may collect.
pub fn toplevel(vm: &mut Vm, form: Form, origin: &Origin) -> Result {
    compile(vm, origin, origin.start, |compiler| compiler.toplevel(&form, &Scope::default()))
}

impl<'a> Compiler<'a> {
    fn toplevel(&mut self, form: &Form, scope: &Scope) -> Result<Node<'a>> {
        let Some(head) = form.get().to::<Pair>().and_then(|it| it.car().to::<LispSymbol>()) else {
            return self.expression(form, scope);
        };
        self.within(form, |this| match operator_name(this.vm, &head) {
            "PROGN" => {
                let forms = this.items(form)?;
                this.in_turn(&forms[1..], scope)
            }
            "EVAL-WHEN" => match &this.items(form)?[..] {
                [_, situations, forms @ ..] if this.is_executed(situations)? => {
                    this.in_turn(forms, scope)
                }
                _ => this.expression(form, scope),
            },
            name @ ("LOCALLY" | "MACROLET" | "SYMBOL-MACROLET") => {
                let (scope, forms) = this.open_scope(name, form, scope)?;
                this.in_turn(&forms, &scope)
            }
            name if !is_known_operator(name)
                && let Some(expander) = this.macro_of(head, scope)? =>
            {
                let expansion = this.expand(expander, form, scope)?;
                this.toplevel(&expansion, scope)
            }
            _ => this.expression(form, scope),
        })
    }

    fn in_turn(&mut self, forms: &[Form], scope: &Scope) -> Result<Node<'a>> {
        let Some((last, earlier)) = forms.split_last() else {
            return Ok(self.constant(Value::NIL));
        };
        for form in earlier {
            self.evaluate(scope, |inner, scope| inner.toplevel(form, scope))?;
        }
        self.toplevel(last, scope)
    }
}
