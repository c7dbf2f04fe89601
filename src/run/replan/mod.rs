//! Sees to what constraints, `initial` and `keep` ask of any search, before it and after.

mod alternatives;
mod conflict;
mod effort;
mod homecoming;
mod images;
mod nearer;
mod neighbourhood;
mod pack;
mod refutation;
#[cfg(test)]
mod tests;

pub use pack::pack;

use super::StopReason;
use super::board::{Board, lock};
use super::crew::reserve;
use crate::error::Error;
use crate::kernel::Stop;
use crate::packing::may_be_enumerated;
use effort::Effort;
use neighbourhood::Neighbourhood;
use std::collections::HashSet;

pub fn around(board: &Board, search: impl FnOnce() -> Result<(), Error>) -> Result<(), Error> {
    if prepare(board)? {
        search()?;
        finish(board)?;
    }
    Ok(())
}

/// Repairs the initial layout; returns whether there may be any layout to search for.
fn prepare(board: &Board) -> Result<bool, Error> {
    let problem = board.problem;
    if board.settings.keep > 1 && !may_be_enumerated(problem, usize::MAX) {
        reserve(board.settings.keep.saturating_mul(problem.items() * size_of::<usize>()))?;
    }
    if let Some(initial) = board.options.initial.as_ref().filter(|_| board.listed() == 0) {
        board.suggest(&problem.put_in_place(initial));
    }
    if board.listed() > 0 || problem.is_one_to_one() && board.changes.is_none() {
        return Ok(true);
    }
    let nearest = lock(&board.obstacles).nearest.clone();
    let nearest = nearest.unwrap_or_else(|| problem.breaches(&problem.witness));
    let refuted = nearest.count() > 0 && refute(board, &nearest.rules);
    if (refuted || board.changes.is_some())
        && let Some(model) = pack::model(board, &board.stop)?
    {
        // With no layout to be had, the runs are there to find the nearest.
        let runs = if refuted && problem.items() <= 200 { 16 } else { 6 };
        pack::attempt(board, &model, &board.stop, &|run| run < runs && board.listed() == 0);
    }
    if refuted {
        board.end(StopReason::Optimal);
    }
    Ok(!refuted)
}

/// Tries to prove that there is no layout, starting from rules that are hard to keep.
fn refute(board: &Board, suspects: &[usize]) -> bool {
    let (problem, effort) = (board.problem, || Effort::new(board, 60_000_000, 0, 0.05));
    let cramped =
        problem.room.is_some() && refutation::lacks_room(problem, &mut effort()).unwrap_or(false);
    let conflict = if cramped { None } else { conflict::find(problem, suspects, &mut effort()) };
    let proved = cramped
        || conflict.is_some()
        || board.changes.is_some_and(|changes| refutation::lacks_moves(problem, &changes));
    let mut obstacles = lock(&board.obstacles);
    obstacles.proved |= proved;
    obstacles.conflict = conflict.unwrap_or_default();
    proved
}

fn finish(board: &Board) -> Result<(), Error> {
    let (problem, keep) = (board.problem, board.settings.keep);
    if board.listed() == 0 && board.suggest(&problem.witness).is_none() {
        let nearest = lock(&board.obstacles).nearest.clone().unwrap_or_default();
        if refute(board, &nearest.rules) || enumerate(board)? && board.listed() == 0 {
            lock(&board.obstacles).proved = true;
        }
    }
    if board.listed() == 0 || board.changes.is_none() && keep == 1 {
        return Ok(());
    }
    let limit = board.changes.map_or(usize::MAX, |changes| changes.limit);
    if board.options.algorithm.is_from_paper() {
        board.seal();
    } else if may_be_enumerated(problem, limit) && enumerate(board)? {
        return Ok(());
    }
    // Whatever runs out of effort leaves the board as good as it got it.
    let (mut layout, mut done) = (Neighbourhood::new(board), HashSet::new());
    let mut draw_nearer = |layout: &mut Neighbourhood| {
        board.changes.map(|changes| nearer::draw_nearer(board, &changes, layout, &mut done));
    };
    draw_nearer(&mut layout);
    if keep > 1 {
        let _ = alternatives::explore(board, &mut layout);
        // In a tight packing, no other layout may be a single step away.
        if board.listed() < keep
            && let Some(model) = pack::model(board, &board.cut)?
        {
            pack::attempt(board, &model, &board.cut, &|run| run < 24 && board.listed() < keep);
        }
        draw_nearer(&mut layout);
    }
    Ok(())
}

/// Whether the board has been offered every layout that it could want. It is tried only once.
fn enumerate(board: &Board) -> Result<bool, Error> {
    if let Some(&complete) = board.enumerated.get() {
        return Ok(complete);
    }
    // The smallest problems take too little time to be cut short.
    let tiny = board.problem.items().max(board.problem.locations()) <= pack::TINY;
    let stop = if tiny { &Stop::default() } else { &board.cut };
    Ok(pack::model(board, stop)?.is_some_and(|model| pack::enumerate(board, &model, stop)))
}
