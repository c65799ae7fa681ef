//! Turns core IR back into Scheme, for people to see what the expander and the optimiser did.

use rustc_hash::{FxHashMap, FxHashSet};
use tercet_bytecode::Literal;
use tercet_compiler::{
    Builder, Clause, Constant, Defaulted, Expr, Global, Lambda, Node, Var, optimise,
};
use tercet_vm::{
    Keyword, Module, Pair, Result, Root, Symbol, Value, Vm, special_value, with_stack,
};

use super::calls::name_of_instruction;
use super::{Special, inspect};
use crate::modules;
use crate::syntax::Syntax;

/// `form` in the core forms, as the optimiser leaves it if `optimises`. This may collect.
pub fn full_expansion(vm: &mut Vm, form: &Syntax, optimises: bool) -> Result {
    let datum = inspect(vm, form, optimises, |expander, node| {
        let node = if optimises { optimise(expander.ir, node) } else { node };
        let mut unparser = Unparser {
            vm: expander.vm,
            ir: expander.ir,
            literals: &expander.literals,
            names: FxHashMap::default(),
            taken: Special::ALL.iter().map(|special| special.name().to_owned()).collect(),
            references: FxHashMap::default(),
        };
        unparser.survey(node);
        let datum = unparser.expression(node);
        expander.vm.root(datum)
    })?;
    Ok(datum.get())
}

struct Unparser<'s, 'a> {
    vm: &'s mut Vm,
    ir: Builder<'a>,
    literals: &'s [Root],
    names: FxHashMap<Var<'a>, Value>,
    /// The names that a new variable must not hide.
    taken: FxHashSet<String>,
    references: FxHashMap<Var<'a>, usize>,
}

fn is_constant(node: Node, constant: Constant) -> bool {
    matches!(*node, Expr::Constant(own) if own == constant)
}

fn is_reference<'a>(node: Node<'a>, var: Var<'a>) -> bool {
    matches!(*node, Expr::Ref(own, _) if own == var)
}

impl<'a> Unparser<'_, 'a> {
    fn survey(&mut self, node: Node<'a>) {
        match *node {
            Expr::Ref(var, _) | Expr::Set(var, _) => *self.references.entry(var).or_default() += 1,
            Expr::Global(global, _) | Expr::SetGlobal(global, ..) => {
                let name = self.literal(global.name).to::<Symbol>();
                self.taken.extend(name.map(|name| name.as_str().to_owned()));
            }
            Expr::Primitive(primitive, ..) => {
                self.taken.insert(name_of_instruction(primitive).to_owned());
            }
            _ => {}
        }
        node.for_each_child(|child| with_stack(|| self.survey(child)));
    }

    fn literal(&self, literal: Literal) -> Value {
        self.literals[literal.0 as usize].get()
    }

    fn form(&mut self, head: &str, operands: &[Value]) -> Value {
        let (head, operands) = (self.vm.symbol(head), self.vm.list(operands));
        self.vm.cons(head, operands)
    }

    /// A form of two operands, of which the second may go on with the same operator.
    fn chain(&mut self, head: &str, first: Node<'a>, second: Node<'a>) -> Value {
        let first = self.expression(first);
        let later = self.spliced(head, second);
        self.form(head, &[vec![first], later].concat())
    }

    /// The operands of `node` if it turns into a use of `head`, or else just `node`.
    fn spliced(&mut self, head: &str, node: Node<'a>) -> Vec<Value> {
        let datum = self.expression(node);
        match datum.to::<Pair>().filter(|pair| pair.car() == self.vm.symbol(head)) {
            Some(pair) => pair.cdr().items().collect(),
            None => vec![datum],
        }
    }

    fn body(&mut self, mut node: Node<'a>) -> Vec<Value> {
        let mut forms = Vec::new();
        while let Expr::Then(first, second) = *node {
            forms.extend(self.spliced("begin", first));
            node = second;
        }
        forms.push(self.expression(node));
        forms
    }

    /// Gives `var` a name that hides nothing, until `release`.
    fn declare(&mut self, var: Var<'a>) -> Value {
        let mut name = var.name.to_owned();
        for serial in 1.. {
            if self.taken.insert(name.clone()) {
                break;
            }
            name = format!("{}-{serial}", var.name);
        }
        let symbol = self.vm.symbol(&name);
        self.names.insert(var, symbol);
        symbol
    }

    fn release(&mut self, vars: impl IntoIterator<Item = Var<'a>>) {
        for name in vars.into_iter().filter_map(|var| self.names.remove(&var)?.to::<Symbol>()) {
            self.taken.remove(name.as_str());
        }
    }

    /// The plain name of a top-level variable, if the current module knows it by that.
    fn global(&mut self, global: Global) -> Value {
        let (name, here) = (self.literal(global.name), modules::current(self.vm));
        match (self.literal(global.module).to::<Module>(), name.to::<Symbol>()) {
            (Some(module), Some(symbol))
                if module.lookup(self.vm, symbol) != here.lookup(self.vm, symbol) =>
            {
                self.form("@@", &[module.name(), name])
            }
            _ => name,
        }
    }

    fn constant(&mut self, constant: Constant) -> Value {
        let value = match constant {
            Constant::UNSPECIFIED => return self.form("if", &[Value::FALSE; 2]),
            Constant::Special(special) => special_value(special),
            Constant::Integer(n) => self.vm.integer(n),
            Constant::Float(x) => self.vm.float(x),
            Constant::Char(c) => c.into(),
            Constant::Unique(literal) | Constant::Object(literal) => self.literal(literal),
        };
        let needs_quote = value.is::<Symbol>() || value.is::<Pair>() || value == Value::NULL;
        if needs_quote { self.form("quote", &[value]) } else { value }
    }

    fn expressions(&mut self, nodes: &[Node<'a>]) -> Vec<Value> {
        nodes.iter().map(|node| self.expression(node)).collect()
    }

    fn expression(&mut self, node: Node<'a>) -> Value {
        with_stack(|| match *node {
            Expr::Constant(constant) => self.constant(constant),
            Expr::Ref(var, _) => self.names[&var],
            Expr::Global(global, _) => self.global(global),
            Expr::Set(var, value) => self.assignment("set!", self.names[&var], value),
            Expr::SetGlobal(global, value, _) => {
                let name = self.global(global);
                self.assignment("set!", name, value)
            }
            Expr::Define(global, value) => {
                self.assignment("define", self.literal(global.name), value)
            }
            Expr::If(test, yes, no) => self.conditional(test, yes, no),
            Expr::Then(..) => {
                let forms = self.body(node);
                self.form("begin", &forms)
            }
            Expr::Let(..) => match self.alternatives(node) {
                Some((first, second)) => self.chain("or", first, second),
                None => self.sequential(node),
            },
            Expr::Letrec(bindings, body) => self.recursive("letrec*", bindings, body),
            Expr::Fix(procedures, body) => {
                let ir = self.ir;
                let bindings =
                    procedures.iter().map(|&(var, it)| (var, ir.alloc(Expr::Lambda(it))));
                self.recursive("letrec", ir.collect(bindings), body)
            }
            Expr::Block(..)
            | Expr::Exit(..)
            | Expr::Statements(_)
            | Expr::Go(_)
            | Expr::Undecided(_) => unreachable!("Scheme's expander makes no jumps"),
            Expr::Lambda(lambda) => self.lambda(lambda),
            Expr::Call(call) => {
                let parts = self.expressions(&[&[call.callee], call.arguments].concat());
                self.vm.list(&parts)
            }
            Expr::Primitive(primitive, arguments, _) => {
                let arguments = self.expressions(arguments);
                self.form(name_of_instruction(primitive), &arguments)
            }
            Expr::Receive(producer, clause, _) => {
                let producer = self.expression(producer);
                let mut parts = self.clause(clause);
                parts.insert(1, producer);
                self.form("receive", &parts)
            }
        })
    }

    fn assignment(&mut self, head: &str, name: Value, value: Node<'a>) -> Value {
        let value = self.expression(value);
        self.form(head, &[name, value])
    }

    fn conditional(&mut self, test: Node<'a>, yes: Node<'a>, no: Node<'a>) -> Value {
        if is_constant(no, Constant::FALSE) {
            return self.chain("and", test, yes);
        }
        let count = if is_constant(no, Constant::UNSPECIFIED) { 2 } else { 3 };
        let parts = self.expressions(&[test, yes, no][..count]);
        self.form("if", &parts)
    }

    /// The two operands, if `node` is what `or` expands to.
    fn alternatives(&self, node: Node<'a>) -> Option<(Node<'a>, Node<'a>)> {
        let Expr::Let(var, first, &Expr::If(test, yes, second)) = *node else { return None };
        let is_or = is_reference(test, var) && is_reference(yes, var) && self.references[&var] == 2;
        is_or.then_some((first, second))
    }

    fn sequential(&mut self, mut node: Node<'a>) -> Value {
        let (mut vars, mut bindings) = (Vec::new(), Vec::new());
        while let (Expr::Let(var, value, body), None) = (*node, self.alternatives(node)) {
            let value = self.expression(value);
            let binding = [self.declare(var), value];
            bindings.push(self.vm.list(&binding));
            vars.push(var);
            node = body;
        }
        let parts = [vec![self.vm.list(&bindings)], self.body(node)].concat();
        self.release(vars);
        self.form(if bindings.len() == 1 { "let" } else { "let*" }, &parts)
    }

    fn recursive(&mut self, head: &str, bindings: &[(Var<'a>, Node<'a>)], body: Node<'a>) -> Value {
        let names: Vec<Value> = bindings.iter().map(|&(var, _)| self.declare(var)).collect();
        let mut pairs = Vec::new();
        for (name, (_, value)) in names.into_iter().zip(bindings) {
            let pair = [name, self.expression(value)];
            pairs.push(self.vm.list(&pair));
        }
        let parts = [vec![self.vm.list(&pairs)], self.body(body)].concat();
        self.release(bindings.iter().map(|&(var, _)| var));
        self.form(head, &parts)
    }

    fn lambda(&mut self, lambda: &'a Lambda<'a>) -> Value {
        let clauses: Vec<_> = lambda.clauses.iter().map(|it| self.clause(it)).collect();
        let star = if lambda.clauses.iter().any(Clause::has_defaults) { "*" } else { "" };
        if let [parts] = &clauses[..] {
            return self.form(&format!("lambda{star}"), parts);
        }
        let clauses: Vec<Value> = clauses.iter().map(|parts| self.vm.list(parts)).collect();
        self.form(&format!("case-lambda{star}"), &clauses)
    }

    /// The list of parameters, and then the body.
    fn clause(&mut self, clause: &'a Clause<'a>) -> Vec<Value> {
        let mut words: Vec<Value> = clause.required.iter().map(|&var| self.declare(var)).collect();
        words.extend((!clause.optional.is_empty()).then(|| self.keyword("optional")));
        words.extend(clause.optional.iter().map(|&parameter| self.defaulted(parameter, None)));
        let rest = clause.rest.map_or(Value::NULL, |var| self.declare(var));
        if let Some(keywords) = clause.keywords {
            words.push(self.keyword("key"));
            for (&parameter, &key) in keywords.parameters.iter().zip(keywords.keys) {
                words.push(self.defaulted(parameter, Some(self.literal(key))));
            }
            words.extend(keywords.allow_others.then(|| self.keyword("allow-other-keys")));
        }
        let parameters = words.into_iter().rfold(rest, |later, word| self.vm.cons(word, later));
        let parts = [vec![parameters], self.body(clause.body)].concat();
        self.release(clause.parameters().map(|(var, _)| var));
        parts
    }

    fn keyword(&mut self, name: &str) -> Value {
        Keyword::intern(self.vm, name).into()
    }

    fn defaulted(&mut self, (var, default): Defaulted<'a>, key: Option<Value>) -> Value {
        let (default, name) = (self.expression(default), self.declare(var));
        let implied = name.to::<Symbol>().map(|name| self.keyword(name.as_str()));
        match key.filter(|_| key != implied) {
            Some(key) => self.vm.list(&[name, default, key]),
            None if default == Value::FALSE => name,
            None => self.vm.list(&[name, default]),
        }
    }
}
