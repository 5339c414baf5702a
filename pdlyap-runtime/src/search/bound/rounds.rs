//! The solver's path for a chain.
//!
//! A whole problem of many steps has thousands of inequalities, and a proof needs few of those between distant steps. So it is solved
//! in rounds, each of which adds some that the worst case of the last round violates.

use pdlyap_solver::links::{Blocks, Link, Path, Sieve};

use super::program::ChainProgram;
use crate::search::Monitor;

/// The most steps of the solver in one round, and the most rounds before every inequality is taken.
pub const ITERATIONS: usize = 150;
const ROUNDS: usize = 12;
/// A constant that is this share of the size of the measure counts as zero.
const NEGLIGIBLE: f64 = 1e-12;
/// With fewer distant inequalities, one round with them all is quicker.
const MANY: usize = 400;
/// The relative gap from which an iterate shows which inequalities are missing.
const TELLING: f64 = 0.01;

/// How close to its least value, relatively, the constant of this many steps is brought. Each link needs its own margin.
pub fn tolerance(steps: usize) -> f64 {
    1e-7 * steps.max(10) as f64
}

/// A point of the path, in the terms of the whole program.
pub struct Iterate<'a> {
    pub path: &'a Path<'a>,
    sieve: Option<&'a Sieve<'a>>,
}

impl Iterate<'_> {
    pub fn variables(&self) -> Vec<Vec<f64>> {
        let variables = self.path.variables();
        self.sieve.map(|sieve| vec![sieve.variables(&variables[0])]).unwrap_or(variables)
    }

    /// That of the first link, unless it violates an inequality that was left out.
    pub fn primal(&self) -> Option<Blocks> {
        let Some(sieve) = self.sieve else { return Some(self.path.primal(0).clone()) };
        let (primal, violated) = sieve.primal(self.path.primal(0));
        violated.is_empty().then_some(primal)
    }
}

enum End {
    Closed,
    Stalled,
    /// Some variables, each with the amount by which its inequality is violated.
    Violated(Vec<(usize, f64)>),
}

/// Follows the solver's path to its end, and shows each iterate. It says whether the gap was closed.
pub fn follow(
    program: &ChainProgram,
    steps: usize,
    monitor: &dyn Monitor,
    mut visit: impl FnMut(&Iterate<'_>),
) -> bool {
    let mut round = |links: &[Link], sieve: Option<&Sieve<'_>>| {
        let mut path = Path::new(links, vec![1.0], [10.0 + steps as f64 / 10.0, 10.0 * program.unit]);
        let mut last = [f64::INFINITY; 2];
        for _ in 0..ITERATIONS {
            if monitor.is_stopped() || path.step(false).is_none() {
                break;
            }
            monitor.record(None);
            visit(&Iterate { path: &path, sieve });
            let gap = path.gap() / path.objective().max(NEGLIGIBLE * program.unit);
            let violated = sieve.filter(|_| gap <= TELLING).map(|sieve| sieve.primal(path.primal(0)).1);
            if let Some(violated) = violated.filter(|violated| !violated.is_empty()) {
                log::debug!(
                    "with {} variables, about {:.6e}; {} more are violated",
                    links[0].variables,
                    path.objective(),
                    violated.len()
                );
                return End::Violated(violated);
            }
            // An iterate that is this close and still not feasible shows that there is no margin.
            let goal = tolerance(steps) * if path.is_feasible() { 1.0 } else { 1e-4 };
            // The primal's rounding errors add up over the links, and may keep the gap open once the constant has settled.
            let has_settled = gap <= 10.0 * goal && gap > last[1] / 2.0 && path.objective() >= last[0] * (1.0 - goal);
            if gap <= goal || has_settled {
                return End::Closed;
            }
            last = [path.objective(), gap];
        }
        End::Stalled
    };
    let whole = &program.links[0];
    let mut sieve = Sieve::new(whole, &program.distant);
    for _ in 0..ROUNDS {
        // The cost of a round is the cube of its variables.
        if sieve.held() < MANY.max(whole.variables / 5) || monitor.is_stopped() {
            break;
        }
        match round(&[sieve.part()], Some(&sieve)) {
            End::Closed => return true,
            End::Stalled => break,
            End::Violated(mut violated) => {
                violated.sort_by(|left, right| right.1.total_cmp(&left.1));
                violated.truncate(whole.variables - sieve.held());
                violated.sort_by_key(|found| found.0);
                sieve.release(|variable| violated.binary_search_by_key(&variable, |found| found.0).is_err());
            }
        }
    }
    matches!(round(&program.links, None), End::Closed)
}
