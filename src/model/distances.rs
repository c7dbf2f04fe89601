//! The distances between locations: a matrix, or a shape that they are computed from.

use super::error::{Error, refuse};
use super::terms::{check_matrix, first_unusable, largest};
use super::{MAX_SIZE, MAX_SPARSE_SIZE, Metric};
use crate::kernel::Scalar;
use crate::support::{Stop, Stopped};
use std::sync::{Arc, OnceLock};

/// The distances between locations. A square, row-major `Vec` converts into them.
#[derive(Clone, Debug)]
pub struct Distances<T> {
    locations: usize,
    pub(crate) geometry: Geometry<T>,
    /// Given, or written out from the geometry when a dense search first needs it.
    matrix: OnceLock<Vec<T>>,
}

#[derive(Clone, Debug)]
pub enum Geometry<T> {
    Matrix,
    Grid {
        shape: Vec<usize>,
        wrap: bool,
        metric: Metric,
    },
    Hierarchy {
        counts: Vec<usize>,
        distances: Vec<T>,
    },
    Points {
        axes: usize,
        coordinates: Vec<T>,
        metric: Metric,
    },
    /// Some of the locations of other distances, of which any may stand more than once.
    Picked {
        from: Arc<Distances<T>>,
        locations: Vec<usize>,
    },
}

impl<T> From<Vec<T>> for Distances<T> {
    fn from(matrix: Vec<T>) -> Self {
        Self { locations: matrix.len().isqrt(), geometry: Geometry::Matrix, matrix: matrix.into() }
    }
}

fn product(counts: &[usize]) -> usize {
    counts.iter().fold(1, |product, &count| product.saturating_mul(count))
}

impl<T> Distances<T> {
    fn computed(locations: usize, geometry: Geometry<T>) -> Self {
        Self { locations, geometry, matrix: OnceLock::new() }
    }

    /// Cells one apart, the last axis running fastest. With `wrap`, a torus.
    pub fn grid(shape: Vec<usize>, wrap: bool, metric: Metric) -> Self {
        Self::computed(product(&shape), Geometry::Grid { shape, wrap, metric })
    }

    /// Groups of groups, innermost first: `counts[0]` locations `distances[0]` apart, `counts[1]` such
    /// groups `distances[1]` apart, and so on.
    pub fn hierarchy(counts: Vec<usize>, distances: Vec<T>) -> Self {
        Self::computed(product(&counts), Geometry::Hierarchy { counts, distances })
    }

    /// Points with `axes` coordinates each, one point after another.
    pub fn points(axes: usize, coordinates: Vec<T>, metric: Metric) -> Self {
        let locations = coordinates.len().checked_div(axes).unwrap_or(0);
        Self::computed(locations, Geometry::Points { axes, coordinates, metric })
    }

    pub(crate) fn locations(&self) -> usize {
        self.locations
    }

    pub(crate) fn given(&self) -> Option<&[T]> {
        self.at_hand().filter(|_| self.are_tabulated())
    }

    /// The distances that these are picked from, and each location's number among those. Locations
    /// with one number are at one *site*, and alike in every distance.
    pub(crate) fn source(&self) -> (&Self, impl Fn(usize) -> usize) {
        let (source, picked) = match &self.geometry {
            Geometry::Picked { from, locations } => (&**from, Some(locations)),
            _ => (self, None),
        };
        (source, move |location: usize| picked.map_or(location, |picked| picked[location]))
    }

    /// Whether they are looked up in a matrix, which may be that of fewer sites.
    pub(crate) fn are_tabulated(&self) -> bool {
        matches!(self.source().0.geometry, Geometry::Matrix)
    }

    /// The matrix, if it was given or has been written out.
    pub(crate) fn at_hand(&self) -> Option<&[T]> {
        self.matrix.get().map(Vec::as_slice)
    }
}

#[allow(private_bounds)]
impl<T: Scalar> Distances<T> {
    #[inline]
    pub(crate) fn between(&self, from: usize, to: usize) -> T {
        // Division is quicker in 32 bits.
        let mut rest = (from as u32, to as u32);
        match &self.geometry {
            Geometry::Matrix => {
                self.at_hand().map_or(T::ZERO, |all| all[from * self.locations + to])
            }
            Geometry::Grid { shape, wrap, metric } => {
                metric.combine(shape.iter().rev().scan(rest, |rest, &length| {
                    let length = length as u32;
                    let gap = (rest.0 % length).abs_diff(rest.1 % length);
                    *rest = (rest.0 / length, rest.1 / length);
                    Some(i64::from(if *wrap { gap.min(length - gap) } else { gap }).cast())
                }))
            }
            Geometry::Hierarchy { counts, distances } => {
                let mut distance = T::ZERO;
                for (&count, &apart) in counts.iter().zip(distances) {
                    if rest.0 == rest.1 {
                        break;
                    }
                    (distance, rest) = (apart, (rest.0 / count as u32, rest.1 / count as u32));
                }
                distance
            }
            Geometry::Points { axes, coordinates, metric } => metric
                .between(&coordinates[from * axes..][..*axes], &coordinates[to * axes..][..*axes]),
            Geometry::Picked { from: all, locations } => match all.at_hand() {
                Some(matrix) => matrix[locations[from] * all.locations + locations[to]],
                None => all.picked_between(locations[from], locations[to]),
            },
        }
    }

    /// Out of line, so that `between` is not recursive and can be inlined.
    #[inline(never)]
    fn picked_between(&self, from: usize, to: usize) -> T {
        self.between(from, to)
    }

    /// The distances between the listed locations. Computed distances stay computed.
    pub(crate) fn pick(all: &Arc<Self>, locations: &[usize]) -> Self {
        let (from, locations) = match &all.geometry {
            Geometry::Points { axes, coordinates, metric } => {
                let points = locations.iter().flat_map(|&at| &coordinates[at * axes..][..*axes]);
                return Self::points(*axes, points.copied().collect(), *metric);
            }
            Geometry::Picked { from, locations: earlier } => {
                (from.clone(), locations.iter().map(|&at| earlier[at]).collect())
            }
            _ => (all.clone(), locations.to_vec()),
        };
        let picked = Self::computed(locations.len(), Geometry::Picked { from, locations });
        if all.are_tabulated() && picked.locations <= MAX_SIZE {
            // What was a matrix stays one. Its source may still show a grid that it no longer does.
            let _ = picked.matrix(&Stop::default());
        }
        picked
    }

    /// Whether they are known to be symmetric, and to obey the triangle inequality.
    pub(super) fn are_metric(&self) -> bool {
        match &self.source().0.geometry {
            Geometry::Grid { metric, .. } | Geometry::Points { metric, .. } => {
                *metric != Metric::Squared
            }
            Geometry::Hierarchy { distances, .. } => {
                distances.is_sorted() && distances[0] >= T::ZERO
            }
            Geometry::Matrix | Geometry::Picked { .. } => false,
        }
    }

    /// The largest size of a number that distances are differences of, in the distances' unit.
    pub(super) fn largest_coordinate(&self) -> f64 {
        let Geometry::Points { coordinates, metric, .. } = &self.geometry else { return 0.0 };
        let largest = largest(coordinates.iter().copied());
        match metric {
            Metric::Manhattan | Metric::Euclidean | Metric::Chebyshev => largest,
            Metric::Squared => 2.0 * largest * self.largest().sqrt(),
            Metric::Haversine => Metric::EARTH_DIAMETER_KM * largest.to_radians(),
        }
    }

    pub(crate) fn matrix(&self, stop: &Stop) -> Result<&[T], Stopped> {
        if let Some(matrix) = self.at_hand() {
            return Ok(matrix);
        }
        let mut matrix = Vec::with_capacity(self.locations * self.locations);
        for from in 0..self.locations {
            stop.check()?;
            matrix.extend((0..self.locations).map(|to| self.between(from, to)));
        }
        Ok(self.matrix.get_or_init(|| matrix))
    }

    /// A bound on the size of any distance.
    pub(crate) fn largest(&self) -> f64 {
        match &self.geometry {
            Geometry::Matrix => largest(self.at_hand().unwrap_or_default().iter().copied()),
            Geometry::Hierarchy { distances, .. } => largest(distances.iter().copied()),
            Geometry::Picked { from, .. } => {
                self.given().map_or_else(|| from.largest(), |all| largest(all.iter().copied()))
            }
            Geometry::Grid { shape, wrap, metric } => {
                let span = |&length: &usize| if *wrap { length / 2 } else { length - 1 } as f64;
                metric.largest(&shape.iter().map(span).collect::<Vec<_>>())
            }
            Geometry::Points { axes, coordinates, metric } => {
                let span = |axis: usize| {
                    let values = coordinates.iter().skip(axis).step_by(*axes).copied();
                    let least = values.clone().reduce(|a, b| if b < a { b } else { a });
                    let most = values.reduce(|a, b| if b > a { b } else { a });
                    most.zip(least)
                        .map_or(0.0, |(most, least)| (most.total() - least.total()).to_f64())
                };
                metric.largest(&(0..*axes).map(span).collect::<Vec<_>>())
            }
        }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let locations = self.locations;
        let (numbers, metric): (&[T], _) = match &self.geometry {
            Geometry::Matrix => {
                let matrix = self.at_hand().unwrap_or_default();
                return check_matrix("distance", matrix, (locations, locations));
            }
            Geometry::Grid { shape, metric, .. } => {
                if shape.is_empty() || locations == 0 || *metric == Metric::Haversine {
                    refuse!("a grid needs axes of length 1 or more, and a metric of the plane");
                }
                (&[], *metric)
            }
            Geometry::Hierarchy { counts, distances } => {
                if counts.is_empty() || locations == 0 || counts.len() != distances.len() {
                    refuse!("a hierarchy needs a count of 1 or more and a distance for each level");
                }
                (distances, Metric::Manhattan)
            }
            Geometry::Points { axes, coordinates, metric } => {
                let needed = if *metric == Metric::Haversine { 2 } else { 1 };
                if *axes < needed || coordinates.len() != locations * axes {
                    refuse!("each point needs the same number of coordinates, {needed} or more");
                }
                (coordinates, *metric)
            }
            Geometry::Picked { .. } => (&[], Metric::Manhattan),
        };
        if locations > MAX_SPARSE_SIZE {
            refuse!("there are {locations} locations, and the limit is {MAX_SPARSE_SIZE}");
        }
        if let Some(at) = first_unusable(numbers) {
            refuse!("the distances cannot be computed from {:?}", numbers[at]);
        }
        if T::EXACT && !metric.is_whole() {
            refuse!("{metric:?} distances are not whole, so the problem must be given in floats");
        }
        if T::EXACT && matches!(self.geometry, Geometry::Points { .. }) && self.largest() > 9e18 {
            refuse!("the points' distances leave 64 bits; scale them down or pass them as floats");
        }
        Ok(())
    }
}
