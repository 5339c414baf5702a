//! The oracles. This is the one place that says what each means and how it is written: all analysis reads its [`Law`],
//! and all text its [`Spelling`].

use serde::{Deserialize, Serialize};

use super::{Kind, Language, Space};
use crate::exact::Rational;

/// A matrix, with the right-hand side in its dual space if there is one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Matrix {
    pub name: String,
    pub rhs: Option<String>,
}

/// A state, or a variable of the problem.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variable {
    pub name: String,
    pub space: Space,
}

/// A term of any kind, with the space that it is defined on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Function {
    pub name: String,
    pub space: Space,
    pub kind: Kind,
}

/// The map in a feedback channel. `function` counts the method's `Function`, `Monotone`, `ConvexSet` and `Noise`
/// arguments from 0, and `matrix` is the number in `Matrix<1>`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Oracle<S = f64> {
    /// `function.grad(v)`.
    Gradient { function: usize },
    /// `function.prox(step, v)`.
    Prox { function: usize, step: S },
    /// `function.conj().prox(step, v)`.
    ConjugateProx { function: usize, step: S },
    /// `function.argmin(a, step, v)`.
    Argmin { function: usize, step: S },
    /// `a * v`.
    Matrix,
    /// `a.t() * v`.
    Transpose,
    /// `function.conj().grad(v)`.
    ConjugateGradient { function: usize },
    /// `function.apply(v)`.
    Apply { function: usize },
    /// `function.resolvent(step, v)`.
    Resolvent { function: usize, step: S },
    /// `function.inverse().resolvent(step, v)`.
    InverseResolvent { function: usize, step: S },
    /// `function.relative_to(v)`.
    Noise { function: usize },
    /// `w * v`.
    Mixing,
    /// `function.project(v)`. A projection is the prox of an indicator at any step, and an analysis chooses one.
    Project { function: usize, step: S },
    /// `function.proximal_argmin(a, penalty, Dual::zero(), step, v)`. Any other target is moved into `v`.
    ProximalArgmin { function: usize, matrix: usize, penalty: S, step: S },
    /// `Matrix`, for a matrix other than the first.
    FurtherMatrix { matrix: usize },
    /// `Transpose`, likewise.
    FurtherTranspose { matrix: usize },
    /// `Argmin`, likewise.
    FurtherArgmin { function: usize, matrix: usize, step: S },
}

/// One half of a pair (x, g) with g ∈ ∂f(x).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Point,
    Slope,
}

/// The linear equation that ties an oracle's answer to its query v.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Law<S = Rational> {
    /// One side of the pair (x, g) of a function with `point`·x + `slope`·g = v. Neither weight is negative.
    Graph { function: usize, point: S, slope: S, answer: Side },
    /// The x of the pair (x, g) with g + `penalty`·Aᵀ(Ax − v) = 0, where A maps to `dual`. With a `step` t, the equation is
    /// g + `penalty`·AᵀAx + (x − v)/t = 0.
    Coupled { function: usize, dual: Space, penalty: S, step: Option<S> },
    /// The matrix, or its transpose, times v. One from a space to itself is a mixing matrix.
    Product { from: Space, to: Space },
    /// Any g for which (v, g) is a pair of a noise, chosen afresh at each call.
    Noise { function: usize },
}

#[doc(hidden)]
impl<S: Clone + From<u8>> Oracle<S> {
    pub fn law(&self) -> Law<S> {
        let zero = S::from(0);
        let one = S::from(1);
        let graph = |function, point, slope, answer| Law::Graph { function, point, slope, answer };
        let dual = Space::DUALS[self.matrix().min(Space::DUALS.len() - 1)];
        match self.clone() {
            Self::Gradient { function } | Self::Apply { function } => graph(function, one, zero, Side::Slope),
            Self::Prox { function, step } | Self::Resolvent { function, step } | Self::Project { function, step } => {
                graph(function, one, step, Side::Point)
            }
            Self::ConjugateProx { function, step } | Self::InverseResolvent { function, step } => {
                graph(function, step, one, Side::Slope)
            }
            Self::ConjugateGradient { function } => graph(function, zero, one, Side::Point),
            Self::Noise { function } => Law::Noise { function },
            Self::Mixing => Law::Product { from: Space::Primal, to: Space::Primal },
            Self::Argmin { function, step } | Self::FurtherArgmin { function, step, .. } => {
                Law::Coupled { function, dual, penalty: step, step: None }
            }
            Self::ProximalArgmin { function, penalty, step, .. } => {
                Law::Coupled { function, dual, penalty, step: Some(step) }
            }
            Self::Matrix | Self::FurtherMatrix { .. } => Law::Product { from: Space::Primal, to: dual },
            Self::Transpose | Self::FurtherTranspose { .. } => Law::Product { from: dual, to: Space::Primal },
        }
    }
}

#[doc(hidden)]
impl<S> Oracle<S> {
    pub fn try_map<T, E>(&self, mut convert: impl FnMut(&S) -> Result<T, E>) -> Result<Oracle<T>, E> {
        Ok(match *self {
            Self::Gradient { function } => Oracle::Gradient { function },
            Self::Prox { function, ref step } => Oracle::Prox { function, step: convert(step)? },
            Self::ConjugateProx { function, ref step } => Oracle::ConjugateProx { function, step: convert(step)? },
            Self::Argmin { function, ref step } => Oracle::Argmin { function, step: convert(step)? },
            Self::Matrix => Oracle::Matrix,
            Self::Transpose => Oracle::Transpose,
            Self::ConjugateGradient { function } => Oracle::ConjugateGradient { function },
            Self::Apply { function } => Oracle::Apply { function },
            Self::Resolvent { function, ref step } => Oracle::Resolvent { function, step: convert(step)? },
            Self::InverseResolvent { function, ref step } => {
                Oracle::InverseResolvent { function, step: convert(step)? }
            }
            Self::Noise { function } => Oracle::Noise { function },
            Self::Mixing => Oracle::Mixing,
            Self::Project { function, ref step } => Oracle::Project { function, step: convert(step)? },
            Self::ProximalArgmin { function, matrix, ref penalty, ref step } => {
                Oracle::ProximalArgmin { function, matrix, penalty: convert(penalty)?, step: convert(step)? }
            }
            Self::FurtherMatrix { matrix } => Oracle::FurtherMatrix { matrix },
            Self::FurtherTranspose { matrix } => Oracle::FurtherTranspose { matrix },
            Self::FurtherArgmin { function, matrix, ref step } => {
                Oracle::FurtherArgmin { function, matrix, step: convert(step)? }
            }
        })
    }

    pub fn map<T>(&self, mut convert: impl FnMut(&S) -> T) -> Oracle<T> {
        let Ok(oracle) = self.try_map(|step| Ok::<T, std::convert::Infallible>(convert(step)));
        oracle
    }

    fn function_mut(&mut self) -> Option<&mut usize> {
        match self {
            Self::Gradient { function }
            | Self::Prox { function, .. }
            | Self::ConjugateProx { function, .. }
            | Self::Argmin { function, .. }
            | Self::ConjugateGradient { function }
            | Self::Apply { function }
            | Self::Resolvent { function, .. }
            | Self::InverseResolvent { function, .. }
            | Self::Project { function, .. }
            | Self::ProximalArgmin { function, .. }
            | Self::FurtherArgmin { function, .. }
            | Self::Noise { function } => Some(function),
            Self::Matrix
            | Self::Transpose
            | Self::Mixing
            | Self::FurtherMatrix { .. }
            | Self::FurtherTranspose { .. } => None,
        }
    }

    pub fn function(&self) -> Option<usize> {
        self.map(|_| ()).function_mut().copied()
    }

    /// The matrix that it uses, if it uses any.
    pub fn matrix(&self) -> usize {
        match *self {
            Self::ProximalArgmin { matrix, .. }
            | Self::FurtherMatrix { matrix }
            | Self::FurtherTranspose { matrix }
            | Self::FurtherArgmin { matrix, .. } => matrix,
            _ => 0,
        }
    }

    /// The same call, with another matrix.
    pub fn with_matrix(self, matrix: usize) -> Self {
        match (self, matrix) {
            (Self::Matrix | Self::FurtherMatrix { .. }, 0) => Self::Matrix,
            (Self::Matrix | Self::FurtherMatrix { .. }, _) => Self::FurtherMatrix { matrix },
            (Self::Transpose | Self::FurtherTranspose { .. }, 0) => Self::Transpose,
            (Self::Transpose | Self::FurtherTranspose { .. }, _) => Self::FurtherTranspose { matrix },
            (Self::Argmin { function, step } | Self::FurtherArgmin { function, step, .. }, 0) => {
                Self::Argmin { function, step }
            }
            (Self::Argmin { function, step } | Self::FurtherArgmin { function, step, .. }, _) => {
                Self::FurtherArgmin { function, matrix, step }
            }
            (Self::ProximalArgmin { function, penalty, step, .. }, _) => {
                Self::ProximalArgmin { function, matrix, penalty, step }
            }
            (other, _) => other,
        }
    }

    /// The product that takes one space to another.
    pub fn product(from: Space, to: Space) -> Self {
        match (from, to) {
            (Space::Primal, Space::Primal) => Self::Mixing,
            (Space::Primal, _) => Self::Matrix.with_matrix(from.joined(to)),
            _ => Self::Transpose.with_matrix(from.joined(to)),
        }
    }

    /// Its scalars, in the order in which they are written.
    pub fn steps(&self) -> Vec<S>
    where
        S: Clone,
    {
        let mut steps = Vec::new();
        self.map(|step| steps.push(step.clone()));
        steps
    }

    pub fn spelling(&self) -> &'static Spelling {
        let variant = std::mem::discriminant(&self.map(|_| ()).with_matrix(0));
        ORACLES.iter().find(|row| std::mem::discriminant(&row.oracle) == variant).expect("every oracle has a row")
    }

    /// The call as a user writes it, for the function `f`, the matrix `a` and the query `v`.
    pub fn spell(&self, language: Language, f: &str, a: &str, v: &str) -> String
    where
        S: Clone + std::fmt::Display,
    {
        let steps = self.map(S::to_string).steps();
        let zero = language.zero(Space::DUALS[self.matrix()]);
        let mut words =
            vec![('f', f), ('a', a), ('v', v), ('z', &zero), ('*', language.times()), ('\'', language.transpose())];
        words.extend(['t', 's'].into_iter().zip(steps.iter().map(String::as_str)));
        fill(self.spelling().text, &words)
    }
}

impl<S> Law<S> {
    pub fn function(&self) -> Option<usize> {
        match *self {
            Self::Graph { function, .. } | Self::Coupled { function, .. } | Self::Noise { function } => Some(function),
            Self::Product { .. } => None,
        }
    }

    /// Whether it uses a matrix other than the first.
    pub fn is_further(&self) -> bool {
        match *self {
            Self::Product { from, to } => from.max(to).is_further(),
            Self::Coupled { dual, .. } => dual.is_further(),
            Self::Graph { .. } | Self::Noise { .. } => false,
        }
    }

    pub fn map<T>(&self, convert: impl Fn(&S) -> T) -> Law<T> {
        match *self {
            Self::Graph { function, ref point, ref slope, answer } => {
                Law::Graph { function, point: convert(point), slope: convert(slope), answer }
            }
            Self::Coupled { function, dual, ref penalty, ref step } => {
                Law::Coupled { function, dual, penalty: convert(penalty), step: step.as_ref().map(convert) }
            }
            Self::Product { from, to } => Law::Product { from, to },
            Self::Noise { function } => Law::Noise { function },
        }
    }
}

/// An argument before the query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    /// The `Matrix` argument itself.
    Matrix,
    /// A positive scalar.
    Step,
    /// A vector of that matrix's dual space. With the two steps, their product times its image is added to the query.
    Target,
}

/// How one oracle is called and typeset.
#[derive(Debug)]
pub struct Spelling {
    oracle: Oracle<()>,
    /// The kind of term that it is a method of, and whether through its conjugate or inverse. A product has none.
    pub receiver: Option<(Kind, bool)>,
    pub method: &'static str,
    pub settings: &'static [Setting],
    /// The spaces of the query and the answer, if they are not both that of the receiver.
    spaces: Option<(Space, Space)>,
    pub usage: &'static str,
    /// Templates, in which `$f` is the function, `$a` the matrix, `$v` the query, `$t` the step, `$T` the step
    /// as a factor, `$s` a second step, `$z` the zero of the matrix's dual space, and `$*` and `$'` the language's signs for a
    /// product and a transpose.
    pub text: &'static str,
    pub latex: &'static str,
}

const GRADIENT: Spelling = Spelling {
    oracle: Oracle::Gradient { function: 0 },
    receiver: Some((Kind::Function, false)),
    method: "grad",
    settings: &[],
    spaces: None,
    usage: "grad(v)",
    text: "$f.grad($v)",
    latex: r"\nabla $f($v)",
};

const PROX: Spelling = Spelling {
    oracle: Oracle::Prox { function: 0, step: () },
    method: "prox",
    settings: &[Setting::Step],
    usage: "prox(step, v)",
    text: "$f.prox($t, $v)",
    latex: r"\mathrm{prox}_{$T $f}($v)",
    ..GRADIENT
};

const RESOLVENT: Spelling = Spelling {
    oracle: Oracle::Resolvent { function: 0, step: () },
    receiver: Some((Kind::Monotone, false)),
    method: "resolvent",
    usage: "resolvent(step, v)",
    text: "$f.resolvent($t, $v)",
    latex: r"J_{$T $f}($v)",
    ..PROX
};

const MATRIX: Spelling = Spelling {
    oracle: Oracle::Matrix,
    receiver: None,
    method: "*",
    settings: &[],
    spaces: Some((Space::Primal, Space::Dual)),
    usage: "a * v",
    text: "$a $* $v",
    latex: r"$a\,$v",
};

pub static ORACLES: [Spelling; 14] = [
    GRADIENT,
    PROX,
    Spelling {
        oracle: Oracle::ConjugateGradient { function: 0 },
        receiver: Some((Kind::Function, true)),
        text: "$f.conj().grad($v)",
        latex: r"\nabla $f^*($v)",
        ..GRADIENT
    },
    Spelling {
        oracle: Oracle::ConjugateProx { function: 0, step: () },
        receiver: Some((Kind::Function, true)),
        text: "$f.conj().prox($t, $v)",
        latex: r"\mathrm{prox}_{$T $f^*}($v)",
        ..PROX
    },
    Spelling {
        oracle: Oracle::Argmin { function: 0, step: () },
        method: "argmin",
        settings: &[Setting::Matrix, Setting::Step],
        spaces: Some((Space::Dual, Space::Primal)),
        usage: "argmin(a, mu, v)",
        text: "$f.argmin($a, $t, $v)",
        latex: r"\arg\min $f(\cdot) + \tfrac{$t}{2} \|$a(\cdot) - $v\|^2",
        ..GRADIENT
    },
    Spelling {
        oracle: Oracle::ProximalArgmin { function: 0, matrix: 0, penalty: (), step: () },
        method: "proximal_argmin",
        settings: &[Setting::Matrix, Setting::Step, Setting::Target, Setting::Step],
        spaces: Some((Space::Primal, Space::Primal)),
        usage: "proximal_argmin(a, mu, v, t, w)",
        text: "$f.proximal_argmin($a, $t, $z, $s, $v)",
        latex: r"\arg\min $f(\cdot) + \tfrac{$t}{2} \|$a(\cdot)\|^2 + \tfrac{1}{2 ($s)} \|\cdot - $v\|^2",
        ..GRADIENT
    },
    Spelling {
        oracle: Oracle::Project { function: 0, step: () },
        receiver: Some((Kind::Set, false)),
        method: "project",
        usage: "project(v)",
        text: "$f.project($v)",
        latex: r"\Pi_{$f}($v)",
        ..GRADIENT
    },
    Spelling {
        oracle: Oracle::Apply { function: 0 },
        receiver: Some((Kind::Monotone, false)),
        method: "apply",
        usage: "apply(v)",
        text: "$f.apply($v)",
        latex: r"$f($v)",
        ..GRADIENT
    },
    RESOLVENT,
    Spelling {
        oracle: Oracle::InverseResolvent { function: 0, step: () },
        receiver: Some((Kind::Monotone, true)),
        text: "$f.inverse().resolvent($t, $v)",
        latex: r"J_{$T $f^{-1}}($v)",
        ..RESOLVENT
    },
    Spelling {
        oracle: Oracle::Noise { function: 0 },
        receiver: Some((Kind::Noise, false)),
        method: "relative_to",
        usage: "relative_to(v)",
        text: "$f.relative_to($v)",
        latex: r"$f_{\mathrm{rel}}($v)",
        ..GRADIENT
    },
    MATRIX,
    Spelling {
        oracle: Oracle::Transpose,
        spaces: Some((Space::Dual, Space::Primal)),
        usage: "a.t() * v",
        text: "$a$' $* $v",
        latex: r"$a^\top $v",
        ..MATRIX
    },
    Spelling { oracle: Oracle::Mixing, spaces: Some((Space::Primal, Space::Primal)), usage: "w * v", ..MATRIX },
];

impl Spelling {
    /// The oracle of this row, for one term and one matrix. `step` gives each of its scalars in turn.
    pub fn oracle<S>(&self, function: usize, matrix: usize, mut step: impl FnMut() -> S) -> Oracle<S> {
        let mut oracle = self.oracle.map(|()| step()).with_matrix(matrix);
        oracle.function_mut().into_iter().for_each(|slot| *slot = function);
        oracle
    }

    /// The spaces of the query and the answer, for a receiver on `space` and this matrix.
    pub fn spaces(&self, space: Space, matrix: usize) -> (Space, Space) {
        let numbered = |space: Space| if space == Space::Dual { Space::DUALS[matrix] } else { space };
        self.spaces.map_or((space, space), |(query, answer)| (numbered(query), numbered(answer)))
    }
}

/// A template with each `$` and letter replaced by that letter's word.
pub fn fill(template: &str, words: &[(char, &str)]) -> String {
    let mut pieces = template.split('$');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        text.extend(words.iter().find_map(|&(letter, word)| Some([word, piece.strip_prefix(letter)?].concat())));
    }
    text
}
