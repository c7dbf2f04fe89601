//! Computed distances, for Python to show.

use super::convert::Refused;
use super::model::distances;
use crate::kernel::Scalar;
use crate::model::Distances;
use numpy::{Element, IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;

enum Typed {
    Integer(Distances<i64>),
    Float(Distances<f64>),
}

#[pyclass(frozen, module = "qaprs._native")]
pub struct Geometry(Typed);

#[pymethods]
impl Geometry {
    #[new]
    #[pyo3(signature = (description, *, floats))]
    fn new(description: &Bound<PyAny>, floats: bool) -> PyResult<Self> {
        Ok(Self(if floats {
            Typed::Float(distances(description)?)
        } else {
            Typed::Integer(distances(description)?)
        }))
    }

    fn between<'py>(
        &self,
        starts: PyReadonlyArray1<'py, i64>,
        ends: PyReadonlyArray1<'py, i64>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, starts, ends) = (starts.py(), starts.as_slice()?, ends.as_slice()?);
        match &self.0 {
            Typed::Integer(distances) => between(py, distances, starts, ends),
            Typed::Float(distances) => between(py, distances, starts, ends),
        }
    }

    fn largest(&self) -> f64 {
        match &self.0 {
            Typed::Integer(distances) => distances.largest(),
            Typed::Float(distances) => distances.largest(),
        }
    }
}

fn between<'py, T: Scalar + Element>(
    py: Python<'py>,
    distances: &Distances<T>,
    starts: &[i64],
    ends: &[i64],
) -> PyResult<Bound<'py, PyAny>> {
    let locations = 0..distances.locations() as i64;
    if starts.len() != ends.len() || !starts.iter().chain(ends).all(|at| locations.contains(at)) {
        return Err(Refused::new_err("distances are between pairs of the problem's locations"));
    }
    let pairs = starts.iter().zip(ends);
    let found: Vec<T> =
        pairs.map(|(&from, &to)| distances.between(from as usize, to as usize)).collect();
    Ok(found.into_pyarray(py).into_any())
}
