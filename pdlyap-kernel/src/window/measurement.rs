//! A measure in a [free window](super::FreeWindow): what is asked for, and what it comes to.

use std::sync::Arc;

use super::Form;
use crate::exact::Poly;
use crate::method::Formula;

/// A measure, at one place in a window.
#[derive(Clone)]
pub struct Measurement {
    pub formula: Arc<Formula>,
    /// The steps done by then.
    pub k: Poly,
    pub purpose: Purpose,
    /// Whether it is one of those whose least value is bounded.
    pub is_candidate: bool,
}

/// What a measure is taken for, which decides what is done with its rough gaps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// That of the start. A gap may be anywhere, since an infinite one makes the claim true.
    Start,
    /// That of the end, with each gap at a known pair.
    Visited,
    /// That of the end, with each gap carried. One that is not known to be finite needs Jensen's inequality, which shows it.
    Carried { is_finite: bool },
}

/// A measure is the `form` over the `denominator`, which is positive.
#[derive(Clone, Debug)]
pub struct Quotient {
    pub form: Poly<Form>,
    pub denominator: Poly,
}
