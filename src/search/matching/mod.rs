//! Matches two graphs, in time and memory that grow with their edges.
//!
//! A run takes some likely pairs from one of the `starts`, spreads them over the graphs as `beliefs`,
//! and raises the score of the matching that these suggest by `swaps`. The `schedule` decides what
//! the next run starts from.

mod beliefs;
mod instance;
mod profiles;
mod refinement;
mod relaxation;
mod schedule;
mod starts;
mod swaps;
mod tally;
#[cfg(test)]
mod tests;

pub use schedule::search;

use crate::model::{GraphPair, UNMATCHED};
use crate::support::{Budget, Stopped};
use beliefs::{Beliefs, chance_in};
use instance::Instance;

/// For each node of the first graph, how sure its pair is, from 0 to 1.
///
/// That is the mean of two things: the share of the pair's edges that agree, and its chance given all
/// the other pairs, which is low if another partner would do as well.
pub fn confidence(
    pair: &GraphPair,
    stated: &[usize],
    mut budget: Budget,
) -> Result<Vec<f64>, Stopped> {
    let instance = &Instance::new(pair, 0, budget.threads, budget.stop)?;
    let partners = instance.complete(instance.pairs_of(stated));
    let pairs = (0..).zip(&partners).map(|(node, &partner)| (node, partner, 1.0));
    let mut beliefs = Beliefs::new(instance, pairs).trusting(starts::trust(instance, true));
    for _ in 0..3 {
        beliefs.update(&mut budget)?;
    }
    let agreement = swaps::Matching::new(instance, partners.clone()).agreement();
    let mut confidence = vec![0.0; stated.len()];
    for (node, partner) in partners.into_iter().enumerate() {
        let (first, second) = instance.names(node, partner as usize);
        let sure = (agreement[node] + chance_in(&beliefs.rows[node], partner)) / 2.0;
        if stated[first] == second && second != UNMATCHED {
            confidence[first] = if instance.left.is_free(node) { f64::from(sure) } else { 1.0 };
        }
    }
    Ok(confidence)
}
