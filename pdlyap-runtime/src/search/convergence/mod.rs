//! The search for a proof of convergence: the LMI at ρ = 1, on the face where it has a margin.

mod widening;

use std::cell::LazyCell;
use std::sync::Arc;

use pdlyap_kernel::exact::{Budget, Echelon, Poly, Rational, Row, rational};
use pdlyap_kernel::problem::{Block, Model, require_fixed_points_are_solutions};
use pdlyap_kernel::theorem::{Condition, Convergence, ConvergenceProof};
use pdlyap_kernel::window::{Extras, Form, Formulation, Interpolation};

use self::widening::{narrowed, widened};
use crate::search::lmi::{Attempt, Axes, Face, Frame, Kind, Lmi, Name, Role, at_fixed_points};
use crate::search::shared::cost::{self, ExpectedGain, USUAL_LIFTING};
use crate::search::shared::failure::{Failure, first_success, traced};
use crate::search::shared::progress::{Monitor, Stop};
use crate::search::shared::scaling::Units;

/// The places of the conditions.
const DECREASE: usize = 0;
const POSITIVITY: usize = 1;
const CEILING: usize = 2;

/// The share by which the least O(1/k) constants are raised, so that the exact check has a margin.
const CONCESSION: f64 = 0.02;

/// How far the search goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    Usual,
    Thorough,
    Fixed(usize),
}

impl Depth {
    /// The liftings past 1 to try, while they pay.
    fn liftings(self) -> (Vec<usize>, ExpectedGain) {
        match self {
            Self::Usual => ((2..=USUAL_LIFTING).collect(), ExpectedGain::USUAL),
            Self::Thorough => ((2..=6).collect(), ExpectedGain::THOROUGH),
            Self::Fixed(lifting) => {
                ((2..=lifting).filter(|&at| at <= 3 || at == lifting).collect(), ExpectedGain::THOROUGH)
            }
        }
    }
}

/// Why there is no proof.
#[derive(Clone, Debug)]
pub enum Obstacle {
    /// The fixed points are not just the solutions, or that could not be decided.
    FixedPoints(String),
    /// The liftings up to this one gave no Lyapunov function.
    NotFound(usize, Failure),
}

/// Tries each lifting in turn.
pub fn prove_convergence(
    model: &Arc<Model>,
    state_units: &[f64],
    depth: Depth,
    stop: &Stop,
) -> Result<Convergence, Obstacle> {
    if let Err(error) = require_fixed_points_are_solutions(model.lfr(), model.matrix(), model.invariants()) {
        return Err(Obstacle::FixedPoints(match error {
            pdlyap_kernel::error::Error::CertificateRejected { condition, .. } => condition,
            other => other.to_string(),
        }));
    }
    let (liftings, mut expected) = depth.liftings();
    let mut tried = 0;
    let mut reason = Failure::Infeasible;
    let wider = LazyCell::new(|| widened(model));
    for lifting in std::iter::once(1).chain(liftings) {
        for extras in windows(model, lifting).into_iter().take_while(|_| !stop.is_stopped()) {
            let Ok(interpolation) = Interpolation::with(model, Formulation::Standard, lifting, extras) else {
                continue;
            };
            let order = cost::order(&interpolation.window().extent());
            let as_chain = opening(model).is_some() && lifting <= 2 && !cost::is_cheap(order);
            let as_whole = expected.pays(cost::gain(None, 1.0), order);
            for is_chain in [as_chain.then_some(true), as_whole.then_some(false)].into_iter().flatten() {
                let search = WindowSearch { is_chain, is_thorough: depth == Depth::Thorough, stop };
                let shape = search.describe(&interpolation);
                match traced(format_args!("convergence, {shape}"), search.run(&interpolation, state_units)) {
                    Ok(theorem) => return Ok(theorem),
                    Err(failure) => reason.update(failure),
                }
                let Some((wider, units)) = &*wider else { continue };
                let for_wider = || Ok(narrowed(&search.run(&interpolation.about(wider)?, units)?, &interpolation)?);
                if let Ok(theorem) = traced(format_args!("convergence with m = 0, {shape}"), for_wider()) {
                    return Ok(theorem);
                }
            }
            if !as_chain && !as_whole {
                log::info!("convergence, with ℓ = {lifting}: {}", Failure::TooCostly);
                return Err(Obstacle::NotFound(tried, reason));
            }
            tried = lifting;
        }
        if lifting > 1 {
            expected.disappoint(false);
        }
    }
    Err(Obstacle::NotFound(tried, reason))
}

/// If a step is a loop, the number of calls by which it has used each of its oracles.
fn opening(model: &Model) -> Option<usize> {
    let channels = &model.lfr().channels;
    // Its steps may change from one turn to the next.
    let kind = |call: usize| channels[call].oracle.map(|_| ());
    let is_new = |call: &usize| (0..*call).all(|earlier| kind(earlier) != kind(*call));
    Some((0..channels.len()).rfind(is_new)? + 1).filter(|opening| 2 * opening < channels.len())
}

/// The windows of one lifting, the smallest first. Of a loop, V seldom needs more than the opening.
fn windows(model: &Model, lifting: usize) -> Vec<Extras> {
    let cut =
        opening(model).filter(|_| lifting == 2).map(|calls| Extras { last_calls: Some(calls), preimages: Vec::new() });
    let preimages = Some(preimages(model)).filter(|forms| lifting > 1 && !forms.is_empty());
    let wide = preimages.map(|preimages| Extras { last_calls: None, preimages });
    cut.into_iter().chain([Extras::default()]).chain(wide).collect()
}

/// What a start keeps out of a null space or the consensus. V may have to weigh that by the inverse of the matrix.
fn preimages(model: &Model) -> Vec<Row> {
    let invariants = model.invariants();
    let budget = &mut Budget::default();
    let mut known = Echelon::of(invariants[Block::Range].clone(), budget).unwrap_or_default();
    let forms = [Block::PrimalKernel, Block::DualKernel].into_iter().flat_map(|block| &invariants[block]);
    let forms = forms.filter(|_| model.singular_bounds().0 < model.singular_bounds().1 && !model.has_varying_matrix());
    forms.filter(|form| known.insert(Row::clone(form), budget) == Ok(true)).cloned().collect()
}

/// The LMI of the decrease and positivity, on the face that is known without a solver.
pub fn lmi<'a>(conditions: &'a [Condition<'a>], is_chain: bool, units: &Units) -> Result<Lmi<'a>, Failure> {
    let interpolation = conditions[DECREASE].interpolation;
    let window = interpolation.window();
    let axes = if is_chain { Axes::Queries(Frame::of_queries(window)) } else { Axes::Coordinates };
    let is_wanted = |role: Role| match role {
        Role::Multiplier { multiplier, .. } if is_chain => Frame::keeps(interpolation, multiplier),
        _ => true,
    };
    let mut lmi = Lmi::at_point(conditions, axes, is_wanted)?.in_units(units);
    lmi.reduce_to(&at_fixed_points(&conditions[DECREASE], DECREASE, &window.model)?)?;
    lmi.leave_out_minimisers(POSITIVITY)?;
    Ok(lmi)
}

/// The calls whose gap a solution bounds: those on whose Bregman distance the decrease leaves a weight.
pub fn gap_calls(Attempt { lmi, program, .. }: Attempt<'_>) -> Vec<usize> {
    let window = lmi.conditions[DECREASE].window();
    let has_weight = |point: usize| {
        let name = Kind::Value(point).of(DECREASE);
        program.coefficient(name).is_some()
    };
    let mut calls = Convergence::gap_calls(&window.model);
    calls.retain(|&call| window.calls[0][call].point.is_none_or(has_weight));
    calls
}

/// How one window is searched.
#[derive(Clone, Copy)]
struct WindowSearch<'a> {
    is_chain: bool,
    /// Whether the O(1/k) constants are made small.
    is_thorough: bool,
    stop: &'a Stop,
}

impl WindowSearch<'_> {
    fn describe(self, interpolation: &Interpolation) -> String {
        let window = interpolation.window();
        let mut words = format!("with ℓ = {}", window.lifting);
        words.extend(window.extras.last_calls.map(|calls| format!(", cut after {calls} calls")));
        words.extend((!window.extras.preimages.is_empty()).then_some(", with preimages"));
        words.extend(self.is_chain.then_some(", as a chain"));
        words
    }

    fn run(self, interpolation: &Arc<Interpolation>, state_units: &[f64]) -> Result<Convergence, Failure> {
        let units = Units::new(interpolation.window(), state_units);
        let conditions = [Convergence::decrease(interpolation)?, Condition::positivity(interpolation)];
        lmi(&conditions, self.is_chain, &units)?.search(self.stop, |attempt| {
            let gap_calls = gap_calls(attempt);
            let theorem = check(interpolation, attempt, &gap_calls)?;
            if !self.is_thorough || self.is_chain {
                return Ok(theorem);
            }
            let least = self.with_least_constants(interpolation, &attempt.lmi.face, &gap_calls, &units);
            Ok(traced(format_args!("the least constants"), least).unwrap_or(theorem))
        })
    }

    /// On a `face` that has a margin, the V with the least κ in V − V⁺ ≥ step + gap and V ≤ κ‖state‖². Each of the two is weighted by
    /// its own least κ, so that neither constant is more than doubled.
    fn with_least_constants(
        self,
        interpolation: &Arc<Interpolation>,
        face: &Face,
        gap_calls: &[usize],
        units: &Units,
    ) -> Result<Convergence, Failure> {
        let window = interpolation.window();
        let [top, bottom] = [CEILING, DECREASE].map(|condition| Kind::Measure(0).of(condition));
        let least = |measure: Form| -> Result<(f64, Result<Convergence, Failure>), Failure> {
            let decrease = Condition {
                measures: vec![(Poly::minus_one(), Poly::constant(measure))],
                ..Convergence::decrease(interpolation)?
            };
            let conditions =
                [decrease, Condition::positivity(interpolation), Convergence::ceiling(interpolation, &Rational::ONE)];
            let mut lmi = Lmi::at_point(&conditions, Axes::Coordinates, |_| true)?.in_units(units);
            let of_positivity = face.iter().filter(|(name, _)| name.condition == POSITIVITY);
            lmi.reduce_to(face)?;
            lmi.reduce_to(
                &of_positivity.map(|(name, vectors)| (Name { condition: CEILING, ..*name }, vectors.clone())).collect(),
            )?;
            let program = lmi.program()?;
            let inner = program
                .greatest_margin(1e-10, self.stop)
                .filter(|inner| inner.margin > 0.0)
                .ok_or(Failure::NoMargin)?;
            let least = program.least_ratio(top, &[(bottom, 0.0)], 0.0, 1e-8, self.stop).ok_or(Failure::Unsolved)?;
            let solution = program.moved_inside(&least, &inner, top, CONCESSION).ok_or(Failure::Unsolved)?;
            let constant = program.ratio(top, &[bottom], &least).ok_or(Failure::Unsolved)?;
            Ok((
                constant,
                check(interpolation, Attempt { lmi: &lmi, program: &program, solution: &solution }, gap_calls),
            ))
        };
        let mut both = Form::default();
        for measure in [Convergence::squared_step(window)?, Convergence::gap(window, gap_calls)?] {
            if !measure.is_empty() {
                let weight = rational(least(measure.clone())?.0.recip())?;
                both.products
                    .extend(measure.products.into_iter().map(|(factor, left, right)| (factor * &weight, left, right)));
                both.values.extend(measure.values.into_iter().map(|(factor, point)| (factor * &weight, point)));
            }
        }
        least(both)?.1
    }
}

/// Rounds a solution, and has it checked with the constants that it seems to allow.
fn check(
    interpolation: &Arc<Interpolation>,
    attempt: Attempt<'_>,
    gap_calls: &[usize],
) -> Result<Convergence, Failure> {
    let Attempt { lmi, program, solution } = attempt;
    let window = interpolation.window();
    // Any measure that the LMI has taken from the slack is given back, since the check takes its own.
    let mut whole = solution.clone();
    for (value, (unknown, _)) in whole.values.iter_mut().zip(&program.variables) {
        if let Role::Measure { condition: DECREASE, .. } = lmi.unknowns[*unknown].role {
            *value = 0.0;
        }
    }
    let least_multiple =
        |measure: Form| Attempt { solution: &whole, ..attempt }.least_multiple(&measure).ok_or(Failure::NoMargin);
    let step = least_multiple(Convergence::squared_step(window)?)?;
    let gap = least_multiple(Convergence::gap(window, gap_calls)?)?;
    let lyapunov = lmi.lyapunov_proof(&program.round(&lmi.equations, solution)?);
    first_success([1.001, 4.0].into_iter().map(|room| {
        let proof = ConvergenceProof {
            lyapunov: lyapunov.clone(),
            flat: lmi.flat(DECREASE)?,
            step_constant: three_digits(room * step)?,
            gap_constant: three_digits(room * gap)?,
            gap_calls: gap_calls.to_vec(),
        };
        Ok(Convergence::check(interpolation.clone(), proof)?)
    }))
}

/// A number of three significant digits that is above `value`.
fn three_digits(value: f64) -> pdlyap_kernel::error::Result<Rational> {
    let rounded = format!("{:.2e}", 1.005 * value).parse().unwrap_or(value);
    rational(if rounded > 0.0 { rounded } else { 1.0 })
}
