//! Simulated annealing over moves and swaps.
//!
//! The temperature has no schedule of its own. It is steered so that the share of trials that go
//! uphill falls geometrically, which suits costs of any scale.

use super::state::Faults;
use super::walk::Walk;
use crate::support::{Exponential, Random, Stop, Stopped};
use std::time::Instant;

/// The share of a run's time that goes on the field.
const FIELD_SHARE: f64 = 0.9;
/// The share of trials that go uphill when the field has done what it can.
const FIELD_COLD: f64 = 0.002;
/// A trial in a field takes about as long as weighing so many distances.
const FIELD_TRIAL: f64 = 10.0;

#[derive(Clone, Copy)]
pub struct Cooling {
    pub trials: u64,
    /// With one, cooling follows the clock and not the `trials`.
    pub deadline: Option<Instant>,
    /// The share of trials that go uphill at first.
    pub hot: f64,
    /// Whether it goes on from an earlier cooling, with the prices that that arrived at.
    pub goes_on: bool,
}

impl Cooling {
    /// The trials between two changes of temperature.
    fn round(&self, walk: &Walk) -> u64 {
        (self.trials / 200).clamp(16, 8 * walk.state.instance.items as u64 + 64)
    }
}

/// The warm part of a run, by a field that serves for `lifetime` trials. Returns the rest.
pub fn anneal_in_field(
    walk: &mut Walk,
    Cooling { trials, deadline, hot, goes_on }: Cooling,
    lifetime: u64,
    random: &mut Random,
    stop: &Stop,
) -> Result<Cooling, Stopped> {
    let now = Instant::now();
    let end = deadline.map(|end| now + end.saturating_duration_since(now).mul_f64(FIELD_SHARE));
    // Each item has a temperature of its own, so less heat melts the heavy ones too.
    let warm = Cooling { trials, deadline: end, hot: 0.6 * hot, goes_on };
    cool(walk, warm, FIELD_COLD.min(warm.hot / 4.0), lifetime, random, stop)?;
    let dearness = (walk.state.instance.mean_degree / FIELD_TRIAL).max(1.0);
    Ok(Cooling {
        trials: (trials as f64 / dearness) as u64,
        deadline,
        hot: FIELD_COLD,
        goes_on: true,
    })
}

fn cool(
    walk: &mut Walk,
    cooling: Cooling,
    cold: f64,
    lifetime: u64,
    random: &mut Random,
    stop: &Stop,
) -> Result<(), Stopped> {
    let (Cooling { trials, deadline, hot, goes_on }, length) = (cooling, cooling.round(walk));
    let mut temperature = 0.7 * walk.delta_at(hot, random, stop)?;
    if !goes_on {
        walk.penalties.reset(5.0 * temperature);
    }
    let ceiling = walk.state.instance.problem.magnitude.max(temperature);
    let (began, mut age) = (Instant::now(), 0);
    let progress_at = |round: u64| match deadline {
        Some(end) => began.elapsed().div_duration_f64(end.saturating_duration_since(began)),
        None => round as f64 / trials.div_ceil(length) as f64,
    };
    for progress in (0..).map(progress_at).take_while(|&progress| progress < 1.0) {
        if age >= lifetime {
            walk.state.refresh_field(stop)?;
            age = 0;
        }
        age += length;
        let [open, seen] = wander(walk, length, temperature, random, stop)?.map(f64::from);
        let wanted = open * hot * libm::pow(cold / hot, progress);
        temperature *= libm::exp(0.3 * (wanted - seen) / (wanted + seen + 2.0));
        temperature = temperature.clamp(f64::MIN_POSITIVE, ceiling);
        walk.adapt(1.2, 1.0 - 0.04 * (1.0 - progress), 0.1 * temperature);
        walk.penalties.pool(0.02);
    }
    Ok(())
}

pub fn anneal(
    walk: &mut Walk,
    cooling: Cooling,
    random: &mut Random,
    stop: &Stop,
) -> Result<(), Stopped> {
    let cold = (0.1 / walk.state.instance.items as f64).min(cooling.hot / 4.0);
    cool(walk, cooling, cold, u64::MAX, random, stop)?;
    let length = cooling.round(walk);
    // Descends, with prices that only rise, until nothing is broken and nothing gained.
    let mut rounds_left = (cooling.trials.div_ceil(length) / 8).max(20);
    let mut fewest = walk.state.faults;
    while rounds_left > 0 {
        let before = walk.state.objective;
        wander(walk, 2 * length, 0.0, random, stop)?;
        if walk.state.faults == Faults::default() && walk.state.objective == before {
            break;
        }
        walk.adapt(1.7, 1.0, 0.0);
        rounds_left -= 1;
        // A layout that is on its way to being mended is worth more than a new run.
        if walk.state.faults < fewest {
            (rounds_left, fewest) = (rounds_left.max(20), walk.state.faults);
        }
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
        let (state, delta) = (&walk.state, walk.state.delta(step));
        let allowance =
            temperature * state.warmth(step) * f64::from(thresholds.draw(random.bits()));
        // Rules on large sets are slow to weigh, and while nothing is broken they can only add.
        let is_hopeless =
            state.instance.has_wide_rules && delta > allowance && state.faults == Faults::default();
        let penalty = if is_hopeless { 0.0 } else { walk.penalties.delta(state, step) };
        let allowance = allowance - penalty;
        open += u32::from(allowance >= 0.0);
        if delta <= allowance {
            uphill += u32::from(delta > walk.state.noise() && penalty >= 0.0);
            walk.take(step, delta);
        }
    }
    Ok([open, uphill])
}
