//! The problem of a witness in words, and its exact numbers.

use std::fmt::{self, Write};

use pdlyap_kernel::decimal::exactly;
use pdlyap_kernel::exact::{Budget, Rational, Row};
use pdlyap_kernel::problem::{Block, Model};
use pdlyap_kernel::theorem::{self, BentProblem, Direction, Evidence, Growth, LinearProblem, Run};
use pdlyap_kernel::window::Interpolation;

use super::labels::coordinate_label;
use crate::search::QuadraticProblem;

/// What the state does on a path.
pub fn describe_path(model: &Model, path: &theorem::Path) -> String {
    let lead = path.lead - usize::from(model.lfr().start.is_some());
    let period = path.values.len() - path.lead;
    let drifts = path.tracks.iter().flat_map(|track| &track.drifts).any(|drift| !drift.is_zero());
    let motion = match (drifts, period) {
        (true, 1) => "moves on by the same vector at each step".to_owned(),
        (true, _) => format!("moves on by the same vector every {period} steps"),
        (false, _) => format!("repeats a cycle of {period} steps"),
    };
    if lead == 0 { format!("the state {motion}") } else { format!("from step {lead} on, the state {motion}") }
}

fn listed(row: &Row, size: usize) -> String {
    row.padded(size).map(|entry| exactly(&entry)).collect::<Vec<_>>().join(", ")
}

/// The states that are not prescribed, each with an entry for each axis of its space.
fn describe_start(model: &Model, problem: &LinearProblem) -> String {
    let lfr = model.lfr();
    let mut vectors = vec![Vec::new(); lfr.states.len()];
    let mut entries = (0..).map(|index| exactly(problem.start.get(index)));
    for direction in &problem.directions {
        let held = vectors.iter_mut().zip(&lfr.states).filter(|(_, state)| direction.block.holds(state.space));
        held.for_each(|(vector, _)| vector.extend(entries.next()));
    }
    let free = (0..vectors.len()).filter(|state| lfr.start.iter().all(|start| !start.states.contains(state)));
    let spelled = |state: usize| match &vectors[state][..] {
        [only] => format!("{} = {only}", lfr.states[state].name),
        entries => format!("{} = ({})", lfr.states[state].name, entries.join(", ")),
    };
    free.map(spelled).collect::<Vec<_>>().join(", ")
}

/// The problem of a run, and its start.
pub fn describe_problem(run: &Run) -> String {
    let model = run.schedule().model();
    let BentProblem { inner, bends } = run.problem();
    format!("{}, from {}", QuadraticProblem::with_bends(model, inner, bends), describe_start(model, inner))
}

fn write_growth(out: &mut String, growth: &Growth, rate: &Rational) -> fmt::Result {
    let Growth { family, problem, form, first, factor, later } = growth;
    write!(out, "\nThe start is {}.", describe_start(family.model(), problem))?;
    write!(out, "\nThis form in the entries of the state, one axis after another, is positive after {first} steps:")?;
    form.iter().try_for_each(|row| write!(out, "\n  {}", listed(row, form.len())))?;
    let [factor, rate, later] = [factor, rate, later].map(exactly);
    write!(
        out,
        "\nEach further step multiplies it by at least {factor}², and from step {later} on by at least {rate}²."
    )
}

/// The start of a quadratic problem, the planes of an orbit, or the steps of a path.
pub(super) fn write_evidence(out: &mut String, witness: &theorem::Witness) -> fmt::Result {
    let model = witness.model();
    if let Evidence::Growth(growth) = witness.evidence() {
        return write_growth(out, growth, witness.rate());
    }
    let Ok(interpolation) = theorem::Witness::interpolation(model) else { return Ok(()) };
    let window = interpolation.window();
    let place = |direction: &Direction| match direction.block {
        Block::Range => format!("where the matrix acts as {}", exactly(&direction.singular_value)),
        block => format!("in {}", model.block_name(block)),
    };
    match witness.evidence() {
        Evidence::Nothing | Evidence::Growth(_) => {}
        Evidence::Quadratic(problem) => {
            let Ok(start) = theorem::Witness::first_state(model, problem, &mut Budget::default()) else {
                return Ok(());
            };
            let mut entries = (0..).map(|index| exactly(start.get(index)));
            write!(out, "\nThe start, from which the rate is at least {}:", exactly(witness.rate()))?;
            for (axis, direction) in (1..).zip(&problem.directions) {
                let labels = window.states(direction.block).iter().map(|&state| coordinate_label(window, state));
                let values: Vec<String> =
                    labels.zip(&mut entries).map(|(name, value)| format!("{name} = {value}")).collect();
                write!(out, "\n  axis {axis}, {}: {}", place(direction), values.join(", "))?;
            }
        }
        Evidence::Path(path) => {
            let Ok(start) = theorem::Witness::start_interpolation(model) else { return Ok(()) };
            let windows = path.windows(start.as_deref().map(Interpolation::window), window);
            write!(out, "\nEach step has one number for each axis. A prescribed start counts as a step.")?;
            for (axis, track) in (1..).zip(&path.tracks) {
                write!(out, "\n  axis {axis} is {}", place(&track.direction))?;
                let steps = (0..).zip(&track.steps).map(|row| ("step", row));
                for (what, (step, row)) in
                    steps.chain((path.lead..).zip(&track.drifts).map(|row| ("drift of step", row)))
                {
                    let labels = windows[step].coordinates[track.direction.block].iter();
                    let entry = |(index, &coordinate)| {
                        format!("{} = {}", coordinate_label(windows[step], coordinate), exactly(row.get(index)))
                    };
                    if what == "step" || !row.is_zero() {
                        write!(
                            out,
                            "\n    {what} {step}: {}",
                            labels.enumerate().map(entry).collect::<Vec<_>>().join(", ")
                        )?;
                    }
                }
            }
            for (step, (values, window)) in path.values.iter().zip(windows).enumerate() {
                for point in (0..window.points.len()).filter(|&point| window.has_value(point)) {
                    write!(
                        out,
                        "\n  step {step}: E({}) = {}",
                        window.point_label(Some(point)),
                        exactly(values.get(point))
                    )?;
                }
            }
        }
        Evidence::Orbit(orbit) => {
            let complex =
                |real: &Rational, imaginary: &Rational| format!("({}, {})", exactly(real), exactly(imaginary));
            write!(out, "\nEach step scales every plane by {}, and turns it.", exactly(witness.rate()))?;
            for (plane, mode) in (1..).zip(&orbit.modes) {
                let [real, imaginary] = &mode.coordinates;
                let turn = complex(&mode.turn[0], &mode.turn[1]);
                write!(out, "\n  plane {plane}, {}: the turn takes (1, 0) to {turn}", place(&mode.direction))?;
                for (index, &coordinate) in window.coordinates[mode.direction.block].iter().enumerate() {
                    let value = complex(real.get(index), imaginary.get(index));
                    write!(out, "\n    {} = {value}", coordinate_label(window, coordinate))?;
                }
            }
            for (point, value) in orbit.values.iter().enumerate().filter(|(point, _)| window.has_value(*point)) {
                write!(out, "\n  E({}) = {}", window.point_label(Some(point)), exactly(value))?;
            }
        }
    }
    Ok(())
}
