//! A sweep as CSV, JSON or LaTeX. In each, a label stays text and never becomes a formula or a command.

use serde_json::json;

use super::axis::Axis;
use super::sweep::{Sweep, SweepPoint};
use pdlyap_kernel::decimal::{Short, approximately, rate_above, rate_below};
use pdlyap_kernel::method::names::latex_text;

/// A spreadsheet would run a cell that starts with one of these characters, even after spaces.
pub fn inert(text: &str) -> String {
    let runs = text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    if runs { format!("'{text}") } else { text.to_owned() }
}

pub fn csv_text(records: impl Iterator<Item = impl IntoIterator<Item = String>>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for record in records {
        writer.write_record(record).expect("records of one length can be written to memory");
    }
    String::from_utf8_lossy(&writer.into_inner().expect("memory can be flushed")).into_owned()
}

/// The columns of the CSV file of a sweep, after the axes.
const COLUMNS: [&str; 7] = ["rate", "lower_bound", "answer", "lifting", "error", "attained", "converges"];

/// Those of the CSV file of a curve.
pub const CURVE_COLUMNS: [&str; 7] = ["steps", "bound", "attained", "lifting", "method", "measure", "relative_to"];

/// Whether a text begins as the table of a sweep does, with no column added.
pub fn is_sweep(text: &str) -> bool {
    text.lines().next().is_some_and(|header| header.ends_with(&COLUMNS.join(",")))
}

/// The same for the table of a curve.
pub fn is_curve(text: &str) -> bool {
    text.lines().next() == Some(&CURVE_COLUMNS.join(","))
}

/// The answer at a point, as every table has it.
pub fn answer_in_words<const N: usize>(point: &SweepPoint<N>) -> String {
    point.answer().map_or_else(|| "error".to_owned(), |answer| answer.to_string())
}

/// The label of each axis, with underscores added where another column has that name.
pub fn axis_columns(axes: &[Axis]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for axis in axes {
        let is_of_another = |name: &str| name != axis.label() && axes.iter().any(|other| other.label() == name);
        let mut name = axis.label().to_owned();
        while COLUMNS.contains(&name.as_str()) || names.contains(&name) || is_of_another(&name) {
            name.push('_');
        }
        names.push(name);
    }
    names
}

impl<const N: usize> Sweep<N> {
    /// A column for each axis, then `rate`, `lower_bound`, `answer`, `lifting`, `error`, `attained` and `converges`.
    ///
    /// Numbers keep all their digits. A label that another column has gets a trailing `_`, and one that a spreadsheet would
    /// take for a formula gets a leading `'`.
    pub fn to_csv(&self) -> String {
        let labels = axis_columns(self.axes()).into_iter().map(|label| inert(&label));
        let header: Vec<String> = labels.chain(COLUMNS.map(str::to_owned)).collect();
        let record = |point: &SweepPoint<N>| {
            let number = |value: Option<f64>| value.map(|value| Short(value).to_string()).unwrap_or_default();
            let mut record: Vec<String> =
                point.at().map(Some).into_iter().chain([point.rate(), point.lower_bound()]).map(number).collect();
            record.push(answer_in_words(point));
            record.push(point.lifting().map(|lifting| lifting.to_string()).unwrap_or_default());
            record.push(point.error().map(|error| inert(&error.to_string())).unwrap_or_default());
            record.push(number(point.attained()));
            record.push(point.converges().map(|converges| converges.to_string()).unwrap_or_default());
            record
        };
        csv_text(std::iter::once(header).chain(self.points().iter().map(record)))
    }

    /// An object with `axes`, `complete` and `points`. Each point has `at` and the columns of
    /// [`to_csv`](Self::to_csv).
    pub fn to_json(&self) -> String {
        let axes: Vec<_> =
            self.axes().iter().map(|axis| json!({ "label": axis.label(), "values": axis.values() })).collect();
        let point = |point: &SweepPoint<N>| {
            json!({
                "at": point.at().as_slice(),
                "rate": point.rate(),
                "lower_bound": point.lower_bound(),
                "attained": point.attained(),
                "answer": answer_in_words(point),
                "converges": point.converges(),
                "lifting": point.lifting(),
                "error": point.error().map(ToString::to_string),
            })
        };
        let points: Vec<_> = self.points().iter().map(point).collect();
        format!("{:#}\n", json!({ "axes": axes, "complete": self.is_complete(), "points": points }))
    }

    /// A `tabular`, with the rates rounded up and the lower bounds down.
    pub fn to_latex(&self) -> String {
        let labels = axis_columns(self.axes()).into_iter().map(|label| format!("{{{}}}", latex_text(&label)));
        let header: Vec<String> =
            labels.chain(["rate", "lower bound", "attained", "answer"].map(str::to_owned)).collect();
        let mut table = format!("\\begin{{tabular}}{{{}l}}\n{} \\\\\n\\hline\n", "r".repeat(N + 3), header.join(" & "));
        for point in self.points() {
            let bounds =
                [point.rate().map(rate_above), point.lower_bound().map(rate_below), point.attained().map(rate_below)]
                    .map(|cell| cell.unwrap_or_else(|| "--".to_owned()));
            let cells: Vec<String> = point
                .at()
                .iter()
                .map(|&value| approximately(value).to_string())
                .chain(bounds)
                .chain([answer_in_words(point)])
                .collect();
            table += &format!("{} \\\\\n", cells.join(" & "));
        }
        table + "\\end{tabular}\n"
    }
}
