//! Matches two graphs, starting from the doubly stochastic P that minimises ‖AP − PB‖².
//!
//! That problem is convex, so unlike FAQ's it has no traps. P follows the gradient multiplicatively,
//! and the true objective is blended in towards the end, which drives P to a permutation.

use crate::kernel::Scalar;
use crate::model::{Flows, Graph, NONE, Problem, with_terms};
use crate::support::{Budget, Stop, Stopped};
use std::sync::Mutex;
use wide::f32x4;

/// A matrix with more than this share of its entries off its commonest value is not a graph's.
const FULLEST: f64 = 0.25;

/// Nor is a network with this many times the flows' edges a copy of them.
const LOPSIDED: usize = 4;

const STEPS: usize = 120;
const RATE: f32 = 0.25;
const BALANCING_SWEEPS: usize = 6;

/// The share of the steps over which the true objective takes over.
const BLENDED: f32 = 0.7;

/// Columns, or rows, that a product takes at once: as many as the registers hold.
const PANEL: usize = 32;
type Strip = [f32x4; PANEL / 4];

/// Keeps entries from becoming subnormal, which is slow, or zero, from which there is no return.
const FLOOR: f32 = 1e-18;

pub struct GraphPair {
    items: Graph,
    locations: Graph,
    /// The distances less their usual value, with their directions.
    pub(super) distances: Flows<f64>,
}

impl GraphPair {
    /// `None` unless both matrices are graphs, and laying an edge on an edge is what pays.
    pub fn of(problem: &Problem, stop: &Stop) -> Option<Self> {
        let size = problem.locations();
        with_terms!(problem, terms => {
            let matrix = terms.distance.given()?;
            let mut sample: Vec<f64> = matrix.iter().step_by(matrix.len() / 1009 + 1).map(|entry| entry.to_f64()).collect();
            let middle = sample.len() / 2;
            let ground = *sample.select_nth_unstable_by(middle, f64::total_cmp).1;
            let most = FULLEST * (size * size) as f64;
            let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
            for row in matrix.chunks(size) {
                for (entry, column) in row.iter().zip(0..).filter(|(entry, _)| entry.to_f64() != ground) {
                    columns.push(column);
                    values.push(entry.to_f64() - ground);
                }
                starts.push(columns.len());
                if columns.len() as f64 > most || stop.check().is_err() {
                    return None;
                }
            }
            let flows = terms.flow.values().iter().map(|flow| flow.to_f64());
            let (flow_sum, distance_sum) = (flows.clone().sum::<f64>(), values.iter().sum::<f64>());
            let pays = flow_sum * distance_sum * if problem.maximize { 1.0 } else { -1.0 } > 0.0;
            let edges = flows.clone().filter(|&flow| flow != 0.0).count();
            if !pays || edges as f64 > most || values.len() > LOPSIDED * edges {
                return None;
            }
            // On a common scale, a graph that has lost some edges is like the other on average.
            let items = Graph::of_flows(&terms.flow, problem.items() as f64 / flow_sum, &[], stop).ok()?;
            let distances = Flows::sparse(starts, columns, values);
            let locations = Graph::of_flows(&distances, size as f64 / distance_sum, &[], stop).ok()?;
            Some(Self { items, locations, distances })
        })
    }

    /// Whether the two may be the same graph, for which there is a quicker way.
    pub fn may_be_copies(&self) -> bool {
        let degrees = |graph: &Graph| {
            let mut degrees: Vec<usize> =
                (0..graph.len()).map(|node| graph.edges(node).len()).collect();
            degrees.sort_unstable();
            degrees
        };
        degrees(&self.items) == degrees(&self.locations)
    }

    /// Ends early, with a poorer answer, if the budget does.
    pub fn matched(&self, problem: &Problem, mut budget: Budget) -> Result<Vec<usize>, Stopped> {
        let size = self.locations.len();
        let width = size.next_multiple_of(PANEL);
        let mut weights = vec![0.0; size * width];
        for (item, row) in weights.chunks_mut(width).enumerate() {
            let open = |location| item >= problem.items() || problem.is_open(item, location);
            (0..size).for_each(|location| row[location] = if open(location) { 1.0 } else { FLOOR });
        }
        let (mut right, mut gradient) = (vec![0.0; size * width], vec![0.0; size * width]);
        for step in 0..STEPS {
            let progress = budget.progress().max(step as f64 / STEPS as f64) as f32;
            if progress >= 1.0 {
                break;
            }
            balance(&mut weights, size, budget.stop)?;
            let convexity = ((1.0 - progress) / BLENDED).min(1.0);
            self.gradient(&weights, convexity, &mut right, &mut gradient, &budget)?;
            descend(&mut weights, &gradient, size, budget.stop)?;
            budget.charge(size * (size + (self.items.volume() + self.locations.volume()) / 16))?;
        }
        balance(&mut weights, size, budget.stop)?;
        Ok(problem.put_in_place(&round(&weights, problem.items(), size, budget.stop)?))
    }

    /// convexity · (A²P + PB²) − 2 APB. `right` is room for PB.
    fn gradient(
        &self,
        weights: &[f32],
        convexity: f32,
        right: &mut [f32],
        gradient: &mut [f32],
        budget: &Budget,
    ) -> Result<(), Stopped> {
        let size = self.locations.len();
        let width = weights.len() / size;
        let bands = weights
            .chunks(PANEL * width)
            .zip(right.chunks_mut(PANEL * width).zip(gradient.chunks_mut(PANEL * width)));
        let bands = Mutex::new(bands);
        let by_rows = |_| {
            let Some((band, (right, gradient))) = bands.lock().map_err(|_| Stopped)?.next() else {
                return Ok(());
            };
            budget.stop.check()?;
            let mut panel = vec![[0.0; PANEL]; size];
            for (lane, row) in band.chunks(width).enumerate() {
                panel.iter_mut().zip(row).for_each(|(strip, &entry)| strip[lane] = entry);
            }
            let once = multiply(&self.locations, &panel);
            let twice = multiply(&self.locations, &once);
            for (target, panel) in [(right, once), (gradient, twice)] {
                for (lane, row) in target.chunks_mut(width).enumerate() {
                    row.iter_mut().zip(&panel).for_each(|(entry, strip)| *entry = strip[lane]);
                }
            }
            Ok(())
        };
        budget.map(size.div_ceil(PANEL), by_rows).into_iter().collect::<Result<(), _>>()?;
        let gradient = Mutex::new(gradient);
        let by_columns = |number: usize| {
            budget.stop.check()?;
            let strips = |matrix: &[f32]| -> Vec<[f32; PANEL]> {
                matrix.as_chunks().0[number..].iter().step_by(width / PANEL).copied().collect()
            };
            let mut inner = multiply(&self.items, &strips(weights));
            for (inner, right) in
                inner.as_flattened_mut().iter_mut().zip(strips(right).as_flattened())
            {
                *inner = convexity * *inner - 2.0 * right;
            }
            let outer = multiply(&self.items, &inner);
            let mut gradient = gradient.lock().map_err(|_| Stopped)?;
            let targets =
                gradient.as_chunks_mut::<PANEL>().0[number..].iter_mut().step_by(width / PANEL);
            for (target, outer) in targets.zip(outer) {
                target
                    .iter_mut()
                    .zip(outer)
                    .for_each(|(entry, outer)| *entry = convexity * *entry + outer);
            }
            Ok(())
        };
        budget.map(width / PANEL, by_columns).into_iter().collect()
    }
}

/// The graph's matrix times a panel. Rows beyond the graph's nodes are zero.
fn multiply(graph: &Graph, panel: &[[f32; PANEL]]) -> Vec<[f32; PANEL]> {
    let mut product = vec![[0.0; PANEL]; panel.len()];
    for (node, product) in product.iter_mut().enumerate().take(graph.len()) {
        let mut sums = Strip::default();
        for edge in graph.edges(node) {
            let (parts, weight) =
                (panel[edge.to as usize].as_chunks().0, f32x4::splat(edge.weight));
            for (sum, &part) in sums.iter_mut().zip(parts) {
                *sum += f32x4::new(part) * weight;
            }
        }
        *product = bytemuck::cast(sums);
    }
    product
}

fn vectors(row: &[f32]) -> impl Iterator<Item = f32x4> {
    row.as_chunks().0.iter().map(|&entries| f32x4::new(entries))
}

fn dot(first: &[f32], second: &[f32]) -> f32 {
    let mut sums = [0.0; 16];
    for (first, second) in first.as_chunks::<16>().0.iter().zip(second.as_chunks::<16>().0) {
        (0..16).for_each(|lane| sums[lane] += first[lane] * second[lane]);
    }
    sums.iter().sum()
}

/// Sinkhorn's scaling, towards rows and columns that sum to 1.
fn balance(weights: &mut [f32], size: usize, stop: &Stop) -> Result<(), Stopped> {
    let width = weights.len() / size;
    let mut columns = vec![1.0; width];
    for _ in 0..BALANCING_SWEEPS {
        let mut sums = vec![0.0; width];
        for row in weights.chunks(width) {
            stop.check()?;
            let factor = 1.0 / dot(row, &columns);
            sums.iter_mut().zip(row).for_each(|(sum, weight)| *sum += factor * weight);
        }
        columns[..size]
            .iter_mut()
            .zip(sums)
            .for_each(|(factor, sum)| *factor = (1.0 / sum).clamp(1e-8, 1e8));
    }
    for row in weights.chunks_mut(width) {
        let factor = 1.0 / dot(row, &columns);
        for (weight, column) in row[..size].iter_mut().zip(&columns) {
            let scaled = *weight * factor * column;
            *weight = if scaled > FLOOR { scaled } else { FLOOR };
        }
    }
    Ok(())
}

/// Multiplies each weight by a power of its gradient, in units of how much gradients differ.
fn descend(weights: &mut [f32], gradient: &[f32], size: usize, stop: &Stop) -> Result<(), Stopped> {
    let width = weights.len() / size;
    let means: Vec<f32> = weights
        .chunks(width)
        .zip(gradient.chunks(width))
        .map(|(row, slopes)| dot(row, slopes))
        .collect();
    let mut variance = 0.0;
    for ((row, slopes), &mean) in weights.chunks(width).zip(gradient.chunks(width)).zip(&means) {
        variance += vectors(row)
            .zip(vectors(slopes))
            .fold(f32x4::ZERO, |sum, (weight, slope)| {
                sum + weight * (slope - mean) * (slope - mean)
            })
            .to_array()
            .iter()
            .sum::<f32>();
    }
    let rate = RATE / (variance / size as f32).sqrt().max(1e-12);
    for ((row, slopes), mean) in weights.chunks_mut(width).zip(gradient.chunks(width)).zip(means) {
        stop.check()?;
        for (weight, slope) in row.iter_mut().zip(slopes) {
            // (1 + x / 16)¹⁶ is near enough to the exponential, and vectorises.
            let mut factor = 1.0 + ((mean - slope) * rate).clamp(-6.0, 3.0) / 16.0;
            (0..4).for_each(|_| factor *= factor);
            *weight *= factor;
        }
    }
    Ok(())
}

/// Lets the items choose among the locations that are left, the surest item first.
fn round(weights: &[f32], items: usize, size: usize, stop: &Stop) -> Result<Vec<usize>, Stopped> {
    let rows: Vec<&[f32]> = weights.chunks(weights.len() / size).map(|row| &row[..size]).collect();
    let mut order: Vec<usize> = (0..items).collect();
    order.sort_by_cached_key(|&item| {
        NONE - rows[item].iter().copied().fold(0.0, f32::max).to_bits()
    });
    let (mut assignment, mut left) = (vec![0; items], (0..size).collect::<Vec<_>>());
    for item in order {
        stop.check()?;
        let best = (0..left.len())
            .max_by(|&first, &second| rows[item][left[first]].total_cmp(&rows[item][left[second]]));
        assignment[item] = left.remove(best.unwrap_or(0));
    }
    Ok(assignment)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Meter;
    use crate::support::Random;

    const SIZE: usize = 37;

    fn product(left: &[f32], right: &[f32]) -> Vec<f32> {
        let entry = |at: usize| {
            (0..SIZE).map(|k| left[at / SIZE * SIZE + k] * right[k * SIZE + at % SIZE]).sum()
        };
        (0..SIZE * SIZE).map(entry).collect()
    }

    #[test]
    fn the_gradient_is_that_of_plain_matrix_products() {
        let (stop, mut random) = (Stop::default(), Random::for_run(0, 0));
        let [(items, a), (locations, b)] = [(); 2].map(|()| {
            let flows: Vec<i64> = (0..SIZE * SIZE).map(|_| random.below(20) as i64 / 9).collect();
            let both_ways = |at: usize| (flows[at] + flows[at % SIZE * SIZE + at / SIZE]) as f32;
            let matrix: Vec<f32> = (0..SIZE * SIZE)
                .map(|at| if at % (SIZE + 1) == 0 { 0.0 } else { both_ways(at) })
                .collect();
            (Graph::of_flows(&flows.into(), 1.0, &[], &stop).unwrap(), matrix)
        });
        let p: Vec<f32> = (0..SIZE * SIZE).map(|_| random.below(4) as f32).collect();
        let width = SIZE.next_multiple_of(PANEL);
        let padded: Vec<f32> =
            p.chunks(SIZE).flat_map(|row| [row, &vec![0.0; width - SIZE]].concat()).collect();
        let (mut right, mut gradient) = (padded.clone(), padded.clone());
        let budget = Budget::new(&stop, 2, 1.0, Meter::Count(0.0));
        GraphPair { items, locations, distances: Vec::new().into() }
            .gradient(&padded, 0.5, &mut right, &mut gradient, &budget)
            .unwrap();
        let (ap, pb) = (product(&a, &p), product(&p, &b));
        let (aap, pbb, apb) = (product(&a, &ap), product(&pb, &b), product(&ap, &b));
        for at in 0..SIZE * SIZE {
            assert_eq!(
                gradient[at / SIZE * width + at % SIZE],
                0.5 * (aap[at] + pbb[at]) - 2.0 * apb[at]
            );
        }
    }
}
