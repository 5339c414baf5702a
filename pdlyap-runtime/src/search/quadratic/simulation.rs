//! The steps of a schedule in floating point, on a small problem whose terms may bend.

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Row, rational, rounded};
use pdlyap_kernel::method::{Law, Side};
use pdlyap_kernel::problem::{MeasureCalls, Model, Schedule};
use pdlyap_kernel::theorem::BentProblem;

use super::dynamics::{Dynamics, RowMap, SparseRow, applied, combined, response, sparse};
use super::sample::DiagonalProblem;

/// A [`BentProblem`] in floating point.
pub(super) struct BentSample {
    /// The problem between the knees, and past them.
    pub inner: DiagonalProblem,
    pub outer: DiagonalProblem,
    /// For each term that bends, the point of its knee. The curvature up to there is finite.
    pub knees: Vec<Option<f64>>,
    /// Each state, along the two axes.
    pub start: Vec<[f64; 2]>,
}

/// How an oracle answers: by a linear map, and past the query `knee` with the gain `outer`.
struct Response {
    inner: RowMap,
    knee: f64,
    outer: f64,
}

impl BentSample {
    /// The point and the slope.
    fn knee(&self, function: usize) -> Option<[f64; 2]> {
        self.knees[function].map(|point| [point, point * self.inner.hessians[function].curvatures[0]])
    }

    fn response(&self, law: &Law<f64>) -> Response {
        let inner = response(law, &self.inner);
        let Some([x, g]) = law.function().and_then(|function| self.knee(function)) else {
            return Response { inner, knee: f64::INFINITY, outer: 0.0 };
        };
        let knee = if let Law::Graph { point, slope, .. } = law { point * x + slope * g } else { x / inner[0][0] };
        Response { inner, knee, outer: response(law, &self.outer)[0][0] }
    }

    pub fn exactly(&self, model: &Model) -> Result<BentProblem> {
        let mut inner = self.inner.exactly(model)?;
        let outer = self.outer.exactly(model)?;
        let mut bends = Vec::new();
        for ((graph, mut outer), knee) in inner.graphs.iter_mut().zip(outer.graphs).zip(&self.knees) {
            bends.push(knee.and_then(|_| outer.pop()));
            for side in graph.iter_mut().flatten() {
                *side = side.scaled(&rational(knee.unwrap_or(1.0))?, &mut Budget::default())?;
            }
        }
        // The axes of the further spaces come last.
        let mut start = Vec::new();
        for (place, direction) in inner.directions.iter().enumerate() {
            let states = model.lfr().states.iter().zip(&self.start);
            for (state, vector) in states.filter(|(state, _)| direction.block.holds(state.space)) {
                start.push(rational(vector[place - inner.axes(state.space)[0]])?);
            }
        }
        inner.start = Row::new(start);
        Ok(BentProblem { inner, bends })
    }
}

/// The responses of the latest calls of a map. Most steps have the same oracles as the one before.
#[derive(Default)]
struct Oracles<'a> {
    laws: &'a [Law<f64>],
    responses: Vec<Response>,
}

impl<'a> Oracles<'a> {
    /// Appends the answers to the states.
    fn call(&mut self, map: &'a Dynamics, sample: &BentSample, signals: &mut Vec<[f64; 2]>) {
        if !std::ptr::eq(self.laws, map.laws()) && self.laws != map.laws() {
            self.responses.clear();
            self.responses.extend(map.laws().iter().map(|law| sample.response(law)));
        }
        self.laws = map.laws();
        map.call(signals, |channel, query| {
            let Response { inner, knee, outer } = &self.responses[channel];
            match query[0].abs() - knee {
                past if past > 0.0 => [(inner[0][0] * knee + outer * past) * query[0].signum(), 0.0],
                _ => applied(inner, query),
            }
        });
    }
}

struct Measured {
    probes: Dynamics,
    products: Vec<(f64, [SparseRow; 2])>,
    gaps: Vec<(f64, Side, usize)>,
}

fn dot(left: [f64; 2], right: [f64; 2]) -> f64 {
    left[0] * right[0] + left[1] * right[1]
}

impl Measured {
    fn new(calls: &MeasureCalls) -> Self {
        let product = |(weight, sides): &(_, [Row; 2])| {
            (rounded(weight), sides.each_ref().map(|side| sparse(&calls.probes, side)))
        };
        Self {
            probes: Dynamics::of(&calls.probes),
            products: calls.products.iter().map(product).collect(),
            gaps: calls.gaps.iter().map(|(weight, gap, channel)| (rounded(weight), gap.side, *channel)).collect(),
        }
    }

    fn value<'a>(&'a self, oracles: &mut Oracles<'a>, sample: &BentSample, signals: &mut Vec<[f64; 2]>) -> f64 {
        let states = signals.len();
        oracles.call(&self.probes, sample, signals);
        let product = |(weight, [left, right]): &(f64, [SparseRow; 2])| {
            weight * dot(combined(left, signals), combined(right, signals))
        };
        let gap = |&(weight, side, channel): &(f64, Side, usize)| {
            let Law::Graph { function, point, slope, answer } = self.probes.laws()[channel] else { return 0.0 };
            let (query, found) = (self.probes.query(channel, signals), signals[states + channel]);
            // The equation of the call gives the other side of its pair.
            let other = |own: f64, others: f64| [0, 1].map(|axis| (query[axis] - own * found[axis]) / others);
            let (x, g) =
                if answer == Side::Point { (found, other(point, slope)) } else { (other(slope, point), found) };
            let bend = sample.knee(function).map_or(0.0, |knee| x[0].abs() * knee[1] - knee[0] * g[0].abs());
            weight * (dot(x, g) + if side == Side::Point { bend } else { -bend }) / 2.0
        };
        let value = self.products.iter().map(product).chain(self.gaps.iter().map(gap)).sum();
        signals.truncate(states);
        value
    }
}

pub(super) struct Simulation {
    start: Option<Dynamics>,
    /// One for each step, or one for all.
    steps: Vec<Dynamics>,
    count: usize,
    before: Measured,
    /// The measure of the end, or one after each number of steps.
    after: Vec<Measured>,
    is_least: bool,
}

impl Simulation {
    pub fn new(schedule: &Schedule) -> Self {
        let [before, end] = schedule.measure_calls();
        let first = if end.measure.is_least && end.measure.changes() { 0 } else { schedule.count() };
        Self {
            start: schedule.model().lfr().start_map().map(|map| Dynamics::of(&map)),
            steps: schedule.steps().iter().map(|step| Dynamics::of(step.lfr())).collect(),
            count: schedule.count(),
            before: Measured::new(before),
            after: (first..=schedule.count()).map(|done| Measured::new(schedule.end_after(done))).collect(),
            is_least: end.measure.is_least,
        }
    }

    /// That of the two measures, or 0 if it is no positive number.
    pub fn ratio(&self, sample: &BentSample) -> f64 {
        let [mut of_steps, mut of_measures] = <[Oracles<'_>; 2]>::default();
        let mut signals = sample.start.clone();
        let mut advance = |map, signals: &mut Vec<[f64; 2]>| {
            of_steps.call(map, sample, signals);
            map.advance(signals);
        };
        self.start.iter().for_each(|start| advance(start, &mut signals));
        let before = self.before.value(&mut of_measures, sample, &mut signals);
        let mut after = f64::INFINITY;
        for done in 0..=self.count {
            if self.is_least || done == self.count {
                let measure = &self.after[done.min(self.after.len() - 1)];
                after = after.min(measure.value(&mut of_measures, sample, &mut signals));
            }
            if done < self.count {
                advance(&self.steps[done.min(self.steps.len() - 1)], &mut signals);
            }
        }
        Some(after / before).filter(|ratio| before > 0.0 && *ratio > 0.0 && ratio.is_finite()).unwrap_or(0.0)
    }
}
