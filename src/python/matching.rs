//! Pairs of graphs and problems in Lawler's form, and their searches. No partner is -1.

use super::convert::{self, Refused};
use super::reports::Outcome;
use super::searches::{duration, watched};
use crate::{Cost, Options, Required, Score, SparseMatrix, UNMATCHED};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// Rows, columns and values.
pub type Entries<'py> =
    (PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, f64>);

/// A negative index becomes a huge one, which the model refuses.
pub fn entries<'a>(
    (rows, columns, values): &'a Entries,
) -> PyResult<impl Iterator<Item = (usize, usize, f64)> + Clone + Send + use<'a>> {
    let places = rows.as_slice()?.iter().zip(columns.as_slice()?);
    Ok(places
        .zip(values.as_slice()?)
        .map(|((&row, &column), &it)| (row as usize, column as usize, it)))
}

fn partners(given: &Bound<PyAny>) -> PyResult<Vec<usize>> {
    let partner =
        |it: i64| if it == -1 { UNMATCHED } else { usize::try_from(it).unwrap_or(UNMATCHED - 1) };
    Ok(convert::entries::<i64>(given)?.into_iter().map(partner).collect())
}

/// From the keywords of a search, of which any may be None.
pub fn options(given: &Bound<PyDict>) -> PyResult<(Options, Option<Py<PyAny>>)> {
    let get =
        |name: &str| given.as_any().get_item(name).map(|it| Some(it).filter(|it| !it.is_none()));
    let options = Options {
        time_limit: get("time_limit")?.map(|it| duration(it.extract()?)).transpose()?,
        runs: get("runs")?.map(|it| it.extract()).transpose()?,
        target: get("target")?.as_ref().map(convert::cost).transpose()?,
        seed: get("seed")?.map_or(Ok(0), |it| it.extract())?,
        threads: get("threads")?.map(|it| it.extract()).transpose()?,
        keep: get("keep")?.map(|it| it.extract()).transpose()?,
        initial: get("initial")?.as_ref().map(partners).transpose()?,
        ..Options::default()
    };
    Ok((options, get("progress")?.map(Bound::unbind)))
}

#[pyclass(frozen, module = "qaprs._native")]
pub struct GraphPair(crate::GraphPair);

#[pymethods]
impl GraphPair {
    #[new]
    fn new(
        py: Python,
        sizes: (usize, usize),
        layers: Vec<(Entries, Entries)>,
        overlap: bool,
        seeds: Vec<(usize, usize)>,
        similarity: Entries,
    ) -> PyResult<Self> {
        let matrix = |shape, given| {
            let entries = entries(given)?;
            PyResult::Ok(py.detach(|| SparseMatrix::new(shape, entries))?)
        };
        let mut graphs = Vec::new();
        for (a, b) in &layers {
            graphs.push([matrix((sizes.0, sizes.0), a)?, matrix((sizes.1, sizes.1), b)?]);
            py.check_signals()?;
        }
        let pair =
            crate::GraphPair::new(graphs, if overlap { Score::Overlap } else { Score::Product })?;
        Ok(Self(pair.with_seeds(seeds)?.with_similarity(matrix(sizes, &similarity)?)?))
    }

    fn score(&self, matching: &Bound<PyAny>) -> PyResult<Cost> {
        Ok(self.0.score(&partners(matching)?)?)
    }

    fn confidence<'py>(
        &self,
        matching: &Bound<'py, PyAny>,
        threads: usize,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (py, matching) = (matching.py(), partners(matching)?);
        Ok(py.detach(|| crate::match_confidence(&self.0, &matching, threads))?.into_pyarray(py))
    }

    fn search(&self, settings: &Bound<PyDict>) -> PyResult<Outcome> {
        let (options, progress) = options(settings)?;
        watched(settings.py(), progress, |observer| {
            crate::match_graphs(&self.0, &options, observer)
        })
    }
}

#[pyclass(frozen, module = "qaprs._native")]
pub struct Pairwise(crate::PairwiseProblem);

#[pymethods]
impl Pairwise {
    /// `required` is the side whose points must all be matched: 0, 1 or None.
    #[new]
    fn new(
        py: Python,
        sizes: (usize, usize),
        candidates: Entries,
        pairs: Entries,
        required: Option<usize>,
        maximize: bool,
    ) -> PyResult<Self> {
        let required = match required {
            None => Required::None,
            Some(0) => Required::Left,
            Some(1) => Required::Right,
            Some(side) => return Err(Refused::new_err(format!("there is no side {side}"))),
        };
        let (candidates, pairs) = (Vec::from_iter(entries(&candidates)?), entries(&pairs)?);
        let build =
            || crate::PairwiseProblem::new(sizes.into(), &candidates, pairs)?.require(required);
        Ok(Self(py.detach(build)?.maximize(maximize)))
    }

    fn cost(&self, matching: &Bound<PyAny>) -> PyResult<Cost> {
        Ok(self.0.cost(&partners(matching)?)?)
    }

    fn search(&self, settings: &Bound<PyDict>) -> PyResult<Outcome> {
        let (options, progress) = options(settings)?;
        watched(settings.py(), progress, |observer| {
            crate::solve_pairwise(&self.0, &options, observer)
        })
    }
}
