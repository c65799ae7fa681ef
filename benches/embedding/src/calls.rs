//! Calls in each direction, beside mlua's. mlua is built without `send`, which is its faster way.

use std::hint::black_box;

use mlua::{Lua, UserData, UserDataMethods};
use tercet::{Context, Function, HostObject, Object, Runtime};

use crate::Result;
use crate::measure::{Report, Work, race};

const CALLS: i64 = 300_000;
const TEXT: &str = "a string of middling length";

struct Counter(i64);

impl Counter {
    fn add(&mut self, amount: i64) -> i64 {
        self.0 += amount;
        self.0
    }
}

impl HostObject for Counter {
    const NAME: &str = "counter";
}

impl UserData for Counter {
    fn add_methods<M: UserDataMethods<Counter>>(methods: &mut M) {
        methods.add_method_mut("add", |_, counter, amount: i64| Ok(counter.add(amount)));
    }
}

fn compare(report: &mut Report, name: &str, ours: Work, theirs: Work) -> Result<()> {
    let [ours, theirs] = race([(CALLS, ours), (CALLS, theirs)])?;
    let details = format!("{ours:6.1} ns / mlua's {theirs:6.1} ns");
    report.line(name, &details, ours / theirs, 1.0);
    Ok(())
}

/// Work that makes a call again and again.
fn repeat<T, E: std::error::Error + 'static>(
    mut call: impl FnMut(i64) -> std::result::Result<T, E>,
) -> impl FnMut(i64) -> Result<()> {
    move |count| Ok((0..count).try_for_each(|i| call(i).map(|result| drop(black_box(result))))?)
}

pub fn run(report: &mut Report) -> Result<()> {
    let lua = Lua::new();
    from_rust(report, &mut Runtime::new()?, &lua)?;
    to_rust(report, "", &mut Runtime::new()?, &lua)?;
    to_rust(report, ", no JIT", &mut Runtime::builder().jit(false).build()?, &lua)
}

fn from_rust(report: &mut Report, runtime: &mut Runtime, lua: &Lua) -> Result<()> {
    let ours: Function = runtime.eval("(lambda (a b) (+ a b))")?;
    let theirs: mlua::Function = lua.load("function(a, b) return a + b end").eval()?;
    assert_eq!(ours.call::<i64>(runtime, (1, 2))?, theirs.call::<i64>((1, 2))?);
    compare(
        report,
        "Rust to Lisp: integers",
        &mut repeat(|i| ours.call::<i64>(runtime, (i, 1))),
        &mut repeat(|i| theirs.call::<i64>((i, 1))),
    )?;

    let ours: Function = runtime.eval("(lambda (x) x)")?;
    let theirs: mlua::Function = lua.load("function(x) return x end").eval()?;
    assert_eq!(ours.call::<String>(runtime, (TEXT,))?, theirs.call::<String>(TEXT)?);
    compare(
        report,
        "Rust to Lisp: strings",
        &mut repeat(|_| ours.call::<String>(runtime, (TEXT,))),
        &mut repeat(|_| theirs.call::<String>(TEXT)),
    )
}

fn to_rust(report: &mut Report, mode: &str, runtime: &mut Runtime, lua: &Lua) -> Result<()> {
    runtime.register("add", |a: i64, b: i64| a + b)?;
    runtime.register("add-in-context", |_: &mut Context, a: i64, b: i64| a + b)?;
    runtime.register("echo", |text: String| text)?;
    runtime.register("counter-add!", Counter::add)?;
    runtime.set("text", TEXT)?;
    let counter = Object::new(runtime, Counter(0))?;
    runtime.set("counter", counter)?;

    let globals = lua.globals();
    globals.set("add", lua.create_function(|_, (a, b): (i64, i64)| Ok(a + b))?)?;
    globals.set("echo", lua.create_function(|_, text: String| Ok(text))?)?;
    globals.set("text", TEXT)?;
    globals.set("counter", Counter(0))?;

    for (name, ours, theirs) in [
        ("integers", "(add i 1)", "add(i, 1)"),
        ("with a context", "(add-in-context i 1)", "add(i, 1)"),
        ("strings", "(echo text)", "echo(text)"),
        ("a method", "(counter-add! counter 1)", "counter:add(1)"),
    ] {
        let ours = format!("(lambda (n) (do ((i 0 (+ i 1))) ((= i n)) {ours}))");
        let theirs = format!(
            "local add, echo, text, counter = add, echo, text, counter
             return function(n) for i = 1, n do {theirs} end end"
        );
        let ours: Function = runtime.eval(&ours)?;
        let theirs: mlua::Function = lua.load(theirs.as_str()).eval()?;
        compare(
            report,
            &format!("Lisp to Rust: {name}{mode}"),
            &mut |count| Ok(ours.call::<()>(runtime, (count,))?),
            &mut |count| Ok(theirs.call::<()>(count)?),
        )?;
    }
    Ok(())
}
