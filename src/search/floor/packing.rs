//! Rooms as soft rectangles, which their flows pull together and their overlaps push apart.
//!
//! Each room has a centre and a stretch, the logarithm of its width over that of a square, so its
//! area is always right. Whatever else it breaks costs a stiffness times the square of the depth.
//! Unlike a slicing tree, this can leave spare floor anywhere, and can make any arrangement.

use super::descent::Descent;
use super::instance::{Instance, Obstacle};
use crate::model::{FloorRoom, Rectangle};
use crate::support::{Budget, Stopped};

/// Pairs of rectangles are watched while they are less than this apart.
const SKIN: f64 = 0.5;
/// A layout is sound once the squares of its depths add up to less than this.
const SOUND: f64 = 1e-18;

/// For each room: x, y and its stretch.
pub type Shapes = Vec<f64>;

/// Whether an obstacle is small enough to stand inside a room, as a column does.
pub fn may_take_in(room: &FloorRoom, obstacle: &Obstacle) -> bool {
    let ([width, height], area) = (obstacle.rectangle.size(), obstacle.rectangle.area());
    !obstacle.is_room
        && area < 0.1 * room.area
        && width.max(height) < 0.8 * room.narrowest(room.area).max(0.4 * room.area.sqrt())
}

#[derive(Clone, Copy)]
struct Body {
    centre: [f64; 2],
    half: [f64; 2],
}

impl Body {
    fn of(rectangle: &Rectangle) -> Self {
        Self { centre: rectangle.centre(), half: rectangle.size().map(|side| side / 2.0) }
    }

    fn rectangle(&self) -> Rectangle {
        let corner = |sign: f64| [0, 1].map(|axis| self.centre[axis] + sign * self.half[axis]);
        Rectangle { low: corner(-1.0), high: corner(1.0) }
    }

    #[inline(always)]
    fn depths(&self, other: &Self) -> [f64; 2] {
        let depth = |axis: usize| {
            self.half[axis] + other.half[axis] - (self.centre[axis] - other.centre[axis]).abs()
        };
        [depth(0), depth(1)]
    }
}

pub struct Packing<'a> {
    instance: &'a Instance<'a>,
    /// The rooms, the anchors, and the obstacles.
    bodies: Vec<Body>,
    /// For each body, the slope of the energy by its x, its y, and its half width and height.
    slopes: Vec<[f64; 4]>,
    /// For each room, half the side of a square of its area and of the columns in it.
    radii: Vec<f64>,
    /// The most that each may stretch.
    stretches: Vec<f64>,
    /// How far each room's centre of area is from that of its rectangle.
    offsets: Vec<[f64; 2]>,
    watched: Vec<(u32, u32)>,
    /// Where the rooms were when those pairs were listed.
    listed_at: Vec<Body>,
    pub steps: usize,
}

impl<'a> Packing<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let count = instance.rooms.len();
        let points = std::iter::repeat_n(&[0.0; 2], count).chain(&instance.anchors);
        // An obstacle at the edge of the floor reaches far beyond it, so that it only pushes inwards.
        let outwards = |obstacle: &Obstacle| {
            let (mut it, bounds) = (obstacle.rectangle, instance.bounds);
            for axis in 0..2 {
                it.low[axis] -=
                    if it.low[axis] <= bounds.low[axis] + 1e-9 { bounds.size()[axis] } else { 0.0 };
                it.high[axis] += if it.high[axis] >= bounds.high[axis] - 1e-9 {
                    bounds.size()[axis]
                } else {
                    0.0
                };
            }
            Body::of(&it)
        };
        let bodies = points
            .map(|&centre| Body { centre, half: [0.0; 2] })
            .chain(instance.obstacles.iter().map(outwards));
        let bodies: Vec<_> = bodies.collect();
        let mut packing = Self {
            instance,
            slopes: vec![[0.0; 4]; bodies.len()],
            offsets: vec![[0.0; 2]; instance.partners.len()],
            bodies,
            radii: vec![0.0; count],
            stretches: vec![0.0; count],
            watched: Vec::new(),
            listed_at: Vec::new(),
            steps: 0,
        };
        (0..count).for_each(|room| packing.resize(room, instance.rooms[room].area));
        packing
    }

    fn resize(&mut self, room: usize, area: f64) {
        self.radii[room] = area.sqrt() / 2.0;
        self.stretches[room] =
            libm::log(area.sqrt() / self.instance.rooms[room].narrowest(area)).max(0.0);
    }

    pub fn stretch(&self, room: usize) -> f64 {
        self.stretches[room]
    }

    /// Rooms with the centres and the proportions of some rectangles.
    pub fn shapes(&self, rectangles: &[Rectangle]) -> Shapes {
        let of = |(rectangle, &most): (&Rectangle, &f64)| {
            let ([x, y], [width, height]) = (rectangle.centre(), rectangle.size());
            [x, y, (libm::log((width + 1e-12) / (height + 1e-12)) / 2.0).clamp(-most, most)]
        };
        rectangles.iter().zip(&self.stretches).flat_map(of).collect()
    }

    pub fn rectangles(&mut self, shapes: &[f64]) -> Vec<Rectangle> {
        self.place(shapes);
        self.bodies[..self.radii.len()].iter().map(Body::rectangle).collect()
    }

    fn place(&mut self, shapes: &[f64]) {
        for ((body, &[x, y, stretch]), radius) in
            self.bodies.iter_mut().zip(shapes.as_chunks().0).zip(&self.radii)
        {
            let factor = libm::exp(stretch);
            *body = Body { centre: [x, y], half: [radius * factor, radius / factor] };
        }
    }

    /// Makes each room larger by the columns that stand in it now. Returns the greatest change.
    fn take_in_columns(&mut self, shapes: &[f64]) -> f64 {
        let (instance, mut most) = (self.instance, 0.0);
        for (room, rectangle) in self.rectangles(shapes).into_iter().enumerate() {
            let (needs, mut covered, mut moment) = (&instance.rooms[room], 0.0, [0.0; 2]);
            for obstacle in &instance.obstacles {
                if let Some(part) =
                    obstacle.rectangle.meet(&rectangle).filter(|_| may_take_in(needs, obstacle))
                {
                    covered += part.area();
                    (0..2).for_each(|axis| {
                        moment[axis] -=
                            part.area() * (part.centre()[axis] - rectangle.centre()[axis])
                    });
                }
            }
            most = ((needs.area + covered) / rectangle.area() - 1.0).abs().max(most);
            self.offsets[room] = moment.map(|moment| moment / needs.area);
            self.resize(room, needs.area + covered);
        }
        self.steps += self.radii.len() * (4 + instance.obstacles.len() / 2);
        most
    }

    fn watch(&mut self) {
        let (instance, count) = (self.instance, self.radii.len());
        let has_moved = |(now, then): (&Body, &Body)| {
            let way = |axis: usize| {
                (now.centre[axis] - then.centre[axis]).abs() + now.half[axis] - then.half[axis]
            };
            way(0) > SKIN / 2.0 || way(1) > SKIN / 2.0
        };
        if !self.listed_at.is_empty() && !self.bodies.iter().zip(&self.listed_at).any(has_moved) {
            return;
        }
        self.listed_at.clear();
        self.listed_at.extend_from_slice(&self.bodies[..count]);
        self.watched.clear();
        let first_obstacle = instance.partners.len();
        for (room, body) in self.bodies[..count].iter().enumerate() {
            for other in (0..room).chain(first_obstacle..self.bodies.len()) {
                let [across, up] = body.depths(&self.bodies[other]);
                let is_column = || {
                    other > room
                        && may_take_in(
                            &instance.rooms[room],
                            &instance.obstacles[other - first_obstacle],
                        )
                };
                if across.min(up) > -SKIN && !is_column() {
                    self.watched.push((room as u32, other as u32));
                }
            }
        }
        self.steps += count * (count / 2 + instance.obstacles.len()) / 2;
    }

    /// The cost times `pull`, with distances rounded off below `blur`, plus half of `stiffness`
    /// times the squares of the depths.
    pub fn energy(
        &mut self,
        shapes: &[f64],
        (pull, stiffness, blur): (f64, f64, f64),
        gradient: &mut [f64],
    ) -> f64 {
        self.place(shapes);
        self.watch();
        let (instance, bodies, slopes) = (self.instance, &self.bodies[..], &mut self.slopes[..]);
        slopes.fill([0.0; 4]);
        let (mut cost, mut squares, sharpness) = (0.0, 0.0, 1.0 / blur);
        for &(first, second, flow) in if pull > 0.0 { &instance.flows[..] } else { &[] } {
            let (first, second, flow) = (first as usize, second as usize, flow * pull);
            let way = [0, 1].map(|axis| bodies[first].centre[axis] - bodies[second].centre[axis]);
            let slope = if instance.problem.is_euclidean {
                let length = (way[0] * way[0] + way[1] * way[1] + 1e-4).sqrt();
                cost += flow * length;
                way.map(|it| it / length)
            } else {
                let slope = way.map(|it| (it * sharpness).clamp(-1.0, 1.0));
                cost += flow
                    * (0..2)
                        .map(|axis| slope[axis] * (way[axis] - slope[axis] * blur / 2.0))
                        .sum::<f64>();
                slope
            };
            for axis in 0..2 {
                slopes[first][axis] += flow * slope[axis];
                slopes[second][axis] -= flow * slope[axis];
            }
        }
        for &(first, second) in &self.watched {
            let (first, second) = (first as usize, second as usize);
            let depths = bodies[first].depths(&bodies[second]);
            let axis = usize::from(depths[1] < depths[0]);
            if depths[axis] > 0.0 {
                let force = stiffness * depths[axis];
                let push = force.copysign(bodies[first].centre[axis] - bodies[second].centre[axis]);
                squares += depths[axis] * depths[axis];
                slopes[first][axis] -= push;
                slopes[second][axis] += push;
                slopes[first][2 + axis] += force;
                slopes[second][2 + axis] += force;
            }
        }
        let centre =
            |room: usize| [0, 1].map(|axis| bodies[room].centre[axis] + self.offsets[room][axis]);
        for rule in &instance.spacings {
            let (excess, [first, second]) = (instance.excess(rule, centre), rule.rooms);
            let apart = instance.problem.distance(centre(first), centre(second)).max(1e-12);
            squares += excess * excess;
            for axis in [0, 1] {
                let way = centre(first)[axis] - centre(second)[axis];
                let slope = if instance.problem.is_euclidean { way / apart } else { way.signum() };
                slopes[first][axis] += stiffness * excess * slope;
                slopes[second][axis] -= stiffness * excess * slope;
            }
        }
        for (room, gradient) in gradient.as_chunks_mut().0.iter_mut().enumerate() {
            let (body, slope) = (&bodies[room], &mut slopes[room]);
            // A side that is so far beyond where it should be, where `sign` says which side.
            let mut hold = |axis: usize, sign: f64, beyond: f64| {
                squares += beyond * beyond;
                slope[axis] += stiffness * beyond;
                slope[2 + axis] += stiffness * beyond * sign;
            };
            let rectangle = body.rectangle();
            let mut keep_within = |limits: &Rectangle, axis: usize| {
                let (below, above) = (
                    rectangle.low[axis] - limits.low[axis],
                    rectangle.high[axis] - limits.high[axis],
                );
                hold(axis, -1.0, if below < 0.0 { below } else { 0.0 });
                hold(axis, 1.0, if above > 0.0 { above } else { 0.0 });
            };
            (0..2).for_each(|axis| keep_within(&instance.bounds, axis));
            if instance.rooms[room].at_wall {
                let (wall, [across, _]) = instance.nearest_wall(&rectangle);
                keep_within(&wall.line, 1 - wall.axis);
                hold(wall.axis, if wall.faces_up { -1.0 } else { 1.0 }, across);
            }
            let (stretch, most) = (shapes[3 * room + 2], self.stretches[room]);
            let beyond = 2.0 * (stretch - stretch.clamp(-most, most));
            squares += beyond * beyond;
            *gradient = [
                slope[0],
                slope[1],
                slope[2] * body.half[0] - slope[3] * body.half[1] + 2.0 * stiffness * beyond,
            ];
        }
        self.steps += 10 * self.radii.len() + (self.watched.len() + instance.flows.len()) / 2;
        cost + stiffness * squares / 2.0
    }
}

/// Lets the rooms come to rest.
pub struct Settler<'a> {
    pub packing: Packing<'a>,
    descent: Descent,
}

impl<'a> Settler<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self { packing: Packing::new(instance), descent: Descent::default() }
    }

    /// Returns the energy. It gives up on one that is falling too slowly to get below `bar`.
    pub fn settle(
        &mut self,
        shapes: &mut Shapes,
        stiffness: f64,
        (most, bar): (usize, f64),
        budget: &mut Budget,
    ) -> Result<f64, Stopped> {
        let Self { packing, descent } = self;
        packing.take_in_columns(shapes);
        let (terms, mut before) = ((1.0, stiffness, (1.5 / stiffness).min(0.2)), f64::INFINITY);
        let enough = 2e-5 * packing.radii.len() as f64 / stiffness.sqrt();
        let is_done = |step: usize, value: f64| {
            step.is_multiple_of(10) && {
                let gain = std::mem::replace(&mut before, value) - value;
                step >= most || gain < enough || value - 6.0 * gain > bar || budget.stop.is_raised()
            }
        };
        let energy = descent.minimise(
            shapes,
            0.3,
            |shapes, gradient| packing.energy(shapes, terms, gradient),
            is_done,
        );
        budget.charge(std::mem::take(&mut packing.steps)).map(|()| energy)
    }

    /// Stiffens the rooms by steps from `stiffness`, until nothing overlaps. Returns their
    /// rectangles, and whether that came about.
    pub fn harden(
        &mut self,
        shapes: &Shapes,
        mut stiffness: f64,
        budget: &mut Budget,
    ) -> Result<(Vec<Rectangle>, bool), Stopped> {
        let mut shapes = shapes.clone();
        while stiffness < 3000.0 {
            stiffness *= 6.0;
            self.settle(&mut shapes, stiffness, (300, f64::INFINITY), budget)?;
        }
        self.separate(shapes, budget)
    }

    /// Moves the rooms just so far that nothing is broken, whatever that costs.
    pub fn separate(
        &mut self,
        mut shapes: Shapes,
        budget: &mut Budget,
    ) -> Result<(Vec<Rectangle>, bool), Stopped> {
        let Self { packing, descent } = self;
        for _ in 0..40 {
            let mut before = f64::INFINITY;
            let is_done = |step: usize, value: f64| {
                value < SOUND
                    || step.is_multiple_of(40)
                        && (value > 0.7 * std::mem::replace(&mut before, value)
                            || budget.stop.is_raised())
            };
            let left = descent.minimise(
                &mut shapes,
                0.1,
                |shapes, gradient| packing.energy(shapes, (0.0, 1.0, 1.0), gradient),
                is_done,
            );
            budget.charge(std::mem::take(&mut packing.steps))?;
            let rectangles = packing.rectangles(&shapes);
            if left >= SOUND || packing.take_in_columns(&shapes) < 1e-9 {
                return Ok((rectangles, left < SOUND));
            }
        }
        Ok((packing.rectangles(&shapes), false))
    }
}
