//! What both searches move in: a layout, the prices of its faults, and the best that it has been.

use super::penalties::Penalties;
use super::state::{Faults, State};
use super::{Model, Step};
use crate::kernel::{Stop, Stopped};
use crate::random::Random;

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

pub struct Walk<'a> {
    pub state: State<'a>,
    pub penalties: Penalties,
    pub found: Found,
    /// Items that are tried more often: those that break something, or have used up a move.
    focus: Vec<usize>,
    /// How many of 256 proposals aim at where a partner is.
    aim: u8,
    /// The items that may be elsewhere than `found` has them.
    strayed: Vec<usize>,
}

impl<'a> Walk<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        let sparse = model.mean_degree() * 4.0 < model.items as f64;
        Self {
            state: State::new(model),
            penalties: Penalties::new(model),
            found: Found::default(),
            focus: Vec::new(),
            aim: match (model.locations > 24, sparse) {
                (false, false) => 0,
                (true, true) => 224,
                _ => 96,
            },
            strayed: Vec::new(),
        }
    }

    pub fn begin(&mut self, places: Vec<usize>, stop: &Stop) -> Result<(), Stopped> {
        self.state.load(&places, stop)?;
        let State { faults, objective, moved, .. } = self.state;
        self.found = Found { places, faults, objective, moved, trials: 0, steps: 0 };
        self.strayed.clear();
        self.focus.clear();
        Ok(())
    }

    /// The size that a `share` of the changes made by a sample of steps stay below.
    pub fn rise_at(&self, share: f64, random: &mut Random, stop: &Stop) -> Result<f64, Stopped> {
        let mut rises = Vec::new();
        for _ in 0..256 {
            stop.check()?;
            let rise = self.propose(random).map(|step| self.state.rise(step).abs());
            rises.extend(rise.filter(|&rise| rise > self.state.noise() && rise.is_normal()));
        }
        rises.sort_unstable_by(f64::total_cmp);
        Ok(rises.get((share * rises.len() as f64) as usize).copied().unwrap_or(1.0))
    }

    /// Multiplies the prices of what is broken by `up`, and the others by `relief`, down to `least`.
    pub fn adapt(&mut self, up: f64, relief: f64, least: f64) {
        let State { model, places, .. } = &self.state;
        self.focus.clear();
        self.penalties.adapt(&self.state, [up, relief, least], &mut self.focus);
        if let Some(changes) = model.changes.filter(|changes| changes.binds()) {
            self.focus.extend(model.free.iter().filter(|&&at| places[at] != changes.initial[at]));
        }
    }

    /// A random step, more often one that could help; `None` if it is not allowed.
    #[inline(always)]
    pub fn propose(&self, random: &mut Random) -> Option<Step> {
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

    pub fn take(&mut self, step: Step, rise: f64) {
        self.state.apply(step, rise);
        let (state, found) = (&self.state, &mut self.found);
        found.steps += 1;
        if self.strayed.len() < state.model.items {
            self.strayed.extend([step.item].into_iter().chain(step.partner));
        }
        if state.model.changes.is_some_and(|changes| changes.binds()) {
            self.focus.extend((state.model.moves_added(step) > 0).then_some(step.item));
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
