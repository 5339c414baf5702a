//! Bounds after some steps: one, a curve, a tuning, and PEPit's examples.

use crate::pinned::assert_no_worse;
use crate::support::{DESCENT, Folder};

const FISTA: &str = "fista --set alpha=1 --class f=0,1 --class g=0,inf";
const CASES: &str = include_str!("../pepit/cases.txt");

#[test]
fn the_examples_of_pepit_have_its_values() {
    let folder = Folder::with(include_str!("../pepit/methods.rs"));
    let cases: Vec<Vec<&str>> =
        CASES.lines().filter(|line| !line.starts_with('#')).map(|line| line.split(" | ").collect()).collect();
    assert_eq!(cases.len(), 48);
    for case in cases {
        let report = folder.json(&format!("bound {} --save p.json", case[2]));
        let ratio = report["bound"].as_f64().unwrap_or(f64::NAN) / case[1].parse::<f64>().unwrap();
        // PEPit's values come from a solver, and have five or six digits.
        assert!((ratio - 1.0).abs() < 1e-5, "{case:?}\n{report:#}");
        assert_eq!(folder.json("verify p.json")["bound"], report["bound"], "{case:?}");
        assert_no_worse(Some("pepit/methods.rs"), &format!("bound {}", case[2]), &report);
    }
}

#[test]
fn the_manual_accounts_for_every_example() {
    let manual = include_str!("../../../docs/pepit.md");
    let listed = manual.split("## What is missing").nth(1).unwrap().lines().filter(|line| line.starts_with('|'));
    let missing: usize = listed.map(|line| line.rsplit('|').nth(1).unwrap().matches('`').count() / 2).sum();
    assert_eq!(missing + CASES.lines().filter(|line| !line.starts_with('#')).count(), 96);
}

#[test]
fn a_bound_is_saved_verified_and_typeset() {
    let folder = Folder::new();
    let report =
        folder.json(&format!("bound {FISTA} --steps 5 --measure gap:x --thorough --save p.json --latex p.tex"));
    assert!(
        (report["bound"].as_f64().unwrap() / 0.03751161 - 1.0).abs() < 1e-5 && report["tight"] == true,
        "{report:#}"
    );
    let verified = folder.json("verify p.json fista");
    assert_eq!(
        [&verified["kind"], &verified["measure"], &verified["about"]],
        ["bound", "gap(x)", "Fista { alpha: 1 }"]
    );
    assert_eq!(folder.answer("typeset p.json").trim_end(), folder.read("p.tex").trim_end());
    assert!(folder.answer("verify p.json --numbers").contains("After 4:"));
    folder.write("m.rs", folder.answer("show fista").replace("4.0 * t * t", "3.0 * t * t"));
    for other in ["m.rs", "fista --set alpha=0.5", "fista --class f=0,2"] {
        assert!(folder.ends(1, &format!("verify p.json {other}"))[1].contains("the proof is valid, but"));
    }
    folder.refuses("simplify p.json", &["cannot be simplified"]);

    let none = folder.json(&format!("bound {FISTA} --steps 5 --measure gap:y --save q.json"));
    assert!(none["bound"].is_null() && !folder.path("q.json").exists());
}

#[test]
fn a_measure_may_be_a_sum() {
    let line = "bound m.rs --set alpha=1 --class f=0,1 --steps 0 --measure 2*gap:x+1e+1*distance:x --relative-to 1/2*distance:x";
    assert!((22.0..22.001).contains(&Folder::with(DESCENT).json(line)["bound"].as_f64().unwrap()));
}

#[test]
fn curves_share_a_figure() {
    let folder = Folder::with(DESCENT);
    folder.answer("bound m.rs --set alpha=1 --class f=0,1 --steps 1..100:3 --measure gap:x --csv a.csv");
    let steps: Vec<String> =
        folder.read("a.csv").lines().map(|line| line.split(',').next().unwrap().to_owned()).collect();
    assert_eq!(steps, ["steps", "1", "10", "100"]);
    let curve = folder.json(&format!("bound {FISTA} --steps 1,5 --measure gap:x --svg b.svg --with a.csv"));
    assert!((curve["points"][0]["bound"].as_f64().unwrap() - 0.25).abs() < 1e-6);
    assert!(["Descent { alpha: 1 }", "Fista { alpha: 1 }"].iter().all(|label| folder.read("b.svg").contains(label)));
    folder.write("c.csv", folder.read("a.csv").replace(',', ";").replace("steps", "Steps") + " \n;;;;;;\n");
    folder.answer(&format!("bound {FISTA} --steps 1,5 --measure gap:x --svg c.svg --with c.csv"));
    assert_eq!(folder.read("c.svg"), folder.read("b.svg"));
    folder.refuses(
        &format!("bound {FISTA} --steps 1,5 --measure gap:x --svg b.svg --with m.rs"),
        &["no line has the columns `steps` and `bound`"],
    );
    folder.refuses(
        &format!("bound {FISTA} --steps 1,5 --measure gap:x --svg b.svg --with a.csv --csv a.csv"),
        &["would be lost"],
    );
}

#[test]
fn a_step_is_tuned_for_a_bound() {
    // After one step the worst case is the larger of 1/(4α + 2) and (1 − α)²/2, which meet at 3/2.
    let tuned = Folder::with(DESCENT).json("tune m.rs --range alpha=0..2 --class f=0,1 --steps 1 --measure gap:x");
    assert!((tuned["parameters"]["alpha"].as_f64().unwrap() - 1.5).abs() < 1e-3, "{tuned:#}");
    assert!((0.125..0.12501).contains(&tuned["bound"].as_f64().unwrap()));
}

#[test]
fn mistakes_are_named() {
    let folder = Folder::new();
    assert!(folder.answer(&format!("analyse {FISTA}")).contains("`pdlyap bound` with `--steps N`"));
    for (options, words) in [
        ("--steps 2001 --measure gap:x", "the limit is 2000"),
        ("--steps 1..99999999 --measure gap:x", "the limit is 2000"),
        ("--steps ten --measure gap:x", "`ten` is no number of steps"),
        ("--steps 9..3 --measure gap:x", "the lower first"),
        ("--steps 3 --measure gap", "names no states"),
        ("--steps 3 --measure error:x", "neither `gap` nor `distance`"),
        ("--steps 3 --measure gap:z", "no vector state"),
        ("--steps 3 --measure 0*gap:x", "positive"),
        ("--steps 1,2 --measure gap:x --save p.json", "one number of steps"),
    ] {
        folder.refuses(&format!("bound {FISTA} {options}"), &[words]);
    }
}
