//! A report in words. It leads with the answer, and says no more than its theorems do.

use std::fmt::{self, Write};

use pdlyap_kernel::decimal::{Short, approximately, iterations_per_digit, rate_above, rate_below};
use pdlyap_kernel::method::Instance;
use pdlyap_kernel::theorem::{Convergence, Evidence};
use pdlyap_kernel::window::Formulation;

use super::advice::{Advice, Recommendations};
use super::answer::Answer;
use super::report::Report;
use crate::proof::{describe_limit, describe_path};
use crate::search::{Depth, Obstacle, Outlook, Quadratic, STAGNANT, is_synthesisable};

/// Something that a user can ask for, and that each front end has its own words for.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "only front ends name this")]
pub enum Setting<'a> {
    Thorough,
    Lifting(usize),
    /// To see the slowest problem.
    Witness,
    /// To choose the measure of the start.
    RelativeTo,
    Parameters(&'a Instance),
    /// The matrix of this name, with these bounds on its singular values.
    FullRowRank(&'a str, f64, f64),
    /// The function of this name, as a quadratic with these bounds.
    Quadratic(&'a str, f64, f64),
}

/// The words of one front end.
pub type Dialect = fn(Setting<'_>) -> String;

pub fn in_rust(setting: Setting<'_>) -> String {
    match setting {
        Setting::Thorough => "`.thorough()`".to_owned(),
        Setting::Lifting(lifting) => format!("`.lifting({lifting})`"),
        Setting::Witness => "`witness()`".to_owned(),
        Setting::RelativeTo => "`.relative_to(measure)`".to_owned(),
        Setting::Parameters(method) => method.label(),
        Setting::FullRowRank(_, low, high) => format!("`MatrixClass::new({low:?}, {high:?})`"),
        Setting::Quadratic(name, m, f64::INFINITY) => {
            format!("`FunctionClass::quadratic({m:?}, f64::INFINITY)` for `{name}`")
        }
        Setting::Quadratic(name, m, l) => format!("`FunctionClass::quadratic({m:?}, {l:?})` for `{name}`"),
    }
}

/// A result whose text names settings.
pub trait Worded {
    /// Writes it in the words of one front end.
    fn write(&self, out: &mut dyn Write, dialect: Dialect) -> fmt::Result;

    /// The same, as a string.
    fn worded(&self, dialect: Dialect) -> String {
        let mut text = String::new();
        self.write(&mut text, dialect).map(|()| text).unwrap_or_default()
    }
}

impl Advice {
    /// As a sentence about the `report` that gave it.
    pub fn worded(&self, report: &Report, dialect: Dialect) -> String {
        let proves =
            |rate: Option<f64>| rate.map_or("convergence".to_owned(), |rate| format!("the rate {}", rate_above(rate)));
        match *self {
            Self::Lifting { lifting, rate } => {
                format!("{} proves {} or less", dialect(Setting::Lifting(lifting)), rate_above(rate))
            }
            Self::Parameters { ref method, .. } => {
                format!("{} is proved to converge", dialect(Setting::Parameters(method)))
            }
            Self::Start { ref quantity, ref state, ref value, replaces, rate } => format!(
                "no step changes {quantity}, so the limit depends on the start. To make it zero, put `#[start({value})]` \
                 on `{state}`{}; that proves {}",
                if replaces { " in place of its start" } else { "" },
                proves(rate)
            ),
            Self::Nearest { ref quantity, ref state, ref term, ref value, rate } => format!(
                "no step changes {quantity}, so the limit depends on its first value r. To seek the point nearest to r, add \
                 `{term}: Function` of the class F(1, 1) for ½‖x − r‖², write `{value}` in place of the state `{state}`, and \
                 prescribe no start; that proves {}",
                proves(rate)
            ),
            Self::Quadratics { ref functions, rate } => {
                let settings = functions.iter().map(|(name, class)| {
                    dialect(Setting::Quadratic(name, class.strong_convexity(), class.lipschitz()))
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
                dialect(Setting::FullRowRank(report.findings.model.lfr().matrix_name(0), low, high)),
                proves(Some(rate))
            ),
        }
    }
}

impl Report {
    fn headline(&self) -> String {
        let warning = || self.limits().warning();
        match (self.rate(), self.converges()) {
            (Some(rate), _) => format!(
                "Converges at a linear rate{}\nAfter k steps the error is at most a constant times {}ᵏ. This is proved for \
                 every problem of the class below whose optimality conditions have a solution.",
                warning().map_or(".".to_owned(), |warning| format!(", but {warning}.")),
                rate_above(rate)
            ),
            (None, Some(true)) => format!(
                "Converges{}.\nThis is proved for every finite-dimensional problem of the class below whose optimality \
                 conditions have a solution.",
                warning().map_or(" to a solution".to_owned(), |warning| format!(", but {warning}"))
            ),
            (None, Some(false)) => "Not safe: on one problem of the class below, it does not converge.".to_owned(),
            (None, None) => "Not certified: neither a proof of convergence nor a counterexample was found.".to_owned(),
        }
    }

    fn write_proof(&self, out: &mut dyn Write, dialect: Dialect) -> fmt::Result {
        if let Some(certificate) = self.certificate() {
            let rate = certificate.rate();
            writeln!(
                out,
                "  rate         {} ({:.1} iterations per digit)",
                rate_above(rate),
                iterations_per_digit(rate)
            )?;
            let theorem = if certificate.formulation() == Formulation::Cdc2023 { ", formulation Cdc2023" } else { "" };
            return writeln!(
                out,
                "  proof        checked exactly, with lifting ℓ = {}{theorem}",
                certificate.lifting()
            );
        }
        let Some(proof) = self.convergence_certificate() else { return writeln!(out, "  rate         not certified") };
        let has_values = !self.findings.model.lfr().vocabulary().is_inclusion() && proof.gap_constant().is_finite();
        let is_of_all = proof.theorem.proof().gap_calls == Convergence::gap_calls(&self.findings.model);
        let gap = match (has_values, is_of_all) {
            (false, _) => "",
            (true, true) => " and for the Lagrangian gap at the averages",
            (true, false) => " and for the Lagrangian gap at the averages of the calls that the proof names",
        };
        writeln!(out, "  rate         O(1/k), for the least squared step{gap}")?;
        if let Some(line) = self.is_complete().then(|| proof.bounds_in_words()).flatten() {
            writeln!(out, "{line}")?;
            if self.findings.depth == Depth::Usual {
                writeln!(out, "               they are not minimised, unless with {}", dialect(Setting::Thorough))?;
            }
        }
        writeln!(out, "  proof        checked exactly, with lifting ℓ = {}", proof.lifting())
    }

    fn write_lower_bound(&self, out: &mut dyn Write, dialect: Dialect) -> fmt::Result {
        let (found, lfr) = (self.findings.decisive(), self.findings.model.lfr());
        let (rate, is_nothing) = (rate_below(found.rate()), matches!(found.theorem.evidence(), Evidence::Nothing));
        match found.quadratic() {
            Some(quadratic) => writeln!(out, "  lower bound  {rate} at {quadratic}")?,
            None if is_nothing => return writeln!(out, "  lower bound  none: no problem could be checked exactly"),
            None if let Evidence::Path(path) = found.theorem.evidence() => writeln!(
                out,
                "  lower bound  {rate} on a problem that is not quadratic, which {} gives: {}",
                dialect(Setting::Witness),
                describe_path(&self.findings.model, path)
            )?,
            None => writeln!(
                out,
                "  lower bound  {rate} on a problem that is not quadratic, which {} gives; the slowest quadratic found has {}",
                dialect(Setting::Witness),
                rate_below(self.findings.quadratic().rate())
            )?,
        }
        // A multiple of the identity is separable, in any basis.
        let is_round =
            |term: &Quadratic| term.skew() == 0.0 && term.curvatures().windows(2).all(|pair| pair[0] == pair[1]);
        if lfr.mixing && !found.quadratic().is_some_and(|problem| problem.terms().iter().all(is_round)) {
            writeln!(
                out,
                "               in the eigenvectors of the network; it may not be separable over the agents"
            )?;
        }
        Ok(())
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
            Answer::NeverSettles => "on the problem above, the state does not converge".to_owned(),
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
        let (findings, thorough) = (&self.findings, dialect(Setting::Thorough));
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
    fn write(&self, out: &mut dyn Write, dialect: Dialect) -> fmt::Result {
        // Every search comes first, so that the text knows whether one was stopped.
        let (headline, answer, Recommendations { advice, untried }) =
            (self.headline(), self.answer(), self.recommendations());
        let model = &self.findings.model;
        let premises = describe_limit(model, self.rate().is_some());
        writeln!(out, "{headline}\n  method       {}\n{premises}", model.lfr().label)?;
        writeln!(out, "{}", self.limits().lines(self.converges() == Some(true)))?;
        self.write_proof(out, dialect)?;
        self.write_lower_bound(out, dialect)?;
        write!(out, "  answer       {answer}: {}", self.explanation())?;
        self.open_questions(*untried, dialect)
            .iter()
            .try_for_each(|question| write!(out, "\n  open         {question}"))?;
        advice.iter().try_for_each(|advice| write!(out, "\n  advice       {}", advice.worded(self, dialect)))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(out, in_rust)
    }
}
