//! Inexact complex numbers. On a branch cut, the sign of a zero part picks the side.

use std::f64::consts::{FRAC_PI_2, LN_2};
use std::ops::{Add, Div, Mul, Sub};

use tercet_vm::{Complex, Value, Vm};

#[derive(Clone, Copy, PartialEq)]
pub struct Point {
    pub re: f64,
    pub im: f64,
}

impl From<f64> for Point {
    #[inline(always)]
    fn from(re: f64) -> Point {
        Point::new(re, 0.0)
    }
}

impl Point {
    #[inline(always)]
    pub fn new(re: f64, im: f64) -> Point {
        Point { re, im }
    }

    pub fn polar(magnitude: f64, angle: f64) -> Point {
        let (sin, cos) = angle.sin_cos();
        match magnitude {
            0.0 if !angle.is_finite() => Point::from(0.0),
            // An infinite magnitude must not turn a zero sine into a NaN.
            _ => Point::new(magnitude * cos, if sin == 0.0 { sin } else { magnitude * sin }),
        }
    }

    #[inline(always)]
    pub fn store(self, vm: &mut Vm) -> Value {
        let (re, im) = (vm.float(self.re), vm.float(self.im));
        Complex::new(vm, re, im).into()
    }

    #[inline(always)]
    pub fn map(self, change: impl Fn(f64) -> f64) -> Point {
        Point::new(change(self.re), change(self.im))
    }

    pub fn magnitude(self) -> f64 {
        self.re.hypot(self.im)
    }

    pub fn angle(self) -> f64 {
        self.im.atan2(self.re)
    }

    fn times_i(self) -> Point {
        Point::new(-self.im, self.re)
    }

    fn over_i(self) -> Point {
        Point::new(self.im, -self.re)
    }

    pub fn sqrt(self) -> Point {
        let Point { re, im } = self;
        if im.is_infinite() {
            return Point::new(f64::INFINITY, im);
        }
        // Scale by an even power of two so that the sum below neither overflows nor loses bits.
        let (factor, undo) = match re.abs().max(im.abs()) {
            0.0 => return Point::new(re.abs(), im),
            1e300.. => (0.25, 2.0),
            ..1e-300 => (2f64.powi(108), 2f64.powi(-54)),
            _ => (1.0, 1.0),
        };
        let scaled = self.map(|part| part * factor);
        let larger = ((scaled.re.abs() + scaled.magnitude()) / 2.0).sqrt() * undo;
        let smaller = im.abs() / (2.0 * larger);
        let (root_re, root_im) = if re < 0.0 { (smaller, larger) } else { (larger, smaller) };
        Point::new(root_re, root_im.copysign(im))
    }

    pub fn exp(self) -> Point {
        Point::polar(self.re.exp(), self.im)
    }

    pub fn ln(self) -> Point {
        let size = match self.magnitude() {
            f64::INFINITY => self.map(|part| part / 2.0).magnitude().ln() + LN_2,
            magnitude => magnitude.ln(),
        };
        Point::new(size, self.angle())
    }

    pub fn sinh(self) -> Point {
        Point::new(self.re.sinh() * self.im.cos(), self.re.cosh() * self.im.sin())
    }

    pub fn cosh(self) -> Point {
        Point::new(self.re.cosh() * self.im.cos(), self.re.sinh() * self.im.sin())
    }

    pub fn tanh(self) -> Point {
        // Unlike the quotient of `sinh` and `cosh`, this does not overflow.
        let (tanh, tan) = (self.re.tanh(), self.im.tan());
        let denominator = 1.0 + (tanh * tan).powi(2);
        Point::new(tanh * (1.0 + tan * tan), tan / self.re.cosh().powi(2)).map(|x| x / denominator)
    }

    pub fn sin(self) -> Point {
        self.times_i().sinh().over_i()
    }

    pub fn cos(self) -> Point {
        self.times_i().cosh()
    }

    pub fn tan(self) -> Point {
        self.times_i().tanh().over_i()
    }

    /// The roots of `1 - z` and `1 + z`. Inverse functions built from these avoid the cancellation
    /// that their definitions by logarithms suffer.
    fn roots_about_one(self) -> (Point, Point) {
        (Point::new(1.0 - self.re, -self.im).sqrt(), Point::new(1.0 + self.re, self.im).sqrt())
    }

    pub fn asin(self) -> Point {
        let (a, b) = self.roots_about_one();
        Point::new(self.re.atan2((a * b).re), (a.re * b.im - a.im * b.re).asinh())
    }

    pub fn acos(self) -> Point {
        let (a, b) = self.roots_about_one();
        Point::new(2.0 * a.re.atan2(b.re), (a.im * b.re - a.re * b.im).asinh())
    }

    pub fn atan(self) -> Point {
        self.times_i().atanh().over_i()
    }

    pub fn asinh(self) -> Point {
        self.times_i().asin().over_i()
    }

    pub fn acosh(self) -> Point {
        let Point { re, im } = self.acos();
        Point::new(im.abs(), re.copysign(self.im))
    }

    pub fn atanh(self) -> Point {
        let (x, y) = (self.re.abs(), self.im);
        if x.is_infinite() || y.is_infinite() {
            return Point::new(0f64.copysign(self.re), FRAC_PI_2.copysign(y));
        }
        let re = (x / ((1.0 - x).powi(2) + y * y) * 4.0).ln_1p() / 4.0;
        let im = y.atan2(((1.0 - x) * (1.0 + x) - y * y) / 2.0) / 2.0;
        Point::new(re.copysign(self.re), im)
    }
}

impl Add for Point {
    type Output = Point;

    #[inline(always)]
    fn add(self, other: Point) -> Point {
        Point::new(self.re + other.re, self.im + other.im)
    }
}

impl Sub for Point {
    type Output = Point;

    #[inline(always)]
    fn sub(self, other: Point) -> Point {
        Point::new(self.re - other.re, self.im - other.im)
    }
}

impl Mul for Point {
    type Output = Point;

    #[inline(always)]
    fn mul(self, other: Point) -> Point {
        Point::new(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)
    }
}

impl Div for Point {
    type Output = Point;

    /// Smith's method, which does not square the divisor's parts and so rarely overflows.
    fn div(self, other: Point) -> Point {
        let (a, b) = match other.re.abs() < other.im.abs() {
            true => (self.over_i(), other.over_i()),
            false => (self, other),
        };
        let slope = b.im / b.re;
        let denominator = b.re + b.im * slope;
        Point::new(a.re + a.im * slope, a.im - a.re * slope).map(|part| part / denominator)
    }
}
