//! Runs the searches for capacities, rules and changes to a given layout.

mod pack;

pub use pack::pack;

use super::board::Board;
use crate::error::Error;

/// Sees to what `initial` and `keep` ask of any search.
pub fn around(board: &Board, search: impl FnOnce() -> Result<(), Error>) -> Result<(), Error> {
    prepare(board);
    search()?;
    finish(board)
}

fn prepare(board: &Board) {
    if let Some(initial) = board.options.initial.as_ref().filter(|_| board.listed() == 0) {
        board.suggest(&board.problem.put_in_place(initial));
    }
}

fn finish(board: &Board) -> Result<(), Error> {
    let problem = board.problem;
    let limit = board.changes.map_or(usize::MAX, |changes| changes.limit);
    if (board.changes.is_some() || board.settings.keep > 1)
        && !board.options.algorithm.is_from_paper()
        && problem.fits_densely()
        && crate::packing::may_be_enumerated(problem, limit)
        && let Some(model) = pack::model(board, &board.cut)?
    {
        pack::enumerate(board, &model, &board.cut);
    }
    Ok(())
}
