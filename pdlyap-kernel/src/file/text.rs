//! The words of a file: its names and its numbers. Each is read in one strict form.

use dashu_int::{IBig, UBig};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::{Result, at_most, malformed};
use crate::exact::{self, Budget, Rational, Row};
use crate::method::names::is_invisible;

/// The most characters in an exact coefficient: enough for `exact::BITS` bits.
const DIGITS: usize = exact::BITS * 31 / 100;

pub fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| {
        let message: String = error.to_string().chars().take(300).collect();
        malformed(if error.is_eof() { format!("the file is empty or cut short ({message})") } else { message })
    })
}

/// Parses, and refuses the other spellings that serde allows, such as an array for an object.
pub fn parse_strictly<T: DeserializeOwned + Serialize>(text: &str) -> Result<T> {
    let parsed: T = parse(text)?;
    same_shape(&parse(text)?, &serde_json::to_value(&parsed).map_err(malformed)?, "the file").map(|()| parsed)
}

fn same_shape(found: &Value, expected: &Value, key: &str) -> Result<()> {
    match (found, expected) {
        (Value::Object(found), Value::Object(expected)) => {
            expected.iter().try_for_each(|(key, value)| same_shape(found.get(key).unwrap_or(value), value, key))
        }
        (Value::Array(found), Value::Array(expected)) => {
            found.iter().zip(expected).try_for_each(|(found, expected)| same_shape(found, expected, key))
        }
        (_, Value::Object(_)) => Err(malformed(format!("\"{key}\" must be an object"))),
        (Value::Object(_), _) => Err(malformed(format!("\"{key}\" must not be an object"))),
        _ => Ok(()),
    }
}

/// Text that is printed beside the claim must not be able to pass for a part of it.
pub fn label(text: &str) -> Result<String> {
    let moves_text =
        |letter: &char| matches!(letter, '\u{200E}' | '\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    match text.chars().find(|letter| letter.is_control() || moves_text(letter)) {
        Some(letter) => Err(malformed(format!("a name or label holds the control character {letter:?}"))),
        None => Ok(text.to_owned()),
    }
}

/// A Rust identifier, without the few letters that print as a space or as nothing.
pub fn name(text: &str) -> Result<String> {
    let starts = text.starts_with(|letter: char| letter == '_' || unicode_ident::is_xid_start(letter));
    if starts && text.chars().all(|letter| unicode_ident::is_xid_continue(letter) && !is_invisible(letter)) {
        return Ok(text.to_owned());
    }
    Err(malformed(format!("the name {:?} is not an identifier", excerpt(text))))
}

pub fn excerpt(text: &str) -> String {
    text.chars().take(40).collect()
}

/// A way to write a rational.
pub trait Numeral: Sized {
    fn read(&self, budget: &mut Budget) -> Result<Rational>;

    /// `None` if it cannot be written exactly.
    fn write(value: &Rational) -> Option<Self>;
}

impl Numeral for f64 {
    fn read(&self, _: &mut Budget) -> Result<Rational> {
        exact::rational(*self)
    }

    fn write(value: &Rational) -> Option<Self> {
        Some(exact::rounded(value)).filter(|&rounded| exact::rational(rounded).as_ref() == Ok(value))
    }
}

/// An integer, or a quotient of two, in decimal digits.
impl Numeral for String {
    fn read(&self, budget: &mut Budget) -> Result<Rational> {
        at_most("the length of a coefficient, in characters,", self.len(), DIGITS)?;
        budget.spend((self.len() / 19).pow(2))?;
        let (numerator, denominator) = self.split_once('/').unwrap_or((self, "1"));
        let digits = [numerator.strip_prefix('-').unwrap_or(numerator), denominator];
        let plain = digits.concat().bytes().all(|byte| byte.is_ascii_digit());
        match (numerator.parse::<IBig>(), denominator.parse::<UBig>()) {
            (Ok(numerator), Ok(denominator)) if plain && !denominator.is_zero() => {
                let value = Rational::from_parts(numerator, denominator);
                exact::within_limit(exact::bits(&value)).map(|()| value)
            }
            _ => Err(malformed(format!("the coefficient {:?} is not a fraction such as \"-3/4\"", excerpt(self)))),
        }
    }

    fn write(value: &Rational) -> Option<Self> {
        Some(value.to_string())
    }
}

/// A JSON number where that is exact, which is half as long, and otherwise a fraction.
#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "a number, or a fraction in quotes")]
pub enum Number {
    Whole(i32),
    Float(f64),
    Fraction(String),
}

impl Number {
    pub fn of(value: &Rational) -> Self {
        match f64::write(value) {
            Some(float) if f64::from(float as i32) == float => Self::Whole(float as i32),
            Some(float) => Self::Float(float),
            None => Self::Fraction(value.to_string()),
        }
    }
}

impl Numeral for Number {
    fn read(&self, budget: &mut Budget) -> Result<Rational> {
        match self {
            Self::Whole(whole) => Ok((*whole).into()),
            Self::Float(float) => float.read(budget),
            Self::Fraction(fraction) => fraction.read(budget),
        }
    }

    fn write(value: &Rational) -> Option<Self> {
        Some(Self::of(value))
    }
}

pub fn read_list<N: Numeral>(entries: &[N], budget: &mut Budget) -> Result<Vec<Rational>> {
    entries.iter().map(|entry| entry.read(budget)).collect()
}

pub fn write_list<N: Numeral>(entries: &[Rational]) -> Option<Vec<N>> {
    entries.iter().map(N::write).collect()
}

/// The first `width` entries, as fractions.
pub fn write_row(row: &Row, width: usize) -> Vec<String> {
    row.padded(width).map(|entry| entry.to_string()).collect()
}
