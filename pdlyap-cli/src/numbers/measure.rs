//! The values of `--measure` and `--steps`.

use pdlyap::Measure;

use super::constant;

/// The points of a curve, unless the user says.
const POINTS: usize = 21;

/// Terms such as `gap:x,y` or `0.5*distance:x`, joined by `+`.
pub fn measure(text: &str) -> Result<Measure, String> {
    let usage = "write it as `gap:x,y`, `distance:x` or `gap:x+0.5*distance:x`";
    let mut rest = text;
    let mut sum = None::<Measure>;
    loop {
        let (head, tail) = rest.split_once(':').ok_or_else(|| format!("it names no states; {usage}"))?;
        let (weight, quantity) = head.rsplit_once('*').unwrap_or(("1", head));
        let (states, later) = tail.split_once('+').map_or((tail, None), |(states, later)| (states, Some(later)));
        let states = states.split(',').map(str::trim);
        let term = match quantity.trim() {
            "gap" => Measure::gap(states),
            "distance" => Measure::distance(states),
            other => return Err(format!("`{other}` is neither `gap` nor `distance`; {usage}")),
        };
        let term = term.times(constant(weight).map_err(|fault| fault.to_string())?);
        let total = sum.into_iter().fold(term, |term, earlier| earlier.plus(term));
        let Some(later) = later else { return Ok(total) };
        (rest, sum) = (later, Some(total));
    }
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
