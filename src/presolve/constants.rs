//! Takes out a constant that is added to every flow or every distance, which every layout pays.

use super::{Draft, after_arithmetic};
use crate::model::{Distances, Flows, Number, Problem, Terms};

/// The least entry off the diagonal of a matrix, and how the others lie above it.
struct Floor<T> {
    least: T,
    /// Whether most entries equal it.
    is_usual: bool,
    /// The least of the other entries, or this one if there is none.
    next: T,
    most: T,
}

impl<T: Number> Floor<T> {
    /// `None` unless every entry is positive.
    fn of(matrix: &[T], size: usize) -> Option<Self> {
        let entries = || {
            matrix
                .get(1..)
                .unwrap_or_default()
                .chunks(size + 1)
                .flat_map(|run| &run[..size])
                .copied()
        };
        let first = entries().next()?;
        let (mut least, mut most) = (first, first);
        for entry in entries() {
            if entry <= T::ZERO {
                return None;
            }
            least = if entry < least { entry } else { least };
            most = if entry > most { entry } else { most };
        }
        let above = entries().filter(|&entry| entry > least);
        let (count, next) = above.fold((0, most), |(count, next), entry| {
            (count + 1, if entry < next { entry } else { next })
        });
        Some(Self { least, is_usual: 2 * count < size * (size - 1), next, most })
    }

    fn exceeds_spread(&self) -> bool {
        self.least > self.most.minus(self.least)
    }
}

/// The diagonal stays as it is.
fn lowered<T: Number>(matrix: &[T], size: usize, constant: T) -> Vec<T> {
    let mut lowered: Vec<T> = matrix.iter().map(|entry| entry.minus(constant)).collect();
    for diagonal in (0..matrix.len()).step_by(size + 1) {
        lowered[diagonal] = matrix[diagonal];
    }
    lowered
}

/// With a spare location, a constant flow would draw the items together, so there must be none.
pub(super) fn lower_flows<T: Number>(problem: &Problem, terms: &Terms<T>) -> Option<Draft<T>> {
    let size = problem.items();
    if size != problem.locations()
        || problem.stored_flows() < size * size.saturating_sub(1)
        || !problem.fits_densely()
        || problem.keeps_groups()
    {
        return None;
    }
    let floor = Floor::of(terms.flow.matrix(), size)
        .filter(|floor| floor.is_usual || floor.exceeds_spread())?;
    let mut parts = problem.to_builder(terms);
    parts.terms.flow = Flows::from(lowered(terms.flow.matrix(), size, floor.least)).into();
    Some(Draft::new(
        parts,
        after_arithmetic::<T>(),
        format!("{:?} taken off every flow", floor.least),
    ))
}

pub(super) fn lower_distances<T: Number>(problem: &Problem, terms: &Terms<T>) -> Option<Draft<T>> {
    let (matrix, size) = (terms.distance.given()?, problem.locations());
    let (constant, lowered) = if problem.room.is_some() {
        // Items that share a location must gain as much by it as before, so the diagonal falls too.
        let diagonal = matrix.iter().step_by(size + 1).copied();
        let least = diagonal.reduce(|least, entry| if entry < least { entry } else { least });
        let constant = least.filter(|&least| least > T::ZERO)?;
        if matrix.iter().any(|&entry| entry < T::ZERO) {
            return None;
        }
        (constant, matrix.iter().map(|entry| entry.minus(constant)).collect())
    } else {
        // The least distance becomes the step from it to the next, as it is on a grid.
        let floor = Floor::of(matrix, size).filter(Floor::exceeds_spread)?;
        let constant = floor.least.minus(floor.next.minus(floor.least));
        (constant, lowered(matrix, size, constant))
    };
    let mut parts = problem.to_builder(terms);
    parts.terms.distance = Distances::from(lowered).into();
    let note = format!("{constant:?} taken off every distance");
    Some(Draft::new(parts, after_arithmetic::<T>(), note))
}
