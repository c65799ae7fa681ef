//! Janet's controls over its runtime, and the parts of its library that Tercet lacks.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use tercet_vm::{Error, Keyword, Result, State, Symbol, Value, Vm};

use crate::library;
use crate::types::Number;

/// What Tercet lacks, besides whole modules.
const UNSUPPORTED: &str = "native cli-main debugger debugger-env debugger-on-status ev/to-file \
    ev/thread ev/do-thread ev/spawn-thread ev/thread-chan ev/lock ev/acquire-lock ev/release-lock \
    ev/with-lock ev/rwlock ev/acquire-rlock ev/release-rlock ev/with-rlock ev/acquire-wlock \
    ev/release-wlock ev/with-wlock";

/// What `sandbox` can forbid, since it was never possible.
const ABSENT: &str = "chroot ffi ffi-define ffi-jit ffi-use modules net net-connect net-listen";
/// What only the host can forbid.
const PRESENT: &str = "all asm compile env exit fs fs-read fs-temp fs-write hrtime sandbox signal \
                       subprocess threads unmarshal";

/// A function that raises an error, if `name` is in a part of Janet that is not supported.
///
/// No environment has these, so a program that asks `(dyn 'ffi/native)` finds that it must do
/// without, and one that merely mentions them runs until it calls one.
pub fn unsupported(vm: &mut Vm, name: Symbol) -> Option<Value> {
    let module = name.as_str().split_once('/').map(|parts| parts.0);
    let is_missing = matches!(module, Some("net" | "ffi" | "filewatch" | "bundle"));
    (is_missing || UNSUPPORTED.split(' ').any(|it| it == name.as_str())).then(|| {
        let refuse = library::find_primitive("%unsupported").expect("it is defined below");
        vm.make_foreign(refuse, name.into())
    })
}

struct Interval(AtomicU64);

impl State for Interval {
    fn new(_: &mut Vm) -> Interval {
        Interval(AtomicU64::new(4 << 20))
    }
}

functions!(
    /// Raises the error that `name` is not supported.
    #[name("%unsupported")]
    fn refuse(_: &mut Vm, name: Value, _arguments: &[Value]) -> Result<()> {
        Err(Error::misc("~A is not supported by Tercet", &[name]))
    }

    /// Forbids `capabilities`, which works only for those that Tercet lacks anyway, such as :net
    /// and :ffi. Any other is an error: only the host can restrict a program.
    #[name("sandbox")]
    fn sandbox(_: &mut Vm, capabilities: &[Value]) -> Result<()> {
        capabilities.iter().try_for_each(|&capability| {
            let name = capability.to::<Keyword>();
            let is_in = |list: &str| {
                name.is_some_and(|name| list.split_whitespace().any(|it| it == name.as_str()))
            };
            let message = match (is_in(ABSENT), is_in(PRESENT)) {
                (true, _) => return Ok(()),
                (_, true) => "forbidding ~S is not supported by Tercet, run it with --sandbox",
                _ => "unknown capability ~S",
            };
            Err(Error::misc(message, &[capability]))
        })
    }

    /// Returns the number that `gcsetinterval` was last given.
    #[name("gcinterval")]
    fn interval(vm: &mut Vm) -> f64 {
        vm.borrow_state::<Interval>().0.load(Relaxed) as f64
    }

    /// Notes how many bytes a program would like allocated between collections. Tercet's collector
    /// keeps its own pace.
    #[name("gcsetinterval")]
    fn set_interval(vm: &mut Vm, interval: Value) -> Result<()> {
        let size = interval.to().filter(|&Number(x)| x >= 0.0 && x.fract() == 0.0);
        let Number(size) = size.ok_or_else(|| Error::wrong_type(1, "size", interval))?;
        vm.borrow_state::<Interval>().0.store(size as u64, Relaxed);
        Ok(())
    }
);
