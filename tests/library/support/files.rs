//! Random changes to a saved proof.

use proptest::prelude::*;
use serde_json::{Value, json};

/// The JSON pointer of every part of a value.
pub fn leaves(value: &Value, path: String, found: &mut Vec<String>) {
    match value {
        Value::Array(items) => {
            items.iter().enumerate().for_each(|(index, item)| leaves(item, format!("{path}/{index}"), found))
        }
        Value::Object(fields) => fields.iter().for_each(|(key, item)| leaves(item, format!("{path}/{key}"), found)),
        _ => {}
    }
    found.push(path);
}

pub fn replacement() -> impl Strategy<Value = Value> {
    let words = [
        "0",
        "1",
        "-1/3",
        "primal",
        "dual",
        "matrix",
        "transpose",
        "any",
        "tall",
        "square",
        "cdc2023",
        "mixing",
        "range",
        "dual_kernel",
    ];
    prop_oneof![
        prop::num::f64::ANY.prop_map(|number| json!(number)),
        (0..20_u64).prop_map(|number| json!(number)),
        (-300..300_i32, 1..100_u32).prop_map(|(numerator, denominator)| json!(format!("{numerator}/{denominator}"))),
        prop::sample::select(words.to_vec()).prop_map(|word| json!(word)),
        prop::sample::select(vec![
            Value::Null,
            json!([]),
            json!({}),
            json!([[1.0]]),
            json!([["1"]]),
            json!({"argmin": {"function": 0, "step": "1"}}),
            json!({"noise": {"function": 0}})
        ]),
    ]
}

/// The text of the file, with each part that an index picks replaced.
pub fn mutated(mut file: Value, changes: Vec<(prop::sample::Index, Value)>) -> String {
    for (place, replacement) in changes {
        let mut paths = Vec::new();
        leaves(&file, String::new(), &mut paths);
        *file.pointer_mut(place.get::<String>(&paths)).unwrap() = replacement;
    }
    file.to_string()
}
