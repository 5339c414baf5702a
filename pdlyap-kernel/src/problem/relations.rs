//! One step of a method, as calls that take any query, and linear equations between them.
//!
//! Every oracle is made of three kinds of *element*: a pair (x, g) of a function, a product with a matrix, and a noise. An element
//! has two *signals*, its query and its answer, and no coefficient of the method. So those are all in the equations, where they
//! are polynomials once the denominators are cleared.

use crate::error::Result;
use crate::exact::{Budget, Fraction, Poly, PolyRow, Rational, Row};
use crate::method::{Channel, Entries, Law, Lfr, Scheme, Side, Space};

#[derive(Clone, Debug)]
pub struct Element {
    /// A gradient, a product or a noise.
    pub law: Law,
    /// The channel that it is, or is a part of.
    pub channel: usize,
    /// They are in the signals so far. The first, if there is one, determines the element, unless that is a noise.
    pub equations: Vec<PolyRow>,
}

/// The signals are each b, the states, the query and the answer of each element, and then the next states.
#[derive(Clone, Debug)]
pub struct Relations {
    /// They give the labels.
    pub channels: Vec<Channel>,
    pub elements: Vec<Element>,
    /// One for each next state.
    pub next: Vec<PolyRow>,
    /// The signal of each column of the LFR. A product that is left out has none.
    pub columns: Vec<Option<usize>>,
}

impl Relations {
    /// Those of a `scheme` with the names of `shape`. Every call of a term is in them, even one that a zero parameter cuts off. A
    /// product is left out if nothing uses it.
    pub fn new(shape: &Lfr, scheme: &Scheme) -> Result<Self> {
        let rhs = shape.rhs_count();
        let states = shape.states.len();
        let budget = &mut Budget::default();
        let mut kept = vec![false; scheme.channels.len()];
        for (channel, (oracle, _)) in scheme.channels.iter().enumerate().rev() {
            let mut users = scheme
                .channels
                .iter()
                .zip(&kept)
                .filter(|(_, kept)| **kept)
                .map(|((_, query), _)| query)
                .chain(&scheme.next);
            kept[channel] = oracle.function().is_some() || users.any(|row| row.contains_key(&(states + channel)));
        }
        let mut signals: Vec<usize> = (rhs..rhs + states).chain(kept.iter().map(|_| 0)).chain(0..rhs).collect();
        let mut elements = Vec::new();
        let one = Fraction::from(1);
        let minus = Fraction::from(1).negated();
        let less = |entries: &Entries, signals: &[usize], others: Vec<(usize, Fraction)>| -> Vec<(usize, Fraction)> {
            entries.iter().map(|(&column, weight)| (signals[column], weight.negated())).chain(others).collect()
        };
        for (channel, (oracle, query)) in scheme.channels.iter().enumerate().filter(|(channel, _)| kept[*channel]) {
            let at = rhs + states + 2 * elements.len();
            let pair =
                |function| Law::Graph { function, point: Rational::ONE, slope: Rational::ZERO, answer: Side::Slope };
            let asked = less(query, &signals, vec![(at, one.clone())]);
            let (answer, parts) = match oracle.law() {
                Law::Graph { function, point, slope, answer } => (
                    answer as usize,
                    vec![(pair(function), vec![less(query, &signals, vec![(at, point), (at + 1, slope)])])],
                ),
                Law::Product { from, to } => (1, vec![(Law::Product { from, to }, vec![asked])]),
                Law::Noise { function } => (1, vec![(Law::Noise { function }, vec![asked])]),
                // The pair (x, g), the product Ax, and the product Aᵀw. Then the law is that g + penalty·Aᵀw is zero, with w = Ax − v,
                // or that it is (v − x)/step, with w = Ax.
                Law::Coupled { function, dual, penalty, step } => {
                    let image = vec![(at + 3, one.clone()), (at + 4, minus.clone())];
                    let pull = [(at + 1, one.clone()), (at + 5, penalty)];
                    let (misfit, balance) = match step {
                        None => (less(query, &signals, image), pull.to_vec()),
                        Some(step) => {
                            let pull = pull.iter().map(|(signal, weight)| Ok((*signal, weight.times(&step, budget)?)));
                            (image, less(query, &signals, pull.chain([Ok((at, one.clone()))]).collect::<Result<_>>()?))
                        }
                    };
                    let parts = vec![
                        (pair(function), Vec::new()),
                        (
                            Law::Product { from: Space::Primal, to: dual },
                            vec![vec![(at + 2, one.clone()), (at, minus.clone())]],
                        ),
                        (Law::Product { from: dual, to: Space::Primal }, vec![misfit, balance]),
                    ];
                    (0, parts)
                }
            };
            signals[states + channel] = at + answer;
            for (law, equations) in parts {
                let equations = equations.iter().map(|terms| cleared(terms, budget)).collect::<Result<_>>()?;
                elements.push(Element { law, channel, equations });
            }
        }
        let first = rhs + states + 2 * elements.len();
        let next =
            |(state, row): (usize, &Entries)| cleared(&less(row, &signals, vec![(first + state, one.clone())]), budget);
        let next = scheme.next.iter().enumerate().map(next).collect::<Result<_>>()?;
        let is_kept = |column: usize| column.checked_sub(states).and_then(|channel| kept.get(channel)) != Some(&false);
        let columns = signals.iter().enumerate().map(|(column, &signal)| is_kept(column).then_some(signal)).collect();
        Ok(Self { channels: shape.channels.clone(), elements, next, columns })
    }

    /// Those of one step whose coefficients are numbers.
    pub fn of(lfr: &Lfr) -> Result<Self> {
        Self::new(lfr, &Scheme::of(lfr))
    }

    /// A form in the columns of the LFR, none of which is left out, as one in the signals.
    pub fn in_signals(&self, form: &Row) -> PolyRow {
        let signal = |column: usize| self.columns[column].expect("the column reaches the next state");
        (&Row::sparse(form.terms().map(|(column, weight)| (signal(column), weight.clone())))).into()
    }

    pub fn equations(&self) -> impl Iterator<Item = &PolyRow> {
        self.elements.iter().flat_map(|element| &element.equations).chain(&self.next)
    }

    /// With the first variables replaced by these values.
    pub fn at(&self, values: &[Poly]) -> Result<Self> {
        let mut relations = self.clone();
        let budget = &mut Budget::default();
        let equations =
            relations.elements.iter_mut().flat_map(|element| &mut element.equations).chain(&mut relations.next);
        for equation in equations {
            *equation = equation.at(values, budget)?;
        }
        Ok(relations)
    }
}

/// The equation that a sum of weighted signals is zero. No signal comes twice.
fn cleared(terms: &[(usize, Fraction)], budget: &mut Budget) -> Result<PolyRow> {
    let mut equation = PolyRow::default();
    for ((signal, _), weight) in terms.iter().zip(Fraction::cleared(terms.iter().map(|term| &term.1), budget)?) {
        equation.add(&weight, &PolyRow::unit(*signal), budget)?;
    }
    Ok(equation)
}
