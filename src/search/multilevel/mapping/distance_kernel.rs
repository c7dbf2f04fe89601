//! The innermost loop, once for each kind of distance: what a node's edges gain when it moves.

use crate::model::{Edge, Metric};
use crate::search::multilevel::space::{Measure, Space, Tree};
use wide::f32x4;

const LARGEST_TABULATED: usize = 512;

pub trait DistanceKernel: Sync {
    /// What is kept for each node, so that its place need not be looked up.
    type Coordinates: Copy + Send + Sync;

    fn point(&self, place: u32) -> Self::Coordinates;

    /// What moving the node with these edges adds to their cost.
    fn shift(
        &self,
        edges: &[Edge],
        points: &[Self::Coordinates],
        from: Self::Coordinates,
        to: Self::Coordinates,
    ) -> f32;
}

/// Evaluates an expression with the quickest distance kernel for a space.
macro_rules! with_distance_kernel {
    ($space:expr, $distance_kernel:ident => $body:expr) => {{
        use $crate::search::multilevel::mapping::distance_kernel::Quickest;
        match Quickest::of($space) {
            Quickest::Plane($distance_kernel) => $body,
            Quickest::Torus($distance_kernel) => $body,
            Quickest::Straight($distance_kernel) => $body,
            Quickest::Tree($distance_kernel) => $body,
            Quickest::Table($distance_kernel) => $body,
            Quickest::Any($distance_kernel) => $body,
        }
    }};
}
pub(super) use with_distance_kernel;

pub enum Quickest<'a> {
    Plane(Plane),
    Torus(Torus),
    Straight(Straight),
    Tree(&'a Tree),
    Table(Table<'a>),
    Any(&'a Space),
}

impl<'a> Quickest<'a> {
    pub fn of(space: &'a Space) -> Self {
        let (points, periods) = (&space.points, &space.points.periods);
        let points = |axis: fn(usize) -> usize| {
            let point = |place| {
                std::array::from_fn(|lane| points.at(place).get(axis(lane)).copied().unwrap_or(0.0))
            };
            (0..space.len() as u32).map(|place| f32x4::new(point(place))).collect()
        };
        let is_open = periods.iter().all(|period| period.is_infinite());
        match &space.measure {
            Measure::Tree(tree) => Self::Tree(tree),
            Measure::Table(entries) => Self::Table(Table { entries, size: space.len() }),
            Measure::Norm(Metric::Manhattan) if periods.len() <= 2 && is_open => {
                Self::Plane(Plane(points(|lane| lane % 2)))
            }
            Measure::Norm(Metric::Manhattan) if periods.len() <= 4 => {
                let periods =
                    std::array::from_fn(|lane| periods.get(lane).copied().unwrap_or(f32::INFINITY));
                Self::Torus(Torus { points: points(|lane| lane), periods: f32x4::new(periods) })
            }
            Measure::Norm(Metric::Euclidean) if periods.len() <= 3 && is_open => {
                Self::Straight(Straight(points(|lane| lane)))
            }
            Measure::Norm(_) if space.len() <= LARGEST_TABULATED => {
                Self::Table(Table { entries: space.tabulated(), size: space.len() })
            }
            Measure::Norm(_) => Self::Any(space),
        }
    }
}

/// Manhattan distances on one or two axes. A point is (x, y, x, y), so one vector takes both ends.
pub struct Plane(Vec<f32x4>);

impl DistanceKernel for Plane {
    type Coordinates = f32x4;

    #[inline(always)]
    fn point(&self, place: u32) -> f32x4 {
        self.0[place as usize]
    }

    #[inline(always)]
    fn shift(&self, edges: &[Edge], points: &[f32x4], from: f32x4, to: f32x4) -> f32 {
        let (from, to) = (from.to_array(), to.to_array());
        let ends = f32x4::new([to[0], to[1], from[2], from[3]]);
        let pull = |edge: &Edge| (ends - points[edge.to as usize]).abs() * edge.weight;
        let sums = edges.iter().fold(f32x4::ZERO, |sums, edge| sums + pull(edge)).to_array();
        (sums[0] - sums[2]) + (sums[1] - sums[3])
    }
}

/// Manhattan distances on up to four axes, any of which may wrap.
pub struct Torus {
    points: Vec<f32x4>,
    periods: f32x4,
}

impl DistanceKernel for Torus {
    type Coordinates = f32x4;

    #[inline(always)]
    fn point(&self, place: u32) -> f32x4 {
        self.points[place as usize]
    }

    #[inline(always)]
    fn shift(&self, edges: &[Edge], points: &[f32x4], from: f32x4, to: f32x4) -> f32 {
        let shorter = |gaps: f32x4| gaps.abs().fast_min(self.periods - gaps.abs());
        let gain = |edge: &Edge| {
            let other = points[edge.to as usize];
            (shorter(to - other) - shorter(from - other)) * edge.weight
        };
        let sums = edges.iter().fold(f32x4::ZERO, |sums, edge| sums + gain(edge)).to_array();
        (sums[0] + sums[2]) + (sums[1] + sums[3])
    }
}

#[inline(always)]
fn sum_over<S: Copy>(edges: &[Edge], points: &[S], gain: impl Fn(S) -> f32) -> f32 {
    edges.iter().map(|edge| edge.weight * gain(points[edge.to as usize])).sum()
}

/// Euclidean distances on up to three axes.
pub struct Straight(Vec<f32x4>);

impl DistanceKernel for Straight {
    type Coordinates = f32x4;

    #[inline(always)]
    fn point(&self, place: u32) -> f32x4 {
        self.0[place as usize]
    }

    #[inline(always)]
    fn shift(&self, edges: &[Edge], points: &[f32x4], from: f32x4, to: f32x4) -> f32 {
        let length = |gaps: f32x4| {
            let squares = (gaps * gaps).to_array();
            (squares[0] + squares[1] + squares[2]).sqrt()
        };
        sum_over(edges, points, |other| length(to - other) - length(from - other))
    }
}

impl DistanceKernel for &Tree {
    type Coordinates = u64;

    #[inline(always)]
    fn point(&self, place: u32) -> u64 {
        self.code(place)
    }

    #[inline(always)]
    fn shift(&self, edges: &[Edge], points: &[u64], from: u64, to: u64) -> f32 {
        sum_over(edges, points, |other| self.distance(to, other) - self.distance(from, other))
    }
}

pub struct Table<'a> {
    entries: &'a [f32],
    size: usize,
}

impl DistanceKernel for Table<'_> {
    type Coordinates = u32;

    #[inline(always)]
    fn point(&self, place: u32) -> u32 {
        place
    }

    #[inline(always)]
    fn shift(&self, edges: &[Edge], points: &[u32], from: u32, to: u32) -> f32 {
        let [from, to] =
            [from, to].map(|place| &self.entries[place as usize * self.size..][..self.size]);
        sum_over(edges, points, |other| to[other as usize] - from[other as usize])
    }
}

/// The plain twin of the others.
impl DistanceKernel for &Space {
    type Coordinates = u32;

    #[inline(always)]
    fn point(&self, place: u32) -> u32 {
        place
    }

    #[inline(always)]
    fn shift(&self, edges: &[Edge], points: &[u32], from: u32, to: u32) -> f32 {
        sum_over(edges, points, |other| self.distance(to, other) - self.distance(from, other))
    }
}
