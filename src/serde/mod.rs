//! Conversions of any type that serde knows.

mod de;
mod fault;
mod ser;
mod shape;

use std::any::type_name;
use std::ops::{Deref, DerefMut};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::{Context, FromLisp, IntoLisp, Result, Value};

/// Converts a `T` through its `Serialize` or `Deserialize`. It needs the `serde` feature.
///
/// ```
/// use serde::{Deserialize, Serialize};
/// use tercet::Serde;
///
/// #[derive(Serialize, Deserialize)]
/// struct Server {
///     host_name: String,
///     port: u16,
/// }
///
/// let mut runtime = tercet::Runtime::new()?;
/// let Serde::<Server>(server) = runtime.eval(r#"'((host-name . "alpha") (port . 80))"#)?;
/// runtime.set("server", Serde(&server))?;
/// assert_eq!(runtime.eval::<u16>("(assq-ref server 'port)")?, 80);
///
/// let wrong = runtime.eval::<Serde<Vec<Server>>>("(list server '(#:port eighty))");
/// assert_eq!(wrong.err().unwrap().message(), "[1].port: Expected u16, got eighty");
/// # Ok::<(), tercet::Error>(())
/// ```
///
/// | Rust | To Lisp | From Lisp, also |
/// |---|---|---|
/// | A struct or a map | `((port . 80))`, with symbols for fields and string keys | `((port 80))`, `(#:port 80)`, a hash table or a record |
/// | A sequence or a tuple | A list | A vector, a bytevector or a dotted pair |
/// | A unit variant | `Stop` | `"Stop"`, `#:Stop` or `(Stop)` |
/// | Another variant | `(Wait . 5)`, `(Move 1 2)`, `(Size (w . 1))` | `(Wait 5)`, a map with one entry, or a record whose type has that name |
/// | A string | A string | A symbol or a keyword |
/// | `None` | `#f`, but `#nil` for an `Option<bool>` | `#nil`, or the unspecified value |
/// | `()` | The unspecified value | `()` or `#f` |
///
/// The name of a field or a variant may differ in case, hyphens and underscores, so `read-only`
/// matches `read_only` and `ReadOnly`. The first entry for a key is the one that counts.
///
/// # Data of no known type
///
/// For `serde_json::Value`, `flatten`, and tagged or untagged enums, serde asks what the data is
/// without saying what it wants. Then names must match exactly, `#f` is `false` and not `None`, and
/// `()` is an empty sequence. A list of pairs is a map if its keys are symbols, or if a pair is
/// dotted, and a vector is never one. So write the variant `(Move 1 2)` as `((Move 1 2))`, and a
/// sequence of variants as a vector. A `None` or such variants in these places do not make a round
/// trip.
///
/// # Errors
///
/// An error starts with the path to the culprit. Data that is circular, nests over 256 deep, or
/// shares so much that its copy would be several times the size of the heap, is refused.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
pub struct Serde<T>(pub T);

impl<T: Serialize> IntoLisp for Serde<T> {
    fn into_lisp(self, cx: &mut Context) -> Result<Value> {
        ser::convert(cx, &self.0).map_err(fault::Fault::into_error)
    }
}

impl<T: DeserializeOwned> FromLisp for Serde<T> {
    const IS_PLAIN: bool = true;

    fn from_lisp(value: Value, cx: &mut Context) -> Result<Serde<T>> {
        // `T` cannot reach the runtime, so nothing collects while it reads raw values.
        let result = cx.enter(|cx| de::convert(cx.raw(&value)?, cx));
        result.map(Serde).map_err(fault::Fault::into_error)
    }
}

impl<T> Deref for Serde<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Serde<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

/// Whether `#f` cannot stand for a `T`'s `None`. The types that serde passes need not be `'static`,
/// so they have only their names to be known by.
fn is_optional_bool<T: ?Sized>() -> bool {
    type_name::<T>().trim_start_matches('&') == type_name::<Option<bool>>()
}
