//! No file is lost, and a script can tell what was written.

use std::fs::{self, File};

use crate::support::{DESCENT, Folder};

const ANALYSE: &str = "analyse m.rs --set alpha=0.1 --class f=1,10";
const SWEEP: &str = "sweep m.rs --range alpha=0.05..0.15:3 --class f=1,10";
const CURVE: &str = "bound m.rs --set alpha=1 --class f=0,1 --measure gap:x --steps 1,2";

#[test]
fn an_input_is_never_replaced() {
    let folder = Folder::with(DESCENT);
    folder.answer(&format!("{ANALYSE} --save proof.json"));
    let proof = folder.read("proof.json");
    folder.refuses(&format!("{ANALYSE} --save ./m.rs --force"), &["would be lost"]);
    folder.refuses(&format!("{ANALYSE} --save proof.json --witness proof.json"), &["would be lost"]);
    folder.refuses(&format!("{ANALYSE} --save proof.json --latex absent/proof.tex"), &["no folder absent"]);
    folder.refuses(&format!("{ANALYSE} --save ."), &["is a folder"]);
    folder.refuses("analyse m.rs --set alpha=0.1 --class f=1,inf --save proof.json", &["smooth"]);
    folder.refuses("simplify proof.json --save proof.json --force", &["would be lost"]);
    assert_eq!((folder.read("m.rs"), folder.read("proof.json")), (DESCENT.to_owned(), proof));
}

#[test]
fn only_an_earlier_output_of_the_same_kind_is_replaced_unasked() {
    let folder = Folder::with(DESCENT);
    folder.answer(&format!("{ANALYSE} --save proof.json"));
    let writers = [
        (format!("{ANALYSE} --save"), "proof"),
        (format!("{ANALYSE} --witness"), "witness"),
        (format!("{ANALYSE} --latex"), "latex"),
        ("typeset proof.json --latex".to_owned(), "latex"),
        (format!("{SWEEP} --csv"), "sweep"),
        (format!("{CURVE} --csv"), "curve"),
        (format!("{SWEEP} --svg"), "figure"),
        (format!("{CURVE} --svg"), "figure"),
    ];
    let outputs = writers.each_ref().map(|(line, kind)| {
        folder.write("out", "");
        folder.answer(&format!("{line} out"));
        (folder.read("out"), *kind)
    });
    let own_files = [
        "def helper(): ...".to_owned(),
        format!("{{\"proofs\": [{}]}}", outputs[0].0),
        outputs[2].0.replace("\\begin{document}\n", "\\title{Mine}\n\\begin{document}\n"),
        outputs[2].0.replace("\\subsection*{Source}", "My remark.\n\\subsection*{Source}"),
        outputs[4].0.replacen('\n', ",my notes\n", 1),
        "<svg xmlns=\"http://www.w3.org/2000/svg\">\n</svg>\n".to_owned(),
    ];
    for (line, kind) in &writers {
        for (text, other) in outputs.iter().cloned().chain(own_files.clone().map(|text| (text, "own"))) {
            folder.write("out", &text);
            // `--save` writes a witness too, if that is the answer.
            if other == *kind || (other, *kind) == ("witness", "proof") {
                folder.answer(&format!("{line} out"));
            } else {
                folder.refuses(&format!("{line} out"), &["would be lost", "--force"]);
                assert_eq!(folder.read("out"), text);
            }
        }
        folder.answer(&format!("{line} out --force"));
        assert_ne!(folder.read("out"), own_files[4]);
    }
}

#[test]
fn a_name_must_not_promise_another_format() {
    let folder = Folder::with(DESCENT);
    folder.refuses(&format!("{ANALYSE} --latex proof.PDF"), &["`.tex`", "pdflatex"]);
    folder.refuses(&format!("{ANALYSE} --save helper.py --force"), &["`.json`"]);
    folder.refuses(&format!("{SWEEP} --svg rates.png"), &["`.svg`"]);
    folder.refuses(&format!("{SWEEP} --csv rates.xlsx"), &["`.csv`"]);
    assert_eq!(fs::read_dir(folder.path(".")).unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn a_file_keeps_its_mode_and_one_that_is_read_only_is_refused() {
    use std::os::unix::fs::PermissionsExt;

    let folder = Folder::with(DESCENT);
    let (path, line) = (folder.path("proof.json"), format!("{ANALYSE} --save proof.json"));
    folder.write("proof.json", "");
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    folder.answer(&line);
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
    fs::set_permissions(&path, fs::Permissions::from_mode(0o444)).unwrap();
    folder.refuses(&line, &["read-only"]);
    folder.refuses(&format!("{line} --force"), &["read-only"]);
}

#[cfg(unix)]
#[test]
fn a_log_is_appended_to() {
    let folder = Folder::with(DESCENT);
    for name in ["/dev/stdout", "/dev/fd/1", "log", "/dev/stderr", "/dev/fd/0"] {
        folder.write("log", "earlier\n");
        let log = File::options().append(true).open(folder.path("log")).unwrap();
        let mut command = folder.command(&format!("{ANALYSE} --latex {name}"));
        match name {
            "/dev/stderr" => command.stderr(log),
            "/dev/fd/0" => command.stdin(log),
            _ => command.stdout(log),
        };
        assert!(command.output().unwrap().status.success(), "{name}");
        let text = folder.read("log");
        assert!(text.starts_with("earlier\n") && text.ends_with("\\end{document}\n"), "{name}: {text}");
    }
}

#[cfg(unix)]
#[test]
fn a_file_that_goes_to_the_standard_output_has_it_alone() {
    let folder = Folder::with(DESCENT);
    let [proof, report] = folder.ends(0, &format!("{ANALYSE} --save /dev/stdout"));
    assert!(pdlyap::Proof::from_json(proof).is_ok() && report.starts_with("Converges"));
}

#[test]
fn a_curve_of_another_measure_is_not_drawn() {
    let folder = Folder::new();
    let curve = "bound gradient --set alpha=1 --class f=0,1 --steps 1,2 --measure";
    folder.answer(&format!("{curve} distance:x --csv other.csv"));
    folder.refuses(&format!("{curve} gap:x --svg both.svg --with other.csv"), &["is distance(x)", "is gap(x)"]);
}

#[test]
fn an_earlier_file_never_passes_for_a_new_result() {
    let folder = Folder::with(DESCENT);
    let unbounded = "bound m.rs --set alpha=1 --class f=0,1 --steps 2 --measure distance:x --relative-to gap:x";
    folder.answer(&format!("{unbounded} --save old.json"));
    assert!(!folder.path("old.json").exists());
    folder.answer(&format!("{ANALYSE} --save old.json --latex old.tex --witness slow.json"));
    let old = folder.read("old.json");
    let safe = "prove m.rs --range alpha=0.05..0.1 --class f=1,10";
    for line in [
        format!("{unbounded} --save old.json"),
        format!("{unbounded} --latex old.tex"),
        format!("{safe} --witness slow.json"),
    ] {
        let [report, error] = folder.ends(3, &line);
        assert!(!report.is_empty() && error.contains("still holds what it held"), "{error}");
    }
    assert_eq!(folder.read("old.json"), old);
}

#[test]
fn a_table_that_a_spreadsheet_has_saved_again_draws_the_same_curve() {
    let folder = Folder::with(DESCENT);
    let draw = format!("{CURVE} --svg both.svg --with table.csv");
    let figure = |table: &str| {
        folder.write("table.csv", table);
        folder.answer(&draw);
        folder.read("both.svg")
    };
    let clean = figure("steps,bound,method\n1,0.25,mine\n1000,1.5e-3,mine\n");
    for table in [
        "steps;bound;method\r\n1;0,25;mine\r\n1000;1,5E-03;mine\r\n;;\r\n",
        "sep=;\nsteps;bound;method\n1,00;0,250;mine\n1000,00;0,0015;mine\n",
        "\u{feff}sep=,\nsteps,bound,method\n1,\"0,25\",mine\n1000,\"0,0015\",mine\n",
        "Bounds, as of May\n\nSteps\tBound\tMethod\n1\t0.25\tmine\n1000.0\t0,0015\tmine\n",
    ] {
        assert_eq!(figure(table), clean, "{table}");
    }
    for (table, cause) in [
        ("steps;bound\n1.000;0,5\n", "in line 2, `1.000` is no number of steps"),
        ("steps,bound\n1,\"1,250\"\n", "decimals or thousands"),
        ("steps,bound\n1,0,25\n", "in line 2, there are more cells"),
        ("n,value\n1,0.5\n", "`steps` and `bound`"),
    ] {
        folder.write("table.csv", table);
        folder.refuses(&draw, &[cause]);
    }
}

#[test]
fn a_box_may_begin_with_a_negative_number() {
    let sweep =
        "sweep momentum --range beta=-0.2..0.2:2 --range alpha=0.1..0.5:2 --set eta=0 --class f=1,2 --svg map.svg";
    let [_, notes] = Folder::new().ends(0, &format!("{sweep} --prove -0.1..0.1,0.2..0.5"));
    assert!(notes.contains("for every beta in [-0.1, 0.1]"), "{notes}");
}
