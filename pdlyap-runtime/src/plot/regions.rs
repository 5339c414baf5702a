//! The parts of a sweep that have no linear rate, as coloured cells.

use plotters::style::RGBColor;

use super::canvas::Mark;
use super::scale::Scale;
use crate::analysis::Answer;
use crate::design::{Axis, SweepPoint};

/// The kinds of point that have no linear rate: the answer, its name in the legend, and the colour.
const REGIONS: [(Option<Answer>, &str, RGBColor); 7] = [
    (Some(Answer::Converges), "converges, O(1/k)", RGBColor(160, 205, 240)),
    (Some(Answer::Diverges), "diverges", RGBColor(222, 222, 222)),
    (Some(Answer::NeverSettles), "never settles", RGBColor(150, 150, 150)),
    (Some(Answer::WrongPoint), "tends to a wrong point", RGBColor(100, 100, 100)),
    (Some(Answer::NoLinearRate), "no linear rate, convergence open", RGBColor(245, 215, 120)),
    (Some(Answer::Undecided), "undecided", RGBColor(240, 170, 130)),
    (None, "invalid input", RGBColor(30, 30, 30)),
];

pub fn colour<const N: usize>(point: &SweepPoint<N>) -> Option<RGBColor> {
    REGIONS.iter().find(|(answer, ..)| *answer == point.answer()).map(|(.., colour)| *colour)
}

/// The kinds that occur.
pub fn legend<const N: usize>(points: &[SweepPoint<N>]) -> Vec<(Mark, &'static str)> {
    let occurring = REGIONS.iter().filter(|(answer, ..)| points.iter().any(|point| point.answer() == *answer));
    occurring.map(|&(_, label, colour)| (Mark::BoxTheorem(colour), label)).collect()
}

/// The cells along an axis: each reaches halfway to its neighbours.
pub struct Cells {
    centres: Vec<f64>,
    edges: Vec<f64>,
    pub scale: Scale,
}

impl Cells {
    pub fn new(axis: &Axis) -> Option<Self> {
        let mut centres = axis.values().to_vec();
        centres.sort_by(f64::total_cmp);
        centres.dedup();
        let scale = Scale::around(centres.iter().copied(), axis.logarithmic, 0.5 / (centres.len().max(2) - 1) as f64)?;
        let between = centres.windows(2).map(|pair| scale.unwarp(scale.warp(pair[0]).midpoint(scale.warp(pair[1]))));
        let edges = std::iter::once(scale.low).chain(between).chain([scale.high]).collect();
        Some(Self { centres, edges, scale })
    }

    pub fn around(&self, value: f64) -> (f64, f64) {
        let index = self.centres.partition_point(|&centre| centre < value);
        (self.edges[index], self.edges[index + 1])
    }
}
