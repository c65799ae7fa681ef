//! Janet's functions on fibers, and dynamic bindings.

use tercet_vm::{
    Builtin, Closure, Dictionary, Error, Fiber, Keyword, Result, Root, State, Status, Value, Vm,
};

use crate::primitive::Opt;
use crate::types::{Bytes, Int, Size, Table, keyword};

/// The mask of every signal but `user4`, which may be a jump that another language is making.
pub const NEARLY_ALL: u16 = !(1 << 8);

/// The keyword for each status, since each `try` asks.
struct StatusKeywords(Vec<Root>);

impl State for StatusKeywords {
    fn new(vm: &mut Vm) -> StatusKeywords {
        let statuses = (0..).map_while(Status::numbered);
        let keywords: Vec<Value> = statuses.map(|status| keyword(vm, status.name())).collect();
        StatusKeywords(keywords.into_iter().map(|keyword| vm.root(keyword)).collect())
    }
}

pub fn last_value(fiber: Fiber) -> Value {
    if fiber.status() == Status::NEW { Value::NIL } else { fiber.last_value() }
}

/// The current fiber's table of dynamic bindings, which is made if there is none.
pub fn environment(vm: &mut Vm) -> Result<Table> {
    let fiber = vm.current_fiber().ok_or_else(|| Error::misc("no fiber is running", &[]))?;
    if !fiber.environment().is::<Table>() {
        let table = Dictionary::new(vm, 0)?;
        fiber.set_environment(vm, table.into());
    }
    Ok(fiber.environment().to().expect("it was just set"))
}

/// The dynamic binding of the keyword `name`, or `nil`.
pub fn dynamic(vm: &mut Vm, name: &str) -> Value {
    let environment = vm.current_fiber().map_or(Value::NIL, Fiber::environment);
    crate::types::property(vm, environment, name)
}

/// Calls `function` in a new fiber that stops at any signal. Returns that fiber, which has the
/// result as its last value. This may collect.
pub fn call_in_fiber(
    vm: &mut Vm,
    function: Closure,
    arguments: &[Value],
    environment: Value,
) -> Result<Fiber> {
    let arguments = vm.list(arguments);
    let fiber = vm.make_fiber(function, arguments, NEARLY_ALL);
    fiber.set_environment(vm, environment);
    let (root, resume) = (vm.root(fiber), vm.builtin(Builtin::Resume));
    vm.call(resume, &[fiber.into(), Value::NIL])?;
    Ok(root.get().to().expect("a root keeps its type"))
}

/// The signals that a letter of `fiber/new`'s flags stands for.
fn signals_of(flag: u8) -> Option<u16> {
    Some(match flag {
        b'a' => 0x3FFE,
        b't' => 0x01F2,
        b'u' => 0x3FF0,
        b'e' => 1 << 1,
        b'd' => 1 << 2,
        b'y' => 1 << 3,
        b'0'..=b'9' => 1 << (4 + flag - b'0'),
        b'r' => 1 << 12,
        b'w' => 1 << 13,
        b'i' | b'p' => 0,
        _ => return None,
    })
}

functions!(
    /// Returns a fiber that is to call `func`. The letters of `sigmask` name the signals that stop
    /// at its resumer: a (all), d (debug), e (error), t (those that end it), u (user), y (yield,
    /// the default), w (await), r (interrupt), 0 to 9 (one user signal). With i it shares the
    /// current dynamic bindings, and with p it gets a table that inherits them. Or `env` gives the
    /// table.
    #[name("fiber/new")]
    fn new(vm: &mut Vm, func: Closure, sigmask: Opt<Bytes>, env: Opt<Table>) -> Result<Fiber> {
        let (least, most) = crate::machine::arity_of(vm, func);
        if least > 1 {
            return Err(Error::misc("fiber function must accept 0 or 1 arguments", &[]));
        }
        let (mut mask, mut bindings) = (0, env.0.map_or(Value::NIL, Value::from));
        for &flag in sigmask.0.as_ref().map_or(&b"y"[..], Bytes::as_slice) {
            let Some(signals) = signals_of(flag) else {
                let letter = vm.symbol(&char::from(flag).to_string());
                return Err(Error::misc(
                    "invalid flag ~A, expected a, t, d, e, u, y, w, r, i, or p",
                    &[letter],
                ));
            };
            mask |= signals;
            if flag == b'i' {
                bindings = environment(vm)?.into();
            } else if flag == b'p' {
                let (table, inherited) = (Dictionary::new(vm, 0)?, environment(vm)?);
                table.set_prototype(vm, inherited.into());
                bindings = table.into();
            }
        }
        let arguments = vm.list(&[Value::NIL][..least]);
        let fiber = vm.make_fiber(func, arguments, mask);
        fiber.set_environment(vm, bindings);
        if most != Some(0) {
            fiber.take_first_value();
        }
        Ok(fiber)
    }

    /// Returns :new, :alive, :pending, :suspended, :interrupted, :debug, :dead, :error, or one of
    /// :user0 to :user7.
    #[name("fiber/status")]
    fn status(vm: &mut Vm, fib: Fiber) -> Value {
        vm.borrow_state::<StatusKeywords>().0[fib.status().number()].get()
    }

    /// Returns the fiber that is running.
    #[name("fiber/current")]
    fn current(vm: &mut Vm) -> Option<Fiber> {
        vm.current_fiber()
    }

    /// Returns the task that the running fiber is part of, or else its outermost resumer.
    #[name("fiber/root")]
    pub fn root(vm: &mut Vm) -> Option<Fiber> {
        let running = std::iter::successors(vm.current_fiber(), |fiber| fiber.resumer().to());
        running.clone().find(|fiber| fiber.task() != Value::NIL).or(running.last())
    }

    /// Whether `fib` has yet to end, and is not running.
    #[name("fiber/can-resume?")]
    fn can_resume(_: &mut Vm, fib: Fiber) -> bool {
        fib.status().can_resume()
    }

    /// Returns what `fib` last returned, yielded or signalled.
    #[name("fiber/last-value")]
    fn get_last_value(_: &mut Vm, fib: Fiber) -> Value {
        last_value(fib)
    }

    /// Returns the table of the dynamic bindings of `fib`, or nil.
    #[name("fiber/getenv")]
    fn get_environment(_: &mut Vm, fib: Fiber) -> Value {
        fib.environment()
    }

    /// Sets the table of the dynamic bindings of `fib`. Returns `fib`.
    #[name("fiber/setenv")]
    fn set_environment(vm: &mut Vm, fib: Fiber, table: Value) -> Result<Fiber> {
        if table != Value::NIL && !table.is::<Table>() {
            return Err(Error::wrong_type(2, "table", table));
        }
        fib.set_environment(vm, table);
        Ok(fib)
    }

    /// Returns the most words that the stack of `fib` may take.
    #[name("fiber/maxstack")]
    fn stack_limit(_: &mut Vm, fib: Fiber) -> Option<usize> {
        fib.stack_limit().to()
    }

    /// Sets the most words that the stack of `fib` may take. Returns `fib`.
    #[name("fiber/setmaxstack")]
    fn set_stack_limit(vm: &mut Vm, fib: Fiber, maxstack: Size) -> Fiber {
        fib.set_stack_limit(vm, maxstack.0.into());
        vm.limit_fiber_stack();
        fib
    }

    /// Returns the dynamic binding of `key`, or `default`.
    #[name("dyn")]
    fn get_dynamic(vm: &mut Vm, key: Value, default: Opt<Value>) -> Result {
        let environment = vm.current_fiber().map_or(Value::NIL, Fiber::environment);
        crate::access::item_get(vm, environment, key, default)
    }

    /// Sets a dynamic binding of the current fiber. Returns `value`.
    #[name("setdyn")]
    fn set_dynamic(vm: &mut Vm, key: Value, value: Value) -> Result {
        let environment = environment(vm)?;
        crate::access::put(vm, environment.into(), key, value).map(|_| value)
    }

    /// Returns the machine's number for a signal, which is a keyword or a user signal's number.
    #[name("%signal-number")]
    fn signal_number(_: &mut Vm, what: Value) -> Result {
        let mut signals = (0..=Status::SUSPENDED.number()).filter_map(Status::numbered);
        let signal = match (what.to::<Keyword>(), what.to()) {
            (Some(name), _) => signals.find(|signal| signal.signal_name() == name.as_str()),
            (_, Some(Int(number @ 0..=9))) => signals.nth(4 + number as usize),
            (_, Some(Int(_))) => {
                return Err(Error::misc("expected user signal between 0 and 9, got ~S", &[what]));
            }
            _ => None,
        };
        Ok(signal.ok_or_else(|| Error::misc("unknown signal ~S", &[what]))?.number().into())
    }
);
