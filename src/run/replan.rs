//! Runs the searches for capacities, rules and changes to a given layout.

use super::board::Board;
use crate::error::{Error, refuse};

/// Sees to what `initial` and `keep` ask of any search.
pub fn around(_: &Board, search: impl FnOnce() -> Result<(), Error>) -> Result<(), Error> {
    search()
}

pub fn pack(_: &Board) -> Result<(), Error> {
    refuse!("packing is not built yet")
}
