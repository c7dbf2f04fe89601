//! A problem, as Python holds it.

use super::convert::entries;
use crate::{Builder, Cost, Problem};
use numpy::{Element, PyArray2};
use pyo3::prelude::*;

#[pyclass(frozen, module = "qaprs._native")]
pub struct Model(pub Problem);

#[pymethods]
impl Model {
    #[new]
    #[pyo3(signature = (flow, distance, linear, fixed, allowed, maximize))]
    fn new(
        flow: &Bound<PyAny>,
        distance: &Bound<PyAny>,
        linear: Option<&Bound<PyAny>>,
        fixed: Vec<(usize, usize)>,
        allowed: Option<&Bound<PyAny>>,
        maximize: bool,
    ) -> PyResult<Self> {
        let parts = Parts { flow, distance, linear, fixed, allowed, maximize };
        let problem = if flow.is_instance_of::<PyArray2<i64>>() {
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

    fn lanes(&self, py: Python) -> &'static str {
        py.detach(|| self.0.lanes())
    }
}

struct Parts<'a, 'py> {
    flow: &'a Bound<'py, PyAny>,
    distance: &'a Bound<'py, PyAny>,
    linear: Option<&'a Bound<'py, PyAny>>,
    fixed: Vec<(usize, usize)>,
    allowed: Option<&'a Bound<'py, PyAny>>,
    maximize: bool,
}

impl Parts<'_, '_> {
    fn builder<T: Element + Copy>(self) -> PyResult<Builder<T>> {
        let mut builder =
            Problem::builder(entries(self.flow)?, entries(self.distance)?).maximize(self.maximize);
        if let Some(linear) = self.linear {
            builder = builder.linear(entries(linear)?);
        }
        if let Some(allowed) = self.allowed {
            builder = builder.allowed(entries(allowed)?);
        }
        Ok(self
            .fixed
            .into_iter()
            .fold(builder, |builder, (item, location)| builder.fix(item, location)))
    }
}
