//! Problems as users state them, and their reduction to the engine's form.

mod bounds;
mod builder;
mod enumerate;
mod free;
mod ideal;
mod layout;
mod mask;
mod matrices;
mod plan;
mod priced_out;
mod reduction;
mod twins;

pub use builder::Builder;
pub use layout::Layout;
pub use matrices::Cost;
pub(crate) use reduction::with_form;
pub use reduction::{Engine, Goal, reduce};

use crate::error::{Error, refuse};
use matrices::Matrices;

/// The most locations that a problem may have.
pub const MAX_SIZE: usize = 5000;

#[derive(Clone, Debug)]
enum Data {
    Integer(Matrices<i64>),
    Float(Matrices<f64>),
}

/// Give each item a location of its own, so as to minimise (or maximise)
/// Σᵢ Σⱼ flow\[i]\[j] · distance\[p\[i]]\[p\[j]] + Σᵢ linear\[i]\[p\[i]].
#[derive(Clone, Debug)]
pub struct Problem {
    items: usize,
    locations: usize,
    data: Data,
    fixed: Vec<Option<usize>>,
    allowed: Option<Vec<bool>>,
    /// The allowed placements less those that are priced out, if any are.
    affordable: Option<Vec<bool>>,
    maximize: bool,
    /// No cost that a search can meet is larger than this in size.
    pub(crate) magnitude: f64,
    /// An assignment that meets the constraints.
    pub(crate) witness: Vec<usize>,
}

impl Problem {
    /// Starts a problem from two square, row-major matrices of `i64` or `f64`.
    pub fn builder<T>(flow: Vec<T>, distance: Vec<T>) -> Builder<T> {
        Builder::new(flow, distance)
    }

    /// The number of items.
    pub fn items(&self) -> usize {
        self.items
    }

    /// The number of locations, which is at least that of items.
    pub fn locations(&self) -> usize {
        self.locations
    }

    /// The number of locations that no fixed item takes.
    pub fn free_locations(&self) -> usize {
        self.locations - self.fixed.iter().flatten().count()
    }

    /// The cost of giving item i the location `assignment[i]`, whatever the constraints say.
    pub fn cost(&self, assignment: &[usize]) -> Result<Cost, Error> {
        if assignment.len() != self.items {
            refuse!("the assignment has {} entries for {} items", assignment.len(), self.items);
        }
        let mut occupants = vec![None; self.locations];
        for (item, &location) in assignment.iter().enumerate() {
            let Some(occupant) = occupants.get_mut(location) else {
                refuse!(
                    "item {item} is at location {location}, but there are only {}",
                    self.locations
                );
            };
            if let Some(other) = occupant.replace(item) {
                refuse!("items {other} and {item} are both at location {location}");
            }
        }
        Ok(self.evaluate(assignment))
    }

    /// Whether the constraints let `item` take `location`.
    pub(crate) fn allows(&self, item: usize, location: usize) -> bool {
        self.fixed[item].is_none_or(|fixed| fixed == location)
            && self.allowed.as_ref().is_none_or(|allowed| allowed[item * self.locations + location])
    }

    /// Whether searches may make a placement.
    fn is_open(&self, item: usize, location: usize) -> bool {
        match &self.affordable {
            Some(affordable) => affordable[item * self.locations + location],
            None => self.allows(item, location),
        }
    }

    /// Fixed items apart.
    fn has_closed_placements(&self) -> bool {
        self.allowed.is_some() || self.affordable.is_some()
    }

    pub(crate) fn evaluate(&self, assignment: &[usize]) -> Cost {
        match &self.data {
            Data::Integer(matrices) => Cost::Integer(matrices.cost(assignment)),
            Data::Float(matrices) => Cost::Float(matrices.cost(assignment)),
        }
    }

    pub(crate) fn prefers(&self, cost: Cost, other: Cost) -> bool {
        if self.maximize { cost > other } else { cost < other }
    }

    /// A cost as a float to minimise.
    pub(crate) fn score(&self, cost: Cost) -> f64 {
        if self.maximize { -cost.to_f64() } else { cost.to_f64() }
    }
}
