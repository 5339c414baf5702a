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

/// The words of each `use` in a file that begins with `prefix`.
fn imported(prefix: &str, file: &Path) -> Vec<Vec<String>> {
    let text = fs::read_to_string(file).unwrap();
    let words =
        |path: &str| path.split(|letter: char| !letter.is_alphanumeric() && letter != '_').map(str::to_owned).collect();
    text.split(&format!("use {prefix}::")).skip(1).map(|later| words(later.split(';').next().unwrap())).collect()
}

/// Each module beside `parent`, with those that it imports, by their own names or by names that `parent` exports.
fn imports_among_siblings(parent: &Path) -> Vec<(String, Vec<String>)> {
    let folder = parent.parent().unwrap();
    let exports = imported("self", parent);
    let source =
        |word: String| exports.iter().find(|words| words.contains(&word)).map_or(word, |words| words[0].clone());
    let below_src =
        folder.iter().map(|part| part.to_str().unwrap()).rev().take_while(|part| *part != "src").collect::<Vec<_>>();
    let path = ["crate"].into_iter().chain(below_src.into_iter().rev()).collect::<Vec<_>>().join("::");
    let imports = |module: PathBuf| {
        let of_file = |file: &PathBuf| {
            let is_child = *file == module || *file == module.join("mod.rs");
            [imported(&path, file), if is_child { imported("super", file) } else { Vec::new() }].concat()
        };
        // A list in braces begins with an empty word. In any other path, only the first word is a sibling.
        let siblings = |words: Vec<String>| if words[0].is_empty() { words } else { words[..1].to_vec() };
        let words = sources(&module)
            .iter()
            .flat_map(of_file)
            .flat_map(siblings)
            .filter(|word| !word.is_empty())
            .map(source)
            .collect();
        (module.file_stem().unwrap().to_str().unwrap().to_owned(), words)
    };
    fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|module| module != parent)
        .map(imports)
        .collect()
}

#[test]
fn modules_form_no_circle() {
    let packages = ["kernel", "syntax", "macros", "solver", "runtime", "cli", "python"];
    let files = packages.iter().flat_map(|package| sources(&root().join(format!("pdlyap-{package}/src"))));
    for parent in files.filter(|file| file.ends_with("mod.rs") || file.ends_with("lib.rs")) {
        let mut left = imports_among_siblings(&parent);
        let waits = |(name, imports): &(String, Vec<String>), left: &[(String, Vec<String>)]| {
            left.iter().any(|(other, _)| other != name && imports.contains(other))
        };
        while let Some(free) = left.iter().position(|module| !waits(module, &left)) {
            left.remove(free);
        }
        let names: Vec<&String> = left.iter().map(|(name, _)| name).collect();
        assert!(names.is_empty(), "a circle beside {}: {names:?}", parent.display());
    }
}
