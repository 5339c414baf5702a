//! The matrices of a method.

use pyo3::prelude::*;

use crate::arrays::Matrix;
use crate::fault::Result;

#[pyclass(frozen)]
pub struct Lfr(pub pdlyap::Lfr);

#[derive(IntoPyObject)]
struct Blocks {
    a: Matrix,
    b: Matrix,
    c: Matrix,
    d: Matrix,
    offsets: Matrix,
    states: Vec<String>,
    channels: Vec<String>,
    text: String,
}

#[pymethods]
impl Lfr {
    fn blocks(&self) -> Blocks {
        let lfr = &self.0;
        let owned = |names: Vec<&str>| names.into_iter().map(str::to_owned).collect();
        let [a, b, c, d, offsets] = [lfr.a(), lfr.b(), lfr.c(), lfr.d(), lfr.offsets()].map(Matrix);
        Blocks {
            a,
            b,
            c,
            d,
            offsets,
            states: owned(lfr.states()),
            channels: owned(lfr.channels()),
            text: lfr.to_string(),
        }
    }

    fn paper_form(&self) -> Result<(Matrix, Vec<String>, Vec<String>, String)> {
        let form = self.0.paper_form()?;
        Ok((Matrix(form.matrix().clone()), form.states().to_vec(), form.channels().to_vec(), form.to_string()))
    }
}
