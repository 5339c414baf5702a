//! A quadratic problem for people. Its text is made from the exact problem, and rounds nothing.

use std::fmt;

use nalgebra::{DMatrix, DVector};
use pdlyap_kernel::decimal::exactly;
use pdlyap_kernel::exact::{Rational, Row, rational, rounded};
use pdlyap_kernel::method::{Function, Kind, Space};
use pdlyap_kernel::problem::{Block, FunctionClass, Model};
use pdlyap_kernel::theorem::{Direction, LinearProblem};

/// The function ½xᵀHx, with H given by its eigenvalues and eigenvectors. For an operator or a noise it is the linear
/// map H, which may have a skew part too.
#[derive(Clone, Debug)]
pub struct Quadratic {
    name: String,
    skew: f64,
    curvatures: Vec<f64>,
    axes: DMatrix<f64>,
}

impl Quadratic {
    /// The name of the method's `Function` argument.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The eigenvalues of H. In a class with L = ∞ one may be infinite: the function is then the
    /// indicator of x being orthogonal to that axis.
    pub fn curvatures(&self) -> &[f64] {
        &self.curvatures
    }

    /// The eigenvectors of H, as columns.
    pub fn axes(&self) -> &DMatrix<f64> {
        &self.axes
    }

    /// The k in the skew part [0, −k; k, 0] of H. That of a function is zero.
    pub fn skew(&self) -> f64 {
        self.skew
    }

    /// H itself, unless a curvature is infinite.
    pub fn hessian(&self) -> Option<DMatrix<f64>> {
        let diagonal = DMatrix::from_diagonal(&DVector::from_row_slice(&self.curvatures));
        let product = &self.axes * diagonal * self.axes.transpose();
        self.curvatures
            .iter()
            .all(|curvature| curvature.is_finite())
            .then(|| (&product + product.transpose()) / 2.0 + self.skew * quarter_turn(product.nrows()))
    }
}

fn quarter_turn(size: usize) -> DMatrix<f64> {
    DMatrix::from_fn(size, size, |i, j| f64::from((i, j) == (1, 0)) - f64::from((i, j) == (0, 1)))
}

/// A problem of the class with quadratic terms and b = 0, on which the method attains the lower bound.
#[derive(Clone, Debug)]
pub struct QuadraticProblem {
    terms: Vec<Quadratic>,
    matrices: Vec<DMatrix<f64>>,
    cycle: Vec<f64>,
    text: String,
}

impl QuadraticProblem {
    pub(crate) fn new(model: &Model, problem: &LinearProblem) -> Self {
        Self::with_bends(model, problem, &[])
    }

    /// Only its text tells of the bends.
    pub(crate) fn with_bends(model: &Model, problem: &LinearProblem, bends: &[Option<[Row; 2]>]) -> Self {
        let LinearProblem { directions, graphs, .. } = problem;
        let lfr = model.lfr();
        let mut terms = Vec::new();
        let mut parts = Vec::new();
        for ((function, class), graph) in lfr.functions.iter().zip(model.functions()).zip(graphs) {
            let graph = Graph::new(function, class, directions, graph);
            let bend = bends.get(terms.len()).and_then(Option::as_ref);
            let outer = bend.map(|bend| Graph::new(function, class, directions, std::slice::from_ref(bend)));
            terms.push(graph.rounded());
            parts.push(outer.map_or_else(|| graph.spell(), |outer| graph.spell_bent(&outer)));
        }
        let first = lfr.matrices.first().map(|_| matrix_along(&directions.iter().collect::<Vec<_>>(), lfr.mixing));
        let primal = problem.axes(Space::Primal);
        let further = problem
            .matrices
            .iter()
            .map(|rows| DMatrix::from_fn(rows.len(), primal.len(), |i, j| rows[i].get(primal[j]).clone()));
        let lacks_consensus = lfr.mixing && directions.iter().all(|direction| direction.block == Block::Range);
        let mut matrices = Vec::new();
        for (matrix, argument) in first.into_iter().chain(further).zip(&lfr.matrices) {
            parts.push(format!(
                "{} = {}{}",
                argument.name,
                inline(&matrix),
                if lacks_consensus { " off the consensus" } else { "" }
            ));
            matrices.push(matrix.map(|entry| rounded(&entry)));
        }
        if !problem.cycle.is_empty() {
            let start =
                parts.pop().filter(|_| lfr.start.is_some()).map(|matrix| format!(", after a start with {matrix}"));
            let eigenvalues = listed(&problem.cycle);
            let name = lfr.matrix_name(0);
            parts.push(format!("{name} off the consensus cycling through {eigenvalues}{}", start.unwrap_or_default()));
        }
        Self { terms, matrices, cycle: problem.cycle.iter().map(rounded).collect(), text: parts.join(", ") }
    }

    /// One term for each `Function`, `Monotone`, `ConvexSet` and `Noise` argument, in their order. A set is a subspace, and has
    /// the curvature 0 along it and ∞ across it.
    pub fn terms(&self) -> &[Quadratic] {
        &self.terms
    }

    /// A, if the method has one.
    pub fn matrix(&self) -> Option<&DMatrix<f64>> {
        self.matrices.first()
    }

    /// Each matrix of the method, by its number.
    pub fn matrices(&self) -> &[DMatrix<f64>] {
        &self.matrices
    }

    /// If a mixing matrix varies here, its eigenvalue off the consensus at each step, over and over. [`matrix`](Self::matrix) is then only
    /// that of a prescribed start. Otherwise this is empty.
    pub fn cycle(&self) -> &[f64] {
        &self.cycle
    }
}

impl fmt::Display for QuadraticProblem {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

/// The matrix that joins the primal and the dual axis of each direction of the range. A mixing matrix is in its own
/// eigenvectors.
pub fn matrix_along(directions: &[&Direction], mixing: bool) -> DMatrix<Rational> {
    let axes =
        |space: Space| Vec::from_iter((0..directions.len()).filter(|&at| mixing || directions[at].block.holds(space)));
    let rows = axes(Space::Dual);
    let columns = axes(Space::Primal);
    DMatrix::from_fn(rows.len(), columns.len(), |i, j| match directions[rows[i]] {
        direction if rows[i] == columns[j] && direction.block == Block::Range => direction.singular_value.clone(),
        _ => Rational::from(u8::from(rows[i] == columns[j] && mixing)),
    })
}

fn listed<'a>(entries: impl IntoIterator<Item = &'a Rational>) -> String {
    entries.into_iter().map(exactly).collect::<Vec<_>>().join(", ")
}

fn inline(matrix: &DMatrix<Rational>) -> String {
    format!("[{}]", matrix.row_iter().map(|row| listed(&row)).collect::<Vec<_>>().join("; "))
}

fn dot(left: &[Rational], right: &[Rational]) -> Rational {
    left.iter().zip(right).fold(Rational::ZERO, |sum, (left, right)| sum + left * right)
}

/// One term, as a basis of its pairs of a point and a gradient.
struct Graph<'a> {
    function: &'a Function,
    pairs: Vec<[Vec<Rational>; 2]>,
}

/// A term in its eigenvectors: each with its curvature, unless that is infinite.
struct Spectrum {
    axes: Vec<(Vec<Rational>, Option<Rational>)>,
    skew: Rational,
}

impl<'a> Graph<'a> {
    fn new(function: &'a Function, class: &FunctionClass, directions: &[Direction], graph: &[[Row; 2]]) -> Self {
        let m = rational(class.strong_convexity()).unwrap_or_default();
        let axes = || (0..directions.len()).filter(|&axis| directions[axis].block.holds(function.space));
        let pair = |[point, excess]: &[Row; 2]| {
            let gradient = axes().map(|axis| &m * point.get(axis) + excess.get(axis));
            [axes().map(|axis| point.get(axis).clone()).collect(), gradient.collect()]
        };
        Self { function, pairs: graph.iter().map(pair).collect() }
    }

    /// The search writes every term in its eigenvectors. A file need not.
    fn spectrum(&self) -> Option<Spectrum> {
        let turned = |x: &[Rational]| if let [a, b] = x { vec![-b, a.clone()] } else { vec![Rational::ZERO; x.len()] };
        let share = |x: &[Rational], along: &[Rational], g: &[Rational]| {
            Some(dot(x, x)).filter(|norm| !norm.is_zero()).map(|norm| dot(along, g) / norm)
        };
        let skew = self.pairs.first().and_then(|[x, g]| share(x, &turned(x), g)).unwrap_or_default();
        let axis = |[x, g]: &[Vec<Rational>; 2]| match share(x, x, g) {
            Some(curvature) => {
                let image = x.iter().zip(turned(x)).map(|(entry, across)| &curvature * entry + &skew * across);
                image.eq(g.iter().cloned()).then(|| (x.clone(), Some(curvature)))
            }
            None => skew.is_zero().then(|| (g.clone(), None)),
        };
        let axes: Vec<_> = self.pairs.iter().map(axis).collect::<Option<_>>()?;
        let is_orthogonal = (0..axes.len()).all(|j| (0..j).all(|i| dot(&axes[i].0, &axes[j].0).is_zero()));
        is_orthogonal.then_some(Spectrum { axes, skew })
    }

    fn spell(&self) -> String {
        let name = &self.function.name;
        let has_values = self.function.kind.has_values;
        let Some(Spectrum { axes, skew }) = self.spectrum() else {
            let pairs = self.pairs.iter().map(|[x, g]| format!("({}) ↦ ({})", listed(x), listed(g)));
            let sign = if has_values { "∂" } else { "" };
            return format!("{sign}{name} linear with {}", pairs.collect::<Vec<_>>().join(" and "));
        };
        if self.function.kind == Kind::Set {
            return match &axes.iter().filter(|(_, curvature)| curvature.is_some()).collect::<Vec<_>>()[..] {
                [] => format!("{name} the point 0"),
                along if along.len() == axes.len() => format!("{name} the whole space"),
                along => format!(
                    "{name} the span of {}",
                    along.iter().map(|(x, _)| format!("({})", listed(x))).collect::<Vec<_>>().join(" and ")
                ),
            };
        }
        let subject = format!("{}{name}", if has_values { "∇²" } else { "" });
        if axes.iter().all(|(_, curvature)| curvature.is_none()) {
            return format!("{name} the {}", if has_values { "indicator of 0" } else { "normal cone of {0}" });
        }
        let entry = |i: usize, j: usize| {
            let turn = &skew * Rational::from(i8::from((i, j) == (1, 0)) - i8::from((i, j) == (0, 1)));
            let part = |(x, curvature): &(Vec<Rational>, Option<Rational>)| {
                Some(curvature.as_ref()? * &x[i] * &x[j] / dot(x, x))
            };
            axes.iter().try_fold(turn, |sum, axis| Some(sum + part(axis)?))
        };
        let size = axes.len();
        let entries: Option<Vec<Rational>> = (0..size * size).map(|at| entry(at % size, at / size)).collect();
        let is_plain =
            |entries: &Vec<Rational>| !skew.is_zero() || entries.iter().all(|entry| exactly(entry).len() <= 24);
        if let Some(entries) = entries.filter(is_plain) {
            return format!("{subject} = {}", inline(&DMatrix::from_vec(size, size, entries)));
        }
        let axis = |(x, curvature): &(Vec<Rational>, Option<Rational>)| {
            format!("{} along ({})", curvature.as_ref().map_or("inf".to_owned(), exactly), listed(x))
        };
        format!("{subject} with eigenvalues {}", axes.iter().map(axis).collect::<Vec<_>>().join(" and "))
    }

    /// For a term of one variable, which goes on as `outer` past its pair.
    fn spell_bent(&self, outer: &Self) -> String {
        let name = &self.function.name;
        let knee = exactly(&self.pairs[0][0][0]);
        let [inner, outer] = [self, outer].map(|graph| match &graph.pairs[0] {
            [x, _] if x[0].is_zero() => "inf".to_owned(),
            [x, g] => exactly(&(&g[0] / &x[0])),
        });
        match self.function.kind {
            Kind::Set => format!("{name} the interval from -{knee} to {knee}"),
            kind => {
                let subject = if kind.has_values { "curvature" } else { "slope" };
                format!("{name} of {subject} {inner} within {knee} of zero and {outer} beyond")
            }
        }
    }

    fn rounded(&self) -> Quadratic {
        let name = self.function.name.clone();
        let size = self.pairs.len();
        if let Some(Spectrum { axes, skew }) = self.spectrum() {
            let unit = |i: usize, j: usize| rounded(&axes[j].0[i]) / rounded(&dot(&axes[j].0, &axes[j].0)).sqrt();
            let curvatures = axes.iter().map(|axis| axis.1.as_ref().map_or(f64::INFINITY, rounded)).collect();
            return Quadratic { name, skew: rounded(&skew), curvatures, axes: DMatrix::from_fn(size, size, unit) };
        }
        let [points, slopes] = [0, 1].map(|side| DMatrix::from_fn(size, size, |i, j| rounded(&self.pairs[j][side][i])));
        let map = points.clone().try_inverse().filter(|_| size == 2).map(|inverse| &slopes * inverse);
        let skew = map.filter(|_| !self.function.kind.has_values).map_or(0.0, |map| (map[(1, 0)] - map[(0, 1)]) / 2.0);
        let (axes, curvatures) = eigenpairs(&points, &(slopes - skew * quarter_turn(size) * &points))
            .unwrap_or_else(|| (DMatrix::identity(size, size), vec![f64::NAN; size]));
        Quadratic { name, skew, curvatures, axes }
    }
}

/// The resolvent has the Hessian's axes, and exists where a curvature is infinite too.
fn eigenpairs(points: &DMatrix<f64>, slopes: &DMatrix<f64>) -> Option<(DMatrix<f64>, Vec<f64>)> {
    let unit = Some(2.0 * slopes.amax() / points.amax()).filter(|unit| unit.is_normal()).unwrap_or(1.0);
    let inverse = (points + slopes / unit).try_inverse()?;
    let resolvent = points * &inverse;
    let rest = slopes * inverse;
    let axes = resolvent.clone().try_symmetric_eigen(f64::EPSILON, 100)?.eigenvectors;
    let curvature = |axis: nalgebra::DVectorView<'_, f64>| match axis.dot(&(&resolvent * axis)) {
        share if share < 1e-14 => f64::INFINITY,
        share => axis.dot(&(&rest * axis)) / share,
    };
    let curvatures = axes.column_iter().map(curvature).collect();
    Some((axes, curvatures))
}
