//! Files that the first release of format version 3 wrote: every kind of proof, with every oracle and class. They never change.
//!
//! `claims.jsonl` holds what that release said of each.

use std::path::Path;

use serde_json::Value;

use crate::support::Folder;

#[test]
fn every_released_file_opens_whole_with_the_same_claim() {
    let saved = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released");
    let read = |name: &str| std::fs::read_to_string(saved.join(name)).unwrap();
    let folder = Folder::with(read("methods.rs"));
    let claims = read("claims.jsonl");
    assert_eq!(claims.lines().count() + 2, std::fs::read_dir(&saved).unwrap().count(), "a file has no claim");
    for line in claims.lines() {
        let pinned: Value = serde_json::from_str(line).unwrap();
        let name = pinned["file"].as_str().unwrap();
        let text = read(name);
        assert_eq!(pdlyap::Proof::from_json(&text).unwrap().to_json(), text, "{name}");

        folder.write("proof.json", text);
        let found = folder.json(&format!("verify proof.json m.rs --method {}", pinned["method"].as_str().unwrap()));
        for (key, value) in pinned["claim"].as_object().unwrap() {
            assert_eq!(&found[key], value, "`{key}` of {name}");
        }
        for words in pinned["says"].as_array().unwrap() {
            assert!(found["report"].as_str().unwrap().contains(words.as_str().unwrap()), "{name} lacks {words}");
        }
    }
}
