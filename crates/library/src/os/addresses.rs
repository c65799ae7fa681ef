//! Internet addresses as text, which libraries for URIs need even without sockets.

use std::net::{Ipv4Addr, Ipv6Addr};

use rustix::io::Errno;
use tercet_vm::{Error, FromValue, Result, Value, primitives};

use super::{OrRaise, Text};

primitives!(
    /// Returns the high and low 64 bits of the address that `text` is in `AF_INET` or `AF_INET6`.
    #[name("%parse-address")]
    fn parse_address(vm: &mut Vm, family: i32, text: Text) -> Result {
        let bits = match family {
            libc::AF_INET => text.parse().map(|address: Ipv4Addr| address.to_bits().into()),
            libc::AF_INET6 => text.parse().map(Ipv6Addr::to_bits),
            _ => return Err(Errno::AFNOSUPPORT).or_raise(vm),
        };
        let bits = bits.map_err(|_| Error::misc("Bad address", &[]).in_procedure("inet-pton"))?;
        let halves = [(bits >> 64) as u64, bits as u64].map(|half| vm.integer(half));
        Ok(vm.values(&halves))
    }

    /// Returns the text of the address in `family` that has these high and low 64 bits.
    #[name("%address-text")]
    fn address_text(vm: &mut Vm, family: i32, high: u64, low: Value) -> Result {
        let text = match family {
            libc::AF_INET if high == 0 => Ipv4Addr::from_bits(u32::from_value(low, 2)?).to_string(),
            libc::AF_INET6 => {
                let low = u128::from(u64::from_value(low, 2)?);
                Ipv6Addr::from_bits(u128::from(high) << 64 | low).to_string()
            }
            _ => return Err(Errno::AFNOSUPPORT).or_raise(vm),
        };
        vm.string(&text)
    }
);
