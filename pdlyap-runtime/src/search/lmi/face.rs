//! Facial reduction: the one loop that finds the face of the cones on which an LMI has a margin.
//!
//! At a margin of zero, a proof cannot be rounded. But then some cones vanish along some vectors in every solution, and without those
//! there is a margin. Each round makes the first of these passes that finds any:
//!
//! 1. a linear program, for the diagonal entries that are zero whenever none is negative;
//! 2. the dual solution, for the numbers that are zero;
//! 3. the same, for the kernels of the matrices.
//!
//! The check trusts none of this.

use pdlyap_kernel::exact::PolyRow;
use pdlyap_solver::sdp::Sdp;

use super::exposed::Exposure;
use super::{Attempt, Face, Lmi, LmiSolution, Program};
use crate::search::shared::failure::Failure;
use crate::search::shared::progress::{Monitor, Stop};

/// A margin that is this far below zero shows that there is no solution.
const INFEASIBLE: f64 = 1e-5;
/// The most times that the solver is asked.
const ROUNDS: usize = 24;
const TOLERANCE: f64 = 1e-11;

impl Lmi<'_> {
    /// Reduces until `accept` takes a solution with a positive margin, or no smaller face can hold a proof.
    pub fn search<T>(
        &mut self,
        stop: &Stop,
        mut accept: impl FnMut(Attempt<'_>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        // Sums of squares always have entries that their degrees force to zero. Elsewhere most LMIs need no such pass.
        let mut may_have_zeros = self.flat.is_some();
        for _ in 0..ROUNDS {
            let program = if may_have_zeros { self.reduce_by_signs(stop)? } else { self.program()? };
            let solution = program.solve(TOLERANCE, stop)?;
            let margin = solution.margin;
            let attempt = Attempt { lmi: self, program: &program, solution: &solution };
            if margin > 0.0 {
                match accept(attempt) {
                    Err(failure) if !solution.is_clear() => log::debug!("{failure}"),
                    outcome => return outcome,
                }
            } else if margin < -INFEASIBLE {
                return Err(Failure::Infeasible);
            }
            let face = Exposure::new(attempt).face()?;
            if face.is_empty() {
                break;
            }
            self.reduce_strictly(&face)?;
            may_have_zeros = self.conditions[0].spans.is_some();
        }
        Err(Failure::NoMargin)
    }

    /// The first pass, until it finds no more. It returns the program that is left.
    pub fn reduce_by_signs(&mut self, stop: &Stop) -> Result<Program, Failure> {
        loop {
            let program = self.program()?;
            if stop.is_stopped() {
                return Err(Failure::Stopped);
            }
            if self.is_sparse() {
                return Ok(program);
            }
            match program.zero_diagonals(stop).filter(|face| !face.is_empty()) {
                Some(face) => {
                    log::debug!("{} diagonal entries are zero", face.values().map(Vec::len).sum::<usize>());
                    self.reduce_strictly(&face)?;
                }
                None => return Ok(program),
            }
        }
    }

    /// Reduces to a face, unless a cone then vanishes where it must be strict.
    fn reduce_strictly(&mut self, face: &Face) -> Result<(), Failure> {
        self.reduce_to(face)?;
        for cone in face.keys().map(|name| &self.cones[name]) {
            for row in &cone.strict_on {
                cone.may_have_square_of(row)?.then_some(()).ok_or(Failure::Infeasible)?;
            }
        }
        Ok(())
    }
}

impl Program {
    /// Finds the greatest margin, and logs it.
    pub fn solve(&self, tolerance: f64, stop: &Stop) -> Result<LmiSolution, Failure> {
        let solution = self.greatest_margin(tolerance, stop).ok_or_else(|| Failure::unsolved(stop))?;
        log::debug!(
            "{} unknowns and {} rows have the margin {:.1e}",
            self.variables.len(),
            self.rows(),
            solution.margin
        );
        Ok(solution)
    }

    /// The diagonal entries that are zero whenever none is negative. A linear program raises each other one to 1.
    fn zero_diagonals(&self, stop: &Stop) -> Option<Face> {
        let diagonals: Vec<usize> = self.coefficients.iter().flat_map(|coefficient| coefficient.diagonal()).collect();
        let count = diagonals.len();
        let on_diagonals = |column: &Vec<(usize, f64)>| -> Vec<(usize, f64)> {
            column.iter().filter_map(|&(row, entry)| Some((1 + diagonals.binary_search(&row).ok()?, entry))).collect()
        };
        let mut columns: Vec<_> = self.columns.iter().map(on_diagonals).filter(|column| !column.is_empty()).collect();
        // Each entry has a variable between 0 and 1 that it must exceed. The last variable is their sum.
        columns.extend((1..=count).map(|row| vec![(0, 1.0), (row, -1.0), (count + row, 1.0), (2 * count + row, -1.0)]));
        columns.push(vec![(0, -1.0)]);
        let offsets = (0..=3 * count).map(|row| f64::from(row > 2 * count)).collect();
        let program = Sdp { equations: 1, scalars: 3 * count, columns, offsets, ..Sdp::default() };
        let variables = program.solve_until(1e-9, stop.test())?.variables;

        let axes = self
            .coefficients
            .iter()
            .flat_map(|coefficient| coefficient.axes.iter().map(|(axis, _)| (coefficient.name, *axis)));
        let mut face = Face::new();
        for ((name, axis), _) in
            axes.zip(&variables[variables.len() - 1 - count..]).filter(|(_, reached)| **reached < 1e-3)
        {
            face.entry(name).or_default().push(PolyRow::unit(axis));
        }
        Some(face)
    }
}
