//! A bound after N steps: the steps with their own numbers, and one identity for each link of the chain.

use pdlyap_kernel::decimal::{Short, digits_above, digits_below};
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{self, Rational, Row};
use pdlyap_kernel::method::Lfr;
use pdlyap_kernel::problem::{Block, MeasureCalls, Schedule};
use pdlyap_kernel::theorem::{Bound, Worst};

use super::identity::Identities;
use super::measures::{starts, write_measures};
use super::notation::{Notation, next};
use super::page::{Page, indexed};
use super::setting::Setting;

pub fn write(page: &Page, theorem: &Bound, worst: Option<&Worst>) -> Result<()> {
    let chain = theorem.chain();
    let schedule = theorem.chain().schedule();
    // The model of a link has a channel for each call of the step, of the start and of the two measures, in turn.
    let first = chain.links()[0].interpolation.window();
    let setting = &Setting { is_numbered: true, ..Setting::new(page, &first.model) };
    let count = schedule.count();
    let constant = page.number(theorem.constant());
    let measured = write_method(setting, schedule);
    let [start, end] = schedule.measure_calls();
    write_measures(setting, schedule, &count.to_string(), "the first link marks with a tilde");
    page.theorem(&format!(
        "Under these assumptions, let the problem have a solution. Then from each {}, $\\mathsf{{M}}_{{\\mathrm{{end}}}} \\le \
         {constant}\\,\\mathsf{{M}}_{{\\mathrm{{start}}}}$. That constant is at most ${}$.",
        starts(setting, schedule),
        decimal(digits_above(exact::above(theorem.constant()), 7).0)
    ));
    if let Some(worst) = worst {
        page.line(format!(
            "The program also found and checked a problem on which the ratio is at least ${}$. It is in the saved proof, and not printed here.",
            decimal(digits_below(exact::below(worst.ratio()), 7).0)
        ));
    }

    page.section("Proof: notation");
    page.line("A tilde marks the deviation of a part of the first state from $\\xi^\\star$, and every vector below is such a deviation from its value at $\\xi^\\star$.");
    if schedule.released().0.iter().any(|states| !states.is_empty()) {
        page.line(
            "Where a part of a prescribed state has a tilde, the proof does not use what is prescribed for that part.",
        );
    }
    Notation { setting, window: first, inherits: false }.write_bases();
    let words =
        "The measure of the start makes these calls, or takes just the value where there may be no subgradient:";
    write_probes(setting, start, measured, ["0", "0"], words);
    write_probes_of_the_end(setting, schedule, measured + start.probes.channels.len());
    page.paragraph("The proof has links, each of which sees a few steps. The names within a link are its own, but for $\\mathsf{V}$ and $\\mathsf{S}$.");
    (0..chain.links().len()).try_for_each(|link| write_link(setting, theorem, link))?;

    page.section("The sum");
    let mean = if end.measure.is_least {
        " If that is negative there is nothing to prove."
    } else if end.has_rough_gap(schedule.model()) {
        " For a term that is not smooth, the equations of the method make its argument a mean of the solution and of some points of its \
         calls. By Jensen's inequality, its gap is at most the weighted sum of their gaps, and the $\\mathsf{S}_j$ hold those with weights that are no less."
    } else {
        ""
    };
    page.line(format!(
        "The $\\mathsf{{S}}_j$ add up to at least $\\mathsf{{M}}_{{\\mathrm{{end}}}}$.{mean} No term on the right of any link's identity is negative. \
         In the sum of their left sides, every $\\mathsf{{V}}_j$ but the first cancels. So $\\mathsf{{M}}_{{\\mathrm{{end}}}} \\le \\mathsf{{V}}_1 = \
         {constant}\\,\\mathsf{{M}}_{{\\mathrm{{start}}}}$. \\qed"
    ));
    Ok(())
}

pub fn decimal(value: f64) -> String {
    let text = Short(value).to_string().replace("inf", "\\infty");
    text.split_once('e').map_or(text.clone(), |(digits, power)| format!("{digits} \\cdot 10^{{{power}}}"))
}

/// Writes some calls that are numbered from `first`, and some results.
fn write_map<'a>(
    setting: &Setting<'_>,
    map: &'a Lfr,
    states: Vec<String>,
    first: usize,
    step: &str,
    results: Vec<(String, &'a Row)>,
) {
    let answers =
        (first..first + map.channels.len()).map(|channel| format!("{}^{{{step}}}", indexed('u', channel))).collect();
    setting.write_map([states, answers], map.channels.iter().enumerate(), results.into_iter());
}

/// It returns the number of the calls of a step and of the start.
fn write_method(setting: &Setting<'_>, schedule: &Schedule) -> usize {
    let page = setting.page;
    let lfr = schedule.model().lfr();
    let k = setting.k;
    page.section("Method");
    page.line(format!(
        "The state is $\\xi^{{{k}}} = ({})$, and the number of steps is {}.",
        setting.states_at(k).join(",\\allowbreak "),
        schedule.count()
    ));
    for (done, step) in schedule.steps().iter().enumerate() {
        let is_every = schedule.steps().len() < schedule.count();
        let [now, later] =
            if is_every { [k.to_owned(), format!("{k}+1")] } else { [done, done + 1].map(|index| index.to_string()) };
        page.paragraph(if is_every { format!("For ${k} = 0, 1, \\dots$") } else { format!("Step {later} is") });
        write_map(
            setting,
            step.lfr(),
            setting.states_at(&now),
            0,
            &now,
            setting.states_at(&later).into_iter().zip(&step.lfr().next).collect(),
        );
    }
    setting
        .write_provisos(schedule.model(), &|channel| format!("{}^{{0}}", indexed('u', lfr.channels.len() + channel)));
    lfr.channels.len() + lfr.start.as_ref().map_or(0, |start| start.channels.len())
}

/// The answers are marked with the first of the two `steps`, and the states with the second.
fn write_probes(setting: &Setting<'_>, measured: &MeasureCalls, first: usize, steps: [&str; 2], words: &str) {
    if !measured.probes.channels.is_empty() {
        setting.page.paragraph(words);
        write_map(setting, &measured.probes, setting.states_at(steps[1]), first, steps[0], Vec::new());
    }
}

fn write_probes_of_the_end(setting: &Setting<'_>, schedule: &Schedule, first: usize) {
    let k = setting.k;
    let end = &schedule.measure_calls()[1];
    let calls = "the measure of the end is at the points of these calls. The proof makes none that may have no answer:";
    if end.measure.is_least {
        let after_the_others = first + end.probes.channels.len();
        write_probes(
            setting,
            schedule.end_after(0),
            after_the_others,
            ["0", "0"],
            &format!("Before any step, {calls}"),
        );
    }
    if end.measure.is_least && end.measure.changes() {
        for done in 1..=schedule.count() {
            let steps = [done - 1, done].map(|step| step.to_string());
            write_probes(
                setting,
                schedule.end_after(done),
                first,
                [&steps[0], &steps[1]],
                &format!("After step {done}, {calls}"),
            );
        }
    } else {
        let words = format!("With ${k}$ for the last step that has been made, {calls}");
        write_probes(setting, end, first, [k, &format!("{k}+1")], &words);
    }
}

fn write_link(setting: &Setting<'_>, theorem: &Bound, index: usize) -> Result<()> {
    let page = setting.page;
    let link = &theorem.chain().links()[index];
    let proof = &theorem.links()[index];
    let notation = Notation { setting, window: link.interpolation.window(), inherits: index > 0 };
    let identities = Identities::new(&notation, &link.interpolation);
    let extent = notation.window.extent();
    let inherited = |block: Block, place: usize| indexed('z', place) + &notation.primes(block);
    page.section(&format!("Link {}", index + 1));
    if index > 0 {
        page.line("Here $\\mathsf{z}_i$ is the $\\mathsf{z}_i^+$ of the last link. In these, the state before this link's step is");
        let done = theorem.chain().layout().lifting + index - 1;
        for (name, state) in setting.states_at(&done.to_string()).iter().zip(&notation.window.trajectory[0]) {
            page.equation(name, &notation.vector(state));
        }
    }
    notation.write_calls();
    page.paragraph("Let");
    let now = match index {
        0 => notation.form(&link.start, theorem.constant()),
        _ => identities.form(&proof.function.quadratic, &proof.function.values, &inherited, &Some),
    };
    page.equation(&indexed('V', index), &now);
    page.equation(&indexed('S', index), &notation.form(&link.end, &Rational::ONE));
    let mut left = format!("{} - {}", indexed('V', index), indexed('S', index));
    if let Some(later) = theorem.links().get(index + 1) {
        for block in Block::ALL {
            for (place, row) in link.handed[block].iter().enumerate() {
                page.equation(&next(&inherited(block, place)), &notation.row(block, row));
            }
        }
        let form = identities.form(
            &later.function.quadratic,
            &later.function.values,
            &|block, place| next(&inherited(block, place)),
            &|point| Some(link.handed_points[point]),
        );
        page.equation(&indexed('V', index + 1), &form);
        left += &format!(" - {}", indexed('V', index + 1));
    }
    let weighted = identities.weighted(&proof.multipliers, &extent)?;
    identities.write_facts();
    page.paragraph("Expanding both sides with the definitions above shows that");
    identities.write(&left, weighted, &theorem.slack(index)?, 0).map(drop)
}
