//! What a search tells its caller, on the way and at the end.

use super::Checkpoint;
use crate::model::Cost;
use std::time::Duration;

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopReason {
    /// The time ran out.
    TimeLimit,
    /// The runs were made.
    Runs,
    /// The target was reached.
    Target,
    /// Further search seemed unlikely to help.
    Converged,
    /// It is proved that no assignment within `max_moves` is better, move costs included, that none
    /// as good moves fewer items, and that the alternatives are the best there are.
    Optimal,
    /// The observer asked to stop.
    Callback,
    /// The observer passed on an interrupt.
    Interrupted,
}

impl StopReason {
    /// The name in Python and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::TimeLimit => "time_limit",
            Self::Runs => "runs",
            Self::Target => "target",
            Self::Converged => "converged",
            Self::Optimal => "optimal",
            Self::Callback => "callback",
            Self::Interrupted => "interrupted",
        }
    }
}

/// A search in progress.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Snapshot {
    /// Since the search began.
    pub elapsed: Duration,
    /// Finished runs.
    pub runs: u64,
    /// The best cost so far.
    pub cost: Option<Cost>,
    /// Over the finished runs that keep the constraints.
    pub mean_cost: Option<f64>,
    /// Each thread's finished runs and best cost.
    pub threads: Vec<(u64, Option<Cost>)>,
    /// What the search is at, such as the level that it is refining.
    pub stage: Option<String>,
    /// No assignment betters this.
    pub bound: Option<Cost>,
    /// The nodes that branch and bound has visited.
    pub nodes: Option<u64>,
    /// An estimate, from 0 to 1, of how much of the proof is done.
    pub share_done: Option<f64>,
    /// An estimate of how much longer the proof will take.
    pub time_left: Option<Duration>,
    /// The best assignment so far of a [`Problem`](crate::Problem).
    pub assignment: Option<Vec<usize>>,
    /// Whenever [`Options::checkpoint_every`](crate::Options::checkpoint_every) has passed.
    pub checkpoint: Option<Checkpoint>,
}

/// A finished search.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The location of each item. It meets every constraint.
    pub assignment: Vec<usize>,
    /// Recomputed from the problem's own matrices.
    pub cost: Cost,
    /// Finished runs. One that a limit cut short can give the best cost, but is not counted.
    pub runs: u64,
    /// Over the finished runs that keep the constraints; `cost` if there are none.
    pub mean_cost: f64,
    /// The sample standard deviation over those runs; zero for fewer than two.
    pub cost_deviation: f64,
    /// Those runs' costs in order, if [`Options::keep_costs`](crate::Options::keep_costs) was set.
    pub run_costs: Vec<Cost>,
    /// Swaps applied in finished runs, other than along vKLS chains.
    pub moves: u64,
    /// The whole search, set-up included.
    pub elapsed: Duration,
    /// Until the search first named its [stage](Snapshot::stage), if it did.
    pub set_up: Option<Duration>,
    /// When each improvement was found, and its cost. The last is the answer.
    pub history: Vec<(Duration, Cost)>,
    /// The first limit reached.
    pub stop_reason: StopReason,
    /// No assignment within `max_moves` betters this, unless it pays more in move costs than the
    /// answer does. It is `cost` if that is proved optimal.
    pub bound: Option<Cost>,
    /// Assignments that really differ, each with its cost, best first. The first is the answer.
    pub alternatives: Vec<(Vec<usize>, Cost)>,
    /// If [`Options::checkpoint_every`](crate::Options::checkpoint_every) was set.
    pub checkpoint: Option<Checkpoint>,
}
