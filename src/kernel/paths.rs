//! The inner step of the shortest-path search that solves linear assignment problems.

use super::lanes::Block;
use super::vector::{Vector, first_at_most};

pub struct Frontier<'a> {
    /// The shortest known path to each column.
    pub lengths: &'a mut [Block<i32>],
    pub prices: &'a [Block<i32>],
    /// Added to a column's length when choosing the next: it breaks ties and rules columns out.
    pub handicaps: &'a [Block<i32>],
    pub scores: &'a mut [Block<i32>],
}

/// Shortens the paths that can go through a row reached at `offset`; returns the nearest column.
#[inline(always)]
pub fn relax<V: Vector<Scalar = i32>>(
    frontier: &mut Frontier,
    row: &[Block<i32>],
    offset: i32,
) -> usize {
    let blocks = row.len();
    let (lengths, scores) = (&mut frontier.lengths[..blocks], &mut frontier.scores[..blocks]);
    let (prices, handicaps) = (&frontier.prices[..blocks], &frontier.handicaps[..blocks]);
    let mut least = V::splat(i32::MAX);
    for k in 0..blocks {
        let through_row = V::load(&row[k]).sub(V::load(&prices[k])).add(V::splat(offset));
        let length = V::load(&lengths[k]).min(through_row);
        let score = length.add(V::load(&handicaps[k]));
        (lengths[k], scores[k]) = (length.block(), score.block());
        least = least.min(score);
    }
    first_at_most::<V>(scores, least.least())
}
