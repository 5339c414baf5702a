//! Polynomials and families, written by hand.

use std::sync::Arc;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Budget, Domain, Fraction, Interval, Poly, Powers, Rational, Row, power_of};
use pdlyap_kernel::method::{Lfr, Scheme};
use pdlyap_kernel::problem::{Block, Course, Family, FunctionClass, MatrixClass};
use pdlyap_kernel::theorem::{ConditionProof, Degrees, Lyapunov, Multipliers};

use super::{exact, row};

/// In one variable, from the constant up.
pub fn in_variable(variable: usize, coefficients: &[f64]) -> Poly {
    let mut sum = Poly::ZERO;
    for (power, &coefficient) in (0..).zip(coefficients) {
        sum.add_term(power_of(variable, power), &Rational::ONE, &exact(coefficient), &mut Budget::default()).unwrap();
    }
    sum
}

pub fn poly(coefficients: &[f64]) -> Poly {
    in_variable(0, coefficients)
}

pub fn quotient(above: &[f64], below: &[f64]) -> Fraction {
    Fraction::new(poly(above), poly(below), &mut Budget::default()).unwrap()
}

pub fn domain(sides: &[(f64, f64)]) -> Domain {
    Domain(
        sides
            .iter()
            .map(|&(low, high)| Interval { low: exact(low), high: high.is_finite().then(|| exact(high)) })
            .collect(),
    )
}

/// With its start.
pub fn scheme(lfr: &Lfr) -> Scheme {
    let start = lfr.start_map().zip(lfr.start.as_ref()).map(|(map, start)| {
        let whole = Scheme::of(&map);
        Box::new(Scheme { next: start.states.iter().map(|&state| whole.next[state].clone()).collect(), ..whole })
    });
    Scheme { start, ..Scheme::of(lfr) }
}

/// The steps and the weights of the calls, and then those of the next states.
pub fn coefficients(scheme: &mut Scheme, mut change: impl FnMut(&Fraction) -> Fraction) {
    for (oracle, query) in &mut scheme.channels {
        *oracle = oracle.map(&mut change);
        query.values_mut().for_each(|weight| *weight = change(weight));
    }
    scheme.next.iter_mut().flat_map(|row| row.values_mut()).for_each(|weight| *weight = change(weight));
}

/// The method, with a function of the variable in place of each coefficient that is one of these marks or its negative.
pub fn marked(lfr: &Lfr, marks: &[(f64, Fraction)]) -> Scheme {
    let mut own = scheme(lfr);
    coefficients(&mut own, |weight| {
        let signed = marks.iter().flat_map(|(mark, value)| [(*mark, value.clone()), (-mark, value.negated())]);
        signed
            .into_iter()
            .find(|(mark, _)| weight.as_constant() == Some(exact(*mark)))
            .map_or_else(|| weight.clone(), |found| found.1)
    });
    own
}

pub fn family(
    lfr: &Lfr,
    scheme: Scheme,
    side: (f64, f64),
    course: Course,
    classes: &[(f64, f64)],
    matrices: &[MatrixClass],
) -> Result<Arc<Family>> {
    let classes: Vec<FunctionClass> = classes.iter().map(|&(m, l)| FunctionClass::new(m, l).unwrap()).collect();
    Family::new(
        lfr,
        scheme,
        (vec![if course == Course::Counting { "k" } else { "p" }.to_owned()], domain(&[side]), course),
        &classes,
        matrices,
    )
    .map(Arc::new)
}

/// A polynomial times the square of the first state, for a method with no matrix.
pub fn squared_state(weight: &Poly) -> Poly<Lyapunov> {
    let term = |weight: &Rational| {
        let mut lyapunov = Lyapunov::default();
        lyapunov.quadratic[Block::PrimalKernel] = vec![Row::new(vec![weight.clone()])];
        Ok(lyapunov)
    };
    weight.map(term).unwrap()
}

/// With a polynomial times these weights on the inequalities, and one degree for each of the first variables.
pub fn condition_proof(factor: &Poly, pairs: &[f64], degree: u8, variables: usize) -> ConditionProof {
    let weights = |weight: &Rational| {
        Ok(Multipliers {
            pairs: row(pairs).padded(pairs.len()).map(|own| own * weight).collect(),
            ..Multipliers::default()
        })
    };
    let degrees: Powers = std::array::from_fn(|variable| if variable < variables { degree } else { 0 });
    ConditionProof {
        multipliers: factor.map(weights).unwrap(),
        degrees: Degrees { multipliers: degrees, slack: degrees },
        ..ConditionProof::default()
    }
}
