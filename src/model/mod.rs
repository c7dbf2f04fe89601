//! A problem as it is stated. This alone costs a layout or a move, and says what a layout breaks.

mod augment;
mod balls;
mod builder;
mod changes;
mod clauses;
mod collector;
mod constraints;
mod cost;
mod distances;
mod error;
mod floor;
mod flows;
mod graph;
mod graph_pair;
mod groups;
mod limits;
mod linear;
mod mask;
mod merit;
mod metric;
mod neighbourhood;
mod network;
mod pairwise;
mod pattern;
mod placements;
mod priced_out;
mod repair;
mod room;
mod rules;
mod sparse_matrix;
mod swaps;
mod terms;
#[cfg(test)]
mod tests;
mod tour;
mod twins;

pub use builder::Builder;
pub use changes::{Changes, Move};
pub use collector::{Collector, Findings, Incumbent, Runs};
pub use constraints::{Breaches, Constraint};
pub use cost::Cost;
pub use distances::{Distances, Geometry};
pub use error::{Error, reserve};
pub use floor::{
    Fault, FaultKind, FloorProblem, FloorRoom, Footprint, MAX_BLOCKED, MAX_CORNERS, MAX_ROOMS,
    Rectangle, Spacing, Wall,
};
pub(crate) use flows::FETCHED;
pub use flows::{Flows, is_sparse};
pub use graph::{Edge, Graph, NONE, Pin};
pub use graph_pair::{GraphPair, Score, UNMATCHED};
pub use groups::{Groups, Memberships};
pub use limits::{Limit, Loads};
pub use linear::{DepotTrips, Linear};
pub use mask::Mask;
pub use merit::{Merit, code, signature};
pub use metric::Metric;
pub use neighbourhood::Neighbourhood;
pub use network::Network;
pub use pairwise::{PairwiseProblem, Required};
pub use pattern::Pattern;
pub use placements::{Placements, Row};
pub use room::Room;
pub use rules::{Relation, Rule, Rules, Zones};
pub use sparse_matrix::SparseMatrix;
pub use terms::{Matrices, Number, Terms, largest};
pub use twins::are_twins;

use crate::kernel::Scalar;
use crate::support::{quantile, sample};
pub(crate) use error::refuse;
use std::collections::HashSet;

/// The most rows or columns of any matrix that is stored whole.
pub const MAX_SIZE: usize = 5000;
/// The most items with sparse flows, and the most locations with computed distances.
pub const MAX_SPARSE_SIZE: usize = 2_000_000;
/// The most entries of sparse flows.
pub const MAX_FLOWS: usize = 50_000_000;

#[derive(Clone, Debug)]
pub enum Data {
    Integer(Terms<i64>),
    Float(Terms<f64>),
}

/// Evaluates an expression with a problem's terms, whatever their number type.
macro_rules! with_terms {
    ($problem:expr, $terms:ident => $body:expr) => {
        match &$problem.data {
            $crate::model::Data::Integer($terms) => $body,
            $crate::model::Data::Float($terms) => $body,
        }
    };
}
pub(crate) use with_terms;

/// Give each item a location, of its own unless there are capacities, so as to minimise (or maximise)
/// Σᵢ Σⱼ flow\[i]\[j] · distance\[p\[i]]\[p\[j]] + Σᵢ linear\[i]\[p\[i]].
#[derive(Clone, Debug)]
pub struct Problem {
    items: usize,
    locations: usize,
    pub(crate) data: Data,
    pub(crate) fixed: Vec<Option<usize>>,
    has_fixed: bool,
    /// `None` if each location holds one item.
    pub(crate) room: Option<Room>,
    pub(crate) rules: Rules,
    pub(crate) limits: Vec<Limit>,
    pub(crate) allowed: Option<Placements<bool>>,
    /// The allowed placements less those that are priced out, if any are.
    affordable: Option<Vec<bool>>,
    pub(crate) maximize: bool,
    /// No cost that a search can meet is larger than this in size.
    pub(crate) magnitude: f64,
    /// An assignment that meets the constraints, though perhaps not the loads or the rules.
    pub(crate) witness: Vec<usize>,
}

impl Problem {
    /// Starts a problem from two square, row-major matrices of `i64` or `f64`.
    pub fn builder<T>(flow: Vec<T>, distance: Vec<T>) -> Builder<T> {
        Builder::new(flow.into(), distance.into())
    }

    /// Starts a problem whose flows may be sparse and whose distances may be computed.
    pub fn from_parts<T>(flow: Flows<T>, distance: Distances<T>) -> Builder<T> {
        Builder::new(flow, distance)
    }

    /// Starts a problem whose flows come from groups. A `depot` is a location that holds no item,
    /// and is one more member of every group.
    pub fn from_groups(
        groups: Groups,
        distance: Distances<f64>,
        depot: Option<usize>,
    ) -> Result<Builder<f64>, Error> {
        distance.check()?;
        let locations = distance.locations();
        if let Some(depot) = depot.filter(|&depot| depot >= locations) {
            refuse!("the depot is location {depot}, but there are only {locations}");
        }
        let (memberships, trips) = groups.into_flows(&distance, depot);
        let mut builder = Builder::new(memberships.listed_if_few(depot.is_some()), distance);
        let Some(depot) = depot else { return Ok(builder) };
        let items = builder.terms.flow.items();
        builder.terms.linear = Some(Linear { tables: Vec::new(), depot: trips });
        Ok(builder.forbid((0..items).collect(), vec![depot]))
    }

    /// The number of items.
    pub fn items(&self) -> usize {
        self.items
    }

    /// The number of locations, which is at least that of items unless they can share.
    pub fn locations(&self) -> usize {
        self.locations
    }

    /// The number of locations that no fixed item takes.
    pub fn free_locations(&self) -> usize {
        self.locations - self.fixed.iter().flatten().collect::<HashSet<_>>().len()
    }

    /// The cost of giving item i the location `assignment[i]`, whatever the constraints say.
    pub fn cost(&self, assignment: &[usize]) -> Result<Cost, Error> {
        self.check_assignment(assignment)?;
        Ok(self.evaluate(assignment))
    }

    /// The length of each group's round trip, by way of any depot, in an order that begins with
    /// nearest neighbours and is improved by 2-opt. The groups need not be the problem's own.
    pub fn tours(
        &self,
        groups: &Groups,
        assignment: &[usize],
        depot: Option<usize>,
    ) -> Result<Vec<f64>, Error> {
        let mut stops = assignment.iter().chain(&depot);
        if groups.items() != assignment.len() || stops.any(|&at| at >= self.locations) {
            refuse!("each of the groups' items, and any depot, needs one of the locations");
        }
        Ok(with_terms!(self, terms => groups.tours(&terms.distance, assignment, depot)))
    }

    pub(crate) fn check_assignment(&self, assignment: &[usize]) -> Result<(), Error> {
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
            if let Some(other) = occupant.replace(item).filter(|_| self.room.is_none()) {
                refuse!("items {other} and {item} are both at location {location}");
            }
        }
        Ok(())
    }

    /// Whether both matrices may be written out.
    pub(crate) fn fits_densely(&self) -> bool {
        self.items.max(self.locations) <= MAX_SIZE
    }

    /// Whether any permutation will do, given `fixed` and `allowed`: no loads, and no rules.
    pub(crate) fn is_one_to_one(&self) -> bool {
        self.beyond_permutations().is_none()
    }

    #[inline]
    pub(crate) fn distance(&self, from: usize, to: usize) -> f64 {
        with_terms!(self, terms => terms.distance.between(from, to).to_f64())
    }

    /// The distance from a typical location to the nearest that is not 0 away, judged on a few.
    pub(crate) fn usual_step(&self) -> f64 {
        let nearest = |from: usize| {
            let distances = (0..self.locations).map(|to| self.distance(from, to).abs());
            distances.filter(|&distance| distance > 0.0).reduce(f64::min)
        };
        quantile(sample(self.locations, 5).into_iter().filter_map(nearest), 0.5).unwrap_or(0.0)
    }

    /// Whether the constraints let `item` take `location`.
    #[inline]
    pub(crate) fn allows(&self, item: usize, location: usize) -> bool {
        self.fixed[item].is_none_or(|fixed| fixed == location)
            && self.allowed.as_ref().is_none_or(|allowed| allowed.get(item, location))
    }

    /// Whether searches may make a placement.
    pub(crate) fn is_open(&self, item: usize, location: usize) -> bool {
        match &self.affordable {
            Some(affordable) => affordable[item * self.locations + location],
            None => self.allows(item, location),
        }
    }

    /// Fixed items apart.
    pub(crate) fn has_closed_placements(&self) -> bool {
        self.allowed.is_some() || self.affordable.is_some()
    }

    pub(crate) fn evaluate(&self, assignment: &[usize]) -> Cost {
        match &self.data {
            Data::Integer(terms) => Cost::Integer(terms.cost(assignment)),
            Data::Float(terms) => Cost::Float(terms.cost(assignment)),
        }
    }

    /// Visits the flows out of an item, as floats.
    pub(crate) fn for_each_flow(&self, item: usize, mut visit: impl FnMut(usize, f64)) {
        with_terms!(self, terms => {
            terms.flow.for_each_from(item, |other, flow| visit(other, flow.to_f64()));
        });
    }

    /// The entries of the flows that are stored, which are all of a dense matrix.
    pub(crate) fn stored_flows(&self) -> usize {
        with_terms!(self, terms => terms.flow.stored())
    }

    /// Whether the flows are kept as groups, which makes it slow to go through an item's.
    pub(crate) fn keeps_groups(&self) -> bool {
        with_terms!(self, terms => terms.flow.groups().is_some())
    }

    /// Whether the distances come from a matrix of sites, and the locations are too many for one.
    pub(crate) fn has_large_network(&self) -> bool {
        self.locations > MAX_SIZE && with_terms!(self, terms => terms.distance.are_tabulated())
    }

    pub(crate) fn has_linear(&self) -> bool {
        with_terms!(self, terms => terms.linear.is_some())
    }

    pub(crate) fn has_depot(&self) -> bool {
        with_terms!(self, terms => terms.linear.as_ref().is_some_and(|it| it.depot.is_some()))
    }

    /// Whether there are hundreds of items, and few of their pairs have a flow.
    pub(crate) fn lists_sparse_flows(&self) -> bool {
        self.items > flows::FEWEST_LISTED && is_sparse(self.stored_flows(), self.items)
    }

    /// About the nanoseconds that it takes to visit every flow once.
    pub(crate) fn sweep(&self) -> usize {
        4 * (self.stored_flows() + self.items + self.locations)
    }

    pub(crate) fn prefers(&self, cost: Cost, other: Cost) -> bool {
        if self.maximize { cost > other } else { cost < other }
    }

    /// An item's linear cost at a location, as a float to minimise.
    #[inline]
    pub(crate) fn linear_score(&self, item: usize, location: usize) -> f64 {
        let cost = with_terms!(self, terms => {
            terms.linear.as_ref().map_or(0.0, |linear| linear.get(item, location).to_f64())
        });
        self.score(Cost::Float(cost))
    }

    /// A cost as a float to minimise.
    pub(crate) fn score(&self, cost: Cost) -> f64 {
        if self.maximize { -cost.to_f64() } else { cost.to_f64() }
    }
}
