//! Restricting a window to the states that a prescribed start can reach. Each relation removes one coordinate.

use super::{Vector, Window};
use crate::error::Result;
use crate::exact::{Budget, Echelon, Rational, Row};
use crate::problem::Block;

impl Window {
    /// `forms` vanish on every window of a run. Only those among the coordinates of V are used: then V > 0 still bounds
    /// the state whose coordinate is removed.
    pub(super) fn restrict(&mut self, block: Block, forms: Vec<Row>, budget: &mut Budget) -> Result<()> {
        let mut forms: Vec<Row> = Echelon::of(forms, budget)?
            .rows()
            .filter(|form| form.len() <= self.memory.coordinates[block])
            .cloned()
            .collect();
        while let Some(form) = forms.pop() {
            let Some(index) = (0..self.states(block).len()).rfind(|&index| !form.get(index).is_zero()) else {
                continue;
            };
            let form = form.scaled(&(Rational::NEG_ONE / form.get(index)), budget)?;
            for row in self.rows_mut(block).into_iter().chain(&mut forms) {
                row.add(&row.get(index).clone(), &form, budget)?;
                *row = row
                    .padded(row.len())
                    .enumerate()
                    .filter(|(column, _)| *column != index)
                    .map(|(_, entry)| entry)
                    .collect();
            }
            self.coordinates[block].remove(index);
            self.memory.coordinates[block] -= 1;
        }
        Ok(())
    }

    /// Everything that is written in the coordinates of one block.
    fn rows_mut(&mut self, block: Block) -> Vec<&mut Row> {
        let Self {
            points,
            products,
            trajectory,
            calls,
            later_preimages,
            model: _,
            formulation: _,
            lifting: _,
            extras: _,
            spectrum: _,
            coordinates: _,
            memory: _,
        } = self;
        let mut vectors: Vec<&mut Vector> = trajectory.iter_mut().flatten().collect();
        vectors.extend(points.iter_mut().flat_map(|point| [&mut point.position, &mut point.excess]));
        vectors.extend(
            calls
                .iter_mut()
                .flatten()
                .flat_map(|call| call.excess.iter_mut().chain([&mut call.query, &mut call.answer, &mut call.position])),
        );
        vectors.extend(products.iter_mut().flat_map(|product| [&mut product.query, &mut product.excess]));
        let in_range = later_preimages.iter_mut().filter(|_| block == Block::Range);
        vectors.into_iter().map(|vector| &mut vector[block]).chain(in_range).collect()
    }
}
