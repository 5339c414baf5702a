//! Polynomials in a file, and the numbers of a proof that is made of them.

use serde::{Deserialize, Serialize};

use super::table::{Table, read_rows, read_triangle, write_list, write_rows, write_triangle};
use super::text::{Number, Numeral, read_list};
use crate::error::{Result, at_most, malformed};
use crate::exact::{Budget, DEGREE, Fraction, Linear, Poly, PolyRow, Powers, Row, VARIABLES};
use crate::problem::Blocks;
use crate::theorem;

/// The power of each first variable, and the coefficient.
pub type Monomial<C> = (Vec<u8>, C);

pub type Polynomial = Vec<Monomial<Number>>;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Quotient {
    numerator: Polynomial,
    denominator: Polynomial,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PackedLyapunov {
    quadratic: [Table; 4],
    values: Vec<Number>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PackedMultipliers {
    pairs: Vec<Number>,
    symmetric: Table,
    skew: Table,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredConditionProof {
    weights: Vec<Monomial<PackedMultipliers>>,
    degrees: [Vec<u8>; 2],
    flat: [Vec<Vec<Polynomial>>; 4],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    squares: Option<[[Table; 2]; 4]>,
}

fn write_powers(powers: &Powers) -> Vec<u8> {
    powers[..powers.iter().rposition(|&power| power > 0).map_or(0, |last| last + 1)].to_vec()
}

fn read_powers(powers: &[u8]) -> Result<Powers> {
    at_most("the number of variables", powers.len(), VARIABLES)?;
    at_most("the degree of a polynomial", powers.iter().max().map_or(0, |&power| power.into()), DEGREE)?;
    Ok(std::array::from_fn(|variable| powers.get(variable).copied().unwrap_or(0)))
}

pub fn write_terms<C: Linear, T>(polynomial: &Poly<C>, write: impl Fn(&C) -> T) -> Vec<Monomial<T>> {
    polynomial.terms().map(|(powers, coefficient)| (write_powers(powers), write(coefficient))).collect()
}

pub fn read_terms<C: Linear, T>(
    terms: &[Monomial<T>],
    read: impl Fn(&T, &mut Budget) -> Result<C>,
    budget: &mut Budget,
) -> Result<Poly<C>> {
    let mut sum = Poly::ZERO;
    for (powers, coefficient) in terms {
        let powers = read_powers(powers)?;
        if sum.get(&powers).is_some() {
            return Err(malformed("a polynomial has one monomial twice"));
        }
        sum.add_term(powers, &1.into(), &read(coefficient, budget)?, budget)?;
    }
    Ok(sum)
}

impl Quotient {
    pub fn write(fraction: &Fraction) -> Self {
        let [numerator, denominator] =
            [fraction.numerator(), fraction.denominator()].map(|part| write_terms(part, Number::of));
        Self { numerator, denominator }
    }

    pub fn read(&self, budget: &mut Budget) -> Result<Fraction> {
        let [numerator, denominator] =
            [&self.numerator, &self.denominator].map(|part| read_terms(part, Number::read, budget));
        Fraction::new(numerator?, denominator?, budget)
    }
}

impl PackedLyapunov {
    pub fn write(theorem::Lyapunov { quadratic, values }: &theorem::Lyapunov) -> Self {
        Self {
            quadratic: quadratic.0.each_ref().map(write_rows),
            values: write_rows([&Row::new(values.clone())]).remove(0),
        }
    }

    pub fn read(&self, budget: &mut Budget) -> Result<theorem::Lyapunov> {
        let quadratic = Blocks::try_from_fn(|block| read_rows(&self.quadratic[block as usize], budget))?;
        Ok(theorem::Lyapunov { quadratic, values: read_list(&self.values, budget)? })
    }
}

pub fn write_row(row: &PolyRow) -> Vec<Polynomial> {
    row.0.iter().map(|entry| write_terms(entry, Number::of)).collect()
}

pub fn read_row(entries: &[Polynomial], budget: &mut Budget) -> Result<PolyRow> {
    entries.iter().map(|entry| read_terms(entry, Number::read, budget)).collect::<Result<_>>().map(PolyRow)
}

impl StoredConditionProof {
    pub fn write(
        theorem::ConditionProof { multipliers: weights, degrees, flat, squares }: &theorem::ConditionProof,
    ) -> Self {
        let multipliers = |theorem::Multipliers { pairs, symmetric, skew }: &theorem::Multipliers| PackedMultipliers {
            pairs: write_list(pairs),
            symmetric: write_triangle(symmetric),
            skew: write_triangle(skew),
        };
        Self {
            weights: write_terms(weights, multipliers),
            degrees: [&degrees.multipliers, &degrees.slack].map(write_powers),
            flat: flat.0.each_ref().map(|vectors| vectors.iter().map(write_row).collect()),
            squares: squares
                .as_ref()
                .map(|all| all.0.each_ref().map(|grams| grams.each_ref().map(|gram| write_triangle(gram)))),
        }
    }

    pub fn read(&self, budget: &mut Budget) -> Result<theorem::ConditionProof> {
        let weights = |PackedMultipliers { pairs, symmetric, skew }: &PackedMultipliers, budget: &mut Budget| {
            let symmetric = read_triangle(symmetric, 1, budget)?;
            let skew = read_triangle(skew, -1, budget)?;
            Ok(theorem::Multipliers { pairs: read_list(pairs, budget)?, symmetric, skew })
        };
        let flat = Blocks::try_from_fn(|block| {
            self.flat[block as usize].iter().map(|vector| read_row(vector, budget)).collect()
        })?;
        let mut grams =
            |[first, second]: &[Table; 2]| Ok([read_triangle(first, 1, budget)?, read_triangle(second, 1, budget)?]);
        let squares =
            self.squares.as_ref().map(|all| Blocks::try_from_fn(|block| grams(&all[block as usize]))).transpose()?;
        let degrees =
            theorem::Degrees { multipliers: read_powers(&self.degrees[0])?, slack: read_powers(&self.degrees[1])? };
        Ok(theorem::ConditionProof { multipliers: read_terms(&self.weights, weights, budget)?, degrees, flat, squares })
    }
}
