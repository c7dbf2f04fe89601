//! What a layout costs and what it breaks. This shares no geometry with the search.

use super::{FloorProblem, Ground, Rectangle};
use crate::model::error::{Error, refuse};

/// The least share of its rectangle that a room must fill.
const FILL: f64 = 0.8;

/// What is left of a rectangle on the floor.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Footprint {
    /// Rectangles that make it up, and do not overlap.
    pub pieces: Vec<Rectangle>,
    #[allow(missing_docs)]
    pub area: f64,
    /// Its centre of area, or that of the rectangle if nothing is left.
    pub centre: [f64; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
/// Which need is not met.
pub enum FaultKind {
    Area,
    Shape,
    Outside,
    Split,
    Overlap,
    Fixed,
    Wall,
    Spacing,
}

/// Something that a layout breaks.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fault {
    #[allow(missing_docs)]
    pub kind: FaultKind,
    /// One room, or two.
    pub rooms: Vec<usize>,
    /// With the rooms' names and the numbers.
    pub sentence: String,
}

impl Ground {
    pub(super) fn footprint(&self, rectangle: &Rectangle) -> Footprint {
        let pieces = self.cells(rectangle).map_or(Vec::new(), |cells| cells.merged(true));
        let (area, middle) =
            (pieces.iter().fold(0.0, |sum, it| sum + it.area()), rectangle.centre());
        let off = |axis: usize| {
            pieces
                .iter()
                .map(|it| it.area() / area * (it.centre()[axis] - middle[axis]))
                .sum::<f64>()
        };
        Footprint { centre: [middle[0] + off(0), middle[1] + off(1)], pieces, area }
    }
}

impl FloorProblem {
    /// Every layout that a search returns keeps its areas and lengths within this share.
    pub const TOLERANCE: f64 = 1e-7;

    /// What is left of each room's rectangle.
    pub fn footprints(&self, layout: &[Rectangle]) -> Result<Vec<Footprint>, Error> {
        if layout.len() != self.rooms.len() {
            refuse!("a layout needs {} rectangles, not {}", self.rooms.len(), layout.len());
        } else if let Some(room) = layout.iter().position(|it| !it.is_sound()) {
            refuse!(
                "the rectangle of {} is not finite, or has a side below 0",
                self.rooms[room].name
            );
        }
        Ok(layout.iter().map(|it| self.ground.footprint(it)).collect())
    }

    /// Of any layout, even one that has faults.
    pub fn cost(&self, layout: &[Rectangle]) -> Result<f64, Error> {
        let rooms = self.footprints(layout)?;
        let of = |&(from, to, flow): &(usize, usize, f64)| {
            flow * self.distance(rooms[from].centre, rooms[to].centre)
        };
        Ok(self.flows.iter().map(of).fold(0.0, |sum, cost| sum + cost))
    }

    /// All that a layout breaks by more than a share of the area or the length in question.
    pub fn faults(&self, layout: &[Rectangle], tolerance: f64) -> Result<Vec<Fault>, Error> {
        let footprints = self.footprints(layout)?;
        let mut faults = Vec::new();
        for (room, (rectangle, footprint)) in layout.iter().zip(&footprints).enumerate() {
            let name = &self.rooms[room].name;
            self.check_one(room, rectangle, footprint, tolerance, &mut |kind, cause| {
                faults.push(Fault { kind, rooms: vec![room], sentence: format!("{name} {cause}") });
            });
        }
        let mut note = |kind, rooms: [usize; 2], cause: String| {
            let [first, second] = rooms.map(|room| &self.rooms[room].name);
            faults.push(Fault {
                kind,
                rooms: rooms.to_vec(),
                sentence: format!("{first} and {second} {cause}"),
            });
        };
        for (first, second) in
            (0..layout.len()).flat_map(|second| (0..second).map(move |first| (first, second)))
        {
            if let Some(shared) = self.overlap([&layout[first], &layout[second]], tolerance) {
                note(
                    FaultKind::Overlap,
                    [first, second],
                    format!("overlap by an area of {}", figure(shared)),
                );
            }
        }
        for rule in &self.spacings {
            let apart =
                self.distance(footprints[rule.rooms[0]].centre, footprints[rule.rooms[1]].centre);
            let limits = [
                (apart < rule.least * (1.0 - tolerance), "least", rule.least),
                (apart > rule.most * (1.0 + tolerance), "most", rule.most),
            ];
            for (_, word, limit) in limits.into_iter().filter(|limit| limit.0) {
                note(
                    FaultKind::Spacing,
                    rule.rooms,
                    format!("are {} apart, but must be at {word} {}", figure(apart), figure(limit)),
                );
            }
        }
        Ok(faults)
    }

    fn overlap(&self, [first, second]: [&Rectangle; 2], tolerance: f64) -> Option<f64> {
        let shared = self.ground.footprint(&first.meet(second)?).area;
        (shared > tolerance * first.area().min(second.area())).then_some(shared)
    }

    fn check_one(
        &self,
        room: usize,
        rectangle: &Rectangle,
        footprint: &Footprint,
        tolerance: f64,
        note: &mut dyn FnMut(FaultKind, String),
    ) {
        let (room, area) = (&self.rooms[room], footprint.area);
        let slack =
            tolerance * if room.area > 0.0 { room.area } else { self.ground.area() / 100.0 }.sqrt();
        let is_near =
            |a: [f64; 2], b: [f64; 2]| (0..2).all(|axis| (a[axis] - b[axis]).abs() <= slack);
        if let Some(fixed) = room
            .fixed
            .filter(|it| !(is_near(it.low, rectangle.low) && is_near(it.high, rectangle.high)))
        {
            note(
                FaultKind::Fixed,
                format!("is fixed at {}, but is at {}", place(&fixed), place(rectangle)),
            );
        }
        if room.fixed.is_some_and(|fixed| fixed.area() == 0.0) {
            return;
        }
        if area < (FILL - tolerance) * rectangle.area() {
            let share =
                figure((1000.0 * (1.0 - area / rectangle.area())).round().min(1000.0) / 10.0);
            let cause = format!(
                "at {} is {share}% outside the outline or blocked, and 20% is the most",
                place(rectangle)
            );
            note(FaultKind::Outside, cause);
        }
        if (area - room.area).abs() > tolerance * room.area {
            note(
                FaultKind::Area,
                format!("has an area of {}, but needs {}", figure(area), figure(room.area)),
            );
        }
        // Slivers that rounding leaves beyond a wall are no part of the room.
        let parts = self.ground.cells(rectangle).map_or(Vec::new(), |cells| cells.parts());
        if let count @ 2.. = parts.iter().filter(|&&part| part > tolerance * area).count() {
            note(FaultKind::Split, format!("is cut into {count} pieces by walls or blocked floor"));
        }
        let pieces =
            || footprint.pieces.iter().copied().filter(|piece| piece.area() > tolerance * area);
        let Some([width, height]) = pieces().reduce(Rectangle::hull).map(|it| it.size()) else {
            return;
        };
        let (short, long) = (width.min(height), width.max(height));
        let mut shape = |limit: String| {
            note(
                FaultKind::Shape,
                format!("is {} by {}, but {limit}", figure(width), figure(height)),
            )
        };
        if long > short * room.max_aspect * (1.0 + tolerance) {
            shape(format!("its aspect may be at most {}", figure(room.max_aspect)));
        } else if short < room.min_side * (1.0 - tolerance) {
            shape(format!("its sides must be at least {}", figure(room.min_side)));
        } else if self.is_row && (height - 1.0).abs() > tolerance {
            shape("in a row its height must be 1".into());
        }
        let touches = |piece: Rectangle| {
            self.ground.walls.iter().any(|wall| {
                let (axis, line) = (wall.axis, wall.line);
                let side = if wall.faces_up { piece.low[axis] } else { piece.high[axis] };
                let shared = piece.high[1 - axis].min(line.high[1 - axis])
                    - piece.low[1 - axis].max(line.low[1 - axis]);
                (side - line.low[axis]).abs() <= slack && shared > slack
            })
        };
        if room.at_wall && !pieces().any(touches) {
            note(FaultKind::Wall, "has no side on the outline".into());
        }
    }

    /// Refuses fixed rooms that no layout could mend.
    pub(super) fn check_fixed(&self) -> Result<(), Error> {
        let fixed: Vec<_> = self
            .rooms
            .iter()
            .enumerate()
            .filter_map(|(at, room)| Some((at, room.fixed?)))
            .collect();
        for (number, &(room, rectangle)) in fixed.iter().enumerate() {
            let (name, mut causes) = (&self.rooms[room].name, Vec::new());
            self.check_one(
                room,
                &rectangle,
                &self.ground.footprint(&rectangle),
                Self::TOLERANCE,
                &mut |_, cause| causes.push(cause),
            );
            // A door may be in a wall, or in the side of something that is blocked.
            let reach = 1e-6 * self.ground.area().sqrt();
            let is_off = |low: [f64; 2], high: [f64; 2]| {
                let (low, high) = (low.map(|it| it - reach), high.map(|it| it + reach));
                self.ground.footprint(&Rectangle { low, high }).area == 0.0
            };
            let Rectangle { low, high } = rectangle;
            if is_off(low, high)
                || rectangle.area() == 0.0 && (is_off(low, low) || is_off(high, high))
            {
                refuse!(
                    "{name} is fixed at {}, which is outside the outline or blocked",
                    place(&rectangle)
                );
            } else if let Some(cause) = causes.first() {
                refuse!("{name} is fixed, and {cause}");
            }
            for (other, theirs) in &fixed[..number] {
                if let Some(shared) = self.overlap([&rectangle, theirs], Self::TOLERANCE) {
                    refuse!(
                        "{} and {name} are fixed, and overlap by an area of {}",
                        self.rooms[*other].name,
                        figure(shared)
                    );
                }
            }
        }
        Ok(())
    }
}

/// To seven digits, without the noise of rounding.
pub(super) fn figure(number: f64) -> String {
    format!("{number:.6e}").parse::<f64>().unwrap_or(number).to_string()
}

fn place(rectangle: &Rectangle) -> String {
    let ([x, y], [width, height]) = (rectangle.low.map(figure), rectangle.size().map(figure));
    format!("({x}, {y}, {width}, {height})")
}
