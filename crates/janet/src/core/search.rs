//! Finding one sequence of bytes in another, to split or replace there.

use memchr::memmem;
use tercet_vm::{Array, ByteString, Closure, Error, Result, Value, Vm};

use super::strings::paid;
use crate::calls;
use crate::describe::write_string;
use crate::primitive::{IntoJanet, Opt};
use crate::types::{Bytes, Int};

/// Looks for a pattern again and again. A single byte, which is usual, needs nothing prepared.
enum Finder<'a> {
    Byte(u8),
    Longer(Box<memmem::Finder<'a>>),
}

impl<'a> Finder<'a> {
    fn new(pattern: &'a [u8]) -> Finder<'a> {
        match *pattern {
            [byte] => Finder::Byte(byte),
            _ => Finder::Longer(Box::new(memmem::Finder::new(pattern))),
        }
    }

    #[inline]
    fn find(&self, text: &[u8], start: usize) -> Option<usize> {
        let distance = match self {
            Finder::Byte(byte) => memchr::memchr(*byte, text.get(start..)?),
            Finder::Longer(finder) => finder.find(text.get(start..)?),
        };
        Some(start + distance?)
    }
}

/// Where a search for `pattern` is to start.
#[inline]
fn first_index(pattern: &[u8], start: Opt<Int>) -> Result<usize> {
    if pattern.is_empty() {
        return Err(Error::misc("expected non-empty pattern", &[]));
    }
    let refusal = |_| Error::misc("expected non-negative start index", &[]);
    start.0.map_or(Ok(0), |Int(start)| usize::try_from(start).map_err(refusal))
}

/// `text` with up to `most` matches of `pattern` replaced by what `substitute` appends.
fn replace_with(
    vm: &mut Vm,
    [pattern, text]: [&[u8]; 2],
    (mut next, most): (usize, usize),
    mut substitute: impl FnMut(&mut Vm, &mut Vec<u8>) -> Result<()>,
) -> Result<Vec<u8>> {
    let (finder, mut out, mut copied) = (Finder::new(pattern), Vec::with_capacity(text.len()), 0);
    for _ in 0..most {
        let Some(at) = finder.find(text, next) else { break };
        out.extend_from_slice(&text[copied..at]);
        substitute(vm, &mut out)?;
        vm.check_room(out.len(), 1)?;
        next = at + pattern.len();
        copied = next;
    }
    out.extend_from_slice(&text[copied..]);
    vm.spend_on_items(out.len())?;
    Ok(out)
}

fn replaced(
    vm: &mut Vm,
    [pattern, text]: [Bytes; 2],
    substitute: Value,
    start: Opt<Int>,
    most: usize,
) -> Result<Vec<u8>> {
    let (pattern, text) = (pattern.as_slice(), paid(vm, &text)?);
    let bounds = (first_index(pattern, start)?, most);
    if !substitute.is::<Closure>() {
        return replace_with(vm, [pattern, text], bounds, |vm, out| {
            write_string(vm, out, substitute);
            Ok(())
        });
    }
    vm.need_frames()?;
    // The function may move or change the originals.
    let (pattern, text, function) = (pattern.to_vec(), text.to_vec(), vm.root(substitute));
    replace_with(vm, [&pattern, &text], bounds, |vm, out| {
        let matched = pattern.as_slice().into_janet(vm)?;
        calls::call(vm, function.get(), &[matched]).map(|result| write_string(vm, out, result))
    })
}

functions!(
    /// Returns the first index in `str`, from `start-index` on, at which `patt` occurs, or nil.
    #[name("string/find")]
    fn find(vm: &mut Vm, patt: Bytes, str: Bytes, start_index: Opt<Int>) -> Result<Option<usize>> {
        let start = first_index(patt.as_slice(), start_index)?;
        let rest = str.as_slice().get(start..).unwrap_or_default();
        let distance = match *patt.as_slice() {
            [byte] => memchr::memchr(byte, rest),
            ref pattern => memmem::find(rest, pattern),
        };
        vm.spend_on_items(distance.unwrap_or(rest.len()))?;
        Ok(distance.map(|distance| start + distance))
    }

    /// Returns an array of every such index, even where the matches overlap.
    #[name("string/find-all")]
    fn find_all(vm: &mut Vm, patt: Bytes, str: Bytes, start_index: Opt<Int>) -> Result<Array> {
        let (pattern, text) = (patt.as_slice(), paid(vm, &str)?);
        let mut next = first_index(pattern, start_index)?;
        let (finder, indices) = (Finder::new(pattern), Array::with_capacity(vm, 4)?);
        while let Some(at) = finder.find(text, next) {
            vm.spend_on_items(pattern.len())?;
            let index = at.into_janet(vm)?;
            indices.push(vm, index)?;
            next = at + 1;
        }
        Ok(indices)
    }

    /// Returns an array of the strings between the matches of `delim` in `str`. The search begins
    /// at `start`, and ends when there are `limit` strings.
    #[name("string/split")]
    fn split(
        vm: &mut Vm,
        delim: Bytes,
        str: Bytes,
        start: Opt<Int>,
        limit: Opt<Int>,
    ) -> Result<Array> {
        let (pattern, text) = (delim.as_slice(), paid(vm, &str)?);
        let (mut next, mut taken) = (first_index(pattern, start)?, 0);
        let (finder, pieces) = (Finder::new(pattern), Array::with_capacity(vm, 4)?);
        loop {
            let is_last = limit.0.is_some_and(|Int(limit)| limit as usize == pieces.count() + 1);
            let end = if is_last { None } else { finder.find(text, next) };
            let piece = ByteString::new(vm, &text[taken..end.unwrap_or(text.len())])?;
            pieces.push(vm, piece.into())?;
            let Some(end) = end else { return Ok(pieces) };
            next = end + pattern.len();
            taken = next;
        }
    }

    /// Returns `str` with the first match of `patt`, from `start` on, replaced by `subst`. If that
    /// is a function, it is called with the match to give the replacement.
    #[name("string/replace")]
    fn replace(
        vm: &mut Vm,
        patt: Bytes,
        subst: Value,
        str: Bytes,
        start: Opt<Int>,
    ) -> Result<Vec<u8>> {
        replaced(vm, [patt, str], subst, start, 1)
    }

    /// Does as `string/replace` does, for every match that does not overlap an earlier one.
    #[name("string/replace-all")]
    fn replace_all(
        vm: &mut Vm,
        patt: Bytes,
        subst: Value,
        str: Bytes,
        start: Opt<Int>,
    ) -> Result<Vec<u8>> {
        replaced(vm, [patt, str], subst, start, usize::MAX)
    }
);
