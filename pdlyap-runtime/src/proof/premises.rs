//! What a claim takes for granted beyond its problem and classes, as lines of a report. A saved proof prints the same lines.

use pdlyap_kernel::method::Kind;
use pdlyap_kernel::problem::{Course, Family, Model, Quantity, Schedule};

/// A line with a key, and its further lines.
fn entry(key: &str, lines: &[String]) -> String {
    if lines.is_empty() { String::new() } else { format!("\n  {key:13}{}", lines.join("\n               ")) }
}

/// The problem, its classes, and what is assumed of a run.
pub fn describe_model(model: &Model) -> String {
    let (lfr, mut text) = (model.lfr(), model.to_string());
    if lfr.mixing {
        let w = lfr.matrix_name(0);
        let course =
            if model.has_varying_matrix() { "may be another at each step" } else { "is the same at each step" };
        text += &entry(
            "network",
            &[
                format!("{w} is symmetric, has {w}·1 = 1, and {course}"),
                "each term is of the stacked vector, separable or not".to_owned(),
            ],
        );
    }
    if lfr.functions.iter().any(|function| function.kind == Kind::Noise) {
        let line = "each call gives any error up to the level times the norm of its argument; it is the worst, and not a random one";
        text += &entry("noise", &[line.to_owned()]);
    }
    if !model.loose_calls().is_empty() {
        text +=
            &entry("argmin", &["any minimiser may be taken; a proof covers the runs in which they exist".to_owned()]);
    }
    if let Some(start) = &lfr.start {
        let names: Vec<&str> = start.states.iter().map(|&state| lfr.states[state].name.as_str()).collect();
        text +=
            &entry("start", &[format!("only with {} as prescribed; the other states are free", names.join(" and "))]);
    }
    text
}

/// The one definition of a fixed point. Its provisos are shown where they exclude something.
fn fixed_point(model: &Model) -> Vec<String> {
    let lfr = model.lfr();
    let mut lines =
        vec!["a state that a step leaves as it is, and whose calls meet the optimality conditions".to_owned()];
    let can_disagree = |function: usize| {
        let calls = lfr.channels.iter().filter(|channel| channel.oracle.function() == Some(function));
        calls.count() > 1 && model.functions()[function].smoothness().is_infinite()
    };
    if lfr.is_feasibility {
        lines.push(
            "only those count at which every projection returns its argument, so that each normal is zero".to_owned(),
        );
    } else if (0..lfr.functions.len()).any(can_disagree) {
        lines.push(
            "only those count at which all calls of a term find the same point and the same subgradient".to_owned(),
        );
    }
    lines
}

/// The same for a claim about the long run. With a linear rate, that has an error.
pub fn describe_limit(model: &Model, has_rate: bool) -> String {
    let mut lines = fixed_point(model);
    if model.lfr().start.is_some() {
        lines.push("it must also have the quantities that the method conserves from such a start".to_owned());
    }
    if has_rate {
        lines.push("the error is the distance of the state from the one that the run tends to".to_owned());
    }
    describe_model(model) + &entry("fixed point", &lines)
}

/// The same for a range of parameters.
pub fn describe_family(family: &Family, has_rate: bool) -> String {
    let values = match family.course() {
        Course::Varying => "may change at each step, by any rule that keeps them in their ranges",
        _ => "stay the same throughout a run",
    };
    describe_limit(family.pattern(), has_rate) + &entry("parameters", &[values.to_owned()])
}

/// The same for a bound, with what its measures mean.
pub fn describe_schedule(schedule: &Schedule) -> String {
    let (model, lfr) = (schedule.model(), schedule.model().lfr());
    let mut lines = fixed_point(model);
    if lfr.has_only_sets() && !lfr.is_feasibility {
        lines.push(
            "with sets alone a bound is around those where each normal is zero; this proof covers the others too"
                .to_owned(),
        );
    }
    if schedule.steps().len() > 1 {
        lines.push("it must be one of every step".to_owned());
    }
    if lfr.start.is_some() {
        lines.push("it must satisfy the equations of the prescribed start, as the first state does".to_owned());
    }
    for &block in model.blocks() {
        let released = schedule.released()[block].iter().map(|&state| &lfr.states[state]);
        let names: Vec<&str> =
            released.filter(|state| block.holds(state.space)).map(|state| state.name.as_str()).collect();
        if !names.is_empty() {
            let (names, place) = (names.join(" and "), model.block_name(block));
            lines.push(format!(
                "but the proof cannot use the start of {names} on {place}, since that is not where it rests"
            ));
        }
    }

    let has = |wanted: Quantity| {
        schedule.measure_calls().iter().flat_map(|measured| &measured.measure.0).any(|term| term.1 == wanted)
    };
    let mut measures = vec!["both are taken around the same fixed point, which may be any of those".to_owned()];
    if has(Quantity::Distance) {
        measures
            .push("a distance is the sum of the squared distances of those states from their values there".to_owned());
    }
    if has(Quantity::Gap) {
        measures.push(
            "a gap is the Lagrangian gap to the solution there, which its states must equal at that point".to_owned(),
        );
    }
    describe_model(model) + &entry("fixed point", &lines) + &entry("measures", &measures)
}
