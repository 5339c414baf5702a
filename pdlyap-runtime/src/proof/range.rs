//! Certificates for every value in a range of parameters.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{self, Domain, Rational};
use pdlyap_kernel::problem::Course;
use pdlyap_kernel::theorem::{Range, Theorem};

use super::subject::{Subject, other_kind, subject_methods};

/// A proof that a method converges for every value in some boxes of parameters, on every finite-dimensional problem of the class that has a
/// primal-dual solution. It exists only if checked.
///
/// `{}` prints what is proved, and `{:#}` adds each box that has a Lyapunov function of its own.
#[derive(Clone)]
pub struct RangeCertificate {
    pub(crate) theorem: Arc<Range>,
    subject: Subject,
}

/// The sides of a box that is proved. An end that is no `f64`, as a file may have one, is rounded inwards.
pub(crate) fn ends(part: &Domain) -> Vec<RangeInclusive<f64>> {
    rounded_ends(part, exact::above, exact::below)
}

fn rounded_ends(part: &Domain, low: fn(&Rational) -> f64, high: fn(&Rational) -> f64) -> Vec<RangeInclusive<f64>> {
    part.0.iter().map(|side| low(&side.low)..=side.high.as_ref().map_or(f64::INFINITY, high)).collect()
}

/// The same values, with any two boxes that make a box as one.
pub(crate) fn merged(parts: impl Iterator<Item = Domain>) -> Vec<Domain> {
    let mut parts: Vec<Domain> = parts.collect();
    let joined = |lower: &Domain, upper: &Domain| {
        let side = (0..lower.0.len()).find(|&side| lower.0[side] != upper.0[side])?;
        let mut both = lower.clone();
        both.0[side].high.clone_from(&upper.0[side].high);
        (both.cut(side, &upper.0[side].low) == [lower.clone(), upper.clone()]).then_some(both)
    };
    let pairs = |count: usize| (0..count).flat_map(move |lower| (0..count).map(move |upper| (lower, upper)));
    while let Some((lower, upper, both)) =
        pairs(parts.len()).find_map(|(lower, upper)| Some((lower, upper, joined(&parts[lower], &parts[upper])?)))
    {
        parts[lower] = both;
        parts.remove(upper);
    }
    parts.sort_by_key(|part| part.0.iter().map(|side| side.low.clone()).collect::<Vec<_>>());
    parts
}

impl RangeCertificate {
    pub(crate) fn new(theorem: Arc<Range>) -> Self {
        Self { subject: Subject::new(Theorem::Range(theorem.clone())), theorem }
    }

    fn from_theorem(theorem: Theorem) -> Result<Self> {
        if let Theorem::Range(range) = theorem { Ok(Self::new(range)) } else { Err(other_kind(&theorem)) }
    }

    pub(crate) fn subject(&self) -> &Subject {
        &self.subject
    }

    /// The names of the parameters with a range. Each box has a side for each, in this order.
    pub fn parameters(&self) -> &[String] {
        self.theorem.family().names()
    }

    /// The boxes on which the claim holds.
    pub fn proved(&self) -> Vec<Vec<RangeInclusive<f64>>> {
        match self.is_whole() {
            true => vec![ends(self.theorem.family().domain())],
            false => {
                merged(self.theorem.boxes().iter().map(|piece| piece.proof().domain.clone())).iter().map(ends).collect()
            }
        }
    }

    /// Boxes that hold the rest of what was asked.
    pub fn open(&self) -> Vec<Vec<RangeInclusive<f64>>> {
        merged(self.theorem.open().iter().cloned())
            .iter()
            .map(|part| rounded_ends(part, exact::below, exact::above))
            .collect()
    }

    /// Whether nothing is [`open`](Self::open).
    pub fn is_whole(&self) -> bool {
        self.theorem.open().is_empty()
    }

    /// Whether the values may change at every step.
    pub fn is_varying(&self) -> bool {
        self.theorem.family().course() == Course::Varying
    }

    /// A linear rate that holds wherever the claim does, rounded up.
    pub fn rate(&self) -> Option<f64> {
        self.theorem.rate().map(exact::above)
    }
}

subject_methods!(RangeCertificate);

impl fmt::Debug for RangeCertificate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("RangeCertificate")
            .field("label", &self.subject.lfr.0.label)
            .field("proved", &self.proved())
            .finish_non_exhaustive()
    }
}
