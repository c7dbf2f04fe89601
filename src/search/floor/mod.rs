//! Lays out rooms of unequal area.
//!
//! A run anneals a slicing tree, which is exact on a full floor. Where there is floor to spare it
//! goes on by basin hopping on soft rooms, and the last runs hop from the best layouts so far.

mod annealing;
mod descent;
mod hopping;
mod instance;
mod packing;
mod row;
mod slicing;
#[cfg(test)]
mod tests;
mod tree;

use crate::kernel::Kernel;
use crate::model::{Findings, FloorProblem, Rectangle, Runs};
use crate::support::{Budget, Random, Stopped};
use instance::Instance;
use packing::Settler;
use slicing::Slicer;
use tree::Tree;

/// With less to spare than this share, soft rooms can hardly move.
const TIGHT: f64 = 0.01;
/// With more rooms, a hop takes too long for what it changes.
const MOST_HOPPING: usize = 70;
/// The share of the time for fresh trees. The rest goes to the best layouts so far.
const EXPLORING: f64 = 0.6;
/// The share of those later runs that hop, where the others anneal a tree again.
const HOPS: f64 = 0.6;
/// The first temperature of a fresh tree and of one that is annealed again, in deltas of a heavy
/// room, and the last in those of a typical one.
const HOTTEST: f64 = 0.9;
const REHEATING: f64 = 0.3;
const COLDEST: f64 = 0.06;

/// Searches until the runs are made, or until it converges if it may; returns whether it did.
pub fn search(
    problem: &FloorProblem,
    runs: Runs<Rectangle>,
    budget: Budget,
    findings: &dyn Findings<Rectangle>,
) -> Result<bool, Stopped> {
    let instance = &Instance::new(problem);
    if instance.rooms.is_empty() {
        findings.offer(Some((0, 0)), &instance.stated(&[]));
        return Ok(true);
    }
    let series = |thread: usize| {
        let budget = budget.child(1, budget.left());
        if problem.is_row {
            return row::search(problem, runs, (thread, budget), findings);
        }
        Series { instance, kernel: runs.kernel, findings, best: Vec::new() }
            .search(runs, thread, budget)
    };
    let ends: Result<Vec<bool>, _> = budget.map(runs.threads, series).into_iter().collect();
    Ok(ends?.contains(&true))
}

/// What a run ended in, or is to go on from.
#[derive(Clone, Default)]
struct Found {
    cost: f64,
    rectangles: Vec<Rectangle>,
    /// The tree that it came from.
    tree: Option<Tree>,
}

/// One thread's runs.
struct Series<'a> {
    instance: &'a Instance<'a>,
    kernel: Kernel,
    findings: &'a dyn Findings<Rectangle>,
    /// The best first.
    best: Vec<Found>,
}

impl Series<'_> {
    fn is_roomy(&self) -> bool {
        self.instance.spare > TIGHT
    }

    fn may_hop(&self) -> bool {
        self.instance.rooms.len() <= MOST_HOPPING
    }

    fn search(
        mut self,
        runs: Runs<Rectangle>,
        thread: usize,
        mut budget: Budget,
    ) -> Result<bool, Stopped> {
        let (instance, count) = (self.instance, self.instance.rooms.len() as f64);
        // Without a time limit, the runs are planned for as long as such a problem tends to need.
        let is_timed = budget.left().is_finite();
        let horizon =
            if is_timed { budget.left() } else { (4e-4 * count.powi(3)).clamp(0.02, 7.0) };
        let longest = horizon * ((count / 90.0).powi(2)).clamp(0.01, 1.0);
        let mut length = 1e-4 * count;
        for run in (thread as u64..runs.most).step_by(runs.threads) {
            let random = &mut Random::for_run(runs.seed, run);
            let left = EXPLORING * horizon
                - if is_timed { budget.spent() } else { budget.spent() % horizon };
            let (start, seconds) = match runs.initial {
                Some(initial) if run == 0 => (
                    Found { rectangles: instance.own(initial), ..Found::default() },
                    0.05 * horizon,
                ),
                // Long runs tend to end in one layout, so alternatives need some hasty ones.
                _ if runs.keep > 1 && left > 0.0 && random.below(4) > 0 => {
                    (Found::default(), length * libm::pow(0.003, random.fraction()))
                }
                _ if (0.0..2.0 * length).contains(&left) => (Found::default(), left),
                _ if left > 0.0 || self.best.is_empty() => (Found::default(), length),
                _ => (self.again(random), longest.min(0.4 * horizon) / 2.0),
            };
            // A run's last layout is still to be hardened when its time is over.
            let nanoseconds = (1e9 * seconds.min(0.97 * budget.left()).max(1e-5)) as usize;
            let mut found = budget.lend(nanoseconds, |own| self.run(start, random, own))?;
            // A last run that would leave the search with no valid layout tries again for longer.
            let is_last = runs.most - run <= runs.threads as u64 && self.best.is_empty();
            for factor in [5, 25, 100, 100] {
                if is_last && found.cost.is_infinite() {
                    let longer = (factor * nanoseconds).min((1e9 * horizon) as usize);
                    found = budget.lend(longer, |own| self.run(Found::default(), random, own))?;
                }
            }
            self.findings.offer(Some((thread, run)), &instance.stated(&found.rectangles));
            if found.cost.is_finite() {
                self.best.insert(self.best.partition_point(|it| it.cost < found.cost), found);
                self.best.dedup_by(|next, it| next.cost - it.cost <= 1e-3 * it.cost.abs());
                self.best.truncate(4);
            }
            length = (5.0 * length).min(longest);
            let is_over = budget.spent() >= horizon * if self.best.is_empty() { 10.0 } else { 1.0 };
            if budget.left() == 0.0 {
                return Err(Stopped);
            } else if runs.until_converged && is_over {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// One of the best layouts to hop from, or its tree to anneal again.
    fn again(&self, random: &mut Random) -> Found {
        let mut start = self.best[random.below(self.best.len()) * random.below(2)].clone();
        if start.tree.is_some() && (!self.may_hop() || random.fraction() > HOPS) {
            start.rectangles.clear();
        }
        start
    }

    fn run(
        &self,
        start: Found,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<Found, Stopped> {
        let (instance, Found { mut rectangles, mut tree, .. }) = (self.instance, start);
        let mut best = (f64::INFINITY, Vec::new());
        let mut offer = |rectangles: &[Rectangle]| {
            let cost = self.findings.offer(None, &instance.stated(rectangles));
            if cost < best.0 || best.1.is_empty() {
                best = (cost, rectangles.to_vec());
            }
            cost
        };
        let is_sliced = rectangles.is_empty();
        if is_sliced {
            self.findings.set_stage("slicing the floor");
            let share = if !self.is_roomy() {
                1.0
            } else if self.may_hop() {
                0.75
            } else {
                0.9
            };
            let nanoseconds = (1e9 * share * budget.left()) as usize;
            rectangles = budget.lend(nanoseconds, |own| self.slice(&mut tree, random, own));
        }
        let (rooms, mut settler) = (self.shrunk(&rectangles), Settler::new(instance));
        let (is_valid, shapes) = (offer(&rooms).is_finite(), settler.packing.shapes(&rooms));
        if !is_valid {
            offer(&settler.separate(shapes.clone(), budget)?.0);
        }
        if self.is_roomy() || !is_sliced {
            self.findings.set_stage("packing the rooms");
            if self.may_hop() {
                let heat = 0.1 * instance.deltas()[1];
                hopping::hop(instance, shapes, heat, &mut offer, random, &mut budget.part(1.0))?;
            } else {
                offer(&settler.harden(&shapes, 3.0, budget)?.0);
            }
        }
        budget.stop.check().map(|()| Found { cost: best.0, rectangles: best.1, tree })
    }

    /// Anneals a tree again, or makes one, and returns its cells even if it is stopped.
    fn slice(
        &self,
        tree: &mut Option<Tree>,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Vec<Rectangle> {
        let (instance, [heavy, typical]) = (self.instance, self.instance.deltas());
        let heat =
            if tree.is_some() { REHEATING } else { HOTTEST } * (0.7 + 0.6 * random.fraction());
        let temperatures = [heat * heavy, COLDEST * typical];
        let tree = tree.get_or_insert_with(|| {
            Tree::balanced(&self.areas(random), instance.bounds.size(), random)
        });
        // Soft rooms cannot wrap round a corner, so that is better avoided unless the floor is tight.
        let has_fixed = instance.obstacles.iter().any(|obstacle| obstacle.is_room);
        let aversion = if self.is_roomy() || has_fixed { random.fraction() } else { 0.0 };
        let mut slicer = Slicer::new(instance, self.kernel);
        // Soft rooms then make room for the columns. Where that keeps failing, the cuts must.
        if self.is_roomy() && (!self.best.is_empty() || random.below(2) == 0) {
            slicer.overlook_columns();
        }
        _ = annealing::anneal(&mut slicer, tree, (temperatures, aversion), random, budget);
        slicer.cells(tree)
    }

    /// Those of the rooms, and of some empty cells. The rest of the spare floor is shared by all
    /// cells, where it eases the rooms' shapes.
    fn areas(&self, random: &mut Random) -> Vec<f64> {
        let Instance { rooms, spare, .. } = self.instance;
        let eased = (spare * random.fraction() * 0.4).min(0.15);
        let empty = (spare - eased) / (1.0 + eased) * rooms.len() as f64;
        let cells = if self.is_roomy() {
            (1.0 + empty * (0.5 + 1.5 * random.fraction())).min(8.0) as usize
        } else {
            0
        };
        rooms
            .iter()
            .map(|room| room.area)
            .chain(std::iter::repeat_n(empty / cells as f64, cells))
            .collect()
    }

    /// In the middle of each cell, a rectangle that has the room's area if the cell has.
    fn shrunk(&self, cells: &[Rectangle]) -> Vec<Rectangle> {
        let holes =
            || self.instance.obstacles.iter().filter(|it| !it.is_room).map(|it| it.rectangle);
        let shrink = |(cell, room): (&Rectangle, &crate::model::FloorRoom)| {
            let (centre, size, narrowest) = (cell.centre(), cell.size(), room.narrowest(room.area));
            // The shorter side gives way only as far as the room's shape allows.
            let scaled = |share: f64| {
                let (short, least) = (usize::from(size[1] < size[0]), size[0].min(size[1]));
                let mut own = [0.0; 2];
                own[short] = (least * share.sqrt()).max(narrowest.min(least)).max(1e-9);
                own[1 - short] = share * cell.area() / own[short];
                Rectangle::new(centre[0] - own[0] / 2.0, centre[1] - own[1] / 2.0, own[0], own[1])
            };
            let within: Vec<_> = holes().filter_map(|hole| hole.meet(cell)).collect();
            let usable = |it: Rectangle| {
                it.area()
                    - within
                        .iter()
                        .filter_map(|hole| hole.meet(&it))
                        .map(|part| part.area())
                        .sum::<f64>()
            };
            let (mut below, mut above) = (0.0, 1.0);
            for _ in 0..50 {
                let middle = (below + above) / 2.0;
                *if usable(scaled(middle)) < room.area { &mut below } else { &mut above } = middle;
            }
            scaled(above)
        };
        cells.iter().zip(&self.instance.rooms).map(shrink).collect()
    }
}
