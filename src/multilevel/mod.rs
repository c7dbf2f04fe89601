//! The multilevel search: the large scale of a layout is settled on coarse graphs, and then refined.

mod bisect;
mod coarsen;
mod ladder;
mod recursive;
mod sections;
mod sharing;
mod spread;

use crate::kernel::{Stop, Stopped};
use crate::random::Random;
use crate::sparse::{Budget, Graph, Instance, Mapping, Space, tune};
use ladder::Ladder;

/// Is told what the search is at.
pub type Stage<'a> = &'a (dyn Fn(String) + Sync);

/// Which way of building a layout suits the places.
enum Scheme<'a> {
    Sections,
    Sharing,
    Ladder(Ladder<'a>),
}

pub struct Multilevel<'a> {
    instance: &'a Instance<'a>,
    guide: Option<Graph>,
    footprint: Option<&'a Space>,
    scheme: Scheme<'a>,
    stage: Stage<'a>,
}

/// Where there are places to spare, a compact set that is just large enough.
pub fn footprint(instance: &Instance, stop: &Stop) -> Result<Option<Space>, Stopped> {
    let (space, problem) = (&instance.space, instance.problem);
    let pinned = problem.fixed.iter().any(Option::is_some);
    if space.tree().is_some()
        || problem.room.is_some()
        || pinned
        || space.len() == instance.graph.len()
    {
        return Ok(None);
    }
    space.subset(&space.central(instance.graph.len()), stop).map(Some)
}

impl<'a> Multilevel<'a> {
    pub fn new(
        instance: &'a Instance,
        footprint: Option<&'a Space>,
        stage: Stage<'a>,
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        let scheme = match (instance.space.tree(), &instance.problem.room) {
            (Some(_), _) => Scheme::Sections,
            (None, Some(_)) => Scheme::Sharing,
            _ if tune("USEDRB", 0.0) > 0.0 => Scheme::Sharing,
            (None, None) => Scheme::Ladder(Ladder::new(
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
        let (graph, space) =
            (self.guide.as_ref().unwrap_or(&self.instance.graph), &self.instance.space);
        let heat;
        (*places, heat) = match &self.scheme {
            Scheme::Sections => {
                let tree = space.tree().expect("sections are for trees");
                (
                    sections::section(
                        graph,
                        space,
                        tree,
                        space.whole().places(),
                        budget.part(tune("BUILD", 0.95)),
                        random,
                    )?,
                    tune("HEAT", 0.0),
                )
            }
            Scheme::Sharing if self.instance.problem.room.is_none() => (
                recursive::halve_together(Mapping::new(graph, space), budget.part(0.2), random)?,
                tune("HEAT", 0.3),
            ),
            Scheme::Sharing => {
                (sharing::share(Mapping::new(graph, space), budget.part(0.98), random)?, 0.0)
            }
            Scheme::Ladder(ladder) => {
                let mut places =
                    ladder.rough(graph, budget.part(tune("BUILD", 0.4)), random, self.stage)?;
                if let Some(footprint) = self.footprint {
                    places.iter_mut().for_each(|place| *place = footprint.origins[*place as usize]);
                }
                (self.stage)(format!("level {0} of {0}", ladder.levels()));
                (places, tune("HEAT", 0.3))
            }
        };
        self.instance.obey_placements(places);
        if tune("DEBUG", 0.0) > 0.0 {
            eprintln!("built {:?} at {:.2}", self.instance.mapping().rank(places), budget.spent());
        }
        self.refine(places, heat as f32, budget, random)
    }

    /// Anneals a layout under the problem's every cost and constraint.
    pub fn refine(
        &self,
        places: &mut Vec<u32>,
        heat: f32,
        budget: Budget,
        random: &mut Random,
    ) -> Result<(), Stopped> {
        let (mapping, stop) = (self.instance.mapping(), budget.stop);
        if self.instance.problem.room.is_none() {
            return mapping.anneal_by_swaps(places, heat, budget, random);
        }
        if heat > 0.0 {
            mapping.anneal_by_shifts(places, heat, true, budget, random)?;
        }
        mapping.relieve(places, stop)
    }
}
