//! Takes the bounds in order of their cost, ending with the tree, and posts what they show.

use super::pace::Pace;
use crate::model::{Collector, Cost, Data, Error, Merit, refuse};
use crate::search::exact::{
    Activity, Instance, Limits, Proof, Pulse, Question, Tree, gilmore_lawler_bound, nearest_bound,
    spectral_bound,
};
use crate::solve::context::{Conclusion, Search};
use crate::support::{Stopped, in_parallel, lock};
use std::cell::Cell;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

/// The memory for open nodes, beyond which the tree is searched depth first.
const POOL_BYTES: usize = 256 << 20;
/// The most waiting nodes of a proof that is saved, since each one's bound is then begun afresh.
const SAVED_NODES: usize = 1000;
/// With fewer rows, a subtree by RLT1 is quicker than one by the doubly nonnegative bound.
const SEMIDEFINITE_ROWS: usize = 20;
/// RLT1 gets this many nodes, over the fourth power of the places, before its forecast is believed.
const TRIAL_WORK: f64 = 3e8;
/// After so many times that, the doubly nonnegative bound is tried if more than so many nodes are
/// forecast. It takes over if the gap that it leaves at the root is below a share of the tree's.
const LOOKS: [(f64, f64); 3] = [(1.0, 3e5), (3.0, 2e5), (10.0, 5e4)];
const STRONGER: f64 = 0.7;
/// How often each thread posts the tree's progress.
const POSTING: Duration = Duration::from_millis(25);
/// Beyond so many places, `auto` bounds the root but does not branch.
pub const CHEAP_BRANCHING: usize = 40;
/// Beyond so many locations, its share of the time would seldom finish a bound that takes much memory.
const CHEAP_BOUNDING: usize = 512;
/// Up to so many places, a search converges too soon to be worth cutting short.
const QUICK_CONVERGENCE: usize = 20;
/// A bound without a time limit visits about this many nodes, over the fourth power of the places.
const QUICK_WORK: f64 = 1e8;
/// How long a thread without a node waits for one.
const IDLE: Duration = Duration::from_micros(200);

#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    /// What a small share of `auto`'s time gives.
    Cheap,
    Proof,
    Bound,
}

pub struct Prover<'a> {
    pace: &'a Pace<'a>,
    search: &'a Search<'a>,
    aim: Aim,
    saved_at: Mutex<Instant>,
    /// Whether a saved proof should still try the doubly nonnegative bound.
    is_undecided: AtomicBool,
}

impl<'a> Prover<'a> {
    pub fn new(pace: &'a Pace<'a>, aim: Aim) -> Self {
        Self {
            pace,
            search: pace.search,
            aim,
            saved_at: Mutex::new(Instant::now()),
            is_undecided: true.into(),
        }
    }

    /// Returns what was proved, if anything. `start` is called before the tree is begun.
    pub fn run(&self, start: &dyn Fn()) -> Option<Conclusion> {
        let proof = self.climb(start).unwrap_or(None);
        proof.or_else(|| self.outwait())
    }

    /// Goes on with what is left of a proof.
    pub fn resume(&self, proof: &Proof) -> Result<Option<Conclusion>, Error> {
        // A proof that is already made holds however short the time is.
        let Ok(Some(instance)) = self.instance(&|| Ok(())) else { return Ok(None) };
        let Some(tree) = self.tree(&instance, proof) else {
            refuse!("the checkpoint's open nodes are not this problem's");
        };
        self.is_undecided.store(proof.is_semidefinite.is_none(), Relaxed);
        Ok(self.finish(&tree, None))
    }

    fn instance(&self, pulse: Pulse) -> Result<Option<Instance<'a>>, Stopped> {
        let Search { incumbents, settings, .. } = *self.search;
        let question = Question { changes: incumbents.changes, alternatives: settings.keep > 1 };
        Instance::new(incumbents.problem, question, pulse)
    }

    fn tree<'t>(&self, instance: &'t Instance, proof: &Proof) -> Option<Tree<'t>> {
        let settings = &self.search.settings;
        let limits = Limits {
            pool_bytes: POOL_BYTES / if self.aim == Aim::Cheap { 8 } else { 1 },
            waiting: settings.checkpoint_every.map_or(usize::MAX, |_| SAVED_NODES),
            semidefinite_rows: SEMIDEFINITE_ROWS,
            nodes: self.most_nodes(instance).saturating_add(proof.nodes),
        };
        Tree::new(instance, settings.kernel, limits, proof)
    }

    /// Waits for the search to end, or for its answer to meet the bound and so settle the matter.
    fn outwait(&self) -> Option<Conclusion> {
        let incumbents = self.search.incumbents;
        if self.aim == Aim::Bound {
            return None;
        }
        loop {
            let (searching, now) = (self.pace.is_searching(), incumbents.snapshot());
            if now.runs > 0
                && now.bound.is_some()
                && now.bound == now.cost
                && incumbents.is_settled_by_cost()
            {
                return Some(Conclusion::LeastCost);
            } else if !searching {
                return None;
            }
            self.pace.rest();
        }
    }

    fn climb(&self, start: &dyn Fn()) -> Result<Option<Conclusion>, Stopped> {
        let (incumbents, pulse) = (self.search.incumbents, &|| self.pace.pulse());
        // Most small problems are enumerated before this is over.
        self.pace.rest();
        nearest_bound(incumbents.problem, pulse, &|bound| self.raise(bound))?;
        if self.aim == Aim::Cheap && incumbents.problem.free_locations() > CHEAP_BOUNDING {
            return Ok(None);
        }
        let Some(instance) = self.instance(pulse)? else {
            return Ok(None);
        };
        let known = gilmore_lawler_bound(&instance, pulse)?;
        self.raise_from_instance(known);
        let spectral =
            || spectral_bound(&instance, known, pulse, &|bound| self.raise_from_instance(bound));
        let apart = self.aim == Aim::Bound && self.search.settings.threads > 1;
        if !apart {
            spectral()?;
        }
        start();
        let tree = self.tree(&instance, &Proof::whole()).expect("every instance has a root");
        // A layout that came before the first run would be where that run starts.
        while self.pace.is_searching() && incumbents.snapshot().runs == 0 {
            self.pace.rest();
        }
        let finished = self.branch(&tree, &|| self.pace.is_searching(), &|| false)?;
        // A search that is to converge gives the same answer every time, if it is left to.
        let repeatable = self.search.settings.until_converged
            && !self.search.settings.is_timed
            && instance.places() <= QUICK_CONVERGENCE;
        while repeatable && self.pace.is_searching() {
            self.pace.rest();
        }
        if !finished {
            if let Some(proof) = self.outwait() {
                return Ok(Some(proof));
            }
            pulse()?;
        }
        Ok(self.finish(&tree, apart.then_some(&spectral)))
    }

    fn most_nodes(&self, instance: &Instance) -> u64 {
        match self.aim {
            Aim::Cheap if instance.places() > CHEAP_BRANCHING => 1,
            Aim::Bound if !self.search.settings.is_timed => {
                1 + (QUICK_WORK / (instance.places() as f64).max(8.0).powi(4)) as u64
            }
            _ => self.search.settings.runs,
        }
    }

    /// Works on the tree with all threads. The first also runs the errand, and tries the doubly
    /// nonnegative bound if the tree looks large. If that is much stronger, its tree takes over.
    fn finish(
        &self,
        tree: &Tree,
        errand: Option<&(dyn Fn() -> Result<(), Stopped> + Sync)>,
    ) -> Option<Conclusion> {
        let settings = &self.search.settings;
        if self.aim == Aim::Cheap || !tree.may_be_semidefinite() {
            self.is_undecided.store(false, Relaxed);
        }
        // Its rounding differs between CPUs, and a number of runs must give one answer on all.
        let may_change = self.is_undecided.load(Relaxed) && !settings.counts_runs;
        let (successor, is_replaced) = (Mutex::new(None), AtomicBool::new(false));
        let work = |thread| {
            if thread == 0
                && let Some(errand) = errand
            {
                errand()?;
            }
            if thread == 0 && may_change {
                *lock(&successor) = self.semidefinite_tree(tree, &is_replaced)?;
            }
            self.branch(tree, &|| true, &|| is_replaced.load(Relaxed))
        };
        if !tree.progress().finished {
            let stage = (self.aim != Aim::Bound).then(|| "branch and bound".into());
            self.search.monitor.set_stage(stage);
            in_parallel(self.threads(tree), self.search.stop, &work);
            self.search.monitor.set_stage(None);
        }
        if let Some(successor) = lock(&successor).take().filter(|_| !tree.progress().finished) {
            successor.add_nodes(tree.progress().nodes);
            return self.finish(&successor, None);
        }
        self.post(tree);
        self.save(tree);
        tree.progress().finished.then_some(Conclusion::Exhausted)
    }

    /// On one thread, a number of nodes gives the same answer every time.
    fn threads(&self, tree: &Tree) -> usize {
        let settings = &self.search.settings;
        if settings.counts_runs { 1 } else { settings.threads.min(tree.most_threads()) }
    }

    /// Works on `tree` until it looks large, and then bounds the root of one that might replace it.
    fn semidefinite_tree<'t>(
        &self,
        tree: &Tree<'t>,
        is_replaced: &AtomicBool,
    ) -> Result<Option<Tree<'t>>, Stopped> {
        let trial = TRIAL_WORK / (tree.instance.places() as f64).powi(4);
        let mut looks_large = false;
        for (trials, many) in LOOKS {
            let is_early = || (tree.progress().nodes as f64) < trials * trial;
            if looks_large || self.branch(tree, &is_early, &|| false)? || is_early() {
                break;
            }
            looks_large = tree.forecast().is_none_or(|(nodes, _)| nodes > many);
        }
        let best = self.search.incumbents.incumbent();
        self.is_undecided.store(looks_large, Relaxed);
        let Some(best) = best.filter(|_| looks_large) else { return Ok(None) };
        let proof = Proof { is_semidefinite: Some(true), ..Proof::whole() };
        let Some(other) = self.tree(tree.instance, &proof) else { return Ok(None) };
        let compare = || {
            let gap = |tree: &Tree| best.score - tree.progress().bound;
            if gap(&other) < STRONGER * gap(tree) {
                is_replaced.store(true, Relaxed);
            }
            if is_replaced.load(Relaxed) { self.post(&other) } else { self.raise_from_tree(&other) }
        };
        let pulse = || {
            compare();
            if tree.progress().finished { Err(Stopped) } else { self.pace.pulse() }
        };
        let stepped = other.step(self.search.incumbents, &pulse);
        compare();
        self.is_undecided.store(stepped.is_err(), Relaxed);
        Ok(is_replaced.load(Relaxed).then_some(other))
    }

    /// Works on the tree while that is `wanted`, and drops its nodes in hand if it `is_replaced`.
    /// Returns whether it is finished.
    fn branch(
        &self,
        tree: &Tree,
        wanted: &dyn Fn() -> bool,
        is_replaced: &dyn Fn() -> bool,
    ) -> Result<bool, Stopped> {
        let due = Cell::new(Instant::now());
        let pulse = || {
            if Instant::now() >= due.get() {
                self.post(tree);
                due.set(Instant::now() + POSTING);
            }
            if is_replaced() { Err(Stopped) } else { self.pace.pulse() }
        };
        let work = || {
            while tree.has_nodes_to_spend() && wanted() {
                pulse()?;
                match tree.step(self.search.incumbents, &pulse)? {
                    Activity::Worked => {}
                    Activity::Idle => thread::sleep(IDLE),
                    Activity::Finished => break,
                }
            }
            Ok(tree.progress().finished)
        };
        let finished = work();
        self.post(tree);
        finished
    }

    fn post(&self, tree: &Tree) {
        self.raise_from_tree(tree);
        if self.aim == Aim::Cheap {
            return;
        }
        let (progress, threads) = (tree.progress(), self.threads(tree) as f64);
        let seconds = tree.forecast().map(|(_, seconds)| (seconds / threads).min(1e18));
        let mut notes = lock(&self.search.monitor.notes);
        notes.nodes = notes.nodes.max(Some(progress.nodes));
        notes.share_done = Some(progress.share_done.max(notes.share_done.unwrap_or(0.0)));
        notes.time_left = seconds.and_then(|it| Duration::try_from_secs_f64(it).ok());
        drop(notes);
        if let Some(every) = self.search.settings.checkpoint_every
            && let Ok(mut saved_at) = self.saved_at.try_lock()
            && saved_at.elapsed() >= every
        {
            self.save(tree);
            *saved_at = Instant::now();
        }
    }

    /// While the search goes on there is only that to resume.
    fn save(&self, tree: &Tree) {
        let Search { monitor, settings, .. } = *self.search;
        let is_proving = !self.pace.is_searching() || tree.progress().finished;
        if self.aim == Aim::Proof && settings.checkpoint_every.is_some() && is_proving {
            let mut proof = tree.save();
            proof.is_semidefinite.take_if(|is| !*is && self.is_undecided.load(Relaxed));
            *lock(&monitor.saved) = Some(proof);
            monitor.has_saved.store(true, Relaxed);
        }
    }

    fn raise_from_tree(&self, tree: &Tree) {
        let (incumbents, bound) = (self.search.incumbents, tree.progress().bound);
        // The best is read last, since the tree has dropped only what does not better it.
        let best = incumbents.best_merit().map_or(f64::INFINITY, |Merit { cost, .. }| {
            tree.instance.least_alike(incumbents.problem.score(cost))
        });
        self.raise_from_instance(bound.min(best));
    }

    /// With move costs, the instance's bounds are not bounds on the cost.
    fn raise_from_instance(&self, score: f64) {
        if self.search.incumbents.changes.is_none_or(|changes| changes.prices.is_none()) {
            self.raise(score);
        }
    }

    fn raise(&self, score: f64) {
        if score.is_finite() {
            let (cost, bound) = (self.cost(score), &mut lock(&self.search.monitor.notes).bound);
            if bound.is_none_or(|bound| self.search.incumbents.problem.prefers(bound, cost)) {
                *bound = Some(cost);
            }
        }
    }

    /// The bound on the cost that one on the score amounts to.
    pub fn cost(&self, score: f64) -> Cost {
        let signed = |score| self.search.incumbents.problem.score(Cost::Float(score)) + 0.0;
        match self.search.incumbents.problem.data {
            Data::Integer(_) => Cost::Integer(signed(score.ceil()) as i64),
            Data::Float(_) => Cost::Float(signed(score)),
        }
    }
}
