//! Functions on tables and structs.

use tercet_vm::{Array, Dictionary, Error, Result, Tuple, Value, Vm, Weakness};

use super::arrays::{pay_for_items, with_capacity};
use crate::access::{complete, own_value};
use crate::primitive::Opt;
use crate::types::{Size, Struct, Table};

/// Pays for a store that has room for `count` entries, in which some buckets stay unused.
fn pay_for_entries(vm: &mut Vm, count: usize) -> Result<()> {
    pay_for_items(vm, 4 * count)
}

fn new_table(vm: &mut Vm, Size(capacity): Size, weakness: Weakness) -> Result<Table> {
    pay_for_entries(vm, capacity)?;
    let table = Dictionary::new(vm, capacity)?;
    table.make_weak(weakness);
    Ok(Table(table))
}

/// The keys and values of `dictionary` itself, alternating.
fn own_items(vm: &mut Vm, dictionary: Dictionary) -> Result<Vec<Value>> {
    let dictionary = complete(vm, dictionary)?;
    pay_for_entries(vm, dictionary.count())?;
    Ok(dictionary.entries().flat_map(<[Value; 2]>::from).collect())
}

/// The same with those that it inherits, which come first so that its own win.
fn inherited_items(vm: &mut Vm, dictionary: Dictionary) -> Result<Vec<Value>> {
    let layers: Result<Vec<_>> = dictionary.lineage().map(|it| own_items(vm, it)).collect();
    Ok(layers?.into_iter().rev().flatten().collect())
}

fn own_table(vm: &mut Vm, dictionary: Dictionary) -> Result<Table> {
    let items = own_items(vm, dictionary)?;
    Table::of_items(vm, &items)
}

/// An array of what `item` makes of each key and value, unless `x` is not a dictionary.
#[inline]
fn gather(
    vm: &mut Vm,
    x: Value,
    item: impl Fn(&mut Vm, [Value; 2]) -> Value,
) -> Result<Option<Array>> {
    let Some(dictionary) = x.to() else { return Ok(None) };
    let count = complete(vm, dictionary)?.count();
    let array = with_capacity(vm, count)?;
    for entry in dictionary.entries() {
        let item = item(vm, entry.into());
        array.push(vm, item)?;
    }
    Ok(Some(array))
}

fn or_nil(value: Option<impl Into<Value>>) -> Value {
    value.map_or(Value::NIL, Into::into)
}

functions!(
    /// Returns the prototype of a table or a struct, or nil.
    #[name("getproto")]
    fn prototype(_: &mut Vm, x: Value) -> Result {
        let refusal = || Error::misc("expected struct or table, got ~S", &[x]);
        x.to().map(Dictionary::prototype).ok_or_else(refusal)
    }

    /// Returns an array of the keys of `x`, or nil if it is not a table or a struct.
    #[name("%keys")]
    fn keys(vm: &mut Vm, x: Value) -> Result<Option<Array>> {
        gather(vm, x, |_, [key, _]| key)
    }

    /// The same for its values.
    #[name("%values")]
    fn values(vm: &mut Vm, x: Value) -> Result<Option<Array>> {
        gather(vm, x, |_, [_, value]| value)
    }

    /// The same for tuples of both.
    #[name("%pairs")]
    fn pairs(vm: &mut Vm, x: Value) -> Result<Option<Array>> {
        gather(vm, x, |vm, entry| Tuple::from_fn(vm, 2, |index| entry[index]).into())
    }

    /// Returns an empty table that has room for `capacity` entries.
    #[name("table/new")]
    fn new(vm: &mut Vm, capacity: Size) -> Result<Table> {
        new_table(vm, capacity, Weakness::None)
    }

    /// The same as `table/new`, but an entry goes once nothing else has its key or its value.
    #[name("table/weak")]
    fn weak(vm: &mut Vm, capacity: Size) -> Result<Table> {
        new_table(vm, capacity, Weakness::Both)
    }

    /// The same as `table/new`, but an entry goes once nothing else has its key.
    #[name("table/weak-keys")]
    fn weak_keys(vm: &mut Vm, capacity: Size) -> Result<Table> {
        new_table(vm, capacity, Weakness::Keys)
    }

    /// The same as `table/new`, but an entry goes once nothing else has its value.
    #[name("table/weak-values")]
    fn weak_values(vm: &mut Vm, capacity: Size) -> Result<Table> {
        new_table(vm, capacity, Weakness::Values)
    }

    /// Returns the table in which `tab` looks for the keys that it lacks, or nil.
    #[name("table/getproto")]
    fn table_prototype(_: &mut Vm, tab: Table) -> Value {
        tab.0.prototype()
    }

    /// Sets the prototype of `tab` to a table, or nil. Returns `tab`.
    #[name("table/setproto")]
    fn set_prototype(vm: &mut Vm, tab: Table, proto: Value) -> Result<Table> {
        if proto != Value::NIL && !proto.is::<Table>() {
            return Err(Error::wrong_type(2, "table", proto));
        }
        tab.0.set_prototype(vm, proto);
        Ok(tab)
    }

    /// Returns the value that `tab` itself has for `key`, whatever its prototypes have.
    #[name("table/rawget")]
    fn table_own_value(vm: &mut Vm, tab: Table, key: Value) -> Result {
        own_value(vm, tab.0, key)
    }

    /// Returns a new table with the entries and the prototype of `tab`.
    #[name("table/clone")]
    fn clone(vm: &mut Vm, tab: Table) -> Result<Dictionary> {
        pay_for_entries(vm, tab.0.count())?;
        Ok(complete(vm, tab.0)?.copy(vm)?)
    }

    /// Removes every entry of `tab`. Returns `tab`.
    #[name("table/clear")]
    fn clear(vm: &mut Vm, tab: Table) -> Result<Table> {
        complete(vm, tab.0)?.clear(vm);
        Ok(tab)
    }

    /// Returns a struct with the entries of `tab`, and the struct `proto` as its prototype.
    #[name("table/to-struct")]
    fn to_struct(vm: &mut Vm, tab: Table, proto: Opt<Struct>) -> Result<Struct> {
        let items = own_items(vm, tab.0)?;
        Struct::of_items(vm, &items, or_nil(proto.0))
    }

    /// Returns a new table that has for its own all the entries that `tab` has or inherits.
    #[name("table/proto-flatten")]
    fn flatten_table(vm: &mut Vm, tab: Table) -> Result<Table> {
        let items = inherited_items(vm, tab.0)?;
        Table::of_items(vm, &items)
    }

    /// Returns a struct of the keys and values that alternate in `kvs`. Its prototype is `proto`,
    /// which is a struct or nil.
    #[name("struct/with-proto")]
    fn with_prototype(vm: &mut Vm, proto: Value, kvs: &[Value]) -> Result<Struct> {
        if proto != Value::NIL && !proto.is::<Struct>() {
            return Err(Error::wrong_type(1, "struct", proto));
        } else if kvs.len() % 2 == 1 {
            return Err(Error::misc("expected odd number of arguments", &[]));
        }
        Struct::of_items(vm, kvs, proto)
    }

    /// Returns the struct in which `st` looks for the keys that it lacks, or nil.
    #[name("struct/getproto")]
    fn struct_prototype(_: &mut Vm, st: Struct) -> Value {
        st.0.prototype()
    }

    /// Returns the value that `st` itself has for `key`, whatever its prototypes have.
    #[name("struct/rawget")]
    fn struct_own_value(vm: &mut Vm, st: Struct, key: Value) -> Value {
        st.0.get(vm, key)
    }

    /// Returns a struct that has for its own all the entries that `st` has or inherits.
    #[name("struct/proto-flatten")]
    fn flatten_struct(vm: &mut Vm, st: Struct) -> Result<Struct> {
        let items = inherited_items(vm, st.0)?;
        Struct::of_items(vm, &items, Value::NIL)
    }

    /// Returns a new table with the entries of `st`. If `recursive`, its prototypes are tables made
    /// from those of `st`.
    #[name("struct/to-table")]
    fn to_table(vm: &mut Vm, st: Struct, recursive: Opt<Value>) -> Result<Table> {
        let table = own_table(vm, st.0)?;
        let mut last = table;
        for ancestor in st.0.lineage().skip(1).take_while(|_| or_nil(recursive.0).is_true()) {
            let prototype = own_table(vm, ancestor)?;
            last.0.set_prototype(vm, prototype.into());
            last = prototype;
        }
        Ok(table)
    }
);
