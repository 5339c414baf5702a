//! Windows of every method, on every kind of class and in both formulations.

use std::sync::{Arc, LazyLock};

use pdlyap_kernel::error::Error;
use pdlyap_kernel::method::Lfr;
use pdlyap_kernel::problem::{FunctionClass, Model, Shape};
use pdlyap_kernel::window::{Formulation, Interpolation};

use super::build::{Curvatures, Spectrum, model, model_of_terms};
use super::{INFINITY, methods};

const CLASSES: [Curvatures; 5] = [(0.5, 3.0), (0.25, INFINITY), (2.0, 2.0), (0.0, 1.5), (0.0, INFINITY)];

const MATRICES: [Spectrum; 5] = [
    (Shape::Wide, 0.5, 1.25),
    (Shape::Square, 0.75, 2.0),
    (Shape::Tall, 0.5, 1.25),
    (Shape::Any, 0.0, 1.5),
    (Shape::Wide, 1.5, 1.5),
];

/// A method's first function takes each class in turn, and its others take the classes that follow.
fn models(lfr: &Lfr) -> Vec<Arc<Model>> {
    let matrices = match (lfr.matrices.first(), lfr.mixing) {
        (None, _) => vec![None],
        (_, false) => MATRICES.map(Some).to_vec(),
        (_, true) => vec![Some((Shape::Mixing, -0.5, 0.75)), Some((Shape::Mixing, 0.25, 0.25))],
    };
    let mut models = Vec::new();
    for (matrix, first) in matrices.into_iter().flat_map(|matrix| (0..CLASSES.len()).map(move |first| (matrix, first)))
    {
        let classes: Vec<Curvatures> = CLASSES.into_iter().cycle().skip(first).take(lfr.functions.len()).collect();
        match model(lfr.clone(), &classes, matrix) {
            // A loose call has no one answer to compare with. It is tested with the other special windows.
            Ok(model) if !model.loose_calls().is_empty() => {}
            Ok(model) => models.push(model),
            Err(Error::NotSmooth { .. } | Error::ArgminNotUnique { .. }) => {}
            Err(error) if classes[0].0 == 0.0 && error.to_string().contains("strongly convex") => {}
            Err(error) => panic!("{}: {error}", lfr.label),
        }
    }
    assert!(!models.is_empty(), "{} has no class", lfr.label);
    models
}

/// Operators with each set of properties, and noises.
fn other_terms() -> Vec<Arc<Model>> {
    let monotone = |(m, l, beta): (f64, f64, f64)| FunctionClass::monotone(m, l, beta).unwrap();
    let single_valued = [(0.5, 3.0, 0.0), (0.0, 1.5, 0.0), (0.0, INFINITY, 0.25), (0.75, 3.0, 0.5), (2.0, 3.0, 0.5)];
    let operators = single_valued.map(|class| (methods::tseng(), [class, (0.25, INFINITY, 0.0)].map(monotone)));
    let with_noise = |level: f64| [FunctionClass::new(0.5, 3.0), FunctionClass::noise(level)].map(Result::unwrap);
    let noises = [0.375, 0.0, 1.5].map(|level| (methods::noisy_gradient(), with_noise(level)));
    operators.into_iter().chain(noises).map(|(lfr, classes)| model_of_terms(lfr, &classes, None).unwrap()).collect()
}

pub static WINDOWS: LazyLock<Vec<Arc<Interpolation>>> = LazyLock::new(|| {
    let methods = [
        methods::heavy_ball(0.25, 0.5),
        methods::proximal_gradient(0.5, 0.5),
        methods::douglas_rachford(0.75),
        methods::repetitive(),
        methods::descent_ascent(0.25, 0.375),
        methods::augmented(),
        methods::condat_vu(),
        methods::composite_gradient(),
        methods::multipliers(),
        methods::admm(),
        methods::uzawa(),
        methods::tracking(1.0),
        methods::ascent_from_zero(),
    ];
    let deadbeat = model(methods::deadbeat(), &[(0.5, 3.0)], Some((Shape::Square, 1.0, 1.0))).unwrap();
    let mut windows = vec![Interpolation::new(&deadbeat, Formulation::Standard, 3).unwrap()];
    for (model, lifting) in methods.iter().flat_map(models).chain(other_terms()).zip([2, 3, 2, 1].into_iter().cycle()) {
        for formulation in [Formulation::Standard, Formulation::Cdc2023] {
            match Interpolation::new(&model, formulation, lifting) {
                Err(Error::NoPaperForm { .. }) if formulation == Formulation::Cdc2023 => {}
                outcome => windows.push(outcome.unwrap()),
            }
        }
    }
    windows
});
