//! The parts of a problem, from the arrays and tuples that Python describes them by.

use super::convert::{self, Refused, counts, entries, indices};
use crate::kernel::Scalar;
use crate::model::Number;
use crate::{Builder, Cost, Distances, Flows, Groups, Problem, Relation, Zones};
use numpy::Element;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

type Any<'py> = Bound<'py, PyAny>;
/// One or two sets of items, the relation's name, and its distance or the number of its zoning.
pub type Rule<'py> = (Any<'py>, Option<Any<'py>>, String, Any<'py>);
/// Sizes, least loads and most loads.
pub type Limit<'py> = (Any<'py>, Option<Any<'py>>, Option<Any<'py>>);
/// Items, locations, and a cost or whether the items must be there.
pub type Clause<'py> = (Any<'py>, Any<'py>, Any<'py>);

/// All but the flows and the distances.
pub struct Parts<'py> {
    pub linear: Option<Any<'py>>,
    pub fixed: Vec<(usize, usize)>,
    pub allowed: Option<Any<'py>>,
    pub maximize: bool,
    pub sizes: Option<Any<'py>>,
    pub capacity: Option<Any<'py>>,
    pub rules: Vec<Rule<'py>>,
    pub limits: Vec<Limit<'py>>,
    pub zonings: Vec<Any<'py>>,
    pub restrictions: Vec<Clause<'py>>,
    pub charges: Vec<Clause<'py>>,
}

impl Parts<'_> {
    pub fn build<T: Number + Element>(self, py: Python, builder: Builder<T>) -> PyResult<Problem> {
        let builder = self.add_placements(builder.maximize(self.maximize))?;
        let builder = self.add_rules(self.add_loads(builder)?)?;
        Ok(py.detach(|| Problem::from_builder(builder))?)
    }

    fn add_placements<T: Scalar + Element>(&self, mut builder: Builder<T>) -> PyResult<Builder<T>> {
        if let Some(linear) = &self.linear {
            builder = match pattern(linear)? {
                Some((starts, columns)) => {
                    builder.sparse_linear(starts, columns, entries(&linear.get_item(2)?)?)
                }
                None => builder.linear(entries(linear)?),
            };
        }
        if let Some(allowed) = &self.allowed {
            builder = match pattern(allowed)? {
                Some((starts, columns)) => builder.sparse_allowed(starts, columns),
                None => {
                    // NumPy takes any byte but zero for true, so its booleans are not Rust's.
                    let bytes = entries::<u8>(&allowed.call_method1("view", ("uint8",))?)?;
                    builder.allowed(bytes.into_iter().map(|byte| byte != 0).collect())
                }
            };
        }
        for (items, locations, inside) in &self.restrictions {
            let add = if inside.is_truthy()? { Builder::confine } else { Builder::forbid };
            builder = add(builder, indices(items)?, indices(locations)?);
        }
        for (items, locations, cost) in &self.charges {
            let cost = match convert::cost(cost)? {
                Cost::Integer(cost) => cost.cast(),
                Cost::Float(cost) => T::from_f64(cost),
            };
            builder = builder.charge(indices(items)?, indices(locations)?, cost);
        }
        Ok(self.fixed.iter().fold(builder, |builder, &(item, at)| builder.fix(item, at)))
    }

    fn add_loads<T>(&self, mut builder: Builder<T>) -> PyResult<Builder<T>> {
        if let Some(sizes) = &self.sizes {
            builder = builder.sizes(counts(sizes)?);
        }
        if let Some(capacity) = &self.capacity {
            builder = builder.capacities(counts(capacity)?);
        }
        let locations = builder.terms.distance.locations();
        for (sizes, least, most) in &self.limits {
            let or_all = |given: &Option<Any>, otherwise: u64| {
                given.as_ref().map_or_else(|| Ok(vec![otherwise; locations]), counts)
            };
            builder =
                builder.limit_loads(counts(sizes)?, or_all(least, 0)?, or_all(most, u64::MAX)?);
        }
        Ok(builder)
    }

    fn add_rules<T>(&self, mut builder: Builder<T>) -> PyResult<Builder<T>> {
        let zonings = self.zonings.iter().map(|zones| Ok(Zones::new(entries::<i64>(zones)?)));
        let zonings = zonings.collect::<PyResult<Vec<_>>>()?;
        for (first, second, kind, argument) in &self.rules {
            let relation = relation(kind, argument, &zonings)?;
            builder = match second {
                Some(second) => builder.between(indices(first)?, indices(second)?, relation),
                None => builder.among(indices(first)?, relation),
            };
        }
        Ok(builder)
    }
}

pub fn relation(kind: &str, argument: &Any, zonings: &[Zones]) -> PyResult<Relation> {
    let zones = || {
        let zones = zonings.get(argument.extract::<usize>()?);
        zones.cloned().ok_or_else(|| Refused::new_err("there is no such zoning"))
    };
    Ok(match kind {
        "near" => Relation::Near(argument.extract()?),
        "apart" => Relation::Apart(argument.extract()?),
        "same" => Relation::Same(zones()?),
        "different" => Relation::Different(zones()?),
        _ => return Err(Refused::new_err(format!("there is no rule called {kind:?}"))),
    })
}

/// The starts and the columns of a sparse matrix; `None` for a dense one.
fn pattern(matrix: &Any) -> PyResult<Option<(Vec<usize>, Vec<u32>)>> {
    if !matrix.is_instance_of::<PyTuple>() {
        return Ok(None);
    }
    Ok(Some((counts(&matrix.get_item(0)?)?, counts(&matrix.get_item(1)?)?)))
}

pub fn flows<T: Element + Copy>(flow: &Any) -> PyResult<Flows<T>> {
    Ok(match pattern(flow)? {
        Some((starts, columns)) => Flows::sparse(starts, columns, entries(&flow.get_item(2)?)?),
        None => entries(flow)?.into(),
    })
}

/// The members of each group.
pub fn rows<'a>(
    starts: &'a [usize],
    members: &'a [usize],
) -> PyResult<impl Iterator<Item = impl Iterator<Item = usize>> + 'a> {
    if !starts.is_sorted() || starts.last() > Some(&members.len()) {
        return Err(Refused::new_err("the groups' starts must ascend within their members"));
    }
    Ok(starts.windows(2).map(|ends| members[ends[0]..ends[1]].iter().copied()))
}

pub fn groups(flow: &Any) -> PyResult<Groups> {
    let part = |index| flow.get_item(index);
    let (starts, members) = (counts(&part(2)?)?, counts(&part(3)?)?);
    Ok(Groups::new(part(1)?.extract()?, rows(&starts, &members)?.zip(entries::<f64>(&part(4)?)?))?)
}

pub fn distances<T: Scalar + Element>(distance: &Any) -> PyResult<Distances<T>> {
    if !distance.is_instance_of::<PyTuple>() {
        return Ok(entries(distance)?.into());
    }
    let part = |index| distance.get_item(index);
    let metric = |index| Ok::<_, PyErr>(part(index)?.extract::<String>()?.parse()?);
    Ok(match part(0)?.extract::<String>()?.as_str() {
        "grid" => Distances::grid(part(1)?.extract()?, part(2)?.extract()?, metric(3)?),
        "hierarchy" => Distances::hierarchy(part(1)?.extract()?, entries(&part(2)?)?),
        "picked" => Distances::of_sites(entries(&part(1)?)?, &counts(&part(2)?)?)?,
        _ => {
            let axes = part(1)?.getattr("shape")?.get_item(1)?.extract()?;
            Distances::points(axes, entries(&part(1)?)?, metric(2)?)
        }
    })
}
