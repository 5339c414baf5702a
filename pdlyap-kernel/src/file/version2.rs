//! Format versions 2 to 4: any theorem, with every number a fraction. Version 3 only adds keys, kinds of witness, bounds and families,
//! and version 4 some more keys and a negative m.

use serde::{Deserialize, Serialize};

use super::lyapunov::{self, StoredLyapunov, StoredMultipliers};
use super::subject::Subject;
use super::text::{Numeral, read_list, write_row};
use super::{FORMAT, bound, family, witness};
use crate::error::{Result, malformed};
use crate::exact::{Budget, Row};
use crate::method::Language;
use crate::problem::{Block, Blocks};
use crate::theorem::{Convergence, ConvergenceProof, LinearRate, Theorem};
use crate::window::{Extras, Formulation, Interpolation};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct File {
    format: String,
    version: u32,
    method: Subject,
    proof: Proof,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
enum Proof {
    Rate {
        rate: String,
        formulation: Formulation,
        lifting: usize,
        lyapunov: StoredLyapunov<String>,
        decrease: StoredMultipliers<String>,
        positivity: StoredMultipliers<String>,
    },
    Convergence {
        step_constant: String,
        gap_constant: String,
        lifting: usize,
        /// All of them, unless it is given.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        gap_calls: Option<Vec<usize>>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        last_calls: Option<usize>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        preimages: Vec<Vec<String>>,
        resting: FlatVectors,
        lyapunov: StoredLyapunov<String>,
        decrease: StoredMultipliers<String>,
        positivity: StoredMultipliers<String>,
    },
    Witness(witness::File),
    Bound(bound::File),
    Range(family::Range),
    Always(Box<family::Always>),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct FlatVectors {
    range: Vec<Vec<String>>,
    primal_kernel: Vec<Vec<String>>,
    dual_kernel: Vec<Vec<String>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    further: Vec<Vec<String>>,
}

impl Proof {
    /// The earliest that has all its keys.
    fn version(&self, method: &Subject) -> u32 {
        let is_later = match self {
            Self::Rate { .. } => false,
            Self::Convergence { gap_calls, last_calls, preimages, .. } => {
                gap_calls.is_some() || last_calls.is_some() || !preimages.is_empty()
            }
            Self::Witness(witness) => witness.is_path(),
            Self::Bound(_) | Self::Range(_) | Self::Always(_) => true,
        };
        let is_latest = method.needs_version_4()
            || matches!(self, Self::Witness(witness) if witness.is_growth())
            || matches!(self, Self::Range(range) if range.has_preimages())
            || matches!(self, Self::Bound(bound) if bound.needs_version_4())
            || matches!(self, Self::Always(always) if always.needs_version_4());
        if is_latest { 4 } else { 2 + u32::from(is_later || method.needs_version_3()) }
    }
}

impl File {
    pub fn write(theorem: &Theorem) -> Self {
        let parts = |function| lyapunov::write::<String>(function).expect("every rational is a fraction");
        let lfr = theorem.model().lfr();
        let proof = match theorem {
            Theorem::Rate(theorem) => {
                let window = theorem.interpolation().window();
                let (lyapunov, decrease, positivity) = parts(theorem.lyapunov());
                let rate = theorem.rate().to_string();
                let formulation = window.formulation;
                let lifting = window.lifting;
                Proof::Rate { rate, formulation, lifting, lyapunov, decrease, positivity }
            }
            Theorem::Convergence(theorem) => {
                let window = theorem.interpolation().window();
                let proof = theorem.proof();
                let (lyapunov, decrease, positivity) = parts(&proof.lyapunov);
                let [range, primal_kernel, dual_kernel, further] = Block::ALL.map(|block| {
                    proof.flat[block].iter().map(|row| write_row(row, window.coordinates[block].len())).collect()
                });
                Proof::Convergence {
                    step_constant: proof.step_constant.to_string(),
                    gap_constant: proof.gap_constant.to_string(),
                    lifting: window.lifting,
                    gap_calls: Some(proof.gap_calls.clone())
                        .filter(|calls| *calls != Convergence::gap_calls(&window.model)),
                    last_calls: window.extras.last_calls,
                    preimages: window
                        .extras
                        .preimages
                        .iter()
                        .map(|row| write_row(row, lfr.rhs_column() + lfr.rhs_count()))
                        .collect(),
                    resting: FlatVectors { range, primal_kernel, dual_kernel, further },
                    lyapunov,
                    decrease,
                    positivity,
                }
            }
            Theorem::Witness(theorem) => Proof::Witness(witness::File::write(theorem)),
            Theorem::Bound(theorem, worst) => Proof::Bound(bound::File::write(theorem, worst.as_ref())),
            Theorem::Range(theorem) => Proof::Range(family::Range::write(theorem)),
            Theorem::Always(theorem) => Proof::Always(family::Always::write(theorem).into()),
        };
        let method = Subject::write(theorem.model());
        Self { format: FORMAT.to_owned(), version: proof.version(&method), method, proof }
    }

    pub fn check(mut self, language: Language, budget: &mut Budget) -> Result<Theorem> {
        self.method.language = language;
        if self.version != self.proof.version(&self.method) {
            return Err(malformed(format!("what it holds belongs to version {}", self.proof.version(&self.method))));
        }
        let model = |budget: &mut Budget| self.method.read(budget);
        Ok(match self.proof {
            Proof::Rate { rate, formulation, lifting, lyapunov, decrease, positivity } => {
                let interpolation = Interpolation::new(&model(budget)?, formulation, lifting)?;
                let lyapunov = lyapunov::read((lyapunov, decrease, positivity), budget)?;
                Theorem::Rate(LinearRate::check(interpolation, rate.read(budget)?, lyapunov)?.into())
            }
            Proof::Convergence {
                step_constant,
                gap_constant,
                lifting,
                gap_calls,
                last_calls,
                preimages,
                resting,
                lyapunov,
                decrease,
                positivity,
            } => {
                let model = model(budget)?;
                let resting = Blocks([resting.range, resting.primal_kernel, resting.dual_kernel, resting.further]);
                let proof = ConvergenceProof {
                    lyapunov: lyapunov::read((lyapunov, decrease, positivity), budget)?,
                    flat: Blocks::try_from_fn(|block| {
                        resting[block].iter().map(|row| read_list(row, budget).map(Row::new)).collect()
                    })?,
                    step_constant: step_constant.read(budget)?,
                    gap_constant: gap_constant.read(budget)?,
                    gap_calls: gap_calls.unwrap_or_else(|| Convergence::gap_calls(&model)),
                };
                let preimages =
                    preimages.iter().map(|row| read_list(row, budget).map(Row::new)).collect::<Result<_>>()?;
                let interpolation =
                    Interpolation::with(&model, Formulation::Standard, lifting, Extras { last_calls, preimages })?;
                Theorem::Convergence(Convergence::check(interpolation, proof)?.into())
            }
            Proof::Witness(witness) => Theorem::Witness(witness.check(&self.method, budget)?.into()),
            Proof::Bound(bound) => bound.check(&self.method, budget)?,
            Proof::Range(range) => Theorem::Range(range.check(&self.method, budget)?.into()),
            Proof::Always(always) => Theorem::Always(always.check(&self.method, budget)?.into()),
        })
    }
}
