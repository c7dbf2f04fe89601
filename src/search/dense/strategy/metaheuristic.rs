//! Puts together the strategy behind each algorithm's name.

use super::auto::Auto;
use super::ils::Ils;
use super::inner::{Inner, Tuner};
use super::memetic::{Memetic, Schedule};
use super::restarts::Restarts;
use super::{Job, MatrixFeatures, Report, Strategy};
use crate::kernel::Index;
use crate::search::dense::{Faq, Method, Origin, Recipe};
use crate::support::Random;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Metaheuristic {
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
    /// A quantised one must not displace the first run, which is the one that finds a planted structure.
    Follow,
}

impl Metaheuristic {
    pub fn strategy<'a>(
        self,
        features: MatrixFeatures<'a>,
        initial: Option<Vec<Index>>,
        trust: Trust,
        random: Random,
    ) -> Box<dyn Strategy + 'a> {
        if features.index_map.distinct == 0
            || self == Self::Auto && features.index_map.can_enumerate(features.flowing)
        {
            return Box::new(Once(Some(Job {
                start: None,
                method: Method::Enumerate,
                quantised: false,
            })));
        }
        let strategy: Box<dyn Strategy> = match self {
            Self::Auto => Box::new(Auto::new(features, random)),
            Self::Tabu => Box::new(Ils::new(Tuner::new(features, Inner::Tabu, random), 30.0)),
            Self::Anneal => Box::new(Restarts::new(Tuner::new(features, Inner::Anneal, random))),
            Self::Faq => Box::new(Restarts::new(Tuner::new(features, Inner::Faq, random))),
            Self::Ils(inner) => Box::new(Ils::new(
                Tuner::new(features, inner.unwrap_or(Inner::Descent(Recipe::BI2LS)), random),
                4.0,
            )),
            Self::Memetic(inner) => {
                let tuner = Tuner::new(features, inner.unwrap_or(Inner::Tabu), random);
                Box::new(Memetic::new(tuner, Schedule::GENERAL))
            }
        };

        let starts = match trust {
            Trust::Lead => initial.into_iter().map(Some).collect(),
            Trust::Follow => vec![initial],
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

    fn lineage(&self) -> Option<u64> {
        self.strategy.lineage()
    }

    fn tell(&mut self, report: Report) {
        self.strategy.tell(report);
    }
}
