//! Runs the multilevel search in rounds, each longer than the last.

use super::StopReason;
use super::board::{Board, lock};
use super::crew::reserve;
use crate::error::Error;
use crate::kernel::Stopped;
use crate::multilevel::{self, Multilevel};
use crate::packing::Changes;
use crate::problem::with_terms;
use crate::random::Random;
use crate::sparse::{Budget, Instance, Meter, tune};
use crate::start;
use std::time::Instant;

/// The first round's length and the longest's, in seconds for each step of the graph's volume.
const SHORTEST: f64 = 1.2e-6;
const LONGEST: f64 = 2e-3;

/// What a search with no limit takes, likewise.
const ENOUGH: f64 = 4e-4;

/// Against a clock, the rounds before the last only insure against being stopped, so they are few.
const TIMED_GROWTH: f64 = 10.0;
const COUNTED_GROWTH: f64 = 2.0;

/// Rounds that go on from the best layout take these heats in turn.
const REHEATS: [f32; 3] = [0.15, 0.3, 0.06];

/// The algorithm `multilevel`.
pub fn lead(board: &Board) -> Result<(), Error> {
    if let Some(instance) = prepare(board)? {
        rounds(board, &instance, 1.0).into_iter().for_each(|reason| board.end(reason));
    }
    Ok(())
}

/// Offers the layouts that need no search. `None` if the search is over.
pub fn prepare<'a>(board: &Board<'a>) -> Result<Option<Instance<'a>>, Error> {
    let (problem, stop) = (board.problem, &board.stop);
    if problem.items() == 0 {
        board.suggest(&[]);
        board.end(StopReason::Optimal);
        return Ok(None);
    }
    if board.listed() > 0 && stop.check().is_err() {
        return Ok(None);
    }
    let order = start::by_hops(problem);
    if board.options.initial.is_none() {
        board.suggest(&start::in_turn(problem, &order));
    }
    let flows = with_terms!(problem, terms => terms.flow.values().len());
    reserve(40 * flows + 200 * (problem.items() + problem.locations()))?;
    let changes = board.changes.filter(Changes::binds);
    let Ok(instance) = Instance::new(problem, order, changes, stop) else { return Ok(None) };
    if problem.room.is_none()
        && changes.is_none()
        && let Ok(Some(mut places)) =
            start::embed(&instance, &mut Random::for_run(board.options.seed, u64::MAX), stop)
    {
        instance.obey_placements(&mut places);
        let assignment = instance.assignment(&places);
        if board.suggest(&assignment).is_some() && start::is_perfect(problem, &assignment, stop) {
            board.post(0, board.options.first_run, &assignment, Some(0));
            board.end(StopReason::Optimal);
        }
    }
    Ok(stop.check().is_ok().then_some(instance))
}

/// Searches for a share of the time that is left, or until the runs are made. Returns why it ended,
/// unless it was stopped.
pub fn rounds(board: &Board, instance: &Instance, share: f64) -> Option<StopReason> {
    let ended = try_rounds(board, instance, share);
    lock(&board.notes).stage = None;
    ended.ok()
}

fn try_rounds(board: &Board, instance: &Instance, share: f64) -> Result<StopReason, Stopped> {
    let stage = |stage: String| lock(&board.notes).stage = Some(stage);
    let footprint = multilevel::footprint(instance, &board.stop)?;
    let search = Multilevel::new(instance, footprint.as_ref(), &stage, &board.stop)?;
    if tune("DEBUG", 0.0) > 0.0 {
        eprintln!("set up {:?}", board.began.elapsed());
    }
    let mut schedule = Schedule::new(board, instance.graph.volume() as f64, share);
    for round in 0..board.settings.runs {
        let Some((budget, is_longer)) = schedule.next(round) else { break };
        let random =
            &mut Random::for_run(board.options.seed, board.options.first_run.wrapping_add(round));
        let given = board.options.initial.as_ref();
        let is_fresh = match round {
            _ if board.changes.is_some_and(|changes| changes.limit < board.problem.items()) => {
                false
            }
            0 => given.is_none(),
            _ if board.options.move_costs.is_some() => round % 2 == 1 && !schedule.is_last,
            _ => is_longer || round % 2 == 1 && !schedule.is_last,
        };
        let mut places = Vec::new();
        let ended = if is_fresh {
            search.fresh(&mut places, budget, random)
        } else {
            let best = board.best().map(|(_, best)| best).filter(|_| round > 0 || given.is_none());
            places = instance.places(best.as_ref().or(given).unwrap_or(&board.problem.witness));
            search.refine(
                &mut places,
                REHEATS[(round / 2) as usize % REHEATS.len()],
                budget,
                random,
            )
        };
        if !places.is_empty() {
            // The threads share each round, so they take turns to be credited with one.
            let thread = round as usize % board.settings.threads;
            let cost = board.post(
                thread,
                round,
                &instance.assignment(&places),
                ended.is_ok().then_some(0),
            );
            if tune("DEBUG", 0.0) > 0.0 {
                eprintln!("round {round} {is_fresh} {cost} {:?}", board.began.elapsed());
            }
        }
        ended?;
    }
    Ok(schedule.ending)
}

/// How long each round is.
struct Schedule<'a> {
    board: &'a Board<'a>,
    volume: f64,
    /// Whether `runs` and the seed must fix the answer.
    counted: bool,
    /// Seconds for all rounds, and the nominal seconds of those so far.
    total: f64,
    spent: f64,
    began: Instant,
    /// When the latest round began, and its nominal length.
    latest: (f64, f64),
    is_last: bool,
    ending: StopReason,
}

impl<'a> Schedule<'a> {
    fn new(board: &'a Board, volume: f64, share: f64) -> Self {
        let left = board.check_clock().map_or(f64::INFINITY, |left| left.as_secs_f64());
        let enough =
            if board.settings.until_converged { ENOUGH * volume.max(500.0) } else { f64::INFINITY };
        let by_runs = board.options.runs.is_some();
        let total = share * if by_runs { f64::INFINITY } else { left.min(enough) };
        let ending = match by_runs {
            true => StopReason::Runs,
            false if enough < left => StopReason::Converged,
            false => StopReason::TimeLimit,
        };
        let counted = by_runs || enough < left / 3.0;
        Self {
            board,
            volume,
            counted,
            total,
            spent: 0.0,
            began: Instant::now(),
            latest: (0.0, 0.0),
            is_last: false,
            ending,
        }
    }

    /// The next round's budget, and whether it is long enough to better the last one from nothing.
    fn next(&mut self, round: u64) -> Option<(Budget<'a>, bool)> {
        let now = if self.counted { self.spent } else { self.began.elapsed().as_secs_f64() };
        let (left, took) = (self.total - now, now - self.latest.0);
        if round > 0 && (left <= 0.0 || self.is_last && left < 0.03 * self.total) {
            return None;
        }
        // A small graph gains more from another round than from a longer one.
        let longest = LONGEST * self.volume * (self.volume / 5000.0).clamp(0.02, 1.0);
        let growth = if self.counted { COUNTED_GROWTH } else { TIMED_GROWTH };
        let mut seconds = match round {
            0 => (tune("SECS", SHORTEST * self.volume.max(200.0))).min(left / 20.0),
            _ => (growth * self.latest.1.max(took)).min(longest),
        };
        let reach = if seconds < longest { growth } else { 2.0 };
        self.is_last = round > 0 && reach * seconds > left;
        if self.is_last {
            // Costing the answer and handing it over take time too.
            seconds = (left - 3e-8 * self.volume).max(left / 2.0);
        }
        (self.latest, self.spent) = ((now, seconds), now + seconds);
        let meter = if self.counted { Meter::Count(0.0) } else { Meter::Clock(Instant::now()) };
        Some((
            Budget::new(&self.board.stop, self.board.settings.threads, seconds, meter),
            seconds > 1.5 * took,
        ))
    }
}
