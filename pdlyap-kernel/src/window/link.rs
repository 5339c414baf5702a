//! One link of a [chain](super::chain): a window that begins with what an earlier one hands on.

use super::builder::WindowBuilder;
use super::{Call, Coordinate, Form, Interpolation, Knowledge, Map, Part, Point, Vector, Window};
use crate::error::Result;
use crate::exact::{Basis, Row};
use crate::method::Side;
use crate::problem::{Block, Blocks, Gap};

#[derive(Debug)]
pub struct Link {
    /// The `memory` of its window is what it inherits, and its `trajectory` has the state before each step and after the last.
    pub interpolation: Interpolation,
    /// The measure of the start, which is empty but in the first link.
    pub start: Form,
    /// This link's share of the measure of the end.
    pub end: Form,
    /// The coordinates that the next link inherits, in those of this one.
    pub handed: Blocks<Vec<Row>>,
    /// The same for the points.
    pub handed_points: Vec<usize>,
}

impl WindowBuilder<'_> {
    /// Gives a call the pair of a rough gap at its query, and says whether that is known.
    pub(super) fn revisit(&self, gap: Gap, call: &mut Call) -> bool {
        let is_there = |point: &Point| {
            point.is_of(gap.function) && *[&point.position, &point.excess][gap.side as usize] == call.query
        };
        call.point = self.window.points.iter().position(is_there);
        if let Some(point) = call.point.map(|point| &self.window.points[point]) {
            call.position = point.position.clone();
            call.excess[Part::Function as usize] = point.excess.clone();
        }
        call.point.is_some() || call.query.is_zero()
    }

    /// The same, with a new point if it is not known. The other side of that is a new coordinate if it `has_slope`.
    pub(super) fn visit(&mut self, gap: Gap, has_slope: bool, call: &mut Call) {
        if self.revisit(gap, call) {
            return;
        }
        let Gap { function, side } = gap;
        let site = call.site;
        let query = call.query.clone();
        let space = self.window.model.lfr().functions[function].space;
        let other =
            if has_slope { self.fresh(Coordinate::Excess(site, Part::Function), space) } else { Vector::default() };
        let (position, excess) = if side == Side::Point { (query, other) } else { (other, query) };
        call.position = position.clone();
        call.excess[Part::Function as usize] = excess.clone();
        let knowledge = if has_slope { Knowledge::Pair } else { Knowledge::Position };
        self.record_point(Point { function, site, position, excess, knowledge }, has_slope, call);
    }

    /// Marks the point and the products that a call has used again as its own.
    pub(super) fn refresh(&mut self, call: &Call) {
        let site = call.site;
        call.point.into_iter().for_each(|point| self.window.points[point].site = site);
        for product in &mut self.window.products {
            let parts = [Part::Function, Part::Matrix, Part::Transpose].into_iter();
            let mut users = parts.filter(|&part| call.excess[part as usize] == product.excess);
            product.origin = users.next().map_or(product.origin, |part| Coordinate::Excess(site, part));
        }
    }

    /// Begins with `states`, and with the points and products that an earlier window has used from step `since` on. They are
    /// written in a basis of their own, which is returned with the points that are kept.
    pub(super) fn inherit(
        &mut self,
        earlier: &Window,
        states: &mut [Vector],
        since: usize,
    ) -> Result<(Blocks<Vec<Row>>, Vec<usize>)> {
        let is_kept = |&point: &usize| earlier.points[point].site.step >= since || Some(point) == earlier.least();
        let kept: Vec<usize> = (0..earlier.points.len()).filter(is_kept).collect();
        let mut points: Vec<Point> = kept.iter().map(|&point| earlier.points[point].clone()).collect();
        let mut products = earlier.products.clone();
        products.retain(|product| matches!(product.origin, Coordinate::Excess(site, _) if site.step >= since));

        let pairs = points.iter_mut().map(|point| (&mut point.excess, &mut point.position));
        let (excesses, places): (Vec<_>, Vec<_>) =
            pairs.chain(products.iter_mut().map(|product| (&mut product.excess, &mut product.query))).unzip();
        let mut vectors: Vec<&mut Vector> = excesses.into_iter().chain(states).chain(places).collect();
        let mut handed: Blocks<Vec<Row>> = Blocks::default();
        for block in Block::ALL {
            let mut basis = Basis::new(earlier.coordinates[block].len());
            for vector in vectors.iter_mut().filter(|vector| !vector[block].is_zero()) {
                let (weights, is_new) = basis.express(&vector[block], &mut self.budget)?;
                let old = std::mem::replace(&mut vector[block], weights);
                if is_new {
                    self.coordinate(Coordinate::State(handed[block].len()), block);
                    handed[block].push(old);
                }
            }
        }
        for product in &products {
            if let Map::First(number) = product.map {
                self.matrix = self.matrix.max(number);
            }
            if matches!(product.map, Map::First(_) | Map::Further { .. }) {
                self.learn(product)?;
            }
        }
        (self.window.points, self.window.products) = (points, products);
        self.window.memory = self.window.extent();
        Ok((handed, kept))
    }
}
