//! Dropping from a proof all that it can do without: first inequalities, then terms of V.
//!
//! Each kind is tried all at once, and then by halves, the lightest first. So nothing that is kept can be dropped alone
//! without losing most of the margin, but some other choice may be smaller.

use pdlyap_kernel::exact::{Rational, rounded};

use super::section::{Equation, Problem, Section};
use crate::search::face::program::Solved;
use crate::search::face::unknowns::{Condition, Place, Unknowns};

/// The equations that remove one thing.
type Removal = Vec<Equation>;

/// What may be removed, given the proof so far.
type Stage<'a> = &'a dyn Fn(&Solved) -> Vec<Removal>;

/// Removes what it can while the margin stays above `floor`.
pub fn thin(problem: &Problem<'_>, unknowns: &Unknowns<'_>, best: &mut (Section, Solved), floor: f64) {
    let stages: [Stage<'_>; 6] = [
        &|_| inequalities(unknowns, Condition::Positivity),
        &|_| inequalities(unknowns, Condition::Decrease),
        &|_| each(unknowns, |place| matches!(place, Place::Skew(..))),
        &|_| each(unknowns, |place| matches!(place, Place::Value(_))),
        &|solved| leftovers(unknowns, solved),
        &|_| each(unknowns, |place| place.is_in_v() || matches!(place, Place::Symmetric(_, i, j) if i != j)),
    ];
    for stage in stages {
        let mut removals = stage(&best.1);
        let weight = |removal: &Removal| {
            let terms = removal.iter().flatten();
            terms.map(|(at, weight)| (rounded(weight) * best.1.values[*at] / problem.scales[*at]).abs()).sum::<f64>()
        };
        removals.sort_by(|left, right| weight(left).total_cmp(&weight(right)));
        remove(problem, &removals, best, floor);
    }
}

fn remove(problem: &Problem<'_>, removals: &[Removal], best: &mut (Section, Solved), floor: f64) {
    let mut section = best.0.clone();
    let new = removals.iter().flatten().filter(|equation| section.impose(equation, problem.scales)).count();
    if new == 0 || problem.is_spent() {
        return;
    }
    match problem.solve(&section, floor) {
        Some(solved) => *best = (section, solved),
        None if removals.len() > 1 => {
            removals.chunks(removals.len().div_ceil(2)).for_each(|half| remove(problem, half, best, floor));
        }
        None => {}
    }
}

/// One removal for each unknown that is `chosen`.
fn each(unknowns: &Unknowns<'_>, chosen: impl Fn(Place) -> bool) -> Vec<Removal> {
    let indices = (0..unknowns.list.len()).filter(|&index| chosen(unknowns.list[index].place));
    indices.map(|index| vec![vec![(index, Rational::ONE)]]).collect()
}

/// Each scalar inequality, and each row of R together with its column.
fn inequalities(unknowns: &Unknowns<'_>, condition: Condition) -> Vec<Removal> {
    let line = |axis: usize| {
        let crosses =
            |place| matches!(place, Place::Symmetric(of, i, j) if of == condition && (i == axis || j == axis));
        each(unknowns, crosses).concat()
    };
    let mut removals = each(unknowns, |place| matches!(place, Place::Pair(of, _) if of == condition));
    removals.extend((0..unknowns.bases[condition as usize].len()).map(line));
    removals
}

/// The weight that each condition leaves on each function value, which is one more inequality: E ≥ 0. It stays where
/// cancelling it would bring the digits of ρ² into a multiplier.
fn leftovers(unknowns: &Unknowns<'_>, solved: &Solved) -> Vec<Removal> {
    let is_short = |removal: &Removal| {
        removal.iter().flatten().all(|(at, weight)| weight.denominator().is_one() || solved.values[*at] == 0.0)
    };
    let points =
        |condition: Condition| (0..condition.extent(unknowns.interpolation).points).map(move |at| (condition, at));
    Condition::BOTH
        .into_iter()
        .flat_map(points)
        .map(|(condition, point)| vec![unknowns.leftover(condition, point)])
        .filter(is_short)
        .collect()
}
