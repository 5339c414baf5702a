//! Where a method enters: embedded by the macro, or built at run time.
#![allow(missing_docs, reason = "only front ends name these items")]

use std::sync::{Arc, OnceLock};

use nalgebra::DVector;
use pdlyap_kernel::error::Result;
use pdlyap_kernel::method::{self, Definition, Kind};
use pdlyap_kernel::problem::FunctionClass;

use super::Analysis;
use crate::method::{AnyMatrixClass, AnyTermClass, Lfr, Operator, SymbolicLfr};
use crate::run::{Run, Term};

/// A method as the macro leaves it in a program. It is read on first use.
pub struct Embedded {
    json: &'static str,
    constants: &'static [f64],
    definition: OnceLock<Arc<Definition>>,
    pub symbolic: SymbolicLfr,
}

impl Embedded {
    pub const fn new(json: &'static str, constants: &'static [f64], table: &'static str, latex: &'static str) -> Self {
        Self { json, constants, definition: OnceLock::new(), symbolic: SymbolicLfr { table, latex } }
    }

    pub fn at(&self, parameters: &[f64]) -> Instance {
        let definition = self.definition.get_or_init(|| Arc::new(Definition::from_json(self.json, self.constants)));
        Instance::new(definition.clone(), parameters)
    }
}

/// A method with values for its parameters.
#[derive(Clone, Debug)]
pub struct Instance(method::Instance);

impl Instance {
    pub fn new(definition: Arc<Definition>, parameters: &[f64]) -> Self {
        Self(method::Instance::new(definition, parameters))
    }

    /// `classes` has none for a set.
    pub fn analysis(self, classes: &[AnyTermClass], matrices: &[AnyMatrixClass]) -> Analysis {
        let mut given = classes.iter().map(|class| class.0);
        let class =
            |term: &method::Function| if term.kind == Kind::Set { Some(FunctionClass::SETS) } else { given.next() };
        let functions = self.0.definition.functions.iter().filter_map(class).collect();
        Analysis::new(self.0, functions, matrices.iter().map(|class| class.0).collect())
    }

    pub fn on<'a>(
        self,
        terms: &[&Term<'a>],
        matrices: &[Operator<'a>],
        rhs: &[Option<&DVector<f64>>],
    ) -> Result<Run<'a>> {
        Run::new(&self.0, terms, matrices, rhs)
    }

    pub fn lfr(&self) -> Result<Lfr> {
        self.0.lfr().map(|lfr| Lfr(Arc::new(lfr)))
    }
}
