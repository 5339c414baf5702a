//! A bound for every k: the claim, and why its conditions prove it.

use pdlyap_kernel::decimal::digits_above;
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{self, Poly, Rational};
use pdlyap_kernel::theorem::{Always, Decay, EveryKWindows};

use super::bound::decimal;
use super::family::write_method;
use super::measures::{starts, write_measures};
use super::setting::Setting;
use super::sheet::Sheet;
use super::symbols::Symbols;

pub fn write(setting: &Setting<'_>, theorem: &Always) -> Result<()> {
    let page = setting.page;
    let k = setting.k;
    let proof = theorem.proof();
    let windows = theorem.windows();
    let symbols = Symbols::new(setting, windows.family(), 1);
    write_method(setting, windows.family());
    write_measures(setting, windows.schedule(), k, "the start has no equation for below");
    let constant = page.number(&proof.constant);
    let decay = match proof.pace.decay() {
        Decay::Power { power, shift } => format!(" / {}", raised(setting, &symbols, shift, power)),
        Decay::Geometric { factor } => format!(" \\cdot ({})^{{{k}}}", page.number(factor)),
    };
    page.theorem(&format!(
        "Under these assumptions, let the problem have a solution. Then from each {} and for every ${k} \\ge 1$, \
         $\\mathsf{{M}}_{{\\mathrm{{end}}}} \\le {constant}\\,\\mathsf{{M}}_{{\\mathrm{{start}}}}{decay}$. That constant is at most ${}$.",
        starts(setting, windows.schedule()),
        decimal(digits_above(exact::above(&proof.constant), 7).0)
    ));
    page.section("Proof");
    write_argument(setting, &symbols, theorem);

    let conditions = windows.conditions(&proof.constant, &proof.pace)?;
    let sheet = |place: usize| Sheet {
        setting,
        symbols: &symbols,
        condition: &conditions[place],
        window: &windows.free_windows()[place],
        is_start: place != EveryKWindows::DECREASE && place != EveryKWindows::END,
    };
    let write_part = |place: usize| {
        sheet(place).write_window();
        if place != EveryKWindows::END {
            sheet(place).write_lyapunov(&proof.lyapunov)?;
        }
        sheet(place).write_proof(&proof.conditions[place], "")
    };
    sheet(EveryKWindows::DECREASE).write_notation();
    page.section("The decrease");
    write_part(EveryKWindows::DECREASE)?;
    page.section("The measure");
    page.line("This part needs only the first steps, which leave other vectors free.");
    write_part(EveryKWindows::END)?;
    page.section("The start");
    page.line("This part has names of its own. The function $\\mathsf{V}_0$ is that above, in the vectors of the first steps.");
    write_part(EveryKWindows::START)?;
    for (step, place) in (1..).zip(EveryKWindows::LEAD..conditions.len()) {
        page.section(&format!("The bound after step {step}"));
        write_part(place)?;
    }
    Ok(())
}

/// (k + shift)^power.
fn raised(setting: &Setting<'_>, symbols: &Symbols<'_>, shift: &Rational, power: &Rational) -> String {
    let base = symbols.polynomial(&Poly::line(0, shift.clone(), Rational::ONE));
    let base = if shift.is_zero() { base } else { format!("({base})") };
    if power.is_one() { base } else { format!("{base}^{{{}}}", setting.page.number(power)) }
}

fn write_argument(setting: &Setting<'_>, symbols: &Symbols<'_>, theorem: &Always) {
    let page = setting.page;
    let k = setting.k;
    let pace = &theorem.proof().pace;
    let lead = theorem.windows().outline().lead;
    let excess = pace.excess().unwrap_or_default();
    let (least, growth) = match pace.decay() {
        Decay::Power { power, shift } => (
            raised(setting, symbols, shift, &(power + &excess)),
            if excess.is_zero() { "1".to_owned() } else { raised(setting, symbols, shift, &excess) },
        ),
        Decay::Geometric { factor } => ("1".to_owned(), format!("({})^{{{k}}}", page.number(factor))),
    };
    page.line("Let");
    page.equation(&format!("\\mathsf{{W}}({k})"), &symbols.polynomial(pace.weight()));
    page.equation(&format!("\\mathsf{{G}}({k})"), &growth);
    page.line(format!(
        "For ${k} \\ge 1$, $\\mathsf{{W}}({k})$ is at least ${least}$. So it is enough that $\\mathsf{{W}}({k})$ times the measure after ${k}$ steps is \
         at most $\\mathsf{{G}}({k})$ times the constant times the measure of the start."
    ));
    if lead > 0 {
        page.line(format!(
            "Up to step {lead}, each step has a last part of its own that shows this. In the others, $\\mathsf{{V}}_{{{k}}}$ is a function of the state after \
             ${k} + {lead}$ steps, and of the calls that follow."
        ));
    }
    let first = lead + 1;
    page.line(format!(
        "The first three parts show that $\\mathsf{{V}}_{{{k}+1}}$ is at most $\\mathsf{{V}}_{{{k}}}$ times a factor that is no more than \
         $\\mathsf{{G}}({k}+{})/\\mathsf{{G}}({k}+{first})$, that $\\mathsf{{V}}_{{{k}}}$ is at least $\\mathsf{{W}}({k}+{first})$ times the measure after ${k}+{first}$ steps, and that \
         $\\mathsf{{V}}_0$ is at most $\\mathsf{{G}}({first})$ times the constant times the measure of the start. After each step come the calls that the measure needs.",
        first + 1
    ));
    if theorem.windows().schedule().measure_calls()[1].measure.is_least {
        page.line(
            "Fix the number of steps of the claim. If the least value up to there is negative, there is nothing to prove. Otherwise it is one number \
             throughout the proof, and each bracket that compares it with the measure is for a step up to there.",
        );
    }
    if theorem.windows().free_windows().iter().any(|window| !window.carried.is_empty()) {
        page.line(
            "A gap that is at no point of a call is a number of its own. A bracket bounds it by Jensen's inequality, as the equations make its \
             argument a mean of the solution and of earlier points. Step by step, that also shows it to be finite.",
        );
    }
    if !excess.is_zero() {
        page.line(
            "The factor is within that bound by Bernoulli's inequality $(1 - 1/y)^p \\le 1 - p/y$, for $0 \\le p \\le 1$. Each value of $\\mathsf{G}$ is rounded down.",
        );
    }
}
