//! The check, before a run, that the method has a fixed point at the solution of its problem.

use pdlyap_kernel::error::{Error, Result};
use pdlyap_kernel::method::{Definition, Lfr};
use pdlyap_kernel::problem::{Blocks, MatrixClass, Shape, fitted, require_fixed_point, sharpest_invariants};

use super::Run;
use crate::method::{Operator, diagnosed};

/// The class of a matrix. Singular values that agree to rounding error count as one short number, as a method that
/// needs AAᵀ = I is given such a matrix.
fn class_of(matrix: &Operator<'_>) -> Option<MatrixClass> {
    let class = crate::method::MatrixClass::of(matrix).ok()?.0;
    let low = class.low();
    let high = class.high();
    let short = |digits: usize| format!("{:.digits$e}", low.midpoint(high)).parse::<f64>().ok();
    match (0..17).filter_map(short).find(|value| (low..=high).contains(value)).filter(|_| high - low <= 1e-9 * high) {
        Some(value) => class.with_bounds(value, value).ok(),
        None => Some(class),
    }
}

/// A class that holds any first matrix that a run is likely to have.
pub(super) fn wide_class(definition: &Definition) -> Result<Option<MatrixClass>> {
    let (shape, low, high) =
        if definition.mixing { (Shape::Mixing, -1.0, 1.0_f64.next_down()) } else { (Shape::Any, 0.0, 1e150) };
    definition.matrices.first().map(|_| MatrixClass::new(shape, low, high)).transpose()
}

impl Run<'_> {
    /// Refuses a method that `certify` would refuse on the class of this matrix. Most have a fixed point at the solution for any
    /// matrix, and then no decomposition is needed.
    pub(super) fn require_fixed_point(&self, lfr: &Lfr) -> Result<()> {
        let check = |class: Option<MatrixClass>| {
            // A relation that one step keeps need not outlast the next, if that is another.
            let kept = if self.definition.changes() { Blocks::default() } else { sharpest_invariants(lfr, class)? };
            require_fixed_point(lfr, class, &kept)
        };
        let mut class = wide_class(&self.definition)?;
        fitted(lfr.clone(), class)?;
        if let (Err(Error::WrongFixedPoint { .. }), [matrix]) = (check(class), &self.matrices[..]) {
            class = if lfr.mixing { matrix.is_average()?.then_some(MatrixClass::AVERAGE) } else { class_of(matrix) }
                .or(class);
        }
        match check(class) {
            // Past the limits of exact arithmetic nothing is known against the method.
            Ok(()) | Err(Error::TooLarge { .. }) => Ok(()),
            Err(error) => Err(diagnosed(error, lfr, class)),
        }
    }
}
