//! Puts a whole Scheme program together: globals, procedures, and the hot loops that use them.

mod forms;
mod generator;
mod operations;
mod procedures;
mod scope;
mod template;
mod types;

use generator::Generator;
use scope::{Meaning, Scope};
use types::Type;

const PRELUDE: &str = include_str!("prelude.scm");

/// Each runs TURN for `{i}` from 0 to 450, carrying `{a}` and `{b}`, in a shape of its own: a JIT
/// must enter a loop while it runs, at top level or in a procedure, or compile a callee.
const HOT_LOOPS: &[&str] = &[
    "(let {l} (({i} 0) ({a} {U}) ({b} {V}))
       (if (< {i} 450)
           (begin TURN (let* (({c} {U!~}) ({d} {V!~})) ({l} (+ {i} 1) {c} {d})))
           (report 'named-let {a} {b})))",
    "(define ({l} {i} {a} {b})
       TURN
       (if (< {i} 450) ({l} (+ {i} 1) {U~} {V~}) (report 'tail-calls {a} {b})))
     {reset} ({l} 0 {U} {V})",
    "(define ({l} {a} {b})
       (do (({i} 0 (+ {i} 1))) ((= {i} 450) (report 'do {a} {b}))
         {assignable a U} {assignable b V} TURN (set! {a} {U!~}) (set! {b} {V!~})))
     {reset} ({l} {U} {V})",
    // Every frame is still waiting when a guess made on the way down turns out wrong.
    "(define ({l} {i} {a} {b})
       TURN
       (if (< {i} 450)
           (let (({c} ({l} (+ {i} 1) {U~} {b}))) {bind c V} (note! {c}) {V!~})
           {b}))
     {reset} (let (({c} ({l} 0 {U} {V}))) (report 'recursion {c}))",
];

pub fn generate(seed: u64) -> String {
    let mut generator = Generator::new(seed);
    let mut scope = Scope { bindings: Vec::new(), sealed: 0, depth: 3, repeats: 1 };
    let mut forms = vec![PRELUDE.to_owned()];
    let globals = define_globals(&mut generator, &mut scope, &mut forms);
    for _ in 0..generator.dice.between(3, 5) {
        for _ in 0..generator.dice.between(2, 4) {
            scope.depth = generator.dice.between(1, 4);
            let (name, code) = generator.procedure(&mut scope, true);
            forms.push(format!("(define {name} {code})"));
        }
        scope.depth = generator.dice.between(2, 4);
        forms.push(hot_loop(&mut generator, &scope));
        forms.push(format!("(report 'globals {})", globals.join(" ")));
    }
    forms.join("\n\n") + "\n"
}

fn define_globals(
    generator: &mut Generator,
    scope: &mut Scope,
    forms: &mut Vec<String>,
) -> Vec<String> {
    // One of each type that can be changed in place, so that stores have somewhere to last.
    let mut types = vec![Type::Pair, Type::Vector, Type::Bytes, Type::Point, Type::Int];
    types.extend((0..5).map(|_| Type::random(&mut generator.dice)));
    let define = |held: Type| {
        let name = generator.fresh("global");
        forms.push(format!("(define {name} {})", held.constant(&mut generator.dice)));
        let steady = generator.dice.percent(50);
        scope.bind(&name, if steady { Meaning::Steady(held) } else { Meaning::Assignable(held) });
        name
    };
    types.into_iter().map(define).collect()
}

fn hot_loop(generator: &mut Generator, scope: &Scope) -> String {
    let redefinition = generator.redefinition(scope).unwrap_or_default();
    let calls = (0..2).filter_map(|_| generator.call(None, scope));
    let calls: String = calls.map(|call| format!("(note! {call})\n")).collect();
    let turn = format!(
        "{{bind i int}} {{bind a U}} {{bind b V}} (set! tick {{i}})
         {{do}}
         {redefinition}
         {calls}
         (note! {{int!}}) (note! {{int}}) (note! {{int}}) (note! {{float}}) (note! {{number!}})
         (note! (list {{bool}} {{bool}} {{any}}))
         {{do}}
         (when (= (remainder {{i}} 90) 89) (report 'turn {{a}} {{b}}))"
    );
    let template = generator.dice.pick(HOT_LOOPS).replace("TURN", &turn);
    generator.expand(&template, Type::Any, scope)
}
