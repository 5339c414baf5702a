//! A witness or a worst case in floating point: its problem, and the method's trajectory on it.
//!
//! Each direction of a quadratic problem is one axis, and each mode of an orbit is two.

use nalgebra::{Complex, DMatrix, DVector};
use pdlyap_kernel::error::{Result, at_most};
use pdlyap_kernel::exact::{Budget, Row, rounded};
use pdlyap_kernel::method::Space;
use pdlyap_kernel::problem::{self, Measure, Schedule};
use pdlyap_kernel::theorem::{self, Attainment, BentProblem, Direction, Evidence, Growth, Record, Run, Visit};
use pdlyap_kernel::window::{Call, Vector};

use super::Witness;
use crate::search::{QuadraticProblem, matrix_along};

/// The most steps in a trajectory.
const STEPS: usize = 1_000_000;

/// A point at which the method evaluates a function.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// Which of the method's `Function`, `Monotone` and `Noise` arguments it is, from 0.
    pub function: usize,
    /// The iteration, from 0.
    pub step: usize,
    /// x.
    pub point: DVector<f64>,
    /// The gradient or subgradient at x, the value of an operator, or the error of a noise.
    pub gradient: DVector<f64>,
    /// f(x), which means nothing for an operator or a noise. At the solution, which is zero, the value and the gradient are zero too.
    pub value: f64,
}

/// The first steps of a method on the problem of a [`Witness`], or on the worst case of a bound.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trajectory {
    /// A, if the method has one. A mixing matrix is diagonal here, and its entries of 1 are the consensus. If it varies,
    /// the [`cycle`](QuadraticProblem::cycle) of the witness has its other entries at each step.
    pub matrix: Option<DMatrix<f64>>,
    /// Each matrix of the method, by its number.
    pub matrices: Vec<DMatrix<f64>>,
    /// One vector for each state argument at each step, the start first.
    pub states: Vec<Vec<DVector<f64>>>,
    /// Each function of the problem is any member of its class that passes through its samples.
    pub samples: Vec<Sample>,
}

/// An axis, and the window's coordinates along it at each step.
struct Track {
    direction: Direction,
    coordinates: Vec<Vec<f64>>,
}

fn dot(row: &Row, values: &[f64]) -> f64 {
    row.terms().map(|(index, weight)| rounded(weight) * values[index]).sum()
}

impl Trajectory {
    /// The samples include the points of the two measures, with the first and the last step.
    pub(super) fn attained(worst: &Attainment) -> Result<Self> {
        let model = worst.chain().schedule().model();
        let links = worst.chain().links();
        let directions: Vec<&Direction> = worst.run().tracks.iter().map(|(direction, _)| direction).collect();
        let read = |link: usize, vector: &Vector, space: Space| -> Result<DVector<f64>> {
            let entries = worst.vector(link, vector)?;
            let axes = 0..directions.len();
            Ok(axes
                .filter(|&axis| directions[axis].block.holds(space))
                .map(|axis| rounded(entries.get(axis)))
                .collect::<Vec<f64>>()
                .into())
        };
        let mut states = Vec::new();
        let mut samples = Vec::new();
        for (index, link) in links.iter().enumerate() {
            let window = link.interpolation.window();
            let lfr = model.lfr();
            for state in window.trajectory.iter().skip(usize::from(index > 0)) {
                states.push(
                    state
                        .iter()
                        .zip(&lfr.states)
                        .map(|(vector, state)| read(index, vector, state.space))
                        .collect::<Result<_>>()?,
                );
            }
            for call @ Call { site, .. } in window.calls.iter().flatten() {
                let Some(function) = window.model.lfr().channels[site.channel].oracle.function() else { continue };
                let m = model.functions()[function].strong_convexity();
                let space = lfr.functions[function].space;
                let point = read(index, &call.position, space)?;
                let excess = read(index, call.function_excess(), space)?;
                let value =
                    call.point.map_or(0.0, |point| rounded(worst.value(index, point))) + m / 2.0 * point.norm_squared();
                samples.push(Sample { function, step: site.step, gradient: m * &point + excess, value, point });
            }
        }
        let matrix = model.matrix().map(|_| matrix_along(&directions, model.lfr().mixing).map(|entry| rounded(&entry)));
        Ok(Self { matrices: matrix.iter().cloned().collect(), matrix, states, samples })
    }

    /// The same for a problem with a formula.
    pub(super) fn of_run(run: &Run) -> Result<Self> {
        let model = run.schedule().model();
        let lfr = model.lfr();
        let problem = &run.problem().inner;
        let read = |vector: &Row, space: Space| -> DVector<f64> {
            Vec::from_iter(problem.axes(space).into_iter().map(|axis| rounded(vector.get(axis)))).into()
        };
        let state = |vectors: &Vec<Row>| {
            vectors.iter().zip(&lfr.states).map(|(vector, state)| read(vector, state.space)).collect()
        };
        let sample = |visit: &Visit| {
            let [point, gradient] =
                [&visit.point, &visit.slope].map(|vector| read(vector, lfr.functions[visit.function].space));
            Sample { function: visit.function, step: visit.step, point, gradient, value: rounded(&visit.value) }
        };
        let Record { states, visits } = run.record()?;
        let matrices = QuadraticProblem::new(model, problem).matrices().to_vec();
        Ok(Self {
            matrix: matrices.first().cloned(),
            matrices,
            states: states.iter().map(state).collect(),
            samples: visits.iter().map(sample).collect(),
        })
    }

    /// The first steps on the problem of a proof of growth.
    fn of_growth(Growth { family, problem, .. }: &Growth, steps: usize) -> Result<Self> {
        let model = family.model();
        at_most("the number of steps", steps, problem::STEPS)?;
        let lfrs = (0..steps.max(1)).map(|done| family.at(&[done.into()])).collect::<Result<_>>()?;
        let measures = [(); 2].map(|()| Measure::of_state(model.lfr()));
        let schedule = Schedule::new(lfrs, steps, model.functions(), model.matrices(), measures)?;
        let problem = BentProblem { inner: problem.clone(), bends: vec![None; problem.graphs.len()] };
        Self::of_run(&Run::check(&schedule.into(), problem)?)
    }
}

impl Witness {
    /// Which step of a path an iteration is, and how many turns of its cycle are done.
    fn place_on(&self, path: &theorem::Path, iteration: usize) -> (usize, usize) {
        let step = iteration + usize::from(self.theorem.model().lfr().start.is_some());
        let period = path.values.len() - path.lead;
        step.checked_sub(path.lead).map_or((step, 0), |past| (path.lead + past % period, past / period))
    }

    /// The axes of the problem. A matrix of full rank needs one in its range, even if the method never goes there.
    fn tracks(&self, steps: usize) -> Result<Vec<Track>> {
        let interpolation = theorem::Witness::interpolation(self.theorem.model())?;
        let window = interpolation.window();
        let budget = &mut Budget::default();
        let mut tracks = Vec::new();
        match self.theorem.evidence() {
            Evidence::Nothing | Evidence::Growth(_) => {}
            Evidence::Quadratic(problem) => {
                let mut cycle = Vec::new();
                for step in problem.steps() {
                    cycle.push((step.coordinates(window, budget)?, step.iteration(window, budget)?));
                }
                let start = theorem::Witness::first_state(self.theorem.model(), problem, budget)?;
                let mut state: Vec<f64> = start.padded(cycle[0].1.len()).map(|entry| rounded(&entry)).collect();
                let track = |direction: &Direction| Track { direction: direction.clone(), coordinates: Vec::new() };
                tracks.extend(problem.directions.iter().map(track));
                for (forms, iteration) in cycle.iter().cycle().take(steps + 1) {
                    for (track, forms) in tracks.iter_mut().zip(forms) {
                        track.coordinates.push(forms.iter().map(|form| dot(form, &state)).collect());
                    }
                    state = iteration.iter().map(|row| dot(row, &state)).collect();
                }
            }
            Evidence::Path(path) => {
                for track in &path.tracks {
                    let at = |step: usize| {
                        let (place, turns) = self.place_on(path, step);
                        let drift = place.checked_sub(path.lead).map(|place| &track.drifts[place]);
                        let entry = |index: usize| {
                            rounded(track.steps[place].get(index))
                                + drift.map_or(0.0, |drift| turns as f64 * rounded(drift.get(index)))
                        };
                        (0..window.coordinates[track.direction.block].len()).map(entry).collect()
                    };
                    tracks
                        .push(Track { direction: track.direction.clone(), coordinates: (0..=steps).map(at).collect() });
                }
            }
            Evidence::Orbit(orbit) => {
                for (mode, imaginary) in orbit.modes.iter().flat_map(|mode| [(mode, false), (mode, true)]) {
                    let factor =
                        Complex::new(rounded(&mode.turn[0]), rounded(&mode.turn[1])) * rounded(self.theorem.rate());
                    let at = |step: usize| {
                        let amplitude = |index: usize| mode.coordinates.each_ref().map(|part| rounded(part.get(index)));
                        let turned =
                            |[real, imaginary]: [f64; 2]| Complex::new(real, imaginary) * factor.powu(step as u32);
                        let values = (0..window.coordinates[mode.direction.block].len()).map(amplitude).map(turned);
                        values.map(|value| if imaginary { value.im } else { value.re }).collect()
                    };
                    tracks
                        .push(Track { direction: mode.direction.clone(), coordinates: (0..=steps).map(at).collect() });
                }
            }
        }
        let block = window.model.blocks()[0];
        if tracks.iter().all(|track| track.direction.block != block) {
            let direction = Direction { block, singular_value: window.spectrum.high.clone() };
            tracks.push(Track { direction, coordinates: vec![vec![0.0; window.coordinates[block].len()]; steps + 1] });
        }
        Ok(tracks)
    }

    /// The matrix of the problem, the start and the next `steps` states, and the points and gradients between them.
    ///
    /// # Errors
    /// If `steps` is past a million, or past 2000 for a method whose coefficients change.
    pub fn trajectory(&self, steps: usize) -> Result<Trajectory> {
        at_most("the number of steps", steps, STEPS)?;
        if let Evidence::Growth(growth) = self.theorem.evidence() {
            return Trajectory::of_growth(growth, steps);
        }
        let interpolation = theorem::Witness::interpolation(self.theorem.model())?;
        let tracks = self.tracks(steps)?;
        let window = interpolation.window();
        let lfr = self.theorem.model().lfr();
        let axes = |space: Space| tracks.iter().filter(move |track| track.direction.block.holds(space));
        let read = |vector: &Vector, space: Space, step: usize| -> DVector<f64> {
            axes(space)
                .map(|track| dot(&vector[track.direction.block], &track.coordinates[step]))
                .collect::<Vec<f64>>()
                .into()
        };
        let state = |step: usize| {
            window.trajectory[0]
                .iter()
                .zip(&lfr.states)
                .map(|(vector, state)| read(vector, state.space, step))
                .collect()
        };
        let mut samples = Vec::new();
        for (step, (function, class)) in
            (0..steps).flat_map(|step| window.model.functions().iter().enumerate().map(move |term| (step, term)))
        {
            for call in window.first_calls(function) {
                let [point, excess] = [&call.position, call.function_excess()]
                    .map(|vector| read(vector, lfr.functions[function].space, step));
                let distance = match (self.theorem.evidence(), call.point) {
                    (Evidence::Orbit(orbit), Some(index)) => {
                        rounded(&orbit.values[index]) * rounded(self.theorem.rate()).powi(2 * step as i32)
                    }
                    (Evidence::Path(path), Some(index)) => rounded(path.values[self.place_on(path, step).0].get(index)),
                    _ => point.dot(&excess) / 2.0,
                };
                let m = class.strong_convexity();
                samples.push(Sample {
                    function,
                    step,
                    gradient: m * &point + excess,
                    value: distance + m / 2.0 * point.norm_squared(),
                    point,
                });
            }
        }
        let directions: Vec<&Direction> = tracks.iter().map(|track| &track.direction).collect();
        let matrix = window.model.matrix().map(|_| matrix_along(&directions, lfr.mixing).map(|entry| rounded(&entry)));
        let further = self.quadratic().into_iter().flat_map(|problem| problem.matrices().to_vec()).skip(1);
        Ok(Trajectory {
            matrices: matrix.iter().cloned().chain(further).collect(),
            matrix,
            states: (0..=steps).map(state).collect(),
            samples,
        })
    }

    /// The problem, if it is quadratic.
    pub fn quadratic(&self) -> Option<QuadraticProblem> {
        let problem = match self.theorem.evidence() {
            Evidence::Quadratic(problem) => problem,
            Evidence::Growth(growth) => &growth.problem,
            Evidence::Nothing | Evidence::Orbit(_) | Evidence::Path(_) => return None,
        };
        Some(QuadraticProblem::new(self.theorem.model(), problem))
    }
}
