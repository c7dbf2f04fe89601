//! Bounds on a problem's distances, which show what a rule can and cannot rule out.

use crate::model::{Distances, Geometry, MAX_SIZE, Number, Rule};
use crate::support::Stop;

/// Each pair is a bound from below and one from above.
pub struct Extent {
    /// From a location to itself.
    within: [f64; 2],
    /// From a location to another.
    between: [f64; 2],
}

const EMPTY: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

fn widen([least, most]: [f64; 2], value: f64) -> [f64; 2] {
    [least.min(value), most.max(value)]
}

impl Extent {
    /// `None` if stopped.
    pub fn of<T: Number>(distances: &Distances<T>, stop: &Stop) -> Option<Self> {
        let count = distances.locations();
        let between = match &distances.geometry {
            Geometry::Grid { .. } => [1.0, distances.largest()],
            Geometry::Hierarchy { distances, .. } => {
                distances.iter().map(|apart| apart.to_f64()).fold(EMPTY, widen)
            }
            _ if count > MAX_SIZE => [-distances.largest(), distances.largest()],
            _ => (0..count).try_fold(EMPTY, |bounds, from| {
                stop.check().ok()?;
                let others = (0..count).filter(|&to| to != from);
                Some(others.map(|to| distances.between(from, to).to_f64()).fold(bounds, widen))
            })?,
        };
        let within = (0..count).map(|at| distances.between(at, at).to_f64()).fold(EMPTY, widen);
        Some(Self { within, between })
    }

    /// Whether two items at one location keep the rule, whichever that is.
    pub fn is_kept_together(&self, rule: &Rule) -> bool {
        match rule.zones() {
            Some(_) => rule.attracts(),
            None => self.within.iter().all(|&distance| rule.beyond(distance, distance) == 0.0),
        }
    }

    /// Whether two items at different locations keep the rule, whichever those are.
    pub fn is_kept_apart(&self, rule: &Rule) -> bool {
        match rule.zones() {
            Some(zones) if rule.attracts() => zones.count() == 1,
            Some(zones) => zones.are_locations(),
            None => self.between.iter().all(|&distance| rule.beyond(distance, distance) == 0.0),
        }
    }

    /// Whether two items at different locations break the rule, whichever those are.
    pub fn is_broken_apart(&self, rule: &Rule) -> bool {
        match rule.zones() {
            Some(zones) if rule.attracts() => zones.are_locations(),
            Some(zones) => zones.count() == 1,
            None => self.between.iter().all(|&distance| rule.beyond(distance, distance) > 0.0),
        }
    }
}
