//! Polynomials in one unknown, as the [`Row`] of their coefficients from the constant up.

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::{Budget, Rational, Row};
use crate::error::Result;

pub type Polynomial = Row;

pub fn product(left: &Polynomial, right: &Polynomial, budget: &mut Budget) -> Result<Polynomial> {
    let mut product = Row::default();
    left.terms().try_for_each(|(power, weight)| product.add_shifted(weight, right, power, budget))?;
    Ok(product)
}

/// The quotient and the remainder. The divisor is not zero.
pub fn divide(mut rest: Polynomial, divisor: &Polynomial, budget: &mut Budget) -> Result<(Polynomial, Polynomial)> {
    let mut quotient = vec![Rational::ZERO; rest.len()];
    while let Some(shift) = rest.len().checked_sub(divisor.len()) {
        quotient[shift] = rest.last() / divisor.last();
        rest.add_shifted(&-&quotient[shift], divisor, shift, budget)?;
    }
    Ok((Row::new(quotient), rest))
}

pub fn value(polynomial: &Polynomial, at: &Rational, budget: &mut Budget) -> Result<Rational> {
    (0..polynomial.len()).rev().try_fold(Rational::ZERO, |higher, power| {
        let value = higher * at + polynomial.get(power);
        budget.charge(&value).map(|()| value)
    })
}

/// Whether it vanishes somewhere in [low, high], by Sturm's theorem.
pub fn has_root(polynomial: &Polynomial, low: &Rational, high: &Rational, budget: &mut Budget) -> Result<bool> {
    if value(polynomial, low, budget)?.is_zero() || value(polynomial, high, budget)?.is_zero() {
        return Ok(true);
    }
    let derivative = (1..polynomial.len()).map(|power| polynomial.get(power) * Rational::from(power));
    let mut chain = vec![polynomial.clone(), Row::new(derivative.collect())];
    while let [.., before, last] = &chain[..]
        && !last.is_zero()
    {
        chain.push(divide(before.clone(), last, budget)?.1.scaled(&Rational::NEG_ONE, budget)?);
    }
    let mut sign_changes = |at: &Rational| -> Result<usize> {
        let mut values: Vec<Rational> = chain.iter().map(|link| value(link, at, budget)).collect::<Result<_>>()?;
        values.retain(|value| !value.is_zero());
        Ok(values.windows(2).filter(|pair| pair[0].sign() != pair[1].sign()).count())
    };
    Ok(sign_changes(low)? != sign_changes(high)?)
}

/// Whether every complex root has a modulus below `radius` > 0, by the Schur–Cohn test: p is so for the radius 1
/// if and only if |p(0)| is below the leading coefficient, and so is p less the multiple of its reverse that
/// cancels p(0), over z.
pub fn is_stable(polynomial: &Polynomial, radius: &Rational, budget: &mut Budget) -> Result<bool> {
    let scaled = |power: usize| {
        let factor = radius.pow(power as isize);
        budget.charge(&factor).map(|()| polynomial.get(power) * factor)
    };
    let mut coefficients: Vec<Rational> = (0..polynomial.len()).map(scaled).collect::<Result<_>>()?;
    // The exact numbers grow with the square of the degree, and are needed only for a root on the circle.
    for precision in [192, 1536] {
        budget.spend((coefficients.len() * precision / 64).pow(2))?;
        if let Some(answer) = is_stable_within(&coefficients, precision) {
            return Ok(answer);
        }
    }
    while let [constant, .., leading] = &coefficients[..] {
        let ratio = constant / leading;
        if ratio.sqr() >= Rational::ONE {
            return Ok(false);
        }
        let pairs = coefficients.iter().zip(coefficients.iter().rev()).skip(1);
        coefficients = pairs.map(|(entry, mirrored)| entry - &ratio * mirrored).collect();
        coefficients.iter().try_for_each(|coefficient| budget.charge(coefficient))?;
    }
    Ok(true)
}

/// The same test for the radius 1, on integers of `precision` bits. Each is within `error` of the true coefficient
/// times one positive factor. `None` if that error hides the answer.
fn is_stable_within(coefficients: &[Rational], precision: usize) -> Option<bool> {
    let exponent = |value: &Rational| value.numerator().bit_len() as isize - value.denominator().bit_len() as isize;
    let greatest = coefficients.iter().filter(|value| !value.is_zero()).map(exponent).max()?;
    let factor = Rational::from(2).pow(precision as isize - greatest);
    let mut entries: Vec<IBig> = coefficients.iter().map(|value| (value * &factor).floor()).collect();
    let mut error = UBig::ONE;
    let largest = |entries: &[IBig]| entries.iter().map(UnsignedAbs::unsigned_abs).max().unwrap_or_default();
    while let [constant, .., leading] = &entries[..] {
        let low = constant.unsigned_abs();
        let high = leading.unsigned_abs();
        let doubt = &error * 2_u8;
        if &low + &doubt >= high {
            return (low >= high + doubt).then_some(false);
        }
        // Each of the two products is off by at most error·(2·largest + error), and the shift by less than 1.
        error = doubt * (largest(&entries) * 2_u8 + error);
        let pairs = entries.iter().zip(entries.iter().rev()).skip(1);
        entries = pairs.map(|(entry, mirrored)| leading * entry - constant * mirrored).collect();
        let shift = largest(&entries).bit_len().saturating_sub(precision);
        entries.iter_mut().for_each(|entry| *entry >>= shift);
        error = (error >> shift) + 2_u8;
    }
    Some(true)
}
