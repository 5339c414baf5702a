//! Quotients of polynomials, and their common factors. A factor is only ever used through a division that leaves no remainder, so
//! no claim rests on its being the greatest.

use super::multivariate::{Poly, VARIABLES, power_of};
use super::{Budget, Rational};
use crate::error::{Result, require};

/// Polynomials over their greatest common divisor, which is returned with the leading coefficient 1.
pub fn cancel(parts: &mut [Poly], budget: &mut Budget) -> Result<Poly> {
    let common = parts.iter().try_fold(Poly::ZERO, |common, part| gcd(&common, part, budget))?;
    if common.degree() == 0 {
        return Ok(Poly::one());
    }
    let common = common.times(&(Rational::ONE / common.leading()).into(), budget)?;
    for part in parts {
        *part = part.over(&common, budget)?.expect("a common divisor leaves no remainder");
    }
    Ok(common)
}

/// By Euclid's method in one variable, whose coefficients are polynomials in the others.
fn gcd(left: &Poly, right: &Poly, budget: &mut Budget) -> Result<Poly> {
    if left.is_zero() || right.is_zero() {
        return Ok(if left.is_zero() { right } else { left }.clone());
    }
    let Some(variable) = (0..VARIABLES).find(|&variable| left.degrees()[variable] > 0).filter(|_| right.degree() > 0)
    else {
        return Ok(Poly::one());
    };
    let [(mut first, left_content), (mut second, right_content)] =
        [primitive(left, variable, budget)?, primitive(right, variable, budget)?];
    // Most have no common factor in this variable, and one value of the others shows that at little cost.
    if [&first, &second].iter().any(|part| part.degree() > part.degrees()[variable].into()) {
        let value =
            |at: usize| if at == variable { Poly::variable(at) } else { Rational::from(101 + 6 * at * at).into() };
        let point: Vec<Poly> = (0..VARIABLES).map(value).collect();
        if gcd(&first.at(&point, budget)?, &second.at(&point, budget)?, budget)?.degree() == 0 {
            return gcd(&left_content, &right_content, budget);
        }
    }
    while !second.is_zero() {
        let divisor = second.coefficients(variable, budget)?;
        while let parts = first.coefficients(variable, budget)?
            && let Some(shift) = parts.len().checked_sub(divisor.len())
        {
            let weight = parts[parts.len() - 1]
                .times(&Poly::term(power_of(variable, shift as u8), Rational::NEG_ONE), budget)?;
            first = first.times(&divisor[divisor.len() - 1], budget)?;
            first.add(&weight, &second, budget)?;
        }
        (first, second) = (second, primitive(&first, variable, budget)?.0);
    }
    first.times(&gcd(&left_content, &right_content, budget)?, budget)
}

/// A multiple of a polynomial over the common factor of its coefficients, and that factor.
fn primitive(polynomial: &Poly, variable: usize, budget: &mut Budget) -> Result<(Poly, Poly)> {
    let content = cancel(&mut polynomial.coefficients(variable, budget)?, budget)?;
    let divisor = content.times(&polynomial.leading().into(), budget)?;
    Ok((polynomial.over(&divisor, budget)?.unwrap_or_default(), content))
}

/// In lowest terms, with 1 as the leading coefficient of the denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fraction {
    numerator: Poly,
    denominator: Poly,
}

impl<T: Into<Poly>> From<T> for Fraction {
    fn from(numerator: T) -> Self {
        Self { numerator: numerator.into(), denominator: Poly::one() }
    }
}

impl From<u8> for Poly {
    fn from(value: u8) -> Self {
        Rational::from(value).into()
    }
}

impl Fraction {
    pub fn new(numerator: Poly, denominator: Poly, budget: &mut Budget) -> Result<Self> {
        require(!denominator.is_zero(), || "a denominator is zero".to_owned())?;
        let mut parts = [denominator, numerator];
        cancel(&mut parts, budget)?;
        let factor = (Rational::ONE / parts[0].leading()).into();
        Ok(Self { numerator: parts[1].times(&factor, budget)?, denominator: parts[0].times(&factor, budget)? })
    }

    pub fn numerator(&self) -> &Poly {
        &self.numerator
    }

    pub fn denominator(&self) -> &Poly {
        &self.denominator
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    pub fn is_polynomial(&self) -> bool {
        self.denominator.degree() == 0
    }

    pub fn as_constant(&self) -> Option<Rational> {
        self.denominator.as_constant().and(self.numerator.as_constant())
    }

    pub fn negated(&self) -> Self {
        Self { numerator: self.numerator.negated(), ..self.clone() }
    }

    pub fn reciprocal(&self, budget: &mut Budget) -> Result<Self> {
        Self::new(self.denominator.clone(), self.numerator.clone(), budget)
    }

    pub fn plus(&self, other: &Self, budget: &mut Budget) -> Result<Self> {
        if self.is_polynomial() && other.is_polynomial() {
            let mut sum = self.clone();
            return sum.numerator.add(&self.denominator, &other.numerator, budget).map(|()| sum);
        }
        let mut numerator = self.numerator.times(&other.denominator, budget)?;
        numerator.add(&other.numerator, &self.denominator, budget)?;
        Self::new(numerator, self.denominator.times(&other.denominator, budget)?, budget)
    }

    pub fn times(&self, other: &Self, budget: &mut Budget) -> Result<Self> {
        let numerator = self.numerator.times(&other.numerator, budget)?;
        if self.is_polynomial() && other.is_polynomial() {
            return Ok(numerator.into());
        }
        Self::new(numerator, self.denominator.times(&other.denominator, budget)?, budget)
    }

    pub fn value(&self, point: &[Rational], budget: &mut Budget) -> Result<Rational> {
        let denominator = self.denominator.value(point, budget)?;
        require(!denominator.is_zero(), || "a denominator is zero".to_owned())?;
        Ok(self.numerator.value(point, budget)? / denominator)
    }

    /// All of them times one polynomial, which divides the product of their denominators.
    pub fn cleared<'a>(fractions: impl Iterator<Item = &'a Self>, budget: &mut Budget) -> Result<Vec<Poly>> {
        let mut common = Poly::one();
        let mut cleared = Vec::<Poly>::new();
        for fraction in fractions {
            if fraction.is_polynomial() {
                cleared.push(fraction.numerator.times(&common, budget)?);
                continue;
            }
            let mut parts = [fraction.denominator.clone(), common.clone()];
            cancel(&mut parts, budget)?;
            let [new, spare] = parts;
            for earlier in cleared.iter_mut().chain([&mut common]) {
                *earlier = earlier.times(&new, budget)?;
            }
            cleared.push(fraction.numerator.times(&spare, budget)?);
        }
        Ok(cleared)
    }
}
