//! Puts a whole Janet program together: globals, functions, and the hot loops that use them.

mod forms;
mod generator;

use generator::{Generator, Scope, Type, Variable};

const PRELUDE: &str = include_str!("prelude.janet");

const TURN: &str = "{bind i int} (set tick {i})
    {do}
    (note {int})
    (note {number})
    (note {number})
    (note {bool})
    (note {any})
    (note {any})
    {do}
    (report {a} {b})";

pub fn generate(seed: u64) -> String {
    let mut generator = Generator::new(seed);
    let mut scope = Scope { variables: Vec::new(), depth: 0, repeats: 1 };
    let mut forms = vec![PRELUDE.to_owned()];
    for held in Type::ALL {
        let (name, is_assignable) = (format!("a-{held:?}"), generator.dice.percent(50));
        let binder = if is_assignable { "var" } else { "def" };
        forms.push(format!("({binder} {name} {})", generator.expression(held, &scope)));
        scope.variables.push(Variable { name, held, is_assignable });
    }
    for _ in 0..3 {
        for _ in 0..generator.dice.between(2, 4) {
            scope.depth = generator.dice.between(1, 3);
            forms.push(generator.function(&scope));
        }
        scope.depth = generator.dice.between(2, 3);
        let template = generator.dice.pick(forms::HOT_LOOPS).replace("TURN", TURN);
        forms.push(generator.expand(&template, Type::Any, &scope));
        forms.push("(report a-Array a-Buffer a-Table)".to_owned());
    }
    forms.join("\n\n") + "\n"
}
