//! A [condition](super::condition) for every value in a domain.
//!
//! V and the multipliers are polynomials in the variables, and so is the slack once it is written in the w of a
//! [free window](FreeWindow). Each of their [coefficients](Domain::coefficients) must pass the test of a single condition.
//!
//! Two things keep that from asking too much. The slack may be exactly flat along some vectors of polynomials, and is then tested on a
//! complement of those. And on the half-line its quadratic part is not tested, but shown to be S₀(k) + k·S₁(k), where both are sums of squares.

use std::sync::Arc;

use super::condition::is_mirrored;
use super::{DenseForm, Multipliers};
use crate::error::{Result, require};
use crate::exact::{
    Budget, DEGREE, Domain, ENTRY, Linear, Matrix, Poly, PolyRow, Powers, Rational, Row, is_semidefinite, power_of,
};
use crate::problem::{Block, Blocks, Course};
use crate::window::{Form, FreeWindow, Vector};

/// One coefficient of V = Σ Pᵢⱼ⟨sᵢ, sⱼ⟩ + Σ pᵢ·E(sᵢ), over some consecutive signals s. Only the query of a pair has an E.
#[derive(Clone, Debug, Default)]
pub struct Lyapunov {
    pub quadratic: Blocks<Vec<Row>>,
    pub values: Row,
}

/// V, at some step of a window.
#[derive(Clone)]
pub struct Occurrence {
    pub factor: Rational,
    /// The first of its signals.
    pub first: usize,
    /// What its variables are there.
    pub shift: Vec<Poly>,
}

/// That a sum of multiples of V and of measures is not negative.
#[derive(Clone)]
pub struct Demand {
    pub name: &'static str,
    pub window: Arc<FreeWindow>,
    pub domain: Domain,
    /// The number of signals in V.
    pub memory: usize,
    pub occurrences: Vec<Occurrence>,
    pub measure: Option<(Poly, Form)>,
    /// The sum must be at least a positive multiple of the square of each.
    pub controlled: Vec<Vector>,
}

/// The numbers that show one demand, not yet checked.
#[derive(Clone, Debug, Default)]
pub struct ConditionProof {
    pub weights: Poly<Multipliers>,
    /// Those at which the coefficients are taken: of the weights, and of the slack.
    pub degrees: [Powers; 2],
    /// Vectors in w, each of which has an axis of its own.
    pub flat: Blocks<Vec<PolyRow>>,
    /// The Gram matrices of S₀ and S₁. They are over the other axes, then k times those, and so on.
    pub squares: Option<Blocks<[Vec<Row>; 2]>>,
}

fn add_rows(rows: &mut Vec<Row>, factor: &Rational, others: &[Row], budget: &mut Budget) -> Result<()> {
    rows.resize(rows.len().max(others.len()), Row::default());
    rows.iter_mut().zip(others).try_for_each(|(row, other)| row.add(factor, other, budget))
}

impl Linear for Multipliers {
    fn add(&mut self, factor: &Rational, other: &Self, budget: &mut Budget) -> Result<()> {
        self.pairs.resize(self.pairs.len().max(other.pairs.len()), Rational::ZERO);
        self.pairs.iter_mut().zip(&other.pairs).try_for_each(|(own, other)| Linear::add(own, factor, other, budget))?;
        add_rows(&mut self.symmetric, factor, &other.symmetric, budget)?;
        add_rows(&mut self.skew, factor, &other.skew, budget)
    }
}

impl Linear for DenseForm {
    fn add(&mut self, factor: &Rational, other: &Self, budget: &mut Budget) -> Result<()> {
        DenseForm::add(self, factor, other);
        self.values.iter().try_for_each(|value| budget.charge(value))?;
        self.quadratic.0.iter().try_for_each(|matrix| matrix.charge(budget))
    }

    fn entries(&self) -> usize {
        self.values.len() + self.quadratic.0.iter().map(Matrix::size).sum::<usize>()
    }
}

impl Linear for Lyapunov {
    fn add(&mut self, factor: &Rational, other: &Self, budget: &mut Budget) -> Result<()> {
        let mut blocks = self.quadratic.0.iter_mut().zip(&other.quadratic.0);
        blocks.try_for_each(|(own, other)| add_rows(own, factor, other, budget))?;
        self.values.add(factor, &other.values, budget)
    }
}

impl Lyapunov {
    fn form(&self, window: &FreeWindow, first: usize, memory: usize, budget: &mut Budget) -> Result<DenseForm> {
        let (signals, extent) = (&window.signals[first..][..memory], window.interpolation.window().extent());
        let fits = |rows: &Vec<Row>| rows.len() <= memory && rows.iter().all(|row| row.len() <= memory);
        require(self.quadratic.0.iter().all(fits) && self.values.len() <= memory, || {
            format!("V may have only {memory} signals")
        })?;
        let mut form = DenseForm::zero(&extent);
        for block in Block::ALL.into_iter().filter(|&block| !self.quadratic[block].is_empty()) {
            let vectors = |count: usize| {
                Matrix::from_rows(signals[..count].iter().map(|signal| &signal[block]), extent.coordinates[block])
            };
            let weights = Matrix::from_rows(&self.quadratic[block], memory)?;
            form.quadratic[block] =
                weights.between(&vectors(self.quadratic[block].len())?, &vectors(memory)?, budget)?;
        }
        for (signal, weight) in self.values.terms() {
            window.point(first + signal).into_iter().for_each(|point| form.values[point] += weight);
        }
        Ok(form)
    }
}

impl Demand {
    pub fn check(&self, lyapunov: &Poly<Lyapunov>, splitting: &ConditionProof) -> Result<()> {
        let (name, interpolation, budget) = (self.name, &self.window.interpolation, &mut Budget::default());
        let (window, extent) = (interpolation.window(), interpolation.window().extent());
        let mut sum = Poly::constant(DenseForm::zero(&extent));
        budget.spend(
            ENTRY * DenseForm::zero(&extent).entries() * (lyapunov.terms().count() + splitting.weights.terms().count()),
        )?;
        for Occurrence { factor, first, shift } in &self.occurrences {
            let own = lyapunov.map(|coefficient| coefficient.form(&self.window, *first, self.memory, budget))?;
            sum.add(&factor.clone().into(), &own.at(shift, budget)?, budget)?;
        }
        if let Some((factor, tally)) = &self.measure {
            sum.add(factor, &Poly::constant(DenseForm::of_form(tally, &extent, budget)?), budget)?;
        }
        sum.add(
            &Poly::minus_one(),
            &splitting.weights.map(|weights| weights.sum(interpolation, &extent, name, budget))?,
            budget,
        )?;
        for weights in
            self.domain.coefficients(&splitting.weights, &splitting.degrees[0], &Multipliers::default(), budget)?
        {
            weights.require_signs(name, budget)?;
        }

        let quadratic = Blocks::try_from_fn(|block| self.across(&sum, block, &splitting.flat[block], budget))?;
        let axes = Blocks::from_fn(|block| self.window.spans[block].vectors.len() - splitting.flat[block].len());
        let zero = DenseForm {
            quadratic: Blocks::from_fn(|block| Matrix::zeros(axes[block], axes[block])),
            ..DenseForm::zero(&extent)
        };
        let mut slack = sum.map(|form| Ok(DenseForm { values: form.values.clone(), ..zero.clone() }))?;
        for block in Block::ALL {
            let alone = |matrix: &Matrix| {
                let mut form = zero.clone();
                form.quadratic[block] = matrix.clone();
                Ok(form)
            };
            match &splitting.squares {
                None => slack.add(&Poly::one(), &quadratic[block].map(alone)?, budget)?,
                Some(squares) => self.require_squares(&quadratic[block], axes[block], &squares[block], budget)?,
            }
        }
        let coefficients = self.domain.coefficients(&slack, &splitting.degrees[1], &zero, budget)?;
        coefficients.iter().try_for_each(|form| match splitting.squares {
            None => form.require_semidefinite(&Blocks::default(), window, name, budget),
            Some(_) => form.require_values(window, name),
        })
    }

    /// Requires that the slack of one block, and all that is controlled, vanish along the flat vectors. It returns the slack on a complement.
    fn across(
        &self,
        slack: &Poly<DenseForm>,
        block: Block,
        flat: &[PolyRow],
        budget: &mut Budget,
    ) -> Result<Poly<Matrix>> {
        let (name, window, columns) =
            (self.name, self.window.interpolation.window(), &self.window.spans[block].vectors);
        let axes = self.domain.complement(flat, columns.len(), budget)?;
        for vector in flat {
            for form in &self.controlled {
                require(self.window.restricted(form, block, budget)?.dot(vector, budget)?.is_zero(), || {
                    format!("{name} is flat along a vector that it must control")
                })?;
            }
        }
        let flat: Vec<PolyRow> = flat.iter().map(|vector| vector.combine(columns, budget)).collect::<Result<_>>()?;
        let mut matrix =
            |columns: Vec<&PolyRow>| PolyRow::side_by_side(&columns, window.coordinates[block].len(), budget);
        let (all, kept, flat) = (
            matrix(columns.iter().collect())?,
            matrix(axes.iter().map(|&axis| &columns[axis]).collect())?,
            matrix(flat.iter().collect())?,
        );
        let slack = slack.map(|form| Ok(form.quadratic[block].symmetric()))?;
        let along = all.transpose_times(&slack.transpose_times(&flat, budget)?, budget)?;
        require(along.terms().all(|(_, matrix)| matrix.is_zero()), || {
            format!("{name} does not vanish at rest on {}", window.model.block_name(block))
        })?;
        Ok(kept.transpose_times(&slack.transpose_times(&kept, budget)?, budget)?.without(Matrix::is_zero))
    }

    fn require_squares(
        &self,
        slack: &Poly<Matrix>,
        axes: usize,
        grams: &[Vec<Row>; 2],
        budget: &mut Budget,
    ) -> Result<()> {
        let fault = || format!("{} is not the sum of squares that is given", self.name);
        require(self.domain == Course::half_line() && self.controlled.is_empty(), fault)?;
        let mut rest = vec![vec![Poly::ZERO; axes]; axes];
        for ((powers, matrix), (i, j)) in
            slack.terms().flat_map(|term| (0..axes * axes).map(move |at| (term, (at / axes, at % axes))))
        {
            rest[i][j].add_term(*powers, &Rational::ONE, &matrix.entry(i, j), budget)?;
        }
        for (extra, gram) in grams.iter().enumerate() {
            let fits = gram.len() <= axes * DEGREE && is_mirrored(gram, gram.len(), &Rational::ONE);
            require(fits && is_semidefinite(gram, budget)?, fault)?;
            for (i, (j, entry)) in gram.iter().enumerate().flat_map(|(i, row)| row.terms().map(move |term| (i, term))) {
                let powers = power_of(0, (extra + i / axes + j / axes) as u8);
                rest[i % axes][j % axes].add_term(powers, &Rational::NEG_ONE, entry, budget)?;
            }
        }
        require(rest.iter().flatten().all(Poly::is_zero), fault)
    }
}
