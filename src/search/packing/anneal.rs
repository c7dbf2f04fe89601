//! Simulated annealing over moves and swaps.
//!
//! The temperature has no schedule of its own. It is steered so that the share of trials that go
//! uphill falls geometrically, which suits costs of any scale.

use super::state::Faults;
use super::walk::Walk;
use crate::support::{Exponential, Random, Stop, Stopped};
use std::time::Instant;

/// `uphill_share` is the share of trials that go uphill at first. With a `deadline`, cooling
/// follows the clock and not the `trials`.
pub fn anneal(
    walk: &mut Walk,
    trials: u64,
    deadline: Option<Instant>,
    uphill_share: f64,
    random: &mut Random,
    stop: &Stop,
) -> Result<(), Stopped> {
    let instance = walk.state.instance;
    let mut temperature = 0.7 * walk.delta_at(uphill_share, random, stop)?;
    walk.penalties.reset(5.0 * temperature);
    let length = (trials / 200).clamp(16, 8 * instance.items as u64 + 64);
    let rounds = trials.div_ceil(length);
    let cold = (0.1 / instance.items as f64).min(uphill_share / 4.0);
    let ceiling = instance.problem.magnitude.max(temperature);
    let began = Instant::now();
    let progress_at = |round: u64| match deadline {
        Some(end) => began.elapsed().div_duration_f64(end.saturating_duration_since(began)),
        None => round as f64 / rounds as f64,
    };
    for progress in (0..).map(progress_at).take_while(|&progress| progress < 1.0) {
        let [open, seen] = wander(walk, length, temperature, random, stop)?.map(f64::from);
        let wanted = open * uphill_share * libm::pow(cold / uphill_share, progress);
        temperature *= libm::exp(0.3 * (wanted - seen) / (wanted + seen + 2.0));
        temperature = temperature.clamp(f64::MIN_POSITIVE, ceiling);
        walk.adapt(1.2, 1.0 - 0.04 * (1.0 - progress), 0.1 * temperature);
        walk.penalties.pool(0.02);
    }
    // Descends, with prices that only rise, until nothing is broken and nothing gained.
    for _ in 0..(rounds / 8).max(20) {
        let before = walk.state.objective;
        wander(walk, 2 * length, 0.0, random, stop)?;
        if walk.state.faults == Faults::default() && walk.state.objective == before {
            break;
        }
        walk.adapt(1.7, 1.0, 0.0);
    }
    Ok(())
}

/// Makes some trials; returns how many the penalties alone would let pass, and how many of those
/// went uphill.
fn wander(
    walk: &mut Walk,
    trials: u64,
    temperature: f64,
    random: &mut Random,
    stop: &Stop,
) -> Result<[u32; 2], Stopped> {
    let (mut open, mut uphill, thresholds) = (0, 0, Exponential::table());
    for _ in 0..trials {
        stop.check()?;
        let Some(step) = walk.propose(random) else { continue };
        let (delta, penalty) = (walk.state.delta(step), walk.penalties.delta(&walk.state, step));
        let allowance = temperature * f64::from(thresholds.draw(random.bits())) - penalty;
        open += u32::from(allowance >= 0.0);
        if delta <= allowance {
            uphill += u32::from(delta > walk.state.noise() && penalty >= 0.0);
            walk.take(step, delta);
        }
    }
    Ok([open, uphill])
}
