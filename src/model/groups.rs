//! Flows that come from groups of items, such as the orders of a warehouse.

use super::error::{Error, refuse};
use super::linear::DepotTrips;
use super::pattern::Pattern;
use super::{Distances, Flows, MAX_FLOWS, MAX_SIZE, MAX_SPARSE_SIZE};
use crate::kernel::Scalar;

/// The most pairs that are added up for a problem that is small enough to have matrices.
const MOST_PAIRS_ADDED: usize = 1 << 30;
/// Groups with no more pairs than this for each member are as good as a sparse graph.
const FEW_PAIRS: usize = 10;

/// Groups of items. Each ordered pair of a group's k members has a flow of weight / (k − 1), so a
/// group costs what a round trip in random order does.
#[derive(Clone, Debug)]
pub struct Groups {
    items: usize,
    members: Pattern,
    weights: Vec<f64>,
}

impl Groups {
    /// Each group with its weight. A member that is listed twice counts once.
    pub fn new<M: IntoIterator<Item = usize>>(
        items: usize,
        groups: impl IntoIterator<Item = (M, f64)>,
    ) -> Result<Self, Error> {
        if items > MAX_SPARSE_SIZE {
            refuse!("there are {items} items, and the limit is {MAX_SPARSE_SIZE}");
        }
        let (mut members, mut weights) = (Pattern { starts: vec![0], columns: vec![] }, Vec::new());
        for (number, (group, weight)) in groups.into_iter().enumerate() {
            let mut group: Vec<usize> = group.into_iter().collect();
            group.sort_unstable();
            group.dedup();
            if let Some(last) = group.last().filter(|&&last| last >= items) {
                refuse!("group {number} has item {last}, but there are only {items}");
            }
            if !(0.0..f64::INFINITY).contains(&weight) {
                refuse!("the weight of group {number} is {weight}");
            }
            members.columns.extend(group.into_iter().map(|item| item as u32));
            members.starts.push(members.columns.len());
            weights.push(weight);
            if members.columns.len().max(weights.len()) > MAX_FLOWS {
                refuse!("the groups have more than {MAX_FLOWS} members in all");
            }
        }
        Ok(Self { items, members, weights })
    }

    pub(super) fn items(&self) -> usize {
        self.items
    }

    /// The length of each group's round trip under a layout, by way of any depot, in an order that
    /// 2-opt has improved.
    pub(super) fn tours<T: Scalar>(
        &self,
        distances: &Distances<T>,
        assignment: &[usize],
        depot: Option<usize>,
    ) -> Vec<f64> {
        let (source, site_of) = distances.source();
        let tour = |group: usize| {
            let members = self.members.row(group).iter().map(|&item| assignment[item as usize]);
            let mut stops: Vec<usize> = members.map(&site_of).collect();
            stops.sort_unstable();
            stops.dedup();
            if let Some(depot) = depot.map(&site_of) {
                stops.retain(|&stop| stop != depot);
                stops.insert(0, depot);
            }
            super::tour::shortened(&mut stops, |from, to| source.between(from, to).to_f64())
        };
        (0..self.members.len()).map(tour).collect()
    }

    /// The flows between the items, and those between each and the depot.
    pub(crate) fn into_flows(
        self,
        distances: &Distances<f64>,
        depot: Option<usize>,
    ) -> (Memberships<f64>, Option<DepotTrips<f64>>) {
        let Self { items, members, weights } = self;
        let flow = |(group, weight): (usize, f64)| {
            let count = members.row(group).len() + usize::from(depot.is_some());
            if count > 1 { weight / (count - 1) as f64 } else { 0.0 }
        };
        let flows: Vec<f64> = weights.into_iter().enumerate().map(flow).collect();
        let groups = members.transposed(items);
        let trips = depot.map(|depot| {
            let sum = |item| groups.row(item).iter().map(|&group| flows[group as usize]).sum();
            let round_trip = |at| distances.between(depot, at) + distances.between(at, depot);
            DepotTrips {
                flows: (0..items).map(sum).collect(),
                distances: (0..distances.locations()).map(round_trip).collect(),
            }
        });
        (Memberships { members, groups, flows }, trips)
    }
}

/// Groups as a problem keeps them, where their pairs would be too many.
#[derive(Clone, Debug)]
pub struct Memberships<T> {
    /// Of each group, ascending.
    pub members: Pattern,
    /// Of each item, ascending.
    pub groups: Pattern,
    /// From each member of a group to each other.
    pub flows: Vec<T>,
}

impl<T: Scalar> Memberships<T> {
    fn pairs_in(&self, group: usize) -> usize {
        let count = self.members.row(group).len();
        count * count.saturating_sub(1)
    }

    /// A pair counts once for each group that it is in.
    pub fn pairs(&self) -> usize {
        (0..self.flows.len()).fold(0, |sum, group| self.pairs_in(group).saturating_add(sum))
    }

    /// For each item, the flow of each group that it is in, times the group's size. With a depot,
    /// that is the weight of those groups.
    pub fn picks(&self) -> Vec<f64> {
        let weight = |&group: &u32| {
            self.flows[group as usize].to_f64() * self.members.row(group as usize).len() as f64
        };
        (0..self.groups.len()).map(|item| self.groups.row(item).iter().map(weight).sum()).collect()
    }

    pub(super) fn total_flow(&self) -> f64 {
        let each = self.flows.iter().enumerate();
        each.map(|(group, flow)| flow.to_f64() * self.pairs_in(group) as f64).sum()
    }

    fn for_each_mate(&self, item: usize, mut visit: impl FnMut(u32, T)) {
        for &group in self.groups.row(item) {
            let others = self.members.row(group as usize).iter();
            for &other in others.filter(|&&other| other as usize != item) {
                visit(other, self.flows[group as usize]);
            }
        }
    }

    /// An item's flows, in the order of the items that they go to.
    pub(super) fn row(&self, item: usize) -> Vec<(u32, T)> {
        let mut row = Vec::new();
        self.for_each_mate(item, |other, flow| row.push((other, flow)));
        row.sort_by_key(|&(other, _)| other);
        row.dedup_by(|later, first| {
            let is_repeat = later.0 == first.0;
            if is_repeat {
                first.1 = first.1.plus(later.1);
            }
            is_repeat
        });
        row
    }

    /// Visits each group's flow, with the sum of the distances that it travels.
    pub(super) fn for_each_group(
        &self,
        distances: &Distances<T>,
        assignment: &[usize],
        mut visit: impl FnMut(T, T),
    ) {
        let (source, site_of) = distances.source();
        let sites: Vec<usize> = assignment.iter().map(|&location| site_of(location)).collect();
        let (mut stops, mut crowds) = (Vec::new(), Vec::new());
        for (group, &flow) in self.flows.iter().enumerate() {
            stops.clear();
            stops.extend(self.members.row(group).iter().map(|&item| sites[item as usize]));
            stops.sort_unstable();
            crowds.clear();
            let runs = stops.chunk_by(|one, other| one == other);
            crowds.extend(runs.map(|run| (run[0], T::from_f64(run.len() as f64))));
            let mut total = T::ZERO;
            for &(from, senders) in &crowds {
                let add = |sum: T, &(to, count): &(usize, T)| {
                    let others = if to == from { count.minus(T::from_f64(1.0)) } else { count };
                    sum.plus(others.times(source.between(from, to)))
                };
                total = total.plus(senders.times(crowds.iter().fold(T::ZERO, add)));
            }
            visit(flow, total);
        }
    }

    /// Lists of pairs suit every engine, so they are made wherever they are few enough. A depot
    /// calls for the packing search, which does without them.
    pub(super) fn listed_if_few(self, has_depot: bool) -> Flows<T> {
        let (items, pairs) = (self.groups.len(), self.pairs());
        let is_graph = !has_depot && pairs <= MAX_FLOWS.min(FEW_PAIRS * self.members.columns.len());
        if !is_graph && (items > MAX_SIZE || pairs > MOST_PAIRS_ADDED) {
            return Flows::of_groups(self, None);
        }
        let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
        let mut sums = vec![T::ZERO; items];
        for item in 0..items {
            self.for_each_mate(item, |other, flow| {
                let sum = &mut sums[other as usize];
                if *sum == T::ZERO && flow != T::ZERO {
                    columns.push(other);
                }
                *sum = sum.plus(flow);
            });
            let row = &mut columns[values.len()..];
            row.sort_unstable();
            values.extend(row.iter().map(|&at| std::mem::replace(&mut sums[at as usize], T::ZERO)));
            starts.push(values.len());
        }
        Flows::of_groups(self, Some(Flows::sparse(starts, columns, values)))
    }
}
