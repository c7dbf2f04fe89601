//! Turns a problem into a graph and a space, and their answers back into assignments.

use super::{Mapping, SideCosts, inverse};
use crate::kernel::Scalar;
use crate::model::{Changes, Graph, Pin, Problem, Relation, Row, Rule, Terms, with_terms};
use crate::search::multilevel::space::{Space, is_inverted};
use crate::support::{Random, Stop, Stopped, quantile, sample};

/// Each node's item and each place's location, and the other way round.
#[derive(Clone)]
pub struct Numbering {
    pub items: Vec<u32>,
    pub nodes: Vec<u32>,
    locations: Vec<u32>,
    pub places: Vec<u32>,
}

impl Numbering {
    #[inline]
    pub fn location(&self, place: u32) -> usize {
        self.locations[place as usize] as usize
    }
}

pub struct Instance<'a> {
    pub problem: &'a Problem,
    pub graph: Graph,
    pub space: Space,
    numbering: Numbering,
    side_costs: Option<SideCosts<'a>>,
}

/// The pairs of items that must be nearer than most pairs of locations are. An edge for a looser
/// rule would fold the graph for the sake of something that a few moves can mend.
fn tight_pairs(problem: &Problem) -> Vec<(usize, usize)> {
    if problem.rules.is_empty() {
        return Vec::new();
    }
    let random = &mut Random::for_run(0, 0);
    let mut any = || random.below(problem.locations());
    let median = quantile((0..255).map(|_| problem.distance(any(), any())), 0.5).unwrap_or(0.0);
    let is_tight = |rule: &&Rule| {
        matches!(rule.relation, Relation::Same(_))
            || rule.attracts() && rule.beyond(median, median) > 0.0
    };
    // A chain through a rule's items holds them all together.
    let chain = |rule: &'_ Rule| rule.items().zip(rule.items().skip(1)).collect::<Vec<_>>();
    let links = problem.rules.iter().filter(is_tight).flat_map(chain);
    links.filter(|(first, second)| first != second).collect()
}

impl<'a> Instance<'a> {
    /// The nodes are the items in the given order, which should keep neighbours close in memory.
    pub fn new(
        problem: &'a Problem,
        order: Vec<u32>,
        change: Option<Changes>,
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        with_terms!(problem, terms => Self::of_terms(problem, terms, order, change, stop))
    }

    fn of_terms<T: Scalar>(
        problem: &'a Problem,
        terms: &Terms<T>,
        items: Vec<u32>,
        change: Option<Changes>,
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        let capacities: Vec<i64> =
            (0..problem.locations()).map(|at| problem.capacity(at) as i64).collect();
        let sign = if problem.maximize { -1.0 } else { 1.0 };

        let (space, unit) =
            Space::of_distances(&terms.distance, is_inverted(problem), &capacities, stop)?;
        let heaviest = terms.largest_flow();
        let per_flow = sign * unit.signum() / if heaviest.is_normal() { heaviest } else { 1.0 };
        let links = tight_pairs(problem);
        let nodes = inverse(&items, items.len());
        let mut graph = Graph::of_flows(&terms.flow, per_flow, &links, (&items, &nodes), stop)?;
        graph.sizes = items.iter().map(|&item| problem.size(item as usize) as i64).collect();
        let numbering = Numbering {
            items,
            nodes,
            places: inverse(&space.origins, space.len()),
            locations: space.origins.clone(),
        };
        let strength =
            (0..graph.len()).map(|node| graph.strength(node)).sum::<f32>() / graph.len() as f32;
        let strides = (0..space.len() as u32)
            .map(|place| space.distance(place, space.neighbours(place)[0]).abs());
        let stride = Some(strides.sum::<f32>() / space.len() as f32)
            .filter(|stride| stride.is_normal())
            .unwrap_or(1.0);
        let dearest = terms.largest_linear();
        let scale = per_flow / unit;
        let penalty =
            (strength * stride).max((dearest * scale.abs() / 1e3).min(1e20) as f32).max(1e-6);
        let side_costs = SideCosts::new(
            problem,
            &numbering,
            change,
            scale,
            (penalty, f64::from(stride) * unit.abs()),
        );
        Ok(Self { problem, graph, space, numbering, side_costs })
    }

    pub fn mapping(&self) -> Mapping<'_> {
        Mapping {
            graph: &self.graph,
            space: &self.space,
            side_costs: self.side_costs.as_ref(),
            is_shared: self.problem.room.is_some(),
        }
    }

    /// For a node that is confined to one region: the place that is central to that, and a weight by
    /// which a usual place in it costs what a step from all the node's neighbours does.
    fn pin_to_region(&self, node: usize, shuffled: &[usize], usual_span: f32) -> Option<Pin> {
        const SAMPLED: usize = 24;
        let item = self.numbering.items[node] as usize;
        let is_open = |&place: &u32| self.problem.allows(item, self.numbering.location(place));
        let places = || shuffled.iter().map(|&place| place as u32);
        if places().take(SAMPLED).filter(|place| !is_open(place)).count()
            < SAMPLED.min(shuffled.len()) / 5
        {
            return None;
        }
        // Few open locations are quicker to list than to come across.
        let row = self.problem.allowed.as_ref().map(|mask| mask.row(item));
        let open: Vec<u32> = match row {
            Some(row @ Row::Listed { usual: false, unusual, .. })
                if unusual.len() <= 4 * SAMPLED =>
            {
                row.open_from(0).map(|at| self.numbering.places[at]).collect()
            }
            _ => places().filter(is_open).take(SAMPLED).collect(),
        };
        let (span, place) = self.medoid(&open);
        let step = self.space.distance(place, self.space.neighbours(place)[0]).abs();
        let weight = self.graph.strength(node) * step / (step + span).max(f32::MIN_POSITIVE);
        (span < 0.85 * usual_span).then_some(Pin { place, weight })
    }

    /// The place that is nearest to the others, after its mean distance from them.
    fn medoid(&self, places: &[u32]) -> (f32, u32) {
        let span = |from: u32| {
            places.iter().map(|&to| self.space.distance(from, to)).sum::<f32>()
                / places.len() as f32
        };
        let spans = places.iter().map(|&place| (span(place), place));
        spans.min_by(|one, other| one.0.total_cmp(&other.0)).unwrap_or_default()
    }

    /// Pins for the nodes that are fixed, or confined to a region.
    pub fn pins(&self) -> Vec<(usize, Pin)> {
        let (problem, Numbering { items, places, .. }) = (self.problem, &self.numbering);
        let regions = problem.has_closed_placements().then(|| {
            let shuffled = sample(self.space.len(), self.space.len());
            let some: Vec<u32> = shuffled.iter().take(100).map(|&place| place as u32).collect();
            (shuffled, self.medoid(&some).0)
        });
        let pin = |node: usize| match problem.fixed[items[node] as usize] {
            Some(at) => Some(Pin { place: places[at], weight: self.graph.strength(node) }),
            None => regions
                .as_ref()
                .and_then(|(shuffled, usual_span)| self.pin_to_region(node, shuffled, *usual_span)),
        };
        let mut pins: Vec<_> =
            (0..items.len()).filter_map(|node| Some((node, pin(node)?))).collect();
        // A few pins must pull harder to turn the whole layout their way.
        let boost = (items.len() as f32 / pins.len() as f32).sqrt();
        for (node, pin) in &mut pins {
            pin.weight = (boost * pin.weight).min(self.graph.strength(*node));
        }
        pins
    }

    /// For the coarse levels, which know nothing of constraints: the graph with its pins, and heavy
    /// edges for the items that must be near. `None` if that would change nothing.
    pub fn guide(&self) -> Option<Graph> {
        let (problem, nodes, pins) = (self.problem, &self.numbering.nodes, self.pins());
        let links = tight_pairs(problem);
        if pins.is_empty() && links.is_empty() {
            return None;
        }
        let mut guide = self.graph.clone();
        for (node, pin) in pins {
            guide.pins.resize(guide.len(), Pin::default());
            guide.pins[node] = pin;
        }
        for (first, second) in links {
            let ends = [first, second].map(|item| nodes[item] as usize);
            let weight = self.graph.strength(ends[0]).min(self.graph.strength(ends[1]));
            for (from, to) in [(ends[0], ends[1]), (ends[1], ends[0])] {
                guide
                    .edges_mut(from)
                    .iter_mut()
                    .filter(|edge| edge.to as usize == to)
                    .for_each(|edge| edge.weight += weight);
            }
        }
        Some(guide)
    }

    pub fn assignment(&self, places: &[u32]) -> Vec<usize> {
        self.numbering
            .nodes
            .iter()
            .map(|&node| self.numbering.location(places[node as usize]))
            .collect()
    }

    pub fn places(&self, assignment: &[usize]) -> Vec<u32> {
        self.numbering
            .items
            .iter()
            .map(|&item| self.numbering.places[assignment[item as usize]])
            .collect()
    }

    pub fn is_fixed(&self, node: usize) -> bool {
        self.problem.fixed[self.numbering.items[node] as usize].is_some()
    }

    pub fn is_open(&self, node: usize, place: u32) -> bool {
        self.side_costs.is_none()
            || self
                .problem
                .is_open(self.numbering.items[node] as usize, self.numbering.location(place))
    }

    /// Moves the items that are not where they are fixed or allowed.
    pub fn obey_placements(&self, places: &mut Vec<u32>) {
        if self.side_costs.is_some() {
            *places = self.places(&self.problem.put_in_place(&self.assignment(places)));
        }
    }
}
