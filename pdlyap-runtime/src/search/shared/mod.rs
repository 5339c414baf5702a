//! What the searches share.

pub mod cost;
pub mod failure;
pub mod halton;
pub mod progress;
pub mod reach;
pub mod scaling;

use pdlyap_kernel::window::{Inequality, Window};

/// A lower bound that is this close to 1 leaves no rate that `f64` can tell from 1.
pub const STAGNANT: f64 = 1.0 - 1e-13;

/// How close to the least feasible ρ a search comes.
pub fn tolerance(rate: f64) -> f64 {
    ((1.0 - rate) / 100.0).min(1e-6)
}

pub fn upper_triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|j| (0..=j).map(move |i| (i, j)))
}

pub fn above_diagonal(size: usize) -> impl Iterator<Item = (usize, usize)> {
    upper_triangle(size).filter(|(i, j)| i < j)
}

/// Whether an inequality is with the solution, or between two points of a function that have no other between them.
pub fn joins_neighbours(window: &Window, inequality: &Inequality) -> bool {
    inequality.first.zip(inequality.second).is_none_or(|(first, second)| {
        let between = &window.points[first.min(second) + 1..first.max(second)];
        between.iter().all(|point| point.function != window.points[first].function)
    })
}
