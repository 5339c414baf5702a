//! A rate that a quadratic problem attains.
//!
//! On such a problem the method is a linear map T. The states from one start s span a space on which T has some
//! minimal polynomial μ, and the limit superior of ‖Tᵏs‖^(1/k) is the largest modulus of its roots. The states
//! converge if and only if every root is inside the unit circle, but for a simple one at 1.
//!
//! A mixing matrix that varies may go through a cycle. Then T is one turn of it, and the rate of a step is a root of that of a turn.

use crate::error::{Result, at_most, require};
use crate::exact::polynomial::{Polynomial, divide, is_stable};
use crate::exact::{Budget, Echelon, Rational, Row, is_semidefinite, rational};
use crate::method::{Kind, Space, Summand};
use crate::problem::{Block, Datum, Model, Unknown, limits};
use crate::window::{Map, Vector, Window};

/// The most directions in a problem.
pub const DIRECTIONS: usize = 4;
/// The most steps in a cycle.
pub const CYCLE: usize = 16;

/// An axis of the primal space, of the dual space, or one of each that A joins. In the block `Further`, it is an axis
/// of each further dual space.
#[derive(Clone, Debug, PartialEq)]
pub struct Direction {
    pub block: Block,
    pub singular_value: Rational,
}

/// A problem whose solution is zero, and whose subdifferentials are linear. Vectors have an entry for each direction.
#[derive(Clone, Debug, Default)]
pub struct LinearProblem {
    pub directions: Vec<Direction>,
    /// For each function, a basis of the pairs (x, e) of a point and its excess.
    pub graphs: Vec<Vec<[Row; 2]>>,
    /// For each further matrix, a row for each axis of its dual space.
    pub matrices: Vec<Vec<Row>>,
    /// The first value of each coordinate of the state, one direction after another.
    pub start: Row,
    /// If it is not empty, the eigenvalue that the mixing matrix has off the consensus at each step, over and over. That of a direction is then
    /// only the prescribed start's.
    pub cycle: Vec<Rational>,
}

impl Direction {
    fn require_within(&self, model: &Model, [low, high]: [&Rational; 2]) -> Result<()> {
        let sigma = &self.singular_value;
        let within = if self.block == Block::Range { low <= sigma && sigma <= high } else { sigma.is_zero() };
        require(within && model.blocks().contains(&self.block), || {
            "a singular value or a null space is outside the class of the matrix".to_owned()
        })
    }

    /// Requires that a matrix of the class can have it, and returns the gain from a query of Σ to its excess.
    pub fn excess_gain(&self, window: &Window) -> Result<Rational> {
        self.require_within(&window.model, [&window.spectrum.low, &window.spectrum.high])?;
        Ok(&self.singular_value - &window.spectrum.low)
    }
}

/// What is proved of the run on a witness's problem, besides its rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    Open,
    /// The states converge, but what stands for the variable of this term tends to a value that it has in no solution.
    WrongPoint(usize),
    NoLimit,
}

impl LinearProblem {
    /// The first of `rates` that is attained, and the fate of the run.
    pub(super) fn check(
        &self,
        window: &Window,
        start: &Row,
        rates: &[Rational],
        budget: &mut Budget,
    ) -> Result<(Rational, Fate)> {
        let coordinates = self.cycle.is_empty().then(|| self.coordinates(window, budget)).transpose()?;
        let iteration = match &coordinates {
            Some(coordinates) => self.next_state(window, coordinates, budget)?,
            None => self.turn(window, budget)?,
        };
        self.require_start(iteration.len())?;
        require(!start.is_zero(), || "the first state must have entries that are not all zero".to_owned())?;
        let minimal = minimal_polynomial(&iteration, start, budget)?;
        let mut rest = rates;
        while let [rate, others @ ..] = rest
            && !rate.is_zero()
            && is_stable(&minimal, &rate.pow(self.cycle.len().max(1) as isize), budget)?
        {
            rest = others;
        }
        require(!rest.is_empty(), || "the states decay faster than the rate".to_owned())?;
        let (quotient, remainder) = divide(minimal.clone(), &Row::new(vec![Rational::NEG_ONE, Rational::ONE]), budget)?;
        let moving = if remainder.is_zero() { quotient } else { minimal };
        let fate = if rest[0] < Rational::ONE {
            Fate::Open
        } else if !is_stable(&moving, &Rational::ONE, budget)? {
            Fate::NoLimit
        } else if let Some(coordinates) = coordinates {
            // The polynomial removes every part of the start but the one that stays, and only scales that.
            let mut limit = Row::default();
            for degree in (0..moving.len()).rev() {
                limit = iteration.iter().map(|row| row.dot(&limit, budget)).collect::<Result<_>>()?;
                limit.add(moving.get(degree), start, budget)?;
            }
            self.stray_term(window, &coordinates, &limit, budget)?.map_or(Fate::Open, Fate::WrongPoint)
        } else {
            Fate::Open
        };
        Ok((rest[0].clone(), fate))
    }

    /// A term of a variable, where what stands for that variable at this state is a point x of the term with ⟨x, g⟩ > 0.
    ///
    /// At any solution, those products of all terms sum to zero, since zero is a solution too. If every term is monotone, each is
    /// then zero. And on a linear monotone graph, x alone decides ⟨x, g⟩. So the variable has that value in no solution.
    fn stray_term(
        &self,
        window: &Window,
        forms: &[Vec<Row>],
        state: &Row,
        budget: &mut Budget,
    ) -> Result<Option<usize>> {
        let model = &window.model;
        if model.has_weakly_convex_term() {
            return Ok(None);
        }
        let mut coordinates = Vec::new();
        for forms in forms {
            coordinates.push(forms.iter().map(|form| form.dot(state, budget)).collect::<Result<Row>>()?);
        }
        let read = |vector: &Vector, budget: &mut Budget| -> Result<Row> {
            self.directions
                .iter()
                .zip(&coordinates)
                .map(|(axis, along)| vector[axis.block].dot(along, budget))
                .collect()
        };
        let mut strays = Vec::new();
        for (function, class) in model.functions().iter().enumerate().filter(|(_, class)| class.kind().in_problem) {
            for call in window.first_calls(function) {
                let (x, mut slope) = (read(&call.position, budget)?, read(call.function_excess(), budget)?);
                slope.add(&rational(class.strong_convexity())?, &x, budget)?;
                strays.extend((x.dot(&slope, budget)? > Rational::ZERO).then_some((function, x)));
            }
        }
        if strays.is_empty() {
            return Ok(None);
        }
        let signals = window.trajectory[0].iter().chain(window.calls[0].iter().map(|call| &call.answer));
        let signals: Vec<Row> = signals.map(|signal| read(signal, budget)).collect::<Result<_>>()?;
        let limits = limits(model)?;
        for (function, x) in strays {
            let argument = &model.lfr().statement().arguments[function];
            let [Summand { source, route, weight }] = &argument.value.terms[..] else { continue };
            let is_plain = !argument.conjugate && route.len() == 1 && weight.is_one();
            let limit = limits.iter().find(|limit| is_plain && limit.unknown == Unknown::Variable(*source));
            let Some(form) = limit.and_then(|limit| limit.form.as_ref()) else { continue };
            // The last columns are those of b, which is zero.
            if form.padded(signals.len()).collect::<Row>().combine(&signals, budget)? == x {
                return Ok(Some(function));
            }
        }
        Ok(None)
    }

    pub(super) fn require_start(&self, entries: usize) -> Result<()> {
        require(!self.start.is_zero() && self.start.len() <= entries, || {
            format!("the start must have {entries} entries, not all zero")
        })
    }

    /// The problem that each step of the cycle meets, or else this one.
    pub fn steps(&self) -> Vec<Self> {
        let with_eigenvalue = |eigenvalue: &Rational| {
            let mut step = Self { cycle: Vec::new(), ..self.clone() };
            let off_consensus = step.directions.iter_mut().filter(|direction| direction.block == Block::Range);
            off_consensus.for_each(|direction| direction.singular_value.clone_from(eigenvalue));
            step
        };
        if self.cycle.is_empty() { vec![self.clone()] } else { self.cycle.iter().map(with_eigenvalue).collect() }
    }

    /// The rows of T.
    pub fn turn(&self, window: &Window, budget: &mut Budget) -> Result<Vec<Row>> {
        let steps = self.steps();
        let mut turn = steps[0].iteration(window, budget)?;
        for step in &steps[1..] {
            turn =
                step.iteration(window, budget)?.iter().map(|row| row.combine(&turn, budget)).collect::<Result<_>>()?;
        }
        Ok(turn)
    }

    /// The directions of one space.
    pub fn axes(&self, space: Space) -> Vec<usize> {
        (0..self.directions.len()).filter(|&axis| self.directions[axis].block.holds(space)).collect()
    }

    /// A further matrix or its transpose, as a row for each axis of the space `to`.
    pub(super) fn product(&self, from: Space, to: Space) -> Vec<Row> {
        let rows = &self.matrices[from.joined(to) - 1];
        let column =
            |axis: usize| Row::sparse(self.axes(from).into_iter().zip(rows.iter().map(|row| row.get(axis).clone())));
        if from == Space::Primal { rows.clone() } else { self.axes(to).into_iter().map(column).collect() }
    }

    /// The squared singular values of a product are the eigenvalues of the Gram matrix of its images.
    fn require_matrices(&self, model: &Model, budget: &mut Budget) -> Result<()> {
        let outside = || "a further matrix is missing, or outside its class".to_owned();
        require(self.matrices.len() == model.matrices().len().saturating_sub(1), outside)?;
        for (rows, (class, dual)) in self.matrices.iter().zip(model.matrices().iter().zip(Space::DUALS).skip(1)) {
            let is_primal = rows.iter().flat_map(Row::terms).all(|(axis, _)| self.axes(Space::Primal).contains(&axis));
            require(is_primal && rows.len() == self.axes(dual).len(), outside)?;
            for (from, to) in [(Space::Primal, dual), (dual, Space::Primal)] {
                let images = self.product(to, from);
                let low = class.is_injective_on(from).then_some((class.low(), 1));
                for (bound, sign) in low.into_iter().chain([(class.high(), -1)]) {
                    let square = rational(bound)?.sqr();
                    let mut form = Vec::new();
                    for (i, image) in images.iter().enumerate() {
                        let mut row = images.iter().map(|other| image.dot(other, budget)).collect::<Result<Row>>()?;
                        row.add(&-&square, &Row::unit(i), budget)?;
                        form.push(row.scaled(&Rational::from(sign), budget)?);
                    }
                    require(is_semidefinite(&form, budget)?, outside)?;
                }
            }
        }
        Ok(())
    }

    /// [`require_in_class`](Self::require_in_class) for a problem that has no cycle, and that no window will see.
    pub(super) fn require_one_of_class(&self, model: &Model, budget: &mut Budget) -> Result<()> {
        require(self.cycle.is_empty(), || "this problem can have no cycle".to_owned())?;
        let (low, high) = model.singular_bounds();
        let bounds = [&rational(low)?, &rational(high)?];
        self.directions.iter().try_for_each(|direction| direction.require_within(model, bounds))?;
        self.require_in_class(model, budget)
    }

    /// A linear relation is in a class if it has as many dimensions as its space, and each of its pairs satisfies
    /// the rules against the solution. For a function it must be symmetric too, and E is ⟨x, e⟩/2. For a set, a subspace, that is zero.
    pub(super) fn require_in_class(&self, model: &Model, budget: &mut Budget) -> Result<()> {
        let size = self.directions.len();
        at_most("the number of directions", size, DIRECTIONS)?;
        at_most("the number of steps in a cycle", self.cycle.len(), CYCLE)?;
        require(self.cycle.is_empty() || model.has_varying_matrix(), || {
            "only a matrix that varies has a cycle".to_owned()
        })?;
        self.require_matrices(model, budget)?;
        require(self.graphs.len() == model.functions().len(), || {
            "there must be one graph for each function".to_owned()
        })?;
        for ((graph, function), class) in self.graphs.iter().zip(&model.lfr().functions).zip(model.functions()) {
            let axes = self.axes(function.space);
            let outside = || format!("`{}` is outside its class", function.name);
            let in_space = graph.iter().flatten().flat_map(Row::terms).all(|(axis, _)| axes.contains(&axis));
            require(in_space && graph.len() == axes.len(), outside)?;
            let stacked = graph.iter().map(|[x, e]| [x, e].iter().flat_map(|row| row.padded(size)).collect());
            require(Echelon::of(stacked, budget)?.rows().len() == axes.len(), outside)?;
            require(class.has_excess() || graph.iter().all(|[_, e]| e.is_zero()), outside)?;
            for rule in class.rules()? {
                let vector = |pair: &[Row; 2], datum: Datum| match datum {
                    Datum::First(side) => pair[side as usize].clone(),
                    Datum::Second(_) => Row::default(),
                };
                let mut form = vec![vec![Rational::ZERO; axes.len()]; axes.len()];
                for (i, j) in (0..axes.len()).flat_map(|i| (0..axes.len()).map(move |j| (i, j))) {
                    let first = &graph[i];
                    let second = &graph[j];
                    let mut entry = Rational::ZERO;
                    if rule.has_values {
                        entry = first[0].dot(&second[1], budget)?;
                        require(entry == first[1].dot(&second[0], budget)?, outside)?;
                        require(class.kind() != Kind::Set || entry.is_zero(), outside)?;
                        entry /= Rational::from(2);
                    }
                    for (left, right, weight) in rule.expanded() {
                        entry += weight * vector(first, left).dot(&vector(second, right), budget)?;
                    }
                    form[i][j] += &entry;
                    form[j][i] += entry;
                }
                require(is_semidefinite(&form.into_iter().map(Row::new).collect::<Vec<_>>(), budget)?, outside)?;
            }
        }
        Ok(())
    }

    /// Each coordinate of the window along each direction, as a form in the state. The unknowns are the states'
    /// coordinates, then the other coordinates, then each point's coefficients in the basis of its graph.
    pub fn coordinates(&self, window: &Window, budget: &mut Budget) -> Result<Vec<Vec<Row>>> {
        let mut columns = vec![Vec::new(); self.directions.len()];
        let mut count = 0..;
        for (columns, direction) in columns.iter_mut().zip(&self.directions) {
            columns.extend(count.by_ref().take(window.states(direction.block).len()));
        }
        let states = count.start;
        for (columns, direction) in columns.iter_mut().zip(&self.directions) {
            columns.extend(count.by_ref().take(window.coordinates[direction.block].len() - columns.len()));
        }
        let along = |axis: usize, row: &Row| {
            Row::sparse(row.terms().map(|(index, value)| (columns[axis][index], value.clone())))
        };

        let mut equations = Echelon::default();
        for (axis, direction) in self.directions.iter().enumerate() {
            let gain = direction.excess_gain(window)?;
            for (query, excess) in window.first_products().filter(|_| direction.block == Block::Range) {
                let mut equation = excess.clone();
                equation.add(&-&gain, query, budget)?;
                equations.insert(along(axis, &equation), budget)?;
            }
        }
        for product in &window.products {
            let Map::Further { from, to } = product.map else { continue };
            for (axis, row) in self.axes(to).into_iter().zip(self.product(from, to)) {
                let mut equation = along(axis, &product.excess[self.directions[axis].block]);
                for (other, weight) in row.terms() {
                    equation.add(&-weight, &along(other, &product.query[self.directions[other].block]), budget)?;
                }
                equations.insert(equation, budget)?;
            }
        }
        for point in &window.points {
            let graph = &self.graphs[point.function];
            let coefficients: Vec<usize> = count.by_ref().take(graph.len()).collect();
            for axis in self.axes(window.model.lfr().functions[point.function].space) {
                for (side, vector) in [&point.position, &point.excess].into_iter().enumerate() {
                    let spanned =
                        coefficients.iter().zip(graph).map(|(&column, pair)| (column, pair[side].get(axis).clone()));
                    let mut equation = along(axis, &vector[self.directions[axis].block]);
                    equation.add(&Rational::NEG_ONE, &Row::sparse(spanned), budget)?;
                    equations.insert(equation, budget)?;
                }
            }
        }
        require((0..count.start).all(|column| equations.is_pivot(column) == (column >= states)), undetermined)?;
        let mut solve = |column: &usize| equations.reduce(Row::unit(*column), budget);
        columns.iter().map(|columns| columns.iter().map(&mut solve).collect()).collect()
    }

    /// The rows of the linear map that one step is, at the singular values of the directions.
    pub fn iteration(&self, window: &Window, budget: &mut Budget) -> Result<Vec<Row>> {
        self.next_state(window, &self.coordinates(window, budget)?, budget)
    }

    fn next_state(&self, window: &Window, coordinates: &[Vec<Row>], budget: &mut Budget) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        for (direction, coordinates) in self.directions.iter().zip(coordinates) {
            for next in window.shifted(direction.block) {
                rows.push(next.combine(coordinates, budget)?);
            }
        }
        Ok(rows)
    }
}

/// The first linear dependence among s, Ts, T²s, …. Each is stacked on the unit vector of its power, so that what
/// elimination leaves of the first dependent one is the polynomial.
pub fn minimal_polynomial(iteration: &[Row], start: &Row, budget: &mut Budget) -> Result<Polynomial> {
    let mut span = Echelon::default();
    let mut state = start.clone();
    let offset = iteration.len() + 1;
    loop {
        let mut stacked = Row::unit(span.rows().len());
        stacked.add_shifted(&Rational::ONE, &state, offset, budget)?;
        let reduced = span.reduce(stacked, budget)?;
        if reduced.len() <= offset {
            return Ok(reduced);
        }
        span.insert(reduced, budget)?;
        state = iteration.iter().map(|row| row.dot(&state, budget)).collect::<Result<_>>()?;
    }
}

pub(super) fn undetermined() -> String {
    "the state does not determine the oracles' answers".to_owned()
}
