//! What a program can find out and change about a port.

use tercet_vm::{Error, FromValue, Host, Result, Str, Symbol, Value, Vm, primitives};

use super::access::{with_port, with_raw_input};
use super::encoding::{Codec, DECLARATION_BYTES, Strategy, declared_encoding};
use super::standard::{default_strategy, set_default_strategy};
use super::stream::{BLOCK, Buffering};
use super::{Direction, FILE_NAME, PROPERTIES, Port, Stream};

const LARGEST_BLOCK: usize = 1 << 20;

/// The codec that argument `position` names. `#f` means Latin-1.
pub(super) fn codec_named(name: Value, position: usize) -> Result<Codec> {
    if name.is_false() {
        return Ok(Codec::LATIN_1);
    }
    Codec::named(&Str::from_value(name, position)?.to_string())
        .ok_or_else(|| Error::misc("invalid or unknown character encoding ~S", &[name]))
}

fn inspect<R>(vm: &mut Vm, port: Value, action: impl FnOnce(&mut Stream) -> R) -> Result<R> {
    with_port(vm, port, |_, stream| Ok(action(stream)))
}

primitives!(
    /// Returns the line that `port` has reached, counted from 0.
    #[name("port-line")]
    fn port_line(vm: &mut Vm, port: Value) -> Result<usize> {
        inspect(vm, port, |stream| stream.position().line)
    }

    /// Returns the column that `port` has reached, counted from 0, with tab stops 8 apart.
    #[name("port-column")]
    fn port_column(vm: &mut Vm, port: Value) -> Result<usize> {
        inspect(vm, port, |stream| stream.position().column)
    }

    /// Sets what `port-line` counts on from.
    #[name("set-port-line!")]
    fn set_port_line(vm: &mut Vm, port: Value, line: usize) -> Result<()> {
        inspect(vm, port, |stream| stream.position().line = line)
    }

    /// Sets what `port-column` counts on from.
    #[name("set-port-column!")]
    fn set_port_column(vm: &mut Vm, port: Value, column: usize) -> Result<()> {
        inspect(vm, port, |stream| {
            let position = stream.position();
            (position.column, position.characters) = (column, column);
        })
    }

    /// Returns the name of the file that `port` was opened on, or `#f`.
    #[name("port-filename")]
    fn port_filename(_: &mut Vm, port: Host<Port>) -> Value {
        port.field(FILE_NAME)
    }

    /// Sets what `port-filename` returns, and what errors call the port.
    #[name("set-port-filename!")]
    fn set_port_filename(vm: &mut Vm, port: Host<Port>, name: Value) {
        port.set_field(vm, FILE_NAME, name);
    }

    /// Returns the association list that `port` carries.
    #[name("%port-properties")]
    fn port_properties(_: &mut Vm, port: Host<Port>) -> Value {
        port.field(PROPERTIES)
    }

    /// Sets the association list that `port` carries.
    #[name("%set-port-properties!")]
    fn set_port_properties(vm: &mut Vm, port: Host<Port>, properties: Value) {
        port.set_field(vm, PROPERTIES, properties);
    }

    /// Returns a mode for `open-file` that would give a port like `port`.
    #[name("port-mode")]
    fn port_mode(vm: &mut Vm, port: Host<Port>) -> Result {
        let access = match port.direction {
            Direction::Input => "r",
            Direction::Output => "w",
            Direction::Both => "r+",
        };
        let is_unbuffered =
            inspect(vm, port.into(), |stream| stream.buffering())? == Buffering::None;
        vm.string(&[access, if is_unbuffered { "0" } else { "" }].concat())
    }

    /// Sets the buffering of `port` to `none`, `line`, or `block` with `size` bytes.
    #[name("setvbuf")]
    fn set_buffering(vm: &mut Vm, port: Value, mode: Value, size: Option<usize>) -> Result<()> {
        let buffering = match (mode.to::<Symbol>().as_ref().map(|mode| mode.as_str()), size) {
            (Some("none"), _) => Buffering::None,
            (Some("line"), _) => Buffering::Line,
            (Some("block"), None | Some(0)) => Buffering::Block(BLOCK),
            (Some("block"), Some(size)) => Buffering::Block(size.min(LARGEST_BLOCK)),
            _ => return Err(Error::out_of_range(2, mode)),
        };
        with_port(vm, port, |_, stream| stream.flush().map(|()| stream.set_buffering(buffering)))
    }

    /// Returns how `port` is buffered: `none`, `line` or `block`.
    #[name("%port-buffering")]
    fn port_buffering(vm: &mut Vm, port: Value) -> Result {
        let name = match inspect(vm, port, |stream| stream.buffering())? {
            Buffering::None => "none",
            Buffering::Line => "line",
            Buffering::Block(_) => "block",
        };
        Ok(vm.symbol(name))
    }

    /// Returns the name of the encoding of `port`.
    #[name("port-encoding")]
    fn port_encoding(vm: &mut Vm, port: Value) -> Result {
        with_port(vm, port, |vm, stream| Ok(vm.string(&stream.codec().name)?))
    }

    /// Has `port` carry characters in the encoding called `name` from here on.
    #[name("set-port-encoding!")]
    fn set_port_encoding(vm: &mut Vm, port: Value, name: Value) -> Result<()> {
        let codec = codec_named(name, 2)?;
        inspect(vm, port, |stream| stream.set_codec(codec))
    }

    /// Returns the encoding that a comment at the start of `port` declares, or `#f`.
    #[name("file-encoding")]
    fn file_encoding(vm: &mut Vm, port: Value) -> Result {
        let name = with_raw_input(vm, Some(port), 1, |_, stream| {
            stream.gather(DECLARATION_BYTES)?;
            Ok(declared_encoding(stream.buffered()))
        })?;
        name.map_or(Ok(Value::FALSE), |name| vm.string(&name))
    }

    /// Returns what `port`, or for `#f` a new one, does about text that its encoding cannot carry.
    #[name("port-conversion-strategy")]
    fn port_conversion_strategy(vm: &mut Vm, port: Value) -> Result {
        let strategy = match port.is_true() {
            true => inspect(vm, port, |stream| stream.strategy)?,
            false => default_strategy(vm),
        };
        Ok(vm.symbol(strategy.name()))
    }

    /// Sets what `port-conversion-strategy` returns: `error`, `substitute` or `escape`.
    #[name("set-port-conversion-strategy!")]
    fn set_port_conversion_strategy(vm: &mut Vm, port: Value, name: Symbol) -> Result<()> {
        let unknown = || Error::misc("unknown conversion strategy ~S", &[name.into()]);
        let strategy = Strategy::named(name.as_str()).ok_or_else(unknown)?;
        if port.is_false() {
            set_default_strategy(vm, name);
            return Ok(());
        }
        inspect(vm, port, |stream| stream.strategy = strategy)
    }
);
