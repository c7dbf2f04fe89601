//! Runs the packing searches.

use super::pipeline::{Pipeline, Planner};
use crate::model::{Error, Problem, reserve};
use crate::search::orders;
use crate::search::packing::{self, Found, Instance, Job, Population, Searcher};
use crate::solve::context::{Conclusion, Search};
use crate::solve::incumbents::Run;
use crate::support::in_parallel;
use std::time::{Duration, Instant};

/// Whether enumeration takes a few hundredths of a second at most.
pub fn is_tiny(problem: &Problem) -> bool {
    problem.items().max(problem.locations()) <= 8
}

/// A population, and the clock that tells it when to stop breeding and make one last run.
struct Breeding<'a> {
    population: Population<'a>,
    began: Instant,
    /// `None` where no clock may shape the runs.
    deadline: Option<Instant>,
    threads: usize,
    is_mending: bool,
}

impl Planner for Breeding<'_> {
    type Job = Job;
    type Report = Found;

    fn ask(&mut self) -> Option<Job> {
        let now = Instant::now();
        let left = self.deadline.map(|deadline| deadline.saturating_duration_since(now));
        let is_short = |left: &Duration| {
            let trials = self.population.trials_made() * left.div_duration_f64(now - self.began);
            self.population.is_short_of(trials / self.threads as f64)
        };
        Some(match left.filter(is_short) {
            // The rest is for the final descent.
            Some(left) => self.population.last_job(now + left.mul_f64(0.97), self.is_mending),
            None => self.population.next_job(),
        })
    }

    fn tell(&mut self, found: Found) -> bool {
        self.population.learn(found)
    }
}

/// Enumerates if that is quick, and otherwise breeds annealed layouts.
pub fn pack(search: &Search) -> Result<Conclusion, Error> {
    let (incumbents, problem, settings) = (search.incumbents, search.problem(), &search.settings);
    let Some(instance) = instance(search)? else { return Ok(Conclusion::Stopped) };
    // A field needs no better start than the sorted one, and a greedy one would take long.
    let sorted = || incumbents.best().filter(|_| instance.regions.is_some());
    // In a large problem, a greedy start can weigh only a few locations for each item.
    let by_hops =
        || (!problem.fits_densely()).then(|| orders::in_turn(problem, &orders::by_hops(problem)));
    let seed =
        search.start.map(|start| problem.put_in_place(start)).or_else(sorted).or_else(by_hops);
    incumbents.suggest(&problem.witness);
    if packing::may_be_enumerated(problem, instance.limit()) {
        // Leaves a good layout if the time runs out first, and a near one if there is none.
        short_runs(search, &instance, &|run| {
            run < 16 && (!is_tiny(problem) || incumbents.is_empty())
        });
        if enumerate(search, &instance) {
            if let Some(best) = incumbents.best() {
                incumbents.post(Run::CONSTRUCTION, &best);
            }
            return Ok(Conclusion::Exhausted);
        }
    }
    let population = Population::new(&instance, seed, settings.threads, search.random(u64::MAX));
    let deadline = search.deadline.filter(|_| !settings.counts_runs);
    let is_mending = search.start.is_some() && incumbents.changes.is_none_or(|it| it.binds());
    let breeding = Breeding {
        population,
        began: Instant::now(),
        deadline,
        threads: settings.threads,
        is_mending,
    };
    let pipeline = Pipeline::new(breeding, 3 * settings.threads - 2);
    let threads = settings.threads.min(settings.runs.try_into().unwrap_or(usize::MAX));
    in_parallel(threads, search.stop, &|thread| {
        let mut searcher = Searcher::new(&instance, settings.kernel);
        while let Some((number, job)) = pipeline.take(search)
            && let Some((found, ended)) = searcher.run(job, &mut search.random(number), search.stop)
        {
            let moves = ended.then_some(found.steps);
            incumbents
                .post(Run { thread, number, moves, is_surely_feasible: false }, &found.places);
            if ended {
                pipeline.finish(search, number, found);
            }
            search.check_clock();
        }
    });
    Ok(pipeline.conclusion(search))
}

/// `None` if stopped.
pub fn instance<'a>(search: &Search<'a>) -> Result<Option<Instance<'a>>, Error> {
    if search.stop.is_raised() {
        return Ok(None);
    }
    reserve(Instance::bytes(search.problem()))?;
    Ok(Instance::new(search.problem(), search.incumbents.changes, search.stop).ok())
}

/// Offers every layout that deserves to be listed; returns whether that was done.
pub fn enumerate(search: &Search, instance: &Instance) -> bool {
    let complete = packing::enumerate(instance, search.stop, search.incumbents);
    // One that a target cut short can be made again.
    if complete || !search.stop.is_raised() {
        search.incumbents.enumerated.get_or_init(|| complete);
    }
    complete
}

/// Makes short runs on this thread, which do not count as the search's, while they are `wanted`.
pub fn attempt(search: &Search, wanted: &dyn Fn(u64) -> bool) -> Result<(), Error> {
    if let Some(instance) = instance(search)? {
        short_runs(search, &instance, wanted);
    }
    Ok(())
}

fn short_runs(search: &Search, instance: &Instance, wanted: &dyn Fn(u64) -> bool) {
    // Planned as for several threads, the runs grow slowly.
    let mut population = Population::new(instance, None, 4, search.random(u64::MAX));
    let mut searcher = Searcher::new(instance, search.settings.kernel);
    for run in (0..).take_while(|&run| wanted(run)) {
        let random = &mut search.random(u64::MAX - 1 - run);
        let Some((found, ended)) = searcher.run(population.next_job(), random, search.stop) else {
            return;
        };
        search.incumbents.suggest(&found.places);
        if !ended {
            return;
        }
        population.learn(found);
    }
}
