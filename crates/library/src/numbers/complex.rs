//! Making complex numbers and taking them apart.

use tercet_vm::{Result, Value, primitives};

use super::arithmetic::abs;
use super::point::Point;
use super::powers::sqrt;
use super::rational::ExactPoint;
use super::tower::{Number, Real};

primitives!(
    /// Returns the number with the parts `real` and `imaginary`.
    #[name("make-rectangular")]
    pub fn make_rectangular(vm: &mut Vm, real: Real, imaginary: Real) -> Value {
        match (real, imaginary) {
            (Real::Exact(re), Real::Exact(im)) => ExactPoint { re, im }.store(vm),
            _ if imaginary.is_exact_zero() => real.store(vm),
            _ => Point::new(real.to_float(), imaginary.to_float()).store(vm),
        }
    }

    /// Returns the number at the distance `magnitude` from zero and at `angle` radians.
    #[name("make-polar")]
    pub fn make_polar(vm: &mut Vm, magnitude: Real, angle: Real) -> Value {
        if magnitude.is_exact_zero() || angle.is_exact_zero() {
            return magnitude.store(vm);
        }
        Point::polar(magnitude.to_float(), angle.to_float()).store(vm)
    }

    /// Returns the real part of `z`.
    #[name("real-part")]
    fn real_part(vm: &mut Vm, z: Number) -> Value {
        z.parts().0.store(vm)
    }

    /// Returns the imaginary part of `z`.
    #[name("imag-part")]
    fn imaginary_part(vm: &mut Vm, z: Number) -> Value {
        z.parts().1.store(vm)
    }

    /// Returns the distance of `z` from zero.
    #[name("magnitude")]
    fn magnitude(vm: &mut Vm, z: Number) -> Result {
        match z {
            Number::Real(x) => abs(vm, x),
            Number::Complex(z) => Ok(vm.float(z.magnitude())),
            Number::ExactComplex(z) => {
                let norm = z.norm(vm)?;
                sqrt(vm, Number::Real(Real::Exact(norm)))
            }
        }
    }

    /// Returns the direction of `z` from zero, from -pi to pi.
    #[name("angle")]
    fn angle(vm: &mut Vm, z: Number) -> Value {
        vm.float(z.to_point().angle())
    }
);
