//! Equations in matrices that do not commute, whose weights are polynomials.
//!
//! A column is a [word](super::words) times an unknown. The words of one unknown are not independent, so a free unknown is never
//! eliminated as a column. It is solved for, and put into the other equations.

use std::collections::BTreeSet;

use super::system::LinearForm;
use super::words::Words;
use crate::error::{Result, at_most};
use crate::exact::{Budget, Domain, PolyRow};
use crate::method::Space;

/// The most columns.
const COLUMNS: usize = 2000;

pub struct Columns {
    /// The unknown and the word of each. The first have the empty word.
    known: Vec<(usize, Vec<Space>)>,
    budget: Budget,
}

impl Columns {
    pub fn new(unknowns: usize) -> Self {
        Self { known: (0..unknowns).map(|unknown| (unknown, Vec::new())).collect(), budget: Budget::default() }
    }

    fn unit(&mut self, column: (usize, Vec<Space>)) -> Result<PolyRow> {
        let place = self.known.iter().position(|known| *known == column).unwrap_or(self.known.len());
        self.known.extend((place == self.known.len()).then_some(column));
        at_most("the number of products of matrices and unknowns", self.known.len(), COLUMNS)
            .map(|()| PolyRow::unit(place))
    }

    pub fn row(&mut self, form: &LinearForm, words: &Words) -> Result<PolyRow> {
        let mut sum = PolyRow::default();
        for (unknown, (word, weight)) in
            form.iter().enumerate().flat_map(|(unknown, entry)| entry.terms().map(move |term| (unknown, term)))
        {
            sum.add(&weight.clone().into(), &self.unit((unknown, words.known[word].clone()))?, &mut self.budget)?;
        }
        Ok(sum)
    }

    pub fn times(&mut self, word: &[Space], row: &PolyRow) -> Result<PolyRow> {
        let mut sum = PolyRow::default();
        for (column, weight) in row.terms() {
            sum.add(
                weight,
                &self.unit((self.known[column].0, [&self.known[column].1, word].concat()))?,
                &mut self.budget,
            )?;
        }
        Ok(sum)
    }

    /// Removes each free unknown that some equation gives with a weight that is nowhere zero, and that equation too. Any other is left as
    /// if it were not free.
    pub fn substitute(&mut self, equations: &mut Vec<PolyRow>, free: &[usize], domain: &Domain) -> Result<()> {
        while let Some((place, unknown)) = self.pivot(equations, free, domain)? {
            let pivot = equations.remove(place);
            for equation in equations.iter_mut() {
                while let Some(column) = self.columns_of(unknown, equation).pop() {
                    let weights = PolyRow(vec![pivot.get(unknown).clone(), equation.get(column).negated()]);
                    let multiple = self.times(&self.known[column].1.clone(), &pivot)?;
                    *equation = weights.combine(&[equation.clone(), multiple], &mut self.budget)?;
                }
            }
        }
        Ok(())
    }

    fn columns_of(&self, unknown: usize, equation: &PolyRow) -> Vec<usize> {
        equation.terms().map(|(column, _)| column).filter(|&column| self.known[column].0 == unknown).collect()
    }

    /// An equation, and a free unknown that it has with no word but the empty one.
    fn pivot(&mut self, equations: &[PolyRow], free: &[usize], domain: &Domain) -> Result<Option<(usize, usize)>> {
        for (place, equation) in equations.iter().enumerate() {
            for &unknown in free.iter().rev() {
                if self.columns_of(unknown, equation) == [unknown]
                    && domain.has_no_root(equation.get(unknown), &mut self.budget)?
                {
                    return Ok(Some((place, unknown)));
                }
            }
        }
        Ok(None)
    }

    /// The premises, times each end of a word of theirs or of the conclusions.
    pub fn multiples(&mut self, premises: &[PolyRow], conclusions: &[PolyRow]) -> Result<Vec<PolyRow>> {
        let words =
            premises.iter().chain(conclusions).flat_map(PolyRow::terms).map(|(column, _)| &self.known[column].1);
        let ends: BTreeSet<Vec<Space>> =
            words.flat_map(|word| (0..=word.len()).map(|cut| word[cut..].to_vec())).collect();
        let pairs = ends.iter().flat_map(|end| premises.iter().map(move |premise| (end, premise)));
        pairs.map(|(end, premise)| self.times(end, premise)).collect()
    }
}
