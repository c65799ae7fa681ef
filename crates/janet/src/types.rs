//! Janet's types, as views of the heap's.
//!
//! A number is a float, `nil` is `#nil`, a string is a [`ByteString`], and tables and structs are
//! dictionaries. Any value of another language is abstract.

use tercet_vm::{
    Array, Buffer, ByteString, Closure, Dictionary, Error, Keyword, Kind, Result, Root, State,
    Symbol, Tuple, Value, View, Vm,
};

use crate::primitive::IntoJanet;

/// In the order of Janet's numbers for them, which is also the order in which they sort.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Type {
    Number,
    Nil,
    Boolean,
    Fiber,
    String,
    Symbol,
    Keyword,
    Array,
    Tuple,
    Table,
    Struct,
    Buffer,
    Function,
    CFunction,
    Abstract,
}

impl Type {
    pub const NAMES: [&str; 16] = [
        "number",
        "nil",
        "boolean",
        "fiber",
        "string",
        "symbol",
        "keyword",
        "array",
        "tuple",
        "table",
        "struct",
        "buffer",
        "function",
        "cfunction",
        "abstract",
        "pointer",
    ];

    pub fn of(vm: &Vm, value: Value) -> Type {
        let primitive = value.to().and_then(|closure| vm.as_primitive(closure));
        match primitive {
            Some(primitive) if !crate::operators::is_operator(primitive) => Type::CFunction,
            _ => Type::broadly_of(value),
        }
    }

    /// The same, but every procedure is a `Function`.
    #[inline]
    pub fn broadly_of(value: Value) -> Type {
        match value.kind() {
            Some(Kind::Flonum) => Type::Number,
            Some(Kind::Fiber) => Type::Fiber,
            Some(Kind::ByteString) => Type::String,
            Some(Kind::Symbol) => Type::Symbol,
            Some(Kind::Keyword) => Type::Keyword,
            Some(Kind::Array) => Type::Array,
            Some(Kind::Tuple) => Type::Tuple,
            Some(Kind::Dictionary) if value.is::<Struct>() => Type::Struct,
            Some(Kind::Dictionary) => Type::Table,
            Some(Kind::Buffer) => Type::Buffer,
            Some(_) => Type::Abstract,
            None if value.is::<Number>() => Type::Number,
            None if value == Value::NIL => Type::Nil,
            None if value.is_boolean() => Type::Boolean,
            None if value.is::<Closure>() => Type::Function,
            None => Type::Abstract,
        }
    }

    pub fn name(self) -> &'static str {
        Type::NAMES[self as usize]
    }
}

macro_rules! views {
    ($($(#[$doc:meta])* $view:ident($inner:ty), $name:literal, |$value:ident| $convert:expr;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Debug)]
        pub struct $view(pub $inner);

        impl View for $view {
            const NAME: &'static str = $name;

            #[inline(always)]
            fn of($value: Value) -> Option<$view> {
                $convert.map($view)
            }
        }
    )*};
}

views! {
    /// A fixnum that has strayed in from another language counts as one.
    Number(f64), "number", |value| value.as_float().or_else(|| Some(value.as_fixnum()? as f64));
    Int(i32), "32 bit signed integer", |value| {
        value.to().and_then(|Number(x)| Some(x as i32).filter(|&n| f64::from(n) == x))
    };
    Size(usize), "non-negative 32 bit signed integer", |value| {
        value.to().and_then(|Int(n)| usize::try_from(n).ok())
    };
    Table(Dictionary), "table", |value| value.to::<Dictionary>().filter(|it| !it.is_frozen());
    Struct(Dictionary), "struct", |value| value.to::<Dictionary>().filter(|it| it.is_frozen());
}

impl From<Table> for Value {
    fn from(table: Table) -> Value {
        table.0.into()
    }
}

impl From<Struct> for Value {
    fn from(it: Struct) -> Value {
        it.0.into()
    }
}

impl Table {
    /// A table of the keys and values that alternate in `items`.
    pub fn of_items(vm: &mut Vm, items: &[Value]) -> Result<Table> {
        let table = Dictionary::new(vm, items.len() / 2)?;
        items.as_chunks().0.iter().try_for_each(|&[key, value]| table.put(vm, key, value))?;
        Ok(Table(table))
    }

    /// Sets the entry for the keyword `name`.
    pub fn set(self, vm: &mut Vm, name: &str, value: impl IntoJanet) -> Result<()> {
        let (key, value) = (keyword(vm, name), value.into_janet(vm)?);
        Ok(self.0.put(vm, key, value)?)
    }
}

impl Struct {
    /// A struct of the keys and values that alternate in `items`. `prototype` is one too, or `nil`.
    #[inline]
    pub fn of_items(vm: &mut Vm, items: &[Value], prototype: Value) -> Result<Struct> {
        Ok(Struct(Dictionary::frozen(vm, items, prototype, crate::order::compare)?))
    }
}

pub fn keyword(vm: &mut Vm, name: &str) -> Value {
    Keyword::intern(vm, name).into()
}

/// The value for the keyword `name` in a table or a struct, or its prototypes, or else `nil`.
pub fn property(vm: &mut Vm, holder: Value, name: &str) -> Value {
    let key = keyword(vm, name);
    holder.to::<Dictionary>().and_then(|it| it.find(vm, key).ok()).unwrap_or(Value::NIL)
}

/// The text of a symbol or a keyword. Every language shares those, so they must be UTF-8.
pub fn as_name(bytes: &[u8]) -> Result<&str> {
    str::from_utf8(bytes).map_err(|_| Error::misc("symbols and keywords must be valid utf-8", &[]))
}

macro_rules! unions {
    ($($(#[$doc:meta])* $union:ident, $name:literal, $($variant:ident($type:ty)),+;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub enum $union {
            $($variant($type)),+
        }

        impl View for $union {
            const NAME: &'static str = $name;

            #[inline(always)]
            fn of(value: Value) -> Option<$union> {
                None$(.or_else(|| value.to().map($union::$variant)))+
            }
        }

        impl From<$union> for Value {
            fn from(union: $union) -> Value {
                match union {
                    $($union::$variant(it) => it.into()),+
                }
            }
        }
    )*};
}

unions! {
    Bytes, "string, symbol, keyword or buffer",
        String(ByteString), Buffer(Buffer), Symbol(Symbol), Keyword(Keyword);
    Indexed, "array or tuple", Array(Array), Tuple(Tuple);
}

impl Bytes {
    #[inline(always)]
    pub fn as_slice(&self) -> &[u8] {
        match self {
            Bytes::String(string) => string.as_slice(),
            Bytes::Buffer(buffer) => buffer.as_slice(),
            Bytes::Symbol(symbol) => symbol.as_str().as_bytes(),
            Bytes::Keyword(keyword) => keyword.as_str().as_bytes(),
        }
    }

    pub fn to_text(self) -> String {
        String::from_utf8_lossy(self.as_slice()).into_owned()
    }
}

impl Indexed {
    #[inline(always)]
    pub fn as_slice(&self) -> &[Value] {
        match self {
            Indexed::Array(array) => array.as_slice(),
            Indexed::Tuple(tuple) => tuple.as_slice(),
        }
    }
}

/// The keyword for each type, since `type` is called often.
struct TypeKeywords([Root; 16]);

impl State for TypeKeywords {
    fn new(vm: &mut Vm) -> TypeKeywords {
        TypeKeywords(Type::NAMES.map(|name| {
            let keyword = keyword(vm, name);
            vm.root(keyword)
        }))
    }
}

impl Type {
    pub fn keyword(self, vm: &mut Vm) -> Value {
        vm.borrow_state::<TypeKeywords>().0[self as usize].get()
    }
}
