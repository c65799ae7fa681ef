//! Pointers, and the memory that they lead to.

use std::ffi::{CStr, c_void};

use tercet_vm::{
    Bytevector, Error, FromValue, Host, HostData, ListBuilder, Pointer, Result, Root, State, Value,
    Vm, primitives,
};

use crate::types::{CType, placed};

/// There is one null pointer, so that `eq?` can test for it.
struct Null(Root);

impl State for Null {
    fn new(vm: &mut Vm) -> Null {
        let null = Pointer::new(vm, 0, Value::FALSE);
        Null(vm.root(null))
    }
}

/// Calls a C function on an address when the pointer that keeps it has been collected.
struct Finalizer {
    function: unsafe extern "C" fn(*mut c_void),
    address: u64,
}

impl HostData for Finalizer {
    const NAME: &'static str = "finalizer";
}

impl Drop for Finalizer {
    fn drop(&mut self) {
        // SAFETY: the program says that this function takes this address.
        unsafe { (self.function)(self.address as *mut c_void) };
    }
}

pub fn pointer_at(vm: &mut Vm, address: u64) -> Value {
    if address == 0 {
        vm.state::<Null>().0.get()
    } else {
        Pointer::new(vm, address, Value::FALSE).into()
    }
}

pub fn address_in(pointer: Pointer) -> Result<*mut u8> {
    let null = || Error::new("null-pointer-error", "null pointer dereference", &[]);
    Some(pointer.get() as *mut u8).filter(|address| !address.is_null()).ok_or_else(null)
}

pub fn pointer_to_copy(vm: &mut Vm, bytes: &[u8]) -> Result<Pointer> {
    let copy = Bytevector::pinned(vm, bytes)?;
    Ok(Pointer::new(vm, copy.as_slice().as_ptr() as u64, copy.into()))
}

/// As [`CType::write`], but a struct is given as a list.
fn write_nested(kind: &CType, value: Value, out: &mut [u8]) -> Result<()> {
    let CType::Struct(fields) = kind else { return kind.write(value, 2, &mut out[..kind.size()]) };
    if value.list_length() != Some(fields.len()) {
        return Err(Error::wrong_type(2, "list with a value for each field", value));
    }
    let mut parts = placed(fields).zip(value.items());
    parts.try_for_each(|((field, at), value)| write_nested(field, value, &mut out[at..]))
}

/// As [`CType::read`], but a struct comes as a list.
fn read_nested(vm: &mut Vm, kind: &CType, bytes: &[u8]) -> Result {
    let CType::Struct(fields) = kind else { return kind.read(vm, bytes) };
    let mut values = ListBuilder::default();
    for (field, at) in placed(fields) {
        let value = read_nested(vm, field, &bytes[at..])?;
        values.push(vm, value);
    }
    Ok(values.finish(Value::NULL))
}

primitives!(
    /// Returns a pointer to `address`. The C function `finalizer` gets it once it is collected.
    #[name("%make-pointer")]
    #[needs(Ffi)]
    fn make_pointer(vm: &mut Vm, address: u64, finalizer: Option<Pointer>) -> Result {
        let Some(finalizer) = finalizer else { return Ok(pointer_at(vm, address)) };
        let pointer = Pointer::new(vm, address, Value::FALSE);
        set_finalizer(vm, pointer, finalizer).map(|()| pointer.into())
    }

    /// Returns a pointer to `address` that keeps `object` alive.
    #[name("%make-keeping-pointer")]
    #[needs(Ffi)]
    fn make_keeping_pointer(vm: &mut Vm, address: u64, object: Value) -> Pointer {
        Pointer::new(vm, address, object)
    }

    /// Has the C function `finalizer` called on `pointer` once that has been collected.
    #[name("%set-pointer-finalizer!")]
    #[needs(Ffi)]
    fn set_finalizer(vm: &mut Vm, pointer: Pointer, finalizer: Pointer) -> Result<()> {
        // SAFETY: the program says that it is such a function.
        let function = unsafe {
            std::mem::transmute::<*mut u8, unsafe extern "C" fn(*mut c_void)>(address_in(
                finalizer,
            )?)
        };
        let kept = pointer.kept();
        let host = Host::new(vm, Finalizer { function, address: pointer.get() }, &[kept]);
        pointer.keep(vm, host.into());
        Ok(())
    }

    /// Returns the address in `pointer`.
    #[name("%pointer-address")]
    #[needs(Ffi)]
    fn pointer_address(vm: &mut Vm, pointer: Pointer) -> Value {
        vm.integer(pointer.get())
    }

    /// Returns the pointer that is stored where `pointer` points.
    #[name("%dereference-pointer")]
    #[needs(Ffi)]
    fn dereference(vm: &mut Vm, pointer: Pointer) -> Result {
        // SAFETY: the program says that a pointer is there.
        Ok(pointer_at(vm, unsafe { address_in(pointer)?.cast::<u64>().read_unaligned() }))
    }

    /// Returns a pointer to the byte of `bytes` at `offset`. The bytevector never moves again.
    #[name("%bytevector->pointer")]
    #[needs(Ffi)]
    #[needs_frames]
    fn bytevector_pointer(
        vm: &mut Vm,
        bytes: Bytevector,
        offset: Option<usize>,
    ) -> Result<Pointer> {
        let offset = offset.unwrap_or(0);
        if offset > bytes.length() {
            return Err(Error::out_of_range(2, offset));
        }
        let bytes = vm.pin(bytes)?;
        Ok(Pointer::new(vm, bytes.as_slice()[offset..].as_ptr() as u64, bytes.into()))
    }

    /// Returns a bytevector that is the `length` bytes from `offset` past `pointer`, with elements
    /// of the same type as those of `model`.
    #[name("%pointer->bytevector")]
    #[needs(Ffi)]
    fn pointer_bytevector(
        vm: &mut Vm,
        pointer: Pointer,
        length: usize,
        offset: usize,
        model: Bytevector,
    ) -> Result<Bytevector> {
        let address = address_in(pointer)?.wrapping_add(offset);
        // SAFETY: the program says that so much memory is there.
        let bytes = unsafe { Bytevector::over(vm, address, length, pointer.into()) };
        bytes
            .inspect(|bytes| bytes.set_element_code(model.element_code()))
            .ok_or_else(|| Error::out_of_range(1, pointer))
    }

    /// Returns a pointer to a copy of `bytes`, after which come enough zeros to end any string.
    #[name("%terminated-copy")]
    #[needs(Ffi)]
    fn terminated_copy(vm: &mut Vm, bytes: Bytevector) -> Result<Pointer> {
        pointer_to_copy(vm, &[bytes.as_slice(), &[0; 4]].concat())
    }

    /// Returns how many bytes from `pointer` on come before a zero.
    #[name("%c-string-length")]
    #[needs(Ffi)]
    fn c_string_length(_: &mut Vm, pointer: Pointer) -> Result<usize> {
        // SAFETY: the program says that a C string is there.
        Ok(unsafe { CStr::from_ptr(address_in(pointer)?.cast()) }.count_bytes())
    }

    /// Returns how many bytes the C type `kind` takes.
    #[name("%sizeof")]
    #[needs(Ffi)]
    fn size_of_type(_: &mut Vm, kind: Value) -> Result<usize> {
        Ok(CType::parse(kind, 1)?.size())
    }

    /// Returns the alignment of the C type `kind`.
    #[name("%alignof")]
    #[needs(Ffi)]
    fn alignment_of_type(_: &mut Vm, kind: Value) -> Result<usize> {
        Ok(CType::parse(kind, 1)?.alignment())
    }

    /// Returns a pointer to a new C struct with the fields `types`, which hold the list `values`.
    #[name("%make-c-struct")]
    #[needs(Ffi)]
    fn make_c_struct(vm: &mut Vm, types: Value, values: Value) -> Result<Pointer> {
        let kind = CType::parse(types, 1)?;
        let mut bytes = vec![0; kind.size()];
        write_nested(&kind, values, &mut bytes)?;
        let pointer = pointer_to_copy(vm, &bytes)?;
        // Its fields may point to memory that only those values keep alive.
        let kept = vm.cons(pointer.kept(), values);
        pointer.keep(vm, kept);
        Ok(pointer)
    }

    /// Returns the list of the fields, of the given `types`, in the C struct at `pointer`.
    #[name("%parse-c-struct")]
    #[needs(Ffi)]
    fn parse_c_struct(vm: &mut Vm, pointer: Value, types: Value) -> Result {
        let (address, kind) =
            (address_in(Pointer::from_value(pointer, 1)?)?, CType::parse(types, 2)?);
        // SAFETY: the program says that such a struct is there.
        read_nested(vm, &kind, unsafe { std::slice::from_raw_parts(address, kind.size()) })
    }
);
