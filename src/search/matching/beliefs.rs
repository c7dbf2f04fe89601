//! A soft matching that keeps a few likely partners for each node, and spreads along the edges.
//!
//! A pair of nodes is vouched for by each pair of their neighbours that is believed to match: a
//! witness. A witness counts for more if its nodes have few neighbours, and a matched neighbour
//! that only one of the two has counts against them. Nodes then compete for partners by belief
//! propagation (Williams and Lau 2014), which unlike Sinkhorn's scaling settles a close contest
//! between two strong claims at once.

use super::instance::{Instance, Link, NONE, REACH};
use super::tally::{Best, Tally};
use crate::support::{Budget, Stop, Stopped, lock};
use std::sync::Mutex;

/// The partners that are kept for each node.
pub const KEPT: usize = 8;
/// Nodes that a thread takes at once.
const BATCH: usize = 512;

/// What a witness counts, in logarithms of odds, and what it gains by the logarithm of its rarity.
const WITNESS: (f32, f32) = (1.5, 0.6);
/// What each matched neighbour of either node takes away, be it a witness or not.
const EXPECTED: f32 = 0.55;
/// Witnesses are not independent, so evidence is weighed by 1.4 / √(1 + 0.25 · matched neighbours).
const DISCOUNT: (f32, f32) = (1.4, 0.25);
/// The evidence that a pair needs to be as likely as not, at first and after some rounds.
const NEEDED: (f32, f32) = (1.0, 3.5);
/// A pair with a lower chance is no witness.
const FAINT: f32 = 0.03;
/// A node whose best partner leads by so much evidence is not weighed again.
const DECISIVE: f32 = 20.0;
/// The share of its former chance that a pair keeps, which stops beliefs from flipping to and fro.
const DAMPING: f32 = 0.2;
const BIDDING_ROUNDS: usize = 3;
/// Spreading ends after so many rounds in which hardly any more nodes were matched.
const PATIENCE: usize = 10;

#[derive(Clone, Copy, Default)]
pub struct Guess {
    pub partner: u32,
    pub chance: f32,
    /// The logarithm of its odds against the node's having none of these partners.
    pub evidence: f32,
    /// The logarithm of how strongly other nodes claim the partner.
    pub rivalry: f32,
}

/// The likeliest first. Unused entries have no chance.
pub type Guesses = [Guess; KEPT];

const NO_GUESS: Guess = Guess { partner: NONE, chance: 0.0, evidence: -1e9, rivalry: 0.0 };

pub struct Beliefs<'a> {
    instance: &'a Instance,
    pub rows: Vec<Guesses>,
    /// For each right node, the logarithm of how strongly it is claimed.
    prices: Vec<f32>,
    /// For each node, how much of its neighbourhood is matched.
    known: Vec<Vec<f32>>,
    /// For each node, what it counts as a witness.
    worth: [Vec<f32>; 2],
    /// The evidence for each unit of similarity.
    trust: f32,
    needed: f32,
}

/// How much two edges have in common, where 1 is a mean edge in full.
#[inline(always)]
fn likeness(first: f32, second: f32) -> f32 {
    let (own, other) = (first.abs(), second.abs());
    (if own < other { own } else { other }).copysign(first * second)
}

impl<'a> Beliefs<'a> {
    /// The seeds, and any other pairs, each with its chance.
    pub fn new(instance: &'a Instance, pairs: impl IntoIterator<Item = (u32, u32, f32)>) -> Self {
        let Instance { left, right, .. } = instance;
        let mut rows = vec![[NO_GUESS; KEPT]; left.len()];
        let seeds = (0..).zip(&left.seeds).filter(|seed| *seed.1 != NONE);
        let pairs = pairs.into_iter();
        let free = pairs.filter(|it| left.is_free(it.0 as usize) && right.is_free(it.1 as usize));
        for (node, partner, chance) in seeds.map(|(node, &seed)| (node, seed, 1.0)).chain(free) {
            let row = &mut rows[node as usize];
            if chance > row[KEPT - 1].chance {
                row[KEPT - 1] = Guess { partner, chance, ..NO_GUESS };
                row.sort_by(|first, second| second.chance.total_cmp(&first.chance));
            }
        }
        let worth = [left, right].map(|side| {
            let rarity = |degree| (side.len() * side.channels.len()) as f32 / (degree + 1) as f32;
            let worth = |&degree: &u32| (WITNESS.0 + WITNESS.1 * libm::logf(rarity(degree))) / 2.0;
            side.degrees.iter().map(worth).collect()
        });
        let prices = right.seeds.iter().map(|&seed| if seed == NONE { 0.0 } else { f32::INFINITY });
        let (known, trust) = Default::default();
        Self { instance, rows, prices: prices.collect(), known, worth, trust, needed: NEEDED.1 }
    }

    pub fn trusting(self, trust: f32) -> Self {
        Self { trust, ..self }
    }

    /// Updates the beliefs until they settle, or until most of the budget is spent.
    pub fn spread(&mut self, budget: &mut Budget) -> Result<(), Stopped> {
        let (mut most, mut idle, mut took) = (0.0, 0, 0.0);
        // Asking for little at first keeps a vague start from dying out.
        let first = if self.matched() > 0.1 * self.rows.len() as f32 { NEEDED.1 } else { NEEDED.0 };
        for round in 0.. {
            self.needed = NEEDED.1.min(first + 0.4 * round as f32);
            let began = budget.progress();
            let change = self.update(budget)?;
            let matched = self.matched();
            idle = if matched > most * 1.002 + 0.3 { 0 } else { idle + 1 };
            (most, took) = (matched.max(most), (budget.progress() - began).max(took / 2.0));
            if change <= 0.002 * matched || idle > PATIENCE || budget.progress() + 2.0 * took > 0.9
            {
                break;
            }
        }
        Ok(())
    }

    /// Weighs all the evidence once. Returns by how many nodes' worth the beliefs have changed.
    pub fn update(&mut self, budget: &mut Budget) -> Result<f32, Stopped> {
        self.count_known(budget)?;
        let mut rows = self.rows.clone();
        let batches = Mutex::new(rows.chunks_mut(BATCH).enumerate());
        let work = |_| {
            let (mut tally, mut steps) = (Tally::new(self.instance.right.len()), 0);
            let mut hubs = Vec::new();
            while let Some((number, batch)) = { lock(&batches).next() } {
                for (row, node) in batch.iter_mut().zip(number * BATCH..) {
                    budget.stop.check()?;
                    if self.instance.left.is_free(node) && !is_settled(row) {
                        steps += self.weigh(node, row, &mut tally, &mut hubs);
                    }
                }
            }
            Ok(steps)
        };
        let threads = budget.threads.min(self.rows.len().div_ceil(BATCH));
        let steps = budget.map(threads, work).into_iter().sum::<Result<usize, _>>()?;
        self.compete(&mut rows, budget.stop)?;
        let mut change = 0.0;
        for (row, before) in rows.iter_mut().zip(&self.rows) {
            for guess in row.iter_mut().filter(|guess| guess.partner != NONE) {
                guess.chance += DAMPING * (chance_in(before, guess.partner) - guess.chance);
            }
            row.sort_by(|first, second| second.chance.total_cmp(&first.chance));
            change += f64::from((row[0].chance - chance_in(before, row[0].partner)).abs());
        }
        self.rows = rows;
        budget.charge(2 * steps + self.instance.left.volume() + 80 * self.rows.len())?;
        Ok(change as f32)
    }

    /// How many nodes' worth have a partner.
    fn matched(&self) -> f32 {
        self.rows.iter().map(|row| f64::from(row[0].chance)).sum::<f64>() as f32
    }

    /// A whole matching, in which the likeliest pairs have the first choice.
    pub fn rounded(&self) -> Vec<u32> {
        let guesses = (0..).zip(&self.rows).flat_map(|(node, row)| row.map(|it| (node, it)));
        let mut guesses: Vec<_> = guesses.filter(|(_, guess)| guess.chance > 1e-6).collect();
        guesses.sort_unstable_by_key(|(node, guess)| (!guess.chance.to_bits(), *node));
        self.instance.complete(guesses.into_iter().map(|(node, guess)| (node, guess.partner)))
    }

    fn count_known(&mut self, budget: &Budget) -> Result<(), Stopped> {
        let Instance { left, right, .. } = self.instance;
        let mut matched = [vec![0.0; left.len()], vec![0.0; right.len()]];
        for (node, row) in self.rows.iter().enumerate() {
            for guess in witnesses(row) {
                matched[0][node] += guess.chance;
                matched[1][guess.partner as usize] += guess.chance;
            }
        }
        let known = |side: usize| {
            let (matched, mut known) = (&matched[side], vec![0.0; matched[side].len()]);
            for lists in &[left, right][side].strengths {
                let part = |it: &Link| it.weight.abs() * matched[it.to as usize];
                for (node, known) in known.iter_mut().enumerate() {
                    *known += lists.of(node).iter().map(part).sum::<f32>();
                }
            }
            known
        };
        self.known = if self.rows.len() > 8 * BATCH {
            budget.map(2, known)
        } else {
            vec![known(0), known(1)]
        };
        budget.stop.check()
    }

    /// Finds a node's likeliest partners, and returns the steps that this took.
    fn weigh(
        &self,
        node: usize,
        row: &mut Guesses,
        tally: &mut Tally,
        hubs: &mut Vec<(usize, u32, f32, f32)>,
    ) -> usize {
        let Instance { left, right, channels, .. } = self.instance;
        let mut steps = 0;
        hubs.clear();
        for (number, channel) in channels.iter().enumerate() {
            let links = left.strengths[number].of(node);
            let limit = steps + REACH * (links.len() + 32);
            for link in links.iter().rev() {
                let weight = link.weight;
                for witness in witnesses(&self.rows[link.to as usize]) {
                    let partner = witness.partner as usize;
                    let worth =
                        witness.chance * (self.worth[0][link.to as usize] + self.worth[1][partner]);
                    let others = right.strengths[channel.reverse].of(partner);
                    // Following every hub's edges would take time that grows faster than the edges.
                    if steps + others.len() > limit && steps > 0 {
                        hubs.push((number, witness.partner, weight, worth));
                        continue;
                    }
                    steps += others.len();
                    for other in others {
                        tally.add(other.to, worth * likeness(weight, other.weight));
                    }
                }
            }
        }
        let (similar, mean) =
            (self.instance.similarity.of(node), self.instance.mean_similarity(node));
        let mut alike = Best::<u32, { 2 * KEPT }>::new();
        similar.iter().filter(|_| self.trust > 0.0).for_each(|it| alike.offer(it.weight, it.to));
        alike.iter().for_each(|(_, partner)| tally.add(partner, 0.0));
        steps += similar.len();
        let evidence = |partner: u32, sum: f32| {
            let known = self.known[0][node] + self.known[1][partner as usize];
            let similarity = if similar.is_empty() {
                0.0
            } else {
                self.instance.similarity.weight(node, partner) - mean
            };
            DISCOUNT.0 * (sum - EXPECTED * known) / (1.0 + DISCOUNT.1 * known).sqrt()
                + self.trust * similarity
        };
        let before = *row;
        // A node is no rival to itself.
        let rivalry = |partner: u32| {
            let own = before.iter().find(|guess| guess.partner == partner);
            own.map_or(self.prices[partner as usize], |guess| guess.rivalry)
        };
        let mut shortlist = Best::<(u32, f32), { 2 * KEPT }>::new();
        // Most partners have one witness by chance, and are not worth a look beside one that has many.
        let most = tally.largest();
        let least = if self.trust > 0.0 { f32::MIN } else { (0.3 * most).min(most - 12.0) };
        tally.drain(|partner, sum| {
            let evidence = if sum > least { evidence(partner, sum) } else { f32::NEG_INFINITY };
            if evidence > shortlist.bar() {
                shortlist.offer(evidence - rivalry(partner), (partner, sum));
            }
        });
        let mut best = Best::<(u32, f32), { 2 * KEPT }>::new();
        for (_, (partner, mut sum)) in shortlist.iter() {
            for &(number, hub, weight, worth) in hubs.iter() {
                let other = right.strengths[number].weight(partner as usize, hub);
                sum += worth * likeness(weight, other);
            }
            let evidence = evidence(partner, sum);
            best.offer(evidence - rivalry(partner), (partner, evidence));
            steps += 2 * hubs.len();
        }
        let mut none = self.needed;
        if let Some((key, _)) = best.iter().nth(KEPT) {
            let rest: f32 = best.iter().skip(KEPT).map(|it| libm::expf(it.0 - key)).sum();
            none = none.max(key + libm::logf(rest));
        }
        *row = [NO_GUESS; KEPT];
        for (guess, (key, (partner, evidence))) in row.iter_mut().zip(best.iter()) {
            *guess =
                Guess { partner, chance: 0.0, evidence: evidence - none, rivalry: evidence - key };
        }
        steps
    }

    /// Turns evidence into chances, of which no node on either side has more than 1 in all.
    fn compete(&mut self, rows: &mut [Guesses], stop: &Stop) -> Result<(), Stopped> {
        let Instance { left, right, .. } = self.instance;
        let is_open =
            |(node, row): &(usize, &mut Guesses)| left.is_free(*node) && row[0].partner != NONE;
        let mut rows: Vec<_> =
            rows.iter_mut().enumerate().filter(is_open).map(|it| Bids::new(it.1)).collect();
        let mut claims = vec![0.0; right.len() + 1];
        for _ in 0..BIDDING_ROUNDS {
            stop.check()?;
            claims.fill(0.0);
            rows.iter_mut().for_each(|row| row.bid(&mut claims));
            rows.iter_mut().for_each(|row| row.hear(&claims));
        }
        rows.into_iter().for_each(Bids::settle);
        for (price, claim) in self.prices.iter_mut().zip(claims).filter(|it| it.0.is_finite()) {
            *price = libm::log1p(claim) as f32;
        }
        Ok(())
    }
}

pub fn chance_in(row: &Guesses, partner: u32) -> f32 {
    row.iter().find(|guess| guess.partner == partner).map_or(0.0, |guess| guess.chance)
}

fn witnesses(row: &Guesses) -> impl Iterator<Item = &Guess> {
    row.iter().take_while(|guess| guess.chance > FAINT)
}

pub fn is_settled(row: &Guesses) -> bool {
    let next = row[1..].iter().fold(0.0, |most: f32, guess| most.max(guess.evidence));
    row[0].chance > 0.99 && row[0].evidence - next > DECISIVE
}

/// One node's part in the contest for partners.
struct Bids<'r> {
    row: &'r mut Guesses,
    odds: [f64; KEPT],
    /// The odds of having none of these partners, on the same scale.
    none: f64,
    /// For each partner, in turn: the chance that no rival takes it, and then this node's bid.
    messages: [f64; KEPT],
}

impl<'r> Bids<'r> {
    /// Logarithms of odds are cut off here, so that products of odds stay within range.
    const WIDEST: f32 = 80.0;

    fn new(row: &'r mut Guesses) -> Self {
        let top = row.iter().fold(0.0, |top: f32, guess| top.max(guess.evidence));
        let exp = |power: f32| f64::from(libm::expf(power.max(-Self::WIDEST)));
        let odds = row.map(|it| if it.partner == NONE { 0.0 } else { exp(it.evidence - top) });
        Self { odds, none: exp(-top), messages: row.map(|it| exp(-it.rivalry)), row }
    }

    fn bid(&mut self, claims: &mut [f64]) {
        let open: [f64; KEPT] = std::array::from_fn(|at| self.odds[at] * self.messages[at]);
        // The others are summed afresh for each, since a difference would lose the small ones.
        let (mut before, mut after) = (self.none, [0.0; KEPT]);
        (1..KEPT).rev().for_each(|at| after[at - 1] = after[at] + open[at]);
        for at in 0..KEPT {
            self.messages[at] = self.odds[at] / (before + after[at]);
            claims[(self.row[at].partner as usize).min(claims.len() - 1)] += self.messages[at];
            before += open[at];
        }
    }

    fn hear(&mut self, claims: &[f64]) {
        for (message, guess) in self.messages.iter_mut().zip(self.row.iter()) {
            let claim = claims[(guess.partner as usize).min(claims.len() - 1)];
            *message = 1.0 / (1.0 + (claim - *message).max(0.0));
        }
    }

    fn settle(self) {
        let open: [f64; KEPT] = std::array::from_fn(|at| self.odds[at] * self.messages[at]);
        let all = self.none + open.iter().sum::<f64>();
        for (at, guess) in self.row.iter_mut().enumerate().filter(|it| it.1.partner != NONE) {
            guess.chance = (open[at] / all) as f32;
            guess.rivalry = -libm::logf((self.messages[at] as f32).max(1e-37));
        }
    }
}
