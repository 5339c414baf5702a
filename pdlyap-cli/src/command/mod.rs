//! The work of each subcommand.

mod analyse;
mod bound;
mod design;
mod inspect;
mod proofs;
mod prove;
mod ranges;

use clap::CommandFactory;

use crate::arguments::{Arguments, Command};
use crate::failure::Result;

pub fn run(command: Command) -> Result<()> {
    match command {
        Command::Analyse(options) => analyse::analyse(&options),
        Command::Bound(options) => bound::bound(&options),
        Command::Prove(options) => prove::prove(&options),
        Command::Verify(options) => proofs::verify(&options),
        Command::Simplify(options) => proofs::simplify(&options),
        Command::Typeset(options) => proofs::typeset(&options),
        Command::Tune(options) => design::tune(&options),
        Command::Limit(options) => design::limit(&options),
        Command::Sweep(options) => design::sweep(&options),
        Command::Show(options) => inspect::show(options),
        Command::Lfr(options) => inspect::lfr(&options),
        Command::List(options) => inspect::list(&options),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "pdlyap", &mut script);
            crate::output::print(String::from_utf8_lossy(&script))
        }
    }
}
