//! Runs the bounds and the proofs.

use super::board::Board;
use super::{Options, Snapshot, StopReason};
use crate::error::{Error, refuse};
use crate::problem::{Cost, Problem};

/// Adds to `auto`'s search whatever bound or proof comes cheaply.
pub fn around(_: &Board, search: impl FnOnce() -> Result<(), Error>) -> Result<(), Error> {
    search()
}

pub fn prove(_: &Board) -> Result<(), Error> {
    refuse!("exact is not built yet")
}

/// A number that no assignment's cost is below, or above if it is to be maximised.
pub fn lower_bound(problem: &Problem, options: &Options) -> Result<Cost, Error> {
    lower_bound_observed(problem, options, |_| None)
}

/// As [`lower_bound`], calling `observer` on this thread about ten times a second.
pub fn lower_bound_observed(
    _: &Problem,
    _: &Options,
    _: impl FnMut(&Snapshot) -> Option<StopReason>,
) -> Result<Cost, Error> {
    refuse!("lower_bound is not built yet")
}
