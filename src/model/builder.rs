//! Gathers a problem's parts and checks them.

use super::error::{Error, refuse};
use super::mask::Mask;
use super::terms::{Terms, check_shape};
use super::{
    Constraint, Data, Distances, Flows, Number, Problem, Room, Rule, RuleKind, Rules, priced_out,
};
use crate::kernel::Index;
use std::sync::Arc;

/// A problem in the making; see [`Problem::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder<T> {
    pub(crate) terms: Terms<T>,
    pub(crate) fixed: Vec<(usize, usize)>,
    pub(crate) allowed: Option<Vec<bool>>,
    pub(crate) sizes: Option<Vec<u64>>,
    pub(crate) capacities: Option<Vec<u64>>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) maximize: bool,
}

impl<T> Builder<T> {
    pub(super) fn new(flow: Flows<T>, distance: Distances<T>) -> Self {
        Self {
            terms: Terms { flow: flow.into(), distance: distance.into(), linear: None },
            fixed: Vec::new(),
            allowed: None,
            sizes: None,
            capacities: None,
            rules: Vec::new(),
            maximize: false,
        }
    }

    /// The cost of each item at each location, a row for each item.
    pub fn linear(mut self, linear: Vec<T>) -> Self {
        self.terms.linear = Some(linear);
        self
    }

    /// Keeps an item at a location.
    pub fn fix(mut self, item: usize, location: usize) -> Self {
        self.fixed.push((item, location));
        self
    }

    /// Whether each item may take each location, a row for each item.
    pub fn allowed(mut self, allowed: Vec<bool>) -> Self {
        self.allowed = Some(allowed);
        self
    }

    /// The room that each item takes; 1 by default.
    pub fn sizes(mut self, sizes: Vec<u64>) -> Self {
        self.sizes = Some(sizes);
        self
    }

    /// The most that the sizes at each location may add up to; 1 by default.
    pub fn capacities(mut self, capacities: Vec<u64>) -> Self {
        self.capacities = Some(capacities);
        self
    }

    /// Keeps two items at most `distance` apart, in both directions.
    pub fn near(mut self, first: usize, second: usize, distance: f64) -> Self {
        self.rules.push(Rule::new(first, second, RuleKind::Near, distance));
        self
    }

    /// Keeps two items at least `distance` apart, in both directions.
    pub fn apart(mut self, first: usize, second: usize, distance: f64) -> Self {
        self.rules.push(Rule::new(first, second, RuleKind::Apart, distance));
        self
    }

    /// Seeks the greatest cost rather than the least.
    pub fn maximize(mut self, maximize: bool) -> Self {
        self.maximize = maximize;
        self
    }
}

impl Builder<i64> {
    /// Checks the problem, refusing one whose costs could leave 64 bits.
    pub fn build(self) -> Result<Problem, Error> {
        Problem::from_builder(self)
    }
}

impl Builder<f64> {
    /// Checks the problem, refusing NaN and infinity.
    pub fn build(self) -> Result<Problem, Error> {
        Problem::from_builder(self)
    }
}

impl Problem {
    pub(crate) fn from_builder<T: Number>(parts: Builder<T>) -> Result<Self, Error> {
        let Builder { mut terms, fixed, allowed, sizes, capacities, rules, maximize } = parts;
        let (items, locations) = (terms.flow.items(), terms.distance.locations());
        terms.check_entries()?;
        if let Some(flow) = Arc::get_mut(&mut terms.flow) {
            flow.list_if_sparse();
        }
        let room = Room::checked(sizes, capacities, items, locations)?;
        if room.is_none() && items > locations {
            refuse!("there are {items} items but only {locations} locations");
        }
        if let Some(allowed) = &allowed {
            check_shape("allowed", allowed.len(), (items, locations))?;
        }
        let mut problem = Self {
            items,
            locations,
            rules: Rules::checked(rules, &terms)?,
            magnitude: terms.magnitude(room.is_some(), |_, _| true)?,
            data: T::wrap(terms),
            has_fixed: !fixed.is_empty(),
            fixed: by_item(fixed, items, locations)?,
            room,
            allowed: allowed.filter(|allowed| allowed.contains(&false)),
            affordable: None,
            maximize,
            witness: Vec::new(),
        };
        problem.witness = if problem.room.is_none() && problem.fits_densely() {
            match_within_masks(&mut problem)?
        } else {
            problem.first_fit()?
        };
        Ok(problem)
    }

    /// The problem's parts, from which to build one that differs. `terms` are its own.
    pub(crate) fn to_builder<T: Number>(&self, terms: &Terms<T>) -> Builder<T> {
        let mut parts = Builder {
            terms: terms.clone(),
            fixed: Vec::new(),
            allowed: None,
            sizes: None,
            capacities: None,
            rules: Vec::new(),
            maximize: self.maximize,
        };
        for constraint in self.constraints() {
            match constraint {
                Constraint::Fixed => parts.fixed = self.fixed_items().collect(),
                Constraint::Allowed(allowed) => parts.allowed = Some(allowed.to_vec()),
                Constraint::Room(Room { sizes, capacities }) => {
                    (parts.sizes, parts.capacities) =
                        (Some(sizes.clone()), Some(capacities.clone()));
                }
                Constraint::Rules(rules) => parts.rules = rules.to_vec(),
            }
        }
        parts
    }
}

fn by_item(
    pairs: Vec<(usize, usize)>,
    items: usize,
    locations: usize,
) -> Result<Vec<Option<usize>>, Error> {
    let mut fixed = vec![None; items];
    for (item, location) in pairs {
        if item >= items || location >= locations {
            refuse!(
                "cannot fix item {item} at {location}: there are {items} items and {locations} locations"
            );
        }
        if let Some(other) = fixed[item].replace(location).filter(|&other| other != location) {
            refuse!("item {item} is fixed at both {other} and {location}");
        }
    }
    Ok(fixed)
}

/// Finds an assignment that `fixed` and `allowed` admit, and closes what is priced out.
fn match_within_masks(problem: &mut Problem) -> Result<Vec<usize>, Error> {
    let (items, locations) = (problem.items, problem.locations);
    let mut places: Vec<Index> = (0..items as Index).collect();
    if problem.allowed.is_some() || problem.has_fixed {
        Mask::new(items, locations, |item, location| problem.allows(item, location))
            .repair(&mut places)?;
    }
    if let Data::Float(terms) = &problem.data {
        // A rule could make a priced-out placement the only way.
        if problem.rules.is_empty() {
            problem.affordable = priced_out::affordable(problem, terms);
        }
        let open = |item, location| problem.is_open(item, location);
        if problem.affordable.is_some() {
            Mask::new(items, locations, open).repair(&mut places)?;
        }
        if problem.has_closed_placements() && problem.rules.is_empty() {
            problem.magnitude = terms.magnitude(false, open)?;
        }
    }
    Ok(places.into_iter().map(usize::from).collect())
}
