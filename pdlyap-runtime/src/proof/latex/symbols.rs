//! Polynomials and their quotients, in the names of a family's variables.

use pdlyap_kernel::exact::{Fraction, Poly, Powers, Rational};
use pdlyap_kernel::method::names::symbol;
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
            Course::Counting => vec![setting.k.to_owned()],
        };
        Self { page: setting.page, names }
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
