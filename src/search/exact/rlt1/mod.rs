//! The first level of the reformulation-linearisation technique (Adams and Johnson 1994), by dual ascent.
//!
//! Write ij for row i at place j. Placement ij takes an amount u\[ij,k] from its pairs with each other
//! row k, and v\[ij,l] from its pairs at each other place l. What remains of a pair is then
//!
//! ```text
//! rest[ij,kl] = cost[ij,kl] − u[ij,k] − v[ij,l] − u[kl,i] − v[kl,j]
//! ```
//!
//! and, whatever u and v are, an assignment's value is what its placements took plus what remains of
//! its pairs. Unlike Hahn and Grant (1998) we store only u and v, which is n³ numbers rather than n⁴,
//! and take soft minima, as Sinkhorn's scaling does, which vectorise and do not jam. With spare
//! places, a placement cannot count on what it takes at a place that may stay empty.

mod lanes;
mod multipliers;
mod passes;

pub use multipliers::Multipliers;

use super::instance::Instance;
use super::node::Node;
use super::{Pulse, gilmore};
use crate::kernel::Kernel;
use crate::support::{LinearAssignment, Stopped, assign};
use lanes::{LANES, Lanes, all, floats, floats_mut};
use passes::{Job, LARGEST, NEVER, Tables};

/// The ascent at one node.
pub struct Ascent<'a> {
    instance: &'a Instance<'a>,
    kernel: Kernel,
    tables: Tables,
    /// The cost of each placement.
    linear: Vec<f64>,
    /// The flows, times what the tables' distances have been divided by.
    flows: Vec<[f64; 2]>,
}

impl<'a> Ascent<'a> {
    pub fn new(
        instance: &'a Instance,
        kernel: Kernel,
        node: &Node,
        multipliers: Multipliers,
        pulse: Pulse,
    ) -> Result<Self, Stopped> {
        let (rows, places) = (node.rows.len(), node.places.len());
        let mut tables = Tables::new(multipliers, instance.symmetric);
        let mut farthest = f64::MIN_POSITIVE;
        for &j in &node.places {
            node.places.iter().for_each(|&l| farthest = farthest.max(instance.distance(j, l)));
        }
        for (j, &own) in node.places.iter().enumerate() {
            for (l, &other) in node.places.iter().enumerate() {
                let [out, back] = &mut tables.distances[j / LANES * places + l];
                out.0[j % LANES] = (instance.distance(own, other) / farthest) as f32;
                back.0[j % LANES] = (instance.distance(other, own) / farthest) as f32;
            }
        }
        let scale = farthest * if instance.symmetric { 2.0 } else { 1.0 };
        let mut flows = Vec::with_capacity(rows * rows);
        for &i in &node.rows {
            flows.extend(
                node.rows
                    .iter()
                    .map(|&k| [instance.flow(i, k) * scale, instance.flow(k, i) * scale]),
            );
        }
        let at = |position: usize| instance.locations[node.places[position]];
        for (i, &row) in node.rows.iter().enumerate() {
            for (_, rule, other) in instance.problem.rules.partners(instance.items[row]) {
                if let Some(k) = node.position_of(instance, other).filter(|&k| i < k) {
                    pulse()?;
                    tables.forbid(i, k, &|j, l| rule.excess(instance.problem, at(j), at(l)) > 0.0);
                }
            }
        }
        let mut ascent =
            Self { instance, kernel, tables, linear: node.linear(instance, pulse)?, flows };
        ascent.restrict(&node.open);
        Ok(ascent)
    }

    pub fn multipliers(&self) -> &Multipliers {
        &self.tables.own
    }

    pub fn into_multipliers(self) -> Multipliers {
        self.tables.own
    }

    /// Takes note of placements that have been closed.
    pub fn restrict(&mut self, open: &[bool]) {
        let Tables { places, blocks, lists, open: masks, .. } = &mut self.tables;
        for ((list, masks), open) in
            lists.iter_mut().zip(masks.chunks_mut(*blocks)).zip(open.chunks(*places))
        {
            list.clear();
            list.extend((0..*places).filter(|&j| open[j]));
            floats_mut(masks)
                .iter_mut()
                .zip(open)
                .for_each(|(mask, &open)| *mask = f32::from(open));
        }
    }

    /// This must come before the first sweep. Where a cost is too large it is lowered, which is safe.
    pub fn set_temperature(&mut self, temperature: f64) {
        let tables = &mut self.tables;
        let ratio = ((tables.own.temperature / temperature) as f32).min(LARGEST);
        tables.own.temperature = temperature;
        tables.run(self.kernel, Job::Rescale(ratio));
        let unit = temperature.recip();
        tables.flows.clear();
        tables.flows.extend(
            self.flows.iter().map(|pair| pair.map(|flow| ((flow * unit) as f32).min(NEVER))),
        );
        for (scaled, costs) in
            tables.linear.chunks_mut(tables.blocks).zip(self.linear.chunks(tables.places))
        {
            let pairs = floats_mut(scaled).iter_mut().zip(costs);
            pairs.for_each(|(scaled, cost)| *scaled = ((cost * unit) as f32).min(LARGEST));
        }
    }

    /// Does a job for each row in turn, and lets `take` read its results.
    fn pass(
        &mut self,
        job: impl Fn(usize) -> Job,
        pulse: Pulse,
        mut take: impl FnMut(usize, &Tables),
    ) -> Result<(), Stopped> {
        for row in 0..self.tables.rows {
            if row == 0 || self.tables.places > 24 {
                pulse()?;
            }
            self.tables.run(self.kernel, job(row));
            take(row, &self.tables);
        }
        Ok(())
    }

    /// Improves the multipliers by one pass over all the pairs.
    pub fn sweep(&mut self, pulse: Pulse) -> Result<(), Stopped> {
        self.pass(Job::Improve, pulse, |_, _| {})
    }

    /// The bound that the multipliers prove, with each pair's rest shared between its two placements.
    pub fn certify(&mut self, node: &Node, pulse: Pulse) -> Result<LinearAssignment, Stopped> {
        let Tables { own, flows, .. } = &self.tables;
        let Multipliers { rows, places, temperature, .. } = *own;
        // Compared as bits, a NaN is the largest of all.
        let largest = |part: &[Lanes]| {
            floats(part).iter().map(|x| x.abs().to_bits() as i32).fold(0, i32::max)
        };
        let largest = f32::from_bits(largest(&own.u).max(largest(&own.v)) as u32);
        let most_negative = flows.iter().fold(0.0, |most, flow| f32::max(most, -flow[0]));
        // The terms of a rest are no larger than a few times this, and the rest itself.
        let largest = f64::from(largest + most_negative + 1.0);
        if largest.is_nan() || largest > f64::from(LARGEST) || !temperature.recip().is_normal() {
            return gilmore::bound(self.instance, node, pulse);
        }
        let mut costs = self.linear.clone();
        self.pass(Job::Certify, pulse, |i, tables| {
            for (j, cost) in costs[i * places..][..places].iter_mut().enumerate() {
                let [taken, sizes] = tables.result(j);
                // The first part covers the rounding of the sum, and the second that of its rests.
                let doubt = (rows + places + 16) as f64 * sizes + 8.0 * places as f64 * largest;
                *cost = if node.open[i * places + j] {
                    *cost + (taken - f64::from(f32::EPSILON) * doubt) * temperature
                } else {
                    f64::INFINITY
                };
            }
        })?;
        if costs.iter().zip(&node.open).any(|(cost, &open)| open && !(-1e295..1e295).contains(cost))
        {
            return gilmore::bound(self.instance, node, pulse);
        }
        let mut relaxed = assign(costs, rows, pulse)?;
        relaxed.bound += node.settled;
        Ok(relaxed)
    }

    /// For each placement, the rests of its pairs, each at most `most`, if the others kept their weights.
    pub fn branching_scores(&mut self, most: f64, pulse: Pulse) -> Result<Vec<f64>, Stopped> {
        let Tables { own, shares, .. } = &mut self.tables;
        let Multipliers { rows, places, temperature, .. } = *own;
        *shares = own.weights.iter().map(|&weight| (weight + all(Lanes::BIAS)).exp2()).collect();
        let mut branching_scores = Vec::with_capacity(rows * places);
        self.pass(
            |row| Job::Score(row, (most / temperature) as f32),
            pulse,
            |_, tables| {
                branching_scores.extend((0..places).map(|j| tables.result(j)[0] * temperature));
            },
        )?;
        Ok(branching_scores)
    }
}
