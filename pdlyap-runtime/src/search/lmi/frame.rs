//! The LMI of a long loop as a chain of small ones, in time linear in its length.
//!
//! A loop seldom needs a multiplier between calls that are far apart, but for the calls that V remembers. Each later query
//! is a sum of all earlier excesses, so the slack is still dense. It is sparse in a [`Frame`] whose coordinates are the queries
//! themselves, and the solver then splits it along its sparsity.

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, PolyRow, Row};
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::window::{Interpolation, Multiplier, Window};

use crate::search::shared::joins_neighbours;
use crate::search::shared::scaling::Units;

/// How far apart two products may be that a chain weighs together.
const BAND: usize = 3;

/// Other coordinates for a window. Those on which V depends stay as they are.
#[derive(Clone)]
pub struct Frame {
    /// Each new coordinate, as a form in the old ones that ends in the old coordinate of its place.
    axes: Blocks<Vec<Row>>,
}

impl Frame {
    /// Past the coordinates of V, each is replaced by the first query, or else the part of the next state, that ends in it.
    pub fn of_queries(window: &Window) -> Self {
        let queries = || window.calls.iter().flatten().map(|call| &call.query).chain(&window.trajectory[1]);
        let axes = Blocks::from_fn(|block| {
            let axis = |index: usize| {
                let later = queries().map(|query| &query[block]).filter(|_| index >= window.memory.coordinates[block]);
                later.into_iter().find(|query| query.len() == index + 1).cloned().unwrap_or_else(|| Row::unit(index))
            };
            (0..window.coordinates[block].len()).map(axis).collect::<Vec<Row>>()
        });
        Self { axes }
    }

    /// Whether a chain has a multiplier.
    pub fn keeps(interpolation: &Interpolation, multiplier: Multiplier) -> bool {
        let window = interpolation.window();
        match multiplier {
            Multiplier::Pair(index) => joins_neighbours(window, &interpolation.inequalities(&window.extent())[index]),
            Multiplier::Symmetric(i, j) | Multiplier::Skew(i, j) => j - i <= BAND || i < window.memory.products,
        }
    }

    /// A row over the window's coordinates, as one over these.
    pub fn row(&self, block: Block, row: &Row) -> Result<Row> {
        let budget = &mut Budget::default();
        // Taking off the axes from the last to the first touches only those that the result has.
        let mut rest = row.clone();
        let mut form = Vec::new();
        while !rest.is_zero() {
            let index = rest.len() - 1;
            let axis = &self.axes[block][rest.len() - 1];
            form.push((index, rest.last() / axis.last()));
            rest.add(&-&form[form.len() - 1].1, axis, budget)?;
        }
        Ok(Row::sparse(form))
    }

    /// The same for a vector of coordinates.
    pub fn vector(&self, block: Block, vector: &PolyRow) -> Result<PolyRow> {
        let budget = &mut Budget::default();
        self.axes[block].iter().map(|axis| PolyRow::from(axis).dot(vector, budget)).collect::<Result<_>>().map(PolyRow)
    }

    /// The sizes of these coordinates. A query is given the size of its last term, or of a state if that is more.
    pub fn units(&self, window: &Window, units: &Units) -> Units {
        Units(Blocks::from_fn(|block| {
            let size = |axis: &Row| {
                let scaled = units.row(block, axis);
                scaled[..window.states(block).len().min(scaled.len())]
                    .iter()
                    .chain(scaled.last())
                    .fold(0.0, |size, entry| entry.abs().max(size))
            };
            self.axes[block].iter().map(size).collect()
        }))
    }
}
