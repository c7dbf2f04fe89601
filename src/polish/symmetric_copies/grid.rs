//! A layout on a grid turned and mirrored in every way, each time shifted to where most is at home.

use super::{Visitor, Vote};
use crate::support::{Budget, Stopped};

/// Each axis of a copy comes from one of the layout's, which it may reverse.
type Turn = Vec<(usize, bool)>;

/// All the turns of four axes.
const MOST_TURNS: usize = 384;

struct Axis {
    length: u32,
    /// Each item's coordinate from the layout's own edge, and that of its home from the grid's.
    froms: Vec<u32>,
    homes: Vec<u32>,
    /// How much of the axis the layout spans.
    extent: u32,
}

pub fn for_each(
    shape: &[usize],
    wrap: bool,
    votes: &[Vote],
    budget: &mut Budget,
    visit: &mut Visitor,
) -> Result<(), Stopped> {
    let (mut axes, mut stride) = (Vec::new(), 1);
    for length in shape.iter().rev().map(|&length| length as u32).filter(|&length| length > 1) {
        let along = |location: usize| location as u32 / stride % length;
        let mut froms: Vec<u32> = votes.iter().map(|vote| along(vote.from)).collect();
        let edge = if wrap { 0 } else { froms.iter().copied().min().unwrap_or(0) };
        froms.iter_mut().for_each(|from| *from -= edge);
        let extent = if wrap { length } else { froms.iter().max().map_or(1, |last| last + 1) };
        let homes = votes.iter().map(|vote| along(vote.to)).collect();
        axes.insert(0, Axis { length, froms, homes, extent });
        stride *= length;
    }
    let mut turns = Vec::new();
    extend(&axes, wrap, &mut Vec::new(), &mut turns);
    let mut shifts = vec![0; stride as usize];
    let mut found = Vec::new();
    for turn in turns {
        budget.spend(votes.len() * axes.len() + shifts.len())?;
        shifts.fill(0);
        for (item, vote) in votes.iter().enumerate() {
            let shift = axes.iter().zip(&turn).try_fold(0, |shift, (axis, &(source, reversed))| {
                let (from, home) = (axes[source].at(item, reversed), axis.homes[item]);
                let by = if home >= from { home - from } else { home + axis.length - from };
                let fits = wrap || home >= from && by + axes[source].extent <= axis.length;
                fits.then_some(shift * axis.length + by)
            });
            if let Some(shift) = shift {
                shifts[shift as usize] += vote.weight;
            }
        }
        let best = (0..).zip(&shifts).max_by_key(|&(_, weight)| weight).filter(|best| *best.1 > 0);
        let (shift, weight) = best.map_or((0_u32, 0), |(shift, &weight)| (shift, weight));
        found.push((weight, shift, turn));
    }
    found.sort_by_key(|&(weight, ..)| -weight);
    for (weight, mut shift, turn) in found {
        budget.spend(votes.len() * axes.len())?;
        let (mut copy, mut stride) = (vec![0; votes.len()], 1);
        for (axis, &(source, reversed)) in axes.iter().zip(&turn).rev() {
            let by = shift % axis.length;
            for (item, place) in copy.iter_mut().enumerate() {
                let at = axes[source].at(item, reversed) + by;
                *place += (stride * if at < axis.length { at } else { at - axis.length }) as usize;
            }
            (shift, stride) = (shift / axis.length, stride * axis.length);
        }
        visit(copy, weight, budget)?;
    }
    Ok(())
}

impl Axis {
    #[inline]
    fn at(&self, item: usize, reversed: bool) -> u32 {
        if reversed { self.extent - 1 - self.froms[item] } else { self.froms[item] }
    }
}

/// Lists the turns that begin as `turn` does, and in which the layout fits the grid.
fn extend(axes: &[Axis], wrap: bool, turn: &mut Turn, turns: &mut Vec<Turn>) {
    let Some(axis) = axes.get(turn.len()) else { return turns.push(turn.clone()) };
    for (source, Axis { extent, .. }) in axes.iter().enumerate() {
        // Beyond four axes, trying those that merely fit could run into dead ends for long.
        let fits = axes[source].length == axis.length
            || !wrap && axes.len() <= 4 && *extent <= axis.length;
        for reversed in [false, true] {
            if fits && turns.len() < MOST_TURNS && turn.iter().all(|&(used, _)| used != source) {
                turn.push((source, reversed));
                extend(axes, wrap, turn, turns);
                turn.pop();
            }
        }
    }
}
