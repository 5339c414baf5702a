//! Format version 1: a linear rate whose numbers are all `f64`s.

use serde::{Deserialize, Serialize};

use super::subject::{Call, Function, Matrix, State, Subject};
use super::text::Numeral;
use super::{FORMAT, lyapunov};
use crate::error::{Result, malformed};
use crate::exact::Budget;
use crate::method::Language;
use crate::theorem::LinearRate;
use crate::window::{Formulation, Interpolation};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    format: String,
    version: u32,
    label: String,
    rate: f64,
    formulation: Formulation,
    lifting: usize,
    functions: Vec<Function>,
    #[serde(deserialize_with = "Option::deserialize")]
    matrix: Option<Matrix>,
    #[serde(deserialize_with = "Option::deserialize")]
    rhs: Option<String>,
    states: Vec<State>,
    channels: Vec<Call>,
    lyapunov: lyapunov::StoredLyapunov<f64>,
    decrease: lyapunov::StoredMultipliers<f64>,
    positivity: lyapunov::StoredMultipliers<f64>,
}

impl File {
    /// `None` if this version cannot hold it.
    pub fn write(theorem: &LinearRate) -> Option<Self> {
        let window = theorem.interpolation().window();
        let Subject { label, functions, matrix, rhs, states, channels, .. } =
            Some(Subject::write(&window.model)).filter(Subject::is_of_version_1)?;
        let (lyapunov, decrease, positivity) = lyapunov::write(theorem.lyapunov())?;
        let format = FORMAT.to_owned();
        let rate = f64::write(theorem.rate())?;
        let version = 1;
        let formulation = window.formulation;
        let lifting = window.lifting;
        Some(Self {
            format,
            version,
            label,
            rate,
            formulation,
            lifting,
            functions,
            matrix,
            rhs,
            states,
            channels,
            lyapunov,
            decrease,
            positivity,
        })
    }

    pub fn check(self, language: Language, budget: &mut Budget) -> Result<LinearRate> {
        let Self { label, functions, matrix, rhs, states, channels, .. } = self;
        let subject = Subject {
            label,
            functions,
            matrix,
            rhs,
            states,
            channels,
            language,
            start: None,
            problem: None,
            further: Vec::new(),
            feasibility: false,
            one_eigenvalue: false,
        };
        if !subject.is_of_version_1() {
            return Err(malformed("version 1 has no such oracle or class"));
        }
        let model = subject.read(budget)?;
        let interpolation = Interpolation::new(&model, self.formulation, self.lifting)?;
        let lyapunov = lyapunov::read((self.lyapunov, self.decrease, self.positivity), budget)?;
        LinearRate::check(interpolation, self.rate.read(budget)?, lyapunov)
    }
}
