//! A bound for every number of steps.
//!
//! The claim is W(k)·(the measure after k steps) ≤ c·G(k)·(the measure of the start), with the W and G of a [`Pace`]. The first few
//! steps, the *lead*, each have that as a condition of its own. From there on, Vⱼ is a form in the state after lead + j steps and in the calls
//! of the next ℓ − 1, with coefficients that are polynomials in j. With k = lead + j + 1, the conditions on it are, for every real j ≥ 0,
//!
//! ```text
//! c·G(lead + 1)·(the measure of the start) ≥ V₀,      G(k + 1)/G(k)·Vⱼ ≥ Vⱼ₊₁,      Vⱼ ≥ W(k)·(the measure after k steps).
//! ```
//!
//! The first two give Vⱼ ≤ c·G(k)·(the measure of the start). That still follows with less in place of G, or of its ratio, as the claim is for
//! starts whose measure is not negative.
//!
//! The least value of a measure over the first K steps is one number, which V may hold. Its premises are for the steps up to k, and in the
//! decrease up to k + 1, so none that is used for K is past K. A rough gap is at a pair that a step has found, or else all are carried. Then the
//! start shows the first ones to be finite, and the decrease each next one.
//!
//! All vectors are deviations from one state, which must be fixed under every step. At a given state, each equation of a fixed point is a
//! rational function of k, whose numerator has at most the degree of all the step's equations together. So it is enough that one more
//! steps than that share a fixed point, which a [`Schedule`] shows. The same goes for the calls of the measure.

use std::slice;
use std::sync::Arc;

use super::decay::shifted;
use super::{Condition, ConditionProof, Lyapunov, Occurrence, Pace};
use crate::error::{Error, Result, at_most, require};
use crate::exact::{Budget, DEGREE, Domain, Poly, PolyRow, Rational};
use crate::method::Lfr;
use crate::problem::{Blocks, Course, Family, Measure, MeasureCalls, Schedule};
use crate::window::{Form, FreeWindow, Knowledge, Measurement, Purpose, Quotient, Segment, admit};

/// The longest lead.
const LEAD: usize = 32;

/// How much the windows see.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Outline {
    pub lifting: usize,
    /// The steps before V starts.
    pub lead: usize,
    /// Whether each primal state is multiplied by the first matrix after each step, so that V may have that product.
    pub has_images: bool,
}

/// The windows of the conditions.
pub struct EveryKWindows {
    family: Arc<Family>,
    schedule: Arc<Schedule>,
    outline: Outline,
    /// In the order of the conditions.
    windows: Vec<Arc<FreeWindow>>,
}

/// The numbers of a proof, not yet checked.
#[derive(Clone, Debug)]
pub struct AlwaysProof {
    pub constant: Rational,
    pub pace: Pace,
    pub lyapunov: Poly<Lyapunov>,
    /// One for each of the [`conditions`](EveryKWindows::conditions).
    pub conditions: Vec<ConditionProof>,
}

/// For every k ≥ 1, the measure after k steps is at most the constant times the [decay](super::Decay) at k, times the measure of the
/// start. That holds in the sense of a [`Bound`](super::Bound).
pub struct Always {
    windows: Arc<EveryKWindows>,
    proof: AlwaysProof,
}

impl Family {
    /// Enough first steps to show that all share a fixed point, with the measures of the start and of the end.
    pub fn first_steps(&self, measures: [Measure; 2]) -> Result<Arc<Schedule>> {
        require(self.course() == Course::Counting, || "a bound for every k needs a family in k".to_owned())?;
        let steps = |degree: usize| {
            at_most("the degree in k of all the equations of a step together", degree, 2 * DEGREE - 1)?;
            let lfrs: Vec<Lfr> = (0..=degree).map(|done| self.at(&[done.into()])).collect::<Result<_>>()?;
            let model = self.model();
            Ok((Schedule::new(lfrs.clone(), lfrs.len(), model.functions(), model.matrices(), measures.clone())?, lfrs))
        };
        let of_step: usize = self.step(0)?.equations().map(PolyRow::degree).sum();
        let (mut schedule, mut lfrs) = steps(of_step)?;
        let end = &schedule.measure_calls()[1];
        end.require_defined_throughout(self.model())?;
        let of_measure: usize = end.relations()?.equations().map(PolyRow::degree).sum();
        if of_measure > of_step {
            (schedule, lfrs) = steps(of_measure)?;
        }
        let is_kept = |(done, lfr): (usize, Lfr)| {
            schedule.step(done).lfr().same_iteration(&Lfr { start: lfr.start.clone().filter(|_| done == 0), ..lfr })
        };
        require(lfrs.into_iter().enumerate().all(is_kept), || {
            "no rational rule was found for the step at which a projection is a prox".to_owned()
        })?;
        Ok(Arc::new(schedule))
    }
}

impl EveryKWindows {
    /// The places of the conditions on V. Those of the lead follow them.
    pub const START: usize = 0;
    pub const DECREASE: usize = 1;
    pub const END: usize = 2;
    pub const LEAD: usize = 3;

    pub fn new(family: &Arc<Family>, measures: [Measure; 2], outline: Outline) -> Result<Arc<Self>> {
        at_most("the number of steps before V starts", outline.lead, LEAD)?;
        let schedule = family.first_steps(measures)?;
        let model = family.model();
        admit(model, Default::default(), Some(outline.lifting))?;
        let end = &schedule.measure_calls()[1];
        let end = &if outline.has_images { end.with_images(model)? } else { end.clone() };
        let windows = |is_carried: bool| Plan { family, schedule: &schedule, end, is_carried }.windows(outline);
        let windows = match windows(false) {
            Err(Error::CertificateRejected { .. }) => windows(true),
            visited => visited,
        }?;
        Ok(Arc::new(Self { family: family.clone(), schedule, outline, windows }))
    }

    /// The same windows, for another family.
    pub fn about(&self, family: &Arc<Family>) -> Result<Arc<Self>> {
        Self::new(family, self.schedule.measures(), self.outline)
    }

    pub fn family(&self) -> &Arc<Family> {
        &self.family
    }

    /// Some first steps, with the measures.
    pub fn schedule(&self) -> &Arc<Schedule> {
        &self.schedule
    }

    pub fn outline(&self) -> Outline {
        self.outline
    }

    /// Whether some rough gap, of the start or of the end, is at no pair of a call.
    pub fn has_unvisited_gap(&self) -> bool {
        let mut points = self.windows.iter().flat_map(|free| &free.interpolation.window().points);
        points.any(|point| matches!(point.knowledge, Knowledge::Position | Knowledge::Gap))
    }

    /// Those of the [`conditions`](Self::conditions).
    pub fn free_windows(&self) -> &[Arc<FreeWindow>] {
        &self.windows
    }

    /// The conditions on the start, on each step and on the measure, and then one for each step of the lead.
    pub fn conditions(&self, constant: &Rational, pace: &Pace) -> Result<Vec<Condition<'_>>> {
        let [head, whole, short] = [Self::START, Self::DECREASE, Self::END].map(|place| &self.windows[place]);
        let Outline { lifting, lead, .. } = self.outline;
        let budget = &mut Budget::default();
        // Each step is two segments of a window: its own calls, and then those of the measure.
        let remembered = 2 * (lifting - 1);
        let count = whole.starts[remembered] + whole.states(0).len();
        let first_step = head.starts.len() - 1 - remembered - 2 * lead;
        let allowance = |window: &FreeWindow, k: usize| {
            let Quotient { form, denominator } = &window.measures[&(first_step - 1)];
            ((constant * pace.growth(k) / denominator.leading()).into(), form.clone())
        };
        let end_at = |window: &FreeWindow, segment: usize| match window.interpolation.window().least() {
            Some(least) => Quotient { form: Poly::constant(Form::value(least)), denominator: Poly::one() },
            None => window.measures[&segment].clone(),
        };
        let k = [shifted(lead + 1)];

        let first = Occurrence::at_signals(head, first_step + 2 * lead, count, Poly::minus_one(), vec![Poly::ZERO]);
        let start = Condition {
            lyapunov: vec![first],
            measures: vec![allowance(head, lead + 1)],
            ..Condition::throughout("the condition of the start", head, Domain::half_line())
        };
        let [numerator, denominator] = pace.ratio();
        let now = Occurrence::at_signals(whole, 0, count, numerator.at(&k, budget)?, Vec::new());
        let next = Occurrence::at_signals(whole, 2, count, denominator.at(&k, budget)?.negated(), vec![shifted(1)]);
        let decrease = Condition {
            lyapunov: vec![now, next],
            ..Condition::throughout("the decrease condition", whole, Domain::half_line())
        };
        let Quotient { form, denominator } = end_at(short, 1);
        let end = Condition {
            lyapunov: vec![Occurrence::at_signals(short, 0, count, denominator, Vec::new())],
            measures: vec![(pace.weight().at(&k, budget)?.negated(), form)],
            ..Condition::throughout("the condition that V bounds the measure", short, Domain::half_line())
        };
        let mut conditions = vec![start, decrease, end];
        for (k, window) in (1..).zip(&self.windows[Self::LEAD..]) {
            let weight = pace.weight().value(&[Rational::from(k)], budget)?;
            let Quotient { form, denominator } = end_at(window, first_step + 2 * k - 1);
            let measure = ((-weight / denominator.leading()).into(), form);
            conditions.push(Condition {
                measures: vec![allowance(window, k), measure],
                ..Condition::throughout(format!("the condition of step {k}"), window, Domain::half_line())
            });
        }
        Ok(conditions)
    }
}

/// How the windows are made.
struct Plan<'a> {
    family: &'a Family,
    schedule: &'a Schedule,
    /// The calls after each step.
    end: &'a MeasureCalls,
    /// Whether the rough gaps of the end are carried.
    is_carried: bool,
}

impl Plan<'_> {
    fn windows(&self, Outline { lifting, lead, .. }: Outline) -> Result<Vec<Arc<FreeWindow>>> {
        let family = self.family;
        let head = self.head()?;
        let window =
            |segments: Vec<Segment>| FreeWindow::new(family.model(), &segments, family.domain(), &Blocks::default());
        let from_start = |count: usize| window([head.clone(), self.steps(&Poly::ZERO, count, 0, lead + 1)?].concat());
        let after_lead = |count, finite, candidates| window(self.steps(&shifted(lead), count, finite, candidates)?);
        let of_lyapunov = [
            from_start(lead + lifting - 1),
            after_lead(lifting, lifting - 1, 2),
            after_lead((lifting - 1).max(1), lifting, 1),
        ];
        of_lyapunov.into_iter().chain((1..=lead).map(from_start)).collect()
    }

    /// What comes before the first step. The measure of the start is last.
    fn head(&self) -> Result<Vec<Segment>> {
        let model = self.family.model();
        let [before, after] = self.schedule.measure_calls();
        let released = self.schedule.released();
        // If any part of the start is used, then all its calls are in deviations from the fixed point.
        let is_used = |state: &usize| {
            let space = model.lfr().states[*state].space;
            model.blocks().iter().any(|&block| block.holds(space) && !released[block].contains(state))
        };
        let mut head = Vec::new();
        if let Some(start) = self.family.start()?
            && model.lfr().start.iter().any(|start| start.states.iter().any(is_used))
        {
            head.push(Segment { released: released.clone(), ..Segment::new(start.at(&[Poly::ZERO])?, 0) });
        }
        if after.measure.is_least && !after.has_rough_gap(model) {
            head.push(measured(after, Poly::ZERO, 0, Purpose::Visited, true)?);
        }
        head.push(measured(before, Poly::ZERO, 0, Purpose::Start, false)?);
        Ok(head)
    }

    /// Some steps after `done` others, each with the measure. The gaps of the first few are known to be `finite`, and the first
    /// few are `candidates` for a least value.
    fn steps(&self, done: &Poly, count: usize, finite: usize, candidates: usize) -> Result<Vec<Segment>> {
        let end = self.end;
        let done = slice::from_ref(done);
        let mut segments = Vec::new();
        for step in 0..count {
            let k = shifted(step + 1).at(done, &mut Budget::default())?;
            let purpose =
                if self.is_carried { Purpose::Carried { is_finite: step < finite } } else { Purpose::Visited };
            segments.push(Segment::new(self.family.step(step)?.at(done)?, step));
            segments.push(measured(end, k, step + 1, purpose, end.measure.is_least && step < candidates)?);
        }
        Ok(segments)
    }
}

/// The segment of a measure after k steps, of which a window has seen `step`.
fn measured(calls: &MeasureCalls, k: Poly, step: usize, purpose: Purpose, is_candidate: bool) -> Result<Segment> {
    let segment = Segment::new(calls.relations()?.at(slice::from_ref(&k))?, step);
    let formula = calls.formula.clone().into();
    Ok(Segment { measurement: Some(Measurement { formula, k, purpose, is_candidate }), ..segment })
}

impl Always {
    pub fn check(windows: &Arc<EveryKWindows>, proof: AlwaysProof) -> Result<Self> {
        require(proof.constant >= Rational::ZERO, || "the bound is negative".to_owned())?;
        require(proof.lyapunov.is_within(1), || "V may depend only on k".to_owned())?;
        let conditions = windows.conditions(&proof.constant, &proof.pace)?;
        require(proof.conditions.len() == conditions.len(), || {
            format!("there must be {} conditions", conditions.len())
        })?;
        for (condition, numbers) in conditions.iter().zip(&proof.conditions) {
            condition.check(slice::from_ref(&proof.lyapunov), numbers)?;
        }
        Ok(Self { windows: windows.clone(), proof })
    }

    pub fn windows(&self) -> &Arc<EveryKWindows> {
        &self.windows
    }

    pub fn proof(&self) -> &AlwaysProof {
        &self.proof
    }
}
