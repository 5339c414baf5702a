//! A theorem about a family in a file. The method beside it is the one at the least value of each variable.

use std::ops::Not;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::measure::{self, Term};
use super::polynomial::{
    Monomial, PackedLyapunov, Polynomial, Quotient, StoredConditionProof, read_row, read_terms, write_row, write_terms,
};
use super::subject::Subject;
use super::text::{Number, Numeral, name};
use crate::error::{Error, Result, at_most, malformed};
use crate::exact::{Budget, Domain, Interval, Poly, Rational, power_of, rounded};
use crate::method::{Channel, Entries, Scheme};
use crate::problem::{self, Course};
use crate::theorem::{self, AlwaysProof, BOXES, BoxProof, Decay, EveryKWindows, Outline, Pace, Reach};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Family {
    course: Course,
    variables: Vec<String>,
    domain: Vec<Side>,
    step: Map,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    start: Option<Map>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Map {
    /// The results, and then the queries.
    rows: Vec<measure::Row>,
    /// Those of the oracles, in turn.
    scalars: Vec<Quotient>,
}

/// The ends of an interval, with `null` for ∞.
type Side = (Number, Option<Number>);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Range {
    family: Family,
    #[serde(rename = "patches")]
    boxes: Vec<StoredBox>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredBox {
    domain: Vec<Side>,
    #[serde(deserialize_with = "Option::deserialize")]
    rate: Option<Number>,
    lifting: usize,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    preimages: Vec<Vec<Polynomial>>,
    lyapunov: Vec<Monomial<PackedLyapunov>>,
    decrease: StoredConditionProof,
    positivity: StoredConditionProof,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Always {
    constant: Number,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    power: Option<Number>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    factor: Option<Number>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    shift: Option<Number>,
    /// Without it, the weight is k to the power.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    weight: Option<Polynomial>,
    measure: Vec<Term>,
    #[serde(default, skip_serializing_if = "Not::not")]
    least: bool,
    relative_to: Vec<Term>,
    /// Whether some rough gap is at no pair of a call.
    #[serde(default, skip_serializing_if = "Not::not")]
    unvisited: bool,
    family: Family,
    lifting: usize,
    #[serde(default, skip_serializing_if = "Not::not")]
    images: bool,
    lyapunov: Vec<Monomial<PackedLyapunov>>,
    start: StoredConditionProof,
    decrease: StoredConditionProof,
    end: StoredConditionProof,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    lead: Vec<StoredConditionProof>,
}

fn write_domain(domain: &Domain) -> Vec<Side> {
    domain.0.iter().map(|side| (Number::of(&side.low), side.high.as_ref().map(Number::of))).collect()
}

fn read_domain(sides: &[Side], budget: &mut Budget) -> Result<Domain> {
    let side = |(low, high): &Side| {
        Ok(Interval { low: low.read(budget)?, high: high.as_ref().map(|high| high.read(budget)).transpose()? })
    };
    sides.iter().map(side).collect::<Result<_>>().map(Domain)
}

fn misfit() -> Error {
    malformed("the family is not the method, at the least value of each variable")
}

impl Map {
    fn write(scheme: &Scheme) -> Self {
        let steps = scheme.channels.iter().flat_map(|(oracle, _)| oracle.steps());
        Self {
            rows: scheme.rows().map(measure::write_row).collect(),
            scalars: steps.map(|step| Quotient::write(&step)).collect(),
        }
    }

    /// `others` counts the columns that are no answers.
    fn read(&self, results: usize, calls: &[Channel], others: usize, budget: &mut Budget) -> Result<Scheme> {
        let is_row = |row: &measure::Row| {
            row.is_sorted_by(|a, b| a.0 < b.0) && row.iter().all(|entry| entry.0 < others + calls.len())
        };
        if self.rows.len() != results + calls.len() || !self.rows.iter().all(is_row) {
            return Err(misfit());
        }
        let mut row =
            |row: &measure::Row| row.iter().map(|(column, weight)| Ok((*column, weight.read(budget)?))).collect();
        let mut next: Vec<Entries> = self.rows.iter().map(&mut row).collect::<Result<_>>()?;
        let mut scalars = self.scalars.iter();
        let mut channels = Vec::new();
        for (channel, query) in calls.iter().zip(next.split_off(results)) {
            channels.push((channel.oracle.try_map(|_| scalars.next().ok_or_else(misfit)?.read(budget))?, query));
        }
        scalars.next().map_or(Ok(Scheme { next, channels, start: None }), |_| Err(misfit()))
    }
}

impl Family {
    pub fn write(family: &problem::Family) -> Self {
        Self {
            course: family.course(),
            variables: family.names().to_vec(),
            domain: write_domain(family.domain()),
            step: Map::write(family.scheme()),
            start: family.scheme().start.as_deref().map(Map::write),
        }
    }

    pub fn read(&self, subject: &Subject, budget: &mut Budget) -> Result<Arc<problem::Family>> {
        let first = subject.lfr(budget)?;
        let (functions, matrices) = subject.classes()?;
        first.validate()?;
        let others = first.states.len() + first.rhs_count();
        let start = self.start.as_ref().map(|map| {
            let start = first.start.as_ref().ok_or_else(misfit)?;
            map.read(start.states.len(), &start.channels, others, budget).map(Box::new)
        });
        let scheme = Scheme {
            start: start.transpose()?,
            ..self.step.read(first.states.len(), &first.channels, others, budget)?
        };
        let names = self.variables.iter().map(|name| variable(name)).collect::<Result<_>>()?;
        let variables = (names, read_domain(&self.domain, budget)?, self.course);
        let family = problem::Family::new(&first, scheme, variables, &functions, &matrices)?;
        family.model().lfr().same_iteration(&first).then(|| Arc::new(family)).ok_or_else(misfit)
    }
}

/// A name, with the indices of an array's entry.
fn variable(text: &str) -> Result<String> {
    let (stem, indices) = text.split_at(text.find('[').unwrap_or(text.len()));
    name(if indices.chars().all(|mark| "[]0123456789".contains(mark)) { stem } else { text }).map(|_| text.to_owned())
}

impl Range {
    pub fn write(range: &theorem::Range) -> Self {
        let write_box = |theorem: &Arc<theorem::BoxTheorem>| {
            let BoxProof { domain, rate, lyapunov, decrease, positivity } = theorem.proof();
            let Reach { lifting, preimages } = theorem.windows().reach();
            StoredBox {
                domain: write_domain(domain),
                rate: rate.as_ref().map(Number::of),
                lifting: *lifting,
                preimages: preimages.iter().map(write_row).collect(),
                lyapunov: write_terms(lyapunov, PackedLyapunov::write),
                decrease: StoredConditionProof::write(decrease),
                positivity: StoredConditionProof::write(positivity),
            }
        };
        Self { family: Family::write(range.family()), boxes: range.boxes().iter().map(write_box).collect() }
    }

    pub fn has_preimages(&self) -> bool {
        self.boxes.iter().any(|stored| !stored.preimages.is_empty())
    }

    pub fn check(self, subject: &Subject, budget: &mut Budget) -> Result<theorem::Range> {
        at_most("the number of boxes", self.boxes.len(), BOXES)?;
        let family = self.family.read(subject, budget)?;
        let mut proofs = Vec::new();
        for StoredBox { domain, rate, lifting, preimages, lyapunov, decrease, positivity } in self.boxes {
            let proof = BoxProof {
                domain: read_domain(&domain, budget)?,
                rate: rate.map(|rate| rate.read(budget)).transpose()?,
                lyapunov: read_terms(&lyapunov, PackedLyapunov::read, budget)?,
                decrease: decrease.read(budget)?,
                positivity: positivity.read(budget)?,
            };
            let preimages = preimages.iter().map(|form| read_row(form, budget)).collect::<Result<_>>()?;
            proofs.push((Reach { lifting, preimages }, proof));
        }
        theorem::Range::check(&family, proofs)
    }
}

impl Always {
    pub fn write(theorem: &theorem::Always) -> Self {
        let AlwaysProof { constant, pace, lyapunov, conditions } = theorem.proof();
        let windows = theorem.windows();
        let ([relative_to, measure], least) = Term::write(windows.schedule());
        let [start, decrease, end] = [0, 1, 2].map(|place| StoredConditionProof::write(&conditions[place]));
        let [power, shift, factor] = match pace.decay() {
            Decay::Power { power, shift } => [Some(power), Some(shift).filter(|shift| !shift.is_zero()), None],
            Decay::Geometric { factor } => [None, None, Some(factor)],
        };
        let weight = pace.weight();
        let is_plain = pace.excess() == Some(Rational::ZERO) && *weight == Poly::term(weight.degrees(), Rational::ONE);
        Self {
            constant: Number::of(constant),
            power: power.map(Number::of),
            factor: factor.map(Number::of),
            shift: shift.map(Number::of),
            weight: (!is_plain).then(|| write_terms(weight, Number::of)),
            measure,
            least,
            relative_to,
            unvisited: windows.has_unvisited_gap(),
            family: Family::write(windows.family()),
            lifting: windows.outline().lifting,
            images: windows.outline().has_images,
            lyapunov: write_terms(lyapunov, PackedLyapunov::write),
            start,
            decrease,
            end,
            lead: conditions[EveryKWindows::LEAD..].iter().map(StoredConditionProof::write).collect(),
        }
    }

    pub fn needs_version_4(&self) -> bool {
        let has_pace = self.weight.is_some() || self.shift.is_some() || self.factor.is_some();
        let has_own = self.measure.iter().chain(&self.relative_to).any(Term::is_own);
        has_pace || has_own || !self.lead.is_empty() || self.least || self.unvisited || self.images
    }

    fn pace(&self, budget: &mut Budget) -> Result<Pace> {
        let mut read = |number: &Option<Number>| number.as_ref().map(|number| number.read(budget)).transpose();
        let decay = match (read(&self.power)?, read(&self.shift)?, read(&self.factor)?) {
            (Some(power), shift, None) => Decay::Power { power, shift: shift.unwrap_or_default() },
            (None, None, Some(factor)) => Decay::Geometric { factor },
            _ => {
                return Err(malformed(
                    "a bound for every k has either a `power`, perhaps with a `shift`, or a `factor`",
                ));
            }
        };
        let weight = match (&self.weight, &decay) {
            (Some(weight), _) => read_terms(weight, Number::read, budget)?,
            (None, Decay::Power { power, .. }) if power.denominator().is_one() => {
                Poly::term(power_of(0, rounded(power) as u8), Rational::ONE)
            }
            _ => return Err(malformed("a bound for every k needs a `weight`, unless its `power` is an integer")),
        };
        Pace::new(decay, weight)
    }

    pub fn check(self, subject: &Subject, budget: &mut Budget) -> Result<theorem::Always> {
        let family = self.family.read(subject, budget)?;
        let pace = self.pace(budget)?;
        let measures = Term::read([self.relative_to, self.measure], self.least, budget)?;
        let outline = Outline { lifting: self.lifting, lead: self.lead.len(), has_images: self.images };
        let windows = EveryKWindows::new(&family, measures, outline)?;
        if self.unvisited != windows.has_unvisited_gap() {
            return Err(malformed("`unvisited` must say whether a gap is at no point that the method visits"));
        }
        let conditions = [&self.start, &self.decrease, &self.end].into_iter().chain(&self.lead);
        let proof = AlwaysProof {
            constant: self.constant.read(budget)?,
            pace,
            lyapunov: read_terms(&self.lyapunov, PackedLyapunov::read, budget)?,
            conditions: conditions.map(|condition| condition.read(budget)).collect::<Result<_>>()?,
        };
        theorem::Always::check(&windows, proof)
    }
}
