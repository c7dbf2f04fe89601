//! The costs that depend on one item's location alone.

use super::placements::{Placements, Row};
use crate::kernel::Scalar;

/// The trips between each item and a depot, which cost an item's flow times a location's distance.
#[derive(Clone, Debug)]
pub struct DepotTrips<T> {
    /// None is negative.
    pub flows: Vec<T>,
    /// There and back.
    pub distances: Vec<T>,
}

#[derive(Clone, Debug)]
pub struct Linear<T> {
    /// Their entries add up. Costs that are given one by one and those given for sets are kept apart,
    /// since a row with both would be neither short nor shared.
    pub tables: Vec<Placements<T>>,
    pub depot: Option<DepotTrips<T>>,
}

fn range<T: Scalar>(values: impl Iterator<Item = T>) -> [f64; 2] {
    let widen = |[least, most]: [f64; 2], value: f64| [least.min(value), most.max(value)];
    values.map(T::to_f64).fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

impl<T: Scalar> Linear<T> {
    #[inline]
    pub fn get(&self, item: usize, location: usize) -> T {
        let stated = self.tables.iter().fold(T::ZERO, |sum, it| sum.plus(it.get(item, location)));
        match &self.depot {
            Some(depot) => stated.plus(depot.flows[item].times(depot.distances[location])),
            None => stated,
        }
    }

    /// The trips to a depot, if nothing else costs anything.
    pub fn only_trips(&self) -> Option<&DepotTrips<T>> {
        self.depot.as_ref().filter(|_| self.tables.is_empty())
    }

    /// For each item, a bound on its costs from below and one from above.
    pub fn ranges(&self, items: usize) -> Vec<[f64; 2]> {
        let mut ranges = vec![[0.0; 2]; items];
        for table in &self.tables {
            for (sum, own) in ranges.iter_mut().zip(table.for_each_item(|row| range(row.values())))
            {
                *sum = [0, 1].map(|end| sum[end] + own[end]);
            }
        }
        if let Some(DepotTrips { flows, distances }) = &self.depot {
            let span = range(distances.iter().copied());
            for (range, flow) in ranges.iter_mut().zip(flows) {
                *range = [0, 1].map(|end| range[end] + flow.to_f64() * span[end]);
            }
        }
        ranges
    }

    /// Whether every item costs the same at two locations.
    pub fn is_alike_at(&self, one: usize, other: usize) -> bool {
        self.depot.as_ref().is_none_or(|depot| depot.distances[one] == depot.distances[other])
            && self
                .tables
                .iter()
                .flat_map(Placements::rows)
                .all(|row| row.get(one) == row.get(other))
    }

    /// See [`Placements::at_locations`].
    pub fn at_locations(&self, models: &[usize]) -> Self {
        let select = |depot: &DepotTrips<T>| DepotTrips {
            flows: depot.flows.clone(),
            distances: models.iter().map(|&old| depot.distances[old]).collect(),
        };
        Self {
            tables: self.tables.iter().map(|table| table.at_locations(models)).collect(),
            depot: self.depot.as_ref().map(select),
        }
    }

    /// See [`Placements::merged`].
    pub fn merged(&self, members: &[Vec<usize>]) -> Self {
        let add_up = |depot: &DepotTrips<T>| {
            let sum = |items: &Vec<usize>| {
                items.iter().fold(T::ZERO, |sum, &item| sum.plus(depot.flows[item]))
            };
            DepotTrips {
                flows: members.iter().map(sum).collect(),
                distances: depot.distances.clone(),
            }
        };
        let add = |one: &Row<T>, other: &Row<T>| one.combined(other, T::plus);
        Self {
            tables: self.tables.iter().map(|table| table.merged(members, add)).collect(),
            depot: self.depot.as_ref().map(add_up),
        }
    }
}
