//! The kinds of constraint, and what an assignment breaks of them.

use super::{Limit, Loads, Placements, Problem, Room, Rules};

/// A kind of constraint that a problem has.
///
/// Whatever must know of every kind matches on [`Problem::constraints`] with no wildcard, so that
/// the compiler points it out when a kind is added.
#[derive(Clone, Copy)]
pub enum Constraint<'a> {
    /// See [`Problem::fixed_items`].
    Fixed,
    /// Whether each item may take each location.
    Allowed(&'a Placements<bool>),
    Room(&'a Room),
    Limits(&'a [Limit]),
    Rules(&'a Rules),
}

/// The constraints that an assignment breaks.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Breaches {
    /// The rules between items, numbered in the order in which they were added.
    pub rules: Vec<usize>,
    /// The locations that hold more than they can, or less than they must.
    pub locations: Vec<usize>,
    /// The items that are not where they are fixed, or are where they are not allowed.
    pub items: Vec<usize>,
}

impl Breaches {
    /// How many constraints are broken.
    pub fn count(&self) -> usize {
        self.rules.len() + self.locations.len() + self.items.len()
    }

    /// Orders layouts by how near they come: it is the rules that should give way first.
    pub(crate) fn gravity(&self) -> impl Ord + '_ {
        (self.items.len(), self.locations.len(), self.rules.len(), &self.rules, &self.locations)
    }
}

impl Problem {
    /// The kinds of constraint that are in use.
    #[inline]
    pub(crate) fn constraints(&self) -> impl Iterator<Item = Constraint<'_>> {
        // Every field is named, so that a new one cannot be overlooked.
        let Self {
            fixed: _,
            has_fixed,
            allowed,
            room,
            limits,
            rules,
            items: _,
            locations: _,
            data: _,
            affordable: _,
            maximize: _,
            magnitude: _,
            witness: _,
        } = self;
        let kinds = [
            has_fixed.then_some(Constraint::Fixed),
            allowed.as_ref().map(Constraint::Allowed),
            room.as_ref().map(Constraint::Room),
            (!limits.is_empty()).then_some(Constraint::Limits(limits)),
            (!rules.is_empty()).then_some(Constraint::Rules(rules)),
        ];
        kinds.into_iter().flatten()
    }

    /// The first constraint, in words, that is more than a mask on a permutation's placements.
    pub(crate) fn beyond_permutations(&self) -> Option<&'static str> {
        self.constraints().find_map(|constraint| match constraint {
            Constraint::Fixed | Constraint::Allowed(_) => None,
            Constraint::Room(_) => Some("capacities"),
            Constraint::Limits(_) => Some("least loads or several resources"),
            Constraint::Rules(rules) if rules.zonings().is_empty() => Some("near and apart rules"),
            Constraint::Rules(_) => Some("same and different rules"),
        })
    }

    /// Each fixed item, with its location.
    pub(crate) fn fixed_items(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.fixed.iter().enumerate().filter_map(|(item, &location)| Some((item, location?)))
    }

    /// What a layout breaks. It may put several items at a location even where only one fits.
    pub(crate) fn breaches(&self, assignment: &[usize]) -> Breaches {
        let mut breaches = Breaches::default();
        let spare = self.spare_room(assignment.iter().copied().enumerate());
        breaches.locations.extend((0..self.locations).filter(|&location| spare[location] < 0));
        for constraint in self.constraints() {
            match constraint {
                Constraint::Fixed | Constraint::Allowed(_) => {
                    let misplaced = |&item: &usize| !self.allows(item, assignment[item]);
                    breaches.items = (0..self.items).filter(misplaced).collect();
                }
                // Locations that hold one item can be too full as well, so that is checked above.
                Constraint::Room(_) => {}
                Constraint::Limits(_) => {
                    let loads = Loads::new(self, assignment.iter().copied().enumerate());
                    let is_broken = |&at: &usize| spare[at] < 0 || !loads.are_kept_at(at);
                    breaches.locations = (0..self.locations).filter(is_broken).collect();
                }
                Constraint::Rules(rules) => {
                    let broken = |&number: &usize| {
                        rules[number].broken_pair(self, |item| assignment[item]).is_some()
                    };
                    breaches.rules = (0..rules.len()).filter(broken).collect();
                }
            }
        }
        breaches
    }

    /// Each item's allowed location with the best linear cost, which is its present one if that is
    /// as good as any, or if the problem is too large to try them all.
    pub(crate) fn favourite_locations(&self, assignment: &[usize]) -> Vec<usize> {
        if !self.has_linear() && self.allowed.is_none() || !self.fits_densely() {
            return assignment.to_vec();
        }
        let favourite = |item: usize| {
            let allowed = [assignment[item]]
                .into_iter()
                .chain(0..self.locations)
                .filter(|&at| self.allows(item, at));
            let cheapest = allowed.min_by(|&one, &other| {
                self.linear_score(item, one).total_cmp(&self.linear_score(item, other))
            });
            cheapest.unwrap_or(assignment[item])
        };
        (0..self.items).map(favourite).collect()
    }

    /// The share of the size of its terms by which rounding can move a sum over all items.
    pub(crate) fn rounding(&self) -> f64 {
        f64::EPSILON * (256 + self.items) as f64
    }
}
