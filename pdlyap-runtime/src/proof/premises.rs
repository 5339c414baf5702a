//! What a claim takes for granted beyond its problem and classes, as lines of a report. A saved proof prints the same lines.

use pdlyap_kernel::method::Kind;
use pdlyap_kernel::problem::{Course, Family, Model, Schedule};

use super::measures::describe_measures;
use crate::text::Document;

/// The problem, its classes, and what is assumed of a run.
pub fn describe_model(document: &mut Document, model: &Model) {
    let lfr = model.lfr();
    document.entry("problem", lfr.statement().spell(lfr.vocabulary()));
    document.entry("class", model.spell_classes());
    if lfr.mixing {
        let w = lfr.matrix_name(0);
        let course =
            if model.has_varying_matrix() { "may be another at each step" } else { "is the same at each step" };
        document.entry("network", format!("{w} is symmetric, has {w}·1 = 1, and {course}"));
        document.continue_entry("each term is of the stacked vector, separable or not");
    }
    if lfr.functions.iter().any(|function| function.kind == Kind::Noise) {
        document.entry(
            "noise",
            "each call gives any error up to the level times the norm of its argument; it is the worst, and not a random one",
        );
    }
    if !model.loose_calls().is_empty() {
        document.entry("argmin", "any minimiser may be taken; a proof covers the runs in which they exist");
    }
    if let Some(start) = &lfr.start {
        let names: Vec<&str> = start.states.iter().map(|&state| lfr.states[state].name.as_str()).collect();
        document.entry("start", format!("only with {} as prescribed; the other states are free", names.join(" and ")));
    }
}

/// The same, with the one definition of a fixed point as the latest entry. Its provisos are shown where they exclude something.
fn describe_fixed_point(document: &mut Document, model: &Model) {
    let lfr = model.lfr();
    describe_model(document, model);
    document
        .entry("fixed point", "a state that a step leaves as it is, and whose calls meet the optimality conditions");
    let can_disagree = |function: usize| {
        let calls = lfr.channels.iter().filter(|channel| channel.oracle.function() == Some(function));
        calls.count() > 1 && model.functions()[function].smoothness().is_infinite()
    };
    if lfr.is_feasibility {
        document.continue_entry(
            "only those count at which every projection returns its argument, so that each normal is zero",
        );
    } else if (0..lfr.functions.len()).any(can_disagree) {
        document.continue_entry(
            "only those count at which all calls of a term find the same point and the same subgradient",
        );
    }
    if model.has_varying_matrix() {
        document.continue_entry("it must be one under every matrix of the class");
    }
}

/// The same for a claim about the long run. With a linear rate, that has an error.
pub fn describe_limit(document: &mut Document, model: &Model, has_rate: bool) {
    describe_fixed_point(document, model);
    if model.lfr().start.is_some() {
        document.continue_entry("it must also have the quantities that the method conserves from such a start");
    }
    if has_rate {
        document.continue_entry("the error is the distance of the state from the one that the run tends to");
    }
}

/// The same for a range of parameters.
pub fn describe_family(document: &mut Document, family: &Family, has_rate: bool) {
    describe_limit(document, family.pattern(), has_rate);
    let values = match family.course() {
        Course::Varying => "may change at each step, by any rule that keeps them in their ranges",
        _ => "stay the same throughout a run",
    };
    document.entry("parameters", values);
}

/// The same for a bound, with what its measures mean.
pub fn describe_schedule(document: &mut Document, schedule: &Schedule) {
    let model = schedule.model();
    let lfr = model.lfr();
    describe_fixed_point(document, model);
    if lfr.has_only_sets() && !lfr.is_feasibility {
        document.continue_entry(
            "with sets alone a bound is around those where each normal is zero; this proof covers the others too",
        );
    }
    if schedule.steps().len() > 1 {
        document.continue_entry("it must be one of every step");
    }
    if lfr.start.is_some() {
        document.continue_entry("it must satisfy the equations of the prescribed start, as the first state does");
    }
    for &block in model.blocks() {
        let released = schedule.released()[block].iter().map(|&state| &lfr.states[state]);
        let names: Vec<&str> =
            released.filter(|state| block.holds(state.space)).map(|state| state.name.as_str()).collect();
        if !names.is_empty() {
            document.continue_entry(format!(
                "but the proof cannot use the start of {} on {}, since that is not its value at a fixed point",
                names.join(" and "),
                model.block_name(block)
            ));
        }
    }
    describe_measures(document, schedule);
}
