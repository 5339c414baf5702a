//! Bounds after N steps, with proofs and worst problems that are worked by hand.

use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Rational, Row};
use pdlyap_kernel::method::Space::{Dual, Primal};
use pdlyap_kernel::method::{Instance, Lfr, Monomial, Node, Side};
use pdlyap_kernel::problem::{Block, Blocks, FunctionClass, Gap, MatrixClass, Measure, Quantity, Schedule, Shape};
use pdlyap_kernel::theorem::{Attainment, Bound, Direction, LinkProof, Lyapunov, Multipliers, Theorem, WorstRun};
use pdlyap_kernel::window::{Chain, Coordinate, Layout};

use crate::support::build::{B, Sketch, affine, definition, started, stated};
use crate::support::{INFINITY, assert_fails, assert_rejected, exact, methods, ratio, row, rows};

const STEPS: [f64; 3] = [0.5, 1.5, 1.25];

type Kind = fn(Vec<usize>) -> Quantity;

fn of(quantity: Kind, state: usize) -> Measure {
    quantity(vec![state]).into()
}

fn schedule(steps: Vec<Lfr>, smoothness: f64, end: Measure) -> Result<Arc<Schedule>> {
    let (count, classes) = (steps.len(), vec![FunctionClass::new(0.0, smoothness)?; steps[0].functions.len()]);
    Schedule::new(steps, count, &classes, &[], [of(Quantity::Distance, 0), end]).map(Arc::new)
}

fn chain(schedule: &Arc<Schedule>, lifting: usize) -> Result<Arc<Chain>> {
    Chain::new(schedule, Layout { lifting, probes_each_step: false }, &|| Ok(())).map(Arc::new)
}

fn descent(steps: [f64; 3], end: Kind) -> Arc<Schedule> {
    schedule(steps.map(methods::gradient).to_vec(), 1.0, of(end, 0)).unwrap()
}

/// On F(0, 1), ‖x⁺‖² ≤ ‖x‖² − α(2 − α)‖∇f‖², by both inequalities with the solution, each weighted 2α. Each V is 1/8 above the next.
fn nonexpansive() -> Vec<LinkProof> {
    let link = |(index, alpha): (usize, f64)| {
        let later = 1.0 + (2 - index) as f64 / 8.0;
        let mut quadratic: Blocks<Vec<Row>> = Blocks::default();
        quadratic[Block::PrimalKernel] = if index == 0 { Vec::new() } else { rows(&[&[later + 0.125]]) };
        let multipliers =
            Multipliers { pairs: vec![exact(2.0 * alpha * later); 2], symmetric: Vec::new(), skew: Vec::new() };
        LinkProof { function: Lyapunov { quadratic, values: Vec::new() }, multipliers, flat: Blocks::default() }
    };
    STEPS.into_iter().enumerate().map(link).collect()
}

#[test]
fn a_chain_of_distances_is_checked_link_by_link() {
    let links = chain(&descent(STEPS, Quantity::Distance), 1).unwrap();
    let check = |constant: f64, change: &dyn Fn(&mut Vec<LinkProof>)| {
        let mut proof = nonexpansive();
        change(&mut proof);
        Bound::check(links.clone(), exact(constant), proof)
    };
    let bound = check(1.375, &|_| {}).unwrap();
    assert_rejected(check(1.25, &|_| {}), "link 1 is not positive definite");
    assert_rejected(check(-1.0, &|_| {}), "negative");
    assert_rejected(check(9.0, &|proof| proof[2].function.quadratic[Block::PrimalKernel] = rows(&[&[1.0]])), "link 3");
    assert_rejected(check(9.0, &|proof| proof[2].function.quadratic[Block::PrimalKernel] = rows(&[&[2.0]])), "link 2");
    assert_rejected(check(9.0, &|proof| proof[2].multipliers.pairs[0] += exact(0.001)), "link 3, the function value");
    assert_rejected(
        check(9.0, &|proof| proof[1].flat[Block::PrimalKernel] = rows(&[&[1.0]])),
        "link 2 does not vanish",
    );
    assert_rejected(
        check(9.0, &|proof| proof[0].function.quadratic[Block::PrimalKernel] = rows(&[&[1.0]])),
        "not a symmetric 0×0 matrix",
    );
    assert_rejected(check(9.0, &|proof| proof[1].function.values.push(Rational::ONE)), "0 function-value weights");
    assert_rejected(check(9.0, &|proof| drop(proof.pop())), "must be 3 links");

    // With a last step of 3, x doubles on f = x²/2. The measure of the end, and an actual chain, are no more interchangeable.
    let theorem = Theorem::Bound(bound.into(), None);
    assert!(theorem.about_steps(&descent(STEPS, Quantity::Distance)).is_ok());
    assert_rejected(theorem.about_steps(&descent([0.5, 1.5, 3.0], Quantity::Distance)), "link 3");
    assert_rejected(theorem.about_steps(&descent(STEPS, Quantity::Gap)), "link 3");
    let actual = Chain::actual(links.schedule(), 1).unwrap();
    assert_rejected(Bound::check(actual.into(), exact(1.375), nonexpansive()), "the whole class");
}

/// The gradient method on f = `curvature`·x²/2 from x = 1, in the links of one lifting.
fn on_quadratic(schedule: &Arc<Schedule>, lifting: usize, curvature: f64) -> WorstRun {
    let at = |step: usize| STEPS[..step].iter().map(|alpha| 1.0 - alpha * curvature).product::<f64>();
    let (mut track, mut values) = (Vec::new(), Vec::new());
    for link in Chain::actual(schedule, lifting).unwrap().links() {
        // The measure's call is after the step that it is numbered by.
        let window = link.interpolation.window();
        let entry = |coordinate: &Coordinate| match coordinate {
            Coordinate::Excess(site, _) => curvature * at(site.step + site.channel),
            _ => 1.0,
        };
        track.push(row(&window.coordinates[Block::PrimalKernel].iter().map(entry).collect::<Vec<_>>()));
        let value =
            window.points.iter().map(|point| curvature * at(point.site.step + point.site.channel).powi(2) / 2.0);
        values.push(row(&value.collect::<Vec<_>>()));
    }
    WorstRun {
        lifting,
        tracks: vec![(Direction { block: Block::PrimalKernel, singular_value: Rational::ZERO }, track)],
        values,
    }
}

#[test]
fn a_run_has_its_ratio_in_links_of_any_length() {
    let (schedule, last) = (descent(STEPS, Quantity::Gap), ratio(7 * 5 * 11, 8 * 8 * 16));
    for lifting in 1..=4 {
        let attained = Attainment::check(&schedule, on_quadratic(&schedule, lifting, 0.25)).unwrap();
        assert_eq!(*attained.ratio(), last.sqr() / Rational::from(8));
        assert_rejected(
            Attainment::check(&schedule, on_quadratic(&schedule, lifting, 1.125)),
            "no member of the class",
        );
    }
    // The first point and the last share no link, and are compared all the same.
    let mut run = on_quadratic(&schedule, 1, 0.25);
    run.values[0] = row(&[0.21875]);
    assert_rejected(Attainment::check(&schedule, run.clone()), "no member of the class");
    (run.tracks[0].1, run.values) = (vec![Row::default(); 3], vec![Row::default(); 3]);
    assert_rejected(Attainment::check(&schedule, run.clone()), "start is not positive");
    run.values.pop();
    assert_rejected(Attainment::check(&schedule, run), "each of 3 links");
}

#[test]
fn the_products_of_a_run_are_those_of_its_matrix() {
    // With f constant, descent-ascent turns (x, y) and scales it by √(1 + σ²/4) in each step.
    let (both, matrix) =
        (Measure::from(Quantity::Distance(vec![0, 1])), MatrixClass::new(Shape::Square, 1.0, 3.0).unwrap());
    let steps = vec![methods::descent_ascent(0.5, 0.5)];
    let schedule = Arc::new(
        Schedule::new(steps, 3, &[FunctionClass::new(0.0, 0.0).unwrap()], &[matrix], [both.clone(), both]).unwrap(),
    );
    let run = |lifting: usize, singular_value: f64| {
        let (direction, links) =
            (Direction { block: Block::Range, singular_value: exact(singular_value) }, 4 - lifting);
        let given = row(&[1.0, 0.5, 7.0, 7.0]);
        Attainment::check(
            &schedule,
            WorstRun { lifting, tracks: vec![(direction, vec![given; links])], values: vec![Row::default(); links] },
        )
    };
    (1..=3).for_each(|lifting| assert_eq!(*run(lifting, 2.0).unwrap().ratio(), Rational::from(8)));
    assert_rejected(run(2, 3.5), "outside the class");
}

/// A proximal step, and a state that moves by `share` towards its answer.
fn averaging(share: f64) -> Lfr {
    let (mut method, [x, mean]) = Sketch::new([Primal; 2], &[Primal]);
    let next = method.prox(0, 1.0, x);
    let (start, _) = Sketch::new([Primal; 2], &[Primal]);
    started(method.finish("averaging", &[next, mean + share * (next - mean)]), &[1], start.finish("start", &[x, x]))
}

#[test]
fn a_gap_that_may_be_infinite_is_bounded_only_at_a_mean() {
    let links = |shares: [f64; 3]| chain(&schedule(shares.map(averaging).to_vec(), INFINITY, of(Quantity::Gap, 1))?, 1);
    let mean = links([1.0, 0.5, 0.25]).unwrap();
    let weights: Vec<_> = mean.links().iter().map(|link| link.end.values.clone()).collect();
    assert_eq!(weights, [0.375, 0.375, 0.25].map(|weight| vec![(exact(weight), 0)]));
    // One keeps a share of the start, and one extrapolates.
    assert_rejected(links([0.5, 0.5, 0.25]), "may be infinite");
    assert_rejected(links([1.0, 0.5, 1.25]), "may be infinite");
}

#[test]
fn all_steps_must_share_a_fixed_point() {
    let distance = || of(Quantity::Distance, 0);
    assert!(schedule([1.0, 1.0].map(methods::douglas_rachford).to_vec(), INFINITY, distance()).is_ok());
    assert_fails(
        schedule([1.0, 1.0, 2.0].map(methods::douglas_rachford).to_vec(), INFINITY, distance()),
        "after 2 steps",
    );
    assert_fails(
        schedule(vec![methods::proximal_gradient(1.0, 1.0), methods::proximal_gradient(1.0, 0.5)], 1.0, distance()),
        "after 1 step",
    );
    assert_fails(
        schedule(vec![methods::douglas_rachford(1.0)], 1.0, of(Quantity::Gap, 0)),
        "is not zero at a fixed point",
    );
    assert_fails(
        schedule(vec![methods::gradient(1.0), methods::extragradient(1.0, 1.0)], 1.0, distance()),
        "the same oracles",
    );
    assert_fails(schedule(vec![methods::gradient(1.0)], 1.0, of(Quantity::Distance, 1)), "distinct states");
    assert_fails(
        schedule(
            vec![methods::gradient(1.0)],
            1.0,
            Measure { terms: vec![(Rational::ZERO, Quantity::Gap(vec![0]))], is_least: false },
        ),
        "positive weight",
    );
}

#[test]
fn a_start_that_misses_the_fixed_point_is_not_used() {
    // The multiplier is not zero at the solution, so y = 0 says nothing of its deviation.
    let matrix = MatrixClass::new(Shape::Square, 1.0, 2.0).unwrap();
    let measures = [of(Quantity::Distance, 0), of(Quantity::Distance, 0)];
    let schedule = Schedule::new(
        vec![methods::ascent_from_zero()],
        2,
        &[FunctionClass::new(1.0, 2.0).unwrap()],
        &[matrix],
        measures,
    )
    .unwrap();
    assert_eq!(schedule.released()[Block::Range], [1]);
    let first = chain(&schedule.into(), 1).unwrap();
    assert_eq!(
        first.links()[0].interpolation.window().states(Block::Range),
        [Coordinate::State(0), Coordinate::State(1)]
    );
}

#[test]
fn a_gap_of_the_start_is_at_a_point_of_its_own_where_the_function_is_not_smooth() {
    let (mut method, [x]) = Sketch::new([Primal], &[Primal]);
    let next = method.prox(0, 1.0, x);
    let measures = [of(Quantity::Gap, 0), of(Quantity::Gap, 0)];
    let convex = FunctionClass::new(0.0, INFINITY).unwrap();
    let schedule = Schedule::new(vec![method.finish("proximal point", &[next])], 1, &[convex], &[], measures).unwrap();
    let links = chain(&schedule.into(), 1).unwrap();
    let first = &links.links()[0];
    let [(weight, point)] = &first.start.values[..] else { panic!("f(x) − f* is one value") };
    let point = &first.interpolation.window().points[*point];
    assert_eq!(
        (weight, &point.position[Block::PrimalKernel], point.has_slope()),
        (&Rational::ONE, &Row::unit(0), false)
    );
}

/// The Lagrangian has the conjugate of the term of Ax at y, and each other term at x.
#[test]
fn a_dual_state_in_a_gap_belongs_to_the_term_of_its_space() {
    let lfr = methods::condat_vu();
    let terms = lfr.functions.clone();
    let classes = vec![FunctionClass::new(0.5, 1.0).unwrap(); terms.len()];
    let measures = [Quantity::Distance, Quantity::Gap].map(|quantity| Measure::from(quantity(vec![0, 1])));
    let schedule =
        Schedule::new(vec![lfr], 1, &classes, &[MatrixClass::new(Shape::Any, 0.0, 1.0).unwrap()], measures).unwrap();
    let end = &schedule.measure_calls()[1];
    let gaps: Vec<Gap> = end.gaps.iter().map(|(_, gap, _)| *gap).collect();
    assert_eq!(gaps.len(), terms.len());
    assert!(gaps.iter().all(|gap| (gap.side == Side::Point) == (terms[gap.function].space == Primal)));
}

#[test]
fn a_start_is_released_only_in_the_blocks_where_it_misses() {
    // The gradients at the solution sum to zero, as the tracker does, but they differ from agent to agent.
    let mixing = MatrixClass::new(Shape::Mixing, -0.5, 0.5).unwrap();
    let measures = [of(Quantity::Distance, 0), of(Quantity::Distance, 0)];
    let class = FunctionClass::new(1.0, 2.0).unwrap();
    let schedule = Schedule::new(vec![methods::tracking(1.0)], 2, &[class], &[mixing], measures).unwrap();
    assert_eq!(schedule.released()[Block::Range], [1]);
    assert!(schedule.released()[Block::PrimalKernel].is_empty());
}

#[test]
fn a_link_inherits_the_points_of_all_but_the_first_step_of_the_last() {
    let links = chain(&descent(STEPS, Quantity::Distance), 2).unwrap();
    let handed: Vec<&[usize]> = links.links().iter().map(|link| &link.handed_points[..]).collect();
    assert_eq!(handed, [&[1][..], &[]]);
}

#[test]
fn schedules_are_the_same_only_in_every_step_and_both_measures() {
    let own = descent(STEPS, Quantity::Distance);
    assert!(own.is_same(&descent(STEPS, Quantity::Distance)));
    assert!(!own.is_same(&descent([0.5, 1.5, 1.0], Quantity::Distance)));
    assert!(!own.is_same(&descent(STEPS, Quantity::Gap)));
    let constant =
        |count: usize| schedule(vec![methods::gradient(1.0); count], 1.0, of(Quantity::Distance, 0)).unwrap();
    assert!(!constant(2).is_same(&constant(3)));
}

/// The proximal point method with the step q, relaxed by 1/(k + p) if it `changes`, and otherwise by 1/p.
fn relaxed(p: f64, changes: bool) -> Instance {
    let term = |sign: i64, powers: &[(usize, i32)]| Monomial(sign, 1, powers.to_vec());
    let nodes = vec![
        Node::Parameter(0),
        Node::Parameter(1),
        if changes { Node::Iteration } else { Node::Sum(Vec::new()) },
        Node::Sum(vec![term(1, &[(0, 1)]), term(1, &[(2, 1)])]),
        Node::Sum(vec![term(1, &[(3, -1)])]),
        Node::Sum(vec![term(1, &[]), term(-1, &[(4, 1)])]),
        Node::Sum(vec![term(1, &[])]),
    ];
    let mut method = definition(nodes, &[]);
    method.step.rows = vec![vec![(0, 5), (1, 4)], vec![(0, 6)]];
    Instance::new(method.into(), &[p, 1.0])
}

#[test]
fn a_schedule_is_of_the_method_that_makes_its_steps() {
    let shares = |steps: Vec<Lfr>| steps.iter().map(|step| step.next[0].get(1).clone()).collect::<Vec<_>>();
    assert_eq!(shares(relaxed(2.0, true).steps(3).unwrap()), [ratio(1, 2), ratio(1, 3), ratio(1, 4)]);
    assert_eq!(shares(relaxed(2.0, false).steps(3).unwrap()), [ratio(1, 2)]);

    let own = schedule(relaxed(2.0, true).steps(3).unwrap(), INFINITY, of(Quantity::Distance, 0)).unwrap();
    let is_of = |method: Instance| own.of_method(&method, own.model().functions(), &[]).is_some();
    assert_eq!([relaxed(2.0, true), relaxed(3.0, true), relaxed(2.0, false)].map(is_of), [true, false, false]);
    assert_eq!(own.steps().len(), 3);
}

#[test]
fn a_gap_takes_each_term_at_its_own_argument() {
    let (mut method, [x]) = Sketch::new([Primal], &[Dual]);
    let residual = method.matrix(x) - B;
    let slope = method.grad(0, residual);
    let next = x - 0.25 * method.transpose(slope);
    let lfr = stated(method.finish("least squares", &[next]), &[(false, affine(Dual, &[0.0, 1.0], &[-1.0]))], &[]);
    let measures = [of(Quantity::Distance, 0), of(Quantity::Gap, 0)];
    let class = [FunctionClass::new(0.0, 1.0).unwrap()];
    let matrix = [MatrixClass::new(Shape::Any, 0.0, 1.0).unwrap()];
    let schedule = Schedule::new(vec![lfr], 1, &class, &matrix, measures).unwrap();
    // The columns are x, the two answers, and b.
    let queries: Vec<Row> = schedule.measure_calls()[1].probes.channels.iter().map(|call| call.query.clone()).collect();
    assert_eq!(queries, rows(&[&[1.0], &[0.0, 1.0, 0.0, -1.0]]));

    // The multiplier of a constraint may be named, and adds no term.
    let both = Measure::from(Quantity::Gap(vec![0, 1]));
    let measures = [of(Quantity::Distance, 0), both];
    let schedule = Schedule::new(vec![methods::descent_ascent(0.5, 0.5)], 1, &class, &matrix, measures).unwrap();
    assert_eq!(schedule.measure_calls()[1].gaps.len(), 1);
}

#[test]
fn a_gap_has_one_point_for_each_term_however_often_it_is_measured() {
    let twice = Measure { terms: vec![(Rational::ONE, Quantity::Gap(vec![0])); 2], is_least: false };
    let classes = [1.0, INFINITY].map(|smoothness| FunctionClass::new(0.0, smoothness).unwrap());
    let steps = vec![methods::proximal_gradient(1.0, 1.0)];
    let schedule = Arc::new(Schedule::new(steps, 1, &classes, &[], [twice, of(Quantity::Gap, 0)]).unwrap());
    let links = chain(&schedule, 1).unwrap();
    let first = &links.links()[0];
    let points: Vec<usize> = first.start.values.iter().map(|(_, point)| *point).collect();
    let terms: Vec<usize> = points.iter().map(|&point| first.interpolation.window().points[point].function).collect();
    assert_eq!((&terms[..], &points[..2]), (&[0, 1, 0, 1][..], &points[2..]));
    // On a real problem, the term that is not smooth has a subgradient at each of its points.
    let actual = Chain::actual(&schedule, 1).unwrap();
    assert!(actual.links()[0].interpolation.window().points.iter().all(|point| point.has_slope()));
}

#[test]
fn a_prescribed_start_is_kept_in_every_run_and_in_a_proof_that_may_use_it() {
    let averaged = chain(&schedule(vec![averaging(1.0)], INFINITY, of(Quantity::Distance, 0)).unwrap(), 1).unwrap();
    let start = &averaged.links()[0].interpolation.window().trajectory[0];
    assert!(start[1] == start[0] && !start[0].is_zero());

    let matrix = [MatrixClass::new(Shape::Square, 1.0, 2.0).unwrap()];
    let measures = [of(Quantity::Distance, 0), of(Quantity::Distance, 0)];
    let class = [FunctionClass::new(1.0, 2.0).unwrap()];
    let released = Schedule::new(vec![methods::ascent_from_zero()], 1, &class, &matrix, measures).unwrap();
    let actual = Chain::actual(&released.into(), 1).unwrap();
    assert_eq!(actual.links()[0].interpolation.window().states(Block::Range), [Coordinate::State(0)]);
}

#[test]
fn the_gap_of_a_quadratic_is_an_inner_product_if_the_start_is_a_distance() {
    let class = [FunctionClass::new(0.0, 1.0).unwrap().quadratics().unwrap()];
    let values = |start: Kind| {
        let measures = [of(start, 0), of(Quantity::Gap, 0)];
        let schedule = Schedule::new(vec![methods::gradient(1.0)], 1, &class, &[], measures).unwrap();
        let links = chain(&schedule.into(), 1).unwrap();
        (links.links()[0].end.values.len(), links.links()[0].end.products.len())
    };
    assert_eq!([Quantity::Distance, Quantity::Gap].map(values), [(0, 1), (1, 0)]);
}

#[test]
fn a_link_may_make_the_calls_of_the_measure_after_each_step() {
    let schedule = schedule(vec![methods::extragradient(0.5, 0.25); 2], 1.0, of(Quantity::Gap, 0)).unwrap();
    let steps_of_points = |probes_each_step: bool| {
        let links = Chain::new(&schedule, Layout { lifting: 1, probes_each_step }, &|| Ok(())).unwrap();
        links.links()[0].interpolation.window().points.iter().map(|point| point.site.step).collect::<Vec<_>>()
    };
    assert_eq!([false, true].map(steps_of_points), [vec![0; 2], vec![0; 3]]);
}
