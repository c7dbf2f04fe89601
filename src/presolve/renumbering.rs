//! How the layouts of a problem with other items or other locations correspond to the original's.

pub enum Renumbering {
    /// Each original item's number among `count` merged ones.
    Items { merged: Vec<usize>, count: usize },
    Locations {
        /// Pairs of a reduced location and an original one. The items at a location take its
        /// counterparts in this order, so one that holds several is listed as often.
        pairs: Vec<[usize; 2]>,
        /// Each fixed item, with its reduced location and its original one.
        fixed: Vec<(usize, [usize; 2])>,
    },
}

/// Stands for a location that has no counterpart.
pub const NOWHERE: usize = usize::MAX;

const REDUCED: usize = 0;
const ORIGINAL: usize = 1;

impl Renumbering {
    pub fn lift(&self, assignment: &[usize]) -> Vec<usize> {
        match self {
            Self::Items { merged, .. } => merged.iter().map(|&item| assignment[item]).collect(),
            Self::Locations { pairs, fixed } => deal(pairs, fixed, assignment, [REDUCED, ORIGINAL]),
        }
    }

    /// Items at locations that were dropped go `NOWHERE`.
    pub fn project(&self, assignment: &[usize]) -> Vec<usize> {
        match self {
            Self::Items { merged, count } => {
                let mut reduced = vec![0; *count];
                for (&item, &location) in merged.iter().zip(assignment) {
                    reduced[item] = location;
                }
                reduced
            }
            Self::Locations { pairs, fixed } => deal(pairs, fixed, assignment, [ORIGINAL, REDUCED]),
        }
    }
}

/// Gives each item a counterpart of its location: a fixed item its own, and the others the next
/// that is free. Where none is, they share the first.
fn deal(
    pairs: &[[usize; 2]],
    fixed: &[(usize, [usize; 2])],
    assignment: &[usize],
    [from, to]: [usize; 2],
) -> Vec<usize> {
    const END: usize = NOWHERE;
    let locations = pairs.iter().map(|pair| pair[from] + 1).max().unwrap_or(0);
    // The pairs of each location, as a chain.
    let (mut first, mut next) = (vec![END; locations], vec![END; pairs.len()]);
    for (number, pair) in pairs.iter().enumerate().rev() {
        next[number] = std::mem::replace(&mut first[pair[from]], number);
    }
    let (mut dealt, mut is_taken) = (vec![END; assignment.len()], vec![false; pairs.len()]);
    for &(item, own) in fixed.iter().filter(|(item, own)| assignment[*item] == own[from]) {
        dealt[item] = own[to];
        let mut chain = std::iter::successors(Some(first[own[from]]), |&at| {
            Some(next[at]).filter(|&at| at != END)
        });
        if let Some(number) = chain.find(|&number| pairs[number] == own && !is_taken[number]) {
            is_taken[number] = true;
        }
    }
    let mut cursors = first.clone();
    for (dealt, &location) in dealt.iter_mut().zip(assignment).filter(|(dealt, _)| **dealt == END) {
        let Some(cursor) = cursors.get_mut(location) else { continue };
        while *cursor != END && std::mem::replace(&mut is_taken[*cursor], true) {
            *cursor = next[*cursor];
        }
        let pair = pairs.get(if *cursor == END { first[location] } else { *cursor });
        *dealt = pair.map_or(NOWHERE, |pair| pair[to]);
    }
    dealt
}
