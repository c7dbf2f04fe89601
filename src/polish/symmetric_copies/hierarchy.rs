//! The reordering of a hierarchy's groups that leaves most at home.

use super::Vote;
use super::matching::{Matcher, tally};
use crate::support::{Budget, Stopped};

/// The copy, and the weight that it leaves at home.
pub fn nearest(
    counts: &[usize],
    votes: &[Vote],
    budget: &mut Budget,
) -> Result<(Vec<usize>, i64), Stopped> {
    // Upwards: taking one group to another is worth the best matching of their members.
    let (mut level, mut matchings) = (votes.to_vec(), Vec::new());
    let mut matcher = Matcher::new(counts.iter().product());
    for &count in counts {
        budget.spend(32 * level.len())?;
        let groups = |vote: &Vote| (vote.from as u32 / count as u32, vote.to as u32 / count as u32);
        tally(&mut level, groups);
        let (mut above, mut matching) = (Vec::new(), Vec::new());
        for pair in level.chunk_by(|one, other| groups(one) == groups(other)) {
            let start = matching.len();
            match pair {
                [only] => matching.push(*only),
                _ => matching.extend(matcher.heaviest(pair, budget)?),
            }
            let weight = matching[start..].iter().map(|vote| vote.weight).sum();
            above.push(Vote { from: pair[0].from / count, to: pair[0].to / count, weight });
        }
        level = above;
        matchings.push(matching);
    }
    // Downwards: members follow their matching, and the rest fill the gaps.
    let mut map = vec![0];
    for (&count, matching) in counts.iter().zip(matchings).rev() {
        let (mut below, mut taken) =
            (vec![None; map.len() * count], vec![false; map.len() * count]);
        for vote in matching.iter().filter(|vote| map[vote.from / count] == vote.to / count) {
            (below[vote.from], taken[vote.to]) = (Some(vote.to), true);
        }
        for (members, group) in below.chunks_mut(count).zip(map) {
            let mut gaps = (group * count..).filter(|&to| !taken[to]);
            members.iter_mut().for_each(|member| *member = member.or_else(|| gaps.next()));
        }
        map = below.into_iter().flatten().collect();
    }
    let weight = level.iter().map(|vote| vote.weight).sum();
    Ok((votes.iter().map(|vote| map[vote.from]).collect(), weight))
}
