//! The module `qaprs._native`. Only the code under here knows of Python.

mod cells;
mod checkpoint;
mod convert;
mod floor;
mod geometry;
mod matching;
mod model;
mod parts;
mod reports;
mod searches;

#[pyo3::pymodule(name = "_native")]
mod native {
    use crate::support::text::{self, Numbers, ScanError};
    use crate::{Algorithm, Kernel};
    use numpy::IntoPyArray;
    use pyo3::exceptions::PyMemoryError;
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::cells::split_cells;
    #[pymodule_export]
    use super::convert::{BadToken, Conflict, Infeasible, NoLayout, Refused, Unreachable};
    #[pymodule_export]
    use super::floor::Floor;
    #[pymodule_export]
    use super::geometry::{Geometry, shortest_paths};
    #[pymodule_export]
    use super::matching::{GraphPair, Pairwise};
    #[pymodule_export]
    use super::model::Model;
    #[pymodule_export]
    use super::reports::{Outcome, Outline, Snapshot};
    #[pymodule_export]
    use super::searches::{descend, frank_wolfe, lower_bound, solve};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const EARTH_DIAMETER_KM: f64 = crate::Metric::EARTH_DIAMETER_KM;
    #[pymodule_export]
    const MAX_SIZE: usize = crate::MAX_SIZE;
    #[pymodule_export]
    const MAX_SPARSE_SIZE: usize = crate::MAX_SPARSE_SIZE;
    #[pymodule_export]
    const MAX_FLOWS: usize = crate::MAX_FLOWS;
    #[pymodule_export]
    const MAX_ROOMS: usize = crate::MAX_ROOMS;
    #[pymodule_export]
    const MAX_CORNERS: usize = crate::MAX_CORNERS;
    #[pymodule_export]
    const MAX_BLOCKED: usize = crate::MAX_BLOCKED;
    #[pymodule_export]
    const MAX_THREADS: usize = crate::MAX_THREADS;

    #[pyfunction]
    fn algorithms() -> Vec<(String, String, bool)> {
        Algorithm::all()
            .map(|known| (known.to_string(), known.summary(), known.is_from_paper()))
            .collect()
    }

    #[pyfunction]
    fn canonical_name(algo: &str) -> Option<String> {
        algo.parse::<Algorithm>().ok().map(|algorithm| algorithm.to_string())
    }

    #[pyfunction]
    fn kernel() -> PyResult<&'static str> {
        Ok(Kernel::chosen()?.name())
    }

    #[pyfunction]
    fn scan_numbers<'py>(py: Python<'py>, text: &[u8]) -> PyResult<Bound<'py, PyAny>> {
        match py.detach(|| text::scan(text)) {
            Ok(Numbers::Integers(integers)) => Ok(integers.into_pyarray(py).into_any()),
            Ok(Numbers::Floats(floats)) => Ok(floats.into_pyarray(py).into_any()),
            Err(ScanError::Token { offset, cause }) => Err(BadToken::new_err((offset, cause))),
            Err(ScanError::OutOfMemory) => Err(PyMemoryError::new_err("cannot hold the numbers")),
        }
    }
}
