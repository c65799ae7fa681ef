//! Makes procedures with each kind of parameter list, and calls to them.
//!
//! A procedure sees only those made before it, so calls always end. Recursion comes from the
//! templates for loops.

use super::generator::Generator;
use super::scope::{Meaning, Scope};
use super::types::Type;

/// The most steps that one call may add, counting the loops round it.
const CALL_BUDGET: usize = 400;

/// How a procedure takes the integers that may follow its required arguments.
#[derive(Clone, Copy)]
enum Extras {
    None,
    Optional,
    Keyword,
    Rest,
    Cases,
}

#[derive(Clone)]
pub struct Signature {
    required: Vec<Type>,
    extras: Extras,
    result: Type,
    /// How much was sealed where it was made, or `None` if it has no effects.
    sealed: Option<usize>,
    cost: usize,
    pub top_level: bool,
}

impl Generator {
    /// Makes a procedure, binds it in `scope`, and gives its name and its expression.
    pub fn procedure(&mut self, scope: &mut Scope, top_level: bool) -> (String, String) {
        let dice = &mut self.dice;
        let count = if dice.percent(15) { dice.between(6, 12) } else { dice.below(4) };
        let parameter = |_| if dice.percent(8) { Type::Function } else { Type::random(dice) };
        let mut signature = Signature {
            required: (0..count).map(parameter).collect(),
            extras: match dice.below(10) {
                0 => Extras::Optional,
                1 => Extras::Keyword,
                2 => Extras::Rest,
                3 => Extras::Cases,
                _ => Extras::None,
            },
            result: Type::random(dice),
            sealed: dice.percent(40).then_some(scope.sealed),
            cost: 0,
            top_level,
        };
        let cost_before = self.cost;
        let code = self.lambda(&signature, scope);
        signature.cost = (self.cost - cost_before) / scope.repeats;
        let name = self.fresh("procedure");
        scope.bind(&name, Meaning::Procedure(signature));
        (name, code)
    }

    pub fn lambda(&mut self, signature: &Signature, scope: &Scope) -> String {
        let has_effects = signature.sealed.is_some();
        let mut scope = if has_effects { scope.clone() } else { scope.operand() };
        let state = (has_effects && self.dice.percent(30)).then(|| self.fresh("state"));
        if let Some(state) = &state {
            scope.bind(state, Meaning::Assignable(Type::Int));
        }
        let mut required = String::new();
        for &held in &signature.required {
            let name = self.fresh("x");
            let assignable = held != Type::Function && self.dice.percent(20);
            scope.bind(
                &name,
                if assignable { Meaning::Assignable(held) } else { Meaning::Fixed(held) },
            );
            required += &format!("{name} ");
        }
        let template = match signature.extras {
            Extras::None => "(lambda (REQUIRED) BODY)",
            Extras::Optional => {
                "(lambda* (REQUIRED #:optional ({a} {int}) {bind a int} ({b} {int})) \
                 {bind b int} BODY)"
            }
            Extras::Keyword => {
                "(lambda* (REQUIRED #:key (low {1..9}) (high low))
                   (let (({a} low) ({b} high)) {bind a int} {bind b int} BODY))"
            }
            Extras::Rest if required.is_empty() => "(lambda {r} {bind r list} BODY)",
            Extras::Rest => "(lambda (REQUIRED . {r}) {bind r list} BODY)",
            Extras::Cases => {
                "(case-lambda ((REQUIRED) BODY)
                              ((REQUIRED {a}) {bind a int} BODY)
                              ((REQUIRED {a} . {r}) {bind r list} BODY))"
            }
        };
        let body = if has_effects { "{do} {T!}" } else { "{T!}" };
        let template = template.replace("REQUIRED", &required).replace("BODY", body);
        let code = self.expand(&template, signature.result, &scope);
        match state {
            Some(state) => format!("(let (({state} 0)) {code})"),
            None => code,
        }
    }

    pub fn local_procedure(&mut self, wanted: Type, scope: &Scope) -> String {
        let mut scope = scope.clone();
        let (name, code) = self.procedure(&mut scope, false);
        let Some(Meaning::Procedure(signature)) = scope.bindings.last().map(|last| &last.meaning)
        else {
            unreachable!()
        };
        let call = self.call_of(&name, signature, &scope);
        let (result, meaning) = (self.fresh("result"), Meaning::Fixed(signature.result));
        scope.bind(&result, meaning);
        let body = format!("(let (({result} {call})) {})", self.expression(wanted, &scope));
        match self.dice.below(3) {
            0 => format!("(let (({name} {code})) {body})"),
            1 => format!("(letrec (({name} {code})) {body})"),
            _ => format!("(let () (define {name} {code})\n{body})"),
        }
    }

    /// Calls a procedure that gives the wanted type, or any procedure if none is wanted.
    pub fn call(&mut self, wanted: Option<Type>, scope: &Scope) -> Option<String> {
        let callable = |signature: &Signature| {
            wanted.is_none_or(|wanted| wanted == signature.result)
                && signature.sealed.is_none_or(|sealed| scope.sealed <= sealed)
                && signature.cost * scope.repeats <= CALL_BUDGET
        };
        let choices = scope.bindings.iter().filter_map(|binding| match &binding.meaning {
            Meaning::Procedure(signature) if callable(signature) => Some((binding, signature)),
            _ => None,
        });
        let (binding, signature) = self.pick_recent(choices.collect())?;
        Some(self.call_of(&binding.name, signature, scope))
    }

    fn call_of(&mut self, name: &str, signature: &Signature, scope: &Scope) -> String {
        self.cost += signature.cost * scope.repeats;
        let mut operand = scope.operand();
        if signature.required.len() > 3 {
            operand.depth = operand.depth.min(1);
        }
        let required: Vec<_> =
            signature.required.iter().map(|&held| self.expression(held, &operand)).collect();
        let extras: &[&str] = match signature.extras {
            Extras::None => &[""],
            Extras::Optional => &["", "{int}", "{int} {int}"],
            Extras::Keyword => &["", "#:low {int}", "#:high {int}", "#:high {int} #:low {int}"],
            Extras::Rest | Extras::Cases => &["", "{int}", "{int} {int} {int}"],
        };
        let extras = self.dice.pick(extras);
        let arguments = required.join(" ") + " " + &self.expand(extras, Type::Int, &operand);
        match (self.dice.below(10), signature.extras) {
            (0..3, Extras::Rest | Extras::Cases) => {
                format!("(apply {name} {arguments} {})", self.expand("{list~}", Type::List, scope))
            }
            (0, _) => format!("(apply {name} (list {arguments}))"),
            (1, _) => format!("(call-with-values (lambda () (values {arguments})) {name})"),
            _ => format!("({name} {arguments})"),
        }
    }
}
