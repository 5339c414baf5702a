//! Source files as people save them, and as they should not.

use crate::support::{DESCENT, Folder};

const ANALYSE: &str = "analyse m.rs --set alpha=0.1 --class f=1,10";

#[test]
fn encodings_and_other_items_change_nothing() {
    let expected = Folder::with(DESCENT).answer(ANALYSE);
    let windows = format!("\u{FEFF}/// Le pas α.\n{DESCENT}").replace('\n', "\r\n");
    let crowded = format!(
        "#!/usr/bin/env cargo\n#![allow(unused)]\nuse pdlyap::prelude::*;\n/* #[primal_dual] fn old() {{}} */\n\
         const TEXT: &str = \"#[primal_dual]\";\nmacro_rules! m {{ () => {{ #[primal_dual] fn made() {{}} }} }}\n\
         struct S<'a>(&'a u8);\nfn unfinished() {{ let = ; }}\nmod inner {{ fn main() {{ {} }} }}",
        DESCENT.replace("#[primal_dual]\nfn", "#[pdlyap::primal_dual]\n#[allow(unused)]\npub(crate) fn")
    );
    let files = [
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.into_bytes(),
        crowded.into_bytes(),
    ];
    files.iter().for_each(|bytes: &Vec<u8>| assert_eq!(Folder::with(bytes).answer(ANALYSE), expected));
    Folder::with([b"// caf\xE9\n", DESCENT.as_bytes()].concat()).refuses(ANALYSE, &["save it as UTF-8"]);
}

#[test]
fn a_mistake_is_shown_under_its_line() {
    let source = format!("// ∇²\r\n{}", DESCENT.replace("grad", "gradient"));
    Folder::with(source).refuses(ANALYSE, &["m.rs:4:19", "x - alpha * f.gradient(x)", "^^^^^^^^"]);
    Folder::with(DESCENT.replace("(x)", "(x")).refuses(ANALYSE, &["m.rs:", "unmatched"]);
    Folder::with("fn main() {}").refuses(ANALYSE, &["no function under `#[primal_dual]`"]);
    Folder::with("#[primal_dual] struct S;").refuses(ANALYSE, &["applies to a function"]);
}

#[test]
fn one_of_several_methods_is_chosen_by_name() {
    let folder = Folder::with(DESCENT.to_owned() + &DESCENT.replace("descent", "broken").replace("x - ", "x * "));
    folder.refuses(ANALYSE, &["--method", "`descent`, `broken`"]);
    folder.refuses(&format!("{ANALYSE} --method decent"), &["`decent`", "`descent`, `broken`"]);
    folder.answer(&format!("{ANALYSE} --method Descent"));
    assert!(folder.ends(2, "list m.rs")[0].starts_with("descent  --set alpha=_ --class f=m,L"));
    Folder::with(DESCENT.repeat(2)).refuses(&format!("{ANALYSE} --method descent"), &["several methods named"]);
}

#[test]
fn what_needs_the_compiler_is_refused_by_name() {
    let source = format!("const SHARE: f64 = 0.5;\n{}", DESCENT.replace("alpha * f", "SHARE * alpha * f"));
    Folder::with(source).refuses(ANALYSE, &["`SHARE`", "only the compiler", "m.rs:4:9"]);
    let source = format!("type Real = f32;\n{}", DESCENT.replace("alpha * f", "(2 as Real) * alpha * f"));
    Folder::with(source).refuses(ANALYSE, &["Real"]);
}

#[test]
fn oversized_and_deep_source_is_refused() {
    let within = |text: String| DESCENT.replace("alpha * f", &format!("{text} * f"));
    let cases = [
        (" ".repeat(3 << 20) + DESCENT, "too large"),
        ("(".repeat(500_000) + &")".repeat(500_000) + DESCENT, "nested brackets"),
        (within("(".repeat(100) + "alpha" + &")".repeat(100)), "nested brackets"),
        (within("-".repeat(100_000) + "alpha"), "tokens"),
        (within("|a, b| ".repeat(5_000) + "alpha"), "tokens"),
        // These are just within the limit, and so reach the parser.
        (within("|a, b| ".repeat(800) + "alpha"), "error"),
        (DESCENT.replace("-> Primal", &format!("-> {}u8", "&".repeat(4_000))), "error"),
        (DESCENT.replace("-> Primal", &format!("-> {}u8", "<".repeat(4_000))), "error"),
        (DESCENT.replace("-> Primal", &format!("-> {}u8", "A<".repeat(2_000))), "error"),
    ];
    cases.iter().for_each(|(source, word)| Folder::with(source).refuses(ANALYSE, &[word]));
}

#[test]
fn a_foreign_mark_is_named_with_its_line() {
    let cases: [(&str, &str, &[&str]); 13] = [
        ("alpha * f", "alpha**2 * f", &["m.rs:3:14", "write `alpha.powi(2)`"]),
        (" - ", " − ", &["m.rs:3:7", "U+2212", "write `-`"]),
        (" * ", " · ", &["m.rs:3:15", "U+00B7", "write `*`"]),
        (" * ", "·", &["m.rs:3:9", "U+00B7", "write `*`"]),
        (" * ", " × ", &["m.rs:3:15", "U+00D7", "write `*`"]),
        (" * ", " ⊗ ", &["m.rs:3:15", "U+2297"]),
        (" * ", "\u{200B} * ", &["m.rs:3:14", "invisible character U+200B"]),
        ("#[", "```rust\n#[", &["m.rs:1:1", "fence"]),
        ("(x)\n", "(x) # the step\n", &["m.rs:3:27", "write `//`"]),
        ("(x)\n", "(x) # ‖x‖ falls\n", &["m.rs:3:27", "write `//`"]),
        ("(x)\n", "(x) # a step in (0, 2/L\n", &["m.rs:3:27", "write `//`"]),
        ("alpha * f", ".5 * f", &["m.rs:3:9", "write `0.5`"]),
        ("alpha * f", &format!("{} * f", "7".repeat(100_000)), &["m.rs:3:9", "1100 digits"]),
    ];
    cases.iter().for_each(|(old, new, words)| Folder::with(DESCENT.replace(old, new)).refuses(ANALYSE, words));
}

#[test]
fn an_unknown_attribute_is_refused_wherever_it_stands() {
    for place in ["#[primal_dual]", "fn ", "x: Primal", "x - "] {
        Folder::with(DESCENT.replace(place, &format!("#[strat(x)] {place}"))).refuses(ANALYSE, &["`strat`"]);
    }
    let documented = format!("#[other] struct S;\n{}#[cfg(test)]\n{DESCENT}", "/// A line.\n".repeat(3000));
    Folder::with(documented).answer("lfr m.rs");
}

#[test]
fn a_name_is_normalised_as_the_compiler_does() {
    let source = DESCENT.replacen("alpha", "\u{E9}", 1).replace("alpha", "e\u{301}");
    assert!(Folder::with(source).answer("lfr m.rs").contains("-\u{E9}"));
    let source = DESCENT.replacen("alpha", "\u{B5}", 1).replace("alpha", "\u{3BC}");
    Folder::with(source).refuses("lfr m.rs", &["m.rs:3:9", "U+00B5", "U+03BC"]);
}

#[test]
fn a_method_that_is_read_at_run_time_is_owned_and_goes_to_another_thread() {
    let source = pdlyap_syntax::Source::parse(DESCENT.parse().unwrap()).unwrap();
    let definition = std::sync::Arc::new(source.derive().unwrap().definition);
    let method = pdlyap::__private::Instance::new(definition.clone(), &[0.25]);
    let analyse = move || method.analysis(&[pdlyap::FunctionClass::new(1.0, 4.0).unwrap().into()], &[]).certify();
    let report = std::thread::spawn(analyse).join().unwrap().unwrap();
    assert!((report.rate().unwrap() - 0.75).abs() < 1e-5);
    drop(report);
    assert_eq!(std::sync::Arc::strong_count(&definition), 1);
}

#[test]
fn a_python_file_is_left_to_the_command_of_the_python_package() {
    let folder = Folder::new();
    folder.write("m.py", "import pdlyap");
    folder.refuses("lfr m.py", &["m.py is Python", "pip install"]);
    assert_eq!(
        folder.answer("lfr douglas_rachford --set gamma=1 --set lambda_=2"),
        folder.answer("lfr douglas_rachford --set gamma=1 --set lambda=2")
    );
}
