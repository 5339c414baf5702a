//! Local search in a box, by argmin's Nelder–Mead method. It needs no derivatives, and follows a kink.

use std::cell::RefCell;

use argmin::core::{CostFunction, Executor};
use argmin::solver::neldermead::NelderMead;

use crate::search::Rivals;

/// The least and greatest value of each parameter.
pub type Bounds = [(f64, f64)];

/// A point with its objective.
#[derive(Clone, Debug)]
pub struct Scored {
    pub point: Vec<f64>,
    pub value: f64,
}

/// One descent.
pub struct Descent {
    pub start: Scored,
    /// The edges of the first simplex, along the axes.
    pub steps: Vec<f64>,
    pub evaluations: usize,
    /// It stops when the values on the simplex differ by about this much.
    pub tolerance: f64,
}

struct Problem<'a, F> {
    bounds: &'a Bounds,
    evaluations: usize,
    objective: F,
    /// By increasing value.
    seen: &'a RefCell<Vec<Scored>>,
}

impl<F: Fn(&[f64], Rivals) -> Option<f64>> CostFunction for Problem<'_, F> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, asked: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        let mut seen = self.seen.borrow_mut();
        let point: Vec<f64> =
            asked.iter().zip(self.bounds).map(|(value, &(low, high))| value.max(low).min(high)).collect();
        // A slope outside the box keeps the simplex from flattening against it.
        let overshoot = |axis: usize| {
            (asked[axis] - point[axis]).abs() / (self.bounds[axis].1 - self.bounds[axis].0).max(f64::MIN_POSITIVE)
        };
        let outside: f64 = (0..point.len()).map(overshoot).sum();
        // A point that is worse than all of these has no place in the simplex.
        let cutoff = seen.get(2 * point.len() + 2).map_or(f64::INFINITY, |scored| scored.value);
        let rivals = Rivals { best: seen[0].value, cutoff };
        let value = match seen.iter().find(|scored| scored.point == point) {
            Some(known) => known.value,
            None => {
                // Past the budget, every point looks bad and the remaining iterations cost nothing.
                let Some(value) = (seen.len() <= self.evaluations).then(|| (self.objective)(&point, rivals)).flatten()
                else {
                    return Ok(f64::MAX);
                };
                let place = seen.partition_point(|scored| scored.value <= value);
                seen.insert(place, Scored { point, value });
                value
            }
        };
        Ok(value + outside * (1.0 - seen[0].value).abs().min(1.0) / 10.0)
    }
}

impl Descent {
    /// The best point found. `objective(point, rivals)` may return any value above the cutoff for a point
    /// that is worse than that, and `None` to be left alone from then on.
    pub fn run(&self, bounds: &Bounds, objective: impl Fn(&[f64], Rivals) -> Option<f64>) -> Scored {
        let vertex = |axis: usize| {
            let mut vertex = self.start.point.clone();
            let inside = (bounds[axis].0..=bounds[axis].1).contains(&(vertex[axis] + self.steps[axis]));
            vertex[axis] += if inside { self.steps[axis] } else { -self.steps[axis] };
            vertex
        };
        let simplex: Vec<Vec<f64>> =
            std::iter::once(self.start.point.clone()).chain((0..bounds.len()).map(vertex)).collect();
        let seen = RefCell::new(vec![self.start.clone()]);
        if !bounds.is_empty()
            && let Ok(solver) = NelderMead::new(simplex).with_sd_tolerance(self.tolerance)
        {
            let problem = Problem { bounds, evaluations: self.evaluations, objective, seen: &seen };
            // Whatever ends the run, the best point is among those seen.
            drop(Executor::new(problem, solver).configure(|state| state.max_iters(self.evaluations as u64)).run());
        }
        seen.into_inner().swap_remove(0)
    }
}
