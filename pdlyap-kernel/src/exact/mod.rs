//! Arithmetic with no rounding error, on which everything that a certificate claims rests.

mod domain;
mod echelon;
mod fraction;
mod matrix;
mod multivariate;
pub mod polynomial;
mod row;
mod span;

use dashu_base::BitTest;
pub use dashu_ratio::RBig as Rational;

pub use self::domain::{Domain, Interval};
pub use self::echelon::{Basis, Echelon, is_semidefinite, is_skew, is_symmetric};
pub use self::fraction::{Fraction, cancel};
pub use self::matrix::Matrix;
pub use self::multivariate::{DEGREE, ENTRY, Linear, Poly, Powers, VARIABLES, joined, monomials, power_of};
pub use self::row::Row;
pub use self::span::{PolyRow, Safety, Span};
use crate::error::{Error, Result, at_most};

/// The most bits in the numerator and denominator of one number together.
pub const BITS: usize = 1 << 16;

/// The most products of 64-bit words, in millions, that one exact computation may take.
const WORK: usize = 2000;

/// The rational that a finite `f64` is.
pub fn rational(value: f64) -> Result<Rational> {
    Rational::try_from(value).map_err(|_| Error::NotFinite { name: "a coefficient".to_owned(), value })
}

/// The nearest `f64`.
pub fn rounded(value: &Rational) -> f64 {
    if value.is_zero() { 0.0 } else { value.to_f64().value() }
}

/// The least `f64` that is not below it.
pub fn above(value: &Rational) -> f64 {
    let nearest = rounded(value);
    if nearest == f64::INFINITY || rational(nearest).is_ok_and(|exact| exact >= *value) {
        nearest
    } else {
        nearest.next_up()
    }
}

/// The greatest `f64` that is not above it.
pub fn below(value: &Rational) -> f64 {
    -above(&-value) + 0.0
}

pub fn magnitude(value: &Rational) -> Rational {
    if *value < Rational::ZERO { -value } else { value.clone() }
}

pub fn bits(value: &Rational) -> usize {
    value.numerator().bit_len() + value.denominator().bit_len()
}

pub fn within_limit(bits: usize) -> Result<()> {
    at_most("the length in bits of an exact coefficient", bits, BITS)
}

/// Stops a computation whose numbers grow without end.
#[derive(Default)]
pub struct Budget {
    spent: usize,
}

impl Budget {
    /// Accounts for a number that has just been computed.
    pub fn charge(&mut self, value: &Rational) -> Result<()> {
        let bits = bits(value);
        within_limit(bits)?;
        self.spend((4 + bits / 64).pow(2))
    }

    pub fn spend(&mut self, products: usize) -> Result<()> {
        self.spent = self.spent.saturating_add(products);
        at_most("the exact arithmetic, in millions of word products,", self.spent / 1_000_000, WORK)
    }
}
