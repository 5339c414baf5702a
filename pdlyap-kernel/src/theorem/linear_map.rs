//! A step, a start or the calls of a measure on one [`LinearProblem`], as linear equations.
//!
//! The unknowns are the number 1, the entries of the state, the entries of every other signal, and then the weights of each pair in
//! the basis of its graph. A state has its entries one direction after another.

use super::LinearProblem;
use super::quadratic::undetermined;
use crate::error::{Result, require};
use crate::exact::{Budget, Domain, Echelon, Fraction, Poly, PolyRow, Rational, Row, Span, rational};
use crate::method::{Law, Space};
use crate::problem::{Block, Model, Relations};

/// The unknown that is the number 1.
pub(super) const ONE: usize = 0;

/// Where the pair of a call lies: at `offset`, plus any sum of the `basis`. Each is a point and its excess.
pub(super) struct Flat<'a> {
    pub offset: [Row; 2],
    pub basis: &'a [[Row; 2]],
}

/// A call of a term.
pub(super) struct Pair {
    pub function: usize,
    pub channel: usize,
    /// That of its point. Its slope is the next.
    pub signal: usize,
    /// The unknown that is its first weight.
    pub weight: usize,
}

pub(super) struct LinearMap {
    /// By signal and by axis. A signal has none on an axis outside its space, and b has none at all.
    unknowns: Vec<Vec<Option<usize>>>,
    count: usize,
    equations: Vec<PolyRow>,
    pub pairs: Vec<Pair>,
    /// The unknowns of the state, and of the next one if the map has that.
    pub state: Vec<usize>,
    pub next: Vec<usize>,
}

impl LinearMap {
    /// `flat` is asked for each call of a term in turn, and is given that term.
    pub fn new<'a>(
        problem: &LinearProblem,
        model: &Model,
        relations: &Relations,
        mut flat: impl FnMut(usize) -> Flat<'a>,
        budget: &mut Budget,
    ) -> Result<Self> {
        let lfr = model.lfr();
        let states: Vec<Space> = lfr.states.iter().map(|state| state.space).collect();
        let spaces_of = |law: &Law| match *law {
            Law::Product { from, to } => [from, to],
            Law::Graph { function, .. } | Law::Coupled { function, .. } | Law::Noise { function } => {
                [lfr.functions[function].space; 2]
            }
        };
        let mut map = Self {
            unknowns: vec![vec![None; problem.directions.len()]; lfr.rhs_count()],
            count: ONE + 1,
            equations: Vec::new(),
            pairs: Vec::new(),
            state: Vec::new(),
            next: Vec::new(),
        };
        map.state = map.add_signals(problem, &states);
        let first = map.unknowns.len();
        map.add_signals(
            problem,
            &Vec::from_iter(relations.elements.iter().flat_map(|element| spaces_of(&element.law))),
        );
        map.next = map.add_signals(problem, &states[..relations.next.len()]);

        for (signal, element) in (first..).step_by(2).zip(&relations.elements) {
            match element.law {
                Law::Product { from, to } => map.add_product(problem, signal, [from, to], budget)?,
                Law::Graph { function, .. } | Law::Coupled { function, .. } | Law::Noise { function } => {
                    let pair = Pair { function, channel: element.channel, signal, weight: map.count };
                    map.add_pair(problem, model, pair, &flat(function), budget)?;
                }
            }
        }
        for equation in relations.equations() {
            for axis in 0..problem.directions.len() {
                let along = map.along(equation, axis);
                map.equations.extend((!along.is_zero()).then_some(along));
            }
        }
        Ok(map)
    }

    fn add_signals(&mut self, problem: &LinearProblem, spaces: &[Space]) -> Vec<usize> {
        let (first, before) = (self.unknowns.len(), self.count);
        self.unknowns.resize(first + spaces.len(), vec![None; problem.directions.len()]);
        for (axis, direction) in problem.directions.iter().enumerate() {
            for (signal, _) in (first..).zip(spaces).filter(|(_, space)| direction.block.holds(**space)) {
                self.unknowns[signal][axis] = Some(self.count);
                self.count += 1;
            }
        }
        (before..self.count).collect()
    }

    /// A signal along an axis, as a form in the unknowns.
    pub fn entry(&self, signal: usize, axis: usize) -> Row {
        self.unknowns[signal][axis].map(Row::unit).unwrap_or_default()
    }

    /// The same for a form in the signals.
    pub fn along(&self, form: &PolyRow, axis: usize) -> PolyRow {
        let mut along = PolyRow(vec![Poly::ZERO; self.count]);
        for (signal, weight) in form.terms() {
            self.unknowns[signal][axis].into_iter().for_each(|unknown| along.0[unknown] = weight.clone());
        }
        along
    }

    fn add_product(
        &mut self,
        problem: &LinearProblem,
        query: usize,
        [from, to]: [Space; 2],
        budget: &mut Budget,
    ) -> Result<()> {
        let diagonal = |axis: usize| {
            let direction = &problem.directions[axis];
            // A mixing matrix keeps the consensus.
            let is_kept = from == to && direction.block != Block::Range;
            Row::sparse([(axis, if is_kept { Rational::ONE } else { direction.singular_value.clone() })])
        };
        let rows = match from.is_further() || to.is_further() {
            true => problem.product(from, to),
            false => problem.axes(to).into_iter().map(diagonal).collect(),
        };
        for (axis, row) in problem.axes(to).into_iter().zip(rows) {
            let mut equation = self.entry(query + 1, axis);
            for (other, weight) in row.terms() {
                equation.add(&-weight, &self.entry(query, other), budget)?;
            }
            self.equations.push((&equation).into());
        }
        Ok(())
    }

    fn add_pair(
        &mut self,
        problem: &LinearProblem,
        model: &Model,
        pair: Pair,
        flat: &Flat<'_>,
        budget: &mut Budget,
    ) -> Result<()> {
        let m = rational(model.functions()[pair.function].strong_convexity())?;
        self.count += flat.basis.len();
        for axis in problem.axes(model.lfr().functions[pair.function].space) {
            let point = self.entry(pair.signal, axis);
            let mut excess = self.entry(pair.signal + 1, axis);
            excess.add(&-&m, &point, budget)?;
            for (side, mut equation) in [point, excess].into_iter().enumerate() {
                let vectors = [(ONE, &flat.offset)].into_iter().chain((pair.weight..).zip(flat.basis));
                let spanned = Row::sparse(vectors.map(|(unknown, vector)| (unknown, vector[side].get(axis).clone())));
                equation.add(&Rational::NEG_ONE, &spanned, budget)?;
                self.equations.push((&equation).into());
            }
        }
        self.pairs.push(pair);
        Ok(())
    }

    /// Each unknown as a form in 1 and the state, for coefficients that are numbers.
    pub fn solve(&self, budget: &mut Budget) -> Result<Vec<Row>> {
        let rows: Option<Vec<Row>> = self.equations.iter().map(PolyRow::as_constant).collect();
        let equations = Echelon::of(rows.expect("the relations have no variable"), budget)?;
        require(
            (0..self.count).all(|unknown| equations.is_pivot(unknown) == (unknown > self.state.len())),
            undetermined,
        )?;
        (0..self.count).map(|unknown| equations.reduce(Row::unit(unknown), budget)).collect()
    }

    /// The columns of the matrix that takes the state to the next, throughout a domain. No flat may have an offset.
    pub fn columns(&self, domain: &Domain, budget: &mut Budget) -> Result<Vec<Vec<Fraction>>> {
        let is_safe = |pivot: &Poly, budget: &mut Budget| domain.has_no_root(pivot, budget);
        let mut columns = Vec::new();
        for &entry in &self.state {
            let others = self.state.iter().copied().filter(|&other| other != entry).chain([ONE]);
            let zeros: Vec<PolyRow> = others.map(PolyRow::unit).collect();
            let span = Span::solving(zeros.iter().chain(&self.equations), self.count, &is_safe, budget)?;
            // Every call has an answer, so some multiple of the one vector is the run from a unit state.
            require(span.vectors.len() == 1 && is_safe(span.vectors[0].get(entry), budget)?, undetermined)?;
            let run = &span.vectors[0];
            let image = |&next: &usize| Fraction::new(run.get(next).clone(), run.get(entry).clone(), budget);
            columns.push(self.next.iter().map(image).collect::<Result<_>>()?);
        }
        Ok(columns)
    }
}
