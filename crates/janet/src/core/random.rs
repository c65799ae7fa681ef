//! Pseudo-random numbers, which are no good for secrets.
//!
//! The generator is Marsaglia's xorwow on four words. Its constants, and the ways of turning its
//! words into numbers, are such that a seed gives the same sequence as in Janet.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use tercet_vm::{Buffer, FromValue, Host, HostData, Result, State, Value, Vm};

use super::buffers::appended;
use super::strings::paid;
use crate::abstracts::AbstractType;
use crate::primitive::Opt;
use crate::types::{Bytes, Int, Size};

const COUNTER_STEP: u32 = 362_437;
/// How many words are thrown away after seeding.
const WARM_UP: usize = 16;

pub static TYPE: AbstractType = AbstractType {
    name: Generator::NAME,
    includes: Value::is::<Host<Generator>>,
    methods: &[
        ("uniform", "math/rng-uniform"),
        ("int", "math/rng-int"),
        ("buffer", "math/rng-buffer"),
    ],
};

/// Four words from the newest to the oldest, and a counter. Threads that share a generator may draw
/// the same numbers, but need no lock.
#[derive(Default)]
pub struct Generator([AtomicU32; 5]);

impl HostData for Generator {
    const NAME: &'static str = "core/rng";
}

/// The one that `math/random` uses.
impl State for Generator {
    fn new(_: &mut Vm) -> Generator {
        Generator::unseeded()
    }
}

fn words_for_integer(seed: i32) -> [u32; 4] {
    [seed as u32, 0x9765_4321, 0x0762_2281, 0xF23F_56C8]
}

/// The words for a seed, which is an integer or any number of bytes.
fn words_for(vm: &mut Vm, seed: Value) -> Result<[u32; 4]> {
    if let Some(Int(seed)) = seed.to() {
        return Ok(words_for_integer(seed));
    }
    let mut words = [0; 4];
    for (index, &byte) in paid(vm, &Bytes::from_value(seed, 1)?)?.iter().enumerate() {
        words[index / 4 % 4] ^= u32::from(byte) << (index % 4 * 8);
    }
    // Nothing but zeros would stay so.
    words[0] = words[0].max(1);
    Ok(words)
}

impl Generator {
    fn unseeded() -> Generator {
        let generator = Generator::default();
        generator.seed(words_for_integer(0));
        generator
    }

    #[inline(always)]
    pub fn state(&self) -> [u32; 5] {
        self.0.each_ref().map(|word| word.load(Relaxed))
    }

    #[inline(always)]
    pub fn set_state(&self, state: [u32; 5]) {
        self.0.iter().zip(state).for_each(|(word, bits)| word.store(bits, Relaxed));
    }

    fn seed(&self, [a, b, c, d]: [u32; 4]) {
        self.set_state([a, b, c, d, 0]);
        (0..WARM_UP).for_each(|_| _ = self.word());
    }

    #[inline(always)]
    fn word(&self) -> u32 {
        let [newest, b, c, oldest, counter] = self.state();
        let (mixed, counter) = (oldest ^ oldest >> 2, counter.wrapping_add(COUNTER_STEP));
        let next = mixed ^ mixed << 1 ^ newest ^ newest << 4;
        self.set_state([next, newest, b, c, counter]);
        next.wrapping_add(counter)
    }

    fn uniform(&self) -> f64 {
        let bits = u64::from(self.word()) << 32 | u64::from(self.word());
        (bits >> 12) as f64 * f64::EPSILON
    }

    /// Draws again when it gets one of the last few numbers, which would favour small results.
    fn below(&self, limit: u32) -> u32 {
        let most = i32::MAX as u32 / limit * limit;
        loop {
            let bits = self.word() >> 1;
            if bits <= most {
                return bits % limit;
            }
        }
    }
}

functions!(
    /// Returns a pseudo-random number from 0 up to 1.
    #[name("math/random")]
    fn random(vm: &mut Vm) -> f64 {
        vm.borrow_state::<Generator>().uniform()
    }

    /// Starts `math/random` again from `seed`, which is an integer or a sequence of bytes.
    #[name("math/seedrandom")]
    fn seed_random(vm: &mut Vm, seed: Value) -> Result<()> {
        words_for(vm, seed).map(|words| vm.borrow_state::<Generator>().seed(words))
    }

    /// Returns a generator of pseudo-random numbers. `seed` is an integer or a sequence of bytes.
    #[name("math/rng")]
    fn new(vm: &mut Vm, seed: Option<Value>) -> Result<Host<Generator>> {
        let generator = Generator::unseeded();
        if let Some(seed) = seed {
            generator.seed(words_for(vm, seed)?);
        }
        Ok(Host::new(vm, generator, &[]))
    }

    /// Draws a number from 0 up to 1.
    #[name("math/rng-uniform")]
    fn uniform(_: &mut Vm, rng: Host<Generator>) -> f64 {
        rng.uniform()
    }

    /// Draws an integer from 0 up to `max`, or up to 2^31.
    #[name("math/rng-int")]
    fn integer(_: &mut Vm, rng: Host<Generator>, max: Opt<Size>) -> u32 {
        match max.0 {
            None => rng.word() >> 1,
            Some(Size(0)) => 0,
            Some(Size(limit)) => rng.below(limit as u32),
        }
    }

    /// Draws `n` bytes, and appends them to `buf` or a new buffer. Returns that.
    #[name("math/rng-buffer")]
    fn bytes(vm: &mut Vm, rng: Host<Generator>, n: Size, buf: Opt<Buffer>) -> Result<Buffer> {
        vm.spend_on_making(n.0, 1)?;
        let words = std::iter::repeat_with(|| rng.word().to_le_bytes());
        appended(vm, buf, &words.flatten().take(n.0).collect::<Vec<_>>())
    }
);
