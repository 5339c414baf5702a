//! Imports run one way, and the kernel cannot reach a solver.

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// The word after each `prefix` in the code of a file.
fn words_after(prefix: &str, file: &Path) -> Vec<String> {
    let text = fs::read_to_string(file).unwrap();
    let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
    let word = |rest: &str| rest.chars().take_while(|&letter| letter.is_alphanumeric() || letter == '_').collect();
    code.flat_map(|line| line.split(prefix).skip(1).map(word)).collect()
}

fn assert_layered(package: &str, layers: &[&str]) {
    let folder = root().join(package).join("src");
    for file in sources(&folder).into_iter().filter(|file| !file.ends_with("lib.rs")) {
        let inside = file.strip_prefix(&folder).unwrap().with_extension("");
        let own = inside.iter().next().unwrap().to_str().unwrap();
        let height = layers.iter().position(|layer| *layer == own).unwrap_or_else(|| panic!("{own} has no place"));
        for target in words_after("crate::", &file) {
            assert!(layers[..=height].contains(&target.as_str()), "{} imports `crate::{target}`", file.display());
        }
        let ways_up = words_after("super::", &file);
        let leaves =
            inside.iter().count() == 2 && ways_up.iter().any(|word| word == "super" || layers.contains(&&**word));
        assert!(!leaves, "{} leaves its folder through `super`", file.display());
    }
}

#[test]
fn imports_run_one_way() {
    assert_layered("pdlyap-kernel", &["decimal", "error", "exact", "method", "problem", "window", "theorem", "file"]);
    assert_layered(
        "pdlyap-runtime",
        &["text", "method", "run", "search", "proof", "analysis", "design", "plot", "frontend"],
    );
}

#[test]
fn the_kernel_depends_on_big_numbers_and_json_alone() {
    let manifest = fs::read_to_string(root().join("pdlyap-kernel/Cargo.toml")).unwrap();
    let section = manifest.split("[dependencies]\n").nth(1).unwrap().lines().take_while(|line| !line.starts_with('['));
    let names: Vec<&str> =
        section.filter_map(|line| line.split([' ', '.']).next().filter(|name| !name.is_empty())).collect();
    assert_eq!(names, ["dashu-base", "dashu-int", "dashu-ratio", "serde", "serde_json", "thiserror", "unicode-ident"]);
}

#[test]
fn the_bindings_take_only_the_entry_point_from_the_command() {
    let files = sources(&root().join("pdlyap-python/src"));
    let users: Vec<_> = files.iter().filter(|file| !words_after("pdlyap_cli::", file).is_empty()).collect();
    assert!(users.iter().all(|file| file.ends_with("command.rs")), "{users:?}");
}

/// The modules that each module of `folder` imports, through any of `prefixes`, must leave no circle.
fn assert_no_circle(folder: &str, prefixes: &[&str]) {
    let modules = fs::read_dir(root().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let imports = |path: PathBuf| {
        let words = |file: &PathBuf| prefixes.iter().flat_map(|prefix| words_after(prefix, file)).collect::<Vec<_>>();
        (path.file_stem().unwrap().to_str().unwrap().to_owned(), sources(&path).iter().flat_map(words).collect())
    };
    let mut left: Vec<(String, Vec<String>)> = modules.map(imports).collect();
    let waits = |(own, imports): &(String, Vec<String>), left: &[(String, Vec<String>)]| {
        left.iter().any(|(other, _)| other != own && imports.contains(other))
    };
    while let Some(free) = left.iter().position(|module| !waits(module, &left)) {
        left.remove(free);
    }
    assert!(left.is_empty(), "a circle in {folder}: {:?}", left.iter().map(|(name, _)| name).collect::<Vec<_>>());
}

#[test]
fn modules_form_no_circle() {
    assert_no_circle("pdlyap-cli/src", &["crate::"]);
    assert_no_circle("pdlyap-solver/src", &["crate::"]);
    assert_no_circle("pdlyap-runtime/src/design", &["super::"]);
    assert_no_circle("pdlyap-runtime/src/search", &["search::"]);
}
