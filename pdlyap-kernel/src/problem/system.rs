//! The equations of a solution and of a fixed point.
//!
//! Give each function one pair (x, g). The pairs are *optimal* if some variables and multipliers satisfy the
//! problem's constraints and make its Lagrangian stationary. A state *rests* at them if it does not move, and every
//! call of a function is answered by that function's pair. Along one singular value σ, each of the two is a linear
//! system whose coefficients are polynomials in σ. Elimination with σ as an indeterminate decides whether one implies
//! the other, for every σ but the roots of its last pivot.
//!
//! Several matrices have no common singular vectors. Then the coefficients are sums of [`Words`], and the whole space is one block.

use std::ops::Range;

use super::words::Words;
use super::{Block, Blocks, MatrixClass};
use crate::error::Result;
use crate::exact::polynomial::{Polynomial, divide, has_root, product};
use crate::exact::{Budget, Rational, Row, rational};
use crate::method::{Affine, Law, Lfr, Side, Space, Statement};

/// A linear form in the unknowns: the states, the pairs, the variables, the multipliers, each b, and a spare one.
pub type LinearForm = Vec<Polynomial>;

/// Forms that vanish, each with the row of the LFR that it is about.
pub type Equations = Vec<(usize, LinearForm)>;

pub struct Implication {
    /// The row of a conclusion that does not follow.
    pub unmet: Option<usize>,
    /// What is left of the conclusions. It is linear in their entries outside the free columns.
    pub rest: Equations,
    /// If all follow, they do so wherever neither of these is zero.
    pub pivots: [Polynomial; 2],
}

/// The conditions on one subspace.
pub struct System<'a> {
    lfr: &'a Lfr,
    statement: &'a Statement,
    matrix: Option<MatrixClass>,
    block: Block,
    pub sigma: Polynomial,
    /// If there are several matrices.
    pub words: Option<Words>,
    pub budget: &'a mut Budget,
}

impl<'a> System<'a> {
    pub fn new(
        lfr: &'a Lfr,
        statement: &'a Statement,
        matrix: Option<MatrixClass>,
        block: Block,
        budget: &'a mut Budget,
    ) -> Result<Self> {
        let sigma = match matrix.filter(|_| block == Block::Range) {
            Some(class) if class.low() == class.high() => Row::new(vec![rational(class.low())?]),
            Some(_) => Row::unit(1),
            None if lfr.mixing => Row::unit(0),
            None => Row::default(),
        };
        Ok(Self { lfr, statement, matrix, block, sigma, words: lfr.has_several().then(Words::default), budget })
    }

    /// The blocks that each have a system.
    pub fn blocks(lfr: &Lfr, matrix: Option<MatrixClass>) -> &'static [Block] {
        if lfr.has_several() { &[Block::Range] } else { Block::of(matrix) }
    }

    /// Whether a pivot vanishes at some σ of the class. The singular value 0 is that of the two null spaces, which have
    /// their own turn.
    pub fn has_exception(&mut self, pivot: &Polynomial) -> Result<bool> {
        let pivot: Polynomial =
            pivot.padded(pivot.len()).skip_while(|weight| weight.is_zero() && !self.lfr.mixing).collect();
        let Some(class) = self.matrix.filter(|_| pivot.len() > 1) else { return Ok(false) };
        has_root(&pivot, &rational(class.low())?, &rational(class.high())?, self.budget)
    }

    /// The columns of the variables and then the multipliers. Those of b follow them.
    pub fn variables(&self) -> Range<usize> {
        let first = self.lfr.states.len() + 2 * self.lfr.functions.len();
        first..first + self.statement.variables.len() + self.statement.constraints.len()
    }

    /// A column that is in no equation.
    pub fn spare(&self) -> usize {
        self.variables().end + self.lfr.rhs_count()
    }

    /// The space of each column but the spare one.
    fn spaces(&self) -> Vec<Space> {
        let Statement { variables, constraints, .. } = self.statement;
        let pairs = self.lfr.functions.iter().flat_map(|function| [function.space; 2]);
        let unknowns = variables.iter().map(|variable| variable.space).chain(constraints.iter().map(|row| row.space));
        let rhs = Space::DUALS.into_iter().take(self.lfr.rhs_count());
        self.lfr.states.iter().map(|state| state.space).chain(pairs).chain(unknowns).chain(rhs).collect()
    }

    fn zero(&self) -> LinearForm {
        vec![Row::default(); self.spare() + 1]
    }

    /// The unknown in `column`, if its space meets the subspace.
    pub fn unknown(&self, column: usize, space: Space) -> LinearForm {
        let mut form = self.zero();
        if self.words.is_some() || self.block.holds(space) {
            form[column] = Row::unit(0);
        }
        form
    }

    pub fn pair(&self, function: usize) -> [LinearForm; 2] {
        let [point, slope] = [0, 1]
            .map(|side| self.unknown(self.lfr.states.len() + 2 * function + side, self.lfr.functions[function].space));
        [point, if self.lfr.is_feasibility { self.zero() } else { slope }]
    }

    pub fn rhs(&self) -> Vec<LinearForm> {
        (self.variables().end..self.spare())
            .zip(Space::DUALS)
            .map(|(column, space)| self.unknown(column, space))
            .collect()
    }

    pub fn combination(&mut self, terms: &[(&Rational, &LinearForm)]) -> Result<LinearForm> {
        let mut sum = self.zero();
        for (weight, form) in terms {
            sum.iter_mut().zip(*form).try_for_each(|(entry, term)| entry.add(weight, term, self.budget))?;
        }
        Ok(sum)
    }

    fn times_sigma(&mut self, form: &LinearForm) -> Result<LinearForm> {
        form.iter().map(|entry| product(&self.sigma, entry, self.budget)).collect()
    }

    /// The product with the matrix or transpose that takes a form to the space `to`.
    fn taken_to(&mut self, to: Space, form: &LinearForm) -> Result<LinearForm> {
        match &mut self.words {
            Some(words) => words.taken_to(to, form),
            None => self.times_sigma(form),
        }
    }

    /// The sum of each weight times its form, taken along its route.
    fn routed<'r>(
        &mut self,
        terms: impl IntoIterator<Item = (&'r Rational, Vec<Space>, &'r LinearForm)>,
    ) -> Result<LinearForm> {
        let mut sum = self.zero();
        for (weight, route, form) in terms {
            let image = route[1..].iter().try_fold(form.clone(), |form, &to| self.taken_to(to, &form))?;
            sum = self.combination(&[(&Rational::ONE, &sum), (weight, &image)])?;
        }
        Ok(sum)
    }

    /// Σ weight(σ)·form.
    pub fn weighted<'w>(
        &mut self,
        terms: impl IntoIterator<Item = (&'w Polynomial, LinearForm)>,
    ) -> Result<LinearForm> {
        let mut sum = self.zero();
        for (weight, mut form) in terms {
            for power in 0..weight.len() {
                form = if power == 0 { form } else { self.times_sigma(&form)? };
                sum = self.combination(&[(&Rational::ONE, &sum), (weight.get(power), &form)])?;
            }
        }
        Ok(sum)
    }

    /// The equations of optimal pairs.
    pub fn optimal(&mut self) -> Result<Equations> {
        let Statement { variables, arguments, constraints } = self.statement;
        let spaces = variables.iter().map(|variable| variable.space).chain(constraints.iter().map(|row| row.space));
        let unknowns: Vec<LinearForm> =
            self.variables().zip(spaces).map(|(column, space)| self.unknown(column, space)).collect();
        let (values, multipliers) = unknowns.split_at(variables.len());
        let sources = [values.to_vec(), self.rhs()].concat();
        let evaluate = |this: &mut Self, affine: &Affine| {
            this.routed(affine.terms.iter().map(|term| (&term.weight, term.route.clone(), &sources[term.source])))
        };
        let (mut equations, mut slopes) = (Vec::new(), Vec::new());
        for (function, argument) in arguments.iter().enumerate() {
            // A noise is no term. The pairs of a conjugate are those of the function, turned round.
            let mut pair = self.pair(function);
            pair.rotate_left(usize::from(argument.conjugate));
            let ([point, slope], argument) = match self.lfr.functions[function].kind.in_problem {
                false => ([self.zero(), self.zero()], self.zero()),
                true => (pair, evaluate(self, &argument.value)?),
            };
            equations.push(self.combination(&[(&Rational::ONE, &point), (&Rational::NEG_ONE, &argument)])?);
            slopes.push(slope);
        }
        for constraint in constraints {
            equations.push(evaluate(self, constraint)?);
        }
        for index in 0..variables.len() {
            let affines = arguments.iter().map(|argument| &argument.value).chain(constraints);
            let pulls = affines.zip(slopes.iter().chain(multipliers));
            equations.push(self.routed(
                pulls.flat_map(|(affine, slope)| affine.of(index).map(move |term| (&term.weight, term.back(), slope))),
            )?);
        }
        Ok(equations.into_iter().enumerate().collect())
    }

    /// The equations of a state that rests at the pairs, and that a run can approach. With them, the value there of each
    /// column of the LFR.
    pub fn resting(&mut self, invariants: &Blocks<Vec<Row>>) -> Result<(Equations, Vec<LinearForm>)> {
        self.resting_under(self.lfr, invariants)
    }

    /// The same for another map of the same states and terms.
    pub fn resting_under(&mut self, lfr: &Lfr, invariants: &Blocks<Vec<Row>>) -> Result<(Equations, Vec<LinearForm>)> {
        let (one, minus, rhs) = (&Rational::ONE, &Rational::NEG_ONE, self.rhs());
        let mut signals: Vec<LinearForm> =
            (0..lfr.states.len()).map(|index| self.unknown(index, lfr.states[index].space)).collect();
        let apply = |this: &mut Self, row: &Row, signals: &[LinearForm]| {
            // The only columns past the answers so far are those of b.
            let signal = |column: usize| signals.get(column).unwrap_or_else(|| &rhs[column - lfr.rhs_column()]);
            let terms = row.terms().map(|(column, weight)| (weight, signal(column)));
            this.combination(&terms.collect::<Vec<_>>())
        };
        let mut equations = Vec::new();
        for channel in &lfr.channels {
            let query = apply(self, &channel.query, &signals)?;
            let (answer, residual) = match channel.oracle.law() {
                Law::Product { to, .. } => (self.taken_to(to, &query)?, self.zero()),
                Law::Noise { .. } => (self.zero(), query),
                Law::Graph { function, point, slope, answer } => {
                    let [x, g] = self.pair(function);
                    let residual = self.combination(&[(&point, &x), (&slope, &g), (minus, &query)])?;
                    (if answer == Side::Point { x } else { g }, residual)
                }
                Law::Coupled { function, dual, penalty, step } => {
                    let [x, g] = self.pair(function);
                    let mut misfit = self.taken_to(dual, &x)?;
                    let slope = match step {
                        Some(step) => {
                            self.combination(&[(one, &g), (&(one / &step), &x), (&(minus / &step), &query)])?
                        }
                        None => {
                            misfit = self.combination(&[(one, &misfit), (minus, &query)])?;
                            g
                        }
                    };
                    let pull = self.taken_to(Space::Primal, &misfit)?;
                    (x, self.combination(&[(one, &slope), (&penalty, &pull)])?)
                }
            };
            equations.push((signals.len(), residual));
            signals.push(answer);
        }
        for (index, row) in lfr.next.iter().enumerate() {
            let next = apply(self, row, &signals)?;
            equations.push((index, self.combination(&[(one, &next), (minus, &signals[index])])?));
        }
        let block = if Block::in_window(self.matrix).contains(&self.block) { self.block } else { Block::Range };
        for invariant in &invariants[block] {
            equations.push((lfr.rhs_column(), apply(self, invariant, &signals)?));
        }
        signals.extend(rhs);
        Ok((equations, signals))
    }

    /// Drops what `resting` says of a call that does not reach the next state, as no theorem shows that it holds.
    pub fn keep_live(&self, resting: &mut Equations) {
        let (live, states) = (self.lfr.live_channels(), self.lfr.states.len());
        resting.retain(|(row, _)| row.checked_sub(states).and_then(|channel| live.get(channel)) != Some(&false));
    }

    /// Whether the premises imply the conclusions, for some values of the unknowns in `free`, which are in no premise.
    pub fn implies(
        &mut self,
        mut premises: Equations,
        mut conclusions: Equations,
        free: Range<usize>,
    ) -> Result<Implication> {
        let spaces = self.spaces();
        let pivots = match &mut self.words {
            Some(words) => words
                .reduce(&premises, &mut conclusions, free, &spaces, self.budget)
                .map(|()| [Row::unit(0), Row::unit(0)])?,
            None => [
                self.eliminate(&mut conclusions, &mut Vec::new(), free)?,
                self.eliminate(&mut premises, &mut conclusions, 0..self.spare())?,
            ],
        };
        let unmet = conclusions.iter().find(|(_, form)| form.iter().any(|entry| !entry.is_zero())).map(|(row, _)| *row);
        Ok(Implication { unmet, rest: conclusions, pivots })
    }

    /// Clears `columns` from `equations` by Bareiss's method, and applies to `others` the linear map that it applies to the rest.
    /// It returns the last pivot. Each earlier one cancels, so the result holds wherever that is not zero.
    pub fn eliminate(
        &mut self,
        equations: &mut Equations,
        others: &mut Equations,
        columns: Range<usize>,
    ) -> Result<Polynomial> {
        let mut previous = Row::unit(0);
        loop {
            let entries = (0..equations.len()).flat_map(|row| columns.clone().map(move |column| (row, column)));
            let degree = |&(row, column): &(usize, usize)| equations[row].1[column].len();
            let Some((row, column)) = entries.filter(|entry| degree(entry) > 0).min_by_key(degree) else {
                return Ok(previous);
            };
            // A pivot is made monic. Then a constant one is 1, and changes no row that is zero in its column.
            let (_, row) = equations.remove(row);
            let pivot_row = self.combination(&[(&(Rational::ONE / row[column].last()), &row)])?;
            let pivot = &pivot_row[column];
            let constant = pivot.len() == 1 && previous.len() == 1;
            for (_, form) in equations.iter_mut().chain(others.iter_mut()) {
                let weight = form[column].clone();
                for (entry, other) in form.iter_mut().zip(&pivot_row).filter(|_| !(constant && weight.is_zero())) {
                    let mut minor = product(pivot, entry, self.budget)?;
                    minor.add(&Rational::NEG_ONE, &product(&weight, other, self.budget)?, self.budget)?;
                    let (quotient, remainder) = divide(minor, &previous, self.budget)?;
                    assert!(remainder.is_zero(), "Bareiss's divisions are exact, by Sylvester's identity");
                    *entry = quotient;
                }
            }
            previous = pivot.clone();
        }
    }
}
