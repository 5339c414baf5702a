//! A theorem for a range of parameters: the method with symbols for them, the claim, and why the conditions prove it.

use pdlyap_kernel::decimal::{exactly, rate_above};
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{self, Domain};
use pdlyap_kernel::problem::{Converging, Course, Family};
use pdlyap_kernel::theorem::Range;

use super::bound::decimal;
use super::page::indexed;
use super::setting::Setting;
use super::sheet::Sheet;
use super::symbols::{Symbols, parameter, write_map};
use crate::proof::range::merged;
use crate::search::simplify::digits::decimal as decimal_value;

pub fn write_method(setting: &Setting<'_>, family: &Family) {
    let page = setting.page;
    let lfr = setting.lfr;
    let k = setting.k;
    let symbols = Symbols::new(setting, family, 1);
    page.section("Method");
    page.line(format!(
        "The state is ${} = ({})$. For ${k} = 0, 1, \\dots$",
        setting.state(k),
        setting.states_at(k).join(",\\allowbreak ")
    ));
    let answers = (0..lfr.channels.len()).map(|channel| setting.answer(channel, 0)).collect();
    write_map(
        setting,
        &symbols,
        family.scheme(),
        [setting.states_at(k), answers],
        setting.states_at(&setting.later(1)),
    );
    setting.write_looseness(family.pattern());
    let Some((scheme, start)) = family.scheme().start.as_deref().zip(lfr.start.as_ref()) else { return };
    let at = if family.course() == Course::Fixed { String::new() } else { format!(", with ${k} = 0$") };
    page.line(format!("The start is prescribed by these equations{at}, and is otherwise free:"));
    let first = setting.states_at("0");
    let answers = (0..start.channels.len()).map(|channel| indexed('t', channel)).collect();
    write_map(
        setting,
        &symbols,
        scheme,
        [first.clone(), answers],
        start.states.iter().map(|&state| first[state].clone()).collect(),
    );
}

/// As in "$α ∈ [0.1, 2]$ and $β ∈ [0, 1]$".
fn sides(names: &[String], part: &Domain) -> String {
    let end = |end: &exact::Rational| exactly(end).parse().map_or_else(|_| exactly(end), decimal);
    let side = |(name, side): (&String, &exact::Interval)| {
        format!("${name} \\in [{}, {}]$", end(&side.low), side.high.as_ref().map(end).unwrap_or_default())
    };
    names.iter().zip(&part.0).map(side).collect::<Vec<_>>().join(" and ")
}

/// Whether some end of a box is printed as a decimal that it is not equal to.
pub fn has_rounded_ends(theorem: &Range) -> bool {
    let sides = theorem.boxes().iter().flat_map(|piece| &piece.proof().domain.0);
    let is_rounded =
        |end: &exact::Rational| exactly(end).parse().is_ok_and(|float| decimal_value(float).as_ref() != Some(end));
    sides.flat_map(|side| std::iter::once(&side.low).chain(&side.high)).any(is_rounded)
}

pub fn write_range(setting: &Setting<'_>, theorem: &Range) -> Result<()> {
    let page = setting.page;
    let family = theorem.family();
    let k = setting.k;
    let is_varying = family.course() == Course::Varying;
    write_method(setting, family);
    let boxes = merged(theorem.boxes().iter().map(|piece| piece.proof().domain.clone()));
    let names = Symbols::new(setting, family, 1).names;
    let values = boxes.iter().map(|part| sides(&names, part)).collect::<Vec<_>>().join(", or ");
    let claim = match theorem.rate() {
        Some(rate) => format!(
            "there is a fixed point $\\xi^\\star$ at a solution, and a constant $\\mathsf{{c}}$ such that \
             $\\lVert{} - \\xi^\\star\\rVert \\le \\mathsf{{c}} \\cdot {}^{{{k}}}$ for every ${k}$",
            setting.state(k),
            rate_above(exact::above(rate))
        ),
        None => match Converging::of(family.pattern()) {
            Converging::Both => "the state converges, and the points and subgradients of the calls tend to a solution",
            Converging::Dual => {
                "the state converges, and the subgradients of the calls tend to those of a dual solution"
            }
            Converging::Neither => "the state converges. Nothing is claimed to tend to a solution",
        }
        .to_owned(),
    };
    let each = if is_varying { format!(" for every ${k}$") } else { ", the same at each step".to_owned() };
    page.theorem(&format!(
        "Under these assumptions, let the problem have a solution, and let {values}{each}. Then from each {}, {claim}.",
        setting.starts()
    ));
    if has_rounded_ends(theorem) {
        page.line("Each end of an interval stands for the 64-bit float that is nearest to it.");
    }

    page.section("Proof");
    setting.write_minimisers(family.pattern());
    let vanishing =
        format!("the step,{} and the disagreement between the calls of each term", setting.what_else_vanishes());
    let normals = if setting.lfr.is_feasibility {
        " Since every normal is zero there, its point lies in all the sets."
    } else {
        ""
    };
    page.line(format!(
        "For every value there is a fixed point $\\xi^\\star$ at any given solution. Each box below has a function \
         $\\mathsf{{V}}$ of the deviations from it, which is at least a multiple of their square and which does not rise. If it falls by \
         a factor at each step, that gives a rate. If not, it falls by at least a multiple of the squares of {vanishing}. The states \
         then have a cluster point at which all those are zero, and for those values every fixed point is at a solution.{normals} Taken \
         around that point, $\\mathsf{{V}}$ falls to zero. The facts about fixed points are linear algebra over polynomials, with no pivot \
         that vanishes in the box.",
    ));
    if setting.lfr.start.is_some() {
        page.line("The equations below include linear relations that hold at a prescribed start and that each step preserves. The state $\\xi^\\star$ satisfies them too.");
    }
    if setting.model.has_varying_matrix() {
        page.line(format!(
            "The class of matrices is compact, so the matrices of the window have a limit along with the states, and the equations of \
             a fixed point hold for that.{}",
            setting.fixed_under_every_matrix()
        ));
    }
    if is_varying {
        page.line("A fixed point at a solution for some values is one for all. The box is compact, so each multiple is the same throughout.");
    }
    for (index, piece) in theorem.boxes().iter().enumerate() {
        let proof = piece.proof();
        let plain: Vec<String> = family.names().iter().map(|name| parameter(name)).collect();
        let symbols = Symbols::new(setting, family, piece.windows().lifting());
        let [decrease, positivity] = piece.windows().conditions(&proof.domain, proof.rate.as_ref())?;
        let [whole, remembered] = piece.windows().free_windows();
        let sheet = Sheet { setting, symbols: &symbols, condition: &decrease, window: whole, is_start: false };
        if index == 0 {
            sheet.write_notation();
        }
        page.section(&format!("The box {}", sides(&plain, &proof.domain)));
        sheet.write_preimages();
        sheet.write_window();
        sheet.write_lyapunov(&proof.lyapunov)?;
        sheet.write_proof(&proof.decrease, &vanishing)?;
        page.paragraph("That $\\mathsf{V}$ is positive needs only its own steps, which leave other vectors free.");
        let sheet = Sheet { condition: &positivity, window: remembered, ..sheet };
        sheet.write_window();
        sheet.write_proof(&proof.positivity, "the state")?;
    }
    Ok(())
}
