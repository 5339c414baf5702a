//! Polynomials in several variables, their signs on a box, and linear equations over them.

use pdlyap_kernel::exact::{
    Budget, Domain, Fraction, Matrix, Poly, PolyRow, Rational, Span, cancel, monomials, power_of,
};

use crate::support::family::{domain, in_variable, poly, quotient};
use crate::support::{Draws, INFINITY, assert_fails, assert_rejected, exact, ratio, row, rows};

fn budget() -> Budget {
    Budget::default()
}

/// In three variables, with no power above 2.
fn draw(draws: &mut Draws, terms: usize) -> Poly {
    let mut sum = Poly::ZERO;
    for _ in 0..terms {
        let powers = std::array::from_fn(|variable| if variable < 3 { draws.integer(0, 2) as u8 } else { 0 });
        sum.add_term(powers, &exact(draws.integer(1, 3)), &exact(draws.integer(-3, 2) + 0.5), &mut budget()).unwrap();
    }
    sum
}

/// Term by term, with none of the kernel's substitution.
fn value(polynomial: &Poly, point: &[Rational]) -> Rational {
    let term = |(powers, weight): (&[u8; 9], &Rational)| {
        point.iter().zip(powers).fold(weight.clone(), |product, (base, &power)| product * base.pow(power.into()))
    };
    polynomial.terms().map(term).fold(Rational::ZERO, |sum, term| sum + term)
}

fn point() -> Vec<Rational> {
    vec![ratio(7, 3), ratio(-5, 11), ratio(13, 2)]
}

fn product(left: &Poly, right: &Poly) -> Poly {
    left.times(right, &mut budget()).unwrap()
}

#[test]
fn arithmetic_agrees_with_that_of_the_values() {
    let draws = &mut Draws(7);
    for _ in 0..40 {
        let [a, b, c] = [4, 3, 2].map(|terms| draw(draws, terms));
        let [at_a, at_b, at_c] = [&a, &b, &c].map(|own| value(own, &point()));
        assert_eq!(a.value(&point(), &mut budget()).unwrap(), at_a);
        assert_eq!(value(&product(&a, &b), &point()), &at_a * &at_b);
        assert_eq!(value(&c.pow(3, &mut budget()).unwrap().negated(), &point()), -at_c.pow(3));
        assert_eq!(
            value(&a.at(&[b.clone(), c.clone()], &mut budget()).unwrap(), &point()),
            value(&a, &[at_b.clone(), at_c.clone(), point()[2].clone()])
        );
        assert_eq!(product(&a, &b).over(&b, &mut budget()).unwrap(), Some(a.clone()));

        let [first, second] = [(&a, &b), (&b, &c)]
            .map(|(above, below)| Fraction::new(above.clone(), below.clone(), &mut budget()).unwrap());
        let at = |fraction: Fraction| fraction.value(&point(), &mut budget()).unwrap();
        assert_eq!(at(first.plus(&second, &mut budget()).unwrap()), &at_a / &at_b + &at_b / &at_c);
        assert_eq!(
            first.times(&second, &mut budget()).unwrap(),
            Fraction::new(a.clone(), c.clone(), &mut budget()).unwrap()
        );
        assert_eq!(at(first.negated().reciprocal(&mut budget()).unwrap()), -&at_b / &at_a);
        let cleared = Fraction::cleared([&first, &second, &1.into()].into_iter(), &mut budget()).unwrap();
        let common = value(&cleared[2], &point());
        assert_eq!(
            [value(&cleared[0], &point()), value(&cleared[1], &point())],
            [at(first) * &common, at(second) * &common]
        );
    }
}

#[test]
fn a_common_factor_is_found_and_cancelled() {
    let draws = &mut Draws(11);
    for _ in 0..40 {
        let (common, other) = (draw(draws, 3), draw(draws, 2));
        let mut next = other.clone();
        next.add(&Poly::one(), &Poly::one(), &mut budget()).unwrap();
        let mut parts = [product(&common, &other), Poly::ZERO, product(&common, &next)];
        let (found, lead): (_, Poly) = (cancel(&mut parts, &mut budget()).unwrap(), common.leading().into());
        assert_eq!(
            (product(&found, &lead), parts),
            (common, [product(&other, &lead), Poly::ZERO, product(&next, &lead)])
        );
    }
    assert_eq!(poly(&[1.0, 0.0, 1.0]).over(&poly(&[1.0, 1.0]), &mut budget()).unwrap(), None);
    assert_eq!(poly(&[1.0]).over(&Poly::ZERO, &mut budget()).unwrap(), None);
    assert_eq!(quotient(&[2.0, 2.0], &[4.0, 4.0]).as_constant(), Some(exact(0.5)));
    assert_eq!(
        [quotient(&[1.0], &[1.0, 1.0]).as_constant(), quotient(&[1.0, 1.0], &[1.0]).as_constant()],
        [None, None]
    );
    assert_rejected(Fraction::new(poly(&[1.0]), Poly::ZERO, &mut budget()), "is zero");
    assert_rejected(quotient(&[1.0], &[-1.0, 1.0]).value(&[Rational::ONE], &mut budget()), "is zero");
    assert_fails(poly(&[0.0, 1.0]).pow(65, &mut budget()), "degree");
    let mixed = product(&poly(&[1.0, 1.0]), &in_variable(2, &[0.0, 0.0, 1.0]));
    assert_eq!(
        (mixed.degree(), &mixed.degrees()[..4], mixed.is_within(2), mixed.is_within(3)),
        (3, &[1, 0, 2, 0][..], false, true)
    );
}

#[test]
fn the_coefficients_on_a_box_are_multiples_of_bernsteins() {
    let coefficients = |side, own: &[f64], degree| {
        domain(&[side]).coefficients(&poly(own), &power_of(0, degree), &Rational::ZERO, &mut budget())
    };
    // The blossom of p² at the ends 1 and 3 is 1, 3, 9. That of p, at the degree 2, is 1, 2, 3.
    assert_eq!(coefficients((1.0, 3.0), &[0.0, 0.0, 1.0], 2).unwrap(), [1, 6, 9].map(Rational::from));
    assert_eq!(coefficients((1.0, 3.0), &[0.0, 1.0], 2).unwrap(), [1, 4, 3].map(Rational::from));
    assert_eq!(coefficients((0.0, 3.0), &[0.0, 1.0], 1).unwrap(), [0, 3].map(Rational::from));
    assert_eq!(coefficients((2.0, INFINITY), &[0.0, 0.0, 1.0], 3).unwrap(), [4, 4, 1, 0].map(Rational::from));
    assert_rejected(coefficients((1.0, 3.0), &[0.0, 0.0, 1.0], 1), "higher degree");
    let square = domain(&[(1.0, 2.0), (3.0, 5.0)]);
    let of_both = |own: &Poly, degrees| square.coefficients(own, &degrees, &Rational::ZERO, &mut budget());
    let both = product(&Poly::variable(0), &Poly::variable(1));
    assert_eq!(of_both(&both, both.degrees()).unwrap(), [3, 5, 6, 10].map(Rational::from));
    assert_rejected(of_both(&Poly::variable(2), power_of(2, 1)), "no range");
    assert_fails(of_both(&both, [64, 64, 0, 0, 0, 0, 0, 0, 0]), "number of coefficients");
    assert_eq!(monomials(&[1, 0, 2, 0, 0, 0, 0, 0, 0]).len(), 6);
}

#[test]
fn no_sliver_is_missed_in_a_sign() {
    // (p − 0.3)² + depth.
    let signs = |side, depth: f64| {
        let mut own = poly(&[-0.3, 1.0]).pow(2, &mut budget()).unwrap();
        own.add(&Poly::one(), &poly(&[depth]), &mut budget()).unwrap();
        let part = domain(&[side]);
        [
            part.is_positive(&own, &mut budget()),
            part.is_positive(&own.negated(), &mut budget()),
            part.has_no_root(&own.negated(), &mut budget()),
        ]
        .map(Result::unwrap)
    };
    for side in [(0.0, 1.0), (-5.0, INFINITY), (0.3, 0.3), (0.3, 2.0), (-1.0, 0.3)] {
        assert_eq!(signs(side, 1e-9), [true, false, true]);
        assert_eq!(signs(side, 0.0), [false; 3]);
    }
    assert_eq!(signs((0.0, 1.0), -1e-200), [false; 3]);
    assert_eq!(signs((0.5, 1.0), -1e-200), [true, false, true]);
    let mut bowl = poly(&[0.26, -1.0, 1.0]);
    bowl.add(&Poly::one(), &in_variable(1, &[0.25, -1.0, 1.0]), &mut budget()).unwrap();
    assert!(domain(&[(0.0, 1.0), (0.0, 1.0)]).is_positive(&bowl, &mut budget()).unwrap());
}

#[test]
fn what_one_box_leaves_of_another_is_the_rest() {
    let draws = &mut Draws(3);
    let mut draw = || {
        let sides = [(); 2].map(|()| (draws.integer(0, 4), draws.integer(0, 4)));
        domain(&sides.map(|(a, b)| (a.min(b), a.max(b))))
    };
    for _ in 0..400 {
        let (whole, other) = (draw(), draw());
        let parts = whole.without(&other);
        assert!(parts.iter().all(|part| part.is_valid() && whole.contains(part)));
        assert_eq!(parts.is_empty(), other.contains(&whole));
        for (x, y) in (0..81).map(|at| (f64::from(at / 9) / 2.0, f64::from(at % 9) / 2.0)) {
            let has = |part: &Domain| {
                part.0.iter().zip([x, y]).all(|(side, at)| side.low <= exact(at) && Some(exact(at)) <= side.high)
            };
            assert_eq!(has(&whole), whole.contains(&domain(&[(x, x), (y, y)])));
            assert!(!has(&whole) || has(&other) || parts.iter().any(has));
            assert!(x.fract() == 0.0 || y.fract() == 0.0 || !has(&other) || !parts.iter().any(has));
        }
    }
    assert!(!domain(&[(1.0, 0.0)]).is_valid() && !domain(&[(0.0, 1.0); 10]).is_valid());
    assert!(
        !domain(&[(0.0, 1.0)]).contains(&domain(&[(0.0, INFINITY)]))
            && !domain(&[(0.0, 1.0)]).contains(&Domain::default())
    );
    assert_eq!(
        domain(&[(0.0, 1.0), (2.0, 3.0)]).repeated(2).unwrap(),
        domain(&[(0.0, 1.0), (2.0, 3.0), (0.0, 1.0), (2.0, 3.0)])
    );
    assert_fails(domain(&[(0.0, 1.0); 2]).repeated(5), "one window");
}

#[test]
fn an_equation_is_solved_only_with_a_pivot_that_is_nowhere_zero() {
    let solve = |side, equations: &[PolyRow], size| {
        let part = domain(&[side]);
        Span::solving(equations, size, &|pivot, budget| part.has_no_root(pivot, budget), &mut budget()).unwrap().vectors
    };
    let of = |entries: &[&[f64]]| PolyRow(entries.iter().map(|entry| poly(entry)).collect());
    // p·x + p·(p + 1)·y = 0 leaves both free where p is zero.
    let equation = [of(&[&[0.0, 1.0], &[0.0, 1.0, 1.0]])];
    assert_eq!(solve((1.0, 2.0), &equation, 2), [of(&[&[-1.0, -1.0], &[1.0]])]);
    assert_eq!(solve((0.0, 2.0), &equation, 2).len(), 2);
    // Neither weight of the first has one sign, until the second has made x = y.
    assert!(solve((-2.0, 2.0), &[of(&[&[0.0, 1.0], &[1.0, -1.0]]), of(&[&[1.0], &[-1.0]])], 2).is_empty());
    assert_eq!(solve((0.0, 2.0), &[of(&[&[2.0, 2.0], &[4.0, 2.0]]), of(&[])], 2), [of(&[&[2.0, 1.0], &[-1.0, -1.0]])]);

    let complement = |side, vectors: &[PolyRow]| domain(&[side]).complement(vectors, 3, &mut budget());
    let vectors = [of(&[&[1.0], &[1.0], &[0.0, 1.0]]), of(&[&[], &[1.0]])];
    assert_eq!([(1.0, 2.0), (0.0, 2.0)].map(|side| complement(side, &vectors[..1]).unwrap()), [[0, 1], [0, 2]]);
    assert_rejected(complement((1.0, 2.0), &vectors), "no axis of its own");
    assert_rejected(complement((1.0, 2.0), &[of(&[&[1.0], &[], &[], &[0.0, 1.0]])]), "3 entries");
}

#[test]
fn matrices_of_polynomials_multiply() {
    let columns = [PolyRow(vec![poly(&[1.0, 2.0]), poly(&[0.0, 1.0])]), PolyRow(vec![poly(&[3.0])])];
    let matrix = PolyRow::side_by_side(&columns, 2, &mut budget()).unwrap();
    let gram = matrix.transpose_times(&matrix, &mut budget()).unwrap();
    let entry = |i, j| gram.map(|own| Ok(own.entry(i, j))).unwrap();
    assert_eq!([entry(0, 0), entry(0, 1), entry(1, 1)], [poly(&[1.0, 4.0, 5.0]), poly(&[3.0, 6.0]), poly(&[9.0])]);
    let [skew, upper] = [-1.0, 0.0].map(|below| Matrix::from_rows(&rows(&[&[0.0, 1.0], &[below]]), 2).unwrap());
    assert!(skew.symmetric().is_zero() && !skew.is_zero() && upper.symmetric().entry(1, 0) == exact(0.5));
    assert_eq!(PolyRow::transposed(&columns)[1], PolyRow(vec![poly(&[0.0, 1.0]), Poly::ZERO]));
    assert_eq!(PolyRow::from(&row(&[0.0, 2.0])).dot(&columns[0], &mut budget()).unwrap(), poly(&[0.0, 2.0]));
}

#[test]
fn a_row_may_be_a_coefficient() {
    let mut sum = Poly::constant(row(&[1.0, 2.0]));
    sum.add(&poly(&[-1.0, 3.0]), &sum.clone(), &mut budget()).unwrap();
    assert_eq!(sum.terms().collect::<Vec<_>>(), [(&power_of(0, 1), &row(&[3.0, 6.0]))]);
}
