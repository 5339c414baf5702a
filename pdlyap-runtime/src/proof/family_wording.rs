//! A theorem about a family in words. All is read from what the kernel checked.

use std::ops::RangeInclusive;

use pdlyap_kernel::decimal::{Short, digits_above, exactly, rate_above};
use pdlyap_kernel::exact::{self, Rational};
use pdlyap_kernel::problem::{Course, Family};
use pdlyap_kernel::theorem::Decay;

use super::measures::in_a_claim;
use super::premises::{describe_family, describe_schedule};
use super::wording::{EVERY_PROBLEM, describe_scheme};
use super::{AlwaysCertificate, RangeCertificate, ends};
use crate::method::Limits;
use crate::search::simplify::digits::decimal;
use crate::text::Document;

/// As in "alpha in [0.1, 0.5] and beta in [0, 1]", with "or" between two boxes.
pub(crate) fn describe_boxes(family: &Family, boxes: &[Vec<RangeInclusive<f64>>]) -> String {
    let side = |(name, side): (&String, &RangeInclusive<f64>)| {
        format!("{name} in [{}, {}]", Short(*side.start()), Short(*side.end()))
    };
    let one =
        |sides: &Vec<RangeInclusive<f64>>| family.names().iter().zip(sides).map(side).collect::<Vec<_>>().join(" and ");
    boxes.iter().map(one).collect::<Vec<_>>().join(", or ")
}

impl RangeCertificate {
    /// The lines that a report has too.
    pub(crate) fn describe(&self, document: &mut Document) {
        let boxes = self.theorem.boxes();
        let family = self.theorem.family();
        if !self.is_whole() {
            document.entry("proved", describe_boxes(family, &self.proved()));
        }
        document.entries("solution", Limits::lines_for_a_range(family.pattern()));
        document.entries("rate", self.rate().map(rate_above));
        let lifting = boxes.iter().map(|theorem| theorem.windows().lifting()).max().unwrap_or(1);
        let functions = match boxes.len() {
            1 => format!("one Lyapunov function and lifting ℓ = {lifting}"),
            count => format!("{count} Lyapunov functions and liftings up to ℓ = {lifting}"),
        };
        document.entry("proof", format!("checked exactly, with {functions}"));
    }

    pub(crate) fn document(&self, with_numbers: bool) -> Document {
        let family = self.theorem.family();
        let claim = match self.rate() {
            Some(rate) => format!("‖state − fixed point‖ ≤ c·ρᵏ with ρ = {}", rate_above(rate)),
            None => "the method converges".to_owned(),
        };
        let values = describe_boxes(family, &self.proved());
        let course = if family.course() == Course::Varying { ", even if the values change at every step" } else { "" };
        let mut document = Document::new(format!("Proved: {claim}, for every {values}{course}, {EVERY_PROBLEM}."));
        describe_family(&mut document, family, self.rate().is_some());
        self.describe(&mut document);
        if !self.is_whole() {
            document.entry("open", describe_boxes(family, &self.open()));
        }
        describe_scheme(&mut document, family);
        for theorem in self.theorem.boxes().iter().filter(|_| with_numbers) {
            let values = describe_boxes(family, &[ends(&theorem.proof().domain)]);
            let degree = theorem.proof().lyapunov.degree();
            document
                .listing(format!("  For {values}: ℓ = {}, and V has degree {degree}.", theorem.windows().lifting()));
        }
        document
    }
}

/// A short decimal, or else a fraction. It can take an exponent as it stands.
fn in_full(value: &Rational) -> String {
    let nearest = exact::rounded(value);
    let text = if decimal(nearest).as_ref() == Some(value) { Short(nearest).to_string() } else { value.to_string() };
    if text.contains(['e', '/']) { format!("({text})") } else { text }
}

/// What follows a base that is raised to this power.
pub(crate) fn raised(power: &Rational) -> String {
    match in_full(power).as_str() {
        "1" => String::new(),
        "2" => "²".to_owned(),
        "3" => "³".to_owned(),
        "4" => "⁴".to_owned(),
        other => format!("^{other}"),
    }
}

impl AlwaysCertificate {
    pub(crate) fn claim(&self) -> String {
        let decay = match self.theorem.proof().pace.decay() {
            Decay::Power { power, shift } if shift.is_zero() => format!("/k{}", raised(power)),
            Decay::Power { power, shift } => format!("/(k + {}){}", in_full(shift), raised(power)),
            Decay::Geometric { factor } => format!("·{}ᵏ", in_full(factor)),
        };
        let [start, end] = in_a_claim(self.schedule());
        let constant = digits_above(self.constant(), 7);
        format!("{end} after every k ≥ 1 steps is at most {constant}{decay} times {start}")
    }

    /// The lines that a report has too.
    pub(crate) fn describe(&self, document: &mut Document) {
        describe_schedule(document, self.schedule());
        let degree = self.theorem.proof().lyapunov.degree();
        document.entry("lifting", format!("ℓ = {}, one Lyapunov function of degree {degree} in k", self.lifting()));
        let lead = self.theorem.windows().outline().lead;
        if lead > 0 {
            document.continue_entry(format!(
                "it starts after step {lead}, and each step up to there has a bound of its own"
            ));
        }
    }

    pub(crate) fn document(&self, with_numbers: bool) -> Document {
        let mut document = Document::new(format!("Proved: {}, {EVERY_PROBLEM}.", self.claim()));
        self.describe(&mut document);
        describe_scheme(&mut document, self.theorem.windows().family());
        if with_numbers {
            document.listing(format!("\nThe constant is {}.", exactly(&self.theorem.proof().constant)));
        }
        document
    }
}
