//! Making values, and asking what they are.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use tercet_vm::{
    Array, Buffer, Collection, Error, Keyword, Result, State, Symbol, Tuple, Value, Vm,
};

use crate::abstracts::AbstractType;
use crate::describe::{write_description, write_string};
use crate::types::{Bytes, Int, Number, Size, Struct, Table, Type, as_name, keyword};

/// The strings of `parts`, end to end.
pub fn joined(vm: &mut Vm, parts: &[Value]) -> Result<Vec<u8>> {
    let length = |part: &Value| part.to::<Bytes>().map_or(8, |bytes| bytes.as_slice().len());
    let room = parts.iter().map(length).sum();
    vm.check_room(room, 1)?;
    let mut out = Vec::with_capacity(room);
    parts.iter().for_each(|&part| write_string(vm, &mut out, part));
    Ok(out)
}

fn paired(items: &[Value]) -> Result<&[Value]> {
    match items.len() % 2 {
        0 => Ok(items),
        _ => Err(Error::misc("expected even number of arguments", &[])),
    }
}

/// How many symbols `gensym` has made.
struct Generated(AtomicU64);

impl State for Generated {
    fn new(_: &mut Vm) -> Generated {
        Generated(AtomicU64::new(0))
    }
}

functions!(
    /// Returns a keyword that names the type of `x`.
    #[name("type")]
    fn type_of(vm: &mut Vm, x: Value) -> Value {
        match Type::of(vm, x) {
            Type::Abstract => keyword(vm, AbstractType::of(x).name),
            kind => kind.keyword(vm),
        }
    }

    /// Whether `x` is nil or false.
    #[name("not")]
    fn not(_: &mut Vm, x: Value) -> bool {
        x.is_false()
    }

    /// Whether `x` is of an abstract type.
    #[name("abstract?")]
    fn is_abstract(_: &mut Vm, x: Value) -> bool {
        Type::broadly_of(x) == Type::Abstract
    }

    /// Whether `x` is a string, a symbol, a keyword or a buffer.
    #[name("bytes?")]
    fn is_bytes(_: &mut Vm, x: Value) -> bool {
        x.is::<Bytes>()
    }

    /// Whether `x` is an array or a tuple.
    #[name("indexed?")]
    fn is_indexed(_: &mut Vm, x: Value) -> bool {
        x.is::<Array>() || x.is::<Tuple>()
    }

    /// Whether `x` is a table or a struct.
    #[name("dictionary?")]
    fn is_dictionary(_: &mut Vm, x: Value) -> bool {
        x.is::<tercet_vm::Dictionary>()
    }

    /// Whether `x` is a sequence, a table or a struct.
    #[name("lengthable?")]
    fn is_lengthable(_: &mut Vm, x: Value) -> bool {
        x.is_collection() || x.is::<Bytes>()
    }

    /// Whether `x` is a number that a signed 32-bit integer can hold.
    #[name("int?")]
    fn is_int(_: &mut Vm, x: Value) -> bool {
        x.is::<Int>()
    }

    /// Whether `x` is such a number, and not negative.
    #[name("nat?")]
    fn is_nat(_: &mut Vm, x: Value) -> bool {
        x.is::<Size>()
    }

    /// Whether `x` is a number.
    #[name("number?")]
    fn is_number(_: &mut Vm, x: Value) -> bool {
        x.is::<Number>()
    }

    /// Returns a 32-bit integer that is the same for equal values.
    #[name("hash")]
    fn hash(vm: &mut Vm, value: Value) -> i32 {
        vm.hash(value) as i32
    }

    /// Returns a new array of `items`.
    #[name("array")]
    fn array(vm: &mut Vm, items: &[Value]) -> Result<Array> {
        Ok(Array::from_slice(vm, items)?)
    }

    /// Returns a tuple of `items`.
    #[name("tuple")]
    fn tuple(vm: &mut Vm, items: &[Value]) -> Result<Tuple> {
        Ok(Tuple::new(vm, items)?)
    }

    /// Returns a tuple of `items` that is written in square brackets.
    #[name("tuple/brackets")]
    fn brackets(vm: &mut Vm, items: &[Value]) -> Result<Tuple> {
        Ok(Tuple::new(vm, items)?.bracketed(true))
    }

    /// Returns a new table of the keys and values that alternate in `kvs`.
    #[name("table")]
    fn table(vm: &mut Vm, kvs: &[Value]) -> Result<Table> {
        Table::of_items(vm, paired(kvs)?)
    }

    /// Returns a struct of the keys and values that alternate in `kvs`.
    #[name("struct")]
    fn make_struct(vm: &mut Vm, kvs: &[Value]) -> Result<Struct> {
        Struct::of_items(vm, paired(kvs)?, Value::NIL)
    }

    /// Returns the texts of `xs` joined as a string. Bytes stand for themselves, and nil for
    /// nothing.
    #[name("string")]
    fn string(vm: &mut Vm, xs: &[Value]) -> Result<Vec<u8>> {
        joined(vm, xs)
    }

    /// Returns the texts of `xs` joined as a new buffer.
    #[name("buffer")]
    fn buffer(vm: &mut Vm, xs: &[Value]) -> Result<Buffer> {
        let bytes = joined(vm, xs)?;
        Ok(Buffer::from_slice(vm, &bytes)?)
    }

    /// Returns the texts of `xs` joined as a symbol.
    #[name("symbol")]
    fn symbol(vm: &mut Vm, xs: &[Value]) -> Result<Symbol> {
        let bytes = joined(vm, xs)?;
        Ok(Symbol::intern(vm, as_name(&bytes)?))
    }

    /// Returns the texts of `xs` joined as a keyword.
    #[name("keyword")]
    fn make_keyword(vm: &mut Vm, xs: &[Value]) -> Result<Keyword> {
        let bytes = joined(vm, xs)?;
        Ok(Keyword::intern(vm, as_name(&bytes)?))
    }

    /// Returns a short text that stands for `xs`, with strings in quotes.
    #[name("describe")]
    fn describe(vm: &mut Vm, xs: &[Value]) -> Vec<u8> {
        let mut out = Vec::new();
        xs.iter().for_each(|&x| write_description(vm, &mut out, x));
        out
    }

    /// Returns a symbol that differs from every other that exists.
    #[name("gensym")]
    fn gensym(vm: &mut Vm) -> Value {
        loop {
            let name = format!("_{:06X}", vm.borrow_state::<Generated>().0.fetch_add(1, Relaxed));
            if !Symbol::exists(vm, &name) {
                return vm.symbol(&name);
            }
        }
    }

    /// Collects all garbage now.
    #[name("gccollect")]
    #[needs_frames]
    fn collect(vm: &mut Vm) -> Result<()> {
        vm.collect(Collection::Major)
    }
);
