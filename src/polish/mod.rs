//! What `initial` and `keep` ask for once a search is over: the fewest moves, and alternatives.

mod alternatives;
mod free_moves;
mod nearer;
mod orientation;
mod symmetric_copies;

pub use orientation::best_orientation;

use crate::model::{Changes, Collector, Neighbourhood, Problem};
use crate::support::{Budget, Stop, overtime};
use std::collections::HashSet;
use std::time::Duration;

/// The best layouts so far, each with a serial number that no other has had.
pub trait Listing: Collector {
    fn listed(&self) -> usize;

    /// The best layout whose serial number is `wanted`, with that number.
    fn find(&self, wanted: &dyn Fn(u64) -> bool) -> Option<(u64, Vec<usize>)>;
}

/// Improves a list of layouts. Whatever runs out of budget leaves the list as good as it got it.
pub struct Polish<'a> {
    pub problem: &'a Problem,
    pub changes: Option<Changes<'a>>,
    pub list: &'a dyn Listing,
    /// How many layouts the list should hold.
    pub keep: usize,
    pub seed: u64,
    /// Raised if the time limit or the observer has cut the search short.
    pub cut: &'a Stop,
    /// How long the search took.
    pub elapsed: Duration,
}

impl<'a> Polish<'a> {
    /// `fill` may add layouts by other means, if those a single move away are too few.
    pub fn run<E>(&self, fill: impl FnOnce() -> Result<(), E>) -> Result<(), E> {
        let mut layout = Neighbourhood::new(self.problem, self.changes);
        let mut done = HashSet::new();
        let _ = self.draw_nearer(&mut layout, &mut done);
        if self.keep > 1 {
            let _ = self.add_alternatives(&mut layout);
            if self.list.listed() < self.keep {
                fill()?;
            }
            let _ = self.draw_nearer(&mut layout, &mut done);
        }
        Ok(())
    }

    /// Work is counted, so that results repeat. If the search was cut short, it also ends after
    /// `grace` seconds and a thirtieth of the search's time.
    fn budget(&self, nanoseconds: usize, sweeps: usize, grace: f64) -> Budget<'a> {
        let work = nanoseconds.saturating_add(sweeps * self.problem.sweep());
        Budget::with_grace(self.cut, work, overtime(self.elapsed, Duration::from_secs_f64(grace)))
    }
}
