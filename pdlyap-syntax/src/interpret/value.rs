//! What an expression can evaluate to, and the scopes that hold such values. A closure is both.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use pdlyap_kernel::method::{Kind, Space};
use syn::ext::IdentExt;
use syn::{ExprClosure, ExprPath, Ident, Type, TypeFnPtr};

use super::inference::Class;
use crate::lfr::Vector;
use crate::scalar::{Ratio, Scalar};

#[derive(Clone)]
pub enum Value<'a> {
    Integer(Integer),
    Scalar(Scalar),
    /// A condition on the parameters, as 0 or 1.
    Truth(Scalar),
    Vector(Vector),
    /// Only a measure has one.
    Quadratic(Quadratic),
    Term(Term),
    Operator(Operator),
    Tuple(Rc<[Value<'a>]>),
    Array(Rc<[Value<'a>]>),
    /// This many `&`s, before a value that is no reference. Only `*` and patterns tell it from that value.
    Reference(usize, Rc<Value<'a>>),
    Closure(Rc<Closure<'a>>),
    /// A variable that may not be used here, and why. No expression has this value.
    Barred(&'static str),
}

/// A value of one of Rust's integer types. It is known, or else chosen by branches on the parameters.
#[derive(Clone)]
pub struct Integer {
    pub value: Scalar,
    /// Bounds on the value, for all parameters.
    pub low: i128,
    pub high: i128,
    pub class: Class,
    /// Whether it came through `into()`, and so may be an `f64` to Rust.
    pub converted: bool,
}

impl Integer {
    pub fn known(&self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }
}

/// A `Function`, `Monotone` or `Noise` argument, or its conjugate or inverse.
#[derive(Clone, Copy)]
pub struct Term {
    pub index: usize,
    pub kind: Kind,
    pub space: Space,
    pub conjugate: bool,
}

/// A number that depends on the state.
#[derive(Clone, Default)]
pub struct Quadratic {
    /// Each is weight·⟨left, right⟩.
    pub products: Vec<(Scalar, [Vector; 2])>,
    /// Each is a weight, whether the gap is that of the conjugate, and the answer of the call at which it is.
    pub gaps: Vec<(Scalar, bool, Vector)>,
}

/// A scalar times a product of matrices and transposes.
#[derive(Clone)]
pub struct Operator {
    pub scale: Scalar,
    /// The space that it takes, and then that after each factor.
    pub route: Rc<[Space]>,
}

impl Operator {
    /// The matrix that takes primal vectors to `space`.
    pub fn matrix(space: Space) -> Self {
        Self { scale: Scalar::one(), route: Rc::new([Space::Primal, space]) }
    }

    /// Which `Matrix` argument it is, if it is just that.
    pub fn plain_matrix(&self) -> Option<usize> {
        self.image().matrix().filter(|_| self.scale == Scalar::one() && self.route.len() == 2)
    }

    pub fn domain(&self) -> Space {
        self.route[0]
    }

    pub fn image(&self) -> Space {
        self.route[self.route.len() - 1]
    }
}

#[derive(Clone)]
pub struct Closure<'a> {
    pub source: &'a ExprClosure,
    pub scope: RefCell<Scope<'a>>,
    /// The work done when it was made, or last returned.
    pub left: Cell<usize>,
    /// The `fn` type that it was annotated with.
    pub pointer: Option<TypeFnPtr>,
}

impl Value<'_> {
    /// Itself, behind `count` more references.
    pub fn behind(self, count: usize) -> Self {
        match self {
            _ if count == 0 => self,
            Self::Reference(earlier, value) => Self::Reference(earlier + count, value),
            _ => Self::Reference(count, Rc::new(self)),
        }
    }

    /// What it refers to in the end, and through how many references.
    pub fn peeled(self) -> (Self, usize) {
        if let Self::Reference(count, value) = self { (Rc::unwrap_or_clone(value), count) } else { (self, 0) }
    }

    /// Itself with one reference fewer, if it has any.
    pub fn copied(self) -> Self {
        let (value, count) = self.peeled();
        value.behind(count.saturating_sub(1))
    }

    pub fn is_unit(&self) -> bool {
        matches!(self, Self::Tuple(parts) if parts.is_empty())
    }

    pub fn unit() -> Self {
        Self::Tuple(Rc::new([]))
    }

    pub fn truth(holds: bool) -> Self {
        Self::Truth(Scalar::constant(Ratio::integer(holds.into())))
    }

    /// The value of a scalar or an integer.
    pub fn scalar(&self) -> Option<Scalar> {
        match self {
            Self::Scalar(scalar) => Some(scalar.clone()),
            Self::Integer(integer) => Some(integer.value.clone()),
            _ => None,
        }
    }

    /// The value of an integer that no parameter chooses.
    pub fn known_integer(&self) -> Option<i128> {
        if let Self::Integer(integer) = self { integer.known() } else { None }
    }

    /// Whether it or one of its parts is a dual vector.
    pub fn holds_dual(&self) -> bool {
        let parts = if let Self::Tuple(parts) = self { parts } else { std::slice::from_ref(self) };
        parts.iter().any(|part| matches!(part, Self::Vector(vector) if vector.space == Space::Dual))
    }

    /// Its kind, as a message names it.
    pub fn kind(&self) -> String {
        match self {
            Self::Tuple(parts) if (1..=8).contains(&parts.len()) => {
                format!("({})", parts.iter().map(Self::shallow_kind).collect::<Vec<_>>().join(", "))
            }
            _ => self.shallow_kind(),
        }
    }

    fn shallow_kind(&self) -> String {
        let kind = match self {
            Self::Integer(_) => "an integer",
            Self::Scalar(_) => "a scalar",
            Self::Truth(_) => "a condition",
            Self::Vector(vector) => return format!("a {} vector", vector.space),
            Self::Quadratic(_) => "an inner product or a value",
            Self::Term(term) => term.kind.traits().noun,
            Self::Barred(_) => "an argument",
            Self::Operator(_) => "a matrix",
            Self::Tuple(parts) if parts.is_empty() => "nothing",
            Self::Tuple(_) => "a tuple",
            Self::Array(_) => "an array",
            Self::Reference(_, value) => return value.shallow_kind(),
            Self::Closure(_) => "a closure",
        };
        kind.to_owned()
    }
}

#[derive(Clone)]
pub struct Variable<'a> {
    pub name: String,
    origin: String,
    pub access: Access,
    /// Its annotation, if it was declared with no value.
    pub ty: Option<&'a Type>,
    pub value: RefCell<Option<Value<'a>>>,
    /// The work done when it was last assigned, or 0.
    pub assigned: Cell<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Fixed,
    Mutable,
    Constant,
    /// The copy that a `move` closure holds. Each copy of the closure would have its own.
    Moved,
}

impl Access {
    pub fn of(mutable: bool) -> Self {
        if mutable { Self::Mutable } else { Self::Fixed }
    }
}

/// The `macro_rules!` expansion that a name comes from. Stable Rust shows it only in the `Debug` text of a span.
fn origin(ident: &Ident) -> String {
    let span = format!("{:?}", ident.span());
    span.split(' ').next().filter(|context| context.starts_with('#')).unwrap_or_default().to_owned()
}

/// The visible variables, newest last. A clone shares them, as a block or a closure does.
#[derive(Clone, Default)]
pub struct Scope<'a>(Rc<Vec<Rc<Variable<'a>>>>);

impl<'a> Scope<'a> {
    pub fn declare(&mut self, ident: &Ident, access: Access, value: Option<Value<'a>>, ty: Option<&'a Type>) {
        let name = ident.unraw().to_string();
        let value = RefCell::new(value);
        let assigned = Cell::new(0);
        let variables = Rc::make_mut(&mut self.0);
        variables.retain(|variable| variable.name != name);
        variables.push(Rc::new(Variable { name, origin: origin(ident), access, ty, value, assigned }));
    }

    /// Whether Rust's hygiene could keep `ident` apart from a variable that it would shadow here.
    pub fn would_capture(&self, ident: &Ident) -> bool {
        let name = ident.unraw().to_string();
        self.0.iter().any(|variable| variable.name == name && variable.origin != origin(ident))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Variables of its own with the same values, as a `move` closure has.
    pub fn copied(&self) -> Self {
        let copy = |variable: &Rc<Variable<'a>>| match variable.access {
            Access::Constant => variable.clone(),
            _ => Rc::new(Variable { access: Access::Moved, ..Variable::clone(variable) }),
        };
        Self(Rc::new(self.0.iter().map(copy).collect()))
    }

    /// The same, but that any use of a variable that is `barred` is refused for `reason`.
    pub fn barring(&self, barred: impl Fn(&Variable<'a>) -> bool, reason: &'static str) -> Self {
        let bar = |variable: &Rc<Variable<'a>>| match barred(variable) {
            true => Rc::new(Variable { value: RefCell::new(Some(Value::Barred(reason))), ..Variable::clone(variable) }),
            false => variable.clone(),
        };
        Self(Rc::new(self.0.iter().map(bar).collect()))
    }

    /// A variable that has been assigned since this much `work` was done.
    pub fn assigned_since(&self, work: usize) -> Option<Rc<Variable<'a>>> {
        self.0.iter().find(|variable| variable.assigned.get() > work).cloned()
    }

    pub fn find(&self, path: &ExprPath) -> Option<Rc<Variable<'a>>> {
        self.named(path.path.get_ident()?)
    }

    pub fn named(&self, ident: &Ident) -> Option<Rc<Variable<'a>>> {
        let name = ident.unraw().to_string();
        self.0.iter().rev().find(|variable| variable.name == name).cloned()
    }

    pub fn contains(&self, path: &ExprPath) -> bool {
        self.find(path).is_some()
    }
}
