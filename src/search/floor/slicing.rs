//! Lays a slicing tree out on the floor, and costs it.
//!
//! Each cut shares out the usable floor in proportion to the areas on its two sides, so every tree
//! has the right areas and no overlap. Only the cells' shapes and places can be wrong.

use super::instance::Instance;
use super::packing::may_take_in;
use super::tree::Tree;
use crate::kernel::Kernel;
use crate::model::Rectangle;

const LANES: usize = 8;

/// What is known of the rooms and then the anchors, padded to whole vectors.
#[derive(Clone)]
pub struct Placed(Vec<f32>);

impl Placed {
    pub fn copy(&mut self, other: &Self) {
        self.0.copy_from_slice(&other.0);
    }
}

/// The parts of [`Placed`]: the centres, by how much each cell misses its room's needs, and how
/// much of large obstacles it has taken in.
const X: usize = 0;
const Y: usize = 1;
const FLAWS: usize = 2;
const NOTCHES: usize = 3;

#[derive(Clone, Copy, Debug)]
pub struct Verdict {
    pub cost: f64,
    pub flaws: f64,
    pub notches: f64,
}

pub struct Slicer<'a> {
    pub instance: &'a Instance<'a>,
    kernel: Kernel,
    /// The rooms' cells, if they are wanted.
    cells: Vec<Rectangle>,
    pub placed: Placed,
    /// The length of each of its parts.
    width: usize,
    /// If they are dense, each room's flows with those before it, in whole vectors.
    flows: Vec<[f32; LANES]>,
    /// How many obstacles it heeds.
    heeded: usize,
    /// Those, and then the ones in each of the cells on the way down from the root.
    within: Vec<u32>,
    /// For each room, the least side of a cell that has no obstacles.
    narrowest: Vec<f64>,
    has_walls: bool,
    /// How much more may be wrong before the tree is given up.
    allowance: f64,
    pub steps: usize,
}

impl<'a> Slicer<'a> {
    pub fn new(instance: &'a Instance, kernel: Kernel) -> Self {
        let (count, all) = (instance.rooms.len(), instance.partners.len());
        let width = all.next_multiple_of(LANES);
        let mut placed = Placed(vec![0.0; 4 * width]);
        for (at, anchor) in instance.anchors.iter().enumerate() {
            [X, Y]
                .into_iter()
                .for_each(|axis| placed.0[axis * width + count + at] = anchor[axis] as f32);
        }
        let (mut flows, is_dense) = (Vec::new(), 20 * instance.flows.len() > all * all);
        for (room, partners) in instance.partners.iter().enumerate().filter(|_| is_dense) {
            let mut row = vec![[0.0; LANES]; room.div_ceil(LANES)];
            partners
                .iter()
                .filter(|it| it.0 < room)
                .for_each(|it| row.as_flattened_mut()[it.0] = it.1 as f32);
            flows.append(&mut row);
        }
        let narrowest = instance.rooms.iter().map(|room| room.narrowest(room.area)).collect();
        let has_walls = instance.rooms.iter().any(|room| room.at_wall);
        let (cells, allowance, steps) = Default::default();
        let heeded = instance.obstacles.len();
        Self {
            instance,
            kernel,
            cells,
            placed,
            width,
            flows,
            heeded,
            within: (0..heeded as u32).collect(),
            narrowest,
            has_walls,
            allowance,
            steps,
        }
    }

    /// Leaves out the obstacles that most rooms can take in, which slow every cut and decide little.
    pub fn overlook_columns(&mut self) {
        let Instance { rooms, obstacles, .. } = self.instance;
        let is_column = |it: &u32| {
            2 * rooms.iter().filter(|room| may_take_in(room, &obstacles[*it as usize])).count()
                > rooms.len()
        };
        self.within.retain(|it| !is_column(it));
        self.heeded = self.within.len();
    }

    /// The rooms' cells.
    pub fn cells(&mut self, tree: &Tree) -> Vec<Rectangle> {
        self.cells.resize(self.narrowest.len(), Rectangle::default());
        self.evaluate(tree, tree.root, f64::INFINITY);
        std::mem::take(&mut self.cells)
    }

    /// For a tree that differs only below `top` from the one in `placed`. It may give up, and leave
    /// `placed` spoilt, on one that has more flaws than `allowance`.
    pub fn evaluate(&mut self, tree: &Tree, top: usize, allowance: f64) -> Option<Verdict> {
        let instance = self.instance;
        (self.allowance, self.steps) = (allowance, self.steps + 20 + tree.leaves / 8);
        if self.heeded == 0 {
            let [x, y, width, height] =
                tree.cell(top, [0.0, 0.0, instance.bounds.high[0], instance.bounds.high[1]]);
            self.cut(tree, top, x, y, width, height);
        } else {
            self.cut_around(tree, (tree.root, top), instance.bounds, 0);
        }
        if self.allowance < 0.0 {
            return None;
        }
        let centre =
            |room: usize| [X, Y].map(|axis| f64::from(self.placed.0[axis * self.width + room]));
        let spacing = instance
            .spacings
            .iter()
            .map(|rule| (instance.excess(rule, centre).abs() - 1e-5).max(0.0));
        let (flaws, notches) = (self.sum(FLAWS) + spacing.sum::<f64>(), self.sum(NOTCHES));
        let mut sums = [0.0; LANES];
        let cost = if self.flows.is_empty() {
            let of = |it: &(u32, u32, f64)| {
                it.2 * instance.problem.distance(centre(it.0 as usize), centre(it.1 as usize))
            };
            instance.flows.iter().map(of).sum()
        } else {
            self.kernel.vectorise(
                #[inline(always)]
                || {
                    sums = if instance.problem.is_euclidean {
                        self.dense_cost(
                            #[inline(always)]
                            |x, y| (x * x + y * y).sqrt(),
                        )
                    } else {
                        self.dense_cost(
                            #[inline(always)]
                            |x, y| x.abs() + y.abs(),
                        )
                    };
                },
            );
            sums.into_iter().map(f64::from).sum()
        };
        self.steps += if self.flows.is_empty() { instance.flows.len() } else { self.flows.len() }
            / 3
            + instance.spacings.len();
        Some(Verdict { cost, flaws, notches })
    }

    #[inline(always)]
    fn part(&self, part: usize) -> &[f32] {
        &self.placed.0[part * self.width..][..self.width]
    }

    fn sum(&self, part: usize) -> f64 {
        let mut sums = [0.0; LANES];
        for entries in self.part(part).as_chunks::<LANES>().0 {
            (0..LANES).for_each(|lane| sums[lane] += entries[lane]);
        }
        f64::from(sums.iter().sum::<f32>())
    }

    #[inline(always)]
    fn dense_cost(&self, distance: impl Fn(f32, f32) -> f32) -> [f32; LANES] {
        let (xs, ys, mut flows, mut sums) =
            (self.part(X), self.part(Y), &self.flows[..], [0.0; LANES]);
        for room in 1..self.instance.partners.len() {
            let (x, y, row) = (xs[room], ys[room], &flows[..room.div_ceil(LANES)]);
            flows = &flows[row.len()..];
            for ((flows, xs), ys) in
                row.iter().zip(xs.as_chunks::<LANES>().0).zip(ys.as_chunks::<LANES>().0)
            {
                for lane in 0..LANES {
                    sums[lane] += flows[lane] * distance(xs[lane] - x, ys[lane] - y);
                }
            }
        }
        sums
    }

    /// For a cell that has no obstacles. Its sides are passed one by one to keep them in registers.
    fn cut(
        &mut self,
        tree: &Tree,
        mut node: usize,
        mut x: f64,
        mut y: f64,
        mut width: f64,
        mut height: f64,
    ) {
        while node >= tree.leaves {
            let own = &tree.nodes[node];
            let (first, is_across) = (own.children[0] as usize, f64::from(own.axis));
            let share = tree.nodes[first].area / own.area;
            // The first child takes so much of the width and of the height, one of which is none.
            let (taken_x, taken_y) =
                (share * (1.0 - is_across) * width, share * is_across * height);
            let (own_width, own_height) =
                (taken_x + is_across * width, taken_y + (1.0 - is_across) * height);
            if first < tree.leaves {
                self.settle(first, x, y, own_width, own_height);
            } else {
                self.cut(tree, first, x, y, own_width, own_height);
            }
            if self.allowance < 0.0 {
                return;
            }
            (x, y, width, height) = (x + taken_x, y + taken_y, width - taken_x, height - taken_y);
            node = own.children[1] as usize;
        }
        self.settle(node, x, y, width, height);
    }

    #[inline(always)]
    fn settle(&mut self, leaf: usize, x: f64, y: f64, width: f64, height: f64) {
        if let Some(&narrowest) = self.narrowest.get(leaf) {
            let centre = [x + width / 2.0, y + height / 2.0];
            self.place(leaf, [x, y, width, height], centre, narrowest, [0.0; 2]);
        }
    }

    #[inline(always)]
    fn place(
        &mut self,
        room: usize,
        [x, y, width, height]: [f64; 4],
        centre: [f64; 2],
        narrowest: f64,
        [mut flaws, notches]: [f64; 2],
    ) {
        let lacking = (narrowest - if width < height { width } else { height })
            * (1.0 + 0.3 * (width + height));
        flaws += if lacking > 0.0 { lacking } else { 0.0 };
        if self.has_walls && self.instance.rooms[room].at_wall {
            let [across, along] =
                self.instance.nearest_wall(&Rectangle::new(x, y, width, height)).1;
            flaws += across.abs() + along.abs();
            self.steps += self.instance.walls.len();
        }
        if let Some(cell) = self.cells.get_mut(room) {
            *cell = Rectangle::new(x, y, width, height);
        }
        for (part, value) in [(X, centre[0]), (Y, centre[1]), (FLAWS, flaws), (NOTCHES, notches)] {
            self.placed.0[part * self.width + room] = value as f32;
        }
        (self.allowance, self.steps) = (self.allowance - flaws, self.steps + 2);
    }

    /// Lays out what is below `top`, which `node` holds or is held by. The obstacles of the cell
    /// above are in `within`, from `above` on.
    fn cut_around(
        &mut self,
        tree: &Tree,
        (node, top): (usize, usize),
        mut cell: Rectangle,
        above: usize,
    ) {
        let (obstacles, own) = (&self.instance.obstacles, self.within.len());
        // An obstacle that takes up a whole side of the cell only makes it smaller.
        let mut is_trimmed = true;
        while std::mem::take(&mut is_trimmed) {
            self.within.truncate(own);
            for at in above..own {
                let Some(part) = obstacles[self.within[at] as usize].rectangle.meet(&cell) else {
                    continue;
                };
                match (0..2).find(|&axis| {
                    part.size()[1 - axis] == cell.size()[1 - axis]
                        && (part.low[axis] == cell.low[axis])
                            != (part.high[axis] == cell.high[axis])
                }) {
                    Some(axis) if part.low[axis] == cell.low[axis] => {
                        (cell.low[axis], is_trimmed) = (part.high[axis], true)
                    }
                    Some(axis) => (cell.high[axis], is_trimmed) = (part.low[axis], true),
                    None => self.within.push(self.within[at]),
                }
            }
            self.steps += 2 * (own - above);
        }
        if self.within.len() == own {
            self.cut(tree, node, cell.low[0], cell.low[1], cell.size()[0], cell.size()[1]);
        } else if node >= tree.leaves {
            let (axis, [first, second]) =
                (tree.nodes[node].axis as usize, tree.nodes[node].children.map(usize::from));
            let line = self.line(&cell, axis, tree.nodes[first].area / tree.nodes[node].area, own);
            let (mut lower, mut upper) = (cell, cell);
            (lower.high[axis], upper.low[axis]) = (line, line);
            let towards = std::iter::successors(Some(top), |&it| tree.parent(it))
                .find(|&it| it == first || it == second);
            for (child, cell) in [(first, lower), (second, upper)] {
                if towards.is_none_or(|it| it == child) && self.allowance >= 0.0 {
                    self.cut_around(
                        tree,
                        (child, if towards.is_some() { top } else { child }),
                        cell,
                        own,
                    );
                }
            }
        } else if node < self.narrowest.len() {
            self.settle_around(node, cell, own);
        }
        self.within.truncate(own);
    }

    /// Where a cut has a share of the cell's usable area below it.
    fn line(&mut self, cell: &Rectangle, axis: usize, share: f64, own: usize) -> f64 {
        let parts = || {
            self.within[own..]
                .iter()
                .filter_map(|&it| self.instance.obstacles[it as usize].rectangle.meet(cell))
        };
        let usable = |line: f64| {
            let covered = |it: Rectangle| {
                (line.clamp(it.low[axis], it.high[axis]) - it.low[axis]) * it.size()[1 - axis]
            };
            (line - cell.low[axis]) * cell.size()[1 - axis] - parts().map(covered).sum::<f64>()
        };
        // The area grows evenly between the sides of obstacles, so two of those bracket the answer.
        let (mut below, mut above) =
            ((cell.low[axis], 0.0), (cell.high[axis], usable(cell.high[axis])));
        let (wanted, mut trials) = (share * above.1, 1);
        for side in parts().flat_map(|it| [it.low[axis], it.high[axis]]) {
            if below.0 < side && side < above.0 {
                let area = usable(side);
                *if area < wanted { &mut below } else { &mut above } = (side, area);
                trials += 1;
            }
        }
        self.steps += trials * (self.within.len() - own);
        below.0 + (above.0 - below.0) * ((wanted - below.1) / (above.1 - below.1)).min(1.0)
    }

    fn settle_around(&mut self, room: usize, cell: Rectangle, own: usize) {
        let (needs, middle) = (&self.instance.rooms[room], cell.centre());
        let (mut usable, mut moment, mut flaws, mut notches) = (cell.area(), [0.0; 2], 0.0, 0.0);
        for obstacle in self.within[own..].iter().map(|&it| self.instance.obstacles[it as usize]) {
            let Some(part) = obstacle.rectangle.meet(&cell) else { continue };
            usable -= part.area();
            (0..2).for_each(|axis| {
                moment[axis] -= part.area() * (part.centre()[axis] - middle[axis])
            });
            if (0..2).any(|axis| part.size()[axis] == cell.size()[axis]) {
                // It is cut in two, and the smaller part is what would have to move.
                let ends = (0..2).flat_map(|axis| {
                    [part.low[axis] - cell.low[axis], cell.high[axis] - part.high[axis]]
                });
                flaws += ends.filter(|&end| end > 0.0).fold(1.0, f64::min);
            } else if obstacle.is_room || !may_take_in(needs, &obstacle) {
                notches += part.area().sqrt() * if obstacle.is_room { 1.0 } else { 0.5 };
            }
        }
        let usable = usable.max(1e-9);
        flaws += 2.0 * (0.8 * cell.area() - usable).max(0.0).sqrt();
        let centre = [0, 1].map(|axis| middle[axis] + moment[axis] / usable);
        let (narrowest, [width, height]) =
            (needs.narrowest(needs.area * cell.area() / usable), cell.size());
        self.place(
            room,
            [cell.low[0], cell.low[1], width, height],
            centre,
            narrowest,
            [flaws, notches],
        );
    }
}
