//! Sparse linear equations among the unknowns, in exact triangular form.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

use pdlyap_kernel::exact::{Rational, rounded};

/// Weights that are not zero, by their unknowns.
pub type Sparse = BTreeMap<usize, Rational>;

/// The least share of an equation's greatest term that its pivot may have.
const STABLE: f64 = 0.09;
/// A sum that is this share of its terms is what rounding has left of zero.
pub const NOISE: f64 = 1e-13;

#[derive(Clone, Default)]
pub struct Equations {
    /// The size of each unknown.
    pub units: Vec<f64>,
    /// Each pivot, as a sum of the later pivots and the free unknowns.
    solved: Vec<(usize, Arc<Sparse>)>,
}

pub fn add(sum: &mut Sparse, unknown: usize, weight: Rational) {
    match sum.entry(unknown) {
        Entry::Vacant(entry) if !weight.is_zero() => _ = entry.insert(weight),
        Entry::Vacant(_) => {}
        Entry::Occupied(mut entry) => {
            *entry.get_mut() += weight;
            if entry.get().is_zero() {
                entry.remove();
            }
        }
    }
}

fn substitute(sum: &mut Sparse, pivot: usize, value: &Sparse) {
    if let Some(weight) = sum.remove(&pivot) {
        value.iter().for_each(|(&unknown, factor)| add(sum, unknown, &weight * factor));
    }
}

impl Equations {
    /// None yet, among unknowns of these sizes.
    pub fn among(units: Vec<f64>) -> Self {
        Self { units, solved: Vec::new() }
    }

    /// A sum, in terms of the free unknowns.
    pub fn reduced(&self, mut sum: Sparse) -> Sparse {
        self.solved.iter().for_each(|(pivot, value)| substitute(&mut sum, *pivot, value));
        sum
    }

    /// Makes each sum zero, and says whether any was not already.
    ///
    /// By Markowitz's rule, the shortest goes first, and its pivot is the unknown that the fewest others have. That keeps the
    /// equations sparse, and so their numbers short.
    pub fn impose(&mut self, equations: impl IntoIterator<Item = Sparse>) -> bool {
        let known = self.solved.len();
        let mut open: Vec<Sparse> = equations.into_iter().map(|equation| self.reduced(equation)).collect();
        let mut uses = vec![0_usize; self.units.len()];
        open.iter().flat_map(Sparse::keys).for_each(|&unknown| uses[unknown] += 1);
        while let Some(shortest) = (0..open.len()).min_by_key(|&place| open[place].len()) {
            let mut equation = open.swap_remove(shortest);
            equation.keys().for_each(|&unknown| uses[unknown] -= 1);
            let size = |(unknown, weight): (&usize, &Rational)| rounded(weight).abs() * self.units[*unknown];
            let greatest = equation.iter().map(size).fold(0.0, f64::max);
            let stable = equation.iter().rev().filter(|&term| size(term) >= STABLE * greatest);
            let Some((&pivot, weight)) = stable.min_by_key(|(unknown, _)| uses[**unknown]) else {
                continue;
            };
            let divisor = -weight;
            equation.remove(&pivot);
            equation.values_mut().for_each(|weight| *weight /= &divisor);
            for other in open.iter_mut().filter(|other| other.contains_key(&pivot)) {
                other.keys().for_each(|&unknown| uses[unknown] -= 1);
                substitute(other, pivot, &equation);
                other.keys().for_each(|&unknown| uses[unknown] += 1);
            }
            self.solved.push((pivot, equation.into()));
        }
        self.solved.len() > known
    }

    pub fn is_empty(&self) -> bool {
        self.solved.is_empty()
    }

    /// The unknowns that are no pivots.
    pub fn free(&self) -> Vec<usize> {
        let mut is_free = vec![true; self.units.len()];
        self.solved.iter().for_each(|(pivot, _)| is_free[*pivot] = false);
        (0..is_free.len()).filter(|&unknown| is_free[unknown]).collect()
    }

    /// Each pivot with its sum, in floating point and with every unknown in its unit.
    pub fn scaled(&self) -> impl DoubleEndedIterator<Item = (usize, Vec<(usize, f64)>)> {
        self.solved.iter().map(|(pivot, value)| {
            let scaled = |(&unknown, weight)| (unknown, rounded(weight) * (self.units[unknown] / self.units[*pivot]));
            (*pivot, value.iter().map(scaled).collect())
        })
    }

    /// Each unknown as a sum of the free ones, all in their units.
    pub fn in_free_unknowns(&self) -> Vec<Vec<(usize, f64)>> {
        let count = self.units.len();
        let mut in_free: Vec<Vec<(usize, f64)>> = (0..count).map(|unknown| vec![(unknown, 1.0)]).collect();
        let mut sums = Sums::new(count);
        for (pivot, value) in self.scaled().rev() {
            value.iter().for_each(|&(unknown, weight)| sums.add_all(weight, &in_free[unknown]));
            in_free[pivot] = sums.take();
        }
        in_free
    }

    /// The transpose of that: for each free unknown, all that move with it. A pivot has none.
    pub fn basis(&self) -> Vec<Vec<(usize, f64)>> {
        let mut basis = vec![Vec::new(); self.units.len()];
        for (unknown, sum) in self.in_free_unknowns().iter().enumerate() {
            sum.iter().for_each(|&(free, weight)| basis[free].push((unknown, weight)));
        }
        basis
    }

    /// Gives each pivot its value, from those of the free unknowns.
    pub fn complete(&self, values: &mut [Rational]) {
        for (pivot, value) in self.solved.iter().rev() {
            values[*pivot] =
                value.iter().fold(Rational::ZERO, |sum, (&unknown, weight)| sum + weight * &values[unknown]);
        }
    }
}

/// A sparse vector under construction, which knows where its terms have cancelled.
pub struct Sums {
    /// The sum of the terms of each entry, and that of their sizes.
    entries: Vec<[f64; 2]>,
    touched: Vec<usize>,
}

impl Sums {
    pub fn new(length: usize) -> Self {
        Self { entries: vec![[0.0; 2]; length], touched: Vec::new() }
    }

    pub fn add(&mut self, index: usize, term: f64) {
        let [sum, size] = &mut self.entries[index];
        if *size == 0.0 && term != 0.0 {
            self.touched.push(index);
        }
        *sum += term;
        *size += term.abs();
    }

    pub fn add_all(&mut self, weight: f64, vector: &[(usize, f64)]) {
        vector.iter().for_each(|&(index, entry)| self.add(index, weight * entry));
    }

    /// The entries that are not zero, in order. It is left empty.
    pub fn take(&mut self) -> Vec<(usize, f64)> {
        self.touched.sort_unstable();
        let entries = self.touched.drain(..).map(|index| (index, std::mem::take(&mut self.entries[index])));
        let is_noise = |[sum, size]: &[f64; 2]| size.is_finite() && sum.abs() <= NOISE * size;
        entries.filter(|(_, entry)| !is_noise(entry)).map(|(index, [sum, _])| (index, sum)).collect()
    }
}
