//! Rules on where items are in relation to each other, and the one tolerance for their distances.
//!
//! A rule asks the same of each pair from two sets of items, or from one. The pairs are not stored.

use super::balls::Ball;
use super::pattern::Pattern;
use super::{Distances, Error, Problem, Terms, refuse, with_terms};
use crate::kernel::Scalar;
use std::collections::HashMap;
use std::sync::Arc;

/// The share of a rule's distance by which it may be missed. Decimals such as 0.3 − 0.1 are off by
/// far less, and no two distances that a person means to differ are so close.
const RELATIVE_TOLERANCE: f64 = 1e-9;
/// Whole distances are exact, so with them only the rule's own number can be off.
const WHOLE_TOLERANCE: f64 = 1e-6;

/// A division of the locations into zones, such as floors or racks. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Zones {
    numbers: Arc<[u32]>,
    count: usize,
}

impl Zones {
    /// From each location's zone, by any name.
    pub fn new<Z: std::hash::Hash + Eq>(zones: impl IntoIterator<Item = Z>) -> Self {
        let mut known = HashMap::new();
        let number = |zone| {
            let next = known.len() as u32;
            *known.entry(zone).or_insert(next)
        };
        Self { numbers: zones.into_iter().map(number).collect(), count: known.len() }
    }

    #[inline]
    pub(crate) fn of(&self, location: usize) -> usize {
        self.numbers[location] as usize
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// The room in each zone.
    pub(crate) fn capacities(&self, problem: &Problem) -> Vec<u64> {
        let mut room = vec![0; self.count];
        for at in 0..problem.locations() {
            room[self.of(at)] = problem.capacity(at).saturating_add(room[self.of(at)]);
        }
        room
    }

    /// Whether each location is a zone of its own.
    pub(crate) fn are_locations(&self) -> bool {
        self.count == self.numbers.len()
    }

    /// Equal for clones, and for nothing else.
    pub(crate) fn identity(&self) -> *const u32 {
        self.numbers.as_ptr()
    }
}

/// What a rule asks of the locations of two items.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Relation {
    /// At most so far apart, in both directions.
    Near(f64),
    /// At least so far apart, in both directions.
    Apart(f64),
    /// In one zone.
    Same(Zones),
    /// In two zones.
    Different(Zones),
}

#[derive(Clone, Debug)]
pub struct Rule {
    /// One set, whose items are bound to each other, or two, of which each is bound to the other.
    /// Once the rule is checked, each ascends.
    pub sides: Vec<Vec<usize>>,
    pub relation: Relation,
    tolerance: f64,
}

impl Rule {
    pub fn new(sides: Vec<Vec<usize>>, relation: Relation) -> Self {
        Self { sides, relation, tolerance: 0.0 }
    }

    /// An item that is on both sides comes twice.
    pub fn items(&self) -> impl Iterator<Item = usize> + Clone {
        self.sides.iter().flatten().copied()
    }

    /// The side whose items those on this one are bound to.
    #[inline]
    pub fn facing(&self, side: usize) -> usize {
        self.sides.len() - 1 - side
    }

    pub fn binds(&self, one: usize, other: usize) -> bool {
        let has = |side: usize, item| self.sides[side].binary_search(&item).is_ok();
        one != other
            && (0..self.sides.len()).any(|own| has(own, one) && has(self.facing(own), other))
    }

    /// The two items of a rule that binds no others.
    pub fn as_pair(&self) -> Option<[usize; 2]> {
        let mut items = self.items();
        let pair = [items.next()?, items.next()?];
        (items.next().is_none() && self.binds(pair[0], pair[1])).then_some(pair)
    }

    /// About how many pairs it binds.
    pub fn pairs(&self) -> usize {
        match &self.sides[..] {
            [all] => all.len() * all.len().saturating_sub(1) / 2,
            sides => sides.iter().map(Vec::len).product(),
        }
    }

    /// Whether its pairs are too many to go through one by one at each move.
    pub fn is_wide(&self) -> bool {
        self.pairs() > 30
    }

    pub fn zones(&self) -> Option<&Zones> {
        match &self.relation {
            Relation::Near(_) | Relation::Apart(_) => None,
            Relation::Same(zones) | Relation::Different(zones) => Some(zones),
        }
    }

    /// Whether it draws its items together.
    pub fn attracts(&self) -> bool {
        matches!(self.relation, Relation::Near(_) | Relation::Same(_))
    }

    /// How far two locations are from keeping the rule; zero if they keep it.
    pub fn excess(&self, problem: &Problem, from: usize, to: usize) -> f64 {
        self.excess_by(from, to, |from, to| problem.distance(from, to))
    }

    /// As `excess`. Zones are no distance apart, so a rule on them is missed by the least amount.
    #[inline]
    pub fn excess_by(&self, from: usize, to: usize, distance: impl Fn(usize, usize) -> f64) -> f64 {
        match self.zones() {
            Some(zones) if (zones.of(from) == zones.of(to)) == self.attracts() => 0.0,
            Some(_) => f64::EPSILON,
            None => self.beyond(distance(from, to), distance(to, from)),
        }
    }

    /// The excess of a rule on distance, given the distance each way.
    #[inline]
    pub fn beyond(&self, there: f64, back: f64) -> f64 {
        let excess = match self.relation {
            Relation::Near(distance) => there.max(back) - distance,
            Relation::Apart(distance) => distance - there.min(back),
            Relation::Same(_) | Relation::Different(_) => 0.0,
        };
        if excess > self.tolerance { excess } else { 0.0 }
    }

    /// How badly a rule with this excess is broken: 1 for being broken at all, and more with the
    /// excess in `unit`s, so that a search is led towards keeping it.
    #[inline]
    pub fn severity(excess: f64, unit: f64) -> f64 {
        if excess > 0.0 { 1.0 + excess / unit } else { 0.0 }
    }

    /// Two items that break the rule, if any do, given each item's location.
    pub fn broken_pair(
        &self,
        problem: &Problem,
        location: impl Fn(usize) -> usize,
    ) -> Option<[usize; 2]> {
        let breaks = |&[one, other]: &[usize; 2]| {
            one != other && self.excess(problem, location(one), location(other)) > 0.0
        };
        if let Some(pair) = self.as_pair() {
            return Some(pair).filter(breaks);
        }
        with_terms!(problem, terms => self.broken_among_many(&terms.distance, &location))
    }

    fn broken_among_many<T: Scalar>(
        &self,
        distances: &Distances<T>,
        location: &dyn Fn(usize) -> usize,
    ) -> Option<[usize; 2]> {
        // Two items stand for all of a side that are in one zone, or at one site.
        let site_of = distances.source().1;
        let key = |at: usize| self.zones().map_or_else(|| site_of(at), |zones| zones.of(at));
        let [own, others] = [0, self.facing(0)].map(|side| {
            let mut placed: Vec<_> =
                self.sides[side].iter().map(|&it| (it, location(it))).collect();
            placed.sort_by_key(|&(_, at)| key(at));
            let alike = placed.chunk_by(|one, other| key(one.1) == key(other.1));
            alike.flat_map(|alike| alike.iter().take(2)).copied().collect::<Vec<_>>()
        });
        let breaks = |ball: &Ball, (item, at): (usize, usize)| {
            Some([item, ball.find(distances, (self, true), at, &|other| other != item)?])
        };
        let all = match self.relation {
            Relation::Near(_) | Relation::Apart(_) => Ball::new(distances, others),
            Relation::Same(_) => Ball::Few(others),
            Relation::Different(_) => {
                return own.into_iter().find_map(|(item, at)| {
                    let from = &others[others.partition_point(|other| key(other.1) < key(at))..];
                    breaks(&Ball::Few(from.iter().take(2).copied().collect()), (item, at))
                });
            }
        };
        own.into_iter().find_map(|placed| breaks(&all, placed))
    }

    /// The rule on new locations. `known` keeps the zones that rules share shared.
    pub fn at_locations(&self, models: &[usize], known: &mut HashMap<*const u32, Zones>) -> Self {
        let mut rule = self.clone();
        if let Relation::Same(zones) | Relation::Different(zones) = &mut rule.relation {
            let select = || Zones::new(models.iter().map(|&old| zones.of(old)));
            *zones = known.entry(zones.identity()).or_insert_with(select).clone();
        }
        rule
    }

    fn checked<T: Scalar>(
        mut self,
        distances: &Distances<T>,
        rounding: f64,
    ) -> Result<Self, Error> {
        match &self.relation {
            &(Relation::Near(distance) | Relation::Apart(distance)) => {
                if !distance.is_finite() {
                    refuse!("a rule has a distance of {distance}");
                }
                let relative = RELATIVE_TOLERANCE * distance.abs();
                self.tolerance = if T::EXACT {
                    relative.min(WHOLE_TOLERANCE)
                } else {
                    (relative + rounding).min(distance.abs() / 2.0)
                };
            }
            Relation::Same(zones) | Relation::Different(zones) => {
                let (zoned, locations) = (zones.numbers.len(), distances.locations());
                if zoned != locations {
                    refuse!("a rule has zones for {zoned} locations, but there are {locations}");
                }
            }
        }
        for side in &mut self.sides {
            side.sort_unstable();
            side.dedup();
        }
        Ok(self)
    }
}

#[allow(private_bounds)]
impl<T: Scalar> Distances<T> {
    /// Points far from the origin lose more digits than their distance shows.
    fn rounding(&self) -> f64 {
        4.0 * f64::EPSILON * self.largest_coordinate()
    }

    /// The locations that are `Near` any of the anchors or in the `Same` zone as any, or that are
    /// `Apart` from them all or in a `Different` zone.
    pub fn keeping(&self, relation: Relation, anchors: &[usize]) -> Result<Vec<usize>, Error> {
        self.check()?;
        if let Some(anchor) = anchors.iter().find(|&&anchor| anchor >= self.locations()) {
            refuse!("a rule names location {anchor}, but there are only {}", self.locations());
        }
        let rule = Rule::new(Vec::new(), relation).checked(self, self.rounding())?;
        let site_of = self.source().1;
        let key = |at: usize| if rule.zones().is_some() { at } else { site_of(at) };
        let mut anchors: Vec<_> = anchors.iter().map(|&at| (key(at), at)).collect();
        anchors.sort_unstable();
        anchors.dedup_by_key(|&mut (key, _)| key);
        let anchors =
            if rule.zones().is_some() { Ball::Few(anchors) } else { Ball::new(self, anchors) };
        let mut known = vec![None; self.locations().max(self.source().0.locations())];
        let keeps = |&at: &usize| {
            let find = || anchors.find(self, (&rule, !rule.attracts()), at, &|_| true);
            *known[key(at)].get_or_insert_with(|| find().is_some() == rule.attracts())
        };
        Ok((0..self.locations()).filter(keeps).collect())
    }
}

/// A problem's rules in the order in which they were added, and those on each item.
#[derive(Clone, Debug)]
pub struct Rules {
    list: Vec<Rule>,
    /// For each item, twice the number of each rule on it, plus its side. Empty if the list is.
    by_item: Pattern,
}

impl Rules {
    pub(super) fn checked<T: Scalar>(list: Vec<Rule>, terms: &Terms<T>) -> Result<Self, Error> {
        let (items, rounding) = (terms.flow.items(), terms.distance.rounding());
        let list = list.into_iter().map(|rule| rule.checked(&terms.distance, rounding));
        let list = list.collect::<Result<Vec<_>, _>>()?;
        for rule in &list {
            if let [first, second] = &rule.sides[..]
                && let (&[first], &[second]) = (&first[..], &second[..])
                && (first == second || first.max(second) >= items)
            {
                refuse!("a rule needs two of the {items} items, not {first} and {second}");
            }
            if let Some(item) = rule.items().find(|&item| item >= items) {
                refuse!("a rule names item {item}, but there are only {items}");
            }
        }
        let entries = || {
            list.iter().zip((0..).step_by(2)).flat_map(|(rule, first)| {
                let sides = rule.sides.iter().zip(first..);
                sides.flat_map(|(side, code)| side.iter().map(move |&item| (item, code)))
            })
        };
        let by_item = Pattern::inverse(if list.is_empty() { 0 } else { items }, entries);
        Ok(Self { list, by_item })
    }

    /// Two rules that want one pair both nearer and further than it can be at once, if any do.
    #[cfg(feature = "python")]
    pub fn contradiction(&self) -> Option<[usize; 2]> {
        let pairs = self.list.iter().enumerate().filter_map(|(number, rule)| {
            let [first, second] = rule.as_pair()?;
            Some((number, rule, (first.min(second), first.max(second))))
        });
        let mut nearest = HashMap::new();
        for (number, rule, pair) in pairs.clone() {
            if let Relation::Near(distance) = rule.relation {
                let own = (distance + rule.tolerance, number);
                let tightest = nearest.entry(pair).or_insert(own);
                if own.0 <= tightest.0 {
                    *tightest = own;
                }
            }
        }
        pairs.filter(|(_, rule, _)| !rule.attracts()).find_map(|(number, apart, pair)| {
            let &(furthest, other) = nearest.get(&pair)?;
            (apart.beyond(furthest, furthest) > 0.0).then_some([other, number])
        })
    }

    /// The number of each rule on an item, ascending, with the side that the item is on.
    #[inline]
    pub fn on(&self, item: usize) -> impl ExactSizeIterator<Item = (usize, usize)> + Clone {
        let codes = if self.list.is_empty() { &[] } else { self.by_item.row(item) };
        codes.iter().map(|&code| (code as usize / 2, code as usize % 2))
    }

    /// Each item that one is bound to, after the rule that binds them and its number.
    #[inline]
    pub fn partners(&self, item: usize) -> impl Iterator<Item = (usize, &Rule, usize)> + Clone {
        self.on(item).flat_map(move |(number, side)| {
            let rule = &self.list[number];
            let others = rule.sides[rule.facing(side)].iter().filter(move |&&other| other != item);
            others.map(move |&other| (number, rule, other))
        })
    }

    pub fn pairs(&self) -> usize {
        self.list.iter().map(Rule::pairs).fold(0, usize::saturating_add)
    }

    /// Each division into zones that some rule has, once.
    pub fn zonings(&self) -> Vec<&Zones> {
        let mut seen = std::collections::HashSet::new();
        self.list.iter().filter_map(Rule::zones).filter(|it| seen.insert(it.identity())).collect()
    }
}

impl std::ops::Deref for Rules {
    type Target = [Rule];

    fn deref(&self) -> &[Rule] {
        &self.list
    }
}
