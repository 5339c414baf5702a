//! The public face of a method and its classes.

mod class;
mod code;
mod diagnosis;
mod guess;
mod lfr;
mod limits;
mod measure;
mod operator;
mod paper_form;
mod symbolic;

pub use self::class::classes::{FunctionClass, MatrixClass};
pub use self::class::{AnyMatrixClass, AnyTermClass, classes};
pub(crate) use self::class::{curvatures, rounding_allowance};
pub(crate) use self::code::{Speller, has_numbered_call};
pub(crate) use self::diagnosis::diagnosed;
pub use self::lfr::Lfr;
pub use self::limits::Limits;
pub(crate) use self::limits::known_limits;
pub(crate) use self::measure::Names;
pub use self::measure::{Measure, has_the_measures_of};
pub use self::operator::Operator;
pub(crate) use self::operator::{DATA_ROUNDING, random_vector};
pub use self::paper_form::PaperForm;
pub use self::symbolic::SymbolicLfr;
