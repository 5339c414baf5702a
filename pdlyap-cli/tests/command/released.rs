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

/// Each premise that a file has, as `verify` words it and as the LaTeX does.
fn premises(file: &Value) -> Vec<(&'static str, &'static str)> {
    let (method, proof) = (file.get("method").unwrap_or(file), &file["proof"]);
    let has_term = |kind: &str| method["functions"].as_array().unwrap().iter().any(|term| term["kind"] == kind);
    let is_theorem = proof.get("witness").is_none();
    let course = &proof["range"]["family"]["course"];
    let premises = [
        (is_theorem, "a state that a step leaves as it is", "is a state that a step leaves as it is"),
        (is_theorem, "solution", "have a solution"),
        (method["matrix"]["shape"] == "mixing", "and is the same at each step", "and the same at each step"),
        (method["matrix"]["shape"] == "mixing", "separable or not", "separable or not"),
        (has_term("noise"), "the worst, and not a random one", "norm"),
        (method.get("start").is_some(), "as prescribed", "start"),
        (is_theorem && method["feasibility"] == true, "each normal is zero", "each projection returns its argument"),
        (course == "fixed", "stay the same throughout a run", "the same at each step"),
        (course == "varying", "may change at each step", "for every $"),
        (proof.get("convergence").is_some(), "finite-dimensional", "finite"),
        (proof.get("bound").or(proof.get("always")).is_some(), "around the same fixed point", "Fix a solution"),
    ];
    premises.into_iter().filter(|premise| premise.0).map(|(_, plain, latex)| (plain, latex)).collect()
}

#[test]
fn every_premise_is_in_the_claim_and_in_its_latex() {
    let folder = Folder::new();
    for entry in std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().unwrap() != "json" {
            continue;
        }
        let text = std::fs::read_to_string(&path).unwrap();
        folder.write("proof.json", &text);
        let claim = folder.answer("verify proof.json");
        let latex = pdlyap::Proof::from_json(&text).unwrap().to_latex().unwrap().to_string().replace('\n', " ");
        for (plain, typeset) in premises(&serde_json::from_str(&text).unwrap()) {
            assert!(claim.contains(plain), "{path:?} lacks `{plain}`:\n{claim}");
            assert!(latex.contains(typeset), "the LaTeX of {path:?} lacks `{typeset}`");
        }
    }
}
