//! Gathers a problem's parts and checks them.

use super::clauses::{Clauses, Effect, Table};
use super::error::{Error, refuse};
use super::mask::Mask;
use super::terms::Terms;
use super::{
    Constraint, Data, Distances, Flows, Limit, Number, Pattern, Placements, Problem, Relation,
    Room, Rule, Rules, priced_out,
};
use crate::kernel::Index;
use std::sync::Arc;

/// A problem in the making; see [`Problem::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder<T> {
    pub(crate) terms: Terms<T>,
    pub(crate) fixed: Vec<(usize, usize)>,
    pub(crate) allowed: Option<Placements<bool>>,
    /// Still to be checked, and entered in the linear costs and `allowed`.
    pub(crate) clauses: Clauses<T>,
    pub(crate) sizes: Option<Vec<u64>>,
    pub(crate) capacities: Option<Vec<u64>>,
    pub(crate) limits: Vec<Limit>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) maximize: bool,
}

impl<T> Builder<T> {
    pub(super) fn new(flow: Flows<T>, distance: Distances<T>) -> Self {
        Self {
            terms: Terms { flow: flow.into(), distance: distance.into(), linear: None },
            fixed: Vec::new(),
            allowed: None,
            clauses: Clauses::default(),
            limits: Vec::new(),
            sizes: None,
            capacities: None,
            rules: Vec::new(),
            maximize: false,
        }
    }

    /// The cost of each item at each location, a row for each item.
    pub fn linear(mut self, linear: Vec<T>) -> Self {
        self.clauses.linear = Some(Table::Dense(linear));
        self
    }

    /// As `linear`, in compressed sparse rows like [`Flows::sparse`]. Other placements cost nothing.
    pub fn sparse_linear(mut self, starts: Vec<usize>, columns: Vec<u32>, costs: Vec<T>) -> Self {
        self.clauses.linear = Some(Table::Sparse(Pattern { starts, columns }, costs));
        self
    }

    /// Adds a cost for each of some items that is at any of some locations.
    pub fn charge(mut self, items: Vec<usize>, locations: Vec<usize>, cost: T) -> Self {
        self.clauses.on_sets.push((items, locations, Effect::Charge(cost)));
        self
    }

    /// Keeps an item at a location.
    pub fn fix(mut self, item: usize, location: usize) -> Self {
        self.fixed.push((item, location));
        self
    }

    /// Whether each item may take each location, a row for each item.
    pub fn allowed(mut self, allowed: Vec<bool>) -> Self {
        self.clauses.allowed = Some(Table::Dense(allowed));
        self
    }

    /// As `allowed`: item i may take the locations `columns[starts[i]..starts[i + 1]]`, which ascend.
    pub fn sparse_allowed(mut self, starts: Vec<usize>, columns: Vec<u32>) -> Self {
        let entries = vec![true; columns.len()];
        self.clauses.allowed = Some(Table::Sparse(Pattern { starts, columns }, entries));
        self
    }

    /// Keeps each of some items at one of some locations.
    pub fn confine(mut self, items: Vec<usize>, locations: Vec<usize>) -> Self {
        self.clauses.on_sets.push((items, locations, Effect::Confine));
        self
    }

    /// Keeps some items from some locations.
    pub fn forbid(mut self, items: Vec<usize>, locations: Vec<usize>) -> Self {
        self.clauses.on_sets.push((items, locations, Effect::Forbid));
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

    /// A further resource, or least loads: at each location that holds any item, these sizes must
    /// add up to at least its entry of `least` and at most that of `most`.
    pub fn limit_loads(mut self, sizes: Vec<u64>, least: Vec<u64>, most: Vec<u64>) -> Self {
        self.limits.push(Limit { sizes, least, most });
        self
    }

    /// Keeps two items at most `distance` apart, in both directions.
    pub fn near(self, first: usize, second: usize, distance: f64) -> Self {
        self.between(vec![first], vec![second], Relation::Near(distance))
    }

    /// Keeps two items at least `distance` apart, in both directions.
    pub fn apart(self, first: usize, second: usize, distance: f64) -> Self {
        self.between(vec![first], vec![second], Relation::Apart(distance))
    }

    /// Keeps each item of one set in a relation to each other item of a second. It is one rule.
    pub fn between(mut self, first: Vec<usize>, second: Vec<usize>, relation: Relation) -> Self {
        self.rules.push(Rule::new(vec![first, second], relation));
        self
    }

    /// Keeps every two of some items in a relation. It is one rule.
    pub fn among(mut self, items: Vec<usize>, relation: Relation) -> Self {
        self.rules.push(Rule::new(vec![items], relation));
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
        let Builder {
            mut terms,
            fixed,
            mut allowed,
            clauses,
            sizes,
            capacities,
            limits,
            rules,
            maximize,
        } = parts;
        let (items, locations) = (terms.flow.items(), terms.distance.locations());
        terms.check_entries()?;
        if let Some(flow) = Arc::get_mut(&mut terms.flow) {
            flow.list_if_sparse();
        }
        let room = Room::checked(sizes, capacities, items, locations)?;
        if room.is_none() && items > locations {
            refuse!("there are {items} items but only {locations} locations");
        }
        clauses.apply((items, locations), &mut terms.linear, &mut allowed)?;
        limits.iter().try_for_each(|limit| limit.check(items, locations))?;
        let mut problem = Self {
            items,
            locations,
            rules: Rules::checked(rules, &terms)?,
            magnitude: terms.magnitude(room.is_some(), None)?,
            data: T::wrap(terms),
            has_fixed: !fixed.is_empty(),
            fixed: by_item(fixed, items, locations)?,
            room,
            limits,
            allowed,
            affordable: None,
            maximize,
            witness: Vec::new(),
        };
        let mut witness = match problem.room {
            None if problem.fits_densely() => (0..items).collect(),
            _ => problem.first_fit()?,
        };
        if problem.room.is_none() {
            problem.match_within_masks(&mut witness)?;
        }
        problem.witness = witness;
        if problem.room.is_none() && problem.fits_densely() {
            close_what_is_priced_out(&mut problem)?;
        }
        Ok(problem)
    }

    /// The problem's parts, from which to build one that differs. `terms` are its own.
    pub(crate) fn to_builder<T: Number>(&self, terms: &Terms<T>) -> Builder<T> {
        let mut parts = Builder {
            terms: terms.clone(),
            fixed: Vec::new(),
            allowed: None,
            clauses: Clauses::default(),
            limits: Vec::new(),
            sizes: None,
            capacities: None,
            rules: Vec::new(),
            maximize: self.maximize,
        };
        for constraint in self.constraints() {
            match constraint {
                Constraint::Fixed => parts.fixed = self.fixed_items().collect(),
                Constraint::Allowed(allowed) => parts.allowed = Some(allowed.clone()),
                Constraint::Room(Room { sizes, capacities }) => {
                    (parts.sizes, parts.capacities) =
                        (Some(sizes.clone()), Some(capacities.clone()));
                }
                Constraint::Limits(limits) => parts.limits = limits.to_vec(),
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

fn close_what_is_priced_out(problem: &mut Problem) -> Result<(), Error> {
    // A rule or a limit could make a priced-out placement the only way.
    let (Data::Float(terms), true) = (&problem.data, problem.is_one_to_one()) else {
        return Ok(());
    };
    problem.affordable = priced_out::affordable(problem, terms);
    if problem.affordable.is_some() {
        let mut places: Vec<Index> = problem.witness.iter().map(|&at| at as Index).collect();
        Mask::new(problem.items, problem.locations, |item, at| problem.is_open(item, at))
            .repair(&mut places)?;
        problem.witness = places.into_iter().map(usize::from).collect();
    }
    if problem.has_closed_placements() && !problem.has_depot() {
        problem.magnitude = terms.magnitude(false, Some(&|item, at| problem.is_open(item, at)))?;
    }
    Ok(())
}
