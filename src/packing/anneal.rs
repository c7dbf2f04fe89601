//! Simulated annealing over moves and swaps, through layouts that break constraints at a price.
//!
//! The temperature has no schedule of its own. It is steered so that the share of trials that go
//! uphill falls geometrically, which suits costs of any scale.

use super::construct::complete;
use super::penalties::Penalties;
use super::state::{Faults, State, Step};
use super::{Model, knob};
use crate::kernel::{Stop, Stopped};
use crate::random::Random;

const THRESHOLDS: usize = 1024;

pub struct Job {
    /// Items that are `UNPLACED` are placed greedily.
    pub start: Vec<usize>,
    pub trials: u64,
    /// The share of trials that go uphill at first.
    pub heat: f64,
}

/// The best layout of a run or, if none kept the constraints, the nearest.
#[derive(Clone, Default)]
pub struct Found {
    pub places: Vec<usize>,
    pub faults: Faults,
    pub objective: f64,
    pub moved: usize,
    pub trials: u64,
    /// The steps taken.
    pub steps: u64,
}

impl Found {
    pub fn rank(&self) -> (Faults, f64, usize) {
        (self.faults, self.objective, self.moved)
    }
}

pub struct Annealer<'a> {
    state: State<'a>,
    penalties: Penalties,
    /// Quantiles of the exponential distribution.
    thresholds: Vec<f64>,
    /// Items that are tried more often: those that break something, or have used up a move.
    focus: Vec<usize>,
    /// How many of 256 trials aim at where a partner is.
    aim: u8,
    pub found: Found,
    /// The items that may be elsewhere than `found` has them.
    strayed: Vec<usize>,
}

impl<'a> Annealer<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        let quantile = |rank| -libm::log((rank as f64 + 0.5) / THRESHOLDS as f64);
        let sparse = model.mean_degree() * 4.0 < model.items as f64;
        Self {
            state: State::new(model),
            penalties: Penalties::new(model),
            thresholds: (0..THRESHOLDS).map(quantile).collect(),
            focus: Vec::new(),
            aim: match (model.locations > 24, sparse) {
                (false, false) => 0,
                (true, true) => 224,
                _ => 96,
            },
            found: Found::default(),
            strayed: Vec::new(),
        }
    }

    /// Leaves the result in `found`, even if stopped, when it may have no places.
    pub fn run(&mut self, job: Job, random: &mut Random, stop: &Stop) -> Result<(), Stopped> {
        let (model, mut places) = (self.state.model, job.start);
        self.found = Found::default();
        complete(model, &mut places, random, stop)?;
        self.state.load(&places, stop)?;
        let State { faults, objective, moved, .. } = self.state;
        self.found = Found { places, faults, objective, moved, trials: job.trials, steps: 0 };
        self.strayed.clear();
        self.focus.clear();
        if model.free.is_empty() {
            return Ok(());
        }
        let mut temperature = self.first_temperature(job.heat, random, stop)?;
        self.penalties.reset(knob("RESET", 10.0) * temperature);
        let length =
            (job.trials / 200).clamp(16, knob("LEN", 8.0) as u64 * model.items as u64 + 64);
        let rounds = job.trials.div_ceil(length);
        let cold = (knob("COLD", 0.1) / model.items as f64).min(job.heat / 4.0);
        let (gain, rel) = (knob("GAIN", 0.3), knob("RELIEF", 0.02));
        let ceiling = model.problem.magnitude.max(temperature);
        for round in 0..rounds {
            let progress = round as f64 / rounds as f64;
            let seen = self.walk(length, temperature, random, stop)? as f64;
            let wanted = length as f64 * job.heat * libm::pow(cold / job.heat, progress);
            temperature *= libm::exp(gain * (wanted - seen) / (wanted + seen + 2.0));
            temperature = temperature.clamp(f64::MIN_POSITIVE, ceiling);
            self.adapt(1.0 - rel * (1.0 - progress), 0.1 * temperature);
        }
        // Descends, with prices that only rise, until nothing is broken and nothing gained.
        for _ in 0..(rounds / 8).max(20) {
            let before = self.state.objective;
            self.walk(2 * length, 0.0, random, stop)?;
            if self.state.faults == Faults::default() && self.state.objective == before {
                break;
            }
            (0..3).for_each(|_| self.adapt(1.0, 0.0));
        }
        Ok(())
    }

    /// The temperature at which a share of `heat` of a sample of steps would go uphill.
    fn first_temperature(
        &self,
        heat: f64,
        random: &mut Random,
        stop: &Stop,
    ) -> Result<f64, Stopped> {
        let mut rises = Vec::new();
        for _ in 0..256 {
            stop.check()?;
            let rise = self.propose(random).map(|step| self.state.rise(step).abs());
            rises.extend(rise.filter(|&rise| rise > self.state.noise()));
        }
        rises.sort_unstable_by(f64::total_cmp);
        Ok(rises.get((heat * rises.len() as f64) as usize).map_or(1.0, |rise| 0.7 * rise))
    }

    fn adapt(&mut self, relief: f64, least: f64) {
        let State { model, places, .. } = &self.state;
        self.focus.clear();
        self.penalties.adapt(&self.state, relief, least, &mut self.focus);
        if let Some(changes) = model.changes.filter(|changes| changes.binds()) {
            self.focus.extend(model.free.iter().filter(|&&at| places[at] != changes.initial[at]));
        }
    }

    /// Makes some trials; returns how many of them went uphill.
    fn walk(
        &mut self,
        trials: u64,
        temperature: f64,
        random: &mut Random,
        stop: &Stop,
    ) -> Result<u64, Stopped> {
        let mut uphill = 0;
        for _ in 0..trials {
            stop.check()?;
            let Some(step) = self.propose(random) else { continue };
            let rise = self.state.rise(step);
            let total = rise + self.penalties.rise(&self.state, step);
            if total <= temperature * self.thresholds[random.below(THRESHOLDS)] {
                uphill += u64::from(total > self.state.noise());
                self.take(step, rise);
            }
        }
        Ok(uphill)
    }

    #[inline(always)]
    fn propose(&self, random: &mut Random) -> Option<Step> {
        let State { model, places, members, room, .. } = &self.state;
        let [focus, home, aim, beside, kind, ..] = random.bits().to_le_bytes();
        let pool = if focus < 48 && !self.focus.is_empty() { &self.focus } else { &model.free };
        let item = pool[random.below(pool.len())];
        let (from, open, partners) = (places[item], &model.open[item], model.partners(item));
        let to = match model.changes {
            Some(changes) if home < 48 && changes.initial[item] != from && changes.binds() => {
                changes.initial[item]
            }
            _ if aim < self.aim && !partners.is_empty() && 4 * open.len() > model.locations => {
                let anchor = places[usize::from(partners[random.below(partners.len())])];
                let nearest = model.nearest(anchor);
                match beside < 160 && model.capacities[anchor] > model.sizes[item] {
                    true => anchor,
                    false => nearest[usize::from(beside) % nearest.len()].into(),
                }
            }
            _ => open[random.below(open.len())].into(),
        };
        let (members, fits) = (&members[to], room[to] >= model.sizes[item]);
        let alone = match fits {
            true => 128,
            false if self.penalties.strict && room[from] >= 0 => 0,
            false => 48,
        };
        let partner =
            (kind >= alone && !members.is_empty()).then(|| members[random.below(members.len())]);
        (to != from && model.may_go(item, to) && partner.is_none_or(|own| model.may_go(own, from)))
            .then_some(Step { item, from, to, partner })
    }

    fn take(&mut self, step: Step, rise: f64) {
        self.state.apply(step, rise);
        let (state, found) = (&self.state, &mut self.found);
        found.steps += 1;
        if self.strayed.len() < state.model.items {
            self.strayed.extend([step.item].into_iter().chain(step.partner));
        }
        if state.model.changes.is_some_and(|changes| changes.binds()) {
            self.focus.extend((step.moves(state.model) > 0).then_some(step.item));
        }
        let tied = (state.objective - found.objective).abs() <= state.noise();
        let objective = if tied { found.objective } else { state.objective };
        if (state.faults, objective, state.moved) < found.rank() {
            (found.faults, found.objective, found.moved) = (state.faults, objective, state.moved);
            if self.strayed.len() >= state.model.items {
                found.places.copy_from_slice(&state.places);
            }
            self.strayed.drain(..).for_each(|item| found.places[item] = state.places[item]);
        }
    }
}
