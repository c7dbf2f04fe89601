//! Strategies decide which search to run from where. They know nothing of lanes, threads or clocks.

mod memetic;
mod variation;

use crate::kernel::{Form, Index, Lanes};
use crate::problem::Layout;
use crate::random::Random;
use crate::search::{Findings, Method, Recipe};

/// A search that a strategy can run inside itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inner {
    Descent(Recipe),
    Tabu,
    Anneal,
    Faq,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plan {
    Auto,
    Tabu,
    Anneal,
    Faq,
    Ils(Option<Inner>),
    Memetic(Option<Inner>),
}

pub struct Job {
    /// `None` for a random assignment.
    pub start: Option<Vec<Index>>,
    pub method: Method,
}

pub struct Report {
    pub places: Vec<Index>,
    /// The cost, negated if it is to be maximised.
    pub score: f64,
    pub findings: Findings,
}

/// Reports come in the order of their jobs, but up to a window of jobs late.
pub trait Strategy: Send {
    /// `None` if the jobs already given will settle the matter.
    fn ask(&mut self) -> Option<Job>;
    fn tell(&mut self, report: Report);
    fn has_converged(&self) -> bool;
}

/// What strategies know of a problem.
#[derive(Clone, Copy)]
pub struct Terrain<'a> {
    pub layout: &'a Layout,
    pub flowing: usize,
    /// The most jobs that can be in flight.
    pub window: usize,
}

impl<'a> Terrain<'a> {
    pub fn survey<L: Lanes>(form: &Form<L>, layout: &'a Layout, window: usize) -> Self {
        Self { layout, flowing: form.flowing, window }
    }
}

struct Enumeration(bool);

impl Strategy for Enumeration {
    fn ask(&mut self) -> Option<Job> {
        (!std::mem::replace(&mut self.0, true))
            .then_some(Job { start: None, method: Method::Enumerate })
    }
    fn tell(&mut self, _: Report) {}
    fn has_converged(&self) -> bool {
        false
    }
}

impl Plan {
    pub fn strategy<'a>(
        self,
        terrain: Terrain<'a>,
        initial: Option<Vec<Index>>,
        random: Random,
    ) -> Box<dyn Strategy + 'a> {
        if terrain.layout.distinct == 0
            || self == Self::Auto && crate::search::can_enumerate(terrain.layout, terrain.flowing)
        {
            return Box::new(Enumeration(false));
        }
        let inner = match self {
            Self::Auto | Self::Tabu => Inner::Tabu,
            Self::Anneal => Inner::Anneal,
            Self::Faq => Inner::Faq,
            Self::Ils(inner) | Self::Memetic(inner) => inner.unwrap_or(Inner::Tabu),
        };
        Box::new(memetic::Memetic::new(terrain, inner, initial, random))
    }
}
