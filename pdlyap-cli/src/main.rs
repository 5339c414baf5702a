//! The `pdlyap` command as cargo builds it, which reads no Python.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(pdlyap_cli::main(std::env::args_os(), None))
}
