//! The open nodes, which any number of threads can work on.
//!
//! Large subtrees wait in a pool, lowest bound first, so that the bound of the whole keeps rising.
//! Small ones are searched depth first, as all are once the pool has used its memory.

use super::Pulse;
use super::bounding::{Bounder, Effort, NODE_VOLUME};
use super::branching::{Branch, split};
use super::dnn;
use super::forecast::Forecast;
use super::instance::Instance;
use super::node::Node;
use super::saved::{OpenNode, Proof};
use crate::kernel::Kernel;
use crate::model::Collector;
use crate::support::{Stopped, lock};
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Instant;

/// For all the threads' paths down the tree, and with the doubly nonnegative bound for their matrices.
const PATH_BYTES: usize = 400 << 20;
const DNN_PATH_BYTES: usize = 1600 << 20;

/// A subtree is large if it has more than this share of the tree, or more rows than this.
const POOLED_SHARE: f64 = 1e-4;
const POOLED_ROWS: usize = 20;
/// Strong branching pays at nodes of these sizes that have this much of the root's gap left.
const STRONG_ROWS: RangeInclusive<usize> = 14..=30;
const STRONG_GAP: f64 = 0.6;
const STRONG_CANDIDATES: usize = 4;
/// So many saved nodes take about as long without a start from the root as finding that start does.
const COLD_NODES: usize = 2;

/// A node that has been split.
struct Fork {
    node: Node,
    branches: Vec<Branch>,
    /// The bytes of all the tree's forks.
    held: Arc<AtomicUsize>,
}

impl Drop for Fork {
    fn drop(&mut self) {
        self.held.fetch_sub(self.node.bytes(), Relaxed);
    }
}

#[derive(Clone)]
enum Origin {
    Saved(Arc<OpenNode>),
    /// With the number of one of its branches.
    Fork(Arc<Fork>, usize),
}

impl Origin {
    /// Without what a parent's bound has left for it.
    fn node(&self, instance: &Instance) -> Node {
        match self {
            Self::Saved(saved) => saved.node(instance, None),
            Self::Fork(fork, number) => {
                let covered = Vec::from_iter(fork.branches[..*number].iter().map(|it| it.cell));
                fork.node.child(instance, fork.branches[*number].cell, &covered)
            }
        }
    }
}

#[derive(Clone)]
struct Task {
    origin: Origin,
    depth: usize,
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

struct Pool {
    waiting: BinaryHeap<Task>,
    /// Each thread's stack, with the task in hand on top. One that is abandoned stays here for good.
    taken: Vec<Vec<Task>>,
    nodes: u64,
    share_done: f64,
    forecast: Forecast,
    /// What the last node was pruned by.
    ceiling: f64,
}

impl Pool {
    fn open(&self) -> impl Iterator<Item = &Task> {
        self.taken.iter().flatten().chain(&self.waiting)
    }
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

#[derive(Clone, Copy)]
pub struct Limits {
    /// Beyond either of these two, the tree is searched depth first.
    pub pool_bytes: usize,
    pub waiting: usize,
    /// A proof by the doubly nonnegative bound leaves nodes with fewer rows to RLT1.
    pub semidefinite_rows: usize,
    /// Beyond so many nodes no step goes deeper, so that the caller can stop the work in good time.
    pub nodes: u64,
}

pub struct Tree<'a> {
    pub instance: &'a Instance<'a>,
    is_semidefinite: bool,
    kernel: Kernel,
    limits: Limits,
    pool: Mutex<Pool>,
    held: Arc<AtomicUsize>,
    root_bound: OnceLock<f64>,
    /// The saved nodes that have been given the doubly nonnegative bound.
    restored: AtomicUsize,
    /// Where the bounds of all but the first few of those start from.
    warm_root: OnceLock<Node>,
}

impl Proof {
    /// One that has not been begun.
    pub fn whole() -> Self {
        let root = OpenNode { bound: f64::NEG_INFINITY, share: 1.0, data: Vec::new() };
        Self { open: vec![root], ..Self::default() }
    }
}

impl<'a> Tree<'a> {
    /// `None` if the proof's nodes are not this instance's.
    pub fn new(
        instance: &'a Instance<'a>,
        kernel: Kernel,
        limits: Limits,
        proof: &Proof,
    ) -> Option<Self> {
        let task = |saved: &OpenNode| {
            let origin = Origin::Saved(Arc::new(saved.clone()));
            let (depth, bound) = saved.depth_and_value(instance)?;
            Some(Task { origin, depth, bound, share: saved.share })
        };
        let pool = Pool {
            waiting: proof.open.iter().map(task).collect::<Option<_>>()?,
            taken: Vec::new(),
            nodes: proof.nodes,
            share_done: 1.0 - proof.open.iter().map(|it| it.share).sum::<f64>(),
            forecast: Forecast::default(),
            ceiling: f64::MAX,
        };
        Some(Self {
            instance,
            is_semidefinite: proof.is_semidefinite == Some(true),
            kernel,
            limits,
            pool: Mutex::new(pool),
            held: Arc::default(),
            root_bound: OnceLock::new(),
            restored: AtomicUsize::new(0),
            warm_root: OnceLock::new(),
        })
    }

    /// Whether the doubly nonnegative bound can be had at the root and at its children.
    pub fn may_be_semidefinite(&self) -> bool {
        !self.is_semidefinite
            && self.instance.rows() > self.limits.semidefinite_rows
            && self.instance.places() <= dnn::MOST_PLACES
    }

    /// The most threads whose paths fit in memory.
    pub fn most_threads(&self) -> usize {
        let (rows, places) = (self.instance.rows(), self.instance.places());
        let multipliers =
            8 * (rows.min(64) / 2 + 3) * (rows * places * (places + 16)).min(NODE_VOLUME);
        let path = rows * places * (rows / 3 + 64) + multipliers + 1;
        let threads = if self.is_semidefinite {
            DNN_PATH_BYTES / (path + 96 * places.pow(4))
        } else {
            PATH_BYTES / path
        };
        threads.max(1)
    }

    /// Takes over the count of a tree that it replaces.
    pub fn add_nodes(&self, nodes: u64) {
        lock(&self.pool).nodes += nodes;
    }

    pub fn has_nodes_to_spend(&self) -> bool {
        lock(&self.pool).nodes < self.limits.nodes
    }

    pub fn progress(&self) -> Progress {
        let pool = lock(&self.pool);
        let tasks = pool.taken.iter().flatten().chain(pool.waiting.peek());
        Progress {
            bound: self.instance.score(tasks.map(|it| it.bound).fold(f64::INFINITY, f64::min)),
            nodes: pool.nodes,
            finished: pool.open().next().is_none(),
            share_done: pool.share_done.clamp(0.0, 1.0),
        }
    }

    /// An estimate of the nodes that are left, and of one thread's seconds for them.
    pub fn forecast(&self) -> Option<(f64, f64)> {
        let pool = lock(&self.pool);
        pool.forecast.left(pool.open().map(|task| (task.depth, pool.ceiling - task.bound)))
    }

    /// All that is not done. It holds beside the best assignments of any later moment.
    pub fn save(&self) -> Proof {
        let pool = lock(&self.pool);
        let stacks = pool.taken.iter().filter_map(|stack| stack.split_last());
        let taken =
            stacks.flat_map(|(top, rest)| rest.iter().map(|it| (it, false)).chain([(top, true)]));
        let tasks = taken.chain(pool.waiting.iter().map(|task| (task, false)));
        let (tasks, nodes) = (Vec::from_iter(tasks.map(|(it, top)| (it.clone(), top))), pool.nodes);
        drop(pool);
        let saved = |(task, was_begun): (Task, bool)| match task.origin {
            Origin::Saved(saved) if !was_begun => OpenNode::clone(&saved),
            origin => {
                let mut node = origin.node(self.instance);
                node.was_begun = was_begun;
                OpenNode::of(self.instance, &node, task.bound, task.share)
            }
        };
        let open = tasks.into_iter().map(saved).collect();
        Proof { open, nodes, is_semidefinite: Some(self.is_semidefinite) }
    }

    /// Works on the open node with the lowest bound. The first step bounds and splits the root.
    pub fn step(&self, collector: &dyn Collector, pulse: Pulse) -> Result<Activity, Stopped> {
        let mut pool = lock(&self.pool);
        let Some(task) = pool.waiting.pop() else {
            let is_finished = pool.open().next().is_none();
            return Ok(if is_finished { Activity::Finished } else { Activity::Idle });
        };
        let slot = pool.taken.iter().position(Vec::is_empty).unwrap_or(pool.taken.len());
        if slot == pool.taken.len() {
            pool.taken.push(Vec::new());
        }
        pool.taken[slot].push(task);
        let Self { instance, kernel, .. } = *self;
        let semidefinite_rows = self.is_semidefinite.then_some(self.limits.semidefinite_rows);
        let bounder = Bounder { instance, kernel, semidefinite_rows, collector, pulse };
        let raise = |bound: f64| {
            if let Some(task) = lock(&self.pool).taken[slot].last_mut() {
                task.bound = task.bound.max(bound);
            }
        };
        while let Some(task) = pool.taken[slot].last().cloned() {
            drop(pool);
            let began = Instant::now();
            let (fork, ceiling) = self.expand(&bounder, &task, &raise)?;
            let is_large = task.share > POOLED_SHARE
                || fork.as_ref().is_some_and(|fork| fork.node.rows.len() > POOLED_ROWS);
            let children = fork.map_or_else(Vec::new, |fork| children(fork, task.share));
            pool = lock(&self.pool);
            pool.taken[slot].pop();
            let rises = children.iter().map(|child| child.bound - task.bound);
            pool.forecast.observe(
                (task.depth, ceiling - task.bound),
                rises,
                began.elapsed().as_secs_f64(),
            );
            pool.ceiling = ceiling;
            if children.is_empty() {
                pool.share_done += task.share;
            }
            let has_room = self.held.load(Relaxed) < self.limits.pool_bytes
                && pool.waiting.len() < self.limits.waiting;
            if is_large && has_room || pool.waiting.is_empty() || pool.nodes >= self.limits.nodes {
                pool.waiting.extend(children);
            } else {
                pool.taken[slot].extend(children);
            }
        }
        Ok(Activity::Worked)
    }

    /// A saved node has lost what its parent's bound left for it, which makes a doubly nonnegative
    /// bound about three times as slow. So once a few have borne that, the root's is found again.
    /// Finding it first would leave no time for nodes in a proof that keeps being cut off.
    fn restore(&self, bounder: &Bounder, saved: &OpenNode) -> Result<Node, Stopped> {
        let cold = saved.node(self.instance, None);
        if !bounder.is_semidefinite(&cold) || cold.placed.is_empty() {
            return Ok(cold);
        }
        let is_saved = |task: &&Task| matches!(task.origin, Origin::Saved(_));
        let waiting = || lock(&self.pool).waiting.iter().filter(is_saved).count();
        if self.restored.fetch_add(1, Relaxed) == COLD_NODES && waiting() >= COLD_NODES {
            let root = bounder.warm_root()?;
            self.warm_root.get_or_init(|| root);
        }
        Ok(self.warm_root.get().map_or(cold, |root| saved.node(self.instance, Some(root))))
    }

    /// A task's node, split, unless nothing in it is better than the best; and its ceiling.
    fn expand(
        &self,
        bounder: &Bounder,
        task: &Task,
        raise: &dyn Fn(f64),
    ) -> Result<(Option<Fork>, f64), Stopped> {
        let mut node = match &task.origin {
            Origin::Fork(fork, number) => {
                let ceiling = bounder.ceiling(&fork.node);
                if task.bound > ceiling {
                    return Ok((None, ceiling));
                }
                task.origin.node(self.instance).inheriting(&fork.node, fork.branches[*number].cell)
            }
            Origin::Saved(saved) => self.restore(bounder, saved)?,
        };
        node.bound = task.bound;
        let count_node = || lock(&self.pool).nodes += 1;
        count_node();
        let effort = if node.placed.is_empty() { Effort::Root } else { Effort::Usual };
        let bounded = bounder.bound(&mut node, effort, raise)?;
        let ceiling = bounder.ceiling(&node);
        let Some(bounded) = bounded else { return Ok((None, ceiling)) };
        let root_bound = *self.root_bound.get_or_init(|| bounded.relaxed.bound);
        let left = (ceiling - bounded.relaxed.bound) / (ceiling - root_bound);
        let strong = node.multipliers.is_some()
            && node.iterate.is_none()
            && STRONG_ROWS.contains(&node.rows.len())
            && left > STRONG_GAP;
        let candidates = if strong { STRONG_CANDIDATES } else { 1 };
        let branches = split(bounder, &node, &bounded, candidates, &count_node)?;
        self.held.fetch_add(node.bytes(), Relaxed);
        let fork = Fork { node, branches, held: self.held.clone() };
        Ok(((!fork.branches.is_empty()).then_some(fork), ceiling))
    }
}

/// The most hopeful comes last.
fn children(fork: Fork, share: f64) -> Vec<Task> {
    let fork = Arc::new(fork);
    let total: f64 = fork.branches.iter().map(|branch| branch.weight).sum();
    let task = |(number, branch): (usize, &Branch)| Task {
        origin: Origin::Fork(fork.clone(), number),
        depth: fork.node.placed.len() + 1,
        bound: fork.node.bound.max(branch.bound),
        share: share * branch.weight / total,
    };
    fork.branches.iter().enumerate().map(task).collect()
}
