//! Figures made of curves.

use std::path::Path;

use plotters::element::Rectangle;
use plotters::style::{BLACK, Color, RGBColor};

use super::canvas::{Canvas, Mark, nothing_to_draw};
use super::regions::{self, Cells};
use super::scale::Scale;
use crate::design::{Sweep, SweepPoint};
use crate::proof::storage;
use crate::search::STAGNANT;
use pdlyap_kernel::decimal::{iterations_per_digit, rate_above};
use pdlyap_kernel::error::Result;

pub(super) const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

/// A curve is broken wherever a point cannot be shown.
#[derive(Clone)]
pub(super) struct Curve {
    pub label: String,
    pub mark: Mark,
    pub points: Vec<(f64, f64)>,
}

/// Each axis is its label and whether it is logarithmic.
pub(super) fn render(title: &str, x: (&str, bool), y: (&str, bool), curves: &[Curve]) -> Result<String> {
    let scales = Scale::around(across(curves), x.1, 0.0).zip(Scale::around(up(curves, x.1), y.1, 0.05));
    let (across, up) = scales.ok_or_else(nothing_to_draw)?;
    let canvas = Canvas { title, caption: Vec::new(), x: (across, x.0), y: (up, y.0), legend: Vec::new(), gutter: 0 };
    draw(canvas, &[], curves)
}

pub(super) fn across(curves: &[Curve]) -> impl Iterator<Item = f64> {
    curves.iter().flat_map(|curve| &curve.points).map(|point| point.0)
}

pub(super) fn up(curves: &[Curve], is_logarithmic_across: bool) -> impl Iterator<Item = f64> {
    let points = curves.iter().flat_map(|curve| &curve.points);
    points.filter(move |point| Scale::admits(is_logarithmic_across, point.0)).map(|point| point.1)
}

/// Curves over `bands`, each of which is an interval and its colour.
pub(super) fn draw<'a>(
    mut canvas: Canvas<'a>,
    bands: &[((f64, f64), RGBColor)],
    curves: &'a [Curve],
) -> Result<String> {
    let x = canvas.x.0;
    let y = canvas.y.0;
    let shown = |point: &(f64, f64)| Scale::admits(x.logarithmic, point.0) && Scale::admits(y.logarithmic, point.1);
    let labelled = curves.iter().filter(|curve| bands.is_empty() || curve.points.iter().any(shown));
    canvas.legend.splice(0..0, labelled.map(|curve| (curve.mark, curve.label.as_str())));
    canvas.render(|page, chart| {
        for &((left, right), colour) in bands {
            let corners = [(left, y.high), (right, y.low)].map(|corner| chart.backend_coord(&corner));
            page.draw(&Rectangle::new(corners, colour.filled()))?;
        }
        for curve in curves {
            for piece in curve.points.split(|point| !shown(point)).filter(|piece| !piece.is_empty()) {
                let mut piece: Vec<(i32, i32)> = piece.iter().map(|point| chart.backend_coord(point)).collect();
                piece.dedup();
                curve.mark.draw(page, &piece)?;
            }
        }
        Ok(())
    })
}

/// Rates against one quantity. A curve has a hole where it has no rate below 1.
#[derive(Clone)]
#[must_use]
pub struct RatePlot {
    title: String,
    sweep: Sweep<1>,
    per_digit: bool,
    has_bands: bool,
    curves: Vec<Curve>,
}

impl RatePlot {
    /// The certified rate of a sweep, and the lower bound that its witnesses give.
    pub fn new(sweep: &Sweep<1>) -> Self {
        let empty =
            Self { title: String::new(), sweep: sweep.clone(), per_digit: false, has_bands: false, curves: Vec::new() };
        let series = |value: fn(&SweepPoint<1>) -> Option<f64>| {
            sweep.points().iter().map(move |point| (point.at()[0], value(point).unwrap_or(f64::NAN)))
        };
        empty.curve("certified rate", series(|point| point.rate())).with(
            "lower bound",
            Mark::Dotted(BLACK),
            series(|point| point.attained()),
        )
    }

    /// Sets a title above the chart.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Adds a solid curve of (quantity, rate), such as another method's.
    pub fn curve(self, label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mark = Mark::Solid(self.next_colour());
        self.with(label, mark, points)
    }

    /// Adds a dashed curve of (quantity, rate), such as a published bound.
    pub fn bound(self, label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mark = Mark::Dashed(self.next_colour());
        self.with(label, mark, points)
    }

    /// Shades the values that have no linear rate by their answer, such as `converges` or `diverges`. The figure can
    /// then be drawn even if no value has a rate.
    pub fn answers(self) -> Self {
        Self { has_bands: true, ..self }
    }

    /// Shows iterations per digit on a logarithmic axis, which spreads out rates near 1.
    pub fn iterations_per_digit(self) -> Self {
        Self { per_digit: true, ..self }
    }

    fn next_colour(&self) -> RGBColor {
        COLOURS[self.curves.iter().filter(|curve| !matches!(curve.mark, Mark::Dotted(_))).count() % COLOURS.len()]
    }

    fn with(mut self, label: impl Into<String>, mark: Mark, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut points: Vec<(f64, f64)> = points.into_iter().collect();
        points.sort_by(|left, right| left.0.total_cmp(&right.0));
        self.curves.push(Curve { label: label.into(), mark, points });
        self
    }

    /// The figure as SVG text.
    ///
    /// # Errors
    /// If no curve has a point to draw. Where every point of the sweep failed, it is the first one's error.
    pub fn to_svg(&self) -> Result<String> {
        let mut curves = self.curves.clone();
        for (_, rate) in curves.iter_mut().flat_map(|curve| &mut curve.points) {
            *rate = match *rate {
                rate if !(0.0..STAGNANT).contains(&rate) => f64::NAN,
                rate if self.per_digit => iterations_per_digit(rate),
                rate => rate,
            };
        }
        let measure = if self.per_digit { "iterations per digit" } else { "rate ρ" };
        let [axis] = self.sweep.axes();
        let points = self.sweep.points();
        let cells = Cells::new(axis).filter(|_| self.has_bands);
        let mut bands: Vec<((f64, f64), RGBColor)> = Vec::new();
        for (cells, point) in cells.iter().flat_map(|cells| points.iter().map(move |point| (cells, point))) {
            match (cells.around(point.at()[0]), regions::colour(point), bands.last_mut()) {
                ((left, right), Some(colour), Some((last, same))) if last.1 == left && *same == colour => {
                    last.1 = right
                }
                (interval, colour, _) => bands.extend(colour.map(|colour| (interval, colour))),
            }
        }
        let ends = bands.iter().flat_map(|((left, right), _)| [*left, *right]);
        let rates = up(&curves, axis.logarithmic);
        let y = match self.per_digit {
            true => Scale::around(rates.flat_map(|count| [0.99 * count, 1.01 * count]), true, 0.05),
            false => Scale::of_rates(rates, 0.05),
        };
        let blank = Scale {
            low: f64::from(self.per_digit),
            high: if self.per_digit { 10.0 } else { 1.0 },
            logarithmic: self.per_digit,
        };
        let y = y.or((!bands.is_empty()).then_some(blank));
        let Some((x, y)) = Scale::around(across(&curves).chain(ends), axis.logarithmic, 0.0).zip(y) else {
            let errors: Option<Vec<_>> = points.iter().map(SweepPoint::error).collect();
            return Err(errors.and_then(|all| all.first().copied().cloned()).unwrap_or_else(nothing_to_draw));
        };
        let legend = if self.has_bands { regions::legend(points) } else { Vec::new() };
        let title = self.title.as_str();
        let caption = self.sweep.caption();
        draw(Canvas { title, caption, x: (x, axis.label()), y: (y, measure), legend, gutter: 0 }, &bands, &curves)
    }

    /// Writes [`to_svg`](Self::to_svg) to a file.
    ///
    /// # Errors
    /// As there, or if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        storage::write(path.as_ref(), storage::Format::Figure, &self.to_svg()?)
    }
}

/// The error of a real run, under its certified envelope c·ρᵏ.
#[derive(Clone)]
#[must_use]
pub struct RunPlot {
    title: String,
    curves: [Curve; 2],
}

impl RunPlot {
    /// `errors` are the distances to the fixed point from iteration 0 on, and `constant` is
    /// [`Lyapunov::envelope`](crate::Lyapunov::envelope) at the start.
    pub fn new(errors: &[f64], constant: f64, rate: f64) -> Self {
        let steps = || (0..errors.len()).map(|step| step as f64);
        let observed = Curve {
            label: "observed".to_owned(),
            mark: Mark::Solid(COLOURS[0]),
            points: steps().zip(errors.iter().copied()).collect(),
        };
        let envelope = Curve {
            label: format!("certified, ρ = {}", rate_above(rate)),
            mark: Mark::Dashed(COLOURS[1]),
            points: steps().map(|step| (step, constant * rate.powf(step))).collect(),
        };
        Self { title: String::new(), curves: [observed, envelope] }
    }

    /// Sets a title above the chart.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// The figure as SVG text.
    ///
    /// # Errors
    /// If there is no point to draw.
    pub fn to_svg(&self) -> Result<String> {
        render(&self.title, ("iteration k", false), ("distance to the fixed point", true), &self.curves)
    }

    /// Writes [`to_svg`](Self::to_svg) to a file.
    ///
    /// # Errors
    /// As there, or if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        storage::write(path.as_ref(), storage::Format::Figure, &self.to_svg()?)
    }
}
