//! A theorem in words. All is read from what the kernel checked. `with_numbers` adds every number, exactly.

use pdlyap_kernel::decimal::{Short, digits_above, digits_below, exactly, rate_above, rate_below};
use pdlyap_kernel::exact::{self, Fraction, Rational};
use pdlyap_kernel::method::{Entries, Lfr, Scheme};
use pdlyap_kernel::problem::{Course, Family, Model};
use pdlyap_kernel::theorem::{Convergence, Evidence, Fate, Worst};
use pdlyap_kernel::window::{Formulation, Window};

use super::coefficients::fraction;
use super::evidence::{describe_path, describe_problem, write_evidence};
use super::measures::in_a_claim;
use super::premises::{describe_limit, describe_model, describe_schedule};
use super::{BoundCertificate, Certificate, ConvergenceCertificate, Witness};
use crate::method::Limits;
use crate::text::Document;

/// The problems that a claim with no linear rate is about.
pub(super) const EVERY_PROBLEM: &str =
    "on every finite-dimensional problem of the class that has a primal-dual solution";

fn describe_label(document: &mut Document, model: &Model) {
    document.entry("label", format!("{} (the check covers the coefficients below, not this text)", model.lfr().label));
}

fn describe_method(document: &mut Document, model: &Model, with_numbers: bool) {
    describe_label(document, model);
    if with_numbers {
        document.listing(format!("{:#}", model.lfr()));
        document.listing("  Every number is exact. A decimal stands for the nearest 64-bit float, as in a parameter.");
    } else {
        document.listing(model.lfr().to_string());
    }
}

/// The LFR of a family, with its coefficients as formulas.
pub(super) fn describe_scheme(document: &mut Document, family: &Family) {
    let lfr = family.model().lfr();
    let text = |weight: &Fraction| fraction(family.names(), weight);
    let table = |lfr: &Lfr, scheme: &Scheme| {
        let rows: Vec<&Entries> = scheme.rows().collect();
        let entry = |row: usize, column: usize| rows[row].get(&column).map_or_else(|| "0".to_owned(), text);
        lfr.table(entry, |channel| scheme.channels[channel].0.map(text))
    };
    describe_label(document, family.model());
    if family.course() == Course::Counting {
        document.entry("steps", "in a coefficient, k is the number of steps done before this one");
    }
    document.listing(table(lfr, family.scheme()));
    if let Some((map, scheme)) = lfr.start_map().zip(family.scheme().start_map(lfr)) {
        document.listing(format!("{}\n{}", Lfr::START, table(&map, &scheme)));
    }
}

/// The first line of a claim about the long run.
fn proved(claim: &str, limits: &Limits) -> Document {
    let warning = limits.warning().map(|warning| format!(" But {warning}."));
    Document::new(format!("Proved: {claim}.{}", warning.unwrap_or_default()))
}

/// The last lines of such a claim.
fn describe_window(document: &mut Document, window: &Window, limits: &Limits, with_numbers: bool) {
    document.entries("solution", limits.lines(true));
    document.entry("lifting", format!("ℓ = {}, the number of steps that the proof sees at once", window.lifting));
    if window.formulation == Formulation::Cdc2023 {
        document.continue_entry("in the formulation cdc2023");
    }
    describe_method(document, &window.model, with_numbers);
}

impl Certificate {
    pub(crate) fn document(&self, with_numbers: bool) -> Document {
        let rate = self.theorem.rate();
        let window = self.numbers().window();
        let limits = Limits::new(&window.model, None);
        // A decimal of at most seven places is what the `f64` below it rounds up to.
        let is_short = (rate * Rational::from(10_000_000)).denominator().is_one();
        let shown = rate_above(if is_short { exact::below(rate) } else { exact::above(rate) });
        let claim = format!(
            "‖state − fixed point‖ ≤ c·ρᵏ with ρ = {shown}, on every problem of the class that has a primal-dual solution"
        );
        let mut document = proved(&claim, &limits);
        describe_limit(&mut document, &window.model, true);
        describe_window(&mut document, window, &limits, with_numbers);
        if with_numbers {
            document.listing(self.numbers().listing(&format!("V⁺ ≤ ρ²V, with ρ = {}", exactly(rate))));
        }
        document
    }
}

impl ConvergenceCertificate {
    pub(crate) fn document(&self, with_numbers: bool) -> Document {
        let window = self.numbers().window();
        let limits = Limits::new(&window.model, None);
        let outcome =
            if limits.warning().is_none() { "the method converges to a solution" } else { "the method converges" };
        let mut document = proved(&format!("{outcome}, {EVERY_PROBLEM}"), &limits);
        let step = Short(self.step_constant());
        document.entry("step", format!("the least ‖state⁺ − state‖² of the first k is at most {step}·V(start)/k"));
        document.continue_entry("V is the Lyapunov function of the proof");
        if !window.model.lfr().vocabulary().is_inclusion() && self.theorem.bounds_gap() {
            let gap = Short(self.gap_constant());
            document.entry(
                "gap",
                format!("the Lagrangian gap at the averages of the first k points is at most {gap}·V(start)/k"),
            );
            let calls = &self.theorem.proof().gap_calls;
            if *calls != Convergence::gap_calls(&window.model) {
                let names: Vec<String> = calls.iter().map(|call| format!("out[{}]", call + 1)).collect();
                document.continue_entry(format!("for points of the calls {}", names.join(", ")));
            }
        }
        document.entries("constants", self.bounds_in_words());
        describe_limit(&mut document, &window.model, false);
        describe_window(&mut document, window, &limits, with_numbers);
        if with_numbers {
            document.listing(self.numbers().listing("V⁺ ≤ V"));
        }
        document
    }
}

impl BoundCertificate {
    pub(crate) fn claim(&self) -> String {
        let [start, end] = in_a_claim(self.schedule());
        let plural = if self.steps() == 1 { "" } else { "s" };
        let constant = digits_above(self.value(), 7);
        format!("{end} after {} step{plural} is at most {constant} times {start}", self.steps())
    }

    /// The lines that a report has too.
    pub(crate) fn describe(&self, document: &mut Document) {
        if let Some(ratio) = self.attained() {
            let verdict =
                if self.is_tight() { ", so the bound is tight" } else { "; the true worst case lies between the two" };
            document.entry("worst case", format!("one problem attains {}{verdict}", digits_below(ratio, 7)));
        }
        if let Some(Worst::Explicit(run)) = &self.worst {
            document.continue_entry(format!("it has {}", describe_problem(run)));
        }
        describe_schedule(document, self.schedule());
        let links = match self.theorem.links().len() {
            1 => "all steps at once".to_owned(),
            links => format!("a chain of {links} Lyapunov functions"),
        };
        document.entry("lifting", format!("ℓ = {}, {links}", self.lifting()));
    }

    pub(crate) fn document(&self, with_numbers: bool) -> Document {
        let mut document = Document::new(format!("Proved: {}, {EVERY_PROBLEM}.", self.claim()));
        self.describe(&mut document);
        let steps = self.schedule().steps();
        if steps.len() > 1 {
            document.entry(
                "steps",
                "the coefficients change, and the check covers those of every step; below is the first",
            );
        }
        describe_method(&mut document, self.schedule().model(), with_numbers);
        if with_numbers {
            for (done, step) in steps.iter().enumerate().skip(1) {
                document.listing(format!("\nAfter {done}:\n{:#}", step.lfr()));
            }
            document.listing(format!("\nThe constant is {}.", exactly(self.theorem.constant())));
        }
        document
    }
}

pub const DOES_NOT_CONVERGE: &str = "Not safe: on one problem of the class below, it does not converge.";

pub fn tends_to_a_wrong_point(model: &Model, term: usize) -> String {
    let name = &model.lfr().functions[term].name;
    format!("tends to a wrong point, where the argument of `{name}` is not the one that it has at any solution")
}

impl Witness {
    pub(crate) fn document(&self, with_numbers: bool) -> Document {
        let model = self.theorem.model();
        let rate = rate_below(self.rate());
        let outcome = match self.theorem.fate() {
            Fate::Open => format!("has a rate of at least {rate}"),
            Fate::NoLimit => format!("does not converge, and has a rate of at least {rate}"),
            Fate::WrongPoint(term) => tends_to_a_wrong_point(model, term),
        };
        let mut document = Document::new(format!("Proved: on one problem of the class, the state {outcome}."));
        describe_model(&mut document, model);
        let problem = match self.theorem.evidence() {
            Evidence::Nothing => None,
            Evidence::Quadratic(_) | Evidence::Growth(_) => self.quadratic().map(|problem| problem.to_string()),
            Evidence::Path(path) => Some(format!("not quadratic: {}", describe_path(model, path))),
            Evidence::Orbit(_) => {
                Some("not quadratic: each step turns and scales the state, plane by plane".to_owned())
            }
        };
        document.entries("witness", problem);
        match self.theorem.evidence() {
            Evidence::Growth(growth) => describe_scheme(&mut document, &growth.family),
            _ => describe_method(&mut document, model, with_numbers),
        }
        let mut numbers = String::new();
        if with_numbers && write_evidence(&mut numbers, &self.theorem).is_ok() && !numbers.is_empty() {
            document.listing(numbers);
        }
        document
    }
}
