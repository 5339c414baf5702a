//! A sweep as CSV, JSON or LaTeX. In each, a label stays text and never becomes a formula or a command.

use serde_json::json;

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

impl<const N: usize> Sweep<N> {
    /// A column for each axis, then `rate`, `lower_bound`, `verdict`, `lifting` and `error`. Numbers keep
    /// all their digits. A label that a spreadsheet would take for a formula gets a leading `'`.
    pub fn to_csv(&self) -> String {
        self.csv(5)
    }

    /// The columns of [`to_csv`](Self::to_csv), and then `attained` and `converges`.
    pub fn to_full_csv(&self) -> String {
        self.csv(7)
    }

    fn csv(&self, columns: usize) -> String {
        let labels = self.axes().iter().map(|axis| inert(axis.label()));
        let header: Vec<String> = labels
            .chain(["rate", "lower_bound", "verdict", "lifting", "error", "attained", "converges"].map(str::to_owned))
            .collect();
        let record = |point: &SweepPoint<N>| {
            let number = |value: Option<f64>| value.map(|value| Short(value).to_string()).unwrap_or_default();
            let mut record: Vec<String> =
                point.at().map(Some).into_iter().chain([point.rate(), point.lower_bound()]).map(number).collect();
            record.push(point.answer().to_owned());
            record.push(point.lifting().map(|lifting| lifting.to_string()).unwrap_or_default());
            record.push(point.error().map(|error| inert(&error.to_string())).unwrap_or_default());
            record.push(number(point.attained()));
            record.push(point.converges().map(|converges| converges.to_string()).unwrap_or_default());
            record
        };
        let records = std::iter::once(header).chain(self.points().iter().map(record));
        csv_text(records.map(|record| record.into_iter().take(N + columns)))
    }

    /// An object with `axes`, `complete` and `points`. Each point has `at` and the columns of
    /// [`to_full_csv`](Self::to_full_csv), and has the verdict as `answer` too.
    pub fn to_json(&self) -> String {
        let axes: Vec<_> =
            self.axes().iter().map(|axis| json!({ "label": axis.label(), "values": axis.values() })).collect();
        let point = |point: &SweepPoint<N>| {
            json!({
                "at": point.at().as_slice(),
                "rate": point.rate(),
                "lower_bound": point.lower_bound(),
                "attained": point.attained(),
                "verdict": point.answer(),
                "answer": point.answer(),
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
        let labels = self.axes().iter().map(|axis| format!("{{{}}}", latex_text(axis.label())));
        let header: Vec<String> =
            labels.chain(["rate", "lower bound", "attained", "verdict"].map(str::to_owned)).collect();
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
                .chain([point.answer().to_owned()])
                .collect();
            table += &format!("{} \\\\\n", cells.join(" & "));
        }
        table + "\\end{tabular}\n"
    }
}
