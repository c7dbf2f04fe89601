//! Every cost and constraint that is neither an edge nor a capacity. Only the finest level has them.

use super::instance::Numbering;
use crate::kernel::Scalar;
use crate::model::{Changes, Constraint, Problem, Rule, with_terms};

/// How many times dearer a broken constraint is at the end of cooling than at its start.
const STIFFENING: f32 = 1e4;

pub struct SideCosts<'a> {
    problem: &'a Problem,
    numbering: Numbering,
    /// Turns one of the problem's costs into the engine's, with the sign for maximising.
    scale: f64,
    /// Each node's flow to itself, where that can cost anything.
    loops: Vec<f64>,
    /// Each node's place in the layout that is being changed, and what leaving it costs.
    homes: Vec<(u32, f32)>,
    max_moves: Option<usize>,
    /// What a broken constraint costs while the search is hot, and the distance that doubles that.
    penalty: f32,
    stride: f64,
}

impl<'a> SideCosts<'a> {
    /// `None` if there is nothing to add.
    pub fn new(
        problem: &'a Problem,
        numbering: &Numbering,
        change: Option<Changes>,
        scale: f64,
        (penalty, stride): (f32, f64),
    ) -> Option<Self> {
        let own_flow = |&item: &u32| {
            let mut own = 0.0;
            with_terms!(problem, terms => terms.flow.for_each_from(item as usize, |other, flow| {
                own = if other == item as usize { flow.to_f64() } else { own };
            }));
            own
        };
        let uneven = problem.fits_densely()
            && (0..problem.locations())
                .any(|at| problem.distance(at, at) != problem.distance(0, 0));
        let loops: Vec<f64> = numbering.items.iter().filter(|_| uneven).map(own_flow).collect();
        let is_side_cost = |constraint| match constraint {
            Constraint::Fixed | Constraint::Allowed(_) | Constraint::Rules(_) => true,
            Constraint::Room(_) => false,
            // The plan has the packing search mend a layout for these.
            Constraint::Limits(_) => false,
        };
        let needed = with_terms!(problem, terms => terms.linear.is_some())
            || loops.iter().any(|&flow| flow != 0.0)
            || problem.constraints().any(is_side_cost)
            || change.is_some();
        if !needed {
            return None;
        }

        let homes = change.iter().flat_map(|change| {
            numbering.items.iter().map(|&item| {
                let cost = change.prices.map_or(0.0, |costs| costs[item as usize] * scale.abs());
                (numbering.places[change.initial[item as usize]], cost.min(1e30) as f32)
            })
        });
        let max_moves = change.map(|change| change.limit).filter(|&limit| limit < problem.items());
        Some(Self {
            problem,
            numbering: numbering.clone(),
            scale,
            loops,
            homes: homes.collect(),
            max_moves,
            penalty,
            stride,
        })
    }

    /// What a node costs at a place by itself, and how badly that breaks the constraints.
    fn placement(&self, node: usize, place: u32) -> (f64, f64) {
        let (problem, item, location) =
            (self.problem, self.numbering.items[node] as usize, self.numbering.location(place));
        let linear = with_terms!(problem, terms => {
            terms.linear.as_ref().map_or(0.0, |linear| linear.get(item, location).to_f64())
        });
        let own =
            self.loops.get(node).map_or(0.0, |flow| flow * problem.distance(location, location));
        let moving =
            self.homes.get(node).filter(|(home, _)| *home != place).map_or(0.0, |&(_, cost)| cost);
        if problem.is_open(item, location) {
            ((linear + own) * self.scale + f64::from(moving), 0.0)
        } else {
            (0.0, f64::from(STIFFENING))
        }
    }

    /// How badly a node at a place breaks the rules on it, with the others at `places`.
    fn breach(&self, node: usize, place: u32, places: &[u32]) -> f64 {
        let Self { problem, numbering, .. } = self;
        let severity = |(_, rule, other): (usize, &Rule, usize)| {
            let [from, to] =
                [place, places[numbering.nodes[other] as usize]].map(|at| numbering.location(at));
            Rule::severity(rule.excess(problem, from, to), self.stride)
        };
        problem.rules.partners(numbering.items[node] as usize).map(severity).sum()
    }

    pub fn rule_count(&self) -> usize {
        self.problem.rules.len()
    }

    /// Two nodes that break it, for each rule that is broken.
    pub fn broken_pairs(&self, places: &[u32]) -> Vec<[usize; 2]> {
        let Self { problem, numbering, .. } = self;
        let location = |item: usize| numbering.location(places[numbering.nodes[item] as usize]);
        let broken = problem.rules.iter().filter_map(|rule| rule.broken_pair(problem, location));
        broken.map(|pair| pair.map(|item| numbering.nodes[item] as usize)).collect()
    }

    pub fn shift(&self, node: usize, to: u32, places: &[u32], strictness: f32) -> f32 {
        let (before, after) = (self.placement(node, places[node]), self.placement(node, to));
        let worse = self.breach(node, to, places) - self.breach(node, places[node], places);
        let breaches = after.1 - before.1 + worse;
        let penalty = self.penalty * (1.0 + (STIFFENING - 1.0) * strictness.powi(8));
        (after.0 - before.0 + breaches * f64::from(penalty)) as f32
    }

    pub fn total(&self, places: &[u32]) -> f64 {
        let penalty = f64::from(self.penalty * STIFFENING);
        let placements =
            places.iter().enumerate().map(|(node, &place)| self.placement(node, place));
        // Each pair is met from both its ends.
        let rules =
            places.iter().enumerate().map(|(node, &at)| self.breach(node, at, places) / 2.0);
        placements.map(|(cost, breach)| cost + breach * penalty).sum::<f64>()
            + rules.sum::<f64>() * penalty
    }

    #[inline]
    pub fn departures(&self, node: usize, from: u32, to: u32) -> i64 {
        self.homes.get(node).map_or(0, |&(home, _)| i64::from(from == home) - i64::from(to == home))
    }

    /// The nodes that are away, each with its home.
    pub fn moved_nodes(&self, places: &[u32]) -> Vec<(usize, u32)> {
        let homes = self.homes.iter().map(|&(home, _)| home).enumerate();
        homes.filter(|&(node, home)| places[node] != home).collect()
    }

    pub fn moves_left(&self, places: &[u32]) -> Option<i64> {
        let most = self.max_moves?;
        Some(most as i64 - self.moved_nodes(places).len() as i64)
    }
}
