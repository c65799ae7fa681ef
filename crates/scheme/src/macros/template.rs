//! Templates.
//!
//! A pattern variable under more ellipses than it was matched with is stepped through by the
//! innermost ones, and repeated whole by the rest.

use std::hash::Hash;
use std::mem::discriminant;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tercet_bytecode::Position;
use tercet_vm::{Error, HostData, Lease, Result, Vm, with_stack};

use super::{Match, Notation, Use};
use crate::expand::syntax_error;
use crate::syntax::{Env, Form, Identifier, List, Mark, Syntax};

/// The most items that one use of a template may make.
const LARGEST_OUTPUT: usize = 1 << 24;

pub struct Template {
    /// The parts, each after its own parts. The last is the whole.
    parts: Vec<Part>,
    /// How many current elements the ellipses keep while they step.
    cursors: usize,
    env: Env,
    source: Syntax,
    _memory: Lease,
}

impl HostData for Template {
    const NAME: &'static str = "template";
}

/// Where a match is found while a template is filled.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Variable(usize),
    Cursor(usize),
}

/// What one ellipsis steps through, and the cursor for each.
type Steps = FxHashMap<Place, usize>;

enum Part {
    Leaf(Syntax),
    Variable(Place),
    /// Each item comes with the ellipses after it, from the outermost.
    Sequence {
        is_vector: bool,
        items: Vec<(usize, Vec<Steps>)>,
        tail: Option<usize>,
        position: Position,
    },
}

/// Gives the index and the ellipsis depth of an identifier that is a pattern variable.
type FindVariable<'a> = &'a mut dyn FnMut(&Identifier) -> Option<(usize, usize)>;

struct Compiler<'a> {
    vm: &'a mut Vm,
    notation: &'a Notation<'a>,
    find: FindVariable<'a>,
    parts: Vec<Part>,
    cursors: usize,
    ellipses: Vec<Steps>,
    memory: Lease,
}

impl Template {
    pub fn new(
        vm: &mut Vm,
        syntax: &Syntax,
        notation: &Notation,
        find: FindVariable,
    ) -> Result<Template> {
        Template::compile(vm, syntax, notation, find, false)
    }

    /// A template with no pattern variables, in which an ellipsis means nothing.
    pub fn verbatim(vm: &mut Vm, syntax: &Syntax, env: &Env) -> Result<Template> {
        let notation = Notation { ellipsis: None, literals: &[], env };
        Template::compile(vm, syntax, &notation, &mut |_| None, true)
    }

    fn compile(
        vm: &mut Vm,
        syntax: &Syntax,
        notation: &Notation,
        find: FindVariable,
        is_escaped: bool,
    ) -> Result<Template> {
        let mut compiler = Compiler {
            vm,
            notation,
            find,
            parts: Vec::new(),
            cursors: 0,
            ellipses: Vec::new(),
            memory: Lease::default(),
        };
        compiler.add(syntax, is_escaped)?;
        Ok(Template {
            parts: compiler.parts,
            cursors: compiler.cursors,
            env: notation.env.clone(),
            source: syntax.clone(),
            _memory: compiler.memory,
        })
    }

    /// What this was made from, and which of its parts were taken for what.
    pub fn origin(&self) -> (&Syntax, &Env, impl Hash) {
        (&self.source, &self.env, self.parts.iter().map(discriminant).collect::<Vec<_>>())
    }

    /// The syntax for these matches. With `opens`, the template's own lists are open.
    pub fn fill(
        &self,
        vm: &mut Vm,
        matches: &[Match],
        this_use: &Use,
        opens: bool,
    ) -> Result<Syntax> {
        let mark = Arc::new(Mark { serial: this_use.serial, env: self.env.clone(), earlier: None });
        let room = LARGEST_OUTPUT.min(vm.heap_limit() / size_of::<Syntax>());
        let (cursors, position) = (vec![None; self.cursors], this_use.position);
        let mut filler =
            Filler { template: self, matches, cursors, mark, position, opens, room, vm };
        let (filled, left) = (filler.part(self.parts.len() - 1), filler.room);
        // The parts that there was no room for would have taken at least as much again.
        vm.check_room(if left == 0 { 2 * room } else { 0 }, size_of::<Syntax>())?;
        vm.spend(1 + room - left)?;
        filled.map_err(|problem| -> Error {
            let culprit = Syntax { position: this_use.position, ..self.source.clone() };
            syntax_error(
                vm,
                problem,
                if culprit.position.is_known() { &culprit } else { &self.source },
            )
        })
    }
}

impl Compiler<'_> {
    fn add(&mut self, syntax: &Syntax, is_escaped: bool) -> Result<usize> {
        self.memory.resize(self.vm, 2 * size_of_val(&self.parts[..]));
        self.vm.proceed(1)?;
        let part = match &syntax.form {
            Form::Identifier(name) => match (self.find)(name) {
                Some((_, depth)) if depth > self.ellipses.len() => {
                    return Err(syntax_error(
                        self.vm,
                        "This pattern variable needs an ellipsis after it",
                        syntax,
                    ));
                }
                Some((index, depth)) => Part::Variable(self.step_into(index, depth)),
                None if !is_escaped && self.notation.is_ellipsis(self.vm, syntax) => {
                    return Err(syntax_error(self.vm, "Misplaced ellipsis in a template", syntax));
                }
                None => Part::Leaf(syntax.clone()),
            },
            Form::List(list)
                if !is_escaped
                    && list.len() == 2
                    && self.notation.is_ellipsis(self.vm, &list[0]) =>
            {
                return self.add(&list[1], true);
            }
            Form::List(list) | Form::Vector(list) => {
                with_stack(|| self.sequence(syntax, list, is_escaped))?
            }
            Form::Immediate(_) | Form::Object(_) => Part::Leaf(syntax.clone()),
        };
        self.parts.push(part);
        Ok(self.parts.len() - 1)
    }

    fn step_into(&mut self, variable: usize, depth: usize) -> Place {
        let outermost = self.ellipses.len() - depth;
        self.ellipses[outermost..].iter_mut().fold(Place::Variable(variable), |place, steps| {
            Place::Cursor(*steps.entry(place).or_insert_with(|| {
                self.cursors += 1;
                self.cursors - 1
            }))
        })
    }

    fn sequence(&mut self, syntax: &Syntax, list: &List, is_escaped: bool) -> Result<Part> {
        let mut items = Vec::new();
        let mut rest = list.iter().peekable();
        while let Some(item) = rest.next() {
            let outer = self.ellipses.len();
            while !is_escaped
                && rest.next_if(|next| self.notation.is_ellipsis(self.vm, next)).is_some()
            {
                self.ellipses.push(Steps::default());
            }
            let part = self.add(item, is_escaped)?;
            let ellipses = self.ellipses.split_off(outer);
            if ellipses.iter().any(Steps::is_empty) {
                return Err(syntax_error(
                    self.vm,
                    "No pattern variable repeats under this ellipsis",
                    item,
                ));
            }
            items.push((part, ellipses));
        }
        let tail = list.tail().map(|tail| self.add(tail, is_escaped)).transpose()?;
        let is_vector = matches!(syntax.form, Form::Vector(_));
        Ok(Part::Sequence { is_vector, items, tail, position: syntax.position })
    }
}

struct Filler<'a> {
    vm: &'a mut Vm,
    template: &'a Template,
    matches: &'a [Match],
    cursors: Vec<Option<&'a Match>>,
    mark: Arc<Mark>,
    position: Position,
    opens: bool,
    room: usize,
}

const MISMATCH: &str = "Pattern variables under one ellipsis matched different numbers of forms";

impl<'a> Filler<'a> {
    fn get(&self, place: Place) -> Option<&'a Match> {
        match place {
            Place::Variable(index) => self.matches.get(index),
            Place::Cursor(index) => self.cursors[index],
        }
    }

    /// The built-in macros have no positions, so what they insert is placed at their use.
    fn place(&self, position: Position) -> Position {
        if position.is_known() { position } else { self.position }
    }

    fn part(&mut self, index: usize) -> Result<Syntax, &'static str> {
        match &self.template.parts[index] {
            Part::Leaf(leaf) => {
                let mut form = leaf.form.clone();
                if let Form::Identifier(Identifier { marks, .. }) = &mut form {
                    let Mark { serial, env, .. } = &*self.mark;
                    let stacked = |earlier| {
                        Arc::new(Mark { serial: *serial, env: env.clone(), earlier: Some(earlier) })
                    };
                    *marks = Some(marks.take().map_or_else(|| self.mark.clone(), stacked));
                }
                Ok(Syntax { form, position: self.place(leaf.position) })
            }
            Part::Variable(place) => match self.get(*place) {
                Some(Match::One(syntax)) => Ok(syntax.clone()),
                _ => Err(MISMATCH),
            },
            Part::Sequence { is_vector, items, tail, position } => with_stack(|| {
                let mut out = Vec::with_capacity(items.len());
                items
                    .iter()
                    .try_for_each(|(part, ellipses)| self.repeat(*part, ellipses, &mut out))?;
                let (tail, position) =
                    (tail.map(|tail| self.part(tail)).transpose()?, self.place(*position));
                let syntax = if *is_vector {
                    Syntax::vector(out, position)
                } else {
                    Syntax::list(out, tail, position)
                };
                Ok(syntax.counted(self.vm).opened(self.opens))
            }),
        }
    }

    fn repeat(
        &mut self,
        part: usize,
        ellipses: &[Steps],
        out: &mut Vec<Syntax>,
    ) -> Result<(), &'static str> {
        let [steps, inner @ ..] = ellipses else {
            self.room = self.room.checked_sub(1).ok_or("The expansion is too large")?;
            out.push(self.part(part)?);
            return Ok(());
        };
        let column = |&place: &Place| match self.get(place) {
            Some(Match::Many(column)) => Ok(&column[..]),
            _ => Err(MISMATCH),
        };
        let columns = steps.keys().map(column).collect::<Result<Vec<&[Match]>, _>>()?;
        if columns.iter().any(|column| column.len() != columns[0].len()) {
            return Err(MISMATCH);
        }
        (0..columns[0].len()).try_for_each(|row| {
            steps
                .values()
                .zip(&columns)
                .for_each(|(&cursor, column)| self.cursors[cursor] = Some(&column[row]));
            self.repeat(part, inner, out)
        })
    }
}
