//! The table of a curve, as `--csv` has written it or as a spreadsheet has saved it again.

use std::path::Path;

use pdlyap::__private::frontend::storage;

use crate::failure::{Failure, Result};

/// A label, and the bound after each number of steps. Where there is none, it is NaN.
pub struct SavedCurve {
    pub label: String,
    pub points: Vec<(f64, f64)>,
}

/// Where the table names its measure and that of its start, they must be `measures`, since the curves share an axis.
pub fn read(path: &Path, measures: &[String; 2]) -> Result<SavedCurve> {
    let bytes = storage::read(path)?;
    let text = storage::decode(&bytes).filter(|_| bytes.len() <= storage::BYTES);
    let label = path.file_stem().unwrap_or_default().display().to_string();
    let curve = text.ok_or("it is too long, or is not text in UTF-8; save it as CSV in UTF-8".to_owned());
    curve
        .and_then(|text| parse(&text, label, measures))
        .map_err(|fault| Failure::Input(format!("{} is no table of a curve for this figure: {fault}", path.display())))
}

fn parse(text: &str, mut label: String, measures: &[String; 2]) -> std::result::Result<SavedCurve, String> {
    // The separator is the one that gives the header. Lines above that, such as `sep=;` or a title, are passed over.
    let from_header = |separator: u8| {
        let mut format = csv::ReaderBuilder::new();
        format.delimiter(separator).has_headers(false).flexible(true).trim(csv::Trim::All);
        let mut records = format.from_reader(text.as_bytes()).into_records().flatten();
        let header = records.find(|record| column(record, "steps").and(column(record, "bound")).is_some())?;
        Some((separator, header, records))
    };
    let (separator, header, records) =
        b",;\t|".iter().copied().find_map(from_header).ok_or("no line has the columns `steps` and `bound`")?;

    let mut points = Vec::new();
    for record in records {
        let line = record.position().map_or(0, csv::Position::line);
        let cell = |name: &str| record.get(column(&header, name)?).filter(|cell| !cell.is_empty());
        let Some(steps) = cell("steps") else { continue };
        if record.iter().skip(header.len()).any(|cell| !cell.is_empty()) {
            return Err(format!(
                "in line {line}, there are more cells than columns; write numbers with a decimal point"
            ));
        }
        for (name, wanted) in ["relative_to", "measure"].into_iter().zip(measures) {
            if let Some(other) = cell(name).filter(|other| !other.eq_ignore_ascii_case(wanted)) {
                return Err(format!("in line {line}, its `{name}` is {other}, and that of the figure is {wanted}"));
            }
        }
        let count = whole_number(steps)
            .ok_or_else(|| format!("in line {line}, `{steps}` is no number of steps; write it in digits alone"))?;
        let bound = cell("bound").map_or(Ok(f64::NAN), |bound| real_number(bound, separator));
        points.push((count.into(), bound.map_err(|fault| format!("in line {line}, {fault}"))?));
        label = cell("method").map_or(label, str::to_owned);
    }
    if points.is_empty() { Err("it has no rows".to_owned()) } else { Ok(SavedCurve { label, points }) }
}

fn column(header: &csv::StringRecord, name: &str) -> Option<usize> {
    header.iter().position(|heading| heading.eq_ignore_ascii_case(name))
}

/// It may end in `.0` or `,00`. With three zeros it could be a thousand times more.
fn whole_number(cell: &str) -> Option<u32> {
    let (digits, decimals) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    digits.parse().ok().filter(|_| decimals.len() != 3 && decimals.bytes().all(|digit| digit == b'0'))
}

/// A comma is the decimal mark, unless it could set off thousands. Between semicolons it cannot.
fn real_number(cell: &str, separator: u8) -> std::result::Result<f64, String> {
    let sets_off_thousands = cell
        .split_once(',')
        .is_some_and(|(before, after)| (1..=3).contains(&before.len()) && !before.starts_with('0') && after.len() == 3);
    if sets_off_thousands && separator != b';' {
        return Err(format!("the comma in `{cell}` may set off decimals or thousands; write it with a decimal point"));
    }
    cell.replacen(',', ".", 1).parse().map_err(|_| format!("`{cell}` is no number; write it as in 0.0126 or 1.26e-2"))
}
