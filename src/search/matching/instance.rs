//! Two graphs in the form that the search reads.
//!
//! The smaller graph is on the left. Nodes are numbered by falling degree, so the hubs come first in
//! a graph and in every list of neighbours. Each layer is one channel if it is undirected, and
//! otherwise two: its edges, and their reverses.

pub use super::lists::{Link, Lists};
use super::strengths::strengths;
use crate::model::{GraphPair, Score, SparseMatrix, UNMATCHED};
use crate::support::{Random, Stop, Stopped, map_in_parallel};

pub const NONE: u32 = u32::MAX;

/// In seeking partners for a node, the edges that are followed for each edge of its own.
pub const REACH: usize = 12;

pub struct Side {
    /// Without loops.
    pub channels: Vec<Lists>,
    /// The same edges, as evidence.
    pub strengths: Vec<Lists>,
    /// For each channel, one over the mean size of its weights.
    pub units: Vec<f32>,
    /// For each layer that has loops in both graphs, each node's.
    pub loops: Vec<Vec<f32>>,
    /// Over all channels.
    pub degrees: Vec<u32>,
    /// Each node's number in the problem.
    pub names: Vec<u32>,
    /// The other node of each one's seed, or `NONE`.
    pub seeds: Vec<u32>,
}

impl Side {
    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn volume(&self) -> usize {
        self.channels.iter().map(|lists| lists.links.len()).sum()
    }

    pub fn is_free(&self, node: usize) -> bool {
        self.seeds[node] == NONE
    }
}

#[derive(Clone, Copy)]
pub struct Channel {
    /// The channel that has the same edges the other way round.
    pub reverse: usize,
    /// An undirected edge scores in both directions.
    pub factor: f32,
}

pub struct Instance {
    pub left: Side,
    pub right: Side,
    pub channels: Vec<Channel>,
    pub score: Score,
    /// For each left node.
    pub similarity: Lists,
    /// Whether the left graph is the problem's second.
    is_swapped: bool,
}

impl Instance {
    pub fn new(pair: &GraphPair, seed: u64, threads: usize, stop: &Stop) -> Result<Self, Stopped> {
        let is_swapped = pair.sizes()[0] > pair.sizes()[1];
        let (mut channels, mut sources) = (Vec::new(), Vec::new());
        for layer in &pair.layers {
            let own = channels.len();
            if layer.iter().all(SparseMatrix::is_symmetric) {
                channels.push(Channel { reverse: own, factor: 2.0 });
                sources.push((layer, false));
            } else {
                channels.extend([own + 1, own].map(|reverse| Channel { reverse, factor: 1.0 }));
                sources.extend([(layer, false), (layer, true)]);
            }
            stop.check()?;
        }
        // Weights are scaled to at most 1, as single precision has a narrow range.
        let mut largest = [0, 1].map(|side| {
            let weights = pair.layers.iter().flat_map(|layer| layer[side].values());
            weights.fold(1e-100, |most: f64, weight| most.max(weight.abs()))
        });
        let similar = pair.similarity.values().iter().fold(0.0, |most: f64, it| most.max(it.abs()));
        if pair.score == Score::Overlap {
            largest = [largest[0].max(largest[1]).max(similar * 1e-15); 2];
        } else {
            largest[0] = largest[0].max(similar * 1e-15 / largest[1]);
        }
        let unit = pair.score.of(largest[0], largest[1]);
        let has_loops = |graph: &SparseMatrix| graph.entries().any(|entry| entry.0 == entry.1);
        let looped: Vec<_> = pair.layers.iter().filter(|it| it.iter().all(has_loops)).collect();
        let reverses: Vec<usize> = channels.iter().map(|channel| channel.reverse).collect();
        let side = |side: usize| {
            let mut degrees = vec![0; pair.sizes()[side]];
            let edges = |&(layer, is_reversed): &(_, bool)| edges(layer, side, is_reversed);
            sources.iter().flat_map(edges).for_each(|(node, ..)| degrees[node] += 1);
            let mut names: Vec<u32> = (0..degrees.len() as u32).collect();
            Random::for_run(seed, side as u64).shuffle(&mut names);
            names.sort_by_key(|&name| NONE - degrees[name as usize]);
            let (numbers, scaled) = (inverse(&names), |weight| (weight / largest[side]) as f32);
            let link = |(node, to, weight): (usize, usize, f64)| {
                (numbers[node] as usize, Link { to: numbers[to], weight: scaled(weight) })
            };
            let lists = |it| stop.check().map(|()| Lists::new(names.len(), edges(it).map(link)));
            let channels: Vec<Lists> = sources.iter().map(lists).collect::<Result<_, _>>()?;
            let loops = |layer: &&[SparseMatrix; 2]| {
                names.iter().map(|&it| scaled(layer[side].get(it as usize, it as usize))).collect()
            };
            let strengths =
                |(number, lists): (usize, _)| strengths(lists, reverses[number] == number, stop);
            let side = Side {
                strengths: channels.iter().enumerate().map(strengths).collect::<Result<_, _>>()?,
                units: channels.iter().map(Lists::unit).collect(),
                loops: looped.iter().map(loops).collect(),
                degrees: names.iter().map(|&name| degrees[name as usize]).collect(),
                channels: channels.into_iter().map(Lists::tabled).collect(),
                seeds: vec![NONE; names.len()],
                names,
            };
            Ok((side, numbers))
        };
        let mut sides = map_in_parallel(threads, 2, stop, side).into_iter();
        let mut next = || sides.next().unwrap_or(Err(Stopped));
        let ((mut left, firsts), (mut right, seconds)) = (next()?, next()?);
        for &(first, second) in &pair.seeds {
            left.seeds[firsts[first] as usize] = seconds[second];
            right.seeds[seconds[second] as usize] = firsts[first];
        }
        if is_swapped {
            (left, right) = (right, left);
        }
        let similar = pair.similarity.entries().map(|(first, second, value)| {
            let (first, second) = (firsts[first], seconds[second]);
            let (node, to) = if is_swapped { (second, first) } else { (first, second) };
            (node as usize, Link { to, weight: (value / unit) as f32 })
        });
        let similarity = Lists::new(left.len(), similar);
        Ok(Self { left, right, channels, score: pair.score, similarity, is_swapped })
    }

    #[inline(always)]
    pub fn earns(&self, first: f32, second: f32) -> f32 {
        match self.score {
            Score::Overlap if first < second => first,
            Score::Overlap => second,
            Score::Product => first * second,
        }
    }

    /// What a pair earns whatever the others do.
    #[inline]
    pub fn earns_alone(&self, node: usize, partner: usize) -> f32 {
        let loops = self.left.loops.iter().zip(&self.right.loops);
        self.similarity.weight(node, partner as u32)
            + loops.map(|(left, right)| self.earns(left[node], right[partner])).sum::<f32>()
    }

    /// Over all of a node's possible partners.
    pub fn mean_similarity(&self, node: usize) -> f32 {
        self.similarity.of(node).iter().map(|it| it.weight).sum::<f32>() / self.right.len() as f32
    }

    /// How far a typical node's most similar partner is above its mean.
    pub fn similarity_lead(&self) -> f32 {
        let lead = |node| {
            let links = self.similarity.of(node).iter().map(|link| link.weight);
            links.reduce(f32::max).map(|most| (most - self.mean_similarity(node)).abs())
        };
        let leads: Vec<f32> = (0..self.left.len()).filter_map(lead).collect();
        leads.iter().sum::<f32>() / leads.len().max(1) as f32
    }

    pub fn is_weighted(&self) -> bool {
        let mut channels = self.left.channels.iter().chain(&self.right.channels);
        channels.any(|lists| lists.links.windows(2).any(|two| two[0].weight != two[1].weight))
    }

    /// A small step in the score, in which temperatures are measured.
    pub fn unit(&self) -> f32 {
        self.edge_earning().max(self.similarity_lead() / 4.0).max(f32::MIN_POSITIVE)
    }

    /// What a mean edge earns on another.
    pub fn edge_earning(&self) -> f32 {
        let of = |(number, channel): (usize, &Channel)| {
            let [left, right] = [&self.left, &self.right].map(|side| side.units[number]);
            if left * right > 0.0 {
                channel.factor * self.earns(1.0 / left, 1.0 / right)
            } else {
                0.0
            }
        };
        self.channels.iter().enumerate().map(of).fold(0.0, f32::max)
    }

    /// A matching in the problem's terms.
    pub fn stated(&self, partners: &[u32]) -> Vec<usize> {
        let first = if self.is_swapped { &self.right } else { &self.left };
        let mut stated = vec![UNMATCHED; first.len()];
        for (node, &partner) in partners.iter().enumerate() {
            let (first, second) = self.names(node, partner as usize);
            stated[first] = second;
        }
        stated
    }

    /// A pair's nodes in the problem's first graph and in its second.
    pub fn names(&self, node: usize, partner: usize) -> (usize, usize) {
        let (left, right) = (self.left.names[node] as usize, self.right.names[partner] as usize);
        if self.is_swapped { (right, left) } else { (left, right) }
    }

    /// The pairs of a matching that is given in the problem's terms.
    pub fn pairs_of(&self, stated: &[usize]) -> Vec<(u32, u32)> {
        let (left, right) = (inverse(&self.left.names), inverse(&self.right.names));
        let pair = |(first, &second): (usize, &usize)| {
            if self.is_swapped {
                (left[second], right[first])
            } else {
                (left[first], right[second])
            }
        };
        stated.iter().enumerate().filter(|pair| *pair.1 != UNMATCHED).map(pair).collect()
    }

    /// The seeds, each of `wishes` in turn whose nodes are still free, and the rest by degree.
    pub fn complete(&self, wishes: impl IntoIterator<Item = (u32, u32)>) -> Vec<u32> {
        let (mut partners, mut holders) = (self.left.seeds.clone(), self.right.seeds.clone());
        for (node, partner) in wishes {
            if partners[node as usize] == NONE && holders[partner as usize] == NONE {
                (partners[node as usize], holders[partner as usize]) = (partner, node);
            }
        }
        let free = (0..).zip(holders).filter(|&(_, holder)| holder == NONE);
        let lonely = partners.iter_mut().filter(|partner| **partner == NONE);
        lonely.zip(free).for_each(|(partner, (free, _))| *partner = free);
        partners
    }
}

fn edges(
    layer: &[SparseMatrix; 2],
    side: usize,
    is_reversed: bool,
) -> impl Iterator<Item = (usize, usize, f64)> + Clone {
    let edges = layer[side].entries().filter(|(tail, head, _)| tail != head);
    edges.map(move |edge| if is_reversed { (edge.1, edge.0, edge.2) } else { edge })
}

fn inverse(names: &[u32]) -> Vec<u32> {
    let mut numbers = vec![0; names.len()];
    (0..).zip(names).for_each(|(number, &name)| numbers[name as usize] = number);
    numbers
}
