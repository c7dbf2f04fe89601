//! When to stop a search that was given no limit.

use super::Report;

/// Tabu moves without a gain that are waited for, for each pair of items, by how many independent
/// series of runs have arrived at the best cost. Some strategies have no such series.
const PATIENCE: [f64; 4] = [2000.0, 600.0, 200.0, 60.0];

pub struct Convergence {
    pairs: f64,
    best: f64,
    /// The series that have reached it.
    arrivals: Vec<u64>,
    has_series: bool,
    work: f64,
    work_to_best: f64,
}

impl Convergence {
    pub fn new(size: usize) -> Self {
        Self {
            pairs: (size * size) as f64,
            best: f64::INFINITY,
            arrivals: Vec::new(),
            has_series: false,
            work: 0.0,
            work_to_best: 0.0,
        }
    }

    /// True once the best has stood for long, and for twice as long as it took to find.
    pub fn observe(&mut self, report: &Report, lineage: Option<u64>) -> bool {
        self.work += report.findings.work;
        self.has_series |= lineage.is_some();
        if report.score < self.best {
            (self.best, self.work_to_best) = (report.score, self.work);
            self.arrivals.clear();
        }
        if report.score == self.best && self.arrivals.len() + 1 < PATIENCE.len() {
            self.arrivals.extend(lineage.filter(|it| !self.arrivals.contains(it)));
        }
        let patience = PATIENCE[self.arrivals.len().max(self.has_series.into())] * self.pairs;
        self.work - self.work_to_best > patience.max(2.0 * self.work_to_best)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::dense::Findings;

    #[test]
    fn only_independent_arrivals_shorten_the_wait() {
        let reports_until_converged = |lineage: fn(u64) -> Option<u64>| {
            let findings = Findings { work: 1000.0, ..Findings::default() };
            let (report, mut watch) =
                (Report { places: Vec::new(), score: 5.0, findings }, Convergence::new(10));
            (0..).find(|&turn| watch.observe(&report, lineage(turn)))
        };
        assert_eq!(reports_until_converged(|_| None), Some(201));
        assert_eq!(reports_until_converged(|_| Some(3)), Some(61));
        assert_eq!(reports_until_converged(Some), Some(7));
    }
}
