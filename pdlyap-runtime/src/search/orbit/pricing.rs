//! The modes that would raise the margin most: the top eigenvectors of the dual's Hermitian form, over σ and θ.

use std::f64::consts::PI;

use nalgebra::DVector;
use pdlyap_kernel::problem::Block;

use super::inequalities::DenseForm;
use super::modes::{Amplitude, Modes, Plane};

/// The singular values on the grid.
const SIGMAS: usize = 4;
/// The peaks of the grid that are climbed.
const PEAKS: usize = 4;

/// A mode of unit size, in scaled coordinates.
#[derive(Clone)]
pub struct Candidate {
    pub plane: Plane,
    pub coordinates: DVector<Amplitude>,
}

pub struct Pricing<'a> {
    pub modes: &'a Modes,
    pub form: DenseForm,
    pub rate: f64,
}

impl Pricing<'_> {
    /// The greatest value of the form in this plane, and where it is.
    fn top(&self, plane: Plane) -> Option<(f64, Candidate)> {
        let basis = self.modes.basis(plane, self.rate)?;
        let form = self.form.on(plane.angle, &(self.modes.vectors(plane.block) * &basis));
        if form.len() == 1 {
            return Some((form[0].re, Candidate { plane, coordinates: basis.column(0).into_owned() }));
        }
        let eigen = form.try_symmetric_eigen(1e-13, 200)?;
        let index = eigen.eigenvalues.imax();
        Some((eigen.eigenvalues[index], Candidate { plane, coordinates: basis * eigen.eigenvectors.column(index) }))
    }

    fn value(&self, plane: Plane) -> f64 {
        self.top(plane).map_or(f64::NEG_INFINITY, |(value, _)| value)
    }

    /// Parabolic steps along each of θ and σ.
    fn climb(&self, mut plane: Plane, mut step: f64) -> Option<(f64, Candidate)> {
        let (low, high) = self.modes.interpolation.window().model.singular_bounds();
        let has_spread = plane.block == Block::Range && low < high;
        let mut value = self.value(plane);
        let mut share = 0.5 / SIGMAS as f64;
        for _ in 0..3 {
            for along_sigma in [false, true].into_iter().filter(|&sigma| !sigma || has_spread) {
                let from = plane;
                let moved = |by: f64| match along_sigma {
                    true => Plane { sigma: (from.sigma + by * share * (high - low)).clamp(low, high), ..from },
                    false => Plane { angle: (from.angle + by * step).clamp(0.0, PI), ..from },
                };
                let [before, after] = [-1.0, 1.0].map(|by| self.value(moved(by)));
                let vertex = ((after - before) / (2.0 * (2.0 * value - before - after))).clamp(-2.0, 2.0);
                let vertex = Some(vertex)
                    .filter(|by| by.is_finite() && moved(*by) != from)
                    .map(|by| (by, self.value(moved(by))));
                for (by, reached) in [(-1.0, before), (1.0, after)].into_iter().chain(vertex) {
                    if reached > value {
                        (plane, value) = (moved(by), reached);
                    }
                }
            }
            (step, share) = (step / 5.0, share / 3.0);
        }
        self.top(plane)
    }

    /// The local maxima near the best points of a grid and near the planes in use, the highest first.
    pub fn local_maxima(&self, in_use: impl Iterator<Item = Plane>) -> Vec<(f64, Candidate)> {
        let model = &self.modes.interpolation.window().model;
        let (low, high) = model.singular_bounds();
        let count = (4 * self.form.reach() as usize).clamp(24, 96);
        let spacing = PI / count as f64;
        // A slow method turns slowly, so the grid is finer near zero.
        let slow = (1..=6).rev().map(|halvings| spacing * 0.4_f64.powi(halvings));
        let angles: Vec<f64> =
            [0.0].into_iter().chain(slow).chain((1..=count).map(|index| (index as f64 * spacing).min(PI))).collect();
        let mut peaks: Vec<(f64, Plane)> = Vec::new();
        for &block in model.blocks() {
            let count = if block == Block::Range && low < high { SIGMAS } else { 0 };
            for index in 0..=count {
                let sigma = if index == 0 { low } else { high - (high - low) * (count - index) as f64 / count as f64 };
                let planes =
                    angles.iter().map(|&angle| Plane { block, sigma: sigma * f64::from(block == Block::Range), angle });
                let line: Vec<(f64, Plane)> = planes.map(|plane| (self.value(plane), plane)).collect();
                let is_peak = |&at: &usize| {
                    line[at.saturating_sub(1)..(at + 2).min(line.len())].iter().all(|near| near.0 <= line[at].0)
                };
                peaks.extend((0..line.len()).filter(is_peak).map(|at| line[at]));
            }
        }
        peaks.sort_by(|left, right| right.0.total_cmp(&left.0));
        let mut starts: Vec<Plane> = Vec::new();
        for plane in peaks.iter().take(PEAKS).map(|(_, plane)| *plane).chain(in_use) {
            let near = |other: &Plane| {
                other.block == plane.block
                    && (other.angle - plane.angle).abs() <= 0.5 * spacing.min(plane.angle)
                    && (other.sigma - plane.sigma).abs() <= 0.1 * (high - low)
            };
            if !starts.iter().any(near) {
                starts.push(plane);
            }
        }
        let climb = |plane: Plane| self.climb(plane, 0.5 * spacing.min(plane.angle.max(spacing / 500.0)));
        let mut local_maxima: Vec<(f64, Candidate)> = starts.into_iter().filter_map(climb).collect();
        local_maxima.sort_by(|left, right| right.0.total_cmp(&left.0));
        local_maxima
    }
}
