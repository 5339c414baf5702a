//! Ctrl-C stops every search, and loses nothing.
#![cfg(target_os = "linux")]

use std::process::{Command, Stdio};

use serde_json::Value;

use crate::support::Folder;

/// Sends the signal once the kernel shows that the command catches it, which is as its search begins.
fn interrupted(folder: &Folder, line: &str) -> [String; 2] {
    let child = folder.command(line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let catches_interrupts = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() & 2 != 0 || status.contains("zombie")
    };
    while !catches_interrupts() {
        std::thread::yield_now();
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(130));
    [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap())
}

#[test]
fn a_stopped_sweep_saves_its_points_and_replaces_no_file() {
    let (folder, line) = (Folder::new(), "sweep gradient -r alpha=0.01..0.19:1000000 -c f=1,10 --csv rates.csv");
    let [_, notes] = interrupted(&folder, line);
    assert!((2..1_000_000).contains(&folder.read("rates.csv").lines().count()));
    assert!(notes.contains("rates.csv holds a partial result"), "{notes}");

    folder.answer("sweep gradient -r alpha=0.01..0.19:3 -c f=1,10 --csv rates.csv");
    let whole = folder.read("rates.csv");
    let [_, notes] = interrupted(&folder, line);
    assert_eq!(folder.read("rates.csv"), whole);
    assert!(folder.read("rates.partial.csv").starts_with("alpha,") && notes.contains("rates.partial.csv"), "{notes}");
}

#[test]
fn a_search_for_convergence_is_stopped_and_says_so() {
    let folder = Folder::with(
        "#[primal_dual] fn many(mut x: Primal, mut y: Dual, g: Function, a: Matrix, b: Rhs) -> (Primal, Dual) {
            for _ in 0..40 { let next = g.prox(0.9, x - 0.9 * a.t() * y); y += 0.9 * (a * (2.0 * next - x) - b); x = next; }
            (x, y)
        }",
    );
    let [output, _] = interrupted(&folder, "analyse m.rs -c g=0,inf -c a=bounded:1 --json");
    let report: Value = serde_json::from_str(&output).unwrap();
    assert!(report["complete"] == false && report["converges"].is_null(), "{report:#}");
}

#[test]
fn a_stopped_proof_of_a_range_claims_nothing_more() {
    let line = "prove papc -r tau=0.01..0.4 -r sigma=0.01..0.5 -c f=1,4 -c a=1,2 --lifting 4 --json";
    let [output, _] = interrupted(&Folder::new(), line);
    let report: Value = serde_json::from_str(&output).unwrap();
    assert!(
        report["complete"] == false && report["converges"].is_null() && report["open"][0].is_object(),
        "{report:#}"
    );
}
