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
    /// Leaves each placement's branching score, in which no rest counts for more than the second number.
    Score(usize, f32),
}

pub struct Tables {
    pub rows: usize,
    pub places: usize,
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
    /// For some pairs of rows, by block and place l: `-NEVER` where j and l break a rule.
    rules: Vec<Vec<Lanes>>,
    rule_of: Vec<Option<usize>>,
    /// A line of `turned` with the rules added.
    ruled_v: Vec<Lanes>,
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
        let Multipliers { rows, places, .. } = own;
        let (blocks, zero) = (places.div_ceil(LANES), all(0.0));
        let mut tables = Self {
            rows,
            places,
            blocks,
            symmetric,
            own,
            turned: vec![zero; rows * blocks * places],
            linear: vec![zero; rows * blocks],
            open: vec![zero; rows * blocks],
            shares: Vec::new(),
            lists: (0..rows).map(|_| Vec::with_capacity(places)).collect(),
            flows: Vec::new(),
            distances: vec![[zero; 2]; blocks * places],
            rules: Vec::new(),
            rule_of: vec![None; rows * rows],
            ruled_v: vec![zero; places],
            columns: vec![Column { v: zero, pair: zero, total: zero }; places],
            row_totals: vec![zero; rows],
            results: vec![[zero; 2]; blocks],
        };
        (0..rows).for_each(|row| tables.turn(row));
        tables
    }

    /// Rules out the pairs of two rows whose places are `broken`, which must not depend on their order.
    pub fn forbid(&mut self, i: usize, k: usize, broken: &dyn Fn(usize, usize) -> bool) {
        let (rows, places) = (self.rows, self.places);
        let number = *self.rule_of[i * rows + k].get_or_insert(self.rules.len());
        self.rule_of[k * rows + i] = Some(number);
        if number == self.rules.len() {
            self.rules.push(vec![all(0.0); self.blocks * places]);
        }
        for j in 0..places {
            for l in (0..places).filter(|&l| broken(j, l)) {
                self.rules[number][j / LANES * places + l].0[j % LANES] = -NEVER;
            }
        }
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
        let (places, blocks) = (self.places, self.blocks);
        let from = &self.own.v[row * places * blocks..][..places * blocks];
        let to = &mut self.turned[row * places * blocks..][..places * blocks];
        for (l, from) in from.chunks_exact(blocks).enumerate() {
            let to = &mut to[l / LANES * places..][..places];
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
        let Self { rows, places, blocks, .. } = *self;
        let Multipliers { u, v, .. } = &self.own;
        let (distances, columns) =
            (&self.distances[block * places..][..places], &mut self.columns[..places]);
        let empty = all(if HOW == HARD { -LARGEST } else { 1e-12 });
        for l in 0..places {
            (columns[l].v, columns[l].total) = (v[(i * places + l) * blocks + block], empty);
        }
        for k in 0..rows {
            if k == i {
                continue;
            }
            let own_u = u[(i * rows + k) * blocks + block];
            let own_u = if HOW == SOFT { own_u + given } else { own_u };
            let their_u = &floats(u)[(k * rows + i) * blocks * LANES..][..places];
            let mut their_v = &self.turned[(k * blocks + block) * places..][..places];
            if let Some(rule) = self.rule_of[i * rows + k] {
                for l in 0..places {
                    self.ruled_v[l] = their_v[l] + self.rules[rule][block * places + l];
                }
                their_v = &self.ruled_v[..places];
            }
            let ([out, back], list) = (self.flows[i * rows + k], &self.lists[k][..]);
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
        let Self { rows, places, blocks, .. } = *self;
        for block in 0..blocks {
            self.reduce::<BOTH_WAYS, HARD>(i, block, all(0.0));
            let (mut taken, mut sizes) = (all(0.0), all(0.0));
            for k in 0..rows {
                if k != i {
                    let (u, row) =
                        (self.own.u[(i * rows + k) * blocks + block], self.row_totals[k]);
                    (taken, sizes) = (taken + (u - row * all(0.5)), sizes + (u.abs() + row.abs()));
                }
            }
            for l in 0..places {
                let (Column { v, mut total, .. }, apart) =
                    (self.columns[l], Lanes::all_but(block, l));
                if rows < places {
                    total = total.max(v + v);
                }
                taken = taken + (v - total * all(0.5)) * apart;
                sizes = sizes + (v.abs() + total.abs()) * apart;
            }
            self.results[block] = [taken, sizes];
        }
    }

    #[inline(always)]
    fn score<const BOTH_WAYS: bool>(&mut self, i: usize, most: f32) {
        for block in 0..self.blocks {
            self.reduce::<BOTH_WAYS, MEAN>(i, block, all(-most.min(LARGEST)));
            let mut score = all(0.0);
            for l in 0..self.places {
                score = score - self.columns[l].total * Lanes::all_but(block, l);
            }
            self.results[block][0] = score;
        }
    }

    /// Scales the pairs of each of row i's placements to add up to its weight in every row and column,
    /// and then shifts weight until the placements all cost the same.
    #[inline(always)]
    fn improve<const BOTH_WAYS: bool>(&mut self, i: usize) {
        let Self { rows, places, blocks, .. } = *self;
        // A place that may stay empty need not have its whole weight.
        let most_v = all(if rows < places { 0.0 } else { NEVER });
        let mut greatest = all(-NEVER);
        for block in 0..blocks {
            let line = i * blocks + block;
            let (weight, open) = (self.own.weights[line], self.open[line]);
            self.reduce::<BOTH_WAYS, SOFT>(i, block, all(Lanes::BIAS) - weight);
            self.row_totals[i] = all(1.0);
            let mut cost = self.linear[line];
            for k in 0..rows {
                let u = &mut self.own.u[(i * rows + k) * blocks + block];
                *u = *u - self.row_totals[k].log2() * all(OVERSHOOT);
                cost = cost + *u;
            }
            for l in 0..places {
                let v = &mut self.own.v[(i * places + l) * blocks + block];
                *v = (*v - self.columns[l].total.log2() * all(OVERSHOOT)).min(most_v);
                *v = *v * (Lanes::all_but(block, l) * open);
                cost = cost + *v;
            }
            let wanted = weight - cost * all(1.0 / (rows - 1) as f32);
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
            for k in 0..rows {
                let u = &mut self.own.u[(i * rows + k) * blocks + block];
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
            (Job::Score(row, most), true) => tables.score::<false>(row, most),
            (Job::Score(row, most), false) => tables.score::<true>(row, most),
        }
    }
}
