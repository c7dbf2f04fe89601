//! Annealing where each place holds one node, or few. A move swaps two, and is aimed where it may gain.

use super::cooling::{Deltas, Tolerance, cooled};
use super::distance_kernel::{DistanceKernel, with_distance_kernel};
use super::tenancy::Tenancy;
use super::{Mapping, NONE, Quota, inverse};
use crate::support::{Budget, Random, Stopped};

/// Where a node tries to go.
#[derive(Clone, Copy)]
enum Aim {
    /// One or two steps from where it is.
    Step,
    /// Beside one of the nodes that it has an edge to.
    Follow,
    /// Any number of places along, small numbers being likelier.
    Leap,
}

const AIMS: [Aim; 3] = [Aim::Step, Aim::Follow, Aim::Leap];

/// The last temperature, over the smaller deltas of short steps.
const COLD: f32 = 0.15;

/// Trials in a row that share an aim, so that the processor can foresee it.
const BATCH: usize = 128;

/// Trials between two looks at the budget.
const PHASE: usize = 1 << 13;

/// The steps that mending rules may take even on a small graph.
const MENDING_STEPS: usize = 100_000;

/// Each aim's steps taken, and the sizes of the changes in cost that they led to.
#[derive(Clone, Copy, Default)]
struct Yields([(f32, f32); 3]);

impl Yields {
    fn odds(&self) -> [f32; 3] {
        let rates = self.0.map(|(steps, change)| change / (steps + 1.0));
        let best = rates.into_iter().fold(f32::MIN_POSITIVE, f32::max);
        rates.map(|rate| (rate / best).powi(2) + 0.04)
    }

    fn add(&mut self, fresh: &Self) {
        for (own, fresh) in self.0.iter_mut().zip(fresh.0) {
            *own = (0.9 * own.0 + fresh.0, 0.9 * own.1 + fresh.1);
        }
    }
}

#[derive(Clone, Copy)]
struct Phase {
    tolerance: Tolerance,
    strictness: f32,
    odds: [f32; 3],
    trials: usize,
}

pub(super) struct State<'a, G: DistanceKernel> {
    mapping: Mapping<'a>,
    distance_kernel: &'a G,
    pub places: Vec<u32>,
    occupants: Vec<u32>,
    points: Vec<G::Coordinates>,
    quota: Option<Quota>,
    /// Takes the place of `occupants` where places are shared.
    tenancy: Option<Tenancy<'a>>,
    /// Where the next phase takes up the round of the nodes.
    cursor: usize,
}

impl Mapping<'_> {
    /// Cools from `relative_temperature` times a typical delta. If stopped, it leaves `places` half cooled.
    pub fn anneal_by_swaps(
        &self,
        places: &mut Vec<u32>,
        relative_temperature: f32,
        mut budget: Budget,
        random: &mut Random,
    ) -> Result<(), Stopped> {
        if self.is_ordering() && !self.is_shared {
            return self.anneal_by_insertions(places, relative_temperature, budget, random);
        }
        with_distance_kernel!(self.space, distance_kernel => {
            let mut state = State::new(*self, &distance_kernel, std::mem::take(places));
            let ended = state.anneal(relative_temperature, &mut budget, random);
            *places = state.places;
            ended
        })
    }

    /// Tries moves of just the nodes that break a rule, of which annealing makes too few.
    pub fn mend_rules(&self, places: &mut Vec<u32>, random: &mut Random) {
        let Some(side_costs) = self.side_costs else { return };
        let mut broken = side_costs.broken_pairs(places);
        if broken.is_empty() {
            return;
        }
        let mut steps_left = MENDING_STEPS + 2 * self.graph.volume();
        with_distance_kernel!(self.space, distance_kernel => {
            let mut state = State::new(*self, &distance_kernel, std::mem::take(places));
            while !broken.is_empty() && steps_left > 0 {
                for pair in broken {
                    steps_left = steps_left.saturating_sub(state.mend_pair(pair, random));
                    if steps_left == 0 {
                        break;
                    }
                }
                broken = side_costs.broken_pairs(&state.places);
                steps_left = steps_left.saturating_sub(side_costs.rule_count());
            }
            *places = state.places;
        });
    }
}

impl<'a, G: DistanceKernel> State<'a, G> {
    pub fn new(mapping: Mapping<'a>, distance_kernel: &'a G, places: Vec<u32>) -> Self {
        let occupants = inverse(&places, mapping.space.len());
        let points = places.iter().map(|&place| distance_kernel.point(place)).collect();
        Self {
            mapping,
            distance_kernel,
            quota: mapping.quota(&places),
            tenancy: mapping.is_shared.then(|| Tenancy::new(mapping, &places)),
            places,
            occupants,
            points,
            cursor: 0,
        }
    }

    fn anneal(
        &mut self,
        relative_temperature: f32,
        budget: &mut Budget,
        random: &mut Random,
    ) -> Result<(), Stopped> {
        let (graph, count) = (self.mapping.graph, self.places.len());
        let samples = (4 * count).min(1000).min(200_000 * count / graph.volume());
        let mut deltas = |aim| {
            Deltas::new((0..samples).map(|_| {
                let node = random.below(count);
                self.try_swap::<true>(node, self.target(node, aim, random.bits()), f32::MIN, 0.0).0
            }))
        };
        let (far, near) = (deltas(Aim::Follow).mean(0.2, 0.8), deltas(Aim::Step));
        let hot = relative_temperature * far.max(near.mean(0.2, 0.8));
        let cold = hot.min(COLD * near.mean(0.0, 0.25));
        budget.charge(8 * samples * graph.volume() / count)?;
        let nodes: Vec<u32> = (0..count as u32).collect();
        let mut yields = Yields::default();
        // Trials are dearer in a dense graph, so fewer make a phase.
        let most = PHASE.min(8 * count);
        let trials = (most * 12 * count / graph.volume()).max(BATCH).min(most);
        while budget.progress() < 1.0 {
            let progress = budget.progress();
            let temperature = cooled(hot, cold, progress);
            if let Some(quota) = &mut self.quota {
                quota.adjust(temperature, progress);
            }
            self.recall();
            let phase = Phase {
                tolerance: Tolerance::new(temperature),
                strictness: progress as f32,
                odds: yields.odds(),
                trials,
            };
            let fresh = self.run(&nodes, phase, random);
            yields.add(&fresh);
            budget.charge(fresh.0.iter().map(|&(steps, _)| steps as usize).sum())?;
        }
        Ok(())
    }

    /// Tries each of two nodes at and beside the other's place, and elsewhere. Returns the steps taken.
    fn mend_pair(&mut self, pair: [usize; 2], random: &mut Random) -> usize {
        let mut steps = 0;
        for trial in 0..32 {
            let (node, other) = (pair[trial % 2], pair[1 - trial % 2]);
            let to = match trial / 2 % 4 {
                0 => self.target(node, Aim::Step, random.bits()),
                1 => self.target(other, Aim::Step, random.bits()),
                2 => self.places[other],
                _ => self.target(node, Aim::Leap, random.bits()),
            };
            if to != self.places[node] {
                steps += self.try_swap::<true>(node, to, 0.0, 1.0).1;
            }
        }
        steps + 32
    }

    /// Sends a node or two home if too many are away.
    fn recall(&mut self) {
        if !self.quota.is_some_and(Quota::is_overdrawn) {
            return;
        }
        for _ in 0..2 {
            let (mapping, quota, places) = (self.mapping, self.quota, self.places.clone());
            let cost = |node, home| self.try_swap::<true>(node, home, f32::MIN, 1.0).0;
            if let Some((node, home)) = mapping.recall(quota, &places, cost) {
                self.try_swap::<true>(node, home, f32::MAX, 1.0);
            }
        }
    }

    fn run(&mut self, nodes: &[u32], phase: Phase, random: &mut Random) -> Yields {
        let (mut yields, mut trials) = (Yields::default(), 0);
        while trials < phase.trials && !nodes.is_empty() {
            let batch = &nodes[self.cursor..nodes.len().min(self.cursor + BATCH)];
            (self.cursor, trials) =
                ((self.cursor + batch.len()) % nodes.len(), trials + batch.len());
            let draw = random.fraction() as f32 * phase.odds.iter().sum::<f32>();
            let aim = usize::from(draw > phase.odds[0])
                + usize::from(draw > phase.odds[0] + phase.odds[1]);
            let (steps, change) = if self.mapping.has_side_costs() || self.mapping.is_shared {
                self.run_batch::<true>(batch, AIMS[aim], phase, random)
            } else {
                self.run_batch::<false>(batch, AIMS[aim], phase, random)
            };
            yields.0[aim] = (yields.0[aim].0 + steps as f32, yields.0[aim].1 + change);
        }
        yields
    }

    fn run_batch<const CONSTRAINED: bool>(
        &mut self,
        nodes: &[u32],
        aim: Aim,
        phase: Phase,
        random: &mut Random,
    ) -> (usize, f32) {
        let (mut steps, mut change) = (4 * nodes.len(), 0.0);
        // Aiming first lets the look-ups of many trials overlap.
        let mut trials = [(0, 0, 0.0); BATCH];
        let mut count = 0;
        for &node in nodes {
            let bits = random.bits();
            let to = self.target(node as usize, aim, bits);
            trials[count % BATCH] = (node, to, phase.tolerance.draw(bits));
            count += usize::from(to != self.places[node as usize]);
        }
        for &(node, to, limit) in &trials[..count] {
            let (delta, edges) =
                self.try_swap::<CONSTRAINED>(node as usize, to, limit, phase.strictness);
            steps += edges;
            if delta < limit {
                change += delta.abs();
            }
        }
        (steps, change)
    }

    #[inline(always)]
    fn target(&self, node: usize, aim: Aim, bits: u64) -> u32 {
        let (space, place) = (self.mapping.space, self.places[node]);
        let (first, second) = (bits as u8, (bits >> 8) as u8);
        let steps_from = |place| {
            let one = space.beside(place, first);
            let two = space.beside(one, second);
            std::hint::select_unpredictable(bits >> 16 & 1 == 0, one, two)
        };
        match aim {
            Aim::Step => steps_from(place),
            Aim::Follow => {
                let edges = self.mapping.graph.edges(node);
                let edge = edges.get((((bits >> 20) & 0xffff_ffff) as usize * edges.len()) >> 32);
                steps_from(edge.map_or(place, |edge| self.places[edge.to as usize]))
            }
            Aim::Leap => {
                let count = space.len() as i64;
                let scale = 2 + (((count.ilog2() + 1) * u32::from(first)) >> 8);
                let to = i64::from(place) + i64::from((bits >> 16) as i32 >> (32 - scale));
                std::hint::select_unpredictable((0..count).contains(&to), to as u32, place)
            }
        }
    }

    /// Swaps a node with whatever is at `to` if that adds less than `limit`. Returns what it adds,
    /// and the edges that it took to find out.
    #[inline(always)]
    pub fn try_swap<const CONSTRAINED: bool>(
        &mut self,
        node: usize,
        to: u32,
        limit: f32,
        strictness: f32,
    ) -> (f32, usize) {
        let (mapping, from) = (self.mapping, self.places[node]);
        let mut other = self.occupants[to as usize];
        if CONSTRAINED && let Some(tenancy) = &mut self.tenancy {
            let Some(partner) = tenancy.partner(node, from, to) else { return (f32::INFINITY, 1) };
            other = partner;
        }
        let (here, there) = (self.points[node], self.distance_kernel.point(to));
        let edges = mapping.graph.edges(node);
        let (mut delta, mut steps) =
            (self.distance_kernel.shift(edges, &self.points, here, there), edges.len());
        let mut departures = 0;
        if CONSTRAINED {
            delta += mapping.side_delta(node, to, &self.places, strictness);
            departures += mapping.departures(node, from, to);
        }
        if other != NONE {
            // With the first node already moved, an edge between the two needs no correction.
            let edges = mapping.graph.edges(other as usize);
            self.points[node] = there;
            delta += self.distance_kernel.shift(edges, &self.points, there, here);
            self.points[node] = here;
            steps += edges.len();
            if CONSTRAINED {
                self.places[node] = to;
                delta += mapping.side_delta(other as usize, from, &self.places, strictness);
                self.places[node] = from;
                departures += mapping.departures(other as usize, to, from);
            }
        }
        if CONSTRAINED && let Some(quota) = self.quota {
            delta += quota.price(departures);
        }
        if delta < limit {
            self.occupants[from as usize] = NONE;
            self.put(node, to);
            if other != NONE {
                self.put(other as usize, from);
            }
            if CONSTRAINED && let Some(quota) = &mut self.quota {
                quota.spend(departures);
            }
            if CONSTRAINED && let Some(tenancy) = &mut self.tenancy {
                tenancy.shift(node as u32, from, to);
                if other != NONE {
                    tenancy.shift(other, to, from);
                }
            }
        }
        (delta, steps)
    }

    #[inline(always)]
    fn put(&mut self, node: usize, place: u32) {
        self.places[node] = place;
        self.points[node] = self.distance_kernel.point(place);
        self.occupants[place as usize] = node as u32;
    }
}
