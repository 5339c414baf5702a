//! The command line. The comments here are its `--help`.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use pdlyap::Measure;

/// Proved convergence rates of optimisation methods, from their update equations
#[derive(Parser)]
#[command(
    name = "pdlyap",
    version,
    after_help = "\
Example:
  pdlyap analyse gradient --set alpha=2/11 --class f=1,10

Exit codes: 0 an answer, 1 a rejected proof, 2 bad input, 3 nothing to save over an earlier file, 130 stopped by Ctrl-C"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Show each proof that is tried, and why it fails. Given twice, show the solver's margins too
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    pub verbose: u8,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find whether a method converges, and how fast
    #[command(
        alias = "analyze",
        after_help = "\
Example:
  pdlyap analyse methods.rs --set alpha=0.2 --set sigma=1/2 --class f=1,4 --class a=1,2 --save proof.json"
    )]
    Analyse(Analyse),

    /// Bound the error after a number of steps, or after every number; the coefficients may change
    #[command(after_help = "\
Examples:
  pdlyap bound fista --set alpha=1 --class f=0,1 --class g=0,inf --steps 10 --measure gap:x
  pdlyap bound halpern --class p=0 --steps all --measure distance:residual
  pdlyap bound halpern --class p=0 --steps 1..1000 --measure distance:residual --csv curve.csv --svg curve.svg")]
    Bound(Bound),

    /// Prove convergence, or one rate, for every value of up to three parameters
    #[command(after_help = "\
Examples:
  pdlyap prove chambolle_pock --range sigma=0.05..1.33 --set tau=1 --set theta=1 --class g=0,inf --class h=0,inf --class a=bounded:1
  pdlyap prove gradient --range alpha=0.01..1.99 --class f=0,1 --varying")]
    Prove(Prove),

    /// Check a saved proof afresh, and that it is about a method
    #[command(
        after_help = "Examples:\n  pdlyap verify proof.json\n  pdlyap verify proof.json methods.rs --set alpha=0.2"
    )]
    Verify(Verify),

    /// Find a proof with few inequalities and short numbers
    #[command(after_help = "Example:\n  pdlyap simplify proof.json --rate 0.82 --save simple.json --latex simple.tex")]
    Simplify(Simplify),

    /// Write a saved proof as a LaTeX document
    #[command(after_help = "Example:\n  pdlyap typeset simple.json --latex simple.tex")]
    Typeset(Typeset),

    /// Find the parameters with the best proved rate, or with the least bound after some steps
    #[command(after_help = "\
Examples:
  pdlyap tune papc --range tau=0..1 --range sigma=0..2 --class f=1,4 --class a=1,2
  pdlyap tune gradient --range alpha=0..2 --class f=0,1 --steps 5 --measure gap:x")]
    Tune(Tune),

    /// Find the largest value of one parameter that is proved to converge
    #[command(after_help = "Example:\n  pdlyap limit gradient --range alpha=0.05..3 --class f=0,1")]
    Limit(Limit),

    /// Analyse a method at each point of a grid
    #[command(after_help = "\
Examples:
  pdlyap sweep gradient --range alpha=0.01..0.25:50 --class f=1,10 --csv rates.csv --svg rates.svg
  pdlyap sweep proximal_point --set gamma=1 --range m=0.01..1:20:log --class f=m,inf")]
    Sweep(Sweep),

    /// Print a method's equations, as a file that can be edited and analysed
    #[command(after_help = "Example:\n  pdlyap show chambolle_pock > mine.rs")]
    Show(Show),

    /// Print a method's linear fractional representation
    #[command(after_help = "Examples:\n  pdlyap lfr chambolle_pock --latex\n  pdlyap lfr gradient --set alpha=2/11")]
    Lfr(Lfr),

    /// List the methods of a file or of the catalogue, with their parameters and classes
    #[command(after_help = "Examples:\n  pdlyap list\n  pdlyap list methods.rs")]
    List(List),

    /// Print a script that completes this command in a shell
    #[command(after_help = "Example:\n  source <(pdlyap completions bash)")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// A method, and values for its parameters.
#[derive(Args)]
pub struct Choice {
    /// A Rust or Python file with `primal_dual` functions, or the name of a catalogue method
    pub source: Option<PathBuf>,
    /// The function to read, unless the file has just one
    #[arg(short, long, value_name = "NAME")]
    pub method: Option<String>,
    /// A parameter: `alpha=0.2`, `sigma=1/2`, or `steps=0.1,0.3` for an array
    #[arg(short, long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
}

/// A method on its classes.
#[derive(Args)]
pub struct Subject {
    #[command(flatten)]
    pub choice: Choice,
    /// The class of an argument, such as `f=1,4`, `g=0,inf` or `a=1,2`
    ///
    /// Function   m,L                  m-strongly convex and L-smooth; L may be inf
    ///                                 with m < 0, any curvature from m to L
    ///            quadratic:m,L        a quadratic whose Hessian lies between m and L
    /// Matrix     low,high             full row rank, with singular values in [low, high]
    ///            square:low,high      invertible
    ///            tall:low,high        full column rank
    ///            bounded:high         any matrix of norm at most high
    /// Monotone   m  m,L  m,L,beta     m-strongly monotone, L-Lipschitz, beta-cocoercive
    /// Noise      level                a relative error
    /// Mixing     low,high             the eigenvalues other than 1
    ///            varying:low,high     the same, with another matrix at each step
    #[arg(short, long, value_name = "NAME=BOUNDS", verbatim_doc_comment)]
    pub class: Vec<String>,
}

#[derive(Args)]
pub struct Effort {
    /// The number of iterations that a proof sees at once [default: chosen by the search]
    #[arg(long, value_name = "N")]
    pub lifting: Option<usize>,
    /// Search for longer: close the gap to the lower bound, seek the worst problem of a bound, or prove more of a range
    #[arg(long)]
    pub thorough: bool,
    /// The family of Lyapunov functions
    #[arg(long, value_enum, default_value_t)]
    pub formulation: Formulation,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Formulation {
    #[default]
    Standard,
    Cdc2023,
}

#[derive(Args)]
pub struct Replacing {
    /// Replace a file even if it is no earlier output of the same kind
    #[arg(long)]
    pub force: bool,
}

/// Where a proof goes.
#[derive(Args)]
pub struct Keeping {
    /// Save the proof behind the answer, for `pdlyap verify`
    #[arg(long, value_name = "FILE")]
    pub save: Option<PathBuf>,
    /// Write that proof as a LaTeX document
    #[arg(long, value_name = "FILE")]
    pub latex: Option<PathBuf>,
    /// Print one JSON object in place of the text
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub replacing: Replacing,
}

#[derive(Args)]
pub struct Analyse {
    #[command(flatten)]
    pub subject: Subject,
    #[command(flatten)]
    pub effort: Effort,
    #[command(flatten)]
    pub keeping: Keeping,
    /// Save the slowest problem that was found, whatever the answer
    #[arg(long, value_name = "FILE")]
    pub witness: Option<PathBuf>,
}

const MEASURE: &str = "MEASURE";

#[derive(Args)]
pub struct Bound {
    #[command(flatten)]
    pub subject: Subject,
    /// The number of steps, or `all`; or for a curve, a list such as `1,2,5`, or `1..1000` with up to 21 points or `:POINTS`
    #[arg(long, short = 'n', value_name = "N", allow_negative_numbers = true)]
    pub steps: String,
    /// What is bounded: `gap:x,y`, `distance:x`, the name of a measure of the method, a sum such as `gap:x+0.5*distance:x`, or `least:` before any of those
    #[arg(long, value_name = MEASURE, value_parser = crate::numbers::measure)]
    pub measure: Measure,
    /// The measure of the start [default: the distance of the states with no `#[start]`]
    #[arg(long, value_name = MEASURE, value_parser = crate::numbers::measure)]
    pub relative_to: Option<Measure>,
    /// With `--steps all`, ask for a bound that falls as 1/k^Q [default: the greatest of 1 to 4 that can be proved]
    #[arg(long, value_name = "Q", allow_negative_numbers = true, value_parser = crate::numbers::constant)]
    pub power: Option<f64>,
    /// With `--steps all`, ask for a linear rate with its constant
    #[arg(long, conflicts_with = "power")]
    pub geometric: bool,
    #[command(flatten)]
    pub effort: Effort,
    #[command(flatten)]
    pub keeping: Keeping,
    /// Write the table of a curve here [default: standard output]
    #[arg(long, value_name = "FILE", conflicts_with_all = ["save", "latex"])]
    pub csv: Option<PathBuf>,
    /// Draw the curve, on logarithmic axes
    #[arg(long, value_name = "FILE", conflicts_with_all = ["save", "latex"])]
    pub svg: Option<PathBuf>,
    /// Add to the figure a curve that `--csv` has written
    #[arg(long, value_name = "FILE", requires = "svg")]
    pub with: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Tune {
    #[command(flatten)]
    pub search: Search,
    /// Minimise the bound after this many steps, and not the rate
    #[arg(long, short = 'n', value_name = "N", requires = "measure", conflicts_with = "witness")]
    pub steps: Option<usize>,
    /// What that bound is on, as for `pdlyap bound`
    #[arg(long, value_name = MEASURE, value_parser = crate::numbers::measure, requires = "steps")]
    pub measure: Option<Measure>,
    /// The measure of the start, as for `pdlyap bound`
    #[arg(long, value_name = MEASURE, value_parser = crate::numbers::measure, requires = "steps")]
    pub relative_to: Option<Measure>,
}

#[derive(Args)]
pub struct Prove {
    #[command(flatten)]
    pub search: Search,
    /// Let the values change at every step, in any way
    #[arg(long)]
    pub varying: bool,
}

#[derive(Args)]
pub struct Limit {
    #[command(flatten)]
    pub search: Search,
    /// Also prove every value from the low end of the range up to the limit
    #[arg(long)]
    pub prove: bool,
}

#[derive(Args)]
pub struct Verify {
    /// A proof of any kind and version
    pub proof: PathBuf,
    #[command(flatten)]
    pub subject: Subject,
    /// Print the numbers of the proof too
    #[arg(long, conflicts_with = "json")]
    pub numbers: bool,
    /// Print one JSON object in place of the text
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Simplify {
    /// A proof of a rate, or of convergence
    pub proof: PathBuf,
    /// The rate to prove [default: a short decimal that gives up 2 to 10% of the distance to 1]
    #[arg(long, value_name = "NUMBER", value_parser = crate::numbers::constant, allow_negative_numbers = true)]
    pub rate: Option<f64>,
    #[command(flatten)]
    pub keeping: Keeping,
}

#[derive(Args)]
pub struct Typeset {
    /// A proof of any kind; `pdlyap simplify` makes it short
    pub proof: PathBuf,
    /// Write the document here [default: standard output]
    #[arg(long, short = 'o', alias = "output", value_name = "FILE")]
    pub latex: Option<PathBuf>,
    #[command(flatten)]
    pub replacing: Replacing,
}

#[derive(Args)]
pub struct Search {
    #[command(flatten)]
    pub subject: Subject,
    /// A parameter and its range, both ends included
    #[arg(short, long, required = true, value_name = "NAME=LOW..HIGH")]
    pub range: Vec<String>,
    #[command(flatten)]
    pub effort: Effort,
    #[command(flatten)]
    pub keeping: Keeping,
    /// Save a counterexample: within the range for `prove`, and above the limit for `limit`; for `tune`, the slowest problem
    #[arg(long, value_name = "FILE")]
    pub witness: Option<PathBuf>,
}

#[derive(Args)]
pub struct Sweep {
    #[command(flatten)]
    pub subject: Subject,
    /// A parameter, or a name used as a bound of a class, with its number of points [default: 21]
    #[arg(short, long, required = true, value_name = "NAME=LOW..HIGH[:POINTS][:log]")]
    pub range: Vec<String>,
    #[command(flatten)]
    pub effort: Effort,
    /// Write the table here [default: standard output]
    #[arg(long, value_name = "FILE")]
    pub csv: Option<PathBuf>,
    /// Draw the rates and answers over one range, or a map of them over two
    #[arg(long, value_name = "FILE")]
    pub svg: Option<PathBuf>,
    /// Prove a box of the two parameters, such as `0.1..1,0..0.5`, and hatch what is proved on the map
    #[arg(long, value_name = "LOW..HIGH,LOW..HIGH", requires = "svg", allow_hyphen_values = true)]
    pub prove: Vec<String>,
    /// Print one JSON object in place of the table
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub replacing: Replacing,
}

#[derive(Args)]
pub struct Show {
    /// The name of a catalogue method, or a Rust or Python file
    pub source: Option<PathBuf>,
    /// The function to read, unless the file has just one
    #[arg(short, long, value_name = "NAME")]
    pub method: Option<String>,
    /// Show a catalogue method in Python; this needs the command that `pip install` gives
    #[arg(long)]
    pub python: bool,
}

#[derive(Args)]
pub struct Lfr {
    #[command(flatten)]
    pub choice: Choice,
    /// Print the symbolic representation as LaTeX
    #[arg(long, conflicts_with = "set")]
    pub latex: bool,
}

#[derive(Args)]
pub struct List {
    /// A Rust or Python file [default: the catalogue]
    pub file: Option<PathBuf>,
}
