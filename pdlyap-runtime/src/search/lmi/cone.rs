//! One matrix of an LMI, which must be positive semidefinite. A number is a matrix of order 1.

use std::collections::BTreeMap;
use std::rc::Rc;

use nalgebra::DMatrix;
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Domain, Echelon, Poly, PolyRow, Powers, Rational, Row, Span, joined, rounded};
use pdlyap_kernel::problem::Block;

use super::equations::{Sparse, add};

/// What a cone is to its condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// The multiplier of this inequality.
    Pair(usize),
    /// The weight that is left on this point's Bregman distance.
    Value(usize),
    /// The factor of this measure.
    Measure(usize),
    Slack(Block),
    /// R, on the products of one linear map. That is named by its first product.
    Products(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Name {
    pub condition: usize,
    pub kind: Kind,
    /// On the half-line, the power of k that multiplies it.
    pub power: u8,
}

/// One of a cone's vectors, or the difference of two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Side {
    pub first: usize,
    pub less: Option<usize>,
}

/// unknown·weight·factor·⟨left, right⟩.
#[derive(Clone)]
pub struct ConeTerm {
    pub unknown: usize,
    pub weight: Rational,
    pub factor: Rc<Poly>,
    pub left: Side,
    pub right: Side,
}

/// A sum of terms of rank two. It is never multiplied out in exact numbers.
#[derive(Clone)]
pub struct Cone {
    pub vectors: Rc<[PolyRow]>,
    /// In the order of their unknowns.
    pub terms: Vec<ConeTerm>,
    /// The size of each axis.
    pub units: Vec<f64>,
    /// A basis of the vectors along which it vanishes.
    pub kernel: Vec<PolyRow>,
    /// The rows whose squares it must exceed.
    pub strict_on: Vec<PolyRow>,
}

impl Kind {
    pub fn of(self, condition: usize) -> Name {
        Name { condition, kind: self, power: 0 }
    }

    pub fn is_in_slack(self) -> bool {
        matches!(self, Self::Slack(_) | Self::Value(_))
    }
}

impl From<usize> for Side {
    fn from(first: usize) -> Self {
        Self { first, less: None }
    }
}

impl Side {
    /// Its vectors, with their signs.
    pub fn parts(self) -> impl Iterator<Item = (usize, i8)> {
        std::iter::once((self.first, 1)).chain(self.less.map(|vector| (vector, -1)))
    }
}

impl Cone {
    pub fn new(size: usize, vectors: Rc<[PolyRow]>) -> Self {
        Self { vectors, terms: Vec::new(), units: vec![1.0; size], kernel: Vec::new(), strict_on: Vec::new() }
    }

    /// One whose vectors are its axes.
    pub fn of_entries(size: usize) -> Self {
        Self::new(size, (0..size).map(PolyRow::unit).collect())
    }

    pub fn size(&self) -> usize {
        self.units.len()
    }

    /// Its product with a vector, as a sum of unknowns for each axis and each monomial.
    pub fn times(&self, vector: &PolyRow) -> Result<BTreeMap<(usize, Powers), Sparse>> {
        let budget = &mut Budget::default();
        let along: Vec<Poly> = self.vectors.iter().map(|row| row.dot(vector, budget)).collect::<Result<_>>()?;
        let mut product = BTreeMap::<(usize, Powers), Sparse>::new();
        for term in &self.terms {
            for (dotted, kept) in [(term.left, term.right), (term.right, term.left)] {
                let mut scale = Poly::ZERO;
                for (index, sign) in dotted.parts().filter(|(index, _)| !along[*index].is_zero()) {
                    let half = &term.weight * Rational::from_parts(sign.into(), 2_u8.into());
                    scale.add(&term.factor.times(&half.into(), budget)?, &along[index], budget)?;
                }
                for (scale_powers, scale) in scale.terms() {
                    for (index, sign) in kept.parts() {
                        let scale = if sign < 0 { -scale } else { scale.clone() };
                        for (axis, entry) in self.vectors[index].terms() {
                            for (powers, weight) in entry.terms() {
                                let sum = product.entry((axis, joined(powers, scale_powers)?)).or_default();
                                add(sum, term.unknown, weight * &scale);
                            }
                        }
                    }
                }
            }
        }
        Ok(product)
    }

    /// The axes on which it must be positive definite, which span a complement of its kernel. On a box they are the kernel's choice.
    /// At a point any will do, and elimination with complete pivoting finds some that are well conditioned.
    pub fn axes(&self, domain: &Domain) -> Result<Vec<usize>> {
        let mut axes: Vec<usize> = (0..self.size()).collect();
        if self.kernel.is_empty() {
            return Ok(axes);
        }
        if !domain.is_point() {
            return domain.complement(&self.kernel, self.size(), &mut Budget::default());
        }
        let entry = |vector: usize, axis: usize| rounded(&self.kernel[vector].get(axis).leading()) / self.units[axis];
        let mut basis = DMatrix::from_fn(self.kernel.len(), self.size(), entry);
        for _ in &self.kernel {
            basis.row_iter_mut().for_each(|mut row| row /= row.amax().max(f64::MIN_POSITIVE));
            let (row, column) = basis.iamax_full();
            basis -= basis.column(column) * (basis.row(row) / basis[(row, column)]);
            basis = basis.remove_row(row).remove_column(column);
            axes.remove(column);
        }
        Ok(axes)
    }

    /// Whether a row is zero on its kernel.
    pub fn may_have_square_of(&self, row: &PolyRow) -> Result<bool> {
        let budget = &mut Budget::default();
        self.kernel.iter().try_fold(true, |all, vector| Ok(all && row.dot(vector, budget)?.is_zero()))
    }
}

fn constants(rows: &[PolyRow]) -> Option<Vec<Row>> {
    rows.iter().map(PolyRow::as_constant).collect()
}

/// A basis of the vectors on which some rows vanish, for all but a few values of the variables.
pub fn null_space(rows: &[PolyRow], size: usize) -> Result<Vec<PolyRow>> {
    let budget = &mut Budget::default();
    match constants(rows) {
        Some(rows) => Ok(Echelon::of(rows, budget)?.null_space(size, budget)?.iter().map(PolyRow::from).collect()),
        None => Ok(Span::solving(rows, size, &|_, _| Ok(true), budget)?.vectors),
    }
}

/// A basis of the span of some vectors, in which each has an axis of its own throughout the domain.
pub fn basis(vectors: &[PolyRow], size: usize, domain: &Domain) -> Result<Vec<PolyRow>> {
    let budget = &mut Budget::default();
    if let Some(rows) = constants(vectors).filter(|_| domain.is_point()) {
        return Ok(Echelon::of(rows, budget)?.rows().map(PolyRow::from).collect());
    }
    let has_no_root = |pivot: &Poly, budget: &mut Budget| domain.has_no_root(pivot, budget);
    Ok(Span::solving(&null_space(vectors, size)?, size, &has_no_root, budget)?.vectors)
}
