//! The one check behind every theorem about a whole class.
//!
//! A *form* is a quadratic form in a window's coordinates z, plus a weighted sum of its Bregman distances E. A
//! *condition* shows that a form is not negative on any problem of the class, by splitting it as
//!
//! ```text
//! (multipliers ≥ 0)·(the window's inequalities) + (weights ≥ 0)·E + (a semidefinite form in z).
//! ```
//!
//! The last two terms are its *slack*. A theorem names its conditions, and says why they suffice.

use crate::error::{Result, require};
use crate::exact::{self, Budget, Echelon, Matrix, Rational, Row, is_semidefinite};
use crate::problem::{Block, Blocks};
use crate::window::{Extent, Interpolation, Vector, Window};

/// Weights for the inequalities of some first steps. A matrix is the list of its rows.
#[derive(Clone, Debug, Default)]
pub struct Multipliers {
    /// One for each scalar inequality.
    pub pairs: Vec<Rational>,
    /// R + S weighs the matrix inequality, with R ⪰ 0 symmetric and S skew. Neither joins products of unrelated maps.
    pub symmetric: Vec<Row>,
    pub skew: Vec<Row>,
}

/// A quadratic form on each block, and a coefficient for each Bregman distance.
#[derive(Clone)]
pub struct DenseForm {
    pub quadratic: Blocks<Matrix>,
    pub values: Vec<Rational>,
}

/// Whether the matrix is `size`×`size`, and its transpose is `sign` times it.
pub(super) fn is_mirrored(rows: &[Row], size: usize, sign: &Rational) -> bool {
    let mirrored = |i: usize| rows[i].len() <= size && (0..=i).all(|j| *rows[i].get(j) == sign * rows[j].get(i));
    rows.len() == size && (0..size).all(mirrored)
}

/// That each of some forms is not negative, by the same multipliers.
pub struct Condition<'a, const N: usize> {
    pub name: &'a str,
    /// The first steps of the window that it is about.
    pub extent: &'a Extent,
    pub forms: [DenseForm; N],
    pub weights: &'a Multipliers,
    /// Exactly where each slack's quadratic part vanishes. Elsewhere it must be positive.
    pub null_space: &'a Blocks<Echelon>,
}

impl<const N: usize> Condition<'_, N> {
    /// The slacks, if it holds.
    pub fn check(mut self, interpolation: &Interpolation, budget: &mut Budget) -> Result<[DenseForm; N]> {
        let multiples = self.weights.multiples(interpolation, self.extent, self.name, budget)?;
        self.forms.iter_mut().for_each(|form| form.add(&Rational::NEG_ONE, &multiples));
        for slack in &self.forms {
            slack.require_semidefinite(self.null_space, interpolation.window(), self.name, budget)?;
        }
        Ok(self.forms)
    }
}

impl DenseForm {
    pub(super) fn require_values(&self, window: &Window, name: &str) -> Result<()> {
        self.values.iter().enumerate().try_for_each(|(point, weight)| {
            require(*weight >= Rational::ZERO, || {
                let label = window.point_label(Some(point));
                format!("in {name}, the function value at {label} is left with a negative weight")
            })
        })
    }

    /// The axes that are no pivots of the null space span a complement of it.
    pub(super) fn require_semidefinite(
        &self,
        null_space: &Blocks<Echelon>,
        window: &Window,
        name: &str,
        budget: &mut Budget,
    ) -> Result<()> {
        self.require_values(window, name)?;
        for block in Block::ALL {
            let (form, flat, place) = (&self.quadratic[block], &null_space[block], window.model.block_name(block));
            require(form.is_flat_along(flat.rows(), budget)?, || format!("{name} does not vanish at rest on {place}"))?;
            require(form.is_positive_definite(|axis| !flat.is_pivot(axis)), || {
                format!("{name} is not positive definite on {place}")
            })?;
        }
        Ok(())
    }

    pub fn zero(extent: &Extent) -> Self {
        let zeros = |block: Block| Matrix::zeros(extent.coordinates[block], extent.coordinates[block]);
        Self { quadratic: Blocks::from_fn(zeros), values: vec![Rational::ZERO; extent.points] }
    }

    /// Adds `factor` times a form of the same steps, or of fewer.
    pub fn add(&mut self, factor: &Rational, other: &Self) {
        assert!(other.values.len() <= self.values.len(), "the checker has compared the sizes");
        self.values.iter_mut().zip(&other.values).for_each(|(value, other)| *value += factor * other);
        Block::ALL.into_iter().for_each(|block| self.quadratic[block].add(factor, &other.quadratic[block]));
    }

    /// Σ weightsᵢⱼ·⟨vᵢ, vⱼ⟩.
    pub fn of_vectors(weights: &[Row], vectors: &[&Vector], extent: &Extent, budget: &mut Budget) -> Result<Self> {
        let weights = Matrix::from_rows(weights, vectors.len())?;
        let quadratic = Blocks::try_from_fn(|block| {
            let vectors = Matrix::from_rows(vectors.iter().map(|vector| &vector[block]), extent.coordinates[block])?;
            weights.between(&vectors, &vectors, budget)
        })?;
        Ok(Self { quadratic, values: vec![Rational::ZERO; extent.points] })
    }
}

impl Multipliers {
    /// The weighted sum of the inequalities, which is not negative on any problem of the class.
    pub fn multiples(
        &self,
        interpolation: &Interpolation,
        extent: &Extent,
        name: &str,
        budget: &mut Budget,
    ) -> Result<DenseForm> {
        let sum = self.sum(interpolation, extent, name, budget)?;
        self.require_signs(name, budget).map(|()| sum)
    }

    /// For weights that have a [`sum`](Self::sum).
    pub(super) fn require_signs(&self, name: &str, budget: &mut Budget) -> Result<()> {
        for (index, weight) in self.pairs.iter().enumerate() {
            require(*weight >= Rational::ZERO, || {
                format!("in {name}, multiplier {index} is {}, which is negative", exact::rounded(weight))
            })?;
        }
        let multiplier = Matrix::from_rows(&self.symmetric, self.symmetric.len())?;
        require(multiplier.is_positive_definite(|_| true) || is_semidefinite(&self.symmetric, budget)?, || {
            format!("in {name}, R is not positive definite or semidefinite")
        })
    }

    /// The weighted sum, whatever the signs.
    pub(super) fn sum(
        &self,
        interpolation: &Interpolation,
        extent: &Extent,
        name: &str,
        budget: &mut Budget,
    ) -> Result<DenseForm> {
        let mut sum = self.of_pairs(interpolation, extent, name, budget)?;
        let (size, Self { symmetric, skew, .. }) = (extent.products, self);
        require(is_mirrored(symmetric, size, &Rational::ONE), || {
            format!("in {name}, R is not a symmetric {size}×{size} matrix")
        })?;
        require(is_mirrored(skew, size, &Rational::NEG_ONE), || {
            format!("in {name}, S is not a skew-symmetric {size}×{size} matrix")
        })?;
        let map = |product: usize| interpolation.window().products[product].map;
        let is_related = |i: usize| {
            symmetric[i].terms().all(|(j, _)| map(i) == map(j)) && skew[i].terms().all(|(j, _)| map(i).mirrors(map(j)))
        };
        require((0..size).all(is_related), || format!("in {name}, R or S joins the products of two maps"))?;
        let mut multiplier = Matrix::from_rows(symmetric, size)?;
        multiplier.add(&Rational::ONE, &Matrix::from_rows(skew, size)?);
        let gram = interpolation.gram(extent);
        for block in Block::ALL.into_iter().filter(|&block| gram.iter().any(|[left, _]| !left[block].is_zero())) {
            let [left, right] = [0, 1]
                .map(|side| Matrix::from_rows(gram.iter().map(|sides| &sides[side][block]), extent.coordinates[block]));
            sum.quadratic[block].add(&Rational::ONE, &multiplier.between(&left?, &right?, budget)?);
        }
        Ok(sum)
    }

    /// The inequalities are summed as a form in the points' own vectors, where the numbers are short, and only
    /// that sum is written in the coordinates.
    fn of_pairs(
        &self,
        interpolation: &Interpolation,
        extent: &Extent,
        name: &str,
        budget: &mut Budget,
    ) -> Result<DenseForm> {
        let (inequalities, weights) = (interpolation.inequalities(extent), &self.pairs);
        let mut values = vec![Rational::ZERO; extent.points];
        require(weights.len() == inequalities.len(), || format!("{name} needs {} multipliers", inequalities.len()))?;
        let mut sum = vec![vec![Rational::ZERO; 2 * extent.points]; 2 * extent.points];
        for (inequality, weight) in inequalities.iter().zip(weights) {
            for (point, sign) in inequality.values() {
                values[point] += weight * Rational::from(sign);
            }
            for (left, right, coefficient) in inequality.expanded() {
                sum[left][right] += weight * coefficient;
                budget.charge(&sum[left][right])?;
            }
        }
        let vectors: Vec<&Vector> = (0..sum.len()).map(|index| interpolation.window().point_vector(index)).collect();
        let sum: Vec<Row> = sum.into_iter().map(Row::new).collect();
        Ok(DenseForm { values, ..DenseForm::of_vectors(&sum, &vectors, extent, budget)? })
    }
}
