//! Functions written in Rust, with Janet's conventions for arguments and results.

use tercet_vm::{
    Arguments, Array, Buffer, ByteString, Closure, Dictionary, Error, Fiber, FromValue, Host,
    Int64, Keyword, Parameter, Result, Symbol, Takes, Tuple, Value, Vm,
};

use crate::types::{Bytes, Indexed, Struct, Table};

/// Declares functions as `primitives!` does, but converts their results with [`IntoJanet`].
///
/// Take numbers as `Number`, `Int` or `Size`, and optional arguments as [`Opt`]. A name that starts
/// with `%` is private.
macro_rules! functions {
    ($(
        $(#[doc = $doc:literal])+
        #[name($($name:literal),+)]
        $(#[needs($($capability:ident),+)])?
        $(#[needs_frames$($flag:lifetime)?])?
        $vis:vis fn $function:ident($vm:tt: &mut Vm $(, $parameter:ident: $type:ty)* $(,)?)
        $(-> $returned:ty)? $body:block
    )*) => {
        tercet_vm::primitives!($(
            $(#[doc = $doc])+
            #[name($($name),+)]
            $(#[needs($($capability),+)])?
            $(#[needs_frames$($flag)?])?
            $vis fn $function(vm: &mut Vm $(, $parameter: $type)*) -> tercet_vm::Result {
                #[inline(always)]
                fn body($vm: &mut tercet_vm::Vm $(, $parameter: $type)*) $(-> $returned)? $body
                $crate::primitive::IntoJanet::into_janet(body(vm $(, $parameter)*), vm)
            }
        )*);
    };
}

/// An argument that may be left out, or be `nil`.
#[derive(Clone, Copy)]
pub struct Opt<T>(pub Option<T>);

impl<T: FromValue> Parameter<'_, Opt<Value>> for Opt<T> {
    const TAKES: Takes = Takes::Optional;

    #[inline(always)]
    fn take(arguments: Arguments, index: usize) -> Result<Opt<T>> {
        let given: Option<Value> = Parameter::take(arguments, index)?;
        let given = given.filter(|&value| value != Value::NIL);
        given.map(|value| T::from_value(value, index + 1)).transpose().map(Opt)
    }
}

/// What a function may return. `()` and `None` are `nil`, and bytes and text are strings.
pub trait IntoJanet {
    fn into_janet(self, vm: &mut Vm) -> Result;
}

macro_rules! conversions {
    ($($($type:ty),+ => |$it:pat_param, $vm:pat_param| $convert:expr;)*) => {$($(
        impl IntoJanet for $type {
            #[inline(always)]
            fn into_janet(self, $vm: &mut Vm) -> Result {
                let $it = self;
                Ok($convert.into())
            }
        }
    )+)*};
}

conversions! {
    Value, bool, Symbol, Keyword, Closure, Fiber, Int64 => |it, _| it;
    ByteString, Buffer, Bytes, Array, Tuple, Indexed, Dictionary, Table, Struct => |it, _| it;
    () => |(), _| Value::NIL;
    f64 => |x, vm| vm.float(x);
    u8, i32, u32 => |n, vm| vm.float(n.into());
    usize => |n, vm| vm.float(n as f64);
    &[u8] => |bytes, vm| ByteString::new(vm, bytes)?;
    Vec<u8> => |bytes, vm| ByteString::new(vm, &bytes)?;
    &str, String => |text, vm| ByteString::new(vm, text.as_bytes())?;
}

impl<T> IntoJanet for Host<T> {
    fn into_janet(self, _: &mut Vm) -> Result {
        Ok(self.into())
    }
}

impl<T: IntoJanet> IntoJanet for Option<T> {
    #[inline(always)]
    fn into_janet(self, vm: &mut Vm) -> Result {
        self.map_or(Ok(Value::NIL), |it| it.into_janet(vm))
    }
}

impl<T: IntoJanet, E: Into<Error>> IntoJanet for Result<T, E> {
    #[inline(always)]
    fn into_janet(self, vm: &mut Vm) -> Result {
        self.map_err(Into::into)?.into_janet(vm)
    }
}
