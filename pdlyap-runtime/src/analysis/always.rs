//! A bound for every number of steps: what is asked, and the report.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use pdlyap_kernel::decimal::{Short, digits_below};
use pdlyap_kernel::error::{Error, Result, invalid};
use pdlyap_kernel::exact::{self, Rational};
use pdlyap_kernel::problem::Schedule;
use pdlyap_kernel::theorem::{POWER, POWER_DENOMINATOR};

use super::Analysis;
use super::bound::proved_bound;
use super::wording::NOT_ATTAINED;
use crate::method::{Measure, Names, diagnosed};
use crate::proof::{AlwaysCertificate, describe_schedule, raised, spelled};
use crate::search::always::{AlwaysSearch, MOST_SHAPES, Wanted};
use crate::search::{Failure, Monitor, Progress, Watch, explicit_problem};
use crate::text::{Dialect, Document, Request, Worded};

/// The numbers of steps after which a worst problem is sought.
const SAMPLED: [usize; 3] = [1, 8, 64];

/// An analysis of every number of steps at once.
#[derive(Clone, Debug)]
#[must_use = "it does nothing until `bound` is called"]
pub struct Always {
    analysis: Analysis,
    start: Option<Measure>,
    /// `None` asks for the greatest power.
    decay: Option<AskedDecay>,
}

#[derive(Clone, Copy, Debug)]
enum AskedDecay {
    Power(f64),
    Geometric,
}

/// What is proved about a measure after any number of steps. Printing it gives the bound, or the reason why there is none.
#[derive(Clone, Debug)]
pub struct AlwaysReport {
    label: String,
    /// Some first steps, unless they could not be made.
    schedule: Option<Arc<Schedule>>,
    certificate: Option<AlwaysCertificate>,
    /// A number of steps, and the constant that a problem needs there.
    attained: Option<(usize, f64)>,
    wanted: Wanted,
    obstacle: Option<String>,
    is_thorough: bool,
    is_complete: bool,
}

impl Analysis {
    /// Asks about the state after every number of steps k. The coefficients of the method may be rational functions of k.
    pub fn always(&self) -> Always {
        Always { analysis: self.clone(), start: None, decay: None }
    }
}

impl Always {
    /// Sets the measure of the start, which the bound multiplies. Unset, it is the distance of the states with no `#[start]`.
    pub fn relative_to(self, start: Measure) -> Self {
        Self { start: Some(start), ..self }
    }

    /// Asks for a bound that falls as 1/k to this power, which is in (0, 8]. One that is no short fraction is rounded up to three decimals.
    pub fn power(self, power: f64) -> Self {
        Self { decay: Some(AskedDecay::Power(power)), ..self }
    }

    /// Asks for a linear rate with its constant: `measure` ≤ c·factorᵏ·start, with the least factor that the search finds.
    pub fn geometric(self) -> Self {
        Self { decay: Some(AskedDecay::Geometric), ..self }
    }

    fn wanted(&self) -> Result<Wanted> {
        let power = match self.decay {
            None => return Ok(Wanted::GreatestPower),
            Some(AskedDecay::Geometric) => return Ok(Wanted::Geometric),
            Some(AskedDecay::Power(power)) if power > 0.0 && power <= POWER as f64 => power,
            Some(AskedDecay::Power(power)) => {
                return Err(invalid(
                    format!("the power {}", Short(power)),
                    format!("must be above 0, and at most {POWER}"),
                ));
            }
        };
        let nearest =
            Rational::simplest_from_f64(power).filter(|short| *short.denominator() <= POWER_DENOMINATOR.into());
        let parts = (power * POWER_DENOMINATOR as f64).ceil() as usize;
        Ok(Wanted::Power(nearest.unwrap_or_else(|| Rational::from(parts) / Rational::from(POWER_DENOMINATOR))))
    }

    /// Also tries longer windows and higher degrees, and keeps the least constant of them all. This may take minutes.
    pub fn thorough(self) -> Self {
        Self { analysis: self.analysis.thorough(), ..self }
    }

    /// Finds a c with `measure` ≤ c·start/(k + shift)^power after every k ≥ 1 steps. Unless one was asked for, the power is the greatest
    /// of 1 to 4 that can be proved. The shift is at least 0, and is made as large as that c allows.
    ///
    /// # Errors
    /// For bad input, which includes a coefficient that is no rational function of k, and steps that share no fixed point at the solution.
    /// A measure that falls too slowly gives a report with no constant.
    pub fn bound(&self, measure: Measure) -> Result<AlwaysReport> {
        self.bound_with(measure, |_| ControlFlow::Continue(()))
    }

    /// [`bound`](Self::bound), calling `observer` after each LMI. If that breaks, the best bound so far is reported.
    ///
    /// # Errors
    /// As for [`bound`](Self::bound).
    pub fn bound_with(
        &self,
        measure: Measure,
        mut observer: impl FnMut(Progress) -> ControlFlow<()> + Send,
    ) -> Result<AlwaysReport> {
        let analysis = &self.analysis;
        let family = analysis.family_in_k()?;
        let first = family.model().lfr();
        let names = Names { method: &analysis.method, lfr: first, matrix: family.model().matrix(), horizon: None };
        let measures = names.resolve(self.start.as_ref(), &measure)?;
        let wanted = self.wanted()?;
        let watch = Watch::new(MOST_SHAPES, &mut observer, analysis.stop());
        let schedule = family.first_steps(measures).map_err(|error| diagnosed(error, first, family.model().matrix()));
        let after = |steps: usize| analysis.schedule(steps, self.start.as_ref(), &measure).ok();
        let found = schedule.clone().and_then(|schedule| {
            let mut search = AlwaysSearch::new(&family, &schedule, &after, analysis.lifting, analysis.thorough, &watch);
            Ok(search.prove(&wanted)?.ok_or(search.failure))
        });
        let (theorem, obstacle) = match found {
            Ok(Ok(theorem)) => (Some(theorem), None),
            Ok(Err(failure)) => (
                None,
                (failure.hides_a_proof() || failure == Failure::TooCostly)
                    .then(|| format!("One may exist, but {failure}.")),
            ),
            Err(Error::CertificateRejected { condition, .. }) => {
                (None, Some(format!("None was sought, since {condition}.")))
            }
            Err(error) => return Err(error),
        };
        let certificate = theorem.map(|theorem| AlwaysCertificate::new(theorem.into()));
        let needed = |steps: usize| {
            let proof = certificate.as_ref()?;
            let of_power = || Some((steps as f64 + proof.shift()?).powf(-proof.power()?));
            let decay = of_power().or(proof.factor().map(|factor| factor.powi(steps as i32)))?;
            let run = explicit_problem(&after(steps)?, proof.constant() * decay, true, &analysis.stop())?;
            // That leaves room for the rounding of the decay.
            Some((steps, exact::below(run.ratio()) / decay * (1.0 - 1e-12))).filter(|found| found.1.is_finite())
        };
        Ok(AlwaysReport {
            attained: SAMPLED.into_iter().filter_map(needed).max_by(|left, right| left.1.total_cmp(&right.1)),
            label: first.label.clone(),
            schedule: schedule.ok(),
            certificate,
            wanted,
            obstacle,
            is_thorough: analysis.thorough,
            is_complete: !watch.is_stopped(),
        })
    }
}

impl AlwaysReport {
    /// The c of the bound, rounded up. It is `None` if no bound was found.
    pub fn constant(&self) -> Option<f64> {
        self.certificate().map(AlwaysCertificate::constant)
    }

    /// The power, if measure ≤ c·start/(k + shift)^power was proved. The same then holds with no shift.
    pub fn power(&self) -> Option<f64> {
        self.certificate()?.power()
    }

    /// The shift in that bound.
    pub fn shift(&self) -> Option<f64> {
        self.certificate()?.shift()
    }

    /// The factor, if measure ≤ c·factorᵏ·start was proved.
    pub fn factor(&self) -> Option<f64> {
        self.certificate()?.factor()
    }

    /// A constant that one problem needs after some number of steps, rounded down. No true bound of the same form has a smaller one.
    pub fn attained(&self) -> Option<f64> {
        self.attained.map(|(_, constant)| constant)
    }

    /// The proof of the bound.
    pub fn certificate(&self) -> Option<&AlwaysCertificate> {
        self.certificate.as_ref()
    }

    /// False if the search was stopped early. A bound is then proved all the same, but a better one may be provable.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }
}

impl Worded for AlwaysReport {
    fn document(&self, dialect: Dialect) -> Document {
        if let Some(certificate) = &self.certificate {
            let mut document = proved_bound(&certificate.claim(), &self.label);
            document.entry(
                "worst case",
                match self.attained {
                    Some((steps, constant)) => {
                        format!("one problem needs the constant {} at k = {steps}", digits_below(constant, 7))
                    }
                    None => NOT_ATTAINED.to_owned(),
                },
            );
            certificate.describe(&mut document);
            if !self.is_complete {
                document.entry("stopped", "the search was cut short, so a better bound may be provable");
            }
            return document;
        }
        let measure =
            self.schedule.as_ref().map(|schedule| format!(" on {}", spelled(schedule)[1])).unwrap_or_default();
        let pace = match &self.wanted {
            Wanted::GreatestPower => "as 1/k or faster".to_owned(),
            Wanted::Power(power) => format!("as 1/k{}", raised(power)),
            Wanted::Geometric => "geometrically".to_owned(),
        };
        let mut document = Document::new(format!("No bound{measure} that falls {pace} was found."));
        let no_proof = "The measure may fall more slowly, or no proof of it may be a polynomial of a low degree in k.";
        document.sentence(match &self.obstacle {
            Some(obstacle) => format!("{obstacle} A bound after a number of steps may still be found."),
            None if !self.is_complete => "The search was stopped before it had one.".to_owned(),
            None if self.is_thorough => no_proof.to_owned(),
            None => format!("{no_proof} The longer search of {} has not been tried.", dialect.spell(Request::Thorough)),
        });
        document.entry("method", &self.label);
        if let Some(schedule) = &self.schedule {
            describe_schedule(&mut document, schedule);
        }
        document
    }
}

impl fmt::Display for AlwaysReport {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.document(Dialect::Rust).fmt(out)
    }
}
