//! A price for breaking each constraint, which rises while it is broken and falls while it is kept.

use super::Instance;
use super::state::State;
use crate::model::{Move, Rule};

/// Keeps any sum of penalties finite.
const HIGHEST: f64 = 1e290;

pub struct Penalties {
    locations: Vec<f64>,
    rules: Vec<f64>,
    pub moves: f64,
    /// The reciprocal of a typical size.
    per_size: f64,
    /// A typical distance.
    span: f64,
    /// Where all items are of one size, swaps get everywhere, and nothing need be overfilled.
    pub strict: bool,
    /// The least that an overload counts for, however small it is.
    pub base: f64,
}

impl Penalties {
    pub fn new(instance: &Instance) -> Self {
        let total: i64 = instance.sizes.iter().sum();
        let mut spans: Vec<f64> =
            (0..instance.locations).map(|at| instance.distance(at / 2, at).abs()).collect();
        spans.sort_unstable_by(f64::total_cmp);
        let span = spans[spans.len() / 2..].iter().find(|span| span.is_normal()).unwrap_or(&1.0);
        let roams = |&item: &usize| 2 * instance.open[item].len() > instance.locations;
        Self {
            locations: vec![0.0; instance.locations],
            rules: vec![0.0; instance.problem.rules.len()],
            moves: 0.0,
            per_size: instance.items as f64 / total.max(1) as f64,
            span: *span,
            strict: instance.sizes.iter().all(|&size| size == instance.sizes[0])
                && instance.free.iter().all(roams),
            base: 0.2 * total as f64 / instance.items as f64,
        }
    }

    pub fn reset(&mut self, price: f64) {
        self.locations.fill(price);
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

    /// The penalty for a rule that is `excess` from being kept.
    #[inline]
    pub fn penalty(&self, rule: usize, excess: f64) -> f64 {
        0.5 * self.rules[rule] * Rule::severity(excess.min(10.0 * self.span), 0.5 * self.span)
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
        if !self.rules.is_empty() {
            state.for_each_rule(step, |number, before, after| {
                delta += self.penalty(number, after) - self.penalty(number, before);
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
        let mean = self.locations.iter().sum::<f64>() / self.locations.len() as f64;
        self.locations.iter_mut().for_each(|price| *price += share * (mean - *price));
    }

    /// Raises the prices of what is broken, and lowers the others. Adds to `culprits` the items that
    /// could mend something.
    pub fn adapt(
        &mut self,
        state: &State,
        [up, relief, least]: [f64; 3],
        culprits: &mut Vec<usize>,
    ) {
        let (instance, places) = (state.instance, &state.places);
        let adapt = |price: &mut f64, broken: bool, relief: f64| {
            *price = (*price * if broken { up } else { relief }).max(least).min(HIGHEST);
        };
        for (at, price) in self.locations.iter_mut().enumerate() {
            adapt(price, state.room[at] < 0, relief);
            if state.room[at] < 0 {
                culprits.extend(&state.members[at]);
            }
        }
        for (rule, price) in instance.problem.rules.iter().zip(&mut self.rules) {
            let broken = instance.excess(rule, places[rule.first], places[rule.second]) > 0.0;
            adapt(price, broken, relief);
            if broken {
                culprits.extend([rule.first, rule.second]);
            }
        }
        // There is only one such constraint, so it can afford to be broken more often.
        adapt(&mut self.moves, state.faults.extra_moves > 0, relief.powi(4));
    }
}
