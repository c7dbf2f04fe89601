//! How much each edge says about the nodes at its ends.
//!
//! That is the root of its weight, so that a few heavy edges cannot decide. It is less for an edge in
//! many triangles: the members of a clique, such as the authors of one paper, are one piece of
//! evidence and not many.

use super::lists::Lists;
use crate::support::{Stop, Stopped};

/// The same edges, weighing their strengths. A mean edge has about 1.
pub fn strengths(lists: &Lists, is_undirected: bool, stop: &Stop) -> Result<Lists, Stopped> {
    let mut strengths = lists.clone();
    // In a dense graph all edges are in about as many triangles, which take long to count.
    if is_undirected && 8 * lists.links.len() < lists.len().pow(2) {
        for (link, count) in strengths.links.iter_mut().zip(triangles(lists, stop)?) {
            link.weight /= (1 + count) as f32;
        }
    }
    let unit = strengths.unit();
    for link in &mut strengths.links {
        link.weight = (link.weight.abs() * unit).sqrt().copysign(link.weight);
    }
    Ok(strengths.tabled())
}

/// For each link. Each triangle is found from its node of least degree, so hubs cost little.
pub fn triangles(lists: &Lists, stop: &Stop) -> Result<Vec<u32>, Stopped> {
    let earlier = |node: usize| {
        let links = lists.of(node).iter().map(|link| link.to as usize).zip(lists.start(node)..);
        links.take_while(move |&(other, _)| other < node)
    };
    let (mut counts, mut marks) = (vec![0; lists.links.len()], vec![u32::MAX; lists.len()]);
    for node in 0..lists.len() {
        stop.check()?;
        for (second, link) in earlier(node) {
            for (third, closing) in earlier(second).filter(|&(third, _)| marks[third] != u32::MAX) {
                [link, closing, marks[third] as usize].into_iter().for_each(|at| counts[at] += 1);
            }
            marks[second] = link as u32;
        }
        earlier(node).for_each(|(second, _)| marks[second] = u32::MAX);
    }
    // Going down the nodes meets the later neighbours of each in the order of its own list.
    let mut next: Vec<usize> =
        (0..lists.len()).map(|it| lists.start(it) + earlier(it).count()).collect();
    for (other, link) in (0..lists.len()).flat_map(earlier) {
        counts[next[other]] = counts[link];
        next[other] += 1;
    }
    Ok(counts)
}
