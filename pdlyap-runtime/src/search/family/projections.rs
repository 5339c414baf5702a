//! The step at which each projection of a family is read as a prox. Any positive one is right, so it is guessed.

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Domain, Fraction, Rational};
use pdlyap_kernel::method::{Entries, Lfr, Oracle, Scheme};
use pdlyap_kernel::problem::{MatrixClass, fitted};

/// The steps are fitted at one value in general position. Each is then taken for a coefficient of the method that has its size there,
/// or for the reciprocal of one, or else for a constant. It says too whether a solution must be taken with no normals.
pub fn with_fitted_projections(
    mut scheme: Scheme,
    shape: &Lfr,
    domain: &Domain,
    matrix: Option<MatrixClass>,
) -> Result<(Scheme, bool)> {
    let budget = &mut Budget::default();
    let share = |variable: usize| Rational::from(37 + 14 * variable) / Rational::from(101);
    let sides = domain.0.iter().enumerate();
    let point: Vec<Rational> =
        sides.map(|(variable, side)| &side.low + (side.middle() - &side.low) * share(variable)).collect();
    let there = fitted(scheme.lfr(shape, |weight| weight.value(&point, budget))?, matrix)?;
    let steps = scheme.channels.iter().flat_map(|(oracle, _)| oracle.steps());
    let weights = scheme.rows().flat_map(Entries::values).cloned();
    let mut candidates: Vec<Fraction> = weights.chain(steps).flat_map(|weight| [weight.negated(), weight]).collect();
    candidates.extend(candidates.clone().iter().filter_map(|weight| weight.reciprocal(budget).ok()));
    let calls = scheme.channels.iter_mut().chain(scheme.start.iter_mut().flat_map(|start| &mut start.channels));
    for ((oracle, _), channel) in
        calls.zip(there.channels.iter().chain(there.start.iter().flat_map(|start| &start.channels)))
    {
        if let (Oracle::Project { step, .. }, Oracle::Project { step: value, .. }) = (oracle, &channel.oracle) {
            let known =
                candidates.iter().find(|weight| weight.value(&point, budget).is_ok_and(|found| found == *value));
            *step = known.cloned().unwrap_or_else(|| value.clone().into());
        }
    }
    Ok((scheme, there.is_feasibility))
}
