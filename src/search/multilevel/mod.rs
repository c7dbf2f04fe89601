//! The multilevel search: the large scale of a layout is settled on coarse graphs, and then refined.

mod bisect;
mod coarsen;
mod embedding;
mod levels;
pub mod mapping;
mod multisection;
mod partitioning;
mod recursive;
pub mod space;
mod spread;

use super::multilevel::mapping::{Instance, Mapping};
use super::multilevel::space::{Space, Tree};
use crate::model::{Graph, Room};
use crate::support::{Budget, Random, Stop, Stopped};
pub use embedding::{embed, is_perfect};
use levels::Levels;

/// With fewer sweeps than this, a trial of each start would tell too little.
const RACING_SWEEPS: f64 = 3000.0;

/// Is told what the search is at.
pub type Progress<'a> = &'a (dyn Fn(String) + Sync);

/// Which way of building a layout suits the places.
enum Scheme<'a> {
    Multisection(&'a Tree),
    /// The levels are for laying out the groups, if any of them would nearly fit any place.
    Partitioning(Option<Levels<'a>>),
    Levels(Levels<'a>),
}

pub struct Multilevel<'a> {
    instance: &'a Instance<'a>,
    guide: Option<Graph>,
    footprint: Option<&'a Space>,
    scheme: Scheme<'a>,
    stage: Progress<'a>,
}

/// Whether each node has a place to itself, or nearly each: few of the usual size could share one.
fn is_one_to_a_place(instance: &Instance) -> bool {
    let Some(room) = &instance.problem.room else { return true };
    let (sizes, usual) = (&room.sizes, room.usual_size());
    let beyond_one = |&capacity: &u64| (capacity / usual.max(1)).saturating_sub(1) as f64;
    sizes.len() <= room.capacities.len()
        && 4.0 * room.capacities.iter().map(beyond_one).sum::<f64>() <= sizes.len() as f64
}

/// Where there are places to spare, a compact set that is just large enough.
pub fn footprint(instance: &Instance, stop: &Stop) -> Result<Option<Space>, Stopped> {
    let space = &instance.space;
    if space.tree().is_some()
        || !is_one_to_a_place(instance)
        || space.len() == instance.graph.len()
        || !instance.pins().is_empty()
    {
        return Ok(None);
    }
    space.subset(&space.central(instance.graph.len()), stop).map(Some)
}

/// Whether parts of equal size would fit the places with little to be moved afterwards.
fn is_nearly_even(capacities: &[u64]) -> bool {
    let total: f64 = capacities.iter().map(|&capacity| capacity as f64).sum();
    let mean = total / capacities.len() as f64;
    let shortfall: f64 = capacities.iter().map(|&capacity| (mean - capacity as f64).max(0.0)).sum();
    shortfall <= 0.2 * total
}

impl<'a> Multilevel<'a> {
    pub fn new(
        instance: &'a Instance,
        footprint: Option<&'a Space>,
        stage: Progress<'a>,
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        let scheme = match (instance.space.tree(), &instance.problem.room) {
            (Some(tree), _) => Scheme::Multisection(tree),
            (None, Some(room)) if !is_one_to_a_place(instance) => {
                let levels = || Levels::new(&instance.space, instance.space.len(), stop);
                Scheme::Partitioning(is_nearly_even(&room.capacities).then(levels).transpose()?)
            }
            (None, _) => Scheme::Levels(Levels::new(
                footprint.unwrap_or(&instance.space),
                instance.graph.len(),
                stop,
            )?),
        };
        Ok(Self { instance, guide: instance.guide(), footprint, scheme, stage })
    }

    /// Makes a layout from nothing. If stopped, it leaves `places` empty or else a whole layout.
    pub fn fresh(
        &self,
        places: &mut Vec<u32>,
        mut budget: Budget,
        random: &mut Random,
    ) -> Result<(), Stopped> {
        let guide = self.guide();
        // Costs that the coarse levels cannot see need time of their own, and some warmth.
        let (share, relative_temperature) =
            if self.instance.mapping().has_side_costs() { (0.6, 0.15) } else { (0.95, 0.0) };
        *places = match &self.scheme {
            Scheme::Multisection(tree) => {
                multisection::Multisection { space: guide.space, tree, stage: self.stage }.map(
                    guide.graph,
                    guide.space.whole().places(),
                    1,
                    budget.part(share),
                    random,
                )?
            }
            Scheme::Partitioning(levels) => {
                (self.stage)("partitioning".into());
                partitioning::partition(guide, levels.as_ref(), budget.part(share), random)?
            }
            Scheme::Levels(levels) => return self.race(levels, places, budget, random),
        };
        refine(self.instance, places, relative_temperature, budget, random)
    }

    fn guide(&self) -> Mapping<'_> {
        Mapping::new(self.guide.as_ref().unwrap_or(&self.instance.graph), &self.instance.space)
    }

    /// Levels suit meshes and halving suits trees, so where there is time each has a trial.
    fn race(
        &self,
        levels: &Levels,
        places: &mut Vec<u32>,
        mut budget: Budget,
        random: &mut Random,
    ) -> Result<(), Stopped> {
        let mapping = self.instance.mapping();
        if budget.steps_left() < RACING_SWEEPS * mapping.graph.volume() as f64 {
            return self.lay_out(Some(levels), places, budget, random);
        }
        // Orderings vary more from start to start than they gain from slower cooling.
        let (seed, starts) = (random.bits(), [Some(levels), None]);
        let mut trials = budget.part(if mapping.is_ordering() { 0.5 } else { 0.15 }).each(
            &[1.0; 2],
            |number, budget| {
                let mut places = Vec::new();
                self.lay_out(
                    starts[number],
                    &mut places,
                    budget,
                    &mut Random::for_run(seed, number as u64),
                )?;
                Ok((mapping.cost(&places), places))
            },
        )?;
        let winner = usize::from(trials[1].0 < trials[0].0);
        let (cost, trial) = trials.swap_remove(winner);
        let ended = self.lay_out(starts[winner], places, budget, random);
        // A run that is stopped in its last moments is still the better one.
        if places.is_empty() || cost < mapping.cost(places) {
            *places = trial;
        }
        ended
    }

    /// Starts from the levels, or without them by halving, and anneals.
    fn lay_out(
        &self,
        levels: Option<&Levels>,
        places: &mut Vec<u32>,
        mut budget: Budget,
        random: &mut Random,
    ) -> Result<(), Stopped> {
        let (graph, space) = (self.guide().graph, self.footprint.unwrap_or(&self.instance.space));
        *places = match levels {
            Some(levels) => levels.project(graph, budget.part(0.4), random, self.stage)?,
            None => {
                (self.stage)("halving".into());
                recursive::halve_together(Mapping::new(graph, space), budget.part(0.2), random)?
            }
        };
        if let Some(footprint) = self.footprint {
            places.iter_mut().for_each(|place| *place = footprint.origins[*place as usize]);
        }
        (self.stage)(
            levels
                .map_or("annealing".into(), |levels| format!("level {0} of {0}", levels.levels())),
        );
        refine(self.instance, places, levels::REFINING_TEMPERATURE, budget, random)
    }
}

/// Anneals a layout under the problem's every cost and constraint.
pub fn refine(
    instance: &Instance,
    places: &mut Vec<u32>,
    relative_temperature: f32,
    budget: Budget,
    random: &mut Random,
) -> Result<(), Stopped> {
    let (mapping, stop) = (instance.mapping(), budget.stop);
    instance.obey_placements(places);
    let is_shared = instance.problem.room.is_some();
    // Where places hold few nodes, nearly every shift overfills one. But only shifts can work
    // off an overload that rebalancing leaves.
    let holds_few = mapping.graph.len() as f64 <= Room::FEW_ITEMS * mapping.space.len() as f64;
    if is_shared && holds_few {
        mapping.rebalance(places, stop)?;
    }
    let mut ended = Ok(());
    if !is_shared || holds_few && (mapping.overload(places) == 0 || is_one_to_a_place(instance)) {
        mapping.mend_rules(places, random);
        ended = mapping.anneal_by_swaps(places, relative_temperature, budget, random);
    } else if relative_temperature > 0.0 {
        // Shifts have no use when cold: the prices would only stir a layout that fits.
        ended = mapping.anneal_by_shifts(places, 2.0 * relative_temperature, true, budget, random);
    }
    if is_shared {
        ended = ended.and(mapping.rebalance(places, stop));
    }
    // Even a search that is stopped is of use only if its layout keeps the rules.
    mapping.mend_rules(places, random);
    ended
}
