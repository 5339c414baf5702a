//! All the steps of a schedule, as a chain of windows.
//!
//! The first link holds the start and ℓ steps. Each later one makes one more step, and remembers the state and the calls of
//! the ℓ − 1 steps before it. The last holds the calls of the measure too. With ℓ ≥ N there is one link, which is the
//! performance estimation problem of Drori and Teboulle (2014).
//!
//! The least value of a measure is one more number, which every link has. After each step, and at the start, a premise says that it is
//! at most the measure there.

use std::sync::Arc;

use super::builder::WindowBuilder;
use super::interpolation::shared;
use super::mean::shares;
use super::{Call, Coordinate, Extras, Form, Formulation, Interpolation, Knowledge, Link, Point, Site, Vector};
use crate::error::{Error, Result, invalid, require};
use crate::exact::{Poly, Rational};
use crate::method::{Channel, Lfr, Side};
use crate::problem::{Block, Blocks, Gap, MeasureCalls, Model, Schedule, WeightedGap};

/// How a schedule is cut into links.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub lifting: usize,
    /// Whether the calls of the end's measure are made after every step. Those of a least value always are.
    pub probes_each_step: bool,
}

#[derive(Debug)]
pub struct Chain {
    schedule: Arc<Schedule>,
    layout: Layout,
    is_actual: bool,
    links: Vec<Link>,
}

impl Chain {
    /// A chain that holds for every problem of the class. `interrupt` is asked before each link, and may end the work.
    pub fn new(schedule: &Arc<Schedule>, layout: Layout, interrupt: &dyn Fn() -> Result<()>) -> Result<Self> {
        Self::build(schedule, layout, false, interrupt)
    }

    /// A chain for one problem whose solution is zero. The whole start is prescribed, every gap is at a pair of its own, and the
    /// rules are sufficient for a member of the class to pass through the pairs of a link.
    pub fn actual(schedule: &Arc<Schedule>, lifting: usize) -> Result<Self> {
        Self::build(schedule, Layout { lifting, probes_each_step: false }, true, &|| Ok(()))
    }

    pub fn schedule(&self) -> &Arc<Schedule> {
        &self.schedule
    }

    pub fn layout(&self) -> Layout {
        self.layout
    }

    pub fn is_actual(&self) -> bool {
        self.is_actual
    }

    pub fn links(&self) -> &[Link] {
        &self.links
    }

    fn build(
        schedule: &Arc<Schedule>,
        layout: Layout,
        is_actual: bool,
        interrupt: &dyn Fn() -> Result<()>,
    ) -> Result<Self> {
        if layout.lifting == 0 {
            return Err(Error::ZeroLifting);
        }
        let model = schedule.model();
        let count = schedule.count();
        let end = &schedule.measure_calls()[END];
        let is_least = end.measure.is_least;
        let shares = if is_actual || is_least { vec![Vec::new(); count + 1] } else { shares(schedule)? };
        let rules =
            shared(
                model,
                |term| if is_actual { model.functions()[term].sufficient_rules() } else { model.rules(term) },
            )?;
        let naming_model = naming_model(schedule);
        let start = model.lfr().start_map();
        let mut links = Vec::<Link>::new();
        let mut states = Vec::new();
        let mut done = 0;
        while links.is_empty() || done < count {
            interrupt()?;
            let builder = WindowBuilder::new(&naming_model, Formulation::Standard, layout.lifting, Extras::default())?;
            let mut link =
                LinkBuilder { builder, schedule, is_actual, states, forms: Default::default(), premises: Vec::new() };
            match links.last_mut() {
                None => link.begin(start.as_ref(), &shares[0])?,
                Some(last) => {
                    let since = done + 1 - layout.lifting;
                    (last.handed, last.handed_points) =
                        link.builder.inherit(last.interpolation.window(), &mut link.states, since)?;
                }
            }
            link.builder.window.trajectory.push(link.states.clone());
            while done < count.min(layout.lifting.saturating_add(links.len())) {
                link.states =
                    link.advance(schedule.step(done).lfr(), Site { step: done, channel: 0 }, &shares[done + 1])?;
                link.builder.window.trajectory.push(link.states.clone());
                done += 1;
                if is_least {
                    link.add_candidate(done)?;
                } else if layout.probes_each_step && done < count {
                    link.probe(end, link.site(List::End, done - 1), END)?;
                }
            }
            match link.builder.window.least() {
                _ if done < count => {}
                Some(least) => link.forms[END] = Form::value(least),
                None => link.measure(END, link.site(List::End, count.saturating_sub(1)))?,
            }
            let LinkBuilder {
                builder: WindowBuilder { window, .. }, forms: [start, end], states: last, premises, ..
            } = link;
            let inherited = window.memory.points;
            links.push(Link {
                interpolation: Interpolation::of(window, &rules, inherited, premises)?,
                start,
                end,
                handed: Blocks::default(),
                handed_points: Vec::new(),
            });
            states = last;
        }
        if is_least && links.iter().all(|link| link.interpolation.premises().is_empty()) {
            let rough = end.probes.channels.iter().find_map(|channel| Some((Gap::rough(channel, model)?, channel)));
            require(rough.is_none(), || {
                let label = rough.map_or("", |(_, channel)| &channel.label);
                format!("the term {label} is at no point that a step has visited, as that of a least value must be")
            })?;
        }
        Ok(Self { schedule: schedule.clone(), layout, is_actual, links })
    }
}

/// The places of the two measures.
const START: usize = 0;
const END: usize = 1;

/// The lists of channels that a site is numbered by, in turn.
#[derive(Clone, Copy)]
enum List {
    Prescribed = 1,
    Start,
    End,
    /// The measure of the end before any step, which only a least value has.
    FirstEnd,
}

/// Those of the step, and then each [`List`].
fn all_channels(schedule: &Schedule) -> [&[Channel]; 5] {
    let lfr = schedule.model().lfr();
    let [start, end] = schedule.measure_calls();
    let prescribed = lfr.start.as_ref().map_or(&[][..], |start| &start.channels);
    let first_end = if end.measure.is_least { &end.probes.channels[..] } else { &[] };
    [&lfr.channels, prescribed, &start.probes.channels, &end.probes.channels, first_end]
}

/// The classes, with a channel to name each site. Its equations are never read.
fn naming_model(schedule: &Schedule) -> Arc<Model> {
    let model = schedule.model();
    model.for_map(Lfr { channels: all_channels(schedule).concat(), ..Lfr::clone(model.lfr()) })
}

/// A link under construction.
struct LinkBuilder<'a> {
    builder: WindowBuilder<'a>,
    schedule: &'a Schedule,
    is_actual: bool,
    states: Vec<Vector>,
    /// The measures of the start and of the end, so far.
    forms: [Form; 2],
    premises: Vec<Poly<Form>>,
}

impl LinkBuilder<'_> {
    /// The site of the first channel of a list.
    fn site(&self, list: List, step: usize) -> Site {
        Site { step, channel: all_channels(self.schedule)[..list as usize].iter().map(|channels| channels.len()).sum() }
    }

    fn begin(&mut self, start: Option<&Lfr>, shares: &[WeightedGap]) -> Result<()> {
        let model = self.schedule.model();
        let lfr = model.lfr();
        let released = self.schedule.released();
        let is_actual = self.is_actual;
        let is_free = |state: usize, block: Block| {
            lfr.start.as_ref().is_none_or(|start| !start.states.contains(&state))
                || (!is_actual && released[block].contains(&state))
        };
        self.states = vec![Vector::default(); lfr.states.len()];
        let parts = (0..lfr.states.len()).flat_map(|state| model.blocks().iter().map(move |&block| (state, block)));
        let parts = parts.filter(|&(state, block)| block.holds(lfr.states[state].space));
        let (free, prescribed): (Vec<_>, Vec<_>) = parts.partition(|&(state, block)| is_free(state, block));
        for (state, block) in free {
            self.states[state][block] = self.builder.coordinate(Coordinate::State(state), block);
        }
        // If any part of the start is used, then all its calls are in deviations from the fixed point.
        if let Some(map) = start.filter(|_| !prescribed.is_empty()) {
            let mut started = self.advance(map, self.site(List::Prescribed, 0), shares)?;
            for (state, block) in prescribed {
                self.states[state][block] = std::mem::take(&mut started[state][block]);
            }
        }
        self.measure(START, self.site(List::Start, 0))?;
        if self.schedule.measure_calls()[END].measure.is_least {
            self.builder.window.points.push(Point::scalar(0, Site::default(), Knowledge::Least));
            self.add_candidate(0)?;
        }
        Ok(())
    }

    fn record(&mut self, call: Call) -> Result<Vector> {
        self.builder.refresh(&call);
        self.builder.record(call)
    }

    /// The state after a step, or after the start.
    fn advance(&mut self, map: &Lfr, first: Site, shares: &[WeightedGap]) -> Result<Vec<Vector>> {
        let mut signals = self.states.clone();
        self.builder.begin_map();
        for (index, (channel, is_live)) in map.channels.iter().zip(map.live_channels()).enumerate() {
            let site = Site { channel: first.channel + index, ..first };
            let call = self.builder.call(channel, is_live, site, &signals)?;
            signals.push(self.record(call)?);
        }
        let mut end = std::mem::take(&mut self.forms[END]);
        self.add_gaps(&mut end, shares)?;
        self.forms[END] = end;
        map.next.iter().map(|row| self.builder.apply(row, &signals)).collect()
    }

    /// Makes the calls of a measure at the present state, and gives the signals. A rough gap of the end has its shares in their place.
    /// That of a least value has none, and so there are no signals unless it is at a known pair.
    fn probe(&mut self, calls: &MeasureCalls, first: Site, measure: usize) -> Result<Option<Vec<Vector>>> {
        let model = self.schedule.model();
        let mut signals = self.states.clone();
        let mut is_known = true;
        self.builder.begin_map();
        for (index, channel) in calls.probes.channels.iter().enumerate() {
            let site = Site { channel: first.channel + index, ..first };
            let mut call = Call { site, query: self.builder.apply(&channel.query, &signals)?, ..Call::default() };
            match Gap::rough(channel, model) {
                None => self.builder.answer(&channel.oracle.law(), &mut call)?,
                Some(gap) if self.is_actual && model.functions()[gap.function].has_excess() => {
                    self.builder.visit(gap, true, &mut call)
                }
                Some(gap) if calls.measure.is_least && !self.is_actual => {
                    let is_visited = self.builder.revisit(gap, &mut call);
                    is_known &=
                        is_visited && call.point.is_none_or(|point| self.builder.window.points[point].has_slope());
                }
                Some(_) if measure == END => {}
                Some(gap @ Gap { side: Side::Point, .. }) => self.builder.visit(gap, false, &mut call),
                Some(_) => {
                    let fault = "cannot measure the start unless that function is strongly convex; use a distance";
                    return Err(invalid(format!("the term {}", channel.label), fault));
                }
            }
            signals.push(self.record(call)?);
        }
        Ok(is_known.then_some(signals))
    }

    /// Adds the terms of a measure to a form, at the `signals` of its latest probe.
    fn add_terms(&mut self, form: &mut Form, calls: &MeasureCalls, signals: &[Vector]) -> Result<()> {
        for (weight, [left, right]) in calls.products.iter().filter(|(weight, _)| !weight.is_zero()) {
            form.products.push((
                weight.clone(),
                self.builder.apply(left, signals)?,
                self.builder.apply(right, signals)?,
            ));
        }
        self.add_gaps(form, &calls.gaps)
    }

    fn measure(&mut self, measure: usize, first: Site) -> Result<()> {
        let calls = &self.schedule.measure_calls()[measure];
        let signals = self.probe(calls, first, measure)?.expect("only a least value may be unknown");
        let mut form = std::mem::take(&mut self.forms[measure]);
        self.add_terms(&mut form, calls, &signals)?;
        self.forms[measure] = form;
        Ok(())
    }

    /// Adds the premise that the measure after `done` steps is at least its least value.
    fn add_candidate(&mut self, done: usize) -> Result<()> {
        let calls = self.schedule.end_after(done);
        let first = done.checked_sub(1).map_or(self.site(List::FirstEnd, 0), |step| self.site(List::End, step));
        let Some(signals) = self.probe(calls, first, END)? else { return Ok(()) };
        let mut form = Form::default();
        self.add_terms(&mut form, calls, &signals)?;
        form.values.extend(self.builder.window.least().map(|least| (Rational::NEG_ONE, least)));
        self.premises.push(Poly::constant(form));
        Ok(())
    }

    /// Adds some gaps, each at one channel of the latest map.
    fn add_gaps(&self, form: &mut Form, gaps: &[WeightedGap]) -> Result<()> {
        let window = &self.builder.window;
        for (weight, gap, channel) in gaps {
            let class = self.schedule.model().functions()[gap.function];
            let call = &window.calls.last().expect("a map has been made")[*channel];
            // Where the start bounds no distance, ⟨x, e⟩ would keep a condition from being flat along x. E is always right.
            let is_quadratic = class.is_quadratic()
                && call.point.is_none_or(|point| window.points[point].has_slope())
                && !self.schedule.measure_calls()[START].products.is_empty();
            form.add_gap(weight, gap.side, call, class.strong_convexity(), is_quadratic)?;
        }
        Ok(())
    }
}
