//! Records and their types.
//!
//! A record type is a vtable with four more fields. As with any vtable, nothing here trusts them.

use tercet_vm::{
    Error, FromValue, Result, Root, State, Struct, Symbol, Value, View, Vm, primitives,
};

use crate::arguments::list_of;
use crate::lists::{CycleGuard, collect_list};
pub use crate::structs::printer_of;
use crate::structs::{RECORDS, STANDARD_FIELDS, STANDARD_LAYOUT, StandardVtable, VTABLES, Vtable};

/// The list of all field names, inherited ones first.
const FIELDS: usize = STANDARD_FIELDS;
/// A record type, or `#f`.
const PARENT: usize = FIELDS + 1;
/// An association list.
const PROPERTIES: usize = FIELDS + 2;
/// `#f`, or a record whose fields hold their own indices.
const INDEX_RECORD: usize = FIELDS + 3;

/// The vtable of all record types.
struct TypeOfTypes(Root);

impl State for TypeOfTypes {
    fn new(vm: &mut Vm) -> TypeOfTypes {
        let (standard, name) = (vm.state::<StandardVtable>().0.get(), vm.symbol("record-type"));
        let layout = STANDARD_LAYOUT.to_owned() + &"pw".repeat(INDEX_RECORD + 1 - FIELDS);
        let vtable = Vtable::new(vm, standard, &layout, VTABLES, name, &[]);
        TypeOfTypes(vm.root(vtable))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct RecordType(Struct);

impl View for RecordType {
    const NAME: &'static str = "record type";

    #[inline]
    fn of(value: Value) -> Option<RecordType> {
        let vtable = value.to::<Vtable>().filter(|vtable| vtable.has(RECORDS))?;
        vtable.0.get(INDEX_RECORD).map(|_| RecordType(vtable.0))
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
        let layout = "pw".repeat(inherited.len() + fields.len());
        let fields = collect_list(vm, [&inherited, fields].concat().into_iter())?;
        let own = [fields, parent.map_or(Value::FALSE, Value::from), Value::NULL, Value::FALSE];
        let vtable = vm.state::<TypeOfTypes>().0.get();
        Ok(RecordType(Vtable::new(vm, vtable, &layout, RECORDS, name.into(), &own).0))
    }

    /// The type of `value`, if that is a record.
    #[inline]
    pub fn of_record(value: Value) -> Option<RecordType> {
        value.to::<Struct>()?.vtable().to()
    }

    /// A symbol.
    pub fn name(self) -> Value {
        Vtable(self.0).name()
    }

    /// The list of all field names, inherited ones first.
    pub fn fields(self) -> Value {
        self.0.fields()[FIELDS]
    }

    #[inline]
    pub fn parent(self) -> Option<RecordType> {
        self.0.fields()[PARENT].to()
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

    /// Returns an association list of the options that `record_type` was made with.
    #[name("record-type-properties")]
    fn record_type_properties(_: &mut Vm, record_type: RecordType) -> Value {
        record_type.0.fields()[PROPERTIES]
    }

    /// Sets what `record-type-properties` returns.
    #[name("%set-record-type-properties!")]
    fn set_record_type_properties(vm: &mut Vm, record_type: RecordType, properties: Value) {
        record_type.0.set(vm, PROPERTIES, properties);
    }

    /// Returns a record of `record_type` whose fields hold their own indices.
    #[name("%index-record")]
    fn index_record(vm: &mut Vm, record_type: RecordType) -> Value {
        if record_type.0.fields()[INDEX_RECORD].is_false() {
            let count = record_type.fields().list_length().unwrap_or_default();
            let record = Struct::from_fn(vm, record_type.into(), count, Value::from);
            record_type.0.set(vm, INDEX_RECORD, record.into());
        }
        record_type.0.fields()[INDEX_RECORD]
    }
);
