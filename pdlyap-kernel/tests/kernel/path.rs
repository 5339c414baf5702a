//! Runs that cycle or drift. Each is the run of a method on a function of one variable that is given in closed form.

use pdlyap_kernel::error::Result;
use pdlyap_kernel::file::{read, write};
use pdlyap_kernel::method::Lfr;
use pdlyap_kernel::method::Space::Primal;
use pdlyap_kernel::problem::{Block, FunctionClass, Shape};
use pdlyap_kernel::theorem::{Direction, Evidence, Path, Theorem, Track, Witness};

use crate::support::build::{Sketch, model, model_of_terms, started};
use crate::support::{INFINITY, assert_fails, assert_rejected, exact, methods, row, rows};

fn line(lead: usize, steps: &[&[f64]], drifts: &[&[f64]], values: &[&[f64]]) -> Path {
    let direction = Direction { block: Block::PrimalKernel, singular_value: exact(0.0) };
    Path { lead, tracks: vec![Track { direction, steps: rows(steps), drifts: rows(drifts) }], values: rows(values) }
}

/// With the step 4, the gradient method goes from 2 to −2 and back on Huber's function, whose slope there is ±1.
fn huber(smoothness: f64, values: [f64; 2], edit: fn(&mut Path)) -> Result<Witness> {
    let mut path = line(0, &[&[2.0, 1.0], &[-2.0, -1.0]], &[&[], &[]], &[&values[..1], &values[1..]]);
    edit(&mut path);
    Witness::path(&model(methods::gradient(4.0), &[(0.0, smoothness)], None)?, path)
}

#[test]
fn a_cycle_needs_a_function_of_the_class() {
    let witness = huber(1.0, [1.5; 2], |_| ()).unwrap();
    assert!(witness.refutes() && witness.rate().is_one());
    // At either point, 1/(2L) ≤ E ≤ 2 − 1/(2L).
    assert!(huber(0.5, [1.0; 2], |_| ()).is_ok() && huber(1.0, [0.5, 1.5], |_| ()).is_ok());
    for (smoothness, values) in
        [(0.5_f64.next_down(), [1.0; 2]), (1.0, [1.5_f64.next_up(), 1.0]), (1.0, [1.0, 0.5_f64.next_down()])]
    {
        assert_rejected(huber(smoothness, values, |_| ()), "no member");
    }
}

/// The cycle 6, 2, −2. The slope is 1 at both 2 and 6, so the values there differ by 4, whatever the solution allows.
#[test]
fn two_points_of_a_path_must_fit_each_other() {
    let cycle = |highest: f64| {
        let path = line(0, &[&[6.0, 1.0], &[2.0, 1.0], &[-2.0, -2.0]], &[&[], &[], &[]], &[&[highest], &[1.0], &[2.0]]);
        Witness::path(&model(methods::gradient(4.0), &[(0.0, 1.0)], None)?, path)
    };
    assert!(cycle(5.0).is_ok());
    for highest in [4.5, 5.25] {
        assert_rejected(cycle(highest), "no member");
    }
}

#[test]
fn a_path_follows_the_method_and_moves() {
    type Fault = fn(&mut Path);
    let faults: [(Fault, &str); 9] = [
        (|path| path.tracks[0].steps[1] = row(&[-2.0, -0.5]), "does not follow"),
        (|path| path.tracks[0].steps[0] = row(&[2.0, 0.5]), "does not follow"),
        (|path| path.tracks[0].drifts[1] = row(&[1.0]), "does not follow"),
        (|path| path.tracks[0].steps = rows(&[&[1.0], &[1.0]]), "stops moving"),
        (|path| path.tracks[0].steps[0] = row(&[2.0, 1.0, 1.0]), "too many coordinates"),
        (|path| path.tracks[0].drifts.clear(), "the same steps"),
        (|path| path.lead = 2, "needs a cycle"),
        (|path| path.values[0] = row(&[1.0, 1.0]), "too many function values"),
        (|path| path.tracks[0].direction.block = Block::Range, "outside the class"),
    ];
    for (edit, cause) in faults {
        assert_rejected(huber(1.0, [1.0; 2], edit), cause);
    }
    let witness = huber(1.0, [1.0; 2], |_| ()).unwrap();
    assert_rejected(Witness::check(witness.model(), witness.evidence().clone(), exact(1.5)), "rate of a path");
}

/// x⁺ = prox(2x − old), from old = x.
fn full_momentum() -> Lfr {
    let (mut method, [x, old]) = Sketch::new([Primal; 2], &[Primal]);
    let next = method.prox(0, 1.0, 2.0 * x - old);
    let (start, _) = Sketch::new([Primal; 2], &[Primal]);
    started(method.finish("full momentum", &[next, x]), &[1], start.finish("start", &[x, x]))
}

/// On the indicator of x ≥ 0, the start −1 leads to 0, 1, 2, ….
fn drift(edit: fn(&mut Path)) -> Result<Witness> {
    let mut path = line(2, &[&[-1.0], &[-1.0, -1.0, -1.0], &[0.0, -1.0]], &[&[1.0, 1.0]], &[&[], &[], &[]]);
    edit(&mut path);
    Witness::path(&model(full_momentum(), &[(0.0, INFINITY)], None)?, path)
}

#[test]
fn a_drift_begins_at_the_prescribed_start_and_stays_in_the_class() {
    assert!(drift(|_| ()).unwrap().refutes());
    assert_rejected(drift(|path| path.tracks[0].steps[0] = row(&[-2.0])), "does not follow");
    assert_rejected(drift(|path| path.lead = 0), "after any prescribed start");
    // From 3 a slope of 1 leads to 2, 1, 0, −1, … with no slope, which fits only before the run passes its first point.
    let back = |path: &mut Path| {
        *path = line(2, &[&[3.0], &[3.0, 3.0, 1.0], &[2.0, 3.0]], &[&[-1.0, -1.0]], &[&[], &[], &[]]);
    };
    assert!(drift(back).is_ok());
    // Here the slope at −2 is −1, and the run goes on to −3.
    let away = |path: &mut Path| {
        *path = line(
            3,
            &[&[0.0], &[0.0, 0.0, 2.0], &[-2.0, 0.0, -1.0], &[-3.0, -2.0]],
            &[&[-1.0, -1.0]],
            &[&[], &[], &[], &[]],
        );
    };
    assert_rejected(drift(away), "no member");
}

#[test]
fn a_product_on_a_path_is_that_of_the_matrix() {
    // On f = 0 and A = 1, this turns (x, y) by a quarter: x⁺ = x − y, y⁺ = y + 2x⁺.
    let (mut method, [x, y]) = Sketch::new([Primal, pdlyap_kernel::method::Space::Dual], &[Primal]);
    let next = x - method.grad(0, x) - method.transpose(y);
    let image = method.matrix(next);
    let lfr = method.finish("turn", &[next, y + 2.0 * image]);
    let check = |sigma: f64| {
        let steps: [&[f64]; 4] =
            [&[1.0, 0.0, 0.0, 1.0], &[1.0, 2.0, 2.0, -1.0], &[-1.0, 0.0, 0.0, -1.0], &[-1.0, -2.0, -2.0, 1.0]];
        let mut path = line(0, &steps, &[&[] as &[f64]; 4], &[&[] as &[f64]; 4]);
        path.tracks[0].direction = Direction { block: Block::Range, singular_value: exact(sigma) };
        Witness::path(&model(lfr.clone(), &[(0.0, 0.0)], Some((Shape::Any, 0.0, 1.0)))?, path)
    };
    assert!(check(1.0).is_ok());
    assert_rejected(check(0.5), "not that of the matrix");
}

#[test]
fn a_lipschitz_operator_fits_a_path_through_its_cocoercive_members() {
    let check = |lipschitz: f64| {
        let (mut method, [x]) = Sketch::new([Primal], &[Primal]);
        let value = method.call(pdlyap_kernel::method::Oracle::Apply { function: 0 }, x);
        let classes = [FunctionClass::monotone(0.25, lipschitz, 0.0)?];
        // The operator is x/2, and its excess x/4.
        let path = line(0, &[&[2.0, 0.5], &[-2.0, -0.5]], &[&[], &[]], &[&[], &[]]);
        Witness::path(&model_of_terms(method.finish("forward", &[x - 4.0 * value]), &classes, None)?, path)
    };
    assert!(check(0.5).is_ok());
    assert_rejected(check(0.5_f64.next_down()), "no member");
}

#[test]
fn a_path_is_saved_in_version_3() {
    let text = write(&Theorem::Witness(drift(|_| ()).unwrap().into()));
    let Ok(Theorem::Witness(loaded)) = read(&text) else { panic!("{text}") };
    assert!(matches!(loaded.evidence(), Evidence::Path(_)) && write(&Theorem::Witness(loaded)) == text);
    assert_fails(read(&text.replace("\"version\": 3", "\"version\": 2")), "belongs to version 3");
}
