//! For any V and any multipliers, the forms that the checks test are what a run gives.

use pdlyap_kernel::exact::Row;
use pdlyap_kernel::problem::Blocks;
use pdlyap_kernel::theorem::{Condition, LyapunovProof, Multipliers};
use pdlyap_kernel::window::{Formulation, Interpolation};

use crate::support::build::zero_lyapunov;
use crate::support::trace::{TRACES, Trace, bilinear};
use crate::support::{Draws, exact, float, is_close, row};

/// A matrix whose transpose is `sign` times it, with entries under 1 in size off the diagonal.
fn mirrored(size: usize, sign: f64, diagonal: f64, draws: &mut Draws) -> Vec<Row> {
    let lower: Vec<Vec<f64>> = (0..size).map(|i| (0..i).map(|_| draws.between(-1.0, 1.0)).collect()).collect();
    let entry = |i: usize, j: usize| lower[i].get(j).copied().or(lower[j].get(i).map(|entry| sign * entry));
    (0..size).map(|i| row(&(0..size).map(|j| entry(i, j).unwrap_or(diagonal)).collect::<Vec<_>>())).collect()
}

/// P and p are far above the multipliers of V > 0, so that this condition holds.
fn any_lyapunov(interpolation: &Interpolation, draws: &mut Draws) -> LyapunovProof {
    let mut lyapunov = zero_lyapunov(interpolation);
    for (weights, scale) in [(&mut lyapunov.decrease, 1.0), (&mut lyapunov.positivity, 1.0 / 64.0)] {
        let size = weights.symmetric.len();
        weights.pairs.fill_with(|| exact(draws.between(0.0, scale)));
        (weights.symmetric, weights.skew) = (mirrored(size, 1.0, size as f64, draws), mirrored(size, -1.0, 0.0, draws));
    }
    lyapunov.function.quadratic =
        Blocks::from_fn(|block| mirrored(lyapunov.function.quadratic[block].len(), 1.0, 8192.0, draws));
    if interpolation.window().formulation == Formulation::Standard {
        let valued = lyapunov
            .function
            .values
            .iter_mut()
            .enumerate()
            .filter(|(point, _)| interpolation.window().has_value(*point));
        valued.for_each(|(_, value)| *value = exact(draws.between(1.0, 2.0)));
    } else {
        // With no p to absorb them, the function values must cancel.
        lyapunov.positivity.pairs.fill(exact(1.0 / 64.0));
    }
    lyapunov
}

/// The weighted sum of the first inequalities.
fn weighted(trace: &Trace<'_>, Multipliers { pairs, symmetric, skew }: &Multipliers) -> f64 {
    let ((left, right), size) = (trace.gram(), symmetric.len());
    let scalar: f64 = pairs.iter().zip(trace.inequalities()).map(|(weight, side)| float(weight) * side).sum();
    scalar + bilinear(&left[..size], &right[..size], |i, j| float(symmetric[i].get(j)) + float(skew[i].get(j)))
}

#[test]
fn the_forms_are_the_change_in_v_and_v_less_the_weighted_inequalities() {
    let draws = &mut Draws(2);
    for [trace @ Trace { interpolation, window, .. }, _] in TRACES.iter().step_by(3) {
        let lyapunov = any_lyapunov(interpolation, draws);
        let [now, next] = [0, 1].map(|delay| trace.lyapunov(&lyapunov, delay));

        let decrease = Condition::decrease(interpolation, &exact(0.75));
        let slack = decrease.slack_at_point(&lyapunov.function, &lyapunov.decrease).unwrap();
        let (found, spent) = (trace.form(&slack, &window.extent().coordinates), weighted(trace, &lyapunov.decrease));
        assert!(is_close(found + spent, 0.5625 * now - next) && spent > -1e-7, "{found}, {spent}\n{}", window.model);

        let floor = lyapunov.floor(interpolation).unwrap();
        let (found, spent) = (trace.form(&floor, &window.memory.coordinates), weighted(trace, &lyapunov.positivity));
        assert!(is_close(found + spent, now) && spent > -1e-7, "{found}, {spent}\n{}", window.model);
    }
}
