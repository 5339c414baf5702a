//! What tends to the solution, in words.

use pdlyap_kernel::exact::Row;
use pdlyap_kernel::method::Instance;
use pdlyap_kernel::problem::{Converging, Limit, Model, Unknown, limits, unknowns};

use super::code::{Speller, has_numbered_call};

const UNKNOWN: &str = "state is known to tend to the solution";

/// One part of a primal-dual solution, and what tends to it.
#[derive(Clone, Debug)]
pub struct Part {
    /// As in "the solution x".
    pub name: String,
    pub is_primal: bool,
    /// `None` if nothing is known to.
    pub expression: Option<String>,
    is_state: bool,
}

/// The variables of the problem, and then its dual solution.
#[derive(Clone, Debug)]
pub struct Limits {
    /// Each expression has its value at any fixed point of a solution. It tends to it if convergence is proved.
    pub parts: Vec<Part>,
    /// Whether a state would have been found if one tended to a variable. A start can tie the states together in a way that is not
    /// seen here, and so can the ranks of several matrices.
    is_complete: bool,
}

impl Limits {
    /// Spelled with the names of `method`, where it is at hand.
    pub fn new(model: &Model, method: Option<&Instance>) -> Self {
        let lfr = model.lfr();
        let speller = Speller::new(model.lfr(), method);
        let part = |Limit { unknown, form }: Limit| Part {
            name: part_name(model, unknown),
            is_primal: matches!(unknown, Unknown::Variable(_)),
            is_state: (0..lfr.states.len()).any(|state| form == Some(Row::unit(state))),
            expression: form.map(|form| speller.spell(&form)),
        };
        Self {
            parts: known_limits(model).into_iter().map(part).collect(),
            is_complete: lfr.start.is_none() && !lfr.has_several(),
        }
    }

    /// What tends to the first variable, or to the first part of the dual solution.
    pub fn first(&self, is_primal: bool) -> Option<&str> {
        self.parts.iter().find(|part| part.is_primal == is_primal)?.expression.as_deref()
    }

    /// One line of a report for each part.
    pub fn lines(&self, converges: bool) -> Vec<String> {
        let line = |Part { name, expression, .. }: &Part| match expression {
            Some(expression) if converges => format!("`{expression}` tends to {name}"),
            Some(expression) => format!("at the fixed point of a solution, `{expression}` is {name}"),
            None => nothing_tends_to(name),
        };
        let is_numbered = self.parts.iter().flat_map(|part| &part.expression).any(|text| has_numbered_call(text));
        let key = is_numbered.then(|| "where `out[i]` is call i in the table of the method's LFR".to_owned());
        self.parts.iter().map(line).chain(key).collect()
    }

    /// The same lines for a range of parameters, where the expressions would depend on the values.
    pub fn lines_for_a_range(model: &Model) -> Vec<String> {
        let converging = Converging::of(model);
        let known = match converging {
            Converging::Both => {
                Some("the points and subgradients of the calls tend to a solution of the optimality conditions")
            }
            Converging::Dual => Some("the subgradients of the calls tend to those of a dual solution"),
            Converging::Neither => None,
        };
        let open = unknowns(model.lfr()).into_iter().filter(|(unknown, _)| !converging.covers(*unknown));
        let open = open.map(|(unknown, _)| nothing_tends_to(&part_name(model, unknown)));
        open.chain(known.map(str::to_owned)).collect()
    }

    /// The end of the first line of a range, if it says nothing of the solution.
    pub fn warning_for_a_range(model: &Model) -> String {
        if Converging::of(model) == Converging::Both { String::new() } else { format!(", but no {UNKNOWN}") }
    }

    /// What a reader must learn first if no state is a variable of the problem, in words that follow "no".
    pub fn lack(&self) -> Option<&'static str> {
        let is_certain = self.is_complete && self.first(true).is_some();
        let lack = if is_certain { "state tends to the solution" } else { UNKNOWN };
        (!self.parts.iter().any(|part| part.is_primal && part.is_state)).then_some(lack)
    }

    /// The same for a method that converges, with what does tend to the solution.
    pub fn warning(&self) -> Option<String> {
        let instead = self.first(true).map(|expression| format!(": `{expression}` does"));
        Some(format!("no {}{}", self.lack()?, instead.unwrap_or_default()))
    }
}

/// Past the limits on exact arithmetic, nothing is known of any variable.
pub fn known_limits(model: &Model) -> Vec<Limit> {
    let unknown = |at: usize| Limit { unknown: Unknown::Variable(at), form: None };
    limits(model).unwrap_or_else(|_| (0..model.lfr().statement().variables.len()).map(unknown).collect())
}

fn nothing_tends_to(part: &str) -> String {
    format!("no sum of states and calls is known to tend to {part}")
}

fn part_name(model: &Model, unknown: Unknown) -> String {
    let lfr = model.lfr();
    let statement = model.lfr().statement();
    match unknown {
        Unknown::Variable(at) => format!("the solution {}", statement.variables[at].name),
        Unknown::Multiplier(at) => {
            format!("the multiplier of {}", statement.spell_constraints(lfr.vocabulary())[at].join(" = "))
        }
        Unknown::Slope(at) => format!("the dual solution for {}", lfr.functions[at].name),
    }
}
