//! Linear assignment by shortest augmenting paths, for the sake of its dual bound.

use super::Pulse;
use crate::support::Stopped;

const VACANT: usize = usize::MAX;

/// What a relaxation says of a node.
#[derive(Clone, Default)]
pub struct Verdict {
    /// No completion has a lower value; infinite if there is none.
    pub bound: f64,
    /// For each row and place, what making that placement adds to the bound at least.
    pub reduced_costs: Vec<f64>,
    /// The place of each row in the relaxation's own optimum.
    pub choice: Vec<usize>,
    /// For each placement, how ill it suits the relaxation's other ones; empty if that is unknown.
    pub branching_scores: Vec<f64>,
}

/// Gives each row a column of its own. Infinite costs are placements that are ruled out.
pub fn assign(mut costs: Vec<f64>, rows: usize, pulse: Pulse) -> Result<Verdict, Stopped> {
    let columns = costs.len().checked_div(rows).unwrap_or(0);
    let (mut prices, mut occupants) = (vec![0.0; columns], vec![VACANT; columns]);
    let (mut lengths, mut before) = (vec![0.0; columns], vec![0; columns]);
    let mut order: Vec<usize> = (0..columns).collect();
    let mut choice = vec![VACANT; rows];
    for newcomer in 0..rows {
        if columns > 64 {
            pulse()?;
        }
        lengths.fill(f64::INFINITY);
        // The columns that the search has settled gather at the start of `order`.
        let (mut row, mut offset, mut settled) = (newcomer, 0.0, 0);
        let mut column = loop {
            let line = &costs[row * columns..][..columns];
            let (mut shortest, mut nearest) = (f64::INFINITY, VACANT);
            for (at, &column) in order.iter().enumerate().skip(settled) {
                let length = offset + line[column] - prices[column];
                if length < lengths[column] {
                    (lengths[column], before[column]) = (length, row);
                }
                if lengths[column] < shortest {
                    (shortest, nearest) = (lengths[column], at);
                }
            }
            if nearest == VACANT {
                return Ok(Verdict { bound: f64::INFINITY, ..Verdict::default() });
            }
            order.swap(settled, nearest);
            let column = order[settled];
            if occupants[column] == VACANT {
                break column;
            }
            (row, settled) = (occupants[column], settled + 1);
            offset = shortest - costs[row * columns + column] + prices[column];
        };
        for &passed in &order[..settled] {
            prices[passed] += (lengths[passed] - lengths[column]).min(0.0);
        }
        while column != VACANT {
            occupants[column] = before[column];
            column = std::mem::replace(&mut choice[before[column]], column);
        }
    }
    // Any prices that are not positive give a bound, however they were found.
    let mut bound: f64 = prices.iter().sum();
    let mut size = -bound;
    let share = 4.0 * f64::EPSILON * (columns + 4) as f64;
    for line in costs.chunks_mut(columns.max(1)) {
        line.iter_mut().zip(&prices).for_each(|(cost, price)| *cost -= price);
        let least =
            line.iter().fold(f64::INFINITY, |least, &cost| if cost < least { cost } else { least });
        line.iter_mut().for_each(|cost| *cost = (*cost - least) * (1.0 - share));
        (bound, size) = (bound + least, size + least.abs());
    }
    Ok(Verdict {
        bound: bound - share * size,
        reduced_costs: costs,
        choice,
        branching_scores: Vec::new(),
    })
}
