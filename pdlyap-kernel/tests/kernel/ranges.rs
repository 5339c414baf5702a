//! Theorems for a range, with proofs that are worked by hand.

use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Poly, PolyRow, monomials};
use pdlyap_kernel::file::{read, write};
use pdlyap_kernel::problem::{Block, Course, Family};
use pdlyap_kernel::theorem::{BoxProof, BoxTheorem, Lyapunov, Range, RangeWindows, Theorem};
use serde_json::{Value, json};

use crate::support::family::{condition_proof, domain, family, in_variable, marked, poly, squared_state};
use crate::support::{INFINITY, assert_fails, assert_rejected, exact, methods, row};

/// The gradient method with the step p.
fn descent(side: (f64, f64), course: Course, class: (f64, f64)) -> Arc<Family> {
    let lfr = methods::gradient(0.25);
    family(&lfr, marked(&lfr, &[(0.25, Poly::variable(0).into())]), side, course, &[class], &[]).unwrap()
}

/// On F(0, 1), ‖x‖² − ‖x⁺‖² ≥ p·(2 − p)·‖∇f‖², by both inequalities with the solution, each weighted 2p.
fn nonexpansive(side: (f64, f64)) -> BoxProof {
    let mut decrease = condition_proof(&poly(&[0.0, 2.0]), &[1.0, 1.0], 2, 1);
    let positivity = condition_proof(&Poly::ZERO, &[], 0, 0);
    decrease.flat[Block::PrimalKernel] = vec![PolyRow::unit(0)];
    BoxProof { domain: domain(&[side]), rate: None, lyapunov: squared_state(&Poly::one()), decrease, positivity }
}

/// On F(1, 1), x⁺ = (1 − p)·x, and V is a polynomial times ‖x‖².
fn contracting(side: (f64, f64), rate: f64, weight: &Poly, variables: [usize; 2]) -> BoxProof {
    let [decrease, positivity] = variables.map(|variables| condition_proof(&Poly::ZERO, &[], 6, variables));
    BoxProof { domain: domain(&[side]), rate: Some(exact(rate)), lyapunov: squared_state(weight), decrease, positivity }
}

#[test]
fn the_gradient_method_converges_for_each_step_below_two() {
    for course in [Course::Fixed, Course::Varying] {
        let windows = RangeWindows::new(&descent((-1.0, 3.0), course, (0.0, 1.0)), 1).unwrap();
        let check = |side, change: &dyn Fn(&mut BoxProof)| {
            let mut proof = nonexpansive(side);
            change(&mut proof);
            BoxTheorem::check(&windows, proof)
        };
        let (inside, flat) =
            ((1e-9, 2.0 - 1e-9), |proof: &mut BoxProof, vectors| proof.decrease.flat[Block::PrimalKernel] = vectors);
        assert!(check(inside, &|_| {}).is_ok());
        assert_rejected(check((1.0, 2.0), &|_| {}), "not positive definite");
        assert_rejected(check((0.0, 1.0), &|_| {}), "not positive definite");
        assert_rejected(check((-0.5, 1.0), &|_| {}), "negative");
        assert_rejected(check((-2.0, 1.0), &|_| {}), "not within the range");
        assert_rejected(check((1.5, 0.5), &|_| {}), "not within the range");
        assert_rejected(check(inside, &|proof| flat(proof, Vec::new())), "not positive definite");
        assert_rejected(
            check(inside, &|proof| flat(proof, vec![PolyRow::unit(0), PolyRow::unit(1)])),
            "must be strict",
        );
        assert_rejected(check(inside, &|proof| proof.decrease.degrees.slack[0] = 1), "higher degree");
        assert_rejected(
            check(inside, &|proof| proof.lyapunov = squared_state(&poly(&[1.5]))),
            "does not vanish along its flat vectors",
        );
        assert_rejected(
            check(inside, &|proof| proof.lyapunov = squared_state(&in_variable(1, &[1.0, 1.0]))),
            "V depends on a value",
        );
        assert_rejected(
            check(inside, &|proof| proof.positivity.flat[Block::PrimalKernel] = vec![PolyRow::unit(0)]),
            "must be strict",
        );
        assert_rejected(check(inside, &|proof| proof.decrease.squares = Some(Default::default())), "sum of squares");
        let too_long = |proof: &mut BoxProof| {
            proof.lyapunov = Poly::constant(Lyapunov { values: vec![exact(0.0), exact(1.0)], ..Lyapunov::default() })
        };
        assert_rejected(check(inside, &too_long), "only 1 points");
        let too_wide = |proof: &mut BoxProof| {
            let mut lyapunov = Lyapunov::default();
            lyapunov.quadratic[Block::PrimalKernel] = vec![row(&[1.0, 1.0])];
            proof.lyapunov = Poly::constant(lyapunov)
        };
        assert_rejected(check(inside, &too_wide), "only 1 vectors");
        let uneven = |proof: &mut BoxProof| {
            proof.decrease.multipliers = condition_proof(&poly(&[0.0, 2.0]), &[1.5, 1.0], 2, 1).multipliers
        };
        assert_rejected(check((0.5, 0.75), &uneven), "function value");
    }
}

#[test]
fn a_rate_holds_at_both_ends() {
    let windows = RangeWindows::new(&descent((0.0, 2.0), Course::Fixed, (1.0, 1.0)), 1).unwrap();
    let check =
        |side, rate, weight: &[f64]| BoxTheorem::check(&windows, contracting(side, rate, &poly(weight), [1, 1]));
    assert!(check((0.5, 1.5), 0.501, &[1.0]).is_ok());
    assert_rejected(check((0.5, 1.0), 0.499, &[1.0]), "ρ²V is not positive definite");
    assert_rejected(check((1.0, 1.5), 0.499, &[1.0]), "ρ²V is not positive definite");
    assert_rejected(check((1.6, 1.9), 0.5, &[-1.0]), "V > 0 is not positive definite");
    for rate in [0.0, -0.9, 1.0] {
        assert_rejected(check((0.5, 1.5), rate, &[1.0]), "between 0 and 1");
    }
}

#[test]
fn where_the_values_vary_v_has_those_of_its_own_step() {
    // With V = p·‖x‖² on [1/2, 1], the worst pair is p = 1/2 and p⁺ = 1, which needs ρ² > 1/2.
    let check = |course, rate, lifting: usize| {
        let variables = if course == Course::Fixed { [1, 1] } else { [lifting, lifting.max(1) - 1] };
        BoxTheorem::check(
            &RangeWindows::new(&descent((0.5, 1.0), course, (1.0, 1.0)), lifting)?,
            contracting((0.5, 1.0), rate, &Poly::variable(0), variables),
        )
    };
    assert!(check(Course::Fixed, 0.51, 2).is_ok() && check(Course::Varying, 0.71, 2).is_ok());
    assert_rejected(check(Course::Varying, 0.7, 2), "not positive definite");
    assert_rejected(check(Course::Varying, 0.9, 1), "V depends on a value");
    assert_fails(check(Course::Fixed, 0.9, 0).map(drop), "no window");
}

#[test]
fn v_may_hold_function_values() {
    // On F(0, 1), V = ‖x‖² + w·E(x) falls for a small w ≥ 0, if the descent lemma has the weight w. The points are x and x⁺.
    let windows = RangeWindows::new(&descent((0.5, 1.0), Course::Fixed, (0.0, 1.0)), 2).unwrap();
    let [decrease, _] = windows.conditions(&domain(&[(0.5, 1.0)]), None).unwrap();
    let inequalities = decrease.interpolation.inequalities(&decrease.extent);
    let weighted = |own: &[(Option<usize>, Option<usize>)]| -> Vec<f64> {
        inequalities.iter().map(|pair| f64::from(own.contains(&(pair.first, pair.second)))).collect()
    };
    let check = |weight: f64| {
        let (mut proof, budget) = (nonexpansive((0.5, 1.0)), &mut Default::default());
        proof.lyapunov.add(
            &Poly::one(),
            &Poly::constant(Lyapunov { values: vec![exact(0.0), exact(weight)], ..Lyapunov::default() }),
            budget,
        )?;
        proof.decrease.multipliers =
            condition_proof(&poly(&[0.0, 2.0]), &weighted(&[(Some(0), None), (None, Some(0))]), 2, 1).multipliers;
        proof.decrease.multipliers.add(
            &Poly::one(),
            &condition_proof(&poly(&[0.5]), &weighted(&[(Some(0), Some(1))]), 2, 1).multipliers,
            budget,
        )?;
        proof.positivity = condition_proof(&poly(&[0.25]), &[1.0, 0.0], 0, 0);
        BoxTheorem::check(&windows, proof)
    };
    assert!(check(0.5).is_ok());
    assert_rejected(check(0.75), "function value");
    assert_rejected(check(0.25), "function value");
}

fn covered(course: Course, proofs: Vec<BoxProof>) -> Result<Range> {
    Range::check(&descent((0.25, 1.75), course, (1.0, 1.0)), proofs.into_iter().map(|proof| (1.into(), proof)))
}

#[test]
fn boxes_cover_only_what_they_reach() {
    let part = |side, rate| contracting(side, rate, &Poly::one(), [1, 0]);
    let whole =
        covered(Course::Fixed, vec![part((0.25, 1.0), 0.8), part((1.0, 1.75), 0.9), part((0.9, 1.1), 0.2)]).unwrap();
    assert!(whole.open().is_empty() && whole.rate() == Some(&exact(0.9)) && whole.boxes().len() == 3);
    let next = 1.0_f64.next_up();
    let gapped =
        covered(Course::Fixed, vec![part((0.25, 1.0), 0.8), BoxProof { rate: None, ..part((next, 1.75), 0.9) }])
            .unwrap();
    assert!(gapped.open() == [domain(&[(1.0, next)])] && gapped.rate().is_none());
    assert_rejected(covered(Course::Varying, vec![part((0.25, 1.0), 0.8), part((1.0, 1.75), 0.9)]), "a single box");
    assert_rejected(covered(Course::Fixed, Vec::new()), "needs a box");
    assert_rejected(Range::new([&whole, &gapped].map(|range| range.boxes()[0].clone()).to_vec()), "two families");
    assert_rejected(RangeWindows::new(&descent((0.0, INFINITY), Course::Counting, (1.0, 1.0)), 1), "bounded intervals");
}

#[test]
fn a_proof_that_would_fill_the_memory_is_refused() {
    let (mut proof, own) = (nonexpansive((0.5, 1.0)), descent((0.5, 1.0), Course::Fixed, (0.0, 1.0)));
    for powers in monomials(&[40, 40, 40, 0, 0, 0, 0, 0, 0]) {
        proof.decrease.multipliers.add_term(powers, &exact(1.0), &Default::default(), &mut Default::default()).unwrap();
    }
    assert_fails(BoxTheorem::check(&RangeWindows::new(&own, 12).unwrap(), proof), "too large");
}

#[test]
fn a_box_needs_a_fixed_point_at_the_solution() {
    // With both functions in F(1, 1), x⁺ = (1 − p)·x/(1 + 1/2) contracts in deviations. But the two steps differ.
    let lfr = methods::proximal_gradient(0.25, 0.5);
    let own = family(
        &lfr,
        marked(&lfr, &[(0.25, Poly::variable(0).into())]),
        (0.5, 1.0),
        Course::Fixed,
        &[(1.0, 1.0); 2],
        &[],
    )
    .unwrap();
    assert_rejected(
        BoxTheorem::check(&RangeWindows::new(&own, 1).unwrap(), contracting((0.5, 1.0), 0.9, &Poly::one(), [1, 1])),
        "fixed point at the solution",
    );
}

#[test]
fn a_file_is_checked_afresh() {
    let own = descent((0.25, 1.75), Course::Varying, (0.0, 1.0));
    let theorem = Theorem::Range(Range::check(&own, [(1.into(), nonexpansive((0.25, 1.75)))]).unwrap().into());
    let text = write(&theorem);
    assert_eq!(write(&read(&text).unwrap()), text);
    assert!(theorem.about_family(&own).is_ok() && theorem.family().is_some_and(|family| family.is_same(&own)));
    assert_rejected(theorem.about_family(&descent((0.25, 1.75), Course::Varying, (0.0, 2.0))), "not positive definite");
    let changed = |pointer: &str, value: Value| {
        let mut file: Value = serde_json::from_str(&text).unwrap();
        *file.pointer_mut(&format!("/proof/range{pointer}")).unwrap() = value;
        read(&file.to_string())
    };
    let step = "/family/step/rows/0/1/1/numerator";
    assert!(changed("/family/variables/0", json!("steps[2]")).is_ok());
    assert!(
        matches!(changed("/family/domain/0/1", json!(3)), Ok(Theorem::Range(range)) if range.open() == [domain(&[(1.75, 3.0)])])
    );
    assert_rejected(changed(step, json!([[[], 0.25], [[1], -2]])), "does not vanish");
    let weight = |numerator: Value| json!({ "numerator": numerator, "denominator": [[[], 1]] });
    let (kept, moved) = (json!([0, weight(json!([[[], 1]]))]), json!([1, weight(json!([[[1], -1]]))]));
    // The last column is that of b, which this problem lacks. Its weight is zero at the least value.
    let shifted = changed("/family/step/rows/0", json!([kept, moved, [2, weight(json!([[[], -0.25], [[1], 1]]))]]));
    assert!(shifted.is_err_and(|error| !error.to_string().contains("not the method")));
    for (pointer, value, cause) in [
        ("/family/step/rows/0", json!([kept, kept, moved]), "not the method"),
        (step, json!([[[1], -2]]), "not the method"),
        (step, json!([[[1], -0.5], [[1], -0.5]]), "one monomial twice"),
        (step, json!([[[65], -1]]), "degree"),
        (step, json!([[[0, 0, 0, 0, 0, 0, 0, 0, 0, 1], -1]]), "number of variables"),
        ("/family/step/rows/0/1/0", json!(0), "not the method"),
        ("/family/step/rows/0/1/0", json!(3), "not the method"),
        ("/family/step/rows", json!([[]]), "not the method"),
        ("/family/step/scalars", json!([{ "numerator": [], "denominator": [[[], 1]] }]), "not the method"),
        ("/family/variables/0", json!("p] and all q[0"), "not an identifier"),
        ("/patches/0/domain/0/1", json!(2), "not within"),
        ("/patches/0/rate", json!(0.5), "does not vanish"),
    ] {
        assert_fails(changed(pointer, value), cause);
    }
}

#[test]
fn a_saved_theorem_with_a_matrix_is_written_back_as_it_was_read() {
    for text in [
        include_str!("../../../docs/proofs/chambolle-pock-every-sigma.json"),
        include_str!("../../../docs/proofs/accelerated-chambolle-pock-every-k.json"),
    ] {
        assert_eq!(write(&read(text).unwrap()), text);
        assert_rejected(read(&text.replace("\"high\":1.0", "\"high\":1.01")), "condition");
    }
}
