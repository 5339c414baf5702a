//! No input makes a check run without bound.

use pdlyap_kernel::error::Error;
use pdlyap_kernel::exact::polynomial::is_stable;
use pdlyap_kernel::exact::{BITS, Budget, Matrix, Rational, Row};
use pdlyap_kernel::method::Lfr;
use pdlyap_kernel::method::Space::Primal;
use pdlyap_kernel::problem::Shape;
use pdlyap_kernel::window::{Formulation, Interpolation};

use crate::support::build::{Sketch, model};
use crate::support::{assert_fails, methods, power_of_two, ratio, row};

#[test]
fn a_budget_limits_each_number_and_all_the_work() {
    let longest = power_of_two(BITS as isize - 2);
    assert_fails(Budget::default().charge(&(&longest * Rational::from(2))), "length in bits");
    // Each costs (4 + 1024)² products.
    let mut budget = Budget::default();
    assert_eq!((0..3000).take_while(|_| budget.charge(&longest).is_ok()).count(), 2_001_000_000 / 1028_usize.pow(2));
    assert_fails(budget.spend(usize::MAX), "word products");
}

#[test]
fn a_matrix_is_limited_in_its_denominator_its_size_and_its_products() {
    let coprime = Row::new(vec![power_of_two(-40_000), ratio(1, 3).pow(20_000)]);
    assert_fails(Matrix::from_rows([&coprime], 2), "length in bits");
    let tiny = Row::new(vec![power_of_two(-(1 << 15))]);
    assert!(Matrix::from_rows([&tiny], 64 << 8).is_ok());
    assert_fails(Matrix::from_rows([&tiny], 65 << 8), "size in MiB");

    let [long, longer] = [40, 100].map(|width| Row::new(vec![power_of_two(64_000); width]));
    let (wide, one) = (Matrix::from_rows([&longer], 100).unwrap(), Matrix::from_rows([&Row::unit(0)], 1).unwrap());
    assert_fails(one.between(&wide, &wide, &mut Budget::default()), "word products");
    let square = Matrix::from_rows([&long; 40], 40).unwrap();
    assert_fails(square.gram(&mut Budget::default()), "word products");
}

#[test]
fn a_long_radius_is_refused_before_its_powers_are_taken() {
    let radius = Rational::ONE + ratio(1, 3).pow(20_000);
    let polynomial = row(&(1..=200).map(f64::from).collect::<Vec<_>>());
    assert_fails(is_stable(&polynomial, &radius, &mut Budget::default()), "too large");
}

/// Elimination would carry the long entries through 48 positive pivots.
#[test]
fn a_matrix_with_a_long_entry_off_its_diagonal_is_indefinite_at_once() {
    let long = Rational::from(3).pow(30_000);
    let entry =
        |i: usize, j: usize| if i.max(j) >= 48 && i != j { long.clone() } else { Rational::from(u8::from(i == j)) };
    let rows: Vec<Row> = (0..96).map(|i| (0..96).map(|j| entry(i, j)).collect()).collect();
    assert!(!Matrix::from_rows(&rows, 96).unwrap().is_positive_definite());
}

#[test]
fn a_window_is_limited() {
    let window = |lfr: Lfr, lifting: usize| {
        let (classes, matrix) =
            (vec![(1.0, 2.0); lfr.functions.len()], lfr.matrices.first().map(|_| (Shape::Wide, 1.0, 2.0)));
        Interpolation::new(&model(lfr, &classes, matrix)?, Formulation::Standard, lifting)
    };
    assert!(matches!(window(methods::gradient(0.5), 0), Err(Error::ZeroLifting)));
    assert!(window(methods::gradient(0.0), 64).is_ok() && window(methods::proximal_gradient(0.5, 0.5), 17).is_ok());
    assert_fails(window(methods::gradient(0.0), 65), "lifting ℓ is 65");
    assert_fails(window(methods::admm(), 17), "lifting ℓ is 17");
    let (mut method, [x]) = Sketch::new([Primal], &[Primal]);
    let next = (0..10).fold(x, |point, _| x - method.grad(0, point));
    assert_fails(window(method.finish("ten calls", &[next]), 16), "vectors in the lifted window");
    let (mut method, [x]) = Sketch::new([Primal], &[Primal]);
    let next = (0..6).fold(x, |point, _| x - method.grad(0, point));
    assert_fails(window(method.finish("six calls", &[next]), 16), "inequalities is 9312");
}

#[test]
fn an_lfr_is_limited() {
    let lfr = methods::gradient(0.5);
    assert_fails(Lfr { states: vec![lfr.states[0].clone(); 65], ..lfr.clone() }.validate(), "states is 65");
    assert_fails(Lfr { functions: vec![lfr.functions[0].clone(); 65], ..lfr.clone() }.validate(), "functions is 65");
    assert_fails(Lfr { channels: vec![lfr.channels[0].clone(); 257], ..lfr }.validate(), "channels is 257");
}
