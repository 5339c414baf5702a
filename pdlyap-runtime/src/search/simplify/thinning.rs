//! Dropping from a proof all that it can do without: first inequalities, then terms of V.
//!
//! Each kind is tried all at once, and then by halves, the lightest first. So nothing that is kept can be dropped alone
//! without losing most of the margin, but some other choice may be smaller.

use pdlyap_kernel::exact::{Rational, rounded};
use pdlyap_kernel::window::Multiplier;

use super::section::{Budgeted, Section};
use crate::search::lmi::{Kind, Lmi, Role, Sparse};

/// The equations that remove one thing.
type Removal = Vec<Sparse>;

/// What may be removed, given the proof so far.
type Removals<'a> = &'a dyn Fn(&Section) -> Vec<Removal>;

/// Removes what it can while the margin stays above `floor`.
pub fn thin(problem: &Budgeted<'_>, best: &mut Section, floor: f64) {
    let lmi = problem.lmi;
    let kinds: [Removals<'_>; 6] = [
        &|_| inequalities(lmi, 1),
        &|_| inequalities(lmi, 0),
        &|_| each(lmi, |role| matches!(role, Role::Multiplier { multiplier: Multiplier::Skew(..), .. })),
        &|_| each(lmi, |role| matches!(role, Role::Value { .. })),
        &|section| leftovers(lmi, section),
        &|_| {
            each(lmi, |role| {
                role.is_in_lyapunov()
                    || matches!(role, Role::Multiplier { multiplier: Multiplier::Symmetric(i, j), .. } if i != j)
            })
        },
    ];
    for kind in kinds {
        let mut removals = kind(best);
        let weight = |removal: &Removal| {
            removal
                .iter()
                .flatten()
                .map(|(unknown, weight)| (rounded(weight) * best.values[*unknown]).abs())
                .sum::<f64>()
        };
        removals.sort_by(|left, right| weight(left).total_cmp(&weight(right)));
        remove(problem, &removals, best, floor);
    }
}

fn remove(problem: &Budgeted<'_>, removals: &[Removal], best: &mut Section, floor: f64) {
    let mut equations = best.equations.clone();
    if problem.is_spent() || !equations.impose(removals.concat()) {
        return;
    }
    match problem.solve(equations, floor) {
        Some(section) => *best = section,
        None if removals.len() > 1 => {
            removals.chunks(removals.len().div_ceil(2)).for_each(|half| remove(problem, half, best, floor));
        }
        None => {}
    }
}

/// One removal for each unknown that is `chosen`.
fn each(lmi: &Lmi<'_>, chosen: impl Fn(Role) -> bool) -> Vec<Removal> {
    let unknowns = (0..lmi.unknowns.len()).filter(|&unknown| chosen(lmi.unknowns[unknown].role));
    unknowns.map(|unknown| vec![Sparse::from([(unknown, Rational::ONE)])]).collect()
}

/// Each scalar inequality of a condition, and each row of R together with its column.
fn inequalities(lmi: &Lmi<'_>, of: usize) -> Vec<Removal> {
    let multipliers = |chosen: &dyn Fn(Multiplier) -> bool| {
        each(
            lmi,
            |role| matches!(role, Role::Multiplier { condition, multiplier } if condition == of && chosen(multiplier)),
        )
    };
    let line = |product: usize| {
        multipliers(&|entry| matches!(entry, Multiplier::Symmetric(i, j) if i == product || j == product))
    };
    let mut removals = multipliers(&|multiplier| matches!(multiplier, Multiplier::Pair(_)));
    removals.extend((0..lmi.conditions[of].extent.products).map(|product| line(product).concat()));
    removals
}

/// The weight that each condition leaves on each function value, which is one more inequality: E ≥ 0. It stays where
/// cancelling it would bring the digits of ρ² into a multiplier.
fn leftovers(lmi: &Lmi<'_>, section: &Section) -> Vec<Removal> {
    let is_short = |sum: &Sparse| {
        sum.iter().all(|(unknown, weight)| weight.denominator().is_one() || section.values[*unknown] == 0.0)
    };
    let cones = lmi.cones.iter().filter(|(name, _)| matches!(name.kind, Kind::Value(_)));
    let weights = cones.filter_map(|(_, cone)| cone.times(&cone.vectors[0]).ok()?.into_values().next());
    weights.filter(is_short).map(|sum| vec![sum]).collect()
}
