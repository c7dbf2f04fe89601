//! Annealing where places are shared. A move shifts one node, and may overfill a place at a price.
//!
//! The prices are the multipliers of an augmented Lagrangian: a place's rises while it is overfull.
//! So load flows through full places to those with room, which swaps alone could not bring about.

use super::cooling::{Deltas, Tolerance, between, cooled};
use super::distance_kernel::{DistanceKernel, with_distance_kernel};
use super::{Mapping, Quota};
use crate::model::Edge;
use crate::support::{Budget, Random, Stopped};

/// Trials between two looks at the budget.
const PHASE: usize = 1 << 12;

/// The last temperature, over the smaller deltas.
const COLD: f32 = 0.17;

/// The stiffness at the start and at the end, over a typical delta.
const LOOSE: f32 = 0.4;
const TIGHT: f32 = 1.6;

/// Sweeps at next to no temperature that may be added at the end, to press out what overload is left.
const PRESSING_SWEEPS: usize = 60;

#[derive(Clone, Copy)]
struct Phase {
    tolerance: Tolerance,
    strictness: f32,
    /// How fast the price of one unit of size rises with each unit of load.
    stiffness: f32,
    /// The share of that rise that stays after a sweep.
    rate: f32,
}

pub(super) struct State<'a, G: DistanceKernel> {
    mapping: Mapping<'a>,
    distance_kernel: &'a G,
    pub places: Vec<u32>,
    points: Vec<G::Coordinates>,
    /// In units of the mean size, as the prices are.
    unit: f32,
    excesses: Vec<i64>,
    prices: Vec<f32>,
    /// The nodes that may have an edge to another place. No other is worth trying.
    border: Vec<u32>,
    listed: Vec<bool>,
    quota: Option<Quota>,
}

impl Mapping<'_> {
    /// Cools from `relative_temperature` times a typical delta. If `strict`, it ends by trying hard
    /// to overfill no place; a coarse graph should not be, since its nodes are too large to fit.
    pub fn anneal_by_shifts(
        &self,
        places: &mut Vec<u32>,
        relative_temperature: f32,
        strict: bool,
        mut budget: Budget,
        random: &mut Random,
    ) -> Result<(), Stopped> {
        with_distance_kernel!(self.space, distance_kernel => {
            let mut state = State::new(*self, &distance_kernel, std::mem::take(places));
            let ended = state.anneal(relative_temperature, strict, &mut budget, random);
            *places = state.places;
            ended
        })
    }
}

impl<'a, G: DistanceKernel> State<'a, G> {
    pub fn new(mapping: Mapping<'a>, distance_kernel: &'a G, places: Vec<u32>) -> Self {
        let count = places.len();
        Self {
            mapping,
            distance_kernel,
            points: places.iter().map(|&place| distance_kernel.point(place)).collect(),
            unit: count as f32 / mapping.graph.total_size().max(1) as f32,
            excesses: mapping.excesses(&places),
            prices: vec![0.0; mapping.space.len()],
            border: (0..count as u32).collect(),
            listed: vec![true; count],
            quota: mapping.quota(&places),
            places,
        }
    }

    fn anneal(
        &mut self,
        relative_temperature: f32,
        strict: bool,
        budget: &mut Budget,
        random: &mut Random,
    ) -> Result<(), Stopped> {
        self.trim_border();
        let deltas = Deltas::new((0..(4 * self.border.len()).min(500)).map(|_| {
            let node = self.border[random.below(self.border.len())] as usize;
            self.delta(node, self.target(node, random.bits()), 0.0)
        }));
        let typical = Some(deltas.mean(0.0, 0.75)).filter(|&delta| delta > 0.0).unwrap_or(1.0);
        let hot = relative_temperature * typical;
        let cold = hot.min(COLD * deltas.mean(0.0, 0.3));
        budget.charge(self.mapping.graph.volume())?;
        // A small place must be stiffer, or it would empty into its neighbours.
        let crowd = (self.mapping.space.len() as f32 / self.places.len() as f32).sqrt();
        let (loose, tight) = (LOOSE * crowd * typical, TIGHT * crowd * typical);
        let mut sweeps = 0_usize;
        while budget.progress() < 1.0 && !self.border.is_empty() {
            let progress = budget.progress();
            let temperature = cooled(hot, cold, progress);
            let tolerance = Tolerance::new(temperature);
            if let Some(quota) = &mut self.quota {
                quota.adjust(temperature, progress);
            }
            if let Some((node, home)) =
                self.mapping
                    .recall(self.quota, &self.places, |node, home| self.delta(node, home, 1.0))
            {
                self.shift(node, home);
            }
            let phase = Phase {
                tolerance,
                strictness: progress as f32,
                stiffness: between(loose, tight, progress),
                rate: 0.05,
            };
            for _ in 0..(PHASE / (self.border.len() + 32)).clamp(1, 16) {
                self.sweep(phase, budget, random)?;
                sweeps += 1;
                if sweeps.is_multiple_of(12) {
                    self.trim_border();
                }
            }
        }
        let mut phase = Phase {
            tolerance: Tolerance::new(0.5 * cold),
            strictness: 1.0,
            stiffness: tight,
            rate: 0.3,
        };
        for _ in 0..PRESSING_SWEEPS {
            if !strict || self.excesses.iter().all(|&excess| excess <= 0) {
                break;
            }
            self.sweep(phase, budget, random)?;
            phase.stiffness *= 1.07;
        }
        Ok(())
    }

    fn trim_border(&mut self) {
        let Self { mapping, places, listed, border, .. } = self;
        if mapping.has_side_costs() {
            return;
        }
        // In the order of memory, the processor can fetch ahead.
        border.clear();
        for (node, listed) in listed.iter_mut().enumerate().filter(|(_, listed)| **listed) {
            let (edges, place) = (mapping.graph.edges(node), places[node]);
            let restless = |edge: &Edge| (places[edge.to as usize] != place) | (edge.weight < 0.0);
            *listed = edges.is_empty() || edges.iter().any(restless);
            border.extend(listed.then_some(node as u32));
        }
    }

    fn sweep(
        &mut self,
        phase: Phase,
        budget: &mut Budget,
        random: &mut Random,
    ) -> Result<(), Stopped> {
        const BATCH: usize = 128;
        let count = self.border.len();
        for first in (0..count).step_by(BATCH) {
            // Aiming first lets the look-ups of many trials overlap.
            let (mut trials, mut aimed) = ([(0, 0, 0.0); BATCH], 0);
            let nodes = &self.border[first..count.min(first + BATCH)];
            let mut steps = 5 * nodes.len();
            for &node in nodes {
                let bits = random.bits();
                let to = self.target(node as usize, bits);
                trials[aimed % BATCH] = (node as usize, to, phase.tolerance.draw(bits));
                aimed += usize::from(to != self.places[node as usize]);
            }
            for &(node, to, limit) in &trials[..aimed] {
                let (from, size) = (self.places[node], self.mapping.graph.sizes[node]);
                let penalty_delta = self.penalty_delta(from, -size, phase.stiffness)
                    + self.penalty_delta(to, size, phase.stiffness);
                steps += 8 + self.mapping.graph.edges(node).len();
                if self.delta(node, to, phase.strictness) + penalty_delta < limit {
                    self.shift(node, to);
                }
            }
            budget.charge(steps)?;
        }
        let delta = phase.rate * phase.stiffness * self.unit;
        for (price, &excess) in self.prices.iter_mut().zip(&self.excesses) {
            *price = (*price + delta * excess as f32).max(0.0);
        }
        budget.charge(self.prices.len() / 2 + 8)
    }

    /// As a rule, where one of the node's neighbours is. Now and then beside there, or anywhere.
    #[inline(always)]
    fn target(&self, node: usize, bits: u64) -> u32 {
        let (space, edges) = (self.mapping.space, self.mapping.graph.edges(node));
        let pick = |count: usize| (((bits >> 16) & 0xffff_ffff) as usize * count) >> 32;
        let followed = edges.get(pick(edges.len())).map(|edge| self.places[edge.to as usize]);
        match (followed, (bits >> 8) as u8) {
            (Some(place), 6..) => place,
            (Some(place), 2..) => space.beside(place, bits as u8),
            _ => pick(space.len()) as u32,
        }
    }

    /// What a change in a place's load adds to its penalty.
    #[inline(always)]
    fn penalty_delta(&self, place: u32, change: i64, stiffness: f32) -> f32 {
        let (excess, price) = (self.excesses[place as usize], self.prices[place as usize]);
        let price_at = |excess: i64| {
            let price = price + stiffness * self.unit * excess as f32;
            if price > 0.0 { price } else { 0.0 }
        };
        let (before, after) = (price_at(excess), price_at(excess + change));
        (after - before) * (after + before) * (0.5 / stiffness)
    }

    #[inline(always)]
    pub fn delta(&self, node: usize, to: u32, strictness: f32) -> f32 {
        let mapping = self.mapping;
        let delta = self.distance_kernel.shift(
            mapping.graph.edges(node),
            &self.points,
            self.points[node],
            self.distance_kernel.point(to),
        );
        if !mapping.has_side_costs() {
            return delta;
        }
        let departure_price = self
            .quota
            .map_or(0.0, |quota| quota.price(mapping.departures(node, self.places[node], to)));
        delta + departure_price + mapping.side_delta(node, to, &self.places, strictness)
    }

    #[inline(always)]
    pub fn shift(&mut self, node: usize, to: u32) {
        let (from, size) = (self.places[node], self.mapping.graph.sizes[node]);
        if let Some(quota) = &mut self.quota {
            quota.spend(self.mapping.departures(node, from, to));
        }
        self.excesses[from as usize] -= size;
        self.excesses[to as usize] += size;
        (self.places[node], self.points[node]) = (to, self.distance_kernel.point(to));
        for edge in self.mapping.graph.edges(node) {
            if !std::mem::replace(&mut self.listed[edge.to as usize], true) {
                self.border.push(edge.to);
            }
        }
    }
}
