//! Linear assignment by shortest augmenting paths, for the sake of its dual bound.

use super::Stopped;

const VACANT: usize = usize::MAX;

/// A cheapest assignment of rows to columns, and what its dual proves in spite of rounding.
#[derive(Clone, Default)]
pub struct LinearAssignment {
    /// No assignment costs less; infinite if there is none.
    pub bound: f64,
    /// For each row and column, what pairing them adds to the bound at least.
    pub reduced_costs: Vec<f64>,
    /// The column of each row.
    pub choice: Vec<usize>,
}

/// Gives each row a column of its own. Infinite costs are pairings that are ruled out.
/// `pulse` is called between rows of a wide matrix, and may end the work.
pub fn assign(
    mut costs: Vec<f64>,
    rows: usize,
    pulse: &dyn Fn() -> Result<(), Stopped>,
) -> Result<LinearAssignment, Stopped> {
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
                return Ok(LinearAssignment {
                    bound: f64::INFINITY,
                    ..LinearAssignment::default()
                });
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
    Ok(LinearAssignment { bound: bound - share * size, reduced_costs: costs, choice })
}
