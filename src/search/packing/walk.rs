//! What both searches move in: a layout, the prices of its faults, and the best that it has been.

use super::Instance;
use super::penalties::Penalties;
use super::state::{Faults, State};
use crate::model::Move;
use crate::support::{Random, Stop, Stopped, quantile};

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
    displaced: Vec<usize>,
}

impl<'a> Walk<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let sparse = instance.mean_degree * 4.0 < instance.items as f64;
        Self {
            state: State::new(instance),
            penalties: Penalties::new(instance),
            found: Found::default(),
            focus: Vec::new(),
            aim: match (instance.locations > 24, sparse) {
                (false, false) => 0,
                (true, true) => 224,
                _ if instance.regions.is_some() => 200,
                _ => 96,
            },
            displaced: Vec::new(),
        }
    }

    pub fn begin(&mut self, places: Vec<usize>, stop: &Stop) -> Result<(), Stopped> {
        self.state.load(&places, stop)?;
        let State { faults, objective, moved, .. } = self.state;
        self.found = Found { places, faults, objective, moved, trials: 0, steps: 0 };
        self.displaced.clear();
        self.focus.clear();
        Ok(())
    }

    /// The size that a `share` of the changes made by a sample of steps stay below.
    pub fn delta_at(&self, share: f64, random: &mut Random, stop: &Stop) -> Result<f64, Stopped> {
        let mut deltas = Vec::new();
        for _ in 0..256 {
            stop.check()?;
            let delta = self
                .propose(random)
                .map(|step| self.state.delta(step).abs() / self.state.warmth(step));
            deltas.extend(delta.filter(|&delta| delta > self.state.noise() && delta.is_normal()));
        }
        Ok(quantile(deltas, share).unwrap_or(1.0))
    }

    /// Multiplies the prices of what is broken by `up`, and the others by `relief`, down to `least`.
    pub fn adapt(&mut self, up: f64, relief: f64, least: f64) {
        let State { instance, places, .. } = &self.state;
        self.focus.clear();
        self.penalties.adapt(&self.state, [up, relief, least], &mut self.focus);
        if let Some(changes) = instance.changes.filter(|changes| changes.binds()) {
            self.focus
                .extend(instance.free.iter().filter(|&&at| places[at] != changes.initial[at]));
        }
    }

    /// A random step, more often one that could help; `None` if it is not allowed.
    #[inline(always)]
    pub fn propose(&self, random: &mut Random) -> Option<Move> {
        let State { instance, places, members, room, .. } = &self.state;
        let [focus, home, aim, beside, kind, ..] = random.bits().to_le_bytes();
        let pool = if focus < 48 && !self.focus.is_empty() { &self.focus } else { &instance.free };
        let item = pool[random.below(pool.len())];
        let (from, open) = (places[item], instance.open(item));
        let to = match instance.changes {
            Some(changes) if home < 48 && changes.initial[item] != from && changes.binds() => {
                changes.initial[item]
            }
            _ => {
                let may_aim = aim < self.aim && 4 * open.len() > instance.locations;
                match may_aim.then(|| instance.links.any_partner(item, random)).flatten() {
                    Some(partner) => self.aim_at(item, partner, beside, random),
                    None => open[random.below(open.len())] as usize,
                }
            }
        };
        let (members, fits) = (&members[to], room[to] >= instance.sizes[item]);
        // Where items differ as much as goods do, a price that keeps a busy one out of a full
        // location drives others to any place at all. So only an item whose own location is at
        // fault may overfill another.
        let is_careful =
            instance.regions.is_some() && room[from] >= 0 && self.state.loads.are_kept_at(from);
        let alone = if fits {
            128
        } else if is_careful || self.penalties.strict && room[from] >= 0 {
            0
        } else {
            48
        };
        let partner =
            (kind >= alone && !members.is_empty()).then(|| members[random.below(members.len())]);
        let step = Move { item, from, to, partner };
        let is_open = to != from && step.movers().all(|(item, _, to)| instance.may_go(item, to));
        let is_a_move_too_many = || {
            let added = instance.moves_added(step);
            instance.has_no_moves_to_spare
                && added > 0
                && self.state.moved + added as usize > instance.limit()
        };
        let is_rash = is_careful && (self.state.overfills(step) || is_a_move_too_many());
        (is_open && !is_rash).then_some(step)
    }

    /// A location at or beside an item's partner.
    #[inline(always)]
    fn aim_at(&self, item: usize, partner: usize, beside: u8, random: &mut Random) -> usize {
        let State { instance, places, .. } = &self.state;
        let (sites, anchor) = (&instance.sites, places[partner]);
        let site = sites.of(anchor);
        let holds_both =
            instance.capacities[anchor] > instance.sizes[item] || sites.locations(site).len() > 1;
        let site = if beside < 160 && holds_both {
            site
        } else {
            // Where nothing is known of what is near, a partner's partners are likely to be.
            sites.beside(site, beside.into()).unwrap_or_else(|| match &instance.regions {
                Some(regions) => regions.beside(site, random),
                None => {
                    sites.of(places[instance.links.any_partner(partner, random).unwrap_or(partner)])
                }
            })
        };
        match sites.locations(site) {
            &[only] => only as usize,
            several => several[random.below(several.len())] as usize,
        }
    }

    pub fn take(&mut self, step: Move, delta: f64) {
        self.state.apply(step, delta);
        let (state, found) = (&self.state, &mut self.found);
        found.steps += 1;
        if self.displaced.len() < state.instance.items {
            self.displaced.extend([step.item].into_iter().chain(step.partner));
        }
        if state.instance.changes.is_some_and(|changes| changes.binds()) {
            self.focus.extend((state.instance.moves_added(step) > 0).then_some(step.item));
        }
        if state.field.is_some() {
            return;
        }
        let tied = (state.objective - found.objective).abs() <= state.noise();
        let objective = if tied { found.objective } else { state.objective };
        if (state.faults, objective, state.moved) < found.rank() {
            (found.faults, found.objective, found.moved) = (state.faults, objective, state.moved);
            if self.displaced.len() >= state.instance.items {
                found.places.copy_from_slice(&state.places);
            }
            self.displaced.drain(..).for_each(|item| found.places[item] = state.places[item]);
        }
    }
}
