//! The rate over two quantities.

use std::ops::RangeInclusive;
use std::path::Path;

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::canvas::{Area, Canvas, Drawn, Mark, UNIT, font, nothing_to_draw};
use super::regions::{self, Cells};
use super::scale::Scale;
use crate::design::{Sweep, SweepPoint};
use crate::proof::{RangeCertificate, storage};
use pdlyap_kernel::error::{Result, invalid};

/// Bright for fast.
fn shade(share: f64) -> RGBColor {
    ViridisRGB.get_color(1.0 - share.clamp(0.0, 1.0))
}

/// A map of the rate over the two axes of a sweep, with the regions that converge with no linear rate, diverge or are
/// undecided.
#[derive(Clone)]
#[must_use]
pub struct RateMap<'a> {
    sweep: &'a Sweep<2>,
    title: String,
    marks: Vec<(String, [f64; 2])>,
    curves: Vec<(String, Vec<(f64, f64)>)>,
    proofs: Vec<&'a RangeCertificate>,
}

impl<'a> RateMap<'a> {
    /// The first axis runs across, and the second up.
    pub fn new(sweep: &'a Sweep<2>) -> Self {
        Self { sweep, title: String::new(), marks: Vec::new(), curves: Vec::new(), proofs: Vec::new() }
    }

    /// Sets a title above the chart.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Marks a point, such as the tuned one. A point outside the map is left out.
    pub fn mark(mut self, label: impl Into<String>, at: [f64; 2]) -> Self {
        self.marks.push((label.into(), at));
        self
    }

    /// Draws a curve through these points, such as a published limit. It is broken where it leaves the map.
    pub fn curve(mut self, label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.curves.push((label.into(), points.into_iter().collect()));
        self
    }

    /// Hatches the boxes in which every value is proved, where the colours show only samples. The proof must be about the method and the
    /// classes of the sweep, and each of its two parameters must be the one that an axis sets.
    pub fn proved(mut self, proof: &'a RangeCertificate) -> Self {
        self.proofs.push(proof);
        self
    }

    /// The boxes of the proofs, each as its sides across and up.
    fn boxes(&self) -> Result<Vec<[RangeInclusive<f64>; 2]>> {
        let mut boxes = Vec::new();
        for proof in &self.proofs {
            let fault =
                "is not about the method and the classes of the sweep, with a range for the parameter of each axis";
            let sides = self.sweep.sides_of(proof).ok_or_else(|| invalid("the proof on the map", fault))?;
            boxes.extend(proof.proved().iter().map(|ranges| sides.map(|side| ranges[side].clone())));
        }
        Ok(boxes)
    }

    /// The figure as SVG text.
    ///
    /// # Errors
    /// If an axis cannot be drawn, or a proof is about something else.
    pub fn to_svg(&self) -> Result<String> {
        const MARKS: [RGBColor; 3] = [RGBColor(213, 0, 0), BLACK, RGBColor(204, 121, 167)];
        let [across, up] = self.sweep.axes();
        let points = self.sweep.points();
        let (columns, rows) = Cells::new(across).zip(Cells::new(up)).ok_or_else(nothing_to_draw)?;
        let rates = Scale::of_rates(points.iter().filter_map(SweepPoint::rate), 0.0);
        let within = |scale: &Scale, value: f64| (scale.low..=scale.high).contains(&value);
        let marks = self.marks.iter().filter(|(_, [x, y])| within(&columns.scale, *x) && within(&rows.scale, *y));
        let marks: Vec<_> = marks.zip(MARKS.into_iter().map(Mark::Point).cycle()).collect();
        let strokes = [Mark::Solid(BLACK), Mark::Dashed(MARKS[0]), Mark::Dotted(RGBColor(0, 70, 140))];
        let curves: Vec<_> = self.curves.iter().zip(strokes.into_iter().cycle()).collect();
        let drawn = curves.iter().map(|((label, _), mark)| (*mark, label.as_str()));
        let boxes = self.boxes()?;
        let canvas = Canvas {
            title: &self.title,
            x: (columns.scale, across.label()),
            y: (rows.scale, up.label()),
            caption: self.sweep.caption(),
            legend: regions::legend(points)
                .into_iter()
                .chain((!boxes.is_empty()).then_some((Mark::Hatched, "proved for every value")))
                .chain(drawn)
                .chain(marks.iter().map(|((label, _), mark)| (*mark, label.as_str())))
                .collect(),
            gutter: rates.map_or(0, |rates| {
                46 + 8 * rates.ticks().iter().map(|&tick| rates.label(tick).len() as i32).max().unwrap_or(0)
            }),
        };
        let svg = canvas.render(|page, chart| {
            let colour = |point: &SweepPoint<2>| {
                let shaded = point.rate().zip(rates).map(|(rate, rates)| shade(rates.share(rate)));
                shaded.or(regions::colour(point)).unwrap_or(WHITE)
            };
            let corners = |point: &SweepPoint<2>| {
                let (left, right) = columns.around(point.at()[0]);
                let (bottom, top) = rows.around(point.at()[1]);
                [(left, top), (right, bottom)].map(|corner| chart.backend_coord(&corner))
            };
            // Cells of one colour on top of each other are drawn as one, to keep the file small.
            for run in points.chunk_by(|below, above| {
                colour(below) == colour(above) && corners(below)[0] == (corners(above)[0].0, corners(above)[1].1)
            }) {
                page.draw(&Rectangle::new(
                    [corners(&run[run.len() - 1])[0], corners(&run[0])[1]],
                    colour(&run[0]).filled(),
                ))?;
            }
            for [across, up] in &boxes {
                let clamped = |scale: &Scale, value: &f64| value.clamp(scale.low, scale.high);
                let corners = [(across.start(), up.end()), (across.end(), up.start())];
                Mark::Hatched.draw(
                    page,
                    &corners.map(|(x, y)| chart.backend_coord(&(clamped(&columns.scale, x), clamped(&rows.scale, y)))),
                )?;
            }
            for ((_, points), mark) in &curves {
                for piece in points.split(|&(x, y)| !(within(&columns.scale, x) && within(&rows.scale, y))) {
                    let piece: Vec<(i32, i32)> = piece.iter().map(|point| chart.backend_coord(point)).collect();
                    (!piece.is_empty()).then(|| mark.draw(page, &piece)).transpose()?;
                }
            }
            marks.iter().try_for_each(|((_, [x, y]), mark)| mark.draw(page, &[chart.backend_coord(&(*x, *y))]))?;
            let (right, top) = chart.backend_coord(&(columns.scale.high, rows.scale.high));
            let (_, bottom) = chart.backend_coord(&(columns.scale.high, rows.scale.low));
            rates.map_or(Ok(()), |rates| colour_bar(page, rates, right + 14 * UNIT, (bottom, top)))
        })?;
        // Smoothed edges would show as seams between the cells.
        Ok(svg.replace("<rect ", "<rect shape-rendering=\"crispEdges\" "))
    }

    /// Writes [`to_svg`](Self::to_svg) to a file.
    ///
    /// # Errors
    /// As there, or if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        storage::write(path.as_ref(), storage::Format::Figure, &self.to_svg()?)
    }
}

fn colour_bar(page: &Area<'_>, rates: Scale, left: i32, (bottom, top): (i32, i32)) -> Drawn {
    const BANDS: i32 = 64;
    let right = left + 14 * UNIT;
    for band in 0..BANDS {
        let edge = |band: i32| bottom + (top - bottom) * band / BANDS;
        page.draw(&Rectangle::new(
            [(left, edge(band + 1)), (right, edge(band))],
            shade((f64::from(band) + 0.5) / f64::from(BANDS)).filled(),
        ))?;
    }
    for tick in rates.ticks() {
        let y = rates.map(&tick, (bottom, top));
        page.draw(&PathElement::new([(right, y), (right + 4 * UNIT, y)], BLACK.stroke_width(UNIT as u32 * 3 / 4)))?;
        page.draw_text(&rates.label(tick), &font(13).pos(Pos::new(HPos::Left, VPos::Center)), (right + 7 * UNIT, y))?;
    }
    let upright = font(15).transform(FontTransform::Rotate270).pos(Pos::new(HPos::Center, VPos::Center));
    page.draw_text("certified rate ρ", &upright, (page.dim_in_pixel().0 as i32 - 18 * UNIT, top.midpoint(bottom)))
}
