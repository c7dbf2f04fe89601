//! Lays a graph out on points, a node to a place, by doing so first for coarser copies of both.
//!
//! Annealing cannot untwist a large mesh, but it can a small one, and the finer levels keep its shape.

use super::Progress;
use super::coarsen::shrink;
use super::mapping::{Mapping, inverse};
use super::space::Space;
use super::spread::{settle, smooth};
use crate::model::Graph;
use crate::support::{Budget, Random, Stop, Stopped};

/// Above melting, so that a layout can shift, but not so far that it forgets its shape.
pub const REFINING_TEMPERATURE: f32 = 0.4;

/// Places on the coarsest level, and on the finest that has a level at every halving.
const COARSEST: usize = 32;
const LARGE: usize = 20_000;

/// The most layouts that compete on a level, and the sweeps that the budget must have for each.
const MOST_TRIES: f64 = 3.0;
const SWEEPS_EACH: f64 = 2000.0;

const SMOOTHING_SWEEPS: usize = 4;

/// The small levels decide the shape of the whole, so they get up to this much however late it is.
const LEAST_STEPS: usize = 400_000;

/// Ever coarser spaces.
pub struct Levels<'a> {
    finest: &'a Space,
    levels: Vec<Level>,
}

struct Level {
    space: Space,
    /// Where each place of the next finer space lies in this one.
    holders: Vec<u32>,
}

impl<'a> Levels<'a> {
    /// For a graph of so many nodes.
    pub fn new(finest: &'a Space, nodes: usize, stop: &Stop) -> Result<Self, Stopped> {
        let mut tilings = vec![vec![finest.whole()]];
        while let Some(cells) = tilings.last().filter(|cells| 10 * cells.len() < 3 * nodes) {
            tilings.push(finest.halved(cells));
        }
        let (mut levels, mut above) = (Vec::<Level>::new(), nodes);
        let mut firsts: Vec<u32> = (0..finest.len() as u32).collect();
        for cells in tilings.iter().rev().filter(|cells| cells.len() >= COARSEST) {
            // A large graph has too little time for every level.
            if cells.len() > above / if above > LARGE { 3 } else { 1 } {
                continue;
            }
            let space = finest.coarsened(cells, stop)?;
            let of_cell = inverse(&space.origins, cells.len());
            let holders = firsts
                .iter()
                .map(|&first| of_cell[cells.partition_point(|cell| cell.end <= first)])
                .collect();
            firsts = space.origins.iter().map(|&cell| cells[cell as usize].start).collect();
            above = cells.len();
            levels.push(Level { space, holders });
        }
        Ok(Self { finest, levels })
    }

    /// A layout on the finest space that is right in the large, and still to be annealed.
    pub fn project(
        &self,
        graph: &Graph,
        budget: Budget,
        random: &mut Random,
        stage: Progress,
    ) -> Result<Vec<u32>, Stopped> {
        self.descend(0, graph, budget, random, stage)
    }

    /// An annealed layout on the finest space.
    pub fn arrange(
        &self,
        graph: &Graph,
        budget: Budget,
        random: &mut Random,
        stage: Progress,
    ) -> Result<Vec<u32>, Stopped> {
        self.arrange_at(0, graph, budget, random, stage)
    }

    fn space(&self, level: usize) -> &Space {
        level.checked_sub(1).map_or(self.finest, |level| &self.levels[level].space)
    }

    fn descend(
        &self,
        level: usize,
        graph: &Graph,
        mut budget: Budget,
        random: &mut Random,
        stage: Progress,
    ) -> Result<Vec<u32>, Stopped> {
        let space = self.space(level);
        let Some(coarser) = self.levels.get(level) else {
            let mut places: Vec<u32> = (0..space.len() as u32).collect();
            random.shuffle(&mut places);
            places.truncate(graph.len());
            return Ok(places);
        };
        let mut coarse = shrink(graph, coarser.space.len(), random, budget.stop)?;
        coarse
            .graph
            .pins
            .iter_mut()
            .for_each(|pin| pin.place = coarser.holders[pin.place as usize]);
        budget.charge(8 * graph.volume())?;
        let coarse_places =
            self.arrange_at(level + 1, &coarse.graph, budget.part(0.95), random, stage)?;
        let mut points = coarser.space.points.picked(coarse.spread(&coarse_places).into_iter());
        smooth(graph, &mut points, SMOOTHING_SWEEPS, &mut budget)?;
        settle(&points, space, &mut budget)
    }

    /// The best of a few annealed layouts, each from a coarsening of its own.
    fn arrange_at(
        &self,
        level: usize,
        graph: &Graph,
        mut budget: Budget,
        random: &mut Random,
        stage: Progress,
    ) -> Result<Vec<u32>, Stopped> {
        let mapping = Mapping::new(graph, self.space(level));
        let sweeps = budget.steps_left() * budget.threads as f64 / (2 * graph.volume()) as f64;
        let tries = (sweeps / SWEEPS_EACH).clamp(1.0, MOST_TRIES) as usize;
        let seed = random.bits();
        let layouts = budget.each(&vec![1.0; tries], |number, mut budget| {
            let random = &mut Random::for_run(seed, number as u64);
            let is_coarsest = level == self.levels.len();
            let below = budget.part(if is_coarsest { 0.0 } else { 0.5 });
            let mut places = self.descend(level, graph, below, random, stage)?;
            let budget = budget.at_least((600 * graph.volume()).min(LEAST_STEPS));
            stage(format!("level {} of {}", self.levels() - level, self.levels()));
            mapping.anneal_by_swaps(
                &mut places,
                if is_coarsest { 1.0 } else { REFINING_TEMPERATURE },
                budget,
                random,
            )?;
            Ok((mapping.cost(&places), places))
        })?;
        let best = layouts.into_iter().min_by(|first, second| first.0.total_cmp(&second.0));
        Ok(best.map(|(_, places)| places).unwrap_or_default())
    }

    pub fn levels(&self) -> usize {
        self.levels.len() + 1
    }
}
