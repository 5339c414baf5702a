//! Bounds for every k, with proofs that are worked by hand.

use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Fraction, Poly, Rational, power_of};
use pdlyap_kernel::file::{read, write};
use pdlyap_kernel::method::Lfr;
use pdlyap_kernel::method::Space::Primal;
use pdlyap_kernel::problem::{Block, Course, Family, Measure, Quantity};
use pdlyap_kernel::theorem::{
    Always, AlwaysProof, Condition, ConditionProof, Decay, Degrees, EveryKWindows, Lyapunov, Occurrence, Outline, Pace,
    Theorem,
};

use crate::support::build::{Expression, Sketch, started};
use crate::support::family::{domain, family, in_variable, marked, poly, quotient, squared_state};
use crate::support::{INFINITY, assert_fails, assert_rejected, exact, float, methods, ratio, rows};

type Kind = fn(Vec<usize>) -> Quantity;

fn lifted(lifting: usize) -> Outline {
    Outline { lifting, lead: 0, has_images: false }
}

fn of(quantity: Kind, state: usize) -> Measure {
    quantity(vec![state]).into()
}

fn in_k(lfr: &Lfr, marks: &[(f64, Fraction)], classes: &[(f64, f64)]) -> Arc<Family> {
    family(lfr, marked(lfr, marks), (0.0, INFINITY), Course::Counting, classes, &[]).unwrap()
}

/// On F(1, 1), the steps 1/(k + shift).
fn harmonic(shift: f64) -> Arc<Family> {
    in_k(&methods::gradient(0.25), &[(0.25, quotient(&[1.0], &[shift, 1.0]))], &[(1.0, 1.0)])
}

fn squares(first: &[&[f64]], second: &[&[f64]]) -> ConditionProof {
    let degrees = Degrees { multipliers: power_of(0, 5), slack: power_of(0, 5) };
    let mut own = ConditionProof { squares: Some(Default::default()), degrees, ..ConditionProof::default() };
    own.squares.as_mut().unwrap()[Block::PrimalKernel] = [rows(first), rows(second)];
    own
}

fn power(power: Rational, shift: f64) -> Decay {
    Decay::Power { power, shift: exact(shift) }
}

fn plain(degree: u8) -> Pace {
    Pace::of_degree(power(degree.into(), 0.0), degree).unwrap()
}

/// With the shift 2, V = (k + 1)²·‖x‖² is constant. With x = (k + 2)·w, it exceeds (k + 1)²·‖x⁺‖² by (3 + 2k)·(k + 1)²·‖w‖².
fn level() -> AlwaysProof {
    let conditions = vec![
        squares(&[&[0.25]], &[]),
        squares(&[], &[]),
        squares(&[&[3.0, 3.0], &[3.0, 3.0]], &[&[2.0, 2.0], &[2.0, 2.0]]),
    ];
    AlwaysProof { constant: exact(1.25), pace: plain(2), lyapunov: squared_state(&poly(&[1.0, 2.0, 1.0])), conditions }
}

fn check(end: Measure, change: &dyn Fn(&mut AlwaysProof)) -> Result<Always> {
    let mut proof = level();
    change(&mut proof);
    Always::check(&EveryKWindows::new(&harmonic(2.0), [of(Quantity::Distance, 0), end], lifted(1))?, proof)
}

#[test]
fn each_of_the_three_conditions_is_checked() {
    let changed = |change: &dyn Fn(&mut AlwaysProof)| check(of(Quantity::Distance, 0), change);
    assert!(changed(&|_| {}).is_ok());
    assert_rejected(changed(&|proof| proof.constant = exact(1.0)), "start is not the sum");
    assert_rejected(
        changed(&|proof| (proof.constant, proof.conditions[0]) = (exact(0.75), squares(&[&[-0.25]], &[]))),
        "start is not the sum",
    );
    assert_rejected(changed(&|proof| proof.constant = exact(-1.0)), "negative");
    assert_rejected(changed(&|proof| proof.pace = plain(3)), "measure is not the sum");
    assert_rejected(
        changed(&|proof| proof.lyapunov = squared_state(&poly(&[1.0, 2.0, 2.0]))),
        "decrease condition is not the sum",
    );
    assert_rejected(changed(&|proof| proof.lyapunov = squared_state(&in_variable(1, &[1.0, 1.0]))), "only on k");
    // The same polynomial, from a matrix that is not symmetric and from one that is indefinite.
    assert_rejected(
        changed(&|proof| proof.conditions[2] = squares(&[&[3.0, 6.0], &[0.0, 3.0]], &[&[2.0, 2.0], &[2.0, 2.0]])),
        "not the sum",
    );
    assert_rejected(
        changed(&|proof| proof.conditions[2] = squares(&[&[3.0, 4.0], &[4.0, 3.0]], &[&[0.0, 2.0], &[2.0, 2.0]])),
        "not the sum",
    );
    assert!(
        changed(&|proof| proof.conditions[2] = squares(&[&[3.0, 2.0], &[2.0, 3.0]], &[&[4.0, 2.0], &[2.0, 2.0]]))
            .is_ok()
    );
    // The gap is half the squared distance.
    assert!(check(Measure { terms: vec![(exact(2.0), Quantity::Gap(vec![0]))], is_least: false }, &|_| {}).is_ok());
    assert_rejected(check(of(Quantity::Gap, 0), &|_| {}), "measure is not the sum");
    let from_gap =
        EveryKWindows::new(&harmonic(2.0), [of(Quantity::Gap, 0), of(Quantity::Distance, 0)], lifted(1)).unwrap();
    assert!(Always::check(&from_gap, AlwaysProof { constant: exact(2.5), ..level() }).is_ok());
    assert_rejected(Always::check(&from_gap, level()), "start is not the sum");
}

#[test]
fn squares_may_mix_two_vectors_and_the_powers_of_k() {
    let own = in_k(&methods::heavy_ball(0.25, 0.5), &[], &[(0.0, 1.0)]);
    let windows = EveryKWindows::new(&own, [0, 1].map(|state| of(Quantity::Distance, state)), lifted(1)).unwrap();
    let start = windows.conditions(&Rational::ONE, &plain(1)).unwrap().remove(0);
    let at_states = Occurrence::at_signals(&windows.free_windows()[0], 0, 2, Poly::one(), Vec::new());
    let condition = Condition { lyapunov: vec![at_states], measures: Vec::new(), ..start };
    // ‖x + k·y‖² + k·‖(2 + k)·x − y‖², expanded.
    let mut lyapunov = Poly::ZERO;
    for (power, [xx, xy, yy]) in (0..).zip([[1.0, 0.0, 0.0], [4.0, -1.0, 1.0], [4.0, -1.0, 1.0], [1.0, 0.0, 0.0]]) {
        let mut term = Lyapunov::default();
        term.quadratic[Block::PrimalKernel] = rows(&[&[xx, xy], &[xy, yy]]);
        lyapunov.add_term(power_of(0, power), &Rational::ONE, &term, &mut Budget::default()).unwrap();
    }
    let check = |condition: &Condition, vectors: [[f64; 4]; 2]| {
        let grams = vectors.map(|vector| vector.map(|one| vector.map(|other| one * other)));
        let [first, second] = grams.each_ref().map(|gram| gram.each_ref().map(|row| &row[..]));
        condition.check(std::slice::from_ref(&lyapunov), &squares(&first, &second))
    };
    let right = [[1.0, 0.0, 0.0, 1.0], [2.0, -1.0, 1.0, 0.0]];
    assert!(check(&condition, right).is_ok());
    assert_rejected(check(&condition, [[1.0, 0.0, 0.0, -1.0], right[1]]), "not the sum");
    assert_rejected(check(&condition, [right[0], [2.0, 1.0, -1.0, 0.0]]), "not the sum");
    // Squares say nothing of a negative k, and bound no vector from below.
    assert_rejected(check(&Condition { domain: domain(&[(-1.0, 1.0)]), ..condition.clone() }, right), "not the sum");
    let strict_on = windows.free_windows()[0].states(0).to_vec();
    assert_rejected(check(&Condition { strict_on, ..condition.clone() }, right), "not the sum");
}

#[test]
fn a_file_is_checked_afresh() {
    let theorem = Theorem::Always(check(of(Quantity::Distance, 0), &|_| {}).unwrap().into());
    let text = write(&theorem);
    assert_eq!(write(&read(&text).unwrap()), text);
    assert_rejected(read(&text.replace("\"power\":2", "\"power\":3")), "not the sum");
    assert!(theorem.about_family(&harmonic(2.0)).is_ok());
    assert_rejected(theorem.about_family(&harmonic(3.0)), "not the sum");
}

#[test]
fn a_late_step_with_another_fixed_point_is_seen() {
    // The step of the prox is 1 + (k(k − 1)(k − 2)(k − 3))², and that of the gradient is 1.
    let mut step = poly(&[0.0, -6.0, 11.0, -6.0, 1.0]).pow(2, &mut Budget::default()).unwrap();
    step.add(&Poly::one(), &Poly::one(), &mut Budget::default()).unwrap();
    let (lfr, measures) = (methods::proximal_gradient(1.0, 0.5), [0, 0].map(|state| of(Quantity::Distance, state)));
    assert_fails(in_k(&lfr, &[(0.5, step.into())], &[(0.0, 1.0); 2]).first_steps(measures.clone()), "after 4 steps");
    let steep = poly(&[1.0, 1.0]).pow(64, &mut Budget::default()).unwrap().into();
    assert_fails(
        in_k(&methods::douglas_rachford(0.5), &[(0.5, steep), (2.0, poly(&[2.0, 1.0]).into())], &[(0.0, 1.0); 2])
            .first_steps(measures.clone()),
        "degree in k",
    );
    let fixed = family(&lfr, marked(&lfr, &[]), (0.0, 1.0), Course::Fixed, &[(0.0, 1.0); 2], &[]).unwrap();
    assert_rejected(fixed.first_steps(measures), "a family in k");
}

#[test]
fn a_gap_that_is_not_smooth_must_be_at_a_mean_of_points() {
    let (mut method, [x, mean]) = Sketch::new([Primal; 2], &[Primal]);
    let next = method.prox(0, 0.25, x);
    let lfr = method.finish("averaged", &[next, 0.5 * (mean + next)]);
    let own = in_k(&lfr, &[(0.25, poly(&[1.0, 1.0]).into())], &[(0.0, INFINITY)]);
    let windows = |start, end| EveryKWindows::new(&own, [start, end], lifted(2));
    let with_gap = windows(of(Quantity::Distance, 0), of(Quantity::Gap, 0)).unwrap();
    let [_, decrease, end] = &with_gap.conditions(&Rational::ONE, &plain(1)).unwrap()[..] else { panic!() };
    let (factor, gap) = end.measures[0].clone();
    let gap = gap.into_constant().unwrap();
    assert!(factor == poly(&[-1.0, -1.0]) && gap.values == [(Rational::ONE, 0)] && gap.products.is_empty());
    // Each step has two states and a pair, and so have the calls of the measure. No subgradient there is one of V's signals.
    let whole = &with_gap.free_windows()[1];
    assert_eq!((decrease.lyapunov[0].points.len(), whole.starts[2], decrease.window().points.len()), (10, 8, 2));
    assert!(whole.signals[7].is_zero() && whole.point(6).is_none());
    // That mean keeps a share of its start for ever, where the function need not be finite.
    assert_rejected(windows(of(Quantity::Distance, 0), of(Quantity::Gap, 1)), "is no mean of points");
    let from_gap = windows(of(Quantity::Gap, 0), of(Quantity::Gap, 0)).unwrap();
    assert!(from_gap.has_unvisited_gap() && !with_gap.has_unvisited_gap());
}

#[test]
fn a_start_is_used_only_if_it_keeps_the_fixed_point() {
    let first_states = |value: &dyn Fn(Expression) -> Expression| {
        let (start, [x, _]) = Sketch::new([Primal; 2], &[Primal]);
        let lfr = started(methods::heavy_ball(0.25, 0.5), &[1], start.finish("start", &[x, value(x)]));
        let windows = EveryKWindows::new(
            &in_k(&lfr, &[], &[(0.0, 1.0)]),
            [0, 1].map(|state| of(Quantity::Distance, state)),
            lifted(1),
        )
        .unwrap();
        let start = windows.conditions(&exact(3.0), &plain(1)).unwrap().remove(0);
        let (factor, distance) = start.measures[0].clone();
        let distance = distance.into_constant().unwrap();
        let arguments = &start.lyapunov[0].vectors[Block::PrimalKernel];
        assert!(factor == poly(&[3.0]) && distance.products[0].1[Block::PrimalKernel] == arguments[0]);
        [0, 1].map(|state| start.restricted(Block::PrimalKernel, &arguments[state]).unwrap())
    };
    let ([x, same], [_, doubled]) = (first_states(&|x| x), first_states(&|x| 2.0 * x));
    assert!(x == same && doubled.get(0).is_zero() && !doubled.is_zero());
}

#[test]
fn a_weight_must_cover_its_claim() {
    let pace = |q: Rational, shift: f64, weight: &[f64]| Pace::new(power(q, shift), poly(weight));
    assert!(pace(exact(2.0), 1.0, &[1.0, 2.0, 1.0]).is_ok() && pace(exact(2.0), 1.0, &[0.0, 3.0, 1.0]).is_ok());
    // The first is too small at k = 1, and the others for large k.
    for weight in [[0.5, 2.0, 1.0], [9.0, 1.5, 1.0], [9.0, 9.0, 0.5]] {
        assert_rejected(pace(exact(2.0), 1.0, &weight), "less than the claim needs");
    }
    for q in [ratio(201, 100), ratio(99, 100)] {
        assert_rejected(pace(q, 0.0, &[0.0, 0.0, 1.0]), "degree of the weight");
    }
    for (q, shift) in [(exact(0.0), 0.0), (exact(1.0), -0.5), (ratio(1000, 1001), 0.0), (exact(9.0), 0.0)] {
        assert_rejected(pace(q, shift, &[0.0, 1.0]), "the power must be");
    }
    let geometric = |factor: f64, weight: f64| Pace::new(Decay::Geometric { factor: exact(factor) }, poly(&[weight]));
    assert_rejected(geometric(0.5, 0.75), "less than the claim needs");
    [0.0, 1.0].into_iter().for_each(|factor| assert_rejected(geometric(factor, 1.0), "between 0 and 1"));
}

#[test]
fn the_growth_and_its_ratio_are_just_below_the_real_power() {
    for (q, shift) in [(ratio(13, 10), 0.0), (ratio(4, 3), 2.5), (exact(1.0), 0.0), (ratio(1999, 1000), 0.25)] {
        let growth = |k: usize| (k as f64 + shift).powf(2.0 - float(&q));
        let pace = Pace::of_degree(power(q.clone(), shift), 2).unwrap();
        for k in [1, 2, 7, 33] {
            let [above, below] = pace.ratio().map(|part| part.value(&[k.into()], &mut Budget::default()).unwrap());
            assert!((-1e-9..1e-14).contains(&(float(&pace.growth(k)) - growth(k))));
            let surplus = float(&(above / below)) - growth(k + 1) / growth(k);
            assert!((-0.2 / (k * k) as f64..1e-14).contains(&surplus), "{surplus} at {k}");
        }
    }
}

/// On F(1, 1), the step 1/2 quarters the square. With V = ‖x‖² after `lead` steps, each slack is one number times ‖x‖².
#[test]
fn each_step_of_a_lead_is_checked_with_its_own_growth() {
    let halving = in_k(&methods::gradient(0.5), &[], &[(1.0, 1.0)]);
    let check = |constant: f64, factor: f64, lead: i32, given: usize| {
        let windows = EveryKWindows::new(
            &halving,
            [0, 0].map(|state| of(Quantity::Distance, state)),
            Outline { lead: lead as usize, ..lifted(1) },
        )?;
        let allowance = |k: i32| constant * factor.powi(k);
        let of_lyapunov = [allowance(lead + 1) - 0.25_f64.powi(lead + 1), (factor - 0.25) / 4.0, 0.0];
        let slacks = of_lyapunov.into_iter().chain((1..=lead).map(|k| allowance(k) - 0.25_f64.powi(k)));
        let proof = AlwaysProof {
            constant: exact(constant),
            pace: Pace::of_degree(Decay::Geometric { factor: exact(factor) }, 0)?,
            lyapunov: squared_state(&poly(&[0.25])),
            conditions: slacks.take(given).map(|slack| squares(&[&[slack]], &[])).collect(),
        };
        Always::check(&windows, proof).map(|theorem| write(&Theorem::Always(theorem.into())))
    };
    assert!(check(1.0, 0.25, 0, 3).is_ok());
    assert_rejected(check(4.0, 0.125, 0, 3), "decrease condition");
    // 0.25·0.5ᵏ bounds 0.25ᵏ from k = 2 on, but not at k = 1.
    assert_rejected(check(0.25, 0.5, 2, 5), "condition of step 1");
    assert_rejected(check(0.25, 0.5, 2, 3), "5 conditions");
    let text = check(0.5, 0.5, 2, 5).unwrap();
    assert!(text.contains("\"version\":4") && write(&read(&text).unwrap()) == text);
}
