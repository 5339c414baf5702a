//! Running the equations of a family on symbols, to fill a [free window](super::FreeWindow).

use std::collections::BTreeMap;
use std::sync::Arc;

use super::builder::WindowBuilder;
use super::{
    Call, Coordinate, Extras, Form, Formulation, Map, Measurement, Part, Product, Quotient, Site, Vector, Window,
};
use crate::error::Result;
use crate::exact::{Budget, Domain, Poly, PolyRow, Row, Span};
use crate::method::{Law, Lfr, Space};
use crate::problem::{Block, Blocks, Element, Gap, Model, Relations};

/// A step, a start, or the calls of a measure.
#[derive(Clone)]
pub struct Segment {
    pub relations: Relations,
    /// The steps before it.
    pub step: usize,
    /// The next states whose equation is not used in a block.
    pub released: Blocks<Vec<usize>>,
    /// Forms in the signals of a step, each of which gets a preimage.
    pub preimages: Vec<PolyRow>,
    /// The measure that it makes the calls of, if it is no map.
    pub measurement: Option<Measurement>,
}

impl Segment {
    pub fn new(relations: Relations, step: usize) -> Self {
        Self { relations, step, released: Blocks::default(), preimages: Vec::new(), measurement: None }
    }
}

/// The classes, with a channel to name each site. Its equations are never read.
pub(super) fn naming_model(model: &Model, segments: &[Segment]) -> Arc<Model> {
    let channels = segments.iter().flat_map(|segment| segment.relations.channels.clone()).collect();
    model.for_map(Lfr { channels, ..Lfr::clone(model.lfr()) })
}

/// A window under construction. Its public fields are those of the window.
pub(super) struct FreeWindowBuilder<'a> {
    pub builder: WindowBuilder<'a>,
    pub domain: &'a Domain,
    /// Whether the signals are deviations from a fixed point, and not the method's own vectors.
    is_deviation: bool,
    /// Each b, whose deviation is zero.
    rhs: Vec<Vector>,
    pub spans: Blocks<Span>,
    pub signals: Vec<Vector>,
    pub starts: Vec<usize>,
    pub calls: Vec<(usize, Element, Call)>,
    /// The same for the rough gaps.
    pub rough: Vec<(usize, Element, Call)>,
    pub preimages: Vec<(usize, PolyRow)>,
    /// Each carried gap, with its signal.
    pub carried: Vec<(usize, Gap, Call)>,
    pub measures: BTreeMap<usize, Quotient>,
    pub premises: Vec<Poly<Form>>,
}

impl<'a> FreeWindowBuilder<'a> {
    pub fn new(model: &'a Arc<Model>, segments: &[Segment], domain: &'a Domain, is_deviation: bool) -> Result<Self> {
        let mut builder = WindowBuilder::new(model, Formulation::Standard, segments.len(), Extras::default())?;
        let mut rhs = |&space: &Space| {
            if is_deviation { Vector::default() } else { builder.fresh(Coordinate::State(0), space) }
        };
        let mut free_builder = Self {
            rhs: Space::DUALS[..model.lfr().rhs_count()].iter().map(&mut rhs).collect(),
            builder,
            domain,
            is_deviation,
            spans: Blocks::default(),
            signals: Vec::new(),
            starts: Vec::new(),
            calls: Vec::new(),
            rough: Vec::new(),
            preimages: Vec::new(),
            carried: Vec::new(),
            measures: BTreeMap::new(),
            premises: Vec::new(),
        };
        // A problem has a solution, so b is in the range of A unless the problem is stated otherwise.
        if model.lfr().stated.is_none() {
            free_builder.rhs[0][Block::DualKernel] = Row::default();
        }
        free_builder.add_states();
        let mut channels = 0;
        for segment in segments {
            free_builder.advance(segment, channels)?;
            channels += segment.relations.channels.len();
        }
        Ok(free_builder)
    }

    pub fn grow(&mut self) {
        Block::ALL.into_iter().for_each(|block| self.spans[block].grow(self.builder.window.coordinates[block].len()));
    }

    fn add_states(&mut self) {
        let first = self.signals.len();
        self.starts.push(first);
        for (index, state) in self.builder.window.model.clone().lfr().states.iter().enumerate() {
            self.signals.push(self.builder.fresh(Coordinate::State(index), state.space));
        }
        self.builder.window.trajectory.push(self.signals[first..].to_vec());
        self.grow();
    }

    /// The signals so far, as the equations of one segment number them.
    pub fn seen_from(&self, segment: usize) -> Vec<Vector> {
        [&self.rhs, &self.signals[self.starts[segment]..]].concat()
    }

    /// A sum of weighted vectors, in the coordinates of one block.
    fn sum(weights: &PolyRow, vectors: &[Vector], block: Block, budget: &mut Budget) -> Result<PolyRow> {
        let mut sum = PolyRow::default();
        weights
            .terms()
            .try_for_each(|(at, weight)| sum.add(weight, &(&vectors[at][block]).into(), budget))
            .map(|()| sum)
    }

    /// The same, on each vector of the span.
    pub fn values(&mut self, weights: &PolyRow, vectors: &[Vector], block: Block) -> Result<PolyRow> {
        let budget = &mut self.builder.budget;
        self.spans[block].values(&Self::sum(weights, vectors, block, budget)?, budget)
    }

    fn holds(&mut self, weights: &PolyRow, vectors: &[Vector]) -> Result<bool> {
        Block::ALL
            .into_iter()
            .try_fold(true, |holds, block| Ok(holds && self.values(weights, vectors, block)?.is_zero()))
    }

    /// An equation with no safe pivot is left out, which only makes the span larger.
    pub fn impose(&mut self, weights: &PolyRow, vectors: &[Vector], blocks: impl Iterator<Item = Block>) -> Result<()> {
        let domain = self.domain;
        let budget = &mut self.builder.budget;
        for block in blocks {
            let equation = Self::sum(weights, vectors, block, budget)?;
            self.spans[block].impose(&equation, &|pivot, budget| domain.has_no_root(pivot, budget), budget)?;
        }
        Ok(())
    }

    pub fn impose_invariants(&mut self, invariants: &Blocks<Vec<PolyRow>>) -> Result<()> {
        let signals = self.seen_from(0);
        for block in Block::ALL {
            let mut known =
                invariants[block].iter().filter(|invariant| invariant.terms().all(|(at, _)| at < signals.len()));
            known.try_for_each(|invariant| self.impose(invariant, &signals, [block].into_iter()))?;
        }
        Ok(())
    }

    fn advance(
        &mut self,
        Segment { relations, step, released, preimages, measurement }: &Segment,
        first_channel: usize,
    ) -> Result<()> {
        let model = self.builder.window.model.clone();
        let segment = self.starts.len() - 1;
        self.builder.begin_map();
        for element in &relations.elements {
            let signal = self.signals.len();
            let channel = &relations.channels[element.channel];
            let earlier = self.repeated(element, segment)?;
            let site = Site { step: *step, channel: first_channel + element.channel };
            if let Some((measurement, gap)) = measurement.as_ref().zip(Gap::rough(channel, &model)) {
                let call = self.rough_gap(measurement.purpose, gap, element, site, earlier)?;
                self.rough.push((signal, element.clone(), call));
                self.signals.resize(signal + 2, Vector::default());
                continue;
            }
            let call = match earlier {
                Some(call) => Call { site, function: element.law.function(), ..call },
                None => self.call(&element.law, site)?,
            };
            self.signals.extend([call.query.clone(), self.builder.record(call.clone())?]);
            self.calls.push((signal, element.clone(), call));
            let signals = self.seen_from(segment);
            element
                .equations
                .iter()
                .try_for_each(|equation| self.impose(equation, &signals, Block::ALL.into_iter()))?;
            self.impose_linearity()?;
        }
        if let Some(measurement) = measurement {
            self.add_measure(measurement, relations)?;
            self.starts.push(self.signals.len());
            self.signals.extend_from_within(self.starts[segment]..self.starts[segment] + model.lfr().states.len());
            self.builder.window.trajectory.extend_from_within(segment..);
            return Ok(());
        }
        // The equations of the next states do not count the preimages among the signals.
        let mut signals = self.seen_from(segment);
        for (index, form) in preimages.iter().enumerate() {
            self.add_preimage(index, form, segment)?;
        }
        self.add_states();
        signals.extend_from_slice(&self.signals[self.starts[segment + 1]..]);
        for (state, equation) in relations.next.iter().enumerate() {
            self.impose(equation, &signals, Block::ALL.into_iter().filter(|&block| !released[block].contains(&state)))?;
        }
        self.builder.require_room()
    }

    /// An earlier call that satisfies the equation of this one. In deviations, the solution counts as such a call.
    fn repeated(&mut self, element: &Element, segment: usize) -> Result<Option<Call>> {
        let Some(equation) = element.equations.first() else { return Ok(None) };
        let first_signal = match element.law {
            Law::Noise { .. } => self.signals.len(),
            Law::Product { .. } if self.builder.window.model.has_varying_matrix() => self.starts[segment],
            _ => 0,
        };
        let earlier =
            self.calls.iter().filter(|(signal, earlier, _)| *signal >= first_signal && earlier.law == element.law);
        let at_solution = self.is_deviation.then(Call::default);
        let candidates: Vec<Call> = at_solution.into_iter().chain(earlier.map(|(.., call)| call.clone())).collect();
        for call in candidates {
            let mut signals = self.seen_from(segment);
            signals.extend([call.query.clone(), call.answer.clone()]);
            if self.holds(equation, &signals)? {
                return Ok(Some(call));
            }
        }
        Ok(None)
    }

    /// The call of an element at a free query.
    fn call(&mut self, law: &Law, site: Site) -> Result<Call> {
        let model = self.builder.window.model.clone();
        let (space, _) = model.lfr().spaces(law).expect("the LFR is valid");
        let query = self.builder.fresh(Coordinate::Excess(site, Part::Function), space);
        let mut call = Call { site, query, ..Call::default() };
        self.builder.answer(law, &mut call)?;
        let Call { query, answer, .. } = &call;
        self.grow();
        // With the answer in place of the excess as an entry of w, the degrees in T stay lower.
        for block in
            Block::ALL.into_iter().filter(|&block| !query[block].is_zero() && answer[block].len() > query[block].len())
        {
            let vectors = &mut self.spans[block].vectors;
            let gain = answer[block].get(query[block].len() - 1);
            if let [.., along_query, excess] = &mut vectors[..] {
                along_query.add(&(-gain).into(), excess, &mut self.builder.budget)?;
            }
        }
        Ok(call)
    }

    /// Where a combination of the queries of the latest linear map is zero, so is that of its answers.
    fn impose_linearity(&mut self) -> Result<()> {
        let Window { products, model, .. } = &self.builder.window;
        // The Hessian of a quadratic with L = ∞ is no function.
        let is_function = |product: &&Product| match product.map {
            Map::Hessian(function) => model.functions()[function].smoothness().is_finite(),
            map => !matches!(map, Map::Floor { .. }),
        };
        let Some(latest) = products.iter().rfind(is_function) else {
            return Ok(());
        };
        let of_map = products.iter().filter(|product| product.map == latest.map);
        let (queries, excesses): (Vec<Vector>, Vec<Vector>) =
            of_map.map(|product| (product.query.clone(), product.excess.clone())).unzip();
        self.impose_where_zero(&queries, &excesses)
    }

    /// Where a combination of the `premises` is zero, so is the same one of the `conclusions`.
    pub fn impose_where_zero(&mut self, premises: &[Vector], conclusions: &[Vector]) -> Result<()> {
        for combination in self.relations_among(premises)? {
            self.impose(&combination, conclusions, Block::ALL.into_iter())?;
        }
        Ok(())
    }

    /// Combinations of some vectors that are zero on the whole span.
    pub fn relations_among(&mut self, vectors: &[Vector]) -> Result<Vec<PolyRow>> {
        let mut equations = Vec::new();
        for block in Block::ALL {
            let values = (0..vectors.len()).map(|at| self.values(&PolyRow::unit(at), vectors, block));
            equations.extend(PolyRow::transposed(&values.collect::<Result<Vec<_>>>()?));
        }
        let mut relations = Vec::new();
        for combination in Span::solving(&equations, vectors.len(), &|_, _| Ok(true), &mut self.builder.budget)?.vectors
        {
            if self.holds(&combination, vectors)? {
                relations.push(combination);
            }
        }
        Ok(relations)
    }
}
