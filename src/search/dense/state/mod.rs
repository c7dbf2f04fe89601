//! The flat arrays that searches move about in.

mod places;
mod round;
mod sparse;
mod table;
#[cfg(test)]
mod tests;
mod triangle;

pub use places::{Places, count_moved, invert};
pub use round::Round;
pub use sparse::Sparse;
pub use table::Table;
pub use triangle::Triangle;

use super::form::IndexMap;
use crate::kernel::{Deltas, Form, Index, Lanes, Loops, Scalar, Swap};
use crate::model::Problem;
use crate::support::{Stop, Stopped};
use std::mem::take;

/// What all the threads of a search share and none changes.
pub struct Context<'a, L: Lanes> {
    pub problem: &'a Problem,
    pub form: &'a Form<L>,
    pub index_map: &'a IndexMap,
    pub loops: Loops<L>,
    pub stop: &'a Stop,
}

impl<L: Lanes> Context<'_, L> {
    #[inline]
    fn best_open_swap(&self, deltas: &Deltas<L>) -> Option<Swap<L::Sum>> {
        Some(self.loops.best_swap(deltas)).filter(|swap| swap.delta <= self.form.reach)
    }
}

/// One thread's arrays. Each is made when first needed, and catches up with the search on demand.
pub struct State<'a, L: Lanes> {
    pub context: &'a Context<'a, L>,
    triangle: Option<Triangle<'a, L>>,
    round: Option<Round<'a, L>>,
    table: Option<Table<'a, L>>,
    sparse: Option<Sparse<'a, L>>,
}

impl<'a, L: Lanes> State<'a, L> {
    pub fn new(context: &'a Context<'a, L>) -> Self {
        Self { context, triangle: None, round: None, table: None, sparse: None }
    }

    pub fn triangle_at(&mut self, places: &[Index]) -> Result<&mut Triangle<'a, L>, Stopped> {
        let triangle = self.triangle.get_or_insert_with(|| Triangle::new(self.context));
        triangle.move_to(places)?;
        Ok(triangle)
    }

    /// A round in which no item has been used yet.
    pub fn round_at(&mut self, places: &[Index]) -> Result<&mut Round<'a, L>, Stopped> {
        let triangle = self.triangle.get_or_insert_with(|| Triangle::new(self.context));
        triangle.move_to(places)?;
        let round = self.round.get_or_insert_with(|| Round::new(self.context));
        round.begin(triangle);
        Ok(round)
    }

    pub fn table_at(&mut self, places: &[Index]) -> Result<&mut Table<'a, L>, Stopped> {
        let table = self.table.get_or_insert_with(|| Table::new(self.context));
        table.move_to(places)?;
        Ok(table)
    }

    /// `None` if both matrices are dense.
    pub fn sparse_at(&mut self, places: &[Index]) -> Result<Option<&mut Sparse<'a, L>>, Stopped> {
        let Some(flows_are_sparse) = self.context.form.sparse_side() else { return Ok(None) };
        let sparse = self.sparse.get_or_insert_with(|| Sparse::new(self.context, flows_are_sparse));
        sparse.rebuild_at(places)?;
        Ok(Some(sparse))
    }

    /// Drops the rounding of earlier runs, so that a run's result does not depend on its thread.
    pub fn begin_run(&mut self) {
        if !L::Sum::EXACT {
            self.triangle.iter_mut().for_each(|triangle| triangle.wear = Wear::SPENT);
            self.table.iter_mut().for_each(|table| table.wear = Wear::SPENT);
        }
    }

    /// What searches have done since this was last asked.
    pub fn take_counts(&mut self) -> Counts {
        Counts {
            moves: self.triangle.as_mut().map_or(0, |triangle| take(&mut triangle.moves))
                + self.round.as_mut().map_or(0, |round| take(&mut round.moves)),
            chains: self.table.as_mut().map_or(0, |table| take(&mut table.chains)),
            sparse_rows: self.sparse.as_mut().map_or(0, |sparse| take(&mut sparse.updated_rows)),
        }
    }
}

pub struct Counts {
    /// Swaps applied to the triangle or tried in a round.
    pub moves: u64,
    pub chains: u64,
    pub sparse_rows: u64,
}

/// Counts the updates since an array was built, which matters where each of them rounds.
#[derive(Clone, Copy)]
struct Wear(usize);

impl Wear {
    const FRESH: Self = Self(0);
    const SPENT: Self = Self(usize::MAX);

    fn add<L: Lanes>(&mut self, updates: usize) {
        if !L::Sum::EXACT {
            self.0 = self.0.saturating_add(updates);
        }
    }

    fn is_spent(self, size: usize) -> bool {
        self.0 > 4096 + 4 * size
    }
}
