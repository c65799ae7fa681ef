//! Makes Common Lisp programs by filling in templates.
//!
//! A template has directives in braces, which take effect from left to right. Lisp fixes the order
//! of evaluation, so any operand may have effects, or leave.
//!
//! | Directive | Meaning |
//! |---|---|
//! | `{int}`, `{real}`, `{bool}`, `{any}`, `{T}` | An expression. `T` is the type of the whole |
//! | `{do}`, `{exit}`, `{call}` | A statement, a jump, or a call that gives an integer |
//! | `{a}` to `{z}` | A fresh name, the same throughout the template |
//! | `{var}`, `{real-var}`, `{known}` | A variable that may be assigned, or one that may not |
//! | `{one of A B}`, `{small}` | One of these words, or of [`forms::words`] |
//! | `{bind a}`, `{assignable a}`, `{real a}`, `{closure a}` | Brings `{a}` into scope |
//! | `{block a}`, `{catch a}`, `{go a}`, `{handled}` | Allows a jump |
//! | `{function a}` | A lambda list and a body, after which `{a}` may be called |
//! | `{sealed}` | Forbids jumps out of what follows |
//! | `{reset}` | Goes back to the scope that the template began with |

mod forms;

use crate::dice::Dice;

const PRELUDE: &str = include_str!("prelude.lisp");

const TURN: &str = "(setq *tick* turn)
    (handler-case (progn {handled} {do} (note {int}) (note {real}) {do} (note {any}))
      (trouble (trouble) (note (code trouble))))
    (when (zerop (mod turn 10)) (format t \"~S ~S ~S ~S~%\" *sum* total *a* (rational level)))";

#[derive(Clone, Default)]
struct Scope {
    /// How many more levels of forms may nest.
    depth: usize,
    constants: Vec<String>,
    integers: Vec<String>,
    reals: Vec<String>,
    /// Templates.
    exits: Vec<String>,
    calls: Vec<String>,
}

struct Generator {
    dice: Dice,
    serial: usize,
}

impl Generator {
    fn expression(&mut self, wanted: &str, scope: &Scope) -> String {
        let templates = match self.dice.below(100) {
            _ if wanted == "do" && scope.depth == 0 => &forms::STATEMENTS[..8],
            _ if wanted == "do" => forms::STATEMENTS,
            _ if scope.depth == 0 => forms::leaves(wanted),
            0..20 => forms::leaves(wanted),
            20..60 => forms::FORMS,
            _ => forms::operations(wanted),
        };
        let template = self.dice.pick(templates);
        self.expand(
            template,
            wanted,
            &Scope { depth: scope.depth.saturating_sub(1), ..scope.clone() },
        )
    }

    /// Fills in one of the newest of `templates`, or else `otherwise`.
    fn recent(&mut self, templates: &[String], otherwise: &str, scope: &Scope) -> String {
        let newest = &templates[templates.len().saturating_sub(4)..];
        let template = if newest.is_empty() { otherwise } else { self.dice.pick(newest) };
        self.expand(template, "any", scope)
    }

    /// A lambda list and a body. Adds the ways to call them to `scope`.
    fn function(&mut self, name: &str, scope: &mut Scope) -> String {
        let &(parameters, arguments) = self.dice.pick(forms::SIGNATURES);
        let template = format!("{parameters} {{block {name}}} {{do}} {{int}}");
        let code = self.expand(&template, "int", scope);
        for _ in 0..2 {
            let caller = self.dice.pick(&["", "", "funcall #'", "call #'"]);
            scope.calls.push(format!("({caller}{name} {})", self.dice.pick(arguments)));
        }
        code
    }

    fn expand(&mut self, template: &str, result: &str, outer: &Scope) -> String {
        self.serial += 1;
        let (serial, mut scope) = (self.serial, outer.clone());
        let name = |it: &str| if it.len() == 1 { format!("{it}{serial}") } else { it.to_owned() };
        crate::fill(template, |directive| {
            match directive.split_whitespace().collect::<Vec<_>>()[..] {
                ["bind", it] => scope.constants.push(name(it)),
                ["assignable", it] => scope.integers.push(name(it)),
                ["real", it] => scope.reals.push(name(it)),
                ["closure", it] => scope.calls.push(format!("(funcall {})", name(it))),
                ["block", it] => {
                    scope.exits.push(format!("(return-from {} {{{result}}})", name(it)))
                }
                ["catch", it] => scope.exits.push(format!("(throw '{} {{{result}}})", name(it))),
                ["go", it] => scope.exits.push(format!("(go {})", name(it))),
                ["handled"] => scope.exits.push("(error 'trouble :code {int})".to_owned()),
                ["sealed"] => (scope.exits, scope.calls) = Default::default(),
                ["reset"] => scope = outer.clone(),
                ["one", "of", ref words @ ..] => return self.dice.pick(words).to_string(),
                ["function", it] => return self.function(&name(it), &mut scope),
                ["exit"] => return self.recent(&scope.exits, &format!("{{{result}}}"), &scope),
                ["call"] => return self.recent(&scope.calls, "{int}", &scope),
                ["var"] => return self.recent(&scope.integers, "{special}", &scope),
                ["real-var"] => return self.recent(&scope.reals, "*real*", &scope),
                ["known"] => return self.recent(&scope.constants, "{var}", &scope),
                ["T"] => return self.expression(result, &scope),
                ["int" | "real" | "bool" | "any" | "do"] => {
                    return self.expression(directive, &scope);
                }
                _ => {
                    let Some(words) = forms::words(directive) else { return name(directive) };
                    return self.dice.pick(&Vec::from_iter(words.split_whitespace())).to_string();
                }
            }
            String::new()
        })
    }
}

pub fn generate(seed: u64) -> String {
    let mut generator = Generator { dice: Dice::new(seed), serial: 0 };
    let mut forms = vec![PRELUDE.to_owned()];
    for round in 0..3 {
        let mut scope = Scope::default();
        for index in 0..2 {
            scope.depth = generator.dice.between(2, 3);
            let name = format!("function-{round}-{index}");
            forms.push(format!("(defun {name} {})", generator.function(&name, &mut scope)));
        }
        let turn = format!("{{bind turn}} {{assignable total}} {{real level}} {TURN}");
        let template = generator.dice.pick(forms::HOT_LOOPS).replace("TURN", &turn);
        forms.push(generator.expand(&template, "any", &Scope { depth: 3, ..scope }));
    }
    forms.join("\n\n") + "\n"
}
