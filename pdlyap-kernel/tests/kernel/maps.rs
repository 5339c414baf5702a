//! Further matrices, Hessians, sets and the proximal argmin, against runs in the plane on which no two maps commute.

use std::sync::Arc;

use pdlyap_kernel::exact::{Row, is_semidefinite};
use pdlyap_kernel::method::Space::{self, Dual, Dual1, Primal};
use pdlyap_kernel::method::{Lfr, Oracle};
use pdlyap_kernel::problem::{Block, FunctionClass, MatrixClass, Model, Shape};
use pdlyap_kernel::window::{Coordinate, Formulation, Interpolation, Map, Part, Vector};

use crate::several::{chambolle_pock, model};
use crate::support::build::Sketch;
use crate::support::{Array, Draws, INFINITY, exact, float};

type Point = Array<2>;

#[derive(Clone, Copy)]
struct Linear([Point; 2]);

impl Linear {
    /// R(left)·diag(values)·R(right)ᵀ, for rotations by those angles.
    fn new(left: f64, values: [f64; 2], right: f64) -> Self {
        let axis = |angle: f64, index: usize| Array([[angle.cos(), angle.sin()], [-angle.sin(), angle.cos()]][index]);
        let row = |row: usize| {
            values[0] * axis(left, 0).0[row] * axis(right, 0) + values[1] * axis(left, 1).0[row] * axis(right, 1)
        };
        Self([row(0), row(1)])
    }

    fn at(self, v: Point) -> Point {
        Array(self.0.map(|row| row.dot(v)))
    }

    fn back(self, v: Point) -> Point {
        v.0[0] * self.0[0] + v.0[1] * self.0[1]
    }
}

/// The x with map(x) = target, for a linear map.
fn solve(map: impl Fn(Point) -> Point, Array([u, v]): Point) -> Point {
    let [Array([a, c]), Array([b, d])] = [0, 1].map(|axis| map(Array::unit(axis)));
    1.0 / (a * d - b * c) * Array([d * u - b * v, a * v - c * u])
}

/// A is diagonal, and for a wide class its second row is absent. Each set is a disc whose edge passes through the solution 0.
struct Problem {
    matrices: [Linear; 2],
    hessians: Vec<Linear>,
}

impl Problem {
    /// Each map has the ends of its class, but those of one may be stretched or shrunk by a factor.
    fn new(model: &Model, stretch: impl Fn(usize) -> [f64; 2]) -> Self {
        let class = |index: usize| model.matrices().get(index).map_or([0.0; 2], |class| [class.low(), class.high()]);
        let first = if model.shape() == Some(Shape::Wide) { [class(0)[1], 0.0] } else { class(0) };
        let times = |ends: [f64; 2], part: usize| [0, 1].map(|end| ends[end] * stretch(part)[end]);
        let hessian = |(index, class): (usize, &FunctionClass)| {
            let angle = 0.4 + index as f64;
            Linear::new(angle, times([class.strong_convexity(), class.smoothness().min(7.0)], 1 + index), angle)
        };
        Self {
            matrices: [Linear::new(0.0, first, 0.0), Linear::new(0.3, times(class(1), 0), 1.1)],
            hessians: model.functions().iter().enumerate().map(hessian).collect(),
        }
    }

    /// The answer, and the excess of each part.
    fn ask(&self, model: &Model, oracle: Oracle, v: Point) -> (Point, [Point; 3]) {
        let (a, zero, function) = (self.matrices[oracle.matrix()], Point::ZERO, oracle.function().unwrap_or(0));
        let low = if oracle.matrix() == 0 { model.singular_bounds().0 } else { 0.0 };
        let is_flat =
            |function: usize| model.shape() == Some(Shape::Wide) && model.lfr().functions[function].space == Dual;
        let (h, m) = (
            if is_flat(function) { Linear::new(0.0, [2.0, 0.0], 0.0) } else { self.hessians[function] },
            model.functions()[function].strong_convexity(),
        );
        let implicit =
            |x: Point, misfit: Point| (x, [h.at(x) - m * x, a.at(x) - low * x, a.back(misfit) - low * misfit]);
        match oracle {
            Oracle::Matrix | Oracle::FurtherMatrix { .. } => (a.at(v), [zero, a.at(v) - low * v, zero]),
            Oracle::Transpose | Oracle::FurtherTranspose { .. } => (a.back(v), [zero, zero, a.back(v) - low * v]),
            Oracle::Gradient { .. } => (h.at(v), implicit(v, zero).1),
            Oracle::Prox { step, .. } => implicit(solve(|x| x + step * h.at(x), v), zero),
            Oracle::ConjugateProx { step, .. } => {
                let x = solve(|x| step * x + h.at(x), v);
                (h.at(x), implicit(x, zero).1)
            }
            Oracle::Argmin { step, .. } | Oracle::FurtherArgmin { step, .. } => {
                let x = solve(|x| h.at(x) + step * a.back(a.at(x)), step * a.back(v));
                implicit(x, a.at(x) - v)
            }
            Oracle::ProximalArgmin { penalty, step, .. } => {
                let x = solve(|x| x + step * (h.at(x) + penalty * a.back(a.at(x))), v);
                implicit(x, a.at(x))
            }
            Oracle::Project { step, .. } => {
                let centre = Linear::new(function as f64, [0.5; 2], 0.0).at(Array::unit(0));
                let x = centre + (0.5 / (v - centre).dot(v - centre).sqrt()).min(1.0) * (v - centre);
                (x, [1.0 / step * (v - x), zero, zero])
            }
            other => panic!("{other:?} needs a simulation"),
        }
    }
}

/// A run over one window: the states, and the value of each coordinate.
struct Trace {
    states: Vec<Vec<Point>>,
    coordinates: Vec<(Block, Vec<Point>)>,
}

fn part(model: &Model, block: Block, vector: Point) -> Point {
    match (block, model.shape()) {
        (Block::Range, Some(Shape::Wide)) => Array([vector.0[0], 0.0]),
        (Block::PrimalKernel, Some(Shape::Wide)) => Array([0.0, vector.0[1]]),
        _ => vector,
    }
}

impl Trace {
    fn new(interpolation: &Interpolation, problem: &Problem, draws: &mut Draws) -> Self {
        let (window, model, mut excesses) = (interpolation.window(), &interpolation.window().model, Vec::new());
        let mut draw = |space: Space| {
            let vector = Array([draws.between(-2.0, 2.0), draws.between(-2.0, 2.0)]);
            if space == Dual { part(model, Block::Range, vector) } else { vector }
        };
        let mut states: Vec<Vec<Point>> = vec![model.lfr().states.iter().map(|state| draw(state.space)).collect()];
        let sum = |row: &Row, signals: &[Point]| {
            row.terms().fold(Point::ZERO, |sum, (at, weight)| sum + float(weight) * signals[at])
        };
        for step in 0..window.lifting {
            let mut signals = states[step].clone();
            for channel in &model.lfr().channels {
                let (answer, parts) = problem.ask(model, channel.oracle.map(float), sum(&channel.query, &signals));
                signals.push(answer);
                excesses.push(parts);
            }
            states.push(model.lfr().next.iter().map(|row| sum(row, &signals)).collect());
        }
        let value = |block: Block, coordinate: &Coordinate| match *coordinate {
            Coordinate::State(index) => part(model, block, states[0][index]),
            Coordinate::Excess(site, which) => {
                part(model, block, excesses[site.step * model.lfr().channels.len() + site.channel][which as usize])
            }
            other => panic!("{other:?} needs a simulation"),
        };
        let of_block = |&block: &Block| (block, window.coordinates[block].iter().map(|at| value(block, at)).collect());
        Self { coordinates: model.blocks().iter().map(of_block).collect(), states }
    }

    fn parts(&self, vector: &Vector) -> impl Iterator<Item = Point> {
        self.coordinates.iter().map(|(block, values)| {
            vector[*block].terms().fold(Point::ZERO, |sum, (at, weight)| sum + float(weight) * values[at])
        })
    }

    fn inner(&self, left: &Vector, right: &Vector) -> f64 {
        self.parts(left).zip(self.parts(right)).map(|(left, right)| left.dot(right)).sum()
    }

    /// Whether the matrix of each map is semidefinite, and each entry equals its mirror image where that is claimed.
    fn fits_maps(&self, interpolation: &Interpolation) -> bool {
        let (products, gram) = (&interpolation.window().products, interpolation.gram(&interpolation.window().extent()));
        let entry = |i: usize, j: usize| self.inner(&gram[i][0], &gram[j][1]);
        let is_mirrored = |i: usize| {
            (0..i).all(|j| !products[i].map.mirrors(products[j].map) || (entry(i, j) - entry(j, i)).abs() < 1e-8)
        };
        let symmetric = |i: usize, j: usize| {
            f64::from(products[i].map == products[j].map) * (entry(i, j) + entry(j, i)) + 1e-8 * f64::from(i == j)
        };
        let rows: Vec<Row> = (0..gram.len())
            .map(|i| (0..gram.len()).map(|j| exact((symmetric(i, j) * 1e10).round())).collect())
            .collect();
        (0..gram.len()).all(is_mirrored) && is_semidefinite(&rows, &mut Default::default()).unwrap()
    }
}

fn assert_follows_runs(model: &Arc<Model>) {
    let (interpolation, draws) = (Interpolation::new(model, Formulation::Standard, 3).unwrap(), &mut Draws(19));
    for _ in 0..4 {
        let (window, trace) =
            (interpolation.window(), Trace::new(&interpolation, &Problem::new(model, |_| [1.0; 2]), draws));
        for (vector, state) in window.trajectory.iter().flatten().zip(trace.states.iter().flatten()) {
            assert!(trace.parts(vector).fold(Point::ZERO, |sum, part| sum + part).is_close(*state), "{model}");
        }
        assert!(trace.fits_maps(&interpolation), "{model}");
        // The normal of each disc is taken as zero, so its distances are.
        let value = |point: usize| match model.functions()[window.points[point].function] == FunctionClass::SETS {
            true => 0.0,
            false => trace.inner(window.point_vector(2 * point), window.point_vector(2 * point + 1)) / 2.0,
        };
        for inequality in interpolation.inequalities(&window.extent()) {
            let products = inequality
                .expanded()
                .map(|(i, j, weight)| float(&weight) * trace.inner(window.point_vector(i), window.point_vector(j)));
            assert!(
                products.chain(inequality.values().map(|(point, sign)| f64::from(sign) * value(point))).sum::<f64>()
                    > -1e-9,
                "{model}"
            );
        }
    }
}

fn quadratics(m: f64, l: f64) -> FunctionClass {
    FunctionClass::new(m, l).unwrap().quadratics().unwrap()
}

fn classes() -> impl Iterator<Item = [MatrixClass; 2]> {
    let class = |shape: Shape| MatrixClass::new(shape, if shape == Shape::Any { 0.0 } else { 0.5 }, 1.5).unwrap();
    let further = [Shape::Any, Shape::Wide, Shape::Tall, Shape::Square];
    [Shape::Any, Shape::Wide, Shape::Square]
        .into_iter()
        .flat_map(move |first| further.map(|second| [class(first), class(second)]))
}

/// ADMM for one matrix, beside a dual step for the other. Its x-step has a proximal term, or else a gradient of the other's term.
fn splitting(matrix: usize, is_proximal: bool) -> Lfr {
    let (own, other) = (Space::DUALS[matrix], Space::DUALS[1 - matrix]);
    let (mut method, [x, z, u]) = Sketch::new([Primal, own, own], &[Primal, own, other]);
    let image = method.call(Oracle::product(Primal, other), x);
    let slope = method.grad(2, image);
    let pull = method.call(Oracle::product(other, Primal), slope);
    let target = method.call(Oracle::product(own, Primal), z - u);
    let next = match is_proximal {
        true => method.call(
            Oracle::ProximalArgmin { function: 0, matrix, penalty: 2.0, step: 0.25 },
            x - 0.25 * pull + 0.5 * target,
        ),
        false => method.call(Oracle::Argmin { function: 0, step: 2.0 }.with_matrix(matrix), z - u),
    };
    let image = method.call(Oracle::product(Primal, own), next);
    let split = method.prox(1, 0.5, image + u);
    method.finish("splitting", &[next, split, u + image - split])
}

#[test]
fn windows_with_two_matrices_and_quadratics_follow_runs() {
    let general = FunctionClass::new(0.0, INFINITY).unwrap();
    for matrices in classes() {
        for terms in [[general; 3], [quadratics(0.5, 3.0), general, quadratics(0.25, INFINITY)]] {
            assert_follows_runs(&model(chambolle_pock(1.0), &terms, &matrices).unwrap());
        }
        for matrix in [0, 1] {
            let terms = [quadratics(0.0, INFINITY), general, FunctionClass::new(0.0, 7.0).unwrap()];
            assert_follows_runs(&model(splitting(matrix, true), &terms, &matrices).unwrap());
        }
    }
}

#[test]
fn an_argmin_over_a_further_matrix_follows_runs() {
    // The first matrix is in no call, and so is not in the stated problem either.
    let mut lfr = splitting(1, false);
    lfr.stated = Some(lfr.statement());
    lfr.stated.iter_mut().for_each(|statement| statement.arguments[2].value.terms.clear());
    lfr.channels[0].query = Row::default();
    let terms = |m: f64| {
        [quadratics(m, 3.0), FunctionClass::new(0.0, INFINITY).unwrap(), FunctionClass::new(0.0, 7.0).unwrap()]
    };
    lfr.channels[2].query = Row::default();
    for matrices in classes() {
        assert_follows_runs(&model(lfr.clone(), &terms(0.5), &matrices).unwrap());
        crate::support::assert_fails(model(lfr.clone(), &terms(0.0), &matrices), "needs a strongly convex function");
    }
}

#[test]
fn a_map_just_outside_its_class_breaks_a_rule() {
    let general = FunctionClass::new(0.0, INFINITY).unwrap();
    for matrices in classes().filter(|[first, _]| first.shape() != Shape::Wide) {
        let model = model(chambolle_pock(1.0), &[quadratics(0.5, 3.0), general, general], &matrices).unwrap();
        let interpolation = Interpolation::new(&model, Formulation::Standard, 3).unwrap();
        for (stretched, ends) in [(0, [1.0, 1.01]), (0, [0.99, 1.0]), (1, [1.0, 1.01]), (1, [0.99, 1.0])] {
            let problem = Problem::new(&model, |part| if part == stretched { ends } else { [1.0; 2] });
            let is_member = stretched == 0 && ends[0] < 1.0 && matrices[1].shape() == Shape::Any;
            assert_eq!(
                Trace::new(&interpolation, &problem, &mut Draws(3)).fits_maps(&interpolation),
                is_member,
                "{model}"
            );
        }
    }
}

#[test]
fn a_linear_map_is_not_asked_what_earlier_answers_determine() {
    let (mut method, [x, old]) = Sketch::new([Primal; 2], &[Primal]);
    let slopes = [x, old, 2.0 * x - old].map(|point| method.grad(0, point));
    let lfr = method.finish("three gradients", &[x - 0.25 * (slopes[0] - slopes[1] + slopes[2]), x]);
    let model = model(lfr, &[quadratics(0.5, 3.0)], &[]).unwrap();
    let interpolation = Interpolation::new(&model, Formulation::Standard, 1).unwrap();
    assert_eq!(
        [interpolation.window().size(), interpolation.window().points.len(), interpolation.window().products.len()],
        [4, 3, 2]
    );
    assert_follows_runs(&model);

    let terms = [FunctionClass::new(0.0, INFINITY).unwrap(); 3];
    let model = crate::several::model(chambolle_pock(1.0), &terms, &classes().nth(1).unwrap()).unwrap();
    let interpolation = Interpolation::new(&model, Formulation::Standard, 1).unwrap();
    let floors = interpolation.window().products.iter().filter(|product| matches!(product.map, Map::Floor { .. }));
    // Full row rank bounds the transpose from below, and not the matrix.
    assert!(
        matches!(floors.collect::<Vec<_>>()[..], [only] if only.map == Map::Floor { from: Dual1, to: Primal } && matches!(only.origin, Coordinate::Excess(_, Part::Transpose)))
    );
}

#[test]
fn projections_follow_runs() {
    let project = |function: usize| Oracle::Project { function, step: 1.0 };
    let (mut method, [x]) = Sketch::new([Primal], &[Primal; 2]);
    let first = method.call(project(0), x);
    let second = method.call(project(1), first);
    let alternating = model(method.finish("alternating", &[second]), &[FunctionClass::SETS; 2], &[]).unwrap();
    assert!(alternating.lfr().is_feasibility);
    assert_follows_runs(&alternating);

    let (mut method, [x]) = Sketch::new([Primal], &[Primal; 2]);
    let slope = method.grad(0, x);
    let next = method.call(project(1), x - 0.375 * slope);
    let projected =
        model(method.finish("projected", &[next]), &[quadratics(0.5, 3.0), FunctionClass::SETS], &[]).unwrap();
    assert!(!projected.lfr().is_feasibility && projected.lfr().channels[1].oracle.steps() == [exact(0.375)]);
    assert_follows_runs(&projected);
}
