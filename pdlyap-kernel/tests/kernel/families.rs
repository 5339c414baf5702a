//! Which families exist, and where their fixed points are.

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Domain, Fraction, Poly};
use pdlyap_kernel::method::Space::Primal;
use pdlyap_kernel::method::{Definition, Instance, Lfr, Map, Monomial, Node, Oracle, Scheme, Variables};
use pdlyap_kernel::problem::{Course, Family, FunctionClass, MatrixClass, Shape};

use crate::several::chambolle_pock;
use crate::support::build::{Sketch, affine, definition, started, stated};
use crate::support::family::{domain, family, marked, poly, quotient, scheme};
use crate::support::{INFINITY, assert_fails, assert_rejected, exact, methods};

const CONVEX: (f64, f64) = (0.0, INFINITY);

fn variable() -> Fraction {
    Poly::variable(0).into()
}

/// The nodes follow the parameters, which are nodes 0 and 1.
fn instance(nodes: Vec<Node>, divisors: &[(usize, &str)]) -> Instance {
    let nodes = [Node::Parameter(0), Node::Parameter(1)].into_iter().chain(nodes).collect();
    Instance::new(definition(nodes, divisors).into(), &[0.75, 4.0])
}

/// 1 − p²/(q·(p − 1)).
fn with_pole() -> Vec<Node> {
    let (one, p) = (Monomial(1, 1, vec![]), Monomial(1, 1, vec![(0, 1)]));
    vec![
        Node::Sum(vec![p, Monomial(-1, 1, vec![])]),
        Node::Sum(vec![one, Monomial(-1, 1, vec![(0, 2), (1, -1), (2, -1)])]),
    ]
}

fn in_p(nodes: Vec<Node>, side: (f64, f64)) -> Result<Scheme> {
    instance(nodes, &[(2, "p - 1")]).scheme(Variables::Parameters(&[0]), &domain(&[side]))
}

#[test]
fn a_scheme_has_the_coefficients_of_every_value() {
    let own = in_p(with_pole(), (2.0, 3.0)).unwrap();
    assert_eq!(
        (&own.next[0][&0], &own.next[0][&1]),
        (&poly(&[-1.0, 1.0]).into(), &quotient(&[-4.0, 4.0, -1.0], &[-4.0, 4.0]))
    );
    assert_eq!(own.channels[0].0.steps(), [poly(&[4.0]).into()]);
    let method = instance(with_pole(), &[]);
    let both = method.scheme(Variables::Parameters(&[1, 0]), &domain(&[(1.0, 5.0), (2.0, 3.0)])).unwrap();
    let there =
        both.lfr(&method.lfr().unwrap(), |weight| weight.value(&[exact(3.0), exact(2.5)], &mut Default::default()));
    assert!(there.unwrap().same_iteration(&method.at(&[2.5, 3.0]).lfr().unwrap()));
    for side in [(0.0, 1.0), (1.0, 2.0), (0.999_999, 1.000_001)] {
        assert_fails(in_p(with_pole(), side), "`p - 1` is zero, or too near it, within the range of `p`");
    }
}

#[test]
fn a_start_has_the_coefficients_of_every_value_too() {
    // x starts at p·f.prox(q, 0).
    let plain = definition([0, 1, 0, 1].map(Node::Parameter).to_vec(), &[]);
    let start = Map { rows: vec![vec![(1, 0)], Vec::new()], ..plain.step.clone() };
    let method = Instance::new(Definition { start: Some((vec![0], start)), ..plain }.into(), &[0.75, 4.0]);
    let own = method.scheme(Variables::Parameters(&[0]), &domain(&[(1.0, 3.0)])).unwrap();
    let there = own.lfr(&method.lfr().unwrap(), |weight| weight.value(&[exact(2.5)], &mut Default::default()));
    assert_eq!(*there.unwrap().start.unwrap().values[0].get(1), exact(2.5));
}

#[test]
fn only_rational_coefficients_make_a_scheme() {
    let weight = |node: Node| in_p(vec![Node::Parameter(1), node], (1.0, 2.0)).map(|own| own.next[0].get(&1).cloned());
    let root = |of: usize| Node::Rounded("sqrt".into(), vec![of]);
    assert_eq!(weight(root(1)), Ok(Some(poly(&[2.0]).into())));
    assert_eq!(weight(Node::Constant("c".into(), 0)), Ok(Some(poly(&[2.5]).into())));
    assert_eq!(weight(Node::Choice(1, 0, 1)), Ok(Some(variable())));
    assert_eq!(weight(Node::Entry("a[q]".into(), 1, vec![1, 1, 1, 1, 0])), Ok(Some(variable())));
    assert_eq!(weight(Node::Sum(Vec::new())), Ok(None));
    assert_eq!(in_p(vec![Node::Parameter(1), root(0)], (9.0, 9.0)).unwrap().next[0][&1], poly(&[3.0]).into());
    assert_fails(weight(root(0)), "`sqrt` is not a rational function of `p`; make that value a parameter");
    assert_fails(weight(Node::Choice(0, 1, 1)), "a branch");
    assert_fails(weight(Node::Iteration), "the steps done");
    let in_k =
        |node: Node| instance(vec![Node::Iteration, node], &[]).scheme(Variables::Iteration, &Domain::half_line());
    assert_eq!(
        in_k(Node::Parameter(0)).unwrap().next[0].values().collect::<Vec<_>>(),
        [&variable(), &poly(&[0.75]).into()]
    );
    assert_fails(in_k(root(2)), "use a rational rule");
    assert_fails(in_k(Node::Horizon("n".into())), "the number of steps `n`");
}

#[test]
fn a_family_is_well_defined_throughout() {
    let lfr = methods::proximal_gradient(0.25, 0.5);
    let with = |marks: &[(f64, Fraction)], side, course| {
        family(&lfr, marked(&lfr, marks), side, course, &[(0.0, 1.0), CONVEX], &[])
    };
    let own = with(&[(0.25, variable()), (0.5, quotient(&[1.0], &[1.0, 1.0]))], (0.0, 3.0), Course::Fixed).unwrap();
    assert!(own.at(&[exact(1.0)]).unwrap().same_iteration(&methods::proximal_gradient(1.0, 0.5)));
    assert!(
        own.model().lfr().same_iteration(&methods::proximal_gradient(0.0, 1.0))
            && own.pattern().lfr().live_channels()[0]
    );
    assert_fails(with(&[(0.5, variable())], (0.0, 1.0), Course::Fixed), "must be positive for every value of `p`");
    assert_fails(with(&[(0.5, quotient(&[1.0], &[-2.0, 1.0]))], (0.0, 1.0), Course::Fixed), "must be positive");
    assert_fails(with(&[(0.25, quotient(&[1.0], &[-2.0, 1.0]))], (0.0, 3.0), Course::Fixed), "has a pole");
    assert_fails(with(&[(0.25, Poly::variable(1).into())], (0.0, 3.0), Course::Fixed), "no range");
    for (side, course) in [
        ((1.0, 0.0), Course::Fixed),
        ((0.0, INFINITY), Course::Varying),
        ((0.0, 1.0), Course::Counting),
        ((1.0, INFINITY), Course::Counting),
    ] {
        assert_fails(with(&[], side, course), "an interval for each variable");
    }
    let classes = [FunctionClass::new(0.0, 1.0).unwrap(); 2];
    let named = |names: &[&str], sides: usize, own: Scheme| {
        let names = names.iter().map(|&name| name.to_owned()).collect();
        Family::new(&lfr, own, (names, domain(&vec![(0.0, 1.0); sides]), Course::Fixed), &classes, &[])
    };
    for (names, sides) in [(&["p", "p"][..], 2), (&["p"], 2), (&[], 0)] {
        assert_fails(named(names, sides, scheme(&lfr)), "an interval for each variable");
    }
    assert_fails(named(&["s0"], 1, scheme(&lfr)), "no other argument");
    assert_fails(named(&["p", "q", "r", "s"], 4, scheme(&lfr)), "too large");
    assert_fails(named(&["p"], 1, scheme(&methods::douglas_rachford(1.0))), "the oracles of its method");
    assert_fails(
        named(&["p"], 1, Scheme { start: Some(scheme(&lfr).into()), ..scheme(&lfr) }),
        "the oracles of its method",
    );
    assert!(named(&["p", "q"], 2, scheme(&lfr)).is_ok());
    let variables = (vec!["p".into(), "q".into()], domain(&[(0.0, 1.0); 2]), Course::Varying);
    let shift = Family::new(&lfr, scheme(&lfr), variables, &classes, &[]).unwrap().shift(1, 2);
    assert_eq!(shift, [2, 3, 4, 5].map(Poly::variable));

    let others = [
        with(&[], (0.0, 3.0), Course::Fixed),
        with(&[(0.25, poly(&[0.25, 1.0]).into())], (0.0, 3.0), Course::Fixed),
        with(&[], (0.0, 2.0), Course::Fixed),
        with(&[], (0.0, 3.0), Course::Varying),
        family(&lfr, scheme(&lfr), (0.0, 3.0), Course::Fixed, &[(0.0, 2.0), CONVEX], &[]),
    ];
    assert_eq!(
        others.each_ref().map(|other| other.as_ref().unwrap().is_same(others[0].as_ref().unwrap())),
        [true, false, false, false, false]
    );
}

/// Whether it has a fixed point at the solution, and whether it has no other.
fn has_fixed_point(
    lfr: &Lfr,
    marks: &[(f64, Fraction)],
    side: (f64, f64),
    course: Course,
    matrices: &[MatrixClass],
) -> [bool; 2] {
    let ranged =
        family(lfr, marked(lfr, marks), side, course, &vec![(0.5, 1.0); lfr.functions.len()], matrices).unwrap();
    [false, true].map(|only_there| {
        ranged.require_fixed_point(ranged.domain(), &ranged.invariants().unwrap(), only_there).is_ok()
    })
}

#[test]
fn one_value_with_another_fixed_point_is_seen() {
    // The step is (p − 0.3)², so every state is fixed at p = 0.3.
    let step = [(0.25, poly(&[-0.3, 1.0]).pow(2, &mut Default::default()).unwrap().into())];
    let gradient = |side| has_fixed_point(&methods::gradient(0.25), &step, side, Course::Fixed, &[]);
    assert_eq!([gradient((0.0, 1.0)), gradient((0.31, 1.0))], [[true, false], [true, true]]);
    // The two steps agree at the ends and in the middle, and nowhere else.
    let both = |step: &[f64]| {
        has_fixed_point(
            &methods::proximal_gradient(0.25, 0.5),
            &[(0.25, variable()), (0.5, poly(step).into())],
            (1.0, 3.0),
            Course::Varying,
            &[],
        )
    };
    assert_eq!([both(&[0.0, 1.0]), both(&[-6.0, 12.0, -6.0, 1.0])], [[true; 2], [false; 2]]);
}

#[test]
fn a_fixed_point_that_moves_allows_no_change_of_the_values() {
    let (lfr, step) = (methods::douglas_rachford(0.75), [(0.75, variable())]);
    assert_eq!(
        [Course::Fixed, Course::Varying].map(|course| has_fixed_point(&lfr, &step, (1.0, 2.0), course, &[])),
        [[true; 2], [false; 2]]
    );
    let own = family(&lfr, marked(&lfr, &step), (1.0, 2.0), Course::Varying, &[CONVEX; 2], &[]).unwrap();
    assert_rejected(own.require_fixed_point(own.domain(), &Default::default(), false), "moves when the values do");
}

#[test]
fn every_singular_value_counts() {
    // x⁺ = x − (I − p·AᵀA)∇f(x) is stuck along σ = 1/√p.
    let (mut method, [x]) = Sketch::new([Primal], &[Primal]);
    let slope = method.grad(0, x);
    let image = method.matrix(slope);
    let back = method.transpose(image);
    let lfr = stated(
        method.finish("preconditioned", &[x - slope + 0.25 * back]),
        &[(false, affine(Primal, &[1.0], &[]))],
        &[],
    );
    let with = |side, shape, low| {
        has_fixed_point(
            &lfr,
            &[(0.25, variable())],
            side,
            Course::Varying,
            &[MatrixClass::new(shape, low, 2.0).unwrap()],
        )
    };
    assert_eq!(
        [(0.0, 0.24), (0.0, 0.25), (1.0, 2.0), (1.1, 2.0)].map(|side| with(side, Shape::Square, 1.0)[1]),
        [true, false, false, true]
    );
    assert_eq!([(0.0, 0.24), (1.1, 2.0)].map(|side| with(side, Shape::Any, 0.0)[1]), [true, false]);

    for (shape, low) in [(Shape::Wide, 0.5), (Shape::Square, 1.0), (Shape::Tall, 0.5), (Shape::Any, 0.0)] {
        let (matrix, marks) = ([MatrixClass::new(shape, low, 1.0).unwrap()], [(0.25, variable())]);
        assert_eq!(
            has_fixed_point(&methods::descent_ascent(0.25, 0.5), &marks, (0.5, 1.0), Course::Varying, &matrix),
            [true; 2]
        );
        assert_eq!(
            has_fixed_point(&methods::descent_ascent(0.5, 0.25), &marks, (0.0, 1.0), Course::Fixed, &matrix),
            [true, false]
        );
        assert_eq!(has_fixed_point(&methods::condat_vu(), &marks, (0.5, 1.0), Course::Varying, &matrix), [true; 2]);
        assert_eq!(
            has_fixed_point(&methods::admm(), &[(1.5, variable())], (0.5, 1.0), Course::Fixed, &matrix),
            [false; 2]
        );
        assert_eq!(has_fixed_point(&methods::admm(), &[], (0.5, 1.0), Course::Fixed, &matrix), [true; 2]);
    }
}

#[test]
fn a_start_decides_the_fixed_point_of_tracking() {
    let (mixing, step) = ([MatrixClass::new(Shape::Mixing, -0.5, 0.5).unwrap()], [(0.125, variable())]);
    let with = |lfr: Lfr| has_fixed_point(&lfr, &step, (0.5, 1.0), Course::Varying, &mixing);
    assert_eq!(
        [with(methods::tracking(1.0)), with(Lfr { start: None, ..methods::tracking(1.0) })],
        [[true; 2], [true, false]]
    );
}

#[test]
fn several_matrices_need_not_commute() {
    let matrices = [MatrixClass::new(Shape::Any, 0.0, 1.0).unwrap(); 2];
    assert_eq!(has_fixed_point(&chambolle_pock(1.0), &[], (0.5, 1.0), Course::Varying, &matrices), [true; 2]);
    assert_eq!(
        has_fixed_point(&chambolle_pock(0.25), &[(0.25, variable())], (0.5, 1.0), Course::Fixed, &matrices),
        [false; 2]
    );
}

#[test]
fn a_call_that_is_cut_off_needs_a_fixed_point_too() {
    // With x⁺ = p·x the fixed point is zero, whatever f is.
    let (mut method, [x]) = Sketch::new([Primal], &[Primal]);
    method.grad(0, x);
    assert_eq!(
        has_fixed_point(
            &method.finish("shrinking", &[0.25 * x]),
            &[(0.25, variable())],
            (0.25, 0.5),
            Course::Fixed,
            &[]
        ),
        [false; 2]
    );
    let uncalled = Sketch::new([Primal], &[Primal]).0.finish("shrinking", &[0.25 * x]);
    assert_fails(
        family(&uncalled, scheme(&uncalled), (0.0, 1.0), Course::Fixed, &[CONVEX], &[]),
        "`f0` is never called",
    );
}

/// Tracking that mixes by I − W + W², which is the identity where W has the eigenvalue 0. Agents that disagree there stay apart.
#[test]
fn a_factor_of_the_matrix_counts_as_a_root_where_the_class_holds_zero() {
    let (mut method, [x, s]) = Sketch::new([Primal; 2], &[Primal]);
    let [mixed_x, mixed_s] = [x, s].map(|state| {
        let once = method.call(Oracle::Mixing, state);
        state - once + method.call(Oracle::Mixing, once)
    });
    let next = mixed_x - 0.125 * s;
    let tracked = mixed_s + method.grad(0, next) - method.grad(0, x);
    let (mut start, _) = Sketch::new([Primal; 2], &[Primal]);
    let first = start.grad(0, x);
    let lfr = started(method.finish("lazy tracking", &[next, tracked]), &[1], start.finish("start", &[x, first]));
    for (low, is_only_there) in [(0.25, true), (0.0, false), (-0.25, false)] {
        let mixing = [MatrixClass::new(Shape::Mixing, low, 0.5).unwrap()];
        assert_eq!(has_fixed_point(&lfr, &[], (0.5, 1.0), Course::Fixed, &mixing), [true, is_only_there], "{low}");
    }
}
