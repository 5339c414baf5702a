//! The search for a quadratic problem on which a method diverges, if its coefficients are rational functions of k.
//!
//! The problem is the slowest for a very late step. The form is positive along the modes of that step that grow fastest, and negative
//! along the others. Where those two groups are well apart, the earlier steps keep it positive too.

use std::sync::Arc;

use nalgebra::DMatrix;
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Rational, Row, rational, rounded};
use pdlyap_kernel::method::Lfr;
use pdlyap_kernel::problem::{Family, Model};
use pdlyap_kernel::theorem::{Growth, LinearProblem, Witness};

use super::sample::to_digits;
use super::slowest::{NOISE, general_entry};
use super::spectrum::spectral_radius;
use super::{LowerBound, Slowest};
use crate::search::shared::progress::Monitor;

/// A step that stands for the limit.
const LATE: u64 = 1 << 40;
/// The steps from which the form may be positive.
const FIRSTS: [usize; 7] = [0, 1, 4, 16, 64, 256, 1024];

/// The slowest quadratic problem for one step, from any state.
pub fn slowest_of_step(step: &Lfr, classes: &Model, monitor: &dyn Monitor) -> Result<Slowest> {
    let lfr = Lfr { start: None, ..step.clone() };
    let model = Model::unchecked(lfr, classes.functions().to_vec(), classes.matrices().to_vec(), false)?;
    let mut bound = LowerBound::new(&model)?;
    if !bound.grows() {
        bound.refine(monitor);
    }
    Ok(bound.finish())
}

/// The slowest problem of a late step, and the proof that the method diverges on it or on one nearby.
pub fn growth(family: &Arc<Family>, monitor: &dyn Monitor) -> Result<(Slowest, Option<Witness>)> {
    let model = family.model();
    let slowest = slowest_of_step(&family.at(&[LATE.into()])?, model, monitor)?;
    let short = [2, 4, 7, 15].map(|digits| slowest.sample.rounded(model, digits));
    let nearby = [1e-3, 1e-6].map(|share| short[1].inwards(model, share).nudged(model).rounded(model, 7));
    let mut samples: Vec<_> = short.into_iter().chain(nearby).collect();
    samples.dedup();
    let witness =
        samples.iter().filter(|_| slowest.estimate > 1.0 + NOISE && !monitor.is_stopped()).find_map(|sample| {
            let problem = sample.exactly(model).ok()?;
            let states = model.lfr().states.iter().zip(&slowest.units);
            let units = problem.directions.iter().flat_map(|direction| {
                states.clone().filter(|(state, _)| direction.block.holds(state.space)).map(|(_, unit)| *unit)
            });
            let start =
                units.enumerate().map(|(index, unit)| general_entry(index, unit)).collect::<Result<_>>().ok()?;
            prove(family, LinearProblem { start, ..problem })
                .inspect_err(|error| log::info!("a proof of growth: {error}"))
                .ok()?
        });
    Ok((slowest, witness))
}

fn radius(matrix: &DMatrix<f64>) -> f64 {
    spectral_radius(matrix.as_slice().to_vec(), matrix.nrows()).unwrap_or(0.0)
}

fn prove(family: &Arc<Family>, problem: LinearProblem) -> Result<Option<Witness>> {
    let budget = &mut Budget::default();
    let (step, start) = problem.steps_in_k(family, budget)?;
    let size = step.columns.len();
    let floats = |k: u64| -> Result<DMatrix<f64>> {
        let rows = step.at(&k.into(), &mut Budget::default())?;
        Ok(DMatrix::from_fn(size, size, |row, column| rounded(rows[row].get(column))))
    };
    let late = floats(LATE)?;
    let top = radius(&late);
    let rates = [1e-6, 1e-3, 0.5].map(|shortfall| top - shortfall * (top - 1.0));
    let splits = [0.9 * top, top.midpoint(1.0)];
    for (split, rate) in splits.into_iter().flat_map(|split| rates.map(|rate| (split, rate))).filter(|_| top > 1.0) {
        let Some((weights, factor)) = form(&late, split, rate) else { continue };
        let form: Vec<Row> =
            weights.row_iter().map(|row| row.iter().copied().map(rational).collect()).collect::<Result<_>>()?;
        let (rate, factor) = (rational(rate)?, rational(factor)?);
        let mut expands = |factor: &Rational, from: &Rational| step.expands(&form, factor, from, budget) == Ok(true);
        let Some(later) = (1..=6).map(|power| Rational::from(1000_u64.pow(power))).find(|later| expands(&rate, later))
        else {
            continue;
        };
        let mut state = DMatrix::from_fn(size, 1, |row, _| rounded(start.get(row)));
        for first in 0..=FIRSTS[FIRSTS.len() - 1] {
            if FIRSTS.contains(&first) && state.dot(&(&weights * &state)) > 0.0 && expands(&factor, &first.into()) {
                return Witness::growth(Growth { family: family.clone(), problem, form, first, factor, later }, rate)
                    .map(Some);
            }
            state = (floats(first as u64)? * state).normalize();
        }
    }
    Ok(None)
}

/// A form that grows by `rate` squared, and a smaller factor by which it grows with room to spare. It is positive along the modes
/// that are faster than `split`.
fn form(step: &DMatrix<f64>, split: f64, rate: f64) -> Option<(DMatrix<f64>, f64)> {
    let identity = DMatrix::identity(step.nrows(), step.nrows());
    // Each round squares the eigenvalues of step/split, in z/(1 + z). So this tends to the projection on those modes.
    let mut fast = step * (step + &identity * split).try_inverse()?;
    for _ in 0..48 {
        let slow = &identity - &fast;
        fast = &fast * &fast * (&fast * &fast + &slow * &slow).try_inverse()?;
    }
    let slow = &identity - &fast;
    let factor = to_digits(radius(&(step * &slow)).max(split / 4.0).midpoint(split.min(rate)), 7);
    // Stein's equation, stepᵀ·X·step − factor²·X = partᵀ·part.
    let stein = |factor: f64, part: &DMatrix<f64>| {
        let operator = step.kronecker(step).transpose() - identity.kronecker(&identity) * factor.powi(2);
        let side = DMatrix::from_column_slice(operator.nrows(), 1, part.tr_mul(part).as_slice());
        let solution = DMatrix::from_column_slice(step.nrows(), step.nrows(), operator.lu().solve(&side)?.as_slice());
        Some(&solution * if part.norm() > 0.5 { solution.norm().recip() } else { 0.0 })
    };
    let form = (stein(rate, &fast)? + stein(factor, &slow)?).symmetric_part();
    form.iter().all(|entry| entry.is_finite()).then_some((form, factor))
}
