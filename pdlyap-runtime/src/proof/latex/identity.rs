//! The two identities of a Lyapunov proof, each a sum of terms that are not negative: weighted inequalities, weighted
//! Bregman distances, and squares.

use std::cell::RefCell;

use pdlyap_kernel::error::Result;
use pdlyap_kernel::exact::{Rational, Row};
use pdlyap_kernel::problem::{Block, Blocks, Datum};
use pdlyap_kernel::theorem::{DenseForm, LyapunovProof, Multipliers};
use pdlyap_kernel::window::{Extent, Inequality, Interpolation};

use super::notation::{Notation, next, value};
use super::page::{PrintedTerm, indexed, inner, square};
use super::squares::squares;
use crate::search::simplify::digits::lengths;

/// From this many squares on, a remainder is shown as a matrix, if that has at most so many rows and so many digits in a number.
const SQUARES: usize = 10;
const MATRIX: usize = 10;
const ENTRY: usize = 8;

pub struct Identities<'a> {
    notation: &'a Notation<'a>,
    interpolation: &'a Interpolation,
    /// What has been stated: the letter of its kind, and its expression.
    facts: RefCell<Vec<(char, String)>>,
}

impl<'a> Identities<'a> {
    pub fn new(notation: &'a Notation<'a>, interpolation: &'a Interpolation) -> Self {
        Self { notation, interpolation, facts: RefCell::default() }
    }

    /// V at this iteration or the next.
    pub fn lyapunov(&self, steps: usize) -> String {
        format!("\\mathsf{{V}}_{{{}}}", self.notation.setting.later(steps))
    }

    /// A form with the vectors of each block, and the Bregman distances, under these names.
    pub fn form(
        &self,
        quadratic: &Blocks<Vec<Row>>,
        values: &[Rational],
        vector: &dyn Fn(Block, usize) -> String,
        point: &dyn Fn(usize) -> Option<usize>,
    ) -> String {
        let mut terms: Vec<PrintedTerm> = Vec::new();
        for block in Block::ALL {
            for (i, row) in quadratic[block].iter().enumerate() {
                for (j, weight) in row.terms().filter(|(j, _)| *j >= i) {
                    terms.push((
                        weight * Rational::from(if i == j { 1 } else { 2 }),
                        inner(&vector(block, i), &vector(block, j)),
                    ));
                }
            }
        }
        terms.extend(values.iter().enumerate().filter_map(|(at, weight)| Some((weight.clone(), value(point(at)?)))));
        self.notation.setting.page.sum(terms)
    }

    pub fn write_lyapunov(&self, lyapunov: &LyapunovProof) {
        let notation = self.notation;
        let window = self.notation.window;
        let page = self.notation.setting.page;
        let form = |name: &dyn Fn(String) -> String, point: &dyn Fn(usize) -> Option<usize>| {
            self.form(
                &lyapunov.function.quadratic,
                &lyapunov.function.values,
                &|block, index| name(notation.coordinate(block, index)),
                point,
            )
        };
        page.section("The Lyapunov function");
        page.equation(&self.lyapunov(0), &form(&|name| name, &Some));
        page.line("With $^+$ for the same vector one iteration later, the equations of the method give");
        for block in Block::ALL {
            for (index, row) in window.shifted(block).into_iter().enumerate() {
                if !lyapunov.function.quadratic[block][index].is_zero() {
                    page.equation(&next(&notation.coordinate(block, index)), &notation.row(block, row));
                }
            }
        }
        page.equation(&self.lyapunov(1), &form(&|name| next(&name), &|point| window.shifted_point(point)));
    }

    /// The name of a fact, which is new unless it has been used before.
    fn fact(&self, kind: char, expression: String) -> String {
        let mut facts = self.facts.borrow_mut();
        let fact = (kind, expression);
        let index = facts.iter().filter(|known| known.0 == kind).take_while(|known| **known != fact).count();
        if !facts.contains(&fact) {
            facts.push(fact);
        }
        indexed(kind, index)
    }

    pub fn inequality(&self, inequality: &Inequality) -> String {
        let page = self.notation.setting.page;
        let side = |data: &[(i8, Datum)]| {
            let vectors = data.iter().filter_map(|&(sign, datum)| Some((sign, inequality.vector(datum)?)));
            let vectors: Vec<(i8, usize)> = vectors.collect();
            // The first sign goes outside.
            let lead = vectors.first()?.0;
            let name = |vector: usize| indexed(['p', 'e'][vector % 2], vector / 2);
            Some((lead, page.sum(vectors.iter().map(|&(sign, vector)| ((sign * lead).into(), name(vector))))))
        };
        let products = inequality.rule.products.iter().filter_map(|product| {
            let (first, left) = side(product.left)?;
            let (second, right) = side(product.right)?;
            Some((&product.weight * Rational::from(first * second), inner(&left, &right)))
        });
        page.sum(inequality.values().map(|(point, sign)| (sign.into(), value(point))).chain(products))
    }

    /// The weighted inequalities of one condition, by their names.
    pub fn weighted(&self, weights: &Multipliers, extent: &Extent) -> Result<Vec<PrintedTerm>> {
        let notation = self.notation;
        let page = self.notation.setting.page;
        let used =
            self.interpolation.inequalities(extent).iter().zip(&weights.pairs).filter(|(_, weight)| !weight.is_zero());
        let mut terms: Vec<PrintedTerm> =
            used.map(|(inequality, weight)| (weight.clone(), self.fact('I', self.inequality(inequality)))).collect();
        let of_premises = &weights.pairs[self.interpolation.inequalities(extent).len()..];
        for (premise, weight) in
            self.interpolation.premises().iter().zip(of_premises).filter(|(_, weight)| !weight.is_zero())
        {
            terms.extend(
                premise.terms().map(|(_, form)| (weight.clone(), self.fact('P', notation.form(form, &Rational::ONE)))),
            );
        }
        for (weight, combination) in squares(&weights.symmetric)? {
            let [left, right] = [0, 1].map(|side| {
                page.sum(
                    combination.terms().map(|(index, weight)| (weight.clone(), notation.gram(index)[side].clone())),
                )
            });
            terms.push((weight, self.fact('J', inner(&left, &right))));
        }
        for (i, row) in weights.skew.iter().enumerate() {
            for (j, weight) in row.terms().filter(|(j, _)| *j > i) {
                let entry = |i: usize, j: usize| inner(&notation.gram(i)[0], &notation.gram(j)[1]);
                terms.push((weight.clone(), self.fact('Z', format!("{} - {}", entry(i, j), entry(j, i)))));
            }
        }
        Ok(terms)
    }

    /// States the facts that [`weighted`](Self::weighted) has named.
    pub fn write_facts(&self) {
        let page = self.notation.setting.page;
        let sigma = self.notation.sigma();
        let facts = self.facts.borrow();
        let model = &self.notation.window.model;
        let maps = if model.has_one_map() { format!("${sigma}$") } else { "one linear map".to_owned() };
        let further = match model.lfr().has_several() {
            true => {
                " A further matrix and its transpose are one symmetric map on pairs. For a lower bound on it, the product is \
                     the squared norm of an image less that bound squared times the squared norm of its argument."
            }
            false => "",
        };
        let kinds = [
            (
                'I',
                format!(
                    "Each class bounds the pairs of its term, the solution among them.{} So each of these is at least zero:",
                    if self.notation.setting.has(|kind| kind.has_values) {
                        " For a function, that is the interpolation inequality of Taylor, Hendrickx and Glineur (2017)."
                    } else {
                        ""
                    }
                ),
            ),
            (
                'J',
                format!(
                    "The two factors in {maps} that define $\\mathsf{{d}}_i$ and $\\mathsf{{h}}_i$ commute and are \
                     positive semidefinite, and so is their product.{further} So each of these is at least zero:"
                ),
            ),
            (
                'P',
                "The measure after each step is at least its least value. So each of these is at least zero:"
                    .to_owned(),
            ),
            ('Z', format!("Polynomials in {maps} are symmetric. So each of these is zero:")),
        ];
        if !facts.is_empty() && !self.notation.setting.is_numbered {
            page.section("The inequalities");
        }
        for (kind, reason) in kinds.iter().filter(|(kind, _)| facts.iter().any(|fact| fact.0 == *kind)) {
            page.paragraph(reason);
            let of_kind = facts.iter().filter(|fact| fact.0 == *kind).enumerate();
            of_kind.for_each(|(index, (_, expression))| page.equation(&indexed(*kind, index), expression));
        }
    }

    /// Writes `left` = `terms` + the values of `rest` + a remainder, and then that remainder. It returns the identity's number.
    pub fn write(&self, left: &str, mut terms: Vec<PrintedTerm>, rest: &DenseForm, index: usize) -> Result<String> {
        let notation = self.notation;
        let page = self.notation.setting.page;
        let name = indexed('R', index);
        let matrices = Blocks::from_fn(|block| rest.rows(block));
        let mut remainder: Vec<PrintedTerm> = Vec::new();
        for block in Block::ALL {
            let found = squares(&matrices[block])?;
            remainder.extend(found.into_iter().map(|(weight, form)| (weight, square(&notation.row(block, &form)))));
        }
        terms.extend(rest.values.iter().enumerate().map(|(point, weight)| (weight.clone(), value(point))));
        terms.push((Rational::ONE, name.clone()));
        if index < 2 {
            page.equation(left, &page.sum(terms))
        } else {
            page.further(left, &page.sum(terms))
        }
        let number = page.latest();
        page.line("where");
        let axes =
            |block: Block| Vec::from_iter((0..matrices[block].len()).filter(|&axis| !matrices[block][axis].is_zero()));
        let entries = || matrices.0.iter().flatten().flat_map(Row::terms);
        let is_small = Block::ALL.into_iter().all(|block| axes(block).len() <= MATRIX)
            && entries().all(|(_, entry)| lengths(entry).into_iter().all(|digits| digits <= ENTRY));
        if remainder.len() < SQUARES || !is_small || notation.setting.is_numbered {
            page.equation(&name, &page.sum(remainder));
            return Ok(number);
        }
        let form = |block: Block| {
            let axes = axes(block);
            let rows = &matrices[block];
            let vectors: Vec<String> = axes.iter().map(|&axis| notation.coordinate(block, axis)).collect();
            let row = |&i: &usize| axes.iter().map(|&j| page.number(rows[i].get(j))).collect::<Vec<_>>().join(" & ");
            let matrix = format!(
                "\\begin{{smallmatrix}}{}\\end{{smallmatrix}}",
                axes.iter().map(row).collect::<Vec<_>>().join(" \\\\ ")
            );
            (!axes.is_empty()).then(|| format!("\\left({matrix}\\right) \\bullet ({})", vectors.join(",\\allowbreak ")))
        };
        page.further(&name, &Block::ALL.into_iter().filter_map(form).collect::<Vec<_>>().join(" + "));
        page.line(
            "Here $\\mathsf{M} \\bullet (\\mathsf{z}_1, \\mathsf{z}_2, \\dots)$ is $\\sum \\mathsf{M}_{ij}\\ip{\\mathsf{z}_i}{\\mathsf{z}_j}$. \
             Each matrix is positive semidefinite, and the last section writes the form as a sum of squares.",
        );
        page.defer(name, page.sum(remainder));
        Ok(number)
    }
}
