//! What to change for a better answer. Each change is followed here, with the analysis that the user would run, and is
//! advised only if it works.

use std::ops::ControlFlow;
use std::sync::Arc;

use pdlyap_kernel::method::Instance;
use pdlyap_kernel::problem::{FunctionClass, MatrixClass, Model, Shape};

use super::Analysis;
use super::conservation::{Conserved, Nearest, conserved_quantity, nearest_point_form};
use super::findings::Findings;
use crate::proof::Certificate;
use crate::search::{LowerBound, Monitor, Outlook, Progress};

/// The largest lifting, and the most calls in its window, that a report has time to try out.
const TRIED_LIFTING: usize = 8;
const TRIED_CALLS: usize = 30;
/// A method with more channels than this takes too long to analyse at other parameters.
const CHANNELS: usize = 12;
/// The most parameters at which a proof is sought.
const ATTEMPTS: usize = 4;

/// A change that has been tried, with what it proves. A rate of `None` is convergence with no linear rate.
#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "only front ends name this")]
pub enum Advice {
    Lifting {
        lifting: usize,
        rate: f64,
    },
    Parameters {
        method: Instance,
        rate: Option<f64>,
    },
    /// `#[start(value)]` on a state, which makes zero a quantity that no step changes.
    Start {
        quantity: String,
        state: String,
        value: String,
        replaces: bool,
        rate: Option<f64>,
    },
    /// A new `term` for the squared distance from a conserved quantity, and a `value` that it gives in place of a state.
    Nearest {
        quantity: String,
        state: String,
        term: String,
        value: String,
        rate: Option<f64>,
    },
    /// A matrix of full row rank, with singular values between two bounds.
    FullRowRank {
        low: f64,
        high: f64,
        rate: f64,
    },
    /// The quadratics of their classes, for the functions of these names.
    Quadratics {
        functions: Vec<(String, FunctionClass)>,
        rate: Option<f64>,
    },
}

/// All that a report says about what to do next.
#[derive(Default)]
pub struct Recommendations {
    pub advice: Vec<Advice>,
    /// A lifting that the dual search finds promising, but that is too large to try out.
    pub untried: Option<Outlook>,
}

pub struct Adviser<'a> {
    pub analysis: &'a Analysis,
    pub findings: &'a Findings,
}

fn rate_of(findings: &Findings) -> Option<f64> {
    findings.certificate.as_ref().map(Certificate::rate)
}

impl Adviser<'_> {
    pub fn recommendations(&self) -> Recommendations {
        let findings = self.findings;
        if findings.stop.has_cut() || findings.changing.is_some() {
            return Recommendations::default();
        }
        let promising = findings.promising_lifting();
        let stalls = findings.stalls();
        let start = stalls.then(|| self.start().or_else(|| self.nearest())).flatten();
        let parameters = (!findings.is_proved() && start.is_none()).then(|| self.smaller_parameters()).flatten();
        let rank = stalls.then(|| self.full_row_rank()).flatten();
        let quadratics =
            (!findings.is_proved() && !findings.quadratic().refutes_convergence()).then(|| self.quadratics()).flatten();
        Recommendations {
            advice: [promising.and_then(|outlook| self.lifting(outlook)), quadratics, parameters, start, rank]
                .into_iter()
                .flatten()
                .collect(),
            untried: promising.filter(|outlook| !self.has_time_for(outlook.lifting)),
        }
    }

    /// The analysis on another model, until it has a rate of `goal`. A thorough one would prove no less.
    fn follow(&self, model: impl Into<Arc<Model>>, lifting: Option<usize>, goal: f64) -> Option<Findings> {
        let analysis =
            Analysis { lifting: lifting.or(self.analysis.lifting), thorough: false, ..self.analysis.clone() };
        let mut observer = |progress: Progress| match progress.best_rate {
            Some(rate) if rate <= goal => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        };
        (!self.findings.stop.is_stopped()).then(|| analysis.search(&model.into(), &mut observer).ok())?
    }

    fn has_time_for(&self, lifting: usize) -> bool {
        lifting <= TRIED_LIFTING && self.findings.calls(lifting) <= TRIED_CALLS
    }

    fn lifting(&self, Outlook { lifting, rate }: Outlook) -> Option<Advice> {
        let proves = |&lifting: &usize| {
            let followed = self.follow(self.findings.model.clone(), Some(lifting), rate);
            followed.as_ref().and_then(rate_of).is_some_and(|proved| proved <= rate)
        };
        // The dual search takes A exactly, and the LMI only through its window.
        let lifting = (lifting..lifting + 2).filter(|&lifting| self.has_time_for(lifting)).find(proves)?;
        Some(Advice::Lifting { lifting, rate })
    }

    /// One parameter or all of them halved, up to four times.
    fn smaller_parameters(&self) -> Option<Advice> {
        let method = &self.analysis.method;
        let model = &self.findings.model;
        let values = method.parameters();
        let choices =
            (0..values.len()).filter(|&index| values[index] != 0.0).map(Some).chain((values.len() > 1).then_some(None));
        let halved = |(halvings, choice): (i32, Option<usize>)| {
            let shrink = |(index, value): (usize, &f64)| {
                value * if choice.is_none_or(|chosen| chosen == index) { 0.5_f64.powi(halvings) } else { 1.0 }
            };
            let smaller = method.at(&values.iter().enumerate().map(shrink).collect::<Vec<_>>());
            // A parameter of the stated problem is not the method's to change.
            let lfr = smaller.lfr().ok().filter(|lfr| lfr.statement().is_same(&model.lfr().statement()))?;
            let model = model.with_method(lfr).ok()?;
            LowerBound::new(&model).is_ok_and(|bound| !bound.grows()).then_some((smaller, model))
        };
        let halvings = (1..=4).filter(|_| model.lfr().channels.len() <= CHANNELS);
        let candidates = halvings.flat_map(|halvings| choices.clone().map(move |choice| (halvings, choice)));
        candidates.filter_map(halved).take(ATTEMPTS).find_map(|(method, model)| {
            let followed = self.follow(model, None, 0.0).filter(Findings::is_proved)?;
            Some(Advice::Parameters { method, rate: rate_of(&followed) })
        })
    }

    fn start(&self) -> Option<Advice> {
        let Conserved { quantity, state, value, started } =
            conserved_quantity(&self.findings.model, &self.analysis.method)?;
        let lfr = self.findings.model.lfr();
        let replaces = |start: &Vec<usize>| start.contains(&state);
        let followed = self.follow(self.findings.model.with_method(started).ok()?, None, 0.0)?;
        let gains = followed.certificate.is_some() || (!self.findings.is_proved() && followed.is_proved());
        gains.then(|| Advice::Start {
            quantity,
            state: lfr.states[state].name.clone(),
            value,
            replaces: lfr.start.as_ref().is_some_and(|start| replaces(&start.states)),
            rate: rate_of(&followed),
        })
    }

    fn nearest(&self) -> Option<Advice> {
        let model = Some(&self.findings.model).filter(|_| !self.findings.is_proved())?;
        let Nearest { quantity, state, term, value, rewritten } = nearest_point_form(model, &self.analysis.method)?;
        let functions = [model.functions(), &[FunctionClass::new(1.0, 1.0).ok()?]].concat();
        let rewritten = Model::new(rewritten, functions, model.matrices().to_vec()).ok()?;
        let followed = self.follow(rewritten, None, 0.0).filter(Findings::is_proved)?;
        Some(Advice::Nearest { quantity, state, term, value, rate: rate_of(&followed) })
    }

    /// The smooth functions as quadratics, or else all.
    fn quadratics(&self) -> Option<Advice> {
        let model = &self.findings.model;
        let classes = self.findings.model.functions();
        let is_general =
            |at: &usize| classes[*at].has_excess() && classes[*at].quadratics().is_ok_and(|new| new != classes[*at]);
        let all: Vec<usize> = (0..classes.len()).filter(is_general).collect();
        let mut choices = vec![all.iter().copied().filter(|&at| classes[at].smoothness().is_finite()).collect(), all];
        choices.dedup();
        choices.into_iter().filter(|choice| !choice.is_empty() && model.lfr().channels.len() <= CHANNELS).find_map(
            |functions| {
                let class =
                    |at: usize| if functions.contains(&at) { classes[at].quadratics().ok() } else { Some(classes[at]) };
                let narrower = model.with_functions((0..classes.len()).map(class).collect::<Option<_>>()?).ok()?;
                let followed = self.follow(narrower, None, 0.0).filter(Findings::is_proved)?;
                let functions =
                    functions.iter().map(|&at| (model.lfr().functions[at].name.clone(), classes[at])).collect();
                Some(Advice::Quadratics { functions, rate: rate_of(&followed) })
            },
        )
    }

    fn full_row_rank(&self) -> Option<Advice> {
        let model = &self.findings.model;
        let lacks_rows = model.lfr().is_only_constrained() && matches!(model.shape(), Some(Shape::Tall | Shape::Any));
        let (low, high) = Some(model.singular_bounds()).filter(|_| lacks_rows)?;
        let low = if low > 0.0 { low } else { high / 2.0 };
        let class = MatrixClass::new(Shape::Wide, low, high).ok()?;
        let wide = Model::new((**model.lfr()).clone(), model.functions().to_vec(), vec![class]).ok()?;
        Some(Advice::FullRowRank { low, high, rate: rate_of(&self.follow(wide, None, 0.0)?)? })
    }
}
