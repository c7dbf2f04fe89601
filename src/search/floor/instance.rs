//! A floor in the form that the search reads.
//!
//! Lengths are in sides of a mean room, from the floor's corner, and a mean room's flows add up to
//! 1, so that one set of constants suits every problem. The rooms that can move come first.

use crate::model::{FloorProblem, FloorRoom, Rectangle, Spacing, Wall};

#[derive(Clone, Copy)]
pub struct Obstacle {
    pub rectangle: Rectangle,
    /// A room's rectangle may take in some blocked floor, but none of a fixed room.
    pub is_room: bool,
}

pub struct Instance<'a> {
    pub problem: &'a FloorProblem,
    /// Those that can move.
    pub rooms: Vec<FloorRoom>,
    /// The centres of the others.
    pub anchors: Vec<[f64; 2]>,
    pub flows: Vec<(u32, u32, f64)>,
    /// For each room that can move, those that it has a flow with.
    pub partners: Vec<Vec<(usize, f64)>>,
    pub spacings: Vec<Spacing>,
    pub bounds: Rectangle,
    pub walls: Vec<Wall>,
    /// None overlaps another.
    pub obstacles: Vec<Obstacle>,
    /// The floor that no room needs, as a share of what those that can move do.
    pub spare: f64,
    /// Each room's number in the problem.
    numbers: Vec<usize>,
    unit: f64,
}

impl<'a> Instance<'a> {
    pub fn new(problem: &'a FloorProblem) -> Self {
        let FloorProblem { rooms, ground, .. } = problem;
        let (mut numbers, fixed): (Vec<usize>, Vec<usize>) =
            (0..rooms.len()).partition(|&it| rooms[it].fixed.is_none());
        let (count, needed) =
            (numbers.len(), numbers.iter().map(|&it| rooms[it].area).sum::<f64>());
        let unit = if count > 0 { (needed / count as f64).sqrt() } else { 1.0 };
        let point = |at: [f64; 2]| [0, 1].map(|axis| (at[axis] - ground.bounds.low[axis]) / unit);
        let scaled = |it: Rectangle| Rectangle { low: point(it.low), high: point(it.high) };
        let room = |&number: &usize| {
            let (mut room, area) = (rooms[number].clone(), rooms[number].area / (unit * unit));
            // Without any limit, a room would thin out for ever.
            (room.area, room.min_side) = (area, (room.min_side / unit).max(1e-2 * area.sqrt()));
            room
        };
        let moving = numbers.iter().map(room).collect();
        let places: Vec<_> = rooms.iter().map(|room| room.fixed.unwrap_or_default()).collect();
        let footprints = problem.footprints(&places).unwrap_or_default();
        let pieces = fixed.iter().flat_map(|&room| &footprints[room].pieces).map(|it| (it, true));
        let obstacles = ground.holes.iter().map(|hole| (hole, false)).chain(pieces);
        let obstacles =
            obstacles.map(|(&it, is_room)| Obstacle { rectangle: scaled(it), is_room }).collect();
        let anchors = fixed.iter().map(|&room| point(footprints[room].centre)).collect();
        numbers.extend(fixed);
        let mut own = vec![0; rooms.len()];
        numbers.iter().enumerate().for_each(|(at, &number)| own[number] = at);
        let weight =
            2.0 * problem.flows.iter().map(|flow| flow.2.abs()).sum::<f64>() / count.max(1) as f64;
        let (mut flows, mut partners) = (Vec::new(), vec![Vec::new(); rooms.len()]);
        for &(first, second, flow) in &problem.flows {
            let (first, second, flow) = (own[first], own[second], flow / weight);
            flows.push((first as u32, second as u32, flow));
            partners[first].push((second, flow));
            partners[second].push((first, flow));
        }
        // A little is kept in hand, as the centre of a room with a column in it is not quite known.
        let margin = if ground.holes.is_empty() { 0.0 } else { 2e-3 };
        let spacing = |rule: &Spacing| Spacing {
            rooms: rule.rooms.map(|room| own[room]),
            least: rule.least / unit * (1.0 + margin),
            most: rule.most / unit * (1.0 - margin),
        };
        Self {
            problem,
            rooms: moving,
            anchors,
            flows,
            partners,
            spacings: problem.spacings.iter().map(spacing).collect(),
            bounds: scaled(ground.bounds),
            walls: ground
                .walls
                .iter()
                .map(|&wall| Wall { line: scaled(wall.line), ..wall })
                .collect(),
            obstacles,
            spare: ((ground.area() - rooms.iter().map(|room| room.area).sum::<f64>()) / needed)
                .max(0.0),
            numbers,
            unit,
        }
    }

    /// What moving a room by its own width changes: for a heavy one, and for a typical one. Flows
    /// that are alike in all directions cancel out.
    pub fn deltas(&self) -> [f64; 2] {
        let others = self.partners.len() as f64;
        let of = |partners: &Vec<(usize, f64)>| {
            let (sum, squares) = partners
                .iter()
                .fold((0.0, 0.0), |(sum, squares), it| (sum + it.1, squares + it.1 * it.1));
            (squares - sum * sum / others).max(0.0)
        };
        let mut squares: Vec<f64> = self.partners.iter().map(of).filter(|&it| it > 0.0).collect();
        squares.sort_by(f64::total_cmp);
        let (mean, median) = (squares.iter().sum::<f64>() / others, squares.get(squares.len() / 2));
        [mean, median.map_or(0.0, |it| it.min(mean))].map(|it| it.sqrt().max(0.01))
    }

    /// A layout in the problem's terms, from the rectangles of the rooms that can move.
    pub fn stated(&self, rectangles: &[Rectangle]) -> Vec<Rectangle> {
        let corner = self.problem.ground.bounds.low;
        let point = |at: [f64; 2]| [0, 1].map(|axis| corner[axis] + at[axis] * self.unit);
        let mut layout: Vec<_> =
            self.problem.rooms.iter().map(|room| room.fixed.unwrap_or_default()).collect();
        for (&number, it) in self.numbers.iter().zip(rectangles) {
            layout[number] = Rectangle { low: point(it.low), high: point(it.high) };
        }
        layout
    }

    /// The reverse of [`Instance::stated`].
    pub fn own(&self, layout: &[Rectangle]) -> Vec<Rectangle> {
        let corner = self.problem.ground.bounds.low;
        let point = |at: [f64; 2]| [0, 1].map(|axis| (at[axis] - corner[axis]) / self.unit);
        let moving = self.numbers[..self.rooms.len()].iter().map(|&number| layout[number]);
        moving.map(|it| Rectangle { low: point(it.low), high: point(it.high) }).collect()
    }

    /// The wall that a rectangle has least far to go to have a whole side on, and how far that is
    /// across the wall and along it.
    pub fn nearest_wall(&self, rectangle: &Rectangle) -> (Wall, [f64; 2]) {
        let offsets = |wall: &Wall| {
            let (axis, along, line) = (wall.axis, 1 - wall.axis, wall.line);
            let side = if wall.faces_up { rectangle.low[axis] } else { rectangle.high[axis] };
            let beyond = (rectangle.high[along] - line.high[along]).max(0.0)
                + (rectangle.low[along] - line.low[along]).min(0.0);
            (*wall, [side - line.low[axis], beyond])
        };
        let way = |it: &(Wall, [f64; 2])| it.1[0] * it.1[0] + it.1[1] * it.1[1];
        let nearest = self.walls.iter().map(offsets).min_by(|a, b| way(a).total_cmp(&way(b)));
        nearest.unwrap_or((self.walls[0], [0.0; 2]))
    }

    /// How far a distance is above a rule's most, or below its least.
    pub fn excess(&self, rule: &Spacing, centre: impl Fn(usize) -> [f64; 2]) -> f64 {
        let apart = self.problem.distance(centre(rule.rooms[0]), centre(rule.rooms[1]));
        apart - apart.max(rule.least).min(rule.most)
    }
}
