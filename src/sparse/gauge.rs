//! The innermost loop, once for each kind of distance: what a node's edges gain when it moves.

use super::space::{Measure, Tree};
use super::{Edge, Space};
use crate::problem::Metric;
use wide::f32x4;

const LARGEST_TABULATED: usize = 512;

pub trait Gauge: Sync {
    /// What is kept for each node, so that its place need not be looked up.
    type Spot: Copy + Send + Sync;

    fn spot(&self, place: u32) -> Self::Spot;

    /// What moving the node with these edges adds to their cost.
    fn shift(&self, edges: &[Edge], spots: &[Self::Spot], from: Self::Spot, to: Self::Spot) -> f32;
}

/// Evaluates an expression with the quickest gauge for a space.
macro_rules! with_gauge {
    ($space:expr, $gauge:ident => $body:expr) => {{
        use $crate::sparse::gauge::Quickest;
        match Quickest::of($space) {
            Quickest::Plane($gauge) => $body,
            Quickest::Torus($gauge) => $body,
            Quickest::Straight($gauge) => $body,
            Quickest::Tree($gauge) => $body,
            Quickest::Table($gauge) => $body,
            Quickest::Any($gauge) => $body,
        }
    }};
}
pub(super) use with_gauge;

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
        let spots = |axis: fn(usize) -> usize| {
            let spot = |place| {
                std::array::from_fn(|lane| points.at(place).get(axis(lane)).copied().unwrap_or(0.0))
            };
            (0..space.len() as u32).map(|place| f32x4::new(spot(place))).collect()
        };
        let is_open = periods.iter().all(|period| period.is_infinite());
        match &space.measure {
            Measure::Tree(tree) => Self::Tree(tree),
            Measure::Table(entries) => Self::Table(Table { entries, size: space.len() }),
            Measure::Norm(Metric::Manhattan) if periods.len() <= 2 && is_open => {
                Self::Plane(Plane(spots(|lane| lane % 2)))
            }
            Measure::Norm(Metric::Manhattan) if periods.len() <= 4 => {
                let periods =
                    std::array::from_fn(|lane| periods.get(lane).copied().unwrap_or(f32::INFINITY));
                Self::Torus(Torus { spots: spots(|lane| lane), periods: f32x4::new(periods) })
            }
            Measure::Norm(Metric::Euclidean) if periods.len() <= 3 && is_open => {
                Self::Straight(Straight(spots(|lane| lane)))
            }
            Measure::Norm(_) if space.len() <= LARGEST_TABULATED => {
                Self::Table(Table { entries: space.tabulated(), size: space.len() })
            }
            Measure::Norm(_) => Self::Any(space),
        }
    }
}

/// Manhattan distances on one or two axes. A spot is (x, y, x, y), so one vector takes both ends.
pub struct Plane(Vec<f32x4>);

impl Gauge for Plane {
    type Spot = f32x4;

    #[inline(always)]
    fn spot(&self, place: u32) -> f32x4 {
        self.0[place as usize]
    }

    #[inline(always)]
    fn shift(&self, edges: &[Edge], spots: &[f32x4], from: f32x4, to: f32x4) -> f32 {
        let (from, to) = (from.to_array(), to.to_array());
        let ends = f32x4::new([to[0], to[1], from[2], from[3]]);
        let pull = |edge: &Edge| (ends - spots[edge.to as usize]).abs() * edge.weight;
        let sums = edges.iter().fold(f32x4::ZERO, |sums, edge| sums + pull(edge)).to_array();
        (sums[0] - sums[2]) + (sums[1] - sums[3])
    }
}

/// Manhattan distances on up to four axes, any of which may wrap.
pub struct Torus {
    spots: Vec<f32x4>,
    periods: f32x4,
}

impl Gauge for Torus {
    type Spot = f32x4;

    #[inline(always)]
    fn spot(&self, place: u32) -> f32x4 {
        self.spots[place as usize]
    }

    #[inline(always)]
    fn shift(&self, edges: &[Edge], spots: &[f32x4], from: f32x4, to: f32x4) -> f32 {
        let shorter = |gaps: f32x4| gaps.abs().fast_min(self.periods - gaps.abs());
        let gain = |edge: &Edge| {
            let other = spots[edge.to as usize];
            (shorter(to - other) - shorter(from - other)) * edge.weight
        };
        let sums = edges.iter().fold(f32x4::ZERO, |sums, edge| sums + gain(edge)).to_array();
        (sums[0] + sums[2]) + (sums[1] + sums[3])
    }
}

#[inline(always)]
fn sum_over<S: Copy>(edges: &[Edge], spots: &[S], gain: impl Fn(S) -> f32) -> f32 {
    edges.iter().map(|edge| edge.weight * gain(spots[edge.to as usize])).sum()
}

/// Euclidean distances on up to three axes.
pub struct Straight(Vec<f32x4>);

impl Gauge for Straight {
    type Spot = f32x4;

    #[inline(always)]
    fn spot(&self, place: u32) -> f32x4 {
        self.0[place as usize]
    }

    #[inline(always)]
    fn shift(&self, edges: &[Edge], spots: &[f32x4], from: f32x4, to: f32x4) -> f32 {
        let length = |gaps: f32x4| {
            let squares = (gaps * gaps).to_array();
            (squares[0] + squares[1] + squares[2]).sqrt()
        };
        sum_over(edges, spots, |other| length(to - other) - length(from - other))
    }
}

impl Gauge for &Tree {
    type Spot = u64;

    #[inline(always)]
    fn spot(&self, place: u32) -> u64 {
        self.code(place)
    }

    #[inline(always)]
    fn shift(&self, edges: &[Edge], spots: &[u64], from: u64, to: u64) -> f32 {
        sum_over(edges, spots, |other| self.distance(to, other) - self.distance(from, other))
    }
}

pub struct Table<'a> {
    entries: &'a [f32],
    size: usize,
}

impl Gauge for Table<'_> {
    type Spot = u32;

    #[inline(always)]
    fn spot(&self, place: u32) -> u32 {
        place
    }

    #[inline(always)]
    fn shift(&self, edges: &[Edge], spots: &[u32], from: u32, to: u32) -> f32 {
        let [from, to] =
            [from, to].map(|place| &self.entries[place as usize * self.size..][..self.size]);
        sum_over(edges, spots, |other| to[other as usize] - from[other as usize])
    }
}

/// The plain twin of the others.
impl Gauge for &Space {
    type Spot = u32;

    #[inline(always)]
    fn spot(&self, place: u32) -> u32 {
        place
    }

    #[inline(always)]
    fn shift(&self, edges: &[Edge], spots: &[u32], from: u32, to: u32) -> f32 {
        sum_over(edges, spots, |other| self.distance(to, other) - self.distance(from, other))
    }
}
