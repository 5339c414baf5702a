//! The linear maps of a problem, and what their classes imply about their products.
//!
//! For a symmetric M with a·I ⪯ M ⪯ b·I and queries vᵢ, the matrix of ⟨(M − a)vᵢ, (b − M)vⱼ⟩ is symmetric and positive
//! semidefinite. That is applied to Σ, to the Hessian of a quadratic, and for a further matrix B to M = [0 Bᵀ; B 0] with
//! −a = b ≥ ‖B‖. The last gives the conditions of Bousselmi, Hendrickx and Glineur (2023), since a primal vector and one of a
//! further dual space are in different blocks, and so orthogonal.

use super::{Map, Product, Vector, Window};
use crate::error::Result;
use crate::exact::{Budget, Rational, Row, rational};
use crate::method::Space;
use crate::problem::Block;

impl Window {
    /// The query and the excess of each product with Σ.
    pub fn first_products(&self) -> impl Iterator<Item = (&Row, &Row)> {
        let with_sigma = self.products.iter().filter(|product| matches!(product.map, Map::First(_)));
        with_sigma.map(|product| (&product.query[Block::Range], &product.excess[Block::Range]))
    }

    /// For the left and the right side of a map's inner products, the weights of the query and of the excess.
    pub fn sides(&self, map: Map) -> Result<[[Rational; 2]; 2]> {
        let zero = Rational::ZERO;
        let one = Rational::ONE;
        let minus = Rational::NEG_ONE;
        let class = |from: Space, to: Space| self.model.matrices()[from.joined(to)];
        Ok(match map {
            Map::First(_) => [[zero, one], [&self.spectrum.high - &self.spectrum.low, minus]],
            Map::Hessian(function) => match self.model.functions()[function].slots() {
                [_, f64::INFINITY, _] => [[zero.clone(), one.clone()], [one, zero]],
                [m, l, _] => [[zero, one], [rational(l)? - rational(m)?, minus]],
            },
            Map::Further { from, to } => {
                let high = rational(class(from, to).high())?;
                [[high.clone(), one], [high, minus]]
            }
            Map::Floor { from, to } => {
                let low = rational(class(from, to).low())?;
                [[low.clone(), one.clone()], [-low, one]]
            }
        })
    }

    /// The two sides of each product.
    pub(super) fn gram(&self) -> Result<Vec<[Vector; 2]>> {
        let mut pairs = Vec::new();
        let budget = &mut Budget::default();
        for Product { map, query, excess, .. } in &self.products {
            let [left, right] =
                self.sides(*map)?.map(|[a, b]| Vector::combination(&[(&a, query), (&b, excess)], budget));
            pairs.push([left?, right?]);
        }
        Ok(pairs)
    }
}

/// Pairs of an argument and a value of one linear map. No two arguments end in the same coordinate.
#[derive(Default)]
pub(super) struct Known(Vec<[Vector; 2]>);

/// The block and the weight of a vector's last coordinate, with its place.
fn end(vector: &Vector) -> Option<((Block, usize), &Rational)> {
    let block = Block::ALL.into_iter().rfind(|&block| !vector[block].is_zero())?;
    Some(((block, vector[block].len()), vector[block].last()))
}

impl Known {
    /// Subtracts earlier pairs until the argument is zero or independent of them.
    fn reduce(&self, mut pair: [Vector; 2], budget: &mut Budget) -> Result<[Vector; 2]> {
        while let Some((place, last)) = end(&pair[0])
            && let Some((earlier, (_, pivot))) =
                self.0.iter().find_map(|earlier| Some((earlier, end(&earlier[0]).filter(|end| end.0 == place)?)))
        {
            let weight = -(last / pivot);
            for (vector, other) in pair.iter_mut().zip(earlier) {
                Block::ALL.into_iter().try_for_each(|block| vector[block].add(&weight, &other[block], budget))?;
            }
        }
        Ok(pair)
    }

    pub fn insert(&mut self, pair: [Vector; 2], budget: &mut Budget) -> Result<()> {
        let reduced = self.reduce(pair, budget)?;
        self.0.extend((!reduced[0].is_zero()).then_some(reduced));
        Ok(())
    }

    /// The value at an argument, if it follows.
    pub fn at(&self, argument: &Vector, budget: &mut Budget) -> Result<Option<Vector>> {
        let [rest, negated] = self.reduce([argument.clone(), Vector::default()], budget)?;
        rest.is_zero().then(|| Vector::default().minus(&negated, budget)).transpose()
    }
}
