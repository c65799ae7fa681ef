//! The functions of C's mathematical library.

use tercet_vm::{Result, Tuple};

use crate::types::{Int, Number};

/// Declares the functions of one number and those of two, and then any others.
macro_rules! mathematics {
    (
        x { $($unary:ident $($unary_name:literal)+ $of_one:path, $unary_doc:literal;)* }
        x y { $($binary:ident $binary_name:literal $of_two:path, $binary_doc:literal;)* }
        $($others:tt)*
    ) => {
        functions!(
            $(
                #[doc = $unary_doc]
                #[name($($unary_name),+)]
                fn $unary(_: &mut Vm, x: Number) -> f64 {
                    $of_one(x.0)
                }
            )*
            $(
                #[doc = $binary_doc]
                #[name($binary_name)]
                fn $binary(_: &mut Vm, x: Number, y: Number) -> f64 {
                    $of_two(x.0, y.0)
                }
            )*
            $($others)*
        );
    };
}

fn common_divisor(mut x: f64, mut y: f64) -> f64 {
    if !x.is_finite() || !y.is_finite() {
        return x.abs() + y.abs();
    }
    while y != 0.0 {
        (x, y) = (y, x % y);
    }
    x
}

fn common_multiple(x: f64, y: f64) -> f64 {
    x / common_divisor(x, y) * y
}

mathematics! {
    x {
        abs "math/abs" "%fl-abs" f64::abs, "Returns `x` without its sign.";
        ceil "math/ceil" "%fl-ceiling" f64::ceil, "Rounds `x` up to a whole number.";
        floor "math/floor" "%fl-floor" f64::floor, "Rounds `x` down to a whole number.";
        trunc "math/trunc" "%fl-truncate" f64::trunc, "Rounds `x` toward zero to a whole number.";
        round "math/round" f64::round, "Rounds `x` to a whole number, and halves away from zero.";
        sqrt "math/sqrt" "%fl-sqrt" f64::sqrt, "Returns the number whose square is `x`.";
        cbrt "math/cbrt" f64::cbrt, "Returns the number whose cube is `x`.";
        exp "math/exp" f64::exp, "Returns e^x.";
        exp2 "math/exp2" f64::exp2, "Returns 2^x.";
        expm1 "math/expm1" f64::exp_m1, "Returns e^x - 1, precisely even for a tiny `x`.";
        log "math/log" f64::ln, "Returns the logarithm of `x` to base e.";
        log2 "math/log2" f64::log2, "Returns the logarithm of `x` to base 2.";
        log10 "math/log10" f64::log10, "Returns the logarithm of `x` to base 10.";
        log1p "math/log1p" f64::ln_1p, "Returns log(1 + x), precisely even for a tiny `x`.";
        sin "math/sin" f64::sin, "Returns the sine of `x` radians.";
        cos "math/cos" f64::cos, "Returns the cosine of `x` radians.";
        tan "math/tan" f64::tan, "Returns the tangent of `x` radians.";
        asin "math/asin" f64::asin, "Returns the angle in radians whose sine is `x`.";
        acos "math/acos" f64::acos, "Returns the angle in radians whose cosine is `x`.";
        atan "math/atan" f64::atan, "Returns the angle in radians whose tangent is `x`.";
        sinh "math/sinh" f64::sinh, "Returns (e^x - e^-x) / 2.";
        cosh "math/cosh" f64::cosh, "Returns (e^x + e^-x) / 2.";
        tanh "math/tanh" f64::tanh, "Returns sinh(x) / cosh(x).";
        asinh "math/asinh" libm::asinh, "The inverse of `math/sinh`.";
        acosh "math/acosh" libm::acosh, "The inverse of `math/cosh`.";
        atanh "math/atanh" libm::atanh, "The inverse of `math/tanh`.";
        erf "math/erf" libm::erf, "Gauss's error function.";
        erfc "math/erfc" libm::erfc, "Returns 1 - erf(x), precisely even for a large `x`.";
        gamma "math/gamma" libm::tgamma, "The gamma function, which is (x - 1)! for a whole `x`.";
        log_gamma "math/log-gamma" libm::lgamma, "Returns the logarithm of |gamma(x)|.";
    }
    x y {
        pow "math/pow" f64::powf, "Returns x^y.";
        hypot "math/hypot" f64::hypot, "Returns the distance from the origin to (x, y).";
        next "math/next" libm::nextafter, "Returns the double next to `x` on the side of `y`.";
        gcd "math/gcd" common_divisor, "Returns the largest number that divides both `x` and `y`.";
        lcm "math/lcm" common_multiple, "Returns the smallest number that `x` and `y` both divide.";
    }

    /// Returns the angle of the point (x, y), in radians from -pi to pi.
    #[name("math/atan2")]
    fn atan2(_: &mut Vm, y: Number, x: Number) -> f64 {
        y.0.atan2(x.0)
    }

    /// Returns a tuple of m and e, where `x` is m * 2^e and the size of m is from 0.5 up to 1.
    #[name("math/frexp")]
    fn frexp(vm: &mut Vm, x: Number) -> Result<Tuple> {
        let (mantissa, exponent) = libm::frexp(x.0);
        let parts = [mantissa, exponent.into()].map(|part| vm.float(part));
        Ok(Tuple::new(vm, &parts)?)
    }

    /// Returns m * 2^e.
    #[name("math/ldexp")]
    fn ldexp(_: &mut Vm, m: Number, e: Int) -> f64 {
        libm::ldexp(m.0, e.0)
    }
}
