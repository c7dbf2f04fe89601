//! Finds which of many locations break a rule on distance with another, without trying them all.
//!
//! The locations are halved again and again. The triangle inequality then shows of whole halves that
//! they keep the rule. Distances that need not obey it have one undivided set.

use super::{Distances, Rule};
use crate::kernel::Scalar;

/// Up to so many locations are tried one by one.
const FEW: usize = 16;
/// The share of a distance by which rounding may break the triangle inequality.
const MARGIN: f64 = 1e-7;

/// Each location has a tag, such as the item that is there.
type Tagged = (usize, usize);

pub enum Ball {
    Few(Vec<Tagged>),
    Halves { centre: usize, radius: f64, halves: Box<[Ball; 2]> },
}

impl Ball {
    pub fn new<T: Scalar>(distances: &Distances<T>, mut members: Vec<Tagged>) -> Self {
        if members.len() <= FEW || !distances.are_metric() {
            return Self::Few(members);
        }
        let distance = |from: usize, to: usize| distances.between(from, to).to_f64();
        let furthest = |from: usize, members: &[Tagged]| {
            let spans = members.iter().map(|&(_, at)| (distance(from, at), at));
            spans.max_by(|one, other| one.0.total_cmp(&other.0)).unwrap_or_default()
        };
        let one_end = furthest(members[0].1, &members).1;
        let other_end = furthest(one_end, &members).1;
        let gaps =
            |&(tag, at): &Tagged| (distance(one_end, at), distance(other_end, at), (tag, at));
        let mut gaps: Vec<_> = members.iter().map(gaps).collect();
        let central = gaps.iter().min_by(|a, b| a.0.max(a.1).total_cmp(&b.0.max(b.1)));
        let centre = central.map_or(one_end, |&(.., (_, at))| at);
        let radius = furthest(centre, &members).0;
        gaps.select_nth_unstable_by(members.len() / 2, |a, b| (a.0 - a.1).total_cmp(&(b.0 - b.1)));
        members = gaps.into_iter().map(|(.., member)| member).collect();
        let later = members.split_off(members.len() / 2);
        let halves = Box::new([members, later].map(|half| Self::new(distances, half)));
        Self::Halves { centre, radius, halves }
    }

    /// The tag of a member that is `wanted`, and that breaks the rule with a location, or with
    /// `breaks` false keeps it.
    pub fn find<T: Scalar>(
        &self,
        distances: &Distances<T>,
        (rule, breaks): (&Rule, bool),
        from: usize,
        wanted: &impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let distance = |from: usize, to: usize| distances.between(from, to).to_f64();
        match self {
            Self::Few(members) => {
                let is_found = |&&(tag, at): &&Tagged| {
                    (rule.excess_by(from, at, distance) > 0.0) == breaks && wanted(tag)
                };
                members.iter().find(is_found).map(|&(tag, _)| tag)
            }
            Self::Halves { centre, radius, halves } => {
                let away = distance(from, *centre);
                let reach = radius + MARGIN * (away + radius);
                let ends = [away - reach, away + reach];
                let may_hold_one = ends.iter().any(|&end| (rule.beyond(end, end) > 0.0) == breaks);
                let mut halves = halves.iter().filter(|_| may_hold_one);
                halves.find_map(|half| half.find(distances, (rule, breaks), from, wanted))
            }
        }
    }
}
