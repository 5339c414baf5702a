//! Published methods are proved to converge with no option.
//!
//! Most of their equations and conditions were written down by a model from memory, and have not been compared with the papers.

use std::collections::BTreeSet;
use std::path::Path;

use crate::pinned::assert_no_worse;
use crate::support::Folder;

const CASES: &str = include_str!("../literature/cases.txt");

fn assert_all_converge(file: &str) {
    let folder =
        Folder::with(std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/literature").join(file)).unwrap());
    let cases: Vec<&str> = CASES.lines().filter_map(|line| line.strip_prefix(file)).collect();
    for case in &cases {
        let command = format!("analyse m.rs -m{case}");
        let found = folder.json(&format!("{command} --save p.json"));
        assert!(found["report"].as_str().unwrap().starts_with("Converges"), "{case}\n{found:#}");
        assert_no_worse(Some(&format!("literature/{file}")), &command, &found);
        assert_eq!(folder.json("verify p.json")["converges"], true, "{case}");
    }
    assert_eq!(cases.len(), 2 * folder.answer("list m.rs").lines().count(), "each method needs two cases");
}

#[test]
fn splitting_methods_converge() {
    assert_all_converge("splitting.rs");
}

#[test]
fn methods_for_inclusions_converge() {
    assert_all_converge("inclusions.rs");
}

#[test]
fn methods_on_networks_converge() {
    assert_all_converge("networks.rs");
}

#[test]
fn at_least_fifty_are_not_in_the_catalogue() {
    let names: BTreeSet<&str> = CASES.lines().filter_map(|line| line.split_whitespace().nth(1)).collect();
    let catalogue = Folder::new().answer("list");
    let known: Vec<&str> = catalogue.lines().filter_map(|line| line.split_whitespace().next()).collect();
    assert!(names.iter().filter(|name| !known.contains(name)).count() >= 70);
}
