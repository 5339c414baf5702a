//! Work on a thread of its own. Python waits for it without the GIL, and so stays free to show progress and take Ctrl-C.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pdlyap::Progress;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::fault::{Result, fault, panicked};

/// The front end recurses, and needs half of this. It is only reserved.
const STACK: usize = 16 << 20;

pub type Flag = Arc<AtomicBool>;

/// A result that becomes a Python object once the GIL is held.
type Answer = Box<dyn FnOnce(Python<'_>) -> PyResult<Py<PyAny>> + Send>;

pub fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What the work and Python share.
#[derive(Default)]
pub struct Watch {
    pub stop: Flag,
    progress: Mutex<Option<Progress>>,
    outcome: Mutex<Option<Result<Answer>>>,
    ended: Condvar,
}

impl Watch {
    pub fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    pub fn observer(&self) -> impl FnMut(Progress) -> ControlFlow<()> + Send {
        |progress| {
            *locked(&self.progress) = Some(progress);
            if self.is_stopped() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }
    }
}

#[pyclass(frozen)]
pub struct Job(Arc<Watch>);

impl Job {
    pub fn start<T>(work: impl FnOnce(&Watch) -> Result<T> + Send + 'static) -> Result<Self>
    where
        T: for<'py> IntoPyObject<'py> + Send + 'static,
    {
        Self::until(Flag::default(), work)
    }

    /// Work that already ends on this flag.
    pub fn until<T>(stop: Flag, work: impl FnOnce(&Watch) -> Result<T> + Send + 'static) -> Result<Self>
    where
        T: for<'py> IntoPyObject<'py> + Send + 'static,
    {
        let watch = Arc::new(Watch { stop, ..Watch::default() });
        let job = Self(watch.clone());
        std::thread::Builder::new().name("pdlyap".to_owned()).stack_size(STACK).spawn(move || {
            let outcome =
                catch_unwind(AssertUnwindSafe(|| work(&watch))).unwrap_or_else(|panic| Err(panicked(&*panic)));
            *locked(&watch.outcome) =
                Some(outcome.map(|value| Box::new(|py: Python<'_>| value.into_py_any(py)) as Answer));
            watch.ended.notify_all();
        })?;
        Ok(job)
    }

    /// Work on all cores. It has a pool of its own, since a shared one would have no threads in a forked process.
    pub fn parallel<T>(work: impl FnOnce(&Watch) -> Result<T> + Send + 'static) -> Result<Self>
    where
        T: for<'py> IntoPyObject<'py> + Send + 'static,
    {
        Self::start(|watch| {
            let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK).build().map_err(std::io::Error::other)?;
            pool.install(|| work(watch))
        })
    }
}

#[pymethods]
impl Job {
    /// Whether it has ended within this many milliseconds.
    fn wait(&self, py: Python<'_>, milliseconds: u64) -> bool {
        let (Watch { outcome, ended, .. }, patience) = (&*self.0, Duration::from_millis(milliseconds));
        py.detach(|| {
            let waited = ended.wait_timeout_while(locked(outcome), patience, |outcome| outcome.is_none());
            waited.unwrap_or_else(PoisonError::into_inner).0.is_some()
        })
    }

    fn progress(&self) -> Option<(usize, usize, Option<f64>)> {
        locked(&self.0.progress).map(|progress| (progress.done, progress.total, progress.best_rate))
    }

    fn stop(&self) {
        self.0.stop.store(true, Ordering::Relaxed);
    }

    fn is_stopped(&self) -> bool {
        self.0.is_stopped()
    }

    /// It can be taken once, after the work has ended.
    fn result(&self, py: Python<'_>) -> Result<Py<PyAny>> {
        let outcome = locked(&self.0.outcome).take();
        Ok(outcome.unwrap_or_else(|| Err(fault("internal", "a result was taken too early")))?(py)?)
    }
}
