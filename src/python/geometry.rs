//! Computed distances, for Python to show and to state rules by.

use super::convert::{Refused, counts, entries, indices};
use super::parts::{distances, relation};
use crate::kernel::Scalar;
use crate::model::{Distances, Error, Network};
use crate::support::{Stop, beside};
use numpy::{Element, IntoPyArray, PyArrayDyn, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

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

    fn keeping<'py>(
        &self,
        kind: &str,
        distance: &Bound<'py, PyAny>,
        anchors: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (relation, py, anchors) =
            (relation(kind, distance, &[])?, anchors.py(), indices(anchors)?);
        let found = py.detach(|| match &self.0 {
            Typed::Integer(distances) => distances.keeping(relation, &anchors),
            Typed::Float(distances) => distances.keeping(relation, &anchors),
        });
        Ok(found?.into_iter().map(|at| at as i64).collect::<Vec<_>>().into_pyarray(py).into_any())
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

#[pyfunction]
pub fn shortest_paths<'py>(
    nodes: usize,
    tails: &Bound<'py, PyAny>,
    heads: &Bound<'py, PyAny>,
    lengths: &Bound<'py, PyAny>,
    sources: &Bound<'py, PyAny>,
    directed: bool,
) -> PyResult<Bound<'py, PyAny>> {
    fn network<T: Scalar + Element>(
        nodes: usize,
        [tails, heads, lengths]: [&Bound<PyAny>; 3],
        directed: bool,
    ) -> PyResult<Network<T>> {
        let ends = counts(tails)?.into_iter().zip(counts(heads)?).zip(entries(lengths)?);
        let links: Vec<_> = ends.map(|((from, to), length)| (from, to, length)).collect();
        Ok(Network::new(nodes, &links, directed)?)
    }
    let (py, links, sources) = (lengths.py(), [tails, heads, lengths], counts(sources)?);
    if lengths.is_instance_of::<PyArrayDyn<i64>>() {
        matrix(py, &network::<i64>(nodes, links, directed)?, &sources)
    } else {
        matrix(py, &network::<f64>(nodes, links, directed)?, &sources)
    }
}

/// Finds the paths on other threads, while this one looks out for Ctrl-C.
fn matrix<'py, T: Scalar + Element>(
    py: Python<'py>,
    network: &Network<T>,
    sources: &[usize],
) -> PyResult<Bound<'py, PyAny>> {
    let (stop, (working, done)) = (&Stop::default(), mpsc::channel::<()>());
    let work = move || {
        let _working = working;
        network.shortest_paths(sources, stop)
    };
    let watch = move || {
        while done.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
            Python::attach(|py| py.check_signals()).inspect_err(|_| stop.raise())?;
        }
        PyResult::Ok(())
    };
    let (found, watched) = py.detach(|| beside(work, watch));
    watched?;
    let position = |node| sources.iter().position(|&source| source == node).unwrap_or(node);
    let matrix = found?.map_err(|error| match error {
        Error::NoPath { from, to } => Error::NoPath { from: position(from), to: position(to) },
        other => other,
    })?;
    Ok(matrix.into_pyarray(py).reshape([sources.len(); 2])?.into_any())
}
