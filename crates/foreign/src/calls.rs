//! Procedures that call C functions, and C functions that call procedures.

use std::ffi::c_void;
use std::sync::Arc;

use libffi::low::{self, ffi_cif, ffi_closure};
use libffi::middle::Cif;
use smallvec::{SmallVec, smallvec};
use tercet_vm::{
    Closure, Error, FromValue, Host, HostData, Pointer, Result, Value, Vm, WeakRoot, primitives,
};

use crate::pointers::address_in;
use crate::types::CType;

struct Signature {
    result: CType,
    parameters: Vec<CType>,
    cif: Cif,
}

// SAFETY: libffi only reads a prepared interface.
unsafe impl Send for Signature {}
// SAFETY: as above.
unsafe impl Sync for Signature {}

impl Signature {
    fn parse(result: Value, parameters: Value) -> Result<Signature> {
        let count =
            parameters.list_length().ok_or_else(|| Error::wrong_type(3, "list", parameters))?;
        let parameter = |kind| match CType::parse(kind, 3)? {
            CType::Void => Err(Error::wrong_type(3, "C type with values", kind)),
            other => Ok(other),
        };
        let parameters: Vec<CType> =
            parameters.items().take(count).map(parameter).collect::<Result<_>>()?;
        let result = CType::parse(result, 1)?;
        let cif = Cif::new(parameters.iter().map(CType::for_libffi), result.for_libffi());
        Ok(Signature { result, parameters, cif })
    }
}

/// What the `foreign-call` trampoline closes over. Its field is the function's pointer.
struct Function {
    signature: Arc<Signature>,
    returns_errno: bool,
}

impl HostData for Function {
    const NAME: &'static str = "foreign function";
}

/// Room for any scalar, aligned for any type.
type Cell = u128;

fn cells_for(kind: &CType) -> usize {
    kind.size().div_ceil(size_of::<Cell>()).max(1)
}

fn bytes_of(cells: &mut [Cell]) -> &mut [u8] {
    // SAFETY: any bytes make an integer.
    unsafe { std::slice::from_raw_parts_mut(cells.as_mut_ptr().cast(), size_of_val(cells)) }
}

/// What a C function that calls a procedure needs, for as long as its pointer lives.
struct Callback {
    signature: Signature,
    /// The [`Trampoline`] that owns this, whose field is the procedure.
    owner: WeakRoot,
}

struct Trampoline {
    closure: *mut ffi_closure,
    _callback: Box<Callback>,
}

// SAFETY: the closure is only ever freed.
unsafe impl Send for Trampoline {}
// SAFETY: as above.
unsafe impl Sync for Trampoline {}

impl HostData for Trampoline {
    const NAME: &'static str = "callback";
}

impl Drop for Trampoline {
    fn drop(&mut self) {
        // SAFETY: `closure_alloc` made it.
        unsafe { low::closure_free(self.closure) };
    }
}

unsafe extern "C" fn call_back(
    _: &ffi_cif,
    result: &mut c_void,
    arguments: *const *const c_void,
    callback: &Callback,
) {
    let Signature { result: kind, parameters, .. } = &callback.signature;
    // libffi takes a whole word for a narrow integer.
    let size = if let CType::Integer { .. } = kind { size_of::<u64>() } else { kind.size() };
    // SAFETY: libffi gives room for the result, and the address of each argument.
    let (result, arguments) = unsafe {
        (
            std::slice::from_raw_parts_mut(std::ptr::from_mut(result).cast(), size),
            std::slice::from_raw_parts(arguments, parameters.len()),
        )
    };
    result.fill(0);
    let has_run = Vm::return_from_c(|vm| {
        let read = |(kind, &at): (&CType, &*const c_void)| {
            // SAFETY: as above.
            kind.read(vm, unsafe { std::slice::from_raw_parts(at.cast(), kind.size()) })
        };
        let arguments: Vec<Value> =
            parameters.iter().zip(arguments).map(read).collect::<Result<_>>()?;
        // The call may drop the last pointer to this very callback.
        let keeper = vm.root(callback.owner.get());
        let procedure = Host::<Trampoline>::from_value(keeper.get(), 1)?.field(0);
        kind.write(vm.call(procedure, &arguments)?, 1, result)
    });
    if !has_run {
        eprintln!("warning: C called a Lisp procedure from outside a foreign call, and got zero");
    }
}

primitives!(
    /// Calls the C function that `function` describes.
    #[name("%foreign-call")]
    #[needs(Ffi)]
    #[needs_frames]
    fn foreign_call(vm: &mut Vm, function: Host<Function>, arguments: &[Value]) -> Result {
        let (signature, returns_errno) = (function.signature.clone(), function.returns_errno);
        let (expected, given) = (signature.parameters.len(), arguments.len());
        if given != expected {
            let message = format!(
                "Wrong number of arguments to a C function: expected {expected}, got {given}"
            );
            return Err(Error::new("wrong-number-of-args", message, &[]));
        }
        let kinds = signature.parameters.iter().chain([&signature.result]);
        let mut cells: SmallVec<[Cell; 8]> = smallvec![0; kinds.map(cells_for).sum()];
        let (mut places, mut result) = (SmallVec::<[_; 8]>::new(), &mut cells[..]);
        for ((kind, &value), position) in signature.parameters.iter().zip(arguments).zip(1..) {
            let own = result.split_off_mut(..cells_for(kind)).unwrap_or_default();
            kind.write(value, position, bytes_of(own))?;
            places.push(own.as_mut_ptr().cast::<c_void>());
        }
        let address = address_in(Pointer::from_value(function.field(0), 1)?)?;
        // Memory that only a pointer keeps alive must last until the call ends.
        let keeps = |value: &Value| value.to::<Pointer>().is_some_and(|it| it.kept().is_true());
        let keepers = arguments.iter().copied().chain([function.field(0)]).filter(keeps);
        let kept = keepers.fold(Value::NULL, |rest, pointer| vm.cons(pointer, rest));
        let _kept = kept.is_pointer().then(|| vm.root(kept));
        let error_number = vm.call_into_c(|| {
            errno::set_errno(errno::Errno(0));
            // SAFETY: the program says that the function has this signature.
            unsafe {
                let code = std::mem::transmute::<*mut u8, unsafe extern "C" fn()>(address);
                libffi::raw::ffi_call(
                    signature.cif.as_raw_ptr(),
                    Some(code),
                    result.as_mut_ptr().cast(),
                    places.as_mut_ptr(),
                );
            }
            errno::errno().0
        })?;
        let value = signature.result.read(vm, bytes_of(result))?;
        Ok(if returns_errno {
            vm.values(&[value, Value::fixnum(error_number.into())])
        } else {
            value
        })
    }

    /// Returns a procedure that calls the C function at `pointer`.
    #[name("%pointer->procedure")]
    #[needs(Ffi)]
    fn foreign_procedure(
        vm: &mut Vm,
        result: Value,
        pointer: Pointer,
        parameters: Value,
        returns_errno: bool,
    ) -> Result {
        let signature = Arc::new(Signature::parse(result, parameters)?);
        let function = Host::new(vm, Function { signature, returns_errno }, &[pointer.into()]);
        Ok(vm.make_foreign(&PRIMITIVES[0], function.into()))
    }

    /// Returns a pointer to a C function that calls `procedure`, for as long as the pointer lives.
    #[name("%procedure->pointer")]
    #[needs(Ffi)]
    fn foreign_callback(
        vm: &mut Vm,
        result: Value,
        procedure: Closure,
        parameters: Value,
    ) -> Result<Pointer> {
        let (signature, keeper) = (Signature::parse(result, parameters)?, WeakRoot::default());
        let callback = Box::new(Callback { signature, owner: keeper.clone() });
        let refusal = || Error::misc("The system refuses memory for a callback", &[]);
        let (closure, code) =
            Some(low::closure_alloc()).filter(|made| !made.0.is_null()).ok_or_else(refusal)?;
        // SAFETY: the trampoline owns the callback, and so the interface, for as long as the
        // closure.
        let outcome = unsafe {
            low::prep_closure(
                closure,
                callback.signature.cif.as_raw_ptr(),
                call_back,
                &raw const *callback,
                code,
            )
        };
        let trampoline =
            Host::new(vm, Trampoline { closure, _callback: callback }, &[procedure.into()]);
        outcome.map_err(|_| refusal())?;
        keeper.follow(vm, trampoline.into());
        Ok(Pointer::new(vm, code.as_ptr() as u64, trampoline.into()))
    }
);
