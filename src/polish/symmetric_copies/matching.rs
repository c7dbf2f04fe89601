//! The heaviest set of votes of which no two share a location, by shortest augmenting paths.

use super::Vote;
use crate::support::{Budget, Stopped};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Adds up the votes for the same pair, in the order of `key` and then of the pairs.
pub fn tally<K: Ord>(votes: &mut Vec<Vote>, key: impl Fn(&Vote) -> K) {
    votes.sort_unstable_by_key(|vote| (key(vote), vote.from, vote.to));
    votes.dedup_by(|later, kept| {
        let same = (later.from, later.to) == (kept.from, kept.to);
        kept.weight += if same { later.weight } else { 0 };
        same
    });
}

#[derive(Clone, Copy, Default)]
struct Target {
    price: i64,
    /// The vote that holds it.
    holder: Option<usize>,
    /// The length of the shortest path to it so far, and the last vote on that path.
    reached: Option<(i64, usize)>,
}

/// Keeps its arrays from one matching to the next.
pub struct Matcher {
    targets: Vec<Target>,
    /// The vote by which each `from` is matched.
    choices: Vec<Option<usize>>,
}

impl Matcher {
    pub fn new(locations: usize) -> Self {
        Self { targets: vec![Target::default(); locations], choices: vec![None; locations] }
    }

    /// The votes must be tallied, and in the order of `from`.
    pub fn heaviest(&mut self, votes: &[Vote], budget: &mut Budget) -> Result<Vec<Vote>, Stopped> {
        for row in votes.chunk_by(|one, other| one.from == other.from) {
            self.augment(votes, row[0].from, budget)?;
        }
        let held = |vote: &Vote| std::mem::take(&mut self.targets[vote.to]).holder;
        let chosen = votes.iter().filter_map(held).map(|holder| votes[holder]).collect();
        votes.iter().for_each(|vote| self.choices[vote.from] = None);
        Ok(chosen)
    }

    fn augment(
        &mut self,
        votes: &[Vote],
        first: usize,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        let (mut queue, mut touched) = (BinaryHeap::new(), Vec::new());
        // A path ends at a free target, or else with a location that gives up its own.
        let (mut from, mut offset, mut quitter) = (first, 0, (0, first));
        let (length, mut to) = loop {
            quitter = quitter.min((offset, from));
            let start = votes.partition_point(|vote| vote.from < from);
            for (number, vote) in (start..).zip(&votes[start..]).take_while(|v| v.1.from == from) {
                budget.spend(16)?;
                let target = &mut self.targets[vote.to];
                let length = offset - vote.weight + target.price;
                if target.reached.is_none_or(|(shortest, _)| length < shortest) {
                    touched.extend(
                        target.reached.replace((length, number)).is_none().then_some(vote.to),
                    );
                    queue.push(Reverse((length, target.holder.is_some(), vote.to)));
                }
            }
            let is_current = |&Reverse((length, _, to)): &Reverse<(i64, bool, usize)>| {
                self.targets[to].reached.is_some_and(|(shortest, _)| shortest == length)
            };
            let next = std::iter::from_fn(|| queue.pop()).find(is_current);
            let Some(Reverse((length, _, to))) = next.filter(|next| next.0.0 < quitter.0) else {
                break (quitter.0, self.choices[quitter.1].take().map(|vote| votes[vote].to));
            };
            let Some(holder) = self.targets[to].holder else { break (length, Some(to)) };
            (from, offset) =
                (votes[holder].from, length + votes[holder].weight - self.targets[to].price);
        };
        while let Some(target) = to.map(|to| &mut self.targets[to]) {
            let (_, vote) = target.reached.expect("it is on the path");
            target.holder = Some(vote);
            to = self.choices[votes[vote].from].replace(vote).map(|former| votes[former].to);
        }
        for to in touched {
            let (reached, _) = self.targets[to].reached.take().expect("it was touched");
            self.targets[to].price += (length - reached).max(0);
        }
        Ok(())
    }
}
