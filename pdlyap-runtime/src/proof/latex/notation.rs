//! The vectors of a window: what each is, and its expansion in the window's coordinates.

use std::collections::BTreeSet;

use pdlyap_kernel::exact::{Rational, Row, rational};
use pdlyap_kernel::method::names::symbol;
use pdlyap_kernel::method::{Kind, Law};
use pdlyap_kernel::problem::{Block, Shape};
use pdlyap_kernel::window::{Coordinate, Form, Formulation, Map, Part, Site, Vector, Window};

use super::page::{PrintedTerm, indexed, inner, square};
use super::setting::Setting;

pub struct Notation<'a> {
    pub setting: &'a Setting<'a>,
    pub window: &'a Window,
    /// Whether the window is a later link of a chain, whose first coordinates are handed on to it.
    pub inherits: bool,
}

pub fn value(point: usize) -> String {
    indexed('E', point)
}

/// The same quantity, one iteration later.
pub fn next(symbol: &str) -> String {
    format!("{symbol}^{{+}}")
}

impl Notation<'_> {
    /// The mark of a vector's part in a block, where there is more than the vector itself.
    pub fn primes(&self, block: Block) -> String {
        let blocks = self.window.model.blocks();
        let is_split = blocks.len() > 1 || self.window.formulation == Formulation::Cdc2023;
        "'".repeat(blocks.iter().position(|known| is_split && *known == block).map_or(0, |place| place + 1))
    }

    pub fn coordinate(&self, block: Block, index: usize) -> String {
        let window = self.window;
        // In a link, a point or a product has the site of the last call that used it.
        let is_coordinate = |vector: &Vector| vector[block] == Row::unit(index);
        let point = |site: Site| {
            let points = || window.points.iter();
            points()
                .position(|point| point.site == site && point.is_of(point.function))
                .or_else(|| points().position(|point| is_coordinate(&point.excess)))
                .unwrap_or(window.points.len())
        };
        let stem = match window.coordinates[block][index] {
            Coordinate::State(place) if self.inherits => indexed('z', place),
            Coordinate::State(state) => format!("\\widetilde{{{}}}", symbol(&self.setting.lfr.states[state].name)),
            Coordinate::Excess(site, Part::Function) => indexed('e', point(site)),
            Coordinate::Minimiser(site) => indexed('p', point(site)),
            origin => {
                let products = || window.products.iter();
                let found = products().position(|product| product.origin == origin);
                let index =
                    found.or_else(|| products().position(|product| is_coordinate(&product.excess))).unwrap_or_default();
                match (origin, window.products[index].map) {
                    (Coordinate::Preimage(_), _) => indexed('v', index),
                    (_, Map::First(_)) => indexed('d', index),
                    _ => indexed('w', index),
                }
            }
        };
        stem + &self.primes(block)
    }

    fn terms<'r>(&'r self, block: Block, row: &'r Row) -> impl Iterator<Item = PrintedTerm> {
        row.terms().map(move |(index, weight)| (weight.clone(), self.coordinate(block, index)))
    }

    pub fn row(&self, block: Block, row: &Row) -> String {
        self.setting.page.sum(self.terms(block, row))
    }

    pub fn vector(&self, vector: &Vector) -> String {
        self.setting.page.sum(Block::ALL.into_iter().flat_map(|block| self.terms(block, &vector[block])))
    }

    /// A multiple of a form.
    pub fn form(&self, form: &Form, factor: &Rational) -> String {
        let products =
            form.products.iter().map(|(weight, left, right)| (weight, inner(&self.vector(left), &self.vector(right))));
        let values = form.values.iter().map(|(weight, point)| (weight, value(*point)));
        self.setting.page.sum(products.chain(values).map(|(weight, what)| (weight * factor, what)))
    }

    /// The two vectors of a product whose inner products are known.
    pub fn gram(&self, product: usize) -> [String; 2] {
        let mark = if matches!(self.window.products[product].map, Map::First(_)) {
            self.primes(Block::Range)
        } else {
            String::new()
        };
        ['d', 'h'].map(|letter| indexed(letter, product) + &mark)
    }

    pub fn write(&self) {
        let setting = self.setting;
        let page = self.setting.page;
        page.line(format!(
            "Fix a solution, and a fixed point $\\xi^\\star$ of the method at it. Fix ${}$. A tilde marks the \
             deviation of a part of ${}$ from $\\xi^\\star$, and every vector below is such a deviation from its value at $\\xi^\\star$.",
            setting.k,
            setting.state(setting.k),
        ));
        self.write_bases();
        self.write_relations();
        self.write_calls();
    }

    pub fn write_calls(&self) {
        self.write_points();
        self.write_products();
        self.write_other_maps();
    }

    pub fn write_bases(&self) {
        let a = &self.setting.a;
        let page = self.setting.page;
        let Some(shape) = self.window.model.shape() else { return };
        let both = format!("${a}$ and ${a}^\\top$ both act as");
        let factors = format!(
            "Let ${a} = \\mathsf{{U}}\\Sigma\\mathsf{{W}}^\\top$ be a singular value decomposition with $\\Sigma$ square"
        );
        let singular_bases =
            "the columns of $\\mathsf{W}$ for a primal vector and those of $\\mathsf{U}$ for a dual one";
        let split = |kernel: &str| {
            format!(
                "Write $\\mathsf{{v}}'$ for the coordinates of a vector $\\mathsf{{v}}$ along {singular_bases}, and \
                 $\\mathsf{{v}}''$ for its part in the null space of ${kernel}$. Then \
                 $\\mathsf{{v}} = \\mathsf{{v}}' + \\mathsf{{v}}''$, parts with different marks are orthogonal, and \
                 {both} $\\Sigma$ on the first part and as zero on the second."
            )
        };
        page.paragraph(match shape {
            _ if self.window.formulation == Formulation::Cdc2023 => format!(
                "{factors}. For a primal vector $\\mathsf{{v}}$, write $\\mathsf{{v}}' = \\mathsf{{W}}^\\top\\mathsf{{v}}$, \
                 and $\\mathsf{{v}}''$ for its part in the null space of ${a}$. Then $\\mathsf{{v}} = \\mathsf{{v}}' + \
                 \\mathsf{{v}}''$, and parts with different marks are orthogonal. For a dual vector, write \
                 $\\mathsf{{v}}' = -\\Sigma\\mathsf{{U}}^\\top\\mathsf{{v}}$, whose norm is equivalent to that of \
                 $\\mathsf{{v}}$. On the first parts, ${a}$ acts as $-\\Sigma^2$ and ${a}^\\top$ as $-1$."
            ),
            Shape::Wide => format!("{factors}. {}", split(a)),
            Shape::Tall => format!("{factors}. {}", split(&format!("{a}^\\top"))),
            Shape::Mixing => format!(
                "Write $\\mathsf{{v}}''$ for the part of a vector $\\mathsf{{v}}$ in the consensus space, and \
                 $\\mathsf{{v}}' = \\mathsf{{v}} - \\mathsf{{v}}''$. Parts with different marks are orthogonal. The matrix \
                 ${a}$ is the identity on the second part; let $\\Sigma$ be what it is on the first."
            ),
            Shape::Square => format!("{factors}. Take as a basis {singular_bases}. Then {both} $\\Sigma$."),
            Shape::Any => format!(
                "{factors}, after padding ${a}$ to a square matrix and the vectors with zeros. Take as a basis \
                 {singular_bases}. Then {both} $\\Sigma$."
            ),
        });
        if self.window.model.has_varying_matrix() {
            page.line("Each step has its own $\\Sigma$, and so has the start. No inequality below joins products with two of them.");
        }
        if self.setting.lfr.has_several() {
            let plain = if self.window.model.blocks().len() == 2 {
                "A primal vector, or one of the first dual space, has the mark $'$. "
            } else {
                ""
            };
            page.paragraph(format!(
                "{plain}A vector of a further dual space has the mark ${}$. Those spaces are taken as orthogonal to all others, so that a sum \
                 of vectors from two of them is a pair, and their inner product is zero.",
                self.primes(Block::Further)
            ));
        }
    }

    /// The parts of the state that a prescribed start determines, and that so are no coordinates.
    fn write_relations(&self) {
        let page = self.setting.page;
        let window = self.window;
        if self.setting.lfr.start.is_none() {
            return;
        }
        page.paragraph(
            "Take $\\xi^\\star$ to satisfy the linear relations that hold at a prescribed start and that an iteration \
             preserves. They hold at every iteration, by induction.",
        );
        for (index, state) in self.setting.lfr.states.iter().enumerate() {
            for &block in window.model.blocks().iter().filter(|block| block.holds(state.space)) {
                if !window.states(block).contains(&Coordinate::State(index)) {
                    let name = format!("\\widetilde{{{}}}{}", symbol(&state.name), self.primes(block));
                    page.equation(&name, &self.row(block, &window.trajectory[0][index][block]));
                }
            }
        }
    }

    pub fn write_least(&self) {
        if let Some(least) = self.window.least() {
            self.setting.page.paragraph(format!(
                "Let ${} \\ge 0$ be the least value $\\mathsf{{M}}_{{\\mathrm{{end}}}}$.",
                value(least)
            ));
        }
    }

    fn write_points(&self) {
        let setting = self.setting;
        let page = self.setting.page;
        let window = self.window;
        let functions: BTreeSet<usize> =
            window.points.iter().filter(|point| point.is_of(point.function)).map(|point| point.function).collect();
        self.write_least();
        for function in functions {
            let points = || window.points.iter().enumerate().filter(|(_, point)| point.is_of(function));
            let sites = points().map(|(index, point)| {
                format!("$i = {}$ is the call ${}$", index + 1, setting.answer(point.site.channel, point.site.step))
            });
            let f = setting.function(function);
            let m = window.model.functions()[function].strong_convexity();
            let (less, shifted) = match rational(m).ok().filter(|m| !m.is_zero()) {
                Some(m) => (
                    format!(" less ${}$", page.sum([(m.clone(), "\\mathsf{p}_i".to_owned())])),
                    page.sum([(Rational::ONE, f.clone()), (-m / Rational::from(2), square("\\cdot"))]),
                ),
                None => (String::new(), f.clone()),
            };
            let meaning = match setting.kind(function) {
                Kind::Set if setting.lfr.is_feasibility => {
                    "finds a point $\\mathsf{p}_i$ and a normal $\\mathsf{e}_i$ there. The normal at $\\xi^\\star$ is zero"
                        .to_owned()
                }
                kind if kind.has_values => format!(
                    "finds a point $\\mathsf{{p}}_i$ and a subgradient there. Let $\\mathsf{{e}}_i$ be that subgradient{less}, \
                     and $\\mathsf{{E}}_i \\ge 0$ the Bregman distance of the convex function ${shifted}$ from the solution to \
                     that point, with the subgradient at $\\xi^\\star$"
                ),
                kind if kind.in_problem => {
                    format!(
                        "finds a point $\\mathsf{{p}}_i$ and a value there. Let $\\mathsf{{e}}_i$ be that value{less}"
                    )
                }
                _ => "has an argument $\\mathsf{p}_i$ and an error $\\mathsf{e}_i$, both zero at $\\xi^\\star$".to_owned(),
            };
            page.paragraph(format!(
                "A call of ${f}$ {meaning}. Here {}. The equations of the method give",
                sites.collect::<Vec<_>>().join(", ")
            ));
            if setting.kind(function) == Kind::Set {
                page.line("the following, in which each projection is read as a prox, with the step that is the weight of its normal:");
            }
            for (index, point) in points() {
                let position = self.vector(&point.position);
                if position != indexed('p', index) {
                    page.equation(&indexed('p', index), &position);
                }
                let excess = self.vector(&point.excess);
                if excess != indexed('e', index) && point.has_slope() {
                    page.equation(&indexed('e', index), &excess);
                }
            }
        }
    }

    /// Σ, or its square in the paper's formulation.
    pub fn sigma(&self) -> &'static str {
        if self.window.formulation == Formulation::Cdc2023 { "\\Sigma^2" } else { "\\Sigma" }
    }

    fn write_products(&self) {
        let setting = self.setting;
        let page = self.setting.page;
        let window = self.window;
        let products =
            || window.products.iter().enumerate().filter(|(_, product)| matches!(product.map, Map::First(_)));
        if products().next().is_none() {
            return;
        }
        let low = &window.spectrum.low;
        let high = &window.spectrum.high;
        let sigma = self.sigma();
        let mark = self.primes(Block::Range);
        let sum = |terms: [(Rational, &str); 2]| page.sum(terms.map(|(weight, what)| (weight, what.to_owned())));
        let above =
            if low.is_zero() { sigma.to_owned() } else { format!("({})", sum([(Rational::ONE, sigma), (-low, "")])) };
        let below = sum([(high.clone(), ""), (Rational::NEG_ONE, sigma)]);
        let sources = products().map(|(index, product)| {
            let Coordinate::Excess(site, part) = product.origin else {
                return format!(
                    "${}$ is the one vector for which the equation of ${}$ below holds",
                    indexed('v', index),
                    indexed('d', index)
                );
            };
            let answer = setting.answer(site.channel, site.step);
            let what = match (setting.lfr.channels[site.channel].oracle.law(), part) {
                (Law::Coupled { .. }, Part::Matrix) => "the minimiser",
                (Law::Coupled { .. }, _) => "the vector under the norm in",
                _ => "the argument in",
            };
            format!("${}$ is {what} ${answer}$", indexed('v', index))
        });
        page.paragraph(format!(
            "Where ${sigma}$ is applied to a vector $\\mathsf{{v}}_i{mark}$, let $\\mathsf{{d}}_i{mark} = {above}\
             \\mathsf{{v}}_i{mark}$ and $\\mathsf{{h}}_i{mark} = ({below})\\mathsf{{v}}_i{mark}$. Here {}. Any other product \
             is a combination of these. The equations of the method give",
            sources.collect::<Vec<_>>().join(", ")
        ));
        for (index, product) in products() {
            let [excess, headroom] = self.gram(index);
            let query = indexed('v', index) + &mark;
            match product.origin {
                Coordinate::Preimage(_) => page.equation(&excess, &self.vector(&product.excess)),
                _ => page.equation(&query, &self.vector(&product.query)),
            }
            if index < window.memory.products && self.inherits {
                page.equation(&excess, &self.vector(&product.excess));
            }
            page.equation(&headroom, &page.sum([(high - low, query), (Rational::NEG_ONE, excess)]));
        }
    }

    /// The products with further matrices and with Hessians.
    fn write_other_maps(&self) {
        let setting = self.setting;
        let page = self.setting.page;
        let window = self.window;
        for (index, product) in window.products.iter().enumerate() {
            let (Coordinate::Excess(site, _), Ok(sides)) = (product.origin, window.sides(product.map)) else {
                continue;
            };
            let call = setting.answer(site.channel, site.step);
            let first = window.products.iter().take_while(|other| other.origin != product.origin).count();
            let names = match product.map {
                Map::First(_) => continue,
                Map::Hessian(function) => {
                    page.paragraph(format!(
                        "For the call ${call}$ of the quadratic ${}$, let",
                        setting.function(function)
                    ));
                    ['p', 'e'].map(|letter| {
                        indexed(
                            letter,
                            window
                                .points
                                .iter()
                                .take_while(|point| point.site != site || !point.is_of(function))
                                .count(),
                        )
                    })
                }
                Map::Further { from, to } => {
                    let query = indexed('v', index);
                    let image = indexed('w', index);
                    page.paragraph(format!(
                        "The call ${call}$ has a product ${image} = {}{query}$. Let",
                        setting.product(from, to)
                    ));
                    page.equation(&query, &self.vector(&product.query));
                    page.equation(&image, &self.vector(&product.excess));
                    [query, image]
                }
                Map::Floor { .. } => {
                    page.line("and, for the lower bound on that matrix,");
                    [indexed('v', first), indexed('w', first)]
                }
            };
            for (name, weights) in self.gram(index).iter().zip(sides) {
                page.equation(name, &page.sum(weights.into_iter().zip(names.clone())));
            }
        }
    }
}
