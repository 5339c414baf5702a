//! The theorems that a Lyapunov function proves: a linear rate, and convergence with none.

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Poly, Rational};
use pdlyap_kernel::theorem::{Condition, Convergence, DenseForm, LinearRate, LyapunovProof};
use pdlyap_kernel::window::Interpolation;

use super::identity::Identities;
use super::notation::{Notation, value};
use super::page::{PrintedTerm, indexed, square};
use super::setting::Setting;
use crate::search::simplify::{Ceiling, ceiling};

const EXPAND: &str = "Expanding both sides with the definitions above shows that";

/// The notation, V, the inequalities, and the proofs that V is positive and below its `ceiling`. It returns the weighted
/// inequalities of the decrease, and the number of the identity for V.
fn write_common(
    notation: &Notation<'_>,
    identities: &Identities<'_>,
    interpolation: &Interpolation,
    lyapunov: &LyapunovProof,
    floor: &DenseForm,
    ceiling: Option<&Ceiling>,
) -> Result<(Vec<PrintedTerm>, String)> {
    let page = notation.setting.page;
    let window = interpolation.window();
    page.section("Proof: notation");
    notation.write();
    identities.write_lyapunov(lyapunov);
    let decrease = identities.weighted(&lyapunov.decrease, &window.extent())?;
    let positivity = identities.weighted(&lyapunov.positivity, &window.memory)?;
    let above = ceiling.map(|ceiling| identities.weighted(&ceiling.weights, &window.memory)).transpose()?;
    identities.write_facts();
    page.section("It is positive");
    page.line(EXPAND);
    let positive = identities.write(&identities.lyapunov(0), positivity, floor, 0)?;
    let setting = notation.setting;
    let remainder = indexed('R', 0);
    page.line(format!(
        "No term is negative, and every part of the state is a linear combination of the vectors that are squared in \
         ${remainder}$. So ${} \\ge \\varepsilon{}$ for some $\\varepsilon > 0$.",
        identities.lyapunov(0),
        square(&format!("{} - \\xi^\\star", setting.state(setting.k)))
    ));
    if let (Some(Ceiling { constant, slack, .. }), Some(terms)) = (ceiling, above) {
        page.section("It is bounded by the distance");
        let squares = window.trajectory[0].iter().map(|state| (constant.clone(), square(&notation.vector(state))));
        let left = page.sum(squares.chain([(Rational::NEG_ONE, identities.lyapunov(0))]));
        page.line("In the same way,");
        identities.write(&left, terms, slack, 2)?;
        page.line(format!("No term is negative, so {}.", below_ceiling(setting, constant, setting.k)));
    }
    page.section("It falls");
    Ok((decrease, positive))
}

fn below_ceiling(setting: &Setting<'_>, constant: &Rational, index: &str) -> String {
    let distance = square(&format!("{} - \\xi^\\star", setting.state(index)));
    format!("$\\mathsf{{V}}_{{{index}}} \\le {}$", setting.page.sum([(constant.clone(), distance)]))
}

pub fn write_rate(setting: &Setting<'_>, theorem: &LinearRate) -> Result<()> {
    let page = setting.page;
    let k = setting.k;
    let interpolation = theorem.interpolation();
    let lyapunov = theorem.lyapunov();
    let rate = page.number(theorem.rate());
    let theta = theorem.rate().sqr();
    let error = format!("\\lVert {} - \\xi^\\star\\rVert", setting.state(k));
    let warning = setting.warning();
    let rho = setting.rho;
    page.theorem(&format!(
        "{warning}Under these assumptions, let the problem have a solution. Then the method has a fixed point $\\xi^\\star$ there, \
         and for each {} there is a constant $\\mathsf{{C}}$ with ${error} \\le \\mathsf{{C}}{rho}^{{{k}}}$ for all ${k}$, \
         where ${rho} = {rate}$.{}",
        setting.starts(),
        setting.limits()
    ));
    let notation = Notation { setting, window: interpolation.window(), inherits: false };
    let identities = Identities::new(&notation, interpolation);
    let (weighted, _) = write_common(&notation, &identities, interpolation, lyapunov, theorem.floor(), None)?;
    let rest =
        Condition::decrease(interpolation, theorem.rate()).slack_at_point(&lyapunov.function, &lyapunov.decrease)?;
    let [now, later] = [0, 1].map(|steps| identities.lyapunov(steps));
    page.line(format!("We have ${rho}^2 = {}$. {EXPAND}", page.number(&theta)));
    let left = page.sum([(theta, now.clone()), (Rational::NEG_ONE, later.clone())]);
    identities.write(&left, weighted, &rest, 1)?;
    page.line(format!(
        "No term is negative, so ${later} \\le {rho}^2 {now}$. Hence $\\varepsilon{error}^2 \\le {now} \\le \
         {rho}^{{2{k}}}\\mathsf{{V}}_0$. \\qed"
    ));
    Ok(())
}

/// The kernel takes the step from the slack, and apart from that the gap. Half of each gives one identity for both. An
/// operator has no gap, and the step then has the slack to itself.
pub fn write_convergence(setting: &Setting<'_>, theorem: &Convergence) -> Result<()> {
    let page = setting.page;
    let k = setting.k;
    let interpolation = theorem.interpolation();
    let proof = theorem.proof();
    let window = interpolation.window();
    let has_gap = !setting.lfr.vocabulary().is_inclusion() && theorem.bounds_gap();
    let shares = Rational::from(if has_gap { 2 } else { 1 });
    let [step, gap] = [&proof.step_constant, &proof.gap_constant].map(|constant| constant * &shares);
    let bound = |constant: &Rational| format!("is at most ${}\\,\\mathsf{{V}}_0/{k}$.", page.number(constant));
    let averages = has_gap.then(|| {
        format!(
            " The \\emph{{gap}} of a function at a point is its Bregman distance from that solution. Take one call of each \
             function from among {}, and the average of its first ${k}$ points. The sum of the gaps at these averages {}",
            proof.gap_calls.iter().map(|&call| format!("${}$", setting.answer(call, 0))).collect::<Vec<_>>().join(", "),
            bound(&gap)
        )
    });
    let warning = setting.warning();
    // A loose minimiser may not exist at the limit.
    let limit = if setting.model.loose_calls().is_empty() { " to a fixed point of the method" } else { "" };
    let ceiling = ceiling(theorem);
    let start = ceiling.as_ref().map(|ceiling| {
        format!(
            " If $\\xi^\\star$ is a fixed point at that solution{}, then {}.",
            if setting.lfr.start.is_some() { " that has what the method conserves from such a start" } else { "" },
            below_ceiling(setting, &ceiling.constant, "0")
        )
    });
    page.theorem(&format!(
        "{warning}Under these assumptions, let the problem have a solution. Then from each {}, ${}$ converges{limit}.{} With $\\mathsf{{V}}_0$ as defined below around any solution, the least of the first ${k}$ \
         squared steps ${}$ {}{}{}",
        setting.starts(),
        setting.state(k),
        setting.limits(),
        square(&format!("{} - {}", setting.state("j+1"), setting.state("j"))),
        bound(&step),
        averages.unwrap_or_default(),
start.unwrap_or_default(),
    ));
    let notation = Notation { setting, window, inherits: false };
    let identities = Identities::new(&notation, interpolation);
    let (mut terms, positive) =
        write_common(&notation, &identities, interpolation, &proof.lyapunov, theorem.floor(), ceiling.as_ref())?;
    let mut decrease = Condition::decrease(interpolation, &Rational::ONE);
    let measures = [
        ('S', "The squared step is", Convergence::squared_step(window)?, step),
        (
            'G',
            "The sum of the gaps of those calls in this iteration is",
            Convergence::gap(window, &proof.gap_calls)?,
            gap,
        ),
    ];
    for (letter, meaning, measure, constant) in measures.into_iter().take(1 + usize::from(has_gap)) {
        let name = format!("\\mathsf{{{letter}}}_{{{k}}}");
        let squares =
            measure.products.iter().map(|(weight, vector, _)| (weight.clone(), square(&notation.vector(vector))));
        page.line(meaning);
        page.equation(
            &name,
            &page.sum(measure.values.iter().map(|(weight, point)| (weight.clone(), value(*point))).chain(squares)),
        );
        decrease.measures.push(((Rational::NEG_ONE / &constant).into(), Poly::constant(measure)));
        terms.push((Rational::ONE / constant, name));
    }
    page.line(EXPAND);
    let left = format!("{} - {}", identities.lyapunov(0), identities.lyapunov(1));
    let rest = decrease.slack_at_point(&proof.lyapunov.function, &proof.lyapunov.decrease)?;
    let falls = identities.write(&left, terms, &rest, 1)?;
    write_conclusion(setting, has_gap, [&positive, &falls]);
    Ok(())
}

/// The argument from the two identities, which have these numbers, to convergence.
fn write_conclusion(setting: &Setting<'_>, has_gap: bool, [positive, falls]: [&str; 2]) {
    let page = setting.page;
    let k = setting.k;
    let remainder = indexed('R', 1);
    let state = setting.state(k);
    let v = format!("\\mathsf{{V}}_{{{k}}}");
    page.section("It converges");
    page.paragraph(format!(
        "\\emph{{The bounds.}} Add up {falls} over the first ${k}$ iterations. The left side sums to $\\mathsf{{V}}_0 - {v}$, which is \
         at most $\\mathsf{{V}}_0$ by {positive}. No term on the right is negative, so the sum of each is at most $\\mathsf{{V}}_0$ too. \
         The least of ${k}$ squared steps is at most their mean, which gives its bound.{}",
        if has_gap { " A gap is convex in its point, so the gap at an average is at most the mean of the gaps." } else { "" }
    ));
    setting.write_minimisers(setting.model);
    page.paragraph(format!(
        "\\emph{{A cluster point.}} By {falls}, ${v} \\le \\mathsf{{V}}_0$, so by {positive} the states are bounded. In finite dimensions, \
         some subsequence of ${state}$ then tends to a point $\\bar\\xi$. {}The answer of each call is continuous in the state{}, so along \
         that subsequence every vector in {falls} has a limit, which is its value on a run from $\\bar\\xi$.",
        if setting.model.has_varying_matrix() {
            "The class of matrices is compact, so the subsequence can be taken such that the matrix of each step of the window converges too. "
        } else {
            ""
        },
        if setting.has(|kind| !kind.in_problem) { ", and the errors are bounded and can be taken to converge too" } else { "" }
    ));
    page.paragraph(format!(
        "\\emph{{It is a fixed point at a solution.}} The values of ${remainder}$ have a finite sum, so they tend to zero, and each vector \
         that is squared in ${remainder}$ is zero on the run from $\\bar\\xi$. The step,{} and the differences between any two calls of one term, \
         are linear combinations of those vectors. So $\\bar\\xi$ is a fixed point, and all calls of a term find one pair of a point and \
         a {}. Put $\\xi^{{{k}+1}} = {state}$ in the equations of the method. Eliminating the state then leaves the optimality conditions \
         of the problem for those pairs.{}",
        setting.what_else_vanishes(),
        if setting.has(|kind| kind.has_values) { "subgradient" } else { "value" },
        setting.fixed_under_every_matrix()
    ));
    page.paragraph(format!(
        "\\emph{{The whole sequence.}} Both identities hold around any such fixed point, so take $\\xi^\\star = \\bar\\xi$. Then ${v}$ tends to \
         zero along the subsequence, and by {falls} it never rises. So it tends to zero, and by {positive} so does $\\lVert {state} - \
         \\bar\\xi\\rVert$. \\qed"
    ));
}
