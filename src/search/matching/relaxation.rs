//! Matches the hubs of two graphs with no seeds, by the doubly stochastic P that minimises ‖AP − PB‖².
//!
//! That problem is convex, so unlike FAQ's it has no traps. P follows the gradient multiplicatively,
//! and the true objective is blended in towards the end, which drives P to a permutation.

use super::beliefs::KEPT;
use super::instance::{Instance, Link, Lists, NONE, Side};
use super::tally::Best;
use crate::kernel::Kernel;
use crate::support::{Budget, Stopped, lock};
use std::sync::Mutex;

const BALANCING_SWEEPS: usize = 4;

/// The share of the steps over which the true objective takes over.
const BLENDED: f32 = 0.7;

/// Columns, or rows, that a product takes at once: as many as the registers hold.
const PANEL: usize = 32;

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Strip([f32; PANEL]);

/// Keeps entries from becoming subnormal, which is slow, or zero, from which there is no return.
const FLOOR: f32 = 1e-18;

/// The graph among some of a side's nodes.
pub struct Core {
    pub nodes: Vec<u32>,
    channels: Vec<Lists>,
}

impl Core {
    /// Weights are raised to a power, and scaled so that a mean node's add up to 1. Thus a graph
    /// that has lost some edges is like the other on average.
    pub fn new(side: &Side, nodes: Vec<u32>, power: f32) -> Self {
        let mut numbers = vec![NONE; side.len()];
        (0..).zip(&nodes).for_each(|(number, &node)| numbers[node as usize] = number);
        let (numbers, ends) = (&numbers, nodes.iter().enumerate());
        let among = |lists: &Lists| {
            let links = ends.clone().flat_map(|(number, &node)| {
                let links = lists.of(node as usize).iter();
                links.map(move |&it| (number, Link { to: numbers[it.to as usize], ..it }))
            });
            Lists::new(nodes.len(), links.filter(|(_, link)| link.to != NONE))
        };
        let mut channels: Vec<Lists> = side.channels.iter().map(among).collect();
        let mut sum = 0.0;
        for link in channels.iter_mut().flat_map(|lists| &mut lists.links) {
            link.weight = libm::powf(link.weight.abs(), power).copysign(link.weight);
            sum += f64::from(link.weight.abs());
        }
        let scale = (nodes.len() as f64 / sum.max(1e-25)) as f32;
        channels.iter_mut().flat_map(|lists| &mut lists.links).for_each(|it| it.weight *= scale);
        Self { nodes, channels }
    }

    pub fn volume(&self) -> usize {
        self.channels.iter().map(|lists| lists.links.len()).sum()
    }

    /// Adds a channel's matrix times a panel to `sums`, whose other rows stay as they are.
    #[inline(always)]
    fn multiply(&self, channel: usize, panel: &[Strip], sums: &mut [Strip]) {
        for (node, target) in sums.iter_mut().enumerate().take(self.nodes.len()) {
            let mut sum = *target;
            for link in self.channels[channel].of(node) {
                add_scaled(&mut sum.0, &panel[link.to as usize].0, |_| link.weight);
            }
            *target = sum;
        }
    }
}

/// P has a row for each left node, and a last one for all the right nodes that get none.
pub struct Relaxation<'a> {
    instance: &'a Instance,
    kernel: Kernel,
    left: Core,
    right: Core,
    weights: Vec<f32>,
    /// The length of a row, which is padded with zeros to whole panels.
    width: usize,
}

impl<'a> Relaxation<'a> {
    /// `start` gives each left node's first weights, which need not add up to 1.
    pub fn new(
        instance: &'a Instance,
        kernel: Kernel,
        [left, right]: [Core; 2],
        mut start: impl FnMut(usize, &mut [f32]) -> Result<(), Stopped>,
    ) -> Result<Self, Stopped> {
        let (size, width) = (right.nodes.len(), right.nodes.len().next_multiple_of(PANEL));
        let mut weights = vec![0.0; (left.nodes.len() + 1) * width];
        for (number, row) in weights.chunks_mut(width).enumerate() {
            row[..size].fill(1.0);
            let node = left.nodes.get(number).copied();
            if node.is_some() {
                start(number, &mut row[..size])?;
            }
            let is_seed = node.is_some_and(|node| !instance.left.is_free(node as usize));
            for (weight, &partner) in row.iter_mut().zip(&right.nodes) {
                *weight = match instance.right.seeds[partner as usize] {
                    NONE if !is_seed => weight.max(FLOOR),
                    seed if Some(seed) == node => 1.0,
                    _ => FLOOR,
                };
            }
        }
        Ok(Self { instance, kernel, left, right, weights, width })
    }

    /// What a step is worth, in the budget's terms.
    pub fn work([rows, columns]: [usize; 2], volumes: [usize; 2], channels: usize) -> usize {
        rows * columns * (2 + channels) / 4 + (columns * volumes[0] + rows * volumes[1]) / 50
    }

    /// Takes up to so many steps. `convex` is 1 to start from the convex problem, and 0 to do without.
    pub fn descend(
        &mut self,
        steps: usize,
        convex: f32,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        let mut gradient = vec![0.0; if steps > 0 { self.weights.len() } else { 0 }];
        let mut products = vec![gradient.clone(); self.instance.channels.len()];
        let sizes = [self.left.nodes.len(), self.right.nodes.len()];
        let work = Self::work(sizes, [self.left.volume(), self.right.volume()], products.len());
        let rate = (20.0 / steps as f32).max(0.25);
        for step in 0..steps {
            let progress = budget.progress().max(step as f64 / steps as f64) as f32;
            if progress >= 1.0 {
                break;
            }
            self.balance();
            let convexity = convex * ((1.0 - progress) / BLENDED).min(1.0);
            self.gradient(convexity, &mut products, &mut gradient, budget)?;
            self.step(&gradient, rate);
            budget.charge(work)?;
        }
        self.balance();
        Ok(())
    }

    /// Each left node's likeliest partners, with their weights.
    pub fn pairs(&self) -> Vec<(u32, u32, f32)> {
        let mut pairs = Vec::new();
        for (row, &node) in self.weights.chunks(self.width).zip(&self.left.nodes) {
            let mut best = Best::<u32, KEPT>::new();
            row.iter().zip(&self.right.nodes).for_each(|(&weight, &it)| best.offer(weight, it));
            pairs.extend(best.iter().map(|(weight, partner)| (node, partner, weight)));
        }
        pairs
    }

    /// The sum over channels of convexity · (AᵀAP + PBBᵀ) − 2 APBᵀ. `products` is room for each PBᵀ.
    fn gradient(
        &self,
        convexity: f32,
        products: &mut [Vec<f32>],
        gradient: &mut [f32],
        budget: &Budget,
    ) -> Result<(), Stopped> {
        let Self { left, right, weights, width, kernel, .. } = self;
        let (channels, height) = (&self.instance.channels, weights.len() / width);
        let shared = Mutex::new((products, gradient));
        let by_rows = |number: usize| {
            let band = number * PANEL * width..((number + 1) * PANEL * width).min(weights.len());
            let store = |panel: &[Strip], target: &mut [f32]| {
                for (panel, at) in panel.chunks(PANEL).zip((0..).step_by(PANEL)) {
                    for (lane, row) in target[band.clone()].chunks_mut(*width).enumerate() {
                        row[at..].iter_mut().zip(panel).for_each(|(it, strip)| *it = strip.0[lane]);
                    }
                }
            };
            let [mut panel, mut once, mut twice] = [(); 3].map(|()| vec![Strip::default(); *width]);
            for (panel, at) in panel.chunks_mut(PANEL).zip((0..).step_by(PANEL)) {
                for (lane, row) in weights[band.clone()].chunks(*width).enumerate() {
                    panel.iter_mut().zip(&row[at..]).for_each(|(strip, &it)| strip.0[lane] = it);
                }
            }
            for (number, channel) in channels.iter().enumerate() {
                budget.stop.check()?;
                once.fill(Strip::default());
                kernel.vectorise(
                    #[inline(always)]
                    || {
                        right.multiply(number, &panel, &mut once);
                        right.multiply(channel.reverse, &once, &mut twice);
                    },
                );
                store(&once, &mut lock(&shared).0[number]);
            }
            store(&twice, lock(&shared).1);
            Ok(())
        };
        budget.map(height.div_ceil(PANEL), by_rows).into_iter().collect::<Result<(), _>>()?;
        let (products, gradient) = shared.into_inner().map_err(|_| Stopped)?;
        let gradient = Mutex::new(gradient);
        let by_columns = |strip: usize| {
            let strips = |matrix: &[f32], factor: f32| -> Vec<Strip> {
                let strips = matrix.as_chunks::<PANEL>().0[strip..].iter().step_by(width / PANEL);
                let mut panel = vec![Strip::default(); height];
                for (target, strip) in panel.iter_mut().zip(strips) {
                    add_scaled(&mut target.0, strip, |_| factor);
                }
                panel
            };
            let (panel, mut outer) = (strips(weights, convexity), vec![Strip::default(); height]);
            for (number, channel) in channels.iter().enumerate() {
                budget.stop.check()?;
                let mut inner = strips(&products[number], -2.0);
                kernel.vectorise(
                    #[inline(always)]
                    || {
                        left.multiply(channel.reverse, &panel, &mut inner);
                        left.multiply(number, &inner, &mut outer);
                    },
                );
            }
            let mut gradient = lock(&gradient);
            let targets = gradient.as_chunks_mut::<PANEL>().0[strip..].iter_mut();
            for (target, outer) in targets.step_by(width / PANEL).zip(outer) {
                (0..PANEL).for_each(|lane| target[lane] = convexity * target[lane] + outer.0[lane]);
            }
            Ok(())
        };
        budget.map(width / PANEL, by_columns).into_iter().collect()
    }

    /// How many nodes each row stands for.
    fn masses(&self) -> impl Iterator<Item = f32> + use<> {
        let (rows, columns) = (self.left.nodes.len(), self.right.nodes.len());
        std::iter::repeat_n(1.0, rows).chain([(columns - rows) as f32])
    }

    /// Sinkhorn's scaling, towards rows and columns that sum to 1.
    fn balance(&mut self) {
        let (size, masses) = (self.right.nodes.len(), self.masses().collect::<Vec<_>>());
        let (weights, width) = (&mut self.weights, self.width);
        self.kernel.vectorise(
            #[inline(always)]
            || {
                let mut columns = vec![1.0; width];
                for _ in 0..BALANCING_SWEEPS {
                    let mut sums = vec![0.0; width];
                    for (row, mass) in weights.chunks(width).zip(&masses) {
                        let factor = mass / dot(row, &columns);
                        for (sum, weight) in sums.iter_mut().zip(row) {
                            *sum += factor * weight;
                        }
                    }
                    for (factor, sum) in columns[..size].iter_mut().zip(sums) {
                        *factor = (1.0 / sum).clamp(1e-8, 1e8);
                    }
                }
                for row in weights.chunks_mut(width) {
                    let factor = 1.0 / dot(row, &columns);
                    for (weight, column) in row[..size].iter_mut().zip(&columns) {
                        let scaled = *weight * factor * column;
                        *weight = if scaled > FLOOR { scaled } else { FLOOR };
                    }
                }
            },
        );
    }

    /// Multiplies each weight by a power of its gradient, in units of how much gradients differ.
    fn step(&mut self, gradient: &[f32], rate: f32) {
        let (weights, width, rows) = (&mut self.weights, self.width, self.left.nodes.len());
        self.kernel.vectorise(
            #[inline(always)]
            || {
                let (mut means, mut squares, mut variance) = (Vec::new(), vec![0.0; width], 0.0);
                for (row, slopes) in weights.chunks(width).zip(gradient.chunks(width)) {
                    let mean = dot(row, slopes);
                    for (square, slope) in squares.iter_mut().zip(slopes) {
                        *square = (slope - mean) * (slope - mean);
                    }
                    variance += dot(row, &squares);
                    means.push(mean);
                }
                let rate = rate / (variance / rows as f32).sqrt().max(1e-12);
                for ((row, slopes), mean) in
                    weights.chunks_mut(width).zip(gradient.chunks(width)).zip(means)
                {
                    for (weight, slope) in row.iter_mut().zip(slopes) {
                        // (1 + x / 16)¹⁶ is near enough to the exponential, and vectorises.
                        let factor = 1.0 + ((mean - slope) * rate).clamp(-6.0, 3.0) / 16.0;
                        let fourth = (factor * factor) * (factor * factor);
                        *weight *= (fourth * fourth) * (fourth * fourth);
                    }
                }
            },
        );
    }
}

/// A plain loop, since an iterator's methods would not be compiled for the wider vectors.
#[inline(always)]
fn add_scaled(sums: &mut [f32; PANEL], strip: &[f32; PANEL], factor: impl Fn(usize) -> f32) {
    for lane in 0..PANEL {
        sums[lane] += strip[lane] * factor(lane);
    }
}

#[inline(always)]
fn dot(first: &[f32], second: &[f32]) -> f32 {
    let mut sums = [0.0; PANEL];
    for (first, second) in first.as_chunks::<PANEL>().0.iter().zip(second.as_chunks::<PANEL>().0) {
        add_scaled(&mut sums, first, |lane| second[lane]);
    }
    sums.iter().sum()
}

#[cfg(test)]
mod tests {
    use super::super::tests::mixed_pair;
    use super::*;
    use crate::support::{Meter, Random, Stop};

    type Matrix = Vec<Vec<f32>>;

    fn product(left: &Matrix, right: &Matrix) -> Matrix {
        let entry =
            |row: &[f32], at: usize| row.iter().zip(right).map(|(x, line)| x * line[at]).sum();
        left.iter().map(|row| (0..right[0].len()).map(|at| entry(row, at)).collect()).collect()
    }

    fn dense(core: &Core, channel: usize, size: usize) -> Matrix {
        let mut matrix = vec![vec![0.0; size]; size];
        for (node, row) in matrix.iter_mut().enumerate().take(core.nodes.len()) {
            core.channels[channel].of(node).iter().for_each(|it| row[it.to as usize] = it.weight);
        }
        matrix
    }

    #[test]
    fn the_gradient_is_that_of_plain_matrix_products() {
        let (stop, kernels) = (Stop::default(), Vec::from_iter(Kernel::available()));
        for (seed, &kernel) in (0..8).zip(kernels.iter().cycle()) {
            let instance = &Instance::new(&mixed_pair(seed, 45), 0, 1, &stop).unwrap();
            let core = |side: &Side| Core::new(side, (0..side.len() as u32).collect(), 0.5);
            let mut random = Random::for_run(seed, 0);
            let start = |_, row: &mut [f32]| {
                row.fill_with(|| random.fraction() as f32);
                Ok(())
            };
            let cores = [core(&instance.left), core(&instance.right)];
            let relaxation = Relaxation::new(instance, kernel, cores, start).unwrap();
            let Relaxation { left, right, weights, width, .. } = &relaxation;
            let (mut products, mut gradient) =
                (vec![weights.clone(); instance.channels.len()], weights.clone());
            let budget = Budget::new(&stop, 2, 1.0, Meter::Count(0.0));
            relaxation.gradient(0.5, &mut products, &mut gradient, &budget).unwrap();

            let (height, size) = (left.nodes.len() + 1, right.nodes.len());
            let p: Matrix = weights.chunks(*width).map(|row| row[..size].to_vec()).collect();
            for (number, channel) in instance.channels.iter().enumerate() {
                let [a, at] = [number, channel.reverse].map(|it| dense(left, it, height));
                let [b, bt] = [number, channel.reverse].map(|it| dense(right, it, size));
                let terms = [
                    (0.5, product(&at, &product(&a, &p))),
                    (0.5, product(&product(&p, &b), &bt)),
                    (-2.0, product(&product(&a, &p), &bt)),
                ];
                for (factor, term) in terms {
                    for (row, line) in gradient.chunks_mut(*width).zip(term) {
                        row.iter_mut().zip(line).for_each(|(entry, part)| *entry -= factor * part);
                    }
                }
            }
            assert!(gradient.iter().all(|left_over| left_over.abs() < 1e-4), "seed {seed}");
        }
    }
}
