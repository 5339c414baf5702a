//! Numbers for people. A bound is rounded in the direction that keeps it true.

use std::fmt;

use dashu_int::UBig;
use dashu_ratio::RBig as Rational;

/// The shortest text that reads back as the same number, with an exponent if it is far from 1.
#[derive(Clone, Copy)]
pub struct Short(pub f64);

impl fmt::Display for Short {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == 0.0 || (1e-4..1e9).contains(&self.0.abs()) {
            write!(out, "{}", self.0)
        } else {
            write!(out, "{:e}", self.0)
        }
    }
}

/// `value` to six significant digits.
pub fn approximately(value: f64) -> Short {
    Short(format!("{value:.5e}").parse().unwrap_or(value))
}

/// A number with nothing lost. A decimal stands for the nearest `f64`, as it does in a parameter, and any other number
/// is a fraction.
pub fn exactly(value: &Rational) -> String {
    let nearest = if value.is_zero() { 0.0 } else { value.to_f64().value() };
    if Rational::try_from(nearest).is_ok_and(|exact| exact == *value) {
        Short(nearest).to_string()
    } else {
        value.to_string()
    }
}

/// [`exactly`], or where that is long, six digits that are marked as rounded.
pub fn briefly(value: &Rational) -> String {
    Some(exactly(value))
        .filter(|text| text.len() <= 24)
        .unwrap_or_else(|| format!("≈{}", approximately(value.to_f64().value())))
}

/// A rate, rounded up.
pub fn rate_above(rate: f64) -> String {
    directed(rate, Rational::ceil)
}

/// A lower bound, rounded down.
pub fn rate_below(rate: f64) -> String {
    directed(rate, Rational::floor)
}

fn directed(rate: f64, round: fn(&Rational) -> dashu_int::IBig) -> String {
    let Some(exact) = Rational::try_from(rate).ok().filter(|_| (0.0..1e6).contains(&rate)) else {
        return Short(rate).to_string();
    };
    // Close to 1, what matters is the digits of 1 − ρ.
    let digits = if rate < 1.0 { (3.0 - (1.0 - rate).log10().floor()).clamp(7.0, 17.0) as usize } else { 7 };
    let scaled = round(&(exact * UBig::from(10_u8).pow(digits))).to_string();
    let padded = format!("{scaled:0>width$}", width = digits + 1);
    let (whole, fraction) = padded.split_at(padded.len() - digits);
    format!("{whole}.{fraction}")
}

/// An upper bound, rounded up to this many significant digits.
pub fn digits_above(value: f64, digits: usize) -> Short {
    outwards(value, digits - 1, 1)
}

/// A lower bound, rounded down.
pub fn digits_below(value: f64, digits: usize) -> Short {
    outwards(value, digits - 1, -1)
}

/// For a value that is not negative. The `f64` of the answer is on the side of `sign`, and so is the decimal that it prints as.
fn outwards(value: f64, places: usize, sign: i64) -> Short {
    let text = format!("{value:.places$e}").replace('.', "");
    let parts =
        text.split_once('e').and_then(|(digits, power)| digits.parse::<i64>().ok().zip(power.parse::<i32>().ok()));
    let Some((digits, power)) = parts.filter(|_| value != 0.0) else { return Short(value) };
    let decimal = |digits: i64| format!("{digits}e{}", power - places as i32).parse().unwrap_or(f64::NAN);
    let is_outside = |decimal: &f64| (decimal - value) * sign as f64 > 0.0;
    Short([digits, digits + sign].map(decimal).into_iter().find(is_outside).unwrap_or(value))
}

/// How many iterations gain one decimal digit at this rate.
pub fn iterations_per_digit(rate: f64) -> f64 {
    -1.0 / rate.log10()
}

/// Right-aligned columns.
pub fn table(rows: &[Vec<String>]) -> String {
    let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max();
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| -> String {
        row.iter().zip(&widths).map(|(cell, &width)| format!("  {cell:>width$}")).collect()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// A matrix with labelled rows and columns.
pub fn labelled(entry: impl Fn(usize, usize) -> String, rows: &[String], columns: &[String]) -> String {
    let mut cells = vec![std::iter::once(String::new()).chain(columns.iter().cloned()).collect()];
    for (row, label) in rows.iter().enumerate() {
        let entries = (0..columns.len()).map(|column| entry(row, column));
        cells.push(std::iter::once(label.clone()).chain(entries).collect());
    }
    table(&cells)
}

#[cfg(test)]
mod tests {
    use super::{digits_above, digits_below, rate_above, rate_below};

    #[test]
    fn bounds_round_outwards() {
        assert_eq!(rate_above(0.123_456_71), "0.1234568");
        assert_eq!(rate_below(0.123_456_79), "0.1234567");
        assert_eq!(rate_below(0.7), "0.6999999", "the `f64` 0.7 is below 7/10");
        assert_eq!(rate_above(0.999_999_987_654_3), "0.99999998766");
        assert_eq!(rate_below(2.5), "2.5000000");
        assert_eq!(digits_above(1.234_567_1e-9, 7).to_string(), "1.234568e-9");
        assert_eq!(digits_below(0.012_345_679, 7).to_string(), "0.01234567");
        assert_eq!(digits_above(9.999_999_9, 7).to_string(), "10");
        assert_eq!([digits_above(0.0, 7), digits_above(f64::INFINITY, 7)].map(|text| text.to_string()), ["0", "inf"]);
    }
}
