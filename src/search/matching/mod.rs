//! Starting layouts for two graphs that may be noisy copies of one another.

mod convex;
mod refinement;

pub use convex::GraphPair;
pub use refinement::isomorphism;
