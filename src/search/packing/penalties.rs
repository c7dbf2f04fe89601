//! A price for breaking each constraint, which rises while it is broken and falls while it is kept.

use super::Instance;
use super::state::State;
use crate::model::{Move, Rule};

/// Keeps any sum of penalties finite.
const HIGHEST: f64 = 1e290;

pub struct Penalties {
    locations: Vec<f64>,
    /// For each limit, the reciprocal of a typical size and each location's price.
    limits: Vec<(f64, Vec<f64>)>,
    rules: Vec<f64>,
    /// The share of a rule's price that one pair pays.
    shares: Vec<f64>,
    pub moves: f64,
    /// How often the prices have been adapted.
    turn: usize,
    /// The reciprocal of a typical size.
    per_size: f64,
    /// Where all items are of one size, swaps get everywhere, and nothing need be overfilled.
    pub strict: bool,
    /// The least that an overload counts for, however small it is.
    pub base: f64,
}

impl Penalties {
    pub fn new(instance: &Instance) -> Self {
        let total: i64 = instance.sizes.iter().sum();
        let per_size =
            |sizes: &[u64]| instance.items as f64 / sizes.iter().sum::<u64>().max(1) as f64;
        let limits = instance.problem.limits.iter();
        // An item that strays from a large set breaks many pairs, but is one move from mending them.
        let share = |rule: &Rule| {
            let pairs_each = 2 * rule.pairs() / rule.items().count().max(1);
            0.5 / if rule.attracts() { pairs_each.max(1) as f64 } else { 1.0 }
        };
        let roams = |&item: &usize| 2 * instance.open(item).len() > instance.locations;
        Self {
            locations: vec![0.0; instance.locations],
            rules: vec![0.0; instance.problem.rules.len()],
            moves: 0.0,
            turn: 0,
            per_size: instance.items as f64 / total.max(1) as f64,
            limits: limits.map(|it| (per_size(&it.sizes), vec![0.0; instance.locations])).collect(),
            shares: instance.problem.rules.iter().map(share).collect(),
            strict: instance.sizes.iter().all(|&size| size == instance.sizes[0])
                && instance.free.iter().all(roams),
            base: 0.2 * total as f64 / instance.items as f64,
        }
    }

    fn of_locations(&mut self) -> impl Iterator<Item = &mut Vec<f64>> {
        self.limits.iter_mut().map(|(_, prices)| prices).chain([&mut self.locations])
    }

    pub fn reset(&mut self, price: f64) {
        self.of_locations().for_each(|prices| prices.fill(price));
        self.rules.fill(price);
        self.moves = price;
    }

    /// The price of a unit of overload.
    #[inline]
    pub fn per_unit(&self, location: usize) -> f64 {
        self.locations[location] * self.per_size
    }

    #[inline]
    pub fn overload(&self, room: i64) -> f64 {
        if room < 0 { self.base - room as f64 } else { 0.0 }
    }

    /// The penalty for breaking a rule so badly.
    #[inline]
    pub fn penalty(&self, rule: usize, severity: f64) -> f64 {
        self.shares[rule] * self.rules[rule] * severity
    }

    /// What a step adds to the penalties.
    #[inline(always)]
    pub fn delta(&self, state: &State, step: Move) -> f64 {
        let (instance, mut delta) = (state.instance, 0.0);
        let size =
            instance.sizes[step.item] - step.partner.map_or(0, |partner| instance.sizes[partner]);
        if size != 0 {
            let (from, to) = (state.room[step.from], state.room[step.to]);
            delta += self.per_unit(step.from) * (self.overload(from + size) - self.overload(from));
            delta += self.per_unit(step.to) * (self.overload(to - size) - self.overload(to));
        }
        state.loads.for_each_miss(step, |limit, at, before, after| {
            let (per_size, prices) = &self.limits[limit];
            let severity = |miss: u64| if miss > 0 { 0.2 + miss as f64 * per_size } else { 0.0 };
            delta += prices[at] * (severity(after) - severity(before));
        });
        if !self.rules.is_empty() {
            state.tallies.for_each_change(step, &state.places, |number, change| {
                delta += self.penalty(number, change.severity);
            });
        }
        if instance.limit() < instance.items {
            let after = state.moved.wrapping_add_signed(instance.moves_added(step));
            let extra = after.saturating_sub(instance.limit()) as f64;
            delta += self.moves * (extra - state.faults.extra_moves as f64);
        }
        delta
    }

    /// Brings the locations' prices a `share` of the way to their mean.
    pub fn pool(&mut self, share: f64) {
        for prices in self.of_locations() {
            let mean = prices.iter().sum::<f64>() / prices.len() as f64;
            prices.iter_mut().for_each(|price| *price += share * (mean - *price));
        }
    }

    /// Raises the prices of what is broken, and lowers the others. Adds to `culprits` the items that
    /// could mend something.
    pub fn adapt(
        &mut self,
        state: &State,
        [up, relief, least]: [f64; 3],
        culprits: &mut Vec<usize>,
    ) {
        let adapt = |price: &mut f64, broken: bool, relief: f64| {
            *price = (*price * if broken { up } else { relief }).max(least).min(HIGHEST);
        };
        for (at, price) in self.locations.iter_mut().enumerate() {
            adapt(price, state.room[at] < 0, relief);
            if state.room[at] < 0 {
                culprits.extend(&state.members[at]);
            }
        }
        for (limit, (_, prices)) in self.limits.iter_mut().enumerate() {
            for (at, price) in prices.iter_mut().enumerate() {
                let is_missed = state.loads.miss(limit, at) > 0;
                adapt(price, is_missed, relief);
                if is_missed {
                    culprits.extend(&state.members[at]);
                }
            }
        }
        for (number, price) in self.rules.iter_mut().enumerate() {
            let broken = state.tallies.broken[number] > 0;
            adapt(price, broken, relief);
            if broken {
                culprits.extend(state.tallies.culprits(number, self.turn, &state.places));
            }
        }
        self.turn += 1;
        // There is only one such constraint, so it can afford to be broken more often.
        adapt(&mut self.moves, state.faults.extra_moves > 0, relief.powi(4));
    }
}
