//! The projected eigenvalue bound (Hadley, Rendl and Wolkowicz 1992), and from there the convex
//! quadratic one (Anstreicher and Brixius 2001) by Frank and Wolfe's method.
//!
//! Without their row means, flow and distance have eigenvalues λ and μ. In their eigenvectors an
//! assignment is an orthogonal matrix Z, and its quadratic part is Σ λᵢ μⱼ Zᵢⱼ². Each row and column of
//! Z² adds up to 1, so constants can be taken out until no weight is negative. The rest is convex,
//! and so above each of its tangents.

mod matrix;

use super::Pulse;
use super::instance::Instance;
use crate::support::{Stopped, assign};
use matrix::{Matrix, dot};

const MOST_STEPS: usize = 200;
/// The steps end when the bound is within this share of what more of them could reach.
const TOLERANCE: f64 = 5e-4;

/// A symmetric matrix, divided by `norm`, and taken apart.
struct Spectrum {
    norm: f64,
    means: Vec<f64>,
    /// Ascending, without that of the constant vector.
    values: Vec<f64>,
    /// As rows, the constant one last.
    vectors: Matrix,
    /// How far the vectors are from being orthonormal, and from giving the matrix back.
    defect: f64,
}

impl Spectrum {
    /// `None` if the matrix is as good as zero.
    fn of(mut matrix: Matrix, pulse: Pulse) -> Result<Option<Self>, Stopped> {
        let (size, count) = (matrix.size, matrix.size as f64);
        let largest = matrix.entries.iter().fold(0.0, |most, entry| entry.abs().max(most));
        if largest < 1e-140 {
            return Ok(None);
        }
        let norm = largest
            * matrix.entries.iter().map(|entry| (entry / largest).powi(2)).sum::<f64>().sqrt();
        matrix.entries.iter_mut().for_each(|entry| *entry /= norm);
        let means: Vec<f64> =
            (0..size).map(|row| matrix.row(row).iter().sum::<f64>() / count).collect();
        let mean = means.iter().sum::<f64>() / count;
        // The constant vector gets the eigenvalue 2, which no other can reach.
        let centred = Matrix::from_fn(size, |i, k| {
            matrix.at(i, k) - (means[i] + means[k]) + mean + 2.0 / count
        });
        pulse()?;
        let Some((mut values, mut vectors)) = centred.eigen() else { return Ok(None) };
        values[size - 1] = 2.0;
        vectors.entries[size * (size - 1)..].fill(count.sqrt().recip());
        let columns = vectors.transposed();
        let stretched = Matrix::from_fn(size, |row, at| values[row] * vectors.at(row, at));
        let defect = vectors.times(&columns, pulse)?.distance(&Matrix::identity(size))
            + columns.times(&stretched, pulse)?.distance(&centred);
        values.pop();
        Ok((defect < 1e-6).then_some(Self { norm, means, values, vectors, defect }))
    }
}

/// Calls `raise` with ever better bounds on the score. It needs one of the matrices to be symmetric,
/// and gives up once it is sure not to pass the score `known`.
pub fn spectral_bound(
    instance: &Instance,
    known: f64,
    pulse: Pulse,
    raise: &dyn Fn(f64),
) -> Result<(), Stopped> {
    let (size, count) = (instance.places(), instance.places() as f64);
    if !instance.symmetric || size < 3 || instance.rows() > size {
        return Ok(());
    }
    let flow =
        Matrix::from_fn(
            size,
            |i, k| if i.max(k) < instance.rows() { instance.flow(i, k) } else { 0.0 },
        );
    let Some(flow) = Spectrum::of(flow, pulse)? else { return Ok(()) };
    let distance = Matrix::from_fn(size, |j, l| instance.distance(j, l));
    let Some(distance) = Spectrum::of(distance, pulse)? else { return Ok(()) };
    let scale = flow.norm * distance.norm;
    let (taken, weights) = convex_weights(&flow.values, &distance.values);
    let means = flow.means.iter().sum::<f64>() * distance.means.iter().sum::<f64>();
    // All the matrices here have norms of a few units at most, and Z has one of √n.
    let doubt = 256.0 * count * (flow.defect + distance.defect + count * f64::EPSILON);
    let constant = scale * (taken - means - doubt);
    let linear = Matrix::from_fn(size, |i, j| {
        let own = if i < instance.rows() { instance.linear(i, j) } else { 0.0 };
        own + scale * (2.0 * count * flow.means[i] * distance.means[j])
    });
    if !(scale * count * count).is_finite() {
        return Ok(());
    }
    let (flow_columns, distance_columns) =
        (flow.vectors.transposed(), distance.vectors.transposed());
    let curvature = |z: &Matrix| {
        scale
            * z.entries.iter().zip(&weights.entries).map(|(z, weight)| weight * z * z).sum::<f64>()
    };
    // The first tangent, at zero, is flat. The linear cost counts only from the first assignment on.
    let (mut point, mut paid, mut best) = (Matrix::from_fn(size, |_, _| 0.0), None, known);
    for _ in 0..MOST_STEPS {
        let slope = Matrix::from_fn(size, |i, j| 2.0 * scale * weights.at(i, j) * point.at(i, j));
        let mut costs = linear.entries.clone();
        if paid.is_some() {
            let tangent = flow_columns.times(&slope, pulse)?.times(&distance.vectors, pulse)?;
            costs.iter_mut().zip(&tangent.entries).for_each(|(cost, slope)| *cost += slope);
        }
        let relaxed = assign(costs, size, pulse)?;
        let bound = instance.score(constant + relaxed.bound - curvature(&point));
        raise(bound);
        best = best.max(bound);
        if relaxed.bound.is_infinite() {
            break;
        }
        let assigned = Matrix::from_fn(size, |i, at| distance_columns.at(relaxed.choice[i], at));
        let target = flow.vectors.times(&assigned, pulse)?;
        let way = Matrix::from_fn(size, |i, j| target.at(i, j) - point.at(i, j));
        let price: f64 = (0..size).map(|i| linear.at(i, relaxed.choice[i])).sum();
        // Zero is the even mixture of all assignments, which may take placements that are ruled out.
        let even =
            || Some(linear.entries.iter().sum::<f64>() / count).filter(|even| even.is_finite());
        let (step, before) = match paid.or_else(even) {
            Some(before) => {
                let descent = before - price - dot(&slope.entries, &way.entries);
                ((descent / (2.0 * curvature(&way) + f64::MIN_POSITIVE)).clamp(0.0, 1.0), before)
            }
            None => (1.0, price),
        };
        point.entries.iter_mut().zip(&way.entries).for_each(|(z, way)| *z += step * way);
        let reach = constant + *paid.insert(before + step * (price - before)) + curvature(&point);
        if step.is_nan() || instance.score(reach - TOLERANCE * reach.abs()) <= best {
            break;
        }
    }
    Ok(())
}

/// What can be taken out of the products of two ascending lists, row by row and column by column, and
/// what is left of them, with a row and a column of zeros added.
fn convex_weights(flows: &[f64], distances: &[f64]) -> (f64, Matrix) {
    let size = flows.len();
    // The cheapest pairing is in opposite orders. These duals lie midway among its optimal ones.
    let mut columns = vec![0.0; size];
    for j in 1..size {
        let partners = (flows[size - 1 - j] + flows[size - j]) / 2.0;
        columns[j] = columns[j - 1] + partners * (distances[j] - distances[j - 1]);
    }
    let left = |i: usize, j: usize| flows[i] * distances[j] - columns[j];
    let rows: Vec<f64> =
        (0..size).map(|i| (0..size).map(|j| left(i, j)).fold(f64::INFINITY, f64::min)).collect();
    let weights =
        Matrix::from_fn(size + 1, |i, j| if i.max(j) < size { left(i, j) - rows[i] } else { 0.0 });
    (rows.iter().chain(&columns).sum(), weights)
}
