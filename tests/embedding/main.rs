//! The embedding API.

mod calls;
mod conversions;
mod errors;
mod hosts;
#[cfg(feature = "janet")]
mod janet;
mod limits;
#[cfg(feature = "lisp")]
mod lisp;
mod objects;
mod sandbox;
#[cfg(feature = "serde")]
mod serde;
mod tasks;

use tercet::{Error, ErrorKind, Runtime};

/// Runs a test in a plain runtime, and in one that collects all the time.
fn in_each_runtime(test: impl Fn(&mut Runtime) -> tercet::Result<()>) {
    for builder in [Runtime::builder(), Runtime::builder().stress(40)] {
        test(&mut builder.build().unwrap()).unwrap();
    }
}

/// The error of a script that must fail in this way, and leave the runtime usable.
#[track_caller]
fn failure(runtime: &mut Runtime, source: &str, kind: ErrorKind) -> Error {
    let error = runtime.exec(source).unwrap_err();
    assert_eq!(error.kind(), kind, "{source}: {error:#}");
    assert_eq!(runtime.eval::<i64>("(+ 1 2)").unwrap(), 3);
    error
}
