//! Parsing expression grammars.
//!
//! ```text
//! pattern ─ compile ─► rules ─ plan ─► steps ─ matcher ─► captures
//! ```

mod bytes;
mod cache;
mod captures;
mod compile;
mod matcher;
mod plan;
mod rule;
mod stack;
pub mod words;

use tercet_vm::{Array, Buffer, Closure, Result, Value};

use self::cache::compiled;
use self::matcher::{Matcher, part};
pub use self::rule::{Peg, Program, Rule, constants};
use crate::abstracts::AbstractType;
use crate::core::tuples::bound;
use crate::describe::write_string;
use crate::primitive::{IntoJanet, Opt};
use crate::types::{Bytes, Int};

pub static TYPE: AbstractType = AbstractType {
    name: "core/peg",
    includes: Value::is::<Peg>,
    methods: &[
        ("match", "peg/match"),
        ("find", "peg/find"),
        ("find-all", "peg/find-all"),
        ("replace", "peg/replace"),
        ("replace-all", "peg/replace-all"),
    ],
};

#[inline]
fn offset(text: Bytes, start: Opt<Int>) -> Result<usize> {
    bound(text.as_slice().len(), start, "offset", 0)
}

/// The text, with at most `most` matches from `start` on replaced.
fn replaced(mut matcher: Matcher, subst: Value, start: usize, most: usize) -> Result<Buffer> {
    let (mut out, mut fixed, mut function) = (Vec::new(), Vec::new(), None);
    if subst.is::<Closure>() {
        matcher.vm.need_frames()?;
        function = Some(matcher.vm.root(subst));
    } else {
        write_string(matcher.vm, &mut fixed, subst);
    }
    let (mut copied, mut from) = (0, start);
    for _ in 0..most {
        let Some((start, end)) = matcher.find_from(from)? else { break };
        matcher.vm.check_room(out.len() + fixed.len(), 1)?;
        out.extend_from_slice(part(&matcher.text, copied, start));
        out.extend_from_slice(&fixed);
        if let Some(function) = &function {
            let matched = part(&matcher.text, start, end).into_janet(matcher.vm)?;
            let arguments = [&[matched], matcher.captures.above(0)].concat();
            let result = matcher.across_collection(|vm| vm.call(function.get(), &arguments))?;
            write_string(matcher.vm, &mut out, result);
        }
        (copied, from) = (end, end.max(start + 1));
    }
    out.extend_from_slice(part(&matcher.text, copied, matcher.end));
    Ok(Buffer::from_slice(matcher.vm, &out)?)
}

functions!(
    /// Compiles a pattern. Names that it does not define are found in (dyn :peg-grammar), or if
    /// that is nil in `default-peg-grammar`.
    #[name("peg/compile")]
    fn compile(vm: &mut Vm, peg: Value) -> Result<Peg> {
        compiled(vm, peg)
    }

    /// Returns an array of the captures if `peg` matches `text` at `start`, or else nil. `args` are
    /// for its (argument n) patterns.
    #[name("peg/match")]
    fn match_at(
        vm: &mut Vm,
        peg: Value,
        text: Bytes,
        start: Opt<Int>,
        args: &[Value],
    ) -> Result<Option<Array>> {
        let peg = compiled(vm, peg)?;
        let mut matcher = Matcher::new(vm, &peg, text, args)?;
        let end = matcher.match_at(offset(text, start)?)?;
        Ok(end.map(|_| Array::from_slice(matcher.vm, matcher.captures.above(0))).transpose()?)
    }

    /// Returns the first index of `text`, from `start` on, at which `peg` matches, or nil.
    #[name("peg/find")]
    fn find(
        vm: &mut Vm,
        peg: Value,
        text: Bytes,
        start: Opt<Int>,
        args: &[Value],
    ) -> Result<Option<usize>> {
        let peg = compiled(vm, peg)?;
        Ok(Matcher::new(vm, &peg, text, args)?.find_from(offset(text, start)?)?.map(|it| it.0))
    }

    /// Returns an array of every index of `text`, from `start` on, at which `peg` matches.
    #[name("peg/find-all")]
    fn find_all(
        vm: &mut Vm,
        peg: Value,
        text: Bytes,
        start: Opt<Int>,
        args: &[Value],
    ) -> Result<Array> {
        let (peg, mut from, mut found) = (compiled(vm, peg)?, offset(text, start)?, Vec::new());
        let mut matcher = Matcher::new(vm, &peg, text, args)?;
        while let Some((start, _)) = matcher.find_from(from)? {
            found.push(start);
            from = start + 1;
        }
        let found: Vec<Value> = found.into_iter().map(|index| vm.float(index as f64)).collect();
        Ok(Array::from_slice(vm, &found)?)
    }

    /// Returns a new buffer of `text` with the first match of `peg` replaced by `subst`. If that is
    /// a function, it is called with the matched text and the captures.
    #[name("peg/replace")]
    fn replace(
        vm: &mut Vm,
        peg: Value,
        subst: Value,
        text: Bytes,
        start: Opt<Int>,
        args: &[Value],
    ) -> Result<Buffer> {
        let peg = compiled(vm, peg)?;
        replaced(Matcher::new(vm, &peg, text, args)?, subst, offset(text, start)?, 1)
    }

    /// As `peg/replace`, for every match.
    #[name("peg/replace-all")]
    fn replace_all(
        vm: &mut Vm,
        peg: Value,
        subst: Value,
        text: Bytes,
        start: Opt<Int>,
        args: &[Value],
    ) -> Result<Buffer> {
        let peg = compiled(vm, peg)?;
        replaced(Matcher::new(vm, &peg, text, args)?, subst, offset(text, start)?, usize::MAX)
    }
);
