//! Tabu search over every move and swap, for problems small enough to weigh them all at each step.
//!
//! Steps are chosen in single precision, which is ample for a choice, and then costed in full.

use super::Instance;
use super::walk::Walk;
use crate::model::{MAX_SIZE, Move};
use crate::support::{Random, Stop, Stopped};
use wide::f32x4;

const LANES: usize = 4;
/// The delta of a step that may not be taken.
const BARRED: f32 = 1e30;

/// Tabu search weighs neither limits nor groups.
pub fn is_possible(instance: &Instance) -> bool {
    instance.has_rows() && instance.problem.limits.is_empty() && instance.locations <= MAX_SIZE
}

/// About how many annealing trials take as long as one step.
pub fn step_cost(instance: &Instance) -> usize {
    let cells =
        (instance.items + 4 * instance.problem.rules.pairs()).saturating_mul(instance.locations);
    5 + (instance.items * instance.items) / 80 + cells / 27
}

/// Tables have a row for each location, or for each item, and a column for each item.
pub struct Tabu {
    width: usize,
    /// For each direction, the flows that a move changes the cost of.
    flows: Vec<Vec<f64>>,
    costs: Vec<f64>,
    /// For each item, the number of each rule on it, with each item that it is bound to.
    bonds: Vec<Vec<(usize, usize)>>,
    /// The span of each two locations.
    all_spans: Vec<f32>,
    /// The step until which an item may not return to a location.
    bans: Vec<u64>,
    /// Costs count in typical deltas, so that they suit single precision.
    scale: f64,
    pairs: Vec<f32>,
    /// What each move would add, in cost and in rules' penalties.
    deltas: Vec<f32>,
    sizes: Vec<f32>,
    /// Of each item's location: its room, the price of overfilling it and its penalty.
    rooms: Vec<f32>,
    prices: Vec<f32>,
    penalties: Vec<f32>,
    homes: Vec<f32>,
    places: Vec<f32>,
    /// For one item and each partner: what it adds to a swap, and how much a flow between them does.
    gathered: Vec<f32>,
    spans: Vec<f32>,
    work: Vec<f64>,
}

#[inline(always)]
fn lanes(numbers: &[f32], block: usize) -> f32x4 {
    f32x4::new(numbers.as_chunks().0[block])
}

impl Tabu {
    pub fn new(instance: &Instance) -> Self {
        let (items, width) = (instance.items, instance.items.next_multiple_of(LANES));
        let written_out = |direction| {
            let mut flows = vec![0.0; items * width];
            for item in 0..items {
                for (other, flow) in instance.links.of(item, direction) {
                    flows[item * width + other] = flow;
                }
            }
            flows
        };
        let row = || vec![0.0; width];
        let (mut sizes, mut homes) = (row(), row());
        for item in 0..items {
            sizes[item] = instance.sizes[item] as f32;
            homes[item] = instance.changes.map_or(0.0, |changes| changes.initial[item] as f32);
        }
        let bonds =
            |item| instance.problem.rules.partners(item).map(|(number, _, other)| (number, other));
        let locations = instance.locations;
        let span = |cell: usize| instance.span(cell / locations, cell % locations) as f32;
        Self {
            width,
            bonds: (0..items).map(|item| bonds(item).collect()).collect(),
            all_spans: (0..locations * locations).map(span).collect(),
            flows: (0..instance.sites.directions()).map(written_out).collect(),
            costs: vec![0.0; instance.locations * width],
            bans: vec![0; instance.locations * width],
            scale: 1.0,
            pairs: vec![0.0; items * width],
            deltas: vec![BARRED; instance.locations * width],
            sizes,
            rooms: row(),
            prices: row(),
            penalties: row(),
            homes,
            places: row(),
            gathered: row(),
            spans: row(),
            work: vec![0.0; width],
        }
    }

    pub fn search(
        &mut self,
        walk: &mut Walk,
        trials: u64,
        random: &mut Random,
        stop: &Stop,
    ) -> Result<(), Stopped> {
        let instance = walk.state.instance;
        let typical = walk.delta_at(0.3, random, stop)?;
        self.load(walk, typical);
        walk.penalties.reset(3.0 * typical);
        let tenure = 2.0 + 0.3 * instance.free.len() as f64 * (0.5 + random.fraction());
        for now in 1..=trials / step_cost(instance) as u64 {
            stop.check()?;
            self.scan(walk, now);
            let Some(step) = self.choose(walk) else { continue };
            self.shift(instance, step);
            let mut ban = |item, from: usize| {
                self.bans[from * self.width + item] =
                    now + 1 + random.below(tenure as usize) as u64;
            };
            ban(step.item, step.from);
            if let Some(partner) = step.partner {
                ban(partner, step.to);
            }
            walk.take(step, walk.state.delta(step));
            // Prices fall only while all is kept, so that the search keeps returning to such layouts.
            let kept = walk.state.faults == Default::default();
            walk.adapt(1.3, if kept { 0.9 } else { 1.0 }, 0.01 * typical);
            walk.penalties.pool(0.3);
        }
        Ok(())
    }

    fn load(&mut self, walk: &Walk, typical: f64) {
        let (instance, width) = (walk.state.instance, self.width);
        self.scale = typical.recip();
        for item in 0..instance.items {
            for at in 0..instance.locations {
                self.costs[at * width + item] =
                    instance.own(item, at) + instance.pull(item, at, &walk.state.places);
                self.bans[at * width + item] = if instance.may_go(item, at) { 0 } else { u64::MAX };
            }
            for other in 0..instance.items {
                self.pairs[item * width + other] =
                    (instance.links.pair(item, other) * self.scale) as f32;
            }
        }
    }

    /// Brings the costs up to date with a step.
    fn shift(&mut self, instance: &Instance, Move { item, from, to, partner }: Move) {
        let width = self.width;
        let sites = &instance.sites;
        for (flows, distances) in self.flows.iter().zip(sites.tables()) {
            self.work.copy_from_slice(&flows[item * width..][..width]);
            let back = partner.map_or(&[][..], |partner| &flows[partner * width..]);
            self.work.iter_mut().zip(back).for_each(|(flow, back)| *flow -= back);
            let [near, far] = [from, to].map(|place| &distances[sites.of(place) * sites.count()..]);
            for (at, costs) in self.costs.chunks_exact_mut(width).enumerate() {
                let change = far[sites.of(at)] - near[sites.of(at)];
                costs.iter_mut().zip(&self.work).for_each(|(cost, flow)| *cost += flow * change);
            }
        }
    }

    /// Works out what each move would add.
    fn scan(&mut self, Walk { state, penalties, .. }: &Walk, now: u64) {
        let (instance, width, scale) = (state.instance, self.width, self.scale);
        for (item, &place) in state.places.iter().enumerate() {
            self.work[item] = self.costs[place * width + item];
            self.places[item] = place as f32;
            self.rooms[item] = state.room[place] as f32;
            self.prices[item] = (penalties.per_unit(place) * scale).min(1e12) as f32;
            self.penalties[item] = self.prices[item] * penalties.overload(state.room[place]) as f32;
        }
        let rows = self.costs.chunks_exact(width).zip(self.bans.chunks_exact(width));
        for (deltas, (costs, bans)) in self.deltas.chunks_exact_mut(width).zip(rows) {
            for item in 0..instance.items {
                let delta = ((costs[item] - self.work[item]) * scale) as f32;
                deltas[item] = if bans[item] > now { BARRED } else { delta };
            }
        }
        for (item, &place) in state.places.iter().enumerate() {
            self.deltas[place * width + item] = BARRED;
            for &(number, other) in &self.bonds[item] {
                let rule = &instance.problem.rules[number];
                let penalty = |at| {
                    penalties.penalty(
                        number,
                        instance.severity(instance.excess(rule, at, state.places[other])),
                    )
                };
                let present = penalty(place);
                for at in 0..instance.locations {
                    self.deltas[at * width + item] +=
                        ((penalty(at) - present) * scale).min(1e18) as f32;
                }
            }
        }
    }

    /// The step that adds least, penalties included, of those that are not barred.
    fn choose(&mut self, Walk { state, penalties, .. }: &Walk) -> Option<Move> {
        let (instance, width, places) = (state.instance, self.width, &state.places);
        let (zero, one) = (f32x4::ZERO, f32x4::ONE);
        let base = f32x4::splat(penalties.base as f32);
        let overload = |room: f32x4| room.simd_lt(zero) & (base - room);
        let limited = instance.limit() < instance.items;
        let per_move = f32x4::splat((penalties.moves * self.scale).min(1e18) as f32);
        let spare = f32x4::splat(instance.limit().min(instance.items) as f32 - state.moved as f32);
        let extra = |moves: f32x4| per_move * ((moves - spare).fast_max(zero) - (-spare).max(zero));
        let moves = |home: f32x4, from: f32x4, to: f32x4| {
            (home.simd_eq(from) & one) - (home.simd_eq(to) & one)
        };
        let (mut least, mut best) = (0.5 * BARRED, None);
        let mut weigh = |deltas: f32x4, step: &dyn Fn(usize) -> Move| {
            if deltas.simd_lt(f32x4::splat(least)).any() {
                for (lane, delta) in deltas.to_array().into_iter().enumerate() {
                    if delta < least {
                        (least, best) = (delta, Some(step(lane)));
                    }
                }
            }
        };
        for (at, members) in state.members.iter().enumerate() {
            let (deltas, here) = (&self.deltas[at * width..][..width], f32x4::splat(at as f32));
            let room = f32x4::splat(state.room[at] as f32);
            let price = f32x4::splat((penalties.per_unit(at) * self.scale).min(1e12) as f32);
            // What the penalties gain if `sizes` come here from each of a block of items' places.
            let penalties_of = |block, sizes: f32x4| {
                let there =
                    lanes(&self.prices, block) * overload(lanes(&self.rooms, block) + sizes);
                price * (overload(room - sizes) - overload(room))
                    + (there - lanes(&self.penalties, block))
            };
            let may_enter = !penalties.strict || state.room[at] >= instance.sizes[0];
            let open_blocks = if may_enter { width / LANES } else { 0 };
            for block in 0..open_blocks {
                let mut total =
                    lanes(deltas, block) + penalties_of(block, lanes(&self.sizes, block));
                if limited {
                    total +=
                        extra(moves(lanes(&self.homes, block), lanes(&self.places, block), here));
                }
                weigh(total, &|lane| {
                    let item = block * LANES + lane;
                    Move { item, from: places[item], to: at, partner: None }
                });
            }
            let Some(&last) = members.iter().max() else { continue };
            let spans = &self.all_spans[at * instance.locations..];
            for (span, &place) in self.spans.iter_mut().zip(&places[..last]) {
                *span = spans[place];
            }
            for &item in members {
                let blocks = item.div_ceil(LANES);
                for (gathered, &place) in self.gathered.iter_mut().zip(&places[..item]) {
                    *gathered = self.deltas[place * width + item];
                }
                self.gathered[item..blocks * LANES].fill(BARRED);
                // Two items that swap keep or break their own rules as before.
                for &(number, other) in &self.bonds[item] {
                    let rule = &instance.problem.rules[number];
                    let penalty = |from, to| {
                        penalties
                            .penalty(number, instance.severity(instance.excess(rule, from, to)))
                    };
                    let there = places[other];
                    let counted =
                        penalty(at, at) + penalty(there, there) - 2.0 * penalty(at, there);
                    self.gathered[other] -= (counted * self.scale).min(1e18) as f32;
                }
                let (pairs, size) = (&self.pairs[item * width..], f32x4::splat(self.sizes[item]));
                for block in 0..blocks {
                    let mut total = lanes(deltas, block) + lanes(&self.gathered, block);
                    total += lanes(pairs, block) * lanes(&self.spans, block);
                    total += penalties_of(block, lanes(&self.sizes, block) - size);
                    if limited {
                        let (home, there) = (self.homes[item], lanes(&self.places, block));
                        let own = moves(f32x4::splat(home), here, there);
                        total += extra(own + moves(lanes(&self.homes, block), there, here));
                    }
                    weigh(total, &|lane| {
                        let partner = block * LANES + lane;
                        Move { item, from: at, to: places[partner], partner: Some(partner) }
                    });
                }
            }
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::packing::tests::{Case, steps};

    #[test]
    fn the_step_chosen_is_the_best_by_plain_arithmetic() {
        for case in Case::many(300).filter(|case| is_possible(&case.instance())) {
            let (instance, stop) = (case.instance(), Stop::default());
            let (mut walk, mut tabu) = (Walk::new(&instance), Tabu::new(&instance));
            walk.begin(case.problem.witness.clone(), &stop).unwrap();
            walk.penalties.reset(20.0);
            walk.penalties.strict = false;
            tabu.load(&walk, 10.0);
            for _ in 0..5 {
                let delta = |step| walk.state.delta(step) + walk.penalties.delta(&walk.state, step);
                let allowed =
                    |step: &Move| step.movers().all(|(item, _, to)| instance.may_go(item, to));
                let least = steps(&walk.state.places, instance.locations)
                    .filter(allowed)
                    .map(delta)
                    .reduce(f64::min);
                tabu.scan(&walk, 1);
                let chosen = tabu.choose(&walk);
                assert_eq!(chosen.is_some(), least.is_some());
                let Some((step, least)) = chosen.zip(least) else { break };
                assert!((delta(step) - least).abs() < 1e-3, "case {}", case.seed);
                tabu.shift(&instance, step);
                walk.take(step, walk.state.delta(step));
                walk.adapt(1.3, 0.9, 0.0);
            }
        }
    }
}
