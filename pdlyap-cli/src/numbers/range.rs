//! The value of `--range`.

use super::{assignment, constant};
use crate::failure::{Result, refuse};

/// `name=low..high`, and for a sweep `:points` and `:log`.
#[derive(Clone)]
pub struct Range {
    pub name: String,
    pub low: f64,
    pub high: f64,
    pub points: Option<usize>,
    pub logarithmic: bool,
}

impl Range {
    pub fn parse(text: &str) -> Result<Self> {
        let (name, value) = assignment("range", text, "alpha=0.1..2")?;
        let usage = |needed: &str| format!("`--range {text}` needs {needed}, as in `--range {name}=0.1..2`");
        let mut parts = value.split(':');
        // `0...1` could be `0..1` or `0..0.1`.
        let Some((low, high)) =
            parts.next().filter(|ends| !ends.contains("...")).and_then(|ends| ends.split_once(".."))
        else {
            return refuse(usage("just two dots between its ends"));
        };
        let end = |end: &str| constant(end).or_else(|fault| refuse(format!("in `--range {text}`, {fault}")));
        let low = end(low)?;
        let high = end(high.strip_prefix('=').unwrap_or(high))?;
        if low > high || !(high - low).is_finite() {
            return refuse(usage("two finite ends, the lower first"));
        }
        let mut range = Self { name: name.to_owned(), low, high, points: None, logarithmic: false };
        for part in parts.map(str::trim) {
            match part.parse() {
                Ok(points) if range.points.is_none() => range.points = Some(points),
                _ if part == "log" => range.logarithmic = true,
                _ => return refuse(format!("in `--range {text}`, `{part}` is neither the number of points nor `log`")),
            }
        }
        Ok(range)
    }
}
