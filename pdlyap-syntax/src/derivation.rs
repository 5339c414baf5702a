//! All that the symbolic run finds: the step, the prescribed start and the stated problem, over one set of scalars.

use pdlyap_kernel::method::{Problem, Space};

use crate::assumption::Assumption;
use crate::lfr::Lfr;
use crate::scalar::{Algebra, Scalar};

pub struct Derivation {
    pub algebra: Algebra,
    pub step: Lfr,
    /// Its results are the states that have a start, in their order.
    pub start: Option<Lfr>,
    /// The first and the next value of each `Sequence`.
    pub sequences: Vec<[Scalar; 2]>,
    pub problem: Option<Problem<Scalar>>,
    /// The space of each `Function`, `Monotone` and `Noise` argument.
    pub spaces: Vec<Space>,
    pub assumptions: Vec<Assumption>,
}

/// The same for one measure, over scalars of its own.
pub struct MeasureDerivation {
    pub algebra: Algebra,
    /// Its results are the answer of the call at each gap, and then the two sides of each inner product.
    pub calls: Lfr,
    /// The weight of each gap, and whether it is that of the conjugate.
    pub gaps: Vec<(Scalar, bool)>,
    pub products: Vec<Scalar>,
    /// Those of the method, if the measure names one.
    pub sequences: Vec<[Scalar; 2]>,
    pub assumptions: Vec<Assumption>,
}
