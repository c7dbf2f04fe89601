//! Strategies decide which search to run from where. They know nothing of lanes, threads or clocks.

mod auto;
mod convergence;
mod elite;
mod features;
mod groups;
mod ils;
mod inner;
mod memetic;
mod metaheuristic;
mod population;
mod restarts;
mod variation;

pub use convergence::Convergence;
pub use features::MatrixFeatures;
pub use inner::Inner;
pub use metaheuristic::{Metaheuristic, Trust};

use super::{Findings, Method};
use crate::kernel::Index;

pub struct Job {
    /// `None` for a random assignment.
    pub start: Option<Vec<Index>>,
    pub method: Method,
    /// Whether a rounded copy of the problem will do.
    pub quantised: bool,
}

impl Job {
    fn is_probe(&self) -> bool {
        self.method == Method::Probe
    }
}

#[derive(Clone)]
pub struct Report {
    pub places: Vec<Index>,
    /// The cost, negated if it is to be maximised.
    pub score: f64,
    pub findings: Findings,
}

/// Reports come in the order of their jobs, but several jobs late if there are several threads.
pub trait Strategy: Send {
    /// `None` if the jobs already given will settle the matter.
    fn ask(&mut self) -> Option<Job>;
    fn tell(&mut self, report: Report);

    /// Names the series of runs that the next report belongs to, if that owes nothing to any other.
    fn lineage(&self) -> Option<u64> {
        None
    }
}
