//! Two graphs whose nodes are to be paired.

use super::error::{Error, refuse};
use super::{Cost, SparseMatrix};

/// Stands for the partner of a node or a point that has none.
pub const UNMATCHED: usize = usize::MAX;

/// Whole numbers are added exactly in floats below this.
pub(super) const EXACT: f64 = (1_u64 << 53) as f64;

/// What an edge of one graph earns by lying on an edge of the other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Score {
    /// The lesser of their weights, none of which may be negative.
    #[default]
    Overlap,
    /// The product of their weights.
    Product,
}

impl Score {
    #[inline(always)]
    pub(crate) fn of(self, first: f64, second: f64) -> f64 {
        match self {
            Self::Overlap if first < second => first,
            Self::Overlap => second,
            Self::Product => first * second,
        }
    }
}

/// Two graphs to match. Every node of the smaller gets a partner, and the score is maximised.
#[derive(Clone, Debug)]
pub struct GraphPair {
    pub(crate) layers: Vec<[SparseMatrix; 2]>,
    pub(crate) score: Score,
    pub(crate) seeds: Vec<(usize, usize)>,
    pub(crate) similarity: SparseMatrix,
    is_whole: bool,
}

impl GraphPair {
    /// Each layer has a square matrix for each graph. An undirected edge is two entries.
    pub fn new(layers: Vec<[SparseMatrix; 2]>, score: Score) -> Result<Self, Error> {
        let Some(sizes) = layers.first().map(|layer| layer.each_ref().map(|graph| graph.shape().0))
        else {
            refuse!("there must be at least one layer");
        };
        for (number, layer) in layers.iter().enumerate() {
            for ((graph, size), name) in layer.iter().zip(sizes).zip(["a", "b"]) {
                if size == 0 || graph.shape() != (size, size) {
                    let (shape, size) = (graph.shape(), size.max(1));
                    refuse!(
                        "layer {number} of {name} has the shape {shape:?}, not {size} x {size}"
                    );
                }
                let is_refused = |entry: &(_, _, f64)| score == Score::Overlap && entry.2 < 0.0;
                if let Some((row, column, weight)) = graph.entries().find(is_refused) {
                    refuse!("{name}[{row}][{column}] is {weight}, and overlap needs 0 or more");
                }
            }
        }
        let similarity = SparseMatrix::new(sizes.into(), std::iter::empty())?;
        let pair = Self { layers, score, seeds: Vec::new(), similarity, is_whole: false };
        Ok(Self { is_whole: pair.sums_exactly(), ..pair })
    }

    /// Pairs that are known, each a node of the first graph and its partner.
    pub fn with_seeds(self, seeds: Vec<(usize, usize)>) -> Result<Self, Error> {
        let mut used = self.sizes().map(|size| vec![false; size]);
        for &(first, second) in &seeds {
            for ((used, node), name) in used.iter_mut().zip([first, second]).zip(["a", "b"]) {
                match used.get_mut(node) {
                    None => refuse!("a seed has node {node} of {name}, which has {}", used.len()),
                    Some(true) => refuse!("node {node} of {name} is in two seeds"),
                    Some(is_used) => *is_used = true,
                }
            }
        }
        Ok(Self { seeds, ..self })
    }

    /// What each pair adds to the score, with a row for each node of the first graph.
    pub fn with_similarity(self, similarity: SparseMatrix) -> Result<Self, Error> {
        let (shape, wanted) = (similarity.shape(), self.similarity.shape());
        if shape != wanted {
            refuse!("the similarities have the shape {shape:?}, not {wanted:?}");
        }
        let pair = Self { similarity, ..self };
        Ok(Self { is_whole: pair.sums_exactly(), ..pair })
    }

    /// The nodes of each graph.
    pub fn sizes(&self) -> [usize; 2] {
        self.similarity.shape().into()
    }

    /// The score of a partner, or [`UNMATCHED`], for each node of the first graph.
    pub fn score(&self, partners: &[usize]) -> Result<Cost, Error> {
        check_matching(partners, self.sizes())?;
        Ok(self.evaluate(partners))
    }

    pub(crate) fn evaluate(&self, partners: &[usize]) -> Cost {
        let (mut sum, mut line) = (0.0, vec![0.0; self.sizes()[1]]);
        for (node, &partner) in partners.iter().enumerate().filter(|pair| *pair.1 != UNMATCHED) {
            sum += self.similarity.get(node, partner);
            for [a, b] in &self.layers {
                b.row(partner).for_each(|(other, weight)| line[other] = weight);
                for (other, weight) in a.row(node) {
                    sum += line.get(partners[other]).map_or(0.0, |&on| self.score.of(weight, on));
                }
                b.row(partner).for_each(|(other, _)| line[other] = 0.0);
            }
        }
        self.cost(sum)
    }

    /// The seeds, the other pairs of `wanted` that fit with them, and the nodes left over in turn.
    pub(crate) fn completed(&self, wanted: Option<&[usize]>) -> Vec<usize> {
        let [firsts, seconds] = self.sizes();
        let (mut partners, mut is_taken) = (vec![UNMATCHED; firsts], vec![false; seconds]);
        let wanted = wanted.unwrap_or_default().iter().copied().enumerate();
        for (first, second) in self.seeds.iter().copied().chain(wanted) {
            if partners[first] == UNMATCHED && is_taken.get(second) == Some(&false) {
                (partners[first], is_taken[second]) = (second, true);
            }
        }
        let lonely = partners.iter_mut().filter(|partner| **partner == UNMATCHED);
        lonely.zip((0..seconds).filter(|&it| !is_taken[it])).for_each(|(it, free)| *it = free);
        partners
    }

    /// No matching scores more: at best, the edges pair off in the order of their weights.
    pub(crate) fn ceiling(&self) -> Cost {
        let best_of_row = |row| self.similarity.slices(row).1.iter().copied().fold(0.0, f64::max);
        let mut sum: f64 = (0..self.sizes()[0]).map(best_of_row).sum();
        for (layer, sign) in self.layers.iter().flat_map(|layer| [(layer, 1.0), (layer, -1.0)]) {
            for loops in [false, true] {
                let [a, b] = layer.each_ref().map(|graph| {
                    let chosen = graph.entries().filter(|entry| (entry.0 == entry.1) == loops);
                    let mut sizes: Vec<_> =
                        chosen.map(|entry| sign * entry.2).filter(|&size| size > 0.0).collect();
                    sizes.sort_unstable_by_key(|size| !size.to_bits());
                    sizes
                });
                sum += a.into_iter().zip(b).map(|(a, b)| self.score.of(a, b)).sum::<f64>();
            }
        }
        // Rounding could put a sum of floats just under a score.
        self.cost(if self.is_whole { sum } else { sum * (1.0 + 1e-7) })
    }

    /// No score is larger than this in size.
    pub(crate) fn magnitude(&self) -> f64 {
        let sizes = |matrix: &SparseMatrix| {
            let sizes = matrix.values().iter().map(|value| value.abs());
            (sizes.clone().sum::<f64>(), sizes.fold(0.0, f64::max))
        };
        let of_layer = |[a, b]: &[SparseMatrix; 2]| match self.score {
            Score::Overlap => sizes(a).0,
            Score::Product => sizes(a).0 * sizes(b).1,
        };
        self.layers.iter().map(of_layer).sum::<f64>() + sizes(&self.similarity).0
    }

    fn sums_exactly(&self) -> bool {
        self.layers.iter().flatten().chain([&self.similarity]).all(SparseMatrix::is_whole)
            && self.magnitude() < EXACT
    }

    fn cost(&self, sum: f64) -> Cost {
        if self.is_whole { Cost::Integer(sum as i64) } else { Cost::Float(sum) }
    }
}

/// Refuses anything but a different partner, or none, for each on the left.
pub(super) fn check_matching(partners: &[usize], [left, right]: [usize; 2]) -> Result<(), Error> {
    if partners.len() != left {
        refuse!("a matching needs {left} entries, not {}", partners.len());
    }
    let mut holders = vec![UNMATCHED; right];
    for (own, &partner) in partners.iter().enumerate().filter(|pair| *pair.1 != UNMATCHED) {
        match holders.get_mut(partner).map(|holder| std::mem::replace(holder, own)) {
            None => refuse!("{own} has the partner {partner}, but there are only {right}"),
            Some(UNMATCHED) => {}
            Some(holder) => refuse!("{holder} and {own} both have the partner {partner}"),
        }
    }
    Ok(())
}
