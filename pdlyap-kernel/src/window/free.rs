//! A window of a family, whose shape does not change with the variables.
//!
//! It has a free query for each [element](crate::problem::Relations), and free states after each step. So its inequalities have
//! no coefficient of the method in them. The method's equations then leave a span of its coordinates z, as z = T·w with a matrix
//! T of polynomials. Each window of each run, in deviations from a fixed point, is in that span.

use std::sync::Arc;

use super::free_builder::{FreeWindowBuilder, naming_model};
use super::interpolation::shared;
use super::{Call, Form, Gap, Interpolation, Segment, Vector};
use crate::error::Result;
use crate::exact::{Budget, Domain, PolyRow, Span};
use crate::problem::{Block, Blocks, Element, MeasureCalls, Model};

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
    /// The same for the gaps that are not smooth. Each is at the pair of an earlier call, and its own signals are zero.
    rough: Vec<(usize, Element, Call)>,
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
        let FreeWindowBuilder { builder, spans, signals, starts, calls, rough, preimages, .. } = equations;
        let interpolation = Interpolation::of(builder.window, &shared(model, |function| model.rules(function))?, 0)?;
        Ok(Arc::new(Self { interpolation, spans, signals, starts, calls, rough, preimages }))
    }

    /// The states before one segment, or after the last.
    pub fn states(&self, segment: usize) -> &[Vector] {
        &self.signals[self.starts[segment]..][..self.interpolation.window().model.lfr().states.len()]
    }

    fn calls_of(&self, segment: usize) -> impl Iterator<Item = &(usize, Element, Call)> {
        self.calls
            .iter()
            .chain(&self.rough)
            .filter(move |(signal, ..)| (self.starts[segment]..self.starts[segment + 1]).contains(signal))
    }

    /// The point of the pair whose query is this signal, if it has a Bregman distance.
    pub fn point(&self, signal: usize) -> Option<usize> {
        let point = self.calls.iter().find(|(query, ..)| *query == signal)?.2.point;
        point.filter(|&point| self.interpolation.window().has_value(point))
    }

    /// A vector, in the w of one block.
    pub fn restricted(&self, vector: &Vector, block: Block, budget: &mut Budget) -> Result<PolyRow> {
        self.spans[block].values(&(&vector[block]).into(), budget)
    }

    /// The measure whose calls are one segment.
    pub fn measure(&self, segment: usize, measured: &MeasureCalls) -> Result<Form> {
        let classes = self.interpolation.window().model.functions();
        let mut form = Form::default();
        form.add_distances(&measured.distances, self.states(segment));
        for (_, element, call) in self.calls_of(segment) {
            for (weight, channel) in measured.gaps.iter().filter(|(_, channel)| *channel == element.channel) {
                let Some(Gap { function, side }) = Gap::of(&measured.probes.channels[*channel]) else { continue };
                form.add_gap(weight, side, call, classes[function].strong_convexity(), false)?;
            }
        }
        Ok(form)
    }
}
