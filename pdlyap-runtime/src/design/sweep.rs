//! One analysis at each point of a grid.

use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::axis::{Axis, POINTS};
use super::caption::Caption;
use crate::analysis::{Analysis, Answer};
use crate::search::{Monitor, Progress, Stop, Watch};
use pdlyap_kernel::error::{Error, Result, at_most};

/// What a sweep keeps of a report. Certificates are left out, to keep long sweeps small.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Summary {
    rate: Option<f64>,
    lower_bound: f64,
    attained: f64,
    answer: Answer,
    lifting: Option<usize>,
}

/// The outcome at one point of a sweep.
#[derive(Clone, Debug, PartialEq)]
pub struct SweepPoint<const N: usize> {
    at: [f64; N],
    outcome: std::result::Result<Summary, Box<Error>>,
}

impl<const N: usize> SweepPoint<N> {
    /// The value on each axis.
    pub fn at(&self) -> [f64; N] {
        self.at
    }

    /// The proved rate.
    pub fn rate(&self) -> Option<f64> {
        self.outcome.as_ref().ok()?.rate
    }

    /// The rate of the slowest quadratic problem, unless the point failed.
    pub fn lower_bound(&self) -> Option<f64> {
        Some(self.outcome.as_ref().ok()?.lower_bound)
    }

    /// The rate of the witness behind the answer, which need not be quadratic, unless the point failed.
    pub fn attained(&self) -> Option<f64> {
        Some(self.outcome.as_ref().ok()?.attained)
    }

    /// [`Report::answer`](crate::analysis::Report::answer), unless the point failed.
    pub fn answer(&self) -> Option<Answer> {
        Some(self.outcome.as_ref().ok()?.answer)
    }

    /// [`Report::converges`](crate::analysis::Report::converges), or `None` if the point failed.
    pub fn converges(&self) -> Option<bool> {
        self.answer()?.converges()
    }

    /// The ℓ with which the rate was proved.
    pub fn lifting(&self) -> Option<usize> {
        self.outcome.as_ref().ok()?.lifting
    }

    /// Why the point failed, if it did.
    pub fn error(&self) -> Option<&Error> {
        self.outcome.as_ref().err().map(Box::as_ref)
    }
}

/// The results of [`sweep`] over `N` axes.
#[derive(Clone, Debug, PartialEq)]
pub struct Sweep<const N: usize> {
    axes: [Axis; N],
    points: Vec<SweepPoint<N>>,
    caption: Option<Caption<N>>,
}

impl<const N: usize> Sweep<N> {
    /// The axes.
    pub fn axes(&self) -> &[Axis; N] {
        &self.axes
    }

    /// The points that were reached, with the last axis varying fastest.
    pub fn points(&self) -> &[SweepPoint<N>] {
        &self.points
    }

    /// The method, its classes and its fixed parameters.
    #[cfg(feature = "plot")]
    pub(crate) fn caption(&self) -> Vec<String> {
        let phrases = self.caption.iter().flat_map(|caption| caption.phrases(self.axes.each_ref().map(Axis::label)));
        phrases.chain((!self.is_complete()).then(|| "partial: the sweep was stopped early".to_owned())).collect()
    }

    /// For each axis, the place of its parameter among those of a proof, if that is about the points of this sweep.
    #[cfg(feature = "plot")]
    pub(crate) fn sides_of(&self, proof: &crate::proof::RangeCertificate) -> Option<[usize; N]> {
        let caption =
            self.caption.as_ref().filter(|caption| proof.parameters().len() == N && proof.is_about(&caption.sample))?;
        let sides = caption.followers()?.map(|name| proof.parameters().iter().position(|ranged| ranged == name));
        sides.iter().all(Option::is_some).then(|| sides.map(Option::unwrap_or_default))
    }

    /// False if the sweep was stopped before its last point.
    pub fn is_complete(&self) -> bool {
        self.points.len() == grid_size(&self.axes)
    }
}

fn grid_size(axes: &[Axis]) -> usize {
    axes.iter().fold(1, |size, axis| size.saturating_mul(axis.values().len()))
}

/// Certifies `analysis` at every point of a grid, in parallel on rayon's current pool.
///
/// The result is the same on any number of threads. A point that fails keeps its error, and the rest go on.
///
/// # Errors
/// If the grid has more than 10⁷ points.
pub fn sweep<const N: usize>(
    axes: [Axis; N],
    analysis: impl Fn([f64; N]) -> Result<Analysis> + Sync,
) -> Result<Sweep<N>> {
    sweep_with(axes, analysis, |_| ControlFlow::Continue(()))
}

/// [`sweep`], calling `observer` after each point. If that breaks, the sweep stops and keeps what it has.
///
/// # Errors
/// As for [`sweep`].
pub fn sweep_with<const N: usize>(
    axes: [Axis; N],
    analysis: impl Fn([f64; N]) -> Result<Analysis> + Sync,
    mut observer: impl FnMut(Progress) -> ControlFlow<()> + Send,
) -> Result<Sweep<N>> {
    let size = grid_size(&axes);
    at_most("the number of points", size, POINTS)?;
    let watch = Watch::new(size, &mut observer, Stop::default());
    let caption: Mutex<Option<Caption<N>>> = Mutex::default();
    let note = |seen: Caption<N>| {
        caption.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_with(|| seen.clone()).merge(&seen);
    };
    let evaluate = |mut index: usize| {
        let mut at = [0.0; N];
        for (value, axis) in at.iter_mut().zip(&axes).rev() {
            (*value, index) = (axis.values()[index % axis.values().len()], index / axis.values().len());
        }
        let report =
            analysis(at).inspect(|analysis| note(Caption::at(at, analysis))).and_then(|analysis| analysis.certify());
        let outcome = report.as_ref().map_err(|error| Box::new(error.clone())).map(|report| Summary {
            rate: report.rate(),
            lower_bound: report.lower_bound(),
            attained: report.attained(),
            answer: report.answer(),
            lifting: report.lifting(),
        });
        // A point that was cut short would pass for an undecided one.
        if report.is_ok_and(|report| !report.is_complete()) {
            watch.stop.cut();
            return None;
        }
        let point = SweepPoint { at, outcome };
        watch.record(point.rate());
        Some(point)
    };
    // Points differ in cost a thousandfold, so each is a job of its own.
    let points: Vec<_> = (0..size)
        .into_par_iter()
        .with_max_len(1)
        .map(|index| (!watch.is_stopped()).then(|| evaluate(index))?)
        .collect();
    let caption = caption.into_inner().unwrap_or_else(PoisonError::into_inner);
    Ok(Sweep { points: points.into_iter().flatten().collect(), axes, caption })
}
