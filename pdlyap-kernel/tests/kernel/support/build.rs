//! Every construction of one of the kernel's structs, so that a new field costs one edit.

use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Rational, Row};
use pdlyap_kernel::method::{
    Affine, Argument, Channel, Definition, Function, Kind, Lfr, Map, Matrix, Node, Oracle, Prescription, Space,
    Statement, Summand, Variable,
};
use pdlyap_kernel::problem::{Block, Blocks, FunctionClass, MatrixClass, Model, Shape};
use pdlyap_kernel::theorem::{
    ConvergenceProof, Direction, LinearProblem, Lyapunov, LyapunovProof, Mode, Multipliers, Orbit,
};
use pdlyap_kernel::window::{Extent, Formulation, Interpolation};

use super::{Array, Complex, exact, row};

/// A combination of the states, the answers so far, and b, which is last.
pub type Expression = Array<16>;

pub const B: Expression = {
    let mut entries = [0.0; 16];
    entries[15] = 1.0;
    Array(entries)
};

/// A method being written. Its coefficients must be short binary fractions, whose sums `f64` does not round.
pub struct Sketch {
    states: Vec<Space>,
    functions: Vec<Space>,
    calls: Vec<(Oracle, Expression)>,
}

impl Sketch {
    pub fn new<const N: usize>(states: [Space; N], functions: &[Space]) -> (Self, [Expression; N]) {
        let sketch = Self { states: states.to_vec(), functions: functions.to_vec(), calls: Vec::new() };
        (sketch, std::array::from_fn(Array::unit))
    }

    pub fn call(&mut self, oracle: Oracle, query: Expression) -> Expression {
        self.calls.push((oracle, query));
        Array::unit(self.states.len() + self.calls.len() - 1)
    }

    pub fn grad(&mut self, function: usize, query: Expression) -> Expression {
        self.call(Oracle::Gradient { function }, query)
    }

    pub fn prox(&mut self, function: usize, step: f64, query: Expression) -> Expression {
        self.call(Oracle::Prox { function, step }, query)
    }

    pub fn conjugate_prox(&mut self, function: usize, step: f64, query: Expression) -> Expression {
        self.call(Oracle::ConjugateProx { function, step }, query)
    }

    pub fn argmin(&mut self, function: usize, step: f64, query: Expression) -> Expression {
        self.call(Oracle::Argmin { function, step }, query)
    }

    pub fn matrix(&mut self, query: Expression) -> Expression {
        self.call(Oracle::Matrix, query)
    }

    pub fn transpose(&mut self, query: Expression) -> Expression {
        self.call(Oracle::Transpose, query)
    }

    /// States are named s0, s1, …, functions f0, f1, …, and calls c0, c1, ….
    pub fn finish(self, label: &str, next: &[Expression]) -> Lfr {
        let width = self.states.len() + self.calls.len();
        let exact_row = |expression: &Expression| row(&[&expression.0[..width], &[expression.dot(B)]].concat());
        let variables = |stem: &str, spaces: &[Space]| -> Vec<Variable> {
            spaces.iter().enumerate().map(|(index, &space)| variable(&format!("{stem}{index}"), space)).collect()
        };
        let channel = |(index, (oracle, query)): (usize, &(Oracle, Expression))| Channel {
            label: format!("c{index}"),
            oracle: oracle.map(|&step| exact(step)),
            query: exact_row(query),
        };
        let has_rhs = self.calls.iter().map(|(_, query)| query).chain(next).any(|query| query.dot(B) != 0.0);
        let mixing = self.calls.iter().any(|call| call.0 == Oracle::Mixing);
        let has_matrix =
            mixing || self.states.contains(&Space::Dual) || self.calls.iter().any(|call| call.0 == Oracle::Matrix);
        let further = self.calls.iter().map(|call| call.0.matrix()).max().unwrap_or(0);
        let matrix = |index: usize| Matrix {
            name: ["a", "m1", "m2"][index].to_owned(),
            rhs: (has_rhs && index == 0).then(|| "b".to_owned()),
        };
        Lfr {
            label: label.to_owned(),
            states: variables("s", &self.states),
            functions: variables("f", &self.functions).iter().map(|it| function(&it.name, it.space)).collect(),
            mixing,
            language: Default::default(),
            start: None,
            stated: None,
            matrices: (0..usize::from(has_matrix) + further).map(matrix).collect(),
            is_feasibility: false,
            channels: self.calls.iter().enumerate().map(channel).collect(),
            next: next.iter().map(exact_row).collect(),
        }
    }
}

pub fn function(name: &str, space: Space) -> Function {
    Function { name: name.to_owned(), space, kind: Kind::Function }
}

/// The method, with these states started as `map` would set them.
pub fn started(lfr: Lfr, states: &[usize], map: Lfr) -> Lfr {
    let values = states.iter().map(|&state| map.next[state].clone()).collect();
    Lfr { start: Some(Prescription { states: states.to_vec(), channels: map.channels, values }), ..lfr }
}

/// A polynomial in σ for the one variable x and for b.
pub fn affine(space: Space, of_x: &[f64], of_b: &[f64]) -> Affine {
    let terms = |(source, from, weights): (usize, Space, &[f64])| -> Vec<Summand> {
        weights
            .iter()
            .enumerate()
            .map(|(power, &weight)| Summand::alternating(source, from, power, exact(weight)))
            .collect()
    };
    Affine::new(space, [(0, Space::Primal, of_x), (1, Space::Dual, of_b)].map(terms).concat())
}

/// The method, for a problem in one primal variable. Each argument says whether its function is conjugated.
pub fn stated(lfr: Lfr, arguments: &[(bool, Affine)], constraints: &[Affine]) -> Lfr {
    let arguments = arguments.iter().cloned().map(|(conjugate, value)| Argument { conjugate, value }).collect();
    let variables = vec![variable("x", Space::Primal)];
    Lfr { stated: Some(Statement { variables, arguments, constraints: constraints.to_vec() }), ..lfr }
}

fn variable(name: &str, space: Space) -> Variable {
    Variable { name: name.to_owned(), space }
}

/// m and L.
pub type Curvatures = (f64, f64);

/// The shape, and the bounds on the singular values.
pub type Spectrum = (Shape, f64, f64);

pub fn model(lfr: Lfr, functions: &[Curvatures], matrix: Option<Spectrum>) -> Result<Arc<Model>> {
    let functions = functions.iter().map(|&(m, l)| FunctionClass::new(m, l)).collect::<Result<_>>()?;
    assemble(lfr, functions, matrix)
}

/// Each term takes the kind of its class.
pub fn model_of_terms(mut lfr: Lfr, classes: &[FunctionClass], matrix: Option<Spectrum>) -> Result<Arc<Model>> {
    lfr.functions.iter_mut().zip(classes).for_each(|(function, class)| function.kind = class.kind());
    assemble(lfr, classes.to_vec(), matrix)
}

fn assemble(lfr: Lfr, functions: Vec<FunctionClass>, matrix: Option<Spectrum>) -> Result<Arc<Model>> {
    let matrix = matrix.map(|(shape, low, high)| MatrixClass::new(shape, low, high)).transpose()?;
    Model::new(lfr, functions, matrix.into_iter().collect()).map(Arc::new)
}

/// A window in the standard formulation.
pub fn interpolation(
    lfr: Lfr,
    functions: &[Curvatures],
    matrix: Option<Spectrum>,
    lifting: usize,
) -> Arc<Interpolation> {
    Interpolation::new(&model(lfr, functions, matrix).unwrap(), Formulation::Standard, lifting).unwrap()
}

/// The V = 0 with no multipliers, in the sizes that a window asks for.
pub fn zero_lyapunov(interpolation: &Interpolation) -> LyapunovProof {
    let window = interpolation.window();
    let weights = |extent: &Extent| Multipliers {
        pairs: vec![Rational::ZERO; interpolation.inequalities(extent).len()],
        symmetric: vec![Row::default(); extent.products],
        skew: vec![Row::default(); extent.products],
    };
    LyapunovProof {
        function: Lyapunov {
            quadratic: Blocks::from_fn(|block| vec![Row::default(); window.memory.coordinates[block]]),
            values: vec![Rational::ZERO; window.memory.points],
        },
        decrease: weights(&window.extent()),
        positivity: weights(&window.memory),
    }
}

/// For a method with no matrix, whose first call has the gap. The constants are those of the step and of the gap.
pub fn convergence_proof(lyapunov: LyapunovProof, flat: Vec<Row>, constants: [Rational; 2]) -> ConvergenceProof {
    let [step_constant, gap_constant] = constants;
    ConvergenceProof {
        lyapunov,
        flat: Blocks([Vec::new(), flat, Vec::new(), Vec::new()]),
        step_constant,
        gap_constant,
        gap_calls: vec![0],
    }
}

pub fn mode((block, singular_value): (Block, f64), turn: &Complex, coordinates: &[Complex]) -> Mode {
    let coordinates = [0, 1].map(|part| coordinates.iter().map(|value| value.0[part].clone()).collect());
    Mode { direction: direction(block, singular_value), turn: turn.0.clone(), coordinates }
}

pub fn orbit(modes: Vec<Mode>, values: &[Rational]) -> Orbit {
    Orbit { modes, values: values.to_vec() }
}

fn direction(block: Block, singular_value: f64) -> Direction {
    Direction { block, singular_value: exact(singular_value) }
}

pub fn linear_problem(directions: &[(Block, f64)], graphs: Vec<Vec<[Row; 2]>>, start: &[f64]) -> LinearProblem {
    let directions = directions.iter().map(|&(block, singular_value)| direction(block, singular_value)).collect();
    LinearProblem { directions, graphs, matrices: Vec::new(), start: row(start), cycle: Vec::new() }
}

/// x⁺ = (node 2)·x + (node 3)·f.prox(node 1, x), with the parameters `p` and `q`, and the constant 2.5.
pub fn definition(nodes: Vec<Node>, divisors: &[(usize, &str)]) -> Definition {
    Definition {
        name: "Relaxed".into(),
        parameters: vec!["p".into(), "q".into()],
        states: vec![Variable { name: "x".into(), space: Space::Primal }],
        functions: vec![Function { name: "f".into(), space: Space::Primal, kind: Kind::Function }],
        nodes,
        constants: vec![2.5],
        divisors: divisors.iter().map(|&(node, text)| (node, text.into())).collect(),
        step: Map {
            channels: vec![("f.prox(q, x)".into(), Oracle::Prox { function: 0, step: 1 })],
            rows: vec![vec![(0, 2), (1, 3)], vec![(0, 0)]],
            program: Vec::new(),
            results: vec![0],
        },
        ..Definition::default()
    }
}
