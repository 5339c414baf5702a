//! Forms: the numbers that a condition is about.

use super::{Call, Vector};
use crate::error::Result;
use crate::exact::{Budget, Linear, Rational, rational};
use crate::method::Side;

/// A weighted sum of inner products and of Bregman distances, in the vectors and points of one window.
#[derive(Clone, Debug, Default)]
pub struct Form {
    /// Each is weight·⟨left, right⟩.
    pub products: Vec<(Rational, Vector, Vector)>,
    /// Each is weight·E(point).
    pub values: Vec<(Rational, usize)>,
}

impl Form {
    /// The sum of the squared norms of some vectors.
    pub fn squares(vectors: impl IntoIterator<Item = Vector>) -> Self {
        let products = vectors.into_iter().map(|vector| (Rational::ONE, vector.clone(), vector)).collect();
        Self { products, values: Vec::new() }
    }

    /// The E of one point.
    pub fn value(point: usize) -> Self {
        Self { products: Vec::new(), values: vec![(Rational::ONE, point)] }
    }

    pub fn is_empty(&self) -> bool {
        self.products.is_empty() && self.values.is_empty()
    }

    /// Adds a gap at the pair of a call. That of the function is E + m/2·‖x‖², and that of its conjugate is ⟨x, g⟩ less that.
    /// With `is_quadratic`, E is written as ⟨x, e⟩/2.
    pub(crate) fn add_gap(
        &mut self,
        weight: &Rational,
        side: Side,
        call: &Call,
        m: f64,
        is_quadratic: bool,
    ) -> Result<()> {
        let x = &call.position;
        let e = call.function_excess();
        let half = weight / Rational::from(2);
        let mut products = vec![(&half * rational(m)?, x)];
        match side {
            _ if is_quadratic => products.push((half, e)),
            Side::Point => self.values.extend(call.point.map(|point| (weight.clone(), point))),
            Side::Slope => {
                products.push((weight.clone(), e));
                self.values.extend(call.point.map(|point| (-weight, point)));
            }
        }
        let products = products.into_iter().filter(|(weight, other)| !(weight.is_zero() || other.is_zero()));
        self.products.extend(products.map(|(weight, other)| (weight, x.clone(), other.clone())));
        Ok(())
    }
}

impl Linear for Form {
    fn add(&mut self, factor: &Rational, other: &Self, budget: &mut Budget) -> Result<()> {
        for (weight, left, right) in &other.products {
            match self.products.iter_mut().find(|product| product.1 == *left && product.2 == *right) {
                Some((sum, ..)) => Linear::add(sum, factor, weight, budget)?,
                None => self.products.push((factor * weight, left.clone(), right.clone())),
            }
        }
        for (weight, point) in &other.values {
            match self.values.iter_mut().find(|value| value.1 == *point) {
                Some((sum, _)) => Linear::add(sum, factor, weight, budget)?,
                None => self.values.push((factor * weight, *point)),
            }
        }
        self.products.retain(|(weight, ..)| !weight.is_zero());
        self.values.retain(|(weight, _)| !weight.is_zero());
        Ok(())
    }

    fn is_negligible(&self) -> bool {
        self.is_empty()
    }

    fn scaled(&self, factor: &Rational, budget: &mut Budget) -> Result<Self> {
        let mut scaled = Self::default();
        scaled.add(factor, self, budget).map(|()| scaled)
    }
}
