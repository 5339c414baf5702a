//! A theorem again, for the method whose coefficients are the fractions that its floating-point numbers stand for.
//!
//! The step 2/11 reaches the kernel as a fraction over 2⁵⁵. A paper is about 2/11, which is another method, and so
//! gets a check of its own. The bounds of a class must stay floating-point numbers, so a long one is rounded outwards:
//! the wider class holds both the one that was given and the one that was meant.

use std::sync::Arc;

use pdlyap_kernel::decimal::rate_below;
use pdlyap_kernel::exact::{self, Rational, Row};
use pdlyap_kernel::method::{Channel, Lfr};
use pdlyap_kernel::problem::{FunctionClass, Model};
use pdlyap_kernel::theorem::{Convergence, Evidence, Fate, LinearProblem, LinearRate, Theorem, Witness};
use pdlyap_kernel::window::Interpolation;

use super::digits::{decimal, fraction, significant};
use super::{Claim, search};
use crate::search::orbit::OrbitSearch;
use crate::search::quadratic::LowerBound;
use crate::search::shared::progress::Stop;

/// The significant bits that a long bound is rounded to, in the order in which they are tried. The last changes none.
const BITS: [i32; 6] = [8, 11, 14, 18, 24, 64];

fn map(row: &mut Row, change: &dyn Fn(&Rational) -> Rational) {
    *row = row.padded(row.len()).map(|entry| change(&entry)).collect();
}

fn shorten(row: &mut Row) {
    map(row, &fraction);
}

fn shorten_calls(channels: &mut [Channel]) {
    for channel in channels {
        shorten(&mut channel.query);
        channel.oracle = channel.oracle.map(fraction);
    }
}

fn shortened(mut lfr: Lfr) -> Lfr {
    lfr.next.iter_mut().for_each(shorten);
    shorten_calls(&mut lfr.channels);
    if let Some(start) = &mut lfr.start {
        start.values.iter_mut().for_each(shorten);
        shorten_calls(&mut start.channels);
    }
    if let Some(statement) = &mut lfr.stated {
        let arguments = statement.arguments.iter_mut().map(|argument| &mut argument.value);
        arguments
            .chain(&mut statement.constraints)
            .flat_map(|affine| &mut affine.terms)
            .for_each(|term| term.weight = fraction(&term.weight));
    }
    lfr
}

/// A bound that has more than 32 significant bits, rounded to `bits` of them.
fn outwards(bound: f64, bits: i32, round: fn(f64) -> f64) -> f64 {
    let unit = |bits: i32| 2.0_f64.powi(bound.abs().log2().floor() as i32 + 1 - bits);
    if !bound.is_normal() || (bound / unit(32)).fract() == 0.0 { bound } else { round(bound / unit(bits)) * unit(bits) }
}

fn widened(model: &Model, lfr: &Lfr, bits: i32) -> Option<Arc<Model>> {
    let [down, up] = [f64::floor, f64::ceil].map(|round| move |bound: f64| outwards(bound, bits, round));
    let term = |class: &FunctionClass| {
        let [m, l, beta] = class.slots();
        class.with_slots([down(m), up(l), down(beta)]).ok()
    };
    let matrices = model.matrices().iter().map(|class| class.with_bounds(down(class.low()), up(class.high())).ok());
    let terms = model.functions().iter().map(term).collect::<Option<_>>()?;
    Model::new(lfr.clone(), terms, matrices.collect::<Option<_>>()?)
        .ok()
        .filter(|new| !new.is_same(model))
        .map(Arc::new)
}

/// `None` if there is nothing to shorten, or the claim is not proved for the shorter numbers.
pub fn in_fractions(theorem: &Theorem) -> Option<Theorem> {
    let model = theorem.model();
    let lfr = shortened(Lfr::clone(theorem.model().lfr()));
    let (interpolation, claim) = match theorem {
        Theorem::Rate(old) => (old.interpolation(), Claim::Rate(old.rate())),
        Theorem::Convergence(old) => (old.interpolation(), Claim::Convergence { gap_calls: &old.proof().gap_calls }),
        Theorem::Witness(old) if matches!(old.evidence(), Evidence::Orbit(_)) => {
            return orbit(old, &widened(model, &lfr, 64)?);
        }
        Theorem::Witness(old) => return quadratic(old, &widened(model, &lfr, 64).unwrap_or_else(|| model.clone())),
        Theorem::Bound(..) | Theorem::Range(_) | Theorem::Always(_) => return None,
    };
    let anew = |bits: i32| interpolation.about(&widened(model, &lfr, bits)?).ok();
    let same_numbers = |interpolation: Arc<Interpolation>| match theorem {
        Theorem::Rate(old) => Some(Theorem::Rate(
            LinearRate::check(interpolation, old.rate().clone(), old.lyapunov().clone()).ok()?.into(),
        )),
        Theorem::Convergence(old) => {
            Some(Theorem::Convergence(Convergence::check(interpolation, old.proof().clone()).ok()?.into()))
        }
        Theorem::Witness(_) | Theorem::Bound(..) | Theorem::Range(_) | Theorem::Always(_) => None,
    };
    let kept = BITS.into_iter().filter_map(anew).find_map(same_numbers);
    kept.or_else(|| [BITS[1], 64].into_iter().filter_map(anew).find_map(|interpolation| search(&interpolation, claim)))
}

/// How it refutes convergence, and whether it grows.
fn strength(witness: &Witness) -> (Fate, bool) {
    (witness.fate(), *witness.rate() > Rational::ONE)
}

/// An orbit fits only the very method that it was found for, so it is sought again from just below its rate.
fn orbit(old: &Witness, model: &Arc<Model>) -> Option<Theorem> {
    let rate = exact::below(old.rate());
    let units = LowerBound::new(model).ok()?.units;
    let new = OrbitSearch::new(model, &units, &Stop::default())?.witness(rate - 0.2 * (1.0 - rate).abs())?;
    (strength(&new) == strength(old) && exact::below(new.rate()) > rate - 1e-4).then(|| Theorem::Witness(new.into()))
}

/// The same rate, to the digits that are printed, on a problem with shorter numbers.
fn quadratic(old: &Witness, model: &Arc<Model>) -> Option<Theorem> {
    let Evidence::Quadratic(problem) = old.evidence() else { return None };
    let rates = [fraction(old.rate()), decimal(rate_below(exact::below(old.rate())).parse().ok()?)?];
    let check = |problem: LinearProblem| {
        let new = Witness::quadratic(model, problem, &rates).ok()?;
        (strength(&new) == strength(old)).then(|| Theorem::Witness(new.into()))
    };
    let shortened = |entry: &dyn Fn(&Rational) -> Rational, start_digits: usize| {
        let mut short = problem.clone();
        short.graphs.iter_mut().flatten().flatten().for_each(|row| map(row, entry));
        map(&mut short.start, &|value| significant(value, start_digits));
        check(short)
    };
    let to_digits = |digits: usize| shortened(&|value| significant(value, digits), 1);
    [2, 4]
        .into_iter()
        .find_map(to_digits)
        .or_else(|| shortened(&fraction, 1))
        .or_else(|| to_digits(9))
        .or_else(|| check(problem.clone()))
}
