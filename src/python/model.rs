//! A problem, as Python holds it.

use super::convert::{Refused, entries};
use super::reports::Outline;
use crate::model::{Breaches, signature};
use crate::{Builder, Cost, Distances, Flows, Problem};
use numpy::{Element, PyArrayDyn};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

#[pyclass(frozen, module = "qaprs._native")]
pub struct Model(pub Problem);

#[pymethods]
impl Model {
    #[new]
    #[pyo3(signature = (
        flow, distance, linear, fixed, allowed, maximize, *, sizes=None, capacity=None, rules=None
    ))]
    #[allow(clippy::too_many_arguments)]
    fn new(
        flow: &Bound<PyAny>,
        distance: &Bound<PyAny>,
        linear: Option<&Bound<PyAny>>,
        fixed: Vec<(usize, usize)>,
        allowed: Option<&Bound<PyAny>>,
        maximize: bool,
        sizes: Option<&Bound<PyAny>>,
        capacity: Option<&Bound<PyAny>>,
        rules: Option<Vec<(usize, usize, String, f64)>>,
    ) -> PyResult<Self> {
        let rules = rules.unwrap_or_default();
        let parts =
            Parts { flow, distance, linear, fixed, allowed, maximize, sizes, capacity, rules };
        let values = if flow.is_instance_of::<PyTuple>() { &flow.get_item(2)? } else { flow };
        let problem = if values.is_instance_of::<PyArrayDyn<i64>>() {
            let builder = parts.builder::<i64>()?;
            flow.py().detach(|| builder.build())
        } else {
            let builder = parts.builder::<f64>()?;
            flow.py().detach(|| builder.build())
        };
        Ok(Self(problem?))
    }

    fn cost(&self, permutation: Vec<usize>) -> PyResult<Cost> {
        Ok(self.0.cost(&permutation)?)
    }

    /// The rules that a layout breaks, the locations that it overfills and the items it misplaces.
    fn breaches(&self, layout: Vec<usize>) -> PyResult<[Vec<usize>; 3]> {
        self.check(&layout)?;
        let Breaches { rules, locations, items } = self.0.breaches(&layout);
        Ok([rules, locations, items])
    }

    fn signature(&self, layout: Vec<usize>) -> PyResult<u64> {
        self.check(&layout)?;
        Ok(signature(&self.0, &layout))
    }

    fn keeps(&self, rule: usize, first: usize, second: usize) -> PyResult<bool> {
        let rule = self.0.rules.get(rule).filter(|_| first.max(second) < self.0.locations());
        let rule = rule.ok_or_else(|| Refused::new_err("there is no such rule or location"))?;
        Ok(rule.excess(&self.0, first, second) == 0.0)
    }

    fn contradiction(&self) -> Option<[usize; 2]> {
        self.0.rules.contradiction()
    }

    #[pyo3(signature = (
        algo, *, threads, time_limit=None, runs=None, initial=None, max_moves=None, move_cost=None
    ))]
    #[allow(clippy::too_many_arguments)]
    fn plan(
        &self,
        py: Python,
        algo: &str,
        threads: usize,
        time_limit: Option<f64>,
        runs: Option<u64>,
        initial: Option<Vec<usize>>,
        max_moves: Option<usize>,
        move_cost: Option<Vec<f64>>,
    ) -> PyResult<Outline> {
        let time_limit = time_limit.map(super::searches::duration).transpose()?;
        let options = crate::Options {
            algorithm: algo.parse()?,
            time_limit,
            threads: Some(threads),
            runs,
            initial,
            max_moves,
            move_costs: move_cost,
            ..Default::default()
        };
        let crate::solve::Outline { presolve, stages, lanes } =
            py.detach(|| crate::solve::Outline::of(&self.0, &options))?;
        Ok(Outline { presolve, stages, lanes: lanes.unwrap_or("sparse") })
    }
}

impl Model {
    fn check(&self, layout: &[usize]) -> PyResult<()> {
        if layout.len() != self.0.items() || layout.iter().any(|&at| at >= self.0.locations()) {
            return Err(Refused::new_err("the layout is not one of this problem"));
        }
        Ok(())
    }
}

struct Parts<'a, 'py> {
    flow: &'a Bound<'py, PyAny>,
    distance: &'a Bound<'py, PyAny>,
    linear: Option<&'a Bound<'py, PyAny>>,
    fixed: Vec<(usize, usize)>,
    allowed: Option<&'a Bound<'py, PyAny>>,
    maximize: bool,
    sizes: Option<&'a Bound<'py, PyAny>>,
    capacity: Option<&'a Bound<'py, PyAny>>,
    rules: Vec<(usize, usize, String, f64)>,
}

impl Parts<'_, '_> {
    fn builder<T: Element + Copy>(self) -> PyResult<Builder<T>> {
        let mut builder = Problem::from_parts(flows(self.flow)?, distances(self.distance)?)
            .maximize(self.maximize);
        if let Some(linear) = self.linear {
            builder = builder.linear(entries(linear)?);
        }
        if let Some(allowed) = self.allowed {
            // NumPy takes any byte but zero for true, so its booleans are not Rust's.
            let bytes = entries::<u8>(&allowed.call_method1("view", ("uint8",))?)?;
            builder = builder.allowed(bytes.into_iter().map(|byte| byte != 0).collect());
        }
        if let Some(sizes) = self.sizes {
            builder = builder.sizes(counts(sizes)?);
        }
        if let Some(capacity) = self.capacity {
            builder = builder.capacities(counts(capacity)?);
        }
        for (first, second, kind, distance) in self.rules {
            let add = if kind == "near" { Builder::near } else { Builder::apart };
            builder = add(builder, first, second, distance);
        }
        Ok(self
            .fixed
            .into_iter()
            .fold(builder, |builder, (item, location)| builder.fix(item, location)))
    }
}

fn counts<U: TryFrom<i64>>(array: &Bound<PyAny>) -> PyResult<Vec<U>> {
    let converted = entries::<i64>(array)?.into_iter().map(U::try_from).collect::<Result<_, _>>();
    converted.map_err(|_| Refused::new_err("a count or an index is out of range"))
}

fn flows<T: Element + Copy>(flow: &Bound<PyAny>) -> PyResult<Flows<T>> {
    if !flow.is_instance_of::<PyTuple>() {
        return Ok(entries(flow)?.into());
    }
    let part = |index| flow.get_item(index);
    Ok(Flows::sparse(counts(&part(0)?)?, counts(&part(1)?)?, entries(&part(2)?)?))
}

pub fn distances<T: Element + Copy>(distance: &Bound<PyAny>) -> PyResult<Distances<T>> {
    if !distance.is_instance_of::<PyTuple>() {
        return Ok(entries(distance)?.into());
    }
    let part = |index| distance.get_item(index);
    let metric = |index| Ok::<_, PyErr>(part(index)?.extract::<String>()?.parse()?);
    Ok(match part(0)?.extract::<String>()?.as_str() {
        "grid" => Distances::grid(part(1)?.extract()?, part(2)?.extract()?, metric(3)?),
        "hierarchy" => Distances::hierarchy(part(1)?.extract()?, entries(&part(2)?)?),
        _ => {
            let axes = part(1)?.getattr("shape")?.get_item(1)?.extract()?;
            Distances::points(axes, entries(&part(1)?)?, metric(2)?)
        }
    })
}
