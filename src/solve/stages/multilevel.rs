//! Runs the multilevel search in rounds, each longer than the last.

use super::schedule::Schedule;
use crate::model::{Error, reserve};
use crate::search::multilevel::mapping::Instance;
use crate::search::multilevel::{self, Multilevel};
use crate::search::orders;
use crate::solve::context::{Conclusion, Search};
use crate::solve::incumbents::Run;
use crate::support::{Random, Stopped};
use std::ops::ControlFlow;

/// Rounds that go on from the best layout take these relative temperatures in turn.
const REHEATS: [f32; 3] = [0.15, 0.3, 0.06];
/// Mending takes these shares of the time left, at these relative temperatures. The first pass only
/// repairs, the cold one suits a layout that needs few moves, and the warm one moves more.
const MENDING: [(f64, f32); 3] = [(0.0, 0.0), (0.1, 0.03), (1.0, 0.15)];
/// Each thread makes a layout of its own, as long as their graphs' volumes add up to no more than
/// this. Layouts differ more by luck than by effort, so that gains more than sharing one does.
const VOLUME_ABREAST: usize = 4_000_000;

/// Offers the layouts that need no search: a breadth-first one, and any that lays every flow on
/// a shortest distance.
pub fn fit(search: &Search) -> Result<Conclusion, Error> {
    Ok(prepare(search)?.break_value().unwrap_or(Conclusion::Converged))
}

/// As `fit`, and then searches for a share of the time that is left, or until the runs are made.
pub fn map(search: &Search, share: f64) -> Result<Conclusion, Error> {
    Ok(match prepare(search)? {
        ControlFlow::Break(conclusion) => conclusion,
        ControlFlow::Continue(instance) => {
            let progress = |stage: String| search.monitor.set_stage(Some(stage));
            let concluded = multilevel::footprint(&instance, search.stop).and_then(|footprint| {
                let engine =
                    Multilevel::new(&instance, footprint.as_ref(), &progress, search.stop)?;
                rounds(search, &instance, &engine, share)
            });
            search.monitor.set_stage(None);
            concluded.unwrap_or(Conclusion::Stopped)
        }
    })
}

/// Anneals the start under the problem's every cost and constraint. Unless it is to `use_the_time`,
/// it makes only the moves that the constraints call for.
pub fn mend(search: &Search, use_the_time: bool) -> Result<Conclusion, Error> {
    let (Some(start), Some(instance)) =
        (search.start, instance(search, orders::by_hops(search.problem()))?)
    else {
        return Ok(Conclusion::Stopped);
    };
    let schedule = Schedule::new(search, instance.graph.volume() as f64, 1.0);
    let (mut budget, mut places) = (schedule.for_mending(), instance.places(start));
    for (run, (share, temperature)) in (1..).zip(MENDING) {
        // Without a feasible layout, the next stage needs time too.
        let share = if search.incumbents.is_empty() { share.min(0.5) } else { share };
        let random = &mut search.random(u64::MAX - run);
        let ended =
            multilevel::refine(&instance, &mut places, temperature, budget.part(share), random);
        let is_feasible = search.incumbents.suggest(&instance.assignment(&places));
        if ended.is_err() || is_feasible && !use_the_time {
            return Ok(Conclusion::Stopped);
        }
    }
    Ok(schedule.ending)
}

/// `None` if stopped.
fn instance<'a>(search: &Search<'a>, order: Vec<u32>) -> Result<Option<Instance<'a>>, Error> {
    let problem = search.problem();
    reserve(40 * problem.stored_flows() + 200 * (problem.items() + problem.locations()))?;
    Ok(Instance::new(problem, order, search.binding_changes(), search.stop).ok())
}

fn prepare<'a>(search: &Search<'a>) -> Result<ControlFlow<Conclusion, Instance<'a>>, Error> {
    let (incumbents, problem, stop) = (search.incumbents, search.problem(), search.stop);
    if problem.items() == 0 {
        incumbents.suggest(&[]);
        return Ok(ControlFlow::Break(Conclusion::Exhausted));
    }
    let order = orders::by_hops(problem);
    if search.start.is_none() {
        incumbents.suggest(&orders::in_turn(problem, &order));
    }
    let Some(instance) = instance(search, order)? else {
        return Ok(ControlFlow::Break(Conclusion::Stopped));
    };
    let random = &mut Random::for_run(search.settings.seed, u64::MAX);
    if problem.room.is_none()
        && search.binding_changes().is_none()
        && let Ok(Some(mut places)) = multilevel::embed(&instance, random, stop)
    {
        instance.obey_placements(&mut places);
        let assignment = instance.assignment(&places);
        if incumbents.suggest(&assignment) && multilevel::is_perfect(problem, &assignment, stop) {
            incumbents.post(Run::CONSTRUCTION, &assignment);
            return Ok(ControlFlow::Break(Conclusion::LeastCost));
        }
    }
    Ok(if stop.is_raised() {
        ControlFlow::Break(Conclusion::Stopped)
    } else {
        ControlFlow::Continue(instance)
    })
}

fn rounds(
    search: &Search,
    instance: &Instance,
    engine: &Multilevel,
    share: f64,
) -> Result<Conclusion, Stopped> {
    let (incumbents, problem, settings) = (search.incumbents, search.problem(), &search.settings);
    let mut schedule = Schedule::new(search, instance.graph.volume() as f64, share);
    // Where locations are shared, the search itself keeps the threads busy with several layouts.
    let abreast = match problem.room {
        None => (VOLUME_ABREAST / instance.graph.volume().max(1)).clamp(1, settings.threads),
        Some(_) => 1,
    };
    let changes = search.binding_changes();
    for round in 0..settings.runs {
        let Some((mut budget, is_longer)) = schedule.next(round) else { break };
        let takes_turn = round % 2 == 1 && !schedule.is_last;
        let is_fresh = match changes {
            Some(changes) if changes.limit < problem.items() => false,
            _ if round == 0 => search.start.is_none(),
            Some(_) => takes_turn,
            None => is_longer || takes_turn,
        };
        let start = (!is_fresh).then(|| {
            let best = incumbents.best().filter(|_| round > 0 || search.start.is_none());
            instance.places(best.as_deref().or(search.start).unwrap_or(&problem.witness))
        });
        let seed = search.random(round).bits();
        let tries = budget.each(&vec![1.0; abreast], |number, budget| {
            let random = &mut Random::for_run(seed, number as u64);
            let mut places = start.clone().unwrap_or_default();
            let ended = if is_fresh {
                engine.fresh(&mut places, budget, random)
            } else {
                let temperature = REHEATS[(round as usize / 2 + number) % REHEATS.len()];
                multilevel::refine(instance, &mut places, temperature, budget, random)
            };
            Ok((places, ended))
        })?;
        let (layouts, endings): (Vec<_>, Vec<_>) = tries.into_iter().unzip();
        let ended: Result<(), Stopped> = endings.into_iter().collect();
        let layouts = layouts.iter().filter(|places| !places.is_empty());
        let mut layouts: Vec<_> = layouts.map(|places| instance.assignment(places)).collect();
        let score = |layout: &[usize]| problem.score(problem.evaluate(layout));
        layouts.sort_by(|first, second| score(first).total_cmp(&score(second)));
        if let Some((cheapest, others)) = layouts.split_first() {
            // The threads share each round, so they take turns to be credited with one.
            let (thread, moves) = (round as usize % settings.threads, ended.is_ok().then_some(0));
            incumbents
                .post(Run { thread, number: round, moves, is_surely_feasible: false }, cheapest);
            // Rules and the cost of moves may make another the best.
            for other in others {
                incumbents.suggest(other);
            }
        }
        ended?;
    }
    Ok(schedule.ending)
}
