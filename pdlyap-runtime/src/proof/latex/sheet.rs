//! One condition of a theorem about a family: the vectors of its window, their equations, V, and the multiples of the inequalities.

use std::collections::BTreeMap;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Poly, PolyRow, Rational, Row};
use pdlyap_kernel::method::names::symbol;
use pdlyap_kernel::method::{Kind, Law, Side};
use pdlyap_kernel::problem::Block;
use pdlyap_kernel::theorem::{Condition, ConditionProof, Lyapunov, Occurrence};
use pdlyap_kernel::window::{Form, FreeWindow, Knowledge, Vector};

use super::identity::Identities;
use super::notation::{Notation, value};
use super::page::{PrintedTerm, indexed, inner};
use super::setting::Setting;
use super::symbols::Symbols;

#[derive(Clone, Copy)]
pub struct Sheet<'a> {
    pub setting: &'a Setting<'a>,
    pub symbols: &'a Symbols<'a>,
    pub condition: &'a Condition<'a>,
    pub window: &'a FreeWindow,
    /// Whether its window begins at the start, and not after k steps.
    pub is_start: bool,
}

/// The polynomial that each thing is weighted by, in the order of the things.
type Sum<T> = BTreeMap<T, Poly>;

impl Sheet<'_> {
    pub fn write_notation(&self) {
        let setting = self.setting;
        setting.page.paragraph(
            "Every vector below is a deviation from its value at $\\xi^\\star$. The vectors $\\mathsf{z}_i$ are those that the equations of the method leave \
             free, up to a factor, so that all others are polynomials times them. A call of a term finds a point $\\mathsf{p}_i$ and a subgradient \
             or value there, and $\\mathsf{e}_i$ is that less $\\mathsf{m}\\,\\mathsf{p}_i$, with the $\\mathsf{m}$ of its class. For a function $\\mathsf{f}$, \
             $\\mathsf{E}_i \\ge 0$ is the Bregman distance of $\\mathsf{f} - \\frac{\\mathsf{m}}{2}\\sq{\\cdot}$ from the solution to $\\mathsf{p}_i$. Each \
             bracket with a weight is an interpolation inequality of Taylor, Hendrickx and Glineur (2017), or that of an operator or a noise, and is at least zero.",
        );
        if setting.lfr.functions.iter().any(|function| function.kind == Kind::Set) {
            setting.page.line(
                "A projection is the prox of the set's indicator at any step, so its argument is the projected point plus a positive \
                 multiple of a normal. The equations below show which multiple is taken.",
            );
        }
        if setting.lfr.is_feasibility {
            setting.page.line("For a set, $\\mathsf{e}_i$ is the normal that a projection finds. That at $\\xi^\\star$ is zero, and so is each $\\mathsf{E}_i$.");
        }
        if !setting.model.has_one_map() || setting.model.matrix().is_some() {
            setting.page.paragraph(
                "If a symmetric map $\\mathsf{L}$ lies between $\\mathsf{a}$ and $\\mathsf{b}$ and is applied to $\\mathsf{v}_i$, let $\\mathsf{d}_i = (\\mathsf{L} - \\mathsf{a})\\mathsf{v}_i$ and \
                 $\\mathsf{h}_i = (\\mathsf{b} - \\mathsf{L})\\mathsf{v}_i$. Then the matrix of $\\ip{\\mathsf{d}_i}{\\mathsf{h}_j}$ is symmetric and positive semidefinite. The maps \
                 are $\\Sigma$, the Hessian of a quadratic, and any further matrix with its transpose. For a lower bound on that, the matrix is that of the inner \
                 products of the images, less the bound squared times those of the arguments.",
            );
        }
        self.notation().write_bases();
    }

    fn notation(&self) -> Notation<'_> {
        Notation { setting: self.setting, window: self.window.interpolation.window(), inherits: false }
    }

    /// A vector, in the free ones.
    fn vector(&self, vector: &Vector) -> String {
        let budget = &mut Budget::default();
        let mut terms = Vec::new();
        for block in Block::ALL {
            let row: PolyRow = self.window.restricted(vector, block, budget).unwrap_or_default();
            terms.extend(row.terms().map(|(axis, weight)| {
                self.symbols.times(weight, &(indexed('z', axis) + &self.notation().primes(block)))
            }));
        }
        self.setting.page.sum(terms)
    }

    /// The map that preimages are taken under.
    fn preimage_map(&self) -> &'static str {
        if self.setting.lfr.mixing { "(I - \\Sigma)" } else { "\\Sigma" }
    }

    /// The equation of a preimage, in a step that has this `first` signal. The form starts with each b, whose deviation is zero.
    fn preimage(&self, signal: usize, form: &PolyRow, first: usize) -> String {
        let primes = self.notation().primes(Block::Range);
        let signals =
            form.terms().filter_map(|(at, weight)| Some((at.checked_sub(self.setting.lfr.rhs_count())?, weight)));
        let terms = signals.map(|(at, weight)| self.symbols.times(weight, &(indexed('y', first + at) + &primes)));
        format!("${}{}{primes} = {}$", self.preimage_map(), indexed('y', signal), self.setting.page.sum(terms))
    }

    /// Says what a preimage is, if the window has any.
    pub fn write_preimages(&self) {
        if !self.window.preimages.is_empty() {
            self.setting.page.paragraph(format!(
                "The class makes ${map}$ invertible on the subspace on which $\\Sigma$ acts. A \\emph{{preimage}} lies in that subspace, and is defined \
                 by its image under ${map}$. Each is one more argument of $\\Sigma$, after the calls of its step. Any combination of the arguments \
                 that ${map}$ takes to zero is zero.",
                map = self.preimage_map()
            ));
        }
    }

    /// Says what each signal is, and writes it and each vector of an inequality in the free ones.
    pub fn write_window(&self) {
        let setting = self.setting;
        let page = self.setting.page;
        let free = self.window;
        let window = free.interpolation.window();
        let states = if self.is_start {
            "before any prescribed start, and after it and each later map"
        } else {
            "of one step after another"
        };
        let mut meanings = Vec::new();
        for (segment, &first) in free.starts.iter().enumerate() {
            let named = setting
                .lfr
                .states
                .iter()
                .enumerate()
                .map(|(at, state)| format!("${}$ is ${}$", indexed('y', first + at), symbol(&state.name)));
            meanings.extend(named);
            let end = free.starts.get(segment + 1).copied().unwrap_or(first);
            for (signal, element, call) in free.calls.iter().filter(|(signal, ..)| (first..end).contains(signal)) {
                let what = match element.law {
                    Law::Product { from, to } => {
                        format!("the argument and the result of a product with ${}$", setting.product(from, to))
                    }
                    Law::Graph { function, .. } | Law::Coupled { function, .. } | Law::Noise { function } => {
                        let pair = match setting.lfr.functions[function].kind {
                            Kind::Function => "the point and the subgradient",
                            Kind::Monotone => "the point and the value",
                            Kind::Set => "the projected point and the normal",
                            Kind::Noise => "the argument and the error",
                        };
                        format!("{pair} in a call of ${}$", setting.function(function))
                    }
                };
                let point = call.point.map(|point| format!(" at ${}$", indexed('p', point))).unwrap_or_default();
                meanings.push(format!(
                    "${}$ and ${}$ are {what}{point}",
                    indexed('y', *signal),
                    indexed('y', signal + 1)
                ));
            }
            for (signal, form) in free.preimages.iter().filter(|(signal, _)| (first..end).contains(signal)) {
                meanings.push(format!(
                    "${}$ is a preimage, with {}",
                    indexed('y', *signal),
                    self.preimage(*signal, form, first)
                ));
            }
        }
        page.paragraph(format!(
            "These are the states {states}, with the calls between them: {}. The equations give",
            meanings.join("; ")
        ));
        free.signals
            .iter()
            .enumerate()
            .for_each(|(index, signal)| page.equation(&indexed('y', index), &self.vector(signal)));
        for (index, point) in window.points.iter().enumerate() {
            if point.is_of(point.function) {
                page.equation(&indexed('p', index), &self.vector(&point.position));
            }
            if point.has_slope() {
                page.equation(&indexed('e', index), &self.vector(&point.excess));
            }
        }
        for (index, sides) in free.interpolation.gram(&window.extent()).iter().enumerate() {
            ['d', 'h']
                .into_iter()
                .zip(sides)
                .for_each(|(letter, side)| page.equation(&indexed(letter, index), &self.vector(side)));
        }
        for (index, point) in window.points.iter().enumerate().filter(|(_, point)| point.knowledge == Knowledge::Gap) {
            let f = setting.function(point.function);
            let meaning = match free.carried.iter().find(|(.., call)| call.point == Some(index)) {
                Some((_, gap, call)) => {
                    let mark = if gap.side == Side::Slope { "^*" } else { "" };
                    format!("of ${f}{mark}$ is at ${}$", self.vector(call.argument(gap.side)))
                }
                None => format!("of ${f}^*$ is that in the measure of the start"),
            };
            page.line(format!("The Bregman distance ${}$ {meaning}.", value(index)));
        }
        self.notation().write_least();
    }

    fn lyapunov(&self, occurrence: &Occurrence) -> String {
        let index = if self.is_start { "0".to_owned() } else { self.setting.later(usize::from(occurrence.delay > 0)) };
        format!("\\mathsf{{V}}_{{{index}}}")
    }

    fn terms<T>(&self, sum: Sum<T>, name: impl Fn(T) -> String) -> impl Iterator<Item = PrintedTerm> {
        sum.into_iter().map(move |(thing, weight)| self.symbols.times(&weight, &name(thing)))
    }

    fn form(&self, form: &Poly<Form>) -> Result<String> {
        let budget = &mut Budget::default();
        let mut sum: Vec<(String, Poly)> = Vec::new();
        for (powers, Form { products, values }) in form.terms() {
            let products =
                products.iter().map(|(weight, left, right)| (weight, inner(&self.vector(left), &self.vector(right))));
            for (weight, what) in products.chain(values.iter().map(|(weight, point)| (weight, value(*point)))) {
                let place = sum.iter().position(|(known, _)| *known == what).unwrap_or(sum.len());
                sum.extend((place == sum.len()).then_some((what, Poly::ZERO)));
                sum[place].1.add_term(*powers, &Rational::ONE, weight, budget)?;
            }
        }
        Ok(self.setting.page.sum(sum.iter().map(|(what, weight)| self.symbols.times(weight, what))))
    }

    pub fn write_lyapunov(&self, lyapunov: &Poly<Lyapunov>) -> Result<()> {
        let budget = &mut Budget::default();
        for occurrence @ Occurrence { delay, shift, points, .. } in &self.condition.lyapunov {
            let first = self.window.starts[*delay];
            let mut products = Sum::<(usize, usize, usize)>::new();
            let mut values = Sum::<usize>::new();
            for (powers, coefficient) in lyapunov.at(shift, budget)?.terms() {
                for (block, (i, row)) in coefficient
                    .quadratic
                    .0
                    .iter()
                    .enumerate()
                    .flat_map(|(block, rows)| rows.iter().enumerate().map(move |row| (block, row)))
                {
                    row.terms().try_for_each(|(j, weight)| {
                        products.entry((block, i.max(j), i.min(j))).or_default().add_term(
                            *powers,
                            &Rational::ONE,
                            weight,
                            budget,
                        )
                    })?;
                }
                for (point, weight) in
                    points.iter().zip(&coefficient.values).filter_map(|(point, weight)| Some(((*point)?, weight)))
                {
                    values.entry(point).or_default().add_term(*powers, &Rational::ONE, weight, budget)?;
                }
            }
            let signal =
                |block: usize, at: usize| indexed('y', first + at) + &self.notation().primes(Block::ALL[block]);
            let terms = self
                .terms(products, |(block, i, j)| inner(&signal(block, j), &signal(block, i)))
                .chain(self.terms(values, value));
            self.setting.page.equation(&self.lyapunov(occurrence), &self.setting.page.sum(terms));
        }
        Ok(())
    }

    /// `controlled` says in words what the condition's sum must bound, if anything.
    pub fn write_proof(&self, proof: &ConditionProof, controlled: &str) -> Result<()> {
        let page = self.setting.page;
        let notation = self.notation();
        let interpolation = &self.window.interpolation;
        let budget = &mut Budget::default();
        let mut pairs = Sum::<usize>::new();
        let mut products = Sum::<(usize, usize)>::new();
        for (powers, weights) in proof.multipliers.terms() {
            for (pair, weight) in Row::new(weights.pairs.clone()).terms() {
                pairs.entry(pair).or_default().add_term(*powers, &Rational::ONE, weight, budget)?;
            }
            for (i, row) in weights.symmetric.iter().enumerate().chain(weights.skew.iter().enumerate()) {
                row.terms().try_for_each(|(j, weight)| {
                    products.entry((i, j)).or_default().add_term(*powers, &Rational::ONE, weight, budget)
                })?;
            }
        }
        let identities = Identities::new(&notation, interpolation);
        let inequalities = interpolation.inequalities(&interpolation.window().extent());
        let mut left: Vec<PrintedTerm> = self
            .condition
            .lyapunov
            .iter()
            .map(|occurrence| self.symbols.times(&occurrence.factor, &self.lyapunov(occurrence)))
            .collect();
        for (index, (factor, measure)) in self.condition.measures.iter().enumerate() {
            let name = format!("\\mathsf{{M}}{}", "'".repeat(index));
            page.paragraph(if index == 0 {
                "The measure, times any denominator that it has, is"
            } else {
                "That is the measure of the start. The one after the last step is"
            });
            page.equation(&name, &self.form(measure)?);
            left.push(self.symbols.times(factor, &name));
        }
        page.paragraph("Define $\\mathsf{R}$ by");
        let has_products = !products.is_empty();
        let premises: Vec<String> =
            interpolation.premises().iter().map(|premise| self.form(premise)).collect::<Result<_>>()?;
        let right = self.terms(pairs, |pair| match pair.checked_sub(inequalities.len()) {
            Some(premise) => format!("({})", premises[premise]),
            None => format!("({})", identities.inequality(&inequalities[pair])),
        });
        let right = right.chain(self.terms(products, |(i, j)| inner(&indexed('d', i), &indexed('h', j))));
        page.equation(&page.sum(left), &page.sum(right.chain([(Rational::ONE, "\\mathsf{R}".to_owned())])));
        let matrix = if has_products {
            ", and the symmetric part of those of $\\ip{\\mathsf{d}_i}{\\mathsf{h}_j}$ is positive semidefinite"
        } else {
            ""
        };
        let test = match proof.squares {
            Some(_) => format!(
                "For ${k} \\ge 0$, the weight of each inequality is not negative{matrix}, as their coefficients show. In $\\mathsf{{R}}$ the same holds for the weight of each \
                 $\\mathsf{{E}}_i$. The rest of it is a quadratic form in the $\\mathsf{{z}}_i$, which is $\\mathsf{{S}}_0({k}) + {k}\\,\\mathsf{{S}}_1({k})$ with two sums of \
                 squares of polynomials. Their Gram matrices are in the saved proof. So the left side is not negative.",
                k = self.setting.k
            ),
            None => {
                let [weights, slack] = [proof.degrees.multipliers, proof.degrees.slack].map(|degrees| {
                    match self.condition.domain.0.len() {
                        0 => "0".to_owned(),
                        sides => page.tuple(degrees[..sides].iter().map(|&degree| degree.into())),
                    }
                });
                let rest = match proof.flat.0.iter().map(Vec::len).sum::<usize>() {
                    0 => ".".to_owned(),
                    flat if self.condition.strict_on.is_empty() => {
                        format!(" on one complement of its null space, which has dimension {flat}.")
                    }
                    flat => format!(
                        " on one complement of its null space, which has dimension {flat}. On that null space, there is nothing of {controlled}."
                    ),
                };
                format!(
                    "Throughout the box, the weight of each inequality is not negative{matrix}, as their Bernstein coefficients of degree {weights} show. In $\\mathsf{{R}}$ the same holds \
                     for the weight of each $\\mathsf{{E}}_i$, at degree {slack}. The rest of it is a quadratic form in the $\\mathsf{{z}}_i$. At that degree, each of its \
                     Bernstein coefficients is positive definite{rest}"
                )
            }
        };
        page.line(test);
        Ok(())
    }
}
