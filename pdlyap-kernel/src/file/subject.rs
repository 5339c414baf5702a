//! What a file is about: a method and its classes.

use std::collections::BTreeSet;
use std::ops::Not;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::statement::Problem;
use super::text::{Numeral, label, name, read_list, write_row};
use crate::error::{Result, malformed};
use crate::exact::{Budget, Rational, Row};
use crate::method::{self, Channel, Kind, Language, Lfr, Oracle, Prescription, Slot, Space, Variable};
use crate::problem::{FunctionClass, MatrixClass, Model, Shape};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Subject {
    pub label: String,
    pub functions: Vec<Function>,
    #[serde(deserialize_with = "Option::deserialize")]
    pub matrix: Option<Matrix>,
    #[serde(deserialize_with = "Option::deserialize")]
    pub rhs: Option<String>,
    pub states: Vec<State>,
    pub channels: Vec<Call>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub start: Option<Start>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub problem: Option<Problem>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub further: Vec<Further>,
    #[serde(default, skip_serializing_if = "Not::not")]
    pub feasibility: bool,
    #[serde(default, skip_serializing_if = "Not::not")]
    pub one_eigenvalue: bool,
    /// That of the reader. A file has none.
    #[serde(skip)]
    pub language: Language,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Further {
    matrix: Matrix,
    #[serde(deserialize_with = "Option::deserialize")]
    rhs: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Function {
    name: String,
    space: Space,
    strong_convexity: f64,
    /// `null` is L = ∞. The key must be there all the same.
    #[serde(deserialize_with = "Option::deserialize")]
    smoothness: Option<f64>,
    /// Neither is there for a function.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    kind: Option<Kind>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    cocoercivity: Option<f64>,
    #[serde(default, skip_serializing_if = "Not::not")]
    quadratic: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Matrix {
    name: String,
    shape: Shape,
    low: f64,
    high: f64,
    #[serde(default, skip_serializing_if = "Not::not")]
    varying: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct State {
    name: String,
    space: Space,
    next: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Call {
    label: String,
    oracle: Oracle<String>,
    query: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Start {
    states: Vec<usize>,
    channels: Vec<Call>,
    values: Vec<Vec<String>>,
}

impl Function {
    fn class(&self) -> Result<FunctionClass> {
        let kind = self.kind.unwrap_or_default();
        let fits = self.kind != Some(Kind::Function)
            && self.cocoercivity.is_some() == kind.takes(Slot::Cocoercivity)
            && (self.strong_convexity == 0.0 || kind.takes(Slot::StrongConvexity));
        let slots = [self.strong_convexity, self.smoothness.unwrap_or(f64::INFINITY), self.cocoercivity.unwrap_or(0.0)];
        match (fits, self.quadratic) {
            (false, _) => Err(malformed("the keys of a term do not fit its kind")),
            (true, false) => FunctionClass::of(kind, slots),
            (true, true) => FunctionClass::of(kind, slots)?.quadratics(),
        }
    }
}

impl Matrix {
    fn class(&self) -> Result<MatrixClass> {
        let class = MatrixClass::new(self.shape, self.low, self.high)?;
        if self.varying { class.varying() } else { Ok(class) }
    }
}

impl Call {
    /// `others` counts the columns that are no answers.
    fn write(channels: &[Channel], others: usize) -> Vec<Self> {
        let call = |Channel { label, oracle, query }: &Channel| Self {
            label: label.clone(),
            oracle: oracle.map(Rational::to_string),
            query: write_row(query, others + channels.len()),
        };
        channels.iter().map(call).collect()
    }

    fn read(calls: &[Self], others: usize, budget: &mut Budget) -> Result<Vec<Channel>> {
        let channel = |call: &Self| {
            let oracle = call.oracle.try_map(|step| step.read(budget))?;
            let label = label(&call.label)?;
            Ok(Channel { oracle, query: read_row(&call.query, others + calls.len(), &label, budget)?, label })
        };
        calls.iter().map(channel).collect()
    }
}

fn read_row(entries: &[String], width: usize, owner: &str, budget: &mut Budget) -> Result<Row> {
    match entries.len() {
        found if found == width => read_list(entries, budget).map(Row::new),
        found => Err(malformed(format!("the row of `{owner}` has {found} entries, not {width}"))),
    }
}

impl Subject {
    /// Whether it has only what version 1 knows.
    pub fn is_of_version_1(&self) -> bool {
        use Oracle::{Argmin, ConjugateProx, Gradient, Matrix, Prox, Transpose};
        let is_known = |call: &Call| {
            matches!(
                call.oracle,
                Gradient { .. } | Prox { .. } | ConjugateProx { .. } | Argmin { .. } | Matrix | Transpose
            )
        };
        !self.needs_version_3()
            && !self.needs_version_4()
            && self.start.is_none()
            && self.problem.is_none()
            && self.functions.iter().all(|function| function.kind.is_none())
            && self.matrix.as_ref().is_none_or(|matrix| matrix.shape != Shape::Mixing)
            && self.channels.iter().all(is_known)
    }

    pub fn needs_version_3(&self) -> bool {
        let mut calls = self.channels.iter().chain(self.start.iter().flat_map(|start| &start.channels));
        !self.further.is_empty()
            || self.functions.iter().any(|function| function.quadratic || function.kind == Some(Kind::Set))
            || calls.any(|call| matches!(call.oracle, Oracle::ProximalArgmin { .. }))
    }

    pub fn needs_version_4(&self) -> bool {
        self.one_eigenvalue
            || self.matrix.as_ref().is_some_and(|matrix| matrix.varying)
            || self.functions.iter().any(|function| function.strong_convexity < 0.0)
    }

    /// Each matrix, with the name of its b.
    fn matrices(&self) -> Result<Vec<(&Matrix, &Option<String>)>> {
        if self.matrix.is_none() && (self.rhs.is_some() || !self.further.is_empty()) {
            return Err(malformed("the LFR uses the dual space, but has no matrix"));
        }
        let further = self.further.iter().map(|further| (&further.matrix, &further.rhs));
        Ok(self.matrix.iter().map(|matrix| (matrix, &self.rhs)).chain(further).collect())
    }

    pub fn write(model: &Model) -> Self {
        let lfr = model.lfr();
        let others = lfr.states.len() + lfr.rhs_count();
        let row = |row: &Row| write_row(row, others + lfr.channels.len());
        let function = |(function, class): (&method::Function, &FunctionClass)| Function {
            name: function.name.clone(),
            space: function.space,
            strong_convexity: class.strong_convexity(),
            smoothness: Some(class.lipschitz()).filter(|smoothness| smoothness.is_finite()),
            kind: Some(class.kind()).filter(|&kind| kind != Kind::Function),
            cocoercivity: class.kind().takes(Slot::Cocoercivity).then_some(class.cocoercivity()),
            quadratic: class.is_quadratic(),
        };
        let mut matrices = lfr.matrices.iter().zip(model.matrices()).map(|(matrix, class)| Further {
            matrix: Matrix {
                name: matrix.name.clone(),
                shape: class.shape(),
                low: class.low(),
                high: class.high(),
                varying: class.is_varying(),
            },
            rhs: matrix.rhs.clone(),
        });
        let (matrix, rhs) = matrices.next().map_or((None, None), |first| (Some(first.matrix), first.rhs));
        let state =
            |(state, next): (&Variable, &Row)| State { name: state.name.clone(), space: state.space, next: row(next) };
        let start = |Prescription { states, channels, values }: &Prescription| Start {
            states: states.clone(),
            channels: Call::write(channels, others),
            values: values.iter().map(|row| write_row(row, others + channels.len())).collect(),
        };
        Self {
            label: lfr.label.clone(),
            functions: lfr.functions.iter().zip(model.functions()).map(function).collect(),
            matrix,
            rhs,
            further: matrices.collect(),
            feasibility: lfr.is_feasibility,
            one_eigenvalue: model.uses_eigenvalue(),
            language: lfr.language,
            states: lfr.states.iter().zip(&lfr.next).map(state).collect(),
            channels: Call::write(&lfr.channels, others),
            start: lfr.start.as_ref().map(start),
            problem: lfr.stated.as_ref().map(|statement| Problem::write(statement, lfr.has_several())),
        }
    }

    pub fn read(&self, budget: &mut Budget) -> Result<Arc<Model>> {
        let (functions, matrices) = self.classes()?;
        Model::with_invariants(self.lfr(budget)?, functions, matrices, self.one_eigenvalue).map(Arc::new)
    }

    pub fn classes(&self) -> Result<(Vec<FunctionClass>, Vec<MatrixClass>)> {
        let functions = self.functions.iter().map(Function::class).collect::<Result<_>>()?;
        let matrices = self.matrices()?.into_iter().map(|(matrix, _)| matrix.class());
        Ok((functions, matrices.collect::<Result<_>>()?))
    }

    pub fn lfr(&self, budget: &mut Budget) -> Result<Lfr> {
        let mut taken = BTreeSet::new();
        let mut fresh = |text: &str| match taken.insert(name(text)?) {
            true => Ok(text.to_owned()),
            false => Err(malformed(format!("two arguments are named `{text}`"))),
        };
        let state = |state: &State| Ok(Variable { name: fresh(&state.name)?, space: state.space });
        let states: Vec<Variable> = self.states.iter().map(state).collect::<Result<_>>()?;
        let function = |term: &Function| {
            Ok(method::Function { name: fresh(&term.name)?, space: term.space, kind: term.kind.unwrap_or_default() })
        };
        let functions = self.functions.iter().map(function).collect::<Result<_>>()?;
        let matrix = |(matrix, rhs): (&Matrix, &Option<String>)| {
            Ok(method::Matrix { name: fresh(&matrix.name)?, rhs: rhs.as_deref().map(&mut fresh).transpose()? })
        };
        let matrices = self.matrices()?.into_iter().map(matrix).collect::<Result<_>>()?;
        // A variable of the problem may have the name of a state.
        taken.retain(|name| states.iter().all(|state| state.name != *name));
        let stated =
            self.problem.as_ref().map(|problem| problem.read(taken, !self.further.is_empty(), budget)).transpose()?;

        let count = states.len() + 1 + self.further.len();
        let width = count + self.channels.len();
        let next =
            self.states.iter().map(|state| read_row(&state.next, width, &state.name, budget)).collect::<Result<_>>()?;
        let channels = Call::read(&self.channels, count, budget)?;
        let start = self.start.as_ref().map(|Start { states, channels, values }| {
            let values = values.iter().map(|row| read_row(row, count + channels.len(), "start", budget));
            Ok(Prescription {
                states: states.clone(),
                values: values.collect::<Result<_>>()?,
                channels: Call::read(channels, count, budget)?,
            })
        });
        let start = start.transpose()?;
        let mixing = self.matrix.as_ref().is_some_and(|matrix| matrix.shape == Shape::Mixing);
        Ok(Lfr {
            label: label(&self.label)?,
            language: self.language,
            states,
            functions,
            matrices,
            mixing,
            channels,
            next,
            start,
            stated,
            is_feasibility: self.feasibility,
        })
    }
}
