//! A slicing tree: the floor is cut in two, again and again, down to a cell for each room.

use crate::support::Random;

pub const NONE: u16 = u16::MAX;

#[derive(Clone, Copy)]
pub struct Node {
    pub area: f64,
    /// The one of lesser coordinates first.
    pub children: [u16; 2],
    parent: u16,
    /// The axis that the cut stands across.
    pub axis: u8,
}

/// The leaves come first.
pub struct Tree {
    pub nodes: Vec<Node>,
    pub root: usize,
    pub leaves: usize,
}

impl Clone for Tree {
    fn clone(&self) -> Self {
        Self { nodes: self.nodes.clone(), ..*self }
    }

    fn clone_from(&mut self, other: &Self) {
        self.nodes.copy_from_slice(&other.nodes);
        self.root = other.root;
    }
}

impl Tree {
    /// Halves the area across the longer side each time, which gives cells that are nearly square.
    pub fn balanced(areas: &[f64], size: [f64; 2], random: &mut Random) -> Self {
        let leaf = |&area| Node { area, children: [NONE; 2], parent: NONE, axis: 0 };
        let mut tree =
            Self { nodes: areas.iter().map(leaf).collect(), root: 0, leaves: areas.len() };
        // Rooms of like size stay together, as a small one beside a large one would be thin.
        let mut order: Vec<_> = areas
            .iter()
            .zip(0..)
            .map(|(area, at)| (area * (1.0 + random.fraction()), at))
            .collect();
        order.sort_by(|first, second| first.0.total_cmp(&second.0));
        tree.root = tree.join(&Vec::from_iter(order.into_iter().map(|it| it.1)), size);
        tree
    }

    fn join(&mut self, leaves: &[usize], size: [f64; 2]) -> usize {
        if let [leaf] = leaves {
            return *leaf;
        }
        let area: f64 = leaves.iter().map(|&leaf| self.nodes[leaf].area).sum();
        let (mut count, mut first) = (1, self.nodes[leaves[0]].area);
        while count + 1 < leaves.len() && 2.0 * first + self.nodes[leaves[count]].area < area {
            (count, first) = (count + 1, first + self.nodes[leaves[count]].area);
        }
        let axis = usize::from(size[1] > size[0]);
        let children =
            [(&leaves[..count], first), (&leaves[count..], area - first)].map(|(leaves, own)| {
                let mut size = size;
                size[axis] *= own / area;
                self.join(leaves, size) as u16
            });
        children
            .iter()
            .for_each(|&child| self.nodes[child as usize].parent = self.nodes.len() as u16);
        self.nodes.push(Node { area, children, parent: NONE, axis: axis as u8 });
        self.nodes.len() - 1
    }

    #[inline(always)]
    pub fn parent(&self, node: usize) -> Option<usize> {
        Some(self.nodes[node].parent).filter(|&parent| parent != NONE).map(usize::from)
    }

    /// The lowest node that holds both. One that holds another has the greater area.
    fn common(&self, mut first: usize, mut second: usize) -> usize {
        while first != second {
            if self.nodes[first].area > self.nodes[second].area {
                (first, second) = (second, first);
            }
            let Some(parent) = self.parent(first) else { return self.root };
            first = parent;
        }
        first
    }

    /// Puts `new` where `old` hangs from `parent`.
    fn hang(&mut self, parent: u16, old: usize, new: usize) {
        self.nodes[new].parent = parent;
        match self.nodes.get_mut(parent as usize) {
            Some(Node { children, .. }) => {
                children[usize::from(children[1] as usize == old)] = new as u16
            }
            None => self.root = new,
        }
    }

    fn add_up_from(&mut self, node: usize) {
        let mut at = self.parent(node);
        while let Some(node) = at {
            let [first, second] = self.nodes[node].children.map(|it| self.nodes[it as usize].area);
            (self.nodes[node].area, at) = (first + second, self.parent(node));
        }
    }

    /// Neither subtree may hold the other. Returns the node within whose cell all the change is.
    pub fn exchange(&mut self, first: usize, second: usize) -> Option<usize> {
        let (parents, top) =
            ([first, second].map(|node| self.nodes[node].parent), self.common(first, second));
        if top == first || top == second {
            return None;
        } else if parents[0] == parents[1] {
            self.nodes[parents[0] as usize].children.reverse();
        } else {
            self.hang(parents[0], first, second);
            self.hang(parents[1], second, first);
            [first, second].into_iter().for_each(|node| self.add_up_from(node));
        }
        Some(top)
    }

    /// Takes a subtree out and puts it on one side of another, if that is not within it.
    pub fn graft(&mut self, node: usize, beside: usize, axis: usize, side: usize) -> Option<usize> {
        let cut =
            self.parent(node).filter(|&cut| cut != beside && self.common(node, beside) != node)?;
        let children = self.nodes[cut].children;
        let sibling = children[usize::from(children[0] as usize == node)] as usize;
        self.hang(self.nodes[cut].parent, cut, sibling);
        self.hang(self.nodes[beside].parent, beside, cut);
        self.nodes[beside].parent = cut as u16;
        (self.nodes[cut].children[side], self.nodes[cut].children[1 - side]) =
            (node as u16, beside as u16);
        self.nodes[cut].axis = axis as u8;
        [sibling, node].into_iter().for_each(|node| self.add_up_from(node));
        Some(self.common(sibling, cut))
    }

    /// The cell of a node, on a floor that has no obstacles.
    pub fn cell(&self, node: usize, floor: [f64; 4]) -> [f64; 4] {
        let Some(parent) = self.parent(node) else { return floor };
        let (mut cell, cut) = (self.cell(parent, floor), &self.nodes[parent]);
        let (axis, size) =
            (cut.axis as usize, cell[2 + cut.axis as usize] * (self.nodes[node].area / cut.area));
        cell[axis] += if cut.children[1] as usize == node { cell[2 + axis] - size } else { 0.0 };
        cell[2 + axis] = size;
        cell
    }

    /// Mirrors a subtree along the axes whose bits are set, and then perhaps across its diagonal.
    pub fn turn(&mut self, node: usize, mirrored: u8, is_transposed: bool) {
        if node >= self.leaves {
            let own = &mut self.nodes[node];
            if mirrored >> own.axis & 1 == 1 {
                own.children.reverse();
            }
            own.axis ^= u8::from(is_transposed);
            own.children.into_iter().for_each(|it| self.turn(it as usize, mirrored, is_transposed));
        }
    }
}
