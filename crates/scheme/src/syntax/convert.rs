//! Conversions between syntax and values in the heap.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use tercet_bytecode::Position;
use tercet_vm::{Error, Host, Pair, Result, Str, Symbol, Value, Vector, Vm, with_stack};

use super::{Form, Identifier, Items, List, Marks, Syntax};
use crate::read::Source;

/// How deeply a program's forms may nest, before and after its macros are expanded.
pub const MAX_NESTING: usize = 100_000;
/// The most pairs and vectors in a quoted datum that a macro can take apart.
const LARGEST_TRANSPARENT: usize = MAX_NESTING / 2;
/// The most parts in one form.
const MOST_PARTS: usize = 20_000_000;

struct Converter<'a> {
    vm: &'a mut Vm,
    marks: Marks,
    /// Where the reader found the car of each pair, if the datum is fresh from it.
    positions: Option<&'a FxHashMap<Value, (u32, u32)>>,
    is_open: bool,
    /// Whether an enclosing datum is a plain tree, so that its parts need no check of their own.
    is_in_tree: bool,
    objects_met: usize,
    depth: usize,
    /// A value that is being converted further out, which only a circle leads back to.
    landmark: Value,
    parts_made: usize,
}

impl Syntax {
    /// What the reader read from the source with index `file`, or from one with no positions.
    pub fn from_source(vm: &mut Vm, source: &Source, file: Option<u32>) -> Result<Syntax> {
        let position =
            file.map(|file| Position { file, line: source.start.0, column: source.start.1 });
        let mut converter = Converter { positions: Some(&source.positions), ..Converter::new(vm) };
        converter.convert(source.datum, position.unwrap_or_default())
    }

    /// A value that may have syntax objects in it. Its symbols get `marks`.
    pub fn from_value(
        vm: &mut Vm,
        value: Value,
        marks: Marks,
        position: Position,
    ) -> Result<Syntax> {
        Converter { marks, ..Converter::new(vm) }.convert(value, position)
    }

    /// As `from_value`, with no marks and no position.
    pub fn from_datum(vm: &mut Vm, value: Value) -> Result<Syntax> {
        Syntax::from_value(vm, value, None, Position::default())
    }

    /// As `from_value`, but its lists will be lists again in [`Syntax::to_value`].
    pub fn from_open_value(vm: &mut Vm, value: Value) -> Result<Syntax> {
        Converter { is_open: true, ..Converter::new(vm) }.convert(value, Position::default())
    }

    /// The datum, without any syntax object.
    pub fn to_datum(&self, vm: &mut Vm) -> Result {
        match &self.form {
            Form::Identifier(identifier) => Ok(identifier.name.symbol().into()),
            Form::List(list) | Form::Vector(list) => match &list.shared.original {
                Some(original) if list.start == 0 => Ok(original.get()),
                _ => self.build(vm, list, Syntax::to_datum),
            },
            Form::Immediate(value) => Ok(*value),
            Form::Object(root) => Ok(root.get()),
        }
    }

    /// What a macro procedure sees: syntax objects, inside any lists that are open.
    pub fn to_value(&self, vm: &mut Vm) -> Result {
        match &self.form {
            Form::List(list) | Form::Vector(list) if list.is_open || list.is_empty() => {
                self.build(vm, list, Syntax::to_value)
            }
            Form::Immediate(_) | Form::Object(_) => self.to_datum(vm),
            _ => Ok(Host::new(vm, self.clone(), &[]).into()),
        }
    }

    fn build(&self, vm: &mut Vm, list: &List, convert: fn(&Syntax, &mut Vm) -> Result) -> Result {
        // Macros can share one list so often that its copies would fill any heap.
        vm.check_room(list.len(), 2 * size_of::<Value>())?;
        vm.spend(1 + list.len() / 4)?;
        let mut convert = |item: &Syntax| with_stack(|| convert(item, vm));
        let tail = list.tail().map_or(Ok(Value::NULL), &mut convert)?;
        let items = list.iter().map(convert).collect::<Result<Vec<Value>>>()?;
        match self.form {
            Form::Vector(_) => Ok(Vector::from_slice(vm, &items)?.into()),
            _ => Ok(items.into_iter().rfold(tail, |rest, item| vm.cons(item, rest))),
        }
    }
}

impl<'a> Converter<'a> {
    fn new(vm: &'a mut Vm) -> Converter<'a> {
        Converter {
            vm,
            marks: None,
            positions: None,
            is_open: false,
            is_in_tree: false,
            objects_met: 0,
            depth: 0,
            landmark: Value::FALSE,
            parts_made: 0,
        }
    }

    fn is_tree(&self, value: Value) -> bool {
        self.is_in_tree || is_plain_tree(value)
    }

    fn convert(&mut self, value: Value, position: Position) -> Result<Syntax> {
        // Shared parts are converted again at each use, so a small datum can make any number.
        self.parts_made += 1;
        if self.parts_made > MOST_PARTS {
            let message = format!(
                "The program has over {MOST_PARTS} parts, counting shared ones at each use"
            );
            return Err(Error::new("syntax-error", message, &[]));
        }
        // Source is free, so that a task can be made before there is any fuel.
        self.vm.proceed(usize::from(self.positions.is_none()))?;
        let form = if let Some(symbol) = value.to::<Symbol>() {
            Form::Identifier(Identifier { name: symbol.name(), marks: self.marks.clone() })
        } else if let Some(syntax) = value.to::<Host<Syntax>>() {
            self.objects_met += 1;
            return Ok((*syntax).clone());
        } else if value == Value::NULL
            || value.is::<Pair>()
            || value.is::<Vector>() && self.is_tree(value)
        {
            let was_in_tree = self.is_in_tree;
            self.is_in_tree |= value.is::<Vector>();
            self.depth += 1;
            let outer = self.landmark;
            let syntax = with_stack(|| self.sequence(value, position))?;
            self.landmark = outer;
            self.depth -= 1;
            self.is_in_tree = was_in_tree;
            return Ok(syntax.counted(self.vm).opened(self.is_open));
        } else if value.is_pointer() {
            if let Some(string) = value.to::<Str>().filter(|_| self.positions.is_some()) {
                string.make_read_only();
            }
            Form::Object(self.vm.root(value))
        } else {
            Form::Immediate(value)
        };
        Ok(Syntax { form, position })
    }

    fn sequence(&mut self, value: Value, position: Position) -> Result<Syntax> {
        let too_deep = || {
            let message = format!("The program is circular, or nested over {MAX_NESTING} deep");
            Error::new("syntax-error", message, &[])
        };
        if self.depth > MAX_NESTING || value == self.landmark {
            return Err(too_deep());
        }
        if self.depth.is_power_of_two() {
            self.landmark = value;
        }
        if let Some(vector) = value.to::<Vector>() {
            let items = vector.as_slice().iter().map(|&item| self.convert(item, position));
            return Ok(Syntax::vector(items.collect::<Result<_>>()?, position));
        }

        let (mut items, mut rest, mut landmark) = (Vec::<Syntax>::new(), value, Value::NULL);
        while let Some(pair) = rest.to::<Pair>() {
            if rest == landmark {
                return Err(too_deep());
            }
            if items.len().is_power_of_two() {
                landmark = rest;
                self.vm.check_room(items.len(), size_of::<Syntax>())?;
            }
            let found =
                self.positions.filter(|_| position.is_known()).and_then(|all| all.get(&rest));
            let at =
                found.map_or(position, |&(line, column)| Position { line, column, ..position });
            let is_quoted =
                matches!(&items[..], [head] if head.is_named("quote")) && pair.cdr() == Value::NULL;
            items.push(if is_quoted {
                self.quoted(pair.car(), at)?
            } else {
                self.convert(pair.car(), at)?
            });
            rest = pair.cdr();
        }
        let tail = (rest != Value::NULL).then(|| self.convert(rest, position)).transpose()?;
        Ok(Syntax::list(items, tail, position))
    }

    /// Converts the operand of `quote` so that its identity, sharing and cycles survive.
    fn quoted(&mut self, value: Value, position: Position) -> Result<Syntax> {
        if !self.is_tree(value) {
            return Ok(Syntax { form: Form::Object(self.vm.root(value)), position });
        }
        let objects_before = self.objects_met;
        let was_in_tree = std::mem::replace(&mut self.is_in_tree, true);
        let mut syntax = self.convert(value, position)?;
        self.is_in_tree = was_in_tree;
        if let Form::List(list) | Form::Vector(list) = &mut syntax.form
            && self.objects_met == objects_before
            && let Some(Items { original, .. }) = Arc::get_mut(&mut list.shared)
        {
            *original = Some(self.vm.root(value));
        }
        Ok(syntax)
    }
}

/// Whether a datum is of moderate size with no sharing, or else has syntax objects to strip.
fn is_plain_tree(value: Value) -> bool {
    let (mut seen, mut pending, mut is_plain) = (FxHashSet::default(), vec![value], true);
    while let Some(value) = pending.pop() {
        if value.is::<Host<Syntax>>() {
            return true;
        } else if !value.is::<Pair>() && !value.is::<Vector>() {
            continue;
        } else if !seen.insert(value) {
            is_plain = false;
        } else if let Some(pair) = value.to::<Pair>() {
            pending.extend([pair.cdr(), pair.car()]);
        } else if let Some(vector) = value.to::<Vector>() {
            pending.extend(vector.as_slice());
        }
    }
    is_plain && seen.len() <= LARGEST_TRANSPARENT
}
