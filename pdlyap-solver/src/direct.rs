//! The least θ at which a parametric problem is strictly feasible, where only its first variable has a slope.
//!
//! The problem is homogeneous, so that variable can be held fixed. Then θ enters linearly, and one solve takes the
//! place of a search. Every row is asked to exceed a margin that is just large enough to survive the residuals.

use clarabel::solver::DefaultInfo;

use crate::cones::{Cones, Effort, Entry, unit_scale};

#[derive(Debug)]
pub struct Least {
    pub theta: f64,
    pub variables: Vec<f64>,
    /// The dual variable of every row.
    pub dual: Vec<f64>,
    /// Whether θ is known to the accuracy asked for.
    pub settled: bool,
}

/// θ is expected near `guess`. `None` if the data is not finite, or if Clarabel fails.
pub fn least_theta(cones: Cones<'_>, columns: &[Vec<Entry>], guess: f64, accuracy: f64) -> Option<Least> {
    let (first, rest) = columns.split_first()?;
    let mut scaled = Vec::new();
    let mut scales = Vec::new();
    for column in rest {
        let scale = unit_scale(column.iter().map(|entry| entry.constant))?;
        scaled.push(column.iter().map(|entry| (entry.row, entry.constant * scale)).collect());
        scales.push(scale);
    }
    // The fixed variable is 1/guess, and the last one is −θ/guess.
    scaled.push(first.iter().filter(|entry| entry.slope != 0.0).map(|entry| (entry.row, -entry.slope)).collect());

    let accuracy = accuracy / guess;
    let degree = cones.degree();
    // Each unit of margin costs θ about as much as there are coordinates.
    let margin = 0.4 * accuracy / cones.matrices.iter().sum::<usize>() as f64;
    let mut bounds = vec![0.0; cones.rows()];
    cones.diagonal().for_each(|row| bounds[row] = -margin);
    first.iter().for_each(|entry| bounds[entry.row] += entry.constant / guess);
    let is_close = move |info: &DefaultInfo<f64>, share: f64| {
        info.gap_abs.max(degree * info.ktratio) <= share * accuracy && info.res_dual <= 0.1 * share * accuracy
    };
    let stop = move |info: &DefaultInfo<f64>| is_close(info, 0.5) && info.res_primal <= 0.01 * margin;
    let solver = cones.maximise_last(scaled, bounds, Effort::Margin, stop)?;

    let (last, multipliers) = solver.solution.x.split_last()?;
    let multipliers = multipliers.iter().zip(&scales).map(|(value, scale)| value * scale);
    let variables = std::iter::once(guess.recip()).chain(multipliers).collect();
    Some(Least { theta: -last * guess, variables, settled: is_close(&solver.info, 2.0), dual: solver.solution.z })
}
