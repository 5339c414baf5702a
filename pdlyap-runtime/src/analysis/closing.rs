//! Closing the gap between the proved rate and the witness: which lifting promises to, and what `thorough` does.

use pdlyap_kernel::exact::above;
use pdlyap_kernel::theorem::LinearRate;
use pdlyap_kernel::window::Formulation;

use super::findings::{Findings, is_tight};
use crate::proof::Certificate;
use crate::search::{Monitor, OrbitSearch, Outlook, is_synthesisable, prove_rate, synthesise, tolerance};

/// A window with more calls than this is slow as an LMI.
const SMALL: usize = 12;

impl Findings {
    /// The rates that are attained and proved, if a larger lifting could bring them closer.
    fn gap(&self) -> Option<(f64, f64)> {
        let attained = self.decisive().rate();
        let proved = self.certificate.as_ref().map_or(1.0, Certificate::rate);
        (self.diagnostics.formulation == Formulation::Standard && !is_tight(proved, attained))
            .then_some((attained, proved))
    }

    fn outlook(&self, goal: f64, orbits: &OrbitSearch) -> Option<Outlook> {
        let tried = self.certificate.as_ref().map_or(self.diagnostics.lifting, Certificate::lifting);
        Outlook::towards(goal, self.lower_bound().rate(), tried, &self.model, orbits)
    }

    pub fn calls(&self, lifting: usize) -> usize {
        lifting * self.model.lfr().channels.len()
    }

    /// A lifting that closes at least half of the gap, by the dual search, with a rate that leaves its LMI some room.
    pub fn promising_lifting(&self) -> Option<Outlook> {
        let (attained, proved) = self.gap()?;
        let goal = attained.midpoint(proved);
        let Outlook { lifting, rate } = self.outlook(goal, &self.orbits()?).filter(|outlook| outlook.rate <= goal)?;
        let rate = rate.max(attained) + (0.1 * (goal - rate)).min(10.0 * tolerance(rate)).max(3.0 * tolerance(rate));
        (rate < proved).then_some(Outlook { lifting, rate })
    }

    /// A better certificate, from the least lifting that can close the gap.
    pub fn close_gap(&self, monitor: &dyn Monitor) -> Option<LinearRate> {
        let (attained, proved) = self.gap()?;
        let step = tolerance(attained);
        let orbits = self.orbits()?;
        let Outlook { lifting, rate } = self.outlook(attained + 25.0 * step, &orbits)?;
        let rate = rate.max(attained);
        let is_small = self.calls(lifting) <= SMALL;
        let attempt = |lifting: usize, rate: f64| {
            let built = (!is_small).then(|| synthesise(&self.model, &orbits, lifting, rate)).flatten();
            built.or_else(|| {
                (self.calls(lifting) <= 2 * SMALL || !is_synthesisable(&self.model))
                    .then(|| prove_rate(&self.model, &self.slowest.units, lifting, rate, monitor))?
            })
        };
        // A large window has time for few attempts, so it starts with room to spare.
        let attempts =
            [(0, 6.0), (1, 6.0), (0, 50.0), (1, 50.0), (1, 300.0)].into_iter().skip(if is_small { 0 } else { 2 });
        let attempts = attempts
            .map(|(more, room)| (lifting + more, rate + room * step))
            .filter(|(_, rate)| *rate < proved - 10.0 * step);
        attempts
            .inspect(|_| monitor.record(None))
            .take_while(|_| !monitor.is_stopped())
            .find_map(|(lifting, rate)| attempt(lifting, rate))
            .filter(|found| above(found.rate()) < proved)
    }
}
