//! Units for the axes and the unknowns of a program. Nothing that is proved depends on them.

use super::program::{Coefficient, Program};
use crate::search::shared::upper_triangle;

/// How often the axes and the unknowns are balanced in turn.
const BALANCINGS: usize = 40;

impl Program {
    /// Chooses powers of two as units. The logarithms of the weights are first fitted to zero, which undoes any scaling of the problem; a
    /// weight that is far from the rest counts for little in that. Then each axis and each unknown is given unit size.
    pub fn balance(&mut self, count: usize) {
        let (mut weights, mut places) = (Vec::new(), count);
        for Coefficient { axes, entries, .. } in &self.coefficients {
            for ((i, j), entry) in upper_triangle(axes.len()).zip(entries) {
                weights.extend(entry.iter().map(|&(free, weight)| ([free, places + i, places + j], weight.abs().ln())));
            }
            places += axes.len();
        }
        let mut logarithms = vec![0.0; places];
        // For the unknowns or for the axes, the sum of one term for each of their weights, and the sum of another.
        let sums = |logarithms: &[f64], of_axes: bool, terms: &dyn Fn(f64) -> [f64; 2]| {
            let mut sums = vec![[0.0; 2]; places];
            for (own, weight) in &weights {
                let [first, second] = terms(weight + own.iter().map(|&place| logarithms[place]).sum::<f64>());
                for &place in if of_axes { &own[1..] } else { &own[..1] } {
                    sums[place] = [sums[place][0] + first, sums[place][1] + second];
                }
            }
            sums
        };
        for (round, of_axes) in (0..BALANCINGS).flat_map(|round| [(round, true), (round, false)]) {
            let trust = |size: f64| if 2 * round < BALANCINGS { 1.0 } else { (1.0 + size * size / 9.0).recip() };
            for (place, [sum, total]) in
                sums(&logarithms, of_axes, &|size| [trust(size) * size, trust(size)]).into_iter().enumerate()
            {
                logarithms[place] -= if total > 0.0 { sum / total / (1.0 + f64::from(of_axes)) } else { 0.0 };
            }
        }
        let sizes = sums(&logarithms, false, &|size| [(2.0 * size).exp(), 1.0]);
        let units: Vec<f64> = logarithms
            .iter()
            .zip(&sizes)
            .map(|(own, [square, _])| own.exp() / if *square > 0.0 { square.sqrt() } else { 1.0 })
            .collect();
        let axes = self.coefficients.iter_mut().flat_map(|coefficient| &mut coefficient.axes);
        axes.zip(&units[count..]).for_each(|(axis, unit)| axis.1 = *unit);
        let binary = |unit: f64| unit.log2().round().exp2();
        self.free = (0..count).filter(|&free| sizes[free][1] > 0.0).map(|free| (free, binary(units[free]))).collect();
        for Coefficient { axes, entries, .. } in &mut self.coefficients {
            axes.iter_mut().for_each(|axis| axis.1 = binary(axis.1));
            for ((i, j), entry) in upper_triangle(axes.len()).zip(entries) {
                for (free, weight) in entry {
                    *free = self.free.partition_point(|own| own.0 < *free);
                    *weight *= self.free.get(*free).map_or(0.0, |own| own.1) * axes[i].1 * axes[j].1;
                }
            }
        }
    }
}
