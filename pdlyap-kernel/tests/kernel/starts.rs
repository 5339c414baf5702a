//! Prescribed starts. That a restricted window still holds every run is tested with all the other windows.

use pdlyap_kernel::exact::{Rational, Row};
use pdlyap_kernel::method::Space::Primal;
use pdlyap_kernel::method::{Kind, Lfr, Oracle, Prescription};
use pdlyap_kernel::problem::{Block, Blocks, Shape, invariants};
use pdlyap_kernel::theorem::Witness;
use pdlyap_kernel::window::{Formulation, Interpolation};

use crate::support::build::{Expression, Sketch, Spectrum, interpolation, linear_problem, model, orbit, started};
use crate::support::{assert_fails, assert_rejected, exact, methods, row};

const NETWORK: Option<Spectrum> = Some((Shape::Mixing, -0.5, 0.75));
const TALL: Option<Spectrum> = Some((Shape::Tall, 0.5, 2.0));

#[test]
fn a_start_removes_what_a_step_conserves() {
    let tracking = interpolation(methods::tracking(1.0), &[(1.0, 2.0)], NETWORK, 2);
    assert_eq!(tracking.window().model.invariants().0, [vec![], vec![row(&[0.0, -0.5, 1.0])], vec![], vec![]]);
    assert_eq!(Block::ALL.map(|block| tracking.window().states(block).len()), [2, 1, 0, 0]);
    // V does not see ∇f(x) at ℓ = 1, so it could not bound s if that were removed.
    assert_eq!(
        interpolation(methods::tracking(1.0), &[(1.0, 2.0)], NETWORK, 1).window().states(Block::PrimalKernel).len(),
        2
    );
    assert_eq!(
        interpolation(methods::ascent_from_zero(), &[(1.0, 2.0)], TALL, 1).window().memory.coordinates.0,
        [2, 0, 0, 0]
    );
    assert_fails(Interpolation::new(&tracking.window().model, Formulation::Cdc2023, 1), "a network, a start");
}

/// From s = 0, s − 2∇f(x) keeps a value that depends on the first x.
#[test]
fn a_start_that_is_not_conserved_restricts_nothing() {
    let wrong = model(methods::tracking(0.0), &[(1.0, 2.0)], NETWORK).unwrap();
    assert!(wrong.invariants().0.iter().all(Vec::is_empty));
}

/// The states u and v start at zero, and take the values of these two expressions.
fn relations(next: impl Fn(&mut Sketch, [Expression; 3]) -> [Expression; 2]) -> usize {
    let (mut method, states @ [x, ..]) = Sketch::new([Primal; 3], &[Primal]);
    let [u, v] = next(&mut method, states);
    let start = Sketch::new([Primal; 3], &[Primal]).0.finish("start", &[x, Expression::ZERO, Expression::ZERO]);
    let mut lfr = started(method.finish("shift", &[x, u, v]), &[1, 2], start);
    if lfr.channels.iter().any(|channel| channel.oracle == Oracle::Noise { function: 0 }) {
        lfr.functions[0].kind = Kind::Noise;
    }
    let Blocks([_, found, ..]) = invariants(&lfr, None).unwrap();
    found.iter().filter(|relation| relation.len() <= 3).count()
}

#[test]
fn a_relation_must_last_for_ever() {
    assert_eq!(relations(|_, [_, u, v]| [v, u]), 2);
    assert_eq!(relations(|_, [x, u, _]| [x, u]), 0, "v stays zero for one step alone");
    assert_eq!(relations(|method, [x, ..]| [method.grad(0, x), method.grad(0, x)]), 1);
    assert_eq!(relations(|method, [x, ..]| [method.grad(0, x), method.grad(0, 2.0 * x)]), 0);
    assert_eq!(relations(|method, [x, ..]| [method.grad(0, x), method.prox(0, 1.0, x)]), 0);
    assert_eq!(relations(|method, [x, ..]| [(); 2].map(|()| method.call(Oracle::Noise { function: 0 }, x))), 0);
}

type Edit = fn(&mut Prescription);

#[test]
fn a_start_is_made_from_the_free_states() {
    let faults: [(Edit, &str); 7] = [
        (|start| start.values.clear(), "a start is made"),
        (|start| start.states[0] = 2, "a start is made"),
        (|start| (start.states, start.values) = (vec![1, 1], vec![Row::default(); 2]), "a start is made"),
        (|start| start.values[0] = Row::unit(1), "a start is made"),
        (|start| start.channels[0].query = Row::unit(1), "a start is made"),
        (|start| start.channels[0].oracle = Oracle::Noise { function: 0 }, "from no noise"),
        (|start| start.values[0] = Row::unit(7), "another space"),
    ];
    for (edit, cause) in faults {
        let mut lfr = methods::tracking(1.0);
        edit(lfr.start.as_mut().unwrap());
        assert_fails(lfr.validate(), cause);
    }
    for (states, is_sound) in [([0, 1], true), ([1, 0], false), ([0, 2], false)] {
        let start = Prescription { states: states.to_vec(), channels: Vec::new(), values: vec![Row::default(); 2] };
        assert_eq!(Lfr { start: Some(start), ..methods::tracking(1.0) }.validate().is_ok(), is_sound);
    }
    let lfr = methods::tracking(1.0);
    let map = lfr.start_map().unwrap();
    assert_eq!(map.rows().cloned().collect::<Vec<_>>(), [row(&[1.0]), row(&[0.0, 0.0, 2.0]), row(&[1.0])]);
    assert!(!lfr.same_iteration(&methods::tracking(2.0)) && !lfr.same_iteration(&Lfr { start: None, ..lfr.clone() }));
}

/// On the consensus space, with f = ‖x‖²/2, tracking has the factors 3/4 and 1. The start does not excite the second.
#[test]
fn a_witness_begins_at_the_prescribed_start() {
    let model = model(methods::tracking(1.0), &[(1.0, 2.0)], NETWORK).unwrap();
    let check = |start: &[f64]| {
        let problem = linear_problem(&[(Block::PrimalKernel, 0.0)], vec![vec![[row(&[1.0]), row(&[])]]], start);
        Witness::quadratic(&model, problem, &[Rational::ONE, exact(0.75), Rational::ZERO])
    };
    assert_eq!(*check(&[1.0, 5.0]).unwrap().rate(), exact(0.75));
    assert_rejected(check(&[0.0, 5.0]), "not all zero");
    assert_rejected(Witness::orbit(&model, orbit(Vec::new(), &[]), exact(0.5)), "prescribed start");
}
