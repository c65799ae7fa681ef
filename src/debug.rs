//! `Debug` for the types that have nothing to show, so that a host's own types can derive it.

use std::fmt::{Debug, Formatter, Result};

use crate::{Builder, Context, Pending, Reply, Runtime, Source, Task, Tracer, Value};

macro_rules! opaque {
    ($($type:ident $(<$lifetime:lifetime>)?),*) => {$(
        impl Debug for $type $(<$lifetime>)? {
            fn fmt(&self, f: &mut Formatter) -> Result {
                f.debug_struct(stringify!($type)).finish_non_exhaustive()
            }
        }
    )*};
}

opaque!(Builder, Context<'_>, Pending, Reply, Runtime, Source<'_>, Task, Tracer<'_>, Value);
