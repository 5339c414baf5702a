//! The search for a proof of convergence: the LMI at ρ = 1, on the face where it has a margin.

mod narrowing;

use std::cell::LazyCell;
use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Echelon, Rational, Row, rational};
use pdlyap_kernel::problem::{Block, Model, require_rest_at_solutions_only};
use pdlyap_kernel::theorem::{Convergence, ConvergenceProof, Increment};
use pdlyap_kernel::window::{Extras, Formulation, Interpolation};

use self::narrowing::{narrowed, widened};
use crate::search::face::program::Solved;
use crate::search::face::{Attempt, Face};
use crate::search::shared::cost::{self, ExpectedGain, USUAL_LIFTING};
use crate::search::shared::progress::{Monitor, Stop};
use crate::search::shared::scaling::Units;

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
    NotFound(usize),
}

/// Tries each lifting in turn.
pub fn prove_convergence(
    model: &Arc<Model>,
    state_units: &[f64],
    depth: Depth,
    stop: &Stop,
) -> std::result::Result<Convergence, Obstacle> {
    if let Err(error) = require_rest_at_solutions_only(model.lfr(), model.matrix(), model.invariants()) {
        return Err(Obstacle::FixedPoints(match error {
            pdlyap_kernel::error::Error::CertificateRejected { condition, .. } => condition,
            other => other.to_string(),
        }));
    }
    let (mut tried, (liftings, mut hope)) = (0, depth.liftings());
    let wider = LazyCell::new(|| widened(model));
    for lifting in std::iter::once(1).chain(liftings) {
        for extras in windows(model, lifting).into_iter().take_while(|_| !stop.is_stopped()) {
            let Ok(interpolation) = Interpolation::with(model, Formulation::Standard, lifting, extras) else {
                continue;
            };
            let order = cost::order(&interpolation.window().extent());
            let is_chain = opening(model).is_some() && lifting <= 2 && !cost::is_cheap(order);
            let is_whole = hope.pays(cost::gain(None, 1.0), order);
            for is_chain in [is_chain.then_some(true), is_whole.then_some(false)].into_iter().flatten() {
                let manner = [is_chain, depth == Depth::Thorough];
                let by_wider = || {
                    let (model, units) = wider.as_ref()?;
                    narrowed(&search(&interpolation.about(model).ok()?, manner, units, stop).ok()??, &interpolation)
                        .ok()
                };
                if let Some(theorem) =
                    search(&interpolation, manner, state_units, stop).ok().flatten().or_else(by_wider)
                {
                    return Ok(theorem);
                }
            }
            if !is_chain && !is_whole {
                return Err(Obstacle::NotFound(tried));
            }
            tried = lifting;
        }
        if lifting > 1 {
            hope.disappoint(false);
        }
    }
    Err(Obstacle::NotFound(tried))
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
    let (invariants, budget) = (model.invariants(), &mut Budget::default());
    let mut known = Echelon::of(invariants[Block::Range].clone(), budget).unwrap_or_default();
    let forms = [Block::PrimalKernel, Block::DualKernel].into_iter().flat_map(|block| &invariants[block]);
    let forms = forms.filter(|_| model.singular_bounds().0 < model.singular_bounds().1);
    forms.filter(|form| known.insert(Row::clone(form), budget) == Ok(true)).cloned().collect()
}

fn search(
    interpolation: &Arc<Interpolation>,
    [is_chain, is_thorough]: [bool; 2],
    state_units: &[f64],
    stop: &Stop,
) -> Result<Option<Convergence>> {
    let (window, units) = (interpolation.window(), Units::new(interpolation.window(), state_units));
    let step = Increment::step(window, &mut Budget::default())?;
    let face = if is_chain { Face::at_rest(window)?.chained(window) } else { Face::at_rest(window)? };
    face.search(interpolation, &Rational::ONE, &units, stop, |attempt| {
        let Attempt { face, unknowns, rows, equations, .. } = attempt;
        let gap_calls = face.gap_calls(window);
        let gap = Increment::gap(window, &gap_calls).ok()?;
        let prove = |solved: &Solved| {
            let (step, gap) = (rows.constant(solved, &step)?, rows.constant(solved, &gap)?);
            let lyapunov = unknowns.assemble(&equations.round(&solved.values).ok()?).ok()?;
            [1.02, 4.0].into_iter().find_map(|slack| {
                let proof = ConvergenceProof {
                    lyapunov: lyapunov.clone(),
                    resting: face.resting().clone(),
                    step_constant: two_digits(slack * step).ok()?,
                    gap_constant: two_digits(slack * gap).ok()?,
                    gap_calls: gap_calls.clone(),
                };
                Convergence::check(interpolation.clone(), proof).ok()
            })
        };
        // One V serves both measures. Weighted by their own least constants, neither is more than doubled.
        let least = || {
            let weighted = [&step, &gap].into_iter().take(1 + usize::from(!gap_calls.is_empty()));
            let weighted = weighted.map(|measure| Some((attempt.least(&[(1.0, measure)], stop)?.0.recip(), measure)));
            prove(&attempt.least(&weighted.collect::<Option<Vec<_>>>()?, stop)?.1)
        };
        let first = prove(attempt.solved)?;
        Some((is_thorough && !is_chain).then(least).flatten().unwrap_or(first))
    })
}

/// A number of two significant digits that is above `value`.
fn two_digits(value: f64) -> Result<Rational> {
    let rounded = format!("{:.1e}", 1.05 * value).parse().unwrap_or(value);
    rational(if rounded > 0.0 { rounded } else { 1.0 })
}
