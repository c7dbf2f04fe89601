//! Matches two graphs, in time and memory that grow with their edges.
//!
//! A run takes some likely pairs from one of the `starts`, spreads them over the graphs as `beliefs`,
//! and raises the score of the matching that these suggest by `swaps`. The `schedule` decides what
//! the next run starts from.

mod beliefs;
mod instance;
mod lists;
mod profiles;
mod refinement;
mod relaxation;
mod schedule;
mod starts;
mod strengths;
mod swaps;
mod tally;
#[cfg(test)]
mod tests;

pub use schedule::search;

use crate::model::{GraphPair, UNMATCHED};
use crate::support::{Budget, Stopped};
use instance::Instance;

/// For each node of the first graph, how sure its pair is, from 0 to 1.
///
/// It is low if few of the pair's edges agree, or if a swap with another pair would cost little.
pub fn confidence(pair: &GraphPair, stated: &[usize], budget: Budget) -> Result<Vec<f64>, Stopped> {
    let instance = &Instance::new(pair, 0, budget.threads, budget.stop)?;
    let partners = instance.complete(instance.pairs_of(stated));
    let mut matching = swaps::Matching::new(instance, partners.clone());
    let (agreement, firmness) = (matching.agreement(), matching.firmness(instance.unit()));
    let mut confidence = vec![0.0; stated.len()];
    for (node, partner) in partners.into_iter().enumerate() {
        let (first, second) = instance.names(node, partner as usize);
        let sure = agreement[node].sqrt() * firmness[node];
        if stated[first] == second && second != UNMATCHED {
            confidence[first] = if instance.left.is_free(node) { f64::from(sure) } else { 1.0 };
        }
    }
    Ok(confidence)
}
