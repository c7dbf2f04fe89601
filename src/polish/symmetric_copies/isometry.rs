//! Finds maps of the locations that keep distances, from the distances alone.
//!
//! Locations have colours, and a map takes each to one of its colour. The map that leaves most at
//! home is a matching. If it changes some flow's distance, one end of that flow is pinned to each
//! possible location in turn, and the others are coloured by their distance from the pin.

use super::matching::{Matcher, tally};
use super::{Visitor, Vote};
use crate::kernel::Scalar;
use crate::model::{Geometry, MAX_SIZE, Problem, code, with_terms};
use crate::support::{Budget, Stopped, scramble};

/// So many copies are offered whatever their weight, since twins may go home from them for free.
const OFFERED: usize = 16;
/// Up to this many locations, maps are sought that only fit the locations in use.
const FEW: usize = 256;

pub fn for_each(
    problem: &Problem,
    votes: &[Vote],
    budget: &mut Budget,
    visit: &mut Visitor,
) -> Result<(), Stopped> {
    let locations = problem.locations();
    let plain = surroundings(problem, budget)?;
    let mut tallied = votes.to_vec();
    tally(&mut tallied, |_| ());
    let mut used: Vec<usize> = tallied.iter().map(|vote| vote.from).collect();
    used.dedup();
    let furnished: Vec<u64> =
        furnishings(problem, budget)?.iter().zip(&plain).map(|(own, plain)| own ^ plain).collect();
    let mut colourings = vec![furnished];
    if (0..locations).any(|at| colourings[0][at] ^ plain[at] != colourings[0][0] ^ plain[0]) {
        colourings.push(plain);
    }
    if used.len() < locations && locations <= FEW {
        colourings.push(vec![0; locations]);
    }
    let (matcher, best) = (Matcher::new(locations), super::support(votes));
    let mut search = Search { problem, votes, tallied, used, matcher, visit, best, offered: 0 };
    colourings.iter().try_for_each(|colours| search.explore(colours, colours, &mut vec![], budget))
}

fn distance(problem: &Problem, from: usize, to: usize) -> u64 {
    with_terms!(problem, terms => code(terms.distance.between(from, to)))
}

/// For each location, a hash that no symmetry changes.
fn surroundings(problem: &Problem, budget: &mut Budget) -> Result<Vec<u64>, Stopped> {
    let locations = problem.locations();
    // Points that are too many to compare go by how far they are from their centre.
    with_terms!(problem, terms => if let Geometry::Points { axes, coordinates, .. } = &terms.distance.geometry
        && locations > MAX_SIZE
    {
        let numbers: Vec<f64> = coordinates.iter().map(|number| number.to_f64()).collect();
        return Ok(radii(&numbers, *axes));
    });
    let row = |from| {
        budget.spend(locations)?;
        let hashes = (0..locations).map(|to| scramble(distance(problem, from, to)));
        Ok(hashes.fold(0, u64::wrapping_add))
    };
    (0..locations).map(row).collect()
}

fn radii(coordinates: &[f64], axes: usize) -> Vec<u64> {
    let middle = |axis: usize| {
        let values = coordinates[axis..].iter().step_by(axes).copied();
        values.clone().fold(f64::MAX, f64::min).midpoint(values.fold(f64::MIN, f64::max))
    };
    let centre: Vec<f64> = (0..axes).map(middle).collect();
    let square =
        |point: &[f64]| point.iter().zip(&centre).map(|(at, mid)| (at - mid).powi(2)).sum();
    coordinates.chunks(axes).map(|point| code::<f64>(square(point))).collect()
}

/// For each location, a hash of all that sets it apart, other than its distances.
fn furnishings(problem: &Problem, budget: &mut Budget) -> Result<Vec<u64>, Stopped> {
    let rows =
        if problem.has_linear() || problem.has_closed_placements() { problem.items() } else { 0 };
    let furnishing = |at: usize| {
        budget.spend(rows)?;
        let limits = problem.limits.iter().flat_map(|limit| [limit.least[at], limit.most[at]]);
        let placements = (0..rows).map(|item| {
            let linear = with_terms!(problem, terms => {
                terms.linear.as_ref().map_or(0, |linear| code(linear.get(item, at)))
            });
            if problem.allows(item, at) { linear } else { u64::MAX }
        });
        Ok(limits
            .chain(placements)
            .fold(scramble(problem.capacity(at)), |hash, next| scramble(hash ^ next)))
    };
    (0..problem.locations()).map(furnishing).collect()
}

struct Search<'s, 'v> {
    problem: &'s Problem,
    votes: &'s [Vote],
    tallied: Vec<Vote>,
    /// The locations that hold items.
    used: Vec<usize>,
    matcher: Matcher,
    visit: &'s mut Visitor<'v>,
    best: i64,
    offered: usize,
}

impl Search<'_, '_> {
    /// `sources` colours the locations as the layout has them, and `targets` as its copy does.
    fn explore(
        &mut self,
        sources: &[u64],
        targets: &[u64],
        pins: &mut Vec<usize>,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        budget.spend(48 * targets.len() + self.tallied.len())?;
        let agreeing = self.tallied.iter().filter(|vote| sources[vote.from] == targets[vote.to]);
        let matching = self.matcher.heaviest(&agreeing.copied().collect::<Vec<_>>(), budget)?;
        let weight = matching.iter().map(|vote| vote.weight).sum();
        if weight <= self.best && (self.offered >= OFFERED || targets.len() > FEW) {
            return Ok(());
        }
        let Some(map) = self.complete(&matching, sources, targets) else { return Ok(()) };
        let Some(ends) = self.distorted(&map, budget)? else {
            let copy = self.votes.iter().map(|vote| map[vote.from]).collect();
            self.offered += 1;
            if (self.visit)(copy, weight, budget)? {
                self.best = self.best.max(weight);
            }
            return Ok(());
        };
        let Some(pin) = ends.into_iter().find(|end| !pins.contains(end)) else { return Ok(()) };
        let mut choices: Vec<_> =
            (0..targets.len()).filter(|&to| targets[to] == sources[pin]).collect();
        choices.sort_by_key(|&to| to != map[pin]);
        let sources = self.recoloured(sources, pin);
        pins.push(pin);
        for to in choices {
            self.explore(&sources, &self.recoloured(targets, to), pins, budget)?;
        }
        pins.pop();
        Ok(())
    }

    fn recoloured(&self, colours: &[u64], pin: usize) -> Vec<u64> {
        let recolour = |(at, &colour): (usize, &u64)| {
            let there = scramble(scramble(colour) ^ distance(self.problem, pin, at));
            scramble(there ^ distance(self.problem, at, pin)) ^ u64::from(at == pin)
        };
        colours.iter().enumerate().map(recolour).collect()
    }

    /// Extends a matching to all locations in use, if there are enough of each colour.
    fn complete(&self, matching: &[Vote], sources: &[u64], targets: &[u64]) -> Option<Vec<usize>> {
        let (mut map, mut taken) = (vec![usize::MAX; targets.len()], vec![false; targets.len()]);
        matching.iter().for_each(|vote| (map[vote.from], taken[vote.to]) = (vote.to, true));
        let unmatched = self.used.iter().filter(|&&from| map[from] == usize::MAX);
        let mut wanted: Vec<_> = unmatched.map(|&from| (sources[from], from)).collect();
        let mut spare: Vec<_> = targets.iter().zip(0..).filter(|&(_, to)| !taken[to]).collect();
        wanted.sort_unstable();
        spare.sort_unstable();
        let mut spare = spare.into_iter();
        for (colour, from) in wanted {
            map[from] = spare.find(|&(&other, _)| other == colour)?.1;
        }
        Some(map)
    }

    /// The ends of a flow whose distance a map changes.
    fn distorted(&self, map: &[usize], budget: &mut Budget) -> Result<Option<[usize; 2]>, Stopped> {
        let (problem, mut ends) = (self.problem, None);
        // Past so many flows, a map is left for the incumbents to judge.
        let (mut checked, enough) = (0, 1 << 20);
        for (item, &Vote { from, .. }) in self.votes.iter().enumerate() {
            problem.for_each_flow(item, |other, _| {
                let to = self.votes[other].from;
                checked += 1;
                if ends.is_none()
                    && distance(problem, from, to) != distance(problem, map[from], map[to])
                {
                    ends = Some([from, to]);
                }
            });
            if ends.is_some() || checked > enough {
                break;
            }
        }
        budget.spend(8 * checked).map(|()| ends)
    }
}
