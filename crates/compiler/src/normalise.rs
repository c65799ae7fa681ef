//! Replaces `letrec*` with `let`, `fix` and as few assignments as can be, after Ghuloum and
//! Dybvig's "Fixing Letrec (reloaded)". Also gives each procedure that a `let` binds a `fix`.

use rustc_hash::FxHashMap;
use tercet_bytecode::Special;

use crate::ir::*;
use crate::with_stack;

pub(crate) fn normalise<'a>(ir: Builder<'a>, node: Node<'a>) -> Node<'a> {
    Normaliser { ir, members: FxHashMap::default(), groups: Vec::new() }.visit(node)
}

struct Normaliser<'a> {
    ir: Builder<'a>,
    /// For each variable whose `letrec*` is having its values visited, its group and its index.
    members: FxHashMap<Var<'a>, (usize, usize)>,
    /// For each such `letrec*`, what each value so far needs. The last is being visited.
    groups: Vec<Vec<Vec<usize>>>,
}

impl<'a> Normaliser<'a> {
    fn visit(&mut self, node: Node<'a>) -> Node<'a> {
        with_stack(|| {
            if let Expr::Ref(var, _) | Expr::Set(var, _) = node
                && let Some(&(group, index)) = self.members.get(var)
                && let Some(needs) = self.groups[group].last_mut()
            {
                needs.push(index);
            }
            if let Expr::Letrec(bindings, body) = *node {
                return self.letrec(bindings, body);
            }
            let ir = self.ir;
            match *node.map(ir, &mut |child| self.visit(child)) {
                Expr::Let(var, value, body) => bind(ir, var, value, body),
                Expr::Call(call) => {
                    direct_call(ir, call).unwrap_or_else(|| ir.alloc(Expr::Call(call)))
                }
                other => ir.alloc(other),
            }
        })
    }

    fn letrec(&mut self, bindings: &[(Var<'a>, Node<'a>)], body: Node<'a>) -> Node<'a> {
        let group = self.groups.len();
        self.groups.push(Vec::new());
        self.members
            .extend(bindings.iter().enumerate().map(|(index, &(var, _))| (var, (group, index))));
        let mut last_effect = None;
        let mut visited = Vec::new();
        for (index, &(var, value)) in bindings.iter().enumerate() {
            // Values that may have effects keep their order.
            let is_inert = matches!(value, Expr::Lambda(_) | Expr::Constant(_));
            self.groups[group].push(
                if is_inert { None } else { last_effect.replace(index) }.into_iter().collect(),
            );
            visited.push((var, self.visit(value)));
        }
        bindings.iter().for_each(|(var, _)| _ = self.members.remove(var));
        let needs = self.groups.pop().unwrap_or_default();

        let body = self.visit(body);
        components(&needs).into_iter().rfold(body, |body, component| match component[..] {
            [index] if !needs[index].contains(&index) => {
                bind(self.ir, visited[index].0, visited[index].1, body)
            }
            _ => self.tie(component.iter().map(|&index| visited[index]), body),
        })
    }

    /// Binds variables that need each other.
    fn tie(&self, bindings: impl Iterator<Item = (Var<'a>, Node<'a>)>, body: Node<'a>) -> Node<'a> {
        let ir = self.ir;
        let (mut procedures, mut others) = (Vec::new(), Vec::new());
        for (var, value) in bindings {
            match *value {
                Expr::Lambda(lambda) if !var.is_assigned.get() => procedures.push((var, lambda)),
                _ => others.push((var, value)),
            }
        }
        let mut body =
            others.iter().rfold(body, |body, &(var, value)| ir.then(ir.set(var, value), body));
        if !procedures.is_empty() {
            body = ir.alloc(Expr::Fix(ir.slice(&procedures), body));
        }
        ir.bind_all(others.iter().map(|&(var, _)| (var, ir.special(Special::Unbound))), body)
    }
}

/// A `let`, or a `fix` if it binds a procedure for good.
pub(crate) fn bind<'a>(ir: Builder<'a>, var: Var<'a>, value: Node<'a>, body: Node<'a>) -> Node<'a> {
    match *value {
        Expr::Lambda(lambda) if !var.is_assigned.get() => {
            ir.alloc(Expr::Fix(ir.slice(&[(var, lambda)]), body))
        }
        _ => ir.bind(var, value, body),
    }
}

/// A call of a `lambda` expression, as bindings.
fn direct_call<'a>(ir: Builder<'a>, call: &Call<'a>) -> Option<Node<'a>> {
    let Expr::Lambda(lambda) = call.callee else { return None };
    let clause = lambda.plain().filter(|clause| clause.required.len() == call.arguments.len())?;
    let bindings = clause.required.iter().zip(call.arguments);
    Some(bindings.rfold(clause.body, |body, (&var, value)| bind(ir, var, value, body)))
}

/// The strongly connected components, each in index order and after those that it needs (Tarjan).
fn components(needs: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = 0;
    const PLACED: usize = usize::MAX;

    /// Returns the earliest place on the stack, counted from 1, that `index` can reach.
    fn search(
        index: usize,
        needs: &[Vec<usize>],
        places: &mut [usize],
        stack: &mut Vec<usize>,
        found: &mut Vec<Vec<usize>>,
    ) -> usize {
        if places[index] != UNSEEN {
            return places[index];
        }
        stack.push(index);
        let place = stack.len();
        places[index] = place;
        let reached = needs[index]
            .iter()
            .map(|&next| with_stack(|| search(next, needs, places, stack, found)));
        let earliest = reached.fold(place, usize::min);
        if earliest < place {
            return earliest;
        }
        let mut component = stack.split_off(place - 1);
        component.sort_unstable();
        component.iter().for_each(|&member| places[member] = PLACED);
        found.push(component);
        PLACED
    }

    let (mut places, mut found) = (vec![UNSEEN; needs.len()], Vec::new());
    (0..needs.len())
        .for_each(|index| _ = search(index, needs, &mut places, &mut Vec::new(), &mut found));
    found
}
