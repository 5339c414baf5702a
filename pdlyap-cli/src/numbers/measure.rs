//! The values of `--measure` and `--steps`.

use pdlyap::Measure;

use super::constant;

/// The points of a curve, unless the user says.
const POINTS: usize = 21;

const USAGE: &str =
    "write it as `gap:x,y`, `distance:x`, the name of a measure of the method, `gap:x+0.5*distance:x` or `least:gap:x`";

/// Terms such as `gap:x,y`, `0.5*distance:x` or `metric`, joined by `+`. All of that may follow `least:`.
pub fn measure(text: &str) -> Result<Measure, String> {
    if let Some(sum) = text.trim_start().strip_prefix("least:") {
        return measure(sum).map(Measure::least);
    }
    let mut sum = None::<Measure>;
    let mut pending = Vec::new();
    for piece in text.split('+') {
        // A `+` that follows no quantity is within a weight.
        pending.push(piece);
        if let Some(term) = term(&pending.join("+"))? {
            sum = Some(sum.into_iter().fold(term, |term, earlier| earlier.plus(term)));
            pending.clear();
        }
    }
    sum.filter(|_| pending.is_empty()).ok_or_else(|| format!("it names no quantity; {USAGE}"))
}

/// `None` if the text has no quantity yet.
fn term(text: &str) -> Result<Option<Measure>, String> {
    let (head, states) = text.split_once(':').map_or((text, None), |(head, states)| (head, Some(states)));
    let (weight, quantity) = head.rsplit_once('*').unwrap_or(("1", head));
    let is_name = |name: &str| name.starts_with(|first: char| first.is_alphabetic() || first == '_');
    let term = match (quantity.trim(), states.map(|states| states.split(',').map(str::trim))) {
        ("gap", Some(states)) => Measure::gap(states),
        ("distance", Some(states)) => Measure::distance(states),
        ("least", _) => return Err(format!("`least:` comes first, and is of the whole sum; {USAGE}")),
        ("gap" | "distance", None) => return Err(format!("it names no states; {USAGE}")),
        (other, Some(_)) => return Err(format!("`{other}` is neither `gap` nor `distance`; {USAGE}")),
        (name, None) if is_name(name) => Measure::named(name),
        (_, None) => return Ok(None),
    };
    Ok(Some(term.times(constant(weight).map_err(|fault| fault.to_string())?)))
}

/// A list such as `1,2,5`, or numbers from `low..high` that are evenly spaced on a scale of logarithms.
pub fn steps(text: &str) -> Result<Vec<usize>, String> {
    let count = |part: &str| {
        let usage = "write `--steps 10`, `--steps 1,2,5` or `--steps 1..100`";
        part.trim()
            .parse::<usize>()
            .map_err(|_| format!("in `--steps {text}`, `{part}` is no number of steps; {usage}"))
    };
    let Some((low, rest)) = text.split_once("..") else { return text.split(',').map(count).collect() };
    let (high, points) = rest.split_once(':').map_or((rest, Ok(POINTS)), |(high, points)| (high, count(points)));
    let low = count(low)?;
    let high = count(high.strip_prefix('=').unwrap_or(high))?;
    let points = points?;
    if low == 0 || low > high || !(2..=10_000).contains(&points) {
        return Err(format!("`--steps {text}` needs two ends from 1 on, the lower first, and from 2 to 10000 points"));
    }
    let at = |index: usize| match high - low < points {
        true => low.saturating_add(index).min(high),
        false => (low as f64 * (high as f64 / low as f64).powf(index as f64 / (points - 1) as f64)).round() as usize,
    };
    Ok((0..points).map(at).collect())
}
