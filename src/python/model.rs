//! A problem, as Python holds it.

use super::convert::{Refused, counts, indices};
use super::parts::{self, Parts};
use super::reports::Outline;
use crate::model::{Breaches, Number, signature, with_terms};
use crate::search::orders;
use crate::solve::Descents;
use crate::{Cost, Groups, Problem};
use numpy::ndarray::ArrayView2;
use numpy::{Element, IntoPyArray, PyArray1, PyArray2, PyArrayDyn, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use std::sync::OnceLock;

#[pyclass(frozen, module = "qaprs._native")]
pub struct Model(pub Problem, pub OnceLock<Option<Descents>>);

#[pymethods]
impl Model {
    #[new]
    #[pyo3(signature = (
        flow, distance, linear, fixed, allowed, maximize, *, sizes=None, capacity=None, rules=None,
        depot=None, limits=None, zonings=None, restrictions=None, charges=None
    ))]
    #[allow(clippy::too_many_arguments)]
    fn new<'py>(
        flow: &Bound<'py, PyAny>,
        distance: &Bound<'py, PyAny>,
        linear: Option<Bound<'py, PyAny>>,
        fixed: Vec<(usize, usize)>,
        allowed: Option<Bound<'py, PyAny>>,
        maximize: bool,
        sizes: Option<Bound<'py, PyAny>>,
        capacity: Option<Bound<'py, PyAny>>,
        rules: Option<Vec<parts::Rule<'py>>>,
        depot: Option<usize>,
        limits: Option<Vec<parts::Limit<'py>>>,
        zonings: Option<Vec<Bound<'py, PyAny>>>,
        restrictions: Option<Vec<parts::Clause<'py>>>,
        charges: Option<Vec<parts::Clause<'py>>>,
    ) -> PyResult<Self> {
        let parts = Parts {
            linear,
            fixed,
            allowed,
            maximize,
            sizes,
            capacity,
            rules: rules.unwrap_or_default(),
            limits: limits.unwrap_or_default(),
            zonings: zonings.unwrap_or_default(),
            restrictions: restrictions.unwrap_or_default(),
            charges: charges.unwrap_or_default(),
        };
        let is_listed = flow.is_instance_of::<PyTuple>();
        if is_listed && flow.len()? == 5 {
            let (groups, distances) = (parts::groups(flow)?, parts::distances(distance)?);
            let builder = flow.py().detach(|| Problem::from_groups(groups, distances, depot))?;
            return parts.build(flow.py(), builder).map(Self::of);
        } else if depot.is_some() {
            return Err(Refused::new_err("a depot needs groups"));
        }
        fn plain<T: Number + Element>(
            flow: &Bound<PyAny>,
            distance: &Bound<PyAny>,
            parts: Parts,
        ) -> PyResult<Problem> {
            parts.build(
                flow.py(),
                Problem::from_parts(parts::flows::<T>(flow)?, parts::distances(distance)?),
            )
        }
        let values = if is_listed { &flow.get_item(2)? } else { flow };
        Ok(Self::of(if values.is_instance_of::<PyArrayDyn<i64>>() {
            plain::<i64>(flow, distance, parts)?
        } else {
            plain::<f64>(flow, distance, parts)?
        }))
    }

    /// The flows and the distances, where they are held as matrices, without a copy.
    fn matrices<'py>(this: &Bound<'py, Self>) -> [Option<Bound<'py, PyAny>>; 2] {
        with_terms!(&this.get().0, terms => {
            let matrices = [terms.flow.written_out(), terms.distance.at_hand()];
            matrices.map(|matrix| Some(Self::lend(this, matrix?)))
        })
    }

    fn cost(&self, permutation: Vec<usize>) -> PyResult<Cost> {
        Ok(self.0.cost(&permutation)?)
    }

    /// Of layouts that follow one another.
    fn costs(&self, layouts: &Bound<PyAny>) -> PyResult<Vec<Cost>> {
        let (py, layouts) = (layouts.py(), indices(layouts)?);
        let each = layouts.chunks(self.0.items()).map(|layout| self.0.cost(layout));
        Ok(py.detach(|| each.collect::<Result<_, _>>())?)
    }

    fn swap_deltas<'py>(&self, layout: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let (py, layout) = (layout.py(), indices(layout)?);
        self.0.check_for_swaps(&layout)?;
        Ok(with_terms!(&self.0, terms => {
            py.detach(|| terms.swap_deltas(&layout)).into_pyarray(py).into_any()
        }))
    }

    /// The rules that a layout breaks, the locations whose loads are off and the items it misplaces.
    fn breaches(&self, layout: Vec<usize>) -> PyResult<[Vec<usize>; 3]> {
        self.check(&layout)?;
        let Breaches { rules, locations, items } = self.0.breaches(&layout);
        Ok([rules, locations, items])
    }

    fn signature(&self, layout: Vec<usize>) -> PyResult<u64> {
        self.check(&layout)?;
        Ok(signature(&self.0, &layout))
    }

    fn broken_pair(&self, rule: usize, layout: &Bound<PyAny>) -> PyResult<Option<(usize, usize)>> {
        let layout = indices(layout)?;
        self.check(&layout)?;
        let rule =
            self.0.rules.get(rule).ok_or_else(|| Refused::new_err("there is no such rule"))?;
        Ok(rule.broken_pair(&self.0, |item| layout[item]).map(Into::into))
    }

    fn allows<'py>(
        &self,
        item: usize,
        locations: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyArray1<bool>>> {
        let (py, locations) = (locations.py(), indices(locations)?);
        if item >= self.0.items() || locations.iter().any(|&at| at >= self.0.locations()) {
            return Err(Refused::new_err("there is no such item or location"));
        }
        Ok(PyArray1::from_iter(py, locations.into_iter().map(|at| self.0.allows(item, at))))
    }

    fn tours<'py>(
        &self,
        starts: &Bound<'py, PyAny>,
        members: &Bound<PyAny>,
        layout: &Bound<PyAny>,
        depot: Option<usize>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let (py, layout) = (starts.py(), indices(layout)?);
        let (starts, members) = (counts(starts)?, counts(members)?);
        let groups =
            Groups::new(layout.len(), parts::rows(&starts, &members)?.map(|it| (it, 1.0)))?;
        Ok(py.detach(|| self.0.tours(&groups, &layout, depot))?.into_pyarray(py))
    }

    fn fill(&self, items: &Bound<PyAny>, locations: &Bound<PyAny>) -> PyResult<Vec<usize>> {
        let (items, locations) = (indices(items)?, indices(locations)?);
        let is_order = |order: &[usize], count: usize| {
            let mut sorted = order.to_vec();
            sorted.sort_unstable();
            sorted.into_iter().eq(0..count)
        };
        if !is_order(&items, self.0.items()) || !is_order(&locations, self.0.locations()) {
            return Err(Refused::new_err("each item and each location must be listed once"));
        }
        Ok(orders::fill(&self.0, items.into_iter(), &locations))
    }

    fn is_refuted(&self, py: Python, seconds: f64) -> PyResult<bool> {
        let limit = super::searches::duration(seconds)?;
        let is_refuted = py.detach(|| crate::solve::is_refuted(&self.0, limit));
        py.check_signals().map(|()| is_refuted)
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
    /// A read-only array over a square `matrix`, which must be one of `owner`'s own.
    #[allow(unsafe_code)]
    fn lend<'py, T: Element>(owner: &Bound<'py, Self>, matrix: &[T]) -> Bound<'py, PyAny> {
        let side = matrix.len().isqrt();
        let view = ArrayView2::from_shape((side, side), matrix).expect("the matrix is square");
        // SAFETY: the array keeps the model alive, and a model never changes or moves its matrices.
        let array = unsafe { PyArray2::borrow_from_array(&view, owner.clone().into_any()) };
        array.readwrite().make_nonwriteable();
        array.into_any()
    }

    fn of(problem: Problem) -> Self {
        Self(problem, OnceLock::new())
    }

    fn check(&self, layout: &[usize]) -> PyResult<()> {
        if layout.len() != self.0.items() || layout.iter().any(|&at| at >= self.0.locations()) {
            return Err(Refused::new_err("the layout is not one of this problem"));
        }
        Ok(())
    }
}
