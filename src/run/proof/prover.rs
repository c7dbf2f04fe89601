//! Takes the bounds in order of their cost, ending with the tree, and posts what they show.

use super::pace::Pace;
use crate::exact::{
    Incumbent, Judge, Model, Question, Step, Tree, gilmore_lawler_bound, nearest_bound,
    spectral_bound,
};
use crate::kernel::Stopped;
use crate::problem::{Cost, Data};
use crate::run::StopReason;
use crate::run::board::{Board, lock};
use crate::run::crew::in_parallel;
use std::cell::Cell;
use std::thread;
use std::time::Duration;

/// The memory for open nodes, beyond which the tree is searched depth first.
const POOL_BYTES: usize = 256 << 20;
/// Beyond so many places, `auto` bounds the root but does not branch.
const CHEAP_BRANCHING: usize = 40;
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
    board: &'a Board<'a>,
    aim: Aim,
}

impl Judge for Board<'_> {
    fn best(&self) -> Option<Incumbent> {
        let (cost, best) = Board::best(self)?;
        let (toll, moves) =
            self.changes.map_or((0.0, 0), |changes| (changes.toll(&best), changes.count(&best)));
        let score =
            if self.settings.keep > 1 { self.bar() } else { self.problem.score(cost) + toll };
        score.is_finite().then_some(Incumbent { score, moves })
    }

    fn offer(&self, assignment: &[usize]) {
        self.suggest(assignment);
    }
}

impl<'a> Prover<'a> {
    pub fn new(pace: &'a Pace<'a>, aim: Aim) -> Self {
        Self { pace, board: pace.board, aim }
    }

    /// Returns whether the proof is complete. `start` is called before the tree is begun.
    pub fn run(&self, start: &dyn Fn()) -> bool {
        let proved = self.climb(start).unwrap_or(false) || self.aim != Aim::Bound && self.outwait();
        if proved {
            self.board.end(StopReason::Optimal);
        } else if self.board.options.runs.is_some() {
            self.board.end(StopReason::Runs);
        }
        proved
    }

    /// Waits for the search to end; returns true, and at once, if its answer has come to meet the bound.
    fn outwait(&self) -> bool {
        let board = self.board;
        loop {
            let (searching, now) = (self.pace.is_searching(), board.snapshot());
            // Moves and alternatives would still be open to question.
            let plain = board.changes.is_none() && board.settings.keep == 1;
            let met = plain && now.runs > 0 && now.bound.is_some() && now.bound == now.cost;
            if met || !searching {
                return met;
            }
            self.pace.rest();
        }
    }

    fn climb(&self, start: &dyn Fn()) -> Result<bool, Stopped> {
        let (board, pulse) = (self.board, &|| self.pace.pulse());
        // Most small problems are enumerated before this is over.
        self.pace.rest();
        nearest_bound(board.problem, pulse, &|bound| self.raise(bound))?;
        let question = Question { changes: board.changes, alternatives: board.settings.keep > 1 };
        let Some(model) = Model::new(board.problem, question, pulse)? else { return Ok(false) };
        let known = gilmore_lawler_bound(&model, pulse)?;
        self.raise_modelled(known);
        let spectral = || spectral_bound(&model, known, pulse, &|bound| self.raise_modelled(bound));
        let apart = self.aim == Aim::Bound && board.settings.threads > 1;
        if !apart {
            spectral()?;
        }
        start();
        let tree = Tree::new(
            &model,
            board.settings.kernel,
            POOL_BYTES / if self.aim == Aim::Cheap { 8 } else { 1 },
        );
        let most_nodes = self.most_nodes(&model);
        // A layout that came before the first run would be where that run starts.
        while self.pace.is_searching() && board.snapshot().runs == 0 {
            self.pace.rest();
        }
        let finished =
            self.branch(&tree, &|| self.pace.is_searching() && tree.progress().nodes < most_nodes)?;
        // A search that is to converge gives the same answer every time, if it is left to.
        let repeatable = board.settings.until_converged
            && board.options.time_limit.is_none()
            && model.places() <= QUICK_CONVERGENCE;
        while repeatable && self.pace.is_searching() {
            self.pace.rest();
        }
        if !finished {
            if self.aim != Aim::Bound && self.outwait() {
                return Ok(true);
            }
            pulse()?;
            self.branch_in_parallel(&tree, most_nodes, apart.then_some(&spectral));
        }
        self.post(&tree);
        Ok(tree.progress().finished)
    }

    fn most_nodes(&self, model: &Model) -> u64 {
        match self.aim {
            Aim::Cheap if model.places() > CHEAP_BRANCHING => 1,
            Aim::Bound if self.board.options.time_limit.is_none() => {
                1 + (QUICK_WORK / (model.places() as f64).max(8.0).powi(4)) as u64
            }
            _ => self.board.settings.runs,
        }
    }

    fn branch_in_parallel(
        &self,
        tree: &Tree,
        most_nodes: u64,
        errand: Option<&(impl Fn() -> Result<(), Stopped> + Sync)>,
    ) {
        let board = self.board;
        if self.aim != Aim::Bound {
            lock(&board.notes).stage = Some("branch and bound".into());
        }
        // On one thread, a number of nodes gives the same answer every time.
        let threads = if board.options.runs.is_some() {
            1
        } else {
            board.settings.threads.min(tree.most_threads())
        };
        in_parallel(board, threads, &|thread| {
            // Being stopped is seen again by the next step.
            let _ = errand.filter(|_| thread == 0).map(|errand| errand());
            let _ = self.branch(tree, &|| tree.progress().nodes < most_nodes);
        });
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
                match tree.step(self.board, &pulse)? {
                    Step::Worked => {}
                    Step::Idle => thread::sleep(IDLE),
                    Step::Finished => break,
                }
            }
            Ok(tree.progress().finished)
        };
        let finished = work();
        self.post(tree);
        finished
    }

    fn post(&self, tree: &Tree) {
        let (board, progress) = (self.board, tree.progress());
        // The best is read last, since the tree has dropped only what does not better it.
        let best = board
            .best()
            .map_or(f64::INFINITY, |(cost, _)| tree.model.least_alike(board.problem.score(cost)));
        self.raise_modelled(progress.bound.min(best));
        if self.aim != Aim::Cheap {
            let notes = &mut *lock(&board.notes);
            notes.nodes = notes.nodes.max(Some(progress.nodes));
            notes.share_done = Some(progress.share_done.max(notes.share_done.unwrap_or(0.0)));
        }
    }

    /// With move costs, the model's bounds are not bounds on the cost.
    fn raise_modelled(&self, score: f64) {
        if self.board.options.move_costs.is_none() {
            self.raise(score);
        }
    }

    fn raise(&self, score: f64) {
        if score.is_finite() {
            let (cost, bound) = (self.cost(score), &mut lock(&self.board.notes).bound);
            if bound.is_none_or(|bound| self.board.problem.prefers(bound, cost)) {
                *bound = Some(cost);
            }
        }
    }

    /// The bound on the cost that one on the score amounts to.
    pub fn cost(&self, score: f64) -> Cost {
        let signed = |score| self.board.problem.score(Cost::Float(score)) + 0.0;
        match self.board.problem.data {
            Data::Integer(_) => Cost::Integer(signed(score.ceil()) as i64),
            Data::Float(_) => Cost::Float(signed(score)),
        }
    }
}
