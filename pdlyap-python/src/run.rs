//! A method on real data, whose oracles and products are Python functions.
//!
//! The library's run belongs to one thread, so each call here makes its own from the data.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use pdlyap::__private::{AnyMatrixClass, Instance, watched};
use pdlyap::nalgebra::DVector;
use pdlyap::plot::RunPlot;
use pdlyap::{Error, Lyapunov, MatrixClass, State};
use pdlyap_cli::classes::Built;
use pdlyap_kernel::error::invalid;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::arrays::{Matrix, Vector, array, bare, vectors};
use crate::fault::{Result, fault};
use crate::job::{Flag, Job};
use crate::method::{Class, Definition};
use crate::proof::{Proof, other_kind};

/// How often a run with no Python oracles looks for Ctrl-C.
const GLANCE: Duration = Duration::from_millis(50);

type Outcome<T> = std::result::Result<T, Error>;

#[derive(Clone)]
struct Function(Arc<Py<PyAny>>);

impl FromPyObject<'_, '_> for Function {
    type Error = PyErr;

    fn extract(function: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(Arc::new(function.to_owned().unbind())))
    }
}

/// The calls into Python of one run. An oracle cannot fail, so the first exception is kept here, and no call follows it.
#[derive(Default)]
struct Calls {
    raised: RefCell<Option<PyErr>>,
    stop: Flag,
}

impl Calls {
    fn attempt<T>(&self, call: impl FnOnce(Python<'_>) -> PyResult<T>) -> Option<T> {
        let is_over = self.raised.borrow().is_some() || self.stop.load(Ordering::Relaxed);
        Python::try_attach(|py| (!is_over).then(|| call(py)))??.map_err(|error| self.raised.replace(Some(error))).ok()
    }

    /// The function at some numbers and a vector.
    fn call<T: for<'py> FromPyObjectOwned<'py>>(
        &self,
        function: &Function,
        numbers: &[f64],
        at: &DVector<f64>,
    ) -> Option<T> {
        self.attempt(|py| {
            let mut arguments = PyTuple::new(py, numbers)?.iter().collect::<Vec<_>>();
            arguments.push(array(py, at.as_slice())?);
            function.0.bind(py).call1(PyTuple::new(py, arguments)?)?.extract::<T>().map_err(Into::into)
        })
    }

    /// Where the call fails, the answer is NaN, of the `size` that is expected.
    fn vector(&self, function: &Function, numbers: &[f64], at: &DVector<f64>, size: usize) -> DVector<f64> {
        self.call(function, numbers, at).map_or_else(|| DVector::repeat(size, f64::NAN), |Vector(answer)| answer)
    }

    fn conclude<T>(&self, outcome: Result<T>) -> Result<T> {
        self.raised.take().map_or(outcome, |error| Err(error.into()))
    }
}

/// One of the library's own terms.
#[derive(Clone, FromPyObject)]
enum Ready {
    L1(f64),
    Bounds(f64, f64),
    Quadratic(Matrix, Vector),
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
    fn build(&self, calls: &Rc<Calls>) -> Result<pdlyap::Term<'static>> {
        let mut term = self.ready.as_ref().map_or_else(|| Ok(pdlyap::Term::new()), Ready::term)?;
        for (name, function) in &self.oracles {
            let (calls, function) = (calls.clone(), function.clone());
            if name == "value" {
                term = term.with_value(move |x| calls.call(&function, &[], x).unwrap_or(f64::NAN));
                continue;
            }
            let oracle = move |numbers: &[f64], at: &DVector<f64>| calls.vector(&function, numbers, at, at.len());
            term = match name.as_str() {
                "gradient" | "apply" => term.with_gradient(move |x| oracle(&[], x)),
                "conjugate_gradient" => term.with_conjugate_gradient(move |v| oracle(&[], v)),
                "projection" => term.with_projection(move |v| oracle(&[], v)),
                "noise" => term.with_noise(move |v| oracle(&[], v)),
                "prox" | "resolvent" => term.with_prox(move |step, v| oracle(&[step], v)),
                "argmin" => term.with_argmin(move |penalty, v| oracle(&[penalty], v)),
                "proximal_argmin" => term.with_proximal_argmin(move |penalty, step, w| oracle(&[penalty, step], w)),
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
    fn build(&self, calls: &Rc<Calls>) -> pdlyap::Operator<'static> {
        let product = |function: &Function, size: usize| {
            let (calls, function) = (calls.clone(), function.clone());
            move |v: &DVector<f64>| calls.vector(&function, &[], v, size)
        };
        pdlyap::Operator::from_fn(self.0, self.1, product(&self.2, self.0), product(&self.3, self.1))
    }
}

#[pyfunction]
pub fn matrix_class(matrix: Operator) -> Result<Job> {
    Job::start(move |watch| {
        let calls = Rc::new(Calls { stop: watch.stop.clone(), ..Calls::default() });
        let class = calls.conclude(MatrixClass::of(matrix.build(&calls)).map_err(Into::into))?;
        Ok(Class(Built::Matrix(AnyMatrixClass::from(class).0)))
    })
}

#[pyclass(frozen)]
pub struct Run {
    method: Instance,
    terms: Vec<Term>,
    matrices: Vec<Operator>,
    rhs: Vec<Option<Vector>>,
    horizon: Option<usize>,
}

impl Run {
    fn build(&self, calls: &Rc<Calls>) -> Result<pdlyap::Run<'static>> {
        let terms = self.terms.iter().map(|term| term.build(calls)).collect::<Result<Vec<_>>>()?;
        let matrices: Vec<_> = self.matrices.iter().map(|matrix| matrix.build(calls)).collect();
        let rhs: Vec<_> = self.rhs.iter().map(|side| side.as_ref().map(|side| &side.0)).collect();
        let run = self.method.clone().on(&terms.iter().collect::<Vec<_>>(), &matrices, &rhs)?;
        let (calls, glanced) = (calls.clone(), Cell::new(Instant::now()));
        let watch = move || {
            if glanced.get().elapsed() > GLANCE {
                calls.attempt(|py| py.check_signals());
                glanced.set(Instant::now());
            }
            if calls.raised.borrow().is_some() { Err(invalid("the run", "was ended")) } else { Ok(()) }
        };
        Ok(watched(self.horizon.into_iter().try_fold(run, pdlyap::Run::horizon)?, watch))
    }

    /// The work is on the caller's thread, so that oracles see its context. It holds the GIL only within them.
    fn with<T: Send>(&self, py: Python<'_>, work: impl FnOnce(&pdlyap::Run<'_>) -> Result<T> + Send) -> Result<T> {
        py.detach(|| {
            let calls = Rc::default();
            let outcome = self.build(&calls).and_then(|run| work(&run));
            calls.conclude(outcome)
        })
    }

    fn along<T: Send>(
        &self,
        py: Python<'_>,
        Along(proof, fixed): Along<'_>,
        work: impl FnOnce(&pdlyap::Run<'_>, &Lyapunov<'_>) -> Outcome<T> + Send,
    ) -> Result<T> {
        let (proof, fixed) = (&proof.0, bare(fixed));
        self.with(py, |run| match proof {
            pdlyap::Proof::Rate(proof) => Ok(work(run, &proof.lyapunov(run, &fixed)?)?),
            pdlyap::Proof::Convergence(proof) => Ok(work(run, &proof.lyapunov(run, &fixed)?)?),
            _ => Err(other_kind()),
        })
    }
}

/// A proof that has a Lyapunov function, and the fixed point.
#[derive(FromPyObject)]
struct Along<'py>(PyRef<'py, Proof>, Vec<Vector>);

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
        Self { method: definition.at(&parameters), terms, matrices, rhs, horizon }
    }

    fn check(&self, py: Python<'_>) -> Result<()> {
        self.with(py, |_| Ok(()))
    }

    fn zeros(&self, py: Python<'_>) -> Result<Vec<Vector>> {
        self.with(py, |run| Ok(vectors(&run.zeros()?)))
    }

    fn start(&self, py: Python<'_>, free: Vec<Vector>) -> Result<Vec<Vector>> {
        self.with(py, |run| Ok(vectors(&run.start(&bare(free))?)))
    }

    fn states(&self, start: Vec<Vector>) -> Result<States> {
        let calls = Rc::default();
        let states = self.build(&calls).and_then(|run| Ok(run.states(&bare(start))?));
        Ok(States { states: calls.conclude(states)?, calls })
    }

    /// With no start, it is from zeros.
    fn solve(&self, py: Python<'_>, start: Option<Vec<Vector>>, tolerance: f64, most: usize) -> Result<Solution> {
        self.with(py, |run| {
            // The start of a method with a `Horizon` may depend on it.
            let zeros = || run.zeros().or_else(|_| run.clone().horizon(most)?.zeros()).map(|zeros| zeros.to_vec());
            let found = run.solve(&start.map_or_else(zeros, |start| Ok(bare(start)))?, tolerance, most)?;
            let pdlyap::Solution { x, state, iterations, residual, converged, .. } = found;
            Ok(Solution { x: Vector(x), state: vectors(&state), iterations, residual, converged })
        })
    }

    fn values(&self, py: Python<'_>, along: Along<'_>, states: Vec<Vec<Vector>>) -> Result<Vec<f64>> {
        self.along(py, along, |_, lyapunov| states.into_iter().map(|state| lyapunov.value(&bare(state))).collect())
    }

    fn envelope(&self, py: Python<'_>, along: Along<'_>, start: Vec<Vector>) -> Result<f64> {
        self.along(py, along, |_, lyapunov| lyapunov.envelope(&bare(start)))
    }

    fn average_gaps(&self, py: Python<'_>, along: Along<'_>, start: Vec<Vector>, steps: usize) -> Result<Vec<f64>> {
        self.along(py, along, |_, lyapunov| lyapunov.average_gaps(&bare(start), steps))
    }

    fn plot(
        &self,
        py: Python<'_>,
        along: Along<'_>,
        start: Vec<Vector>,
        steps: usize,
        title: Option<String>,
    ) -> Result<String> {
        let pdlyap::Proof::Rate(proof) = &along.0.0 else {
            return Err(fault("input", "this proof has no linear rate, and so no envelope to draw"));
        };
        let (rate, fixed, start) = (proof.rate(), bare(along.1.clone()), bare(start));
        self.along(py, along, |run, lyapunov| {
            let error = |state: Outcome<State>| state.map(|state| state.distance(&fixed));
            let errors = run.states(&start)?.take(steps.saturating_add(1)).map(error).collect::<Outcome<Vec<f64>>>()?;
            title.into_iter().fold(RunPlot::new(&errors, lyapunov.envelope(&start)?, rate), RunPlot::title).to_svg()
        })
    }
}

#[pyclass(unsendable)]
pub struct States {
    states: pdlyap::States<'static>,
    calls: Rc<Calls>,
}

#[pymethods]
impl States {
    fn take(&mut self) -> Result<Option<Vec<Vector>>> {
        let state = self.states.next().transpose().map_err(Into::into);
        Ok(self.calls.conclude(state)?.map(|state| vectors(&state)))
    }
}
