//! A layout that may break constraints, and what a step from it would change.

use super::Model;
use crate::kernel::{Stop, Stopped};

/// With more locations, keeping a table up to date costs more than it saves.
const TABLED_LOCATIONS: usize = 320;

/// `item` goes to `to`, and any `partner`, which is there, takes its place.
#[derive(Clone, Copy)]
pub struct Step {
    pub item: usize,
    pub from: usize,
    pub to: usize,
    pub partner: Option<usize>,
}

impl Step {
    /// The room that it takes at `to` and frees at `from`.
    #[inline]
    pub fn size(&self, model: &Model) -> i64 {
        model.sizes[self.item] - self.partner.map_or(0, |partner| model.sizes[partner])
    }

    /// What it adds to the number of moved items.
    #[inline]
    pub fn moves(&self, model: &Model) -> isize {
        let Self { item, from, to, partner } = *self;
        model.changes.map_or(0, |changes| {
            changes.step(item, from, to) + partner.map_or(0, |other| changes.step(other, to, from))
        })
    }
}

/// How far a layout is from keeping the constraints, the gravest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Faults {
    pub extra_moves: usize,
    pub overfull: usize,
    pub broken: usize,
}

pub struct State<'a> {
    pub model: &'a Model<'a>,
    pub places: Vec<usize>,
    pub members: Vec<Vec<usize>>,
    /// Each location's capacity less its load.
    pub room: Vec<i64>,
    pub objective: f64,
    pub moved: usize,
    pub faults: Faults,
    /// Where each item stands among its location's members.
    slots: Vec<usize>,
    /// What each item's flows would cost at each location; empty where summing them is quicker.
    table: Vec<f64>,
    shift: Vec<f64>,
    /// The largest size that the running objective has had, which sets its rounding error.
    peak: f64,
}

impl<'a> State<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        Self {
            model,
            places: Vec::new(),
            members: vec![Vec::new(); model.locations],
            room: Vec::new(),
            objective: 0.0,
            moved: 0,
            faults: Faults::default(),
            slots: vec![0; model.items],
            table: vec![0.0; if suits_table(model) { model.items * model.locations } else { 0 }],
            shift: vec![0.0; model.locations],
            peak: 0.0,
        }
    }

    pub fn load(&mut self, places: &[usize], stop: &Stop) -> Result<(), Stopped> {
        let model = self.model;
        places.clone_into(&mut self.places);
        model.capacities.clone_into(&mut self.room);
        self.members.iter_mut().for_each(Vec::clear);
        self.table.fill(0.0);
        for (item, &place) in places.iter().enumerate() {
            stop.check()?;
            self.enter(item, place);
            self.spread(item, None, place, None);
        }
        let rules = model.problem.rules.iter();
        self.moved = model.changes.map_or(0, |changes| changes.count(places));
        self.faults = Faults {
            extra_moves: self.moved.saturating_sub(model.limit()),
            overfull: self.room.iter().filter(|&&room| room < 0).count(),
            broken: rules
                .filter(|rule| model.excess(rule, places[rule.first], places[rule.second]) > 0.0)
                .count(),
        };
        self.objective = model.objective(places);
        self.peak = self.objective.abs();
        Ok(())
    }

    /// Objectives that differ by less may well be equal.
    #[inline]
    pub fn noise(&self) -> f64 {
        self.peak * 1e-13
    }

    #[inline]
    fn rise_of(&self, item: usize, from: usize, to: usize) -> f64 {
        let model = self.model;
        let flows = match self.table.is_empty() {
            true => model.pull(item, to, &self.places) - model.pull(item, from, &self.places),
            false => {
                self.table[item * model.locations + to] - self.table[item * model.locations + from]
            }
        };
        flows + (model.own(item, to) - model.own(item, from))
    }

    /// What a step adds to the objective.
    #[inline]
    pub fn rise(&self, Step { item, from, to, partner }: Step) -> f64 {
        let (model, rise) = (self.model, self.rise_of(item, from, to));
        partner.map_or(rise, |partner| {
            let across = model.distance(from, to) + model.distance(to, from);
            let within = model.distance(from, from) + model.distance(to, to);
            rise + self.rise_of(partner, to, from) + model.pair(item, partner) * (across - within)
        })
    }

    /// Visits the rules that a step bears on, with their excess before it and after.
    #[inline]
    pub fn for_each_rule(&self, step: Step, mut visit: impl FnMut(usize, f64, f64)) {
        let mut side = |item, partner, from, to| {
            // Rules hold in both directions, so two items that swap keep or break theirs as before.
            for (number, rule, other) in self.model.rules(item).filter(|r| Some(r.2) != partner) {
                let excess = |place| self.model.excess(rule, place, self.places[other]);
                visit(number, excess(from), excess(to));
            }
        };
        side(step.item, step.partner, step.from, step.to);
        if let Some(partner) = step.partner {
            side(partner, Some(step.item), step.to, step.from);
        }
    }

    pub fn apply(&mut self, step: Step, rise: f64) {
        let Step { item, from, to, partner } = step;
        let mut broken = self.faults.broken;
        self.for_each_rule(step, |_, before, after| {
            broken = broken + usize::from(after > 0.0) - usize::from(before > 0.0);
        });
        let overfull = |room: &[i64]| usize::from(room[from] < 0) + usize::from(room[to] < 0);
        let elsewhere = self.faults.overfull - overfull(&self.room);
        self.relocate(item, to);
        partner.into_iter().for_each(|partner| self.relocate(partner, from));
        self.spread(item, Some(from), to, partner);
        self.moved = self.moved.wrapping_add_signed(step.moves(self.model));
        let extra_moves = self.moved.saturating_sub(self.model.limit());
        self.faults = Faults { extra_moves, overfull: elsewhere + overfull(&self.room), broken };
        self.objective += rise;
        self.peak = self.peak.max(self.objective.abs());
        // A huge cost that has been left behind took the small ones' digits with it.
        if self.objective.abs() < self.peak * 1e-6 {
            self.objective = self.model.objective(&self.places);
            self.peak = self.objective.abs();
        }
    }

    fn enter(&mut self, item: usize, place: usize) {
        (self.places[item], self.slots[item]) = (place, self.members[place].len());
        self.members[place].push(item);
        self.room[place] -= self.model.sizes[item];
    }

    fn relocate(&mut self, item: usize, to: usize) {
        let (from, slot) = (self.places[item], self.slots[item]);
        self.members[from].swap_remove(slot);
        if let Some(&last) = self.members[from].get(slot) {
            self.slots[last] = slot;
        }
        self.room[from] += self.model.sizes[item];
        self.enter(item, to);
    }

    /// Tells the table that `item` has come to `to`, and that `partner` has gone the other way.
    fn spread(&mut self, item: usize, from: Option<usize>, to: usize, partner: Option<usize>) {
        let (model, width) = (self.model, self.model.locations);
        if self.table.is_empty() {
            return;
        }
        for term in &model.terms {
            self.shift.copy_from_slice(&term.distances[to * width..][..width]);
            let former = from.map_or(&[][..], |from| &term.distances[from * width..]);
            self.shift.iter_mut().zip(former).for_each(|(shift, former)| *shift -= former);
            for (mover, sign) in [(item, 1.0)].into_iter().chain(partner.map(|own| (own, -1.0))) {
                for (&other, weight) in model.partners(mover).iter().zip(model.weights(term, mover))
                {
                    let row = &mut self.table[usize::from(other) * width..][..width];
                    let weight = sign * weight;
                    row.iter_mut().zip(&self.shift).for_each(|(cost, by)| *cost += weight * by);
                }
            }
        }
    }
}

fn suits_table(model: &Model) -> bool {
    let spread = |numbers: &[f64]| {
        let sizes = numbers.iter().map(|number| number.abs()).filter(|&size| size > 0.0);
        sizes.clone().fold(0.0, f64::max) / sizes.fold(f64::INFINITY, f64::min)
    };
    // A huge term would leave its rounding in the table for good.
    model.locations <= super::knob("TABLED", TABLED_LOCATIONS as f64) as usize
        && model.mean_degree() * 10.0 > model.locations as f64
        && model.terms.iter().all(|term| spread(&term.distances) * spread(&term.weights) < 1e12)
}
