//! Independent runs from scratch, each a little longer than the last.

use super::inner::Tuner;
use super::{Job, Report, Strategy};

/// Keeps a run from outlasting any plausible time limit.
const DEEPEST: f64 = 1e5;

pub struct Restarts<'a> {
    tuner: Tuner<'a>,
    asked: usize,
    told: u64,
    depth: f64,
}

impl<'a> Restarts<'a> {
    pub fn new(tuner: Tuner<'a>) -> Self {
        Self { tuner, asked: 0, told: 0, depth: 2.0 }
    }
}

impl Strategy for Restarts<'_> {
    fn ask(&mut self) -> Option<Job> {
        let job = self.tuner.job(None, self.depth);
        self.asked += 1;
        // Runs that go side by side are equally long, so that no thread waits for another.
        if self.asked.is_multiple_of(self.tuner.features.threads) && !job.is_probe() {
            // Where only the longest run counts, little time should go on the others.
            let growth = if self.tuner.features.is_glassy() { 2.0 } else { 1.5 };
            self.depth = DEEPEST.min(self.depth * growth);
        }
        Some(job)
    }

    fn lineage(&self) -> Option<u64> {
        Some(self.told)
    }

    fn tell(&mut self, report: Report) {
        self.told += 1;
        self.tuner.learn(&report);
    }
}
