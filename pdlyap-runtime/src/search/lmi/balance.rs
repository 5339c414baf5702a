//! Balancing a program whose rows are coefficients of polynomials.

use super::Program;
use super::units::as_unit;
use crate::search::shared::upper_triangle;

/// How often the axes and the variables are balanced in turn.
const ROUNDS: usize = 40;

/// The logarithm of an entry's size, with the places of its variable and of its two axes among the scales.
struct Entry {
    logarithm: f64,
    places: [usize; 3],
}

impl Entry {
    fn scaled(&self, scales: &[f64]) -> f64 {
        self.logarithm + self.places.iter().map(|&place| scales[place]).sum::<f64>()
    }
}

impl Program {
    /// Scales each axis and each variable. The logarithms of the entries are fitted to zero, and one that is far
    /// from the rest counts for little in that. Then each variable is given unit size.
    pub(super) fn balance(&mut self) {
        let mut count = self.variables.len();
        let mut axes_of_row = Vec::new();
        for coefficient in &self.coefficients {
            axes_of_row.extend(upper_triangle(coefficient.axes.len()).map(|(i, j)| [count + i, count + j]));
            count += coefficient.axes.len();
        }
        let mut entries = Vec::new();
        for (variable, column) in self.columns.iter().enumerate() {
            for &(row, entry) in column {
                let [i, j] = axes_of_row[row];
                entries.push(Entry { logarithm: entry.abs().ln(), places: [variable, i, j] });
            }
        }

        let mut scales = vec![0.0; count];
        for _ in 0..ROUNDS {
            // An entry has two axes, and so each takes half of the correction.
            for (which, share) in [(1..3, 0.5), (0..1, 1.0)] {
                let mut sums = vec![[0.0; 2]; count];
                for entry in &entries {
                    let size = entry.scaled(&scales);
                    let trust = (1.0 + size * size / 9.0).recip();
                    for &place in &entry.places[which.clone()] {
                        sums[place][0] += trust * size;
                        sums[place][1] += trust;
                    }
                }
                for (scale, [sum, total]) in scales.iter_mut().zip(sums).filter(|(_, [_, total])| *total > 0.0) {
                    *scale -= share * sum / total;
                }
            }
        }
        let mut squares = vec![0.0; self.variables.len()];
        entries.iter().for_each(|entry| squares[entry.places[0]] += (2.0 * entry.scaled(&scales)).exp());
        let norm = |place: usize| squares.get(place).map_or(1.0, |square: &f64| square.sqrt());
        let factors: Vec<f64> = (0..count).map(|place| as_unit(scales[place].exp() / norm(place))).collect();

        let axes = self.coefficients.iter_mut().flat_map(|coefficient| &mut coefficient.axes);
        self.variables.iter_mut().chain(axes).zip(&factors).for_each(|((_, unit), factor)| *unit *= factor);
        for (entry, (_, value)) in entries.iter().zip(self.columns.iter_mut().flatten()) {
            *value *= entry.places.iter().map(|&place| factors[place]).product::<f64>();
        }
    }
}
