//! Numbers, ranges and their names, as they are typed on the command line.

mod formula;
mod measure;
mod range;
mod reader;

use pdlyap_kernel::method::place_of_name;
use unicode_normalization::UnicodeNormalization;

pub use self::formula::{Fault, Formula};
pub use self::measure::{measure, steps};
pub use self::range::Range;
use crate::failure::{Result, refuse};

/// The nearest `f64` to a formula with no variables, or an infinity.
pub fn constant(text: &str) -> std::result::Result<f64, Fault> {
    match text.trim().replace('−', "-").replace('∞', "inf").to_lowercase().as_str() {
        "inf" | "+inf" | "infinity" | "+infinity" => Ok(f64::INFINITY),
        "-inf" | "-infinity" => Ok(f64::NEG_INFINITY),
        _ => Formula::read(text, &[])?.at(&[]),
    }
}

/// The parts between the commas that are outside all round brackets.
pub fn list(text: &str) -> Vec<&str> {
    let mut depth = 0_usize;
    let separates = |mark: char| {
        depth = (depth + usize::from(mark == '(')).saturating_sub(usize::from(mark == ')'));
        mark == ',' && depth == 0
    };
    text.split(separates).collect()
}

/// The two sides of `name=value`.
pub fn assignment<'a>(option: &str, text: &'a str, example: &str) -> Result<(&'a str, &'a str)> {
    match text.split_once('=') {
        Some((name, value)) if !name.trim().is_empty() => Ok((name.trim(), value.trim())),
        _ => refuse(format!("`--{option} {text}` needs a name and a value, as in `--{option} {example}`")),
    }
}

/// The place of the name that was `typed`: one that Rust takes for the same, or else the only one that is a variant of
/// it, as the micro sign is of the Greek letter. Python's `lambda_` is `lambda`.
pub fn named(typed: &str, names: &[&str]) -> Option<usize> {
    spelled(typed, names).or_else(|| place_of_name(typed, names.iter().copied()))
}

fn spelled(typed: &str, names: &[&str]) -> Option<usize> {
    let variants: Vec<usize> = (0..names.len()).filter(|&place| names[place].nfkc().eq(typed.nfkc())).collect();
    match variants[..] {
        [first, ..] if variants.iter().all(|&place| names[place] == names[first]) => Some(first),
        _ => variants.into_iter().find(|&place| names[place].nfc().eq(typed.nfc())),
    }
}
