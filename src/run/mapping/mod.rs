//! Runs the multilevel search in rounds, each longer than the last.

mod schedule;

use super::StopReason;
use super::board::{Board, lock};
use super::crew::reserve;
use crate::error::Error;
use crate::kernel::Stopped;
use crate::multilevel::{self, Multilevel};
use crate::packing::Changes;
use crate::problem::with_terms;
use crate::random::Random;
use crate::sparse::Instance;
use crate::start;
use schedule::Schedule;

/// Rounds that go on from the best layout take these heats in turn.
const REHEATS: [f32; 3] = [0.15, 0.3, 0.06];

/// Each thread makes a layout of its own, as long as their graphs' volumes add up to no more than
/// this. Layouts differ more by luck than by effort, so that gains more than sharing one does.
const VOLUME_ABREAST: usize = 4_000_000;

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
    let mut schedule = Schedule::new(board, instance.graph.volume() as f64, share);
    // Where locations are shared, the search itself keeps the threads busy with several layouts.
    let abreast = match board.problem.room {
        None => (VOLUME_ABREAST / instance.graph.volume().max(1)).clamp(1, board.settings.threads),
        Some(_) => 1,
    };
    for round in 0..board.settings.runs {
        let Some((mut budget, is_longer)) = schedule.next(round) else { break };
        let given = board.options.initial.as_ref();
        let is_fresh = match round {
            _ if board.changes.is_some_and(|changes| changes.limit < board.problem.items()) => {
                false
            }
            0 => given.is_none(),
            _ if board.options.move_costs.is_some() => round % 2 == 1 && !schedule.is_last,
            _ => is_longer || round % 2 == 1 && !schedule.is_last,
        };
        let start = (!is_fresh).then(|| {
            let best = board.best().map(|(_, best)| best).filter(|_| round > 0 || given.is_none());
            instance.places(best.as_ref().or(given).unwrap_or(&board.problem.witness))
        });
        let seed =
            Random::for_run(board.options.seed, board.options.first_run.wrapping_add(round)).bits();
        let tries = budget.each(&vec![1.0; abreast], |number, budget| {
            let random = &mut Random::for_run(seed, number as u64);
            let mut places = start.clone().unwrap_or_default();
            let heat = REHEATS[(round as usize / 2 + number) % REHEATS.len()];
            let ended = match is_fresh {
                true => search.fresh(&mut places, budget, random),
                false => search.refine(&mut places, heat, budget, random),
            };
            Ok((places, ended))
        })?;
        let (layouts, endings): (Vec<_>, Vec<_>) = tries.into_iter().unzip();
        let ended: Result<(), Stopped> = endings.into_iter().collect();
        let layouts = layouts.iter().filter(|places| !places.is_empty());
        let mut layouts: Vec<_> = layouts.map(|places| instance.assignment(places)).collect();
        let score = |layout: &[usize]| board.problem.score(board.problem.evaluate(layout));
        layouts.sort_by(|first, second| score(first).total_cmp(&score(second)));
        if let Some((cheapest, others)) = layouts.split_first() {
            // The threads share each round, so they take turns to be credited with one.
            let thread = round as usize % board.settings.threads;
            board.post(thread, round, cheapest, ended.is_ok().then_some(0));
            // Rules and the cost of moves may make another the best, which is for the board to judge.
            for other in others {
                board.suggest(other);
            }
        }
        ended?;
    }
    Ok(schedule.ending)
}
