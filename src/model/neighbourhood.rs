//! What one move or swap does to a layout, worked out from the problem as it is, at any size.

use super::changes::{Changes, Move};
use super::merit::code;
use super::{Constraint, Loads, Problem, Terms, with_terms};
use crate::kernel::Scalar;
use crate::support::scramble;

/// Where to read the flows into an item.
enum Inflows {
    /// They equal the flows out of it.
    Mirrored,
    /// In a column of the matrix.
    Column,
    Listed {
        starts: Vec<usize>,
        flows: Vec<(u32, f64)>,
    },
}

#[derive(Default)]
pub struct Change {
    /// In score plus move costs.
    pub delta: f64,
    /// How far rounding may have moved `delta`.
    pub slack: f64,
    /// Whether a flow's distance or a linear cost changes.
    pub differs: bool,
    /// The flows that were looked at.
    pub work: usize,
}

pub struct Neighbourhood<'a> {
    pub problem: &'a Problem,
    pub changes: Option<Changes<'a>>,
    pub places: Vec<usize>,
    /// Each location's capacity less its load.
    room: Vec<i64>,
    loads: Loads<'a>,
    inflows: Inflows,
}

impl<'a> Neighbourhood<'a> {
    pub fn new(problem: &'a Problem, changes: Option<Changes<'a>>) -> Self {
        let inflows = with_terms!(problem, terms => inflows(terms));
        Self {
            problem,
            changes,
            places: vec![],
            room: vec![],
            loads: Loads::new(problem, []),
            inflows,
        }
    }

    pub fn load(&mut self, places: Vec<usize>) {
        self.room = self.problem.spare_room(places.iter().copied().enumerate());
        self.loads = Loads::new(self.problem, places.iter().copied().enumerate());
        self.places = places;
    }

    fn size(&self, step: Move) -> i64 {
        let size = |item| self.problem.size(item) as i64;
        size(step.item) - step.partner.map_or(0, size)
    }

    fn place_after(&self, step: Move, item: usize) -> usize {
        match item {
            _ if item == step.item => step.to,
            _ if Some(item) == step.partner => step.from,
            _ => self.places[item],
        }
    }

    /// Whether a layout that keeps the constraints would still do so.
    pub fn allows(&self, step: Move) -> bool {
        let (problem, size) = (self.problem, self.size(step));
        let keeps = |constraint| match constraint {
            Constraint::Fixed | Constraint::Allowed(_) => {
                step.movers().all(|(item, _, to)| problem.allows(item, to))
            }
            // Locations that hold one item have to have room as well, so that is checked below.
            Constraint::Room(_) => true,
            Constraint::Limits(_) => {
                let mut are_kept = true;
                self.loads.for_each_miss(step, |_, _, _, after| are_kept &= after == 0);
                are_kept
            }
            Constraint::Rules(rules) => step.movers().all(|(item, _, to)| {
                rules.partners(item).all(|(_, rule, other)| {
                    rule.excess(problem, to, self.place_after(step, other)) == 0.0
                })
            }),
        };
        let fits = size <= self.room[step.to] && -size <= self.room[step.from];
        step.from != step.to && fits && problem.constraints().all(keeps)
    }

    pub fn apply(&mut self, step: Move) {
        let size = self.size(step);
        self.room[step.to] -= size;
        self.room[step.from] += size;
        self.loads.apply(step);
        step.movers().for_each(|(item, _, to)| self.places[item] = to);
    }

    pub fn weigh(&self, step: Move) -> Change {
        let mut change = with_terms!(self.problem, terms => self.weigh_terms(terms, step));
        change.delta *= if self.problem.maximize { -1.0 } else { 1.0 };
        for (item, from, to) in step.movers() {
            let price = |at| self.changes.map_or(0.0, |changes| changes.price(item, at));
            change.delta += price(to) - price(from);
            change.slack += price(to) + price(from);
        }
        change.slack *= 64.0 * f64::EPSILON;
        change
    }

    fn weigh_terms<T: Scalar>(&self, terms: &Terms<T>, step: Move) -> Change {
        let mut change = Change::default();
        let mut add = |flow: f64, before: T, after: T| {
            change.delta += flow * (after.total() - before.total()).to_f64();
            if !T::EXACT {
                change.slack += flow.abs() * (before.to_f64().abs() + after.to_f64().abs());
            }
            change.differs |= code(before) != code(after);
            change.work += 1;
        };
        let between = |from, to| terms.distance.between(from, to);
        for (item, from, to) in step.movers() {
            if let Some(linear) = &terms.linear {
                add(1.0, linear.get(item, from), linear.get(item, to));
            }
            terms.flow.for_each_from(item, |other, flow| {
                let after = between(to, self.place_after(step, other));
                add(flow.to_f64(), between(from, self.places[other]), after);
            });
            let mut inflow = |other: usize, flow: f64| {
                if flow != 0.0 && other != step.item && Some(other) != step.partner {
                    add(flow, between(self.places[other], from), between(self.places[other], to));
                }
            };
            match &self.inflows {
                Inflows::Mirrored => {
                    terms.flow.for_each_from(item, |other, flow| inflow(other, flow.to_f64()));
                }
                Inflows::Column => {
                    let column = terms.flow.values()[item..].iter().step_by(self.places.len());
                    column.enumerate().for_each(|(other, flow)| inflow(other, flow.to_f64()));
                }
                Inflows::Listed { starts, flows } => {
                    let flows = flows[starts[item]..starts[item + 1]].iter();
                    flows.for_each(|&(other, flow)| inflow(other as usize, flow));
                }
            }
        }
        change
    }
}

fn inflows<T: Scalar>(terms: &Terms<T>) -> Inflows {
    let items = terms.flow.items();
    if terms.flow.groups().is_some() {
        return Inflows::Mirrored;
    } else if terms.flow.values().len() == items * items {
        return Inflows::Column;
    }
    // The hashes of a flow and of an equal one in the other direction cancel.
    let (mut starts, mut unmatched) = (vec![0; items + 2], 0);
    for item in 0..items {
        terms.flow.for_each_from(item, |other, flow| {
            let pair = (item.min(other) as u64) << 32 | item.max(other) as u64;
            unmatched ^=
                scramble(scramble(pair) ^ flow.to_f64().to_bits()) * u64::from(item != other);
            starts[other + 2] += 1;
        });
    }
    if unmatched == 0 {
        return Inflows::Mirrored;
    }
    (2..items + 2).for_each(|item| starts[item] += starts[item - 1]);
    let mut flows = vec![(0, 0.0); starts[items + 1]];
    for item in 0..items {
        terms.flow.for_each_from(item, |other, flow| {
            flows[starts[other + 1]] = (item as u32, flow.to_f64());
            starts[other + 1] += 1;
        });
    }
    Inflows::Listed { starts, flows }
}
