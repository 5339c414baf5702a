//! A combination of a method's states and calls, written as a user would write it.

use std::collections::BTreeSet;

use pdlyap_kernel::decimal::{Short, briefly};
use pdlyap_kernel::exact::{Rational, Row, rounded};
use pdlyap_kernel::method::{Instance, Language, Law, Lfr, Monomial, Node};

/// A call or a scalar that is longer than this is not written out.
const LONGEST: usize = 240;

/// How a call that is not written out begins.
const NUMBERED: &str = "out[";

/// Whether a text of the [`Speller`] refers to the table of the LFR.
pub fn has_numbered_call(text: &str) -> bool {
    text.contains(NUMBERED)
}

pub struct Speller<'a> {
    lfr: &'a Lfr,
    /// The value and the text of the method's scalars, by their nodes. A proof from a file has none.
    scalars: Vec<Option<(Rational, String)>>,
    /// The text of each call.
    calls: Vec<String>,
}

impl<'a> Speller<'a> {
    /// With the `method` that `lfr` is of, weights are written in its parameters.
    pub fn new(lfr: &'a Lfr, method: Option<&Instance>) -> Self {
        let mut speller = Self { lfr, scalars: method.map(scalars).unwrap_or_default(), calls: Vec::new() };
        for (index, channel) in lfr.channels.iter().enumerate() {
            let step_map = method.map(|method| &method.definition.step);
            let named = |node: usize| Some(speller.scalars.get(node)?.as_ref()?.1.clone());
            let weight = |column: usize| {
                let row = &step_map?.rows[lfr.states.len() + index];
                named(row.iter().find(|entry| entry.0 == column)?.1)
            };
            let query = speller.sum(&channel.query, weight);
            // Python's `@` takes no number, so a weight on the query needs brackets as a sum does.
            let is_bare = channel.query.terms().map(|(_, weight)| weight).eq([&Rational::ONE]);
            let is_factor = matches!(channel.oracle.law(), Law::Product { .. }) && !is_bare;
            let query = match lfr.spaces(&channel.oracle.law()) {
                Some((space, _)) if channel.query.is_zero() => lfr.language.zero(space),
                _ => query,
            };
            let mut steps = step_map.into_iter().flat_map(|map| map.channels[index].1.steps()).map(named);
            let call =
                channel.oracle.map(|value| steps.next().flatten().unwrap_or_else(|| speller.number(value))).spell(
                    lfr.language,
                    channel.oracle.function().map_or("", |function| &lfr.functions[function].name),
                    lfr.matrix_name(channel.oracle.matrix()),
                    &if is_factor { format!("({query})") } else { query },
                );
            // A label will not do in its place, as that has the body's local names. The table of the LFR numbers the calls.
            speller.calls.push(if call.chars().count() <= LONGEST {
                call
            } else {
                format!("{NUMBERED}{}]", index + 1)
            });
        }
        speller
    }

    /// A combination of the LFR's columns. A weight that has no short exact text is marked with `≈`.
    pub fn spell(&self, form: &Row) -> String {
        self.sum(form, |_| None)
    }

    fn sum(&self, form: &Row, named: impl Fn(usize) -> Option<String>) -> String {
        let states = self.lfr.states.iter().map(|state| &state.name);
        let names: Vec<&String> = states.chain(&self.calls).collect();
        let term = |(place, (column, weight)): (usize, (usize, &Rational))| {
            let is_negative = *weight < Rational::ZERO;
            let size = if is_negative { -weight } else { weight.clone() };
            let formula = named(column).filter(|text| is_simple(text) && text.starts_with('-') == is_negative);
            let factor = formula.map_or_else(|| self.number(&size), |text| text.trim_start_matches('-').to_owned());
            let factor = match factor.as_str() {
                "1.0" | "1" => String::new(),
                _ if is_simple(&factor) => format!("{factor} * "),
                _ => format!("({factor}) * "),
            };
            let rhs = || self.lfr.rhs_names().nth(column - self.lfr.rhs_column());
            let name = names.get(column).map(|name| name.as_str()).or_else(rhs).unwrap_or_default();
            format!("{}{factor}{name}", [["", "-"], [" + ", " - "]][usize::from(place > 0)][usize::from(is_negative)])
        };
        if form.is_zero() { "0".to_owned() } else { form.terms().enumerate().map(term).collect() }
    }

    /// In equations a literal is an exact decimal, while a parameter is an `f64`.
    fn number(&self, value: &Rational) -> String {
        if self.scalars.is_empty() || value.is_one() {
            return briefly(value);
        }
        let is_decimal = (value * Rational::from(10_000)).denominator().is_one() && rounded(value).abs() < 1e6;
        let known = self.scalars.iter().flatten().filter_map(|(known, text)| match known {
            _ if known == value => Some(text.clone()),
            _ if *known == -value && is_simple(text) => text.strip_prefix('-').map(str::to_owned),
            _ if (known * value).is_one() => Some(format!("1.0 / {}", bracketed(text))),
            _ => None,
        });
        let is_name = |text: &String| text.chars().all(|letter| letter.is_alphanumeric() || "_[]".contains(letter));
        let names: BTreeSet<String> = known.clone().filter(is_name).collect();
        let shortest = known.min_by_key(String::len);
        let fraction = Some(literal(value)).filter(|text| text.len() <= LONGEST);
        // Of two parameters with this value, either name could be the wrong one.
        (names.first().filter(|_| names.len() == 1).cloned())
            .or(is_decimal.then(|| format!("{:?}", rounded(value))))
            .or(shortest)
            .or(fraction)
            .unwrap_or_else(|| format!("≈{}", Short(rounded(value))))
    }
}

/// Whether it is no sum, but for one in brackets.
fn is_simple(text: &str) -> bool {
    let mut depth = 0;
    text.char_indices().all(|(at, letter)| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth > 0 || !(text[at..].starts_with(" + ") || text[at..].starts_with(" - "))
    })
}

fn bracketed(text: &str) -> String {
    if text.contains(' ') || text.starts_with('-') { format!("({text})") } else { text.to_owned() }
}

fn literal(value: &Rational) -> String {
    match value.denominator().is_one() {
        true => format!("{}.0", value.numerator()),
        false => format!("{}.0 / {}.0", value.numerator(), value.denominator()),
    }
}

fn scalars(method: &Instance) -> Vec<Option<(Rational, String)>> {
    let (Ok(values), mut scalars) = (method.scalars(), Vec::<Option<(Rational, String)>>::new()) else {
        return Vec::new();
    };
    let language = method.definition.language;
    for (index, node) in method.definition.nodes.iter().enumerate() {
        let text = |node: usize| Some(scalars[node].as_ref()?.1.as_str());
        let spelt = match node {
            Node::Parameter(index) => Some(method.definition.parameters[*index].clone()),
            Node::Constant(name, _) => Some(name.clone()),
            Node::Rounded(name, arguments) => match arguments[..] {
                [only] => text(only).map(|text| language.routine(name, [text, &bracketed(text)], &[])),
                _ => None,
            },
            Node::Sum(terms) => {
                let terms: Option<Vec<String>> = terms.iter().map(|term| monomial(term, text, language)).collect();
                terms.filter(|terms| !terms.is_empty()).map(|terms| terms.join(" + ").replace("+ -", "- "))
            }
            Node::Power { .. }
            | Node::Choice(..)
            | Node::Iteration
            | Node::Horizon(_)
            | Node::Sequence(_)
            | Node::Entry(..) => None,
        };
        scalars.push(values.get(index).ok().cloned().zip(spelt.filter(|text| text.len() <= LONGEST)));
    }
    scalars
}

fn monomial<'t>(
    Monomial(numerator, denominator, factors): &Monomial,
    text: impl Fn(usize) -> Option<&'t str>,
    language: Language,
) -> Option<String> {
    let [mut above, mut below] = [numerator.unsigned_abs(), denominator.unsigned_abs()]
        .map(|number| Vec::from_iter((number != 1).then(|| format!("{number}.0"))));
    for &(node, exponent) in factors {
        let base = bracketed(text(node)?);
        let power = exponent.unsigned_abs();
        let side = if exponent > 0 { &mut above } else { &mut below };
        side.push(if power == 1 {
            base
        } else {
            language.routine("powi", [&base; 2].map(String::as_str), &[power.to_string()])
        });
    }
    let sign = if (*numerator < 0) == (*denominator < 0) { "" } else { "-" };
    let product = if above.is_empty() { "1.0".to_owned() } else { above.join(" * ") };
    Some(below.iter().fold(format!("{sign}{product}"), |text, divisor| format!("{text} / {divisor}")))
}
