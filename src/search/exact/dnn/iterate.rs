//! Where the iteration stands, and what a child inherits of that.

/// Keeps the conditioning on an unlikely placement from running wild.
const LEAST_VARIANCE: f32 = 0.02;

/// Two matrices over the pairs of a node's cells.
#[derive(Clone)]
pub struct Iterate {
    /// The places. Rows without flows make up any difference.
    pub size: usize,
    /// The cost that the multipliers count in. It is also the penalty of the method.
    pub unit: f64,
    /// How likely the relaxation makes each pair.
    pub pairs: Vec<f32>,
    pub multipliers: Vec<f32>,
}

impl Iterate {
    pub fn bytes(&self) -> usize {
        8 * self.pairs.len()
    }

    /// For the node in which `row` is at `place`.
    pub fn without(&self, row: usize, place: usize) -> Self {
        let (cells, size, made) = (self.size.pow(2), self.size - 1, row * self.size + place);
        let is_kept = |at: &usize| at / self.size != row && at % self.size != place;
        let kept = Vec::from_iter((0..cells).filter(is_kept));
        let part = |matrix: &[f32], line: usize| {
            Vec::from_iter(kept.iter().map(|&at| matrix[line * cells + at]))
        };
        let mut multipliers = Vec::with_capacity(kept.len().pow(2));
        let mut pairs = Vec::with_capacity(kept.len().pow(2));
        let (linear, constant) =
            (part(&self.multipliers, made), self.multipliers[made * cells + made]);
        // The pairs are conditioned on the placement as a normal distribution would be.
        let likelihood = self.pairs[made * cells + made];
        let means = Vec::from_iter(kept.iter().map(|&at| self.pairs[at * cells + at]));
        let mut covariances = part(&self.pairs, made);
        covariances.iter_mut().zip(&means).for_each(|(own, mean)| *own -= likelihood * mean);
        let precision = (likelihood * (1.0 - likelihood) + LEAST_VARIANCE).recip();
        let shifted = |(mean, own): (&f32, &f32)| mean + own * (1.0 - likelihood) * precision;
        let shifted = Vec::from_iter(means.iter().zip(&covariances).map(shifted));
        for (own, &line) in kept.iter().enumerate() {
            let change = |other: usize| {
                shifted[own] * shifted[other]
                    - means[own] * means[other]
                    - covariances[own] * covariances[other] * precision
            };
            let inherited = part(&self.pairs, line).into_iter().enumerate();
            pairs.extend(inherited.map(|(other, pair)| pair + change(other)));
            // Pairs with the placement become linear terms. A row's cells add up to 1, as a place's
            // do, so such a term is spread over those without changing any assignment's sum.
            let mut entries = part(&self.multipliers, line);
            for at in 0..size {
                for other in [own / size * size + at, at * size + own % size] {
                    entries[other] += (linear[own] + linear[other] + constant / size as f32) / 2.0;
                }
            }
            multipliers.append(&mut entries);
        }
        Self { size, unit: self.unit, pairs, multipliers }
    }
}
