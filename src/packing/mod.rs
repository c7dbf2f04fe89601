//! Searches in which items can share locations, keep rules, and pay for leaving where they are.
//!
//! They know nothing of threads, clocks or Python.

mod anneal;
mod changes;
mod construct;
mod enumerate;
mod model;
mod penalties;
mod population;
mod searcher;
mod state;
mod tabu;
mod walk;

pub use changes::Changes;
pub use enumerate::{Collector, enumerate, may_be_enumerated};
pub use model::Model;
pub use population::Population;
pub use searcher::{Job, Searcher};
pub use walk::Found;

pub fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}
