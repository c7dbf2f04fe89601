//! The flows as the packing searches read them: each item's partners, or the groups that it is in.

use super::sites::Sites;
use crate::model::{Data, Memberships, Pattern, Problem};
use crate::support::{Random, Stop, Stopped};

/// The flow between two items is looked up, and not searched for, up to this many items, or where
/// that takes at most so many entries for each link.
const PAIRS_STORED: (usize, usize) = (1024, 4);

pub struct Links<'a> {
    /// The items that each exchanges flow with, ascending. There are none if there are groups.
    partners: Pattern,
    /// In the order of the partners, for each direction of the distances. With only one, these are
    /// the flows both ways together.
    weights: Vec<Vec<f64>>,
    pairs: Vec<f64>,
    /// With the factor that makes a group's flow its weight in one direction.
    groups: Option<(&'a Memberships<f64>, f64)>,
    /// The groups that the flows come from, even if their pairs are listed.
    pub memberships: Option<&'a Memberships<f64>>,
    /// Each item's flow to itself; empty if none has any.
    pub loops: Vec<f64>,
}

impl<'a> Links<'a> {
    pub fn new(problem: &'a Problem, directions: usize, stop: &Stop) -> Result<Self, Stopped> {
        let (items, sign) = (problem.items(), if problem.maximize { -1.0 } else { 1.0 });
        let memberships = match &problem.data {
            Data::Float(terms) => terms.flow.memberships(),
            Data::Integer(_) => None,
        };
        let mut links = Self {
            memberships,
            partners: Pattern { starts: vec![0], columns: Vec::new() },
            weights: vec![Vec::new(); directions],
            pairs: Vec::new(),
            groups: None,
            loops: vec![0.0; items],
        };
        if let Some(groups) = memberships.filter(|_| problem.keeps_groups()) {
            links.groups = Some((groups, sign * 2.0 / directions as f64));
            links.partners.starts.resize(items + 1, 0);
        } else {
            links.list(problem, sign, stop)?;
        }
        if links.loops.iter().all(|&flow| flow == 0.0) {
            links.loops.clear();
        }
        Ok(links)
    }

    fn list(&mut self, problem: &Problem, sign: f64, stop: &Stop) -> Result<(), Stopped> {
        let items = problem.items();
        let mut senders: Vec<Vec<(u32, f64)>> = vec![Vec::new(); items];
        for (item, own) in self.loops.iter_mut().enumerate() {
            stop.check()?;
            problem.for_each_flow(item, |other, flow| {
                if other == item {
                    *own = sign * flow;
                } else {
                    senders[other].push((item as u32, sign * flow));
                }
            });
        }
        for (item, senders) in senders.into_iter().enumerate() {
            stop.check()?;
            let mut senders = senders.into_iter().peekable();
            problem.for_each_flow(item, |other, flow| {
                while let Some((sender, back)) = senders.next_if(|it| (it.0 as usize) < other) {
                    self.link(sender, [0.0, back]);
                }
                if other != item {
                    let back = senders.next_if(|it| it.0 as usize == other).map_or(0.0, |it| it.1);
                    self.link(other as u32, [sign * flow, back]);
                }
            });
            senders.for_each(|(sender, back)| self.link(sender, [0.0, back]));
            self.partners.starts.push(self.partners.columns.len());
        }
        if items <= PAIRS_STORED.0 || items * items <= PAIRS_STORED.1 * self.partners.columns.len()
        {
            let mut pairs = vec![0.0; items * items];
            for (item, row) in pairs.chunks_mut(items.max(1)).enumerate() {
                stop.check()?;
                for direction in 0..self.weights.len() {
                    self.of(item, direction).for_each(|(other, weight)| row[other] += weight);
                }
            }
            self.pairs = pairs;
        }
        Ok(())
    }

    fn link(&mut self, other: u32, flows: [f64; 2]) {
        self.partners.columns.push(other);
        match &mut self.weights[..] {
            [both] => both.push(flows[0] + flows[1]),
            each => each.iter_mut().zip(flows).for_each(|(weights, flow)| weights.push(flow)),
        }
    }

    /// An item's partners, with their weights in one direction. Groups give none.
    #[inline]
    pub fn of(&self, item: usize, direction: usize) -> impl Iterator<Item = (usize, f64)> {
        let weights = &self.weights[direction][self.partners.starts[item]..];
        self.partners.row(item).iter().map(|&other| other as usize).zip(weights.iter().copied())
    }

    pub fn weights(&self) -> &[Vec<f64>] {
        &self.weights
    }

    pub fn are_groups(&self) -> bool {
        self.groups.is_some()
    }

    /// How many distances it takes to weigh an item at one location, in one direction.
    pub fn degree(&self, item: usize) -> usize {
        let Some((Memberships { members, groups, .. }, _)) = self.groups else {
            return self.partners.row(item).len();
        };
        groups.row(item).iter().map(|&group| members.row(group as usize).len()).sum()
    }

    /// Some item that this one has a flow with, or else perhaps itself.
    #[inline]
    pub fn any_partner(&self, item: usize, random: &mut Random) -> Option<usize> {
        let mut any = |all: &[u32]| all.get(random.below(all.len())).map(|&one| one as usize);
        match self.memberships {
            Some(Memberships { members, groups, .. }) => {
                let group = any(groups.row(item))?;
                any(members.row(group))
            }
            None => any(self.partners.row(item)),
        }
    }

    /// The flow between two items, both ways together.
    #[inline(always)]
    pub fn pair(&self, item: usize, other: usize) -> f64 {
        match self.pairs.get(item * self.partners.len() + other) {
            Some(&pair) => pair,
            None => self.find_pair(item, other),
        }
    }

    fn find_pair(&self, item: usize, other: usize) -> f64 {
        if let Some((Memberships { groups, flows, .. }, factor)) = self.groups {
            let mut rows = [item, other].map(|own| groups.row(own));
            rows.sort_by_key(|row| row.len());
            let shared = rows[0].iter().filter(|group| rows[1].binary_search(group).is_ok());
            let flow: f64 = shared.map(|&group| flows[group as usize]).sum();
            return flow * factor * self.weights.len() as f64;
        }
        let link = self.partners.row(item).binary_search(&(other as u32));
        let first = self.partners.starts[item];
        link.map_or(0.0, |link| self.weights.iter().map(|weights| weights[first + link]).sum())
    }

    /// The sum of an item's weights in one direction, each times the `length` for its partner.
    #[inline(always)]
    pub fn weigh(&self, item: usize, direction: usize, length: impl Fn(usize) -> f64) -> f64 {
        let add = |[even, odd]: [f64; 2], term: f64| [odd, even + term];
        let Some((Memberships { members, groups, flows }, factor)) = self.groups else {
            let terms = self.of(item, direction).map(|(other, weight)| weight * length(other));
            return terms.fold([0.0; 2], add).iter().sum();
        };
        let (own, mut total) = (length(item), 0.0);
        for &group in groups.row(item) {
            let lengths = members.row(group as usize).iter().map(|&other| length(other as usize));
            let [even, odd] = lengths.fold([-own, 0.0], add);
            total += flows[group as usize] * (even + odd);
        }
        total * factor
    }

    /// What an item's flows gain in cost if it goes from one site to another, given each item's.
    #[inline(always)]
    pub fn shift(&self, sites: &Sites, item: usize, [from, to]: [usize; 2], at: &[u32]) -> f64 {
        let mut total = 0.0;
        for direction in 0..sites.directions() {
            total += match sites.row(direction, from).zip(sites.row(direction, to)) {
                Some((near, far)) => self.weigh(item, direction, |other| {
                    let site = at[other] as usize;
                    far[site] - near[site]
                }),
                None => self.weigh(item, direction, |other| {
                    let site = at[other] as usize;
                    sites.distance(to, site) - sites.distance(from, site)
                }),
            };
        }
        total
    }
}
