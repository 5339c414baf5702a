//! The step at which each projection is read as a prox. Any positive one is right, so no claim rests on this file.
//!
//! The step only scales the normal that the projection finds. A solution is a fixed point if that is the set's part of the
//! optimality conditions, which is a linear condition on the steps.

use super::fixed_point::{Combination, Origin, fixed_points};
use super::{MatrixClass, invariants};
use crate::error::{Result, invalid};
use crate::exact::{Budget, Echelon, Fraction, Rational, Row};
use crate::method::{Channel, Formula, Lfr, Oracle};

/// The same method, with steps that make a solution a fixed point, if there are any. If not, and all its terms are sets, it may yet have one
/// where every normal is zero. One that has a fixed point already is left as it is.
pub fn fitted(mut lfr: Lfr, matrix: Option<MatrixClass>) -> Result<Lfr> {
    let calls: Vec<usize> =
        (0..lfr.channels.len()).filter(|&call| matches!(lfr.channels[call].oracle, Oracle::Project { .. })).collect();
    if calls.is_empty() {
        return Ok(lfr);
    }
    // A start that projects as the step does must go on doing so.
    let old = lfr.channels.clone();
    let found = with_fitted_steps(&lfr, matrix, &calls);
    let is_found = found.is_some();
    let mut fitting = found.unwrap_or_else(|| lfr.clone());
    for channel in fitting.start.iter_mut().flat_map(|start| &mut start.channels) {
        if let Some(call) = old.iter().position(|call| call.oracle == channel.oracle) {
            channel.oracle = fitting.channels[call].oracle.clone();
        }
    }
    if is_found && fitting.validate().is_ok() {
        return Ok(fitting);
    }
    let is_idle = |call: &&Channel| matches!(&call.oracle, Oracle::Project { step, .. } if step.is_zero());
    if let Some(call) = fitting.channels.iter().find(is_idle).filter(|_| !lfr.has_only_sets()) {
        let fault = "can only be right if it moves nothing at the solution. Such a projection cannot be analysed unless all terms are \
                     sets";
        return Err(invalid(format!("`{}`", call.label), fault));
    }
    lfr.is_feasibility = lfr.has_only_sets();
    Ok(lfr)
}

/// The same for the projections of a measure, beside one `step` of its method. Each is given the constant that suits it at k = 1.
pub fn fitted_measure(mut formula: Formula, step: &Lfr, matrix: Option<MatrixClass>) -> Result<Formula> {
    let is_projection = |call: &usize| matches!(formula.channels[*call].0, Oracle::Project { .. });
    let calls: Vec<usize> = (0..formula.channels.len()).filter(is_projection).collect();
    if calls.is_empty() {
        return Ok(formula);
    }
    let step = fitted(step.clone(), matrix)?;
    let probes =
        Lfr { start: step.start.clone(), ..formula.probes(&step, vec![String::new(); formula.channels.len()], 1)? };
    if let Some(found) = with_fitted_steps(&probes.then(&step)?, matrix, &calls) {
        for call in calls.into_iter().filter(|&call| found.channels[call].oracle.steps()[0] > Rational::ZERO) {
            formula.channels[call].0 = found.channels[call].oracle.map(|step| step.clone().into());
        }
    }
    Ok(formula)
}

/// The same method with the steps of some projections or proxes changed so that a solution is a fixed point. They need not be positive.
pub fn with_fitted_steps(lfr: &Lfr, matrix: Option<MatrixClass>, calls: &[usize]) -> Option<Lfr> {
    let mut changed = lfr.clone();
    for (&call, change) in calls.iter().zip(changes(lfr, matrix, calls).ok()??) {
        changed.channels[call].oracle = lfr.channels[call].oracle.map(|step| step + &change);
    }
    Some(changed)
}

/// What to add to the step of each of `calls`, which are in order.
fn changes(lfr: &Lfr, matrix: Option<MatrixClass>, calls: &[usize]) -> Result<Option<Vec<Rational>>> {
    let budget = &mut Budget::default();
    // Each has the constant first, and then a weight for each change.
    let mut conditions = Echelon::default();
    for (mut system, mut point) in fixed_points(lfr, matrix, &invariants(lfr, matrix)?)? {
        // A longer step adds a multiple of the normal to the equation of its call.
        let mut trials = Vec::new();
        for equation in &mut point.equations {
            let Origin::Call(channel) = equation.origin else { continue };
            let Some(function) = lfr.channels[channel].oracle.function().filter(|_| calls.contains(&channel)) else {
                continue;
            };
            let spare = system.spare() + trials.len();
            equation.combination.add(&Fraction::from(1), &Combination::unknown(spare), budget)?;
            let [_, normal] = system.pair(function);
            trials.push((spare, normal));
        }
        let optimal = system.optimal()?;
        let (mut misfits, _) = system.unknowns.misfits(&optimal, &point.equations, system.states(), &trials)?;
        misfits.rotate_right(1);
        for at in 0..misfits.iter().map(Row::len).max().unwrap_or(0) {
            conditions.insert(misfits.iter().map(|misfit| misfit.get(at).clone()).collect(), budget)?;
        }
    }
    let change = |index: usize| Ok(conditions.reduce(Row::unit(index), budget)?.get(0).clone());
    (!conditions.is_pivot(0)).then(|| (1..=calls.len()).map(change).collect()).transpose()
}
