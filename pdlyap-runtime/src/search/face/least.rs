//! On a face that has a margin, the V that gives the least O(1/k) constants.
//!
//! It minimises κ with V − V⁺ ≥ some measures, V ≥ 0, and V ≤ κ‖state‖². The last condition has the rows of positivity once
//! more, and multipliers of its own.

use std::ops::Range;

use pdlyap_kernel::exact::{Rational, rational};
use pdlyap_kernel::problem::Block;
use pdlyap_kernel::theorem::Increment;
use pdlyap_kernel::window::Vector;
use pdlyap_solver::cones::triangle;
use pdlyap_solver::conic::Program;

use super::Attempt;
use super::program::{Cone, Solved};
use super::unknowns::{Condition, Place, Share, Term, Unknown};
use crate::search::shared::progress::Stop;

/// The share of the solution with the greatest margin that is mixed in, so that the exact check has some.
const MIXTURE: f64 = 0.02;

fn squares<'a>(squares: impl Iterator<Item = (Rational, &'a Vector)>) -> Vec<Term> {
    let parts = squares.flat_map(|(weight, vector)| Block::ALL.map(|block| (weight.clone(), block, &vector[block])));
    parts.map(|(weight, block, row)| Term { block, weight, left: row.clone(), right: row.clone() }).collect()
}

fn span(cone: &Cone) -> Range<usize> {
    cone.start..cone.start + triangle(cone.axes.len())
}

impl Attempt<'_> {
    /// The least κ for a weighted sum of measures, and a solution that comes near it.
    pub fn least(&self, measures: &[(f64, &Increment)], stop: &Stop) -> Option<(f64, Solved)> {
        let (rows, window) = (self.rows, self.unknowns.interpolation.window());
        let column = |shares: [Share; 2]| rows.column(&Unknown { place: Place::Value(0), shares });
        let mut taken = Share::default();
        for (weight, measure) in measures {
            let weight = rational(*weight).ok()?;
            taken.terms.extend(squares(measure.squares.iter().map(|(own, vector)| (own * &weight, vector))));
            taken.values.extend(measure.points.iter().map(|&point| (point, weight.clone())));
        }
        let states = Share {
            terms: squares(window.trajectory[0].iter().map(|state| (Rational::ONE, state))),
            values: Vec::new(),
        };
        let ((taken, unit), (states, states_unit)) =
            (column([taken, Share::default()]), column([Share::default(), states]));

        // Each row of the program is a row of the margin problem, and says whether it is of the ceiling.
        let is_positivity = |row: &usize| {
            rows.pairs
                .get(*row)
                .map_or(*row >= rows.values[1], |place| place.condition() == Some(Condition::Positivity))
        };
        let own: Vec<&Cone> = rows.forms.iter().flat_map(|forms| &forms.0).chain(&rows.multipliers).collect();
        let again: Vec<&Cone> = rows.forms[1].0.iter().chain([&rows.multipliers[1]]).collect();
        let scalars = (0..rows.scalars)
            .map(|row| (row, false))
            .chain((0..rows.scalars).filter(is_positivity).map(|row| (row, true)));
        let mut layout: Vec<(usize, bool)> = scalars.filter(|(row, _)| !rows.idle.contains(row)).collect();
        let scalars = layout.len();
        layout.extend(
            own.iter()
                .copied()
                .flat_map(span)
                .map(|row| (row, false))
                .chain(again.iter().copied().flat_map(span).map(|row| (row, true))),
        );
        let sparse = |entry: &dyn Fn(usize, bool) -> f64| -> Vec<(usize, f64)> {
            layout
                .iter()
                .map(|&(row, is_ceiling)| entry(row, is_ceiling))
                .enumerate()
                .filter(|(_, entry)| entry.abs() > 1e-15)
                .collect()
        };
        let place = |unknown: usize| self.unknowns.list[unknown].place;
        let combined = |vector: &Vec<(usize, f64)>| {
            sparse(&|row, is_ceiling| {
                let terms = vector.iter().filter(|(unknown, _)| !is_ceiling || place(*unknown).is_in_v());
                terms.map(|&(unknown, weight)| weight * self.columns[unknown][row]).sum::<f64>()
                    * if is_ceiling { -1.0 } else { 1.0 }
            })
        };
        let multipliers =
            (0..self.columns.len()).filter(|&unknown| place(unknown).condition() == Some(Condition::Positivity));
        let multipliers =
            multipliers.map(|unknown| sparse(&|row, is_ceiling| f64::from(is_ceiling) * self.columns[unknown][row]));
        // The last variable is −κ.
        let last = sparse(&|row, is_ceiling| -f64::from(is_ceiling) * states[row] / states_unit);
        let program = Program {
            scalars,
            matrices: own.iter().chain(&again).map(|cone| cone.axes.len()).collect(),
            columns: self.equations.basis.iter().map(combined).chain(multipliers).chain([last]).collect(),
            offsets: layout.iter().map(|&(row, is_ceiling)| -f64::from(!is_ceiling) * taken[row] / unit).collect(),
            ..Program::default()
        };
        let free = program.solve_until(1e-8, stop.test())?.variables;

        let mut variables = vec![0.0; self.columns.len()];
        for (vector, value) in self.equations.basis.iter().zip(&free) {
            vector.iter().for_each(|&(unknown, weight)| variables[unknown] += weight * value * unit);
        }
        let mut solved = self.solved.clone();
        let found: Vec<f64> = (0..solved.rows.len())
            .map(|row| self.columns.iter().zip(&variables).map(|(column, value)| column[row] * value).sum())
            .collect();
        let trace = |values: &[f64]| values.iter().zip(&rows.margins).map(|(value, share)| value * share).sum::<f64>();
        let mixture = MIXTURE * trace(&found) / trace(&solved.rows);
        solved.rows.iter_mut().zip(found).for_each(|(row, found)| *row = found + mixture * *row);
        solved
            .values
            .iter_mut()
            .zip(variables.iter().zip(self.scales))
            .for_each(|(value, (found, scale))| *value = found * scale + mixture * *value);
        Some((-free.last()? * unit / states_unit, solved)).filter(|(least, _)| *least > 0.0)
    }
}
