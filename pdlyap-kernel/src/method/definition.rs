//! What the front end leaves of a method: plain data, in which each scalar is a node of a graph. The macro embeds it
//! as JSON, and the command uses it as it is.

use serde::{Deserialize, Serialize};

use super::{Function, Language, Matrix, Oracle, Space, Summand, Variable};

/// A numerator, a denominator, and nodes with their exponents.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Monomial(pub i64, pub i64, pub Vec<(usize, i32)>);

/// A scalar, in terms of earlier ones. All are exact but `Rounded`, and a `Power` that is too long.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Node {
    Parameter(usize),
    /// The name of a constant from outside the function, and its place in [`Definition::constants`].
    Constant(String, usize),
    Sum(Vec<Monomial>),
    /// The name of a [`Routine`](super::Routine), and its arguments.
    Rounded(String, Vec<usize>),
    /// The `base` to the power `count` + `offset`, where the count is an integer that changes or that the parameters choose.
    Power {
        base: usize,
        count: usize,
        offset: i32,
    },
    /// A condition, the value if it is not zero, and the value if it is. The other value may be undefined.
    Choice(usize, usize, usize),
    /// The steps done so far.
    Iteration,
    /// The steps in all, with the name of that argument.
    Horizon(String),
    /// The present value of one of [`Definition::sequences`].
    Sequence(usize),
    /// The source text, the index, and the entries of the array.
    Entry(String, usize, Vec<usize>),
}

/// A scalar state. Each value is rounded to the nearest `f64`, and is then exact.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sequence {
    pub name: String,
    /// The nodes of its first value, and of its next one.
    pub start: usize,
    pub next: usize,
}

/// One operation of the user's equations. Its result is the register with its own index.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Instruction {
    State(usize),
    /// That of this matrix.
    Rhs(usize),
    Zero(Space),
    Add(usize, usize),
    Subtract(usize, usize),
    /// A node times a register.
    Scale(usize, usize),
    /// A channel's oracle, on a register.
    Call(usize, usize),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Definition {
    pub name: String,
    pub language: Language,
    pub parameters: Vec<String>,
    pub states: Vec<Variable>,
    pub functions: Vec<Function>,
    pub matrices: Vec<Matrix>,
    /// Whether the one matrix is a `Mixing`.
    pub mixing: bool,
    pub nodes: Vec<Node>,
    /// Only the compiler knows these, so generated code fills them in.
    #[serde(skip)]
    pub constants: Vec<f64>,
    /// Nodes that must not be zero, with their source text.
    pub divisors: Vec<(usize, String)>,
    pub step: Map,
    /// The states that have a prescribed start, in increasing order, and the map that gives them.
    pub start: Option<(Vec<usize>, Map)>,
    pub problem: Option<Problem>,
    pub sequences: Vec<Sequence>,
    pub measures: Vec<OwnMeasure>,
}

/// A measure of the user's own.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OwnMeasure {
    /// It has the measure's name, and scalars of its own, so that neither its divisors nor its k are the method's. The results
    /// of its `step` are the answer of the call at each gap, and then the two sides of each inner product.
    pub definition: Definition,
    /// The node of each gap's weight, and whether the gap is that of the conjugate.
    pub gaps: Vec<(usize, bool)>,
    /// The node of each inner product's weight.
    pub products: Vec<usize>,
}

/// From the states to some results, both as an LFR and as the user's own operations.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Map {
    /// The distinct oracle calls, with their source text.
    pub channels: Vec<(String, Oracle<usize>)>,
    /// The results and then the queries, as (column, node). The columns are the states, the answers and each matrix's b.
    pub rows: Vec<Vec<(usize, usize)>>,
    pub program: Vec<Instruction>,
    /// The registers of the results.
    pub results: Vec<usize>,
}

/// A problem that the user has stated: minimise Σ fᵢ(eᵢ) subject to cⱼ = 0. `W` is the type of a weight.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Problem<W = usize> {
    /// In the order of their first use.
    pub variables: Vec<Variable>,
    /// What each term is applied to. That of a noise is empty.
    pub arguments: Vec<Expression<W>>,
    pub constraints: Vec<Expression<W>>,
}

/// A vector that is linear in the variables and b.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Expression<W = usize> {
    pub space: Space,
    /// Whether it is the argument of the term's conjugate or inverse.
    pub conjugate: bool,
    pub terms: Vec<Summand<W>>,
}

impl Definition {
    /// Whether its coefficients may depend on the step, or on the number of steps.
    pub fn changes(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Node::Iteration | Node::Horizon(_) | Node::Sequence(_)))
    }

    /// The name of each argument that a start or a stated problem can have.
    pub fn arguments(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.states.iter().map(|state| state.name.as_str()).collect();
        names.extend(self.functions.iter().map(|function| function.name.as_str()));
        names.extend(
            self.matrices.iter().flat_map(|matrix| [Some(matrix.name.as_str()), matrix.rhs.as_deref()]).flatten(),
        );
        names.extend(self.parameters.iter().filter_map(|entry| entry.split('[').next()));
        names
    }

    pub fn has_horizon(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node, Node::Horizon(_)))
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("strings and integers serialise")
    }

    /// Reads what [`to_json`](Self::to_json) of the same release wrote.
    pub fn from_json(json: &str, constants: &[f64]) -> Self {
        Self { constants: constants.to_vec(), ..serde_json::from_str(json).expect("the macro wrote it") }
    }
}
