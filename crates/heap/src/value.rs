//! The value word and its immediates.
//!
//! ```text
//! ......00  fixnum, 62 bits          .....001  pair
//! ......10  self-tagged float        .....011  object with a header
//! ....0111  constant                 .....101  closure
//! 00001111  character                11111111  header (never a value)
//! 00101111  single-precision float
//! ```

use std::fmt;

use crate::layout::{self, Kind};
use crate::{Flonum, Object, Pair};

/// A Lisp value. `==` compares identity, as `eq?` does.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Value(u64);

/// A typed view of a value.
pub trait View: Copy {
    /// What an error message calls this type.
    const NAME: &'static str;

    fn of(value: Value) -> Option<Self>;
}

impl Value {
    // `#nil` differs from `#f` in one bit and from `()` in another, so each test is one comparison.
    pub const FALSE: Value = Value(0x07);
    pub const NIL: Value = Value(0x07 | layout::FALSE_NIL_BIT);
    pub const NULL: Value = Value(Self::NIL.0 | layout::NULL_NIL_BIT);
    pub const TRUE: Value = Value(0x27);
    pub const UNSPECIFIED: Value = Value(0x47);
    pub const EOF: Value = Value(0x57);
    /// Marks a variable with no value and an optional argument that was not given.
    pub const UNBOUND: Value = Value(0x67);
    /// What a primitive returns when its results are elsewhere. Programs never see it.
    pub const MULTIPLE: Value = Value(0x77);
    pub const ZERO: Value = Value(0);

    pub const FIXNUM_MAX: i64 = i64::MAX >> layout::FIXNUM_SHIFT;
    pub const FIXNUM_MIN: i64 = i64::MIN >> layout::FIXNUM_SHIFT;

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// # Safety
    /// `bits` must be an immediate or point to a live object.
    #[inline(always)]
    pub const unsafe fn from_bits(bits: u64) -> Value {
        Value(bits)
    }

    /// The fixnum with the same bits as an aligned address.
    #[inline(always)]
    pub fn address_of<T>(pointer: *const T) -> Value {
        Value(pointer as u64 & !layout::NUMBER_MASK)
    }

    #[inline(always)]
    pub(crate) fn tagged(address: *mut u64, tag: u64) -> Value {
        Value(address as u64 + tag)
    }

    #[inline(always)]
    pub(crate) fn tag(self) -> u64 {
        self.0 & layout::TAG_MASK
    }

    #[inline(always)]
    pub(crate) fn has_tag(self, tag: u64) -> bool {
        self.0.wrapping_sub(tag) & layout::TAG_MASK == 0
    }

    #[inline(always)]
    pub(crate) fn address(self) -> *mut u64 {
        (self.0 & !layout::TAG_MASK) as *mut u64
    }

    /// Whether the value lives in the heap.
    #[inline(always)]
    pub fn is_pointer(self) -> bool {
        self.0 & 1 == 1 && self.tag() != layout::IMMEDIATE_TAG
    }

    /// The fixnum `n`, which must be in range.
    #[inline(always)]
    pub const fn fixnum(n: i64) -> Value {
        debug_assert!(Self::FIXNUM_MIN <= n && n <= Self::FIXNUM_MAX);
        Value((n << layout::FIXNUM_SHIFT) as u64)
    }

    #[inline(always)]
    pub fn try_fixnum(n: i64) -> Option<Value> {
        n.checked_mul(1 << layout::FIXNUM_SHIFT).map(|bits| Value(bits as u64))
    }

    #[inline(always)]
    pub fn is_fixnum(self) -> bool {
        self.0 & layout::NUMBER_MASK == 0
    }

    #[inline(always)]
    pub fn as_fixnum(self) -> Option<i64> {
        self.is_fixnum().then_some(self.0 as i64 >> layout::FIXNUM_SHIFT)
    }

    /// `x` as an immediate. Zeros, infinities, NaNs and magnitudes from 2^-127 to 2^129 are.
    #[inline(always)]
    pub fn try_float(x: f64) -> Option<Value> {
        let bits = x.to_bits().wrapping_add(layout::FLOAT_BIAS).rotate_left(layout::FLOAT_ROTATION);
        (bits & layout::NUMBER_MASK == layout::FLOAT_TAG).then_some(Value(bits))
    }

    #[inline(always)]
    pub fn as_immediate_float(self) -> Option<f64> {
        let bits = self.0.rotate_right(layout::FLOAT_ROTATION).wrapping_sub(layout::FLOAT_BIAS);
        (self.0 & layout::NUMBER_MASK == layout::FLOAT_TAG).then_some(f64::from_bits(bits))
    }

    /// The float that this is, whether immediate or boxed.
    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        self.as_immediate_float().or_else(|| Flonum::of(self).map(Flonum::get))
    }

    /// A float that keeps its lesser precision. Only some languages have these.
    #[inline(always)]
    pub const fn single(x: f32) -> Value {
        Value((x.to_bits() as u64) << layout::SINGLE_SHIFT | layout::SINGLE_TAG)
    }

    #[inline(always)]
    pub fn as_single(self) -> Option<f32> {
        let bits = (self.0 >> layout::SINGLE_SHIFT) as u32;
        (self.0 & 0xFF == layout::SINGLE_TAG).then_some(f32::from_bits(bits))
    }

    #[inline(always)]
    pub const fn char(c: char) -> Value {
        Value((c as u64) << layout::CHAR_SHIFT | layout::CHAR_TAG)
    }

    #[inline(always)]
    pub fn as_char(self) -> Option<char> {
        (self.0 & 0xFF == layout::CHAR_TAG).then(|| {
            // SAFETY: only `Value::char` and the instructions that check their range make this tag.
            unsafe { char::from_u32_unchecked((self.0 >> layout::CHAR_SHIFT) as u32) }
        })
    }

    #[inline(always)]
    pub const fn boolean(b: bool) -> Value {
        if b { Value::TRUE } else { Value::FALSE }
    }

    /// Whether this is `#t`, `#f` or `#nil`.
    #[inline(always)]
    pub fn is_boolean(self) -> bool {
        self.is_false() || self == Value::TRUE
    }

    /// Whether this is `#f` or `#nil`.
    #[inline(always)]
    pub fn is_false(self) -> bool {
        self.0 | layout::FALSE_NIL_BIT == Value::NIL.0
    }

    #[inline(always)]
    pub fn is_true(self) -> bool {
        !self.is_false()
    }

    /// Whether this is `()` or `#nil`.
    #[inline(always)]
    pub fn is_null(self) -> bool {
        self.0 | layout::NULL_NIL_BIT == Value::NULL.0
    }

    #[inline(always)]
    pub fn is<T: View>(self) -> bool {
        T::of(self).is_some()
    }

    #[inline(always)]
    pub fn to<T: View>(self) -> Option<T> {
        T::of(self)
    }

    /// The kind in the header. Immediates, pairs and closures have none.
    #[inline(always)]
    pub fn kind(self) -> Option<Kind> {
        Object::of(self).map(Object::kind)
    }

    /// The pairs of a list. Each cdr is read before its pair is yielded, so they may be relinked.
    pub fn pairs(self) -> impl Iterator<Item = Pair> + Clone {
        std::iter::successors(Pair::of(self), |pair| Pair::of(pair.cdr()))
    }

    /// The cars of a list, up to the first cdr that is not a pair. Endless if the list is circular.
    pub fn items(self) -> impl Iterator<Item = Value> + Clone {
        self.pairs().map(Pair::car)
    }

    /// The length of a proper list, or `None` for a dotted or circular one.
    #[inline]
    pub fn list_length(self) -> Option<usize> {
        let (mut rest, mut landmark, mut length) = (self, Value::NULL, 0usize);
        while let Some(pair) = Pair::of(rest) {
            if rest == landmark {
                return None;
            }
            // Brent's method: a landmark dropped at each power of two is met again in any cycle.
            // Short lists never drop one, and so pay for no mispredicted branch.
            if length >= 256 && length.is_power_of_two() {
                std::hint::cold_path();
                landmark = rest;
            }
            rest = pair.cdr();
            length += 1;
        }
        rest.is_null().then_some(length)
    }

    /// Whether the two are the same object, or the same number with the same exactness.
    pub fn eqv(self, other: Value) -> bool {
        if self == other {
            return true;
        }
        if let (Some(a), Some(b)) = (self.as_float(), other.as_float()) {
            return a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan();
        }
        let (Some(a), Some(b)) = (Object::of(self), Object::of(other)) else { return false };
        match (a.kind(), b.kind()) {
            (Kind::Bignum, Kind::Bignum) => a.flags() == b.flags() && a.raw::<u64>() == b.raw(),
            (Kind::Ratio, Kind::Ratio) | (Kind::Complex, Kind::Complex) => {
                a.field(0).eqv(b.field(0)) && a.field(1).eqv(b.field(1))
            }
            _ => false,
        }
    }
}

macro_rules! immediate_views {
    ($($type:ty, $name:literal, $convert:expr;)*) => {$(
        impl View for $type {
            const NAME: &'static str = $name;

            #[inline(always)]
            fn of(value: Value) -> Option<$type> {
                $convert(value)
            }
        }
    )*};
}

#[inline(always)]
fn integer<T: TryFrom<i128>>(value: Value) -> Option<T> {
    value.as_wide_integer()?.try_into().ok()
}

immediate_views! {
    Value, "value", Some;
    bool, "value", |value: Value| Some(value.is_true());
    char, "character", Value::as_char;
    usize, "exact integer", |value: Value| value.as_fixnum()?.try_into().ok();
    u8, "exact integer", integer;
    i8, "exact integer", integer;
    u16, "exact integer", integer;
    i16, "exact integer", integer;
    u32, "exact integer", integer;
    i32, "exact integer", integer;
    u64, "exact integer", integer;
    i64, "exact integer", integer;
}

impl From<()> for Value {
    #[inline(always)]
    fn from((): ()) -> Value {
        Value::UNSPECIFIED
    }
}

impl From<bool> for Value {
    #[inline(always)]
    fn from(b: bool) -> Value {
        Value::boolean(b)
    }
}

impl From<char> for Value {
    #[inline(always)]
    fn from(c: char) -> Value {
        Value::char(c)
    }
}

impl From<usize> for Value {
    /// A length or an index, which is always small enough to be a fixnum.
    #[inline(always)]
    fn from(n: usize) -> Value {
        Value::fixnum(n as i64)
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.as_fixnum() {
            Some(n) => write!(f, "{n}"),
            None => write!(f, "#<{:#x}>", self.0),
        }
    }
}
