//! Replaces the listed layouts by equally good ones that move fewer items.

use super::free_moves::revert_free_moves;
use super::{Polish, symmetric_copies};
use crate::model::{Changes, Neighbourhood};
use crate::support::{Budget, Stopped};
use std::collections::HashSet;

/// Up to this many items, even a symmetric copy that moves more is tried for moves to revert.
const FEW: usize = 128;

impl Polish<'_> {
    /// `done` holds the serial numbers of the layouts that have been seen to.
    pub(super) fn draw_nearer(
        &self,
        layout: &mut Neighbourhood,
        done: &mut HashSet<u64>,
    ) -> Result<(), Stopped> {
        let (problem, Some(changes)) = (self.problem, &self.changes) else { return Ok(()) };
        let mut overall = self.budget(400_000_000, 120, 0.15);
        while let Some((serial, places)) = self.list.find(&|serial| !done.contains(&serial)) {
            done.insert(serial);
            if changes.count(&places) == 0 {
                continue;
            }
            let votes = symmetric_copies::votes(problem, changes, &places);
            let (mut most, mut nearest) = (symmetric_copies::support(&votes), places);
            let mut tried = HashSet::new();
            let mut visit = |copy: Vec<usize>, weight, budget: &mut Budget| {
                let few = copy.len() <= FEW;
                if few && !tried.insert(copy.clone()) || !few && weight <= most {
                    return Ok(false);
                }
                // A copy is offered however late it is, now that it has been found.
                let admitted = self.list.offer(&copy);
                if few && problem.breaches(&copy).count() == 0 {
                    self.settle(changes, layout, copy, budget)?;
                } else if admitted {
                    (most, nearest) = (weight, copy);
                }
                budget.spend(256 + 2 * problem.sweep()).map(|()| admitted)
            };
            // Symmetries can be too many to get through, and must leave time for the other layouts.
            let _ = overall.lend(40_000_000 + 40 * problem.sweep(), |budget| {
                symmetric_copies::for_each(problem, &votes, budget, &mut visit)
            });
            self.settle(changes, layout, nearest, &mut overall)?;
        }
        Ok(())
    }

    fn settle(
        &self,
        changes: &Changes,
        layout: &mut Neighbourhood,
        places: Vec<usize>,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        budget.spend(256 + self.problem.sweep())?;
        let moves = changes.count(&places);
        layout.load(places);
        let finished = revert_free_moves(layout, changes.initial, budget);
        if changes.count(&layout.places) < moves {
            self.list.offer(&layout.places);
        }
        finished
    }
}
