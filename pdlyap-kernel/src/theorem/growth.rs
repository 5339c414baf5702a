//! A quadratic problem on which a method diverges, if its coefficients are rational functions of k.
//!
//! On that problem, step k is a matrix Mₖ. A quadratic form W, which need not be positive, has
//!
//! ```text
//! W(state) > 0 after `first` steps,   W(Mₖv) ≥ factor²·W(v) for k ≥ `first`,   W(Mₖv) ≥ ρ²·W(v) for k ≥ `later`.
//! ```
//!
//! So W stays positive along the run, and in the end grows by ρ² at each step. No run need be made as far as `later`, which is very
//! large where ρ is close to 1.

use std::sync::Arc;

use super::LinearProblem;
use super::linear_map::{Flat, LinearMap};
use crate::error::{Result, at_most, require};
use crate::exact::{
    Budget, Domain, Fraction, Interval, Matrix, Poly, PolyRow, Rational, Row, is_semidefinite, is_symmetric,
};
use crate::problem::{Course, Family, Relations, STEPS};

/// Not yet checked.
#[derive(Clone, Debug)]
pub struct Growth {
    pub family: Arc<Family>,
    pub problem: LinearProblem,
    /// The rows of W.
    pub form: Vec<Row>,
    pub first: usize,
    pub factor: Rational,
    pub later: Rational,
}

/// A matrix whose entries are rational functions of k, with no pole at any k ≥ 0.
pub struct MatrixInK {
    /// By columns.
    pub columns: Vec<Vec<Fraction>>,
}

impl MatrixInK {
    /// The rows at one k.
    pub fn at(&self, k: &Rational, budget: &mut Budget) -> Result<Vec<Row>> {
        let point = std::slice::from_ref(k);
        let row = |row: usize| self.columns.iter().map(|column| column[row].value(point, budget)).collect();
        (0..self.columns.len()).map(row).collect()
    }

    /// Whether MₖᵀWMₖ − factor²·W is shown to be semidefinite for each k from `from` on.
    pub fn expands(&self, form: &[Row], factor: &Rational, from: &Rational, budget: &mut Budget) -> Result<bool> {
        let size = self.columns.len();
        let scale = Fraction::from(factor.clone());
        let mut cleared = Fraction::cleared(self.columns.iter().flatten().chain([&scale]), budget)?;
        let scale = cleared.pop().expect("the factor is last").pow(2, budget)?;
        let columns: Vec<PolyRow> = cleared.chunks(size).map(|column| PolyRow(column.to_vec())).collect();
        let step = PolyRow::side_by_side(&columns, size, budget)?;
        let form = Poly::constant(Matrix::from_rows(form, size)?);
        let mut slack = form.transpose_times(&step, budget)?.transpose_times(&step, budget)?;
        slack.add(&scale.negated(), &form, budget)?;
        let domain = Domain(vec![Interval { low: from.clone(), high: None }]);
        for coefficient in domain.coefficients(&slack, &slack.degrees(), &Matrix::zeros(size, size), budget)? {
            coefficient.require_short()?;
            if !is_semidefinite(&coefficient.to_rows(), budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl LinearProblem {
    fn matrix_in_k(&self, family: &Family, relations: &Relations, budget: &mut Budget) -> Result<MatrixInK> {
        let flat = |function: usize| Flat { offset: Default::default(), basis: &self.graphs[function] };
        let map = LinearMap::new(self, family.model(), relations, flat, budget)?;
        Ok(MatrixInK { columns: map.columns(family.domain(), budget)? })
    }

    /// Requires that it is a problem of the class, and gives Mₖ and the first state.
    pub fn steps_in_k(&self, family: &Family, budget: &mut Budget) -> Result<(MatrixInK, Row)> {
        require(family.course() == Course::Counting, || "a proof of growth needs a family in k".to_owned())?;
        self.require_one_of_class(family.model(), budget)?;
        let step = self.matrix_in_k(family, &family.step(0)?, budget)?;
        self.require_start(step.columns.len())?;
        let Some(start) = family.start()? else { return Ok((step, self.start.clone())) };
        let rows = self.matrix_in_k(family, &start, budget)?.at(&Rational::ZERO, budget)?;
        Ok((step, rows.iter().map(|row| row.dot(&self.start, budget)).collect::<Result<_>>()?))
    }
}

impl Growth {
    pub(super) fn check(&self, rate: &Rational, budget: &mut Budget) -> Result<()> {
        at_most("the number of steps before the form is positive", self.first, STEPS)?;
        require(*rate > Rational::ONE && self.factor > Rational::ZERO && self.later >= Rational::ZERO, || {
            "growth needs a rate above 1, a positive factor, and a step that is not negative".to_owned()
        })?;
        let (step, start) = self.problem.steps_in_k(&self.family, budget)?;
        let size = step.columns.len();
        require(is_symmetric(&self.form, size), || format!("the form is not a symmetric {size}×{size} matrix"))?;
        let mut state = Matrix::from_rows([&start], size)?.transposed();
        for done in 0..self.first {
            state = Matrix::from_rows(&step.at(&done.into(), budget)?, size)?.times(&state, budget)?;
        }
        let value = Matrix::from_rows(&self.form, size)?.between(&state, &state, budget)?;
        require(value.is_positive(0, 0), || format!("the form is not positive after {} steps", self.first))?;
        require(
            step.expands(&self.form, &self.factor, &self.first.into(), budget)?
                && step.expands(&self.form, rate, &self.later, budget)?,
            || "the form is not shown to grow at every step".to_owned(),
        )
    }
}
