//! The face of an LMI whose matrices are constant.
//!
//! A linear program finds the diagonal entries that are zero in every solution. When it finds none and the margin is still zero, the dual
//! solution W shows more. If some proof has the square of a linear form f, then fᵀWf is no more than the solver's tolerance. So a matrix keeps
//! just the span of the forms that pass this test. They are taken from a list of natural ones, so that they are exact whatever the
//! parameters. Only where those are too few are small fractions guessed.

use nalgebra::{DMatrix, DVector};
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Echelon, PolyRow, Row, rounded};
use pdlyap_solver::cones::{triangle, unpack};
use pdlyap_solver::conic;

use super::lmi::{Kernels, Lmi, vanishing_on};
use super::program::{Coefficient, Program, Solved};
use crate::search::face::ZERO;
use crate::search::face::kernels::Exposed;
use crate::search::shared::progress::{Monitor, Stop};

/// The most times that a face is narrowed.
const ROUNDS: usize = 24;
/// A dual value above this share of the greatest is no residual.
const EXPOSED: f64 = 1e-5;
/// How many times the residual of a dual matrix its value on a form may be, for the form to fit it well.
const FIT: f64 = 10.0;

impl Program {
    /// The diagonal entries that are zero whenever none is negative. The linear program makes each other one at least 1.
    fn zero_diagonals(&self, stop: &Stop) -> Option<Kernels> {
        let diagonals: Vec<&Vec<(usize, f64)>> = self.entries().filter(|entry| entry.1).map(|entry| entry.2).collect();
        let (count, mut columns) = (diagonals.len(), vec![Vec::new(); self.free.len()]);
        for (row, entry) in (1..).zip(&diagonals) {
            entry.iter().for_each(|&(free, weight)| columns[free].push((row, weight)));
        }
        columns.retain(|column| !column.is_empty());
        columns.extend((1..=count).map(|row| vec![(0, 1.0), (row, -1.0), (count + row, 1.0), (2 * count + row, -1.0)]));
        columns.push(vec![(0, -1.0)]);
        let offsets = (0..=3 * count).map(|row| f64::from(row > 2 * count)).collect();
        let program = conic::Program { zeros: 1, scalars: 3 * count, columns, offsets, ..conic::Program::default() };
        let variables = program.solve_until(1e-9, stop.test())?.variables;
        let axes = self.coefficients.iter().flat_map(|own| own.axes.iter().map(|axis| (own.name, axis.0)));
        let mut kernels = Kernels::new();
        for ((name, axis), _) in
            axes.zip(&variables[variables.len() - 1 - count..]).filter(|(_, reached)| **reached < 1e-3)
        {
            kernels.entry(name).or_default().push(PolyRow::unit(axis));
        }
        Some(kernels)
    }

    /// The vectors on which each matrix must vanish. One that its forms fit badly waits, if another has been narrowed: that makes the next
    /// solution more accurate.
    fn exposed(&self, lmi: &Lmi<'_>, solved: &Solved) -> Result<Kernels> {
        let (mut kernels, mut duals) = ([Kernels::new(), Kernels::new()], &solved.duals[..]);
        let greatest = solved.duals.iter().copied().fold(0.0, f64::max);
        for coefficient in &self.coefficients {
            if let Some((vectors, fits)) =
                coefficient.kernel(lmi, &(unpack(coefficient.axes.len(), duals) / greatest))?
            {
                kernels[usize::from(fits)].insert(coefficient.name, vectors);
            }
            duals = &duals[triangle(coefficient.axes.len())..];
        }
        let [doubtful, sure] = kernels;
        Ok(if sure.is_empty() { doubtful } else { sure })
    }
}

impl Coefficient {
    /// Its whole kernel, if the dual matrix makes that larger, and whether the forms that are kept fit well.
    fn kernel(&self, lmi: &Lmi<'_>, dual: &DMatrix<f64>) -> Result<Option<(Vec<PolyRow>, bool)>> {
        let (Self { name, axes, .. }, slot, budget) = (self, &lmi.slots[&self.name], &mut Budget::default());
        let Some(mut eigen) = dual.clone().try_symmetric_eigen(f64::EPSILON, 10_000) else { return Ok(None) };
        let residuals: Vec<f64> = eigen.eigenvalues.iter().copied().filter(|&value| value < EXPOSED).collect();
        if residuals.len() == axes.len() {
            return Ok(None);
        }
        let sized = |penalty: f64| {
            move |form: Row| {
                let scaled =
                    DVector::from_iterator(axes.len(), axes.iter().map(|&(axis, unit)| rounded(form.get(axis)) * unit));
                let size = scaled.dot(&(dual * &scaled)) / scaled.norm_squared();
                (size < EXPOSED).then_some((penalty * size, size, form))
            }
        };
        eigen.eigenvalues.apply(|value| *value = f64::from(*value >= EXPOSED));
        let guessed = Exposed::new(eigen.recompose(), axes.clone()).guess()?.iter().map(PolyRow::from).collect();
        let guessed =
            vanishing_on(&[slot.kernel.clone(), guessed].concat(), slot.size)?.into_iter().filter_map(sized(FIT));
        let mut forms: Vec<(f64, f64, Row)> =
            lmi.natural_forms(name)?.into_iter().filter_map(sized(1.0)).chain(guessed).collect();
        forms.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut kept, mut worst) = (Echelon::default(), 0.0_f64);
        for (_, size, form) in forms {
            let mut is_level = |all: bool, vector: &PolyRow| Ok(all && vector.dot(&(&form).into(), budget)?.is_zero());
            if kept.rows().len() < residuals.len()
                && slot.kernel.iter().try_fold(true, &mut is_level)?
                && kept.insert(form, budget)?
            {
                worst = worst.max(size);
            }
        }
        let fits = kept.rows().len() == residuals.len()
            && worst <= FIT * residuals.iter().copied().fold(ZERO / 100.0, f64::max);
        Ok(Some((kept.null_space(slot.size, budget)?.iter().map(PolyRow::from).collect(), fits)))
    }
}

impl Lmi<'_> {
    /// Narrows constant matrices until they have a margin, while `may_hold` says that a proof may remain. It returns what it has added
    /// to their kernels, with the last program and its solution.
    pub fn find_face(
        &mut self,
        may_hold: impl Fn(&Self) -> bool,
        stop: &Stop,
    ) -> Result<Option<(Kernels, Program, Solved)>> {
        let mut added = Kernels::new();
        for _ in (0..ROUNDS).take_while(|_| !stop.is_stopped()) {
            let program = Program::new(self)?;
            let mut kernels = program.zero_diagonals(stop).unwrap_or_default();
            if kernels.is_empty() {
                let Some(solved) = program.solve(1e-11, stop).filter(|solved| solved.margin > -EXPOSED) else { break };
                if solved.margin > ZERO {
                    return Ok(Some((added, program, solved)));
                }
                kernels = program.exposed(self, &solved)?;
            }
            kernels.iter().try_for_each(|(name, vectors)| self.narrow(*name, vectors))?;
            if kernels.is_empty() || !may_hold(self) {
                break;
            }
            kernels.into_iter().for_each(|(name, vectors)| added.entry(name).or_default().extend(vectors));
        }
        Ok(None)
    }
}
