//! The proofs that satisfy some linear equations, with the one among them that has the largest margin.
//!
//! To drop an inequality, and to give a number a short value, are both to add an equation.

use std::cell::Cell;

use pdlyap_kernel::exact::Rational;

use crate::search::lmi::{Columns, Equations, Lmi, LmiSolution, Name, Program, Sparse};
use crate::search::shared::progress::Stop;

/// An LMI, and the work that may still be spent on it.
pub struct Budgeted<'a> {
    pub lmi: &'a Lmi<'a>,
    pub columns: Columns,
    /// The cones that must not become zero.
    pub needed: Vec<Name>,
    /// In cubes of the size of each linear system, so that the result does not depend on the machine.
    pub work: Cell<f64>,
}

pub struct Section {
    pub equations: Equations,
    pub program: Program,
    pub solution: LmiSolution,
    /// Every unknown, in its unit.
    pub values: Vec<f64>,
}

impl Budgeted<'_> {
    /// `None` unless the margin is above `floor`, and the work allows it.
    pub fn solve(&self, equations: Equations, floor: f64) -> Option<Section> {
        let program = Program::new(&self.columns, &equations);
        let matrices = self.columns.coefficients.iter().map(|coefficient| coefficient.axes.len().pow(2) / 2);
        self.work.set(self.work.get() - ((program.variables.len() + matrices.sum::<usize>()) as f64).powi(3));
        if self.is_spent()
            || program.variables.is_empty()
            || self.needed.iter().any(|name| program.coefficient(*name).is_none())
        {
            return None;
        }
        let tolerance = (1e-3 * floor).clamp(1e-10, 1e-6);
        let solution =
            program.greatest_margin(tolerance, &Stop::default()).filter(|solution| solution.margin > floor)?;
        let values = program.unknowns_at(&equations, &solution.values);
        Some(Section { equations, program, solution, values })
    }

    pub fn is_spent(&self) -> bool {
        self.work.get() < 0.0
    }
}

impl Section {
    /// An unknown, in the units of the proof.
    pub fn value(&self, unknown: usize) -> f64 {
        self.values[unknown] * self.equations.units[unknown]
    }
}

/// Whether some equations leave the ratio of an unknown to another open.
pub fn is_open(equations: &Equations, unknown: usize, anchor: usize) -> bool {
    let [first_row, other] =
        [unknown, anchor].map(|unknown| equations.reduced(Sparse::from([(unknown, Rational::ONE)])));
    let mut ratios = first_row.values().zip(other.values()).map(|(first_row, other)| first_row / other);
    let first = ratios.next();
    let is_proportional = first_row.keys().eq(other.keys()) && ratios.all(|ratio| Some(ratio) == first);
    !first_row.is_empty() && !is_proportional
}
