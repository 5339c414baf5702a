//! The `--range` options of a search.

use pdlyap::__private::frontend::storage::Format;

use crate::arguments::Search;
use crate::failure::{Result, refuse};
use crate::numbers::Range;
use crate::settings::{Study, entries};

pub fn ranges(options: &[String]) -> Result<Vec<Range>> {
    options.iter().map(|text| Range::parse(text)).collect()
}

/// In a search, a range for an array is one for each of its entries.
pub fn prepare(options: &Search) -> Result<(Study<'_>, Vec<Range>)> {
    let definition = options.subject.choice.definition()?;
    let mut all = Vec::new();
    for range in ranges(&options.range)? {
        if range.points.is_some() || range.logarithmic {
            return refuse(format!("a search chooses its own points; write `--range {}=LOW..HIGH`", range.name));
        }
        match entries(&definition, &range.name).as_slice() {
            [] => all.push(range),
            found => {
                all.extend(found.iter().map(|&at| Range { name: definition.parameters[at].clone(), ..range.clone() }))
            }
        }
    }
    let study = Study::new(definition, &options.subject, &options.effort, &all)?;
    let outputs = options.keeping.outputs(&[(&options.witness, Format::Witness)]);
    options.keeping.replacing.reserve(&outputs, options.subject.choice.file())?;
    Ok((study, all))
}
