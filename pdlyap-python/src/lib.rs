//! `pdlyap._native`, the compiled part of the Python package. It passes plain data between the library and the Python
//! code beside it, and has no mathematics of its own. `_native.pyi` lists what it offers.
//!
//! | module | holds |
//! |---|---|
//! | `fault`, `threads`, `job`, `arrays`, `text` | errors, work on another thread, NumPy arrays, and reports |
//! | `class`, `measure`, `lfr`, `proof` | classes, measures, the matrices of a method, and proofs |
//! | `analysis`, `method` | the questions about a method, and the method itself |
//! | `design` | tuning, limits, sweeps and curves |
//! | `published` | the catalogue's published tunings |
//! | `run` | a method on real data |
//! | `command` | the `pdlyap` command |

mod analysis;
mod arrays;
mod class;
mod command;
mod design;
mod fault;
mod job;
mod lfr;
mod measure;
mod method;
mod proof;
mod published;
mod run;
mod text;
mod threads;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        analysis::{Analysis, Report},
        class::{Class, class_of},
        command::command,
        design::{Curve, Sweep, curve, limit, sweep, tune, tune_bound},
        fault::Fault,
        job::Job,
        lfr::Lfr,
        measure::Measure,
        method::{Definition, derive},
        proof::{Proof, load, parse, write},
        published::{momenta, step_size_rule},
        run::{Run, Term, matrix_class},
        text::Document,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Each routine that a method may use, by its name in Rust and in NumPy.
    #[pymodule_export]
    const ROUTINES: &[(&str, &str)] = &pdlyap_kernel::method::NUMPY_NAMES;

    #[pymodule_init]
    fn quieten(_module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        // A panic becomes an exception, and so prints nothing. This library has a hook of its own.
        std::panic::set_hook(Box::new(|_| {}));
        Ok(())
    }
}
