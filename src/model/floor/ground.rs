//! The floor that rooms can use: what is inside the outline and not blocked.

use crate::model::error::{Error, refuse};

/// The most corners of an outline.
pub const MAX_CORNERS: usize = 400;
/// The most blocked rectangles.
pub const MAX_BLOCKED: usize = 1000;

/// A rectangle whose sides run along the axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Rectangle {
    /// The least x and y.
    pub low: [f64; 2],
    /// The greatest x and y.
    pub high: [f64; 2],
}

impl Rectangle {
    /// From its corner of least x and y.
    pub fn new(x: f64, y: f64, width: f64, height: f64) -> Self {
        Self { low: [x, y], high: [x + width, y + height] }
    }

    /// Its width and height.
    #[inline(always)]
    pub fn size(&self) -> [f64; 2] {
        [self.high[0] - self.low[0], self.high[1] - self.low[1]]
    }

    #[inline(always)]
    pub(crate) fn area(&self) -> f64 {
        self.size()[0] * self.size()[1]
    }

    #[inline(always)]
    pub(crate) fn centre(&self) -> [f64; 2] {
        [(self.low[0] + self.high[0]) / 2.0, (self.low[1] + self.high[1]) / 2.0]
    }

    /// What the two have in common, if that has an area.
    #[inline(always)]
    pub(crate) fn meet(&self, other: &Self) -> Option<Self> {
        let pick = |first: f64, second: f64, least: bool| {
            if (first < second) == least { first } else { second }
        };
        let low = [pick(self.low[0], other.low[0], false), pick(self.low[1], other.low[1], false)];
        let high =
            [pick(self.high[0], other.high[0], true), pick(self.high[1], other.high[1], true)];
        (low[0] < high[0] && low[1] < high[1]).then_some(Self { low, high })
    }

    /// The least rectangle that holds both.
    pub(crate) fn hull(self, other: Self) -> Self {
        let low = [0, 1].map(|axis| self.low[axis].min(other.low[axis]));
        Self { low, high: [0, 1].map(|axis| self.high[axis].max(other.high[axis])) }
    }

    pub(super) fn is_sound(&self) -> bool {
        (0..2).all(|axis| {
            -1e15 < self.low[axis] && self.low[axis] <= self.high[axis] && self.high[axis] < 1e15
        })
    }
}

/// A straight piece of the outline.
#[derive(Clone, Copy, Debug)]
pub struct Wall {
    /// The axis that it stands across.
    pub axis: usize,
    pub line: Rectangle,
    /// Whether the inside is towards greater coordinates.
    pub faces_up: bool,
}

#[derive(Clone, Debug)]
pub struct Ground {
    pub bounds: Rectangle,
    pub walls: Vec<Wall>,
    /// What is outside the outline or blocked, within the bounds. None overlaps another.
    pub holes: Vec<Rectangle>,
}

impl Ground {
    pub fn new(outline: &[[f64; 2]], blocked: &[Rectangle]) -> Result<Self, Error> {
        if outline.len() > MAX_CORNERS + 1 || blocked.len() > MAX_BLOCKED {
            refuse!(
                "the floor has {} corners and {} blocked rectangles, and the limits are {MAX_CORNERS} and {MAX_BLOCKED}",
                outline.len(),
                blocked.len()
            );
        }
        if let Some(number) = blocked.iter().position(|it| !it.is_sound()) {
            refuse!("blocked[{number}] must be finite, and have a width and a height of 0 or more");
        }
        let walls = walls(outline)?;
        let bounds = walls.iter().map(|wall| wall.line).reduce(Rectangle::hull).unwrap_or_default();
        let blocked: Vec<_> = blocked.iter().filter_map(|it| it.meet(&bounds)).collect();
        let mut cells =
            Cells::new(bounds, walls.iter().map(|wall| wall.line).chain(blocked.clone()));
        // Going along a row, each wall that it crosses leads in or out.
        for row in 0..cells.lines[1].len() - 1 {
            let y = cells.lines[1][row];
            let crossed = walls
                .iter()
                .filter(|it| it.axis == 0 && (it.line.low[1]..it.line.high[1]).contains(&y));
            let mut crossings: Vec<f64> = crossed.map(|wall| wall.line.low[0]).collect();
            crossings.sort_by(f64::total_cmp);
            for column in 0..cells.width() {
                let at = row * cells.width() + column;
                cells.is_open[at] =
                    crossings.partition_point(|&x| x <= cells.lines[0][column]) % 2 == 1;
            }
        }
        blocked.iter().for_each(|it| cells.close(it));
        Ok(Self { bounds, walls, holes: cells.merged(false) })
    }

    pub fn area(&self) -> f64 {
        self.bounds.area() - self.holes.iter().map(Rectangle::area).sum::<f64>()
    }

    /// A rectangle cut along the sides of the holes in it. `None` if it misses the bounds.
    pub fn cells(&self, rectangle: &Rectangle) -> Option<Cells> {
        let inside = rectangle.meet(&self.bounds)?;
        let holes: Vec<_> = self.holes.iter().filter_map(|hole| hole.meet(&inside)).collect();
        let mut cells = Cells::new(inside, holes.iter().copied());
        holes.iter().for_each(|hole| cells.close(hole));
        Some(cells)
    }
}

fn walls(outline: &[[f64; 2]]) -> Result<Vec<Wall>, Error> {
    let mut corners = outline.to_vec();
    corners.dedup();
    if corners.len() > 1 && corners.first() == corners.last() {
        corners.pop();
    }
    if corners.len() < 4 || corners.iter().any(|&at| !Rectangle { low: at, high: at }.is_sound()) {
        refuse!("an outline needs at least 4 different corners, all of them finite");
    }
    let sides = || (0..corners.len()).map(|at| (corners[at], corners[(at + 1) % corners.len()]));
    let turn: f64 = sides().map(|(from, to)| (from[0] - corners[0][0]) * (to[1] - from[1])).sum();
    let mut walls: Vec<Wall> = Vec::new();
    for (from, to) in sides() {
        let Some(axis) = (0..2).find(|&axis| from[axis] == to[axis]) else {
            refuse!(
                "the wall from {from:?} to {to:?} is slanted, but walls must run along the axes"
            );
        };
        let line = Rectangle { low: from, high: from }.hull(Rectangle { low: to, high: to });
        let faces_up = (to[1 - axis] > from[1 - axis]) ^ (axis == 0) ^ (turn < 0.0);
        walls.push(Wall { axis, line, faces_up });
    }
    for (first, second) in
        (0..walls.len()).flat_map(|second| (0..second).map(move |first| (first, second)))
    {
        let (a, b) = (walls[first].line, walls[second].line);
        let low = [0, 1].map(|axis| a.low[axis].max(b.low[axis]));
        let high = [0, 1].map(|axis| a.high[axis].min(b.high[axis]));
        let are_neighbours = second - first == 1 || second - first == walls.len() - 1;
        if low[0] <= high[0] && low[1] <= high[1] && !(are_neighbours && low == high) {
            refuse!("the outline crosses or touches itself at {low:?}");
        }
    }
    // A corner in the middle of a straight wall does not end it.
    let start = (0..walls.len()).find(|&at| walls[at].axis != walls[walls.len() - 1].axis);
    walls.rotate_left(start.unwrap_or(0));
    walls.dedup_by(|next, wall| {
        wall.line = if next.axis == wall.axis { wall.line.hull(next.line) } else { wall.line };
        next.axis == wall.axis
    });
    Ok(walls)
}

/// A grid of unequal cells, each of which is open or not.
pub struct Cells {
    lines: [Vec<f64>; 2],
    is_open: Vec<bool>,
}

impl Cells {
    fn new(whole: Rectangle, cuts: impl Iterator<Item = Rectangle> + Clone) -> Self {
        let lines = [0, 1].map(|axis| {
            let sides = cuts.clone().chain([whole]).flat_map(|it| [it.low[axis], it.high[axis]]);
            let mut lines: Vec<f64> = sides.collect();
            lines.sort_by(f64::total_cmp);
            lines.dedup();
            lines
        });
        Self { is_open: vec![true; (lines[0].len() - 1) * (lines[1].len() - 1)], lines }
    }

    fn width(&self) -> usize {
        self.lines[0].len() - 1
    }

    fn close(&mut self, rectangle: &Rectangle) {
        let index =
            |axis: usize, at: [f64; 2]| self.lines[axis].partition_point(|&it| it < at[axis]);
        let [columns, rows] =
            [0, 1].map(|axis| index(axis, rectangle.low)..index(axis, rectangle.high));
        let width = self.width();
        rows.for_each(|row| self.is_open[row * width..][columns.clone()].fill(false));
    }

    fn cell(&self, at: usize) -> Rectangle {
        let (column, row) = (at % self.width(), at / self.width());
        let corner = |step: usize| [self.lines[0][column + step], self.lines[1][row + step]];
        Rectangle { low: corner(0), high: corner(1) }
    }

    /// The cells that are open, or those that are not, as a few rectangles.
    pub fn merged(&self, are_open: bool) -> Vec<Rectangle> {
        let (width, mut found) = (self.width(), Vec::new());
        let mut is_left: Vec<bool> = self.is_open.iter().map(|&it| it == are_open).collect();
        for first in 0..is_left.len() {
            let run =
                is_left[first..].iter().take(width - first % width).take_while(|&&it| it).count();
            let mut next = first;
            while run > 0 && is_left.get(next..next + run).is_some_and(|it| !it.contains(&false)) {
                is_left[next..next + run].fill(false);
                next += width;
            }
            if run > 0 {
                found.push(self.cell(first).hull(self.cell(next - width + run - 1)));
            }
        }
        found
    }

    /// The area of each part of the open cells that hangs together.
    pub fn parts(&self) -> Vec<f64> {
        let (width, mut is_left, mut parts) = (self.width(), self.is_open.clone(), Vec::new());
        for first in 0..is_left.len() {
            let (mut waiting, mut area) = (vec![first], 0.0);
            while let Some(at) = waiting.pop() {
                if is_left.get_mut(at).is_some_and(std::mem::take) {
                    area += self.cell(at).area();
                    waiting.extend([at + width, at.wrapping_sub(width)]);
                    waiting.extend((at % width > 0).then(|| at - 1));
                    waiting.extend((at % width + 1 < width).then_some(at + 1));
                }
            }
            parts.extend((area > 0.0).then_some(area));
        }
        parts
    }
}
