//! Takes the bounds in order of their cost, ending with the tree, and posts what they show.

use super::pace::Pace;
use crate::model::{Cost, Data, Merit};
use crate::search::exact::{
    Activity, Instance, Question, Tree, gilmore_lawler_bound, nearest_bound, spectral_bound,
};
use crate::solve::context::{Conclusion, Search};
use crate::support::{Stopped, in_parallel, lock};
use std::cell::Cell;
use std::thread;
use std::time::Duration;

/// The memory for open nodes, beyond which the tree is searched depth first.
const POOL_BYTES: usize = 256 << 20;
/// Beyond so many places, `auto` bounds the root but does not branch.
pub const CHEAP_BRANCHING: usize = 40;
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
}

impl<'a> Prover<'a> {
    pub fn new(pace: &'a Pace<'a>, aim: Aim) -> Self {
        Self { pace, search: pace.search, aim }
    }

    /// Returns what was proved, if anything. `start` is called before the tree is begun.
    pub fn run(&self, start: &dyn Fn()) -> Option<Conclusion> {
        let proof = self.climb(start).unwrap_or(None);
        proof.or_else(|| self.outwait())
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
        let question =
            Question { changes: incumbents.changes, alternatives: self.search.settings.keep > 1 };
        let Some(instance) = Instance::new(incumbents.problem, question, pulse)? else {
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
        let most_nodes = self.most_nodes(&instance);
        let tree = Tree::new(
            &instance,
            self.search.settings.kernel,
            POOL_BYTES / if self.aim == Aim::Cheap { 8 } else { 1 },
        )
        .with_most_nodes(most_nodes);
        // A layout that came before the first run would be where that run starts.
        while self.pace.is_searching() && incumbents.snapshot().runs == 0 {
            self.pace.rest();
        }
        let finished =
            self.branch(&tree, &|| self.pace.is_searching() && tree.progress().nodes < most_nodes)?;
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
            self.branch_in_parallel(&tree, most_nodes, apart.then_some(&spectral));
        }
        self.post(&tree);
        Ok(tree.progress().finished.then_some(Conclusion::Exhausted))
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

    fn branch_in_parallel(
        &self,
        tree: &Tree,
        most_nodes: u64,
        errand: Option<&(impl Fn() -> Result<(), Stopped> + Sync)>,
    ) {
        if self.aim != Aim::Bound {
            self.search.monitor.set_stage(Some("branch and bound".into()));
        }
        // On one thread, a number of nodes gives the same answer every time.
        let threads = if self.search.settings.counts_runs {
            1
        } else {
            self.search.settings.threads.min(tree.most_threads())
        };
        in_parallel(threads, self.search.stop, &|thread| {
            // Being stopped is seen again by the next step.
            if thread == 0
                && let Some(errand) = errand
            {
                let _ = errand();
            }
            let _ = self.branch(tree, &|| tree.progress().nodes < most_nodes);
        });
        self.search.monitor.set_stage(None);
    }

    /// Works on the tree while that is `wanted`; returns whether it is finished.
    fn branch(&self, tree: &Tree, wanted: &dyn Fn() -> bool) -> Result<bool, Stopped> {
        let pulses = Cell::new(0_u32);
        let pulse = || {
            if pulses.replace(pulses.get().wrapping_add(1)).is_multiple_of(64) {
                self.post(tree);
            }
            self.pace.pulse()
        };
        let work = || {
            while wanted() {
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
        let (incumbents, progress) = (self.search.incumbents, tree.progress());
        // The best is read last, since the tree has dropped only what does not better it.
        let best = incumbents.best_merit().map_or(f64::INFINITY, |Merit { cost, .. }| {
            tree.instance.least_alike(incumbents.problem.score(cost))
        });
        self.raise_from_instance(progress.bound.min(best));
        if self.aim != Aim::Cheap {
            let notes = &mut *lock(&self.search.monitor.notes);
            notes.nodes = notes.nodes.max(Some(progress.nodes));
            notes.share_done = Some(progress.share_done.max(notes.share_done.unwrap_or(0.0)));
        }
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
