//! The problem of a witness, with its start, and why the method has its rate there.

use pdlyap_kernel::decimal::rate_below;
use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{self, Budget, Fraction, Rational, Row, rational};
use pdlyap_kernel::method::names::symbol;
use pdlyap_kernel::method::{Kind, Space};
use pdlyap_kernel::problem::Block;
use pdlyap_kernel::theorem::{
    Direction, Evidence, Fate, Growth, LinearProblem, Mode, Orbit, Path, Track, Witness, minimal_polynomial,
};
use pdlyap_kernel::window::{Interpolation, Vector, Window};

use super::family::write_method;
use super::page::indexed;
use super::setting::Setting;
use super::symbols::Symbols;
use crate::proof::describe_path;
use crate::search::simplify::digits::{decimal, lengths};

pub fn write(setting: &Setting<'_>, theorem: &Witness) -> Result<()> {
    let page = setting.page;
    let k = setting.k;
    let rate = theorem.rate();
    if let Evidence::Growth(growth) = theorem.evidence() {
        write_method(setting, &growth.family);
    }
    // A smaller rate is a weaker claim.
    let lower = rate_below(exact::below(rate)).parse().ok().and_then(decimal).filter(|lower| lower <= rate);
    let shown = lower.filter(|_| lengths(rate)[0] > 8).unwrap_or_else(|| rate.clone());
    page.theorem(&format!(
        "There is a problem that satisfies these assumptions and has the solution zero, and a {}, from which \
         $\\lVert {}\\rVert$ is not $O(r^{{{k}}})$ for any positive $r < {}$.{}",
        setting.starts(),
        setting.state(k),
        page.number(&shown),
        match theorem.fate() {
            Fate::Open => String::new(),
            Fate::NoLimit => " The states do not converge.".to_owned(),
            Fate::WrongPoint(term) => format!(
                " The states converge, but at their limit the argument of ${}$ is not the one that it has at any solution.",
                setting.function(term)
            ),
        }
    ));
    page.section("Proof");
    let example = Example { setting };
    let interpolation = || Witness::interpolation(theorem.model());
    match theorem.evidence() {
        Evidence::Nothing => page.line("There is no such $r$. \\qed"),
        Evidence::Quadratic(problem) => {
            example.write_quadratic(interpolation()?.window(), problem, &shown, theorem.fate())?
        }
        Evidence::Orbit(orbit) => example.write_orbit(interpolation()?.window(), orbit, rate)?,
        Evidence::Path(path) => example.write_path(interpolation()?.window(), path)?,
        Evidence::Growth(growth) => example.write_growth(growth, rate)?,
    }
    Ok(())
}

struct Example<'a> {
    setting: &'a Setting<'a>,
}

impl Example<'_> {
    /// The spaces that have a direction, and what the matrix does there.
    fn describe(&self, direction: &Direction, what: &str) -> String {
        let a = &self.setting.a;
        let sigma = self.setting.page.number(&direction.singular_value);
        match direction.block {
            _ if a.is_empty() => format!("one {what} of the space"),
            Block::Range if self.setting.lfr.mixing => format!("one {what} on which ${a}$ multiplies by ${sigma}$"),
            _ if self.setting.lfr.mixing => format!("one {what} of the consensus space"),
            Block::Range if self.setting.lfr.has_several() => {
                format!(
                    "one {what} of the primal and of the first dual space, between which ${a}$ and ${a}^\\top$ multiply by ${sigma}$"
                )
            }
            Block::Range => {
                format!("one {what} of each space, between which ${a}$ and ${a}^\\top$ multiply by ${sigma}$")
            }
            Block::PrimalKernel => format!("one primal {what}, on which ${a}$ is zero"),
            Block::Further => format!("one {what} of each further dual space"),
            Block::DualKernel => format!("one dual {what}, on which ${a}^\\top$ is zero"),
        }
    }

    fn without_rhs(&self) -> String {
        self.setting
            .lfr
            .rhs_names()
            .filter(|name| !name.is_empty())
            .map(|name| format!("Let ${} = 0$. ", symbol(name)))
            .collect()
    }

    fn strong_convexity(&self, function: usize) -> Result<Rational> {
        rational(self.setting.model.functions()[function].strong_convexity())
    }

    /// The states that have a part in a block, each with that part in the window's coordinates.
    fn states<'w>(&'w self, window: &'w Window, block: Block) -> impl Iterator<Item = (String, &'w Row)> {
        let states = self.setting.lfr.states.iter().zip(&window.trajectory[0]);
        states
            .filter(move |(state, _)| block.holds(state.space))
            .map(move |(state, now)| (symbol(&state.name), &now[block]))
    }

    /// It gives the names of the entries of the state.
    fn write_problem(&self, problem: &LinearProblem) -> Result<Vec<String>> {
        let setting = self.setting;
        let page = self.setting.page;
        if setting.a.is_empty() {
            page.line(format!("Let the space have dimension {}.", problem.directions.len()));
        } else {
            let axes = (1..)
                .zip(&problem.directions)
                .map(|(number, direction)| format!("({number}) {}", self.describe(direction, "axis")));
            page.line(format!(
                "{}Take the span of these orthonormal axes: {}.",
                self.without_rhs(),
                axes.collect::<Vec<_>>().join("; ")
            ));
            if setting.lfr.mixing && problem.directions.iter().all(|direction| direction.block == Block::Range) {
                page.line(
                    "The network also has its consensus axis, orthogonal to those. Give each term any linear member of its \
                     class there; every vector stays zero on it, so it is left out below.",
                );
            }
        }
        for (rows, matrix) in problem.matrices.iter().zip(setting.lfr.matrices.iter().skip(1)) {
            let axes = problem.axes(Space::Primal);
            let entry = |row: usize, column: usize| page.number(rows[row].get(axes[column]));
            page.equation(&symbol(&matrix.name), &pmatrix([rows.len(), axes.len()], entry));
        }
        page.line(
            "Let each term be a linear relation, so that a function is quadratic on a subspace. These pairs of a point and a \
             value span them, with one entry for each axis of the term's space:",
        );
        for (index, graph) in problem.graphs.iter().enumerate() {
            let space: Space = setting.lfr.functions[index].space;
            let m = self.strong_convexity(index)?;
            let axes = || (0..problem.directions.len()).filter(|&axis| problem.directions[axis].block.holds(space));
            let pair = |[point, excess]: &[Row; 2]| {
                let slope = page.tuple(axes().map(|axis| excess.get(axis) + &m * point.get(axis)));
                format!("[{} \\mapsto {slope}]", page.tuple(axes().map(|axis| point.get(axis).clone())))
            };
            let partial = if setting.kind(index).has_values { "\\partial " } else { "" };
            let pairs = graph.iter().map(pair).collect::<Vec<_>>().join(",\\allowbreak ");
            page.equation(
                &format!("{partial}{}", setting.function(index)),
                &format!("\\operatorname{{span}}\\{{{pairs}\\}}"),
            );
        }
        page.line("Each lies in its class.");
        let mut names: Vec<String> = Vec::new();
        for (axis, direction) in (1..).zip(&problem.directions) {
            let states = setting.lfr.states.iter().filter(|state| direction.block.holds(state.space));
            names.extend(states.map(|state| format!("{}_{{{axis}}}", symbol(&state.name))));
        }
        Ok(names)
    }

    fn write_growth(&self, growth: &Growth, rate: &Rational) -> Result<()> {
        let Growth { family, problem, form, first, factor, later } = growth;
        let (page, k) = (self.setting.page, self.setting.k);
        let names = self.write_problem(problem)?;
        let (step, start) = problem.steps_in_k(family, &mut Budget::default())?;
        let symbols = Symbols::new(self.setting, family, 1);
        let size = [names.len(); 2];
        let quotient = |fraction: &Fraction| match [fraction.numerator(), fraction.denominator()]
            .map(|part| symbols.polynomial(part))
        {
            [above, _] if fraction.is_polynomial() => above,
            [above, below] => format!("\\frac{{{above}}}{{{below}}}"),
        };
        page.line(format!(
            "With a subscript for the axis, write the state as $v = ({})$. Step ${k}$ then multiplies it by a matrix, and we take this start and this form:",
            names.join(", ")
        ));
        page.equation(
            &format!("\\mathsf{{T}}_{{{k}}}"),
            &pmatrix(size, |row, column| quotient(&step.columns[column][row])),
        );
        page.equation("v^0", &page.tuple(start.padded(names.len())));
        page.equation("\\mathsf{W}", &pmatrix(size, |row, column| page.number(form[row].get(column))));
        page.line(format!(
            "At ${k} = {first}$, $v^\\top \\mathsf{{W}} v > 0$. Clear the denominators of $\\mathsf{{T}}_{{{k}}}^\\top \\mathsf{{W}} \\mathsf{{T}}_{{{k}}} - \
             s^2\\mathsf{{W}}$, and write it in powers of ${k} - j$. Every coefficient is positive semidefinite for $s = {}$ and $j = {first}$, so \
             $v^\\top \\mathsf{{W}} v$ stays positive. The same holds for $s = {}$ and $j = {}$, so in the end each step multiplies it by at least \
             that $s^2$. \\qed",
            page.number(factor),
            page.number(rate),
            page.number(later)
        ));
        Ok(())
    }

    fn write_quadratic(&self, window: &Window, problem: &LinearProblem, rate: &Rational, fate: Fate) -> Result<()> {
        let setting = self.setting;
        let page = self.setting.page;
        let budget = &mut Budget::default();
        let names = self.write_problem(problem)?;
        let period = problem.cycle.len().max(1);
        if problem.cycle.is_empty() {
            page.line("With a subscript for the axis, the method is then the linear map $\\mathsf{T}$:");
        } else {
            page.line(format!(
                "The ${a}$ above is only that of any prescribed start. In the steps, let ${a}$ multiply off the consensus by the entries of ${}$ in \
                 turn, over and over. With a subscript for the axis, and for ${}$ a multiple of ${period}$, one turn is the linear map $\\mathsf{{T}}$:",
                page.tuple(problem.cycle.iter().cloned()),
                setting.k,
                a = setting.a
            ));
        }
        let iteration = problem.turn(window, budget)?;
        let at = |name: &String, index: &str| format!("{name}^{{{index}}}");
        for (name, row) in names.iter().zip(&iteration) {
            let terms = row.terms().map(|(column, weight)| (weight.clone(), at(&names[column], setting.k)));
            page.equation(&at(name, &setting.later(period)), &page.sum(terms));
        }
        page.line("Start from");
        let first = Witness::first_state(setting.model, problem, budget)?;
        let start = names.iter().map(|name| at(name, "0")).collect::<Vec<_>>().join(",\\allowbreak ");
        page.equation(&format!("({start})"), &page.tuple(first.padded(names.len())));
        page.line("The monic polynomial of least degree with $\\chi(\\mathsf{T})\\,\\xi^0 = 0$ is");
        let minimal = minimal_polynomial(&iteration, &first, budget)?;
        let power = |power: usize| match power {
            0 => String::new(),
            1 => "\\zeta".to_owned(),
            _ => format!("\\zeta^{{{power}}}"),
        };
        let terms = (0..minimal.len()).rev().map(|degree| (minimal.get(degree) / minimal.last(), power(degree)));
        page.equation("\\chi(\\zeta)", &page.sum(terms));
        let (least, index) = match period {
            1 => (page.number(rate), setting.k.to_owned()),
            _ => (format!("({})^{{{period}}}", page.number(rate)), format!("{period}{}", setting.k)),
        };
        page.line(format!(
            "By the Schur--Cohn test, it has a root of modulus at least ${least}$, and the largest modulus of a root is \
             $\\limsup \\lVert {}\\rVert^{{1/{}}}$.{} \\qed",
            setting.state(&index),
            setting.k,
            match fate {
                Fate::Open => "",
                Fate::NoLimit => " Apart from any simple root at $1$, it has a root of modulus at least $1$, so the states have no limit.",
                Fate::WrongPoint(_) => {
                    " It is $(\\zeta - 1)\\psi(\\zeta)$, and each root of $\\psi$ is inside the unit circle, so the states tend to \
                     $\\psi(\\mathsf{T})\\,\\xi^0/\\psi(1)$. There, what stands for the variable of the term that the theorem names is a point of that term, whose value has a positive \
                     inner product with it. On a linear monotone graph the point alone decides that product. At a solution those products of all terms \
                     sum to zero and none is negative, so each is zero."
                }
            }
        ));
        Ok(())
    }

    fn complex(&self, [real, imaginary]: [Rational; 2]) -> String {
        self.setting.page.sum([(real, String::new()), (imaginary, "\\mathrm{i}".to_owned())])
    }

    fn amplitude(&self, mode: &Mode, row: &Row) -> Result<String> {
        let budget = &mut Budget::default();
        Ok(self.complex([row.dot(&mode.coordinates[0], budget)?, row.dot(&mode.coordinates[1], budget)?]))
    }

    fn write_path(&self, window: &Window, path: &Path) -> Result<()> {
        let setting = self.setting;
        let page = self.setting.page;
        let start = Witness::start_interpolation(self.setting.model)?;
        let axes: Vec<String> = path.tracks.iter().map(|track| self.describe(&track.direction, "axis")).collect();
        page.line(format!(
            "{}A vector has one entry for each of these orthogonal directions: {}. On the run below, {}.",
            self.without_rhs(),
            axes.join("; "),
            describe_path(setting.model, path)
        ));
        for (step, window) in path.windows(start.as_deref().map(Interpolation::window), window).into_iter().enumerate()
        {
            let write = |name: String, vector: &Vector| {
                let entries = |row: &dyn Fn(&Track) -> &Row| {
                    let entry = |track: &Track| vector[track.direction.block].dot(row(track), &mut Budget::default());
                    path.tracks.iter().map(entry).collect::<Result<Vec<Rational>>>()
                };
                let drift =
                    step.checked_sub(path.lead).map(|place| entries(&|track| &track.drifts[place])).transpose()?;
                let drift = drift.filter(|drift| !drift.iter().all(Rational::is_zero));
                let drift = drift.map(|drift| format!(" + j\\,{}", page.tuple(drift))).unwrap_or_default();
                entries(&|track| &track.steps[step]).map(|values| page.equation(&name, &(page.tuple(values) + &drift)))
            };
            page.paragraph(match step.checked_sub(usize::from(start.is_some())) {
                None => "The start is computed from:".to_owned(),
                Some(iteration) if step < path.lead => format!("At iteration {iteration}:"),
                Some(iteration) => {
                    format!("At iteration ${iteration} + {}j$, for each $j \\ge 0$:", path.values.len() - path.lead)
                }
            });
            for (state, vector) in setting.lfr.states.iter().zip(&window.trajectory[0]) {
                write(symbol(&state.name), vector)?;
            }
            for (index, point) in window.points.iter().enumerate() {
                let terms =
                    [(&self.strong_convexity(point.function)?, &point.position), (&Rational::ONE, &point.excess)];
                page.line(format!(
                    "A call finds the pair ${} \\mapsto {}$ of ${}$:",
                    indexed('p', index),
                    indexed('g', index),
                    setting.function(point.function)
                ));
                write(indexed('p', index), &point.position)?;
                write(indexed('g', index), &Vector::combination(&terms, &mut Budget::default())?)?;
                if setting.kind(point.function) == Kind::Function {
                    page.equation(&indexed('E', index), &page.number(path.values[step].get(index)));
                }
            }
        }
        page.paragraph(
            "These satisfy the equations of the method. Give each term the pair $0 \\mapsto 0$ too. Let a function with strong \
             convexity $\\mu$ be zero at zero, and have the value $\\mathsf{E}_i + \\frac{\\mu}{2}\\sq{\\mathsf{p}_i}$ at each other point. \
             Let a set be the closed convex hull of its points. For any two pairs of a term, a sufficient interpolation inequality of its class is a polynomial in their two \
             values of $j$, and has no negative coefficient. So members of the classes pass through all the pairs, and the \
             method follows this run on them. Its steps do not tend to zero. \\qed",
        );
        Ok(())
    }

    fn write_orbit(&self, window: &Window, orbit: &Orbit, rate: &Rational) -> Result<()> {
        let setting = self.setting;
        let page = self.setting.page;
        let k = self.setting.k;
        let rho = setting.rho;
        page.line(format!(
            "{}The spaces are sums of orthogonal planes, each read as the complex numbers. In each plane, an iteration \
             multiplies every vector by ${rho}\\,\\omega$, where $|\\omega| = 1$ and",
            self.without_rhs()
        ));
        page.equation(rho, &page.number(rate));
        let sites = window.points.iter().enumerate().map(|(index, point)| {
            let call = indexed('u', point.site.channel);
            let function = setting.function(point.function);
            format!(
                "The call ${call}^0$ finds the pair ${} \\mapsto {}$ of ${function}$.",
                indexed('p', index),
                indexed('g', index)
            )
        });
        page.line(sites.collect::<Vec<_>>().join(" "));
        for (number, mode) in (1..).zip(&orbit.modes) {
            let block = mode.direction.block;
            page.paragraph(format!("Mode {number} is {}:", self.describe(&mode.direction, "plane")));
            page.equation("\\omega", &self.complex(mode.turn.clone()));
            for (name, row) in self.states(window, block) {
                page.equation(&format!("{name}^{{0}}"), &self.amplitude(mode, row)?);
            }
            let points = window.points.iter().enumerate();
            for (index, point) in points.filter(|(_, point)| block.holds(setting.lfr.functions[point.function].space)) {
                let terms =
                    [(&self.strong_convexity(point.function)?, &point.position), (&Rational::ONE, &point.excess)];
                let slope = Vector::combination(&terms, &mut Budget::default())?;
                page.equation(&indexed('p', index), &self.amplitude(mode, &point.position[block])?);
                page.equation(&indexed('g', index), &self.amplitude(mode, &slope[block])?);
            }
        }
        page.paragraph("These satisfy the equations of the method. Give each term the pair $0 \\mapsto 0$ too.");
        if setting.has(|kind| kind.has_values) {
            page.line(format!(
                "Let each function be zero at zero. At iteration ${k}$, give it the value \
                 ${rho}^{{2{k}}}(\\mathsf{{E}}_i + \\frac{{\\mu}}{{2}}\\sq{{\\mathsf{{p}}_i}})$ at point $i$, where $\\mu$ is \
                 its strong convexity and"
            ));
        }
        for (index, value) in orbit.values.iter().enumerate().filter(|(index, _)| window.has_value(*index)) {
            page.equation(&indexed('E', index), &page.number(value));
        }
        page.line(format!(
            "Between two pairs that are $j$ iterations apart, an interpolation inequality of a class is a positive \
             multiple of $\\alpha{rho}^{{-j}} + \\beta{rho}^j + \\operatorname{{Re}}\\sum\\gamma\\,\\omega^j \\ge 0$, with one \
             $\\gamma$ for each mode. Here $\\alpha \\ge 0$ and $\\beta \\ge 0$ are the inequalities of each pair with the \
             solution. For large $|j|$ one of the first two terms exceeds $\\sum|\\gamma|$. The other $j$ are finitely many, \
             and were checked by computer, in integers with a bound on the rounding. The inequalities that were used \
             are sufficient for their classes, so members of them pass through all the pairs. The method follows this orbit on them, and \
             $\\lVert {}\\rVert = {rho}^{{{k}}}\\lVert\\xi^0\\rVert$. \\qed",
            setting.state(k)
        ));
        Ok(())
    }
}

fn pmatrix([rows, columns]: [usize; 2], entry: impl Fn(usize, usize) -> String) -> String {
    let row = |row: usize| (0..columns).map(|column| entry(row, column)).collect::<Vec<_>>().join(" & ");
    let body = (0..rows).map(row).collect::<Vec<_>>().join(" \\\\ ");
    format!("\\begin{{pmatrix}}{body}\\end{{pmatrix}}")
}
