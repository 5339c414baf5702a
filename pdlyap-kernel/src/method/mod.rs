//! A method: what the front end derived from its equations, at given parameters.

mod definition;
mod formula;
mod instance;
mod kind;
mod language;
mod lfr;
pub mod names;
mod oracle;
mod routine;
mod scheme;
mod space;
mod statement;

pub use self::definition::{Definition, Expression, Instruction, Map, Monomial, Node, OwnMeasure, Problem, Sequence};
pub use self::formula::{Formula, Steps};
pub use self::instance::{Instance, Moment, Scalars};
pub use self::kind::{ClassBound, Flip, KINDS, Kind, Slot, Traits};
pub use self::language::{Assigned, Language, NUMPY_NAMES, place_of_name, value_in_label};
pub use self::lfr::{Channel, Lfr, Prescription};
pub use self::oracle::{Function, Law, Matrix, ORACLES, Oracle, Setting, Side, Spelling, Variable, fill};
pub use self::routine::Routine;
pub use self::scheme::{Entries, Scheme, Variables};
pub use self::space::Space;
pub use self::statement::{Affine, Argument, Statement, Summand, Vocabulary};
