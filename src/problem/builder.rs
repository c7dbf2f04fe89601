//! Gathers a problem's parts and checks them.

use super::mask::Mask;
use super::matrices::Matrices;
use super::{Data, MAX_SIZE, Problem, priced_out};
use crate::error::{Error, refuse};
use crate::kernel::{Index, Scalar};

/// A problem in the making; see [`Problem::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder<T> {
    matrices: Matrices<T>,
    fixed: Vec<(usize, usize)>,
    allowed: Option<Vec<bool>>,
    maximize: bool,
}

impl<T> Builder<T> {
    pub(super) fn new(flow: Vec<T>, distance: Vec<T>) -> Self {
        let (items, locations) = (flow.len().isqrt(), distance.len().isqrt());
        let matrices = Matrices { items, locations, flow, distance, linear: None };
        Self { matrices, fixed: Vec::new(), allowed: None, maximize: false }
    }

    /// The cost of each item at each location, a row for each item.
    pub fn linear(mut self, linear: Vec<T>) -> Self {
        self.matrices.linear = Some(linear);
        self
    }

    /// Keeps an item at a location.
    pub fn fix(mut self, item: usize, location: usize) -> Self {
        self.fixed.push((item, location));
        self
    }

    /// Whether each item may take each location, a row for each item.
    pub fn allowed(mut self, allowed: Vec<bool>) -> Self {
        self.allowed = Some(allowed);
        self
    }

    /// Seeks the greatest cost rather than the least.
    pub fn maximize(mut self, maximize: bool) -> Self {
        self.maximize = maximize;
        self
    }
}

impl Builder<i64> {
    /// Checks the problem, refusing one whose costs could leave 64 bits.
    pub fn build(self) -> Result<Problem, Error> {
        build(self, Data::Integer)
    }
}

impl Builder<f64> {
    /// Checks the problem, refusing NaN and infinity.
    pub fn build(self) -> Result<Problem, Error> {
        build(self, Data::Float)
    }
}

fn build<T: Scalar>(parts: Builder<T>, wrap: fn(Matrices<T>) -> Data) -> Result<Problem, Error> {
    let Builder { matrices, allowed, maximize, .. } = parts;
    let (items, locations) = (matrices.items, matrices.locations);
    matrices.check_entries()?;
    if locations > MAX_SIZE {
        refuse!("there are {locations} locations, and the limit is {MAX_SIZE}");
    }
    if items > locations {
        refuse!("there are {items} items but only {locations} locations");
    }
    if let Some(allowed) = allowed.as_ref().filter(|allowed| allowed.len() != items * locations) {
        refuse!("allowed has {} entries, but should be {items} x {locations}", allowed.len());
    }
    let magnitude = matrices.magnitude(|_, _| true)?;
    let mut fixed = vec![None; items];
    for (item, location) in parts.fixed {
        if item >= items || location >= locations {
            refuse!(
                "cannot fix item {item} at {location}: there are {items} items and {locations} locations"
            );
        }
        if let Some(other) = fixed[item].replace(location).filter(|&other| other != location) {
            refuse!("item {item} is fixed at both {other} and {location}");
        }
    }
    let allowed = allowed.filter(|allowed| allowed.contains(&false));
    let data = wrap(matrices);
    let mut problem = Problem {
        items,
        locations,
        data,
        fixed,
        allowed,
        affordable: None,
        maximize,
        magnitude,
        witness: Vec::new(),
    };
    let mut places: Vec<Index> = (0..items as Index).collect();
    if problem.allowed.is_some() || problem.fixed.iter().any(Option::is_some) {
        Mask::new(items, locations, |item, location| problem.allows(item, location))
            .repair(&mut places)?;
    }
    if let Data::Float(matrices) = &problem.data {
        problem.affordable = priced_out::affordable(&problem, matrices);
        let open = |item, location| problem.is_open(item, location);
        if problem.affordable.is_some() {
            Mask::new(items, locations, open).repair(&mut places)?;
        }
        if problem.has_closed_placements() {
            problem.magnitude = matrices.magnitude(open)?;
        }
    }
    problem.witness = places.into_iter().map(usize::from).collect();
    Ok(problem)
}
