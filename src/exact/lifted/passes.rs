//! The loops over all pairs of placements, in units of the temperature.
//!
//! The placements of one row have no pair in common, so they are taken together, one to a lane.

use super::lanes::{LANES, Lanes, all, floats};
use super::multipliers::Multipliers;
use crate::kernel::{Kernel, Routine};

/// Makes a pair that cannot occur dearer than any other.
pub const NEVER: f32 = 1e30;
/// No multiplier that is used in a bound may be larger, so that nothing overflows.
pub const LARGEST: f32 = 1e12;
/// Scaling converges sooner if it overshoots, and the weights are steadier if they hold back.
const OVERSHOOT: f32 = 1.5;
const DAMPING: f32 = 0.9;

#[derive(Clone, Copy)]
pub enum Job {
    /// Multiplies the multipliers.
    Rescale(f32),
    Improve(usize),
    /// Leaves what each of a row's placements can take, and the sizes of the terms in that.
    Certify(usize),
    /// Leaves each placement's strain, in which no rest counts for more than the second number.
    Strain(usize, f32),
}

pub struct Tables {
    pub size: usize,
    pub blocks: usize,
    symmetric: bool,
    pub own: Multipliers,
    /// By row k, block and place l: v\[kl,j] over j, and `-NEVER` where j is l.
    turned: Vec<Lanes>,
    /// By row and block: each placement's cost, 1 if it is open, and its weight.
    pub linear: Vec<Lanes>,
    pub open: Vec<Lanes>,
    pub shares: Vec<Lanes>,
    /// Each row's open places.
    pub lists: Vec<Vec<usize>>,
    /// From i to k, and back.
    pub flows: Vec<[f32; 2]>,
    /// By block and place l: from j to l, and back. None is above 1.
    pub distances: Vec<[Lanes; 2]>,
    /// By place l, for the block in hand: v, the pair with the row in hand, and the column's total.
    columns: Vec<Column>,
    row_totals: Vec<Lanes>,
    results: Vec<[Lanes; 2]>,
}

#[derive(Clone, Copy)]
struct Column {
    v: Lanes,
    pair: Lanes,
    total: Lanes,
}

/// How `reduce` combines the pairs.
const SOFT: u8 = 0;
const HARD: u8 = 1;
const MEAN: u8 = 2;

impl Tables {
    pub fn new(own: Multipliers, symmetric: bool) -> Self {
        let (size, blocks, zero) = (own.size, own.size.div_ceil(LANES), all(0.0));
        let mut tables = Self {
            size,
            blocks,
            symmetric,
            own,
            turned: vec![zero; size * blocks * size],
            linear: vec![zero; size * blocks],
            open: vec![zero; size * blocks],
            shares: Vec::new(),
            lists: (0..size).map(|_| Vec::with_capacity(size)).collect(),
            flows: Vec::new(),
            distances: vec![[zero; 2]; blocks * size],
            columns: vec![Column { v: zero, pair: zero, total: zero }; size],
            row_totals: vec![zero; size],
            results: vec![[zero; 2]; blocks],
        };
        (0..size).for_each(|row| tables.turn(row));
        tables
    }

    pub fn run(&mut self, kernel: Kernel, job: Job) {
        kernel.run((self, job));
    }

    /// What the last job left for the placement at a place.
    pub fn result(&self, place: usize) -> [f64; 2] {
        self.results[place / LANES].each_ref().map(|lanes| f64::from(lanes.0[place % LANES]))
    }

    /// Copies a row's `v` to `turned`. Vector code would use scatters, which are slower.
    #[inline(never)]
    fn turn(&mut self, row: usize) {
        let (size, blocks) = (self.size, self.blocks);
        let from = &self.own.v[row * size * blocks..][..size * blocks];
        let to = &mut self.turned[row * size * blocks..][..size * blocks];
        for (l, from) in from.chunks_exact(blocks).enumerate() {
            let to = &mut to[l / LANES * size..][..size];
            to.iter_mut().zip(floats(from)).for_each(|(to, &from)| to.0[l % LANES] = from);
            to[l].0[l % LANES] = -NEVER;
        }
    }

    #[inline(always)]
    fn rescale(&mut self, ratio: f32) {
        let Multipliers { u, v, weights, .. } = &mut self.own;
        for part in [u, v, weights, &mut self.turned] {
            for lanes in part {
                *lanes = *lanes * all(ratio);
            }
        }
    }

    /// Goes through the pairs of a block of row i's placements, and leaves a total for each other row
    /// and place. The places get what the rows leave.
    ///
    /// `SOFT` adds up `exp2(given − rest)`, and `HARD` finds the greatest `−rest`. `MEAN` leaves only
    /// the places' totals: of `−rest`, but no less than `given`, times the other placement's weight.
    #[inline(always)]
    fn reduce<const BOTH_WAYS: bool, const HOW: u8>(
        &mut self,
        i: usize,
        block: usize,
        given: Lanes,
    ) {
        let (size, blocks) = (self.size, self.blocks);
        let Multipliers { u, v, .. } = &self.own;
        let (distances, columns) =
            (&self.distances[block * size..][..size], &mut self.columns[..size]);
        let empty = all(if HOW == HARD { -LARGEST } else { 1e-12 });
        for l in 0..size {
            (columns[l].v, columns[l].total) = (v[(i * size + l) * blocks + block], empty);
        }
        for k in 0..size {
            if k == i {
                continue;
            }
            let own_u = u[(i * size + k) * blocks + block];
            let own_u = if HOW == SOFT { own_u + given } else { own_u };
            let their_u = &floats(u)[(k * size + i) * blocks * LANES..][..size];
            let their_v = &self.turned[(k * blocks + block) * size..][..size];
            let ([out, back], list) = (self.flows[i * size + k], &self.lists[k][..]);
            let mut total = empty;
            for &l in list {
                let column = &mut columns[l];
                let mut cost = all(out) * distances[l][0];
                if BOTH_WAYS {
                    cost = cost + all(back) * distances[l][1];
                }
                let excess = (own_u + all(their_u[l])) + (column.v + their_v[l]) - cost;
                if HOW == SOFT {
                    column.pair = excess.exp2();
                    total = total + column.pair;
                } else if HOW == HARD {
                    (column.pair, total) = (excess, total.max(excess));
                } else {
                    let share = floats(&self.shares)[k * blocks * LANES + l];
                    column.total = column.total + excess.max(given) * all(share);
                }
            }
            if HOW == SOFT {
                let factor = all(1.0) / total;
                for &l in list {
                    columns[l].total = columns[l].total + columns[l].pair * factor;
                }
            } else if HOW == HARD {
                for &l in list {
                    columns[l].total = (columns[l].pair - total).max(columns[l].total);
                }
            }
            self.row_totals[k] = total;
        }
    }

    #[inline(always)]
    fn certify<const BOTH_WAYS: bool>(&mut self, i: usize) {
        let (size, blocks) = (self.size, self.blocks);
        for block in 0..blocks {
            self.reduce::<BOTH_WAYS, HARD>(i, block, all(0.0));
            self.row_totals[i] = all(0.0);
            let (mut taken, mut sizes) = (all(0.0), all(0.0));
            for other in 0..size {
                let (at, apart) =
                    ((i * size + other) * blocks + block, Lanes::all_but(block, other));
                let (u, row) =
                    (self.own.u[at] * all(f32::from(other != i)), self.row_totals[other]);
                let (v, column) = (self.own.v[at] * apart, self.columns[other].total * apart);
                taken = taken + ((u + v) - (row + column) * all(0.5));
                sizes = sizes + ((u.abs() + v.abs()) + (row.abs() + column.abs()));
            }
            self.results[block] = [taken, sizes];
        }
    }

    #[inline(always)]
    fn strain<const BOTH_WAYS: bool>(&mut self, i: usize, most: f32) {
        for block in 0..self.blocks {
            self.reduce::<BOTH_WAYS, MEAN>(i, block, all(-most.min(LARGEST)));
            let mut strain = all(0.0);
            for l in 0..self.size {
                strain = strain - self.columns[l].total * Lanes::all_but(block, l);
            }
            self.results[block][0] = strain;
        }
    }

    /// Scales the pairs of each of row i's placements to add up to its weight in every row and column,
    /// and then shifts weight until the placements all cost the same.
    #[inline(always)]
    fn improve<const BOTH_WAYS: bool>(&mut self, i: usize) {
        let (size, blocks) = (self.size, self.blocks);
        let mut greatest = all(-NEVER);
        for block in 0..blocks {
            let line = i * blocks + block;
            let (weight, open) = (self.own.weights[line], self.open[line]);
            self.reduce::<BOTH_WAYS, SOFT>(i, block, all(Lanes::BIAS) - weight);
            self.row_totals[i] = all(1.0);
            let mut cost = self.linear[line];
            for other in 0..size {
                let at = (i * size + other) * blocks + block;
                let (u, v) = (&mut self.own.u[at], &mut self.own.v[at]);
                *u = *u - self.row_totals[other].log2() * all(OVERSHOOT);
                *v = *v - self.columns[other].total.log2() * all(OVERSHOOT);
                *v = *v * (Lanes::all_but(block, other) * open);
                cost = cost + (*u + *v);
            }
            let wanted = weight - cost * all(1.0 / (size - 1) as f32);
            let wanted = wanted * open + (open - all(1.0)) * all(NEVER);
            (self.results[block][0], greatest) = (wanted, greatest.max(wanted));
        }
        let (greatest, mut total) = (all(greatest.greatest()), all(0.0));
        for block in 0..blocks {
            total = total + (self.results[block][0] - greatest + all(Lanes::BIAS)).exp2();
        }
        let level = greatest + all(total.sum()).log2();
        for block in 0..blocks {
            let (weight, open) =
                (&mut self.own.weights[i * blocks + block], self.open[i * blocks + block]);
            let shift = (self.results[block][0] - level - *weight) * open * all(DAMPING);
            *weight = (*weight + shift) * open;
            for k in 0..size {
                let u = &mut self.own.u[(i * size + k) * blocks + block];
                if k != i {
                    *u = (*u + shift) * open;
                }
            }
        }
        self.turn(i);
    }
}

impl Routine for (&mut Tables, Job) {
    #[inline(always)]
    fn run(self) {
        let (tables, job) = self;
        match (job, tables.symmetric) {
            (Job::Rescale(ratio), _) => tables.rescale(ratio),
            (Job::Improve(row), true) => tables.improve::<false>(row),
            (Job::Improve(row), false) => tables.improve::<true>(row),
            (Job::Certify(row), true) => tables.certify::<false>(row),
            (Job::Certify(row), false) => tables.certify::<true>(row),
            (Job::Strain(row, most), true) => tables.strain::<false>(row, most),
            (Job::Strain(row, most), false) => tables.strain::<true>(row, most),
        }
    }
}
