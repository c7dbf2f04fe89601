//! Runs the sparse engine.

use super::board::Board;
use crate::error::{Error, refuse};

pub fn lead(_: &Board) -> Result<(), Error> {
    refuse!("multilevel is not built yet")
}
