//! Coordinate ascent, with a step for each coordinate that grows on success and shrinks on failure.

/// How far a search moves in one coordinate.
#[derive(Clone, Copy)]
pub struct Strides {
    pub first: f64,
    pub longest: f64,
    /// A coordinate whose step is shorter is left where it is.
    pub finest: f64,
    /// The most passes over all coordinates.
    pub passes: usize,
}

/// Raises the `score` of a point, which has that `height`, by moving its `free` coordinates. `confine` gives the nearest value that a
/// coordinate may have, and `is_done` is asked before each pass.
pub fn climb(
    (mut height, mut point): (f64, Vec<f64>),
    free: &[usize],
    strides: Strides,
    confine: impl Fn(usize, f64) -> f64,
    mut score: impl FnMut(&[f64]) -> f64,
    is_done: impl Fn(f64) -> bool,
) -> (f64, Vec<f64>) {
    let mut steps = vec![strides.first; free.len()];
    for _ in 0..strides.passes {
        if is_done(height) || steps.iter().all(|step| step.abs() < strides.finest) {
            break;
        }
        for (&entry, step) in free.iter().zip(&mut steps).filter(|(_, step)| step.abs() >= strides.finest) {
            let from = point[entry];
            let found = [*step, -*step].into_iter().find_map(|change| {
                point[entry] = confine(entry, from + change);
                let reached = if point[entry] == from { height } else { score(&point) };
                (reached > height + 1e-13).then_some((reached, change))
            });
            match found {
                Some((reached, change)) => {
                    (height, *step) = (reached, (1.5 * change).clamp(-strides.longest, strides.longest));
                }
                None => (point[entry], *step) = (from, *step / 4.0),
            }
        }
    }
    (height, point)
}
