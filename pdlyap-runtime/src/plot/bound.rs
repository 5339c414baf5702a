//! Bounds against the number of steps.

use std::path::Path;

use pdlyap_kernel::error::{Result, invalid};

use super::canvas::{Canvas, Mark};
use super::curves::{COLOURS, Curve, across, draw, up};
use super::scale::Scale;
use crate::design::BoundCurve;
use crate::proof::storage;

/// The bounds of one or more methods, on logarithmic axes. A curve has a hole where it has no bound above zero.
#[derive(Clone)]
#[must_use]
pub struct BoundPlot {
    title: String,
    /// The label of the vertical axis, for each curve that was computed.
    ratios: Vec<String>,
    /// Each class, and a remark if a curve was stopped.
    caption: Vec<String>,
    curves: Vec<Curve>,
}

impl BoundPlot {
    /// The curve of one method.
    pub fn new(curve: &BoundCurve) -> Self {
        Self { title: String::new(), ratios: Vec::new(), caption: Vec::new(), curves: Vec::new() }.and(curve)
    }

    /// Adds the curve of another method.
    pub fn and(mut self, curve: &BoundCurve) -> Self {
        let [start, end] =
            curve.measures.clone().map(|text| if text.contains(" + ") { format!("({text})") } else { text });
        self.ratios.push(format!("{end} / first {start}"));
        for phrase in curve
            .classes
            .iter()
            .cloned()
            .chain((!curve.is_complete()).then(|| "partial: a curve was stopped early".to_owned()))
        {
            self.caption.extend((!self.caption.contains(&phrase)).then_some(phrase));
        }
        // Parameters that depend on N are left out.
        let first = curve.points().first().map_or("", |point| &point.method);
        let is_fixed = curve.points().iter().all(|point| point.method == first);
        let label = if is_fixed { first } else { first.split(' ').next().unwrap_or_default() };
        self.curve(label, curve.points().iter().map(|point| (point.steps as f64, point.bound.unwrap_or(f64::NAN))))
    }

    /// Sets a title above the chart.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Adds a solid curve of (N, bound), such as one that was saved.
    pub fn curve(self, label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.with(label.into(), Mark::Solid, points.into_iter().collect())
    }

    /// Adds a dashed curve of (N, bound), such as a published one.
    pub fn bound(self, label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.with(label.into(), Mark::Dashed, points.into_iter().collect())
    }

    fn with(mut self, label: String, mark: fn(plotters::style::RGBColor) -> Mark, mut points: Vec<(f64, f64)>) -> Self {
        points.sort_by(|left, right| left.0.total_cmp(&right.0));
        self.curves.push(Curve { label, mark: mark(COLOURS[self.curves.len() % COLOURS.len()]), points });
        self
    }

    /// The figure as SVG text.
    ///
    /// # Errors
    /// If no curve has a point to draw.
    pub fn to_svg(&self) -> Result<String> {
        let scales =
            Scale::around(across(&self.curves), true, 0.0).zip(Scale::around(up(&self.curves, true), true, 0.05));
        let (x, y) = scales.ok_or_else(|| {
            invalid("the figure", "has no point to draw; it needs a bound above zero, after one step or more")
        })?;
        let ratio = if self.ratios.iter().all(|ratio| *ratio == self.ratios[0]) { &self.ratios[0] } else { "bound" };
        let title = self.title.as_str();
        let caption = self.caption.clone();
        draw(
            Canvas { title, caption, x: (x, "steps N"), y: (y, ratio), legend: Vec::new(), gutter: 0 },
            &[],
            &self.curves,
        )
    }

    /// Writes [`to_svg`](Self::to_svg) to a file.
    ///
    /// # Errors
    /// As there, or if the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        storage::write(path.as_ref(), storage::Format::Figure, &self.to_svg()?)
    }
}
