//! Keeps the built-in BLAS routines apart from NumPy's and SciPy's.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // On macOS and Windows a symbol is bound to its own library anyway.
    let is_set = |key: &str, value: &str| std::env::var(key).is_ok_and(|own| own.split(',').any(|part| part == value));
    if is_set("CARGO_CFG_TARGET_FAMILY", "unix") && !is_set("CARGO_CFG_TARGET_VENDOR", "apple") {
        // No symbol of another crate is exported, so none takes over a loaded BLAS or is taken over by one.
        println!("cargo::rustc-link-arg-cdylib=-Wl,--exclude-libs,ALL");
    }
}
