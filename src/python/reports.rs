//! Snapshots and outcomes, as Python reads them.

use super::checkpoint::{self, taken_apart};
use crate::Cost;
use numpy::PyArray1;
use pyo3::prelude::*;

#[pyclass(frozen, get_all, module = "qaprs._native")]
pub struct Snapshot {
    seconds: f64,
    runs: u64,
    cost: Option<Cost>,
    mean_cost: Option<f64>,
    threads: Vec<(u64, Option<Cost>)>,
    stage: Option<String>,
    bound: Option<Cost>,
    nodes: Option<u64>,
    share_done: Option<f64>,
    seconds_left: Option<f64>,
    permutation: Option<Places>,
    checkpoint: Option<checkpoint::Parts>,
}

impl From<crate::Snapshot> for Snapshot {
    fn from(snapshot: crate::Snapshot) -> Self {
        let crate::Snapshot {
            elapsed,
            runs,
            cost,
            mean_cost,
            threads,
            stage,
            bound,
            nodes,
            share_done,
            time_left,
            assignment,
            checkpoint,
        } = snapshot;
        Self {
            seconds: elapsed.as_secs_f64(),
            runs,
            cost,
            mean_cost,
            threads,
            stage,
            bound,
            nodes,
            share_done,
            seconds_left: time_left.map(|it| it.as_secs_f64()),
            permutation: assignment.map(Places),
            checkpoint: checkpoint.map(taken_apart),
        }
    }
}

#[pyclass(frozen, get_all, module = "qaprs._native")]
pub struct Outcome {
    permutation: Vec<usize>,
    cost: Cost,
    runs: u64,
    mean_cost: f64,
    cost_deviation: f64,
    run_costs: Vec<Cost>,
    moves: u64,
    seconds: f64,
    seconds_to_best: f64,
    set_up_seconds: Option<f64>,
    stop_reason: &'static str,
    history: Vec<(f64, Cost)>,
    bound: Option<Cost>,
    alternatives: Vec<(Places, Cost)>,
    checkpoint: Option<checkpoint::Parts>,
}

impl From<crate::Outcome> for Outcome {
    fn from(outcome: crate::Outcome) -> Self {
        let history: Vec<_> =
            outcome.history.iter().map(|&(time, cost)| (time.as_secs_f64(), cost)).collect();
        Self {
            permutation: outcome.assignment,
            cost: outcome.cost,
            runs: outcome.runs,
            mean_cost: outcome.mean_cost,
            cost_deviation: outcome.cost_deviation,
            run_costs: outcome.run_costs,
            moves: outcome.moves,
            seconds: outcome.elapsed.as_secs_f64(),
            seconds_to_best: history.last().map_or(0.0, |&(seconds, _)| seconds),
            set_up_seconds: outcome.set_up.map(|time| time.as_secs_f64()),
            stop_reason: outcome.stop_reason.name(),
            history,
            bound: outcome.bound,
            checkpoint: outcome.checkpoint.map(taken_apart),
            alternatives: outcome
                .alternatives
                .into_iter()
                .map(|(places, cost)| (Places(places), cost))
                .collect(),
        }
    }
}

/// An assignment that reaches Python as an array, since a list of a million is slow to make.
#[derive(Clone)]
pub struct Places(pub Vec<usize>);

impl<'py> IntoPyObject<'py> for Places {
    type Target = PyArray1<i64>;
    type Output = Bound<'py, Self::Target>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        Ok(PyArray1::from_iter(py, self.0.into_iter().map(|place| place as i64)))
    }
}

#[pyclass(frozen, get_all, module = "qaprs._native")]
pub struct Outline {
    pub presolve: Vec<String>,
    pub stages: Vec<(usize, String)>,
    pub lanes: &'static str,
}
