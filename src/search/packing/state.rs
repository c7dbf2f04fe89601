//! A layout that may break constraints, and what a step from it would change.

use super::Instance;
use crate::model::Move;
use crate::support::{Stop, Stopped};
use wide::f64x4;

/// The most entries of a table; a larger one would be read from memory at every trial.
const LARGEST_TABLE: usize = 1 << 22;

/// How far a layout is from keeping the constraints, the gravest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Faults {
    pub extra_moves: usize,
    pub overfull: usize,
    pub broken: usize,
}

pub struct State<'a> {
    pub instance: &'a Instance<'a>,
    pub places: Vec<usize>,
    pub members: Vec<Vec<usize>>,
    /// Each location's capacity less its load.
    pub room: Vec<i64>,
    pub objective: f64,
    pub moved: usize,
    pub faults: Faults,
    /// Where each item stands among its location's members.
    slots: Vec<usize>,
    /// For each term, each item's flow to each location. Empty where following links is quicker.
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
            objective: 0.0,
            moved: 0,
            faults: Faults::default(),
            slots: vec![0; instance.items],
            tables: if suits_table(instance) {
                vec![vec![0.0; (instance.items + 1) * instance.locations]; instance.terms.len()]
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
            self.spread(item, None, place);
        }
        let rules = instance.problem.rules.iter();
        self.moved = instance.changes.map_or(0, |changes| changes.count(places));
        self.faults = Faults {
            extra_moves: self.moved.saturating_sub(instance.limit()),
            overfull: self.room.iter().filter(|&&room| room < 0).count(),
            broken: rules
                .filter(|rule| instance.excess(rule, places[rule.first], places[rule.second]) > 0.0)
                .count(),
        };
        self.objective = instance.objective(places);
        self.peak = self.objective.abs();
        Ok(())
    }

    /// Objectives that differ by less may well be equal.
    #[inline]
    pub fn noise(&self) -> f64 {
        self.peak * 1e-13
    }

    /// What a step adds to the objective.
    #[inline(always)]
    pub fn delta<'s>(&'s self, Move { item, from, to, partner }: Move) -> f64 {
        let (instance, width) = (self.instance, self.instance.locations);
        let mut delta = instance.own(item, to) - instance.own(item, from);
        if let Some(partner) = partner {
            delta += instance.own(partner, from) - instance.own(partner, to);
            delta += instance.pair(item, partner) * instance.span(from, to);
        }
        if self.tables.is_empty() {
            let pull = |item| {
                instance.pull(item, to, &self.places) - instance.pull(item, from, &self.places)
            };
            return delta + pull(item) - partner.map_or(0.0, pull);
        }
        let row = |matrix: &'s [f64], row: usize| &matrix[row * width..][..width];
        for (table, term) in self.tables.iter().zip(&instance.terms) {
            let (near, far) = (row(&term.distances, from), row(&term.distances, to));
            // The row after the last is all zeros.
            let (own, other) = (row(table, item), row(table, partner.unwrap_or(instance.items)));
            delta += dot_of_differences(own, other, far, near);
        }
        delta
    }

    /// Visits the rules that a step bears on, with their excess before it and after.
    #[inline]
    pub fn for_each_rule(&self, step: Move, mut visit: impl FnMut(usize, f64, f64)) {
        let mut side = |item, partner, from, to| {
            // Rules hold in both directions, so two items that swap keep or break theirs as before.
            for (number, rule, other) in self.instance.rules(item).filter(|r| Some(r.2) != partner)
            {
                let excess = |place| self.instance.excess(rule, place, self.places[other]);
                visit(number, excess(from), excess(to));
            }
        };
        side(step.item, step.partner, step.from, step.to);
        if let Some(partner) = step.partner {
            side(partner, Some(step.item), step.to, step.from);
        }
    }

    pub fn apply(&mut self, step: Move, delta: f64) {
        let Move { item, from, to, partner } = step;
        let mut broken = self.faults.broken;
        self.for_each_rule(step, |_, before, after| {
            broken = broken + usize::from(after > 0.0) - usize::from(before > 0.0);
        });
        let overfull = |room: &[i64]| usize::from(room[from] < 0) + usize::from(room[to] < 0);
        let elsewhere = self.faults.overfull - overfull(&self.room);
        self.relocate(item, to);
        if let Some(partner) = partner {
            self.relocate(partner, from);
        }
        self.moved = self.moved.wrapping_add_signed(self.instance.moves_added(step));
        let extra_moves = self.moved.saturating_sub(self.instance.limit());
        self.faults = Faults { extra_moves, overfull: elsewhere + overfull(&self.room), broken };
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
        self.spread(item, Some(from), to);
    }

    /// Tells the tables that `item` has come to `to`.
    fn spread(&mut self, item: usize, from: Option<usize>, to: usize) {
        let (instance, width) = (self.instance, self.instance.locations);
        // What flows out of this item flows into the others.
        for (table, term) in self.tables.iter_mut().zip(instance.terms.iter().rev()) {
            for (&other, weight) in instance.partners(item).iter().zip(instance.weights(term, item))
            {
                let row = usize::from(other) * width;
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
    instance.items * instance.locations <= LARGEST_TABLE
        && instance.mean_degree() * 6.0 > instance.locations as f64
        && instance.is_well_scaled()
}
