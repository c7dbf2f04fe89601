//! A layout that may break constraints, and what a step from it would change.

use super::Instance;
use super::field::Field;
use super::tallies::Tallies;
use crate::model::{Loads, Move};
use crate::support::{Stop, Stopped};
use wide::f64x4;

/// The most entries of a table; a larger one would be read from memory at every trial.
const LARGEST_TABLE: usize = 1 << 22;

/// How far a layout is from keeping the constraints, the gravest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Faults {
    pub extra_moves: usize,
    /// The capacities and limits that are not kept, each counted at each location.
    pub loads: usize,
    /// The pairs of items that break a rule.
    pub broken: usize,
}

pub struct State<'a> {
    pub instance: &'a Instance<'a>,
    pub places: Vec<usize>,
    pub members: Vec<Vec<usize>>,
    /// Each location's capacity less its load.
    pub room: Vec<i64>,
    pub loads: Loads<'a>,
    pub tallies: Tallies<'a>,
    /// While there is one, deltas are read from it, and neither the objective nor the tables are kept.
    pub field: Option<Field<'a>>,
    pub objective: f64,
    pub moved: usize,
    pub faults: Faults,
    /// Where each item stands among its location's members.
    slots: Vec<usize>,
    /// Each item's site.
    sites: Vec<u32>,
    /// For each direction, each item's flow to each site. Empty where following links is quicker.
    tables: Vec<Vec<f64>>,
    /// The largest size that the running objective has had, which sets its rounding error.
    peak: f64,
}

impl<'a> State<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        Self {
            instance,
            places: Vec::new(),
            members: vec![Vec::new(); instance.locations],
            room: Vec::new(),
            loads: Loads::new(instance.problem, []),
            tallies: Tallies::new(instance),
            sites: vec![0; instance.items],
            field: None,
            objective: 0.0,
            moved: 0,
            faults: Faults::default(),
            slots: vec![0; instance.items],
            tables: if suits_table(instance) {
                vec![
                    vec![0.0; (instance.items + 1) * instance.sites.count()];
                    instance.sites.directions()
                ]
            } else {
                Vec::new()
            },
            peak: 0.0,
        }
    }

    pub fn load(&mut self, places: &[usize], stop: &Stop) -> Result<(), Stopped> {
        let instance = self.instance;
        places.clone_into(&mut self.places);
        instance.capacities.clone_into(&mut self.room);
        self.members.iter_mut().for_each(Vec::clear);
        self.tables.iter_mut().for_each(|table| table.fill(0.0));
        for (item, &place) in places.iter().enumerate() {
            stop.check()?;
            self.enter(item, place);
            self.spread(item, None, instance.sites.of(place));
        }
        self.loads = Loads::new(instance.problem, places.iter().copied().enumerate());
        self.tallies.load(places, stop)?;
        let missed =
            |limit| (0..instance.locations).filter(|&at| self.loads.miss(limit, at) > 0).count();
        let missed: usize = (0..instance.problem.limits.len()).map(missed).sum();
        self.moved = instance.changes.map_or(0, |changes| changes.count(places));
        self.faults = Faults {
            extra_moves: self.moved.saturating_sub(instance.limit()),
            loads: missed + self.room.iter().filter(|&&room| room < 0).count(),
            broken: self.tallies.broken.iter().sum::<isize>() as usize,
        };
        self.objective = if self.field.is_some() { 0.0 } else { instance.objective(places) };
        self.peak = self.objective.abs();
        self.refresh_field(stop)
    }

    /// Works any field out for the layout as it is.
    pub fn refresh_field(&mut self, stop: &Stop) -> Result<(), Stopped> {
        self.field.as_mut().map_or(Ok(()), |field| field.refresh(&self.sites, stop))
    }

    /// By how much the temperature is multiplied for a step.
    #[inline(always)]
    pub fn warmth(&self, Move { item, partner, .. }: Move) -> f64 {
        let regions = self.field.as_ref().and(self.instance.regions.as_ref());
        regions.map_or(1.0, |it| it.warmth[item].max(it.warmth[partner.unwrap_or(item)]).into())
    }

    /// Whether a step would leave one of its locations with more than it can hold of some resource.
    #[inline]
    pub fn overfills(&self, step: Move) -> bool {
        let sizes = &self.instance.sizes;
        let size = sizes[step.item] - step.partner.map_or(0, |partner| sizes[partner]);
        size > self.room[step.to] || -size > self.room[step.from] || self.loads.overfills(step)
    }

    /// Objectives that differ by less may well be equal.
    #[inline]
    pub fn noise(&self) -> f64 {
        self.peak * 1e-13
    }

    /// What a step adds to the objective.
    #[inline(always)]
    pub fn delta(&self, Move { item, from, to, partner }: Move) -> f64 {
        let Instance { sites, links, .. } = self.instance;
        let instance = self.instance;
        let mut delta = instance.own(item, to) - instance.own(item, from);
        if let Some(partner) = partner {
            delta += instance.own(partner, from) - instance.own(partner, to);
        }
        let (old, new, width) = (sites.of(from), sites.of(to), sites.count());
        if old == new {
            return delta;
        }
        if let Some(field) = &self.field {
            let other = partner.map_or(0.0, |it| field.cost(it, old) - field.cost(it, new));
            return delta + other + (field.cost(item, new) - field.cost(item, old));
        }
        if let Some(partner) = partner {
            delta += links.pair(item, partner) * instance.span(from, to);
        }
        if self.tables.is_empty() {
            let shift = |item| links.shift(sites, item, [old, new], &self.sites);
            return delta + shift(item) - partner.map_or(0.0, shift);
        }
        for (table, distances) in self.tables.iter().zip(sites.tables()) {
            let [near, far] = [old, new].map(|site| &distances[site * width..][..width]);
            // The row after the last is all zeros.
            let [own, other] =
                [item, partner.unwrap_or(instance.items)].map(|row| &table[row * width..][..width]);
            delta += dot_of_differences(own, other, far, near);
        }
        delta
    }

    pub fn apply(&mut self, step: Move, delta: f64) {
        let Move { item, from, to, partner } = step;
        let broken = self.faults.broken.wrapping_add_signed(self.tallies.apply(step, &self.places));
        let overfull = |room: &[i64]| usize::from(room[from] < 0) + usize::from(room[to] < 0);
        let mut loads = self.faults.loads - overfull(&self.room);
        self.loads.for_each_miss(step, |_, _, before, after| {
            loads = loads + usize::from(after > 0) - usize::from(before > 0);
        });
        self.loads.apply(step);
        self.relocate(item, to);
        if let Some(partner) = partner {
            self.relocate(partner, from);
        }
        self.moved = self.moved.wrapping_add_signed(self.instance.moves_added(step));
        let extra_moves = self.moved.saturating_sub(self.instance.limit());
        self.faults = Faults { extra_moves, loads: loads + overfull(&self.room), broken };
        if self.field.is_some() {
            return;
        }
        self.objective += delta;
        self.peak = self.peak.max(self.objective.abs());
        // A huge cost that has been left behind took the small ones' digits with it.
        if self.objective.abs() < self.peak * 1e-6 {
            self.objective = self.instance.objective(&self.places);
            self.peak = self.objective.abs();
        }
    }

    fn enter(&mut self, item: usize, place: usize) {
        (self.places[item], self.slots[item]) = (place, self.members[place].len());
        self.sites[item] = self.instance.sites.of(place) as u32;
        self.members[place].push(item);
        self.room[place] -= self.instance.sizes[item];
    }

    fn relocate(&mut self, item: usize, to: usize) {
        let (from, slot) = (self.places[item], self.slots[item]);
        self.members[from].swap_remove(slot);
        if let Some(&last) = self.members[from].get(slot) {
            self.slots[last] = slot;
        }
        self.room[from] += self.instance.sizes[item];
        self.enter(item, to);
        let [from, to] = [from, to].map(|location| self.instance.sites.of(location));
        if from != to {
            self.spread(item, Some(from), to);
        }
    }

    /// Tells the tables that `item` has come to the site `to`.
    fn spread(&mut self, item: usize, from: Option<usize>, to: usize) {
        if self.field.is_some() {
            return;
        }
        let (instance, width) = (self.instance, self.instance.sites.count());
        // What flows out of this item flows into the others.
        for (direction, table) in self.tables.iter_mut().rev().enumerate() {
            for (other, weight) in instance.links.of(item, direction) {
                let row = other * width;
                table[row + to] += weight;
                if let Some(from) = from {
                    table[row + from] -= weight;
                }
            }
        }
    }
}

/// (a − b) · (c − d), summed in the same order on every CPU.
#[inline(always)]
fn dot_of_differences(a: &[f64], b: &[f64], c: &[f64], d: &[f64]) -> f64 {
    let (a, b, c, d) = (a.as_chunks(), b.as_chunks(), c.as_chunks(), d.as_chunks());
    let mut sums = f64x4::ZERO;
    for (((&a, &b), &c), &d) in a.0.iter().zip(b.0).zip(c.0).zip(d.0) {
        sums += (f64x4::new(a) - f64x4::new(b)) * (f64x4::new(c) - f64x4::new(d));
    }
    let (sums, rest) = (sums.to_array(), a.1.iter().zip(b.1).zip(c.1).zip(d.1));
    let sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    rest.fold(sum, |sum, (((a, b), c), d)| sum + (a - b) * (c - d))
}

fn suits_table(instance: &Instance) -> bool {
    instance.has_rows()
        && instance.items * instance.sites.count() <= LARGEST_TABLE
        && instance.mean_degree * 6.0 > instance.sites.count() as f64
        && instance.is_well_scaled()
}
