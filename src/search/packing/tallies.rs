//! How a layout stands to the rules between items, without going through a large set's pairs.

use super::Instance;
use crate::model::{Move, Rule};

/// A side of a rule with up to this many items is gone through one by one.
const FEW: usize = 12;

/// The pairs that break a rule, and how badly they do.
#[derive(Clone, Copy, Default)]
pub struct Strain {
    pub pairs: isize,
    pub severity: f64,
}

impl Strain {
    #[inline]
    fn add(&mut self, instance: &Instance, excess: f64, pairs: isize) {
        if excess > 0.0 {
            self.pairs += pairs;
            self.severity += pairs as f64 * instance.severity(excess);
        }
    }
}

/// The items of one side of a rule that are in one zone, or at one site.
#[derive(Clone, Copy)]
struct Crowd {
    key: u32,
    /// Any location with that key.
    location: u32,
    count: u32,
}

pub struct Tallies<'a> {
    instance: &'a Instance<'a>,
    /// For each side of each rule, ascending by key; empty for a side of few items.
    crowds: Vec<[Vec<Crowd>; 2]>,
    /// How many pairs break each rule.
    pub broken: Vec<isize>,
}

fn key(instance: &Instance, rule: &Rule, location: usize) -> u32 {
    rule.zones().map_or_else(|| instance.sites.of(location), |zones| zones.of(location)) as u32
}

impl<'a> Tallies<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        Self { instance, crowds: Vec::new(), broken: Vec::new() }
    }

    pub fn load(&mut self, places: &[usize]) {
        let rules = &self.instance.problem.rules;
        self.crowds = vec![Default::default(); rules.len()];
        for (item, &place) in places.iter().enumerate() {
            self.count(item, place, 1);
        }
        let broken = |(number, rule): (usize, &Rule)| {
            let strain = |&item: &usize| self.strain((number, 0), item, places[item], None, places);
            let pairs: isize = rule.sides[0].iter().map(|item| strain(item).pairs).sum();
            // Within one set, each pair is met from both its ends.
            if rule.sides.len() == 1 { pairs / 2 } else { pairs }
        };
        self.broken = rules.iter().enumerate().map(broken).collect();
    }

    fn count(&mut self, item: usize, location: usize, change: i32) {
        let rules = &self.instance.problem.rules;
        for (number, side) in rules.on(item).filter(|&(at, side)| rules[at].sides[side].len() > FEW)
        {
            let (crowds, key) =
                (&mut self.crowds[number][side], key(self.instance, &rules[number], location));
            let at = crowds.binary_search_by_key(&key, |crowd| crowd.key).unwrap_or_else(|at| {
                crowds.insert(at, Crowd { key, location: location as u32, count: 0 });
                at
            });
            crowds[at].count = crowds[at].count.wrapping_add_signed(change);
            if crowds[at].count == 0 {
                crowds.remove(at);
            }
        }
    }

    /// Of an item's pairs in one rule if it were at a location, any with `partner` apart.
    #[inline]
    pub fn strain(
        &self,
        (number, side): (usize, usize),
        item: usize,
        location: usize,
        partner: Option<usize>,
        places: &[usize],
    ) -> Strain {
        let (instance, mut strain) = (self.instance, Strain::default());
        let rule = &instance.problem.rules[number];
        let (others, excess) =
            (&rule.sides[rule.facing(side)], |to: usize| instance.excess(rule, location, to));
        if others.len() <= FEW {
            for &other in others.iter().filter(|&&other| other != item && Some(other) != partner) {
                strain.add(instance, excess(places[other]), 1);
            }
            return strain;
        }
        let crowds = &self.crowds[number][rule.facing(side)];
        if rule.zones().is_some() {
            let own =
                crowds.binary_search_by_key(&key(instance, rule, location), |crowd| crowd.key);
            let here = own.map_or(0, |at| crowds[at].count as isize);
            let pairs = if rule.attracts() { others.len() as isize - here } else { here };
            strain.add(instance, f64::EPSILON, pairs);
        } else {
            for crowd in crowds {
                strain.add(instance, excess(crowd.location as usize), crowd.count as isize);
            }
        }
        for own in [item].into_iter().chain(partner).filter(|own| others.binary_search(own).is_ok())
        {
            strain.add(instance, excess(places[own]), -1);
        }
        if strain.pairs == 0 { Strain::default() } else { strain }
    }

    /// Visits the rules that a step bears on, with what it adds to their strain.
    #[inline]
    pub fn for_each_change(
        &self,
        step: Move,
        places: &[usize],
        mut visit: impl FnMut(usize, Strain),
    ) {
        for (item, from, to) in step.movers() {
            // Rules hold in both directions, so two items that swap keep or break theirs as before.
            let partner = if item == step.item { step.partner } else { Some(step.item) };
            for own in self.instance.problem.rules.on(item) {
                let [old, new] = [from, to].map(|at| self.strain(own, item, at, partner, places));
                let (pairs, severity) = (new.pairs - old.pairs, new.severity - old.severity);
                visit(own.0, Strain { pairs, severity });
            }
        }
    }

    /// Takes a step that `places` has yet to take, and returns how many more pairs break a rule.
    pub fn apply(&mut self, step: Move, places: &[usize]) -> isize {
        let (mut broken, mut added) = (std::mem::take(&mut self.broken), 0);
        self.for_each_change(step, places, |number, change| {
            broken[number] += change.pairs;
            added += change.pairs;
        });
        self.broken = broken;
        for (item, from, to) in step.movers() {
            self.count(item, from, -1);
            self.count(item, to, 1);
        }
        added
    }

    /// The items of a rule that are in a pair that breaks it.
    pub fn culprits(&self, number: usize, places: &[usize]) -> impl Iterator<Item = usize> {
        let sides = self.instance.problem.rules[number].sides.iter().enumerate();
        sides.flat_map(move |(side, items)| {
            items.iter().copied().filter(move |&item| {
                self.strain((number, side), item, places[item], None, places).pairs > 0
            })
        })
    }
}
