//! Matrices in a file that may hold thousands of them, so that no row has its last zeros.

use super::text::{Number, read_list};
use crate::error::{Result, at_most, malformed};
use crate::exact::{Budget, Rational, Row};

pub type Table = Vec<Vec<Number>>;

/// The most rows in a triangle.
const ORDER: usize = 512;

pub fn write_list(entries: &[Rational]) -> Vec<Number> {
    entries.iter().map(Number::of).collect()
}

/// Row i has at most `width(i)` entries.
fn write_table<'a>(rows: impl IntoIterator<Item = &'a Row>, width: fn(usize) -> usize) -> Table {
    let row =
        |(index, row): (usize, &Row)| (0..row.len().min(width(index))).map(|at| Number::of(row.get(at))).collect();
    rows.into_iter().enumerate().map(row).collect()
}

pub fn write_rows<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Table {
    write_table(rows, |_| usize::MAX)
}

pub fn read_rows(table: &Table, budget: &mut Budget) -> Result<Vec<Row>> {
    table.iter().map(|row| read_list(row, budget).map(Row::new)).collect()
}

/// The matrix whose transpose is `sign` times it.
pub fn read_triangle(table: &Table, sign: i8, budget: &mut Budget) -> Result<Vec<Row>> {
    at_most("the order of a matrix", table.len(), ORDER)?;
    budget.spend(64 * table.len().pow(2))?;
    if table.iter().enumerate().any(|(index, row)| row.len() > index + 1) {
        return Err(malformed("a row of a triangle goes past the diagonal"));
    }
    let lower = read_rows(table, budget)?;
    let sign = Rational::from(sign);
    let entry = |i: usize, j: usize| if j <= i { lower[i].get(j).clone() } else { &sign * lower[j].get(i) };
    Ok((0..lower.len()).map(|i| (0..lower.len()).map(|j| entry(i, j)).collect()).collect())
}

/// The rows of a symmetric or skew matrix, up to the diagonal.
pub fn write_triangle(rows: &[Row]) -> Table {
    write_table(rows, |index| index + 1)
}
