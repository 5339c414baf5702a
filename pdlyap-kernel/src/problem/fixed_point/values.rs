//! The values at which an implication must hold: those of any parameters with a range, and the singular values of the class.

use crate::error::Result;
use crate::exact::polynomial::has_root;
use crate::exact::{Budget, Domain, Fraction, Interval, Poly, Rational, Row, power_of, rational};
use crate::problem::{MatrixClass, Shape};

pub struct Values {
    /// The last variable is σ.
    domain: Domain,
    /// A mixing matrix may have the eigenvalue 0. The singular value 0 belongs to the two null spaces, which have their own turn.
    includes_zero: bool,
}

impl Values {
    pub fn new(parameters: &Domain, matrix: Option<MatrixClass>) -> Result<Self> {
        let (low, high) = matrix.map_or((0.0, 0.0), |class| (class.low(), class.high()));
        let mut domain = parameters.clone();
        domain.0.push(Interval { low: rational(low)?, high: Some(rational(high)?) });
        Ok(Self { domain, includes_zero: matrix.is_some_and(|class| class.shape() == Shape::Mixing) })
    }

    /// The variable that is σ.
    pub fn sigma(&self) -> usize {
        self.domain.0.len() - 1
    }

    /// True only if a weight, where it is defined, is not zero.
    pub fn is_nowhere_zero(&self, weight: &Fraction, budget: &mut Budget) -> Result<bool> {
        let sigma = self.sigma();
        let mut numerator = weight.numerator().clone();
        let least_power = numerator.terms().map(|(powers, _)| powers[sigma]).min().unwrap_or(0);
        if least_power > 0 && !self.includes_zero {
            numerator =
                numerator.over(&Poly::term(power_of(sigma, least_power), Rational::ONE), budget)?.unwrap_or_default();
        }
        if numerator.degree() == 0 {
            return Ok(!numerator.is_zero());
        }
        match &self.domain.0[sigma] {
            // In one variable the question can be decided, however near a root is.
            Interval { low, high: Some(high) } if numerator.degrees()[..sigma].iter().all(|&degree| degree == 0) => {
                let terms = numerator.terms().map(|(powers, weight)| (usize::from(powers[sigma]), weight.clone()));
                Ok(!has_root(&Row::sparse(terms), low, high, budget)?)
            }
            _ => self.domain.has_no_root(&numerator, budget),
        }
    }

    /// True only if a weight is positive throughout.
    pub fn is_positive(&self, weight: &Fraction, budget: &mut Budget) -> Result<bool> {
        self.domain.is_positive(&weight.numerator().times(weight.denominator(), budget)?, budget)
    }
}
