//! The library's documents and summaries, as Python objects.

use pdlyap::__private::frontend::{self, Dialect, Worded};
use pyo3::prelude::*;

#[pyclass(frozen)]
pub struct Document(pub frontend::Document);

impl Document {
    pub fn of(result: &impl Worded) -> Self {
        Self(result.document(Dialect::Python))
    }
}

#[pymethods]
impl Document {
    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn html(&self, is_proved: Option<bool>) -> String {
        self.0.html(is_proved)
    }

    fn with_sentence(&self, sentence: String) -> Self {
        let mut document = self.0.clone();
        document.sentence(sentence);
        Self(document)
    }
}

/// It becomes a `dict`, with the keys of the command's JSON.
pub struct Summary(pub serde_json::Value);

impl<'py> IntoPyObject<'py> for Summary {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        Ok(pythonize::pythonize(py, &self.0)?)
    }
}
