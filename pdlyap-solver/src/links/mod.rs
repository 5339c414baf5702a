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
/// The least share of the gap that a step aims to keep until an iterate is feasible. If the gap fell as fast as the residual, none
/// might ever be.
const PATIENCE: f64 = 0.3;
/// The least and the greatest share by which the diagonal of the Newton matrix is raised, against its rounding errors.
const SHIFTS: [f64; 2] = [1e-15, 1e-6];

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
    is_feasible: bool,
    /// The share by which the diagonal of the Newton matrix is raised.
    shift: f64,
}

struct Direction {
    variables: Vec<f64>,
    primal: Vec<Blocks>,
    slack: Vec<Blocks>,
}

impl<'a> Path<'a> {
    /// It starts with these multiples of the identity as the primal and the slack. They should be no less than those of the solution.
    pub fn new(links: &'a [Link], scales: [f64; 2]) -> Self {
        let (mut offsets, mut count) = (Vec::new(), 0);
        for link in links {
            offsets.push(count);
            count += link.variables - link.shared;
        }
        let values: Vec<Blocks> = links.iter().map(Link::constant).collect();
        let [primal, slack] = scales.map(|factor| values.iter().map(|value| value.identity(factor)).collect());
        Self {
            links,
            offsets,
            variables: vec![0.0; count],
            primal,
            slack,
            values,
            is_feasible: false,
            shift: SHIFTS[0],
        }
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
        self.is_feasible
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
        let all = 0..self.links.len();
        let inverse: Vec<Blocks> = self.slack.iter().map(Blocks::inverse).collect::<Option<_>>()?;
        self.shift = (self.shift / 10.0).max(SHIFTS[0]);
        let fronts = self.fronts(&inverse)?;
        let nothing = self.primal.iter().map(|primal| primal.identity(0.0)).collect();
        let affine = self.direction(&fronts, &inverse, nothing, 1)?;
        let [primal, dual] = self.reach(&affine, 1.0);
        let reached = |at: usize| {
            let slack = self.slack[at].clone().plus(dual, &affine.slack[at]);
            self.primal[at].dot(&slack) + primal * affine.primal[at].dot(&slack)
        };
        let (now, shorter) = (self.complementarity(), primal.min(dual));
        let share = (all.clone().map(reached).sum::<f64>() / now).clamp(0.0, 1.0);
        let order: usize = self.primal.iter().map(Blocks::order).sum();
        // The exponent and the share of the longest step are those of Toh, Todd and Tütüncü (1999).
        let share = share.powf((3.0 * shorter * shorter).max(1.0));
        let centre = if self.is_feasible { share } else { share.max(PATIENCE) } * now / order as f64;
        let target = |at: usize| {
            let curvature = affine.primal[at].around(&affine.slack[at], &inverse[at]);
            curvature.identity(0.0).plus(centre, &inverse[at]).plus(-1.0, &curvature)
        };
        let direction =
            self.direction(&fronts, &inverse, all.map(target).collect(), if self.shift > SHIFTS[0] { 2 } else { 1 })?;
        let caution = 0.9 + 0.09 * shorter;
        let lengths = self.reach(&direction, 1.0 / caution).map(|length| caution * length);
        (lengths[0].max(lengths[1]) > SHORTEST).then(|| self.advance(&direction, lengths))
    }

    /// The factor of the Newton matrix, with the least shift that has one.
    fn fronts(&mut self, inverse: &[Blocks]) -> Option<Vec<Front>> {
        let mut fronts: Vec<Front> = Vec::new();
        while let Some(link) = self.links.get(fronts.len()) {
            let matrix = link.newton_matrix(&self.primal[fronts.len()], &inverse[fronts.len()])?;
            match Front::new(matrix, link.variables - link.shared, fronts.last(), self.shift) {
                Some(front) => fronts.push(front),
                None if self.shift < SHIFTS[1] => self.shift *= 10.0,
                None => return None,
            }
        }
        Some(fronts)
    }

    /// The Newton direction towards `primal`·`slack` = `targets`·`slack`.
    /// Each of the `rounds` solves for what rounding has left of the primal's equations.
    fn direction(
        &self,
        fronts: &[Front],
        inverse: &[Blocks],
        targets: Vec<Blocks>,
        rounds: usize,
    ) -> Option<Direction> {
        let slack: Vec<Blocks> =
            self.values.iter().zip(&self.slack).map(|(value, slack)| value.clone().plus(-1.0, slack)).collect();
        // Until the end, this is the primal after a whole step.
        let reached =
            |(at, target): (usize, Blocks)| target.plus(-1.0, &self.primal[at].around(&slack[at], &inverse[at]));
        let primal = targets.into_iter().enumerate().map(reached).collect();
        let mut direction = Direction { variables: vec![0.0; self.variables.len()], primal, slack };
        for _ in 0..rounds {
            let mut change = vec![0.0; self.variables.len()];
            change[0] = -1.0;
            self.links
                .iter()
                .enumerate()
                .for_each(|(at, link)| link.add_adjoint(&direction.primal[at], &mut change[self.span(at)]));
            fronts.iter().enumerate().for_each(|(at, front)| front.forward(&mut change[self.span(at)]));
            fronts.iter().enumerate().rev().for_each(|(at, front)| front.backward(&mut change[self.span(at)]));
            for (at, link) in self.links.iter().enumerate() {
                let image = link.image(&change[self.span(at)]);
                direction.primal[at].add(-1.0, &self.primal[at].around(&image, &inverse[at]));
                direction.slack[at].add(1.0, &image);
            }
            direction.variables.iter_mut().zip(change).for_each(|(variable, change)| *variable += change);
        }
        direction.primal.iter_mut().zip(&self.primal).for_each(|(reached, now)| reached.add(-1.0, now));
        direction.variables.iter().all(|variable| variable.is_finite()).then_some(direction)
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
            points.iter_mut().zip(changes).for_each(|(point, change)| point.add(length, change));
        }
        let value = |(at, link): (usize, &Link)| link.constant().plus(1.0, &link.image(&self.variables[self.span(at)]));
        self.values = self.links.iter().enumerate().map(value).collect();
        self.is_feasible = self.values.iter().all(Blocks::is_positive);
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
            let mut path = Path::new(&links, [1.0, 10.0]);
            assert!((0..40).any(|_| path.step().is_some() && path.is_feasible() && path.gap() < 1e-6));
            assert!((0.0..1e-6).contains(&(path.objective() - 2.0 - count as f64)), "{}", path.objective());
        }
    }
}
