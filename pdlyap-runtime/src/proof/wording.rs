//! A theorem in words. All is read from what the kernel checked. `{:#}` adds every number, exactly.

use std::fmt;

use pdlyap_kernel::decimal::{Short, digits_above, digits_below, exactly, rate_above, rate_below};
use pdlyap_kernel::exact::{self, Budget, Rational};
use pdlyap_kernel::problem::{Block, Model, Schedule};
use pdlyap_kernel::theorem::{self, Convergence, Direction, Evidence};
use pdlyap_kernel::window::{Interpolation, Window};

use super::labels::coordinate_label;
use super::premises::{describe_limit, describe_model, describe_schedule};
use super::{BoundCertificate, Certificate, ConvergenceCertificate, Witness};
use crate::method::Limits;

pub(super) fn write_label(out: &mut fmt::Formatter<'_>, model: &Model) -> fmt::Result {
    writeln!(out, "  label        {} (the check covers the LFR below, not this text)", model.lfr().label)
}

fn write_method(out: &mut fmt::Formatter<'_>, model: &Model) -> fmt::Result {
    write_label(out, model)?;
    fmt::Display::fmt(model.lfr(), out)?;
    if out.alternate() {
        write!(out, "\n  Every number is exact. A decimal stands for the nearest 64-bit float, as in a parameter.")?;
    }
    Ok(())
}

/// A claim about a whole class, with the lines that go into its `details`.
fn write_claim(
    out: &mut fmt::Formatter<'_>,
    claim: &str,
    details: &str,
    window: &Window,
    has_rate: bool,
) -> fmt::Result {
    let limits = Limits::new(&window.model, None);
    let premises = describe_limit(&window.model, has_rate);
    let warning = limits.warning().map(|warning| format!(" But {warning}."));
    writeln!(out, "Proved: {claim}{}\n{details}{premises}\n{}", warning.unwrap_or_default(), limits.lines(true))?;
    writeln!(out, "  lifting      ℓ = {}, formulation {:?}", window.lifting, window.formulation)?;
    write_method(out, &window.model)
}

impl fmt::Display for Certificate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rate = self.theorem.rate();
        // A decimal of at most seven places is what the `f64` below it rounds up to.
        let is_short = (rate * Rational::from(10_000_000)).denominator().is_one();
        let shown = rate_above(if is_short { exact::below(rate) } else { exact::above(rate) });
        let claim = format!(
            "‖state − fixed point‖ ≤ c·ρᵏ with ρ = {shown}, on every problem of the class that has a primal-dual solution."
        );
        write_claim(out, &claim, "", self.numbers().window(), true)?;
        if out.alternate() {
            self.numbers().write(out, &format!("V⁺ ≤ ρ²V, with ρ = {}", exactly(rate)))
        } else {
            Ok(())
        }
    }
}

impl fmt::Display for ConvergenceCertificate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (window, step, gap) = (self.numbers().window(), Short(self.step_constant()), Short(self.gap_constant()));
        let mut details =
            format!("  step         the least ‖state⁺ − state‖² of the first k is at most {step}·V(start)/k\n");
        let (lfr, calls) = (window.model.lfr(), &self.theorem.proof().gap_calls);
        if !lfr.vocabulary().is_inclusion() && self.theorem.bounds_gap() {
            details += "  gap          the Lagrangian gap at the averages of the first k points is at most ";
            details += &format!("{gap}·V(start)/k\n");
            if *calls != Convergence::gap_calls(&window.model) {
                let names: Vec<String> = calls.iter().map(|call| format!("out[{}]", call + 1)).collect();
                details += &format!("               for points of the calls {}\n", names.join(", "));
            }
        }
        details.extend(self.bounds_in_words().map(|line| line + "\n"));
        let outcome = match Limits::new(&window.model, None).warning() {
            None => "the method converges to a solution",
            Some(_) => "the method converges",
        };
        let claim =
            format!("{outcome}, on every finite-dimensional problem of the class that has a primal-dual solution.");
        write_claim(out, &claim, &details, window, false)?;
        if out.alternate() { self.numbers().write(out, "V⁺ ≤ V") } else { Ok(()) }
    }
}

/// The measures of the start and of the end, in words.
pub(crate) fn spelled(schedule: &Schedule) -> [String; 2] {
    schedule.measure_calls().each_ref().map(|measured| measured.measure.spell(schedule.model().lfr()))
}

/// The last words of the claim of a bound.
pub(super) fn times_the_start(schedule: &Schedule) -> String {
    let [start, _] = spelled(schedule);
    format!(
        "times {} at the start",
        if schedule.measure_calls()[0].measure.0.len() > 1 { format!("({start})") } else { start }
    )
}

impl BoundCertificate {
    pub(crate) fn claim(&self) -> String {
        let [_, end] = spelled(self.schedule());
        let plural = if self.steps() == 1 { "" } else { "s" };
        format!(
            "{end} after {} step{plural} is at most {} {}",
            self.steps(),
            digits_above(self.value(), 7),
            times_the_start(self.schedule())
        )
    }

    /// Lines of a report.
    pub(crate) fn details(&self) -> String {
        let worst = self.attained().map(|ratio| {
            let verdict =
                if self.is_tight() { ", so the bound is tight" } else { "; the true worst case lies between the two" };
            format!("  worst case   one problem attains {}{verdict}\n", digits_below(ratio, 7))
        });
        let links = match self.theorem.links().len() {
            1 => "all steps at once".to_owned(),
            links => format!("a chain of {links} Lyapunov functions"),
        };
        format!(
            "{}{}\n  lifting      ℓ = {}, {links}",
            worst.unwrap_or_default(),
            describe_schedule(self.schedule()),
            self.lifting()
        )
    }
}

pub(super) fn write_bound(out: &mut fmt::Formatter<'_>, claim: &str, details: &str) -> fmt::Result {
    writeln!(
        out,
        "Proved: {claim}, on every finite-dimensional problem of the class that has a primal-dual solution."
    )?;
    writeln!(out, "{details}")
}

impl fmt::Display for BoundCertificate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_bound(out, &self.claim(), &self.details())?;
        let (steps, model) = (self.schedule().steps(), self.schedule().model());
        if steps.len() > 1 {
            writeln!(
                out,
                "  steps        the coefficients change, and the check covers those of every step; below is the first"
            )?;
        }
        write_method(out, model)?;
        for (done, step) in steps.iter().enumerate().skip(1).filter(|_| out.alternate()).collect::<Vec<_>>() {
            write!(out, "\n\nAfter {done}:\n{:#}", step.lfr())?;
        }
        if out.alternate() { write!(out, "\n\nThe constant is {}.", exactly(self.theorem.constant())) } else { Ok(()) }
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (model, rate) = (self.theorem.model(), rate_below(self.rate()));
        let outcome = if self.refutes_convergence() { "does not converge, and " } else { "" };
        writeln!(
            out,
            "Proved: on one problem of the class, the state {outcome}has a rate of at least {rate}.\n{}",
            describe_model(model)
        )?;
        match (self.quadratic(), self.theorem.evidence()) {
            (Some(problem), _) => writeln!(out, "  witness      {problem}")?,
            (None, Evidence::Nothing) => {}
            (None, Evidence::Path(path)) => {
                writeln!(out, "  witness      not quadratic: {}", describe_path(model, path))?
            }
            (None, _) => {
                writeln!(out, "  witness      not quadratic: each step turns and scales the state, plane by plane")?
            }
        }
        write_method(out, model)?;
        if out.alternate() { write_evidence(out, &self.theorem) } else { Ok(()) }
    }
}

/// What the state does on a path.
pub(crate) fn describe_path(model: &Model, path: &theorem::Path) -> String {
    let (lead, period) = (path.lead - usize::from(model.lfr().start.is_some()), path.values.len() - path.lead);
    let drifts = path.tracks.iter().flat_map(|track| &track.drifts).any(|drift| !drift.is_zero());
    let motion = match (drifts, period) {
        (true, 1) => "moves on by the same vector at each step".to_owned(),
        (true, _) => format!("moves on by the same vector every {period} steps"),
        (false, _) => format!("repeats a cycle of {period} steps"),
    };
    if lead == 0 { format!("the state {motion}") } else { format!("from step {lead} on, the state {motion}") }
}

/// The start of a quadratic problem, the planes of an orbit, or the steps of a path.
fn write_evidence(out: &mut fmt::Formatter<'_>, witness: &theorem::Witness) -> fmt::Result {
    let model = witness.model();
    let Ok(interpolation) = theorem::Witness::interpolation(model) else { return Ok(()) };
    let window = interpolation.window();
    let place = |direction: &Direction| match direction.block {
        Block::Range => format!("where the matrix acts as {}", exactly(&direction.singular_value)),
        block => format!("in {}", model.block_name(block)),
    };
    match witness.evidence() {
        Evidence::Nothing => {}
        Evidence::Quadratic(problem) => {
            let Ok(start) = theorem::Witness::first_state(model, problem, &mut Budget::default()) else {
                return Ok(());
            };
            let mut entries = (0..).map(|index| exactly(start.get(index)));
            write!(out, "\n\nThe start, from which the rate is at least {}:", exactly(witness.rate()))?;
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
            write!(out, "\n\nEach step has one number for each axis. A prescribed start counts as a step.")?;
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
            write!(out, "\n\nEach step scales every plane by {}, and turns it.", exactly(witness.rate()))?;
            for (plane, mode) in (1..).zip(&orbit.modes) {
                let ([real, imaginary], turn) = (&mode.coordinates, complex(&mode.turn[0], &mode.turn[1]));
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
