//! Makes one thread's runs.

use super::anneal::anneal;
use super::construct::complete;
use super::tabu::Tabu;
use super::walk::Walk;
use super::{Found, Model};
use crate::kernel::{Stop, Stopped};
use crate::random::Random;

pub struct Job {
    /// Items that are `UNPLACED` are placed greedily.
    pub start: Vec<usize>,
    /// The length of the run, in annealing trials or their worth in time.
    pub trials: u64,
    /// For annealing, the share of trials that go uphill at first; `None` for tabu search.
    pub heat: Option<f64>,
}

pub struct Searcher<'a> {
    walk: Walk<'a>,
    tabu: Option<Tabu>,
}

impl<'a> Searcher<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        Self { walk: Walk::new(model), tabu: None }
    }

    /// The result, and whether the run ended; `None` if it was stopped before it had a layout.
    pub fn run(&mut self, job: Job, random: &mut Random, stop: &Stop) -> Option<(Found, bool)> {
        let (model, Job { mut start, trials, heat }) = (self.walk.state.model, job);
        complete(model, &mut start, random, stop).ok()?;
        self.walk.begin(start, stop).ok()?;
        let ended: Result<(), Stopped> = match heat {
            _ if model.free.is_empty() => Ok(()),
            Some(heat) => anneal(&mut self.walk, trials, heat, random, stop),
            None => {
                let tabu = self.tabu.get_or_insert_with(|| Tabu::new(model));
                tabu.search(&mut self.walk, trials, random, stop)
            }
        };
        Some((Found { trials, ..std::mem::take(&mut self.walk.found) }, ended.is_ok()))
    }
}
