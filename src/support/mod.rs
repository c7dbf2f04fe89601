//! What every engine needs and none owns: time, threads and random numbers.

mod budget;
mod random;
mod stop;
#[cfg(any(test, feature = "python"))]
pub mod text;
mod workers;

pub use budget::{Budget, Meter};
pub use random::{Random, count_up, scramble};
pub use stop::{Stop, Stopped};
pub use workers::{StopOnPanic, beside, in_parallel, lock};

pub fn knob(name: &str, usual: f64) -> f64 {
    std::env::var(name).ok().and_then(|text| text.parse().ok()).unwrap_or(usual)
}
