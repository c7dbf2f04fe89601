//! Errors and numbers, converted once at the boundary.

use crate::{Cost, Error};
use numpy::{Element, PyArrayDyn, PyReadonlyArrayDyn};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyFloat;
use pyo3::{IntoPyObjectExt, create_exception};

create_exception!(qaprs._native, Refused, PyValueError, "Bad input.");
create_exception!(qaprs._native, Conflict, PyValueError, "Constraints that cannot be met.");
create_exception!(qaprs._native, Infeasible, PyValueError, "No layout kept the constraints.");
create_exception!(qaprs._native, NoLayout, PyValueError, "No floor plan was valid.");
create_exception!(qaprs._native, Unreachable, PyValueError, "No path joins two nodes.");
create_exception!(qaprs._native, BadToken, PyValueError, "Text that is not a usable number.");

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Conflict { items, locations } => Conflict::new_err((items, locations)),
            Error::Infeasible { proved, nearest, conflict } => {
                let error =
                    Infeasible::new_err((proved, nearest.rules, nearest.locations, nearest.items));
                let noted = Python::attach(|py| error.value(py).setattr("conflict", conflict));
                noted.err().unwrap_or(error)
            }
            Error::NoLayout { faults } => NoLayout::new_err((Vec::from_iter(
                faults.into_iter().map(|it| (it.rooms, it.sentence)),
            ),)),
            Error::NoPath { from, to } => Unreachable::new_err((from, to)),
            Error::Invalid(message) | Error::Resources(message) => Refused::new_err(message),
        }
    }
}

impl<'py> IntoPyObject<'py> for Cost {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        match self {
            Self::Integer(cost) => cost.into_bound_py_any(py),
            Self::Float(cost) => cost.into_bound_py_any(py),
        }
    }
}

/// An integer beyond 64 bits is beyond every cost, and compares just as well as a float.
pub fn cost(number: &Bound<PyAny>) -> PyResult<Cost> {
    match number.extract() {
        Ok(integer) if !number.is_instance_of::<PyFloat>() => Ok(Cost::Integer(integer)),
        _ => number.extract().map(Cost::Float),
    }
}

/// A row-major copy of an array.
pub fn entries<T: Element + Copy>(matrix: &Bound<PyAny>) -> PyResult<Vec<T>> {
    let matrix: PyReadonlyArrayDyn<T> = matrix.extract()?;
    let matrix = matrix.as_array();
    let mut entries = Vec::new();
    entries
        .try_reserve_exact(matrix.len())
        .map_err(|_| PyMemoryError::new_err("cannot copy a matrix"))?;
    match matrix.as_slice() {
        Some(contiguous) => entries.extend_from_slice(contiguous),
        None => entries.extend(matrix.iter().copied()),
    }
    Ok(entries)
}

/// The entries of an array of 64-bit integers, none of which may be negative.
pub fn counts<U: TryFrom<i64>>(array: &Bound<PyAny>) -> PyResult<Vec<U>> {
    let converted = entries::<i64>(array)?.into_iter().map(U::try_from).collect::<Result<_, _>>();
    converted.map_err(|_| Refused::new_err("a count or an index is out of range"))
}

/// From one index, or from an array or a list of them.
pub fn indices(given: &Bound<PyAny>) -> PyResult<Vec<usize>> {
    if given.is_instance_of::<PyArrayDyn<i64>>() {
        return counts(given);
    }
    given.extract().map(|one| vec![one]).or_else(|_| given.extract())
}
