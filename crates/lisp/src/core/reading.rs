//! The library's ways into the reader.
//!
//! Each takes a stream, its cursor or NIL, and the context of the reader macro that is running or
//! NIL. Each returns a list of the object that was read, which is empty if there was none.

use tercet_vm::{Result, Value, Vm, primitives};

use crate::read::Reader;
use crate::values::list;

fn read_with(
    vm: &mut Vm,
    [stream, cursor, context]: [Value; 3],
    action: impl FnOnce(&mut Reader) -> Result<Option<Value>>,
) -> Result {
    let object = Reader::of_stream(vm, stream, cursor, context).run(|reader| action(reader))?;
    Ok(list(vm, object.as_slice()))
}

primitives!(
    /// Reads an object, unless the input ends first.
    #[name("%read-object")]
    #[needs_frames]
    fn read_object(vm: &mut Vm, stream: Value, cursor: Value, context: Value) -> Result {
        read_with(vm, [stream, cursor, context], |reader| reader.object_or_end())
    }

    /// Reads a list of the objects before `closer`.
    #[name("%read-until")]
    #[needs_frames]
    fn read_until(
        vm: &mut Vm,
        stream: Value,
        cursor: Value,
        context: Value,
        closer: char,
    ) -> Result {
        read_with(vm, [stream, cursor, context], |it| it.list_until(closer, false).map(Some))
    }

    /// Reads what follows `char` as the standard macro character `like` does.
    #[name("%read-standard-macro")]
    #[needs_frames]
    fn read_standard_macro(
        vm: &mut Vm,
        stream: Value,
        cursor: Value,
        context: Value,
        like: char,
        char: char,
    ) -> Result {
        read_with(vm, [stream, cursor, context], |reader| reader.standard_macro(like, char))
    }

    /// Reads what follows `#`, a number `argument` or NIL, and `char` in standard syntax.
    #[name("%read-standard-sharp")]
    #[needs_frames]
    fn read_standard_sharp(
        vm: &mut Vm,
        stream: Value,
        cursor: Value,
        context: Value,
        char: char,
        argument: Value,
    ) -> Result {
        read_with(vm, [stream, cursor, context], |it| it.standard_sharp(char, argument.to()))
    }
);
