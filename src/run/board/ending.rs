//! Why a search is over.

use crate::run::StopReason;

#[derive(Default)]
pub struct Ending {
    reason: Option<StopReason>,
    /// The search had converged, and was then taken up again.
    resumed: bool,
}

impl Ending {
    /// Only the first reason counts.
    pub fn note(&mut self, reason: StopReason) {
        self.reason.get_or_insert(reason);
    }

    /// Takes back a convergence; returns whether the search can go on.
    pub fn resume(&mut self) -> bool {
        self.resumed |= self.reason.take_if(|reason| *reason == StopReason::Converged).is_some();
        self.reason.is_none()
    }

    pub fn reason(&self) -> StopReason {
        self.reason.unwrap_or(if self.resumed { StopReason::Converged } else { StopReason::Runs })
    }
}
