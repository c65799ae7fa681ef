//! Ports whose device is Lisp code.
//!
//! Such a port has a *driver*, which is called in place of a primitive that cannot go on:
//!
//! - `(driver wanted primitive arguments)` takes the output, brings the input up to `wanted` bytes,
//!   and calls the primitive again.
//! - `(driver operation argument ...)` does the whole of `flush`, `close`, `seek` or `ready?`.

use tercet_vm::{Bytevector, Error, Host, Result, Value, Vm, primitives};

use super::access::with_port;
use super::device::Device;
use super::{DRIVER, Mode, Origin, Port};
use crate::arguments::window;

/// If `port` is a custom one, ends the primitive with a tail call of its driver.
pub(super) fn delegate(vm: &mut Vm, port: Value, operation: &str, details: &[Value]) -> Result<()> {
    let driver = port.to::<Host<Port>>().map(|port| port.field(DRIVER));
    let Some(driver) = driver.filter(|driver| driver.is_true()) else { return Ok(()) };
    let (operation, details) = (vm.symbol(operation), vm.list(details));
    Err(Error::tail_call(driver, vm.cons(operation, details)))
}

primitives!(
    /// Returns a port that `driver` serves. `mode` is as for a file.
    #[name("%make-driven-port")]
    fn make_driven_port(vm: &mut Vm, mode: Mode, driver: Value) -> Result<Host<Port>> {
        let port = mode.port(vm, Device::Custom, Origin::Other("custom"))?;
        port.set_field(vm, DRIVER, driver);
        Ok(port)
    }

    /// Adds the first `count` of `bytes` to the input of `port`. None means the end.
    #[name("%supply-input!")]
    fn supply_input(vm: &mut Vm, port: Value, bytes: Bytevector, count: usize) -> Result<()> {
        let range = window(bytes.length(), 0, count, 3)?;
        with_port(vm, port, |_, stream| stream.supply(&bytes.as_slice()[range]))
    }

    /// Returns how many bytes `port` has read ahead.
    #[name("%buffered-input")]
    fn buffered_input(vm: &mut Vm, port: Value) -> Result<usize> {
        with_port(vm, port, |_, stream| Ok(stream.buffered().len()))
    }

    /// Makes `port` forget what it has read ahead.
    #[name("%drop-input!")]
    fn drop_input(vm: &mut Vm, port: Value) -> Result<()> {
        with_port(vm, port, |_, stream| {
            stream.drop_input();
            Ok(())
        })
    }

    /// Empties the output buffer of `port`, and returns what it held as a bytevector.
    #[name("%take-output!")]
    fn take_output(vm: &mut Vm, port: Value) -> Result<Bytevector> {
        with_port(vm, port, |vm, stream| Ok(Bytevector::from_slice(vm, &stream.take_output())?))
    }

    /// Returns how many bytes `port` asks for at a time.
    #[name("%block-size")]
    fn block_size(vm: &mut Vm, port: Value) -> Result<usize> {
        with_port(vm, port, |_, stream| Ok(stream.block_size()))
    }

    /// Closes `port` without a word to its driver.
    #[name("%abandon-port!")]
    fn abandon_port(_: &mut Vm, port: Host<Port>) {
        let mut stream = port.stream.lock();
        stream.take_output();
        _ = stream.close();
    }
);
