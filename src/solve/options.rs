//! What a caller can ask of a search.

use super::Checkpoint;
use super::algorithm::{Algorithm, Kind};
use crate::kernel::Kernel;
use crate::model::{Changes, Cost, Error, Problem, refuse};
use std::time::Duration;

/// The most threads that one search may use.
pub const MAX_THREADS: usize = 1024;

/// Leaves time to hand over the answer within ten seconds.
const DEFAULT_TIME_LIMIT: Duration = Duration::from_millis(9500);
/// What a resumed search gets even if an earlier one has used all the time.
const LEAST_TIME: Duration = Duration::from_millis(50);
const DEFAULT_DESCENTS: u64 = 1000;

/// Settings for [`solve`](crate::solve); change the fields of `Options::default()`.
///
/// The first limit reached ends the search. With none, the paper's algorithms make 1000 runs and
/// the others stop on converging. Without `time_limit` or `runs`, any search but `exact` ends within
/// 10 seconds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// `auto` by default.
    pub algorithm: Algorithm,
    /// Counts set-up too.
    pub time_limit: Option<Duration>,
    /// Descents for the paper's algorithms; improvements of one candidate for the others.
    pub runs: Option<u64>,
    /// Stop at a cost at least this good.
    pub target: Option<Cost>,
    /// With `runs`, fixes the answer: for the paper's algorithms whatever `threads` is.
    pub seed: u64,
    /// By default, as many as this process may use.
    pub threads: Option<usize>,
    /// The first run starts here, after any repair. If it keeps the constraints, the answer is no
    /// worse. Of equally good answers, all but the paper's algorithms give the one nearest to it.
    pub initial: Option<Vec<usize>>,
    /// The most items that may end somewhere other than `initial` has them.
    pub max_moves: Option<usize>,
    /// What it costs to move each item from where `initial` has it. It only steers the search.
    pub move_costs: Option<Vec<f64>>,
    /// How many layouts to return in [`Outcome::alternatives`](crate::Outcome::alternatives); 1 by default.
    pub keep: Option<usize>,
    /// The number of the first run, so that a series of descents can be cut into pieces.
    pub first_run: u64,
    /// Keep each run's cost in [`Outcome::run_costs`](crate::Outcome::run_costs).
    pub keep_costs: bool,
    /// By default, [`Kernel::chosen`].
    pub kernel: Option<Kernel>,
    /// How often the observer gets a [`Checkpoint`]. The outcome then has one too.
    pub checkpoint_every: Option<Duration>,
    /// An earlier search to go on from, with what it left of the limits.
    pub resume: Option<Checkpoint>,
}

/// Options checked against a problem, with the defaults worked out.
#[derive(Clone, Copy)]
pub struct Settings {
    pub time_limit: Option<Duration>,
    /// Whether that limit is the caller's.
    pub is_timed: bool,
    pub runs: u64,
    /// Whether the caller set `runs`, which with the seed must then fix the answer.
    pub counts_runs: bool,
    pub until_converged: bool,
    pub seed: u64,
    pub first_run: u64,
    pub threads: usize,
    pub keep: usize,
    pub kernel: Kernel,
    pub checkpoint_every: Option<Duration>,
    /// Whether an earlier search has made the first run.
    pub is_resumed: bool,
}

impl Options {
    /// What moves are counted from. The paper's searches break their ties as the paper does.
    pub(super) fn changes(&self) -> Option<Changes<'_>> {
        Some(Changes {
            initial: self.initial.as_ref().filter(|_| !self.algorithm.is_from_paper())?,
            limit: self.max_moves.unwrap_or(usize::MAX),
            prices: self.move_costs.as_deref(),
        })
    }

    fn check_changes(&self, problem: &Problem) -> Result<(), Error> {
        match &self.initial {
            Some(initial) => problem.check_assignment(initial)?,
            None if self.max_moves.is_some() || self.move_costs.is_some() => {
                refuse!("moves are counted from an initial layout, and none was given")
            }
            None => {}
        }
        if let Some(costs) = &self.move_costs
            && (costs.len() != problem.items()
                || !costs.iter().all(|cost| (0.0..1e280).contains(cost)))
        {
            refuse!("move costs must be {} finite numbers, none negative", problem.items());
        }
        Ok(())
    }

    pub(super) fn settle(&self, problem: &Problem) -> Result<Settings, Error> {
        let mut settings = self.settle_limits()?;
        self.check_changes(problem)?;
        if let Some(earlier) = &self.resume {
            earlier.layouts.iter().try_for_each(|layout| problem.check_assignment(layout))?;
            if earlier.proof.is_some() && self.algorithm.0 != Kind::Exact {
                refuse!("the checkpoint holds a proof, which only exact can go on with");
            }
            let left =
                |limit: Duration| limit.saturating_sub(earlier.elapsed).max(LEAST_TIME.min(limit));
            settings.time_limit = settings.time_limit.map(left);
            if settings.runs != u64::MAX {
                settings.runs = settings.runs.saturating_sub(earlier.runs).max(1);
            }
            settings.first_run = settings.first_run.wrapping_add(earlier.next_run);
            settings.is_resumed = earlier.next_run > 0;
        }
        Ok(settings)
    }

    pub(super) fn settle_limits(&self) -> Result<Settings, Error> {
        let available =
            || std::thread::available_parallelism().map_or(1, |count| count.get().min(MAX_THREADS));
        let threads = self.threads.unwrap_or_else(available);
        if !(1..=MAX_THREADS).contains(&threads) {
            refuse!("threads must be from 1 to {MAX_THREADS}, not {threads}");
        }
        if self.runs == Some(0) {
            refuse!("runs must be at least 1");
        }
        if self.target.is_some_and(|target| target.to_f64().is_nan()) {
            refuse!("the target is NaN");
        }
        if self.keep == Some(0) {
            refuse!("keep must be at least 1");
        }
        let bounded = self.time_limit.is_some() || self.runs.is_some();
        let unlimited = !bounded && self.target.is_none();
        let endless = self.algorithm.0 == Kind::Exact;
        let descents = unlimited && self.algorithm.is_from_paper();
        Ok(Settings {
            time_limit: if bounded || endless { self.time_limit } else { Some(DEFAULT_TIME_LIMIT) },
            runs: self.runs.unwrap_or(if descents { DEFAULT_DESCENTS } else { u64::MAX }),
            is_timed: self.time_limit.is_some(),
            counts_runs: self.runs.is_some(),
            until_converged: unlimited || endless,
            seed: self.seed,
            first_run: self.first_run,
            threads,
            keep: self.keep.unwrap_or(1),
            kernel: self.kernel.map_or_else(Kernel::chosen, Ok)?,
            checkpoint_every: self.checkpoint_every,
            is_resumed: false,
        })
    }
}

impl Kernel {
    /// The kernel that the variable `QAPRS_KERNEL` names, or else the fastest for this CPU.
    pub fn chosen() -> Result<Self, Error> {
        let name = std::env::var_os("QAPRS_KERNEL").unwrap_or_default();
        let wanted = |kernel: &Self| name.is_empty() || name.eq_ignore_ascii_case(kernel.name());
        let Some(kernel) = Self::available().find(wanted) else {
            let names: Vec<_> = Self::available().map(Self::name).collect();
            refuse!("QAPRS_KERNEL is {name:?}, but this CPU can run only: {}", names.join(", "));
        };
        Ok(kernel)
    }
}
