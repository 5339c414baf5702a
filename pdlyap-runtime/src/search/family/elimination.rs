//! Sparse linear equations among the unknowns, solved exactly as they come.

use std::collections::BTreeMap;

use pdlyap_kernel::exact::{Rational, rounded};

/// Weights that are not zero, by their unknowns.
pub type Sparse = BTreeMap<usize, Rational>;

/// The least share of an equation's greatest weight that a pivot may have.
const STABLE: f64 = 0.01;

/// Each unknown that is not free, in terms of those that are.
#[derive(Clone, Default)]
pub struct Elimination(BTreeMap<usize, Sparse>);

pub fn add(sum: &mut Sparse, unknown: usize, weight: Rational) {
    let total = sum.remove(&unknown).unwrap_or_default() + weight;
    sum.extend((!total.is_zero()).then_some((unknown, total)));
}

impl Elimination {
    /// One unknown, in terms of the free ones. `None` if it is free.
    pub fn get(&self, unknown: usize) -> Option<&Sparse> {
        self.0.get(&unknown)
    }

    /// A sum, in terms of the free unknowns.
    pub fn reduced(&self, sum: Sparse) -> Sparse {
        let mut reduced = Sparse::new();
        for (unknown, weight) in sum {
            match self.get(unknown) {
                Some(value) => value.iter().for_each(|(&free, own)| add(&mut reduced, free, &weight * own)),
                None => add(&mut reduced, unknown, weight),
            }
        }
        reduced
    }

    /// Makes each sum zero. The short ones go first, as they fill in least.
    pub fn impose(&mut self, equations: impl IntoIterator<Item = Sparse>) {
        let mut equations: Vec<Sparse> = equations.into_iter().collect();
        equations.sort_by_key(Sparse::len);
        for equation in equations {
            let mut equation = self.reduced(equation);
            let greatest = equation.values().map(|weight| rounded(weight).abs()).fold(0.0, f64::max);
            let stable = equation.iter().rfind(|(_, weight)| rounded(weight).abs() >= STABLE * greatest);
            let Some((pivot, weight)) = stable.map(|(&pivot, weight)| (pivot, -weight)) else { continue };
            equation.remove(&pivot);
            equation.values_mut().for_each(|own| *own /= &weight);
            for value in self.0.values_mut() {
                let Some(weight) = value.remove(&pivot) else { continue };
                equation.iter().for_each(|(&free, own)| add(value, free, &weight * own));
            }
            self.0.insert(pivot, equation);
        }
    }

    /// Gives each unknown that is not free its value.
    pub fn complete(&self, values: &mut [Rational]) {
        for (&unknown, sum) in &self.0 {
            values[unknown] = sum.iter().fold(Rational::ZERO, |total, (&free, weight)| total + weight * &values[free]);
        }
    }
}
