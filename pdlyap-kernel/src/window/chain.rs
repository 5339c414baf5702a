//! All the steps of a schedule, as a chain of windows.
//!
//! The first link holds the start and ℓ steps. Each later one makes one more step, and remembers the state and the calls of
//! the ℓ − 1 steps before it. The last holds the calls of the measure too. With ℓ ≥ N there is one link, which is the
//! performance estimation problem of Drori and Teboulle (2014).

use std::sync::Arc;

use super::builder::WindowBuilder;
use super::interpolation::shared;
use super::mean::{Gap, GapShare, shares};
use super::{Call, Coordinate, Extras, Form, Formulation, Interpolation, Link, Site, Vector};
use crate::error::{Error, Result, invalid};
use crate::exact::Rational;
use crate::method::{Channel, Lfr, Side};
use crate::problem::{Block, Blocks, MeasureCalls, Model, Schedule};

/// How a schedule is cut into links.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub lifting: usize,
    /// Whether the calls of the end's measure are made after every step.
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
        let shares = if is_actual { vec![Vec::new(); count + 1] } else { shares(schedule)? };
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
            let mut link = LinkBuilder { builder, schedule, is_actual, states, forms: Default::default() };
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
                if layout.probes_each_step && done < count {
                    link.probe(END, done - 1)?;
                }
            }
            if done == count {
                link.measure(END, count.saturating_sub(1))?;
            }
            let LinkBuilder { builder: WindowBuilder { window, .. }, forms: [start, end], states: last, .. } = link;
            let inherited = window.memory.points;
            links.push(Link {
                interpolation: Interpolation::of(window, &rules, inherited)?,
                start,
                end,
                handed: Blocks::default(),
                handed_points: Vec::new(),
            });
            states = last;
        }
        Ok(Self { schedule: schedule.clone(), layout, is_actual, links })
    }
}

/// The places of the two measures.
const START: usize = 0;
const END: usize = 1;

/// The channels of the step, the start and the two measures, in turn. A site is numbered by them.
fn all_channels(schedule: &Schedule) -> [&[Channel]; 4] {
    let lfr = schedule.model().lfr();
    let [start, end] = schedule.measure_calls();
    let prescribed = lfr.start.as_ref().map_or(&[][..], |start| &start.channels);
    [&lfr.channels, prescribed, &start.probes.channels, &end.probes.channels]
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
}

impl LinkBuilder<'_> {
    /// The site of the first channel of one of [`all_channels`].
    fn site(&self, list: usize, step: usize) -> Site {
        Site { step, channel: all_channels(self.schedule)[..list].iter().map(|channels| channels.len()).sum() }
    }

    fn begin(&mut self, start: Option<&Lfr>, shares: &[GapShare]) -> Result<()> {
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
            let mut started = self.advance(map, self.site(1, 0), shares)?;
            for (state, block) in prescribed {
                self.states[state][block] = std::mem::take(&mut started[state][block]);
            }
        }
        self.measure(START, 0)
    }

    fn record(&mut self, call: Call) -> Result<Vector> {
        self.builder.refresh(&call);
        self.builder.record(call)
    }

    /// The state after a step, or after the start.
    fn advance(&mut self, map: &Lfr, first: Site, shares: &[GapShare]) -> Result<Vec<Vector>> {
        let mut signals = self.states.clone();
        self.builder.begin_map();
        for (index, (channel, is_live)) in map.channels.iter().zip(map.live_channels()).enumerate() {
            let site = Site { channel: first.channel + index, ..first };
            let call = self.builder.call(channel, is_live, site, &signals)?;
            signals.push(self.record(call)?);
        }
        shares.iter().try_for_each(|(weight, gap, channel)| self.add_gap(END, weight, *gap, *channel))?;
        map.next.iter().map(|row| self.builder.apply(row, &signals)).collect()
    }

    /// Makes the calls of a measure at the present state. A gap of the end that is not smooth has its shares in their place.
    fn probe(&mut self, measure: usize, step: usize) -> Result<()> {
        let model = self.schedule.model();
        let first = self.site(2 + measure, step);
        let mut signals = self.states.clone();
        self.builder.begin_map();
        for (index, channel) in self.schedule.measure_calls()[measure].probes.channels.iter().enumerate() {
            let site = Site { channel: first.channel + index, ..first };
            let mut call = Call { site, query: self.builder.apply(&channel.query, &signals)?, ..Call::default() };
            match Gap::of(channel).filter(|gap| !gap.is_smooth(model)) {
                None => self.builder.answer(&channel.oracle.law(), &mut call)?,
                Some(gap) if self.is_actual && model.functions()[gap.function].has_excess() => {
                    self.builder.visit(gap, true, &mut call)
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
        Ok(())
    }

    fn measure(&mut self, measure: usize, step: usize) -> Result<()> {
        let MeasureCalls { distances, gaps, probes, .. } = &self.schedule.measure_calls()[measure];
        self.probe(measure, step)?;
        self.forms[measure].add_distances(distances, &self.states);
        for (weight, channel) in gaps {
            if let Some(gap) = Gap::of(&probes.channels[*channel]) {
                self.add_gap(measure, weight, gap, *channel)?;
            }
        }
        Ok(())
    }

    /// Adds the gap at one channel of the latest map.
    fn add_gap(&mut self, measure: usize, weight: &Rational, gap: Gap, channel: usize) -> Result<()> {
        let class = self.schedule.model().functions()[gap.function];
        let call = &self.builder.window.calls.last().expect("a map has been made")[channel];
        // Where the start bounds no distance, ⟨x, e⟩ would keep a condition from being flat along x. E is always right.
        let is_quadratic = class.is_quadratic()
            && call.point.is_none_or(|point| self.builder.window.points[point].has_slope)
            && !self.schedule.measure_calls()[START].distances.is_empty();
        self.forms[measure].add_gap(weight, gap.side, call, class.strong_convexity(), is_quadratic)
    }
}
