//! The measures of a bound in words. A formula of the user's is written from the numbers that were checked.

use pdlyap_kernel::exact::{Fraction, Rational};
use pdlyap_kernel::method::{Entries, Formula, Lfr, Side};
use pdlyap_kernel::problem::{MeasureCalls, Quantity, Schedule};

use super::coefficients::fraction;
use crate::text::Document;

/// A longer call gets a name.
const LONGEST_CALL: usize = 50;

/// The measures of the start and of the end.
pub(crate) fn spelled(schedule: &Schedule) -> [String; 2] {
    schedule.measure_calls().each_ref().map(|measured| measured.measure.spell(schedule.model().lfr()))
}

/// The same as the claim of a bound has them. It says that a distance is squared, and which starts count.
pub(super) fn in_a_claim(schedule: &Schedule) -> [String; 2] {
    let [start, end] = schedule.measure_calls().each_ref().map(|MeasureCalls { measure, .. }| {
        let text = measure.spell(schedule.model().lfr()).replace("distance(", "squared distance(");
        if measure.terms.len() > 1 && !measure.is_least { format!("({text})") } else { text }
    });
    let is_plain = schedule.measure_calls()[0].measure.is_sum_of_squares();
    [format!("{start} at the start{}", if is_plain { "" } else { ", wherever that is not negative" }), end]
}

/// What they mean.
pub(super) fn describe_measures(document: &mut Document, schedule: &Schedule) {
    let [start, end] = schedule.measure_calls().each_ref().map(|calls| &calls.measure);
    let quantities = || start.terms.iter().chain(&end.terms).map(|(_, quantity)| quantity);
    document.entry("measures", "both are taken around the same fixed point, which may be any of those");
    if quantities().any(|quantity| matches!(quantity, Quantity::Distance(_))) {
        document
            .continue_entry("a distance is the sum of the squared distances of those states from their values there");
    }
    if quantities().any(|quantity| matches!(quantity, Quantity::Gap(_))) {
        document.continue_entry(
            "a gap is the Lagrangian gap to the solution there, which its states must equal at that point",
        );
    }
    if end.is_least {
        document.continue_entry("the least value is over the start and all steps so far");
    }

    let own: Vec<(&str, &[Formula])> = start.own().chain(end.own()).collect();
    let mut written: Vec<(&str, &Formula)> = Vec::new();
    for (place, &(name, formulas)) in own.iter().enumerate().filter(|(place, term)| !own[..*place].contains(term)) {
        let is_shared = own.iter().any(|other| other.0 == name && other.1 != formulas);
        for (done, formula) in formulas.iter().enumerate() {
            let when = match formulas.len() {
                1 if !is_shared => String::new(),
                1 if place < start.own().count() => " at the start".to_owned(),
                1 => " at the end".to_owned(),
                _ => format!(" at k = {done}"),
            };
            let (sum, definitions) = formula_in_words(formula, schedule.model().lfr());
            document.continue_entry(format!("{name}{when} = {sum}"));
            definitions.into_iter().for_each(|definition| document.continue_entry(format!("  where {definition}")));
            written.push((name, formula));
        }
    }
    if written.iter().flat_map(|(_, formula)| &formula.channels).any(|(oracle, _)| oracle.function().is_some()) {
        document.continue_entry(
            "the fixed point must be one at which each call and each value in a measure finds the solution too",
        );
    }
    if written.iter().any(|(_, formula)| !formula.products.is_empty()) {
        document.continue_entry(
            "in a norm or an inner product, each vector is its deviation from its value at the fixed point",
        );
    }
    if written.iter().any(|(_, formula)| !formula.gaps.is_empty()) {
        document.continue_entry(
            "a value f(v) stands for f(v) − f(x) − ⟨g, v − x⟩, with the point x and the subgradient g of f there",
        );
    }
}

fn number(weight: &Fraction) -> String {
    fraction(&["k".to_owned()], weight)
}

fn sum<'a>(terms: impl Iterator<Item = (&'a Fraction, String)>) -> String {
    let mut text = String::new();
    for (weight, what) in terms.filter(|(weight, _)| !weight.is_zero()) {
        let is_negative = weight.numerator().leading() < Rational::ZERO;
        let size = number(&if is_negative { weight.negated() } else { weight.clone() });
        text += [["", "−"], [" + ", " − "]][usize::from(!text.is_empty())][usize::from(is_negative)];
        text += &match size.as_str() {
            "1" => what,
            size if size.contains([' ', '/']) => format!("({size})·{what}"),
            size => format!("{size}·{what}"),
        };
    }
    if text.is_empty() { "0".to_owned() } else { text }
}

/// The sum, and the definition of each call that has a name in it.
fn formula_in_words(formula: &Formula, lfr: &Lfr) -> (String, Vec<String>) {
    let states = lfr.states.len();
    let mut names: Vec<String> = lfr.states.iter().map(|state| state.name.clone()).collect();
    names.resize(states + formula.channels.len(), String::new());
    names.extend(lfr.rhs_names().map(str::to_owned));
    let vector =
        |row: &Entries, names: &[String]| sum(row.iter().map(|(&column, weight)| (weight, names[column].clone())));
    let term = |function: Option<usize>| function.map_or("", |function| &lfr.functions[function].name);

    let mut definitions = Vec::new();
    for (channel, (oracle, query)) in formula.channels.iter().enumerate() {
        let query = vector(query, &names);
        let query = if oracle.function().is_none() && query.contains(' ') { format!("({query})") } else { query };
        let call =
            oracle.map(number).spell(lfr.language, term(oracle.function()), lfr.matrix_name(oracle.matrix()), &query);
        let is_used = formula.rows().any(|row| row.contains_key(&(states + channel))) || !oracle.steps().is_empty();
        names[states + channel] = if is_used && call.chars().count() > LONGEST_CALL {
            definitions.push(format!("out[{}] = {call}", definitions.len() + 1));
            format!("out[{}]", definitions.len())
        } else {
            call
        };
    }

    let products = formula.products.iter().map(|(weight, [left, right])| match left == right {
        true => (weight, format!("‖{}‖²", vector(left, &names))),
        false => (weight, format!("⟨{}, {}⟩", vector(left, &names), vector(right, &names))),
    });
    let gaps = formula.gaps.iter().map(|(weight, side, channel)| {
        let (oracle, query) = &formula.channels[*channel];
        let mark = if *side == Side::Slope { "*" } else { "" };
        let argument =
            if formula.is_at_answer(*side, *channel) { names[states + channel].clone() } else { vector(query, &names) };
        (weight, format!("{}{mark}({argument})", term(oracle.function())))
    });
    (sum(gaps.chain(products)), definitions)
}
