//! How well a state of a run meets the [optimality conditions](super::equations), in no particular units.
//!
//! An equation is a sum that must vanish, and its residual is measured against its largest summand. That fails where all the
//! summands vanish, as in ∇f(x) = 0. They are then measured against their *sensitivity*: how much they change, in proportion,
//! when each entry of the state changes by a small share of itself. Neither scale depends on the start of the run.

use fastrand::Rng;
use pdlyap_kernel::error::Result;
use pdlyap_kernel::method::{Kind, Law, Side, Space};

use super::Vector;
use super::equations::{Equation, Source, System, Values};
use super::{Run, Stage, State};
use crate::method::random_vector;

/// The relative residual that is put down to rounding error.
const ROUNDING: f64 = 1e-13;
/// The share by which an entry is changed to find a sensitivity. It is small, and 32-bit floats still see it.
const NUDGE: f64 = 1e-4;
/// How many times longer the step of a prox is made, where its own is too short to move the argument.
const STRETCH: f64 = 1e12;

/// What the conditions say of one state.
pub struct Assessment {
    /// The problem's variable.
    pub x: Vector,
    /// The greatest relative residual of an equation.
    pub residual: f64,
    /// Whether every residual is rounding error.
    pub is_exact: bool,
    /// The least share by which the next step changes a residual that is not.
    pub pace: f64,
}

/// What one step from a state shows.
struct Probed {
    /// The pair of each term, each b, and the unknowns that follow from those directly.
    values: Values,
    /// Vectors that may be multiples of the other unknowns.
    guesses: Vec<(Space, Vector)>,
    next: State,
}

/// What the residual of an equation is measured against.
struct Scales {
    /// The norm of the largest summand that has a value.
    largest: f64,
    sensitivity: f64,
    /// For each entry, the greatest size or response of a summand there.
    entries: Vector,
}

/// The optimality conditions of a run's problem.
pub struct Optimality<'r, 'a> {
    run: &'r Run<'a>,
    stage: Stage<'a>,
    /// For each term of the problem, its index and the channel whose pair is taken.
    calls: Vec<(usize, usize)>,
    systems: Vec<System>,
    /// The variable that is reported.
    x: Source,
}

impl<'r, 'a> Optimality<'r, 'a> {
    /// For states of the sizes of this one.
    pub fn new(run: &'r Run<'a>, stage: &Stage<'a>, state: &State) -> Result<Self> {
        let stage = run.with_fitted_projections(stage)?;
        let lfr = &stage.lfr;
        let statement = stage.lfr.statement();
        let last_call = |term: usize| {
            let any = lfr.channels.iter().rposition(|channel| channel.oracle.function() == Some(term));
            Some((term, lfr.live_calls(term).pop().or(any)?))
        };
        let terms = (0..lfr.functions.len()).filter(|&term| lfr.functions[term].kind.in_problem);
        let mut calls: Vec<(usize, usize)> = terms.filter_map(last_call).collect();
        // A variable is read from the first term that has it. The last prox is best, as that respects its domain.
        calls.sort_by_key(|&(_, call)| (is_explicit(stage.step.channels[call].law), std::cmp::Reverse(call)));

        let terms: Vec<usize> = calls.iter().map(|&(term, _)| term).collect();
        let size = |space: Space| run.size(space).map_or(state[0].len(), |(size, _)| size);
        let mut systems = Vec::from(System::of(&statement, &terms, size));
        // With sets alone, zero is a normal of each, so a feasible point is a solution.
        if lfr.has_only_sets() && statement.arguments.iter().all(|argument| !argument.conjugate) {
            systems.truncate(1);
        }
        let x = Source::Variable(
            statement.variables.iter().position(|variable| variable.space == Space::Primal).unwrap_or(0),
        );
        Ok(Self { run, stage, calls, systems, x })
    }

    /// Goes on to a later step of the same run.
    pub fn move_to(&mut self, stage: &Stage<'a>) -> Result<()> {
        self.stage = self.run.with_fitted_projections(stage)?;
        Ok(())
    }

    fn sample(&self, state: &State) -> Result<Probed> {
        let run = self.run;
        let channels = &self.stage.step.channels;
        let (next, visits) = run.take(&self.stage, state, true)?;
        let mut values: Values = run
            .rhs
            .iter()
            .enumerate()
            .filter_map(|(matrix, side)| Some((Source::Rhs(matrix), side.clone()?)))
            .collect();
        // The slope of a prox is the move over the step, so it is zero too if rounding has swallowed the move.
        let is_flat = self.calls.iter().all(|&(_, call)| visits[call].slope.iter().all(|entry| *entry == 0.0));
        for &(term, call) in &self.calls {
            let mut visit = visits[call].clone();
            if let Law::Graph { function, point, slope, answer } = channels[call].law
                && is_flat
                && !is_explicit(channels[call].law)
                && run.definition.functions[term].kind != Kind::Set
                && let Ok(longer) =
                    run.prepare(&channels[call].label, Law::Graph { function, point, slope: STRETCH * slope, answer })
            {
                visit = run.visit(&longer, &visit.query)?;
            }
            values.extend([(Source::Point(term), visit.point), (Source::Slope(term), visit.slope)]);
        }
        self.systems.iter().try_for_each(|system| system.substitute(run, &mut values))?;

        let spaces = run.definition.states.iter().map(|state| state.space);
        let mut guesses: Vec<(Space, Vector)> = spaces.zip(state.iter().cloned()).collect();
        guesses.extend(channels.iter().zip(visits).filter_map(|(call, visit)| match call.law {
            Law::Product { from, .. } => Some((from, visit.query)),
            Law::Coupled { dual, .. } => Some((dual, visit.misfit)),
            _ => None,
        }));
        Ok(Probed { values, guesses, next })
    }

    /// The unknowns of a sample that do not follow directly. Each system gets at most `effort` steps for them.
    fn fit(&mut self, sample: &Probed, effort: usize) -> Result<Values> {
        let mut fitted = Values::new();
        for system in &mut self.systems {
            fitted.append(&mut system.fit(self.run, &sample.values, &sample.guesses, effort)?);
        }
        Ok(fitted)
    }

    /// It takes five steps: two from the state, two from a nudged one, and one from another.
    pub fn assess(&mut self, state: &State, effort: usize) -> Result<Assessment> {
        let run = self.run;
        let generator = &mut Rng::with_seed(0);
        let now = self.sample(state)?;
        let fitted = self.fit(&now, effort)?;
        let later = self.sample(&now.next)?;
        let fitted_later = self.fit(&later, effort)?;
        let mut nudge = || self.sample(&state.map(|vector| vector + NUDGE * perturbation(vector, generator)));
        let nudged = [nudge()?, nudge()?];
        let after_nudge = self.sample(&nudged[0].next)?;

        let x = now.values.get(&self.x).or(fitted.get(&self.x)).unwrap_or(&state[0]).clone();
        let mut assessment = Assessment { x, residual: 0.0, is_exact: true, pace: f64::INFINITY };
        for equation in self.systems.iter().flat_map(|system| &system.equations) {
            let rest = equation.sum(run, &fitted)?;
            let residual = equation.sum(run, &now.values)? + &rest;
            let pairs = [(&now, &nudged[0]), (&now, &nudged[1]), (&later, &after_nudge)];
            let Scales { largest, sensitivity, entries } = self.scales(equation, pairs, generator)?;
            let error = residual.norm();
            let largest = largest.max(rest.norm());
            let is_rounding = error <= ROUNDING * largest.max(sensitivity);
            let relative = if error == 0.0 {
                0.0
            } else if !error.is_finite() {
                f64::INFINITY
            } else if is_rounding {
                error / largest.max(sensitivity)
            } else {
                (error / largest).min(largest.max(error) / sensitivity)
            };
            assessment.residual = assessment.residual.max(relative);

            // The rounding error of a large entry must not hide a small entry that is wrong, nor pass for its progress.
            let is_open = residual.zip_map(&entries.sup(&rest.abs()), |entry, scale| entry.abs() > ROUNDING * scale);
            let open_norm = |vector: &Vector| match is_open.iter().any(|is_open| *is_open) {
                true => vector.zip_map(&is_open, |entry, is_open| if is_open { entry } else { 0.0 }).norm(),
                false => vector.norm(),
            };
            if relative > ROUNDING || is_open.iter().any(|is_open| *is_open) {
                let change = equation.sum(run, &later.values)? + equation.sum(run, &fitted_later)? - &residual;
                assessment.pace = assessment.pace.min(open_norm(&change) / open_norm(&residual));
                assessment.is_exact = false;
            }
        }
        Ok(assessment)
    }

    /// Each of the `pairs` is a sample and a nudged one. The last pair is the first, one step later.
    fn scales(&self, equation: &Equation, pairs: [(&Probed, &Probed); 3], generator: &mut Rng) -> Result<Scales> {
        let mut scales = Scales { largest: 0.0, sensitivity: 0.0, entries: Vector::zeros(equation.size) };
        // Next to a kink, a short step makes the answer of a prox as sensitive as one likes, until that step has undone the
        // nudge. So of such summands the least counts, and of its responses the less.
        let mut least = f64::INFINITY;
        for (source, coefficient) in &equation.summands {
            let Some(value) = pairs[0].0.values.get(source) else { continue };
            let summand = coefficient.times(self.run, value)?;
            let [first, second, lasting] = pairs.map(|(plain, nudged)| {
                let response = coefficient.times(self.run, &(&nudged.values[source] - &plain.values[source]))? / NUDGE;
                Ok(if response.norm().is_finite() { response } else { Vector::zeros(equation.size) })
            });
            let [first, second, lasting]: [Vector; 3] = [first?, second?, lasting?];
            // A product may vanish where its factor does not, as Ax does under the constraint Ax = 0.
            let of_factor = coefficient.times(self.run, &perturbation(value, generator))?;

            scales.largest = scales.largest.max(summand.norm());
            scales.sensitivity = scales.sensitivity.max(of_factor.norm());
            if self.is_gradient(*source) {
                scales.sensitivity = scales.sensitivity.max(first.norm());
            }
            let size = summand.norm().max(first.norm().min(lasting.norm()));
            if size > 0.0 {
                least = least.min(size);
            }
            for vector in [summand, first, second, of_factor] {
                scales.entries = scales.entries.sup(&vector.abs());
            }
        }
        if least.is_finite() {
            scales.sensitivity = scales.sensitivity.max(least);
        }
        Ok(scales)
    }

    /// Whether it is the answer of a call that has no step.
    fn is_gradient(&self, source: Source) -> bool {
        self.calls.iter().any(|&(term, call)| match self.stage.step.channels[call].law {
            law @ Law::Graph { answer, .. } if is_explicit(law) => {
                source == if answer == Side::Slope { Source::Slope(term) } else { Source::Point(term) }
            }
            _ => false,
        })
    }
}

/// Whether it is the gradient of a function or of its conjugate.
fn is_explicit(law: Law<f64>) -> bool {
    matches!(law, Law::Graph { point, slope, .. } if point == 0.0 || slope == 0.0)
}

/// Each entry times a random number of either sign, whose size is between 1/2 and 1.
fn perturbation(vector: &Vector, generator: &mut Rng) -> Vector {
    vector.component_mul(&random_vector(vector.len(), generator).map(|draw| (draw + draw.signum()) / 2.0))
}
