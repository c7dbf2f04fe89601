//! The halving of a space, again and again, down to single places.

use super::{Points, Space, Tree};
use crate::support::{Stop, Stopped, scramble};
use std::ops::Range;

/// Cuts are listed depth first.
#[derive(Clone, Copy)]
pub struct Cut {
    /// The first place of the second half.
    middle: u32,
    axis: u32,
    plane: f32,
}

/// The whole space, or a half of a cell.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub start: u32,
    pub end: u32,
    cut: u32,
}

impl Cell {
    pub fn places(self) -> Range<u32> {
        self.start..self.end
    }

    pub fn is_single(self) -> bool {
        self.end - self.start == 1
    }
}

impl Space {
    pub fn whole(&self) -> Cell {
        Cell { start: 0, end: self.len() as u32, cut: 0 }
    }

    /// Of a cell that is not a single place.
    #[inline]
    pub fn halves(&self, cell: Cell) -> [Cell; 2] {
        let middle = self.cuts[cell.cut as usize].middle;
        [
            Cell { start: cell.start, end: middle, cut: cell.cut + 1 },
            Cell { start: middle, end: cell.end, cut: cell.cut + middle - cell.start },
        ]
    }

    /// The axis along which a cell's second half lies beyond its first.
    pub fn axis(&self, cell: Cell) -> usize {
        self.cuts[cell.cut as usize].axis as usize
    }

    /// The halves of each cell that has any, and the other cells as they are.
    pub fn halved(&self, cells: &[Cell]) -> Vec<Cell> {
        let mut halved = Vec::with_capacity(2 * cells.len());
        for &cell in cells {
            if cell.is_single() { halved.push(cell) } else { halved.extend(self.halves(cell)) }
        }
        halved
    }

    /// For each place, those beyond the faces of the box that the cuts leave it.
    pub(super) fn face_neighbours(&self, stop: &Stop) -> Result<Vec<u32>, Stopped> {
        let mut near = Vec::with_capacity(2 * self.points.axes() * self.len());
        self.find_faces(self.whole(), &mut vec![None; 2 * self.points.axes()], &mut near, stop)?;
        Ok(near)
    }

    /// `beyond` has the cell on the far side of each face, the low face of an axis first.
    fn find_faces(
        &self,
        cell: Cell,
        beyond: &mut [Option<Cell>],
        near: &mut Vec<u32>,
        stop: &Stop,
    ) -> Result<(), Stopped> {
        if cell.is_single() {
            for face in 0..beyond.len() {
                let wrapped = self.points.periods[face / 2].is_finite().then(|| self.whole());
                let across = |face: usize| {
                    beyond[face].or(wrapped).map(|far| self.facing(far, face, cell.start))
                };
                near.push(across(face).or_else(|| across(face ^ 1)).unwrap_or(cell.start));
            }
            return stop.check();
        }
        let halves = self.halves(cell);
        for side in 0..2 {
            let face = 2 * self.axis(cell) + 1 - side;
            let outer = beyond[face].replace(halves[1 - side]);
            self.find_faces(halves[side], beyond, near, stop)?;
            beyond[face] = outer;
        }
        Ok(())
    }

    /// The first place that one meets in `cell` on leaving `place` through a face.
    fn facing(&self, mut cell: Cell, face: usize, place: u32) -> u32 {
        while !cell.is_single() {
            let Cut { axis, plane, .. } = self.cuts[cell.cut as usize];
            let second = if axis as usize == face / 2 {
                face.is_multiple_of(2)
            } else {
                self.points.at(place)[axis as usize] > plane
            };
            cell = self.halves(cell)[usize::from(second)];
        }
        cell.start
    }
}

/// The points in the order of the places, and the cuts: each across the widest axis of its cell.
pub fn of_points(points: &Points, stop: &Stop) -> Result<(Vec<u32>, Vec<Cut>), Stopped> {
    let count = points.coordinates.len() / points.axes();
    let mut keyed: Vec<(f32, u32)> = (0..count as u32).map(|point| (0.0, point)).collect();
    let mut cuts = Vec::with_capacity(count);
    halve(points, &mut keyed, 0, &mut cuts, stop)?;
    Ok((keyed.into_iter().map(|(_, point)| point).collect(), cuts))
}

fn halve(
    points: &Points,
    cell: &mut [(f32, u32)],
    start: usize,
    cuts: &mut Vec<Cut>,
    stop: &Stop,
) -> Result<(), Stopped> {
    let count = cell.len();
    if count < 2 {
        return stop.check();
    }
    let width = |axis: usize| {
        let values = cell.iter().map(|&(_, point)| points.at(point)[axis]);
        let (least, most) = values.fold((f32::MAX, f32::MIN), |(least, most), value| {
            (if value < least { value } else { least }, if value > most { value } else { most })
        });
        most - least
    };
    let widths = (0..points.axes()).map(|axis| (width(axis), axis));
    let (_, axis) =
        widths.fold((-1.0, 0), |widest, next| if next.0 > widest.0 { next } else { widest });
    cell.iter_mut().for_each(|(key, point)| *key = points.at(*point)[axis]);
    let median =
        cell.select_nth_unstable_by(count / 2, |first, second| first.0.total_cmp(&second.0)).1.0;
    // Points in one plane stay together if the halves are still roughly even, so grids part into boxes.
    let below = gather(&mut cell[..count / 2], |key| key < median);
    let up_to = count / 2 + gather(&mut cell[count / 2..], |key| key == median);
    let even = if count.abs_diff(2 * below) <= count.abs_diff(2 * up_to) { below } else { up_to };
    let middle = if 5 * even.min(count - even) >= count { even } else { count / 2 };
    let (first, second) = cell.split_at_mut(middle);
    let last = first.iter().map(|&(key, _)| key).fold(f32::MIN, f32::max);
    let next = second.iter().map(|&(key, _)| key).fold(f32::MAX, f32::min);
    cuts.push(Cut {
        middle: (start + middle) as u32,
        axis: axis as u32,
        plane: last.midpoint(next),
    });
    halve(points, first, start, cuts, stop)?;
    halve(points, second, start + middle, cuts, stop)
}

/// Brings the entries whose keys are `wanted` to the front, and counts them.
fn gather(entries: &mut [(f32, u32)], wanted: impl Fn(f32) -> bool) -> usize {
    let mut count = 0;
    for at in 0..entries.len() {
        if wanted(entries[at].0) {
            entries.swap(count, at);
            count += 1;
        }
    }
    count
}

/// Variant 0 cuts by the smallest factor first, and the others in orders of their own.
pub fn of_tree(tree: &Tree, variant: u64) -> Vec<Cut> {
    let mut cuts = Vec::with_capacity(tree.len());
    part(tree, &tree.branches(0..tree.len() as u32), variant, &mut cuts);
    cuts
}

fn part(tree: &Tree, branches: &[Range<u32>], variant: u64, cuts: &mut Vec<Cut>) {
    match branches {
        [only] if only.len() > 1 => part(tree, &tree.branches(only.clone()), variant, cuts),
        [] | [_] => {}
        _ => {
            // 27 parts are cut as 9 and 18, since a regular graph can follow that with a flat cut.
            let count = branches.len();
            let factor = [2, 3, 5, 7]
                .into_iter()
                .filter(|&factor| count.is_multiple_of(factor))
                .min_by_key(|&factor| match variant {
                    0 => factor as u64,
                    1 => !(factor as u64),
                    _ => scramble(scramble(variant) ^ (8 * count + factor) as u64),
                });
            let first = factor.map_or(count / 2, |factor| factor / 2 * (count / factor));
            cuts.push(Cut { middle: branches[first].start, axis: 0, plane: 0.0 });
            part(tree, &branches[..first], variant, cuts);
            part(tree, &branches[first..], variant, cuts);
        }
    }
}
