//! A report in words. It leads with the answer, and says no more than its theorems do.

use std::fmt;

use pdlyap_kernel::decimal::{Short, approximately, iterations_per_digit, rate_above, rate_below};
use pdlyap_kernel::theorem::{Convergence, Evidence, Fate};
use pdlyap_kernel::window::Formulation;

use super::advice::{Advice, Recommendations};
use super::answer::Answer;
use super::report::Report;
use crate::proof::{DOES_NOT_CONVERGE, describe_limit, describe_path, tends_to_a_wrong_point};
use crate::search::{Depth, Obstacle, Outlook, Quadratic, STAGNANT, is_synthesisable};
use crate::text::{Dialect, Document, Request, Worded};

/// What follows the headline of any claim but a linear rate.
pub(super) const IS_PROVED: &str = "This is proved for every finite-dimensional problem of the class below whose optimality conditions have a solution.";

/// The worst case of a bound for which none was found.
pub(super) const NOT_ATTAINED: &str = "no problem passed the exact check, so the bound may be loose by any factor";

pub(super) fn meaning_of_rate(rate: f64) -> String {
    format!(
        "After k steps the error is at most a constant times {}ᵏ. This is proved for every problem of the class below whose optimality \
         conditions have a solution.",
        rate_above(rate)
    )
}

pub(super) fn not_quadratic(dialect: Dialect) -> String {
    format!("on a problem that is not quadratic, which {} gives", dialect.spell(Request::Witness))
}

impl Advice {
    /// As a sentence about the `report` that gave it.
    pub fn worded(&self, report: &Report, dialect: Dialect) -> String {
        let definition = &report.analysis.method.definition;
        let language = definition.language;
        let proves =
            |rate: Option<f64>| rate.map_or("convergence".to_owned(), |rate| format!("the rate {}", rate_above(rate)));
        match *self {
            Self::Lifting { lifting, rate } => {
                format!("{} proves {} or less", dialect.spell(Request::Lifting(lifting)), rate_above(rate))
            }
            Self::Parameters { ref method, .. } => {
                format!("{} is proved to converge", dialect.spell(Request::Parameters(method)))
            }
            Self::Start { ref quantity, ref state, ref value, replaces, rate } => format!(
                "no step changes {quantity}, so the limit depends on the start. To make it zero, put {}{}; that proves {}",
                language.start(state, &language.formula(value, &definition.arguments())),
                if replaces { " in place of its start" } else { "" },
                proves(rate)
            ),
            Self::Nearest { ref quantity, ref state, ref term, ref value, rate } => format!(
                "no step changes {quantity}, so the limit depends on its first value r. To seek the point nearest to r, add \
                 `{term}: {}` of the class F(1, 1) for ½‖x − r‖², write `{value}` in place of the state `{state}`, and \
                 prescribe no start; that proves {}",
                language.kind("Function"),
                proves(rate)
            ),
            Self::Quadratics { ref functions, rate } => {
                let settings = functions.iter().map(|(name, class)| {
                    dialect.spell(Request::Quadratic(name, class.strong_convexity(), class.lipschitz()))
                });
                format!(
                    "it is safe for quadratics: {} proves {}",
                    settings.collect::<Vec<_>>().join(" with "),
                    proves(rate)
                )
            }
            Self::FullRowRank { low, high, rate } => format!(
                "without full row rank the multiplier is not unique. For a rate of x and Aᵀy alone, give the least nonzero \
                 singular value: if that is {}, then {} proves {}",
                Short(low),
                dialect.spell(Request::FullRowRank(report.findings.model.lfr().matrix_name(0), low, high)),
                proves(Some(rate))
            ),
        }
    }
}

impl Report {
    fn headline(&self) -> Document {
        let warning = || self.limits().warning();
        let mut document = Document::default();
        match (self.rate(), self.converges()) {
            (Some(rate), _) => {
                let proviso = warning().map(|warning| format!(", but {warning}"));
                document.sentence(format!("Converges at a linear rate{}.", proviso.unwrap_or_default()));
                document.sentence(meaning_of_rate(rate));
            }
            (None, Some(true)) => {
                let limit = warning().map_or(" to a solution".to_owned(), |warning| format!(", but {warning}"));
                document.sentence(format!("Converges{limit}."));
                document.sentence(IS_PROVED);
            }
            (None, Some(false)) if self.findings.goes_astray() => {
                document.sentence("Not safe: on one problem of the class below, it tends to a wrong point.")
            }
            (None, Some(false)) => document.sentence(DOES_NOT_CONVERGE),
            (None, None) => {
                document.sentence("Not certified: neither a proof of convergence nor a counterexample was found.")
            }
        }
        document
    }

    fn describe_proof(&self, document: &mut Document, dialect: Dialect) {
        if let Some(certificate) = self.certificate() {
            let rate = certificate.rate();
            document.entry(
                "rate",
                format!("{} ({:.1} iterations per digit)", rate_above(rate), iterations_per_digit(rate)),
            );
            let theorem = if certificate.formulation() == Formulation::Cdc2023 { ", formulation Cdc2023" } else { "" };
            return document
                .entry("proof", format!("checked exactly, with lifting ℓ = {}{theorem}", certificate.lifting()));
        }
        let Some(proof) = self.convergence_certificate() else { return document.entry("rate", "not certified") };
        let has_values = !self.findings.model.lfr().vocabulary().is_inclusion() && proof.gap_constant().is_finite();
        let is_of_all = proof.theorem.proof().gap_calls == Convergence::gap_calls(&self.findings.model);
        let gap = match (has_values, is_of_all) {
            (false, _) => "",
            (true, true) => " and for the Lagrangian gap at the averages",
            (true, false) => " and for the Lagrangian gap at the averages of the calls that the proof names",
        };
        document.entry("rate", format!("O(1/k), for the least squared step{gap}"));
        if let Some(constants) = self.is_complete().then(|| proof.bounds_in_words()).flatten() {
            document.entry("constants", constants);
            if self.findings.depth == Depth::Usual {
                document.continue_entry(format!(
                    "they are not minimised, unless with {}",
                    dialect.spell(Request::Thorough)
                ));
            }
        }
        document.entry("proof", format!("checked exactly, with lifting ℓ = {}", proof.lifting()));
    }

    fn describe_lower_bound(&self, document: &mut Document, dialect: Dialect) {
        let witness = self.findings.decisive();
        let quadratic = witness.quadratic();
        let not_quadratic = not_quadratic(dialect);
        let problem = match (&quadratic, witness.theorem.evidence()) {
            (Some(quadratic), _) => format!("at {quadratic}"),
            (None, Evidence::Nothing) => {
                return document.entry("lower bound", "none: no problem could be checked exactly");
            }
            (None, Evidence::Path(path)) => format!("{not_quadratic}: {}", describe_path(&self.findings.model, path)),
            (None, _) => format!(
                "{not_quadratic}; the slowest quadratic found has {}",
                rate_below(self.findings.quadratic().rate())
            ),
        };
        document.entry("lower bound", format!("{} {problem}", rate_below(witness.rate())));
        // A multiple of the identity is separable, in any basis.
        let is_round =
            |term: &Quadratic| term.skew() == 0.0 && term.curvatures().windows(2).all(|pair| pair[0] == pair[1]);
        if self.findings.model.lfr().mixing && !quadratic.is_some_and(|problem| problem.terms().iter().all(is_round)) {
            document.continue_entry("in the eigenvectors of the network; it may not be separable over the agents");
        }
    }

    /// What the [answer](Self::answer) means here.
    fn explanation(&self) -> String {
        let findings = &self.findings;
        let stalls =
            "on the problem above, the distance to one fixed point does not fall geometrically (there may be many)";
        let no_rate = || match findings.diagnostics.lifting {
            _ if findings.slowest.estimate >= STAGNANT => format!(
                "no linear rate was sought, since in floating point the rates on the class come up to {}, which the exact \
                 check does not confirm{}",
                approximately(findings.slowest.estimate),
                self.why_unconfirmed()
            ),
            tried if findings.diagnostics.troubled => {
                format!("for a linear rate, the solver could not settle the LMI up to ℓ = {tried}")
            }
            tried => format!("for a linear rate, no Lyapunov function was found up to ℓ = {tried}"),
        };
        match self.answer() {
            Answer::Tight => "the problem above attains the rate".to_owned(),
            Answer::Diverges => "it does not converge, since on the problem above the error grows".to_owned(),
            Answer::WrongPoint if let Fate::WrongPoint(term) = findings.decisive().theorem.fate() => {
                format!("on the problem above, the state {}", tends_to_a_wrong_point(&findings.model, term))
            }
            Answer::NeverSettles | Answer::WrongPoint => "on the problem above, the state does not converge".to_owned(),
            Answer::Converges if findings.stalls() => format!("the class has no linear rate, since {stalls}"),
            _ if !self.is_complete() => "the search was stopped early".to_owned(),
            Answer::Gap => "the worst case lies between the lower bound and the rate".to_owned(),
            Answer::NoLinearRate => stalls.to_owned(),
            Answer::Converges | Answer::Undecided => no_rate(),
        }
    }

    /// Why the exact check finds less than the rate 1 that floating point saw, where that is known.
    fn why_unconfirmed(&self) -> &'static str {
        if self.lower_bound() > 1.0 - 1e-8 {
            ". A gain of under 10⁻¹³ a step is past what the search can resolve"
        } else if self.findings.model.lfr().start.is_some() {
            " from the prescribed start. That the start keeps every run away from the slow states is not shown"
        } else {
            ""
        }
    }

    /// What is not known, and what has not been tried. None of it is advice, since none of it is known to work.
    fn open_questions(&self, untried: Option<Outlook>, dialect: Dialect) -> Vec<String> {
        let findings = &self.findings;
        let thorough = dialect.spell(Request::Thorough);
        let is_usual = findings.depth == Depth::Usual;
        let lifting =
            untried.filter(|_| is_usual && is_synthesisable(&findings.model)).map(|Outlook { lifting, rate }| {
                format!(
                    "ℓ = {lifting} may allow about {}, which is an estimate; {thorough} tries that far",
                    approximately(rate)
                )
            });
        let is_open = self.converges().is_none() && self.is_complete();
        let convergence =
            is_open.then(|| findings.convergence().as_ref().err()).flatten().map(|obstacle| match obstacle {
                Obstacle::FixedPoints(reason) => format!("convergence cannot be proved, since {reason}"),
                Obstacle::NotFound(tried, failure) if failure.hides_a_proof() => {
                    format!("convergence was not proved up to ℓ = {tried}, and {failure}")
                }
                Obstacle::NotFound(tried, _) => {
                    let further = if is_usual { format!("; {thorough} has not been tried") } else { String::new() };
                    format!("no proof of convergence was found up to ℓ = {tried}{further}")
                }
            });
        lifting.into_iter().chain(convergence).collect()
    }
}

impl Worded for Report {
    fn document(&self, dialect: Dialect) -> Document {
        if let Some(changing) = &self.findings.changing {
            return changing.document(&self.findings.model, dialect);
        }
        // Every search comes first, so that the text knows whether one was stopped.
        let mut document = self.headline();
        let answer = self.answer();
        let Recommendations { advice, untried } = self.recommendations();

        let model = &self.findings.model;
        document.entry("method", &model.lfr().label);
        describe_limit(&mut document, model, self.rate().is_some());
        document.entries("solution", self.limits().lines(self.converges() == Some(true)));
        self.describe_proof(&mut document, dialect);
        self.describe_lower_bound(&mut document, dialect);
        document.entry("answer", format!("{answer}: {}", self.explanation()));
        for question in self.open_questions(*untried, dialect) {
            document.entry("open", question);
        }
        for advice in advice {
            document.entry("advice", advice.worded(self, dialect));
        }
        document
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.document(Dialect::Rust).fmt(out)
    }
}
