//! A problem as the packing searches see it: floats to minimise, and where each item may go.

use super::field::Regions;
use super::links::Links;
use super::sites::Sites;
use crate::model::{
    Changes, Constraint, Data, DepotTrips, Linear, MAX_SIZE, Move, Placements, Problem, Rule,
    with_terms,
};
use crate::support::{Stop, Stopped};
use std::collections::HashMap;
use std::sync::Arc;

/// Up to this many placements, what each costs by itself is stored.
const OWN_STORED: usize = 1 << 20;

/// From so many free items, with a depot or so many distances to weigh for each, a field gains more than the
/// exactness that it gives up.
const FIELD_PAYS: (usize, f64) = (400, 60.0);

/// The locations that are tried for an item.
#[derive(Clone)]
struct Domain {
    /// Those that it may take and fits in, or in a large problem all, if that is most of them.
    locations: Arc<[u32]>,
    is_unmasked: bool,
}

pub struct Instance<'a> {
    pub problem: &'a Problem,
    pub changes: Option<Changes<'a>>,
    pub items: usize,
    pub locations: usize,
    pub sizes: Vec<i64>,
    pub capacities: Vec<i64>,
    pub sites: Sites<'a>,
    pub links: Links<'a>,
    /// The items that have a choice.
    pub free: Vec<usize>,
    pub mean_degree: f64,
    pub has_wide_rules: bool,
    /// Whether putting the items where they are allowed takes most of the moves that there are.
    pub has_no_moves_to_spare: bool,
    /// Only where groups make a step dear enough to weigh it by a [`Field`](super::field::Field).
    pub regions: Option<Regions<'a>>,
    domains: Vec<Domain>,
    /// Whether there are linear costs other than a depot's, or flows of an item to itself.
    has_own: bool,
    own: Vec<f64>,
    /// The trips to any depot, if there are no such other costs, and the sign of their cost.
    trips: Option<(&'a DepotTrips<f64>, f64)>,
    /// A typical distance.
    stride: f64,
}

impl<'a> Instance<'a> {
    /// About the memory that an instance of this problem takes.
    pub fn bytes(problem: &Problem) -> usize {
        let (items, locations) = (problem.items(), problem.locations());
        let flows = if problem.keeps_groups() { 0 } else { problem.stored_flows() };
        let side = if problem.fits_densely() { locations } else { 0 };
        (items * 10 + side * 24) * side + flows * 36 + 200 * (items + locations)
    }

    pub fn new(
        problem: &'a Problem,
        changes: Option<Changes<'a>>,
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        for constraint in problem.constraints() {
            match constraint {
                // These decide where an item is open to go.
                Constraint::Fixed | Constraint::Allowed(_) => {}
                // `State` counts what breaks these, `Penalties` prices it, and `enumerate` mends it.
                Constraint::Room(_) | Constraint::Limits(_) | Constraint::Rules(_) => {}
            }
        }
        let (items, locations) = (problem.items(), problem.locations());
        let sites = with_terms!(problem, terms => {
            // Costing a layout is several times quicker from two matrices.
            if locations <= MAX_SIZE && terms.flow.values().len() * 4 > locations * locations {
                terms.distance.matrix(stop)?;
            }
            Sites::new(problem, &terms.distance, stop)?
        });
        let links = Links::new(problem, sites.directions(), stop)?;
        let domains = domains(problem, stop)?;
        let spans = (0..locations).map(|at| sites.distance(sites.of(at / 2), sites.of(at)).abs());
        let mut spans: Vec<f64> = spans.collect();
        spans.sort_unstable_by(f64::total_cmp);
        let stride = spans[locations / 2..].iter().find(|span| span.is_normal()).unwrap_or(&1.0);
        let degrees: usize = (0..items).map(|item| links.degree(item)).sum();
        let free: Vec<usize> =
            (0..items).filter(|&item| domains[item].locations.len() > 1).collect();
        let mean_degree = degrees as f64 / items.max(1) as f64;
        let sign = if problem.maximize { -1.0 } else { 1.0 };
        let trips = match &problem.data {
            Data::Float(terms) => terms.linear.as_ref().and_then(Linear::only_trips),
            Data::Integer(_) => None,
        };
        let trips = trips.filter(|_| links.loops.is_empty()).map(|it| (it, sign));
        let groups = links.memberships.filter(|_| {
            free.len() >= FIELD_PAYS.0 && (mean_degree >= FIELD_PAYS.1 || problem.has_depot())
        });
        let regions = groups.map(|groups| Regions::new(groups, &sites, sign, stop)).transpose()?;
        let mut instance = Self {
            regions,
            problem,
            changes,
            items,
            locations,
            sizes: (0..items).map(|item| problem.size(item) as i64).collect(),
            capacities: (0..locations).map(|at| problem.capacity(at) as i64).collect(),
            free,
            mean_degree,
            has_no_moves_to_spare: changes.is_some_and(|it| {
                it.limit < items && 4 * it.count(&problem.put_in_place(it.initial)) > 3 * it.limit
            }),
            has_wide_rules: problem.rules.iter().any(Rule::is_wide),
            has_own: problem.has_linear() && trips.is_none() || !links.loops.is_empty(),
            trips,
            own: Vec::new(),
            stride: *stride,
            sites,
            links,
            domains,
        };
        if instance.has_own && items * locations <= OWN_STORED {
            let cost = |cell: usize| instance.stated_cost(cell / locations, cell % locations);
            instance.own = (0..items * locations).map(cost).collect();
        }
        Ok(instance)
    }

    #[inline]
    pub fn distance(&self, from: usize, to: usize) -> f64 {
        self.sites.distance(self.sites.of(from), self.sites.of(to))
    }

    /// What a unit of flow between two items that swap adds to the sum of their separate moves.
    #[inline(always)]
    pub fn span(&self, from: usize, to: usize) -> f64 {
        let (sites, from, to) = (&self.sites, self.sites.of(from), self.sites.of(to));
        let across = sites.distance(from, to) + sites.distance(to, from);
        across - (sites.distance(from, from) + sites.distance(to, to))
    }

    /// Whether running sums can be trusted: a huge term would leave its rounding in them for good.
    pub fn is_well_scaled(&self) -> bool {
        let spread = |numbers: &[f64]| {
            let sizes = numbers.iter().map(|number| number.abs()).filter(|&size| size > 0.0);
            sizes.clone().fold(0.0, f64::max) / sizes.fold(f64::INFINITY, f64::min)
        };
        let mut directions = self.sites.tables().iter().zip(self.links.weights());
        directions.all(|(distances, weights)| spread(distances) * spread(weights) < 1e12)
    }

    /// Whether each item's flows, and the distances, can be read as rows.
    pub fn has_rows(&self) -> bool {
        !self.links.are_groups() && !self.sites.tables().is_empty()
    }

    fn stated_cost(&self, item: usize, location: usize) -> f64 {
        let flow = self.links.loops.get(item);
        self.problem.linear_score(item, location)
            + flow.map_or(0.0, |flow| flow * self.distance(location, location))
    }

    /// What an item costs by itself, its move included.
    #[inline(always)]
    pub fn own(&self, item: usize, location: usize) -> f64 {
        let own = match self.own.get(item * self.locations + location) {
            Some(&own) => own,
            None if self.has_own => self.stated_cost(item, location),
            None => {
                self.trips.map_or(0.0, |(it, sign)| sign * it.flows[item] * it.distances[location])
            }
        };
        own + self.changes.map_or(0.0, |changes| changes.price(item, location))
    }

    /// What an item's flows cost at `location`, with the others at `places`.
    #[inline]
    pub fn pull(&self, item: usize, location: usize, places: &[usize]) -> f64 {
        let (sites, site) = (&self.sites, self.sites.of(location));
        let in_direction = |direction| {
            let row = sites.row(direction, site);
            self.links.weigh(item, direction, |other| match (places[other], row) {
                // An item that is not placed yet is beyond the locations.
                (place, _) if place >= self.locations => 0.0,
                (place, Some(row)) => row[sites.of(place)],
                (place, None) => sites.distance(site, sites.of(place)),
            })
        };
        (0..sites.directions()).map(in_direction).sum()
    }

    /// The cost of a layout, negated if it is to be maximised, plus its move costs.
    pub fn objective(&self, places: &[usize]) -> f64 {
        let move_cost = self.changes.map_or(0.0, |changes| changes.move_cost(places));
        self.problem.score(self.problem.evaluate(places)) + move_cost
    }

    /// How far two locations are from keeping a rule; zero if they keep it.
    #[inline(always)]
    pub fn excess(&self, rule: &Rule, from: usize, to: usize) -> f64 {
        rule.excess_by(from, to, |from, to| self.distance(from, to))
    }

    /// How badly a pair with this excess breaks its rule.
    #[inline]
    pub fn severity(&self, excess: f64) -> f64 {
        Rule::severity(excess.min(10.0 * self.stride), 0.5 * self.stride)
    }

    /// The locations that are tried for an item. In a large problem, `may_go` may still refuse some.
    #[inline]
    pub fn open(&self, item: usize) -> &[u32] {
        &self.domains[item].locations
    }

    /// Whether an item has a choice, and may take a location.
    #[inline(always)]
    pub fn may_go(&self, item: usize, location: usize) -> bool {
        let Domain { locations, is_unmasked } = &self.domains[item];
        locations.len() > 1 && (*is_unmasked || self.problem.allows(item, location))
    }

    /// What a step adds to the number of moved items.
    #[inline]
    pub fn moves_added(&self, step: Move) -> isize {
        self.changes.map_or(0, |changes| changes.added_by(step))
    }

    /// The most items that may move.
    #[inline]
    pub fn limit(&self) -> usize {
        self.changes.map_or(usize::MAX, |changes| changes.limit)
    }
}

/// Items with one row of the mask and one size share a domain.
fn domains(problem: &Problem, stop: &Stop) -> Result<Vec<Domain>, Stopped> {
    let locations = problem.locations();
    let unmasked = Placements::uniform(problem.items(), locations, true);
    let mask = problem.allowed.as_ref().unwrap_or(&unmasked);
    let everywhere: Arc<[u32]> = (0..locations as u32).collect();
    let only = |at: usize| Domain { locations: [at as u32].into(), is_unmasked: false };
    let mut known: HashMap<(usize, u64), Domain> = HashMap::new();
    let domain = |item: usize| {
        stop.check()?;
        if let Some(at) = problem.fixed[item] {
            return Ok(only(at));
        }
        let size = if problem.fits_densely() { problem.size(item) } else { 0 };
        let shared = known.entry((mask.row_number(item), size)).or_insert_with(|| {
            let (row, choices) = (mask.row(item), mask.row(item).count());
            let fitting = row.open_from(0).filter(|&at| size <= problem.capacity(at));
            let is_wide = !problem.fits_densely() && 2 * choices > locations;
            Domain {
                locations: if is_wide {
                    everywhere.clone()
                } else {
                    fitting.map(|at| at as u32).collect()
                },
                is_unmasked: choices == locations,
            }
        });
        // An item that fits nowhere still has to be somewhere, for the nearest layout's sake.
        Ok(if shared.locations.is_empty() { only(problem.witness[item]) } else { shared.clone() })
    };
    (0..problem.items()).map(domain).collect()
}
