//! Structs and their vtables, on which records and classes are built.
//!
//! A vtable is a struct that starts with a layout, some flags, a printer and a name. Programs can
//! reach those fields with `struct-set!`, so nothing here trusts them.
//!
//! An applicable struct is seen by programs only as the closure that stands for it, so that a call
//! has no special case. [`Vm::as_struct`] leads from one to the other.

use tercet_vm::{
    Closure, Error, FromValue, Pair, Result, Root, State, Str, Struct, Symbol, Value, View, Vm,
    primitives,
};

pub const STANDARD_LAYOUT: &str = "pwuhpwph";
const LAYOUT: usize = 0;
const FLAGS: usize = 1;
const PRINTER: usize = 2;
const NAME: usize = 3;
pub(crate) const STANDARD_FIELDS: usize = 4;

// What a vtable's flags say about its instances.
pub(crate) const VTABLES: usize = 1;
pub(crate) const RECORDS: usize = 2;
const APPLICABLE: usize = 4;
const WITH_SETTER: usize = 8;
/// They are made from a class.
const CLASS: usize = 16;
/// A vtable's flags from this bit on become the low flags of the vtables made from it.
const BEQUEST_SHIFT: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Vtable(pub(crate) Struct);

impl View for Vtable {
    const NAME: &'static str = "vtable";

    #[inline]
    fn of(value: Value) -> Option<Vtable> {
        let object = value.to::<Struct>().filter(|it| it.fields().len() >= STANDARD_FIELDS)?;
        let flags = object.vtable().to::<Struct>()?.get(FLAGS)?.to::<usize>()?;
        (flags & VTABLES != 0).then_some(Vtable(object))
    }
}

impl From<Vtable> for Value {
    fn from(vtable: Vtable) -> Value {
        vtable.0.into()
    }
}

impl Vtable {
    pub(crate) fn new(
        vm: &mut Vm,
        vtable: Value,
        layout: &str,
        flags: usize,
        name: Value,
        more: &[Value],
    ) -> Vtable {
        let standard = [vm.symbol(layout), flags.into(), Value::FALSE, name];
        Vtable(Struct::new(vm, vtable, &[&standard, more].concat()))
    }

    #[inline]
    pub(crate) fn has(self, flag: usize) -> bool {
        self.flags() & flag != 0
    }

    #[inline]
    fn flags(self) -> usize {
        self.0.fields()[FLAGS].to().unwrap_or_default()
    }

    /// A symbol, or `#f`.
    pub fn name(self) -> Value {
        self.0.fields()[NAME]
    }

    fn layout(self) -> Result<Symbol> {
        let layout = self.0.fields()[LAYOUT];
        layout.to().filter(|it: &Symbol| is_layout(it.as_str())).ok_or_else(|| bad_layout(layout))
    }
}

/// The vtable of all vtables, itself included.
pub(crate) struct StandardVtable(pub Root);

impl State for StandardVtable {
    fn new(vm: &mut Vm) -> StandardVtable {
        let name = vm.symbol("<standard-vtable>");
        let vtable = Vtable::new(vm, Value::FALSE, STANDARD_LAYOUT, VTABLES, name, &[]);
        vtable.0.set_vtable(vm, vtable.into());
        StandardVtable(vm.root(vtable))
    }
}

/// The procedure that prints `value`, given it and a port, if it is a struct that has one. A
/// vtable may have a pair of them: one for `write` and one for `display`.
#[inline]
pub fn printer_of(vm: &Vm, value: Value, displays: bool) -> Option<Value> {
    let field = vm.as_struct(value)?.vtable().to::<Vtable>()?.0.fields()[PRINTER];
    let printer =
        field.to::<Pair>().map_or(field, |both| if displays { both.cdr() } else { both.car() });
    printer.is::<Closure>().then_some(printer)
}

/// Whether `equal?` looks at a struct's fields. Types and instances of classes are unique.
#[inline]
pub(crate) fn is_plain_data(object: Struct) -> bool {
    object.vtable().to::<Vtable>().is_some_and(|vtable| !vtable.has(VTABLES | CLASS))
}

/// Whether two values are distinct instances of one class, which only a method can find `equal?`.
#[inline]
pub(crate) fn are_classmates(a: Value, b: Value) -> bool {
    let class =
        |value: Value| value.to::<Struct>()?.vtable().to::<Vtable>().filter(|it| it.has(CLASS));
    a != b && class(a).is_some() && class(a) == class(b)
}

/// Two letters for each field: `p` for any value or `u` for an integer, then `w`, `r` or `h`.
fn is_layout(text: &str) -> bool {
    text.as_bytes().chunks(2).all(|field| matches!(field, [b'p' | b'u', b'w' | b'r' | b'h']))
}

fn bad_layout(layout: Value) -> Error {
    Error::misc("Invalid struct layout: ~S", &[layout])
}

fn struct_argument(vm: &Vm, value: Value) -> Result<Struct> {
    vm.as_struct(value).ok_or_else(|| Error::wrong_type(1, Struct::NAME, value))
}

/// Finishes a new struct as its vtable's flags ask.
fn complete(vm: &mut Vm, vtable: Vtable, object: Struct) -> Result {
    if let Some(own) = Value::from(object).to::<Vtable>() {
        let layout = object.fields()[LAYOUT].to::<Symbol>();
        let makes_vtables = layout.is_some_and(|it| it.as_str().starts_with(STANDARD_LAYOUT));
        let flags = (vtable.flags() >> BEQUEST_SHIFT) | (usize::from(makes_vtables) * VTABLES);
        own.0.set(vm, FLAGS, flags.into());
    }
    let is_applicable = vtable.has(APPLICABLE) && !object.fields().is_empty();
    Ok(if is_applicable { vm.make_applicable(object) } else { object.into() })
}

primitives!(
    /// Returns a struct with `vtable` and `fields`, which are not checked against each other.
    #[name("%make-struct")]
    fn make_unchecked_struct(vm: &mut Vm, vtable: Value, fields: &[Value]) -> Struct {
        Struct::new(vm, vtable, fields)
    }

    /// Returns whether `object` is a struct whose vtable is exactly `vtable`.
    #[name("%instance?")]
    fn has_vtable(_: &mut Vm, object: Value, vtable: Value) -> bool {
        object.to::<Struct>().is_some_and(|object| object.vtable() == vtable)
    }

    /// Returns the vtable of all vtables.
    #[name("%standard-vtable")]
    fn standard_vtable(vm: &mut Vm) -> Value {
        vm.state::<StandardVtable>().0.get()
    }

    /// Says what the instances of `vtable` are, by symbols, and returns `vtable`.
    #[name("%mark-vtable!")]
    fn mark_vtable(vm: &mut Vm, vtable: Vtable, marks: &[Value]) -> Result<Vtable> {
        for &mark in marks {
            let flag = match Symbol::from_value(mark, 2)?.as_str() {
                "vtables" => VTABLES,
                "class" => CLASS,
                "applicable" => APPLICABLE,
                "with-setter" => WITH_SETTER,
                "applicable-vtables" => APPLICABLE << BEQUEST_SHIFT,
                "setter-vtables" => WITH_SETTER << BEQUEST_SHIFT,
                _ => return Err(Error::out_of_range(2, mark)),
            };
            vtable.0.set(vm, FLAGS, (vtable.flags() | flag).into());
        }
        Ok(vtable)
    }

    /// Returns the setter of `object` if it is an applicable struct that has one, or else `#f`.
    #[name("%struct-setter")]
    fn struct_setter(vm: &mut Vm, object: Value) -> Value {
        let has_setter = |it: &Struct| it.vtable().to().is_some_and(|v: Vtable| v.has(WITH_SETTER));
        vm.as_struct(object).filter(has_setter).and_then(|it| it.get(1)).unwrap_or(Value::FALSE)
    }

    /// Returns whether `value` is a vtable that is marked as a class.
    #[name("%class?")]
    fn is_class(_: &mut Vm, value: Value) -> bool {
        value.to::<Vtable>().is_some_and(|vtable| vtable.has(CLASS))
    }

    /// Returns the struct that `object` is, or that it stands for if it is applicable, or `#f`.
    #[name("%as-struct")]
    fn as_struct(vm: &mut Vm, object: Value) -> Value {
        vm.as_struct(object).map_or(Value::FALSE, Value::from)
    }

    /// Is `struct-ref`, compiled for an `object` that may well be applicable.
    #[name("%slot-ref")]
    fn slot_ref(vm: &mut Vm, object: Value, index: usize) -> Result {
        struct_ref(vm, object, index)
    }

    /// Is `struct-set!`, compiled for an `object` that may well be applicable.
    #[name("%slot-set!")]
    fn slot_set(vm: &mut Vm, object: Value, index: usize, value: Value) -> Result<()> {
        struct_set(vm, object, index, value)
    }

    /// Returns whether `value` is a struct, as records and their types are.
    #[name("struct?")]
    fn is_struct(_: &mut Vm, value: Value) -> bool {
        value.is::<Struct>()
    }

    /// Returns whether `value` is a vtable.
    #[name("struct-vtable?")]
    fn is_vtable(_: &mut Vm, value: Value) -> bool {
        value.is::<Vtable>()
    }

    /// Returns the symbol for the layout that `fields` describes, two letters to a field.
    #[name("make-struct-layout")]
    fn make_struct_layout(vm: &mut Vm, fields: Str) -> Result {
        let text = Some(fields.to_string()).filter(|text| is_layout(text));
        text.map(|text| vm.symbol(&text)).ok_or_else(|| bad_layout(fields.into()))
    }

    /// Returns a new struct of the type `vtable`, whose fields that are not hidden start with
    /// `values`.
    #[name("make-struct/no-tail")]
    fn make_struct(vm: &mut Vm, vtable: Vtable, values: &[Value]) -> Result {
        let (layout, mut values) = (vtable.layout()?, values.iter().copied().zip(2..));
        let mut fields = Vec::new();
        for field in layout.as_str().as_bytes().chunks(2) {
            fields.push(match ((field[1] != b'h').then(|| values.next()).flatten(), field[0]) {
                (Some((value, position)), b'u') => {
                    u64::from_value(value, position).and(Ok(value))?
                }
                (Some((value, _)), _) => value,
                (None, b'u') => Value::ZERO,
                (None, _) => Value::FALSE,
            });
        }
        let object = Struct::new(vm, vtable.into(), &fields);
        complete(vm, vtable, object)
    }

    /// Returns a new struct of the type `vtable` that holds exactly `fields`.
    #[name("make-struct/simple")]
    fn make_simple_struct(vm: &mut Vm, vtable: Vtable, fields: &[Value]) -> Result {
        if vtable.layout()?.as_str().len() != 2 * fields.len() {
            let irritants = [vtable.into(), fields.len().into()];
            return Err(Error::misc("Wrong number of fields for ~S: ~A", &irritants));
        }
        let object = Struct::new(vm, vtable.into(), fields);
        complete(vm, vtable, object)
    }

    /// Returns a new struct of the type `vtable` with `count` fields, each `fill` or `#f`.
    #[name("allocate-struct")]
    fn allocate_struct(vm: &mut Vm, vtable: Vtable, count: usize, fill: Option<Value>) -> Result {
        vm.check_room(count, size_of::<Value>())?;
        let object = Struct::from_fn(vm, vtable.into(), count, |_| fill.unwrap_or(Value::FALSE));
        complete(vm, vtable, object)
    }

    /// Returns a new struct with the type and the fields of `object`.
    #[name("%struct-copy")]
    fn struct_copy(vm: &mut Vm, object: Struct) -> Struct {
        Struct::new(vm, object.vtable(), object.fields())
    }

    /// Returns the type of `object`.
    #[name("struct-vtable")]
    fn struct_vtable(vm: &mut Vm, object: Value) -> Result {
        Ok(struct_argument(vm, object)?.vtable())
    }

    /// Makes `vtable` the type of `object`.
    #[name("%set-struct-vtable!")]
    fn set_struct_vtable(vm: &mut Vm, object: Value, vtable: Vtable) -> Result<()> {
        struct_argument(vm, object).map(|object| object.set_vtable(vm, vtable.into()))
    }

    /// Returns the field of `object` at `index`.
    #[name("struct-ref", "struct-ref/unboxed")]
    fn struct_ref(vm: &mut Vm, object: Value, index: usize) -> Result {
        struct_argument(vm, object)?.get(index).ok_or_else(|| Error::out_of_range(2, index))
    }

    /// Stores `value` in the field of `object` at `index`.
    #[name("struct-set!", "struct-set!/unboxed")]
    fn struct_set(vm: &mut Vm, object: Value, index: usize, value: Value) -> Result<()> {
        let object = struct_argument(vm, object)?;
        object.set(vm, index, value).ok_or_else(|| Error::out_of_range(2, index))
    }
);
