//! Searches in which items can share locations, keep rules, and pay for leaving where they are.
//!
//! They know nothing of threads, clocks or Python.

mod anneal;
mod construct;
mod enumerate;
mod field;
#[cfg(test)]
mod group_tests;
mod instance;
mod links;
mod penalties;
mod population;
mod searcher;
mod sites;
mod state;
mod tabu;
mod tallies;
#[cfg(test)]
pub mod tests;
mod walk;

pub use enumerate::{enumerate, may_be_enumerated};
pub use instance::Instance;
pub use population::Population;
pub use searcher::{Job, Searcher};
pub use walk::Found;
