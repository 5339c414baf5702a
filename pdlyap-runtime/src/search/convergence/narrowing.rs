//! A proof for a class with m > 0, from one for the same class with m = 0.
//!
//! Where m is tiny, so is the LMI's margin, and no solver sees it. With m = 0 that margin is exactly zero, and the search
//! leaves its face out. The wider class has the excess e + m·x and the distance E + m/2·‖x‖², and each of its inequalities
//! is the narrower one's plus a square. So the same V and the same multipliers hold, with a smaller null space.

use std::sync::Arc;

use pdlyap_kernel::error::{Result, require};
use pdlyap_kernel::exact::{Budget, Echelon, Matrix, Rational, Row, rational};
use pdlyap_kernel::problem::{Block, Blocks, FunctionClass, Model};
use pdlyap_kernel::theorem::{Convergence, ConvergenceProof, DenseForm, LyapunovProof};
use pdlyap_kernel::window::{Coordinate, Interpolation, Part, Vector};

use crate::search::quadratic::LowerBound;

/// The method on its classes with m = 0, and the units of its states. `None` if those are its own classes, or if it
/// diverges on a quadratic problem of them.
pub fn widened(model: &Model) -> Option<(Arc<Model>, Vec<f64>)> {
    let widen = |class: &FunctionClass| class.with_slots([0.0, class.slots()[1], class.slots()[2]]).ok();
    let classes =
        model.functions().iter().map(widen).collect::<Option<Vec<_>>>().filter(|new| new != model.functions())?;
    let wider = model.with_functions(classes).ok()?;
    let units = LowerBound::new(&wider).ok().filter(|bound| !bound.grows())?.units;
    Some((Arc::new(wider), units))
}

/// The proof of `wider`, for the window of `interpolation`.
pub fn narrowed(wider: &Convergence, interpolation: &Arc<Interpolation>) -> Result<Convergence> {
    let (window, old, budget) = (interpolation.window(), wider.proof(), &mut Budget::default());
    require(window.coordinates == wider.interpolation().window().coordinates, || "the windows differ".to_owned())?;
    let modulus = |function: usize| rational(window.model.functions()[function].strong_convexity());
    let (points, memory) = (&window.points[..window.memory.points], &window.memory);

    let mut halves = Vec::new();
    for (index, (point, weight)) in points.iter().zip(&old.lyapunov.values).enumerate() {
        halves.push(Row::sparse([(index, weight * modulus(point.function)? / Rational::from(2))]));
    }
    let positions: Vec<&Vector> = points.iter().map(|point| &point.position).collect();
    let mut form = DenseForm::of_vectors(&halves, &positions, memory, budget)?;
    for block in Block::ALL {
        let mut change: Vec<Row> = (0..memory.coordinates[block]).map(Row::unit).collect();
        for point in points {
            let own = Coordinate::Excess(point.site, Part::Function);
            if let Some(index) = window.remembered(block).iter().position(|coordinate| *coordinate == own) {
                change[index].add(&modulus(point.function)?, &point.position[block], budget)?;
            }
        }
        let [change, p] = [&change, &old.lyapunov.quadratic[block]].map(|rows| Matrix::from_rows(rows, change.len()));
        let change = change?;
        form.quadratic[block].add(&Rational::ONE, &p?.between(&change, &change, budget)?);
    }
    let rows = |form: &DenseForm, block: Block, size: usize| -> Vec<Row> {
        let entry = |i: usize, j: usize| form.quadratic[block].entry(i, j);
        (0..size).map(|i| (0..size).map(|j| (entry(i, j) + entry(j, i)) / Rational::from(2)).collect()).collect()
    };
    let quadratic = Blocks::from_fn(|block| rows(&form, block, memory.coordinates[block]));
    let lyapunov = LyapunovProof { quadratic, ..old.lyapunov.clone() };

    let (extent, mut slack) = (window.extent(), lyapunov.fall(window, &Rational::ONE, budget)?);
    slack.add(&Rational::NEG_ONE, &lyapunov.decrease.multiples(interpolation, &extent, "the decrease", budget)?);
    let resting = Blocks::try_from_fn(|block| {
        let size = extent.coordinates[block];
        Echelon::of(rows(&slack, block, size), budget)?.null_space(size, budget)
    })?;
    Convergence::check(interpolation.clone(), ConvergenceProof { lyapunov, resting, ..old.clone() })
}
