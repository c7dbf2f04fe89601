//! Looks for a perfect fit: a layout in which every flow travels the best distance that there is.

use super::mapping::Instance;
use super::space::Space;
use crate::kernel::Scalar;
use crate::model::{Geometry, Graph, NONE, Problem, with_terms};
use crate::support::{Random, Stop, Stopped};
use std::collections::VecDeque;

/// Placements that all attempts together may try, and that one may: so many, and so many a node.
const ALL_TRIES: (usize, usize) = (150_000, 12);
const TRIES: (usize, usize) = (2000, 6);

/// Above this size, only a place's listed neighbours are looked at for those at the least distance.
const LARGEST_SEARCHED: usize = 20_000;

/// Each node's place, if backtracking finds a fit before its budget ends.
pub fn embed(
    instance: &Instance,
    random: &mut Random,
    stop: &Stop,
) -> Result<Option<Vec<u32>>, Stopped> {
    let (graph, count) = (&instance.graph, instance.graph.len());
    let mut needs: Vec<usize> = (0..count).map(|node| graph.edges(node).len()).collect();
    let most = instance.space.neighbours(0).len();
    let widest = if instance.space.len() > LARGEST_SEARCHED { most } else { most * most };
    if instance.space.tree().is_some() || needs.iter().any(|&need| need > widest) {
        return Ok(None);
    }
    let host = nearest_places(&instance.space, stop)?;
    let mut roots: Vec<u32> = (0..host.len() as u32).collect();
    random.shuffle(&mut roots);
    roots.sort_by_key(|&place| host[place as usize].len());
    needs.sort_unstable();
    if needs
        .iter()
        .rev()
        .zip(roots.iter().rev())
        .any(|(&need, &place)| need > host[place as usize].len())
    {
        return Ok(None);
    }
    let order = closing_order(graph, |node| instance.is_fixed(node), stop)?;
    let mut tries = ALL_TRIES.0.min(3000 * count) + ALL_TRIES.1 * count;
    for attempt in 0.. {
        let allowed = tries.min(TRIES.0 + TRIES.1 * count);
        let mut fit = Fit::new(instance, &host);
        if fit.complete(&order, &roots, attempt, allowed, random, stop)? {
            return Ok(Some(fit.with_lone_nodes()));
        }
        tries -= allowed;
        if tries == 0 {
            break;
        }
    }
    Ok(None)
}

/// For each place, those that are the least distance from it that any two are.
fn nearest_places(space: &Space, stop: &Stop) -> Result<Vec<Vec<u32>>, Stopped> {
    let around = |place: u32| {
        let first = space.neighbours(place).iter();
        let second = first
            .clone()
            .filter(|_| space.len() <= LARGEST_SEARCHED)
            .flat_map(|&next| space.neighbours(next));
        first.chain(second).copied().filter(move |&other| other != place)
    };
    let distances = space.whole().places().flat_map(|place| {
        space
            .neighbours(place)
            .iter()
            .filter(move |&&other| other != place)
            .map(move |&other| space.distance(place, other))
    });
    let least = distances.fold(f32::INFINITY, f32::min);
    let mut host = vec![Vec::new(); space.len()];
    for place in space.whole().places() {
        stop.check()?;
        for other in around(place)
            .filter(|&other| space.distance(place, other) <= least + 1e-4 * least.abs())
        {
            if !host[place as usize].contains(&other) {
                host[place as usize].push(other);
                host[other as usize].push(place);
            }
        }
    }
    Ok(host)
}

/// The nodes that have edges, each next one being that with the most edges to those before it. Cycles
/// close early that way, so a wrong choice soon fails.
fn closing_order(
    graph: &Graph,
    is_fixed: impl Fn(usize) -> bool,
    stop: &Stop,
) -> Result<Vec<u32>, Stopped> {
    const TAKEN: usize = usize::MAX;
    let mut roots: Vec<usize> =
        (0..graph.len()).filter(|&node| !graph.edges(node).is_empty()).collect();
    roots.sort_by_key(|&node| (!is_fixed(node), graph.edges(node).len()));
    let (mut order, mut links) = (Vec::new(), vec![0; graph.len()]);
    let mut queues = vec![VecDeque::from(roots)];
    while let Some(level) = queues.iter().rposition(|queue| !queue.is_empty()) {
        stop.check()?;
        let Some(node) = queues[level].pop_front().filter(|&node| links[node] == level) else {
            continue;
        };
        links[node] = TAKEN;
        order.push(node as u32);
        for other in graph.edges(node).iter().map(|edge| edge.to as usize) {
            if links[other] != TAKEN {
                links[other] += 1;
                queues.resize(queues.len().max(links[other] + 1), VecDeque::new());
                queues[links[other]].push_back(other);
            }
        }
    }
    Ok(order)
}

/// A layout in the making.
struct Fit<'a> {
    instance: &'a Instance<'a>,
    host: &'a [Vec<u32>],
    places: Vec<u32>,
    occupants: Vec<u32>,
    /// Each place's vacant neighbours, and each node's neighbours that have no place yet.
    vacancies: Vec<i32>,
    wants: Vec<i32>,
}

impl<'a> Fit<'a> {
    fn new(instance: &'a Instance, host: &'a [Vec<u32>]) -> Self {
        let graph = &instance.graph;
        Self {
            instance,
            host,
            places: vec![NONE; graph.len()],
            occupants: vec![NONE; host.len()],
            vacancies: host.iter().map(|near| near.len() as i32).collect(),
            wants: (0..graph.len()).map(|node| graph.edges(node).len() as i32).collect(),
        }
    }

    fn set(&mut self, node: u32, place: u32, present: bool) {
        (self.places[node as usize], self.occupants[place as usize]) =
            if present { (place, node) } else { (NONE, NONE) };
        let change = if present { -1 } else { 1 };
        self.host[place as usize].iter().for_each(|&near| self.vacancies[near as usize] += change);
        self.instance
            .graph
            .edges(node as usize)
            .iter()
            .for_each(|edge| self.wants[edge.to as usize] += change);
    }

    fn suits(&self, node: u32, place: u32) -> bool {
        let (edges, near) = (self.instance.graph.edges(node as usize), &self.host[place as usize]);
        // A stranger next door must keep room for its own neighbours.
        let spares = |&near: &u32| {
            let other = self.occupants[near as usize];
            other == NONE
                || self.vacancies[near as usize] > self.wants[other as usize]
                || edges.iter().any(|edge| edge.to == other)
        };
        self.occupants[place as usize] == NONE
            && self.vacancies[place as usize] >= self.wants[node as usize]
            && edges
                .iter()
                .map(|edge| self.places[edge.to as usize])
                .all(|at| at == NONE || near.contains(&at))
            && near.iter().all(spares)
            && self.instance.is_open(node as usize, place)
    }

    fn complete(
        &mut self,
        order: &[u32],
        roots: &[u32],
        attempt: usize,
        mut tries: usize,
        random: &mut Random,
        stop: &Stop,
    ) -> Result<bool, Stopped> {
        // The places still to be tried, each after its node's position in the order.
        let (mut choices, mut depth) = (Vec::<(usize, u32)>::new(), 0);
        while let Some(&node) = order.get(depth) {
            stop.check()?;
            let mut placed = self
                .instance
                .graph
                .edges(node as usize)
                .iter()
                .map(|edge| self.places[edge.to as usize]);
            let first = choices.len();
            if let Some(anchor) = placed.find(|&at| at != NONE) {
                choices.extend(
                    self.host[anchor as usize]
                        .iter()
                        .filter(|&&at| self.suits(node, at))
                        .map(|&at| (depth, at)),
                );
                random.shuffle(&mut choices[first..]);
                // Hugging the walls packs a path tightly, and heading away lays a sheet out flat.
                let origin = self.places[order[0] as usize];
                match attempt % 3 {
                    1 => choices[first..]
                        .sort_by_key(|&(_, at)| self.instance.space.distance(origin, at).to_bits()),
                    _ => choices[first..].sort_by_key(|&(_, at)| -self.vacancies[at as usize]),
                }
            } else {
                // Corners come first, and later attempts start elsewhere.
                let skipped = if attempt % 3 == 2 { random.below(roots.len()) } else { 0 };
                let mut looked = 0;
                let around =
                    roots[skipped..].iter().chain(&roots[..skipped]).inspect(|_| looked += 1);
                choices.extend(
                    around.filter(|&&at| self.suits(node, at)).take(8).map(|&at| (depth, at)),
                );
                choices[first..].reverse();
                tries = tries.saturating_sub(looked / 32);
            }
            let Some((level, place)) = choices.pop().filter(|_| tries > 0) else {
                return Ok(false);
            };
            for &undone in order[level..depth].iter().rev() {
                self.set(undone, self.places[undone as usize], false);
            }
            self.set(order[level], place, true);
            (depth, tries) = (level + 1, tries - 1);
        }
        Ok(true)
    }

    fn with_lone_nodes(mut self) -> Vec<u32> {
        let vacant =
            (0..self.host.len() as u32).filter(|&place| self.occupants[place as usize] == NONE);
        self.places
            .iter_mut()
            .filter(|place| **place == NONE)
            .zip(vacant)
            .for_each(|(place, vacant)| *place = vacant);
        self.places
    }
}

/// Whether, by the problem's own numbers, each flow of an assignment costs the least that it could.
pub fn is_perfect(problem: &Problem, assignment: &[usize], stop: &Stop) -> bool {
    with_terms!(problem, terms => terms.linear.is_none() && problem.room.is_none() && {
        let distance = &terms.distance;
        let count = problem.locations();
        let (least, most) = match distance.geometry {
            Geometry::Grid { .. } if count > 1 => (1_i64.cast(), None),
            _ if count > 1 && problem.fits_densely() => {
                let rows = (0..count).take_while(|_| stop.check().is_ok());
                let all = rows.flat_map(|from| (0..count).filter(move |&to| to != from).map(move |to| distance.between(from, to)));
                let first = distance.between(0, 1);
                let (least, most) = all.fold((first, first), |(least, most), own| (if own < least { own } else { least }, if own > most { own } else { most }));
                (least, Some(most))
            }
            _ => return false,
        };
        let even = !problem.fits_densely() || (0..count).all(|at| distance.between(at, at) == distance.between(0, 0));
        let mut perfect = stop.check().is_ok();
        for (item, &from) in assignment.iter().enumerate() {
            terms.flow.for_each_from(item, |other, flow| {
                let best = if (flow.to_f64() > 0.0) != problem.maximize { Some(least) } else { most };
                perfect &= if other == item { even } else { Some(distance.between(from, assignment[other])) == best };
            });
        }
        perfect
    })
}
