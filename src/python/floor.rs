//! Floor problems and their search. A rectangle is x, y, width and height.

use super::matching::{Entries, entries, options};
use super::reports::Outcome;
use super::searches::watched;
use crate::{FloorProblem, FloorRoom, Rectangle, SparseMatrix};
use pyo3::prelude::*;
use pyo3::types::PyDict;

type Sides = [f64; 4];
/// Its name, area, max_aspect, min_side, fixed rectangle, and whether it needs a wall.
type Room = (String, f64, f64, f64, Option<Sides>, bool);
/// A layout and its cost.
type Costed = (Vec<Sides>, f64);
/// Its pieces, area and centre.
type Footprint = (Vec<Sides>, f64, [f64; 2]);

fn rectangle([x, y, width, height]: Sides) -> Rectangle {
    Rectangle::new(x, y, width, height)
}

fn rectangles(given: Vec<Sides>) -> Vec<Rectangle> {
    given.into_iter().map(rectangle).collect()
}

fn sides(rectangles: &[Rectangle]) -> Vec<Sides> {
    rectangles.iter().map(|it| [it.low[0], it.low[1], it.size()[0], it.size()[1]]).collect()
}

#[pyclass(frozen, module = "qaprs._native")]
pub struct Floor(FloorProblem);

#[pymethods]
impl Floor {
    /// With no outline it is a row, whose rooms' areas are their lengths.
    #[new]
    fn new(
        flow: Entries,
        rooms: Vec<Room>,
        outline: Option<Vec<[f64; 2]>>,
        blocked: Vec<Sides>,
        metric: &str,
        spacings: Vec<([usize; 2], f64, f64)>,
    ) -> PyResult<Self> {
        let flow = SparseMatrix::new((rooms.len(), rooms.len()), entries(&flow)?)?;
        let Some(outline) = outline else {
            return Ok(Self(FloorProblem::row(
                &flow,
                rooms.into_iter().map(|it| (it.0, it.1)).collect(),
            )?));
        };
        let room = |(name, area, max_aspect, min_side, fixed, at_wall): Room| FloorRoom {
            name,
            area,
            max_aspect,
            min_side,
            fixed: fixed.map(rectangle),
            at_wall,
        };
        let floor = (&outline[..], &rectangles(blocked)[..]);
        let mut problem = FloorProblem::new(
            &flow,
            rooms.into_iter().map(room).collect(),
            floor,
            metric.parse()?,
        )?;
        for (rooms, least, most) in spacings {
            problem = problem.spaced(rooms, least, most)?;
        }
        Ok(Self(problem))
    }

    fn areas(&self) -> Vec<f64> {
        self.0.rooms().iter().map(|room| room.area).collect()
    }

    fn floor_area(&self) -> f64 {
        self.0.floor_area()
    }

    fn cost(&self, layout: Vec<Sides>) -> PyResult<f64> {
        Ok(self.0.cost(&rectangles(layout))?)
    }

    fn footprints(&self, layout: Vec<Sides>) -> PyResult<Vec<Footprint>> {
        let found = self.0.footprints(&rectangles(layout))?;
        Ok(found.into_iter().map(|it| (sides(&it.pieces), it.area, it.centre)).collect())
    }

    /// Each one's rooms and sentence.
    fn faults(&self, layout: Vec<Sides>, tolerance: f64) -> PyResult<Vec<(Vec<usize>, String)>> {
        let found = self.0.faults(&rectangles(layout), tolerance)?;
        Ok(found.into_iter().map(|fault| (fault.rooms, fault.sentence)).collect())
    }

    fn search(
        &self,
        settings: &Bound<PyDict>,
        initial: Option<Vec<Sides>>,
    ) -> PyResult<(Outcome, Vec<Costed>)> {
        let ((options, progress), initial, mut layouts) =
            (options(settings)?, initial.map(rectangles), Vec::new());
        let outcome = watched(settings.py(), progress, |observer| {
            let found = crate::solve_floor(&self.0, initial.as_deref(), &options, observer)?;
            layouts.extend(found.layouts.iter().map(|(layout, cost)| (sides(layout), *cost)));
            Ok(found.search)
        })?;
        Ok((outcome, layouts))
    }
}
