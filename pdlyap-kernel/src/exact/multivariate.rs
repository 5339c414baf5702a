//! Polynomials in several variables, whose coefficients may be numbers, matrices or forms.

use std::collections::BTreeMap;

use super::{Budget, Rational, Row};
use crate::error::{Result, at_most};

/// The most variables.
pub const VARIABLES: usize = 9;
/// The greatest power of one variable.
pub const DEGREE: usize = 64;

/// The work that storing one number counts as. A budget then allows about a gigabyte.
pub const ENTRY: usize = 32;

/// The power of each variable in a monomial.
pub type Powers = [u8; VARIABLES];

/// What can be a coefficient.
pub trait Linear: Clone {
    /// Adds `factor` times `other`.
    fn add(&mut self, factor: &Rational, other: &Self, budget: &mut Budget) -> Result<()>;

    /// True only for zero. Such a term is not stored.
    fn is_negligible(&self) -> bool {
        false
    }

    /// The numbers that it stores, if they may be many more than a file has spelt out.
    fn entries(&self) -> usize {
        0
    }

    /// A new coefficient, whose memory is charged for.
    fn scaled(&self, factor: &Rational, budget: &mut Budget) -> Result<Self> {
        budget.spend(ENTRY.saturating_mul(self.entries()))?;
        let mut scaled = self.clone();
        if !factor.is_one() {
            scaled.add(&(factor - Rational::ONE), self, budget)?;
        }
        Ok(scaled)
    }
}

impl Linear for Rational {
    fn add(&mut self, factor: &Rational, other: &Self, budget: &mut Budget) -> Result<()> {
        *self += factor * other;
        budget.charge(self)
    }

    fn is_negligible(&self) -> bool {
        self.is_zero()
    }

    fn scaled(&self, factor: &Rational, budget: &mut Budget) -> Result<Self> {
        let product = self * factor;
        budget.charge(&product).map(|()| product)
    }
}

/// A list that goes on with zeros.
impl<C: Linear + Default> Linear for Vec<C> {
    fn add(&mut self, factor: &Rational, other: &Self, budget: &mut Budget) -> Result<()> {
        self.resize(self.len().max(other.len()), C::default());
        self.iter_mut().zip(other).try_for_each(|(entry, added)| entry.add(factor, added, budget))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Poly<C = Rational>(BTreeMap<Powers, C>);

impl<C> Default for Poly<C> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

/// The monomial that is one variable to a power.
pub fn power_of(variable: usize, power: u8) -> Powers {
    std::array::from_fn(|at| if at == variable { power } else { 0 })
}

/// Every monomial with no power above these.
pub fn monomials(degrees: &Powers) -> Vec<Powers> {
    let extend = |known: Vec<Powers>, variable: usize| {
        let raise = |mut powers: Powers, power: u8| {
            powers[variable] = power;
            powers
        };
        known.into_iter().flat_map(|powers| (0..=degrees[variable]).map(move |power| raise(powers, power))).collect()
    };
    (0..VARIABLES).fold(vec![Powers::default()], extend)
}

impl<C: Linear> Poly<C> {
    pub const ZERO: Self = Self(BTreeMap::new());

    pub fn term(powers: Powers, coefficient: C) -> Self {
        Self((!coefficient.is_negligible()).then_some((powers, coefficient)).into_iter().collect())
    }

    pub fn constant(coefficient: C) -> Self {
        Self::term(Powers::default(), coefficient)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&Powers, &C)> {
        self.0.iter()
    }

    pub fn get(&self, powers: &Powers) -> Option<&C> {
        self.0.get(powers)
    }

    pub fn into_constant(mut self) -> Option<C> {
        self.0.remove(&Powers::default())
    }

    /// The greatest power of each variable.
    pub fn degrees(&self) -> Powers {
        std::array::from_fn(|variable| self.0.keys().map(|powers| powers[variable]).max().unwrap_or(0))
    }

    /// Whether it has no variable past the first `count`.
    pub fn is_within(&self, count: usize) -> bool {
        self.degrees().iter().skip(count).all(|&degree| degree == 0)
    }

    /// The greatest sum of the powers in a term.
    pub fn degree(&self) -> usize {
        self.0.keys().map(|powers| powers.iter().map(|&power| usize::from(power)).sum()).max().unwrap_or(0)
    }

    pub fn add_term(&mut self, powers: Powers, factor: &Rational, coefficient: &C, budget: &mut Budget) -> Result<()> {
        let sum = match self.0.remove(&powers) {
            Some(mut sum) => sum.add(factor, coefficient, budget).map(|()| sum)?,
            None => coefficient.scaled(factor, budget)?,
        };
        self.0.extend((!sum.is_negligible()).then_some((powers, sum)));
        Ok(())
    }

    /// Adds `factor` times `other`.
    pub fn add(&mut self, factor: &Poly, other: &Self, budget: &mut Budget) -> Result<()> {
        for ((left, weight), (right, coefficient)) in
            factor.terms().flat_map(|left| other.terms().map(move |right| (left, right)))
        {
            self.add_term(joined(left, right)?, weight, coefficient, budget)?;
        }
        Ok(())
    }

    pub fn times(&self, factor: &Poly, budget: &mut Budget) -> Result<Self> {
        let mut product = Self::ZERO;
        product.add(factor, self, budget).map(|()| product)
    }

    /// The image under a linear map of the coefficients.
    pub fn map<D: Linear>(&self, mut linear: impl FnMut(&C) -> Result<D>) -> Result<Poly<D>> {
        let terms = self.terms().map(|(powers, coefficient)| Ok((*powers, linear(coefficient)?)));
        terms.filter(|term| !matches!(term, Ok((_, image)) if image.is_negligible())).collect::<Result<_>>().map(Poly)
    }

    pub fn without(mut self, is_zero: impl Fn(&C) -> bool) -> Self {
        self.0.retain(|_, coefficient| !is_zero(coefficient));
        self
    }

    /// With the first variables replaced by these values, all at once.
    pub fn at(&self, values: &[Poly], budget: &mut Budget) -> Result<Self> {
        let mut sum = Self::ZERO;
        for (powers, coefficient) in self.terms() {
            let rest = std::array::from_fn(|variable| if variable < values.len() { 0 } else { powers[variable] });
            let mut factor = Poly::term(rest, Rational::ONE);
            for (value, &power) in values.iter().zip(powers) {
                factor = factor.times(&value.pow(power, budget)?, budget)?;
            }
            factor.terms().try_for_each(|(powers, weight)| sum.add_term(*powers, weight, coefficient, budget))?;
        }
        Ok(sum)
    }

    /// With each power of one variable replaced by its own polynomial.
    pub fn with_powers(&self, variable: usize, images: &[Poly], budget: &mut Budget) -> Result<Self> {
        let mut sum = Self::ZERO;
        for (&(mut powers), coefficient) in self.terms() {
            for (image, weight) in images[usize::from(std::mem::take(&mut powers[variable]))].terms() {
                sum.add_term(joined(&powers, image)?, weight, coefficient, budget)?;
            }
        }
        Ok(sum)
    }
}

/// The product of two monomials.
pub fn joined(left: &Powers, right: &Powers) -> Result<Powers> {
    let sum: Powers = std::array::from_fn(|at| left[at].saturating_add(right[at]));
    at_most("the degree of a polynomial", sum.into_iter().max().map_or(0, usize::from), DEGREE).map(|()| sum)
}

/// From terms whose monomials differ.
impl<C: Linear> FromIterator<(Powers, C)> for Poly<C> {
    fn from_iter<I: IntoIterator<Item = (Powers, C)>>(terms: I) -> Self {
        Self(terms.into_iter().filter(|(_, coefficient)| !coefficient.is_negligible()).collect())
    }
}

impl From<Rational> for Poly {
    fn from(value: Rational) -> Self {
        Self::constant(value)
    }
}

impl Poly {
    pub fn one() -> Self {
        Rational::ONE.into()
    }

    pub fn minus_one() -> Self {
        Rational::NEG_ONE.into()
    }

    pub fn variable(variable: usize) -> Self {
        Self::term(power_of(variable, 1), Rational::ONE)
    }

    /// `constant` + `slope`·variable.
    pub fn line(variable: usize, constant: Rational, slope: Rational) -> Self {
        let terms = [(Powers::default(), constant), (power_of(variable, 1), slope)];
        Self(terms.into_iter().filter(|(_, coefficient)| !coefficient.is_zero()).collect())
    }

    /// Its value, if no variable is in it.
    pub fn as_constant(&self) -> Option<Rational> {
        (self.degree() == 0).then(|| self.leading())
    }

    /// The coefficient of the last monomial in the order of the dictionary, or zero.
    pub fn leading(&self) -> Rational {
        self.0.values().next_back().cloned().unwrap_or_default()
    }

    pub fn negated(&self) -> Self {
        Self(self.terms().map(|(powers, coefficient)| (*powers, -coefficient)).collect())
    }

    pub fn pow(&self, power: u8, budget: &mut Budget) -> Result<Self> {
        (0..power).try_fold(Self::one(), |product, _| product.times(self, budget))
    }

    /// Those of each power of one variable. Zero has none.
    pub fn coefficients(&self, variable: usize, budget: &mut Budget) -> Result<Vec<Self>> {
        let mut parts = Vec::new();
        for (&(mut powers), coefficient) in self.terms() {
            let power = usize::from(std::mem::take(&mut powers[variable]));
            parts.resize(parts.len().max(power + 1), Self::ZERO);
            parts[power].add_term(powers, &Rational::ONE, coefficient, budget)?;
        }
        Ok(parts)
    }

    /// Its value, with zero for any variable past these.
    pub fn value(&self, point: &[Rational], budget: &mut Budget) -> Result<Rational> {
        let values: Vec<Self> = (0..VARIABLES).map(|at| point.get(at).cloned().unwrap_or_default().into()).collect();
        Ok(self.at(&values, budget)?.leading())
    }

    /// The quotient, if the divisor is not zero and leaves no remainder.
    pub fn over(&self, divisor: &Self, budget: &mut Budget) -> Result<Option<Self>> {
        let Some((least, leading)) = divisor.terms().next_back() else { return Ok(None) };
        let mut rest = self.clone();
        let mut quotient = Self::ZERO;
        while let Some((powers, coefficient)) = rest.0.last_key_value() {
            if powers.iter().zip(least).any(|(power, needed)| power < needed) {
                return Ok(None);
            }
            let term = Self::term(std::array::from_fn(|at| powers[at] - least[at]), coefficient / leading);
            rest.add(&term.negated(), divisor, budget)?;
            quotient.0.extend(term.0);
        }
        Ok(Some(quotient))
    }
}

impl Linear for Row {
    fn add(&mut self, factor: &Rational, other: &Self, budget: &mut Budget) -> Result<()> {
        Row::add(self, factor, other, budget)
    }

    fn is_negligible(&self) -> bool {
        self.is_zero()
    }
}
