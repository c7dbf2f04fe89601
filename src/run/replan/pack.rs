//! Runs the packing searches.

use crate::error::Error;
use crate::kernel::Stop;
use crate::packing::{self, Collector, Found, Job, Model, Population, Searcher};
use crate::random::Random;
use crate::run::StopReason;
use crate::run::board::Board;
use crate::run::crew::{in_parallel, reserve};
use crate::run::pipeline::{Pipeline, Planner};

/// With no more items or locations than this, enumeration takes a few hundredths of a second.
pub const TINY: usize = 8;

impl Planner for Population<'_> {
    type Job = Job;
    type Report = Found;

    fn ask(&mut self) -> Option<Job> {
        Some(self.next_job())
    }

    fn tell(&mut self, found: Found) -> bool {
        self.learn(found)
    }
}

impl Collector for &Board<'_> {
    fn bar(&self) -> f64 {
        Board::bar(self)
    }

    fn collect(&mut self, places: &[usize]) {
        self.suggest(places);
    }
}

/// Enumerates if that is quick, and otherwise breeds annealed layouts.
pub fn pack(board: &Board) -> Result<(), Error> {
    let Some(model) = model(board, &board.stop)? else { return Ok(()) };
    let seed = board.best().map(|(_, best)| best);
    board.suggest(&board.problem.witness);
    if packing::may_be_enumerated(board.problem, model.limit()) {
        // Leaves a good layout if the time runs out first, and a near one if there is none.
        let tiny = model.items.max(model.locations) <= TINY;
        attempt(board, &model, &board.stop, &|run| run < 16 && (!tiny || board.listed() == 0));
        if enumerate(board, &model, &board.stop) {
            if let Some((_, best)) = board.best() {
                board.post(0, 0, &best, Some(0));
            }
            board.end(StopReason::Optimal);
            return Ok(());
        }
    }
    let threads = board.settings.threads;
    let population = Population::new(&model, seed, threads, generator(board, u64::MAX));
    let pipeline = Pipeline::with(population, 3 * threads - 2);
    let threads = threads.min(board.settings.runs.try_into().unwrap_or(usize::MAX));
    in_parallel(board, threads, &|thread| {
        let mut searcher = Searcher::new(&model);
        while let Some((number, job)) = pipeline.take(board)
            && let Some((found, ended)) =
                searcher.run(job, &mut generator(board, number), &board.stop)
        {
            board.post(thread, number, &found.places, ended.then_some(found.steps));
            if ended {
                pipeline.finish(board, number, found);
            }
            board.check_clock();
        }
    });
    pipeline.conclude(board);
    Ok(())
}

/// `None` if stopped, or if the problem is too large.
pub fn model<'a>(board: &Board<'a>, stop: &Stop) -> Result<Option<Model<'a>>, Error> {
    if !board.problem.fits_densely() || stop.check().is_err() {
        return Ok(None);
    }
    reserve(Model::bytes(board.problem))?;
    Ok(Model::new(board.problem, board.changes, stop).ok())
}

/// Offers the board every layout that it could want; returns whether that was done.
pub fn enumerate(mut board: &Board, model: &Model, stop: &Stop) -> bool {
    let complete = packing::enumerate(model, stop, &mut board);
    // One that a target cut short can be made again.
    if complete || stop.check().is_ok() {
        board.enumerated.get_or_init(|| complete);
    }
    complete
}

/// Makes short runs on this thread, which do not count as the search's, while they are `wanted`.
pub fn attempt(board: &Board, model: &Model, stop: &Stop, wanted: &dyn Fn(u64) -> bool) {
    // Planned as for several threads, the runs grow slowly.
    let mut population = Population::new(model, None, 4, generator(board, u64::MAX));
    let mut searcher = Searcher::new(model);
    for run in (0..).take_while(|&run| wanted(run)) {
        let mut random = generator(board, u64::MAX - 1 - run);
        let Some((found, ended)) = searcher.run(population.next_job(), &mut random, stop) else {
            return;
        };
        board.suggest(&found.places);
        if !ended {
            return;
        }
        population.learn(found);
    }
}

fn generator(board: &Board, run: u64) -> Random {
    Random::for_run(board.options.seed, board.options.first_run.wrapping_add(run))
}
