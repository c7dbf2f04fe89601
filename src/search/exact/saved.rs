//! Open nodes in a form that can be stored or sent.

use super::instance::Instance;
use super::node::{Cell, Node};

/// What is left of a proof.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Proof {
    /// Every assignment that could better the best ones is in one of these, or is a symmetric copy
    /// of one that is. They may be shared out, and each share then settles only its own nodes.
    pub open: Vec<OpenNode>,
    /// The nodes visited so far.
    pub nodes: u64,
    /// Whether large nodes get the doubly nonnegative bound. Until that is decided, the proof may
    /// yet begin again with it, and so should not be shared out.
    pub is_semidefinite: Option<bool>,
}

/// A part of a proof that is still to be made.
#[derive(Clone, Debug, PartialEq)]
pub struct OpenNode {
    /// None of its assignments costs less. Move costs count, and a maximised cost is negated.
    pub bound: f64,
    /// A guess at its share of the whole proof.
    pub share: f64,
    /// Its placements, and which others are still possible. It is empty for the whole problem.
    pub data: Vec<u8>,
}

/// The data is little-endian: the bound on the value in 8 bytes, whether the node was in hand in 1, the
/// number of placements in 2, each one's row and place in 2 each, and a bit for each free row and place.
impl OpenNode {
    pub(super) fn of(instance: &Instance, node: &Node, value: f64, share: f64) -> Self {
        let mut data = value.to_le_bytes().to_vec();
        data.push(node.was_begun.into());
        let placed = node.placed.iter().flat_map(|&(row, place)| [row, place]);
        for number in [node.placed.len()].into_iter().chain(placed) {
            data.extend((number as u16).to_le_bytes());
        }
        let byte = |bits: &[bool]| bits.iter().rfold(0, |byte, &bit| byte << 1 | u8::from(bit));
        data.extend(node.open.chunks(8).map(byte));
        Self { bound: instance.score(value), share, data }
    }

    /// The bound on the value, the placements and the bits; `None` if they cannot be this instance's.
    fn parts(&self, instance: &Instance) -> Option<(f64, Vec<Cell>, &[u8])> {
        if self.data.is_empty() {
            return Some((f64::NEG_INFINITY, Vec::new(), &[]));
        }
        let (value, rest) = self.data.split_first_chunk()?;
        let (count, rest) = rest.get(1..)?.split_first_chunk()?;
        let count = usize::from(u16::from_le_bytes(*count));
        let (placed, bits) = rest.split_at_checked(4 * count)?;
        let number = |low: u8, high: u8| usize::from(u16::from_le_bytes([low, high]));
        let placed = Vec::from_iter(
            placed.as_chunks().0.iter().map(|&[a, b, c, d]| (number(a, b), number(c, d))),
        );
        let is_free = |(at, &(row, place)): (usize, &(usize, usize))| {
            (row < instance.rows() && place < instance.places())
                && placed[..at].iter().all(|other| other.0 != row && other.1 != place)
        };
        let cells = || (instance.rows() - count) * (instance.places() - count);
        let value = f64::from_le_bytes(*value);
        let fits = placed.iter().enumerate().all(is_free) && bits.len() == cells().div_ceil(8);
        (fits && !value.is_nan()).then_some((value, placed, bits))
    }

    /// `None` if this cannot be a node of the instance.
    pub(super) fn depth_and_value(&self, instance: &Instance) -> Option<(usize, f64)> {
        self.parts(instance).map(|(value, placed, _)| (placed.len(), value))
    }

    /// Makes the placements again, which also brings back the node's symmetries. Its bounds start
    /// from those of `root`.
    pub(super) fn node(&self, instance: &Instance, root: Option<&Node>) -> Node {
        let (_, placed, bits) = self.parts(instance).expect("the tree checked its saved nodes");
        let mut node = Node::root(instance);
        node.iterate = root.and_then(|root| root.iterate.clone());
        for (row, place) in placed {
            let position = |list: &[usize], wanted| list.partition_point(|&it| it < wanted);
            let cell = (position(&node.rows, row), position(&node.places, place));
            node = node.child(instance, cell, &[]).inheriting(&node, cell);
        }
        for (cells, byte) in node.open.chunks_mut(8).zip(bits) {
            cells.iter_mut().enumerate().for_each(|(bit, open)| *open &= byte >> bit & 1 == 1);
        }
        node.was_begun = self.data.get(8) == Some(&1);
        node
    }
}
