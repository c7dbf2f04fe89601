//! A problem's numbers, as given, and the exact cost of an assignment.

use crate::error::{Error, refuse};
use crate::kernel::Scalar;
use std::cmp::Ordering;
use std::fmt;

/// The cost of an assignment: exact for integer data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cost {
    #[allow(missing_docs)]
    Integer(i64),
    #[allow(missing_docs)]
    Float(f64),
}

impl Cost {
    /// The nearest float.
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Integer(cost) => cost as f64,
            Self::Float(cost) => cost,
        }
    }
}

impl PartialOrd for Cost {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Integer(own), Self::Integer(other)) => own.partial_cmp(other),
            _ => self.to_f64().partial_cmp(&other.to_f64()),
        }
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Integer(cost) => cost.fmt(formatter),
            Self::Float(cost) => cost.fmt(formatter),
        }
    }
}

/// Row-major matrices.
#[derive(Clone, Debug)]
pub struct Matrices<T> {
    pub items: usize,
    pub locations: usize,
    pub flow: Vec<T>,
    pub distance: Vec<T>,
    pub linear: Option<Vec<T>>,
}

impl<T: Scalar> Matrices<T> {
    /// Integer sums may wrap on the way, since the total is known to fit.
    pub fn cost(&self, assignment: &[usize]) -> T {
        let mut total = T::ZERO;
        for (item, &location) in assignment.iter().enumerate() {
            let flows = &self.flow[item * self.items..][..self.items];
            let distances = &self.distance[location * self.locations..][..self.locations];
            let mut sums = [T::ZERO; 2];
            for (&flow, &other) in flows.iter().zip(assignment) {
                sums = [sums[1], sums[0].plus(flow.times(distances[other]))];
            }
            total = total.plus(sums[0].plus(sums[1]));
            if let Some(linear) = &self.linear {
                total = total.plus(linear[item * self.locations + location]);
            }
        }
        total
    }

    pub fn check_entries(&self) -> Result<(), Error> {
        let (items, locations) = (self.items, self.locations);
        let linear = self.linear.iter().map(|linear| ("linear", linear, items, locations));
        let square = [
            ("flow", &self.flow, items, items),
            ("distance", &self.distance, locations, locations),
        ];
        for (name, entries, rows, columns) in square.into_iter().chain(linear) {
            if entries.len() != rows * columns {
                refuse!("{name} has {} entries, but should be {rows} x {columns}", entries.len());
            }
            if let Some(at) =
                entries.iter().position(|entry| !T::EXACT && !entry.to_f64().is_finite())
            {
                refuse!("{name}[{}][{}] is {:?}", at / columns, at % columns, entries[at]);
            }
        }
        Ok(())
    }

    /// A bound on the size of any cost without its linear part.
    pub fn quadratic_bound(&self) -> f64 {
        let flows: f64 = self.flow.iter().map(|flow| flow.to_f64().abs()).sum();
        flows * largest(self.distance.iter().copied())
    }

    /// A bound on the size of any cost with only `open` placements, if the number type can hold it.
    pub fn magnitude(&self, open: impl Fn(usize, usize) -> bool) -> Result<f64, Error> {
        // Floats keep room for the engine's penalties; integers have wider lanes for that.
        let limit = if T::EXACT { i64::MAX as f64 * (1.0 - 1e-8) } else { 1e280 };
        let rows = self.linear.iter().flat_map(|linear| linear.chunks(self.locations.max(1)));
        let dearest = |(item, row): (usize, &[T])| {
            largest((0..row.len()).filter(|&at| open(item, at)).map(|at| row[at]))
        };
        let linear: f64 = rows.enumerate().map(dearest).sum();
        let [flow, distance] = [&self.flow, &self.distance].map(|all| largest(all.iter().copied()));
        let mut bound = self.quadratic_bound() + linear;
        if bound >= limit || bound.is_nan() {
            let paired = |diagonal| {
                let flows = descending(&self.flow, self.items, diagonal);
                let distances = descending(&self.distance, self.locations, diagonal);
                flows.iter().zip(&distances).map(|(flow, distance)| flow * distance).sum::<f64>()
            };
            bound = paired(true) + paired(false) + linear;
        }
        if T::EXACT && bound >= limit {
            refuse!(
                "a cost could reach {bound:.3e}, which leaves 64 bits (the largest flow is {flow:.3e} and the \
                 largest distance {distance:.3e}); scale the data down or pass it as floats"
            );
        }
        if !T::EXACT && bound.max(flow).max(distance) >= limit {
            refuse!(
                "the numbers are too large: costs and entries must stay below {limit:e} (the largest flow \
                 is {flow:e} and the largest distance {distance:e}); scale the data down"
            );
        }
        Ok(bound)
    }
}

pub fn largest<T: Scalar>(entries: impl Iterator<Item = T>) -> f64 {
    entries
        .map(|entry| entry.to_f64().abs())
        .fold(0.0, |most, size| if size > most { size } else { most })
}

/// The sizes of the entries on the diagonal, or of those off it.
fn descending<T: Scalar>(matrix: &[T], size: usize, diagonal: bool) -> Vec<f64> {
    let chosen = matrix.iter().enumerate().filter(|(at, _)| (at % (size + 1) == 0) == diagonal);
    let mut sizes: Vec<f64> = chosen.map(|(_, entry)| entry.to_f64().abs()).collect();
    sizes.sort_unstable_by(|left, right| right.total_cmp(left));
    sizes
}
