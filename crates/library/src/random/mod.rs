//! Pseudo-random numbers, which are no good for secrets.
//!
//! The generator is Marsaglia's multiply-with-carry. Its constants, and the ways of turning its
//! words into numbers, are such that a seed gives the same sequence as in Guile.

use std::f64::consts::TAU;
use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use tercet_vm::{Bignum, Error, Host, HostData, Primitive, Result, Str, Value, Vm, primitives};

use crate::{numbers, text};

pub(crate) static TABLES: &[&[Primitive]] = &[PRIMITIVES];

const MULTIPLIER: u64 = 2131995753;
/// What a state's datum starts with.
const TAG: &str = "multiply-with-carry";

/// Threads that share a generator may draw the same numbers, but need no lock.
struct Generator {
    /// The carry, above the latest word.
    state: AtomicU64,
    /// The bits of a normal deviate that has not been used yet, or zero. They come in pairs.
    spare_normal: AtomicU64,
}

impl HostData for Generator {
    const NAME: &'static str = "random-state";
}

fn successor(state: u64) -> u64 {
    MULTIPLIER * (state & 0xFFFF_FFFF) + (state >> 32)
}

impl Generator {
    fn new(vm: &mut Vm, word: u32, carry: u32) -> Host<Generator> {
        let state = u64::from(carry) << 32 | u64::from(word);
        // Two states lead only to themselves.
        let state = if successor(state) == state { state + (1 << 32) } else { state };
        Host::new(vm, Generator { state: state.into(), spare_normal: 0.into() }, &[])
    }

    #[inline]
    fn word(&self) -> u64 {
        let state = successor(self.state.load(Relaxed));
        self.state.store(state, Relaxed);
        state & 0xFFFF_FFFF
    }

    /// From 1 to 64 random bits.
    #[inline]
    fn bits(&self, count: u32) -> u64 {
        let bits = if count > 32 { self.word() << 32 | self.word() } else { self.word() };
        bits & u64::MAX >> (64 - count)
    }

    #[inline]
    fn uniform(&self) -> f64 {
        const RANGE: f64 = u32::MAX as f64;
        let fraction = self.word() as f64 / RANGE;
        (fraction + self.word() as f64) / RANGE
    }

    /// Drawing again, where a remainder would do, keeps every result equally likely.
    #[inline]
    fn below(&self, limit: u64) -> u64 {
        loop {
            let n = self.bits(limit.ilog2() + 1);
            if n < limit {
                return n;
            }
        }
    }

    /// The same for limbs, of which the last is the most significant and is not zero.
    fn below_limbs(&self, limit: &[u64]) -> Vec<u64> {
        let widths = limit.iter().rev().enumerate();
        let widths = widths.map(|(index, limb)| if index == 0 { limb.ilog2() + 1 } else { 64 });
        loop {
            let limbs: Vec<u64> = widths.clone().map(|width| self.bits(width)).collect();
            if limbs.iter().lt(limit.iter().rev()) {
                return limbs.into_iter().rev().collect();
            }
        }
    }
}

primitives!(
    /// Returns a number from zero up to but not including `limit`, which is exact if `limit` is.
    #[name("%random")]
    fn random(vm: &mut Vm, limit: Value, state: Host<Generator>) -> Result {
        match (limit.as_fixnum(), limit.to::<Bignum>(), limit.as_float()) {
            (Some(n @ 1..), ..) => Ok(Value::fixnum(state.below(n as u64) as i64)),
            (_, Some(n), _) if !n.is_negative() => {
                numbers::from_limbs(vm, &state.below_limbs(n.limbs()))
            }
            (.., Some(x)) => Ok(vm.float(x * state.uniform())),
            (None, None, None) => {
                Err(Error::wrong_type(1, "integer or inexact real", limit).in_procedure("random"))
            }
            _ => Err(Error::out_of_range(1, limit).in_procedure("random")),
        }
    }

    /// Returns a float from the normal distribution with mean 0 and deviation 1.
    #[name("%random-normal")]
    fn normal(vm: &mut Vm, state: Host<Generator>) -> Value {
        let spare = state.spare_normal.swap(0, Relaxed);
        if spare != 0 {
            return vm.float(f64::from_bits(spare));
        }
        // The method of Box and Muller.
        let radius = (-2.0 * state.uniform().ln()).sqrt();
        let angle = TAU * state.uniform();
        state.spare_normal.store((radius * angle.cos()).to_bits(), Relaxed);
        vm.float(radius * angle.sin())
    }

    /// Returns a new state, whose numbers depend only on the text of `seed`, a number or a string.
    #[name("seed->random-state")]
    fn from_seed(vm: &mut Vm, seed: Value) -> Result<Host<Generator>> {
        let mut digits = String::new();
        let bytes = match seed.to::<Str>() {
            Some(seed) => text::to_utf8(seed.chars()),
            None if numbers::is_number(seed) => {
                numbers::write(&mut digits, seed, 10);
                digits.as_bytes().into()
            }
            None => return Err(Error::wrong_type(1, "number or string", seed)),
        };
        let mut sums = [0u32; 2];
        for (index, &byte) in bytes.iter().enumerate() {
            let sum = &mut sums[index / 4 % 2];
            *sum = sum.wrapping_add_signed(i32::from(byte as i8) << (index % 4 * 8));
        }
        Ok(Generator::new(vm, sums[0], sums[1]))
    }

    /// Returns a new state that is seeded by the operating system.
    #[name("random-state-from-platform")]
    fn from_platform(vm: &mut Vm) -> Host<Generator> {
        let seed = RandomState::new().hash_one(());
        Generator::new(vm, seed as u32, (seed >> 32) as u32)
    }

    /// Returns a list that describes `state`, and can be written and read.
    #[name("random-state->datum")]
    fn to_datum(vm: &mut Vm, state: Host<Generator>) -> Value {
        let state = state.state.load(Relaxed);
        let parts = [vm.symbol(TAG), vm.integer(state as u32), vm.integer(state >> 32)];
        vm.list(&parts)
    }

    /// Returns a new state from what `random-state->datum` gave.
    #[name("datum->random-state")]
    fn from_datum(vm: &mut Vm, datum: Value) -> Result<Host<Generator>> {
        if let [tag, word, carry] = datum.items().take(4).collect::<Vec<_>>()[..]
            && tag == vm.symbol(TAG)
            && let (Some(word), Some(carry)) = (word.to(), carry.to())
        {
            return Ok(Generator::new(vm, word, carry));
        }
        Err(Error::wrong_type(1, "datum of a random state", datum))
    }

    /// Returns a new state that will give the same numbers as `state`.
    #[name("%copy-random-state")]
    fn copy(vm: &mut Vm, state: Host<Generator>) -> Host<Generator> {
        let [state, spare_normal] =
            [&state.state, &state.spare_normal].map(|it| it.load(Relaxed).into());
        Host::new(vm, Generator { state, spare_normal }, &[])
    }
);
