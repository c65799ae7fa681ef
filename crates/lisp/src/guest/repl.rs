//! What the REPL needs of Lisp. The REPL itself is Scheme's.

use tercet_bytecode::Position;
use tercet_library::languages::{self, INPUT_NAME};
use tercet_vm::{Host, HostData, Result, Root, Value, primitives};

use crate::compile::{self, Origin};
use crate::read;

/// Where a form that was typed starts, and where its lists are.
struct Places(Position, Vec<(Root, Position)>);

impl HostData for Places {
    const NAME: &'static str = "places";
}

primitives!(
    /// Reads from `stream`, which is over `port`. Returns a cons of a form and its places, or the
    /// host's end-of-file object.
    #[name("%read-with-places")]
    #[needs_frames]
    fn read_with_places(vm: &mut Vm, stream: Value, port: Value) -> Result {
        let Some(datum) = read::typed(vm, stream, port)? else { return Ok(Value::EOF) };
        let places = Host::new(vm, Places(datum.start, datum.places), &[]);
        Ok(vm.cons(datum.form.get(), places))
    }

    /// Compiles a top-level form that has parts at `places`, which may be NIL.
    #[name("%compile-with-places")]
    #[needs_frames]
    fn compile_with_places(vm: &mut Vm, form: Value, places: Value) -> Result {
        let origin = match places.to::<Host<Places>>() {
            Some(places) => Origin::text(INPUT_NAME, places.0, places.1.clone()),
            None => Origin::made(),
        };
        let (form, origin) = (vm.root(form), origin.for_debugging(languages::is_debugging(vm)));
        compile::toplevel(vm, form, &origin)
    }
);
