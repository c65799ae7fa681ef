//! Comparisons. They use the exact values of floats, and so are transitive.

use std::cmp::Ordering;

use tercet_vm::{FromValue, Result, Value, View, Vm, primitives};

use super::tower::{Number, Real, check_all};

/// Whether `related` holds between each of `values` and the next.
#[inline(always)]
fn chain<T: View>(values: &[Value], related: impl Fn(T, T) -> bool) -> Result<bool> {
    if values.len() < 2 {
        return check_all::<T>(values).map(|()| true);
    }
    for (pair, position) in values.windows(2).zip(1..) {
        if !related(T::from_value(pair[0], position)?, T::from_value(pair[1], position + 1)?) {
            return Ok(false);
        }
    }
    Ok(true)
}

#[inline(always)]
fn ordered(reals: &[Value], accepts: impl Fn(Ordering) -> bool) -> Result<bool> {
    chain(reals, |a: Real, b| a.compare(b).is_some_and(&accepts))
}

/// The real that lies furthest in the direction `side`.
#[inline(always)]
fn extreme(vm: &mut Vm, first: Real, others: &[Value], side: Ordering) -> Result {
    let mut best = first;
    for (&other, position) in others.iter().zip(2..) {
        best = match (best, Real::from_value(other, position)?) {
            (a @ Real::Exact(_), b @ Real::Exact(_)) => match b.compare(a) == Some(side) {
                true => b,
                false => a,
            },
            (a, b) => {
                // The total order puts -0.0 below 0.0. A NaN of either sign wins.
                let (x, y) = (a.to_float(), b.to_float());
                Real::Float(if y.is_nan() || !x.is_nan() && y.total_cmp(&x) == side {
                    y
                } else {
                    x
                })
            }
        };
    }
    Ok(best.store(vm))
}

primitives!(
    /// Returns whether all of `numbers` have the same value.
    #[name("=")]
    fn equal(_: &mut Vm, numbers: &[Value]) -> Result<bool> {
        let same = |a: Real, b| a.compare(b) == Some(Ordering::Equal);
        chain(numbers, |a, b| match (a, b) {
            (Number::Real(a), Number::Real(b)) => same(a, b),
            _ => same(a.parts().0, b.parts().0) && same(a.parts().1, b.parts().1),
        })
    }

    /// Returns whether each of `reals` is below the next.
    #[name("<")]
    fn less(_: &mut Vm, reals: &[Value]) -> Result<bool> {
        ordered(reals, Ordering::is_lt)
    }

    /// Returns whether each of `reals` is below or equal to the next.
    #[name("<=")]
    fn less_or_equal(_: &mut Vm, reals: &[Value]) -> Result<bool> {
        ordered(reals, Ordering::is_le)
    }

    /// Returns whether each of `reals` is above the next.
    #[name(">")]
    fn greater(_: &mut Vm, reals: &[Value]) -> Result<bool> {
        ordered(reals, Ordering::is_gt)
    }

    /// Returns whether each of `reals` is above or equal to the next.
    #[name(">=")]
    fn greater_or_equal(_: &mut Vm, reals: &[Value]) -> Result<bool> {
        ordered(reals, Ordering::is_ge)
    }

    /// Returns the least of its arguments, inexact if any of them is.
    #[name("min")]
    fn min(vm: &mut Vm, x: Real, others: &[Value]) -> Result {
        extreme(vm, x, others, Ordering::Less)
    }

    /// Returns the greatest of its arguments, inexact if any of them is.
    #[name("max")]
    fn max(vm: &mut Vm, x: Real, others: &[Value]) -> Result {
        extreme(vm, x, others, Ordering::Greater)
    }
);
