//! Evaluates formulas from people who are not trusted. None can reach the system, or run away.

use std::time::Duration;

use tercet::{Result, Runtime, Source};

const FORMULAS: &[&str] = &[
    "(* price (if (> quantity 10) 0.75 1) quantity)",
    "(let loop () (loop))",
    "(let deeper () (+ 1 (deeper)))",
    "(vector-length (make-vector 100000000000))",
    "(system \"echo escaped\")",
    "\"free\"",
];

/// Each formula gets a runtime of its own, so that it cannot redefine what the next one uses.
fn evaluate(formula: &str, price: f64, quantity: u32) -> Result<f64> {
    let mut runtime = Runtime::builder()
        .fuel(1_000_000)
        .timeout(Duration::from_secs(10))
        .max_heap(16 << 20)
        .max_stack(1 << 20)
        .build()?;
    runtime.set_output(std::io::sink())?;
    runtime.set("price", price)?;
    runtime.set("quantity", quantity)?;
    runtime.eval(Source::named("formula", formula))
}

fn main() {
    for formula in FORMULAS {
        match evaluate(formula, 2.5, 12) {
            Ok(total) => println!("{formula}\n  = {total}"),
            Err(error) => println!("{formula}\n  {:?}: {error}", error.kind()),
        }
    }
}

#[test]
fn only_the_honest_formula_has_a_value() {
    use tercet::ErrorKind::{Denied, OutOfFuel, OutOfMemory, StackOverflow, Type};

    let outcomes = FORMULAS.iter().map(|it| evaluate(it, 2.5, 12).map_err(|error| error.kind()));
    let errors = [OutOfFuel, StackOverflow, OutOfMemory, Denied, Type].map(Err);
    assert_eq!(outcomes.collect::<Vec<_>>(), [&[Ok(22.5)], &errors[..]].concat());
}
