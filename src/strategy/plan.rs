//! Puts together the strategy behind each algorithm's name.

use super::auto::Auto;
use super::ils::Ils;
use super::inner::{Inner, Tuner};
use super::memetic::{Memetic, Schedule};
use super::restarts::Restarts;
use super::{Job, Report, Strategy, Terrain, refinement};
use crate::kernel::Index;
use crate::random::Random;
use crate::search::{Faq, Method, Origin, Recipe};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plan {
    Auto,
    Tabu,
    Anneal,
    Faq,
    Ils(Option<Inner>),
    Memetic(Option<Inner>),
}

/// When a given assignment gets its run.
#[derive(Clone, Copy)]
pub enum Trust {
    Lead,
    /// A rough one must not displace the first run, which is the one that finds a planted structure.
    Follow,
}

impl Plan {
    pub fn strategy<'a>(
        self,
        terrain: Terrain<'a>,
        initial: Option<Vec<Index>>,
        trust: Trust,
        random: Random,
    ) -> Box<dyn Strategy + 'a> {
        if terrain.layout.distinct == 0
            || self == Self::Auto && terrain.layout.can_enumerate(terrain.flowing)
        {
            return Box::new(Once(Some(Job {
                start: None,
                method: Method::Enumerate,
                rough: false,
            })));
        }
        let strategy: Box<dyn Strategy> = match self {
            Self::Auto => Box::new(Auto::new(terrain, random)),
            Self::Tabu => Box::new(Ils::new(Tuner::new(terrain, Inner::Tabu, random), 30.0)),
            Self::Anneal => Box::new(Restarts::new(Tuner::new(terrain, Inner::Anneal, random))),
            Self::Faq => Box::new(Restarts::new(Tuner::new(terrain, Inner::Faq, random))),
            Self::Ils(inner) => Box::new(Ils::new(
                Tuner::new(terrain, inner.unwrap_or(Inner::Descent(Recipe::BI2LS)), random),
                4.0,
            )),
            Self::Memetic(inner) => {
                let tuner = Tuner::new(terrain, inner.unwrap_or(Inner::Tabu), random);
                Box::new(Memetic::new(tuner, Schedule::GENERAL))
            }
        };
        let copy = if self == Self::Auto { refinement::isomorphism(&terrain) } else { None };
        let starts = match trust {
            Trust::Lead => copy.into_iter().chain(initial).map(Some).collect(),
            Trust::Follow => vec![initial, copy],
        };
        Box::new(Seeded { starts, strategy })
    }
}

struct Once(Option<Job>);

impl Strategy for Once {
    fn ask(&mut self) -> Option<Job> {
        self.0.take()
    }

    fn tell(&mut self, _: Report) {}
}

/// Starts a strategy's first jobs from given assignments, the last of them first.
struct Seeded<'a> {
    starts: Vec<Option<Vec<Index>>>,
    strategy: Box<dyn Strategy + 'a>,
}

impl Strategy for Seeded<'_> {
    fn ask(&mut self) -> Option<Job> {
        let mut job = self.strategy.ask()?;
        if let Some(start) = self.starts.pop().flatten() {
            job.start = Some(start);
            if let Method::Faq(Faq { origin, .. }) = &mut job.method {
                *origin = Origin::Towards(1.0);
            }
        }
        Some(job)
    }

    fn tell(&mut self, report: Report) {
        self.strategy.tell(report);
    }
}
