//! A semidefinite program that is a chain of links, each of which shares variables with its neighbours alone.
//!
//! It minimises a linear objective. The method is the infeasible primal-dual one of Helmberg, Rendl, Vanderbei and
//! Wolkowicz (1996), with Mehrotra's corrector. Its Newton matrix is block-tridiagonal, so a step's cost is linear in the
//! number of links. It is here because a proof needs what Clarabel does not give: every iterate, since one that is strictly
//! feasible survives rounding; and a Newton matrix in the variables, which are far fewer than the entries of the cones.
//! A dense program is a chain of one link.

mod blocks;
mod front;
mod link;
mod maps;
mod newton;
mod sieve;
mod square;

use std::ops::Range;

pub use self::blocks::Blocks;
use self::front::Front;
pub use self::link::{Cone, Link, Row, Term};
pub use self::sieve::Sieve;
use self::square::{add, dot};

/// A step that is shorter than this makes no progress.
const SHORTEST: f64 = 1e-7;
/// The least share of the gap that a step aims to keep until an iterate is feasible. If the gap fell as fast as the residual, none
/// might ever be.
const PATIENCE: f64 = 0.3;
/// The least and the greatest share by which the diagonal of the Newton matrix is raised, against its rounding errors.
const SHIFTS: [f64; 2] = [1e-15, 1e-6];

/// What is kept of one link. The *primal* is the multiplier of the constraints, and the *slack* their value.
struct Node<'a> {
    link: &'a Link,
    /// Its stretch of the variables.
    span: Range<usize>,
    primal: Blocks,
    slack: Blocks,
    /// What the slack lacks of the constraints at the variables. A whole step leaves only rounding of it.
    residual: Blocks,
}

/// One link's part of a Newton step.
struct Stage {
    front: Front,
    inverse: Blocks,
    /// What the residual adds to every direction of the primal.
    drift: Blocks,
    /// Where a whole step takes the primal.
    primal: Blocks,
    /// What a whole step adds to the slack.
    slack: Blocks,
}

/// An iterate on its way to the solution.
pub struct Path<'a> {
    nodes: Vec<Node<'a>>,
    /// Those of the last step. Each is freed only as its successor is made, so that their memory stays with the process.
    spent: Vec<Stage>,
    variables: Vec<f64>,
    costs: Vec<f64>,
    is_feasible: bool,
    complementarity: f64,
    attained: f64,
    /// The share by which the diagonal of the Newton matrix is raised.
    shift: f64,
}

impl Stage {
    /// Begins the direction towards primal·slack = `target`·slack, with no change yet in the variables.
    fn aim(&mut self, node: &Node<'_>, mut target: Blocks) {
        target.add(1.0, &self.drift);
        (self.primal, self.slack) = (target, node.residual.clone());
    }

    /// Takes this link's part of the primal's equations through the factor.
    fn forward(&self, node: &Node<'_>, change: &mut [f64]) {
        node.link.add_adjoint(&self.primal, &mut change[node.span.clone()]);
        self.front.forward(&mut change[node.span.clone()]);
    }

    fn change_of_primal(&self, node: &Node<'_>) -> Blocks {
        let mut change = self.primal.clone();
        change.add(-1.0, &node.primal);
        change
    }
}

impl<'a> Path<'a> {
    /// `costs` are the weights of the first variables in the objective. It starts with `scales` times the identity as the
    /// primal and the slack. They should be no less than those of the solution.
    pub fn new(links: &'a [Link], costs: Vec<f64>, scales: [f64; 2]) -> Self {
        let mut nodes = Vec::new();
        let mut count = 0;
        for link in links {
            let [primal, slack] = scales.map(|factor| Blocks::identity(link, factor));
            let mut residual = link.constant();
            residual.add(-1.0, &slack);
            nodes.push(Node { link, span: count..count + link.variables, primal, slack, residual });
            count += link.variables - link.shared;
        }
        let complementarity = nodes.iter().map(|node| node.primal.dot(&node.slack)).sum();
        Self {
            nodes,
            spent: Vec::new(),
            variables: vec![0.0; count],
            costs,
            is_feasible: false,
            complementarity,
            attained: 0.0,
            shift: SHIFTS[0],
        }
    }

    pub fn objective(&self) -> f64 {
        dot(&self.costs, &self.variables)
    }

    /// The objective of the primal, which is a lower bound as far as the primal meets its equations.
    pub fn attained(&self) -> f64 {
        self.attained
    }

    /// The most by which the primal misses one of its equations.
    pub fn primal_residual(&self) -> f64 {
        let mut missed = self.objective_side();
        self.nodes.iter().for_each(|node| node.link.add_adjoint(&node.primal, &mut missed[node.span.clone()]));
        missed.into_iter().map(f64::abs).fold(0.0, f64::max)
    }

    /// The most by which the variables miss a constraint.
    pub fn slack_residual(&self) -> f64 {
        let missed = self.nodes.iter().flat_map(|node| &node.residual.0);
        if self.is_feasible { 0.0 } else { missed.map(|entry| entry.abs()).fold(0.0, f64::max) }
    }

    /// The variables of each link.
    pub fn variables(&self) -> Vec<Vec<f64>> {
        self.nodes.iter().map(|node| self.variables[node.span.clone()].to_vec()).collect()
    }

    pub fn primal(&self, link: usize) -> &Blocks {
        &self.nodes[link].primal
    }

    /// Whether the variables satisfy every constraint strictly.
    pub fn is_feasible(&self) -> bool {
        self.is_feasible
    }

    /// About how far the objective is from its least value.
    pub fn gap(&self) -> f64 {
        self.complementarity.max((self.objective() - self.attained).abs())
    }

    /// Takes one step, unless rounding has ended the progress. It passes over the links as few times as it can.
    ///
    /// The primal's equations get rounding errors of about ε/gap. A step that `is_refined` solves for them a second time.
    pub fn step(&mut self, is_refined: bool) -> Option<()> {
        let (mut stages, mut change) = self.factor()?;
        let mut products = [0.0; 3];
        let [primal, dual] = self.backward(&mut stages, &mut change, 1.0, |node, primal, slack| {
            let of_link = [primal.dot(&node.slack), node.primal.dot(slack), primal.dot(slack)];
            products = std::array::from_fn(|at| products[at] + of_link[at]);
        })?;
        let fall = primal * products[0] + dual * products[1] + primal * dual * products[2];
        let shorter = primal.min(dual);
        // The exponent and the share of the longest step follow Toh, Todd and Tütüncü (1999).
        let share = (1.0 + fall / self.complementarity).clamp(0.0, 1.0).powf((3.0 * shorter * shorter).max(2.0));
        let order: usize = self.nodes.iter().map(|node| node.link.order()).sum();
        let centre = if self.is_feasible { share } else { share.max(PATIENCE) } * self.complementarity / order as f64;

        let caution = 0.9 + 0.09 * shorter;
        let mut total = vec![0.0; change.len()];
        let mut lengths = [0.0; 2];
        // A shift of the matrix leaves errors as rounding does.
        for round in 0..1 + usize::from(is_refined || self.shift > SHIFTS[0]) {
            let mut change = self.objective_side();
            for (node, stage) in self.nodes.iter().zip(&mut stages) {
                if round == 0 {
                    let mut target = stage.inverse.times(centre);
                    target.add(-1.0, &stage.change_of_primal(node).around(&stage.slack, &stage.inverse, node.link));
                    stage.aim(node, target);
                }
                stage.forward(node, &mut change);
            }
            lengths =
                self.backward(&mut stages, &mut change, 1.0 / caution, |_, _, _| {})?.map(|length| caution * length);
            add(&mut total, 1.0, &change);
        }
        (lengths[0].max(lengths[1]) > SHORTEST).then(|| self.advance(stages, &total, lengths))
    }

    /// The objective's side of the primal's equations.
    fn objective_side(&self) -> Vec<f64> {
        let mut side = vec![0.0; self.variables.len()];
        add(&mut side, -1.0, &self.costs);
        side
    }

    /// Factors the Newton matrix with the least shift that will do, and makes the forward pass of the direction that aims at no gap.
    fn factor(&mut self) -> Option<(Vec<Stage>, Vec<f64>)> {
        let mut stages = Vec::<Stage>::with_capacity(self.nodes.len());
        let mut change = self.objective_side();
        let mut spent = std::mem::take(&mut self.spent).into_iter();
        self.shift = (self.shift / 10.0).max(SHIFTS[0]);
        while let Some(node @ Node { link, .. }) = self.nodes.get(stages.len()) {
            drop(spent.next());
            let inverse = node.slack.inverse(link)?;
            let earlier = stages.last().map(|stage| &stage.front);
            match Front::new(
                link.newton_matrix(&node.primal, &inverse)?,
                link.variables - link.shared,
                earlier,
                self.shift,
            ) {
                Some(front) => {
                    let drift = node.primal.around(&node.residual, &inverse, link).times(-1.0);
                    let stage = Stage { front, inverse, primal: drift.clone(), drift, slack: node.residual.clone() };
                    stage.forward(node, &mut change);
                    stages.push(stage);
                }
                None if self.shift < SHIFTS[1] => self.shift *= 10.0,
                None => return None,
            }
        }
        Some((stages, change))
    }

    /// Solves for the `change` in the variables, and shows each link's change in the primal and in the slack. It returns the
    /// longest steps of those two, up to `limit`.
    fn backward(
        &self,
        stages: &mut [Stage],
        change: &mut [f64],
        limit: f64,
        mut visit: impl FnMut(&Node<'_>, &Blocks, &Blocks),
    ) -> Option<[f64; 2]> {
        let mut lengths = [limit; 2];
        for (node, stage) in self.nodes.iter().zip(stages).rev() {
            let part = &mut change[node.span.clone()];
            stage.front.backward(part);
            let image = part.iter().all(|entry| entry.is_finite()).then(|| node.link.image(part))?;
            stage.primal.add(-1.0, &node.primal.around(&image, &stage.inverse, node.link));
            stage.slack.add(1.0, &image);
            let primal = stage.change_of_primal(node);
            lengths = [
                node.primal.reach(&primal, lengths[0], node.link),
                node.slack.reach(&stage.slack, lengths[1], node.link),
            ];
            visit(node, &primal, &stage.slack);
        }
        Some(lengths)
    }

    fn advance(&mut self, stages: Vec<Stage>, change: &[f64], [primal, dual]: [f64; 2]) {
        add(&mut self.variables, dual, change);
        (self.is_feasible, self.complementarity, self.attained) = (true, 0.0, 0.0);
        for (node, stage) in self.nodes.iter_mut().zip(&stages) {
            node.primal.add(primal, &stage.change_of_primal(node));
            node.slack.add(dual, &stage.slack);
            let mut value = node.link.constant();
            self.attained -= value.dot(&node.primal);
            self.complementarity += node.primal.dot(&node.slack);
            value.add(1.0, &node.link.image(&self.variables[node.span.clone()]));
            self.is_feasible = self.is_feasible && value.is_positive(node.link);
            value.add(-1.0, &node.slack);
            node.residual.0.copy_from_slice(&value.0);
        }
        self.spent = stages;
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::dmatrix;

    use super::{Cone, Link, Path, Row, Term};

    /// Link k says that [yₖ, 1; 1, 1] ⪰ [yₖ₊₁, 0; 0, 0], and the last that y ≥ 2. So y₀ ≥ 2 + the number of the others.
    #[test]
    fn a_chain_of_schur_complements_adds_up() {
        for count in [1, 7, 300] {
            let term = |variable, weight| Term { variable, left: 0, right: 0, weight };
            let cone = Cone {
                constant: dmatrix![0.0, 1.0; 1.0, 1.0],
                vectors: None,
                terms: vec![term(0, 1.0), term(1, -1.0)],
            };
            let mut links = vec![Link { variables: 2, shared: 1, cones: vec![cone], rows: Vec::new() }; count];
            let last = Row { constant: -2.0, terms: vec![(0, 1.0)] };
            links.push(Link { variables: 1, shared: 0, cones: Vec::new(), rows: vec![last] });
            let mut path = Path::new(&links, vec![1.0], [1.0, 10.0]);
            assert!((0..40).any(|_| path.step(false).is_some() && path.is_feasible() && path.gap() < 1e-6));
            assert!((0.0..1e-6).contains(&(path.objective() - 2.0 - count as f64)), "{}", path.objective());
        }
    }
}
