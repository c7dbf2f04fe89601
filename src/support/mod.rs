//! What every engine needs and none owns: time, threads, random numbers and linear assignment.

mod assignment;
mod budget;
mod random;
mod sampling;
mod stop;
#[cfg(any(test, feature = "python"))]
pub mod text;
mod workers;

pub use assignment::{LinearAssignment, assign};
pub use budget::{Budget, Meter, overtime};
pub use random::{Random, count_up, scramble};
pub use sampling::{Exponential, exponential_quantiles, quantile, sample};
pub use stop::{Stop, Stopped};
pub use workers::{StopOnPanic, beside, in_parallel, lock, map as map_in_parallel};
