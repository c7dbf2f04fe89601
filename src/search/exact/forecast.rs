//! Estimates the work that is left, from how much branching has raised the bound so far.
//!
//! A node's gap is how far its bound is from being pruned. Its children's gaps are smaller by
//! amounts that are taken to be like those seen at its depth (after Le Bodic and Nemhauser 2017).
//! That gives the number of nodes to come at each depth and gap, from the top down.

/// The first gap is divided into so many steps. Deeper nodes than this are counted together.
const STEPS: usize = 64;
const DEEPEST: usize = 40;
const FEWEST_NODES: f64 = 20.0;
/// A depth is taken to be like the one above, as if by so many nodes, but with fewer children and
/// less time for each. These shares and the next are fitted to proofs of QAPLIB's instances.
const PRIOR_NODES: f64 = 20.0;
const FEWER_CHILDREN: f64 = 0.45;
const LESS_TIME: f64 = 0.7;
/// The nodes seen so far are the hardest of their depth, as those are taken first.
const EASING: f64 = 0.6;

type BySteps = [f64; STEPS + 2];

#[derive(Clone)]
struct Depth {
    /// The nodes that had at least such a gap, and their children whose bound rose by it.
    parents: BySteps,
    children: BySteps,
    seconds: f64,
}

#[derive(Default)]
pub struct Forecast {
    step: f64,
    depths: Vec<Depth>,
}

impl Forecast {
    /// The whole steps in a gap, and the fraction of one more.
    fn steps(&self, gap: f64) -> (usize, f64) {
        let steps = (gap / self.step).clamp(0.0, STEPS as f64);
        (steps as usize, steps.fract())
    }

    /// Takes a node's depth and gap, the rises of its children's bounds, and the time that it took.
    pub fn observe(
        &mut self,
        (depth, gap): (usize, f64),
        rises: impl Iterator<Item = f64>,
        seconds: f64,
    ) {
        if !(1e-200..1e200).contains(&gap) {
            return;
        } else if self.depths.is_empty() {
            let (parents, children) = ([0.0; STEPS + 2], [0.0; STEPS + 2]);
            self.depths = vec![Depth { parents, children, seconds: 0.0 }; DEEPEST + 1];
            self.step = gap / STEPS as f64;
        }
        let depth = depth.min(DEEPEST);
        for rise in rises {
            let (whole, fraction) = self.steps(rise);
            self.depths[depth].children[whole] += 1.0 - fraction;
            self.depths[depth].children[whole + 1] += fraction;
        }
        let (whole, fraction) = self.steps(gap);
        let own = &mut self.depths[depth];
        own.parents[..=whole].iter_mut().for_each(|count| *count += 1.0);
        own.parents[whole + 1] += fraction;
        own.seconds += seconds;
    }

    /// For each depth, a node's children by their rise, and its seconds.
    fn rates(&self) -> Option<Vec<(BySteps, f64)>> {
        let first = self.depths.iter().position(|depth| depth.parents[0] > 0.0)?;
        let (mut rates, mut above) = (Vec::new(), ([0.0; STEPS + 2], 0.0));
        for Depth { parents, children, seconds } in &self.depths[first..] {
            let prior = if rates.is_empty() { 1e-9 } else { PRIOR_NODES };
            let mean = |sum: f64, count: f64, guess: f64| (sum + prior * guess) / (count + prior);
            let rate =
                |rise: usize| mean(children[rise], parents[rise], FEWER_CHILDREN * above.0[rise]);
            above = (std::array::from_fn(rate), mean(*seconds, parents[0], LESS_TIME * above.1));
            rates.resize(rates.len().max(first) + 1, above);
        }
        Some(rates)
    }

    /// The nodes below those of these depths and gaps, and one thread's seconds for them.
    pub fn left(&self, open: impl Iterator<Item = (usize, f64)>) -> Option<(f64, f64)> {
        if self.depths.iter().map(|depth| depth.parents[0]).sum::<f64>() < FEWEST_NODES {
            return None;
        }
        let mut arrivals = vec![[0.0; STEPS + 2]; DEEPEST + 2];
        for (depth, gap) in open.filter(|&(_, gap)| gap >= 0.0) {
            let (whole, fraction) = self.steps(gap);
            arrivals[depth.min(DEEPEST)][whole] += 1.0 - fraction;
            arrivals[depth.min(DEEPEST)][whole + 1] += fraction;
        }
        let (mut nodes, mut seconds) = (0.0, 0.0);
        for (depth, (rates, each)) in self.rates()?.into_iter().enumerate() {
            for (gap, count) in arrivals[depth].into_iter().enumerate().filter(|it| it.1 > 1e-6) {
                (nodes, seconds) = (nodes + count, seconds + count * each);
                (0..=gap).for_each(|rise| arrivals[depth + 1][gap - rise] += count * rates[rise]);
            }
        }
        Some((EASING * nodes, EASING * seconds))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_regular_tree_is_forecast_however_many_deep_leaves_have_been_seen() {
        let mut forecast = Forecast::default();
        assert_eq!(forecast.left([(1, 8.0)].into_iter()), None);
        for depth in (0..40_000).map(|node| 1 + node % 4) {
            forecast.observe((depth, 8.0), [2.0; 3].into_iter(), 0.5);
        }
        (0..1_000_000).for_each(|_| forecast.observe((9, 8.0), [].into_iter(), 1e-3));
        let (nodes, seconds) = forecast.left([(1, 5.0), (2, 1.0), (2, -1.0)].into_iter()).unwrap();
        assert!((nodes / EASING - 14.0).abs() < 0.1 && (seconds / EASING - 7.0).abs() < 0.1);
    }
}
