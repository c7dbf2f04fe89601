//! Searches, run without the GIL.

use super::checkpoint;
use super::convert::{self, Refused};
use super::model::Model;
use super::reports::{Outcome, Places, Snapshot};
use crate::search::dense::{Faq, Origin};
use crate::solve::Descents;
use crate::{Cost, Kernel, Options, StopReason};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use std::time::{Duration, Instant};

#[pyfunction]
#[pyo3(signature = (
    model, algo, *, seed, threads, time_limit=None, runs=None, target=None, initial=None,
    first_run=0, keep_costs=false, progress=None, max_moves=None, move_cost=None, keep=1,
    checkpoint_every=None, resume=None
))]
#[allow(clippy::too_many_arguments)]
pub fn solve(
    py: Python,
    model: &Model,
    algo: &str,
    seed: u64,
    threads: usize,
    time_limit: Option<f64>,
    runs: Option<u64>,
    target: Option<&Bound<PyAny>>,
    initial: Option<Vec<usize>>,
    first_run: u64,
    keep_costs: bool,
    progress: Option<Py<PyAny>>,
    max_moves: Option<usize>,
    move_cost: Option<Vec<f64>>,
    keep: usize,
    checkpoint_every: Option<f64>,
    resume: Option<checkpoint::Parts>,
) -> PyResult<Outcome> {
    let options = Options {
        algorithm: algo.parse()?,
        time_limit: time_limit.map(duration).transpose()?,
        runs,
        target: target.map(convert::cost).transpose()?,
        seed,
        threads: Some(threads),
        initial,
        max_moves,
        move_costs: move_cost,
        keep: Some(keep),
        first_run,
        keep_costs,
        kernel: None,
        checkpoint_every: checkpoint_every.map(duration).transpose()?,
        resume: resume.map(checkpoint::put_together).transpose()?,
    };
    watched(py, progress, |observer| crate::solve_observed(&model.0, &options, observer))
}

/// The answer, the costs of the start and of the answer, and the seconds; `None` if it takes `solve`.
#[pyfunction]
pub fn descend(
    model: &Model,
    algo: &str,
    seed: u64,
    start: &Bound<PyAny>,
) -> PyResult<Option<(Places, Cost, Cost, f64)>> {
    let (settings, began) = ((algo.parse()?, seed, Kernel::chosen()?), Instant::now());
    let (py, start) = (start.py(), convert::indices(start)?);
    let found = py.detach(|| {
        model.1.get_or_init(|| Descents::new(&model.0)).as_ref()?.descend(&model.0, settings, start)
    });
    let seconds = began.elapsed().as_secs_f64();
    Ok(found.map(|(answer, [before, after])| (Places(answer), before, after, seconds)))
}

type Observer<'a> = &'a mut dyn FnMut(&crate::Snapshot) -> Option<StopReason>;

/// Makes a search without the GIL. Ctrl-C ends it, and becomes its reason for stopping.
pub fn watched(
    py: Python,
    progress: Option<Py<PyAny>>,
    search: impl FnOnce(Observer) -> Result<crate::Outcome, crate::Error> + Send,
) -> PyResult<Outcome> {
    let mut watch = Watch { progress, raised: None };
    let outcome = py.detach(|| search(&mut |snapshot| watch.poll(snapshot)));
    // A signal since the last poll would otherwise be raised in the caller, and lose the answer.
    match (watch.raised.or_else(|| py.check_signals().err()), outcome) {
        (Some(error), Ok(mut outcome)) if error.is_instance_of::<PyKeyboardInterrupt>(py) => {
            outcome.stop_reason = StopReason::Interrupted;
            Ok(outcome.into())
        }
        (Some(error), _) => Err(error),
        (None, outcome) => Ok(outcome?.into()),
    }
}

#[pyfunction]
#[pyo3(signature = (model, *, threads, time_limit=None, progress=None))]
pub fn lower_bound(
    py: Python,
    model: &Model,
    threads: usize,
    time_limit: Option<f64>,
    progress: Option<Py<PyAny>>,
) -> PyResult<Cost> {
    let time_limit = time_limit.map(duration).transpose()?;
    let options = Options { time_limit, threads: Some(threads), ..Options::default() };
    let mut watch = Watch { progress, raised: None };
    let bound = py.detach(|| {
        crate::lower_bound_observed(&model.0, &options, |snapshot| watch.poll(snapshot))
    });
    match watch.raised {
        Some(error) if !error.is_instance_of::<PyKeyboardInterrupt>(py) => Err(error),
        _ => Ok(bound?),
    }
}

#[pyfunction]
#[pyo3(signature = (model, *, start, max_iterations, tolerance, time_limit=None))]
pub fn frank_wolfe(
    py: Python,
    model: &Model,
    start: Option<&Bound<PyAny>>,
    max_iterations: usize,
    tolerance: f64,
    time_limit: Option<f64>,
) -> PyResult<(Vec<usize>, usize)> {
    let free = model.0.free_locations();
    let origin = match start.map(convert::entries::<f64>).transpose()? {
        None => Origin::Towards(0.0),
        Some(start)
            if start.len() == free * free && start.iter().all(|weight| weight.abs() < 2.0) =>
        {
            Origin::Matrix(start.into_iter().map(|weight| weight as f32).collect())
        }
        Some(_) => {
            return Err(Refused::new_err(format!(
                "the start must be {free} x {free} and doubly stochastic"
            )));
        }
    };
    let faq = Faq { origin, iterations: max_iterations, tolerance };
    let time_limit = time_limit.map(duration).transpose()?;
    let options = Options { time_limit, runs: Some(1), threads: Some(1), ..Options::default() };
    let mut watch = Watch { progress: None, raised: None };
    let answer =
        py.detach(|| crate::solve::relax(&model.0, &options, faq, |snapshot| watch.poll(snapshot)));
    watch.raised.map_or(Ok(answer?), Err)
}

pub fn duration(seconds: f64) -> PyResult<Duration> {
    if seconds >= 0.0 {
        Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
    } else {
        Err(Refused::new_err(format!("the time limit cannot be {seconds}")))
    }
}

/// Gives Python its turns on the calling thread.
struct Watch {
    progress: Option<Py<PyAny>>,
    raised: Option<PyErr>,
}

impl Watch {
    fn poll(&mut self, snapshot: &crate::Snapshot) -> Option<StopReason> {
        let wants_to_stop = Python::try_attach(|py| {
            py.check_signals()?;
            let Some(progress) = &self.progress else { return Ok(false) };
            progress.bind(py).call1((Snapshot::from(snapshot.clone()),))?.is_truthy()
        });
        // With no answer at all, the interpreter is shutting down.
        match wants_to_stop.unwrap_or(Ok(true)) {
            Ok(wants_to_stop) => wants_to_stop.then_some(StopReason::Callback),
            Err(error) => {
                self.raised = Some(error);
                Some(StopReason::Interrupted)
            }
        }
    }
}
