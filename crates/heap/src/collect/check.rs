//! The heap checker, which runs around major collections under stress.

use rustc_hash::FxHashSet;

use super::Roots;
use crate::layout::{CLOSURE_TAG, Header, Kind, OBJECT_TAG, PAIR_TAG, WORD};
use crate::space::{Heap, Spaces};
use crate::{Closure, Value, View};

/// Checks that the old space parses into objects, and that every pointer in the heap and its roots
/// leads to the start of an object with the right tag. The nursery must be empty.
///
/// # Panics
/// If the heap is corrupt.
pub(super) fn check(heap: &Heap, spaces: &Spaces, roots: &mut dyn Roots) {
    let start = heap.old.start();
    // SAFETY: the old space is initialised up to its top.
    let words =
        unsafe { std::slice::from_raw_parts(start as *const u64, (spaces.old_top - start) / WORD) };
    let tags = object_tags(words);
    let pinned = spaces.pinned.iter().map(|block| block.object());
    let mut outside: FxHashSet<Value> = pinned.clone().map(Value::from).collect();
    outside.extend(heap.symbols.lock().values());

    let check_value = |value: Value, place: &str| {
        let is_valid = match tags.get((value.bits() as usize).wrapping_sub(start) / WORD) {
            _ if !value.is_pointer() => Header::parse(value.bits()).is_none(),
            Some(&tag) => u64::from(tag) == value.tag(),
            None => outside.contains(&value),
        };
        assert!(is_valid, "heap check: {place} holds {value:?}, which is not an object");
        value
    };

    roots.visit(&mut |value| check_value(value, "the VM"));
    spaces.roots.iter().for_each(|root| _ = check_value(root.get(), "a root"));
    for (index, &tag) in tags.iter().enumerate().filter(|(_, tag)| **tag != 0) {
        let fields = match Header::parse(words[index]) {
            None => &words[index..index + 2],
            Some(header) if header.kind().is_raw() => &[],
            Some(header) => &words[index + 1..][..header.length()],
        };
        for &word in fields {
            // SAFETY: the word is only inspected until it passes.
            check_value(unsafe { Value::from_bits(word) }, "an old object");
        }
        if let Some(closure) =
            Closure::of(Value::tagged((start + index * WORD) as *mut u64, tag.into()))
        {
            check_value(closure.code(), "a closure's code");
        }
    }
    for object in pinned.filter(|object| !object.kind().is_raw()) {
        object.raw().iter().for_each(|&field| _ = check_value(field, "a pinned object"));
    }
}

/// For each word, the tag of the object that starts there, or zero.
fn object_tags(words: &[u64]) -> Vec<u8> {
    let mut tags = vec![0; words.len()];
    let mut index = 0;
    while index < words.len() {
        let (tag, size) = match Header::parse(words[index]) {
            None => (PAIR_TAG, 2),
            Some(header) => {
                assert!((header.0 >> 8) as u8 <= Kind::LAST as u8, "heap check: unknown kind");
                (
                    if header.kind() == Kind::Closure { CLOSURE_TAG } else { OBJECT_TAG },
                    header.words(),
                )
            }
        };
        tags[index] = tag as u8;
        index += size;
    }
    assert_eq!(index, words.len(), "heap check: the last object overruns the old space");
    tags
}
