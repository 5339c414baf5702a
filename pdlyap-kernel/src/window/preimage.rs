//! Preimages: vectors that the method never computes, but that V may need.
//!
//! On the block where the matrix acts as Σ, which is [`Block::Range`], let N be I − Σ for a mixing matrix, and otherwise Σ. The class makes it invertible. So
//! any vector φ of the first step has a preimage u = N⁻¹φ there. That is one more coordinate, and one more product, since Σu follows from u and φ.
//! V may hold u only if its next value is in the window, which is so if φ⁺ is N times a combination of the products' queries.
//!
//! In a [free window](super::FreeWindow), each step has its own u as one more signal. They are tied together because N is injective.

use super::free_builder::FreeWindowBuilder;
use super::{Coordinate, Map, Product, Vector, Window};
use crate::error::{Result, require};
use crate::exact::{Budget, Echelon, Poly, PolyRow, Rational, Row};
use crate::problem::Block;

impl Window {
    /// (a, b) such that N·v = a·v + b·(the excess of v). The number b is its own inverse.
    pub fn preimage_map(&self) -> (Rational, Rational) {
        let low = &self.spectrum.low;
        if self.model.lfr().mixing { (Rational::ONE - low, Rational::NEG_ONE) } else { (low.clone(), Rational::ONE) }
    }

    /// Adds the coordinate u and its product, if N·u is the `image`.
    pub(super) fn add_preimage(&mut self, index: usize, mut image: Row, budget: &mut Budget) -> Result<()> {
        let (a, b) = self.preimage_map();
        require(!a.is_zero() && self.spectrum.low != self.spectrum.high && !self.model.has_varying_matrix(), || {
            "a preimage needs one matrix of full rank, with more than one singular value".to_owned()
        })?;
        let origin = Coordinate::Preimage(index);
        let query = Row::unit(self.coordinates[Block::Range].len());
        self.coordinates[Block::Range].push(origin);
        image.add(&-a, &query, budget)?;
        let [query, excess] = [query, image.scaled(&b, budget)?].map(Vector::in_range);
        self.products.push(Product { origin, map: Map::First(0), query, excess });
        Ok(())
    }

    /// Replaces each φ⁺ in `later_preimages` by its preimage. Each query is stacked under its image, so that elimination
    /// leaves the combination of queries whose image it has cancelled.
    pub(super) fn solve_preimages(&mut self, budget: &mut Budget) -> Result<()> {
        let (a, b) = self.preimage_map();
        let size = self.coordinates[Block::Range].len();
        let mut span = Echelon::default();
        for (query, excess) in self.first_products().filter(|_| !self.later_preimages.is_empty()) {
            let mut stacked = query.clone();
            stacked.add_shifted(&a, query, size, budget)?;
            stacked.add_shifted(&b, excess, size, budget)?;
            span.insert(stacked, budget)?;
        }
        for later in &mut self.later_preimages {
            let mut stacked = Row::default();
            stacked.add_shifted(&Rational::NEG_ONE, later, size, budget)?;
            *later = span.reduce(stacked, budget)?;
            require(later.len() <= size, || "the next value of a preimage is not in the window".to_owned())?;
        }
        Ok(())
    }
}

impl FreeWindowBuilder<'_> {
    /// Adds the signal of the preimage of a `form` in the signals of the latest segment.
    pub(super) fn add_preimage(&mut self, index: usize, form: &PolyRow, segment: usize) -> Result<()> {
        let mut signals = self.seen_from(segment);
        let window = &mut self.builder.window;
        require(form.0.len() <= signals.len() && !window.model.lfr().has_several(), || {
            "a preimage must be of the signals of one step, in a method with one matrix".to_owned()
        })?;
        let image = Row::unit(window.coordinates[Block::Range].len());
        window.coordinates[Block::Range].push(Coordinate::Preimage(index));
        window.add_preimage(index, image.clone(), &mut self.builder.budget)?;
        let preimage = Vector::in_range(Row::unit(image.len()));
        self.grow();

        let mut equation = form.clone();
        equation.0.resize(signals.len(), Poly::ZERO);
        equation.0.push(Poly::minus_one());
        signals.push(Vector::in_range(image));
        self.impose(&equation, &signals, [Block::Range].into_iter())?;
        self.preimages.push((self.signals.len(), form.clone()));
        self.signals.push(preimage);
        Ok(())
    }

    /// Where N takes a combination of the queries to zero, that combination is zero.
    pub(super) fn impose_injectivity(&mut self) -> Result<()> {
        let (a, b) = self.builder.window.preimage_map();
        let mut queries = Vec::new();
        let mut images = Vec::new();
        for (query, excess) in self.builder.window.first_products() {
            let mut image = query.scaled(&a, &mut self.builder.budget)?;
            image.add(&b, excess, &mut self.builder.budget)?;
            queries.push(Vector::in_range(query.clone()));
            images.push(Vector::in_range(image));
        }
        self.impose_where_zero(&images, &queries)
    }
}
