//! A run that never settles: after some first steps it repeats a cycle, which may move on by the same drift at each turn.
//!
//! The run is given along orthogonal directions, on each of which A acts as one number. On turn a of the cycle, a step's
//! coordinates are its own plus a times its drift, and its values E are the same on every turn. If every two points of a
//! function satisfy its sufficient rules, some member of the class passes through them all. For points on the turns a and b, a
//! rule is a polynomial in a, b ≥ 0, and the check requires that none of its coefficients is negative.

use super::Direction;
use crate::error::{Result, at_most, require};
use crate::exact::{Budget, Rational, Row};
use crate::problem::{Block, Datum, Rule, Scope};
use crate::window::Window;

/// The most directions, and the most steps.
const TRACKS: usize = 128;
const STEPS: usize = 64;

/// A run along one direction, in the coordinates of a window of one step.
#[derive(Clone, Debug)]
pub struct Track {
    pub direction: Direction,
    /// If the start is prescribed, the first is the step that computes it.
    pub steps: Vec<Row>,
    /// One for each step of the cycle.
    pub drifts: Vec<Row>,
}

#[derive(Clone, Debug)]
pub struct Path {
    /// How many steps come before the cycle.
    pub lead: usize,
    pub tracks: Vec<Track>,
    /// For each step, the E of each point.
    pub values: Vec<Row>,
}

/// A point of a function. The solution is the default.
#[derive(Default)]
struct Visit {
    value: Rational,
    /// The position and the excess, with an entry for each track. Then the same for the drift.
    vectors: [[Row; 2]; 2],
}

impl Track {
    /// Requires that the products are those of the matrix, and returns the state before the step and the state after it.
    fn states(&self, window: &Window, coordinates: &Row, budget: &mut Budget) -> Result<[Row; 2]> {
        let block = self.direction.block;
        let gain = self.direction.excess_gain(window)?;
        require(coordinates.len() <= window.coordinates[block].len(), || "a step has too many coordinates".to_owned())?;
        for (query, excess) in window.first_products().filter(|_| block == Block::Range) {
            require(excess.dot(coordinates, budget)? == &gain * query.dot(coordinates, budget)?, || {
                "a product is not that of the matrix".to_owned()
            })?;
        }
        let mut state = |at: usize| {
            window.trajectory[at].iter().map(|part| part[block].dot(coordinates, budget)).collect::<Result<Row>>()
        };
        Ok([state(0)?, state(1)?])
    }

    /// Requires the method's own equations, and says whether the state has no limit along this direction.
    fn check(&self, windows: &[&Window], lead: usize, budget: &mut Budget) -> Result<bool> {
        require(self.steps.len() == windows.len() && self.drifts.len() == windows.len() - lead, || {
            "each track must have the same steps, and a drift for each of the cycle".to_owned()
        })?;
        let mut run = |rows: &[Row], first: usize| -> Result<Vec<[Row; 2]>> {
            rows.iter().zip(&windows[first..]).map(|(row, window)| self.states(window, row, budget)).collect()
        };
        let steps = run(&self.steps, 0)?;
        let drifts = run(&self.drifts, lead)?;
        let mut again = steps[lead][0].clone();
        again.add(&Rational::ONE, &drifts[0][0], budget)?;
        let follows = |states: &[[Row; 2]], end: &Row| {
            states.iter().map(|[_, after]| after).eq(states[1..].iter().map(|[before, _]| before).chain([end]))
        };
        require(follows(&steps, &again) && follows(&drifts, &drifts[0][0]), || {
            "the method does not follow the path".to_owned()
        })?;
        Ok(steps[lead..].iter().any(|[before, after]| before != after))
    }
}

impl Path {
    /// The window of each step.
    pub fn windows<'w>(&self, start: Option<&'w Window>, step: &'w Window) -> Vec<&'w Window> {
        start.into_iter().chain(std::iter::repeat(step)).take(self.values.len()).collect()
    }

    pub(super) fn check(&self, start: Option<&Window>, step: &Window, budget: &mut Budget) -> Result<()> {
        at_most("the number of directions of a path", self.tracks.len(), TRACKS)?;
        at_most("the number of steps of a path", self.values.len(), STEPS)?;
        require((usize::from(start.is_some())..self.values.len()).contains(&self.lead), || {
            "a path needs a cycle, which comes after any prescribed start".to_owned()
        })?;
        let windows = self.windows(start, step);
        require(self.values.iter().zip(&windows).all(|(values, window)| values.len() <= window.points.len()), || {
            "a step has too many function values".to_owned()
        })?;
        let moves: Vec<bool> =
            self.tracks.iter().map(|track| track.check(&windows, self.lead, budget)).collect::<Result<_>>()?;
        require(moves.contains(&true), || "the state stops moving".to_owned())?;
        for (function, class) in step.model.functions().iter().enumerate() {
            let visits = self.visits(&windows, function, budget)?;
            let solution = Visit::default();
            for rule in class.sufficient_rules()? {
                let others = visits.iter().filter(|_| rule.scope != Scope::Alone).chain([&solution]);
                for (first, second) in others.flat_map(|other| visits.iter().map(move |visit| (visit, other))) {
                    let is_ordered = rule.scope == Scope::Ordered;
                    require(
                        holds(&rule, first, second, budget)? && (!is_ordered || holds(&rule, second, first, budget)?),
                        || {
                            let name = &step.model.lfr().functions[function].name;
                            format!("no member of the class of `{name}` is shown to fit the path")
                        },
                    )?;
                }
            }
        }
        Ok(())
    }

    fn visits(&self, windows: &[&Window], function: usize, budget: &mut Budget) -> Result<Vec<Visit>> {
        let mut visits = Vec::new();
        let still = Row::default();
        for (step, window) in windows.iter().enumerate() {
            for (index, point) in window.points.iter().enumerate().filter(|(_, point)| point.function == function) {
                let mut visit = Visit { value: self.values[step].get(index).clone(), ..Visit::default() };
                for (drifts, side) in [(false, 0), (false, 1), (true, 0), (true, 1)] {
                    let entry = |track: &Track| {
                        let drift = step.checked_sub(self.lead).map_or(&still, |place| &track.drifts[place]);
                        let form = &[&point.position, &point.excess][side][track.direction.block];
                        form.dot(if drifts { drift } else { &track.steps[step] }, budget)
                    };
                    visit.vectors[usize::from(drifts)][side] = self.tracks.iter().map(entry).collect::<Result<_>>()?;
                }
                visits.push(visit);
            }
        }
        Ok(visits)
    }
}

/// Whether the rule holds with `first` on any turn a, and `second` on any turn b.
fn holds(rule: &Rule, first: &Visit, second: &Visit, budget: &mut Budget) -> Result<bool> {
    // The factors 1, a and b have the indices 0, 1 and 2.
    let terms = |datum: Datum| match datum {
        Datum::First(side) => [(0, &first.vectors[0][side as usize]), (1, &first.vectors[1][side as usize])],
        Datum::Second(side) => [(0, &second.vectors[0][side as usize]), (2, &second.vectors[1][side as usize])],
    };
    let mut coefficients: [[Rational; 3]; 3] = Default::default();
    if rule.has_values {
        coefficients[0][0] = &first.value - &second.value;
    }
    for (left, right, weight) in rule.expanded() {
        for ((i, left), (j, right)) in terms(left).into_iter().flat_map(|left| terms(right).map(|right| (left, right)))
        {
            coefficients[usize::min(i, j)][usize::max(i, j)] += &weight * left.dot(right, budget)?;
        }
    }
    budget.spend(coefficients.len())?;
    Ok(coefficients.iter().flatten().all(|coefficient| *coefficient >= Rational::ZERO))
}
