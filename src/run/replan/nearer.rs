//! Replaces the board's layouts by equally good ones that move fewer items.

use super::effort::Effort;
use super::homecoming::send_home;
use super::images;
use super::neighbourhood::Neighbourhood;
use crate::kernel::Stopped;
use crate::packing::Changes;
use crate::run::board::Board;
use std::collections::HashSet;

/// Up to this many items, even an image that moves more is tried for what can go home from it.
const FEW: usize = 128;

/// `done` holds the serial numbers of the layouts that have been seen to.
pub fn draw_nearer(
    board: &Board,
    changes: &Changes,
    layout: &mut Neighbourhood,
    done: &mut HashSet<u64>,
) -> Result<(), Stopped> {
    let mut overall = Effort::new(board, 400_000_000, 120, 0.15);
    while let Some((serial, places)) = board.find(&|serial| !done.contains(&serial)) {
        done.insert(serial);
        if changes.count(&places) == 0 {
            continue;
        }
        // Symmetries can be too many to get through, and must leave time for the other layouts.
        let mut effort = overall.share(40_000_000, 40);
        let votes = images::votes(board.problem, changes, &places);
        let (mut most, mut nearest) = (images::support(&votes), places);
        let mut tried = HashSet::new();
        let _ =
            images::for_each(board.problem, &votes, &mut effort, &mut |image, weight, effort| {
                let few = image.len() <= FEW;
                if few && !tried.insert(image.clone()) || !few && weight <= most {
                    return Ok(false);
                }
                // An image is offered however late it is, now that it has been found.
                let admitted = board.suggest(&image).is_some();
                if few && board.problem.breaches(&image).count() == 0 {
                    settle(board, changes, layout, image, effort)?;
                } else if admitted {
                    (most, nearest) = (weight, image);
                }
                effort.spend(256 + 2 * effort.sweep).map(|()| admitted)
            });
        overall.reclaim(effort);
        settle(board, changes, layout, nearest, &mut overall)?;
    }
    Ok(())
}

fn settle(
    board: &Board,
    changes: &Changes,
    layout: &mut Neighbourhood,
    places: Vec<usize>,
    effort: &mut Effort,
) -> Result<(), Stopped> {
    effort.spend(256 + effort.sweep)?;
    let moves = changes.count(&places);
    layout.load(places);
    let finished = send_home(layout, changes.initial, effort);
    if changes.count(&layout.places) < moves {
        board.suggest(&layout.places);
    }
    finished
}
