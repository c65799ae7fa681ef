//! Sets of bytes, and runs of their members.

use std::ops::{BitOr, Not, Sub};

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct ByteSet(pub [u32; 8]);

impl ByteSet {
    pub const ALL: ByteSet = ByteSet([u32::MAX; 8]);

    pub fn of(bytes: impl IntoIterator<Item = u8>) -> ByteSet {
        let mut set = ByteSet::default();
        bytes.into_iter().for_each(|byte| set.0[usize::from(byte / 32)] |= 1 << (byte % 32));
        set
    }

    #[inline(always)]
    pub fn has(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 32)] >> (byte % 32) & 1 != 0
    }

    pub fn count(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    pub fn members(self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(move |&byte| self.has(byte))
    }
}

impl BitOr for ByteSet {
    type Output = ByteSet;

    fn bitor(self, other: ByteSet) -> ByteSet {
        ByteSet(std::array::from_fn(|index| self.0[index] | other.0[index]))
    }
}

impl Not for ByteSet {
    type Output = ByteSet;

    fn not(self) -> ByteSet {
        ByteSet(self.0.map(|word| !word))
    }
}

impl Sub for ByteSet {
    type Output = ByteSet;

    fn sub(self, other: ByteSet) -> ByteSet {
        !(!self | other)
    }
}

/// The quickest way past the members of a set.
#[derive(Clone)]
pub enum Run {
    Nothing,
    Everything,
    /// Up to either of two bytes.
    Until(u8, u8),
    While(Box<[bool; 256]>),
}

impl Run {
    pub fn over(set: ByteSet) -> Run {
        match set.count() {
            0 => Run::Nothing,
            256 => Run::Everything,
            254.. => {
                let stops: Vec<u8> = (!set).members().collect();
                Run::Until(stops[0], stops[stops.len() - 1])
            }
            _ => Run::While(Box::new(std::array::from_fn(|byte| set.has(byte as u8)))),
        }
    }

    /// How many members `text` starts with.
    #[inline(always)]
    pub fn length(&self, text: &[u8]) -> usize {
        let stop = match self {
            Run::Nothing => Some(0),
            Run::Everything => None,
            &Run::Until(one, other) => memchr::memchr2(one, other, text),
            Run::While(table) => text.iter().position(|&byte| !table[usize::from(byte)]),
        };
        stop.unwrap_or(text.len())
    }
}
