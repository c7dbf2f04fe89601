//! The engines. None uses another's types: they meet in the model, and `solve` combines them.

pub mod dense;
pub mod exact;
pub mod floor;
pub mod matching;
pub mod multilevel;
pub mod orders;
pub mod packing;
pub mod pairwise;
