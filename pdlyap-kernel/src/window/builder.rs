//! Running a method on symbols, to fill a window.

use std::sync::Arc;

use super::lifting::SpectrumBounds;
use super::map::Known;
use super::{
    Call, Coordinate, Extent, Extras, Formulation, Knowledge, Map, Part, Point, Product, Site, Vector, Window, admit,
};
use crate::error::{Result, at_most, require};
use crate::exact::{Budget, Rational, Row, rational};
use crate::method::{Channel, Law, Side, Space};
use crate::problem::{Block, Blocks, Model};

/// The most coordinates in the window, over all blocks.
const COORDINATES: usize = 160;

impl Window {
    pub(super) fn new(model: Arc<Model>, formulation: Formulation, lifting: usize, extras: Extras) -> Result<Self> {
        admit(&model, formulation, Some(lifting))?;
        let is_lifted = lifting > 1 && formulation == Formulation::Standard;
        let fits = match extras.last_calls {
            Some(calls) => is_lifted && extras.preimages.is_empty() && (1..model.lfr().channels.len()).contains(&calls),
            None => is_lifted || extras.preimages.is_empty(),
        };
        require(fits, || "the window cannot have this last step, or these preimages".to_owned())?;
        at_most("the number of preimages", extras.preimages.len(), COORDINATES)?;
        WindowBuilder::new(&model, formulation, lifting, extras)?.run()
    }
}

/// A window under construction.
pub(super) struct WindowBuilder<'a> {
    model: &'a Model,
    pub window: Window,
    /// The products so far with each matrix, as (query, excess).
    known: Vec<(Map, Known)>,
    /// The number of the present Σ.
    pub matrix: usize,
    pub budget: Budget,
}

impl<'a> WindowBuilder<'a> {
    pub fn new(model: &'a Arc<Model>, formulation: Formulation, lifting: usize, extras: Extras) -> Result<Self> {
        let (low, high) = model.singular_bounds();
        let low = rational(low)?;
        let high = rational(high)?;
        let window = Window {
            model: model.clone(),
            formulation,
            lifting,
            extras,
            spectrum: if formulation == Formulation::Cdc2023 {
                SpectrumBounds { low: low.sqr(), high: high.sqr() }
            } else {
                SpectrumBounds { low, high }
            },
            coordinates: Blocks::default(),
            points: Vec::new(),
            products: Vec::new(),
            memory: Extent::default(),
            trajectory: Vec::new(),
            calls: Vec::new(),
            later_preimages: Vec::new(),
        };
        Ok(Self { model, window, known: Vec::new(), matrix: 0, budget: Budget::default() })
    }

    fn run(mut self) -> Result<Window> {
        let lfr = self.model.lfr();
        // The paper keeps the channels that do not reach the next state.
        let live = lfr.live_channels();
        let keeps_all = self.window.formulation == Formulation::Cdc2023;
        let states = lfr.states.iter().enumerate();
        let mut signals: Vec<Vector> =
            states.map(|(index, state)| self.fresh(Coordinate::State(index), state.space)).collect();
        self.window.trajectory.push(signals.clone());
        let mut invariants: Blocks<Vec<Row>> = Blocks::default();
        let lifting = self.window.lifting;
        let Extras { last_calls, preimages } = self.window.extras.clone();
        // V depends on all but one step's worth of calls.
        let total = (lifting - 1) * lfr.channels.len() + last_calls.unwrap_or(lfr.channels.len());
        self.window.memory = self.window.extent();
        for step in 0..lifting {
            let done = step * lfr.channels.len();
            self.begin_map();
            for (index, channel) in lfr.channels.iter().enumerate().take(total - done) {
                if done + index + lfr.channels.len() == total {
                    self.window.memory = self.window.extent();
                }
                let call = self.call(channel, live[index] || keeps_all, Site { step, channel: index }, &signals)?;
                signals.push(self.record(call)?);
            }
            for block in Block::ALL.into_iter().filter(|_| step == 0) {
                for invariant in &self.model.invariants()[block] {
                    invariants[block].push(std::mem::take(&mut self.apply(invariant, &signals)?[block]));
                }
            }
            for (index, form) in preimages.iter().enumerate().filter(|_| step < 2) {
                let image = std::mem::take(&mut self.apply(form, &signals)?[Block::Range]);
                match step {
                    0 => self.window.add_preimage(index, image, &mut self.budget)?,
                    _ => self.window.later_preimages.push(image),
                }
            }
            if done + lfr.channels.len() <= total {
                signals = lfr.next.iter().map(|row| self.apply(row, &signals)).collect::<Result<_>>()?;
                self.window.trajectory.push(signals.clone());
            }
        }
        for (block, forms) in Block::ALL.into_iter().zip(invariants.0) {
            self.window.restrict(block, forms, &mut self.budget)?;
        }
        self.window.solve_preimages(&mut self.budget)?;
        Ok(self.window)
    }

    /// Begins the calls of a step, a start or a measure.
    pub fn begin_map(&mut self) {
        self.window.calls.push(Vec::new());
        self.matrix += usize::from(self.model.has_varying_matrix());
    }

    /// Calls a channel on the signals of its map so far. One that is not `used` is left out, and its answer is taken for zero.
    pub fn call(&mut self, channel: &Channel, is_used: bool, site: Site, signals: &[Vector]) -> Result<Call> {
        let mut call = Call { site, ..Call::default() };
        if is_used {
            call.query = self.apply(&channel.query, signals)?;
            self.answer(&channel.oracle.law(), &mut call)?;
        }
        Ok(call)
    }

    /// Adds a call to those of the latest map, and gives its answer.
    pub fn record(&mut self, call: Call) -> Result<Vector> {
        let answer = call.answer.clone();
        self.window.calls.last_mut().expect("a map has begun").push(call);
        self.require_room().map(|()| answer)
    }

    pub fn require_room(&self) -> Result<()> {
        at_most("the number of vectors in the lifted window so far", self.window.size(), COORDINATES)
    }

    fn sum(&mut self, terms: &[(&Rational, &Vector)]) -> Result<Vector> {
        Vector::combination(terms, &mut self.budget)
    }

    /// A row of the LFR. The only columns past `signals` are those of b, whose deviation is zero.
    pub fn apply(&mut self, row: &Row, signals: &[Vector]) -> Result<Vector> {
        self.sum(&row.terms().filter_map(|(column, weight)| Some((weight, signals.get(column)?))).collect::<Vec<_>>())
    }

    pub fn coordinate(&mut self, coordinate: Coordinate, block: Block) -> Row {
        self.window.coordinates[block].push(coordinate);
        Row::unit(self.window.coordinates[block].len() - 1)
    }

    /// A free vector of `space`.
    pub fn fresh(&mut self, coordinate: Coordinate, space: Space) -> Vector {
        let mut vector = Vector::default();
        for &block in self.model.blocks().iter().filter(|block| block.holds(space)) {
            vector[block] = self.coordinate(coordinate, block);
        }
        vector
    }

    /// Completes a call that has its site and its query.
    pub fn answer(&mut self, law: &Law, call: &mut Call) -> Result<()> {
        call.function = law.function();
        call.answer = self.solve(law, call.site, call)?;
        Ok(())
    }

    fn solve(&mut self, law: &Law, site: Site, call: &mut Call) -> Result<Vector> {
        let paper = self.window.formulation == Formulation::Cdc2023;
        match *law {
            Law::Graph { function, ref point, ref slope, answer } => {
                let subgradient = self.resolve(function, (point, slope), site, call)?;
                Ok(if answer == Side::Point { call.position.clone() } else { subgradient })
            }
            Law::Coupled { function, dual, ref penalty, ref step } => {
                self.argmin(function, (dual, penalty, step.as_ref()), site, call)
            }
            Law::Noise { function } => Ok(self.noise(function, site, call)),
            Law::Product { from, to } if law.is_further() => {
                let part = if from == Space::Primal { Part::Matrix } else { Part::Transpose };
                let query = call.query.clone();
                call.excess[part as usize] =
                    self.excess(Map::Further { from, to }, &query, Coordinate::Excess(site, part))?;
                Ok(call.excess[part as usize].clone())
            }
            Law::Product { from, to } if from == to => {
                let mut image = self.multiply(site, Part::Matrix, call)?;
                image[Block::PrimalKernel].clone_from(&call.query[Block::PrimalKernel]);
                Ok(image)
            }
            // The paper keeps −ΣUᵀy for a dual vector y. Then Aᵀy is its negative, and Ax is −Σ²V₁ᵀx.
            Law::Product { from: Space::Dual, .. } if paper => self.sum(&[(&Rational::NEG_ONE, &call.query)]),
            Law::Product { from: Space::Dual, .. } => self.multiply(site, Part::Transpose, call),
            Law::Product { .. } => {
                let image = self.multiply(site, Part::Matrix, call)?;
                if paper { self.sum(&[(&Rational::NEG_ONE, &image)]) } else { Ok(image) }
            }
        }
    }

    fn has_excess(&self, function: usize) -> bool {
        self.model.functions()[function].has_excess()
    }

    /// The subgradient g of the pair with α·x + β·g = query, which is unique as ∂f is monotone.
    fn resolve(
        &mut self,
        function: usize,
        (alpha, beta): (&Rational, &Rational),
        site: Site,
        call: &mut Call,
    ) -> Result<Vector> {
        let m = rational(self.model.functions()[function].strong_convexity())?;
        let gain = alpha + beta * &m;
        let mut excess = Vector::default();
        let mut is_new = self.has_excess(function) && call.query != Vector::default();
        for (index, point) in self.window.points.iter().enumerate().filter(|(_, point)| point.function == function) {
            if is_new
                && point.has_slope()
                && Vector::combination(&[(&gain, &point.position), (beta, &point.excess)], &mut self.budget)?
                    == call.query
            {
                (is_new, excess, call.point) = (false, point.excess.clone(), Some(index));
            }
        }
        // The pairs of a quadratic are a subspace, so the answer may be a combination of earlier ones.
        let mut known = Known::default();
        for product in self.window.products.iter().filter(|product| is_new && product.map == Map::Hessian(function)) {
            let query = Vector::combination(&[(&gain, &product.query), (beta, &product.excess)], &mut self.budget)?;
            known.insert([query, product.excess.clone()], &mut self.budget)?;
        }
        let derived = if is_new { known.at(&call.query, &mut self.budget)? } else { None };
        if is_new {
            let space = self.model.lfr().functions[function].space;
            excess = derived.clone().unwrap_or_else(|| self.fresh(Coordinate::Excess(site, Part::Function), space));
        }
        let position = self.sum(&[(&(Rational::ONE / &gain), &call.query), (&(-beta / &gain), &excess)])?;
        let subgradient = self.sum(&[(&m, &position), (&Rational::ONE, &excess)])?;
        if is_new {
            self.record_point(
                Point {
                    function,
                    site,
                    position: position.clone(),
                    excess: excess.clone(),
                    knowledge: Knowledge::Pair,
                },
                derived.is_none(),
                call,
            );
        }
        (call.position, call.excess[Part::Function as usize]) = (position, excess);
        Ok(subgradient)
    }

    fn noise(&mut self, function: usize, site: Site, call: &mut Call) -> Vector {
        call.position.clone_from(&call.query);
        if self.has_excess(function) && call.query != Vector::default() {
            let excess =
                self.fresh(Coordinate::Excess(site, Part::Function), self.model.lfr().functions[function].space);
            call.excess[Part::Function as usize] = excess.clone();
            self.record_point(
                Point { function, site, position: call.query.clone(), excess, knowledge: Knowledge::Pair },
                true,
                call,
            );
        }
        call.function_excess().clone()
    }

    pub fn record_point(&mut self, point: Point, is_independent: bool, call: &mut Call) {
        if is_independent && self.model.functions()[point.function].is_quadratic() {
            let origin = Coordinate::Excess(point.site, Part::Function);
            let map = Map::Hessian(point.function);
            self.window.products.push(Product {
                origin,
                map,
                query: point.position.clone(),
                excess: point.excess.clone(),
            });
        }
        call.point = Some(self.window.points.len());
        self.window.points.push(point);
    }

    fn has_spread(&self) -> bool {
        self.window.spectrum.low != self.window.spectrum.high
    }

    /// Σ times the query.
    fn multiply(&mut self, site: Site, part: Part, call: &mut Call) -> Result<Vector> {
        let query = Vector::in_range(call.query[Block::Range].clone());
        if self.has_spread() {
            call.excess[part as usize] =
                self.excess(Map::First(self.matrix), &query, Coordinate::Excess(site, part))?;
        }
        Vector::combination(
            &[(&Rational::ONE, &call.excess[part as usize]), (&self.window.spectrum.low, &query)],
            &mut self.budget,
        )
    }

    /// The excess of a product with a matrix, which is new unless earlier ones determine it.
    fn excess(&mut self, map: Map, query: &Vector, origin: Coordinate) -> Result<Vector> {
        let place = self.place(map);
        if let Some(excess) = self.known[place].1.at(query, &mut self.budget)? {
            return Ok(excess);
        }
        let excess = self.fresh_excess(map, origin);
        self.record_product(Product { origin, map, query: query.clone(), excess: excess.clone() }).map(|()| excess)
    }

    fn place(&mut self, map: Map) -> usize {
        self.known.iter().position(|(known, _)| *known == map).unwrap_or_else(|| {
            self.known.push((map, Known::default()));
            self.known.len() - 1
        })
    }

    fn fresh_excess(&mut self, map: Map, origin: Coordinate) -> Vector {
        match map {
            Map::Further { to, .. } => self.fresh(origin, to),
            _ => Vector::in_range(self.coordinate(origin, Block::Range)),
        }
    }

    /// Lets later products with a matrix follow from this one.
    pub fn learn(&mut self, product: &Product) -> Result<()> {
        let place = self.place(product.map);
        self.known[place].1.insert([product.query.clone(), product.excess.clone()], &mut self.budget)
    }

    fn record_product(&mut self, product: Product) -> Result<()> {
        self.learn(&product)?;
        let floor = match product.map {
            Map::Further { from, to } if self.model.matrices()[from.joined(to)].is_injective_on(from) => {
                Some(Product { map: Map::Floor { from, to }, ..product.clone() })
            }
            _ => None,
        };
        self.window.products.extend([product].into_iter().chain(floor));
        Ok(())
    }

    /// The x with g + μΣ(Σx − v) + r(x − w) = 0. The query is v and r = 0, or else it is w, v = 0 and r = 1/step. With
    /// g = m·x + e, Σx = low·x + e₁ and Σ(Σx − v) = low·(Σx − v) + e₂, that is (m + r + μ·low²)·x = r·w + μ·low·(v − e₁) − μ·e₂ − e
    /// in the range, and (m + r)·x = r·w − e in null(A). For a further matrix, low counts as 0 and every block as the range.
    ///
    /// Where the factor of x is zero, the equation gives e instead, and x is free. In null(A) then e = 0, so that part of x
    /// is in no inequality, and the model has seen that it reaches nothing else. It is left out.
    fn argmin(
        &mut self,
        function: usize,
        (dual, mu, step): (Space, &Rational, Option<&Rational>),
        site: Site,
        call: &mut Call,
    ) -> Result<Vector> {
        let one = &Rational::ONE;
        let minus = &Rational::NEG_ONE;
        let r = step.map_or(Rational::ZERO, |step| Rational::ONE / step);
        let m = rational(self.model.functions()[function].strong_convexity())? + &r;
        let (low, maps) = match dual.is_further() {
            true => (
                Rational::ZERO,
                vec![Map::Further { from: Space::Primal, to: dual }, Map::Further { from: dual, to: Space::Primal }],
            ),
            false => {
                (self.window.spectrum.low.clone(), vec![Map::First(self.matrix); if self.has_spread() { 2 } else { 0 }])
            }
        };
        let reached = |vector: &Vector| {
            if dual.is_further() { vector.clone() } else { Vector::in_range(vector[Block::Range].clone()) }
        };
        let pull = mu * &low;
        let mut position = Vector::default();
        let curvature = |block: Block| if block == Block::Range { &m + &pull * &low } else { m.clone() };
        let blocks = self.model.blocks().iter().copied().filter(|block| block.holds(Space::Primal));
        let has_excess = self.has_excess(function);
        for block in blocks.clone().filter(|_| has_excess) {
            if !curvature(block).is_zero() {
                call.excess[Part::Function as usize][block] =
                    self.coordinate(Coordinate::Excess(site, Part::Function), block);
            } else if block == Block::Range {
                position[block] = self.coordinate(Coordinate::Minimiser(site), block);
            }
        }
        for (&map, part) in maps.iter().zip([Part::Matrix, Part::Transpose]) {
            call.excess[part as usize] = self.fresh_excess(map, Coordinate::Excess(site, part));
        }
        let [mut excess, first, second] = call.excess.clone();
        let target = if step.is_some() { Vector::default() } else { reached(&call.query) };
        let scaled =
            self.sum(&[(&r, &call.query), (&pull, &target), (&-&pull, &first), (&-mu, &second), (minus, &excess)])?;
        for block in blocks {
            match curvature(block) {
                factor if factor.is_zero() => excess[block].clone_from(&scaled[block]),
                factor => position[block].add(&(one / factor), &scaled[block], &mut self.budget)?,
            }
        }
        call.excess[Part::Function as usize].clone_from(&excess);
        let misfit = self.sum(&[(&low, &position), (one, &first), (minus, &target)])?;
        for (map, (part, query, excess)) in
            maps.into_iter().zip([(Part::Matrix, &position, first), (Part::Transpose, &misfit, second)])
        {
            self.record_product(Product {
                origin: Coordinate::Excess(site, part),
                map,
                query: reached(query),
                excess,
            })?;
        }
        if has_excess {
            self.record_point(
                Point { function, site, position: position.clone(), excess, knowledge: Knowledge::Pair },
                true,
                call,
            );
        }
        call.position.clone_from(&position);
        Ok(position)
    }
}
