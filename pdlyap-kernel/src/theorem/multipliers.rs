//! The multipliers of the S-procedure, and the sum of a window's inequalities that they weigh.

use super::DenseForm;
use crate::error::{Result, require};
use crate::exact::{self, Budget, Linear, Matrix, Rational, Row, is_semidefinite, is_skew, is_symmetric};
use crate::window::{Extent, Interpolation, Multiplier, Vector};

/// Weights for the inequalities of some first steps. A matrix is the list of its rows.
#[derive(Clone, Debug, Default)]
pub struct Multipliers {
    /// One for each scalar inequality, and then for each premise.
    pub pairs: Vec<Rational>,
    /// R + S weighs the matrix inequality, with R ⪰ 0 symmetric and S skew. Neither joins products of unrelated maps.
    pub symmetric: Vec<Row>,
    pub skew: Vec<Row>,
}

impl Multipliers {
    /// Any that is given no value is zero.
    pub fn new(
        interpolation: &Interpolation,
        extent: &Extent,
        values: impl IntoIterator<Item = (Multiplier, Rational)>,
    ) -> Self {
        let mut pairs = vec![Rational::ZERO; interpolation.pair_count(extent)];
        let mut symmetric = vec![vec![Rational::ZERO; extent.products]; extent.products];
        let mut skew = symmetric.clone();
        for (multiplier, value) in values {
            match multiplier {
                Multiplier::Pair(index) => pairs[index] = value,
                Multiplier::Symmetric(i, j) => {
                    symmetric[j][i] = value.clone();
                    symmetric[i][j] = value;
                }
                Multiplier::Skew(i, j) => {
                    skew[j][i] = -&value;
                    skew[i][j] = value;
                }
            }
        }
        let rows = |matrix: Vec<Vec<Rational>>| matrix.into_iter().map(Row::new).collect();
        Self { pairs, symmetric: rows(symmetric), skew: rows(skew) }
    }

    /// The weighted sum of the inequalities, without the premises. With [the right signs](Self::require_signs), it is not negative on any problem of
    /// the class. `name` is that of the condition.
    pub(super) fn sum(
        &self,
        interpolation: &Interpolation,
        extent: &Extent,
        name: &str,
        budget: &mut Budget,
    ) -> Result<DenseForm> {
        let mut sum = self.sum_of_pairs(interpolation, extent, name, budget)?;
        let size = extent.products;
        require(is_symmetric(&self.symmetric, size), || {
            format!("in {name}, R is not a symmetric {size}×{size} matrix")
        })?;
        require(is_skew(&self.skew, size), || format!("in {name}, S is not a skew-symmetric {size}×{size} matrix"))?;
        let map = |product: usize| interpolation.window().products[product].map;
        let joins_related_maps = |i: usize| {
            self.symmetric[i].terms().all(|(j, _)| map(i) == map(j))
                && self.skew[i].terms().all(|(j, _)| map(i).mirrors(map(j)))
        };
        require((0..size).all(joins_related_maps), || format!("in {name}, R or S joins the products of two maps"))?;
        if size > 0 {
            let mut weights = Matrix::from_rows(&self.symmetric, size)?;
            weights.add(&Rational::ONE, &Matrix::from_rows(&self.skew, size)?, budget)?;
            let (lefts, rights): (Vec<&Vector>, Vec<&Vector>) =
                interpolation.gram(extent).iter().map(|[left, right]| (left, right)).unzip();
            sum.add(&Rational::ONE, &DenseForm::of_products(&weights, &lefts, &rights, extent, budget)?, budget)?;
        }
        Ok(sum)
    }

    /// The inequalities are summed as a form in the points' own vectors, where the numbers are short, and only
    /// that sum is written in the coordinates.
    fn sum_of_pairs(
        &self,
        interpolation: &Interpolation,
        extent: &Extent,
        name: &str,
        budget: &mut Budget,
    ) -> Result<DenseForm> {
        let inequalities = interpolation.inequalities(extent);
        let count = interpolation.pair_count(extent);
        require(self.pairs.len() == count, || format!("{name} needs {count} multipliers"))?;
        let vectors: Vec<&Vector> =
            (0..2 * extent.points).map(|index| interpolation.window().point_vector(index)).collect();
        let mut values = vec![Rational::ZERO; extent.points];
        let mut weights = vec![vec![Rational::ZERO; vectors.len()]; vectors.len()];
        for (inequality, multiplier) in inequalities.iter().zip(&self.pairs).filter(|pair| !pair.1.is_zero()) {
            for (point, sign) in inequality.values() {
                values[point] += multiplier * Rational::from(sign);
            }
            for (left, right, coefficient) in inequality.expanded() {
                Linear::add(&mut weights[left][right], multiplier, &coefficient, budget)?;
            }
        }
        let weights: Vec<Row> = weights.into_iter().map(Row::new).collect();
        let weights = Matrix::from_rows(&weights, vectors.len())?;
        Ok(DenseForm { values, ..DenseForm::of_products(&weights, &vectors, &vectors, extent, budget)? })
    }

    /// For multipliers that have a [`sum`](Self::sum).
    pub(super) fn require_signs(&self, name: &str, budget: &mut Budget) -> Result<()> {
        for (index, weight) in self.pairs.iter().enumerate() {
            require(*weight >= Rational::ZERO, || {
                format!("in {name}, multiplier {index} is {}, which is negative", exact::rounded(weight))
            })?;
        }
        // The first test is much the quicker.
        let is_definite = Matrix::from_rows(&self.symmetric, self.symmetric.len())?.is_positive_definite();
        require(is_definite || is_semidefinite(&self.symmetric, budget)?, || {
            format!("in {name}, R is not positive definite or semidefinite")
        })
    }
}

impl Linear for Multipliers {
    fn add(&mut self, factor: &Rational, other: &Self, budget: &mut Budget) -> Result<()> {
        self.pairs.add(factor, &other.pairs, budget)?;
        self.symmetric.add(factor, &other.symmetric, budget)?;
        self.skew.add(factor, &other.skew, budget)
    }
}
