//! Rooms of unequal area on a floor, or of unequal length in a row.

mod check;
mod ground;

pub use check::{Fault, FaultKind, Footprint};
use ground::Ground;
pub use ground::{MAX_BLOCKED, MAX_CORNERS, Rectangle, Wall};

use super::error::{Error, refuse};
use super::{Metric, SparseMatrix};
use check::figure;

/// The most rooms, doors included.
pub const MAX_ROOMS: usize = 2000;

/// What a room needs. Make one with [`FloorRoom::new`], and change its fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FloorRoom {
    /// For messages.
    pub name: String,
    /// Of a fixed room, this is whatever its rectangle holds.
    pub area: f64,
    /// Of the box around the room. It may be infinite.
    pub max_aspect: f64,
    /// Of that box too.
    pub min_side: f64,
    /// A rectangle of no size is a door.
    pub fixed: Option<Rectangle>,
    /// Whether it must have a side on the outline.
    pub at_wall: bool,
}

impl FloorRoom {
    /// Its aspect may be at most 4.
    pub fn new(name: impl Into<String>, area: f64) -> Self {
        Self {
            name: name.into(),
            area,
            max_aspect: 4.0,
            min_side: 0.0,
            fixed: None,
            at_wall: false,
        }
    }

    /// The least width of a rectangle of this area that keeps the room's limits.
    #[inline(always)]
    pub(crate) fn narrowest(&self, area: f64) -> f64 {
        (area / self.max_aspect).sqrt().max(self.min_side)
    }
}

/// The least and the greatest distance between two rooms' centres.
#[derive(Clone, Copy, Debug)]
pub struct Spacing {
    pub rooms: [usize; 2],
    pub least: f64,
    pub most: f64,
}

/// Gives each room a rectangle, so that the sum of flow × distance between their centres is least.
///
/// A room is its rectangle, less whatever of that is outside the outline or blocked. What is left
/// must be in one piece, have the room's area, and be at least four fifths of the rectangle.
#[derive(Clone, Debug)]
pub struct FloorProblem {
    pub(crate) rooms: Vec<FloorRoom>,
    /// For each two rooms that have any, the flows both ways together.
    pub(crate) flows: Vec<(usize, usize, f64)>,
    pub(crate) ground: Ground,
    pub(crate) is_euclidean: bool,
    pub(crate) spacings: Vec<Spacing>,
    pub(crate) is_row: bool,
}

impl FloorProblem {
    /// `outline` is the corners in turn, and its walls run along the axes. The metric is Manhattan
    /// or Euclidean.
    pub fn new(
        flow: &SparseMatrix,
        mut rooms: Vec<FloorRoom>,
        (outline, blocked): (&[[f64; 2]], &[Rectangle]),
        metric: Metric,
    ) -> Result<Self, Error> {
        let count = rooms.len();
        if !(1..=MAX_ROOMS).contains(&count) {
            refuse!("there are {count} rooms, but there must be from 1 to {MAX_ROOMS}");
        } else if flow.shape() != (count, count) {
            refuse!("the flows have the shape {:?}, but there are {count} rooms", flow.shape());
        } else if !matches!(metric, Metric::Manhattan | Metric::Euclidean) {
            refuse!("distances on a floor are manhattan or euclidean");
        }
        let ground = Ground::new(outline, blocked)?;
        for room in &mut rooms {
            if let Some(fixed) = room.fixed.filter(Rectangle::is_sound) {
                (room.area, room.max_aspect, room.min_side) =
                    (ground.footprint(&fixed).area, f64::INFINITY, 0.0);
            }
            check_room(room, &ground)?;
        }
        let between = flow
            .entries()
            .filter(|it| it.0 != it.1)
            .map(|it| (it.0.min(it.1), it.0.max(it.1), it.2));
        let flows = SparseMatrix::new((count, count), between)?.entries().collect();
        let is_euclidean = metric == Metric::Euclidean;
        let problem =
            Self { rooms, flows, ground, is_euclidean, spacings: Vec::new(), is_row: false };
        problem.check_fixed()?;
        let (needed, floor) =
            (problem.rooms.iter().map(|room| room.area).sum::<f64>(), problem.ground.area());
        if needed > floor * (1.0 + 1e-9) {
            let largest = problem
                .rooms
                .iter()
                .max_by(|a, b| a.area.total_cmp(&b.area))
                .unwrap_or(&problem.rooms[0]);
            refuse!(
                "the rooms need an area of {}, which is {} more than the floor's {}; the largest is {}, with {}",
                figure(needed),
                figure(needed - floor),
                figure(floor),
                largest.name,
                figure(largest.area)
            );
        }
        Ok(problem)
    }

    /// Machines side by side along the x axis from 0, each with its name and length. All have a
    /// height of 1.
    pub fn row(flow: &SparseMatrix, lengths: Vec<(String, f64)>) -> Result<Self, Error> {
        if let Some((name, length)) = lengths.iter().find(|it| !(1e-12..1e12).contains(&it.1)) {
            refuse!("{name} has a length of {length}, but needs one above 0");
        }
        let end = lengths.iter().map(|it| it.1).sum::<f64>().max(1e-12);
        let room = |(name, length): (String, f64)| FloorRoom {
            max_aspect: f64::INFINITY,
            ..FloorRoom::new(name, length)
        };
        let outline = [[0.0, 0.0], [end, 0.0], [end, 1.0], [0.0, 1.0]];
        let problem = Self::new(
            flow,
            lengths.into_iter().map(room).collect(),
            (&outline, &[]),
            Metric::Manhattan,
        )?;
        Ok(Self { is_row: true, ..problem })
    }

    /// Keeps two rooms' centres at least and at most so far apart. `most` may be infinite.
    pub fn spaced(mut self, rooms: [usize; 2], least: f64, most: f64) -> Result<Self, Error> {
        let [Some(first), Some(second)] = rooms.map(|room| self.rooms.get(room).map(|it| &it.name))
        else {
            refuse!("a rule names the rooms {rooms:?}, but there are {}", self.rooms.len());
        };
        if self.is_row {
            refuse!("a row takes no rules on distances; a floor does");
        } else if rooms[0] == rooms[1] || !(least.is_finite() && (0.0..=most).contains(&least)) {
            refuse!("{first} and {second} cannot be from {least} to {most} apart");
        } else if let across = self.distance(self.ground.bounds.low, self.ground.bounds.high)
            && least > across
        {
            refuse!(
                "{first} and {second} cannot be {least} apart on a floor that is {} across",
                figure(across)
            );
        }
        self.spacings.push(Spacing { rooms, least, most });
        Ok(self)
    }

    /// The rooms as they were given, but for the areas of fixed ones.
    pub fn rooms(&self) -> &[FloorRoom] {
        &self.rooms
    }

    /// The area that is inside the outline and not blocked.
    pub fn floor_area(&self) -> f64 {
        self.ground.area()
    }

    #[inline(always)]
    pub(crate) fn distance(&self, from: [f64; 2], to: [f64; 2]) -> f64 {
        let (x, y) = (from[0] - to[0], from[1] - to[1]);
        if self.is_euclidean { (x * x + y * y).sqrt() } else { x.abs() + y.abs() }
    }

    /// No cost of rooms on the floor is larger than this in size.
    pub(crate) fn magnitude(&self) -> f64 {
        let across = self.distance(self.ground.bounds.low, self.ground.bounds.high);
        across * self.flows.iter().map(|flow| flow.2.abs()).sum::<f64>()
    }
}

fn check_room(room: &FloorRoom, ground: &Ground) -> Result<(), Error> {
    let &FloorRoom { ref name, area, max_aspect, min_side, fixed, .. } = room;
    let [width, height] = ground.bounds.size();
    if let Some(fixed) = fixed {
        if !fixed.is_sound() {
            refuse!("{name} is fixed at a rectangle that is not finite, or has a side below 0");
        }
    } else if !(1e-12 * width * height..1e30).contains(&area) {
        refuse!("{name} has an area of {area}, but needs one above 0, or a fixed place as a door");
    } else if !((1.0..).contains(&max_aspect) && (0.0..1e15).contains(&min_side)) {
        refuse!(
            "{name} has a max_aspect of {max_aspect} and a min_side of {min_side}; they must be at least 1 and 0"
        );
    } else if min_side * min_side > area * (1.0 + 1e-9) {
        refuse!(
            "{name} has an area of {}, which is too small for sides of at least {}",
            figure(area),
            figure(min_side)
        );
    } else if room.narrowest(area) > width.min(height) * (1.0 + 1e-9) {
        refuse!(
            "{name} cannot fit: with an area of {} its shorter side must be at least {}, but the floor is {} by {}",
            figure(area),
            figure(room.narrowest(area)),
            figure(width),
            figure(height)
        );
    }
    Ok(())
}
