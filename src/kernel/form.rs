//! A problem as the engine sees it: square, minimised, unconstrained and with zero diagonals.

use super::buffer::{Buffer, Grid};
use super::lanes::{Lanes, Scalar, WIDTH};

/// The greatest density at which a matrix counts as a graph.
pub const SPARSE: f64 = 0.17;

/// One product of the cost, ½ Σᵢ Σⱼ flow\[i]\[j] · distance\[p\[i]]\[p\[j]].
pub struct Term<L: Lanes> {
    pub flow: Grid<L::Factor>,
    pub distance: Grid<L::Factor>,
    /// Columns 2k and 2k + 1 of `flow` side by side, for products of `flow` with a vector.
    pub flow_columns: Buffer<L::Pairs>,
}

impl<L: Lanes> Term<L> {
    /// Only the first `flowing` items have any flow.
    pub fn new(
        flow: Grid<L::Factor>,
        distance: Grid<L::Factor>,
        size: usize,
        flowing: usize,
        antisymmetric: bool,
    ) -> Self {
        let blocks = size.div_ceil(WIDTH);
        let zeros = [L::Factor::ZERO; WIDTH];
        let column = |k: usize, block: usize| {
            if k >= flowing {
                zeros
            } else if antisymmetric {
                flow.row(k)[block].map(|entry| L::Factor::ZERO.minus(entry))
            } else {
                flow.row(k)[block]
            }
        };
        let mut flow_columns = Buffer::zeroed(flowing.div_ceil(2) * blocks);
        for (index, pairs) in flow_columns.iter_mut().enumerate() {
            let (k, block) = (index / blocks * 2, index % blocks);
            *pairs = L::pair(&column(k, block), &column(k + 1, block));
        }
        Self { flow, distance, flow_columns }
    }
}

pub struct Form<L: Lanes> {
    pub size: usize,
    /// Items from this one on have no flow.
    pub flowing: usize,
    /// The shares of the flows and of the distances that are not zero.
    pub densities: [f64; 2],
    /// A symmetric term, and an antisymmetric one if neither of the problem's matrices is symmetric.
    pub terms: Vec<Term<L>>,
    /// A row for each location, a column for each item.
    pub linear: Option<Grid<L::Sum>>,
    /// No swap changes the cost by more than this, and three times this still fits a sum.
    pub reach: L::Sum,
    /// A swap that changes the cost by more than this makes or mends a forbidden placement.
    pub allowed_reach: L::Sum,
}

impl<L: Lanes> Form<L> {
    #[inline(always)]
    pub fn blocks(&self) -> usize {
        self.size.div_ceil(WIDTH)
    }

    /// Loops that are compiled for rows of `BLOCKS` blocks unroll; zero stands for any number.
    #[inline(always)]
    pub fn known_blocks<const BLOCKS: usize>(&self) -> usize {
        if BLOCKS == 0 { self.blocks() } else { BLOCKS }
    }

    /// Which matrix, if either, is better kept as a graph: true for the flows.
    pub fn sparse_side(&self) -> Option<bool> {
        let [flows, distances] = self.densities;
        (flows.min(distances) <= SPARSE).then_some(flows <= distances)
    }

    /// A change counts as a gain only below this: zero for integers, and for floats well beyond
    /// the rounding that builds up between two refreshes of a state.
    pub fn gain_threshold(&self) -> L::Sum {
        const TOLERANCE: f64 = 1.0 / (1_u64 << 44) as f64;
        if L::Sum::EXACT {
            L::Sum::ZERO
        } else {
            // Subnormal numbers round by a fixed step, however small the problem's scale.
            L::Sum::from_f64(-(self.reach.to_f64() * TOLERANCE).max(1e-318))
        }
    }

    #[inline(always)]
    pub fn linear_at(&self, item: usize, location: usize) -> L::Sum {
        match &self.linear {
            Some(linear) => linear.at(location, item),
            None => L::Sum::ZERO,
        }
    }
}
