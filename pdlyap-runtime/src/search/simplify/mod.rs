//! The search for a proof that a person can read: a short window, few inequalities, and short numbers.
//!
//! It solves the margin problem at the rate that is asked for, with the least lifting that has a margin. Then it spends
//! that margin: on `thinning` the proof, and on `rounding` what is left.

mod ceiling;
pub mod digits;
mod fractions;
mod rounding;
mod section;
mod thinning;

use std::cell::Cell;
use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Linear, Rational, Row, rational, rounded};
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::theorem::{
    Condition, Convergence, ConvergenceProof, LinearRate, Lyapunov, LyapunovProof, Multipliers, Theorem,
};
use pdlyap_kernel::window::{Extras, Form, Formulation, Interpolation, Vector};

pub use self::ceiling::{Ceiling, ceiling};
use self::digits::{common_factor, last_place, significant};
pub use self::fractions::in_fractions;
use self::rounding::{DIGITS, Rounding};
use self::section::Budgeted;
use crate::search::convergence;
use crate::search::lmi::{Attempt, Axes, Kind, Lmi, Role};
use crate::search::quadratic::LowerBound;
use crate::search::shared::cost;
use crate::search::shared::failure::Failure;
use crate::search::shared::progress::Stop;
use crate::search::shared::scaling::Units;

/// The work for each of thinning and rounding: some seconds.
const WORK: f64 = 2e9;
/// The least margin that the solver tells from none.
const MARGIN: f64 = 1e-8;
/// The share of the margin that thinning must leave to rounding. With the second, it drops only what is idle.
const KEPT: [f64; 2] = [0.1, 0.9];

#[derive(Clone, Copy)]
enum Claim<'a> {
    Rate(&'a Rational),
    /// With a bound on the gaps of these calls at least.
    Convergence {
        gap_calls: &'a [usize],
    },
}

/// A simple proof of a rate that is not below the theorem's.
pub fn simplify_rate(theorem: &LinearRate, rate: &Rational) -> Result<Theorem> {
    match search(theorem.interpolation(), Claim::Rate(rate)) {
        Some(simple) => Ok(simple),
        None => cut_digits(theorem, rate).map(|theorem| Theorem::Rate(theorem.into())),
    }
}

pub fn simplify_convergence(theorem: &Convergence) -> Option<Theorem> {
    search(theorem.interpolation(), Claim::Convergence { gap_calls: &theorem.proof().gap_calls })
}

/// Tries each window up to that of `longest`. For convergence, one may end within a step.
fn search(longest: &Interpolation, claim: Claim<'_>) -> Option<Theorem> {
    let window = longest.window();
    let channels = longest.window().model.lfr().channels.len();
    let units = LowerBound::new(&window.model).ok()?.units;
    let is_cut = |lifting: usize| {
        lifting > 1 && matches!(claim, Claim::Convergence { .. }) && window.extras.preimages.is_empty()
    };
    let windows = (1..=window.lifting).flat_map(|lifting| {
        let cuts = (1..channels)
            .filter(move |_| is_cut(lifting))
            .map(|calls| Extras { last_calls: Some(calls), preimages: Vec::new() });
        let preimages = window.extras.preimages.iter().filter(|_| lifting > 1).cloned().collect();
        cuts.chain([Extras { last_calls: None, preimages }]).map(move |extras| (lifting, extras))
    });
    let windows = windows
        .map_while(|(lifting, extras)| Interpolation::with(&window.model, window.formulation, lifting, extras).ok());
    // The unknowns and the rows each about equal the order.
    let is_small = |interpolation: &Arc<Interpolation>| {
        (2.5 * cost::order(&interpolation.window().extent()) as f64).powi(3) <= WORK
    };
    windows.take_while(is_small).find_map(|interpolation| on_window(&interpolation, claim, &units).ok())
}

fn on_window(
    interpolation: &Arc<Interpolation>,
    claim: Claim<'_>,
    state_units: &[f64],
) -> std::result::Result<Theorem, Failure> {
    let window = interpolation.window();
    let units = Units::new(window, state_units);
    let decrease = match claim {
        Claim::Convergence { .. } => Convergence::decrease(interpolation)?,
        // The proof of a rate lists no flat vectors.
        Claim::Rate(rate) => {
            let axis = |block: Block, axis: usize| {
                Vector::from_fn(|part| if part == block { Row::unit(axis) } else { Row::default() })
            };
            let axes = Block::ALL
                .into_iter()
                .flat_map(|block| (0..window.coordinates[block].len()).map(move |index| axis(block, index)));
            Condition { strict_on: axes.collect(), ..Condition::decrease(interpolation, rate) }
        }
    };
    let conditions = [decrease, Condition::positivity(interpolation)];
    let mut lmi = match claim {
        Claim::Convergence { .. } => convergence::lmi(&conditions, false, &units)?,
        Claim::Rate(_) => {
            let is_wanted =
                |role: Role| window.formulation == Formulation::Standard || !matches!(role, Role::Value { .. });
            let mut lmi = Lmi::at_point(&conditions, Axes::Coordinates, is_wanted)?.in_units(&units);
            lmi.leave_out_minimisers(1)?;
            lmi
        }
    };
    lmi.search(&Stop::default(), |attempt| shorten(interpolation, claim, attempt).ok_or(Failure::NoMargin))
}

fn shorten(interpolation: &Arc<Interpolation>, claim: Claim<'_>, attempt: Attempt<'_>) -> Option<Theorem> {
    let window = interpolation.window();
    let lmi = attempt.lmi;
    (attempt.solution.margin > MARGIN).then_some(())?;
    let gap_calls = match claim {
        Claim::Rate(_) => Vec::new(),
        // A shorter proof must not claim less.
        Claim::Convergence { gap_calls: old } => {
            Some(convergence::gap_calls(attempt)).filter(|calls| old.iter().all(|call| calls.contains(call)))?
        }
    };
    let gap = Convergence::gap(window, &gap_calls).ok()?;
    let needed = gap.values.iter().map(|(_, point)| Kind::Value(*point).of(0)).collect();
    let problem = Budgeted { lmi, columns: lmi.columns().ok()?, needed, work: Cell::new(WORK) };

    let check = |rounding: &Rounding<'_>, values: &[Rational]| -> Option<Theorem> {
        // A V of one term reads best with no weight.
        let in_lyapunov = lmi
            .unknowns
            .iter()
            .zip(values)
            .filter(|(unknown, value)| unknown.role.is_in_lyapunov() && !value.is_zero());
        let factor = match in_lyapunov.collect::<Vec<_>>().as_slice() {
            [(_, only)] if only.is_one() => Rational::ONE,
            _ => common_factor(values),
        };
        let lyapunov = lmi.lyapunov_proof(&values.iter().map(|value| value * &factor).collect::<Vec<_>>());
        if let Claim::Rate(rate) = claim {
            return Some(Theorem::Rate(LinearRate::check(interpolation.clone(), rate.clone(), lyapunov).ok()?.into()));
        }
        let section = &rounding.section;
        let rounded_attempt = Attempt { lmi, program: &section.program, solution: &section.solution };
        let scale = section.value(rounding.anchor) / rounded(&factor);
        let constant = |measure: &Form, room: f64| {
            let least = rational(rounded_attempt.least_multiple(measure)? * scale * room).ok()?;
            let unit = if least.is_zero() { Rational::ONE } else { last_place(&least, 1) };
            Some((Rational::from((least / &unit).floor()) + Rational::ONE) * unit)
        };
        [1.01, 4.0].into_iter().find_map(|room| {
            let proof = ConvergenceProof {
                lyapunov: lyapunov.clone(),
                flat: lmi.flat(0).ok()?,
                gap_calls: gap_calls.clone(),
                step_constant: constant(&Convergence::squared_step(window).ok()?, room)?,
                gap_constant: constant(&gap, room)?,
            };
            Some(Theorem::Convergence(Convergence::check(interpolation.clone(), proof).ok()?.into()))
        })
    };
    KEPT.into_iter().find_map(|kept| {
        problem.work.set(WORK);
        let mut best = problem.solve(lmi.equations.clone(), MARGIN)?;
        let floor = MARGIN.max(kept * best.solution.margin);
        thinning::thin(&problem, &mut best, floor);
        problem.work.set(WORK);
        let rounding = Rounding::new(&problem, best)?;
        let mut candidates: Vec<Vec<Rational>> = Vec::new();
        (2..=DIGITS).find_map(|digits| {
            let values = rounding.finish(digits).filter(|values| !candidates.contains(values))?;
            candidates.push(values.clone());
            check(&rounding, &values)
        })
    })
}

/// The theorem's own proof with fewer digits, for a window that is too large or a margin that is too small to search.
fn cut_digits(theorem: &LinearRate, rate: &Rational) -> Result<LinearRate> {
    // What the larger rate adds to the decrease condition is a multiple of V, whose own proof goes with it.
    let mut whole = theorem.lyapunov().clone();
    let gain = rate.sqr() - theorem.rate().sqr();
    whole.decrease.add(&gain, &whole.positivity, &mut Budget::default())?;
    let check = |lyapunov: LyapunovProof| LinearRate::check(theorem.interpolation().clone(), rate.clone(), lyapunov);
    let cut = |digits: usize| {
        let list = |list: &[Rational]| list.iter().map(|value| significant(value, digits)).collect();
        let row = |row: &Row| row.padded(row.len()).map(|value| significant(&value, digits)).collect();
        let matrix = |rows: &[Row]| rows.iter().map(row).collect();
        let weights = |Multipliers { pairs, symmetric, skew }: &Multipliers| Multipliers {
            pairs: list(pairs),
            symmetric: matrix(symmetric),
            skew: matrix(skew),
        };
        LyapunovProof {
            function: Lyapunov {
                quadratic: Blocks::from_fn(|block| matrix(&whole.function.quadratic[block])),
                values: list(&whole.function.values),
            },
            decrease: weights(&whole.decrease),
            positivity: weights(&whole.positivity),
        }
    };
    (1..=DIGITS).find_map(|digits| check(cut(digits)).ok()).map_or_else(|| check(whole.clone()), Ok)
}
