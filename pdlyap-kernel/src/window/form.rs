//! Forms: the numbers that a condition is about.

use super::{Call, Vector};
use crate::error::Result;
use crate::exact::{Rational, rational};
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

    pub fn is_empty(&self) -> bool {
        self.products.is_empty() && self.values.is_empty()
    }

    /// Adds the squared norm of each state that has a weight.
    pub(super) fn add_distances(&mut self, weights: &[(Rational, usize)], states: &[Vector]) {
        for (weight, state) in weights {
            self.products.push((weight.clone(), states[*state].clone(), states[*state].clone()));
        }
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
