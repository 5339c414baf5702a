//! A bound after N steps.
//!
//! Each link of a chain has a form V in what it inherits, which need not be positive. That of the first link is c times the
//! measure of the start, and there is none after the last. The check shows, on each link,
//!
//! ```text
//! V − V of the next link ≥ this link's share of the measure of the end.
//! ```
//!
//! Their sum is the claim.

use std::sync::Arc;

use super::condition::is_mirrored;
use super::{Condition, DenseForm, Multipliers};
use crate::error::{Result, require};
use crate::exact::{Budget, Echelon, Matrix, Rational, Row};
use crate::problem::{Block, Blocks};
use crate::window::{Chain, Extent, Form, Link};

/// The numbers of one link, not yet checked.
#[derive(Clone, Debug)]
pub struct LinkProof {
    /// V. Both parts are empty in the first link.
    pub quadratic: Blocks<Vec<Row>>,
    pub values: Vec<Rational>,
    pub weights: Multipliers,
    /// Vectors that span the null space of the slack.
    pub flat: Blocks<Vec<Row>>,
}

/// On every finite-dimensional problem of the class that has a solution, and from every start, the measure of the end is at most
/// the constant times that of the start. Both are taken around any solution, and any state that rests there as the
/// [`Schedule`](crate::problem::Schedule) requires: under every step, the calls of both measures, and the part of the start that is used.
pub struct Bound {
    chain: Arc<Chain>,
    constant: Rational,
    links: Vec<LinkProof>,
}

impl DenseForm {
    pub fn of_form(tally: &Form, extent: &Extent, budget: &mut Budget) -> Result<Self> {
        let products = tally.products.iter().enumerate();
        let weights: Vec<Row> = products
            .flat_map(|(at, (weight, ..))| [Row::sparse([(2 * at + 1, weight.clone())]), Row::default()])
            .collect();
        let vectors: Vec<_> = tally.products.iter().flat_map(|(_, left, right)| [left, right]).collect();
        let mut form = Self::of_vectors(&weights, &vectors, extent, budget)?;
        tally.values.iter().for_each(|(weight, point)| form.values[*point] += weight);
        Ok(form)
    }
}

impl LinkProof {
    /// V, in what its link inherits.
    pub fn form(&self, link: &Link) -> Result<DenseForm> {
        let memory = &link.interpolation.window().memory;
        let fits = |block: Block| is_mirrored(&self.quadratic[block], memory.coordinates[block], &Rational::ONE);
        require(self.values.len() == memory.points && Block::ALL.into_iter().all(fits), || {
            "a V is not symmetric, or does not have the size of what its link inherits".to_owned()
        })?;
        let quadratic =
            Blocks::try_from_fn(|block| Matrix::from_rows(&self.quadratic[block], memory.coordinates[block]))?;
        Ok(DenseForm { quadratic, values: self.values.clone() })
    }
}

impl Bound {
    pub fn check(chain: Arc<Chain>, constant: Rational, links: Vec<LinkProof>) -> Result<Self> {
        require(!chain.is_actual(), || "a bound needs a chain that holds for the whole class".to_owned())?;
        require(constant >= Rational::ZERO, || "the bound is negative".to_owned())?;
        require(links.len() == chain.links().len(), || format!("there must be {} links", chain.links().len()))?;
        let bound = Self { chain, constant, links };
        (0..bound.links.len()).try_for_each(|link| bound.slack(link).map(drop))?;
        Ok(bound)
    }

    /// The slack of one link's condition, if that holds.
    pub fn slack(&self, index: usize) -> Result<DenseForm> {
        let (link, proof, budget) = (&self.chain.links()[index], &self.links[index], &mut Budget::default());
        let extent = link.interpolation.window().extent();
        let mut fall = DenseForm::zero(&extent);
        fall.add(&Rational::ONE, &proof.form(link)?);
        for (tally, factor) in link.tallies.iter().zip([&self.constant, &Rational::NEG_ONE]) {
            if !(tally.products.is_empty() && tally.values.is_empty()) {
                fall.add(factor, &DenseForm::of_form(tally, &extent, budget)?);
            }
        }
        if let Some((next, later)) = self.links.get(index + 1).zip(self.chain.links().get(index + 1)) {
            let next = next.form(later)?;
            for block in Block::ALL {
                let handed = Matrix::from_rows(&link.handed[block], extent.coordinates[block])?;
                fall.quadratic[block]
                    .add(&Rational::NEG_ONE, &next.quadratic[block].between(&handed, &handed, budget)?);
            }
            link.handed_points.iter().zip(&next.values).for_each(|(&point, weight)| fall.values[point] -= weight);
        }
        let flat = Blocks::try_from_fn(|block| {
            let (vectors, size) = (&proof.flat[block], extent.coordinates[block]);
            require(vectors.len() <= size && vectors.iter().all(|vector| vector.len() <= size), || {
                format!("there must be at most {size} flat vectors of {size} entries")
            })?;
            Echelon::of(vectors.iter().cloned(), budget)
        })?;
        let name = format!("the condition of link {}", index + 1);
        let condition =
            Condition { name: &name, extent: &extent, forms: [fall], weights: &proof.weights, null_space: &flat };
        condition.check(&link.interpolation, budget).map(|[slack]| slack)
    }

    pub fn chain(&self) -> &Arc<Chain> {
        &self.chain
    }

    pub fn constant(&self) -> &Rational {
        &self.constant
    }

    pub fn links(&self) -> &[LinkProof] {
        &self.links
    }
}
