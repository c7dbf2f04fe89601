//! The open nodes, which any number of threads can work on.
//!
//! Large subtrees wait in a pool, lowest bound first, so that the bound of the whole keeps rising.
//! Small ones are searched depth first, as all are once the pool has used its memory.

use super::Pulse;
use super::bounding::{Bounder, Effort, NODE_VOLUME};
use super::branching::{Branch, split};
use super::instance::Instance;
use super::node::Node;
use crate::kernel::Kernel;
use crate::model::Collector;
use crate::support::Stopped;
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// For all the threads' paths down the tree.
const PATH_BYTES: usize = 400 << 20;

/// A subtree is large if it has more than this share of the tree, or more rows than this.
const POOLED_SHARE: f64 = 1e-4;
const POOLED_ROWS: usize = 20;
/// Strong branching pays at nodes of these sizes that have this much of the root's gap left.
const STRONG_ROWS: RangeInclusive<usize> = 14..=30;
const STRONG_GAP: f64 = 0.6;
const STRONG_CANDIDATES: usize = 4;

/// A node that has been split.
struct Fork {
    node: Node,
    branches: Vec<Branch>,
}

struct Task {
    /// A fork and the number of one of its branches; `None` for the root.
    origin: Option<(Arc<Fork>, usize)>,
    bound: f64,
    /// Of the whole tree.
    share: f64,
}

impl Ord for Task {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(other.share.total_cmp(&self.share))
    }
}

impl PartialOrd for Task {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Task {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Task {}

#[derive(Default)]
struct Pool {
    waiting: BinaryHeap<Task>,
    /// The bound of the task that each thread has. One that is abandoned stays here for good.
    taken: Vec<Option<f64>>,
    bytes: usize,
    nodes: u64,
    share_done: f64,
}

#[derive(PartialEq, Debug)]
pub enum Activity {
    Worked,
    /// Other threads have all the open nodes.
    Idle,
    /// The best assignment is optimal, or if there is none, there can be none.
    Finished,
}

pub struct Progress {
    /// No assignment that betters the best one has a lower score.
    pub bound: f64,
    pub nodes: u64,
    pub share_done: f64,
    pub finished: bool,
}

pub struct Tree<'a> {
    pub instance: &'a Instance<'a>,
    kernel: Kernel,
    pool_bytes: usize,
    most_nodes: u64,
    pool: Mutex<Pool>,
    root_bound: OnceLock<f64>,
}

impl<'a> Tree<'a> {
    pub fn new(instance: &'a Instance<'a>, kernel: Kernel, pool_bytes: usize) -> Self {
        let root = Task { origin: None, bound: f64::NEG_INFINITY, share: 1.0 };
        let pool = Pool { waiting: [root].into(), ..Pool::default() };
        Self {
            instance,
            kernel,
            pool_bytes,
            most_nodes: u64::MAX,
            pool: Mutex::new(pool),
            root_bound: OnceLock::new(),
        }
    }

    /// Beyond so many nodes no step goes deeper, so that the caller can stop the work in good time.
    pub fn with_most_nodes(self, most_nodes: u64) -> Self {
        Self { most_nodes, ..self }
    }

    /// The most threads whose paths fit in memory.
    pub fn most_threads(&self) -> usize {
        let (rows, places) = (self.instance.rows(), self.instance.places());
        let multipliers =
            8 * (rows.min(64) / 2 + 3) * (rows * places * (places + 16)).min(NODE_VOLUME);
        (PATH_BYTES / (rows * places * (rows / 3 + 64) + multipliers + 1)).max(1)
    }

    fn pool(&self) -> MutexGuard<'_, Pool> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn progress(&self) -> Progress {
        let pool = self.pool();
        let bounds =
            pool.taken.iter().flatten().copied().chain(pool.waiting.peek().map(|task| task.bound));
        Progress {
            bound: self.instance.score(bounds.fold(f64::INFINITY, f64::min)),
            nodes: pool.nodes,
            finished: pool.waiting.is_empty() && pool.taken.iter().all(Option::is_none),
            share_done: pool.share_done.min(1.0),
        }
    }

    /// Works on the open node with the lowest bound. The first step bounds and splits the root.
    pub fn step(&self, collector: &dyn Collector, pulse: Pulse) -> Result<Activity, Stopped> {
        let mut pool = self.pool();
        let Some(task) = pool.waiting.pop() else {
            return Ok(if pool.taken.iter().all(Option::is_none) {
                Activity::Finished
            } else {
                Activity::Idle
            });
        };
        let slot = pool.taken.iter().position(Option::is_none).unwrap_or(pool.taken.len());
        if slot == pool.taken.len() {
            pool.taken.push(None);
        }
        pool.taken[slot] = Some(task.bound);
        drop(pool);
        let raise = |bound: f64| {
            let known = &mut self.pool().taken[slot];
            *known = known.map(|known| known.max(bound));
        };
        self.visit(
            &Bounder { instance: self.instance, kernel: self.kernel, collector, pulse },
            &task,
            &raise,
        )?;
        let mut pool = self.pool();
        pool.taken[slot] = None;
        if let Some(fork) = task.origin.and_then(|(fork, _)| Arc::into_inner(fork)) {
            pool.bytes -= fork.node.bytes();
        }
        Ok(Activity::Worked)
    }

    fn visit(&self, bounder: &Bounder, task: &Task, raise: &dyn Fn(f64)) -> Result<(), Stopped> {
        let Some(fork) = self.expand(bounder, task, raise)? else {
            self.pool().share_done += task.share;
            return Ok(());
        };
        let fork = Arc::new(fork);
        let total: f64 = fork.branches.iter().map(|branch| branch.weight).sum();
        let tasks = fork.branches.iter().enumerate().map(|(number, branch)| Task {
            origin: Some((fork.clone(), number)),
            bound: fork.node.bound.max(branch.bound),
            share: task.share * branch.weight / total,
        });
        let mut pool = self.pool();
        let large = task.share > POOLED_SHARE || fork.node.rows.len() > POOLED_ROWS;
        let is_spent = pool.nodes >= self.most_nodes;
        if large && pool.bytes < self.pool_bytes || pool.waiting.is_empty() || is_spent {
            pool.bytes += fork.node.bytes();
            pool.waiting.extend(tasks);
            // Under the lock, so that whoever ends the last of the tasks holds the last reference.
            drop(fork);
            return Ok(());
        }
        drop(pool);
        tasks.rev().try_for_each(|task| self.visit(bounder, &task, &|_| {}))
    }

    /// A task's node, split; `None` if nothing in it is better than the best.
    fn expand(
        &self,
        bounder: &Bounder,
        task: &Task,
        raise: &dyn Fn(f64),
    ) -> Result<Option<Fork>, Stopped> {
        let (mut node, effort) = match &task.origin {
            None => (Node::root(self.instance), Effort::Root),
            Some((fork, _)) if task.bound > bounder.ceiling(&fork.node) => return Ok(None),
            Some((fork, number)) => {
                let covered: Vec<_> =
                    fork.branches[..*number].iter().map(|branch| branch.cell).collect();
                (
                    fork.node.child(self.instance, fork.branches[*number].cell, &covered),
                    Effort::Usual,
                )
            }
        };
        node.bound = task.bound;
        self.pool().nodes += 1;
        let Some(bounded) = bounder.bound(&mut node, effort, raise)? else { return Ok(None) };
        let root_bound = *self.root_bound.get_or_init(|| bounded.relaxed.bound);
        let ceiling = bounder.ceiling(&node);
        let left = (ceiling - bounded.relaxed.bound) / (ceiling - root_bound);
        let strong = node.multipliers.is_some()
            && STRONG_ROWS.contains(&node.rows.len())
            && left > STRONG_GAP;
        let candidates = if strong { STRONG_CANDIDATES } else { 1 };
        let branches = split(bounder, &node, &bounded, candidates, &|| self.pool().nodes += 1)?;
        Ok((!branches.is_empty()).then_some(Fork { node, branches }))
    }
}
