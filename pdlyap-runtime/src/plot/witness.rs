//! The trajectory of a witness.

use std::path::Path;

use nalgebra::DMatrix;
use pdlyap_kernel::decimal::rate_below;
use pdlyap_kernel::error::Result;
use pdlyap_solver::svd::Svd;

use super::canvas::{Mark, nothing_to_draw};
use super::curves::{COLOURS, Curve, render};
use crate::proof::{Witness, storage};

/// The path of the first state that moves, in the plane where it moves most. A path along a line is drawn against the
/// iteration.
#[derive(Clone)]
#[must_use]
pub struct WitnessPlot<'a> {
    witness: &'a Witness,
    steps: usize,
    title: String,
}

impl<'a> WitnessPlot<'a> {
    /// The first `steps` iterations.
    pub fn new(witness: &'a Witness, steps: usize) -> Self {
        Self { witness, steps, title: String::new() }
    }

    /// Sets a title above the chart.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// The figure as SVG text.
    ///
    /// # Errors
    /// If the steps are too many, or there is no point to draw.
    pub fn to_svg(&self) -> Result<String> {
        let states = self.witness.trajectory(self.steps)?.states;
        let finite = states.iter().take_while(|state| state.iter().all(|vector| vector.norm().is_finite())).count();
        let moves = |index: &usize| states[..finite].iter().any(|state| state[*index].norm() > 0.0);
        let index = (0..states[0].len()).find(moves).ok_or_else(nothing_to_draw)?;
        let path = DMatrix::from_fn(finite, states[0][index].len(), |step, axis| states[step][index][axis]);
        let Svd { u, values, .. } = Svd::new(path);
        let is_planar = values.get(1).is_some_and(|second| *second > 1e-3 * values[0]);
        let along = |step: usize, axis: usize| u[(step, axis)] * values[axis];
        let point =
            |step: usize| if is_planar { (along(step, 0), along(step, 1)) } else { (step as f64, along(step, 0)) };
        let name = self.witness.lfr().states()[index];
        let curve = |label: String, mark: Mark, points: Vec<(f64, f64)>| Curve { label, mark, points };
        let rate = rate_below(self.witness.rate());
        let mut curves = vec![
            curve(format!("{name}, at the rate {rate}"), Mark::Solid(COLOURS[0]), (0..finite).map(point).collect()),
            curve("start".to_owned(), Mark::Point(COLOURS[1]), vec![point(0)]),
        ];
        curves.extend(is_planar.then(|| curve("solution".to_owned(), Mark::Point(COLOURS[2]), vec![(0.0, 0.0)])));
        let [first, second] = ["first", "second"].map(|rank| format!("{name} along its {rank} principal axis"));
        let (across, up) = if is_planar { (&*first, &*second) } else { ("iteration k", &*first) };
        render(&self.title, (across, false), (up, false), &curves)
    }

    /// Writes [`to_svg`](Self::to_svg) to a file.
    ///
    /// # Errors
    /// As there, or if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        storage::write(path.as_ref(), storage::Format::Figure, &self.to_svg()?)
    }
}
