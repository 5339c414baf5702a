//! The two measures of a bound.

use pdlyap_kernel::exact::Fraction;
use pdlyap_kernel::method::names::symbol;
use pdlyap_kernel::method::{Entries, Formula, Side};
use pdlyap_kernel::problem::{Measure, Quantity, Schedule};

use super::page::{indexed, inner, square};
use super::setting::Setting;
use super::symbols::{Symbols, write_call};

/// The starts that a bound is about.
pub fn starts(setting: &Setting<'_>, schedule: &Schedule) -> String {
    let is_plain = schedule.measure_calls()[0].measure.is_sum_of_squares();
    format!("{}{}", setting.starts(), if is_plain { "" } else { " with $\\mathsf{M}_{\\mathrm{start}} \\ge 0$" })
}

/// The measure of the end is after the step `last`. `released` says where a part of the start is not used.
pub fn write_measures(setting: &Setting<'_>, schedule: &Schedule, last: &str, released: &str) {
    let page = setting.page;
    let [start, end] = schedule.measure_calls();
    page.section("The measures");
    if setting.lfr.has_only_sets() && !setting.lfr.is_feasibility {
        page.line("With sets alone, a bound is around the solutions at which each normal $\\mathsf{s}_i$ is zero. This proof covers the others too.");
    }
    page.line(format!(
        "Fix a solution, and a fixed point $\\xi^\\star$ of every step at it, at which each gap and each call of a measure gives its term the pair of that solution. \
         If the start is prescribed, let $\\xi^\\star$ satisfy those equations too, but for any part that {released}. \
         There is such a state. The \\emph{{gap}} at some states is the sum, over the \
         terms of the problem, of the Bregman distance from that solution to the argument that those states give the term. Where a dual \
         state stands for a term, it is that of its conjugate at this state. Let"
    ));
    page.equation("\\mathsf{M}_{\\mathrm{start}}", &sum(setting, &start.measure, "0", "start"));
    let of_end = match end.measure.is_least {
        true => format!("\\min_{{0 \\le j \\le {last}}} \\bigl({}\\bigr)", sum(setting, &end.measure, "j", "end")),
        false => sum(setting, &end.measure, last, "end"),
    };
    page.equation("\\mathsf{M}_{\\mathrm{end}}", &of_end);
    write_formulas(setting, &start.measure, "start");
    write_formulas(setting, &end.measure, "end");
}

/// A formula of the user's after some steps. Those of the start and of the end may differ.
fn named(name: &str, place: &str, step: &str) -> String {
    format!("{}_{{\\mathrm{{{place}}}}}^{{{step}}}", symbol(name))
}

fn sum(setting: &Setting<'_>, measure: &Measure, step: &str, place: &str) -> String {
    let names = setting.states_at(step);
    let distance =
        |&state: &usize| square(&format!("{} - {}^\\star", names[state], symbol(&setting.lfr.states[state].name)));
    let mut terms = Vec::new();
    for (weight, quantity) in &measure.terms {
        let arguments = quantity.arguments(setting.lfr, symbol, |state| names[state].clone());
        match quantity {
            Quantity::Distance(states) => terms.extend(states.iter().map(|state| (weight.clone(), distance(state)))),
            Quantity::Gap(_) => {
                terms.push((weight.clone(), format!("\\operatorname{{gap}}({})", arguments.join(", "))))
            }
            Quantity::Own { name, .. } => terms.push((weight.clone(), named(name, place, step))),
        }
    }
    setting.page.sum(terms)
}

fn write_formulas(setting: &Setting<'_>, measure: &Measure, place: &str) {
    for (name, formulas) in measure.own() {
        setting.page.paragraph(
            "In the next formula, each vector in an inner product is its deviation from its value at $\\xi^\\star$, and \
             $\\operatorname{gap}_{\\mathsf{f}}$ is the Bregman distance of $\\mathsf{f}$ from the solution.",
        );
        for (done, formula) in formulas.iter().enumerate() {
            let step = if formulas.len() == 1 { setting.k.to_owned() } else { done.to_string() };
            write_formula(setting, &named(name, place, &step), formula, &step);
        }
    }
}

fn write_formula(setting: &Setting<'_>, name: &str, formula: &Formula, step: &str) {
    let page = setting.page;
    let symbols = Symbols::of_steps(setting);
    let columns = [setting.states_at(step), (0..formula.channels.len()).map(|channel| indexed('c', channel)).collect()];
    let names: Vec<String> = columns.concat().into_iter().chain(setting.lfr.rhs_names().map(symbol)).collect();
    let vector = |row: &Entries| page.sum(row.iter().map(|(&column, weight)| symbols.weighted(weight, &names[column])));

    // A gradient that only marks the place of a gap may not exist.
    let is_used = |&channel: &usize| {
        formula.rows().any(|row| row.contains_key(&(columns[0].len() + channel)))
            || formula.gaps.iter().any(|&(_, side, at)| at == channel && formula.is_at_answer(side, channel))
    };
    for channel in (0..formula.channels.len()).filter(is_used) {
        let (oracle, query) = &formula.channels[channel];
        write_call(setting, &symbols, &columns[1][channel], oracle, &vector(query));
    }

    let gaps = formula.gaps.iter().map(|(weight, side, channel): &(Fraction, Side, usize)| {
        let (oracle, query) = &formula.channels[*channel];
        let term = oracle.function().map(|function| setting.function(function)).unwrap_or_default();
        let mark = if *side == Side::Slope { "^*" } else { "" };
        let argument = if formula.is_at_answer(*side, *channel) { columns[1][*channel].clone() } else { vector(query) };
        symbols.weighted(weight, &format!("\\operatorname{{gap}}_{{{term}{mark}}}({argument})"))
    });
    let products = formula
        .products
        .iter()
        .map(|(weight, [left, right])| symbols.weighted(weight, &inner(&vector(left), &vector(right))));
    page.equation(name, &page.sum(gaps.chain(products)));
}
