//! A measure in a file.

use serde::{Deserialize, Serialize};

use super::polynomial::Quotient;
use super::text::{Number, Numeral, name};
use crate::error::{Result, at_most, malformed};
use crate::exact::{Budget, Fraction, Rational};
use crate::method::{self, Entries, Oracle, Side};
use crate::problem::{self, Measure, STEPS, Schedule};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Quantity {
    Distance,
    Gap,
    Own,
}

/// One of the user's own has a `name` and `formulas`, and any other has `states`.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Term {
    weight: Number,
    quantity: Quantity,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    states: Option<Vec<usize>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    formulas: Option<Vec<Formula>>,
}

/// Each weight comes with its column.
pub type Row = Vec<(usize, Quotient)>;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Formula {
    channels: Vec<Call>,
    products: Vec<Product>,
    gaps: Vec<Gap>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Call {
    oracle: Oracle<Quotient>,
    query: Row,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Product {
    weight: Quotient,
    left: Row,
    right: Row,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Gap {
    weight: Quotient,
    channel: usize,
    conjugate: bool,
}

pub fn write_row(entries: &Entries) -> Row {
    entries.iter().map(|(&column, weight)| (column, Quotient::write(weight))).collect()
}

fn read_row(row: &Row, budget: &mut Budget) -> Result<Entries> {
    let entries: Entries =
        row.iter().map(|(column, weight)| Ok((*column, weight.read(budget)?))).collect::<Result<_>>()?;
    if entries.len() < row.len() || entries.values().any(Fraction::is_zero) {
        return Err(malformed("a row of a measure has a column twice, or a weight of zero"));
    }
    Ok(entries)
}

impl Formula {
    fn write(method::Formula { channels, products, gaps }: &method::Formula) -> Self {
        let call = |(oracle, query): &(Oracle<Fraction>, Entries)| Call {
            oracle: oracle.map(Quotient::write),
            query: write_row(query),
        };
        let product = |(weight, [left, right]): &(Fraction, [Entries; 2])| Product {
            weight: Quotient::write(weight),
            left: write_row(left),
            right: write_row(right),
        };
        let gap = |(weight, side, channel): &(Fraction, Side, usize)| Gap {
            weight: Quotient::write(weight),
            channel: *channel,
            conjugate: *side == Side::Slope,
        };
        Self {
            channels: channels.iter().map(call).collect(),
            products: products.iter().map(product).collect(),
            gaps: gaps.iter().map(gap).collect(),
        }
    }

    fn read(&self, budget: &mut Budget) -> Result<method::Formula> {
        let mut formula = method::Formula::default();
        for Call { oracle, query } in &self.channels {
            formula.channels.push((oracle.try_map(|step| step.read(budget))?, read_row(query, budget)?));
        }
        for Product { weight, left, right } in &self.products {
            formula.products.push((weight.read(budget)?, [read_row(left, budget)?, read_row(right, budget)?]));
        }
        for Gap { weight, channel, conjugate } in &self.gaps {
            formula.gaps.push((weight.read(budget)?, if *conjugate { Side::Slope } else { Side::Point }, *channel));
        }
        Ok(formula)
    }
}

impl Term {
    /// The measures of the start and of the end, and whether that is a least value.
    pub fn write(schedule: &Schedule) -> ([Vec<Self>; 2], bool) {
        let term = |(weight, quantity): &(Rational, problem::Quantity)| {
            let of_states = |kind: Quantity| Self {
                weight: Number::of(weight),
                quantity: kind,
                states: Some(quantity.states().to_vec()),
                name: None,
                formulas: None,
            };
            match quantity {
                problem::Quantity::Distance(_) => of_states(Quantity::Distance),
                problem::Quantity::Gap(_) => of_states(Quantity::Gap),
                problem::Quantity::Own { name, formulas } => Self {
                    states: None,
                    name: Some(name.clone()),
                    formulas: Some(formulas.iter().map(Formula::write).collect()),
                    ..of_states(Quantity::Own)
                },
            }
        };
        let measures = schedule.measure_calls().each_ref().map(|calls| &calls.measure);
        (measures.map(|measure| measure.terms.iter().map(term).collect()), measures[1].is_least)
    }

    pub fn read([start, end]: [Vec<Self>; 2], is_least: bool, budget: &mut Budget) -> Result<[Measure; 2]> {
        let mut terms = |terms: Vec<Self>| terms.into_iter().map(|term| term.term(budget)).collect::<Result<_>>();
        Ok([Measure { terms: terms(start)?, is_least: false }, Measure { terms: terms(end)?, is_least }])
    }

    fn term(self, budget: &mut Budget) -> Result<(Rational, problem::Quantity)> {
        let quantity = match (self.quantity, self.states, self.name, self.formulas) {
            (Quantity::Distance, Some(states), None, None) => problem::Quantity::Distance(states),
            (Quantity::Gap, Some(states), None, None) => problem::Quantity::Gap(states),
            (Quantity::Own, None, Some(text), Some(formulas)) => {
                at_most("the number of formulas of a measure", formulas.len(), STEPS + 1)?;
                let formulas = formulas.iter().map(|formula| formula.read(budget)).collect::<Result<_>>()?;
                problem::Quantity::Own { name: name(&text)?, formulas }
            }
            _ => {
                return Err(malformed(
                    "a term of a measure has `states`, or else is `own` and has a `name` and `formulas`",
                ));
            }
        };
        Ok((self.weight.read(budget)?, quantity))
    }

    pub fn is_own(&self) -> bool {
        self.quantity == Quantity::Own
    }
}
