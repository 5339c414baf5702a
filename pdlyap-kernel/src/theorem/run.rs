//! A ratio of the two measures of a schedule, on a problem that is given by a formula. The kernel makes the run itself.
//!
//! The problem is quadratic, but a term of one variable may *bend*, as Huber's function does. Its graph is then the segment between a
//! pair and the negative of that, and goes on from both ends in one direction. On a line, a class only bounds the slopes of a
//! graph. So the term is in its class if the linear terms of the two directions are.
//!
//! The numbers of a run get longer at each step, so the state is kept as integers over one denominator, which is never reduced.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

use super::LinearProblem;
use super::linear_map::{Flat, LinearMap, ONE, Pair};
use super::quadratic::undetermined;
use crate::error::{Result, require};
use crate::exact::{Budget, Matrix, Rational, Row, rational};
use crate::method::{Kind, Lfr, Side};
use crate::problem::{MeasureCalls, Model, Relations, Schedule};

/// A problem whose solution is zero, with a start. It is not yet checked.
#[derive(Clone, Debug)]
pub struct BentProblem {
    /// The one pair of a term that bends is its *knee*.
    pub inner: LinearProblem,
    /// For each term that bends, the direction in which its graph goes on, as a point and its excess.
    pub bends: Vec<Option<[Row; 2]>>,
}

/// On one problem of the class, and from one start, the measure of the end is at least `ratio` times that of the start.
pub struct Run {
    schedule: Arc<Schedule>,
    problem: BentProblem,
    ratio: Rational,
}

/// A call of a term, to 64 bits. A vector has an entry for each direction.
pub struct Visit {
    pub function: usize,
    pub step: usize,
    pub point: Row,
    pub slope: Row,
    pub value: Rational,
}

/// A whole run, likewise.
#[derive(Default)]
pub struct Record {
    /// The start, and the state after each step.
    pub states: Vec<Vec<Row>>,
    /// With those of the measures.
    pub visits: Vec<Visit>,
}

impl BentProblem {
    fn require_in_class(&self, model: &Model, budget: &mut Budget) -> Result<()> {
        self.inner.require_one_of_class(model, budget)?;
        require(self.bends.len() == self.inner.graphs.len(), || "each term must bend, or not".to_owned())?;
        let mut outer = self.inner.clone();
        for (function, bend) in self.bends.iter().enumerate() {
            let Some(bend) = bend else { continue };
            let class = model.functions()[function];
            let graph = &self.inner.graphs[function];
            let mut entries = graph.iter().chain([bend]).flatten().flat_map(Row::terms);
            let rises = graph.len() == 1 && entries.all(|(_, entry)| *entry > Rational::ZERO);
            let is_interval = || graph[0][1].is_zero() && bend[0].is_zero();
            let may_bend = class.kind() != Kind::Noise && !class.is_quadratic();
            require(rises && may_bend && (class.kind() != Kind::Set || is_interval()), || {
                format!("`{}` cannot bend in that way", model.lfr().functions[function].name)
            })?;
            outer.graphs[function] = vec![bend.clone()];
        }
        outer.require_one_of_class(model, budget)
    }

    /// The line of the graph of a term that a `piece` lies on: 0 between the knees, and ±1 past one. The weight of each knee is ±1.
    fn flat(&self, function: usize, piece: i8) -> Flat<'_> {
        let graph = &self.inner.graphs[function];
        match &self.bends[function] {
            Some(bend) if piece != 0 => {
                let offset = |side: usize| {
                    let entry = |axis: usize| (graph[0][side].get(axis) - bend[side].get(axis)) * Rational::from(piece);
                    (0..self.inner.directions.len()).map(entry).collect()
                };
                Flat { offset: [offset(0), offset(1)], basis: std::slice::from_ref(bend) }
            }
            _ => Flat { offset: Default::default(), basis: graph },
        }
    }
}

impl Run {
    pub fn check(schedule: &Arc<Schedule>, problem: BentProblem) -> Result<Self> {
        let ratio = Runner::new(schedule.model(), &problem, None)?.ratio(schedule)?;
        Ok(Self { schedule: schedule.clone(), problem, ratio })
    }

    pub fn schedule(&self) -> &Arc<Schedule> {
        &self.schedule
    }

    pub fn problem(&self) -> &BentProblem {
        &self.problem
    }

    pub fn ratio(&self) -> &Rational {
        &self.ratio
    }

    /// Makes the run again.
    pub fn record(&self) -> Result<Record> {
        let mut runner = Runner::new(self.schedule.model(), &self.problem, Some(Record::default()))?;
        runner.ratio(&self.schedule)?;
        Ok(runner.record.unwrap_or_default())
    }
}

/// A map, with each call on one piece of its graph.
struct Solved {
    map: LinearMap,
    /// Each unknown, as a form in 1 and the state.
    forms: Vec<Row>,
    /// Gives 1 and the next state.
    next: Matrix,
    /// Gives two numbers for each call: by how much it is past the upper knee, and past the lower one.
    overshoots: Matrix,
}

/// A map, with what is known of it on the problem.
struct Pieces {
    relations: Relations,
    /// Those of the latest state, which are the first guess for the next.
    latest: Vec<i8>,
    solved: BTreeMap<Vec<i8>, Solved>,
}

impl Pieces {
    fn new(relations: Relations) -> Self {
        let calls = relations.elements.iter().filter(|element| element.law.function().is_some()).count();
        Self { relations, latest: vec![0; calls], solved: BTreeMap::new() }
    }

    fn of_measure(calls: &MeasureCalls, done: usize) -> Result<Self> {
        calls.relations()?.at(&[Rational::from(done).into()]).map(Self::new)
    }

    fn current(&self) -> &Solved {
        &self.solved[&self.latest]
    }
}

struct Runner<'a> {
    model: &'a Model,
    problem: &'a BentProblem,
    /// A column, with 1 and then the state.
    state: Matrix,
    size: usize,
    record: Option<Record>,
    budget: Budget,
}

impl<'a> Runner<'a> {
    fn new(model: &'a Model, problem: &'a BentProblem, record: Option<Record>) -> Result<Self> {
        let mut budget = Budget::default();
        problem.require_in_class(model, &mut budget)?;
        let entries = model.lfr().states.iter().map(|state| problem.inner.axes(state.space).len()).sum();
        problem.inner.require_start(entries)?;
        let start: Row = [Rational::ONE].into_iter().chain(problem.inner.start.padded(entries)).collect();
        let size = 1 + entries;
        Ok(Self { model, problem, state: Matrix::from_rows([&start], size)?.transposed(), size, record, budget })
    }

    fn ratio(&mut self, schedule: &Schedule) -> Result<Rational> {
        let of_map = |lfr: &Lfr| Relations::of(lfr).map(Pieces::new);
        if let Some(start) = self.model.lfr().start_map() {
            self.advance(&mut of_map(&start)?, 0)?;
        }
        let [start, end] = schedule.measure_calls();
        let before = self.measure(start, &mut Pieces::of_measure(start, 0)?, 0)?;
        before.require_short()?;
        require(before.is_positive(0, 0), || "the measure of the start is not positive".to_owned())?;

        let mut step = of_map(self.model.lfr())?;
        let is_constant = !end.measure.changes();
        let mut probes = None;
        let mut values = Vec::new();
        for done in 0..=schedule.count() {
            self.record_state();
            if end.measure.is_least || done == schedule.count() {
                let calls = schedule.end_after(done);
                let known = probes.take().filter(|_| is_constant);
                let probes = probes.insert(known.map_or_else(|| Pieces::of_measure(calls, done), Ok)?);
                values.push(self.measure(calls, probes, done.saturating_sub(1))?.entry_below(0, 0));
            }
            if done < schedule.count() {
                if (1..schedule.steps().len()).contains(&done) {
                    step = Pieces { latest: step.latest, ..of_map(schedule.step(done).lfr())? };
                }
                self.advance(&mut step, done)?;
            }
        }
        Ok(values.into_iter().min().expect("the end is measured") / before.entry(0, 0))
    }

    fn solve(&mut self, relations: &Relations, pieces: &[i8]) -> Result<Solved> {
        let Self { problem, budget, .. } = self;
        let mut pieces = pieces.iter();
        let flat = |function: usize| problem.flat(function, *pieces.next().expect("each call has a piece"));
        let map = LinearMap::new(&problem.inner, self.model, relations, flat, budget)?;
        let forms = map.solve(budget)?;
        let mut overshoots = Vec::new();
        for (pair, sign) in map.pairs.iter().flat_map(|pair| [(pair, 1), (pair, -1)]) {
            let past = Row::sparse([(ONE, Rational::NEG_ONE), (pair.weight, Rational::from(sign))]);
            overshoots.push(if problem.bends[pair.function].is_some() {
                past.combine(&forms, budget)?
            } else {
                Row::default()
            });
        }
        let next = Matrix::from_rows([ONE].iter().chain(&map.next).map(|&unknown| &forms[unknown]), self.size)?;
        Ok(Solved { overshoots: Matrix::from_rows(&overshoots, self.size)?, next, map, forms })
    }

    /// Finds the piece of each call at the present state. The first that is wrong is moved, and is right after two moves.
    fn settle(&mut self, pieces: &mut Pieces, step: usize) -> Result<()> {
        for _ in 0..=2 * pieces.latest.len() {
            if let Entry::Vacant(entry) = pieces.solved.entry(pieces.latest.clone()) {
                entry.insert(self.solve(&pieces.relations, &pieces.latest)?);
            }
            let overshoots = pieces.current().overshoots.times(&self.state, &mut self.budget)?;
            let found = |call: usize| {
                i8::from(overshoots.is_positive(2 * call, 0)) - i8::from(overshoots.is_positive(2 * call + 1, 0))
            };
            match (0..pieces.latest.len()).find(|&call| found(call) != pieces.latest[call]) {
                Some(call) => pieces.latest[call] += (found(call) - pieces.latest[call]).signum(),
                None => return self.record_calls(pieces, step),
            }
        }
        require(false, undetermined)
    }

    fn advance(&mut self, pieces: &mut Pieces, step: usize) -> Result<()> {
        self.settle(pieces, step)?;
        self.state = pieces.current().next.times(&self.state, &mut self.budget)?;
        Ok(())
    }

    /// Some forms in the unknowns, at the present state.
    fn values<'r>(&mut self, solved: &Solved, forms: impl Iterator<Item = &'r Row>) -> Result<Matrix> {
        let rows: Vec<Row> = forms.map(|form| form.combine(&solved.forms, &mut self.budget)).collect::<Result<_>>()?;
        Matrix::from_rows(&rows, self.size)?.times(&self.state, &mut self.budget)
    }

    /// A sum of weighted products of two such forms.
    fn sum(&mut self, solved: &Solved, terms: &[(Rational, [Row; 2])]) -> Result<Matrix> {
        let weighted = terms.iter().map(|(weight, [left, _])| left.scaled(weight, &mut self.budget));
        let lefts: Vec<Row> = weighted.collect::<Result<_>>()?;
        let rights = self.values(solved, terms.iter().map(|(_, [_, right])| right))?;
        self.values(solved, lefts.iter())?.transposed().times(&rights, &mut self.budget)
    }

    /// The gap at a pair (x, g) is the area under the graph, and that of the conjugate is the rest of x·g. Between the knees each
    /// is half. Past the knee (x₀, g₀), the first gains (x·g₀ − x₀·g)/2.
    fn gap(&self, pieces: &Pieces, call: usize, side: Side, weight: &Rational) -> Result<Vec<(Rational, [Row; 2])>> {
        let map = &pieces.current().map;
        let Pair { function, signal, .. } = map.pairs[call];
        let half = weight / Rational::from(2);
        let m = rational(self.model.functions()[function].strong_convexity())?;
        let mut terms = Vec::new();
        for axis in self.problem.inner.axes(self.model.lfr().functions[function].space) {
            let [x, g] = [signal, signal + 1].map(|signal| map.entry(signal, axis));
            let [point, excess] = self.problem.inner.graphs[function][0].each_ref().map(|knee| knee.get(axis));
            let gain = &half * Rational::from(pieces.latest[call] * if side == Side::Point { 1 } else { -1 });
            terms.push((&gain * (&m * point + excess), [x.clone(), Row::unit(ONE)]));
            terms.push((-gain * point, [g.clone(), Row::unit(ONE)]));
            terms.push((half.clone(), [x, g]));
        }
        Ok(terms)
    }

    fn measure(&mut self, calls: &MeasureCalls, pieces: &mut Pieces, step: usize) -> Result<Matrix> {
        self.settle(pieces, step)?;
        let solved = pieces.current();
        let mut terms = Vec::new();
        for (weight, sides) in calls.products.iter().filter(|(weight, _)| !weight.is_zero()) {
            for axis in 0..self.problem.inner.directions.len() {
                let along = |side: &Row| solved.map.along(&pieces.relations.in_signals(side), axis).as_constant();
                terms.push((weight.clone(), sides.each_ref().map(|side| along(side).expect("a row has no variable"))));
            }
        }
        for (weight, gap, channel) in &calls.gaps {
            let call = solved.map.pairs.iter().position(|pair| pair.channel == *channel);
            terms.extend(self.gap(pieces, call.expect("every call of a term has a pair"), gap.side, weight)?);
        }
        terms.retain(|(weight, _)| !weight.is_zero());
        self.sum(solved, &terms)
    }

    fn record_state(&mut self) {
        let Some(record) = &mut self.record else { return };
        let states = &self.model.lfr().states;
        let mut entries = (ONE + 1..).map(|entry| self.state.entry_below(entry, 0));
        let mut vectors = vec![Vec::new(); states.len()];
        for direction in &self.problem.inner.directions {
            for (vector, state) in vectors.iter_mut().zip(states) {
                vector.push(direction.block.holds(state.space).then(|| entries.next()).flatten().unwrap_or_default());
            }
        }
        record.states.push(vectors.into_iter().map(Row::new).collect());
    }

    fn record_calls(&mut self, pieces: &Pieces, step: usize) -> Result<()> {
        let Some(mut record) = self.record.take() else { return Ok(()) };
        let solved = pieces.current();
        let axes = self.problem.inner.directions.len();
        for (call, &Pair { function, signal, .. }) in solved.map.pairs.iter().enumerate() {
            // These numbers are no part of a claim, and only their number limits their cost.
            self.budget = Budget::default();
            let mut vector = |signal: usize| -> Result<Row> {
                let entries: Vec<Row> = (0..axes).map(|axis| solved.map.entry(signal, axis)).collect();
                let values = self.values(solved, entries.iter())?;
                Ok((0..axes).map(|axis| values.entry_below(axis, 0)).collect())
            };
            let (point, slope) = (vector(signal)?, vector(signal + 1)?);
            let terms = self.gap(pieces, call, Side::Point, &Rational::ONE)?;
            record.visits.push(Visit {
                function,
                step,
                point,
                slope,
                value: self.sum(solved, &terms)?.entry_below(0, 0),
            });
        }
        self.record = Some(record);
        Ok(())
    }
}
