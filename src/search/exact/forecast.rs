//! Estimates the work that is left, from how much branching has raised the bound so far.
//!
//! A node's gap is how far its bound is from being pruned. Its children's gaps are smaller by
//! amounts that are taken to be like those seen lately (Le Bodic and Nemhauser 2017). That gives the
//! size of a subtree for each gap, from the smallest up.

/// The first gap is divided into so many steps.
const STEPS: usize = 64;
const FEWEST_NODES: u64 = 20;
/// The nodes seen so far are the hardest, as those are taken first. On QAPLIB's, later rises are about
/// twice as large, and later nodes take about half as long.
const EASING: f64 = 0.5;

pub struct Forecast {
    step: f64,
    /// By steps: the nodes that had at least such a gap, and their children whose bound rose by it.
    parents: [f64; STEPS + 2],
    children: [f64; STEPS + 2],
    seconds: f64,
    nodes: u64,
    /// When all that has been seen will next count for half.
    next_halving: u64,
}

impl Forecast {
    pub fn new() -> Self {
        let (parents, children) = ([0.0; STEPS + 2], [0.0; STEPS + 2]);
        Self { step: 0.0, parents, children, seconds: 0.0, nodes: 0, next_halving: 64 }
    }

    /// The whole steps in a gap, and the fraction of one more.
    fn steps(&self, gap: f64) -> (usize, f64) {
        let steps = (gap / self.step).clamp(0.0, STEPS as f64);
        (steps as usize, steps.fract())
    }

    /// Takes a node's gap, the rises of its children's bounds, and the time that it took.
    pub fn observe(&mut self, gap: f64, rises: impl Iterator<Item = f64>, seconds: f64) {
        if !(1e-200..1e200).contains(&gap) {
            return;
        } else if self.nodes == 0 {
            self.step = gap / STEPS as f64;
        }
        let (whole, fraction) = self.steps(gap);
        self.parents[..=whole].iter_mut().for_each(|count| *count += 1.0);
        self.parents[whole + 1] += fraction;
        for rise in rises {
            let (whole, fraction) = self.steps(rise);
            self.children[whole] += 1.0 - fraction;
            self.children[whole + 1] += fraction;
        }
        (self.seconds, self.nodes) = (self.seconds + seconds, self.nodes + 1);
        if self.nodes == self.next_halving {
            self.next_halving += self.nodes / 4;
            let sums = self.parents.iter_mut().chain(&mut self.children);
            sums.chain([&mut self.seconds]).for_each(|sum| *sum /= 2.0);
        }
    }

    /// The nodes below those with these gaps, and one thread's seconds for them.
    pub fn left(&self, gaps: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
        if self.nodes < FEWEST_NODES {
            return None;
        }
        let rate = |rise: usize| self.children[rise] / self.parents[rise].max(1e-9);
        let mut sizes = [1.0; STEPS + 2];
        for gap in 1..sizes.len() {
            let below: f64 = (1..=gap).map(|rise| rate(rise) * sizes[gap - rise]).sum();
            sizes[gap] = (1.0 + below) / (1.0 - rate(0).min(0.5));
        }
        let size = |(whole, fraction): (usize, f64)| {
            sizes[whole] + fraction * (sizes[whole + 1] - sizes[whole])
        };
        let nodes: f64 =
            gaps.filter(|&gap| gap >= 0.0).map(|gap| size(self.steps(EASING * gap))).sum();
        Some((nodes, nodes * EASING * self.seconds / self.parents[0]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_regular_tree_is_forecast_from_its_top() {
        let mut forecast = Forecast::new();
        for gap in [8.0; 30] {
            assert_eq!(forecast.left([gap].into_iter()).is_some(), forecast.nodes >= FEWEST_NODES);
            forecast.observe(gap, [2.0; 3].into_iter(), 0.5);
        }
        assert_eq!(forecast.left([10.0, 2.0, -1.0].into_iter()), Some((14.0, 3.5)));
    }
}
