//! Gathers a problem's parts and checks them.

use super::mask::Mask;
use super::terms::{Terms, check_shape};
use super::{Data, Distances, Flows, Problem, Room, Rule, priced_out};
use crate::error::{Error, refuse};
use crate::kernel::{Index, Scalar};

/// A problem in the making; see [`Problem::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder<T> {
    terms: Terms<T>,
    fixed: Vec<(usize, usize)>,
    allowed: Option<Vec<bool>>,
    sizes: Option<Vec<u64>>,
    capacities: Option<Vec<u64>>,
    rules: Vec<Rule>,
    maximize: bool,
}

impl<T> Builder<T> {
    pub(super) fn new(flow: Flows<T>, distance: Distances<T>) -> Self {
        Self {
            terms: Terms { flow, distance, linear: None },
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
        self.rules.push(Rule { first, second, near: true, distance });
        self
    }

    /// Keeps two items at least `distance` apart, in both directions.
    pub fn apart(mut self, first: usize, second: usize, distance: f64) -> Self {
        self.rules.push(Rule { first, second, near: false, distance });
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
        build(self, Data::Integer)
    }
}

impl Builder<f64> {
    /// Checks the problem, refusing NaN and infinity.
    pub fn build(self) -> Result<Problem, Error> {
        build(self, Data::Float)
    }
}

fn build<T: Scalar>(parts: Builder<T>, wrap: fn(Terms<T>) -> Data) -> Result<Problem, Error> {
    let Builder { mut terms, fixed, allowed, sizes, capacities, rules, maximize } = parts;
    let (items, locations) = (terms.flow.items(), terms.distance.locations());
    terms.check_entries()?;
    terms.flow.list_if_sparse();
    let room = Room::checked(sizes, capacities, items, locations)?;
    if room.is_none() && items > locations {
        refuse!("there are {items} items but only {locations} locations");
    }
    if let Some(allowed) = &allowed {
        check_shape("allowed", allowed.len(), (items, locations))?;
    }
    rules.iter().try_for_each(|rule| rule.check(items))?;
    let mut problem = Problem {
        items,
        locations,
        magnitude: terms.magnitude(room.is_some(), |_, _| true)?,
        data: wrap(terms),
        fixed: by_item(fixed, items, locations)?,
        room,
        rules,
        allowed: allowed.filter(|allowed| allowed.contains(&false)),
        affordable: None,
        maximize,
        witness: Vec::new(),
    };
    problem.witness = match problem.room.is_none() && problem.fits_densely() {
        true => match_within_masks(&mut problem)?,
        false => problem.first_fit()?,
    };
    Ok(problem)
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
    if problem.allowed.is_some() || problem.fixed.iter().any(Option::is_some) {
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
