//! Layouts that are built rather than searched for.

mod convex;
mod embedding;
mod orders;

pub use convex::GraphPair;
pub use embedding::{embed, is_perfect};
pub use orders::{by_hops, by_weight, in_turn};
