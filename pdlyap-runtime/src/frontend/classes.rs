//! Classes of every kind as one type, for a method that is known only at run time.

use std::fmt;

use pdlyap_kernel::error::Error;
use pdlyap_kernel::method::{Definition, Kind, Slot};
use pdlyap_kernel::problem::{FunctionClass, MatrixClass, Model, Shape};

use crate::analysis::{Analysis, Instance};
use crate::method::{AnyMatrixClass, AnyTermClass};

/// A class with its bounds.
#[derive(Clone, Copy, PartialEq)]
pub enum AnyClass {
    /// That of a function, an operator or a noise.
    Term(FunctionClass),
    /// That of a `Matrix` or a `Mixing`.
    Matrix(MatrixClass),
}

/// What an argument needs a class of.
#[derive(Clone, Copy, PartialEq)]
pub enum Variety {
    /// Any term of a kind.
    Term(Kind),
    /// The quadratic functions.
    Quadratic,
    /// The matrices of a shape.
    Matrix(Shape),
    /// The mixing matrices, of which each step may have another.
    Varying,
}

impl AnyClass {
    /// What makes it.
    pub fn parts(self) -> (Variety, Vec<f64>) {
        match self {
            Self::Term(class) => {
                let variety = if class.is_quadratic() { Variety::Quadratic } else { Variety::Term(class.kind()) };
                (variety, class.bounds().map(|(_, value)| value).collect())
            }
            Self::Matrix(class) if class.shape() == Shape::Any => (Variety::Matrix(Shape::Any), vec![class.high()]),
            Self::Matrix(class) => {
                let variety = if class.is_varying() { Variety::Varying } else { Variety::Matrix(class.shape()) };
                (variety, vec![class.low(), class.high()])
            }
        }
    }
}

impl fmt::Display for AnyClass {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Term(class) => class.fmt(out),
            Self::Matrix(class) => class.fmt(out),
        }
    }
}

const NAMES: [(&str, Variety); 10] = [
    ("function", Variety::Term(Kind::Function)),
    ("quadratic", Variety::Quadratic),
    ("monotone", Variety::Term(Kind::Monotone)),
    ("noise", Variety::Term(Kind::Noise)),
    ("wide", Variety::Matrix(Shape::Wide)),
    ("square", Variety::Matrix(Shape::Square)),
    ("tall", Variety::Matrix(Shape::Tall)),
    ("bounded", Variety::Matrix(Shape::Any)),
    ("mixing", Variety::Matrix(Shape::Mixing)),
    ("varying", Variety::Varying),
];

impl Variety {
    pub fn named(name: &str) -> Option<Self> {
        NAMES.iter().find(|(known, _)| *known == name).map(|(_, variety)| *variety)
    }

    /// A set has none, since it takes no class.
    pub fn name(self) -> Option<&'static str> {
        NAMES.iter().find(|(_, known)| *known == self).map(|(name, _)| *name)
    }

    /// How many bounds it takes, and what they are.
    pub fn usage(self) -> (std::ops::RangeInclusive<usize>, String) {
        match self {
            Self::Term(kind) => {
                let symbols: Vec<&str> = kind.bounds.iter().map(|bound| bound.symbol).collect();
                let (required, optional) = symbols.split_at(kind.required);
                let opened: String = optional.iter().map(|symbol| format!("[,{symbol}")).collect();
                (kind.required..=symbols.len(), required.join(",") + &opened + &"]".repeat(optional.len()))
            }
            Self::Quadratic => (2..=2, "quadratic:m,L".to_owned()),
            Self::Matrix(Shape::Any) => (1..=1, "bounded:high".to_owned()),
            Self::Varying => (2..=2, "varying:low,high".to_owned()),
            Self::Matrix(_) => (2..=2, "low,high".to_owned()),
        }
    }

    /// The class with these bounds, of which there must be as many as it takes.
    pub fn class(self, bounds: &[f64]) -> Result<AnyClass, Error> {
        match self {
            Self::Term(kind) => {
                let mut slots = Slot::VACUOUS;
                kind.bounds.iter().zip(bounds).for_each(|(bound, &value)| slots[bound.slot as usize] = value);
                FunctionClass::of(kind, slots).map(AnyClass::Term)
            }
            Self::Quadratic => FunctionClass::new(bounds[0], bounds[1])?.quadratics().map(AnyClass::Term),
            Self::Matrix(Shape::Any) => MatrixClass::new(Shape::Any, 0.0, bounds[0]).map(AnyClass::Matrix),
            Self::Varying => MatrixClass::new(Shape::Mixing, bounds[0], bounds[1])?.varying().map(AnyClass::Matrix),
            Self::Matrix(shape) => MatrixClass::new(shape, bounds[0], bounds[1]).map(AnyClass::Matrix),
        }
    }
}

/// The arguments that take a class: the terms in their order, and then the matrices.
pub fn classed(definition: &Definition) -> Vec<(&str, Variety)> {
    let terms = definition
        .functions
        .iter()
        .filter(|term| term.kind != Kind::Set)
        .map(|term| (term.name.as_str(), Variety::Term(term.kind)));
    let shape = if definition.mixing { Shape::Mixing } else { Shape::Wide };
    terms.chain(definition.matrices.iter().map(|matrix| (matrix.name.as_str(), Variety::Matrix(shape)))).collect()
}

/// The classes of a model with the names of their arguments, in the order of [`classed`].
pub fn classes_of(model: &Model) -> Vec<(&str, AnyClass)> {
    let terms = model.lfr().functions.iter().zip(model.functions()).filter(|(_, class)| class.kind() != Kind::Set);
    let matrices = model.lfr().matrices.iter().zip(model.matrices());
    let terms = terms.map(|(term, &class)| (term.name.as_str(), AnyClass::Term(class)));
    terms.chain(matrices.map(|(matrix, &class)| (matrix.name.as_str(), AnyClass::Matrix(class)))).collect()
}

/// A method on one class for each of [`classed`].
pub fn analysis_on(method: Instance, classes: &[AnyClass]) -> Analysis {
    let mut terms = Vec::new();
    let mut matrices = Vec::new();
    for class in classes {
        match *class {
            AnyClass::Term(class) => terms.push(AnyTermClass(class)),
            AnyClass::Matrix(class) => matrices.push(AnyMatrixClass(class)),
        }
    }
    method.analysis(&terms, &matrices)
}
