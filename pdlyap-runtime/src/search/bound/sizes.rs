//! How large the vectors of each link are, and how closely they follow one another, on problems of one variable.
//!
//! After a thousand steps a gradient may be a millionth of a state, and two states may agree in three digits. The solver sees
//! coordinates in which these runs have unit covariance. Nothing that is proved depends on them.

use nalgebra::{Complex, DMatrix, DVector};
use pdlyap_kernel::exact::{Poly, Row, rounded};
use pdlyap_kernel::method::Kind;
use pdlyap_kernel::problem::{Block, Blocks};
use pdlyap_kernel::window::{Chain, Coordinate, Form, Link, Map, Part, Vector, Window};

use super::face::LinkFace;
use crate::search::shared::halton;

type Number = Complex<f64>;

/// The fewest and the most problems that are run. Between the two, there is one more for each step.
const PROBLEMS: [usize; 2] = [16, 128];
/// The least share of its size by which a new coordinate, and an inherited one, is taken to be free of the earlier ones.
const FREEDOM: [f64; 2] = [0.5, 0.003];
/// A run is held above this size, and given up above its reciprocal, so that the solver's products stay within `f64`.
const SMALLEST: f64 = 1e-60;

/// The scale of one link.
pub struct Sizes {
    /// The Cholesky factor of the covariance of the axes of its face.
    pub factors: Blocks<DMatrix<f64>>,
    /// The mean E of each point.
    pub values: Vec<f64>,
}

/// A problem of one complex variable, and the coordinates of the present link on it.
struct ScalarRun {
    /// For each term, its excess as a multiple of its point.
    curvatures: Vec<Number>,
    /// For each matrix, where it lies between its bounds.
    shares: Vec<f64>,
    /// The primal block that the further matrices reach.
    reached: Block,
    coordinates: Blocks<Vec<Number>>,
}

/// The vectors of a link that a run reads, in floating point.
struct Rounded {
    points: Vec<[Blocks<Vec<f64>>; 2]>,
    products: Vec<[Blocks<Vec<f64>>; 2]>,
}

pub fn floats(vector: &Vector) -> Blocks<Vec<f64>> {
    Blocks::from_fn(|block| vector[block].rounded())
}

fn dot(row: &[f64], values: &[Number]) -> Number {
    row.iter().zip(values).map(|(weight, value)| value * weight).sum()
}

/// Each link is taken to be `growth` times larger than these runs make it. `None` if that passes the range of `f64`.
pub fn sizes(chain: &Chain, faces: &[LinkFace], growth: f64) -> Option<Vec<Sizes>> {
    let links = chain.links();
    let mut all = Vec::new();
    let mut least = f64::INFINITY;
    let mut runs: Vec<ScalarRun> = (1..=PROBLEMS[1].min(PROBLEMS[0] + chain.schedule().count()))
        .map(|index| ScalarRun::new(&links[0], chain.schedule().count(), index))
        .collect();
    for (index, (link, face)) in links.iter().zip(faces).enumerate() {
        let window = link.interpolation.window();
        let rounded = Rounded {
            points: window.points.iter().map(|point| [&point.position, &point.excess].map(floats)).collect(),
            products: window.products.iter().map(|product| [&product.query, &product.excess].map(floats)).collect(),
        };
        for run in &mut runs {
            run.answer(window, &rounded);
            let measure = if index == 0 { run.size_of(&link.start, &rounded) } else { 0.0 };
            run.scale(if measure.is_normal() { measure.abs().sqrt().recip() } else { growth });
        }
        let entries = runs.iter().flat_map(|run| run.coordinates.0.iter().flatten());
        let largest = entries.map(|entry| entry.norm_sqr()).sum::<f64>().sqrt();
        if largest.is_nan() || largest > SMALLEST.recip() {
            return None;
        }
        runs.iter_mut().for_each(|run| run.scale(if largest > 0.0 { (SMALLEST / largest).max(1.0) } else { 1.0 }));
        let value = |pair: &[Blocks<Vec<f64>>; 2]| {
            runs.iter().map(|run| run.inner(&pair[0], &pair[1])).sum::<f64>() / (2 * runs.len()) as f64
        };
        let factors = Blocks::from_fn(|block| factor(window, face, block, &runs, largest.max(SMALLEST)));
        all.push(Sizes { factors, values: rounded.points.iter().map(value).collect() });
        for (_, premise) in link.interpolation.premises().iter().flat_map(Poly::terms) {
            let size = runs.iter().map(|run| run.size_of(premise, &rounded).abs()).sum::<f64>() / runs.len() as f64;
            least = if size > 0.0 { least.min(size) } else { least };
        }
        for block in Block::ALL {
            let handed: Vec<Vec<f64>> = link.handed[block].iter().map(Row::rounded).collect();
            for run in &mut runs {
                run.coordinates[block] = handed.iter().map(|row| dot(row, &run.coordinates[block])).collect();
            }
        }
    }
    for (sizes, link) in all.iter_mut().zip(links).filter(|_| least.is_finite()) {
        link.interpolation.window().least().into_iter().for_each(|point| sizes.values[point] = least);
    }
    Some(all)
}

/// A coordinate that no run stirs is given a small share of the `largest`.
fn factor(window: &Window, face: &LinkFace, block: Block, runs: &[ScalarRun], largest: f64) -> DMatrix<f64> {
    let axes = &face.axes[block];
    let inherited = window.memory.coordinates[block];
    let rows: Vec<Vec<f64>> = face.quotient[block].iter().map(Row::rounded).collect();
    let samples = DMatrix::from_fn(axes.len(), 2 * runs.len(), |axis, sample| {
        let entry = dot(&rows[axis], &runs[sample / 2].coordinates[block]);
        [entry.re, entry.im][sample % 2]
    });
    let covariance = &samples * samples.transpose() / runs.len() as f64;
    let mut factor = DMatrix::zeros(axes.len(), axes.len());
    for j in 0..axes.len() {
        let left = |factor: &DMatrix<f64>, i: usize| {
            covariance[(i, j)] - (0..j).map(|k| factor[(i, k)] * factor[(j, k)]).sum::<f64>()
        };
        let size = Some(covariance[(j, j)].sqrt()).filter(|size| *size > 1e-12 * largest).unwrap_or(1e-3 * largest);
        factor[(j, j)] = left(&factor, j).max(0.0).sqrt().max(FREEDOM[usize::from(axes[j] < inherited)] * size);
        for i in j + 1..axes.len() {
            factor[(i, j)] = left(&factor, i) / factor[(j, j)];
        }
    }
    factor
}

impl ScalarRun {
    /// The slowest problems of N steps have curvatures and singular values as near to their bounds as 1/N², so the shares
    /// are spread on a scale of logarithms, and crowd towards its ends. A start that is far below the worst case stalls the solver.
    fn new(first: &Link, steps: usize, index: usize) -> Self {
        let window = first.interpolation.window();
        let model = &first.interpolation.window().model;
        let states: usize = Block::ALL.into_iter().map(|block| window.states(block).len()).sum();
        let mut draws = halton::point(index, 2 * model.functions().len() + model.matrices().len() + states).into_iter();
        let mut draw = || draws.next().unwrap_or(0.5);
        let odds = |draw: f64| (4.0 + steps as f64).powf(2.0 * (std::f64::consts::PI * draw).cos());
        let shares = model.matrices().iter().map(|_| 1.0 / (1.0 + odds(draw()))).collect();
        let mut curvatures = Vec::new();
        for (function, class) in model.functions().iter().enumerate() {
            let width = class.smoothness() - class.strong_convexity();
            let odds = odds(draw());
            let size = if width.is_finite() { width * odds / (1.0 + odds) } else { odds / step_of(window, function) };
            let angle = match class.kind() {
                Kind::Monotone => std::f64::consts::FRAC_PI_2 * (1.0 - draw().powi(3)),
                Kind::Noise => std::f64::consts::PI * draw(),
                Kind::Function | Kind::Set => 0.0,
            };
            curvatures
                .push(Complex::from_polar(if class.cocoercivity() > 0.0 { size * angle.cos() } else { size }, angle));
        }
        let coordinates = Blocks::from_fn(|block| {
            let weight = |axis: usize| -> f64 {
                first
                    .start
                    .products
                    .iter()
                    .map(|(weight, left, _)| rounded(weight) * rounded(left[block].get(axis)).powi(2))
                    .sum()
            };
            let size = |axis: usize| Some(weight(axis).sqrt().recip()).filter(|size| size.is_normal()).unwrap_or(1.0);
            (0..window.states(block).len())
                .map(|axis| Complex::from_polar(size(axis), std::f64::consts::TAU * draw()))
                .collect()
        });
        let primal: Vec<Block> = model
            .blocks()
            .iter()
            .copied()
            .filter(|&block| matches!(block, Block::Range | Block::PrimalKernel))
            .collect();
        Self { curvatures, shares, reached: primal[index % primal.len()], coordinates }
    }

    fn scale(&mut self, factor: f64) {
        self.coordinates.0.iter_mut().flatten().for_each(|entry| *entry *= factor);
    }

    fn inner(&self, left: &Blocks<Vec<f64>>, right: &Blocks<Vec<f64>>) -> f64 {
        let part = |block: Block| {
            (dot(&left[block], &self.coordinates[block]) * dot(&right[block], &self.coordinates[block]).conj()).re
        };
        Block::ALL.into_iter().map(part).sum()
    }

    fn size_of(&self, form: &Form, vectors: &Rounded) -> f64 {
        let products = form
            .products
            .iter()
            .map(|(weight, left, right)| rounded(weight) * self.inner(&floats(left), &floats(right)));
        let values = form.values.iter().map(|(weight, point)| {
            rounded(weight) / 2.0 * self.inner(&vectors.points[*point][0], &vectors.points[*point][1])
        });
        products.chain(values).sum()
    }

    /// Solves for the coordinates that follow the known ones. Each has the equation of the point or product that it came with.
    fn answer(&mut self, window: &Window, vectors: &Rounded) {
        let known = Blocks::from_fn(|block| self.coordinates[block].len());
        let unknowns: Vec<(Block, usize)> = Block::ALL
            .into_iter()
            .flat_map(|block| (known[block]..window.coordinates[block].len()).map(move |axis| (block, axis)))
            .collect();
        let mut matrix = DMatrix::<Number>::zeros(unknowns.len(), unknowns.len());
        let mut sides = DVector::<Number>::zeros(unknowns.len());
        for (row, &(block, axis)) in unknowns.iter().enumerate() {
            let mut add = |factor: Number, vector: &Blocks<Vec<f64>>, block: Block| {
                sides[row] -= factor * dot(&vector[block], &self.coordinates[block]);
                for (column, &(_, axis)) in
                    unknowns.iter().enumerate().filter(|(_, (its_block, _))| *its_block == block)
                {
                    matrix[(row, column)] += factor * vector[block].get(axis).unwrap_or(&0.0);
                }
            };
            let is_coordinate = |vector: &Blocks<Vec<f64>>| {
                vector[block].len() == axis + 1 && vector[block][..axis].iter().all(|entry| *entry == 0.0)
            };
            let point = |side: usize| vectors.points.iter().position(|pair| is_coordinate(&pair[side]));
            let point = match window.coordinates[block][axis] {
                Coordinate::Excess(_, Part::Function) => point(1).or(point(0)),
                Coordinate::Minimiser(_) => point(0),
                _ => None,
            };
            if let Some(point) = point {
                add(Number::ONE, &vectors.points[point][1], block);
                add(-self.curvatures[window.points[point].function], &vectors.points[point][0], block);
            } else if let Some(product) = vectors.products.iter().position(|pair| is_coordinate(&pair[1])) {
                let (gain, source) = match window.products[product].map {
                    Map::Further { from, to } => {
                        let class = window.model.matrices()[from.joined(to)];
                        let share = self.shares[from.joined(to)];
                        let gain = f64::from(block == Block::Further || block == self.reached)
                            * (class.low() + share * (class.high() - class.low()));
                        (gain, if block == Block::Further { self.reached } else { Block::Further })
                    }
                    _ => {
                        (self.shares[0] * (window.model.singular_bounds().1 - window.model.singular_bounds().0), block)
                    }
                };
                add(Number::ONE, &vectors.products[product][1], block);
                add(Number::from(-gain), &vectors.products[product][0], source);
            } else {
                matrix[(row, row)] = Number::ONE;
            }
        }
        let solution = (!unknowns.is_empty()).then(|| matrix.lu().solve(&sides)).flatten();
        for (row, (block, _)) in unknowns.into_iter().enumerate() {
            self.coordinates[block].push(solution.as_ref().map_or(Number::ZERO, |solution| solution[row]));
        }
    }
}

/// The step of the first proximal call of a term: how far its point moves for a unit of its excess.
fn step_of(window: &Window, function: usize) -> f64 {
    let of_term = window.points.iter().filter(|point| point.function == function);
    let steps = of_term.flat_map(|point| {
        Block::ALL.map(|block| {
            point.excess[block].len().checked_sub(1).map(|axis| rounded(point.position[block].get(axis)).abs())
        })
    });
    steps.flatten().find(|step| step.is_normal()).unwrap_or(1.0)
}
