//! What a bound is on.

use pdlyap::__private::frontend::{measure_from_json, measure_to_json};
use pyo3::prelude::*;

#[pyclass(frozen, from_py_object)]
#[derive(Clone)]
pub struct Measure(pub pdlyap::Measure);

#[pymethods]
impl Measure {
    #[staticmethod]
    fn gap(states: Vec<String>) -> Self {
        Self(pdlyap::Measure::gap(states))
    }

    #[staticmethod]
    fn distance(states: Vec<String>) -> Self {
        Self(pdlyap::Measure::distance(states))
    }

    #[staticmethod]
    fn named(name: String) -> Self {
        Self(pdlyap::Measure::named(name))
    }

    fn least(&self) -> Self {
        Self(self.0.clone().least())
    }

    fn plus(&self, other: Self) -> Self {
        Self(self.0.clone().plus(other.0))
    }

    fn times(&self, weight: f64) -> Self {
        Self(self.0.clone().times(weight))
    }

    fn to_json(&self) -> String {
        measure_to_json(&self.0)
    }

    #[staticmethod]
    fn from_json(json: &str) -> Option<Self> {
        measure_from_json(json).map(Self)
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }
}
