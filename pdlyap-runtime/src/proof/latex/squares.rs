//! A semidefinite form as an exact sum of weighted squares, with numbers that are as short as can be had.
//!
//! Completing the squares makes each number longer than the last. So the squares may instead be completed with rounded
//! coefficients, each leaving a little of its diagonal entry. What remains is diagonally dominant, and
//! 2r·ab = |r|/t·(t·a ± b)² − |r|t·a² − |r|/t·b² writes it as squares of two terms and of one.

use pdlyap_kernel::error::{Result, invalid};
use pdlyap_kernel::exact::{BITS, Budget, Echelon, Rational, Row, bits, magnitude, rounded};

use crate::search::simplify::digits::{last_place, nearest, power_of_ten, significant};

/// A positive weight, and the linear form that is squared.
pub type Square = (Rational, Row);

type Table = Vec<Vec<Rational>>;

/// Exact elimination is kept if no number in it has more bits, above and below the line together.
const SHORT: usize = 48;

/// For a symmetric semidefinite matrix. There are as many independent forms as its rank.
pub fn squares(rows: &[Row]) -> Result<Vec<Square>> {
    // The form is definite in the vectors that annihilate its null space, one for each axis that is no pivot of it.
    let budget = &mut Budget::default();
    let definite = |axes: &[usize]| -> Table {
        axes.iter().map(|&i| axes.iter().map(|&j| rows[i].get(j).clone()).collect()).collect()
    };
    let mut table = definite(&(0..rows.len()).collect::<Vec<_>>());
    let mut forms: Vec<Row> = (0..rows.len()).map(Row::unit).collect();
    let mut by_rounding = rounded_squares(&table);
    if by_rounding.is_none() {
        let flat = Echelon::of(Echelon::of(rows.to_vec(), budget)?.null_space(rows.len(), budget)?, budget)?;
        table = definite(&(0..rows.len()).filter(|&axis| !flat.is_pivot(axis)).collect::<Vec<_>>());
        forms = flat.null_space(rows.len(), budget)?;
        by_rounding = rounded_squares(&table);
    }
    let chosen = match by_rounding {
        Some(by_rounding) => exact_squares(table, SHORT.max(longest(&by_rounding))).unwrap_or(by_rounding),
        None => exact_squares(table, BITS)
            .ok_or_else(|| invalid("the remainder", "has too long numbers to be written as squares"))?,
    };
    let substitute = |(weight, row): Square| {
        let mut form = Row::default();
        row.terms().try_for_each(|(axis, entry)| form.add(entry, &forms[axis], budget)).map(|()| (weight, form))
    };
    chosen.into_iter().map(substitute).collect()
}

fn longest(squares: &[Square]) -> usize {
    let numbers = squares.iter().flat_map(|(weight, row)| row.terms().map(|(_, entry)| entry).chain([weight]));
    numbers.map(bits).max().unwrap_or(0)
}

fn subtract(table: &mut Table, (weight, form): &Square) {
    for (i, left) in form.terms() {
        let factor = weight * left;
        form.terms().for_each(|(j, right)| table[i][j] -= &factor * right);
    }
}

/// `None` as soon as a number has more than `limit` bits.
fn exact_squares(mut table: Table, limit: usize) -> Option<Vec<Square>> {
    let mut squares = Vec::new();
    for axis in 0..table.len() {
        let pivot = table[axis][axis].clone();
        let square = (pivot.clone(), table[axis].iter().map(|entry| entry / &pivot).collect());
        subtract(&mut table, &square);
        squares.push(square);
        if longest(&squares[axis..]) > limit {
            return None;
        }
    }
    Some(squares)
}

/// `None` if the matrix is singular, or too nearly so.
fn rounded_squares(table: &Table) -> Option<Vec<Square>> {
    let order = |axis: usize| Some(rounded(&table[axis][axis]).log10() / 2.0).filter(|order| order.is_finite());
    let orders: Vec<i32> = (0..table.len()).map(|axis| Some(order(axis)?.round() as i32)).collect::<Option<_>>()?;
    (2..=10).chain([12, 14, 17, 20, 25, 32]).find_map(|digits| with_digits(table.clone(), &orders, digits))
}

/// The diagonal entry i is about 100 to the power `orders[i]`.
fn with_digits(mut table: Table, orders: &[i32], digits: usize) -> Option<Vec<Square>> {
    let size = table.len();
    let ratio = |i: usize, j: usize| power_of_ten(orders[i] - orders[j]);
    let place = power_of_ten(-(digits as i32));
    let reserves: Vec<Rational> = (0..size).map(|i| &table[i][i] * &place * Rational::from(2 * size)).collect();
    let mut squares = Vec::new();
    for (axis, reserve) in reserves.iter().enumerate() {
        let pivot = significant(&(&table[axis][axis] - reserve), digits + 1);
        if pivot <= Rational::ZERO {
            return None;
        }
        let entry = |j: usize| match j.cmp(&axis) {
            std::cmp::Ordering::Less => Rational::ZERO,
            std::cmp::Ordering::Equal => Rational::ONE,
            std::cmp::Ordering::Greater => {
                let slack = &place * &table[j][j] * ratio(axis, j) / &pivot;
                nearest(&(&table[axis][j] / &pivot), &last_place(&slack, 1).min(&place * ratio(j, axis)))
            }
        };
        let square = (pivot.clone(), (0..size).map(entry).collect());
        subtract(&mut table, &square);
        squares.push(square);
    }
    for (i, j) in (0..size).flat_map(|i| (i + 1..size).map(move |j| (i, j))) {
        if !table[i][j].is_zero() {
            let weight = magnitude(&table[i][j]);
            let sign = &table[i][j] / magnitude(&table[i][j]);
            let square = (weight * ratio(i, j), Row::sparse([(i, Rational::ONE), (j, sign * ratio(j, i))]));
            subtract(&mut table, &square);
            squares.push(square);
        }
    }
    squares.extend((0..size).map(|axis| (table[axis][axis].clone(), Row::unit(axis))));
    squares.iter().all(|(weight, _)| *weight > Rational::ZERO).then_some(squares)
}
