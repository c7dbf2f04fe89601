//! How a layout stands to the rules between items, without going through a large set's pairs.

use super::Instance;
use crate::model::{Move, Rule};
use crate::support::{Stop, Stopped};

/// A side of a rule with up to this many items is gone through one by one.
const FEW: usize = 12;
/// About the most crowds that are looked at to find a rule's culprits.
const CULPRIT_EFFORT: usize = 30_000;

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
    /// For each item, the number of each rule on it and one other item, with that item; and the
    /// other rules on it, with its side. The first are the usual kind, and are quicker so.
    pairs: Vec<Vec<(usize, usize)>>,
    sets: Vec<Vec<(usize, usize)>>,
    /// How many pairs break each rule.
    pub broken: Vec<isize>,
}

fn key(instance: &Instance, rule: &Rule, location: usize) -> u32 {
    rule.zones().map_or_else(|| instance.sites.of(location), |zones| zones.of(location)) as u32
}

impl<'a> Tallies<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let rules = &instance.problem.rules;
        let lists = vec![Vec::new(); if rules.is_empty() { 0 } else { instance.items }];
        let (mut pairs, mut sets) = (lists.clone(), lists);
        for (item, (pairs, sets)) in pairs.iter_mut().zip(&mut sets).enumerate() {
            for (number, side) in rules.on(item) {
                match rules[number].as_pair() {
                    Some([one, other]) => pairs.push((number, one + other - item)),
                    None => sets.push((number, side)),
                }
            }
        }
        Self { instance, crowds: Vec::new(), pairs, sets, broken: Vec::new() }
    }

    pub fn load(&mut self, places: &[usize], stop: &Stop) -> Result<(), Stopped> {
        let rules = &self.instance.problem.rules;
        self.crowds = vec![Default::default(); rules.len()];
        for (item, &place) in places.iter().enumerate() {
            stop.check()?;
            self.count(item, place, 1);
        }
        let broken = |(number, rule): (usize, &Rule)| {
            let mut pairs = 0;
            for &item in &rule.sides[0] {
                stop.check()?;
                pairs += self.strain((number, 0), item, places[item], None, places).pairs;
            }
            // Within one set, each pair is met from both its ends.
            Ok(if rule.sides.len() == 1 { pairs / 2 } else { pairs })
        };
        self.broken = rules.iter().enumerate().map(broken).collect::<Result<_, _>>()?;
        Ok(())
    }

    fn count(&mut self, item: usize, location: usize, change: i32) {
        let rules = &self.instance.problem.rules;
        let sets = self.sets.get(item).into_iter().flatten();
        for &(number, side) in sets.filter(|&&(at, side)| rules[at].sides[side].len() > FEW) {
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
        let instance = self.instance;
        // Rules hold in both directions, so two items that swap keep or break theirs as before.
        let mut weigh = |item: usize, partner: Option<usize>, from: usize, to: usize| {
            for &(number, other) in self.pairs[item].iter().filter(|it| Some(it.1) != partner) {
                let (rule, mut change) = (&instance.problem.rules[number], Strain::default());
                if self.broken[number] > 0 {
                    change.add(instance, instance.excess(rule, from, places[other]), -1);
                }
                change.add(instance, instance.excess(rule, to, places[other]), 1);
                visit(number, change);
            }
            for &own in &self.sets[item] {
                let strain = |at| self.strain(own, item, at, partner, places);
                let old = if self.broken[own.0] > 0 { strain(from) } else { Strain::default() };
                let new = strain(to);
                visit(
                    own.0,
                    Strain { pairs: new.pairs - old.pairs, severity: new.severity - old.severity },
                );
            }
        };
        weigh(step.item, step.partner, step.from, step.to);
        if let Some(partner) = step.partner {
            weigh(partner, Some(step.item), step.to, step.from);
        }
    }

    /// Takes a step that `places` has yet to take, and returns how many more pairs break a rule.
    pub fn apply(&mut self, step: Move, places: &[usize]) -> isize {
        if self.broken.is_empty() {
            return 0;
        }
        let (mut changes, mut added) = (Vec::new(), 0);
        self.for_each_change(step, places, |number, change| {
            changes.extend((change.pairs != 0).then_some((number, change.pairs)));
        });
        for (number, pairs) in changes {
            self.broken[number] += pairs;
            added += pairs;
        }
        for (item, from, to) in step.movers() {
            self.count(item, from, -1);
            self.count(item, to, 1);
        }
        added
    }

    /// The items of a rule that are in a pair that breaks it. Where they are slow to weigh, each
    /// `turn` looks at only some.
    pub fn culprits(
        &self,
        number: usize,
        turn: usize,
        places: &[usize],
    ) -> impl Iterator<Item = usize> {
        let rule = &self.instance.problem.rules[number];
        rule.sides.iter().enumerate().flat_map(move |(side, items)| {
            let crowds = if rule.zones().is_some() {
                0
            } else {
                self.crowds[number][rule.facing(side)].len()
            };
            let stride = 1 + items.len() * crowds / CULPRIT_EFFORT;
            items.iter().skip(turn % stride).step_by(stride).copied().filter(move |&item| {
                self.strain((number, side), item, places[item], None, places).pairs > 0
            })
        })
    }
}
