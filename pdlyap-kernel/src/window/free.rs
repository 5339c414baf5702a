//! A window of a family, whose shape does not change with the variables.
//!
//! It has a free query for each [element](crate::problem::Relations), and free states after each step. So its inequalities have
//! no coefficient of the method in them. The method's equations then leave a span of its coordinates z, as z = T·w with a matrix
//! T of polynomials. Each window of each run, in deviations from a fixed point, is in that span.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::free_builder::{FreeWindowBuilder, naming_model};
use super::interpolation::shared;
use super::{Call, Interpolation, Quotient, Segment, Vector};
use crate::error::Result;
use crate::exact::{Budget, Domain, PolyRow, Span};
use crate::problem::{Block, Blocks, Element, Gap, Model};

#[derive(Debug)]
pub struct FreeWindow {
    pub interpolation: Interpolation,
    /// The columns of T.
    pub spans: Blocks<Span>,
    /// For each segment, the states, each element's query and answer, and then any preimages. After the last, the states.
    pub signals: Vec<Vector>,
    /// The first signal of each segment, and then that of the last states.
    pub starts: Vec<usize>,
    /// Each element, with the signal of its query and what it recorded.
    pub calls: Vec<(usize, Element, Call)>,
    /// Each rough gap that is carried as a number, with its first signal. The signals of every rough gap are zero.
    pub carried: Vec<(usize, Gap, Call)>,
    /// By the segments that make their calls.
    pub measures: BTreeMap<usize, Quotient>,
    /// Each signal that is a preimage, with its form.
    pub preimages: Vec<(usize, PolyRow)>,
}

impl FreeWindow {
    /// The `invariants` hold on its first segment. Any that has a signal which the window lacks is left out.
    pub fn new(
        model: &Model,
        segments: &[Segment],
        domain: &Domain,
        invariants: &Blocks<Vec<PolyRow>>,
    ) -> Result<Arc<Self>> {
        let naming_model = naming_model(model, segments);
        let mut equations = FreeWindowBuilder::new(&naming_model, segments, domain, true)?;
        equations.impose_invariants(invariants)?;
        if !equations.preimages.is_empty() {
            equations.impose_injectivity()?;
        }
        let FreeWindowBuilder {
            builder, spans, signals, starts, calls, carried, measures, premises, preimages, ..
        } = equations;
        let rules = shared(model, |function| model.rules(function))?;
        let interpolation = Interpolation::of(builder.window, &rules, 0, premises)?;
        Ok(Arc::new(Self { interpolation, spans, signals, starts, calls, carried, measures, preimages }))
    }

    /// The states before one segment, or after the last.
    pub fn states(&self, segment: usize) -> &[Vector] {
        &self.signals[self.starts[segment]..][..self.interpolation.window().model.lfr().states.len()]
    }

    /// The point of the pair or the carried gap whose query is this signal, if it has a Bregman distance.
    pub fn point(&self, signal: usize) -> Option<usize> {
        let pairs = self.calls.iter().map(|(query, _, call)| (query, call));
        let mut calls = pairs.chain(self.carried.iter().map(|(query, _, call)| (query, call)));
        let point = calls.find(|(query, _)| **query == signal)?.1.point;
        point.filter(|&point| self.interpolation.window().has_value(point))
    }

    /// A vector, in the w of one block.
    pub fn restricted(&self, vector: &Vector, block: Block, budget: &mut Budget) -> Result<PolyRow> {
        self.spans[block].values(&(&vector[block]).into(), budget)
    }
}
