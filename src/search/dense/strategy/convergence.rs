//! When to stop a search that was given no limit.

use super::Report;

/// Tabu moves without a gain that are always waited for, for each pair of items.
const PATIENCE: f64 = 2000.0;

pub struct Convergence {
    patience: f64,
    best: f64,
    work: f64,
    work_to_best: f64,
}

impl Convergence {
    pub fn new(size: usize) -> Self {
        Self {
            patience: PATIENCE * (size * size) as f64,
            best: f64::INFINITY,
            work: 0.0,
            work_to_best: 0.0,
        }
    }

    /// True once the best has stood for long, and for twice as long as it took to find.
    pub fn observe(&mut self, report: &Report) -> bool {
        self.work += report.findings.work;
        if report.score < self.best {
            (self.best, self.work_to_best) = (report.score, self.work);
        }
        self.work - self.work_to_best > self.patience.max(2.0 * self.work_to_best)
    }
}
