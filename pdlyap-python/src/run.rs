//! A method on real data, whose oracles and products are Python functions.
//!
//! The library's run belongs to one thread, so each job makes its own from the data.

use std::collections::HashMap;
use std::sync::Arc;

use pdlyap::__private::frontend::AnyClass;
use pdlyap::__private::{AnyMatrixClass, Instance, frontend::watched};
use pdlyap::nalgebra::DVector;
use pdlyap::plot::RunPlot;
use pdlyap::{Error, Lyapunov, MatrixClass, State};
use pdlyap_kernel::error::invalid;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::arrays::{Matrix, Vector, array, bare, vectors};
use crate::class::Class;
use crate::fault::{Result, fault};
use crate::job::{Function, Job, Watch};
use crate::method::Definition;
use crate::proof::{Proof, other_kind};

type Outcome<T> = std::result::Result<T, Error>;

/// A function at some numbers and a vector. It has no answer only if the job is closed.
fn call<T>(watch: &Watch, Function(function): &Function, numbers: &[f64], at: &DVector<f64>) -> Option<T>
where
    T: for<'py> FromPyObjectOwned<'py> + Send + 'static,
{
    let function = function.clone();
    let numbers = numbers.to_vec();
    let at = at.clone();
    watch.ask(move |py| {
        let mut arguments = PyTuple::new(py, &numbers)?.iter().collect::<Vec<_>>();
        arguments.push(array(py, at.as_slice())?);
        function.bind(py).call1(PyTuple::new(py, arguments)?)?.extract::<T>().map_err(Into::into)
    })
}

/// An oracle cannot fail. So with no answer it gives an empty vector, whose size the run refuses.
fn oracle(watch: &Watch, function: &Function, numbers: &[f64], at: &DVector<f64>) -> DVector<f64> {
    call(watch, function, numbers, at).map(|Vector(answer)| answer).unwrap_or_default()
}

/// One of the library's own terms.
#[derive(Clone, FromPyObject)]
enum Ready {
    // The first that fits is taken, and an old NumPy lets an array of one entry pass for a number.
    Quadratic(Matrix, Vector),
    Bounds(f64, f64),
    L1(f64),
}

impl Ready {
    fn term(&self) -> Outcome<pdlyap::Term<'static>> {
        match self.clone() {
            Self::L1(weight) => pdlyap::Term::l1(weight),
            Self::Bounds(low, high) => pdlyap::Term::bounds(low, high),
            Self::Quadratic(hessian, linear) => pdlyap::Term::quadratic(hessian.0, linear.0),
        }
    }
}

#[pyclass(frozen, from_py_object)]
#[derive(Clone)]
pub struct Term {
    ready: Option<Ready>,
    oracles: HashMap<String, Function>,
}

#[pymethods]
impl Term {
    #[new]
    fn new(ready: Option<Ready>, oracles: HashMap<String, Function>) -> Self {
        Self { ready, oracles }
    }

    fn check(&self) -> Result<Job> {
        let ready = self.ready.clone();
        Job::start(move |_| Ok(ready.iter().try_for_each(|ready| ready.term().map(drop))?))
    }
}

impl Term {
    fn build<'a>(&'a self, watch: &'a Watch) -> Result<pdlyap::Term<'a>> {
        let mut term = self.ready.as_ref().map_or_else(|| Ok(pdlyap::Term::new()), Ready::term)?;
        for (name, function) in &self.oracles {
            let oracle = move |numbers: &[f64], at: &DVector<f64>| oracle(watch, function, numbers, at);
            term = match name.as_str() {
                "gradient" | "apply" => term.with_gradient(move |x| oracle(&[], x)),
                "conjugate_gradient" => term.with_conjugate_gradient(move |v| oracle(&[], v)),
                "projection" => term.with_projection(move |v| oracle(&[], v)),
                "noise" => term.with_noise(move |v| oracle(&[], v)),
                "prox" | "resolvent" => term.with_prox(move |step, v| oracle(&[step], v)),
                "argmin" => term.with_argmin(move |penalty, v| oracle(&[penalty], v)),
                "proximal_argmin" => term.with_proximal_argmin(move |penalty, step, w| oracle(&[penalty, step], w)),
                "value" => term.with_value(move |x| call(watch, function, &[], x).unwrap_or(f64::NAN)),
                _ => return Err(fault("internal", format!("there is no oracle `{name}`"))),
            };
        }
        Ok(term)
    }
}

/// The rows, the columns, and the products with the matrix and with its transpose.
#[derive(Clone, FromPyObject)]
pub struct Operator(usize, usize, Function, Function);

impl Operator {
    fn build<'a>(&'a self, watch: &'a Watch) -> pdlyap::Operator<'a> {
        let product = |function: &'a Function| move |v: &DVector<f64>| oracle(watch, function, &[], v);
        pdlyap::Operator::from_fn(self.0, self.1, product(&self.2), product(&self.3))
    }
}

#[pyfunction]
pub fn matrix_class(matrix: Operator) -> Result<Job> {
    Job::start(move |watch| Ok(Class(AnyClass::Matrix(AnyMatrixClass::from(MatrixClass::of(matrix.build(watch))?).0))))
}

struct Data {
    method: Instance,
    terms: Vec<Term>,
    matrices: Vec<Operator>,
    rhs: Vec<Option<Vector>>,
    horizon: Option<usize>,
}

impl Data {
    fn build<'a>(&'a self, watch: &'a Watch) -> Result<pdlyap::Run<'a>> {
        let terms = self.terms.iter().map(|term| term.build(watch)).collect::<Result<Vec<_>>>()?;
        let matrices: Vec<_> = self.matrices.iter().map(|matrix| matrix.build(watch)).collect();
        let rhs: Vec<_> = self.rhs.iter().map(|side| side.as_ref().map(|side| &side.0)).collect();
        let run = self.method.clone().on(&terms.iter().collect::<Vec<_>>(), &matrices, &rhs)?;
        let go_on = || if watch.is_stopped() { Err(invalid("the run", "was ended")) } else { Ok(()) };
        Ok(watched(self.horizon.into_iter().try_fold(run, pdlyap::Run::horizon)?, go_on))
    }
}

#[pyclass(frozen)]
pub struct Run(Arc<Data>);

/// A proof that has a Lyapunov function, and the fixed point.
#[derive(FromPyObject)]
struct Along(Proof, Vec<Vector>);

impl Run {
    fn with<T>(&self, work: impl FnOnce(&pdlyap::Run<'_>, &Watch) -> Result<T> + Send + 'static) -> Result<Job>
    where
        T: for<'py> IntoPyObject<'py> + Send + 'static,
    {
        let data = self.0.clone();
        Job::start(move |watch| work(&data.build(watch)?, watch))
    }

    fn along<T>(
        &self,
        Along(Proof(proof), fixed): Along,
        work: impl FnOnce(&pdlyap::Run<'_>, &Lyapunov<'_>) -> Outcome<T> + Send + 'static,
    ) -> Result<Job>
    where
        T: for<'py> IntoPyObject<'py> + Send + 'static,
    {
        self.with(move |run, _| match &proof {
            pdlyap::Proof::Rate(proof) => Ok(work(run, &proof.lyapunov(run, &bare(fixed))?)?),
            pdlyap::Proof::Convergence(proof) => Ok(work(run, &proof.lyapunov(run, &bare(fixed))?)?),
            _ => Err(other_kind()),
        })
    }
}

#[derive(IntoPyObject)]
struct Solution {
    x: Vector,
    state: Vec<Vector>,
    iterations: usize,
    residual: f64,
    converged: bool,
}

#[pymethods]
impl Run {
    #[new]
    fn new(
        definition: &Definition,
        parameters: Vec<f64>,
        terms: Vec<Term>,
        matrices: Vec<Operator>,
        rhs: Vec<Option<Vector>>,
        horizon: Option<usize>,
    ) -> Self {
        Self(Arc::new(Data { method: definition.at(&parameters), terms, matrices, rhs, horizon }))
    }

    fn check(&self) -> Result<Job> {
        self.with(|_, _| Ok(()))
    }

    fn zeros(&self) -> Result<Job> {
        self.with(|run, _| Ok(vectors(&run.zeros()?)))
    }

    fn start(&self, free: Vec<Vector>) -> Result<Job> {
        self.with(|run, _| Ok(vectors(&run.start(&bare(free))?)))
    }

    /// Hands each state to `take`, until the job is closed.
    fn states(&self, start: Vec<Vector>, take: Function) -> Result<Job> {
        self.with(move |run, watch| {
            for state in run.states(&bare(start))? {
                let Function(take) = take.clone();
                let state = state?;
                if watch.ask(move |py| take.call1(py, (vectors(&state),)).map(drop)).is_none() {
                    break;
                }
            }
            Ok(())
        })
    }

    fn solve(&self, start: Vec<Vector>, tolerance: f64, most: usize) -> Result<Job> {
        self.with(move |run, _| {
            let pdlyap::Solution { x, state, iterations, residual, converged, .. } =
                run.solve(&bare(start), tolerance, most)?;
            Ok(Solution { x: Vector(x), state: vectors(&state), iterations, residual, converged })
        })
    }

    fn values(&self, along: Along, states: Vec<Vec<Vector>>) -> Result<Job> {
        self.along(along, |_, lyapunov| {
            states.into_iter().map(|state| lyapunov.value(&bare(state))).collect::<Outcome<Vec<f64>>>()
        })
    }

    fn envelope(&self, along: Along, start: Vec<Vector>) -> Result<Job> {
        self.along(along, |_, lyapunov| lyapunov.envelope(&bare(start)))
    }

    fn average_gaps(&self, along: Along, start: Vec<Vector>, steps: usize) -> Result<Job> {
        self.along(along, move |_, lyapunov| lyapunov.average_gaps(&bare(start), steps))
    }

    fn plot(&self, along: Along, start: Vec<Vector>, steps: usize, title: Option<String>) -> Result<Job> {
        let pdlyap::Proof::Rate(proof) = &along.0.0 else {
            return Err(fault("input", "this proof has no linear rate, and so no envelope to draw"));
        };
        let rate = proof.rate();
        let fixed = bare(along.1.clone());
        let start = bare(start);
        self.along(along, move |run, lyapunov| {
            let constant = lyapunov.envelope(&start)?;
            let error = |state: State| state.distance(&fixed);
            let errors = run.states(&start)?.take(steps.saturating_add(1)).map(|state| state.map(error));
            let figure = RunPlot::new(&errors.collect::<Outcome<Vec<f64>>>()?, constant, rate);
            title.into_iter().fold(figure, RunPlot::title).to_svg()
        })
    }
}
