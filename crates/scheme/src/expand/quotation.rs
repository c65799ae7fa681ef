//! `quote` and `quasiquote`.

use tercet_bytecode::{Op, Special as Immediate};
use tercet_compiler::{Constant, Node};
use tercet_vm::{Keyword, Result, Symbol, Value, special_value};

use super::specials::SpecialForm;
use super::{Expander, Special};
use crate::syntax::{Env, Form, List, Syntax};

impl<'a> Expander<'a> {
    pub(super) fn constant(&mut self, value: Value) -> Node<'a> {
        let special = Immediate::ALL.iter().find(|&&special| special_value(special) == value);
        let constant = (special.map(|&special| Constant::Special(special)))
            .or(value.as_fixnum().map(Constant::Integer))
            .or(value.as_float().map(Constant::Float))
            .or(value.as_char().map(Constant::Char));
        self.ir.constant(constant.unwrap_or_else(|| {
            if value.is::<Symbol>() || value.is::<Keyword>() {
                Constant::Unique(self.unique_literal(value))
            } else {
                Constant::Object(self.literal(value))
            }
        }))
    }

    pub(super) fn quoted(&mut self, datum: &Syntax) -> Result<Node<'a>> {
        let value = datum.to_datum(self.vm)?;
        Ok(self.constant(value))
    }

    pub(super) fn quote(&mut self, form: SpecialForm, _: &Env) -> Result<Node<'a>> {
        let [datum] = form.operands else { return Err(self.malformed(form)) };
        self.quoted(datum)
    }

    pub(super) fn quasiquote(&mut self, form: SpecialForm, env: &Env) -> Result<Node<'a>> {
        let [template] = form.operands else { return Err(self.malformed(form)) };
        self.template(template, 0, env)?.map_or_else(|| self.quoted(template), Ok)
    }

    /// The code that builds a template, or `None` if it is constant.
    fn template(&mut self, template: &Syntax, level: usize, env: &Env) -> Result<Option<Node<'a>>> {
        self.nested(template, |this| match &template.form {
            Form::List(list) => this.list_template(template, list, level, env),
            Form::Vector(list) => {
                let items = this.list_template(template, list, level, env)?;
                Ok(items.map(|items| this.core_call("list->vector", &[items], template)))
            }
            _ => Ok(None),
        })
    }

    /// The procedure that makes one list from the several operands that R6RS allows after `head`.
    fn joiner(&mut self, head: &Syntax, env: &Env) -> Option<&'static str> {
        [(Special::Unquote, "list"), (Special::UnquoteSplicing, "append")]
            .into_iter()
            .find_map(|(keyword, joiner)| self.is_auxiliary(head, keyword, env).then_some(joiner))
    }

    fn list_template(
        &mut self,
        whole: &Syntax,
        list: &List,
        level: usize,
        env: &Env,
    ) -> Result<Option<Node<'a>>> {
        let (ir, position) = (self.ir, self.position(whole));
        // The parts so far, each with whether it is spliced.
        let mut parts: Vec<(Option<Node>, bool)> = Vec::new();
        let (mut tail, mut level) = (None, level);
        for (index, item) in list.iter().enumerate() {
            // `(a . ,b)` is `(a unquote b)`.
            if index + 2 == list.len() && list.tail().is_none() && whole.as_list().is_some() {
                let unquotes = self.is_auxiliary(item, Special::Unquote, env);
                if unquotes && level == 0 {
                    tail = Some(self.expression(&list[index + 1], env)?);
                    break;
                } else if unquotes
                    || level > 0 && self.is_auxiliary(item, Special::UnquoteSplicing, env)
                {
                    level -= 1;
                } else if self.is_auxiliary(item, Special::Quasiquote, env) {
                    level += 1;
                }
            }
            parts.push(match item.items() {
                Some([head, spliced])
                    if level == 0 && self.is_auxiliary(head, Special::UnquoteSplicing, env) =>
                {
                    (Some(self.expression(spliced, env)?), true)
                }
                Some([head, operands @ ..])
                    if level == 0
                        && operands.len() != 1
                        && let Some(joiner) = self.joiner(head, env) =>
                {
                    let operands = self.expressions(operands, env)?;
                    (Some(self.core_call(joiner, &operands, item)), true)
                }
                _ => (self.template(item, level, env)?, false),
            });
        }
        if let (None, Some(rest)) = (tail, list.tail()) {
            tail = self.template(rest, level, env)?;
        }

        let mut built = match tail {
            Some(tail) => tail,
            None => {
                let Some(last) = parts.iter().rposition(|(node, _)| node.is_some()) else {
                    return Ok(None);
                };
                parts.truncate(last + 1);
                match parts.pop_if(|(_, is_spliced)| {
                    *is_spliced && last + 1 == list.len() && list.tail().is_none()
                }) {
                    Some((Some(spliced), _)) => spliced,
                    _ => self.quoted(&list.skip(last + 1, whole.position))?,
                }
            }
        };
        for (index, (node, is_spliced)) in parts.into_iter().enumerate().rev() {
            let pair = [node.map_or_else(|| self.quoted(&list[index]), Ok)?, built];
            built = if is_spliced {
                self.core_call("append", &pair, whole)
            } else {
                ir.primitive(Op::Cons, &pair, position)
            };
        }
        Ok(Some(built))
    }
}
