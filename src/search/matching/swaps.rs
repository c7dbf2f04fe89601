//! Raises the true score of a whole matching by letting nodes change partners.

use super::beliefs::{Guesses, chance_in, is_settled};
use super::instance::{Channel, Instance, Link, Lists, NONE, REACH, Side};
use super::tally::{Best, Tally};
use crate::support::{Budget, Random, Stopped};
use std::collections::VecDeque;

/// The partners whose swaps are worked out in full when a node looks for a better one.
const TRIED: usize = 8;
/// Single precision cannot tell a gain from none below this share of what the two nodes earn.
const NOISE: f32 = 1e-5;

pub struct Matching<'a> {
    instance: &'a Instance,
    /// For each left node.
    pub partners: Vec<u32>,
    /// For each right node, its left one or `NONE`.
    holders: Vec<u32>,
    /// What each left node earns. An edge counts for both of its ends.
    earnings: Vec<f32>,
    pull: f32,
    beliefs: &'a [Guesses],
    steps: usize,
}

/// A node takes a partner, and gives its own to the one that had it.
#[derive(Clone, Copy)]
pub struct Swap {
    node: usize,
    partner: usize,
    pub gain: f32,
    noise: f32,
}

impl<'a> Matching<'a> {
    pub fn new(instance: &'a Instance, partners: Vec<u32>) -> Self {
        let mut holders = vec![NONE; instance.right.len()];
        (0..).zip(&partners).for_each(|(node, &partner)| holders[partner as usize] = node);
        let mut matching = Self {
            instance,
            partners,
            holders,
            earnings: Vec::new(),
            pull: 0.0,
            beliefs: &[],
            steps: 0,
        };
        let earning = |node| matching.earning(node, matching.partners[node] as usize);
        matching.earnings = (0..instance.left.len()).map(earning).collect();
        matching
    }

    /// Lets each pair also earn `pull` times its chance. Many swaps change the score by little or
    /// nothing, and would otherwise scramble pairs for which there is finer evidence.
    pub fn guided(self, pull: f32, beliefs: &'a [Guesses]) -> Self {
        Self { pull, beliefs: if pull > 0.0 { beliefs } else { &[] }, ..self }
    }

    /// A swap's gain, with the pull of the beliefs.
    fn worth(&self, &Swap { node, partner, gain, .. }: &Swap) -> f32 {
        let (former, rival) = (self.partners[node], self.holders[partner] as usize);
        let preference = |node: usize, to, from| {
            self.beliefs.get(node).map_or(0.0, |row| chance_in(row, to) - chance_in(row, from))
        };
        gain + self.pull
            * (preference(node, partner as u32, former) + preference(rival, former, partner as u32))
    }

    /// Visits each neighbour whose edge would lie on another if the node had this partner, and all
    /// others kept theirs, with what that edge would earn.
    #[inline(always)]
    fn for_each_shared(&self, node: usize, partner: usize, mut visit: impl FnMut(usize, f32)) {
        let Instance { left, right, channels, .. } = self.instance;
        for ((own, other), channel) in left.channels.iter().zip(&right.channels).zip(channels) {
            let mut visit = |neighbour: u32, first, second| {
                visit(neighbour as usize, channel.factor * self.instance.earns(first, second));
            };
            if own.of(node).len() <= other.of(partner).len() {
                for &Link { to, weight } in own.of(node) {
                    visit(to, weight, other.weight(partner, self.partners[to as usize]));
                }
            } else {
                for &Link { to, weight } in other.of(partner) {
                    let holder = self.holders[to as usize];
                    if holder != NONE {
                        visit(holder, own.weight(node, holder), weight);
                    }
                }
            }
        }
    }

    fn earning(&self, node: usize, partner: usize) -> f32 {
        let mut sum = f64::from(self.instance.earns_alone(node, partner));
        self.for_each_shared(node, partner, |_, earning| sum += f64::from(earning));
        sum as f32
    }

    pub fn swap(&mut self, node: usize, partner: usize) -> Swap {
        let Instance { left, right, channels, .. } = self.instance;
        let (former, rival) = (self.partners[node] as usize, self.holders[partner] as usize);
        let (mut before, mut after) = (self.earnings[node], self.earning(node, partner));
        self.steps += 8 + 2 * left.degrees[node].min(right.degrees[partner]) as usize;
        if rival != NONE as usize {
            self.steps += 2 * left.degrees[rival].min(right.degrees[former]) as usize;
            before += self.earnings[rival];
            after += self.earning(rival, former);
            // An edge between the two is in both of their earnings now, and in neither of the others.
            for (number, channel) in channels.iter().enumerate() {
                let weight = left.channels[number].weight(node, rival as u32);
                if weight != 0.0 {
                    let on = |tail, head| right.channels[number].weight(tail, head as u32);
                    before -= channel.factor * self.instance.earns(weight, on(former, partner));
                    after += channel.factor * self.instance.earns(weight, on(partner, former));
                }
            }
        }
        Swap { node, partner, gain: after - before, noise: NOISE * (after.abs() + before.abs()) }
    }

    pub fn apply(&mut self, Swap { node, partner, .. }: Swap) {
        let (former, rival) = (self.partners[node] as usize, self.holders[partner]);
        let moves = [(node, former, partner), (rival as usize, partner, former)];
        let moves = &moves[..1 + usize::from(rival != NONE)];
        let mut earnings = std::mem::take(&mut self.earnings);
        for &(node, from, _) in moves {
            self.for_each_shared(node, from, |other, earning| earnings[other] -= earning);
        }
        self.holders[former] = NONE;
        for &(node, _, to) in moves {
            (self.partners[node], self.holders[to]) = (to as u32, node as u32);
        }
        for &(node, _, to) in moves {
            self.for_each_shared(node, to, |other, earning| earnings[other] += earning);
            self.steps += 6 * self.instance.left.degrees[node] as usize;
        }
        moves.iter().for_each(|&(node, _, to)| earnings[node] = self.earning(node, to));
        self.earnings = earnings;
    }

    /// The swaps with the partners that would suit the node best, of those on which it would earn
    /// more than so much above what it does.
    fn likely_swaps(
        &mut self,
        node: usize,
        (more, reach): (f32, usize),
        tally: &mut Tally,
    ) -> Vec<Swap> {
        let Instance { left, right, channels, similarity, .. } = self.instance;
        let mut unseen = 0.0;
        for (number, channel) in channels.iter().enumerate() {
            let links = left.channels[number].of(node);
            let limit = self.steps + reach * (links.len() + 32);
            for link in links.iter().rev() {
                let image = self.partners[link.to as usize] as usize;
                let others = right.channels[channel.reverse].of(image);
                let earning = |weight| channel.factor * self.instance.earns(link.weight, weight);
                if self.steps + others.len() > limit {
                    let own = self.partners[node] as usize;
                    unseen += earning(right.channels[number].weight(own, image as u32));
                    continue;
                }
                self.steps += others.len();
                others.iter().for_each(|other| tally.add(other.to, earning(other.weight)));
                // A neighbour's own partner is no neighbour of itself, but the two can swap.
                let own = self.partners[node];
                tally.add(image as u32, 2.0 * earning(right.channels[number].weight(image, own)));
            }
        }
        similarity.of(node).iter().for_each(|link| tally.add(link.to, link.weight));
        self.steps += similarity.of(node).len();
        let (mut likely, bar) = (Best::<u32, TRIED>::new(), self.earnings[node] + more - unseen);
        tally.drain(|partner, sum| {
            let holder = self.holders[partner as usize] as usize;
            if sum > bar && holder != node && right.is_free(partner as usize) {
                likely.offer(sum - self.earnings.get(holder).unwrap_or(&0.0), partner);
            }
        });
        likely.iter().map(|(_, partner)| self.swap(node, partner as usize)).collect()
    }

    /// For each left node, the chance that it would keep its partner if it could swap at random at
    /// this temperature. It is a half for each of two twins.
    pub fn firmness(&mut self, temperature: f32) -> Vec<f32> {
        let Instance { left, right, .. } = self.instance;
        let mut tally = Tally::new(right.len());
        let of = |node| {
            let swaps = self.likely_swaps(node, (-6.0 * temperature, REACH / 2), &mut tally);
            1.0 / (1.0 + swaps.iter().map(|it| libm::expf(it.gain / temperature)).sum::<f32>())
        };
        (0..left.len()).map(of).collect()
    }

    /// Makes swaps that gain, until none is found or the budget is spent.
    pub fn climb(&mut self, budget: &mut Budget) -> Result<(), Stopped> {
        let left = &self.instance.left;
        let mut tally = Tally::new(self.instance.right.len());
        let is_sure = |node: usize| {
            self.beliefs
                .get(node)
                .is_some_and(|row| is_settled(row) && row[0].partner == self.partners[node])
        };
        let is_open = |&node: &usize| left.is_free(node) && !is_sure(node);
        let mut waiting: VecDeque<usize> = (0..left.len()).filter(is_open).collect();
        // The others count as waiting, so that they are never added.
        let mut is_waiting = vec![true; left.len()];
        // Rounding could let swaps go round in a circle.
        let mut allowed = 64 * left.len();
        while let Some(node) = waiting.pop_front().filter(|_| allowed > 0 && budget.left() > 0.0) {
            is_waiting[node] = false;
            let swaps = self.likely_swaps(node, (0.0, REACH), &mut tally).into_iter();
            let gainful = swaps.filter(|it| it.gain > it.noise && self.worth(it) > it.noise);
            if let Some(swap) = gainful.max_by(|first, second| first.gain.total_cmp(&second.gain)) {
                let rival = self.holders[swap.partner];
                self.apply(swap);
                allowed -= 1;
                for moved in [node as u32, rival].into_iter().filter(|&moved| moved != NONE) {
                    let around = left.channels.iter().flat_map(|lists| lists.of(moved as usize));
                    // One neighbour's move changes little for a hub, which is slow to look at.
                    let near = 16 * left.degrees[moved as usize];
                    for other in around.map(|link| link.to).chain([moved]).map(|it| it as usize) {
                        if left.degrees[other] <= near
                            && !std::mem::replace(&mut is_waiting[other], true)
                        {
                            waiting.push_back(other);
                        }
                    }
                }
            }
            budget.charge(std::mem::take(&mut self.steps))?;
        }
        Ok(())
    }

    /// A partner on which one of the node's edges would lie, or now and then any other.
    fn propose(&self, node: usize, random: &mut Random) -> usize {
        let Instance { left, right, channels, similarity, .. } = self.instance;
        let number = random.below(channels.len());
        let kind = random.below(8);
        let mut pick =
            |links: &[Link]| links.get(random.below(links.len())).map(|it| it.to as usize);
        let proposed = match kind {
            0 => None,
            1 | 2 if !similarity.links.is_empty() => pick(similarity.of(node)),
            _ => pick(left.channels[number].of(node)).and_then(|neighbour| {
                pick(right.channels[channels[number].reverse].of(self.partners[neighbour] as usize))
            }),
        };
        proposed.unwrap_or_else(|| random.below(right.len()))
    }

    /// Simulated annealing over all of the budget, down from a temperature to none.
    pub fn anneal(
        &mut self,
        hottest: f32,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        let Instance { left, right, .. } = self.instance;
        let free: Vec<usize> = (0..left.len()).filter(|&node| left.is_free(node)).collect();
        while budget.progress() < 1.0 && !free.is_empty() {
            let temperature = hottest * (1.0 - budget.progress() as f32);
            while self.steps < 2000 {
                let node = free[random.below(free.len())];
                let (partner, former) = (self.propose(node, random), self.partners[node]);
                self.steps += 8;
                if !right.is_free(partner) || former as usize == partner {
                    continue;
                }
                let swap = self.swap(node, partner);
                let is_in_reach = swap.gain + 2.0 * self.pull > -12.0 * temperature;
                if is_in_reach
                    && self.worth(&swap) >= temperature * libm::logf(random.fraction() as f32)
                {
                    self.apply(swap);
                }
            }
            budget.charge(std::mem::take(&mut self.steps))?;
        }
        Ok(())
    }

    /// For each left node: of all that it and its partner could earn from edges, the share that
    /// they do. It is 1 if their edges are the same, and 0 if they have none.
    pub fn agreement(&self) -> Vec<f32> {
        let Instance { left, right, channels, .. } = self.instance;
        let most = |side: &Side, node: usize| {
            let of = |(lists, channel): (&Lists, &Channel)| {
                let links = lists.of(node).iter();
                channel.factor
                    * links.map(|it| self.instance.earns(it.weight, it.weight)).sum::<f32>()
            };
            side.channels.iter().zip(channels).map(of).sum::<f32>()
        };
        let share = |(node, &partner): (usize, &u32)| {
            let shared = self.earnings[node] - self.instance.earns_alone(node, partner as usize);
            let most = most(left, node).sqrt() * most(right, partner as usize).sqrt();
            if most > 0.0 { (shared / most).clamp(0.0, 1.0) } else { 0.0 }
        };
        self.partners.iter().enumerate().map(share).collect()
    }
}
