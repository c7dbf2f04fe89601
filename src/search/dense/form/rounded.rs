//! A copy of a form that is scaled to fill the narrowest lanes, and rounded if it must be.

use super::bounds::{LARGEST_SORTED, MARGIN, Side};
use crate::kernel::{Form, Grid, Lanes, Narrow, Scalar, Term};
use crate::support::{Stop, Stopped};

/// The reach of a copy: three times this still fits a sum.
const REACH: f64 = 7e8;

/// The share of itself that rounding may take from the average entry. It can be generous, since
/// the smallest entries suffer most, matter least, and are seen again in polishing.
const TOLERANCE: f64 = 0.2;

/// The flows of every term, or their distances.
struct Matrices {
    size: usize,
    terms: Vec<Vec<f64>>,
    /// Bounds the difference of two differences of entries.
    span: f64,
    mixed_signs: bool,
}

impl Matrices {
    fn of<L: Lanes>(form: &Form<L>, side: fn(&Term<L>) -> &Grid<L::Factor>) -> Self {
        let entries = |term| {
            let row = move |row| &side(term).row(row).as_flattened()[..form.size];
            (0..form.size).flat_map(row).map(|entry| entry.to_f64()).collect()
        };
        let terms: Vec<Vec<f64>> = form.terms.iter().map(entries).collect();
        let extreme = |pick: fn(f64, f64) -> f64| terms.iter().flatten().copied().fold(0.0, pick);
        let (least, most) = (extreme(f64::min), extreme(f64::max));
        Self { size: form.size, span: 2.0 * (most - least), mixed_signs: least * most < 0.0, terms }
    }

    fn greatest_scale(&self) -> f64 {
        (f64::from(i16::MAX) - 2.0) / self.span
    }

    /// Whole numbers keep their ratios, if they can. An odd scale keeps products from all
    /// rounding one way in a sketch.
    fn settle(&self, scale: f64) -> f64 {
        let whole = self.terms.iter().flatten().all(|entry| entry.fract() == 0.0);
        if whole && scale >= 1.0 { ((scale - 1.0) / 2.0).floor() * 2.0 + 1.0 } else { scale }
    }

    /// `None` if rounding would blur the entries.
    fn scale(&mut self, scale: f64) -> Option<()> {
        let (mut total, mut error) = (0.0, 0.0);
        // Entries are weighed alike, so that a few huge ones cannot excuse the loss of the rest.
        for entry in self.terms.iter_mut().flatten().filter(|entry| **entry != 0.0) {
            let exact = *entry * scale;
            *entry = exact.round();
            (total, error) = (total + 1.0, error + (1.0 - *entry / exact).abs());
        }
        (error <= TOLERANCE * total).then_some(())
    }

    /// Bounds what a swap does to the cost of the flows.
    fn reach(&self, other: &Self, stop: &Stop) -> Result<f64, Stopped> {
        let indices: Vec<usize> = (0..self.size).collect();
        let mut products = 0.0;
        for (own, other) in self.terms.iter().zip(&other.terms) {
            let [own, other] =
                [own, other].map(|matrix| Side { matrix, stride: self.size, indices: &indices });
            // Each side counts an entry and its mirror image.
            products += own.largest_row_product(&other, stop)? / 4.0;
        }
        Ok(products * if self.mixed_signs || other.mixed_signs { 4.0 } else { 2.0 })
    }
}

fn grid<T: Scalar>(size: usize, entry: impl Fn(usize, usize) -> f64) -> Grid<T> {
    let mut grid = Grid::zeroed(size);
    for row in 0..size {
        for (column, cell) in grid.row_mut(row).as_flattened_mut()[..size].iter_mut().enumerate() {
            *cell = T::from_f64(entry(row, column));
        }
    }
    grid
}

/// The copy, and its costs over the original's. `None` if it would not be faithful, or would take
/// long to make.
pub fn rounded<L: Lanes>(form: &Form<L>, stop: &Stop) -> Option<(Form<Narrow>, f64)> {
    let size = form.size;
    if size > LARGEST_SORTED || form.allowed_reach != form.reach {
        return None;
    }
    let mut flows = Matrices::of(form, |term| &term.flow);
    let mut distances = Matrices::of(form, |term| &term.distance);
    let placements = (0..size * size).map(|k| form.linear_at(k / size, k % size).to_f64().abs());
    let linear = 4.0 * placements.fold(0.0, f64::max);

    // Rounding may add a little to the reach.
    let product = 0.99 * REACH / (flows.reach(&distances, stop).ok()? + linear);
    let limits = [flows.greatest_scale(), distances.greatest_scale()];
    let shrunk = (product / limits[0] / limits[1]).sqrt().min(1.0);
    let by_flow = flows.settle(limits[0] * shrunk);
    let by_distance = distances.settle(limits[1].min(product / by_flow));
    let scale = by_flow * by_distance;
    scale.is_normal().then_some(())?;
    flows.scale(by_flow)?;
    distances.scale(by_distance)?;
    let reach = (flows.reach(&distances, stop).ok()? + linear * scale + 4.0) * MARGIN;
    (reach <= REACH).then_some(())?;

    let term = |number: usize| {
        let [flow, distance] = [&flows, &distances]
            .map(|side| grid(size, |row, column| side.terms[number][row * size + column]));
        Term::new(flow, distance, size, form.flowing, number > 0)
    };
    let placement = |location, item| (form.linear_at(item, location).to_f64() * scale).round();
    let copy = Form {
        size,
        flowing: form.flowing,
        densities: form.densities,
        terms: (0..form.terms.len()).map(term).collect(),
        linear: form.linear.as_ref().map(|_| grid(size, placement)),
        reach: reach as i32,
        allowed_reach: reach as i32,
    };
    Some((copy, scale))
}
