//! Fills in the templates that random programs are made of.
//!
//! A template is Scheme with directives in braces, which take effect from left to right. A TYPE is
//! a name such as `int`, or `T` for the type of the whole form, or `U` or `V` for a random one.
//!
//! | Directive | Meaning |
//! |---|---|
//! | `{TYPE}` | An operand: an expression with no effect outside itself |
//! | `{TYPE!}` | An expression in a place whose order is fixed, which may have effects |
//! | `{TYPE~}`, `{TYPE!~}` | The same, with the value bounded |
//! | `{do}` | A statement |
//! | `{fault}` | An expression that may raise an error |
//! | `{a}` to `{z}` | A fresh name, the same throughout the template |
//! | `{3..9}` | A number in that range, ends included |
//! | `{late}` | A test that turns true when the code is already hot |
//! | `{one of A B}` | One of the words |
//! | `{bind a TYPE}` | Brings `{a}` into scope; so do `assignable` and `exit` in place of `bind` |
//! | `{catching}` | Errors may be raised from here on |
//! | `{seal}` | No effects on what is bound so far, from here on |
//! | `{times N}` | What follows may run N times |
//! | `{reset}` | Goes back to the scope that the template began with |

use super::forms::FAULTS;
use super::generator::Generator;
use super::scope::{Meaning, Scope};
use super::types::Type;

struct Expansion<'a> {
    generator: &'a mut Generator,
    outer: &'a Scope,
    scope: Scope,
    /// What `T`, `U` and `V` stand for.
    types: [Type; 3],
    serial: usize,
}

impl Generator {
    pub fn expand(&mut self, template: &str, result: Type, scope: &Scope) -> String {
        let types = [result, Type::random(&mut self.dice), Type::random(&mut self.dice)];
        let serial = self.next_serial();
        let mut expansion =
            Expansion { generator: self, outer: scope, scope: scope.clone(), types, serial };
        crate::fill(template, |directive| expansion.directive(directive))
    }
}

impl Expansion<'_> {
    fn name(&self, letter: &str) -> String {
        format!("{letter}{}", self.serial)
    }

    fn type_named(&self, name: &str) -> Type {
        match name {
            "T" => self.types[0],
            "U" => self.types[1],
            "V" => self.types[2],
            _ => Type::named(name).unwrap_or_else(|| panic!("no type is called {name}")),
        }
    }

    fn bind(&mut self, letter: &str, meaning: fn(Type) -> Meaning, type_name: &str) {
        self.scope.bind(&self.name(letter), meaning(self.type_named(type_name)));
    }

    fn directive(&mut self, directive: &str) -> String {
        match directive.split_whitespace().collect::<Vec<_>>()[..] {
            ["bind", letter, held] => self.bind(letter, Meaning::Fixed, held),
            ["assignable", letter, held] => self.bind(letter, Meaning::Assignable, held),
            ["exit", letter, passed] => self.bind(letter, Meaning::Exit, passed),
            ["catching"] => self.scope.bind("", Meaning::Catch),
            ["seal"] => self.scope.seal(),
            ["times", count] => self.scope.repeats *= count.parse::<usize>().unwrap(),
            ["reset"] => self.scope = self.outer.clone(),
            ["one", "of", ref words @ ..] => return self.generator.dice.pick(words).to_string(),
            _ => return self.hole(directive),
        }
        String::new()
    }

    fn hole(&mut self, hole: &str) -> String {
        if let Some((least, most)) = hole.split_once("..") {
            let [least, most] = [least, most].map(|end| end.parse().unwrap());
            return self.generator.dice.between(least, most).to_string();
        }
        match hole {
            "do" => self.generator.statement(&self.scope),
            "late" => self.generator.late_test(),
            "fault" => {
                let template = self.generator.dice.pick(FAULTS);
                self.generator.expand(template, Type::Any, &self.scope)
            }
            _ if matches!(hole.as_bytes(), [b'a'..=b'z']) => self.name(hole),
            _ => self.expression(hole),
        }
    }

    fn expression(&mut self, hole: &str) -> String {
        let wanted = self.type_named(hole.trim_end_matches(['!', '~']));
        let scope = if hole.contains('!') { &self.scope } else { &self.scope.operand() };
        let code = self.generator.expression(wanted, scope);
        if hole.contains('~') { wanted.bounded(&mut self.generator.dice, code) } else { code }
    }
}
