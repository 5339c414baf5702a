//! Short numbers: decimals of a few significant digits, and the fractions that floating-point numbers stand for.

use pdlyap_kernel::exact::magnitude;
use pdlyap_kernel::exact::{Rational, rounded};

pub fn power_of_ten(exponent: i32) -> Rational {
    let power = (0..exponent.unsigned_abs()).fold(Rational::ONE, |power, _| power * Rational::from(10));
    if exponent < 0 { Rational::ONE / power } else { power }
}

/// The unit of the last of `digits` significant digits.
pub fn last_place(value: &Rational, digits: usize) -> Rational {
    power_of_ten(rounded(value).abs().log10().floor().clamp(-330.0, 330.0) as i32 + 1 - digits as i32)
}

/// The nearest multiple of `unit`.
pub fn nearest(value: &Rational, unit: &Rational) -> Rational {
    Rational::from((value / unit).round()) * unit
}

/// The nearest number with `digits` significant digits.
pub fn significant(value: &Rational, digits: usize) -> Rational {
    if value.is_zero() { Rational::ZERO } else { nearest(value, &last_place(value, digits)) }
}

/// The decimal that a finite `f64` prints as: 41/50 for 0.82.
pub fn decimal(value: f64) -> Option<Rational> {
    let text = format!("{value:e}");
    let (mantissa, exponent) = text.split_once('e')?;
    let places = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
    let whole: i64 = mantissa.replace('.', "").parse().ok()?;
    Some(Rational::from(whole) * power_of_ten(exponent.parse::<i32>().ok()? - places))
}

/// The digits in the numerator, and those in the denominator unless it is 1.
pub fn lengths(value: &Rational) -> [usize; 2] {
    let below = if value.denominator().is_one() { 0 } else { value.denominator().to_string().len() };
    [value.numerator().to_string().trim_start_matches('-').len(), below]
}

/// The fraction of at most 11 digits in all that is within a relative 10⁻¹⁴, or else the number itself. So short a
/// fraction is that close by chance to about one number in a thousand.
pub fn fraction(value: &Rational) -> Rational {
    if value.is_zero() {
        return Rational::ZERO;
    }
    let leeway = magnitude(value) * power_of_ten(-14);
    let simplest = Rational::simplest_in(value - &leeway, value + &leeway);
    if lengths(&simplest).iter().sum::<usize>() <= 11 { simplest } else { value.clone() }
}

/// The factor that makes the longest of `values` shortest, and then all of them together.
pub fn common_factor(values: &[Rational]) -> Rational {
    let factors =
        (-9..=9).flat_map(|exponent| [1, 2, 4, 5, 25].map(|lead| power_of_ten(exponent) * Rational::from(lead)));
    let cost = |factor: &Rational| {
        let lengths = values.iter().filter(|value| !value.is_zero()).flat_map(|value| lengths(&(value * factor)));
        lengths.fold((0, 0), |(longest, total), length| (length.max(longest), total + length))
    };
    std::iter::once(Rational::ONE).chain(factors).min_by_key(cost).unwrap_or(Rational::ONE)
}
