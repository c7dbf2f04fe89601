//! Tabu search on Lawler's form, with restarts.
//!
//! Each thread takes three kinds of start in turn: a fresh one; its best matching, with a cluster of
//! the fresh run's pairs grafted on; and a random part of its best matching.

mod state;
#[cfg(test)]
mod tests;

use crate::model::{Findings, PairwiseProblem, Runs};
use crate::support::{Budget, Random, Stop, Stopped};
use state::{Instance, Move, State};

/// Less than this share of the unit of cost is no gain.
const NOISE: f32 = 1e-6;
/// A run ends after so many moves without a gain, and one more for every second pair.
const PATIENCE: usize = 20;
/// A thread has converged after so many runs without a gain, and as many again as it took to its last.
const STALE_RUNS: u64 = 300;

/// Searches until the runs are made, or until it converges if it may; returns whether it did.
pub fn search(
    problem: &PairwiseProblem,
    runs: Runs,
    budget: Budget,
    findings: &dyn Findings,
) -> Result<bool, Stopped> {
    let instance = &Instance::new(problem);
    let initial = runs.initial.and_then(|initial| problem.chosen(initial).ok());
    let full_bonus = full_bonus(instance);
    let series = |thread: usize| {
        let (mut best, mut least, mut last_gain) = (Vec::new(), f64::INFINITY, 0);
        let mut latest = Vec::new();
        for (turn, run) in (0..).zip((thread as u64..runs.most).step_by(budget.threads)) {
            let random = &mut Random::for_run(runs.seed, run);
            let mut start = match (turn % 3, &initial) {
                (0, Some(initial)) if run == 0 => initial.iter().map(|&it| it as u32).collect(),
                (0, _) => Vec::new(),
                (1, _) => graft(instance, &best, &latest, random),
                _ => part(&best, random),
            };
            // A start from one pair grows a cluster around it, and a full one finds several at once.
            let is_full = full_bonus > 0.0 || start.is_empty() && (run == 0 || random.below(3) > 0);
            let mut others: Vec<u32> = (0..instance.none).collect();
            random.shuffle(&mut others);
            start.extend(others.iter().take(if is_full { usize::MAX } else { 1 }));
            // Less of a bonus lets the search pass through matchings that are not whole.
            let bonus =
                full_bonus / if turn % 2 == 0 { 1.0 } else { (1 << random.below(8)) as f32 };
            let mut state = State::new(instance, bonus, start);
            let ended = if is_full { descend(&mut state, &others, budget.stop) } else { Ok(()) };
            latest = state.chosen().collect();
            let ended =
                ended.and_then(|()| tabu(instance, &mut state, &mut latest, random, budget.stop));
            let chosen: Vec<usize> = latest.iter().map(|&candidate| candidate as usize).collect();
            let whole = problem.completed(&chosen).unwrap_or_else(|_| problem.witness.clone());
            let cost = findings.offer(
                ended.is_ok().then_some((thread, run)),
                &problem.partners(whole.iter().copied()),
            );
            let cost = if problem.maximize { -cost } else { cost };
            ended?;
            if cost <= least {
                last_gain = if cost < least { turn } else { last_gain };
                (best, least) =
                    (whole.into_iter().map(|candidate| candidate as u32).collect(), cost);
            }
            if runs.until_converged && turn > 2 * last_gain + STALE_RUNS {
                return Ok(true);
            }
        }
        Ok(false)
    };
    let ends: Result<Vec<bool>, _> = budget.map(budget.threads, series).into_iter().collect();
    Ok(ends?.contains(&true))
}

/// A bonus at which any candidate is worth taking, if a whole matching is required; otherwise 0.
fn full_bonus(instance: &Instance) -> f32 {
    let [left, right] = instance.problem.sizes();
    let dearest = |candidate: u32| {
        let dear = instance.links(candidate).iter().map(|link| link.cost.abs()).sum::<f32>();
        instance.costs[candidate as usize].abs() + dear.min(left.min(right) as f32)
    };
    let required = instance.problem.required_side();
    required.map_or(0.0, |_| 2.0 * (0..instance.none).map(dearest).fold(NOISE, f32::max))
}

/// One of the latest pairs and those that it is linked with, before the best matching's.
fn graft(instance: &Instance, best: &[u32], latest: &[u32], random: &mut Random) -> Vec<u32> {
    let Some(&centre) = latest.get(random.below(latest.len())) else { return best.to_vec() };
    let links = instance.links(centre);
    let is_linked = |other: &&u32| links.binary_search_by_key(*other, |link| link.to).is_ok();
    latest.iter().filter(is_linked).chain([&centre]).chain(best).copied().collect()
}

fn part(best: &[u32], random: &mut Random) -> Vec<u32> {
    let share = 0.2 + 0.7 * random.fraction();
    best.iter().copied().filter(|_| random.fraction() < share).collect()
}

/// Makes each move that gains as soon as it is seen, which is far quicker than seeking the best.
fn descend(state: &mut State, order: &[u32], stop: &Stop) -> Result<(), Stopped> {
    // Rounding could let moves go round in a circle, so the sweeps are limited.
    for _ in 0..20 {
        let before = state.cost;
        for &candidate in order {
            if let Some(change) = state.move_of(candidate, -NOISE) {
                stop.check()?;
                state.apply(change);
            }
        }
        if state.cost >= before {
            break;
        }
    }
    Ok(())
}

/// Leaves the best matching that it passes in `best`. A candidate that is dropped stays out for a while.
fn tabu(
    instance: &Instance,
    state: &mut State,
    best: &mut Vec<u32>,
    random: &mut Random,
    stop: &Stop,
) -> Result<(), Stopped> {
    // Problems differ much in the tenure that suits them, so each run draws its own.
    let tenure = 0.5 * libm::exp2(4.0 * random.fraction());
    let mut barred_until = vec![0; instance.none as usize + 1];
    let (mut least, mut last_gain, mut now) = (state.cost, 0, 0);
    while now < last_gain + PATIENCE + state.count / 2 {
        stop.check()?;
        now += 1;
        let record = (least - state.cost) as f32 - NOISE;
        let mut chosen: Option<Move> = None;
        let mut bar = f32::INFINITY;
        for candidate in 0..instance.none {
            if let Some(change) = state.move_of(candidate, bar) {
                let is_free = |it: u32| barred_until[it as usize] <= now;
                if change.delta < record || is_free(candidate) && is_free(change.taken[1]) {
                    (bar, chosen) = (change.delta, Some(change));
                }
            }
        }
        let Some(change) = chosen else { break };
        state.apply(change);
        for dropped in change.dropped {
            barred_until[dropped as usize] =
                now + 2 + random.below((tenure * state.count as f64) as usize + 2);
        }
        barred_until[change.taken[0] as usize] = now + 3;
        barred_until[instance.none as usize] = 0;
        if state.cost < least - f64::from(NOISE) {
            (least, last_gain, *best) = (state.cost, now, state.chosen().collect());
        }
    }
    Ok(())
}
