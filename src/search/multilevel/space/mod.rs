//! Locations as the sparse engine sees them: places with a distance, neighbours and a way to halve them.

mod building;
mod cuts;

mod recognise;
mod scaling;
mod shape;
mod tree;

pub use cuts::Cell;
pub use shape::{Shape, is_inverted, shape_of};
pub use tree::Tree;

use crate::model::Metric;
use crate::support::{Stop, Stopped};
use cuts::Cut;
use std::ops::Range;
use std::sync::OnceLock;

/// Coordinates, one point after another.
#[derive(Clone, Default)]
pub struct Points {
    /// The length after which each axis wraps round, or infinity.
    pub periods: Vec<f32>,
    pub coordinates: Vec<f32>,
}

impl Points {
    pub fn axes(&self) -> usize {
        self.periods.len()
    }

    #[inline(always)]
    pub fn at(&self, point: u32) -> &[f32] {
        &self.coordinates[point as usize * self.axes()..][..self.axes()]
    }

    pub fn picked(&self, points: impl Iterator<Item = u32>) -> Self {
        let coordinates = points.flat_map(|point| self.at(point)).copied().collect();
        Self { periods: self.periods.clone(), coordinates }
    }

    #[inline]
    fn gaps<'a>(&'a self, from: &'a [f32], to: &'a [f32]) -> impl Iterator<Item = f64> + Clone {
        from.iter().zip(to).zip(&self.periods).map(|((from, to), period)| {
            let gap = (from - to).abs();
            f64::from(if period - gap < gap { period - gap } else { gap })
        })
    }

    fn centre(&self, points: Range<u32>) -> impl Iterator<Item = f32> {
        let along =
            move |axis: usize| points.clone().map(move |point| f64::from(self.at(point)[axis]));
        (0..self.axes())
            .map(move |axis| (along(axis).sum::<f64>() / along(axis).len() as f64) as f32)
    }

    /// The point of these that is nearest to their centre.
    fn middle(&self, points: Range<u32>) -> u32 {
        let centre: Vec<f32> = self.centre(points.clone()).collect();
        let offset = |point| Metric::Squared.combine(self.gaps(self.at(point), &centre));
        points.min_by(|&first, &second| offset(first).total_cmp(&offset(second))).unwrap_or(0)
    }
}

#[derive(Clone)]
pub enum Measure {
    /// Of the gaps between the points. With `Haversine` they lie on a sphere of diameter 1.
    Norm(Metric),
    /// A symmetric matrix, which the points only approximate.
    Table(Vec<f32>),
    /// There are no points.
    Tree(Box<Tree>),
}

impl Measure {
    fn table(
        origins: &[u32],
        between: impl Fn(u32, u32) -> f32,
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        let mut entries = Vec::new();
        for &from in origins {
            stop.check()?;
            entries.extend(origins.iter().map(|&to| between(from, to)));
        }
        Ok(Self::Table(entries))
    }
}

/// Places are numbered so that each half, quarter and so on is a range.
#[derive(Clone)]
pub struct Space {
    pub points: Points,
    pub measure: Measure,
    /// How the points are to be measured on coarser levels, if they can be.
    metric: Option<Metric>,
    pub capacities: Vec<i64>,
    /// Each place's number among those that the space was made from.
    pub origins: Vec<u32>,
    cuts: Vec<Cut>,
    /// Equally many neighbours for each place. One that has fewer lists some twice.
    near: Vec<u32>,
    degree: usize,
    tabulated: OnceLock<Vec<f32>>,
}

impl Space {
    /// `table` gives the distance of two of the points, where `metric` does not.
    fn of_points(
        points: Points,
        capacities: &[i64],
        metric: Option<Metric>,
        table: impl Fn(u32, u32) -> f32,
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        let (origins, cuts) = cuts::of_points(&points, stop)?;
        let measure = match metric {
            Some(metric) => Measure::Norm(metric),
            None => Measure::table(&origins, table, stop)?,
        };
        let mut space = Self {
            points: points.picked(origins.iter().copied()),
            measure,
            metric,
            capacities: origins.iter().map(|&origin| capacities[origin as usize]).collect(),
            origins,
            cuts,
            near: Vec::new(),
            degree: 0,
            tabulated: OnceLock::new(),
        };
        space.near =
            if metric.is_some() { space.face_neighbours(stop)? } else { space.nearest(stop)? };
        space.degree = space.near.len() / space.len();
        Ok(space)
    }

    fn of_tree(tree: Tree, origins: Vec<u32>, capacities: &[i64], variant: u64) -> Self {
        let count = origins.len() as u32;
        Self {
            points: Points::default(),
            capacities: origins.iter().map(|&origin| capacities[origin as usize]).collect(),
            origins,
            cuts: cuts::of_tree(&tree, variant),
            measure: Measure::Tree(Box::new(tree)),
            metric: None,
            near: (0..count)
                .flat_map(|place| [place.max(1) - 1, (place + 1).min(count - 1)])
                .collect(),
            degree: 2,
            tabulated: OnceLock::new(),
        }
    }

    /// Places that are all 1 apart. Each `variant` is halved in a way of its own.
    pub fn flat(capacities: &[i64], variant: u64) -> Self {
        let count = capacities.len();
        Self::of_tree(
            Tree::regular(&[count], &[1.0]),
            (0..count as u32).collect(),
            capacities,
            variant,
        )
    }

    /// A space with points, cut down to some of its places.
    pub fn subset(&self, places: &[u32], stop: &Stop) -> Result<Self, Stopped> {
        let capacities: Vec<i64> =
            places.iter().map(|&place| self.capacities[place as usize]).collect();
        let mut subset =
            self.derived(self.points.picked(places.iter().copied()), places, &capacities, stop)?;
        subset.origins.iter_mut().for_each(|origin| *origin = places[*origin as usize]);
        Ok(subset)
    }

    /// A space with points, with a place of capacity 1 at the centre of each cell.
    pub fn coarsened(&self, cells: &[Cell], stop: &Stop) -> Result<Self, Stopped> {
        let coordinates = cells.iter().flat_map(|cell| self.points.centre(cell.places())).collect();
        let mut points = Points { periods: self.points.periods.clone(), coordinates };
        if self.is_line() {
            // Cells differ by a place at most, and even steps allow a better search.
            let step = (self.points.at(self.len() as u32 - 1)[0] - self.points.at(0)[0])
                / cells.len() as f32;
            let step = libm::ldexpf(1.0, libm::frexpf(step).1);
            points.coordinates = (0..cells.len()).map(|cell| cell as f32 * step).collect();
        }
        let stand_ins: Vec<u32> = match self.metric {
            None => cells.iter().map(|&cell| self.middle(cell)).collect(),
            Some(_) => Vec::new(),
        };
        self.derived(points, &stand_ins, &vec![1; cells.len()], stop)
    }

    fn derived(
        &self,
        points: Points,
        stand_ins: &[u32],
        capacities: &[i64],
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        let table =
            |from: u32, to: u32| self.distance(stand_ins[from as usize], stand_ins[to as usize]);
        Self::of_points(points, capacities, self.metric, table, stop)
    }

    pub fn len(&self) -> usize {
        self.origins.len()
    }

    /// Whether the places are steps along a line, in order, and as far apart as they are steps.
    pub fn is_line(&self) -> bool {
        let Points { periods, coordinates } = &self.points;
        let step = |pair: &[f32]| pair[1] - pair[0];
        matches!(
            self.measure,
            Measure::Norm(Metric::Manhattan | Metric::Euclidean | Metric::Chebyshev)
        ) && periods[..] == [f32::INFINITY]
            && coordinates
                .windows(2)
                .all(|pair| (step(pair) - step(coordinates)).abs() < 1e-3 * step(pair))
    }

    pub fn tree(&self) -> Option<&Tree> {
        if let Measure::Tree(tree) = &self.measure { Some(tree) } else { None }
    }

    #[inline]
    pub fn distance(&self, from: u32, to: u32) -> f32 {
        match &self.measure {
            Measure::Table(table) => table[from as usize * self.len() + to as usize],
            Measure::Tree(tree) => tree.distance(tree.code(from), tree.code(to)),
            Measure::Norm(metric) => {
                let length =
                    metric.combine(self.points.gaps(self.points.at(from), self.points.at(to)));
                if *metric == Metric::Haversine {
                    libm::asinf((length as f32).min(1.0))
                } else {
                    length as f32
                }
            }
        }
    }

    /// All the distances as a matrix, for a small space.
    pub fn tabulated(&self) -> &[f32] {
        let row = |from| self.whole().places().map(move |to| self.distance(from, to));
        self.tabulated.get_or_init(|| self.whole().places().flat_map(row).collect())
    }

    pub fn neighbours(&self, place: u32) -> &[u32] {
        &self.near[place as usize * self.degree..][..self.degree]
    }

    /// The neighbour that a random byte picks.
    #[inline(always)]
    pub fn beside(&self, place: u32, byte: u8) -> u32 {
        self.near[place as usize * self.degree + ((usize::from(byte) * self.degree) >> 8)]
    }

    /// A place that can stand for a cell.
    pub fn middle(&self, cell: Cell) -> u32 {
        self.points.middle(cell.places())
    }

    /// So many places round the middle of a space with points.
    pub fn central(&self, count: usize) -> Vec<u32> {
        let middle = self.middle(self.whole());
        let offset = |place| match self.measure {
            Measure::Table(_) if self.metric.is_none() => f64::from(self.distance(middle, place)),
            _ => Metric::Squared
                .combine(self.points.gaps(self.points.at(middle), self.points.at(place))),
        };
        let mut places: Vec<(f64, u32)> =
            self.whole().places().map(|place| (offset(place), place)).collect();
        places.select_nth_unstable_by(count - 1, |first, second| first.0.total_cmp(&second.0));
        places[..count].iter().map(|&(_, place)| place).collect()
    }

    pub fn capacity(&self, cell: Cell) -> i64 {
        let rooms = cell.places().map(|place| self.capacities[place as usize]);
        rooms.fold(0, i64::saturating_add)
    }

    fn nearest(&self, stop: &Stop) -> Result<Vec<u32>, Stopped> {
        let degree = (self.len() - 1).clamp(1, 8);
        let mut near = Vec::with_capacity(degree * self.len());
        for place in 0..self.len() as u32 {
            stop.check()?;
            let mut nearest = vec![(f32::INFINITY, place); degree];
            for other in (0..self.len() as u32).filter(|&other| other != place) {
                let distance = self.distance(place, other);
                if distance < nearest[degree - 1].0 {
                    nearest.pop();
                    nearest.insert(
                        nearest.partition_point(|near| near.0 <= distance),
                        (distance, other),
                    );
                }
            }
            near.extend(nearest.into_iter().map(|(_, other)| other));
        }
        Ok(near)
    }
}
