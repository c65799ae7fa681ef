//! Sets of a frame's slots.

/// The first 64 slots are in a word of their own, so that most sets never allocate.
#[derive(Clone, Default, Debug)]
pub struct SlotSet {
    low: u64,
    high: Vec<u64>,
}

impl SlotSet {
    #[inline]
    pub fn contains(&self, slot: usize) -> bool {
        self.word(slot / 64).is_some_and(|bits| bits >> (slot % 64) & 1 != 0)
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        std::iter::successors(self.first_from(0), |slot| self.first_from(slot + 1))
    }

    /// The lowest slot in the set that is at least `start`.
    pub(crate) fn first_from(&self, start: usize) -> Option<usize> {
        let mut word = start / 64;
        let mut bits = self.word(word)? & u64::MAX << (start % 64);
        while bits == 0 {
            word += 1;
            bits = self.word(word)?;
        }
        Some(word * 64 + bits.trailing_zeros() as usize)
    }

    #[inline]
    fn word(&self, index: usize) -> Option<u64> {
        if index == 0 { Some(self.low) } else { self.high.get(index - 1).copied() }
    }

    fn word_mut(&mut self, index: usize) -> Option<&mut u64> {
        if index == 0 { Some(&mut self.low) } else { self.high.get_mut(index - 1) }
    }

    /// The whole set, if it is only one word.
    pub(crate) fn as_word(&mut self) -> Option<&mut u64> {
        self.high.is_empty().then_some(&mut self.low)
    }

    pub fn insert(&mut self, slot: usize) {
        self.high.resize(self.high.len().max(slot / 64), 0);
        self.word_mut(slot / 64).into_iter().for_each(|bits| *bits |= 1 << (slot % 64));
    }

    pub fn remove(&mut self, slot: usize) {
        self.word_mut(slot / 64).into_iter().for_each(|bits| *bits &= !(1 << (slot % 64)));
    }

    pub(crate) fn remove_from(&mut self, slot: usize) {
        self.high.truncate(slot / 64);
        self.word_mut(slot / 64).into_iter().for_each(|bits| *bits &= (1 << (slot % 64)) - 1);
    }

    /// Adds `other`, and says whether that changed anything.
    #[inline]
    pub fn absorb(&mut self, other: &SlotSet) -> bool {
        let add = |bits: &mut u64, more: u64| std::mem::replace(bits, *bits | more) != *bits;
        if self.high.len() < other.high.len() {
            self.high.resize(other.high.len(), 0);
        }
        let pairs = self.high.iter_mut().zip(&other.high);
        pairs
            .fold(add(&mut self.low, other.low), |changed, (bits, &more)| changed | add(bits, more))
    }
}
