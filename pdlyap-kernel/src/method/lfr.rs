//! The linear fractional representation of a method, with exact coefficients:
//!
//! ```text
//! state⁺ = A·state + B·out + (offset)·b
//! in     = C·state + D·out + (offset)·b        outᵢ = oracleᵢ(inᵢ)
//! ```
//!
//! Each entry multiplies a whole vector, and D is strictly lower triangular.

use std::fmt;

use super::{Function, Kind, Language, Law, Matrix, Oracle, Space, Statement, Variable, Vocabulary};
use crate::decimal::{briefly, exactly, labelled};
use crate::error::{Error, Result, at_most, malformed};
use crate::exact::{self, Budget, Rational, Row};

/// The most states, functions and channels in an LFR.
const STATES: usize = 64;
const FUNCTIONS: usize = 64;
const CHANNELS: usize = 256;

#[derive(Clone, Debug)]
pub struct Channel {
    /// The call, as the user wrote it.
    pub label: String,
    pub oracle: Oracle<Rational>,
    pub query: Row,
}

/// The start of some states, from the others. Its rows have a column for each state, then each of its own answers,
/// then each b.
#[derive(Clone, Debug)]
pub struct Prescription {
    /// Increasing.
    pub states: Vec<usize>,
    pub channels: Vec<Channel>,
    pub values: Vec<Row>,
}

#[derive(Clone, Debug)]
pub struct Lfr {
    pub label: String,
    /// That in which its calls are spelled.
    pub language: Language,
    pub states: Vec<Variable>,
    pub functions: Vec<Function>,
    pub matrices: Vec<Matrix>,
    /// Whether the one matrix is a mixing matrix W.
    pub mixing: bool,
    /// Their queries, like `next`, have a column for each state, then each answer, then each matrix's b.
    pub channels: Vec<Channel>,
    pub next: Vec<Row>,
    pub start: Option<Prescription>,
    /// The problem, if the arguments alone do not say it.
    pub stated: Option<Statement>,
    /// Whether every term is a set, and a solution is taken with the normal zero at each. That suits any point that they share.
    pub is_feasibility: bool,
}

impl Lfr {
    pub fn rhs_column(&self) -> usize {
        self.states.len() + self.channels.len()
    }

    /// The columns of b that a file or a table has.
    pub fn rhs_count(&self) -> usize {
        self.matrices.len().max(1)
    }

    /// The name of each matrix's b, which is empty if it has none.
    pub fn rhs_names(&self) -> impl Iterator<Item = &str> {
        self.matrices.iter().map(|matrix| matrix.rhs.as_deref().unwrap_or_default())
    }

    /// Empty if there is no such matrix.
    pub fn matrix_name(&self, matrix: usize) -> &str {
        self.matrices.get(matrix).map_or("", |matrix| &matrix.name)
    }

    /// Those of the terms, the matrices and their right-hand sides.
    pub fn problem_names(&self) -> impl Iterator<Item = &String> {
        let of_matrices = self.matrices.iter().flat_map(|matrix| std::iter::once(&matrix.name).chain(&matrix.rhs));
        self.functions.iter().map(|function| &function.name).chain(of_matrices)
    }

    /// Whether there is a second matrix.
    pub fn has_several(&self) -> bool {
        self.matrices.len() > 1
    }

    /// The next states, then the queries.
    pub fn rows(&self) -> impl Iterator<Item = &Row> {
        self.next.iter().chain(self.channels.iter().map(|channel| &channel.query))
    }

    /// The spaces of a channel's query and of its answer, unless it names no suitable function or matrix.
    pub fn spaces(&self, law: &Law) -> Option<(Space, Space)> {
        let is_noise = matches!(law, Law::Noise { .. });
        let function = law.function().and_then(|function| self.functions.get(function));
        let domain = function.filter(|function| function.kind.in_problem != is_noise).map(|function| function.space);
        match *law {
            Law::Product { from, to } => ((from == to) == self.mixing).then_some((from, to)),
            Law::Graph { .. } | Law::Noise { .. } => domain.zip(domain),
            Law::Coupled { dual, ref step, .. } => (domain? == Space::Primal && function?.kind == Kind::Function)
                .then_some((if step.is_some() { Space::Primal } else { dual }, Space::Primal)),
        }
    }

    /// The space of a state, an answer or a b, if there is such a column.
    pub fn column_space(&self, column: usize) -> Option<Space> {
        match (column.checked_sub(self.states.len()), column.checked_sub(self.rhs_column())) {
            (None, _) => Some(self.states[column].space),
            (Some(channel), None) => Some(self.spaces(&self.channels[channel].oracle.law())?.1),
            (_, Some(matrix)) => self.matrices.get(matrix)?.rhs.as_ref().map(|_| Space::DUALS[matrix]),
        }
    }

    pub fn vocabulary(&self) -> Vocabulary<'_> {
        Vocabulary { functions: &self.functions, matrices: &self.matrices, mixing: self.mixing }
    }

    pub fn statement(&self) -> Statement {
        self.stated.clone().unwrap_or_else(|| Statement::implied(self.vocabulary()))
    }

    /// The map from any state to the start with the same free states, as if it were a step.
    pub fn start_map(&self) -> Option<Self> {
        let Prescription { states, channels, values } = self.start.as_ref()?;
        let next = |state: usize| {
            states.binary_search(&state).map_or_else(|_| Row::unit(state), |index| values[index].clone())
        };
        Some(Self {
            channels: channels.clone(),
            next: (0..self.states.len()).map(next).collect(),
            start: None,
            ..self.clone()
        })
    }

    /// This step and then `later`, which has the same states and terms, as one.
    pub fn then(&self, later: &Self) -> Result<Self> {
        let first = self.rhs_column();
        let added = later.channels.len();
        let budget = &mut Budget::default();
        let with_room = |row: &Row| {
            Row::sparse(
                row.terms().map(|(column, weight)| (column + if column < first { 0 } else { added }, weight.clone())),
            )
        };
        let columns: Vec<Row> =
            self.next.iter().map(with_room).chain((first..first + added + self.rhs_count()).map(Row::unit)).collect();
        let mut theirs = |row: &Row| row.combine(&columns, budget);
        let mut channels: Vec<Channel> =
            self.channels.iter().map(|call| Channel { query: with_room(&call.query), ..call.clone() }).collect();
        for call in &later.channels {
            channels.push(Channel { query: theirs(&call.query)?, ..call.clone() });
        }
        let label = format!("{}, then {}", self.label, later.label);
        let next = later.next.iter().map(theirs).collect::<Result<_>>()?;
        Ok(Self { label, channels, next, ..self.clone() })
    }

    /// Whether each channel reaches the next state. A zero parameter can cut one off.
    pub fn live_channels(&self) -> Vec<bool> {
        let mut live = vec![false; self.channels.len()];
        for index in (0..live.len()).rev() {
            let later = self.channels.iter().zip(&live).filter(|(_, live)| **live).map(|(channel, _)| &channel.query);
            live[index] = self.next.iter().chain(later).any(|row| !row.get(self.states.len() + index).is_zero());
        }
        live
    }

    /// The channels that call a function and reach the next state.
    pub fn live_calls(&self, function: usize) -> Vec<usize> {
        let live = self.live_channels();
        (0..live.len()).filter(|&call| live[call] && self.channels[call].oracle.function() == Some(function)).collect()
    }

    /// The first term that no channel calls.
    pub fn uncalled_term(&self) -> Option<usize> {
        (0..self.functions.len())
            .find(|&term| self.channels.iter().all(|channel| channel.oracle.function() != Some(term)))
    }

    /// Refuses what the (p, q, ν) coordinates of Van Scoy, Simpson-Porco and Lessard cannot express.
    pub fn require_paper_form(&self) -> Result<()> {
        let dual = self.functions.iter().find(|function| function.space == Space::Dual);
        let coupled = self.channels.iter().find(|channel| matches!(channel.oracle.law(), Law::Coupled { .. }));
        let obstacle = dual.map(|function| format!("`{}`, a function of Ax", function.name));
        let beyond = (self.mixing || self.start.is_some() || self.stated.is_some())
            .then(|| "a network, a start or a stated problem".to_owned());
        let has_set = self.functions.iter().any(|function| function.kind == Kind::Set);
        let further = (self.has_several() || has_set).then(|| "a second matrix or a set".to_owned());
        match obstacle.or(coupled.map(|channel| format!("`{}`", channel.label))).or(beyond).or(further) {
            Some(obstacle) => Err(Error::NoPaperForm { obstacle }),
            None => Ok(()),
        }
    }

    /// Whether A is in a constraint and in no term. Then the part of y in null(Aᵀ) never reaches x.
    pub fn is_only_constrained(&self) -> bool {
        self.matrices.len() == 1
            && !self.mixing
            && self.stated.is_none()
            && self.functions.iter().all(|function| function.space == Space::Primal)
    }

    /// Whether both describe the same iteration, whatever their names.
    pub fn same_iteration(&self, other: &Self) -> bool {
        let shape = |lfr: &Self| {
            let functions: Vec<(Space, Kind)> =
                lfr.functions.iter().map(|function| (function.space, function.kind)).collect();
            let states: Vec<Space> = lfr.states.iter().map(|state| state.space).collect();
            let sides: Vec<bool> = lfr.matrices.iter().map(|matrix| matrix.rhs.is_some()).collect();
            (states, functions, sides, lfr.mixing, lfr.is_feasibility)
        };
        let same_start = match (self.start_map(), other.start_map()) {
            (Some(ours), Some(theirs)) => ours.same_iteration(&theirs),
            (ours, theirs) => ours.is_none() && theirs.is_none(),
        };
        shape(self) == shape(other)
            && self.rows().eq(other.rows())
            && self.channels.iter().zip(&other.channels).all(|(ours, theirs)| ours.oracle == theirs.oracle)
            && self.statement().is_same(&other.statement())
            && same_start
    }

    /// Checks all that the rest of the crate assumes of an LFR. The macro has seen to most of it, but
    /// one from a file may be anything.
    pub fn validate(&self) -> Result<()> {
        at_most("the number of states", self.states.len(), STATES)?;
        at_most("the number of functions", self.functions.len(), FUNCTIONS)?;
        at_most("the number of channels", self.channels.len(), CHANNELS)?;
        at_most("the number of matrices", self.matrices.len(), Space::DUALS.len())?;
        if self.states.is_empty() || self.functions.is_empty() || self.next.len() != self.states.len() {
            return Err(malformed("the LFR needs a function, a state, and one update for each state"));
        }
        let mut columns: Vec<Option<Space>> = self.states.iter().map(|state| Some(state.space)).collect();
        columns.resize(self.rhs_column(), None);
        columns
            .extend(self.matrices.iter().zip(Space::DUALS).map(|(matrix, space)| matrix.rhs.as_ref().map(|_| space)));
        let well_typed = |row: &Row, space: Space, columns: &[Option<Space>], label: &str| {
            if row.terms().all(|(column, _)| columns.get(column) == Some(&Some(space))) {
                return Ok(());
            }
            Err(malformed(format!("`{label}` uses a vector of another space, or an answer that comes later")))
        };
        let mut spaces: Vec<Space> = self.functions.iter().map(|function| function.space).collect();
        for (index, Channel { label, oracle, query }) in self.channels.iter().enumerate() {
            let unsuitable = || malformed(format!("`{label}` names no suitable function"));
            let is_known =
                oracle.matrix() < Space::DUALS.len() && oracle.clone().with_matrix(oracle.matrix()) == *oracle;
            let (input, output) = self.spaces(&oracle.law()).filter(|_| is_known).ok_or_else(unsuitable)?;
            // A projection is the one call of a set, and of nothing else.
            let is_of_set = oracle.function().is_some_and(|function| self.functions[function].kind == Kind::Set);
            if is_of_set != matches!(oracle, Oracle::Project { .. }) {
                return Err(unsuitable());
            }
            oracle.try_map(|step| match *step > Rational::ZERO {
                true => Ok(()),
                false => Err(Error::StepNotPositive { call: label.clone(), step: exact::rounded(step) }),
            })?;
            spaces.push(if let Law::Coupled { dual, .. } = oracle.law() { dual } else { input });
            well_typed(query, input, &columns, label)?;
            columns[self.states.len() + index] = Some(output);
        }
        for (state, row) in self.states.iter().zip(&self.next) {
            well_typed(row, state.space, &columns, &state.name)?;
        }
        spaces.extend(columns.into_iter().flatten());
        if !spaces.into_iter().all(|space| self.vocabulary().has(space)) || (self.mixing && self.matrices.len() != 1) {
            return Err(malformed("the LFR uses the dual space, but has no matrix"));
        }
        if self.is_feasibility && !self.has_only_sets() {
            return Err(malformed("only sets all have the normal zero at a solution"));
        }
        self.stated.iter().try_for_each(|statement| statement.validate(self.vocabulary()))?;
        self.validate_start()
    }

    pub fn has_only_sets(&self) -> bool {
        self.functions.iter().all(|function| function.kind == Kind::Set || !function.kind.in_problem)
    }

    fn validate_start(&self) -> Result<()> {
        let Some(Prescription { states, channels, values }) = &self.start else { return Ok(()) };
        let mut rows = values.iter().chain(channels.iter().map(|channel| &channel.query));
        let sound = states.len() == values.len()
            && states.is_sorted_by(|earlier, later| earlier < later)
            && states.last() < Some(&self.states.len())
            && rows.all(|row| states.iter().all(|&state| row.get(state).is_zero()))
            && !channels.iter().any(|channel| matches!(channel.oracle.law(), Law::Noise { .. }));
        match sound.then(|| self.start_map()).flatten() {
            Some(map) => map.validate(),
            None => Err(malformed("a start is made from the states that have none, and from no noise")),
        }
    }
}

impl Lfr {
    /// The line before the table of a start.
    pub const START: &str = "  The start is the result of this map, from any state:";

    /// Its table, with a text for each row and column, and for the steps of each channel.
    pub fn table(&self, entry: impl Fn(usize, usize) -> String, oracle: impl Fn(usize) -> Oracle<String>) -> String {
        let ports = |stem: &'static str| (1..=self.channels.len()).map(move |index| format!("{stem}[{index}]"));
        let rows: Vec<String> = self.states.iter().map(|state| format!("{}⁺", state.name)).chain(ports("in")).collect();
        let names = self.states.iter().map(|state| state.name.clone());
        let columns = names.chain(ports("out")).chain(self.rhs_names().map(str::to_owned)).enumerate();
        let (places, columns): (Vec<usize>, Vec<String>) = columns.filter(|(_, name)| !name.is_empty()).unzip();
        let mut table = labelled(|i, j| entry(i, places[j]), &rows, &columns);
        // Built from the oracle, not from the channel's label, which no check covers.
        for (index, oracle) in (1..).zip((0..self.channels.len()).map(oracle)) {
            let f = oracle.function().map_or("", |function| &self.functions[function].name);
            let call = oracle.spell(self.language, f, self.matrix_name(oracle.matrix()), &format!("in[{index}]"));
            table += &format!("\n  out[{index}] = {call}");
            if let Oracle::Project { step, .. } = oracle
                && step != "1"
            {
                table += &format!(", read as a prox with the step {step}");
            }
        }
        table
    }
}

/// `{:#}` prints even the longest number in full.
impl fmt::Display for Lfr {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = if out.alternate() { exactly } else { briefly };
        let rows: Vec<&Row> = self.rows().collect();
        let entry = |row: usize, column: usize| number(rows[row].get(column));
        out.write_str(&self.table(entry, |channel| self.channels[channel].oracle.map(number)))?;
        let Some(map) = self.start_map() else { return Ok(()) };
        writeln!(out, "\n{}", Self::START)?;
        map.fmt(out)
    }
}
