//! Work on a thread of its own. Python waits for it without the GIL, and so stays free to show progress and take Ctrl-C.
//!
//! That thread never enters Python. What it needs from there, the thread that waits does for it. So the user's functions run one
//! at a time and in the user's own context, and work that is left behind cannot disturb the interpreter's exit.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use pdlyap::Progress;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;

use crate::fault::{Result, fault, panicked};
use crate::threads::{STACK, locked, run};

/// To sleep and be woken takes far longer than a small oracle does. So each side first stays awake this long.
const VIGIL: Duration = Duration::from_micros(200);

pub type Flag = Arc<AtomicBool>;

/// A result that becomes a Python object once the GIL is held.
type Answer = Box<dyn FnOnce(Python<'_>) -> PyResult<Py<PyAny>> + Send>;
type Request = Box<dyn Fn(Python<'_>) -> PyResult<()> + Send>;

fn within_vigil<T>(mut look: impl FnMut() -> Option<T>) -> Option<T> {
    let began = Instant::now();
    std::iter::repeat_with(std::thread::yield_now).take_while(|()| began.elapsed() < VIGIL).find_map(|()| look())
}

/// A Python function that any thread may hold.
#[derive(Clone)]
pub struct Function(pub Arc<Py<PyAny>>);

impl FromPyObject<'_, '_> for Function {
    type Error = PyErr;

    fn extract(function: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(Arc::new(function.to_owned().unbind())))
    }
}

#[derive(Default)]
struct Mail {
    requests: VecDeque<Request>,
    outcome: Option<Result<Answer>>,
    /// Whether Python answers no more requests.
    is_closed: bool,
}

/// What the work and Python share.
#[derive(Default)]
pub struct Watch {
    pub stop: Flag,
    progress: Mutex<Option<Progress>>,
    mail: Mutex<Mail>,
    posted: Condvar,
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

    /// Has the waiting thread make a call, whose exception is raised there. It is `None` once the job is closed.
    pub fn ask<T: Send + 'static>(&self, call: impl Fn(Python<'_>) -> PyResult<T> + Send + 'static) -> Option<T> {
        let (sender, receiver) = mpsc::sync_channel(1);
        let mut mail = Some(locked(&self.mail)).filter(|mail| !mail.is_closed)?;
        mail.requests.push_back(Box::new(move |py| call(py).map(|answer| drop(sender.send(answer)))));
        drop(mail);
        self.posted.notify_all();
        within_vigil(|| receiver.try_recv().ok()).or_else(|| receiver.recv().ok())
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
        run(move || {
            let outcome =
                catch_unwind(AssertUnwindSafe(|| work(&watch))).unwrap_or_else(|panic| Err(panicked(&*panic)));
            locked(&watch.mail).outcome =
                Some(outcome.map(|value| Box::new(|py: Python<'_>| value.into_py_any(py)) as Answer));
            watch.posted.notify_all();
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

impl Drop for Job {
    fn drop(&mut self) {
        self.close();
    }
}

#[pymethods]
impl Job {
    /// Whether it has ended. It waits for that or for a request, for at most this many milliseconds.
    fn wait(&self, py: Python<'_>, milliseconds: u64) -> bool {
        let Watch { mail, posted, .. } = &*self.0;
        let patience = Duration::from_millis(milliseconds);
        py.detach(|| {
            let is_quiet = |mail: &mut Mail| mail.outcome.is_none() && mail.requests.is_empty();
            within_vigil(|| (!is_quiet(&mut locked(mail))).then_some(()));
            let waited = posted.wait_timeout_while(locked(mail), patience, is_quiet);
            waited.unwrap_or_else(PoisonError::into_inner).0.outcome.is_some()
        })
    }

    /// Makes the first call that is asked for, and says whether there was one. One that raises stays first.
    fn serve(&self, py: Python<'_>) -> PyResult<bool> {
        let Some(request) = locked(&self.0.mail).requests.pop_front() else { return Ok(false) };
        request(py).map(|()| true).inspect_err(|_| locked(&self.0.mail).requests.push_front(request))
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

    /// Answers no more of its requests.
    fn close(&self) {
        let mut mail = locked(&self.0.mail);
        let requests = std::mem::take(&mut mail.requests);
        mail.is_closed = true;
        // A request may hold the last reference to a Python object, so it is dropped with the lock free.
        drop(mail);
        drop(requests);
    }

    /// It can be taken once, after the work has ended.
    fn result(&self, py: Python<'_>) -> Result<Py<PyAny>> {
        let outcome = locked(&self.0.mail).outcome.take();
        Ok(outcome.unwrap_or_else(|| Err(fault("internal", "a result was taken too early")))?(py)?)
    }
}
