//! Makes one thread's runs.

use super::anneal::{Cooling, anneal, anneal_in_field};
use super::construct::complete;
use super::field::Field;
use super::tabu::Tabu;
use super::walk::Walk;
use super::{Found, Instance};
use crate::kernel::Kernel;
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
    kernel: Kernel,
}

impl<'a> Searcher<'a> {
    pub fn new(instance: &'a Instance<'a>, kernel: Kernel) -> Self {
        Self { walk: Walk::new(instance), tabu: None, kernel }
    }

    /// The result, and whether the run ended; `None` if it was stopped before it had a layout.
    pub fn run(&mut self, job: Job, random: &mut Random, stop: &Stop) -> Option<(Found, bool)> {
        let (instance, Job { mut start, trials, uphill_share, deadline }) =
            (self.walk.state.instance, job);
        complete(instance, &mut start, random, stop).ok()?;
        let mut cooling = uphill_share.map(|hot| Cooling { trials, deadline, hot, goes_on: false });
        let mut steps = 0;
        if let (Some(regions), Some(cooling)) = (&instance.regions, &mut cooling) {
            self.walk.state.field = Some(Field::new(regions, self.kernel));
            let begun = self.walk.begin(start.clone(), stop);
            let rest = begun.and_then(|()| {
                anneal_in_field(&mut self.walk, *cooling, regions.lifetime(), random, stop)
            });
            self.walk.state.field = None;
            (start, steps) = (self.walk.state.places.clone(), self.walk.found.steps);
            match rest {
                Ok(rest) => *cooling = rest,
                Err(Stopped) => return Some((Found { places: start, ..Found::default() }, false)),
            }
        }
        if self.walk.begin(start.clone(), stop).is_err() {
            return Some((Found { places: start, ..Found::default() }, false));
        }
        self.walk.found.steps = steps;
        let ended: Result<(), Stopped> = match cooling {
            _ if instance.free.is_empty() => Ok(()),
            Some(cooling) => anneal(&mut self.walk, cooling, random, stop),
            None => {
                let tabu = self.tabu.get_or_insert_with(|| Tabu::new(instance));
                tabu.search(&mut self.walk, trials, random, stop)
            }
        };
        Some((Found { trials, ..std::mem::take(&mut self.walk.found) }, ended.is_ok()))
    }
}
