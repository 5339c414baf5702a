//! NumPy arrays, copied through their bytes. NumPy is imported when the first one is made.

use pdlyap::nalgebra::{DMatrix, DVector};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyByteArray, PyBytes};

#[derive(Clone)]
pub struct Vector(pub DVector<f64>);

#[derive(Clone)]
pub struct Matrix(pub DMatrix<f64>);

pub fn array<'py>(py: Python<'py>, entries: &[f64]) -> PyResult<Bound<'py, PyAny>> {
    static FROM_BUFFER: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let bytes = PyByteArray::new_with(py, size_of_val(entries), |bytes| {
        bytes.as_chunks_mut().0.iter_mut().zip(entries).for_each(|(chunk, entry)| *chunk = entry.to_ne_bytes());
        Ok(())
    })?;
    FROM_BUFFER.import(py, "numpy", "frombuffer")?.call1((bytes,))
}

/// Column by column. The Python code has made it an array of `float64`.
fn entries(array: &Bound<'_, PyAny>) -> PyResult<Vec<f64>> {
    let bytes = array.call_method1("tobytes", ("F",))?.cast_into::<PyBytes>()?;
    Ok(bytes.as_bytes().as_chunks().0.iter().map(|&chunk| f64::from_ne_bytes(chunk)).collect())
}

pub fn vectors(vectors: &[DVector<f64>]) -> Vec<Vector> {
    vectors.iter().cloned().map(Vector).collect()
}

pub fn matrices(matrices: &[DMatrix<f64>]) -> Vec<Matrix> {
    matrices.iter().cloned().map(Matrix).collect()
}

pub fn bare(vectors: Vec<Vector>) -> Vec<DVector<f64>> {
    vectors.into_iter().map(|vector| vector.0).collect()
}

impl<'py> IntoPyObject<'py> for Vector {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        array(py, self.0.as_slice())
    }
}

impl<'py> IntoPyObject<'py> for Matrix {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        array(py, self.0.transpose().as_slice())?.call_method1("reshape", self.0.shape())
    }
}

impl FromPyObject<'_, '_> for Vector {
    type Error = PyErr;

    fn extract(array: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(DVector::from_vec(entries(&array)?)))
    }
}

impl FromPyObject<'_, '_> for Matrix {
    type Error = PyErr;

    fn extract(array: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let (rows, columns): (usize, usize) = array.getattr("shape")?.extract()?;
        let entries = entries(&array)?;
        match rows.checked_mul(columns) == Some(entries.len()) {
            true => Ok(Self(DMatrix::from_vec(rows, columns, entries))),
            false => Err(PyValueError::new_err("a matrix must be an array of float64")),
        }
    }
}
