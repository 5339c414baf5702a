//! What a claim about the LFR presumes, typeset as equations: what changes, the prescribed start and the stated problem.

use pdlyap_kernel::method::{Expression, Problem, Space, Summand};

use super::{Printer, Style};
use crate::argument::Role;
use crate::lfr::{Combination, Signal};
use crate::oracle::Oracle;
use crate::scalar::Scalar;

impl Printer<'_> {
    fn words(&self, words: &str) -> String {
        if self.style == Style::Text { format!("{words} ") } else { format!("\\text{{{words} }} ") }
    }

    fn rhs(&self, matrix: usize) -> String {
        self.name(&self.signature.name_of(Role::Rhs(Space::DUALS[matrix])).unwrap_or_default())
    }

    /// A weighted sum of vectors.
    fn sum<'s>(&self, terms: impl Iterator<Item = (&'s Scalar, String)>) -> String {
        let times = if self.style == Style::Text { " * " } else { "\\," };
        let mut text = String::new();
        for (weight, vector) in terms {
            let (negative, factor) = match weight.terms() {
                [only] => (only.coefficient.numerator < 0, self.magnitude(only)),
                _ => (false, format!("({})", self.scalar(weight))),
            };
            text += super::sign(text.is_empty(), negative);
            text += &if factor == "1" { vector } else { format!("{factor}{times}{vector}") };
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }

    /// What k and n count, and how each sequence starts and goes on.
    pub(super) fn changes(&self) -> Vec<String> {
        let counts =
            [(Role::Iteration, "the number of steps done is"), (Role::Horizon, "the number of steps in all is")];
        let count = |(role, words): (Role, &str)| Some(self.words(words) + &self.name(&self.signature.name_of(role)?));
        let mut lines: Vec<String> = counts.into_iter().filter_map(count).collect();
        for (sequence, [start, next]) in self.signature.with_role(Role::Sequence).zip(&self.derivation.sequences) {
            let name = self.name(&sequence.name());
            let plus = if self.style == Style::Text { "⁺" } else { "^+" };
            lines.push(format!("{name}{plus} = {}", self.scalar(next)));
            lines.push(format!("{}{name} = {}", self.words("at the start,"), self.scalar(start)));
        }
        lines
    }

    /// The start's oracle calls, whose answers are `init`, and then the started states.
    pub(super) fn start(&self) -> Vec<String> {
        let Some(start) = &self.derivation.start else { return Vec::new() };
        let states: Vec<String> = self.signature.states().map(|(state, _)| self.name(&state.name())).collect();
        let spell = |combination: &Combination| {
            self.sum(combination.iter().map(|(signal, weight)| match *signal {
                Signal::State(index) => (weight, states[index].clone()),
                Signal::Answer(index) => (weight, self.indexed("init", index + 1)),
                Signal::Rhs(matrix) => (weight, self.rhs(matrix)),
            }))
        };
        let calls = start.channels.iter().enumerate().map(|(index, channel)| {
            let is_plain = matches!(&*channel.query, [(_, weight)] if *weight == Scalar::one());
            let query = spell(&channel.query);
            let query = if is_plain || channel.oracle.spelling().latex.ends_with("($v)") {
                query
            } else {
                format!("({query})")
            };
            format!("{} = {}", self.indexed("init", index + 1), self.call(channel.oracle, &query))
        });
        let values = self.signature.started().zip(&start.next);
        let values = values.map(|(state, value)| format!("{} = {}", states[state], spell(value)));
        calls.chain(values).map(|equation| self.words("at the start,") + &equation).collect()
    }

    pub(super) fn problem(&self) -> Vec<String> {
        let Some(problem) = &self.derivation.problem else { return Vec::new() };
        let terms = self.signature.functions().zip(&problem.arguments).filter(|((term, _), _)| term.role.in_problem());
        let objective: Vec<String> = terms
            .map(|((term, _), argument)| {
                let flip = term.role.term().and_then(|(kind, _)| kind.traits().flip.as_ref());
                let mark = match (flip.filter(|_| argument.conjugate), self.style) {
                    (None, _) => String::new(),
                    (Some(flip), Style::Text) => format!(".{}()", flip.method),
                    (Some(flip), Style::Latex) => flip.latex.to_owned(),
                };
                format!("{}{mark}({})", self.name(&term.name()), self.expression(problem, argument))
            })
            .collect();
        let constraint =
            |constraint| format!("{}{} = 0", self.words("subject to"), self.expression(problem, constraint));
        let objective = self.words("minimize") + &objective.join(" + ");
        std::iter::once(objective).chain(problem.constraints.iter().map(constraint)).collect()
    }

    fn expression(&self, problem: &Problem<Scalar>, expression: &Expression<Scalar>) -> String {
        self.sum(expression.terms.iter().map(|Summand { source, route, weight }| {
            let variable = problem.variables.get(*source);
            let name = variable.map_or_else(|| self.rhs(source - problem.variables.len()), |x| self.name(&x.name));
            (weight, route.windows(2).fold(name, |text, pair| self.call(Oracle::product(pair[0], pair[1]), &text)))
        }))
    }
}
