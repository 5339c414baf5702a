//! Lyapunov functions, and the places in a window at which a condition takes one.
//!
//! V = Σ Pᵢⱼ⟨aᵢ, aⱼ⟩ + Σ pᵢEᵢ, over some vectors a and the Bregman distances E of some points. Those are its *arguments*.

use super::DenseForm;
use crate::error::{Result, require};
use crate::exact::{Budget, Linear, Matrix, Poly, Rational, Row, is_symmetric};
use crate::problem::{Block, Blocks};
use crate::window::{Extent, FreeWindow, Link, Window};

/// P and p. Any entry that is left out is zero.
#[derive(Clone, Debug, Default)]
pub struct Lyapunov {
    pub quadratic: Blocks<Vec<Row>>,
    pub values: Vec<Rational>,
}

/// A multiple of a Lyapunov function, at some arguments in a window.
#[derive(Clone, Debug)]
pub struct Occurrence {
    /// Which function it is. Only a link of a chain has a second.
    pub function: usize,
    pub factor: Poly,
    /// How many maps of the window come before its arguments.
    pub delay: usize,
    /// In the window's coordinates.
    pub vectors: Blocks<Vec<Row>>,
    /// `None` has the Bregman distance zero.
    pub points: Vec<Option<usize>>,
    /// What its variables are there, if it has any and they move.
    pub shift: Vec<Poly>,
}

impl Lyapunov {
    /// Whether P is symmetric, and it has exactly one entry for each argument that a window remembers.
    pub(super) fn require_size(&self, window: &Window, name: &str) -> Result<()> {
        let Extent { coordinates, points, .. } = &window.memory;
        require(self.values.len() == *points, || format!("{name} must have {points} function-value weights"))?;
        Block::ALL.into_iter().try_for_each(|block| {
            let size = coordinates[block];
            require(is_symmetric(&self.quadratic[block], size), || {
                format!("in {name}, P on {} is not a symmetric {size}×{size} matrix", window.model.block_name(block))
            })
        })
    }
}

impl Linear for Lyapunov {
    fn add(&mut self, factor: &Rational, other: &Self, budget: &mut Budget) -> Result<()> {
        for block in Block::ALL {
            self.quadratic[block].add(factor, &other.quadratic[block], budget)?;
        }
        self.values.add(factor, &other.values, budget)
    }
}

impl Occurrence {
    /// V at what a window remembers: its first ℓ − 1 steps, or what a link inherits.
    pub fn now(window: &Window, factor: Rational) -> Self {
        let vectors = Blocks::from_fn(|block| (0..window.memory.coordinates[block]).map(Row::unit).collect());
        let points = (0..window.memory.points).map(Some).collect();
        Self { function: 0, factor: factor.into(), delay: 0, vectors, points, shift: Vec::new() }
    }

    /// −V, one step later.
    pub fn next(window: &Window) -> Self {
        let vectors = Blocks::from_fn(|block| window.shifted(block).into_iter().cloned().collect());
        let points = (0..window.memory.points).map(|point| window.shifted_point(point)).collect();
        Self { function: 0, factor: Poly::minus_one(), delay: 1, vectors, points, shift: Vec::new() }
    }

    /// Minus the V of the next link, at what this one hands on.
    pub fn handed_on(link: &Link) -> Self {
        let points = link.handed_points.iter().copied().map(Some).collect();
        Self {
            function: 1,
            factor: Poly::minus_one(),
            delay: 1,
            vectors: link.handed.clone(),
            points,
            shift: Vec::new(),
        }
    }

    /// V at `count` consecutive signals of a free window. Only the query of a pair has a point, and any least value is the last.
    pub fn at_signals(window: &FreeWindow, delay: usize, count: usize, factor: Poly, shift: Vec<Poly>) -> Self {
        let signals = window.starts[delay]..window.starts[delay] + count;
        let vectors =
            Blocks::from_fn(|block| signals.clone().map(|signal| window.signals[signal][block].clone()).collect());
        let least = window.interpolation.window().least().map(Some);
        let points = signals.map(|signal| window.point(signal)).chain(least).collect();
        Self { function: 0, factor, delay, vectors, points, shift }
    }

    /// V at these arguments, without the factor and the shift.
    pub fn of(&self, lyapunov: &Lyapunov, extent: &Extent, budget: &mut Budget) -> Result<DenseForm> {
        let mut form = DenseForm::zero(extent);
        for block in Block::ALL.into_iter().filter(|&block| !lyapunov.quadratic[block].is_empty()) {
            let rows = &lyapunov.quadratic[block];
            let vectors = &self.vectors[block];
            require(rows.len() <= vectors.len() && rows.iter().all(|row| row.len() <= vectors.len()), || {
                format!("V may have only {} vectors", vectors.len())
            })?;
            let lefts = Matrix::from_rows(&vectors[..rows.len()], extent.coordinates[block])?;
            let rights = Matrix::from_rows(vectors, extent.coordinates[block])?;
            form.quadratic[block] = Matrix::from_rows(rows, vectors.len())?.between(&lefts, &rights, budget)?;
        }
        require(lyapunov.values.iter().skip(self.points.len()).all(Rational::is_zero), || {
            format!("V may have only {} points", self.points.len())
        })?;
        for (point, weight) in self.points.iter().zip(&lyapunov.values) {
            if let Some(point) = point {
                form.values[*point] += weight;
            }
        }
        Ok(form)
    }
}
