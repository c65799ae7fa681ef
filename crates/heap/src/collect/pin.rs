//! Moves bytevectors out of the spaces that move, so that C can be given their addresses.

use super::{Roots, visit_fields};
use crate::layout::{FORWARDED, Header, WORD};
use crate::space::{Heap, Pinned, Spaces};
use crate::{Bytevector, Kind, Mutator, Object, Root, TooLarge, Value};

/// Room after a bytevector that C gets. Bindings to a library often describe an older, shorter
/// version of its structs, and get away with that under Guile's allocator.
const SLACK_WORDS: usize = 8;

impl Mutator {
    pub fn is_pinned(&self, value: Value) -> bool {
        !self.in_nursery(value.bits() as usize) && !self.shared.old.contains(value.bits() as usize)
    }

    /// An uninitialised bytevector.
    #[inline(always)]
    pub(crate) fn bytevector(&mut self, length: usize) -> Result<Object, TooLarge> {
        if self.pins_bytevectors {
            self.pinned_object(Kind::Bytevector, length, SLACK_WORDS)
        } else {
            self.object(Kind::Bytevector, length)
        }
    }

    /// Has the next collection move `bytes` to a block of its own. That costs a pass over the whole
    /// heap if it is old, so those that are made from now on get their blocks at once.
    pub fn request_pin(&mut self, bytes: Bytevector) -> Result<Root, TooLarge> {
        let (root, words) = (Root::new(self, bytes), Object(bytes.into()).header().words());
        self.pins_bytevectors = true;
        let failure = TooLarge { bytes: words * WORD, limit: self.shared.limit };
        self.young.to_pin.push((bytes.into(), Pinned::new(words + SLACK_WORDS).ok_or(failure)?));
        Ok(root)
    }
}

/// Fills each block, before a minor collection, which will lead every reference to a young object
/// to its block. Returns the old objects and their blocks, for [`redirect`].
pub(super) fn copy_out(
    heap: &Heap,
    spaces: &mut Spaces,
    requests: Vec<(Value, Pinned)>,
) -> Vec<[Value; 2]> {
    let mut moves: Vec<[Value; 2]> = Vec::new();
    for (value, block) in requests {
        let (from, new) = (value.address(), Value::from(block.object()));
        // SAFETY: the block was made for this object, and every object has two words.
        unsafe {
            // Two threads may have asked for the same one.
            if from.read() == FORWARDED || moves.iter().any(|done| done[0] == value) {
                continue;
            }
            std::ptr::copy_nonoverlapping(from, block.address(), Header(from.read()).words());
            if heap.old.contains(from as usize) {
                moves.push([value, new]);
            } else {
                from.cast::<[u64; 2]>().write([FORWARDED, new.bits()]);
            }
        }
        spaces.pinned_bytes += block.bytes();
        spaces.pinned.push(block);
    }
    moves
}

/// Replaces `from` with `to` everywhere. The nursery must be empty.
pub(super) fn redirect(
    heap: &Heap,
    spaces: &mut Spaces,
    roots: &mut dyn Roots,
    [from, to]: [Value; 2],
) {
    let replace = |value| if value == from { to } else { value };
    let mut next = heap.old.start() as *mut u64;
    while (next as usize) < spaces.old_top {
        // SAFETY: the old space is whole objects, and raw bodies are skipped.
        unsafe {
            match Header::parse(next.read()) {
                Some(header) if header.kind().is_raw() => next = next.add(header.words() - 1),
                _ if next.read() == from.bits() => next.write(to.bits()),
                _ => {}
            }
            next = next.add(1);
        }
    }
    for object in spaces.pinned.iter().map(Pinned::object).filter(|it| !it.kind().is_raw()) {
        // SAFETY: these are the object's fields.
        let fields = unsafe { std::slice::from_raw_parts_mut(object.body(), object.length()) };
        visit_fields(fields, |field| *field = replace(*field));
    }
    roots.visit(&mut { replace });
    spaces.roots.iter().for_each(|root| root.update(replace));
    if let Some(serial) = spaces.identities.old.remove(&from) {
        spaces.identities.old.insert(to, serial);
    }
}
