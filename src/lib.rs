//! A fast solver for the Quadratic Assignment Problem.
//!
//! ```
//! use qaprs::{Cost, Options, Problem, StopReason};
//!
//! let flow: Vec<i64> = vec![0, 7, 1, 7, 0, 2, 1, 2, 0];
//! let distance = vec![0, 5, 2, 5, 0, 1, 2, 1, 0];
//! let problem = Problem::builder(flow, distance).build()?;
//!
//! let outcome = qaprs::solve(&problem, &Options::default())?;
//! assert_eq!((outcome.cost, outcome.stop_reason), (Cost::Integer(32), StopReason::Optimal));
//!
//! let mut options = Options::default();
//! options.algorithm = "DOFI2LS+vKLS".parse()?;
//! options.runs = Some(10);
//! assert_eq!(qaprs::solve(&problem, &options)?.runs, 10);
//! # Ok::<(), qaprs::Error>(())
//! ```

#[doc(hidden)]
pub mod internals;
mod kernel;
mod model;
mod polish;
mod presolve;
#[cfg(feature = "python")]
mod python;
mod search;
mod solve;
mod support;
#[cfg(test)]
mod testing;

pub use kernel::Kernel;
pub use model::{
    Breaches, Builder, Cost, Distances, Error, Fault, FaultKind, FloorProblem, FloorRoom, Flows,
    Footprint, GraphPair, Groups, MAX_BLOCKED, MAX_CORNERS, MAX_FLOWS, MAX_ROOMS, MAX_SIZE,
    MAX_SPARSE_SIZE, Metric, Network, PairwiseProblem, Problem, Rectangle, Relation, Required,
    Score, SparseMatrix, UNMATCHED, Zones,
};
pub use search::exact::{OpenNode, Proof};
pub use solve::{
    Algorithm, Checkpoint, FloorOutcome, MAX_THREADS, Options, Outcome, Snapshot, StopReason,
    lower_bound, lower_bound_observed, match_confidence, match_graphs, solve, solve_floor,
    solve_many, solve_observed, solve_pairwise,
};
