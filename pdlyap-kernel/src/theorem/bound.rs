//! A bound after N steps.
//!
//! Each link of a chain has a form V in what it inherits, which need not be positive. That of the first link is c times the
//! measure of the start, and there is none after the last. The check shows, on each link,
//!
//! ```text
//! V − V of the next link ≥ this link's share of the measure of the end.
//! ```
//!
//! Their sum is the claim. A least value is taken not to be negative; if it is, the claim holds since the start is not.

use std::sync::Arc;

use super::{Condition, DenseForm, Lyapunov, Multipliers, Occurrence};
use crate::error::{Result, require};
use crate::exact::{Poly, Rational, Row};
use crate::problem::Blocks;
use crate::window::Chain;

/// The numbers of one link, not yet checked.
#[derive(Clone, Debug)]
pub struct LinkProof {
    /// It is empty in the first link.
    pub function: Lyapunov,
    pub multipliers: Multipliers,
    /// Vectors that span the null space of the slack.
    pub flat: Blocks<Vec<Row>>,
}

/// On every finite-dimensional problem of the class that has a solution, and from every start whose measure is not negative, the
/// measure of the end is at most the constant times that.
///
/// Both are taken around any solution, and any state there that is fixed as the
/// [`Schedule`](crate::problem::Schedule) requires: under every step, the calls of both measures, and the part of the start that is used.
pub struct Bound {
    chain: Arc<Chain>,
    constant: Rational,
    links: Vec<LinkProof>,
}

impl Bound {
    /// That of one link. Its first measure is that of the start, and its second that of the end.
    pub fn condition<'a>(chain: &'a Chain, index: usize, constant: &Rational) -> Condition<'a> {
        let link = &chain.links()[index];
        let window = link.interpolation.window();
        let mut lyapunov = vec![Occurrence::now(window, Rational::ONE)];
        if index + 1 < chain.links().len() {
            lyapunov.push(Occurrence::handed_on(link));
        }
        Condition {
            lyapunov,
            measures: vec![
                (constant.clone().into(), Poly::constant(link.start.clone())),
                (Poly::minus_one(), Poly::constant(link.end.clone())),
            ],
            ..Condition::new(format!("the condition of link {}", index + 1), &link.interpolation, window.extent())
        }
    }

    pub fn check(chain: Arc<Chain>, constant: Rational, links: Vec<LinkProof>) -> Result<Self> {
        require(!chain.is_actual(), || "a bound needs a chain that holds for the whole class".to_owned())?;
        require(constant >= Rational::ZERO, || "the bound is negative".to_owned())?;
        require(links.len() == chain.links().len(), || format!("there must be {} links", chain.links().len()))?;
        for (link, proof) in chain.links().iter().zip(&links) {
            proof.function.require_size(link.interpolation.window(), "the V of a link")?;
        }
        let bound = Self { chain, constant, links };
        (0..bound.links.len()).try_for_each(|link| bound.slack(link).map(drop))?;
        Ok(bound)
    }

    /// The slack of one link's condition, if that holds.
    pub fn slack(&self, index: usize) -> Result<DenseForm> {
        let functions: Vec<&Lyapunov> = self.links[index..].iter().take(2).map(|link| &link.function).collect();
        let proof = &self.links[index];
        Self::condition(&self.chain, index, &self.constant).check_at_point(&functions, &proof.multipliers, &proof.flat)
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
