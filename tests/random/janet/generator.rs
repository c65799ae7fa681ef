//! Fills in templates, within a budget of work.
//!
//! A template is Janet with `«` and `»` for braces, and with directives in braces, which take
//! effect from left to right. A TYPE is a name such as `int`, or `T` for the type of the whole
//! form, or `U` or `V` for a random one. Operands have an order, so any may have effects.
//!
//! | Directive | Meaning |
//! |---|---|
//! | `{TYPE}`, `{do}`, `{fault}` | An expression, a statement, or what may raise an error |
//! | `{a}` to `{z}` | A fresh name, the same throughout the template |
//! | `{late}` | A test that turns true when the code is already hot |
//! | `{one of A B}`, `{edge}` | One of these words, or of [`forms::words`] |
//! | `{bind a TYPE}`, `{assignable a TYPE}` | Brings `{a}` into scope |
//! | `{times N}` | What follows may run N times |
//! | `{reset}` | Goes back to the scope that the template began with |

use super::forms;
use crate::dice::Dice;

/// No loop starts inside code that already runs this often.
const MOST_REPEATS: usize = 8;
/// The most steps that a call may add to a turn of a hot loop.
const MOST_COST: usize = 300;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Type {
    /// A number that bitwise operators accept.
    Int,
    Number,
    /// A number, a 64-bit integer, or a table with methods for the operators.
    Operand,
    Bool,
    /// A value whose order does not depend on addresses.
    Key,
    Array,
    Buffer,
    Table,
    Indexed,
    Sequence,
    Dictionary,
    Collection,
    /// From a number to a number.
    Function,
    Any,
}

impl Type {
    pub const ALL: [Type; 14] = {
        use Type::*;
        [
            Int, Number, Operand, Bool, Key, Array, Buffer, Table, Indexed, Sequence, Dictionary,
            Collection, Function, Any,
        ]
    };

    pub fn random(dice: &mut Dice) -> Type {
        *if dice.percent(40) {
            dice.pick(&[Type::Int, Type::Number])
        } else {
            dice.pick(&Type::ALL)
        }
    }
}

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub held: Type,
    pub is_assignable: bool,
}

#[derive(Clone)]
pub struct Scope {
    pub variables: Vec<Variable>,
    /// How many more levels of forms may nest.
    pub depth: usize,
    /// How often the code runs, at most, for one call or one turn of the hot loop.
    pub repeats: usize,
}

struct Function {
    name: String,
    result: Type,
    arguments: &'static [&'static str],
    cost: usize,
}

pub struct Generator {
    pub dice: Dice,
    functions: Vec<Function>,
    /// An estimate of the steps that one run of the code made so far takes.
    cost: usize,
    serial: usize,
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        Generator { dice: Dice::new(seed), functions: Vec::new(), cost: 0, serial: 0 }
    }

    /// A definition, which later code may call.
    pub fn function(&mut self, scope: &Scope) -> String {
        let (name, before) = (format!("function{}", self.functions.len()), self.cost);
        let (&(parameters, arguments), result) =
            (self.dice.pick(forms::SIGNATURES), Type::random(&mut self.dice));
        let code = self.expand(&format!("(defn {name} {parameters} {{do}} {{T}})"), result, scope);
        self.functions.push(Function { name, result, arguments, cost: self.cost - before });
        code
    }

    pub fn expression(&mut self, wanted: Type, scope: &Scope) -> String {
        self.cost += scope.repeats;
        let inner = &Scope { depth: scope.depth.saturating_sub(1), ..scope.clone() };
        let code = match self.dice.below(100) {
            _ if scope.depth == 0 => None,
            0..15 => None,
            15..27 => self.call(wanted, inner),
            27..42 => Some(self.choose(forms::FORMS, wanted, inner)),
            42..48 if scope.repeats < MOST_REPEATS => {
                Some(self.choose(forms::LOOPS, wanted, inner))
            }
            _ => Some(self.choose(forms::operations(wanted), wanted, inner)),
        };
        code.unwrap_or_else(|| self.leaf(wanted, scope))
    }

    fn leaf(&mut self, wanted: Type, scope: &Scope) -> String {
        match self.variable(scope, |it| it.held == wanted).filter(|_| self.dice.percent(65)) {
            Some(variable) => variable.name.clone(),
            None => {
                self.choose(forms::leaves(wanted), wanted, &Scope { depth: 0, ..scope.clone() })
            }
        }
    }

    fn variable<'a>(
        &mut self,
        scope: &'a Scope,
        suits: impl Fn(&&Variable) -> bool,
    ) -> Option<&'a Variable> {
        // The newest are the local ones.
        let newest: Vec<_> = scope.variables.iter().rev().filter(suits).take(3).collect();
        (!newest.is_empty()).then(|| *self.dice.pick(&newest))
    }

    fn call(&mut self, wanted: Type, scope: &Scope) -> Option<String> {
        let suits = |it: &&Function| {
            (it.result == wanted || wanted == Type::Any && it.result != Type::Function)
                && it.cost * scope.repeats < MOST_COST
        };
        let suitable: Vec<_> = self.functions.iter().filter(suits).collect();
        let callee = (!suitable.is_empty()).then(|| self.dice.pick(&suitable))?;
        self.cost += callee.cost * scope.repeats;
        let template = format!("({} {})", callee.name, self.dice.pick(callee.arguments));
        Some(self.expand(&template, wanted, scope))
    }

    fn statement(&mut self, scope: &Scope) -> String {
        let inner = &Scope { depth: scope.depth.saturating_sub(1), ..scope.clone() };
        match self.variable(scope, |it| it.is_assignable).filter(|_| self.dice.percent(40)) {
            Some(Variable { name, held, .. }) => {
                format!("(set {name} {})", self.expression(*held, inner))
            }
            None => self.choose(forms::STATEMENTS, Type::Any, inner),
        }
    }

    fn choose(&mut self, templates: &[&str], result: Type, scope: &Scope) -> String {
        let template = self.dice.pick(templates);
        self.expand(template, result, scope)
    }

    pub fn expand(&mut self, template: &str, result: Type, outer: &Scope) -> String {
        self.serial += 1;
        let (serial, mut scope) = (self.serial, outer.clone());
        let own = [result, Type::random(&mut self.dice), Type::random(&mut self.dice)];
        let type_named = |name: &str| {
            let is_named = |it: &Type| format!("{it:?}").eq_ignore_ascii_case(name);
            let named = || Type::ALL.into_iter().find(is_named).expect(name);
            "TUV".find(name).map_or_else(named, |index| own[index])
        };
        let code = crate::fill(template, |directive| {
            match directive.split_whitespace().collect::<Vec<_>>()[..] {
                [how @ ("bind" | "assignable"), letter, held] => scope.variables.push(Variable {
                    name: format!("{letter}{serial}"),
                    held: type_named(held),
                    is_assignable: how == "assignable",
                }),
                ["times", count] => scope.repeats *= count.parse::<usize>().unwrap(),
                ["reset"] => scope = outer.clone(),
                ["one", "of", ref words @ ..] => return self.dice.pick(words).to_string(),
                ["do"] => return self.statement(&scope),
                ["fault"] => return self.choose(forms::FAULTS, Type::Any, &scope),
                ["late"] => return format!("(> tick {})", self.dice.between(60, 150)),
                _ if matches!(directive.as_bytes(), [b'a'..=b'z']) => {
                    return format!("{directive}{serial}");
                }
                _ => {
                    let Some(words) = forms::words(directive) else {
                        return self.expression(type_named(directive), &scope);
                    };
                    return self.dice.pick(&Vec::from_iter(words.split(' '))).to_string();
                }
            }
            String::new()
        });
        code.replace('«', "{").replace('»', "}")
    }
}
