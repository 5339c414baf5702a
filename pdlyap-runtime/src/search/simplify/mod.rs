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
use pdlyap_kernel::exact::{Budget, Rational, Row, rational, rounded};
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::theorem::{
    Convergence, ConvergenceProof, Increment, LinearRate, LyapunovProof, Multipliers, Theorem,
};
use pdlyap_kernel::window::{Extras, Interpolation};

pub use self::ceiling::{Ceiling, ceiling};
use self::digits::{common_factor, last_place, significant};
pub use self::fractions::in_fractions;
use self::rounding::{DIGITS, Rounding};
use self::section::{Problem, Section};
use crate::search::face::{Attempt, Face};
use crate::search::quadratic::LowerBound;
use crate::search::shared::cost;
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
    let (window, channels) = (longest.window(), longest.window().model.lfr().channels.len());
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
    windows.take_while(is_small).find_map(|interpolation| {
        let (theta, face) = match claim {
            Claim::Rate(rate) => (rate.sqr(), Face::whole(interpolation.window())),
            Claim::Convergence { .. } => (Rational::ONE, Face::at_rest(interpolation.window()).ok()?),
        };
        let units = Units::new(interpolation.window(), &units);
        face.search(&interpolation, &theta, &units, &Stop::default(), |attempt| shorten(&interpolation, claim, attempt))
            .ok()?
    })
}

fn shorten(interpolation: &Arc<Interpolation>, claim: Claim<'_>, attempt: Attempt<'_>) -> Option<Theorem> {
    let (window, Attempt { face, unknowns, columns, scales, equations, .. }) = (interpolation.window(), attempt);
    (attempt.solved.margin > MARGIN).then_some(())?;
    let gap_calls = face.gap_calls(window);
    let measures = match claim {
        Claim::Rate(_) => Vec::new(),
        // A shorter proof must not claim less.
        Claim::Convergence { gap_calls: old } if !old.iter().all(|call| gap_calls.contains(call)) => return None,
        Claim::Convergence { .. } => {
            vec![Increment::step(window, &mut Budget::default()).ok()?, Increment::gap(window, &gap_calls).ok()?]
        }
    };
    let mut rows = attempt.rows.clone();
    rows.allow_absence(&measures.iter().flat_map(|measure| measure.points.clone()).collect::<Vec<_>>());
    let sizes = Block::ALL.map(|block| window.coordinates[block].len()).into_iter().chain([window.products.len()]);
    let dense_rows: usize = sizes.map(|size| size * size * 2 / 3).sum();
    let problem = Problem { rows, columns, scales, work: Cell::new(WORK), dense_rows };
    let whole = Section::new(&equations.basis, equations.rows.clone(), scales.len());
    let start = (whole.clone(), problem.solve(&whole, MARGIN)?);

    let check = |rounding: &Rounding<'_>, values: &[Rational]| -> Option<Theorem> {
        // A V of one term reads best with no weight.
        let of_v =
            unknowns.list.iter().zip(values).filter(|(unknown, value)| unknown.place.is_in_v() && !value.is_zero());
        let factor = match of_v.collect::<Vec<_>>().as_slice() {
            [(_, only)] if only.is_one() => Rational::ONE,
            _ => common_factor(values),
        };
        let lyapunov = unknowns.assemble(&values.iter().map(|value| value * &factor).collect::<Vec<_>>()).ok()?;
        if let Claim::Rate(rate) = claim {
            return Some(Theorem::Rate(LinearRate::check(interpolation.clone(), rate.clone(), lyapunov).ok()?.into()));
        }
        let scale = rounding.solved.values[rounding.anchor] / rounded(&factor);
        let constant = |measure: &Increment, slack: f64| {
            let least = rational(problem.rows.constant(&rounding.solved, measure)? * scale * slack).ok()?;
            let unit = if least.is_zero() { Rational::ONE } else { last_place(&least, 1) };
            Some((Rational::from((least / &unit).floor()) + Rational::ONE) * unit)
        };
        [1.01, 4.0].into_iter().find_map(|slack| {
            let proof = ConvergenceProof {
                lyapunov: lyapunov.clone(),
                resting: face.resting().clone(),
                gap_calls: gap_calls.clone(),
                step_constant: constant(&measures[0], slack)?,
                gap_constant: constant(&measures[1], slack)?,
            };
            Some(Theorem::Convergence(Convergence::check(interpolation.clone(), proof).ok()?.into()))
        })
    };
    KEPT.into_iter().find_map(|kept| {
        let mut best = start.clone();
        problem.work.set(WORK);
        thinning::thin(&problem, unknowns, &mut best, MARGIN.max(kept * start.1.margin));
        problem.work.set(WORK);
        let rounding = Rounding::new(&problem, best, unknowns)?;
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
    let (mut whole, gain) = (theorem.lyapunov().clone(), rate.sqr() - theorem.rate().sqr());
    let LyapunovProof { decrease, positivity, .. } = &mut whole;
    decrease.pairs.iter_mut().zip(&positivity.pairs).for_each(|(weight, more)| *weight += &gain * more);
    let matrices = [(&mut decrease.symmetric, &positivity.symmetric), (&mut decrease.skew, &positivity.skew)];
    for (row, more) in matrices.into_iter().flat_map(|(rows, more)| rows.iter_mut().zip(more)) {
        row.add(&gain, more, &mut Budget::default())?;
    }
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
            quadratic: Blocks::from_fn(|block| matrix(&whole.quadratic[block])),
            values: list(&whole.values),
            decrease: weights(&whole.decrease),
            positivity: weights(&whole.positivity),
        }
    };
    (1..=DIGITS).find_map(|digits| check(cut(digits)).ok()).map_or_else(|| check(whole.clone()), Ok)
}
