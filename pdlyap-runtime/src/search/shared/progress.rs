//! Reporting on a long computation, and stopping it.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// How far an analysis, sweep or tuning has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The points tried so far. For one analysis, these are rates.
    pub done: usize,
    /// The most points that will be tried. An analysis or tuning often ends well before.
    pub total: usize,
    /// The least rate so far. During an analysis or tuning it is an estimate, not yet proved.
    pub best_rate: Option<f64>,
}

pub type Observer<'a> = &'a mut (dyn FnMut(Progress) -> ControlFlow<()> + Send);

/// What a search sees of those who wait for it.
pub trait Monitor: Sync {
    /// A search that is told `true` must end, so it asks only where it has more to do.
    fn is_stopped(&self) -> bool;

    /// Counts one point.
    fn record(&self, _rate: Option<f64>) {}
}

/// A user's request to stop, and whether some search has been cut short. The clones of one share that.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    request: Option<Arc<AtomicBool>>,
    has_cut: Arc<AtomicBool>,
}

impl Stop {
    pub fn on(request: Option<Arc<AtomicBool>>) -> Self {
        Self { request, has_cut: Arc::default() }
    }

    /// Ends this search and all later ones.
    pub fn cut(&self) {
        self.has_cut.store(true, Ordering::Relaxed);
    }

    /// [`is_stopped`](Monitor::is_stopped), for the solver to keep.
    pub fn test(&self) -> impl Fn() -> bool + Clone + Send + Sync + 'static {
        let stop = self.clone();
        move || stop.is_stopped()
    }

    pub fn has_cut(&self) -> bool {
        self.has_cut.load(Ordering::Relaxed)
    }
}

impl Monitor for Stop {
    fn is_stopped(&self) -> bool {
        if self.request.as_ref().is_some_and(|request| request.load(Ordering::Relaxed)) {
            self.cut();
        }
        self.has_cut()
    }
}

/// Passes progress from any thread to the user's observer, one report at a time.
pub struct Watch<'a> {
    state: Mutex<(Progress, Observer<'a>)>,
    pub stop: Stop,
}

impl<'a> Watch<'a> {
    pub fn new(total: usize, observer: Observer<'a>, stop: Stop) -> Self {
        Self { state: Mutex::new((Progress { done: 0, total, best_rate: None }, observer)), stop }
    }
}

impl Monitor for Watch<'_> {
    fn is_stopped(&self) -> bool {
        self.stop.is_stopped()
    }

    fn record(&self, rate: Option<f64>) {
        let (progress, observer) = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        progress.done += 1;
        progress.best_rate = progress.best_rate.into_iter().chain(rate).reduce(f64::min);
        if !self.stop.has_cut() && observer(*progress).is_break() {
            self.stop.cut();
        }
    }
}
