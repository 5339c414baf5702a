//! Polynomials and their quotients, in the names of a family's variables, and maps that have them as coefficients.

use pdlyap_kernel::exact::{Fraction, Poly, Powers, Rational};
use pdlyap_kernel::method::names::symbol;
use pdlyap_kernel::method::{Entries, Law, Oracle, Scheme, fill};
use pdlyap_kernel::problem::{Course, Family};

use super::page::{Page, PrintedTerm};
use super::setting::Setting;

const GREEK: &str =
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu pi sigma tau phi chi psi omega";

pub struct Symbols<'a> {
    page: &'a Page,
    /// If the values vary, those of each step of a window in turn.
    pub names: Vec<String>,
}

/// The symbol of a parameter, which is a Greek letter if that is its name.
pub fn parameter(name: &str) -> String {
    if GREEK.split(' ').any(|greek| greek == name) { format!("{{\\{name}}}") } else { symbol(name) }
}

impl<'a> Symbols<'a> {
    pub fn new(setting: &Setting<'a>, family: &Family, steps: usize) -> Self {
        let names = family.names().iter().map(|name| parameter(name));
        let at = |step: usize| names.clone().map(move |name| format!("{{{name}_{{{}}}}}", setting.later(step)));
        let names = match family.course() {
            Course::Fixed => names.collect(),
            Course::Varying => (0..steps).flat_map(at).collect(),
            Course::Counting => return Self::of_steps(setting),
        };
        Self { page: setting.page, names }
    }

    /// For polynomials in the number of steps.
    pub fn of_steps(setting: &Setting<'a>) -> Self {
        Self { page: setting.page, names: vec![setting.k.to_owned()] }
    }

    fn monomial(&self, powers: &Powers) -> String {
        let factor = |(name, &power): (&String, &u8)| {
            (power > 0).then(|| if power == 1 { name.clone() } else { format!("{name}^{{{power}}}") })
        };
        self.names.iter().zip(powers).filter_map(factor).collect::<Vec<_>>().join("\\,")
    }

    pub fn polynomial(&self, polynomial: &Poly) -> String {
        self.page.sum(polynomial.terms().rev().map(|(powers, weight)| (weight.clone(), self.monomial(powers))))
    }

    /// A polynomial times something, as one term of a sum.
    pub fn times(&self, weight: &Poly, what: &str) -> PrintedTerm {
        match weight.terms().collect::<Vec<_>>()[..] {
            [] => (Rational::ZERO, String::new()),
            [(powers, weight)] if *powers == Powers::default() => (weight.clone(), what.to_owned()),
            [(powers, weight)] => (weight.clone(), format!("{}\\,{what}", self.monomial(powers))),
            _ if weight.leading() < Rational::ZERO => {
                (Rational::NEG_ONE, format!("({})\\,{what}", self.polynomial(&weight.negated())))
            }
            _ => (Rational::ONE, format!("({})\\,{what}", self.polynomial(weight))),
        }
    }

    /// The same for a quotient.
    pub fn weighted(&self, weight: &Fraction, what: &str) -> PrintedTerm {
        if weight.denominator().degree() == 0 {
            return self.times(weight.numerator(), what);
        }
        let is_negative = weight.numerator().leading() < Rational::ZERO;
        let above =
            self.polynomial(&if is_negative { weight.numerator().negated() } else { weight.numerator().clone() });
        let text = format!("\\frac{{{above}}}{{{}}}\\,{what}", self.polynomial(weight.denominator()));
        (if is_negative { Rational::NEG_ONE } else { Rational::ONE }, text)
    }
}

/// `columns` names the states and the answers.
pub fn write_map(
    setting: &Setting<'_>,
    symbols: &Symbols<'_>,
    scheme: &Scheme,
    columns: [Vec<String>; 2],
    results: Vec<String>,
) {
    let page = setting.page;
    let lfr = setting.lfr;
    let names: Vec<String> = columns.concat().into_iter().chain(lfr.rhs_names().map(symbol)).collect();
    let sum = |row: &Entries| page.sum(row.iter().map(|(&column, weight)| symbols.weighted(weight, &names[column])));
    for (answer, (oracle, query)) in columns[1].iter().zip(&scheme.channels) {
        write_call(setting, symbols, answer, oracle, &sum(query));
    }
    results.iter().zip(&scheme.next).for_each(|(name, row)| page.equation(name, &sum(row)));
}

pub fn write_call(setting: &Setting<'_>, symbols: &Symbols<'_>, answer: &str, oracle: &Oracle<Fraction>, query: &str) {
    let page = setting.page;
    let matrix = symbol(setting.lfr.matrix_name(oracle.matrix()));
    let is_factor = matches!(oracle.law(), Law::Product { .. } | Law::Coupled { .. });
    let query = if is_factor { format!("({query})") } else { query.to_owned() };
    let function = oracle.function().map(|function| setting.function(function)).unwrap_or_default();
    let steps = oracle.map(|step| page.sum([symbols.weighted(step, "")])).steps();
    let mut words = vec![('f', function.as_str()), ('a', &matrix), ('v', &query)];
    words.extend(steps.first().into_iter().flat_map(|step| [('t', step.as_str()), ('T', step)]));
    words.extend(steps.get(1).map(|step| ('s', step.as_str())));
    page.equation(answer, &fill(oracle.spelling().latex, &words));
}
