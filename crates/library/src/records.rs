//! Records, their types, and the structs that both are made of.
//!
//! A record type is a struct with no vtable and three fields: its name, the list of all its field
//! names (inherited ones first), and its parent or `#f`. A record is a struct whose vtable is its
//! type. Programs can reach those fields with `struct-set!`, so nothing here trusts them.

use tercet_vm::{Error, FromValue, Result, Struct, Symbol, Value, View, Vm, primitives};

use crate::arguments::list_of;
use crate::lists::{CycleGuard, collect_list};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct RecordType(Struct);

impl View for RecordType {
    const NAME: &'static str = "record type";

    #[inline]
    fn of(value: Value) -> Option<RecordType> {
        let is_type = |object: &Struct| object.vtable().is_false() && object.fields().len() == 3;
        value.to().filter(is_type).map(RecordType)
    }
}

impl From<RecordType> for Value {
    fn from(record_type: RecordType) -> Value {
        record_type.0.into()
    }
}

impl RecordType {
    /// A type whose records have the fields of `parent`, then `fields`.
    pub fn new(
        vm: &mut Vm,
        name: Symbol,
        fields: &[Symbol],
        parent: Option<RecordType>,
    ) -> Result<RecordType> {
        let inherited = parent.map_or(Ok(Vec::new()), |parent| list_of(parent.fields(), 3))?;
        let fields = collect_list(vm, [&inherited, fields].concat().into_iter())?;
        let parent = parent.map_or(Value::FALSE, Value::from);
        Ok(RecordType(Struct::new(vm, Value::FALSE, &[name.into(), fields, parent])))
    }

    /// The type of `value`, if that is a record.
    #[inline]
    pub fn of_record(value: Value) -> Option<RecordType> {
        value.to::<Struct>()?.vtable().to()
    }

    /// A symbol.
    pub fn name(self) -> Value {
        self.0.fields()[0]
    }

    /// The list of all field names, inherited ones first.
    pub fn fields(self) -> Value {
        self.0.fields()[1]
    }

    #[inline]
    pub fn parent(self) -> Option<RecordType> {
        self.0.fields()[2].to()
    }

    /// Whether `value` is a record of this type or of one derived from it.
    #[inline]
    pub fn has_instance(self, value: Value) -> bool {
        let mut guard = CycleGuard::new();
        std::iter::successors(RecordType::of_record(value), |ancestor| ancestor.parent())
            .take_while(|&ancestor| guard.admits(ancestor.into()))
            .any(|ancestor| ancestor == self)
    }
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

    /// Returns a new record type called `name`, with the fields of `parent` and then `fields`.
    #[name("%make-record-type")]
    fn make_record_type(
        vm: &mut Vm,
        name: Symbol,
        fields: Value,
        parent: Option<Value>,
    ) -> Result<RecordType> {
        let parent = parent.filter(|parent| parent.is_true());
        let parent = parent.map(|parent| RecordType::from_value(parent, 3)).transpose()?;
        RecordType::new(vm, name, &list_of(fields, 2)?, parent)
    }

    /// Returns whether `value` is a record of any type.
    #[name("record?")]
    fn is_record(_: &mut Vm, value: Value) -> bool {
        RecordType::of_record(value).is_some()
    }

    /// Returns whether `value` is a record type.
    #[name("record-type?")]
    fn is_record_type(_: &mut Vm, value: Value) -> bool {
        value.is::<RecordType>()
    }

    /// Returns the name of `record_type`, a symbol.
    #[name("record-type-name")]
    fn record_type_name(_: &mut Vm, record_type: RecordType) -> Value {
        record_type.name()
    }

    /// Returns a new list of the field names of `record_type`, inherited ones first.
    #[name("record-type-fields")]
    fn record_type_fields(vm: &mut Vm, record_type: RecordType) -> Result {
        collect_list(vm, list_of::<Symbol>(record_type.fields(), 1)?.into_iter())
    }

    /// Returns the type that `record_type` extends, or `#f`.
    #[name("record-type-parent")]
    fn record_type_parent(_: &mut Vm, record_type: RecordType) -> Value {
        record_type.parent().map_or(Value::FALSE, Value::from)
    }

    /// Returns the type of `record`.
    #[name("record-type-descriptor")]
    fn record_type_descriptor(_: &mut Vm, record: Value) -> Result<RecordType> {
        RecordType::of_record(record).ok_or_else(|| Error::misc("Not a record: ~S", &[record]))
    }

    /// Returns whether `value` is a record of `record_type` or of a type that extends it.
    #[name("%instance-of?")]
    fn is_instance(_: &mut Vm, value: Value, record_type: RecordType) -> bool {
        record_type.has_instance(value)
    }

    /// Returns whether `value` is a struct, as records and their types are.
    #[name("struct?")]
    fn is_struct(_: &mut Vm, value: Value) -> bool {
        value.is::<Struct>()
    }

    /// Returns a new struct of the type `vtable` that holds `fields`.
    #[name("make-struct/simple")]
    fn make_struct(vm: &mut Vm, vtable: Struct, fields: &[Value]) -> Result<Struct> {
        let vtable = Value::from(vtable);
        if let Some(record_type) = vtable.to::<RecordType>()
            && record_type.fields().list_length() != Some(fields.len())
        {
            let irritants = [vtable, fields.len().into()];
            return Err(Error::misc("Wrong number of fields for ~S: ~A", &irritants));
        }
        Ok(Struct::new(vm, vtable, fields))
    }

    /// Returns the type of `object`, or `#f` if it is itself a record type.
    #[name("struct-vtable")]
    fn struct_vtable(_: &mut Vm, object: Struct) -> Value {
        object.vtable()
    }

    /// Returns the field of `object` at `index`.
    #[name("struct-ref")]
    fn struct_ref(_: &mut Vm, object: Struct, index: usize) -> Result {
        object.get(index).ok_or_else(|| Error::out_of_range(2, index))
    }

    /// Stores `value` in the field of `object` at `index`.
    #[name("struct-set!")]
    fn struct_set(vm: &mut Vm, object: Struct, index: usize, value: Value) -> Result<()> {
        object.set(vm, index, value).ok_or_else(|| Error::out_of_range(2, index))
    }
);
