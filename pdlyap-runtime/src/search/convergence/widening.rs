//! A proof for a class with m > 0, from one for the same class with m = 0.
//!
//! Where m is tiny, so is the LMI's margin, and no solver sees it. With m = 0 that margin is exactly zero, and the search
//! leaves its face out. The wider class has the excess e + m·x and the distance E + m/2·‖x‖², and each of its inequalities
//! is the narrower one's plus a square. So the same V and the same multipliers hold, with a smaller null space.

use std::sync::Arc;

use pdlyap_kernel::error::{Result, require};
use pdlyap_kernel::exact::{Budget, Echelon, Linear, Rational, rational};
use pdlyap_kernel::problem::{Block, Blocks, FunctionClass, Model};
use pdlyap_kernel::theorem::{
    Condition, Convergence, ConvergenceProof, DenseForm, Lyapunov, LyapunovProof, Occurrence,
};
use pdlyap_kernel::window::{Coordinate, Form, Interpolation, Part};

use crate::search::quadratic::LowerBound;

/// The method on its classes with m = 0, and the units of its states. `None` if those are no wider than its own, or if it
/// diverges on a quadratic problem of them.
pub fn widened(model: &Model) -> Option<(Arc<Model>, Vec<f64>)> {
    if model.has_weakly_convex_term() {
        return None;
    }
    let widen = |class: &FunctionClass| class.with_slots([0.0, class.slots()[1], class.slots()[2]]).ok();
    let classes =
        model.functions().iter().map(widen).collect::<Option<Vec<_>>>().filter(|new| new != model.functions())?;
    let wider = model.with_functions(classes).ok()?;
    let units = LowerBound::new(&wider).ok().filter(|bound| !bound.grows())?.units;
    Some((Arc::new(wider), units))
}

/// The proof of `wider`, for the window of `interpolation`.
pub fn narrowed(wider: &Convergence, interpolation: &Arc<Interpolation>) -> Result<Convergence> {
    let window = interpolation.window();
    let old = wider.proof();
    let budget = &mut Budget::default();
    require(window.coordinates == wider.interpolation().window().coordinates, || "the windows differ".to_owned())?;
    let modulus = |function: usize| rational(window.model.functions()[function].strong_convexity());
    let memory = &window.memory;

    // The old V, at the old excesses and the old Bregman distances.
    let mut arguments = Occurrence::now(window, Rational::ONE);
    let mut squares = Form::default();
    for (point, weight) in window.points.iter().zip(&old.lyapunov.function.values) {
        let m = modulus(point.function)?;
        squares.products.push((weight * &m / Rational::from(2), point.position.clone(), point.position.clone()));
        let excess = Coordinate::Excess(point.site, Part::Function);
        for block in Block::ALL {
            if let Some(axis) = window.remembered(block).iter().position(|coordinate| *coordinate == excess) {
                arguments.vectors[block][axis].add(&m, &point.position[block], budget)?;
            }
        }
    }
    let mut form = arguments.of(&old.lyapunov.function, memory, budget)?;
    form.add(&Rational::ONE, &DenseForm::of(&squares, memory, budget)?, budget)?;
    let function = Lyapunov { quadratic: Blocks::from_fn(|block| form.rows(block)), values: form.values };
    let lyapunov = LyapunovProof { function, ..old.lyapunov.clone() };

    let decrease = Condition::decrease(interpolation, &Rational::ONE);
    let slack = decrease.slack_at_point(&lyapunov.function, &lyapunov.decrease)?;
    let flat =
        Blocks::try_from_fn(|block| Echelon::of(slack.rows(block), budget)?.null_space(decrease.size(block), budget))?;
    Convergence::check(interpolation.clone(), ConvergenceProof { lyapunov, flat, ..old.clone() })
}
