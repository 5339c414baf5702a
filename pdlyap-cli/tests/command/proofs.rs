//! Saving, checking, simplifying and typesetting.

use serde_json::Value;

use crate::support::{DESCENT, Folder};

fn with_proof() -> Folder {
    let folder = Folder::with(DESCENT);
    folder.answer("analyse m.rs --set alpha=2/11 --class f=1,10 --save proof.json");
    folder
}

#[test]
fn every_kind_and_version_verifies() {
    let (folder, saved) =
        (Folder::new(), std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/data/certificates"));
    for entry in std::fs::read_dir(saved).unwrap() {
        folder.write("proof.json", std::fs::read(entry.unwrap().path()).unwrap());
        assert_eq!(folder.json("verify proof.json")["valid"], true);
        assert!(folder.answer("typeset proof.json").ends_with("\\end{document}\n"));
    }
}

#[test]
fn a_false_proof_is_rejected_and_a_broken_file_is_bad_input() {
    let folder = with_proof();
    let mut file: Value = serde_json::from_str(&folder.read("proof.json")).unwrap();
    file["rate"] = 0.8.into();
    folder.write("false.json", file.to_string());
    let [object, error] = folder.ends(1, "verify false.json --json");
    assert!(error.contains("decrease condition") && serde_json::from_str::<Value>(&object).unwrap()["valid"] == false);
    folder.write("cut.json", &folder.read("proof.json")[..100]);
    folder.refuses("verify cut.json", &["cut short"]);
    folder.refuses("verify absent.json", &["absent.json"]);
}

#[test]
fn a_proof_is_compared_with_the_source() {
    let folder = with_proof();
    for options in ["m.rs", "gradient", "m.rs --set alpha=2/11 --class f=1,10"] {
        assert!(folder.answer(&format!("verify proof.json {options}")).contains("is about"));
    }
    folder.write("other.rs", DESCENT.replace("alpha * f", "0.5 * alpha * f"));
    for options in ["other.rs", "papc", "m.rs --set alpha=0.18", "m.rs --class f=1,11"] {
        folder.ends(1, &format!("verify proof.json {options}"));
    }
    folder.write("relabelled.json", folder.read("proof.json").replace("alpha: 0.18", "alpha: 0.28"));
    folder.ends(1, "verify relabelled.json m.rs");
    folder.refuses("verify proof.json --set alpha=1", &["name its file"]);
}

#[test]
fn a_simple_proof_is_saved_and_typeset() {
    let folder = with_proof();
    folder.answer("simplify proof.json --rate 0.82 --save simple.json --latex simple.tex");
    assert!(folder.read("simple.json").contains("\"41/50\""));
    assert!(folder.answer("verify simple.json m.rs").contains("ρ = 0.8200000"));
    assert_eq!(folder.answer("typeset simple.json"), folder.read("simple.tex"));
    assert!((folder.json("simplify proof.json")["rate"].as_f64().unwrap() - 0.83).abs() < 1e-15);
    folder.refuses("simplify proof.json --rate 0.8", &["at least the proved rate"]);
}
