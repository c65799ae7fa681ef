//! Writes forms as text in the reader's default notation, with each part where it was in its file.

use tercet_vm::{Result, Vm, with_stack};

use super::constants::notation;
use crate::expand::syntax_error;
use crate::print::to_default_notation;
use crate::syntax::{Form, Syntax};

const ABBREVIATIONS: &[(&str, &str)] = &[
    ("quote", "'"),
    ("quasiquote", "`"),
    ("unquote", ","),
    ("unquote-splicing", ",@"),
    ("syntax", "#'"),
    ("quasisyntax", "#`"),
    ("unsyntax", "#,"),
    ("unsyntax-splicing", "#,@"),
];

struct Page {
    text: String,
    line: u32,
    column: u32,
    needs_space: bool,
}

/// The text of `forms`, and the line that it starts on.
pub fn render(vm: &mut Vm, forms: &[Syntax]) -> Result<(String, u32)> {
    let line = forms.first().map_or(1, |form| form.position.line.max(1));
    let mut page = Page { text: String::new(), line, column: 1, needs_space: false };
    forms.iter().try_for_each(|form| page.form(vm, form))?;
    Ok((page.text, line))
}

impl Page {
    fn put(&mut self, text: &str, needs_space: bool) {
        self.text.push_str(text);
        self.column += text.chars().count() as u32;
        self.needs_space = needs_space;
    }

    fn move_to(&mut self, form: &Syntax) {
        let (line, column) = (form.position.line, form.position.column);
        if line > self.line {
            self.put(&"\n".repeat((line - self.line) as usize), false);
            (self.line, self.column) = (line, 1);
        }
        let gap = if line == self.line { column.saturating_sub(self.column) } else { 0 };
        self.put(&" ".repeat(gap.max(u32::from(self.needs_space)) as usize), false);
    }

    fn form(&mut self, vm: &mut Vm, form: &Syntax) -> Result<()> {
        self.move_to(form);
        let (list, opening) = match &form.form {
            Form::List(list) => (list, "("),
            Form::Vector(list) => (list, "#("),
            Form::Identifier(name) => {
                self.put(&to_default_notation(vm, name.name.symbol().into()), true);
                return Ok(());
            }
            Form::Immediate(_) | Form::Object(_) => {
                let text = form.as_atom().and_then(|atom| notation(vm, atom));
                let unwritable = || syntax_error(vm, "A bytecode file cannot hold this", form);
                self.put(&text.ok_or_else(unwritable)?, true);
                return Ok(());
            }
        };
        if let Some([head, quoted]) = form.items().filter(|_| form.position.is_known())
            && let Some((_, mark)) = ABBREVIATIONS.iter().find(|it| head.is_named(it.0))
            && head.position == form.position
        {
            self.put(
                mark,
                quoted.as_identifier().is_some_and(|it| it.name.as_str().starts_with('@')),
            );
            return with_stack(|| self.form(vm, quoted));
        }
        self.put(opening, false);
        with_stack(|| list.iter().try_for_each(|item| self.form(vm, item)))?;
        if let Some(tail) = list.tail() {
            self.put(" .", true);
            with_stack(|| self.form(vm, tail))?;
        }
        self.put(")", true);
        Ok(())
    }
}
