//! Values as bytes, in Janet's format. An image is an environment in that form.

mod environments;
mod format;
mod frames;
mod graph;
mod read;
mod read_code;
mod write;
mod write_code;

use tercet_vm::{Buffer, ByteString, Dictionary, Keyword, Result, Symbol, Value, Vm};

use self::read::read;
use self::write::Writer;
use crate::primitive::Opt;
use crate::types::{Bytes, Number, Table, property};
use crate::{access, library};

/// The library's table called `name`, if the program has asked for it and so may have changed it.
fn if_loaded(vm: &mut Vm, name: &str) -> Option<Table> {
    library::variable(vm, name)?.0.value().to()
}

functions!(
    /// Appends the bytes of `x` to `buffer`, or to a new one, and returns that. A value that has a
    /// symbol in `reverse-lookup` is written as that name. With `no-cycles`, nothing is shared.
    #[name("marshal")]
    fn marshal(
        vm: &mut Vm,
        x: Value,
        reverse_lookup: Opt<Table>,
        buffer: Opt<Buffer>,
        no_cycles: Opt<Value>,
    ) -> Result<Buffer> {
        let mut writer =
            Writer::new(vm, reverse_lookup.0, !no_cycles.0.is_some_and(Value::is_true))?;
        writer.value(x)?;
        let bytes = writer.out;
        let buffer = buffer.0.map_or_else(|| Buffer::with_capacity(vm, bytes.len()), Ok)?;
        buffer.extend(vm, &bytes)?;
        Ok(buffer)
    }

    /// Returns the value that `marshal` wrote in `buffer`. `lookup` has the values of its names.
    #[name("unmarshal")]
    fn unmarshal(vm: &mut Vm, buffer: Bytes, lookup: Opt<Table>) -> Result {
        let (graph, root) = read(vm, buffer.as_slice(), &mut |vm, name| {
            let (table, symbol) = (lookup.0.map_or(Value::NIL, Value::from), vm.symbol(name));
            let found = access::item(vm, table, symbol)?.filter(|&it| it != Value::NIL);
            Ok(found.or_else(|| library::intrinsic(vm, name)).unwrap_or(Value::NIL))
        })?;
        graph.finish(vm, root)
    }

    /// Returns a table from each symbol that `env` binds to its value, for `unmarshal`. A
    /// variable's value is the array that holds it.
    #[name("env-lookup")]
    fn env_lookup(vm: &mut Vm, env: Table) -> Result<Table> {
        let lookup = Table::of_items(vm, &[])?;
        for table in env.0.lineage().collect::<Vec<Dictionary>>().into_iter().rev() {
            for (name, entry) in
                access::complete(vm, table)?.entries().filter(|it| it.0.is::<Symbol>())
            {
                let values = ["value", "ref"].map(|key| property(vm, entry, key));
                lookup.0.put(vm, name, values[usize::from(values[0] == Value::NIL)])?;
            }
        }
        Ok(lookup)
    }

    /// Returns the environment in `image`, which `make-image` made.
    #[name("load-image")]
    #[needs_frames]
    fn load_image(vm: &mut Vm, image: Bytes) -> Result {
        if let Some(lookup) = if_loaded(vm, "load-image-dict") {
            return unmarshal(vm, image, Opt(Some(lookup)));
        }
        // That table needs the whole library. Compiling just what the image names is much quicker.
        let bytes = image.as_slice().to_vec();
        loop {
            let mut missing = Vec::new();
            let (graph, root) = read(vm, &bytes, &mut |vm, name| {
                let value = library::variable(vm, name).map_or(Value::NIL, |it| it.0.value());
                missing.extend((value == Value::UNBOUND).then(|| name.to_owned()));
                Ok(value)
            })?;
            if missing.is_empty() {
                return graph.finish(vm, root);
            }
            missing.iter().try_for_each(|name| library::value(vm, name).map(drop))?;
        }
    }

    /// Whether an image holds `x` itself even if the library has it. Janet has no name for it.
    #[name("%is-literal?")]
    fn is_literal(_: &mut Vm, x: Value) -> bool {
        x.is::<Keyword>() || x.is::<ByteString>() || x.is::<Number>()
    }

    /// Returns `make-image-dict`, or as much of it as a program can have had values from.
    #[name("%image-names")]
    fn image_names(vm: &mut Vm) -> Result<Table> {
        if let Some(names) = if_loaded(vm, "make-image-dict") {
            return Ok(names);
        }
        let names = Table::of_items(vm, &[])?;
        library::loaded(vm, "root-env")?;
        for name in library::public_names() {
            if let Some((variable, _)) = library::variable(vm, name).filter(|it| it.0.is_bound())
                && !is_literal(vm, variable.value())?.is_true()
            {
                names.0.put(vm, variable.value(), variable.name())?;
            }
        }
        Ok(names)
    }

    /// Returns a table from each of the library's names to its value, but for the tables of those.
    #[name("%library-lookup")]
    #[needs_frames]
    fn library_lookup(vm: &mut Vm) -> Result<Table> {
        let names = || library::public_names().filter(|name| !name.ends_with("-image-dict"));
        names().try_for_each(|name| library::value(vm, name).map(drop))?;
        let lookup = Table::of_items(vm, &[])?;
        for name in names() {
            let (symbol, value) = (vm.symbol(name), library::loaded(vm, name)?);
            lookup.0.put(vm, symbol, value)?;
        }
        Ok(lookup)
    }
);
