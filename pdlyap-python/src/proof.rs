//! Proofs of every kind: their claims, their numbers and their files.

use std::path::PathBuf;

use pdlyap::__private::frontend::storage::{self, Format};
use pdlyap::__private::frontend::{classes_of, document_of, read_proof, relaxed, summary, theorem_of, typeset};
use pdlyap::Proof::{Always, Bound, Convergence, Rate, Witness};
use pdlyap::nalgebra::DVector;
use pdlyap::plot::WitnessPlot;
use pdlyap::{ConditionMultipliers, LabelledMatrix, QuadraticProblem};
use pdlyap_kernel::method::Language;
use pyo3::prelude::*;

use crate::arrays::{Matrix, Vector, matrices, vectors};
use crate::class::Class;
use crate::fault::{Raised, Result, fault};
use crate::job::Job;
use crate::lfr::Lfr;
use crate::measure::Measure;
use crate::text::{Document, Summary};

/// The Python class of each kind has only the methods that are for it.
pub fn other_kind() -> Raised {
    fault("internal", "this proof is of another kind")
}

#[derive(IntoPyObject)]
struct Quadratic {
    name: String,
    curvatures: Vector,
    axes: Matrix,
    skew: f64,
    hessian: Option<Matrix>,
}

#[derive(IntoPyObject)]
pub struct Quadratics {
    terms: Vec<Quadratic>,
    matrices: Vec<Matrix>,
    cycle: Vec<f64>,
    text: String,
}

impl From<&QuadraticProblem> for Quadratics {
    fn from(problem: &QuadraticProblem) -> Self {
        let term = |term: &pdlyap::Quadratic| Quadratic {
            name: term.name().to_owned(),
            curvatures: Vector(DVector::from_column_slice(term.curvatures())),
            axes: Matrix(term.axes().clone()),
            skew: term.skew(),
            hessian: term.hessian().map(Matrix),
        };
        let terms = problem.terms().iter().map(term).collect();
        Self {
            terms,
            matrices: matrices(problem.matrices()),
            cycle: problem.cycle().to_vec(),
            text: problem.to_string(),
        }
    }
}

#[derive(IntoPyObject)]
struct Trajectory {
    matrices: Vec<Matrix>,
    states: Vec<Vec<Vector>>,
    /// The term, the step, the point, the gradient and the value.
    samples: Vec<(usize, usize, Vector, Vector, f64)>,
}

impl From<pdlyap::Trajectory> for Trajectory {
    fn from(run: pdlyap::Trajectory) -> Self {
        let sample = |at: pdlyap::Sample| (at.function, at.step, Vector(at.point), Vector(at.gradient), at.value);
        Self {
            matrices: matrices(&run.matrices),
            states: run.states.iter().map(|state| vectors(state)).collect(),
            samples: run.samples.into_iter().map(sample).collect(),
        }
    }
}

type Labelled = (String, Vec<String>, Matrix);

fn labelled(block: LabelledMatrix) -> Labelled {
    (block.title, block.labels, Matrix(block.matrix))
}

type Multipliers = (Vec<(String, String, f64)>, Labelled, Labelled);

fn multipliers(weights: ConditionMultipliers) -> Multipliers {
    (weights.pairs, labelled(weights.symmetric), labelled(weights.skew))
}

#[derive(IntoPyObject)]
struct Numbers {
    quadratic: Vec<Labelled>,
    value_weights: Vec<(String, f64)>,
    decrease: Multipliers,
    positivity: Multipliers,
}

#[pyclass(frozen, from_py_object)]
#[derive(Clone)]
pub struct Proof(pub pdlyap::Proof);

impl Proof {
    pub fn ask<T>(&self, question: impl FnOnce(pdlyap::Proof) -> Result<T> + Send + 'static) -> Result<Job>
    where
        T: for<'py> IntoPyObject<'py> + Send + 'static,
    {
        let proof = self.0.clone();
        Job::start(|_| question(proof))
    }
}

#[pyfunction]
pub fn load(path: PathBuf) -> Result<Job> {
    Job::start(move |_| Ok(Proof(read_proof(&storage::read(&path)?, Language::Python)?)))
}

#[pyfunction]
pub fn parse(json: Vec<u8>) -> Result<Job> {
    Job::start(move |_| Ok(Proof(read_proof(&json, Language::Python)?)))
}

/// A figure, or else a LaTeX document. An existing file is replaced only once the new one is whole.
#[pyfunction]
pub fn write(path: PathBuf, text: String, is_figure: bool) -> Result<Job> {
    let format = if is_figure { Format::Figure } else { Format::Latex };
    Job::start(move |_| Ok(storage::write(&path, format, &text)?))
}

#[pymethods]
impl Proof {
    fn claim(&self) -> Summary {
        Summary(summary::claim(&self.0))
    }

    /// Those of the states, the terms and the matrices.
    fn names(&self) -> [Vec<&str>; 3] {
        let lfr = theorem_of(&self.0).model().lfr();
        [
            self.0.lfr().states(),
            lfr.functions.iter().map(|term| term.name.as_str()).collect(),
            lfr.matrices.iter().map(|matrix| matrix.name.as_str()).collect(),
        ]
    }

    /// What is bounded, and what that is relative to.
    fn measures(&self) -> Result<[Measure; 2]> {
        match &self.0 {
            Bound(proof) => Ok([proof.measure(), proof.relative_to()].map(Measure)),
            Always(proof) => Ok([proof.measure(), proof.relative_to()].map(Measure)),
            _ => Err(other_kind()),
        }
    }

    fn lfr(&self) -> Lfr {
        Lfr(self.0.lfr().clone())
    }

    fn classes(&self) -> Vec<(&str, Class)> {
        classes_of(theorem_of(&self.0).model()).into_iter().map(|(name, class)| (name, Class(class))).collect()
    }

    fn document(&self, with_numbers: bool) -> Result<Job> {
        self.ask(move |proof| Ok(Document(document_of(&proof, with_numbers))))
    }

    fn to_json(&self) -> Result<Job> {
        self.ask(|proof| Ok(proof.to_json()))
    }

    fn typeset(&self, most_bytes: usize) -> Result<Job> {
        self.ask(move |proof| Ok(typeset(&proof, most_bytes)?))
    }

    fn save(&self, path: PathBuf) -> Result<Job> {
        self.ask(|proof| Ok(proof.save(path)?))
    }

    fn simplify(&self, rate: Option<f64>) -> Result<Job> {
        self.ask(move |proof| match proof {
            Rate(proof) => Ok(Self(Rate(proof.simplify(rate.unwrap_or_else(|| relaxed(proof.rate())))?))),
            Convergence(proof) => Ok(Self(Convergence(proof.simplify()))),
            _ => Err(other_kind()),
        })
    }

    fn numbers(&self) -> Result<Job> {
        macro_rules! numbers {
            ($proof:ident) => {
                Ok(Numbers {
                    quadratic: $proof.quadratic().into_iter().map(labelled).collect(),
                    value_weights: $proof.value_weights(),
                    decrease: multipliers($proof.decrease_multipliers()),
                    positivity: multipliers($proof.positivity_multipliers()),
                })
            };
        }
        self.ask(|proof| match proof {
            Rate(proof) => numbers!(proof),
            Convergence(proof) => numbers!(proof),
            _ => Err(other_kind()),
        })
    }

    /// The bounds on the least squared step and on the gap.
    fn bounds(&self) -> Result<Job> {
        self.ask(|proof| match proof {
            Convergence(proof) => Ok((proof.step_bound(), proof.gap_bound())),
            _ => Err(other_kind()),
        })
    }

    /// The first steps on a witness, or all those on the worst case of a bound.
    fn trajectory(&self, steps: usize) -> Result<Job> {
        self.ask(move |proof| match proof {
            Witness(proof) => Ok(Some(Trajectory::from(proof.trajectory(steps)?))),
            Bound(proof) => Ok(proof.worst_case().map(Trajectory::from)),
            _ => Err(other_kind()),
        })
    }

    fn quadratic(&self) -> Result<Job> {
        self.ask(|proof| match proof {
            Witness(proof) => Ok(proof.quadratic().as_ref().map(Quadratics::from)),
            _ => Err(other_kind()),
        })
    }

    fn plot(&self, steps: usize, title: Option<String>) -> Result<Job> {
        self.ask(move |proof| match proof {
            Witness(proof) => {
                Ok(title.into_iter().fold(WitnessPlot::new(&proof, steps), WitnessPlot::title).to_svg()?)
            }
            _ => Err(other_kind()),
        })
    }
}
