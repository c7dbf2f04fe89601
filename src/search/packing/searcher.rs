//! Makes one thread's runs.

use super::anneal::anneal;
use super::construct::complete;
use super::tabu::Tabu;
use super::walk::Walk;
use super::{Found, Instance};
use crate::support::{Random, Stop, Stopped};
use std::time::Instant;

pub struct Job {
    /// Items that are `UNPLACED` are placed greedily.
    pub start: Vec<usize>,
    /// The length of the run, in annealing trials or their worth in time.
    pub trials: u64,
    /// For annealing, the share of trials that go uphill at first; `None` for tabu search.
    pub uphill_share: Option<f64>,
    /// If set, annealing cools by the clock so as to end then, however many trials that takes.
    pub deadline: Option<Instant>,
}

pub struct Searcher<'a> {
    walk: Walk<'a>,
    tabu: Option<Tabu>,
}

impl<'a> Searcher<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        Self { walk: Walk::new(instance), tabu: None }
    }

    /// The result, and whether the run ended; `None` if it was stopped before it had a layout.
    pub fn run(&mut self, job: Job, random: &mut Random, stop: &Stop) -> Option<(Found, bool)> {
        let (instance, Job { mut start, trials, uphill_share, deadline }) =
            (self.walk.state.instance, job);
        complete(instance, &mut start, random, stop).ok()?;
        self.walk.begin(start, stop).ok()?;
        let ended: Result<(), Stopped> = match uphill_share {
            _ if instance.free.is_empty() => Ok(()),
            Some(uphill_share) => {
                anneal(&mut self.walk, trials, deadline, uphill_share, random, stop)
            }
            None => {
                let tabu = self.tabu.get_or_insert_with(|| Tabu::new(instance));
                tabu.search(&mut self.walk, trials, random, stop)
            }
        };
        Some((Found { trials, ..std::mem::take(&mut self.walk.found) }, ended.is_ok()))
    }
}
