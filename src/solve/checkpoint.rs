//! What a search has to keep so that another can go on from it.

use super::algorithm::Kind;
use super::context::Search;
use super::options::Options;
use super::outcome::StopReason;
use crate::search::exact::Proof;
use crate::support::lock;
use std::time::Duration;

/// Where a search stands. Give it to [`Options::resume`] for the same problem, and if it has a
/// proof, with the same `keep`, `initial`, `max_moves` and `move_costs`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Checkpoint {
    /// The best assignments, best first.
    pub layouts: Vec<Vec<usize>>,
    /// The first run that has not been made.
    pub next_run: u64,
    /// The runs that count against the limit. There are none once a search has come to its end.
    pub runs: u64,
    /// The time that counts against the limit, likewise.
    pub elapsed: Duration,
    /// What `exact` has left, once its search for a first layout is over.
    pub proof: Option<Proof>,
}

impl Checkpoint {
    /// `end` is why the search has ended, if it has.
    pub(super) fn of(search: &Search, options: &Options, end: Option<StopReason>) -> Self {
        let earlier = options.resume.as_ref();
        let (next_run, runs, elapsed) =
            earlier.map_or_else(Default::default, |it| (it.next_run, it.runs, it.elapsed));
        // The layouts are read last, since all else has been dropped only for not bettering them.
        let made = search.incumbents.runs_made(options.algorithm.is_from_paper());
        let proof = lock(&search.monitor.saved).clone().or_else(|| earlier?.proof.clone());
        // A bound that meets the best cost leaves nothing open, whatever the tree has got to.
        let is_made = end == Some(StopReason::Optimal) && options.algorithm.0 == Kind::Exact;
        let made_proof = |proof: Proof| Proof { open: Vec::new(), ..proof };
        let proof = if is_made { Some(made_proof(proof.unwrap_or_default())) } else { proof };
        let layouts = search.incumbents.layouts();
        let next_run = next_run.wrapping_add(made);
        let ended = Self { layouts, next_run, proof, ..Self::default() };
        match end {
            None | Some(StopReason::Callback | StopReason::Interrupted) => Self {
                runs: runs.saturating_add(made),
                elapsed: elapsed.saturating_add(search.monitor.began.elapsed()),
                ..ended
            },
            Some(_) => ended,
        }
    }
}
