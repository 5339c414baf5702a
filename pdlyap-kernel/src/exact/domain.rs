//! Boxes of values, and the sign of a polynomial on one.
//!
//! As u runs from 0 to ∞, p = (low + high·u)/(1 + u) runs through an interval. For f of degree at most d, (1 + u)ᵈ·f(p) is a polynomial
//! in u, whose coefficients are positive multiples of Bernstein's. Each value of f is a sum of those coefficients, with weights that
//! are not negative and not all zero. So if they are all positive, or positive definite, then so is f. A half-line has p = low + u.

use super::multivariate::{Linear, Poly, Powers, VARIABLES, monomials};
use super::{Budget, Echelon, PolyRow, Rational, Row};
use crate::error::{Result, at_most, require};

/// The most coefficients of one polynomial.
const COEFFICIENTS: usize = 4096;
/// How often a box is halved to find a sign.
const HALVINGS: usize = 24;

/// It holds its ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: Rational,
    /// `None` is ∞.
    pub high: Option<Rational>,
}

/// An interval for each of the first variables. With none, it is a point.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Domain(pub Vec<Interval>);

impl Interval {
    /// What each power of the variable becomes, in a polynomial of this degree.
    pub fn images(&self, variable: usize, degree: u8, budget: &mut Budget) -> Result<Vec<Poly>> {
        let top = Poly::line(variable, self.low.clone(), self.high.clone().unwrap_or(Rational::ONE));
        let bottom = Poly::line(variable, Rational::ONE, u8::from(self.high.is_some()).into());
        (0..=degree).map(|power| top.pow(power, budget)?.times(&bottom.pow(degree - power, budget)?, budget)).collect()
    }

    /// A point inside it.
    pub fn middle(&self) -> Rational {
        let sum = |high: &Rational| (&self.low + high) / Rational::from(2);
        self.high.as_ref().map_or_else(|| &self.low + self.low.sqr() + Rational::ONE, sum)
    }

    /// Whether it goes on past a value.
    fn passes(&self, value: &Rational) -> bool {
        self.high.as_ref().is_none_or(|high| high > value)
    }

    fn contains(&self, other: &Self) -> bool {
        self.low <= other.low && self.high.as_ref().is_none_or(|high| !other.passes(high))
    }
}

impl Domain {
    /// The domain of the steps done.
    pub fn half_line() -> Self {
        Self(vec![Interval { low: Rational::ZERO, high: None }])
    }

    pub fn is_point(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether no interval is reversed.
    pub fn is_valid(&self) -> bool {
        self.0.len() <= VARIABLES && self.0.iter().all(|side| side.high.as_ref().is_none_or(|high| side.low <= *high))
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.0.len() == other.0.len() && self.0.iter().zip(&other.0).all(|(outer, inner)| outer.contains(inner))
    }

    /// With this many copies of its variables.
    pub fn repeated(&self, copies: usize) -> Result<Self> {
        at_most("the number of values that one window sees", copies.saturating_mul(self.0.len()), VARIABLES)?;
        Ok(Self(self.0.iter().cycle().take(copies * self.0.len()).cloned().collect()))
    }

    /// The parts below and above a value of one variable.
    pub fn cut(&self, variable: usize, at: &Rational) -> [Self; 2] {
        let [mut lower, mut upper] = [self.clone(), self.clone()];
        (lower.0[variable].high, upper.0[variable].low) = (Some(at.clone()), at.clone());
        [lower, upper]
    }

    /// Boxes that cover what `other` leaves of it.
    pub fn without(&self, other: &Self) -> Vec<Self> {
        let mut rest = self.clone();
        let mut parts = Vec::new();
        for (variable, side) in other.0.iter().enumerate() {
            if rest.0[variable].low < side.low && rest.0[variable].passes(&side.low) {
                let [lower, upper] = rest.cut(variable, &side.low);
                parts.push(lower);
                rest = upper;
            }
            if let Some(high) =
                side.high.as_ref().filter(|high| rest.0[variable].low < **high && rest.0[variable].passes(high))
            {
                let [lower, upper] = rest.cut(variable, high);
                parts.push(upper);
                rest = lower;
            }
        }
        if other.contains(&rest) { parts } else { vec![self.clone()] }
    }

    /// The coefficients in u, of a polynomial that is taken to have these degrees. `zero` stands for any that has no term.
    pub fn coefficients<C: Linear>(
        &self,
        polynomial: &Poly<C>,
        degrees: &Powers,
        zero: &C,
        budget: &mut Budget,
    ) -> Result<Vec<C>> {
        let fits = |(variable, degree): (usize, u8)| {
            degree <= degrees[variable] && (variable < self.0.len() || degrees[variable] == 0)
        };
        require(polynomial.degrees().into_iter().enumerate().all(fits), || {
            "a polynomial has a higher degree than is stated, or a variable with no range".to_owned()
        })?;
        if *degrees == Powers::default() {
            return Ok(vec![polynomial.get(degrees).unwrap_or(zero).clone()]);
        }
        let count = degrees.iter().fold(1, |count: usize, &degree| count.saturating_mul(usize::from(degree) + 1));
        at_most("the number of coefficients of a polynomial", count, COEFFICIENTS)?;
        let mut image = polynomial.clone();
        for (variable, side) in self.0.iter().enumerate().filter(|(variable, _)| degrees[*variable] > 0) {
            image = image.with_powers(variable, &side.images(variable, degrees[variable], budget)?, budget)?;
        }
        monomials(degrees)
            .iter()
            .map(|powers| image.get(powers).unwrap_or(zero).scaled(&Rational::ONE, budget))
            .collect()
    }

    /// True only if the polynomial is positive throughout.
    pub fn is_positive(&self, polynomial: &Poly, budget: &mut Budget) -> Result<bool> {
        let degrees = polynomial.degrees();
        let variables: Vec<usize> = (0..VARIABLES).filter(|&variable| degrees[variable] > 0).collect();
        let mut boxes = vec![(self.clone(), 0)];
        while let Some((part, depth)) = boxes.pop() {
            let coefficients = part.coefficients(polynomial, &degrees, &Rational::ZERO, budget)?;
            if coefficients.iter().all(|coefficient| *coefficient > Rational::ZERO) {
                continue;
            }
            // The first coefficient is the value at a corner.
            if coefficients[0] <= Rational::ZERO || depth == HALVINGS {
                return Ok(false);
            }
            let variable = variables[depth % variables.len()];
            boxes.extend(part.cut(variable, &part.0[variable].middle()).map(|half| (half, depth + 1)));
        }
        Ok(true)
    }

    /// Axes that span a complement of some vectors throughout.
    ///
    /// At a point, those are the axes that are no pivots of the vectors. Otherwise each vector needs an axis on which it is nowhere
    /// zero and the others are zero, and the last such one is left out.
    pub fn complement(&self, vectors: &[PolyRow], size: usize, budget: &mut Budget) -> Result<Vec<usize>> {
        require(vectors.len() <= size && vectors.iter().all(|vector| vector.0.len() <= size), || {
            format!("there must be at most {size} flat vectors of {size} entries")
        })?;
        if self.is_point()
            && let Some(rows) = vectors.iter().map(PolyRow::as_constant).collect::<Option<Vec<Row>>>()
        {
            let span = Echelon::of(rows, budget)?;
            return Ok((0..size).filter(|&axis| !span.is_pivot(axis)).collect());
        }
        let mut axes: Vec<usize> = (0..size).collect();
        for (done, vector) in vectors.iter().enumerate() {
            for (axis, entry) in vector.terms().rev() {
                if vectors.iter().filter(|other| !other.get(axis).is_zero()).count() == 1
                    && self.has_no_root(entry, budget)?
                {
                    axes.retain(|&other| other != axis);
                    break;
                }
            }
            require(axes.len() + done + 1 == size, || "a flat vector has no axis of its own".to_owned())?;
        }
        Ok(axes)
    }

    /// True only if the polynomial is nowhere zero.
    pub fn has_no_root(&self, polynomial: &Poly, budget: &mut Budget) -> Result<bool> {
        Ok(self.is_positive(polynomial, budget)? || self.is_positive(&polynomial.negated(), budget)?)
    }
}
