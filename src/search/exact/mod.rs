//! Lower bounds, and branch and bound.
//!
//! A *score* is a cost to minimise: the problem's own, negated if that is to be maximised. No bound
//! trusts the iteration that led to it. Each is worked out afresh from whatever multipliers the
//! iteration left, and lowered by as much as rounding could have raised it.

// The loops index several matrices at once, which reads better than nested zips.
#![allow(clippy::needless_range_loop)]

mod bounding;
mod branching;
mod dnn;
mod forecast;
mod gilmore;
mod instance;
mod nearest;
mod node;
mod rlt1;
mod rounding;
mod saved;
mod spectral;
mod symmetry;
#[cfg(test)]
mod tests;
mod tree;

pub use gilmore::gilmore_lawler_bound;
pub use instance::{Instance, MOST_PLACES, Question};
pub use nearest::nearest_bound;
pub use saved::{OpenNode, Proof};
pub use spectral::spectral_bound;
pub use tree::{Activity, Limits, Tree};

use crate::support::Stopped;

/// Called between small pieces of work. It may pause the work, or end it.
pub type Pulse<'a> = &'a dyn Fn() -> Result<(), Stopped>;
