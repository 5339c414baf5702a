//! What every figure shares: the page, the axes, the type and the legend.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::scale::Scale;
use pdlyap_kernel::error::{Error, Result, invalid};

/// Drawing units in a pixel. plotters rounds to whole units, which would make curves ragged.
pub const UNIT: i32 = 8;
const WIDTH: i32 = 600;
const CHART_HEIGHT: i32 = 380;
const LINE_HEIGHT: i32 = 21;

/// The second line of every figure.
const SIGNATURE: &str = "\n<!-- Drawn by pdlyap. -->\n";

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<Scale, Scale>>;
pub type Drawn<T = ()> = std::result::Result<T, DrawingAreaErrorKind<std::io::Error>>;

/// How something is drawn, in the figure and in its legend.
#[derive(Clone, Copy)]
pub enum Mark {
    Solid(RGBColor),
    Dashed(RGBColor),
    Dotted(RGBColor),
    BoxTheorem(RGBColor),
    Point(RGBColor),
    /// A box between two corners, the upper left first.
    Hatched,
}

impl Mark {
    /// Draws it through points of the page.
    pub fn draw(self, area: &Area<'_>, points: &[(i32, i32)]) -> Drawn {
        let stroke = |colour: RGBColor, tenths: i32| colour.stroke_width((tenths * UNIT / 10) as u32);
        let dashes = |dash: i32, gap: i32, style: ShapeStyle| {
            area.draw(&DashedPathElement::new(points.to_vec(), dash * UNIT, gap * UNIT, style))
        };
        match (self, points) {
            (Self::BoxTheorem(colour), &[(left, y), (right, _)]) => {
                area.draw(&Rectangle::new([(left, y - 6 * UNIT), (right, y + 6 * UNIT)], colour.filled()))
            }
            (Self::Hatched, &[(left, top), (right, bottom)]) => {
                // The legend gives a line, and not a box.
                let (top, bottom) = if top == bottom { (top - 6 * UNIT, top + 6 * UNIT) } else { (top, bottom) };
                for sum in (left + top..right + bottom).filter(|sum| sum % (9 * UNIT) == 0) {
                    let ends = [left.max(sum - bottom), right.min(sum - top)].map(|x| (x, sum - x));
                    area.draw(&PathElement::new(ends, stroke(BLACK, 7)))?;
                }
                area.draw(&Rectangle::new([(left, top), (right, bottom)], stroke(BLACK, 14)))
            }
            (Self::Point(colour), &[first, .., last] | &[first @ last]) => {
                let centre = ((first.0 + last.0) / 2, first.1);
                area.draw(&Circle::new(centre, 6 * UNIT, WHITE.filled()))?;
                area.draw(&Circle::new(centre, 9 * UNIT / 2, colour.filled()))
            }
            (Self::Solid(colour) | Self::Dashed(colour) | Self::Dotted(colour), &[alone]) => {
                area.draw(&Circle::new(alone, 2 * UNIT, colour.filled()))
            }
            (Self::Solid(colour), _) => area.draw(&PathElement::new(points, stroke(colour, 22))),
            (Self::Dashed(colour), _) => dashes(7, 4, stroke(colour, 20)),
            (Self::Dotted(colour), _) => dashes(2, 3, stroke(colour, 20)),
            _ => Ok(()),
        }
    }
}

/// Whether a text is a figure as pdlyap has written it. A program for drawing saves it with another head.
pub fn is_figure(text: &str) -> bool {
    text.starts_with("<svg ") && text.lines().nth(1) == Some(SIGNATURE.trim())
}

pub fn font(size: i32) -> TextStyle<'static> {
    // plotters divides the size by 1.24 on its way into the SVG.
    ("sans-serif", f64::from(size * UNIT) * 1.24).into_font().color(&BLACK)
}

/// XML has no way to write these. plotters escapes the rest.
fn printable(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() || matches!(letter, '\u{FFFE}' | '\u{FFFF}'), " ")
}

/// The frame of a figure.
pub struct Canvas<'a> {
    pub title: &'a str,
    /// Phrases that say what the figure is of.
    pub caption: Vec<String>,
    pub x: (Scale, &'a str),
    pub y: (Scale, &'a str),
    pub legend: Vec<(Mark, &'a str)>,
    /// Pixels kept free to the right of the chart.
    pub gutter: i32,
}

impl Canvas<'_> {
    /// The SVG text, with `content` drawn between the grid and the frame.
    pub fn render(&self, content: impl FnOnce(&Area<'_>, &Chart<'_, '_>) -> Drawn) -> Result<String> {
        let columns = if self.legend.iter().all(|(_, label)| label.chars().count() <= 32) { 2 } else { 1 };
        let top = if self.title.is_empty() { 14 } else { 40 };
        let height = top
            + CHART_HEIGHT
            + (self.legend.len().div_ceil(columns) + self.caption_lines().len()) as i32 * LINE_HEIGHT
            + 12;
        let mut svg = String::new();
        let page =
            SVGBackend::with_string(&mut svg, ((WIDTH * UNIT) as u32, (height * UNIT) as u32)).into_drawing_area();
        let drawn = self.draw(&page, top, columns, content).and_then(|()| page.present());
        drop(page);
        drawn.map_err(|error| invalid("the figure", format!("could not be drawn: {error}")))?;
        // The view box keeps the drawing units.
        let size = |factor: i32| format!("width=\"{}\" height=\"{}\"", WIDTH * factor, height * factor);
        Ok(svg.replacen(&size(UNIT), &size(1), 1).replacen('\n', SIGNATURE, 1))
    }

    fn caption_lines(&self) -> Vec<String> {
        const LETTERS: usize = 84;
        let mut lines: Vec<String> = Vec::new();
        for word in self.caption.join("; ").split_whitespace() {
            match lines.last_mut().filter(|line| line.chars().count() + word.chars().count() < LETTERS) {
                Some(line) => *line += &format!(" {word}"),
                None => lines.push(word.to_owned()),
            }
        }
        lines
    }

    fn draw(
        &self,
        page: &Area<'_>,
        top: i32,
        columns: usize,
        content: impl FnOnce(&Area<'_>, &Chart<'_, '_>) -> Drawn,
    ) -> Drawn {
        page.fill(&WHITE)?;
        let widest =
            self.y.0.ticks().iter().map(|&tick| self.y.0.label(tick).chars().count()).max().unwrap_or(0) as i32;
        let left = 42 + 8 * widest;
        let (upper, _) = page.split_vertically((top + CHART_HEIGHT) * UNIT);
        let mut chart = ChartBuilder::on(&upper)
            .margin_top(top * UNIT)
            .margin_right((22 + self.gutter) * UNIT)
            .margin_left(6 * UNIT)
            .x_label_area_size(50 * UNIT)
            .y_label_area_size(left * UNIT)
            .build_cartesian_2d(self.x.0, self.y.0)?;
        let hairline = (UNIT * 3 / 4) as u32;
        chart
            .configure_mesh()
            .bold_line_style(RGBColor(225, 225, 225).stroke_width(hairline))
            .axis_style(BLACK.stroke_width(hairline))
            .set_all_tick_mark_size(4 * UNIT)
            .label_style(font(13))
            .axis_desc_style(font(15))
            .x_desc(printable(self.x.1))
            .y_desc(printable(self.y.1))
            .draw()?;
        content(page, &chart)?;
        let (x, _) = self.x;
        let (y, _) = self.y;
        let corners = [(x.low, y.high), (x.high, y.high), (x.high, y.low), (x.low, y.low), (x.low, y.high)]
            .map(|corner| chart.backend_coord(&corner));
        page.draw(&PathElement::new(corners, BLACK.stroke_width(hairline)))?;
        if !self.title.is_empty() {
            page.draw_text(
                &printable(self.title),
                &font(15).pos(Pos::new(HPos::Center, VPos::Center)),
                (WIDTH * UNIT / 2, 20 * UNIT),
            )?;
        }
        // The legend goes under the chart, where it hides no data.
        for (index, (mark, label)) in self.legend.iter().enumerate() {
            let x = corners[0].0 + (index % columns) as i32 * (WIDTH - left - 16) / 2 * UNIT;
            let y = (top + CHART_HEIGHT + 18 + (index / columns) as i32 * LINE_HEIGHT) * UNIT;
            mark.draw(page, &[(x, y), (x + 29 * UNIT, y)])?;
            page.draw_text(&printable(label), &font(13).pos(Pos::new(HPos::Left, VPos::Center)), (x + 36 * UNIT, y))?;
        }
        for (row, line) in (self.legend.len().div_ceil(columns) as i32..).zip(self.caption_lines()) {
            let at = (WIDTH * UNIT / 2, (top + CHART_HEIGHT + 20 + row * LINE_HEIGHT) * UNIT);
            page.draw_text(&printable(&line), &font(12).pos(Pos::new(HPos::Center, VPos::Center)), at)?;
        }
        Ok(())
    }
}

pub fn nothing_to_draw() -> Error {
    invalid("the figure", "has no point to draw; add a curve with a finite rate below 1, or the `answers` of its sweep")
}
