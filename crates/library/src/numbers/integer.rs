//! Exact integers. One that fits in a fixnum is always a fixnum.

use std::cmp::Ordering;
use std::ops::Deref;

use dashu_int::ops::{BitTest, DivRem, Gcd, SquareRootRem};
use dashu_int::{IBig, Sign, UBig};
use tercet_vm::{Bignum, Result, Value, View, Vm};

use super::{cost, division_by_zero, limbs, overflow};

/// The most bits in a product or a power. Results that only the heap's limit bounded would take
/// hours.
const MAX_BITS: usize = 1 << 32;
/// How many times the size of its result a large operation needs outside the heap.
const WORKING_COPIES: usize = 4;
/// With a factor of up to this many limbs, long multiplication beats a conversion to `dashu`.
const LONG_MULTIPLICATION_LIMBS: usize = 12;
/// A power of up to this many limbs takes too little time to be worth splitting.
const UNSPLIT_POWER_LIMBS: usize = 1 << 12;

/// Checks that an integer of `bits` bits may be computed.
pub fn reserve(vm: &mut Vm, bits: usize) -> Result<()> {
    if bits > MAX_BITS {
        // A limit of the host's comes first, since the script must not catch that.
        if vm.is_heap_limit_final() {
            vm.check_room(bits / 8, WORKING_COPIES)?;
        }
        if vm.counts_fuel() || vm.may_be_stopped() {
            vm.spend_at_once(cost::product(bits / 64, bits / 64))?;
        }
        return Err(overflow("the result would be too large"));
    }
    Ok(vm.check_room(bits / 8, WORKING_COPIES)?)
}

/// Does the large squarings one by one, so that a limit can stop it between them.
fn power_in_steps(vm: &mut Vm, base: &IBig, count: usize) -> Result<IBig> {
    let size = (base.bit_len().saturating_sub(1) * count).div_ceil(64);
    if count == 1 || size <= UNSPLIT_POWER_LIMBS {
        vm.spend(cost::product(size, size) / 2)?;
        return Ok(base.pow(count));
    }
    let root = power_in_steps(vm, base, count / 2)?;
    vm.spend_at_once(cost::product(size, size) / 2)?;
    let square = IBig::from(root.sqr());
    Ok(if count % 2 == 1 { square * base } else { square })
}

/// A fixnum or a bignum.
#[derive(Clone, Copy)]
pub struct Integer(Value);

impl View for Integer {
    const NAME: &'static str = "exact integer";

    #[inline(always)]
    fn of(value: Value) -> Option<Integer> {
        (value.is_fixnum() || value.is::<Bignum>()).then_some(Integer(value))
    }
}

impl From<Integer> for Value {
    #[inline(always)]
    fn from(n: Integer) -> Value {
        n.0
    }
}

/// The trimmed limbs of an integer's absolute value.
pub enum Magnitude {
    Small(u64),
    Big(Bignum),
}

impl Deref for Magnitude {
    type Target = [u64];

    #[inline(always)]
    fn deref(&self) -> &[u64] {
        match self {
            Magnitude::Small(0) => &[],
            Magnitude::Small(limb) => std::slice::from_ref(limb),
            Magnitude::Big(big) => big.limbs(),
        }
    }
}

impl Integer {
    pub const ZERO: Integer = Integer::small(0);
    pub const ONE: Integer = Integer::small(1);

    pub const fn small(n: i32) -> Integer {
        Integer(Value::fixnum(n as i64))
    }

    #[inline(always)]
    pub fn new(vm: &mut Vm, n: impl Into<i128>) -> Integer {
        Integer(vm.integer(n))
    }

    /// Wraps a field that the heap's layout says is an integer.
    #[inline(always)]
    pub fn from_field(value: Value) -> Integer {
        debug_assert!(value.is::<Integer>());
        Integer(value)
    }

    #[inline]
    fn from_limbs(vm: &mut Vm, negative: bool, magnitude: &[u64]) -> Result<Integer> {
        Ok(match *limbs::trimmed(magnitude) {
            [] => Integer::ZERO,
            [limb] => Integer::new(vm, if negative { -i128::from(limb) } else { limb.into() }),
            ref limbs => {
                vm.spend(cost::pass(limbs.len()))?;
                Integer(Bignum::new(vm, negative, limbs)?.into())
            }
        })
    }

    pub fn from_big(vm: &mut Vm, n: impl Into<IBig>) -> Result<Integer> {
        let n = n.into();
        let (sign, magnitude) = n.as_sign_words();
        Integer::from_limbs(vm, sign == Sign::Negative, magnitude)
    }

    pub fn to_big(self) -> IBig {
        IBig::from_parts(Sign::from(self.is_negative()), self.big_magnitude())
    }

    pub fn big_magnitude(self) -> UBig {
        let magnitude = self.magnitude();
        // `from_words` allocates even for the numbers that `dashu` holds inline.
        limbs::as_u128(&magnitude).map_or_else(|| UBig::from_words(&magnitude), UBig::from_dword)
    }

    #[inline(always)]
    pub fn magnitude(self) -> Magnitude {
        match self.0.to() {
            Some(big) => Magnitude::Big(big),
            None => Magnitude::Small(self.as_fixnum().unwrap_or_default().unsigned_abs()),
        }
    }

    #[inline(always)]
    pub fn as_fixnum(self) -> Option<i64> {
        self.0.as_fixnum()
    }

    /// The absolute value as a count. Bignums, which are beyond any count, give the greatest.
    pub fn saturated_count(self) -> usize {
        self.as_fixnum().map_or(usize::MAX, |n| n.unsigned_abs() as usize)
    }

    /// The number of limbs in the absolute value.
    pub fn size(self) -> usize {
        self.magnitude().len()
    }

    /// The number of bits in the absolute value.
    pub fn bit_length(self) -> usize {
        limbs::bit_length(&self.magnitude())
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.0 == Integer::ZERO.0
    }

    #[inline(always)]
    pub fn is_one(self) -> bool {
        self.0 == Integer::ONE.0
    }

    #[inline(always)]
    pub fn is_negative(self) -> bool {
        self.as_fixnum().map_or_else(|| self.0.to().is_some_and(Bignum::is_negative), |n| n < 0)
    }

    #[inline(always)]
    pub fn is_odd(self) -> bool {
        self.magnitude().first().is_some_and(|low| low & 1 == 1)
    }

    #[inline]
    pub fn compare(self, other: Integer) -> Ordering {
        if let (Some(a), Some(b)) = (self.as_fixnum(), other.as_fixnum()) {
            return a.cmp(&b);
        }
        match (self.is_negative(), other.is_negative()) {
            (false, false) => self.compare_magnitude(other),
            (true, true) => other.compare_magnitude(self),
            (negative, other_negative) => other_negative.cmp(&negative),
        }
    }

    pub fn compare_magnitude(self, other: Integer) -> Ordering {
        limbs::compare(&self.magnitude(), &other.magnitude())
    }

    #[inline]
    pub fn negate(self, vm: &mut Vm) -> Result<Integer> {
        Integer::ZERO.subtract(vm, self)
    }

    #[inline]
    pub fn negate_if(self, vm: &mut Vm, condition: bool) -> Result<Integer> {
        if condition { self.negate(vm) } else { Ok(self) }
    }

    #[inline]
    pub fn abs(self, vm: &mut Vm) -> Result<Integer> {
        self.negate_if(vm, self.is_negative())
    }

    #[inline]
    pub fn add(self, vm: &mut Vm, other: Integer) -> Result<Integer> {
        match (self.as_fixnum(), other.as_fixnum()) {
            (Some(a), Some(b)) => Ok(Integer::new(vm, a + b)),
            _ => self.add_signed(vm, other.is_negative(), other),
        }
    }

    #[inline]
    pub fn subtract(self, vm: &mut Vm, other: Integer) -> Result<Integer> {
        match (self.as_fixnum(), other.as_fixnum()) {
            (Some(a), Some(b)) => Ok(Integer::new(vm, a - b)),
            _ => self.add_signed(vm, !other.is_negative(), other),
        }
    }

    /// Adds the magnitude of `other`, with the given sign.
    fn add_signed(self, vm: &mut Vm, other_negative: bool, other: Integer) -> Result<Integer> {
        let (a, b) = (&*self.magnitude(), &*other.magnitude());
        let (negative, long, short) = match limbs::compare(a, b) {
            Ordering::Less => (other_negative, b, a),
            _ => (self.is_negative(), a, b),
        };
        limbs::with_scratch(long.len() + 1, |sum| {
            if self.is_negative() == other_negative {
                sum[long.len()] = limbs::ripple(sum, long, short, u64::carrying_add).into();
            } else {
                limbs::ripple(sum, long, short, u64::borrowing_sub);
            }
            Integer::from_limbs(vm, negative, sum)
        })
    }

    #[inline]
    pub fn multiply(self, vm: &mut Vm, other: Integer) -> Result<Integer> {
        match (self.as_fixnum(), other.as_fixnum()) {
            (Some(a), Some(b)) => Ok(Integer::new(vm, i128::from(a) * i128::from(b))),
            (Some(1), _) => Ok(other),
            (_, Some(1)) => Ok(self),
            _ => self.multiply_big(vm, other),
        }
    }

    fn multiply_big(self, vm: &mut Vm, other: Integer) -> Result<Integer> {
        let (a, b) = (&*self.magnitude(), &*other.magnitude());
        let (long, short) = if a.len() < b.len() { (b, a) } else { (a, b) };
        let negative = self.is_negative() != other.is_negative();
        reserve(vm, (a.len() + b.len()) * 64)?;
        if short.len() <= LONG_MULTIPLICATION_LIMBS {
            return limbs::with_scratch(a.len() + b.len(), |product| {
                limbs::multiply(product, long, short);
                Integer::from_limbs(vm, negative, product)
            });
        }
        vm.spend_at_once(cost::product(a.len(), b.len()))?;
        let factor = self.big_magnitude();
        let product = if self.0 == other.0 { factor.sqr() } else { factor * other.big_magnitude() };
        Integer::from_limbs(vm, negative, product.as_words())
    }

    /// The quotient rounded toward zero, and the remainder.
    #[inline]
    pub fn divide(self, vm: &mut Vm, divisor: Integer) -> Result<(Integer, Integer)> {
        match (self.as_fixnum(), divisor.as_fixnum()) {
            (_, Some(0)) => Err(division_by_zero()),
            (_, Some(1)) => Ok((self, Integer::ZERO)),
            (Some(a), Some(b)) => Ok((Integer::new(vm, a / b), Integer(Value::fixnum(a % b)))),
            _ => self.divide_big(vm, divisor),
        }
    }

    fn divide_big(self, vm: &mut Vm, divisor: Integer) -> Result<(Integer, Integer)> {
        if self.compare_magnitude(divisor).is_lt() {
            return Ok((Integer::ZERO, self));
        }
        vm.spend_at_once(cost::quotient(self.size(), divisor.size()))?;
        let mut signed = |quotient: &[u64], remainder: &[u64]| {
            let negative = self.is_negative();
            let quotient = Integer::from_limbs(vm, negative != divisor.is_negative(), quotient)?;
            Ok((quotient, Integer::from_limbs(vm, negative, remainder)?))
        };
        // `dashu` divides by a reciprocal, which repays its setup on a long dividend.
        match (&*self.magnitude(), &*divisor.magnitude()) {
            (dividend, &[limb]) if dividend.len() <= 16 => {
                limbs::with_scratch(dividend.len(), |quotient| {
                    let remainder = limbs::divide(dividend, limb, |at, limb| quotient[at] = limb);
                    signed(quotient, &[remainder])
                })
            }
            _ => {
                let (quotient, remainder) = self.big_magnitude().div_rem(divisor.big_magnitude());
                signed(quotient.as_words(), remainder.as_words())
            }
        }
    }

    #[inline]
    pub fn quotient(self, vm: &mut Vm, divisor: Integer) -> Result<Integer> {
        Ok(self.divide(vm, divisor)?.0)
    }

    pub fn gcd(self, vm: &mut Vm, other: Integer) -> Result<Integer> {
        match (&*self.magnitude(), &*other.magnitude()) {
            ([1], _) | (_, [1]) => Ok(Integer::ONE),
            ([], _) => other.abs(vm),
            (_, []) => self.abs(vm),
            (&[a], &[b]) => Ok(Integer::new(vm, limbs::gcd(a, b))),
            (&[limb], long) | (long, &[limb]) => {
                Ok(Integer::new(vm, limbs::gcd(limb, limbs::divide(long, limb, |_, _| ()))))
            }
            (a, b) => {
                vm.spend_at_once(cost::gcd(a.len(), b.len()))?;
                Integer::from_big(vm, self.big_magnitude().gcd(other.big_magnitude()))
            }
        }
    }

    pub fn lcm(self, vm: &mut Vm, other: Integer) -> Result<Integer> {
        if self.is_zero() {
            return Ok(self);
        }
        let shared = self.gcd(vm, other)?;
        self.quotient(vm, shared)?.multiply(vm, other)?.abs(vm)
    }

    /// This to the power of the absolute value of `exponent`.
    pub fn power(self, vm: &mut Vm, exponent: Integer) -> Result<Integer> {
        let count = exponent.saturated_count();
        if count == 0 {
            return Ok(Integer::ONE);
        }
        if self.bit_length() <= 1 {
            return if exponent.is_odd() { Ok(self) } else { self.abs(vm) };
        }
        let small = self.as_fixnum().zip(u32::try_from(count).ok());
        if let Some(power) = small.and_then(|(base, count)| base.checked_pow(count)) {
            return Ok(Integer::new(vm, power));
        }
        reserve(vm, self.bit_length().saturating_mul(count))?;
        // Factors of two cost only a shift.
        let base = self.to_big();
        let twos = base.trailing_zeros().unwrap_or(0);
        let power = power_in_steps(vm, &(base >> twos), count)?;
        Integer::from_big(vm, power << (twos * count))
    }

    /// The square root of the absolute value, rounded down, and what is left over.
    pub fn square_root(self, vm: &mut Vm) -> Result<(Integer, Integer)> {
        if let [n] = *self.magnitude() {
            let root = n.isqrt();
            return Ok((Integer::new(vm, root), Integer::new(vm, n - root * root)));
        }
        vm.spend_at_once(cost::quotient(self.size(), self.size() / 2))?;
        let (root, rest) = self.big_magnitude().sqrt_rem();
        Ok((Integer::from_big(vm, root)?, Integer::from_big(vm, rest)?))
    }

    #[inline]
    pub fn shift_left(self, vm: &mut Vm, count: usize) -> Result<Integer> {
        match self.0.as_wide_integer() {
            Some(0) => Ok(self),
            Some(n) if count < 64 => Ok(Integer::new(vm, n << count)),
            _ => {
                reserve(vm, self.bit_length().saturating_add(count))?;
                Integer::from_big(vm, self.to_big() << count)
            }
        }
    }

    /// Divides by a power of two, rounding down.
    #[inline]
    pub fn shift_right(self, vm: &mut Vm, count: usize) -> Result<Integer> {
        match self.0.as_wide_integer() {
            Some(n) => Ok(Integer::new(vm, n >> count.min(127))),
            None => Integer::from_big(vm, self.to_big() >> count.min(self.bit_length())),
        }
    }
}
