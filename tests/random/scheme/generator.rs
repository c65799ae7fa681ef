//! Chooses expressions and statements, within a budget of work.

use super::scope::{Binding, Meaning, Scope};
use super::types::Type;
use super::{forms, operations};
use crate::dice::Dice;

/// No loop starts inside code that already runs this often.
const MOST_REPEATS: usize = 12;

pub struct Generator {
    pub dice: Dice,
    /// An estimate of the steps that one run of the code made so far takes.
    pub cost: usize,
    serial: usize,
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        Generator { dice: Dice::new(seed), cost: 0, serial: 0 }
    }

    pub fn next_serial(&mut self) -> usize {
        self.serial += 1;
        self.serial
    }

    pub fn fresh(&mut self, stem: &str) -> String {
        format!("{stem}{}", self.next_serial())
    }

    pub fn late_test(&mut self) -> String {
        format!("({} tick {})", self.dice.pick(&["=", ">", ">"]), self.dice.between(120, 400))
    }

    pub fn expression(&mut self, wanted: Type, scope: &Scope) -> String {
        self.cost += scope.repeats;
        if scope.depth == 0 {
            return self.leaf(wanted, scope);
        }
        let inner = &scope.deeper();
        let code = match self.dice.below(100) {
            0..15 => None,
            _ if wanted == Type::Function => {
                Some(self.choose(operations::of(wanted), wanted, inner))
            }
            15..33 => self.call(Some(wanted), inner),
            33..37 => Some(self.local_procedure(wanted, inner)),
            37..50 => Some(self.choose(forms::BINDINGS_AND_BRANCHES, wanted, inner)),
            50..56 if scope.repeats < MOST_REPEATS => {
                Some(self.choose(forms::LOOPS, wanted, inner))
            }
            56..60 => Some(self.choose(forms::CONTROL, wanted, inner)),
            60..66 if scope.allows_any_effect() => Some(self.choose(forms::NOTED, wanted, inner)),
            _ => Some(self.choose(operations::of(wanted), wanted, inner)),
        };
        code.unwrap_or_else(|| self.leaf(wanted, scope))
    }

    pub fn statement(&mut self, scope: &Scope) -> String {
        let inner = &scope.deeper();
        let code = match self.dice.below(100) {
            0..15 => self.jump(inner),
            15..40 => self.fault(inner),
            40..50 => self.call(None, inner),
            50..55 => self.redefinition(inner),
            _ => None,
        };
        code.unwrap_or_else(|| {
            if scope.allows_any_effect() && scope.depth > 0 && self.dice.percent(60) {
                self.choose(forms::STATEMENTS, Type::Any, inner)
            } else {
                self.assignment(inner).unwrap_or_else(|| "#f".to_owned())
            }
        })
    }

    fn choose(&mut self, templates: &[&str], result: Type, scope: &Scope) -> String {
        let template = self.dice.pick(templates);
        self.expand(template, result, scope)
    }

    /// Favours the last of the choices, which are the innermost bindings.
    pub fn pick_recent<T>(&mut self, mut choices: Vec<T>) -> Option<T> {
        let count = choices.len();
        let window = if self.dice.percent(60) { count.min(3) } else { count };
        (count > 0).then(|| choices.swap_remove(count - 1 - self.dice.below(window)))
    }

    fn leaf(&mut self, wanted: Type, scope: &Scope) -> String {
        match self.pick_recent(scope.readable(wanted)) {
            Some(name) if self.dice.percent(80) => name.to_owned(),
            _ => wanted.constant(&mut self.dice),
        }
    }

    /// Expands the template that `template_for` gives for one of the bindings within reach.
    fn act_on(
        &mut self,
        scope: &Scope,
        template_for: impl Fn(&Binding) -> Option<(String, Type)>,
    ) -> Option<String> {
        let choices = scope.within_reach().iter().filter_map(template_for).collect();
        let (template, result) = self.pick_recent(choices)?;
        Some(self.expand(&template, result, scope))
    }

    fn assignment(&mut self, scope: &Scope) -> Option<String> {
        self.act_on(scope, |Binding { name, meaning }| match *meaning {
            Meaning::Assignable(held) => Some((format!("(set! {name} {{T!~}})"), held)),
            _ => None,
        })
    }

    fn jump(&mut self, scope: &Scope) -> Option<String> {
        self.act_on(scope, |Binding { name, meaning }| match *meaning {
            Meaning::Exit(passed) => Some((format!("(when {{bool}} ({name} {{T!}}))"), passed)),
            _ => None,
        })
    }

    /// The value is noted, since a compiler may drop an unused operation along with its error.
    fn fault(&mut self, scope: &Scope) -> Option<String> {
        self.act_on(scope, |binding| {
            matches!(binding.meaning, Meaning::Catch)
                .then(|| ("(note! {fault})".to_owned(), Type::Any))
        })
    }

    /// Changes a top-level procedure or constant once, while the code that uses it is hot.
    pub fn redefinition(&mut self, scope: &Scope) -> Option<String> {
        if !scope.allows_any_effect() {
            return None;
        }
        let changes_rarely = |&index: &usize| match &scope.bindings[index].meaning {
            Meaning::Procedure(signature) => signature.top_level,
            meaning => matches!(meaning, Meaning::Steady(_)),
        };
        let index = self.pick_recent((0..scope.bindings.len()).filter(changes_rarely).collect())?;
        let Binding { name, meaning } = &scope.bindings[index];
        // Seeing only what the original saw, a replacement cannot close a cycle of calls.
        let earlier =
            Scope { bindings: scope.bindings[..index].to_vec(), sealed: 0, depth: 2, repeats: 1 };
        let value = match meaning {
            Meaning::Procedure(signature) => self.lambda(signature, &earlier),
            Meaning::Steady(held) => held.constant(&mut self.dice),
            _ => unreachable!(),
        };
        // With `eval`, nothing in the text of the program warns the compiler of the change.
        let change = match self.dice.below(4) {
            0 => format!("(eval '(define {name} {value}) (interaction-environment))"),
            1 => format!("(eval '(set! {name} {value}) (interaction-environment))"),
            _ => format!("(set! {name} {value})"),
        };
        Some(format!("(when (= tick {}) {change})", self.dice.between(120, 400)))
    }
}
