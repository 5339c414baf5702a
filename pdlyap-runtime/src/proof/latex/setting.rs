//! The method of a theorem, and the names that every part of a document shares. All is read from what the kernel checked.

use pdlyap_kernel::exact::{Rational, Row};
use pdlyap_kernel::method::names::symbol;
use pdlyap_kernel::method::{Channel, Kind, Law, Lfr, Side, Space};
use pdlyap_kernel::problem::{Limit, Model, Unknown};

use super::page::{Page, indexed, square};
use crate::method::{Limits, known_limits};

pub struct Setting<'a> {
    pub page: &'a Page,
    pub model: &'a Model,
    pub lfr: &'a Lfr,
    /// The symbol of the first matrix.
    pub a: String,
    /// The letter that counts iterations, which is no name of the user's.
    pub k: &'static str,
    /// The letter of the rate, which is none either.
    pub rho: &'static str,
    /// Whether iterations are numbered from the start, and not from `k`.
    pub is_numbered: bool,
}

impl<'a> Setting<'a> {
    pub fn new(page: &'a Page, model: &'a Model) -> Self {
        Self::with_parameters(page, model, &[])
    }

    /// For a document in which these parameters are symbols.
    pub fn with_parameters(page: &'a Page, model: &'a Model, parameters: &[String]) -> Self {
        let lfr = model.lfr();
        let names: Vec<&String> =
            lfr.states.iter().map(|state| &state.name).chain(lfr.problem_names()).chain(parameters).collect();
        let k = ["k", "n", "t"].into_iter().find(|letter| names.iter().all(|name| name != letter));
        let a = lfr.matrices.first().map(|matrix| symbol(&matrix.name)).unwrap_or_default();
        let is_taken = lfr.label.contains('ρ') || names.iter().any(|name| *name == "ρ");
        let rho = if is_taken { "\\mathsf{r}" } else { "\\rho" };
        Self { page, model, lfr, a, k: k.unwrap_or("\\mathsf{k}"), rho, is_numbered: false }
    }

    pub fn function(&self, index: usize) -> String {
        symbol(&self.lfr.functions[index].name)
    }

    /// The index of the iteration that is `steps` later.
    pub fn later(&self, steps: usize) -> String {
        match steps {
            _ if self.is_numbered => steps.to_string(),
            0 => self.k.to_owned(),
            _ => format!("{}+{steps}", self.k),
        }
    }

    /// The whole state at an iteration.
    pub fn state(&self, index: &str) -> String {
        format!("\\xi^{{{index}}}")
    }

    /// The answer of a call, `steps` iterations later.
    pub fn answer(&self, channel: usize, steps: usize) -> String {
        format!("{}^{{{}}}", indexed('u', channel), self.later(steps))
    }

    pub fn kind(&self, function: usize) -> Kind {
        self.lfr.functions[function].kind
    }

    pub fn has(&self, is_meant: impl Fn(Kind) -> bool) -> bool {
        self.lfr.functions.iter().any(|function| is_meant(function.kind))
    }

    /// The starts that a claim is about.
    pub fn starts(&self) -> &'static str {
        if self.lfr.start.is_some() { "start that is as prescribed" } else { "start" }
    }

    /// The matrix or transpose that joins two spaces, as a factor.
    pub fn product(&self, from: Space, to: Space) -> String {
        format!(
            "{}{} ",
            symbol(self.lfr.matrix_name(from.joined(to))),
            if from == Space::Primal { "" } else { "^\\top" }
        )
    }

    /// `scaled` writes a weight times something.
    pub fn call(&self, law: &Law, query: &str, scaled: &dyn Fn(&Rational, String) -> String) -> String {
        match law {
            Law::Product { from, to } => format!("{}({query})", self.product(*from, *to)),
            Law::Graph { function, .. } if self.kind(*function) == Kind::Set => {
                format!("\\Pi_{{{}}}({query})", self.function(*function))
            }
            Law::Noise { function } => format!("{}({query})", self.function(*function)),
            Law::Coupled { function, dual, penalty, step } => {
                let f = self.function(*function);
                let w = "\\mathsf{w}";
                let two = Rational::from(2);
                let image = self.product(Space::Primal, *dual) + w;
                let misfit = |vector: &str| square(&format!("{vector} - ({query})"));
                let terms = match step {
                    Some(step) => format!(
                        "{} + {}",
                        scaled(&(penalty / &two), square(&image)),
                        scaled(&(Rational::ONE / (two * step)), misfit(w))
                    ),
                    None => scaled(&(penalty / two), misfit(&image)),
                };
                format!("\\operatorname{{argmin}}_{{{w}}}\\,[{f}({w}) + {terms}]")
            }
            Law::Graph { function, point, slope, answer } => {
                let f = self.function(*function);
                let is_function = self.kind(*function).has_values;
                // The slope of a term is the point of its conjugate, or of its inverse.
                let inverse = format!("{f}{}", if is_function { "^*" } else { "^{-1}" });
                let (near, far, term, other) = match answer {
                    Side::Point => (point, slope, f, inverse),
                    Side::Slope => (slope, point, inverse, f),
                };
                let over = |weight: &Rational| match weight.is_one() {
                    true => query.to_owned(),
                    false => scaled(&(Rational::ONE / weight), format!("({query})")),
                };
                match (near.is_zero(), is_function) {
                    (true, true) => format!("\\nabla {other}({})", over(far)),
                    (true, false) => format!("{other}({})", over(far)),
                    (false, true) => {
                        format!("\\operatorname{{prox}}_{{{}}}({})", scaled(&(far / near), term), over(near))
                    }
                    (false, false) => {
                        format!("(\\mathrm{{Id}} + {})^{{-1}}({})", scaled(&(far / near), term), over(near))
                    }
                }
            }
        }
    }

    pub fn states_at(&self, index: &str) -> Vec<String> {
        self.lfr.states.iter().map(|state| format!("{}^{{{index}}}", symbol(&state.name))).collect()
    }

    /// Writes some calls, and then some results. `columns` names the states and the answers.
    pub fn write_map<'r>(
        &self,
        columns: [Vec<String>; 2],
        calls: impl Iterator<Item = (usize, &'r Channel)>,
        results: impl Iterator<Item = (String, &'r Row)>,
    ) {
        let names: Vec<String> = columns.concat().into_iter().chain(self.lfr.rhs_names().map(symbol)).collect();
        let sum =
            |row: &Row| self.page.sum(row.terms().map(|(column, weight)| (weight.clone(), names[column].clone())));
        for (index, channel) in calls {
            let scaled = |weight: &Rational, what: String| self.page.sum([(weight.clone(), what)]);
            self.page.equation(&columns[1][index], &self.call(&channel.oracle.law(), &sum(&channel.query), &scaled));
        }
        results.for_each(|(name, row)| self.page.equation(&name, &sum(row)));
    }

    /// Sentences that say what tends to each part of a solution.
    pub fn limits(&self) -> String {
        let lfr = self.lfr;
        let statement = self.lfr.statement();
        let limits = known_limits(self.model);
        let answers = (0..lfr.channels.len()).map(|channel| self.answer(channel, 0));
        let names: Vec<String> =
            self.states_at(self.k).into_iter().chain(answers).chain(lfr.rhs_names().map(symbol)).collect();
        let sentence = |Limit { unknown, form }: &Limit| {
            let part = match *unknown {
                Unknown::Variable(at) => format!("the ${}$ of a solution", symbol(&statement.variables[at].name)),
                Unknown::Multiplier(_) if statement.constraints.len() == 1 => "its multiplier".to_owned(),
                Unknown::Multiplier(at) => format!("its multiplier for constraint {}", at + 1),
                Unknown::Slope(at) => format!("its dual solution for ${}$", self.function(at)),
            };
            let Some(form) = form else { return format!(" Nothing is claimed to tend to {part}.") };
            let sum = self.page.sum(form.terms().map(|(column, weight)| (weight.clone(), names[column].clone())));
            let is_state = (0..lfr.states.len()).any(|state| *form == Row::unit(state));
            format!(" The sequence ${sum}${} tends to {part}.", if is_state { "" } else { ", which is not a state," })
        };
        limits.iter().map(sentence).collect()
    }

    /// The sentence that comes first, if the solution is not among the states.
    pub fn warning(&self) -> String {
        Limits::new(self.model, None).lack().map(|lack| format!("No {lack}. ")).unwrap_or_default()
    }

    pub fn write_looseness(&self, model: &Model) {
        if !model.loose_calls().is_empty() {
            self.page.line("Any minimiser may be taken. Only runs in which the minimisers exist are considered.");
        }
    }

    /// The step of a proof of convergence that deals with a loose `argmin`.
    pub fn write_minimisers(&self, model: &Model) {
        if !model.loose_calls().is_empty() {
            self.page.paragraph(format!(
                "\\emph{{The minimisers.}} Replace the function in each argmin by the closure of its infimum along the null space of \
                 ${}$. That is in the same class, has the same dual solutions, and allows the same run. Its least minimiser always exists \
                 and is continuous, so take that one. The rest of the proof is about the method for that function.",
                self.a
            ));
        }
    }

    /// What a proof of convergence must show to tend to zero, besides the step and the disagreement of the calls.
    pub fn what_else_vanishes(&self) -> String {
        let errors = if self.has(|kind| !kind.in_problem) { " each error with its argument," } else { "" };
        let normals = if self.lfr.is_feasibility { " each normal," } else { "" };
        format!("{errors}{normals}")
    }

    /// The step from a fixed point of one matrix to one of the whole run, if the matrix varies.
    pub fn fixed_under_every_matrix(&self) -> &'static str {
        if self.model.has_varying_matrix() {
            " As polynomials in the matrix, those equations then hold for each power on its own, so the point is a fixed point \
             under every matrix of the class, and not only under the limit."
        } else {
            ""
        }
    }

    /// What a run of `model` must have: its minimisers, and its prescribed start. `answer` names each call of that.
    pub fn write_provisos(&self, model: &Model, answer: &dyn Fn(usize) -> String) {
        self.write_looseness(model);
        if let Some(start) = &model.lfr().start {
            self.page.line("The start is prescribed by these equations, and is otherwise free:");
            let first = self.states_at("0");
            let answers = (0..start.channels.len()).map(answer);
            let results = start.states.iter().map(|&state| first[state].clone()).zip(&start.values);
            self.write_map([first.clone(), answers.collect()], start.channels.iter().enumerate(), results);
        }
    }
}
