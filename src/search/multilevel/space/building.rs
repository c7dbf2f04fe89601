//! Makes a space from a problem's distances.

use super::recognise::Recognised;
use super::{Measure, Points, Space, Tree, recognise, scaling};
use crate::kernel::Scalar;
use crate::model::{Distances, Geometry, Metric};
use crate::support::{Stop, Stopped};

impl Space {
    /// The space, and the distance that 1 stands for in it. A matrix is negated if `inverted`.
    pub fn of_distances<T: Scalar>(
        distances: &Distances<T>,
        inverted: bool,
        capacities: &[i64],
        stop: &Stop,
    ) -> Result<(Self, f64), Stopped> {
        let normed =
            |points, metric| Self::of_points(points, capacities, Some(metric), |_, _| 0.0, stop);
        let (all, picked) = match &distances.geometry {
            Geometry::Picked { from, locations } => (&**from, Some(locations)),
            _ => (distances, None),
        };
        match &all.geometry {
            Geometry::Grid { shape, wrap, metric } => {
                let mut points = grid_points(shape, *wrap);
                if let Some(picked) = picked {
                    points = points.picked(picked.iter().map(|&location| location as u32));
                }
                Ok((normed(points, *metric)?, 1.0))
            }
            Geometry::Points { axes, coordinates, metric: Metric::Haversine } => Ok((
                normed(globe_points(coordinates, *axes), Metric::Haversine)?,
                Metric::EARTH_DIAMETER_KM,
            )),
            Geometry::Points { axes, coordinates, metric } => {
                let (points, unit) = plane_points(coordinates, *axes);
                Ok((
                    normed(points, *metric)?,
                    if *metric == Metric::Squared { unit * unit } else { unit },
                ))
            }
            Geometry::Hierarchy { counts, distances: apart } => {
                let unit = unit_for(distances.largest());
                let apart: Vec<f32> =
                    apart.iter().map(|apart| (apart.to_f64() / unit) as f32).collect();
                let mut tree = match picked {
                    Some(picked) => Tree::picked(counts, &apart, picked),
                    None => Tree::regular(counts, &apart),
                };
                let origins = tree.sort();
                Ok((Self::of_tree(tree, origins, capacities, 0), unit))
            }
            Geometry::Matrix | Geometry::Picked { .. } => {
                let sign = if inverted { -1.0 } else { 1.0 };
                let (space, unit) = Self::of_matrix(distances, sign, capacities, stop)?;
                Ok((space, sign * unit))
            }
        }
    }

    fn of_matrix<T: Scalar>(
        distances: &Distances<T>,
        sign: f64,
        capacities: &[i64],
        stop: &Stop,
    ) -> Result<(Self, f64), Stopped> {
        let (matrix, count) = (distances.matrix(stop)?, capacities.len());
        let at = |from: usize, to: usize| sign * matrix[from * count + to].to_f64();
        let is_shared = capacities.iter().any(|&capacity| capacity > 1);
        let grid_of_source = || {
            let Geometry::Picked { from, locations } = &distances.geometry else { return None };
            let (all, count) = (from.given()?, from.locations());
            let at = |from: usize, to: usize| sign * all[from * count + to].to_f64();
            let source = recognise::Matrix { count, at, is_shared: true, is_glance: false, stop };
            let Some(Recognised::Grid(grid)) = source.recognise() else { return None };
            let points = grid.points.picked(locations.iter().map(|&location| location as u32));
            Some(Recognised::Grid(recognise::Grid { points, ..grid }))
        };
        let own = recognise::Matrix { count, at, is_shared, is_glance: false, stop };
        let both_ways = |from: usize, to: usize| (at(from, to) + at(to, from)) / 2.0;
        let table = |unit: f64| {
            move |from: u32, to: u32| (both_ways(from as usize, to as usize) / unit) as f32
        };
        Ok(match grid_of_source().or_else(|| own.recognise()) {
            Some(Recognised::Tree(mut tree, unit)) => {
                let origins = tree.sort();
                (Self::of_tree(*tree, origins, capacities, 0), unit)
            }
            Some(Recognised::Grid(recognise::Grid { points, hop, is_faithful })) => {
                let mut space =
                    Self::of_points(points, capacities, Some(Metric::Manhattan), table(hop), stop)?;
                if !is_faithful {
                    space.measure = Measure::table(&space.origins, table(hop), stop)?;
                }
                (space, hop)
            }
            None => {
                let unit = unit_for(distances.largest());
                let points = scaling::points(count, |from, to| both_ways(from, to) / unit);
                (Self::of_points(points, capacities, None, table(unit), stop)?, unit)
            }
        })
    }
}

/// A power of two near a size, so that dividing by it rounds nothing.
pub fn unit_for(size: f64) -> f64 {
    if size.is_normal() { libm::ldexp(1.0, libm::frexp(size).1) } else { 1.0 }
}

fn grid_points(shape: &[usize], wrap: bool) -> Points {
    let mut lengths: Vec<usize> = shape.iter().copied().filter(|&length| length > 1).collect();
    lengths.resize(lengths.len().max(1), 1);
    let digits = |location: usize| {
        lengths.iter().rev().scan(location, |rest, length| {
            let digit = *rest % length;
            *rest /= length;
            Some(digit as f32)
        })
    };
    let period = |&length: &usize| if wrap { length as f32 } else { f32::INFINITY };
    Points {
        periods: lengths.iter().rev().map(period).collect(),
        coordinates: (0..lengths.iter().product()).flat_map(digits).collect(),
    }
}

fn plane_points<T: Scalar>(coordinates: &[T], axes: usize) -> (Points, f64) {
    let offsets = || {
        let first = coordinates[..axes].iter().cycle();
        coordinates.iter().zip(first).map(|(own, first)| (own.total() - first.total()).to_f64())
    };
    let unit = unit_for(offsets().map(f64::abs).fold(0.0, f64::max));
    let coordinates = offsets().map(|offset| (offset / unit) as f32).collect();
    (Points { periods: vec![f32::INFINITY; axes], coordinates }, unit)
}

fn globe_points<T: Scalar>(coordinates: &[T], axes: usize) -> Points {
    let in_space = |point: &[T]| {
        let [(east, front), (up, level)] =
            [0, 1].map(|axis| libm::sincos(point[axis].to_f64().to_radians()));
        [level * front, level * east, up].map(|coordinate| coordinate as f32 / 2.0)
    };
    Points {
        periods: vec![f32::INFINITY; 3],
        coordinates: coordinates.chunks(axes).flat_map(in_space).collect(),
    }
}
