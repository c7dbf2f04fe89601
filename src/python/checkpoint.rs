//! Checkpoints, as the plain tuples that Python stores and sends.

use super::searches::duration;
use crate::{Checkpoint, OpenNode, Proof};
use pyo3::prelude::*;

/// The open nodes, each its bound, share and data; the nodes visited; and the kind of bound.
type ProofParts = (Vec<(f64, f64, Vec<u8>)>, u64, Option<bool>);
/// The layouts, the next run, the runs and seconds that count against the limits, and the proof.
pub type Parts = (Vec<Vec<usize>>, u64, u64, f64, Option<ProofParts>);

pub fn taken_apart(checkpoint: Checkpoint) -> Parts {
    let Checkpoint { layouts, next_run, runs, elapsed, proof } = checkpoint;
    let proof = proof.map(|Proof { open, nodes, is_semidefinite }| {
        let open = open.into_iter().map(|node| (node.bound, node.share, node.data));
        (open.collect(), nodes, is_semidefinite)
    });
    (layouts, next_run, runs, elapsed.as_secs_f64(), proof)
}

pub fn put_together((layouts, next_run, runs, seconds, proof): Parts) -> PyResult<Checkpoint> {
    let proof = proof.map(|(open, nodes, is_semidefinite)| {
        let open = open.into_iter().map(|(bound, share, data)| OpenNode { bound, share, data });
        Proof { open: open.collect(), nodes, is_semidefinite }
    });
    Ok(Checkpoint { layouts, next_run, runs, elapsed: duration(seconds)?, proof })
}
