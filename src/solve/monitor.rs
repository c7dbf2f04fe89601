//! The clock, the progress notes and the reason for stopping, which all of a search's stages share.

use super::outcome::StopReason;
use crate::model::{Cost, Error};
use crate::search::exact::Proof;
use crate::support::{Stop, StopOnPanic, beside, lock};
use std::convert::Infallible;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

/// How often the observer is called.
const TICK: Duration = Duration::from_millis(100);

/// What the engines say of their progress.
#[derive(Clone, Default)]
pub struct Notes {
    pub stage: Option<String>,
    pub bound: Option<Cost>,
    pub nodes: Option<u64>,
    pub share_done: Option<f64>,
    pub time_left: Option<Duration>,
}

pub struct Monitor {
    pub began: Instant,
    pub deadline: Option<Instant>,
    /// Raised when the search is over, for whatever reason.
    pub stop: Stop,
    /// Raised by the clock and the observer alone. Polishing goes on until then.
    pub cut: Stop,
    pub notes: Mutex<Notes>,
    /// What a proof last saved, and whether the observer has yet to get that.
    pub saved: Mutex<Option<Proof>>,
    pub has_saved: AtomicBool,
    /// How long it took until a stage was first named.
    pub set_up: OnceLock<Duration>,
    reason: OnceLock<StopReason>,
}

impl Monitor {
    pub fn new(time_limit: Option<Duration>) -> Self {
        let began = Instant::now();
        Self {
            began,
            deadline: time_limit.and_then(|limit| began.checked_add(limit)),
            stop: Stop::default(),
            cut: Stop::default(),
            notes: Mutex::default(),
            saved: Mutex::default(),
            has_saved: AtomicBool::default(),
            set_up: OnceLock::new(),
            reason: OnceLock::new(),
        }
    }

    /// Stops every thread, and returns the reason that counts, which is the first one given.
    pub fn end(&self, reason: StopReason) -> StopReason {
        let first = *self.reason.get_or_init(|| reason);
        self.stop.raise();
        if matches!(reason, StopReason::TimeLimit | StopReason::Callback | StopReason::Interrupted)
        {
            self.cut.raise();
        }
        first
    }

    /// The time left, ending the search if there is none.
    pub fn check_clock(&self) -> Option<Duration> {
        let left = self.deadline?.saturating_duration_since(Instant::now());
        if left.is_zero() {
            self.end(StopReason::TimeLimit);
        }
        Some(left)
    }

    pub fn set_stage(&self, stage: Option<String>) {
        if stage.is_some() {
            self.set_up.get_or_init(|| self.began.elapsed());
        }
        lock(&self.notes).stage = stage;
    }

    /// Does `work` on a thread of its own, while this one watches the clock and the observer.
    pub fn supervise<T: Send>(
        &self,
        observer: &mut dyn FnMut() -> Option<StopReason>,
        work: impl FnOnce() -> T + Send,
    ) -> Result<T, Error> {
        let (working, done) = mpsc::channel::<Infallible>();
        let work = move || {
            let _working = working;
            work()
        };
        let watch = || {
            let _alarm = StopOnPanic(&self.stop);
            let wait = || {
                self.check_clock()
                    .filter(|left| !left.is_zero())
                    .map_or(TICK, |left| left.min(TICK))
            };
            while done.recv_timeout(wait()) == Err(RecvTimeoutError::Timeout) {
                self.check_clock();
                if !self.cut.is_raised()
                    && let Some(reason) = observer()
                {
                    self.end(reason);
                }
            }
        };
        self.check_clock();
        beside(work, watch)
            .0
            .map_err(|cause| Error::Resources(format!("cannot start a thread: {cause}")))
    }
}
