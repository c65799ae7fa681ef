//! The numbers that are not immediates. Their arithmetic is in the library.

use crate::layout::Kind;
use crate::{Mutator, TooLarge, Value, object, view};

view! {
    /// A float outside the range of immediates.
    pub struct Flonum = Flonum, "float"
}

impl Flonum {
    #[inline(always)]
    pub fn get(self) -> f64 {
        // SAFETY: the body is one float.
        unsafe { self.0.body::<f64>().read() }
    }
}

impl Mutator {
    #[inline(always)]
    pub fn float(&mut self, x: f64) -> Value {
        Value::try_float(x).unwrap_or_else(|| self.boxed_float(x))
    }

    #[cold]
    #[inline(never)]
    fn boxed_float(&mut self, x: f64) -> Value {
        self.small_object(Kind::Flonum, 1).initialised(0, &[x]).into()
    }

    /// `n` as a fixnum, or as a bignum if it must be.
    #[inline]
    pub fn integer(&mut self, n: impl Into<i128>) -> Value {
        let n = n.into();
        i64::try_from(n).ok().and_then(Value::try_fixnum).unwrap_or_else(|| {
            let limbs = [n.unsigned_abs() as u64, (n.unsigned_abs() >> 64) as u64];
            let limbs = &limbs[..if limbs[1] == 0 { 1 } else { 2 }];
            let object = self.small_object(Kind::Bignum, limbs.len()).initialised(0, limbs);
            object.set_flags(u8::from(n < 0));
            object.into()
        })
    }
}

view! {
    /// An integer outside the range of fixnums: a sign and a magnitude with no leading zero limb.
    pub struct Bignum = Bignum, "bignum"
}

impl Bignum {
    /// `limbs` start with the least significant.
    pub fn new(heap: &mut Mutator, negative: bool, limbs: &[u64]) -> Result<Bignum, TooLarge> {
        let object = heap.object(Kind::Bignum, limbs.len())?.initialised(0, limbs);
        object.set_flags(u8::from(negative));
        Ok(Bignum(object))
    }

    pub fn is_negative(self) -> bool {
        self.0.flags() != 0
    }

    pub fn limbs(&self) -> &[u64] {
        self.0.raw()
    }
}

impl Value {
    /// The exact integer that this is, if its magnitude fits in 64 bits.
    #[inline]
    pub fn as_wide_integer(self) -> Option<i128> {
        if let Some(n) = self.as_fixnum() {
            return Some(n.into());
        }
        let big = self.to::<Bignum>()?;
        let &[magnitude] = big.limbs() else { return None };
        Some(if big.is_negative() { -i128::from(magnitude) } else { magnitude.into() })
    }
}

object! {
    /// An exact fraction in lowest terms, whose denominator is above 1.
    pub struct Ratio = Ratio, "fraction", pub fn new {
        pub numerator,
        pub denominator,
    }
}

object! {
    /// Two exact or two inexact parts. The imaginary one is never an exact zero.
    pub struct Complex = Complex, "complex number", pub fn new {
        pub real,
        pub imaginary,
    }
}
