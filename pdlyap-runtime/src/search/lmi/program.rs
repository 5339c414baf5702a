//! An LMI as the solver gets it: in the unknowns that its equations leave free, and without the rows that they make zero.

use nalgebra::DMatrix;
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Rational, rational};
use pdlyap_solver::cones::{triangle, unpack};
use pdlyap_solver::sdp::{Iterate, Sdp};

use super::columns::Coefficient;
use super::equations::Sums;
use super::{Columns, Equations, Kind, Lmi, Name};
use crate::search::shared::progress::Stop;
use crate::search::shared::upper_triangle;

/// A margin that is below this is taken for zero.
pub const ZERO: f64 = 1e-7;
/// The share of the margin that is asked of a multiplier, for which any positive amount will do.
const MULTIPLIER_MARGIN: f64 = 0.01;
/// That of a weight that is left on a Bregman distance, which decides the constant of a gap.
const VALUE_MARGIN: f64 = 0.3;
/// The least weight of an entry in the mean that is held at 1, so that no multiplier grows at little cost.
const LEAST_WEIGHT: f64 = 0.1;
/// The share of the least margin to which an unknown is rounded.
const GRAIN: f64 = 1.0 / 1024.0;

pub struct Program {
    /// The numbers come first.
    pub coefficients: Vec<Coefficient>,
    /// The unknown that each variable is, with its unit.
    pub variables: Vec<(usize, f64)>,
    /// For each variable, its entries by increasing row.
    pub columns: Vec<Vec<(usize, f64)>>,
    /// Those that the solver gets, as sums of variables, if to eliminate them would fill in a sparse LMI.
    equations: Option<Vec<Vec<(usize, f64)>>>,
}

#[derive(Clone)]
pub struct LmiSolution {
    pub margin: f64,
    /// Of the variables, in their units.
    pub values: Vec<f64>,
    /// Of the rows.
    pub duals: Vec<f64>,
}

/// The greatest margin on one face.
#[derive(Clone, Copy)]
pub struct Attempt<'a> {
    pub lmi: &'a Lmi<'a>,
    pub program: &'a Program,
    pub solution: &'a LmiSolution,
}

impl LmiSolution {
    /// Whether the margin is more than the solver's error.
    pub fn is_clear(&self) -> bool {
        self.margin > ZERO
    }
}

impl Coefficient {
    fn share_of_margin(&self) -> f64 {
        match self.name.kind {
            Kind::Slack(_) | Kind::Measure(_) => 1.0,
            Kind::Value(_) if self.name.condition == 0 => VALUE_MARGIN,
            _ => MULTIPLIER_MARGIN,
        }
    }

    pub fn diagonal(&self) -> impl Iterator<Item = usize> + use<> {
        let start = self.start;
        (0..self.axes.len()).map(move |axis| start + triangle(axis) + axis)
    }

    pub fn unpack(&self, rows: &[f64]) -> DMatrix<f64> {
        unpack(self.axes.len(), &rows[self.start..])
    }
}

impl Lmi<'_> {
    pub fn program(&self) -> Result<Program> {
        let columns = self.columns()?;
        if self.is_sparse() {
            return Ok(Program::beside(&columns, &self.equations));
        }
        let mut program = Program::new(&columns, &self.equations);
        // The coefficients of polynomials differ in size, in ways that no dimension shows.
        if self.conditions[0].spans.is_some() {
            program.balance();
        }
        Ok(program)
    }
}

impl Program {
    /// With the equations eliminated, as Clarabel's factorisation is unstable with many of them beside free variables.
    pub fn new(columns: &Columns, equations: &Equations) -> Self {
        let mut sums = Sums::new(columns.rows);
        let reduced = equations.basis().into_iter().map(|vector| {
            vector.iter().for_each(|&(unknown, weight)| sums.add_all(weight, &columns.entries[unknown]));
            sums.take()
        });
        let used = reduced.enumerate().filter(|(_, column)| !column.is_empty());
        let (variables, entries) = used.map(|(unknown, column)| ((unknown, equations.units[unknown]), column)).unzip();
        let mut program =
            Self { coefficients: columns.coefficients.clone(), variables, columns: entries, equations: None };
        program.drop_zero_axes(columns.rows);
        program
    }

    /// With the equations kept beside the cones.
    fn beside(columns: &Columns, equations: &Equations) -> Self {
        let of_unit_length = |(pivot, sum): (usize, Vec<(usize, f64)>)| {
            let length = sum.iter().map(|(_, weight)| *weight).fold(1.0, f64::hypot);
            sum.into_iter().chain([(pivot, -1.0)]).map(|(unknown, weight)| (unknown, weight / length)).collect()
        };
        let sums = equations.scaled().map(of_unit_length);
        Self {
            coefficients: columns.coefficients.clone(),
            variables: equations.units.iter().copied().enumerate().collect(),
            columns: columns.entries.clone(),
            equations: Some(sums.collect()),
        }
    }

    /// A multiplier or a weight may be zero. The quadratic part of a slack may not, unless the proof lists that as a flat vector.
    fn drop_zero_axes(&mut self, rows: usize) {
        let mut is_used = vec![false; rows];
        self.columns.iter().flatten().for_each(|&(row, _)| is_used[row] = true);
        let mut kept: Vec<(Coefficient, Vec<usize>)> = Vec::new();
        for coefficient in std::mem::take(&mut self.coefficients) {
            let row = |i: usize, j: usize| coefficient.start + triangle(i.max(j)) + i.min(j);
            let size = coefficient.axes.len();
            let must_stay = matches!(coefficient.name.kind, Kind::Slack(_) | Kind::Measure(_));
            let axes: Vec<usize> = (0..size).filter(|&i| must_stay || (0..size).any(|j| is_used[row(i, j)])).collect();
            let rows = upper_triangle(axes.len()).map(|(i, j)| row(axes[i], axes[j])).collect();
            let axes: Vec<(usize, f64)> = axes.iter().map(|&axis| coefficient.axes[axis]).collect();
            kept.extend((!axes.is_empty()).then_some((Coefficient { axes, ..coefficient }, rows)));
        }
        kept.sort_by_key(|(coefficient, _)| coefficient.axes.len() > 1);
        let mut places = vec![0; rows];
        let mut start = 0;
        for (coefficient, rows) in kept {
            rows.iter().enumerate().for_each(|(place, &row)| places[row] = start + place);
            self.coefficients.push(Coefficient { start, ..coefficient });
            start += rows.len();
        }
        for column in &mut self.columns {
            column.iter_mut().for_each(|(row, _)| *row = places[*row]);
            column.sort_by_key(|(row, _)| *row);
        }
    }

    /// The same cones with other columns, only to be solved.
    pub(super) fn with_columns(&self, columns: Vec<Vec<(usize, f64)>>) -> Self {
        Self {
            columns,
            coefficients: self.coefficients.clone(),
            variables: Vec::new(),
            equations: self.equations.clone(),
        }
    }

    pub fn rows(&self) -> usize {
        self.coefficients.last().map_or(0, |last| last.start + triangle(last.axes.len()))
    }

    /// The first coefficient of a cone, unless that is zero.
    pub fn coefficient(&self, name: Name) -> Option<&Coefficient> {
        self.coefficients.iter().find(|coefficient| coefficient.name == name)
    }

    /// Every row, at some values of the variables.
    pub fn rows_at(&self, values: &[f64]) -> Vec<f64> {
        let mut rows = vec![0.0; self.rows()];
        for (column, value) in self.columns.iter().zip(values) {
            column.iter().for_each(|&(row, entry)| rows[row] += entry * value);
        }
        rows
    }

    /// Every unknown in its unit, likewise.
    pub fn unknowns_at(&self, equations: &Equations, values: &[f64]) -> Vec<f64> {
        let mut unknowns = vec![0.0; equations.units.len()];
        for (&(unknown, unit), value) in self.variables.iter().zip(values) {
            unknowns[unknown] = value * unit / equations.units[unknown];
        }
        for (pivot, sum) in equations.scaled().rev() {
            unknowns[pivot] = sum.iter().map(|&(unknown, weight)| weight * unknowns[unknown]).sum();
        }
        unknowns
    }

    /// Maximises one more variable, which has the entries `last`, while a weighted sum of the rows is held at 1.
    fn maximise(&self, weights: &[f64], last: Vec<(usize, f64)>, tolerance: f64, stop: &Stop) -> Option<LmiSolution> {
        let sizes = self.coefficients.iter().map(|coefficient| coefficient.axes.len());
        let mut sdp = Sdp {
            is_sparse: self.equations.is_some(),
            equations: 0,
            scalars: sizes.clone().filter(|&size| size == 1).count(),
            matrices: sizes.filter(|&size| size > 1).collect(),
            columns: self.columns.iter().cloned().chain([last]).collect(),
            offsets: vec![0.0; self.rows()],
        };
        let held = self.columns.iter().map(|column| column.iter().map(|&(row, entry)| entry * weights[row]).sum());
        let mut equations = vec![(held.enumerate().filter(|(_, weight)| *weight != 0.0).collect(), 1.0)];
        equations.extend(self.equations.iter().flatten().map(|sum| (sum.clone(), 0.0)));
        sdp.prepend_equations(&equations);
        let Iterate { mut variables, duals } = sdp.solve_until(tolerance, stop.test())?;
        Some(LmiSolution { margin: variables.pop()?, values: variables, duals: duals[equations.len()..].to_vec() })
    }

    /// The greatest t for which each cone exceeds its share of t, while a weighted mean of all the diagonals is 1.
    pub fn greatest_margin(&self, tolerance: f64, stop: &Stop) -> Option<LmiSolution> {
        let shares = self
            .coefficients
            .iter()
            .flat_map(|coefficient| coefficient.diagonal().map(|row| (row, coefficient.share_of_margin())));
        let shares: Vec<(usize, f64)> = shares.collect();
        let total: f64 = shares.iter().map(|(_, share)| share).sum();
        let mut weights = vec![0.0; self.rows()];
        shares.iter().for_each(|&(row, share)| weights[row] = share.max(LEAST_WEIGHT) / total);
        self.maximise(&weights, shares.iter().map(|&(row, share)| (row, -share)).collect(), tolerance, stop)
    }

    /// The share of one number in the sum of all diagonals.
    pub fn share(&self, name: Name, values: &[f64]) -> Option<f64> {
        let rows = self.rows_at(values);
        let total: f64 = self.coefficients.iter().flat_map(Coefficient::diagonal).map(|row| rows[row]).sum();
        Some(rows[self.coefficient(name)?.start] / total)
    }

    /// The ratio of a number to the sum of some others, in the units of the proof.
    pub fn ratio(&self, top: Name, bottom: &[Name], values: &[f64]) -> Option<f64> {
        let rows = self.rows_at(values);
        let number = |&name: &Name| self.coefficient(name).map(|number| rows[number.start] / number.axes[0].1.powi(2));
        Some(number(&top)? / bottom.iter().map(number).sum::<Option<f64>>()?)
    }

    /// Values on the boundary of the cones, at which the number `top` is least, relative to the sum of some others. Each of those
    /// comes with a reward, which is a multiple of it that is taken from the top. Each unit on any diagonal adds the `price` to it.
    pub fn least_ratio(
        &self,
        top: Name,
        bottom: &[(Name, f64)],
        price: f64,
        tolerance: f64,
        stop: &Stop,
    ) -> Option<Vec<f64>> {
        let top = self.coefficient(top)?;
        let unit = |number: &Coefficient| number.axes[0].1.powi(2);
        let first = self.coefficient(bottom.first()?.0)?;
        let mut weights = vec![0.0; self.rows()];
        let mut rewards = vec![0.0; self.rows()];
        self.coefficients.iter().flat_map(Coefficient::diagonal).for_each(|row| rewards[row] = -price);
        for &(name, reward) in bottom {
            let number = self.coefficient(name)?;
            weights[number.start] = unit(first) / unit(number);
            rewards[number.start] += reward * unit(top) / unit(number);
        }
        // The top is positive wherever the rest holds, so its own row may say that it is below minus the last variable.
        let mut sums = Sums::new(self.rows());
        let turned = |column: &Vec<(usize, f64)>| {
            for &(row, entry) in column {
                sums.add(row, if row == top.start { -entry } else { entry });
                if rewards[row] != 0.0 {
                    sums.add(top.start, rewards[row] * entry);
                }
            }
            sums.take()
        };
        let program = self.with_columns(self.columns.iter().map(turned).collect());
        Some(program.maximise(&weights, vec![(top.start, -1.0)], tolerance, stop)?.values)
    }

    /// The `least` values, moved inside the cones by a multiple of an `inner` solution. That raises one number by this `share` of itself.
    pub fn moved_inside(&self, least: &[f64], inner: &LmiSolution, number: Name, share: f64) -> Option<LmiSolution> {
        let row = self.coefficient(number)?.start;
        let weight = share * self.rows_at(least)[row] / self.rows_at(&inner.values)[row];
        let values = least.iter().zip(&inner.values).map(|(least, inner)| least + weight * inner).collect();
        Some(LmiSolution { margin: weight * inner.margin, values, duals: Vec::new() })
    }

    /// Exact values of all the unknowns, with as few digits as the margin allows.
    pub fn round(&self, equations: &Equations, solution: &LmiSolution) -> Result<Vec<Rational>> {
        let error = solution.margin * MULTIPLIER_MARGIN * GRAIN;
        let mut exact = vec![Rational::ZERO; equations.units.len()];
        for (&(unknown, unit), value) in self.variables.iter().zip(&solution.values) {
            let grain = (error * unit).log2().floor().exp2();
            exact[unknown] = rational((value * unit / grain).round() * grain)?;
        }
        equations.complete(&mut exact);
        Ok(exact)
    }
}
