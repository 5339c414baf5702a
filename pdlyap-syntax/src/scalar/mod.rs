//! Symbolic scalars: short Laurent polynomials with rational coefficients.
//!
//! The indeterminates are the nodes of a graph that the runtime evaluates in exact arithmetic. A
//! polynomial that grows long, or whose coefficients would overflow, becomes a node itself. That
//! keeps expansion linear in the size of the body and never changes a value.

mod floats;

use std::cmp::Ordering;
use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use pdlyap_kernel::method;

pub use self::floats::Operation;
use self::floats::Written;
use crate::routine::Routine;

/// The longest polynomial that is kept expanded.
const TERMS: usize = 6;

/// An index into the nodes.
pub type NodeId = usize;

/// A fraction in lowest terms with a positive denominator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ratio {
    /// The numerator.
    pub numerator: i64,
    /// The denominator.
    pub denominator: i64,
}

impl Ratio {
    pub(crate) const fn integer(numerator: i64) -> Self {
        Self { numerator, denominator: 1 }
    }

    /// `None` if it does not fit. `i64::MIN` does not, so that negation cannot overflow.
    pub(crate) fn new(numerator: i128, denominator: i128) -> Option<Self> {
        let mut common = denominator.checked_abs()?;
        let mut rest = numerator.checked_abs()?;
        while rest != 0 && common != 1 {
            (common, rest) = (rest, common % rest);
        }
        let common = common * denominator.signum();
        let numerator = i64::try_from(numerator.checked_div(common)?).ok().filter(|&value| value != i64::MIN)?;
        Some(Self { numerator, denominator: i64::try_from(denominator / common).ok()? })
    }

    /// The nearest `f64`.
    pub(crate) fn nearest(self) -> f64 {
        let magnitude = u128::from(self.numerator.unsigned_abs());
        let denominator = self.denominator as u128;
        // The quotient has 64 bits or more, so its last can stand for the remainder, and the cast rounds once.
        let shift = magnitude.leading_zeros().min(127);
        let scaled = magnitude << shift;
        let quotient = (scaled / denominator) | u128::from(!scaled.is_multiple_of(denominator));
        (quotient as f64 / (1_u128 << shift) as f64).copysign(self.numerator as f64)
    }

    fn wide(self) -> (i128, i128) {
        (self.numerator.into(), self.denominator.into())
    }

    fn plus(self, other: Self) -> Option<Self> {
        let (a, b) = self.wide();
        let (c, d) = other.wide();
        Self::new(a * d + c * b, b * d)
    }

    fn times(self, other: Self) -> Option<Self> {
        let (a, b) = self.wide();
        let (c, d) = other.wide();
        Self::new(a * c, b * d)
    }
}

/// A coefficient times powers of nodes, sorted by node.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ScalarTerm {
    /// The coefficient, which is not zero.
    pub coefficient: Ratio,
    /// Each node with its exponent.
    pub factors: Rc<[(NodeId, i32)]>,
}

/// A sum of nonzero terms, sorted by their factors.
#[derive(Clone, Debug)]
pub struct Scalar {
    terms: Rc<[ScalarTerm]>,
    /// Its place among [`Algebra::operations`], if the user wrote it as the result of one. That is no part of its value.
    operation: Option<usize>,
}

impl PartialEq for Scalar {
    fn eq(&self, other: &Self) -> bool {
        self.terms == other.terms
    }
}

impl Eq for Scalar {}

impl Hash for Scalar {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.terms.hash(state);
    }
}

impl Scalar {
    fn sum(terms: Rc<[ScalarTerm]>) -> Self {
        Self { terms, operation: None }
    }

    pub fn with_operation(self, operation: usize) -> Self {
        Self { operation: Some(operation), ..self }
    }

    pub fn operation(&self) -> Option<usize> {
        self.operation
    }

    pub fn of_node(node: NodeId) -> Self {
        Self::power(node, 1)
    }

    pub fn constant(value: Ratio) -> Self {
        if value.numerator == 0 { Self::sum(Rc::new([])) } else { Self::term(value, Rc::new([])) }
    }

    pub fn one() -> Self {
        Self::constant(Ratio::integer(1))
    }

    fn term(coefficient: Ratio, factors: Rc<[(NodeId, i32)]>) -> Self {
        Self::sum(Rc::new([ScalarTerm { coefficient, factors }]))
    }

    fn power(node: NodeId, exponent: i32) -> Self {
        Self::term(Ratio::integer(1), Rc::new([(node, exponent)]))
    }

    pub fn terms(&self) -> &[ScalarTerm] {
        &self.terms
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.terms().iter().flat_map(|term| term.factors.iter().map(|&(node, _)| node))
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// Its value, if no node is in it.
    pub fn as_constant(&self) -> Option<Ratio> {
        match &*self.terms {
            [] => Some(Ratio::integer(0)),
            [only] if only.factors.is_empty() => Some(only.coefficient),
            _ => None,
        }
    }

    pub fn negated(&self) -> Self {
        let mut terms = self.terms.to_vec();
        for term in &mut terms {
            term.coefficient.numerator = -term.coefficient.numerator;
        }
        Self::sum(terms.into())
    }

    /// The sum, or `None` if a coefficient overflows.
    fn merged(left: &[ScalarTerm], right: &[ScalarTerm]) -> Option<Vec<ScalarTerm>> {
        let mut sum = Vec::with_capacity(left.len() + right.len());
        let mut i = 0;
        let mut j = 0;
        while i < left.len() && j < right.len() {
            let order = left[i].factors.cmp(&right[j].factors);
            match order {
                Ordering::Less => sum.push(left[i].clone()),
                Ordering::Greater => sum.push(right[j].clone()),
                Ordering::Equal => {
                    let coefficient = left[i].coefficient.plus(right[j].coefficient)?;
                    if coefficient.numerator != 0 {
                        sum.push(ScalarTerm { coefficient, factors: left[i].factors.clone() });
                    }
                }
            }
            i += usize::from(order.is_le());
            j += usize::from(order.is_ge());
        }
        sum.extend_from_slice(&left[i..]);
        sum.extend_from_slice(&right[j..]);
        Some(sum)
    }

    /// The expanded product, or `None` if a coefficient overflows.
    fn expanded(&self, other: &Self) -> Option<Self> {
        let mut product: Vec<ScalarTerm> = Vec::new();
        for left in self.terms() {
            let mut part = Vec::with_capacity(other.terms.len());
            for right in other.terms() {
                part.push(ScalarTerm {
                    coefficient: left.coefficient.times(right.coefficient)?,
                    factors: multiply_factors(&left.factors, &right.factors),
                });
            }
            part.sort_by(|a, b| a.factors.cmp(&b.factors));
            product = if product.is_empty() { part } else { Self::merged(&product, &part)? };
        }
        Some(Self::sum(product.into()))
    }
}

fn multiply_factors(left: &Rc<[(NodeId, i32)]>, right: &Rc<[(NodeId, i32)]>) -> Rc<[(NodeId, i32)]> {
    if left.is_empty() || right.is_empty() {
        return if left.is_empty() { right.clone() } else { left.clone() };
    }
    let mut product = right.to_vec();
    for &(node, exponent) in left.iter() {
        let mut place = 0;
        while place < product.len() && product[place].0 < node {
            place += 1;
        }
        if place == product.len() || product[place].0 != node {
            product.insert(place, (node, exponent));
        } else if product[place].1 == -exponent {
            product.remove(place);
        } else {
            product[place].1 = product[place].1.saturating_add(exponent);
        }
    }
    product.into()
}

/// A value that the runtime computes from earlier nodes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Parameter {
        index: usize,
        name: String,
    },
    Sum(Scalar),
    /// A literal that is too long for a [`Ratio`], with its exact value.
    Decimal {
        text: String,
        value: Scalar,
    },
    /// A constant, comparison or function that is computed in `f64` by [`Algebra::routines`].
    Rounded {
        routine: usize,
        arguments: Vec<NodeId>,
        /// What it is computed from: the arguments, or if it jumps, what floats make of them.
        inputs: Vec<NodeId>,
    },
    /// A power whose `exponent` is not known, but is an integer: `count` + `offset`.
    Power {
        base: NodeId,
        exponent: NodeId,
        count: NodeId,
        offset: i32,
    },
    /// `then` if `condition` is not zero, else `otherwise`.
    Choice {
        condition: NodeId,
        then: NodeId,
        otherwise: NodeId,
    },
    /// An argument that is no parameter.
    Moving {
        name: String,
        kind: Moving,
    },
    /// That of an array at a changing index, with its source text.
    Entry {
        text: String,
        index: NodeId,
        entries: Vec<NodeId>,
    },
}

/// What a coefficient can change with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Moving {
    Iteration,
    Horizon,
    Sequence(usize),
}

impl Node {
    /// The nodes that it is written in.
    pub fn parts(&self) -> Vec<NodeId> {
        match self {
            Self::Parameter { .. } | Self::Decimal { .. } | Self::Moving { .. } => Vec::new(),
            Self::Sum(sum) => sum.nodes().collect(),
            Self::Rounded { arguments, .. } => arguments.clone(),
            Self::Power { base, exponent, .. } => vec![*base, *exponent],
            Self::Choice { condition, then, otherwise } => vec![*condition, *then, *otherwise],
            Self::Entry { index, entries, .. } => [&[*index], &entries[..]].concat(),
        }
    }
}

/// The graph of nodes, and arithmetic over it.
#[derive(Default)]
pub struct Algebra {
    pub nodes: Vec<Node>,
    pub routines: Vec<Routine>,
    /// Every divisor with its source text: one that cancels must still not be zero.
    pub divisors: Vec<(NodeId, String)>,
    /// The operations on scalars, as the user wrote them.
    pub operations: Vec<Written>,
    degrees: Vec<u32>,
    /// Whether each node is made of a [`Node::Moving`].
    changing: Vec<bool>,
    index: HashMap<Node, NodeId>,
    routine_index: HashMap<String, usize>,
}

impl Algebra {
    pub fn parameter(&mut self, index: usize, name: String) -> Scalar {
        Scalar::of_node(self.intern(Node::Parameter { index, name }))
    }

    pub fn moving(&mut self, kind: Moving, name: String) -> Scalar {
        Scalar::of_node(self.intern(Node::Moving { name, kind }))
    }

    pub fn entry(&mut self, text: String, index: &Scalar, entries: &[Scalar]) -> Scalar {
        let index = self.node(index);
        let entries = entries.iter().map(|entry| self.node(entry)).collect();
        Scalar::of_node(self.intern(Node::Entry { text, index, entries }))
    }

    /// Whether it depends on the step, or on the number of steps.
    pub fn changes(&self, scalar: &Scalar) -> bool {
        scalar.nodes().any(|node| self.changing[node])
    }

    /// Exactly `digits` times ten to the `exponent`. `digits` holds only decimal digits.
    pub fn decimal(&mut self, digits: &str, exponent: i32) -> Scalar {
        let significant = digits.trim_end_matches('0');
        let exponent = exponent + (digits.len() - significant.len()) as i32;
        let digits = significant.trim_start_matches('0');
        let short = || {
            let integer = digits.parse::<i128>().ok()?;
            let power = 10_i128.checked_pow(exponent.unsigned_abs())?;
            if exponent < 0 { Ratio::new(integer, power) } else { Ratio::new(integer.checked_mul(power)?, 1) }
        };
        if let Some(ratio) = if digits.is_empty() { Some(Ratio::integer(0)) } else { short() } {
            return Scalar::constant(ratio);
        }
        let whole = |value: i64| Scalar::constant(Ratio::integer(value));
        let mut value = whole(0);
        for chunk in digits.as_bytes().chunks(18) {
            let shifted = self.multiply(&value, &whole(10_i64.pow(chunk.len() as u32)));
            value = self.add(&shifted, &whole(chunk.iter().fold(0, |sum, digit| 10 * sum + i64::from(digit - b'0'))));
        }
        if exponent != 0 {
            let power = Scalar::power(self.node(&whole(10)), exponent);
            value = self.multiply(&value, &power);
        }
        let (first, rest) = digits.split_at(1);
        let text = format!("{first}{}{rest}e{}", if rest.is_empty() { "" } else { "." }, exponent + rest.len() as i32);
        Scalar::of_node(self.intern(Node::Decimal { text, value }))
    }

    /// Exactly `value`.
    pub fn integer(&mut self, value: i128) -> Scalar {
        Ratio::new(value, 1).map(Scalar::constant).unwrap_or_else(|| {
            let magnitude = self.decimal(&value.unsigned_abs().to_string(), 0);
            if value < 0 { magnitude.negated() } else { magnitude }
        })
    }

    pub fn rounded(&mut self, routine: Routine, arguments: &[Scalar]) -> Scalar {
        let jumps = method::Routine::jumps(&routine.name());
        let routine = *self.routine_index.entry(routine.name()).or_insert_with(|| {
            self.routines.push(routine);
            self.routines.len() - 1
        });
        let exact: Vec<NodeId> = arguments.iter().map(|argument| self.node(argument)).collect();
        let inputs =
            if jumps { arguments.iter().map(|argument| self.in_floats(argument)).collect() } else { exact.clone() };
        Scalar::of_node(self.intern(Node::Rounded { routine, arguments: exact, inputs }))
    }

    /// For an exponent that is an integer, but not a known one.
    pub fn integer_power(&mut self, base: &Scalar, exponent: &Scalar) -> Scalar {
        let constant = exponent.terms().iter().find(|term| term.factors.is_empty()).map(|term| term.coefficient);
        let offset = constant.and_then(|constant| i8::try_from(constant.numerator).ok()).unwrap_or(0);
        let count = self.add(exponent, &Scalar::constant(Ratio::integer(-i64::from(offset))));
        let [base, exponent, count] = [base, exponent, &count].map(|part| self.node(part));
        Scalar::of_node(self.intern(Node::Power { base, exponent, count, offset: offset.into() }))
    }

    pub fn choice(&mut self, condition: &Scalar, then: &Scalar, otherwise: &Scalar) -> Scalar {
        let condition = self.node(condition);
        let then = self.node(then);
        let otherwise = self.node(otherwise);
        Scalar::of_node(self.intern(Node::Choice { condition, then, otherwise }))
    }

    /// The node with the value of `scalar`.
    pub fn node(&mut self, scalar: &Scalar) -> NodeId {
        if let [only] = scalar.terms()
            && let [(node, 1)] = *only.factors
            && only.coefficient == Ratio::integer(1)
        {
            return node;
        }
        self.intern(Node::Sum(scalar.clone()))
    }

    fn intern(&mut self, node: Node) -> NodeId {
        let fresh = self.nodes.len();
        let id = *self.index.entry(node.clone()).or_insert(fresh);
        if id == fresh {
            self.degrees.push(match &node {
                Node::Sum(sum) => self.degree(sum).max(1),
                Node::Choice { then, otherwise, .. } => self.degrees[*then].max(self.degrees[*otherwise]),
                Node::Entry { entries, .. } => entries.iter().map(|&entry| self.degrees[entry]).max().unwrap_or(1),
                Node::Parameter { .. }
                | Node::Decimal { .. }
                | Node::Rounded { .. }
                | Node::Power { .. }
                | Node::Moving { .. } => 1,
            });
            let changes = matches!(node, Node::Moving { .. }) || node.parts().iter().any(|&part| self.changing[part]);
            self.changing.push(changes);
            self.nodes.push(node);
        }
        id
    }

    /// The largest total degree of a term, counting negative powers as positive.
    pub fn degree(&self, scalar: &Scalar) -> u32 {
        let mut largest = 0;
        for term in scalar.terms() {
            let mut total = 0_u32;
            for &(node, exponent) in term.factors.iter() {
                total = total.saturating_add(self.degrees[node].saturating_mul(exponent.unsigned_abs()));
            }
            largest = largest.max(total);
        }
        largest
    }

    fn folded(&mut self, scalar: &Scalar) -> Scalar {
        Scalar::of_node(self.node(scalar))
    }

    pub fn add(&mut self, left: &Scalar, right: &Scalar) -> Scalar {
        match Scalar::merged(left.terms(), right.terms()) {
            Some(sum) if sum.len() <= TERMS => Scalar::sum(sum.into()),
            Some(sum) => self.folded(&Scalar::sum(sum.into())),
            None => {
                let left = self.folded(left);
                let right = self.folded(right);
                self.add(&left, &right)
            }
        }
    }

    pub fn multiply(&mut self, left: &Scalar, right: &Scalar) -> Scalar {
        let (short, long) = if left.terms.len() <= right.terms.len() { (left, right) } else { (right, left) };
        let product = if short.terms.len() * long.terms.len() <= TERMS {
            short.expanded(long)
        } else {
            short.expanded(&self.folded(long))
        };
        product.unwrap_or_else(|| {
            let left = self.folded(left);
            let right = self.folded(right);
            self.multiply(&left, &right)
        })
    }

    pub fn reciprocal(&mut self, scalar: &Scalar) -> Scalar {
        if let [only] = scalar.terms()
            && let (numerator, denominator) = only.coefficient.wide()
            && let Some(coefficient) = Ratio::new(denominator, numerator)
        {
            return Scalar::term(coefficient, only.factors.iter().map(|&(node, exponent)| (node, -exponent)).collect());
        }
        Scalar::power(self.node(scalar), -1)
    }

    pub fn record_divisor(&mut self, divisor: &Scalar, text: String) {
        let node = self.node(divisor);
        if self.divisors.iter().all(|(known, _)| *known != node) {
            self.divisors.push((node, text));
        }
    }

    /// Whether `scalar` is made of parameters and literals alone, so that no function in it can give a NaN.
    pub fn is_defined(&self, scalar: &Scalar) -> bool {
        scalar.nodes().all(|node| matches!(self.nodes[node], Node::Parameter { .. } | Node::Decimal { .. }))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Ratio;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(2023), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_decimal_fraction_rounds_as_the_standard_parser_does(digits in -i64::MAX.., shift in 0..63_u32, places in 0..19_u32) {
            let ratio = Ratio::new((digits >> shift).into(), 10_i128.pow(places)).unwrap();
            prop_assert_eq!(ratio.nearest(), format!("{}e-{places}", digits >> shift).parse::<f64>().unwrap());
        }
    }
}
