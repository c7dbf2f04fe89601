//! Finds the groups of items, or of locations, whose rows are much alike.

use crate::kernel::{Index, WIDTH};
use crate::search::dense::strategy::features::Side;
use crate::support::Stop;

/// Comparing all rows takes cubic time, and so does arranging the groups.
const MOST_ROWS: usize = 1024;
const MOST_GROUPS: usize = 64;

/// Groups stand out if rows across them differ this many times more than the links within.
const CONTRAST: f32 = 1.5;

/// A partition of all the rows.
pub type Groups = Vec<Vec<Index>>;

fn squared_difference(first: &[f32], second: &[f32]) -> f32 {
    let mut sums = [0.0; WIDTH];
    for (first, second) in first.as_chunks::<WIDTH>().0.iter().zip(second.as_chunks::<WIDTH>().0) {
        for lane in 0..WIDTH {
            sums[lane] += (first[lane] - second[lane]) * (first[lane] - second[lane]);
        }
    }
    sums.iter().sum()
}

/// The rows in the order in which Prim's algorithm reaches them, each with the length of its link.
/// Cutting this order at the longest links gives the groups of single linkage.
fn chain(rows: &[Vec<f32>], stop: &Stop) -> Vec<(Index, f32)> {
    let mut chain: Vec<_> = (0..rows.len() as Index).map(|row| (row, f32::INFINITY)).collect();
    for reached in 1..rows.len() {
        if stop.check().is_err() {
            return Vec::new();
        }
        let last = usize::from(chain[reached - 1].0);
        for (row, link) in &mut chain[reached..] {
            *link = link.min(squared_difference(&rows[last], &rows[usize::from(*row)]));
        }
        let link = |&position: &usize| chain[position].1;
        let nearest = (reached..rows.len()).min_by(|a, b| link(a).total_cmp(&link(b)));
        chain.swap(reached, nearest.unwrap_or(reached));
    }
    chain
}

/// Every level at which groups stand out; as a rule there is none.
pub fn levels(side: &Side, size: usize, stop: &Stop) -> Vec<Groups> {
    if size > MOST_ROWS || side.is_sparse() {
        return Vec::new();
    }
    let largest = (0..size).flat_map(|row| side.row(row)).fold(f64::MIN_POSITIVE, f64::max);
    let padded = |row| {
        let mut entries: Vec<f32> = side.row(row).iter().map(|e| (e / largest) as f32).collect();
        entries.resize(size.next_multiple_of(WIDTH), 0.0);
        entries
    };
    let chain = chain(&(0..size).map(padded).collect::<Vec<_>>(), stop);
    let mut links: Vec<f32> = chain.iter().map(|&(_, link)| link).collect();
    links.sort_unstable_by(|first, second| second.total_cmp(first));
    let counts = 3..=MOST_GROUPS.min(chain.len() / 3);
    let cut = |count: usize| -> Groups {
        let groups = chain.chunk_by(|_, &(_, link)| link <= links[count]);
        groups.map(|group| group.iter().map(|&(row, _)| row).collect()).collect()
    };
    let is_even = |groups: &Groups| groups.iter().all(|group| group.len() <= size / 2);
    let stands_out = |&count: &usize| links[count - 1] > CONTRAST * links[count];
    counts.filter(stands_out).map(cut).filter(is_even).collect()
}
