//! Exact matrices, and the tests for definite and semidefinite ones.

use pdlyap_kernel::exact::{Budget, Linear, Matrix, Rational, Row, is_semidefinite};

use crate::support::{Draws, exact, power_of_two, ratio, rows};

fn matrix(rows: &[Row]) -> Matrix {
    Matrix::from_rows(rows, rows.len()).unwrap()
}

fn definite(entries: &[&[f64]]) -> bool {
    matrix(&rows(entries)).is_positive_definite()
}

fn semidefinite(rows: &[Row]) -> bool {
    is_semidefinite(rows, &mut Budget::default()).unwrap()
}

fn table(height: usize, width: usize, mut entry: impl FnMut(usize, usize) -> Rational) -> Vec<Row> {
    (0..height).map(|i| (0..width).map(|j| entry(i, j)).collect()).collect()
}

fn fractions(height: usize, width: usize, draws: &mut Draws) -> Vec<Row> {
    table(height, width, |_, _| exact(draws.integer(-9, 9)) / exact(draws.integer(1, 12)))
}

fn sum(terms: impl Iterator<Item = Rational>) -> Rational {
    terms.fold(Rational::ZERO, |sum, term| sum + term)
}

#[test]
fn one_unit_in_the_last_place_decides() {
    assert!(definite(&[&[1.0, 1.0], &[1.0, 1.0 + f64::EPSILON]]));
    assert!(!definite(&[&[1.0, 1.0], &[1.0, 1.0]]));
    assert!(!definite(&[&[1.0, 1.0], &[1.0, 1.0 - f64::EPSILON / 2.0]]));
    assert!(definite(&[&[1e300, 0.9], &[0.9, 1e-300]]));
    assert!(!definite(&[&[1e300, 1.1], &[1.1, 1e-300]]));
    assert!(!definite(&[&[-1.0, 0.0], &[0.0, -1.0]]));
    assert!(!definite(&[&[0.0]]));
    assert!(definite(&[&[5e-324]]) && definite(&[]));
    assert!(definite(&[&[1.0, 5.0], &[-5.0, 1.0]]), "only the symmetric part counts");
}

/// Its entries have far more bits than the test for definiteness keeps, so cutting them must not help.
#[test]
fn a_singular_gram_matrix_is_refused_until_it_is_shifted_at_any_scale() {
    let draws = &mut Draws(4);
    for size in (2..=6).cycle().take(60) {
        let factor = table(size - 1, size, |_, _| exact(draws.between(-1.0, 1.0) + 0.001));
        let scales: Vec<Rational> = (0..size).map(|_| power_of_two(draws.integer(-300, 300) as isize)).collect();
        let shifted = |shift: Rational| {
            table(size, size, |i, j| {
                let product = sum(factor.iter().map(|row| row.get(i) * row.get(j)));
                (if i == j { product + &shift } else { product }) * &scales[i] * &scales[j]
            })
        };
        let [below, singular, above] = [-power_of_two(-150), Rational::ZERO, exact(1e-24)].map(shifted);
        assert_eq!([&below, &singular, &above].map(|rows| matrix(rows).is_positive_definite()), [false, false, true]);
        assert_eq!([semidefinite(&below), semidefinite(&singular)], [false, true]);
    }
}

/// (1 + shift)·I − 𝟙𝟙ᵀ/n has the least eigenvalue `shift`, and all its entries off the diagonal are cut alike.
#[test]
fn errors_from_cutting_that_add_up_are_covered() {
    for (size, sign) in (2..=12).flat_map(|size| [(size, 1), (size, -1)]) {
        let signs = |i: usize, j: usize| if (i + j).is_multiple_of(2) { 1 } else { sign };
        let with = |shift: Rational| {
            let diagonal = |i: usize, j: usize| if i == j { Rational::ONE + &shift } else { Rational::ZERO };
            matrix(&table(size, size, |i, j| diagonal(i, j) - ratio(signs(i, j), size as i64)))
        };
        assert!(!with(-power_of_two(-200)).is_positive_definite(), "{size}");
        assert!(with(power_of_two(-85)).is_positive_definite(), "{size}");
    }
}

#[test]
fn only_the_axes_that_are_kept_count() {
    let matrix = matrix(&rows(&[&[2.0, 9.0, 1.0], &[9.0, -1.0, 9.0], &[1.0, 9.0, 1.0]]));
    assert_eq!([[1, 2], [0, 2], [0, 1]].map(|axes| matrix.on_axes(&axes).is_positive_definite()), [false, true, false]);
}

#[test]
fn a_zero_on_the_diagonal_of_a_semidefinite_matrix_needs_a_zero_row() {
    assert!(semidefinite(&[]) && semidefinite(&rows(&[&[1.0], &[], &[0.0, 0.0, 2.0]])));
    assert!(!semidefinite(&rows(&[&[-1e-300], &[]])));
    assert!(!semidefinite(&rows(&[&[1e300, 1e-300], &[1e-300, 0.0]])));
    assert!(!semidefinite(&rows(&[&[0.0, 1e-300], &[1e-300, 1e300]])));
}

#[test]
fn products_and_sums_are_those_of_the_entries() {
    let draws = &mut Draws(5);
    for _ in 0..5 {
        let [left, middle, right, corner] = [(2, 4), (2, 3), (3, 5), (4, 5)].map(|(i, j)| (fractions(i, j, draws), j));
        let stack = |(rows, width): &(Vec<Row>, usize)| Matrix::from_rows(rows, *width).unwrap();
        let mut found = stack(&middle).between(&stack(&left), &stack(&right), &mut Budget::default()).unwrap();
        found.add(&ratio(-6, 35), &stack(&corner), &mut Budget::default()).unwrap();
        let expected = table(4, 5, |i, j| {
            let term = |k: usize| left.0[k / 3].get(i) * middle.0[k / 3].get(k % 3) * right.0[k % 3].get(j);
            sum((0..6).map(term).chain(corner.0.get(i).map(|row| ratio(-6, 35) * row.get(j))))
        });
        assert_eq!(table(4, 5, |i, j| found.entry(i, j)), expected);
    }
}
