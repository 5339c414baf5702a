//! What the tests share. Only `build` names the fields of the kernel's structs in order to make one.

pub mod build;
pub mod cases;
mod complex;
pub mod concrete;
pub mod family;
pub mod methods;
pub mod trace;

use std::ops::{Add, Mul, Sub};

use pdlyap_kernel::error::{Error, Result};
use pdlyap_kernel::exact::{Rational, Row};

pub use self::complex::Complex;

pub const INFINITY: f64 = f64::INFINITY;

/// The rational that an `f64` is.
pub fn exact(value: f64) -> Rational {
    Rational::try_from(value).unwrap()
}

pub fn ratio(numerator: i64, denominator: i64) -> Rational {
    Rational::from_parts_signed(numerator.into(), denominator.into())
}

pub fn power_of_two(exponent: isize) -> Rational {
    let power = Rational::from(2).pow(exponent.abs());
    if exponent < 0 { Rational::ONE / power } else { power }
}

pub fn float(value: &Rational) -> f64 {
    value.to_f64_fast()
}

pub fn row(entries: &[f64]) -> Row {
    entries.iter().map(|&entry| exact(entry)).collect()
}

pub fn rows(entries: &[&[f64]]) -> Vec<Row> {
    entries.iter().map(|entries| row(entries)).collect()
}

/// The error, which must mention `cause`.
#[track_caller]
pub fn assert_fails<T>(outcome: Result<T>, cause: &str) -> Error {
    let Err(error) = outcome else { panic!("accepted, where `{cause}` was expected") };
    assert!(error.to_string().contains(cause), "`{cause}` is not in: {error}");
    error
}

#[track_caller]
pub fn assert_rejected<T>(outcome: Result<T>, condition: &str) {
    assert!(matches!(assert_fails(outcome, condition), Error::CertificateRejected { .. }));
}

/// What rounding leaves in a simulation whose numbers are near 1.
pub const NOISE: f64 = 1e-8;

pub fn is_close(left: f64, right: f64) -> bool {
    (left - right).abs() <= NOISE * (1.0 + left.abs())
}

/// A seeded linear congruential generator, with Knuth's constants.
pub struct Draws(pub u64);

impl Draws {
    /// A multiple of 1/64 of the way from `low` to `high`, so that exact numbers stay short.
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.integer(1, 63) / 64.0
    }

    pub fn integer(&mut self, least: i32, greatest: i32) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        f64::from(least + (self.0 >> 33) as i32 % (greatest - least + 1))
    }
}

/// A vector of `f64`s.
#[derive(Clone, Copy, Debug)]
pub struct Array<const N: usize>(pub [f64; N]);

impl<const N: usize> Array<N> {
    pub const ZERO: Self = Self([0.0; N]);

    pub fn unit(index: usize) -> Self {
        let mut unit = Self::ZERO;
        unit.0[index] = 1.0;
        unit
    }

    pub fn dot(self, other: Self) -> f64 {
        (0..N).fold(0.0, |sum, index| sum + self.0[index] * other.0[index])
    }

    /// The product with a diagonal matrix.
    pub fn times(mut self, diagonal: Self) -> Self {
        (0..N).for_each(|index| self.0[index] *= diagonal.0[index]);
        self
    }

    pub fn is_close(self, other: Self) -> bool {
        (0..N).all(|index| is_close(self.0[index], other.0[index]))
    }
}

impl<const N: usize> Add for Array<N> {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        (0..N).for_each(|index| self.0[index] += other.0[index]);
        self
    }
}

impl<const N: usize> Sub for Array<N> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -1.0 * other
    }
}

impl<const N: usize> Mul<Array<N>> for f64 {
    type Output = Array<N>;

    fn mul(self, array: Array<N>) -> Array<N> {
        array.times(Array([self; N]))
    }
}
