//! A semidefinite program that is a chain of links, each of which shares variables with its neighbours alone.
//!
//! It minimises the first variable. The method is the infeasible primal-dual one of Helmberg, Rendl, Vanderbei and
//! Wolkowicz (1996), with Mehrotra's corrector. Its Newton matrix is block-tridiagonal, so a step's cost is linear in the
//! number of links. It is here because a proof needs what Clarabel does not give: every iterate, since one that is strictly
//! feasible survives rounding; and a Newton matrix in the variables, which are far fewer than the entries of the cones.

mod blocks;
mod front;
mod link;

pub use self::blocks::Blocks;
use self::front::Front;
pub use self::link::{Cone, Link, Row, Term};

/// A step that is shorter than this makes no progress.
const SHORTEST: f64 = 1e-7;

/// An iterate on its way to the solution. The *primal* is the multiplier of the constraints, and the *slack* their value.
pub struct Path<'a> {
    links: &'a [Link],
    /// Where the variables of each link begin.
    offsets: Vec<usize>,
    variables: Vec<f64>,
    primal: Vec<Blocks>,
    slack: Vec<Blocks>,
    /// The constraints at the variables, which the slack reaches with the first whole step.
    values: Vec<Blocks>,
}

struct Direction {
    variables: Vec<f64>,
    primal: Vec<Blocks>,
    slack: Vec<Blocks>,
}

impl<'a> Path<'a> {
    /// It starts with the identity as the primal, and `scale` times that as the slack.
    pub fn new(links: &'a [Link], scale: f64) -> Self {
        let (mut offsets, mut count) = (Vec::new(), 0);
        for link in links {
            offsets.push(count);
            count += link.variables - link.shared;
        }
        let values: Vec<Blocks> = links.iter().map(Link::constant).collect();
        let [primal, slack] = [1.0, scale].map(|factor| values.iter().map(|value| value.identity(factor)).collect());
        Self { links, offsets, variables: vec![0.0; count], primal, slack, values }
    }

    pub fn objective(&self) -> f64 {
        self.variables[0]
    }

    /// The variables of each link.
    pub fn variables(&self) -> Vec<Vec<f64>> {
        (0..self.links.len()).map(|at| self.variables[self.span(at)].to_vec()).collect()
    }

    pub fn primal(&self) -> &[Blocks] {
        &self.primal
    }

    /// Whether the variables satisfy every constraint strictly.
    pub fn is_feasible(&self) -> bool {
        self.values.iter().all(Blocks::is_positive)
    }

    /// About how far the objective is from its least value.
    pub fn gap(&self) -> f64 {
        let attained: f64 =
            self.links.iter().zip(&self.primal).map(|(link, primal)| -link.constant().dot(primal)).sum();
        self.complementarity().max((self.objective() - attained).abs())
    }

    fn complementarity(&self) -> f64 {
        self.primal.iter().zip(&self.slack).map(|(primal, slack)| primal.dot(slack)).sum()
    }

    fn span(&self, link: usize) -> std::ops::Range<usize> {
        self.offsets[link]..self.offsets[link] + self.links[link].variables
    }

    /// Takes one step, unless rounding has ended the progress.
    pub fn step(&mut self) -> Option<()> {
        let (all, mut fronts) = (0..self.links.len(), Vec::new());
        let inverse: Vec<Blocks> = self.slack.iter().map(Blocks::inverse).collect::<Option<_>>()?;
        for (at, link) in self.links.iter().enumerate() {
            let matrix = link.newton_matrix(&self.primal[at], &inverse[at]);
            fronts.push(Front::new(matrix, link.variables - link.shared, fronts.last()));
        }
        let nothing = self.primal.iter().map(|primal| primal.identity(0.0)).collect();
        let affine = self.direction(&fronts, &inverse, nothing)?;
        let [primal, dual] = self.reach(&affine, 1.0);
        let reached = |at: usize| {
            let slack = self.slack[at].clone().plus(dual, &affine.slack[at]);
            self.primal[at].dot(&slack) + primal * affine.primal[at].dot(&slack)
        };
        let (now, shorter) = (self.complementarity(), primal.min(dual));
        let share = (all.clone().map(reached).sum::<f64>() / now).clamp(0.0, 1.0);
        let order: usize = self.primal.iter().map(Blocks::order).sum();
        // The exponent and the share of the longest step are those of Toh, Todd and Tütüncü (1999).
        let centre = share.powf((3.0 * shorter * shorter).max(1.0)) * now / order as f64;
        let target = |at: usize| {
            let curvature = affine.primal[at].around(&affine.slack[at], &inverse[at]);
            curvature.identity(0.0).plus(centre, &inverse[at]).plus(-1.0, &curvature)
        };
        let direction = self.direction(&fronts, &inverse, all.map(target).collect())?;
        let caution = 0.9 + 0.09 * shorter;
        let lengths = self.reach(&direction, 1.0 / caution).map(|length| caution * length);
        (lengths[0].max(lengths[1]) > SHORTEST).then(|| self.advance(&direction, lengths))
    }

    /// The Newton direction towards `primal`·`slack` = `targets`·`slack`.
    fn direction(&self, fronts: &[Front], inverse: &[Blocks], targets: Vec<Blocks>) -> Option<Direction> {
        let (mut variables, mut slack) = (vec![0.0; self.variables.len()], Vec::new());
        variables[0] = -1.0;
        for (at, link) in self.links.iter().enumerate() {
            slack.push(self.values[at].clone().plus(-1.0, &self.slack[at]));
            let pull = targets[at].clone().plus(-1.0, &self.primal[at].around(&slack[at], &inverse[at]));
            link.add_adjoint(&pull, &mut variables[self.span(at)]);
        }
        fronts.iter().enumerate().for_each(|(at, front)| front.forward(&mut variables[self.span(at)]));
        fronts.iter().enumerate().rev().for_each(|(at, front)| front.backward(&mut variables[self.span(at)]));
        let whole =
            |(at, residual): (usize, Blocks)| residual.plus(1.0, &self.links[at].image(&variables[self.span(at)]));
        let slack: Vec<Blocks> = slack.into_iter().enumerate().map(whole).collect();
        let primal = |(at, target): (usize, Blocks)| {
            target.plus(-1.0, &self.primal[at]).plus(-1.0, &self.primal[at].around(&slack[at], &inverse[at]))
        };
        let primal = targets.into_iter().enumerate().map(primal).collect();
        variables.iter().all(|variable| variable.is_finite()).then_some(Direction { variables, primal, slack })
    }

    /// The longest steps of the primal and of the slack.
    fn reach(&self, direction: &Direction, limit: f64) -> [f64; 2] {
        [(&self.primal, &direction.primal), (&self.slack, &direction.slack)].map(|(points, changes)| {
            points.iter().zip(changes).fold(limit, |limit, (point, change)| point.reach(change, limit))
        })
    }

    fn advance(&mut self, direction: &Direction, [primal, dual]: [f64; 2]) {
        self.variables.iter_mut().zip(&direction.variables).for_each(|(variable, change)| *variable += dual * change);
        for (points, length, changes) in
            [(&mut self.primal, primal, &direction.primal), (&mut self.slack, dual, &direction.slack)]
        {
            *points = points.drain(..).zip(changes).map(|(point, change)| point.plus(length, change)).collect();
        }
        let value = |(at, link): (usize, &Link)| link.constant().plus(1.0, &link.image(&self.variables[self.span(at)]));
        self.values = self.links.iter().enumerate().map(value).collect();
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, dmatrix};

    use super::{Cone, Link, Path, Row, Term};

    /// Link k says that [yₖ, 1; 1, 1] ⪰ [yₖ₊₁, 0; 0, 0], and the last that y ≥ 2. So y₀ ≥ 2 + the number of the others.
    #[test]
    fn a_chain_of_schur_complements_adds_up() {
        for count in [1, 7, 300] {
            let term = |variable, weight| Term { variable, left: 0, right: 0, weight };
            let cone = Cone {
                constant: dmatrix![0.0, 1.0; 1.0, 1.0],
                vectors: DMatrix::identity(2, 2),
                terms: vec![term(0, 1.0), term(1, -1.0)],
            };
            let mut links = vec![Link { variables: 2, shared: 1, cones: vec![cone], rows: Vec::new() }; count];
            let last = Row { constant: -2.0, terms: vec![(0, 1.0)] };
            links.push(Link { variables: 1, shared: 0, cones: Vec::new(), rows: vec![last] });
            let mut path = Path::new(&links, 10.0);
            assert!((0..40).any(|_| path.step().is_some() && path.is_feasible() && path.gap() < 1e-6));
            assert!((0.0..1e-6).contains(&(path.objective() - 2.0 - count as f64)), "{}", path.objective());
        }
    }
}
