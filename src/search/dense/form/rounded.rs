//! A copy of a form that is scaled to fill the narrowest lanes, and rounded if it must be.

use super::bounds::{LARGEST_SORTED, MARGIN, largest_row_product};
use crate::kernel::{Form, Grid, Lanes, Narrow, Scalar, Term};
use crate::support::{Stop, Stopped};

/// The reach of a copy: three times this still fits a sum.
const REACH: f64 = 7e8;

/// The share of itself that rounding may take from the average entry. It can be generous, since
/// the smallest entries suffer most, matter least, and are seen again in polishing.
const TOLERANCE: f64 = 0.2;

/// The flows of every term, or their distances.
struct Matrices<'a, T> {
    size: usize,
    terms: Vec<&'a Grid<T>>,
    /// Once this is set, the entries are read multiplied by it, and rounded.
    scale: Option<f64>,
    /// Bounds the difference of two differences of entries.
    span: f64,
    mixed_signs: bool,
}

impl<'a, T: Scalar> Matrices<'a, T> {
    fn of<L: Lanes>(form: &'a Form<L>, side: fn(&Term<L>) -> &Grid<T>) -> Self {
        let terms = form.terms.iter().map(side).collect();
        let own = Self { size: form.size, terms, scale: None, span: 0.0, mixed_signs: false };
        let (least, most) = (own.entries().fold(0.0, f64::min), own.entries().fold(0.0, f64::max));
        Self { span: 2.0 * (most - least), mixed_signs: least * most < 0.0, ..own }
    }

    /// As the form has them.
    fn entries(&self) -> impl Iterator<Item = f64> {
        let rows = self.terms.iter().flat_map(|term| (0..self.size).map(|row| term.row(row)));
        rows.flat_map(|row| &row.as_flattened()[..self.size]).map(|entry| entry.to_f64())
    }

    fn at(&self, term: usize, row: usize, column: usize) -> f64 {
        let entry = self.terms[term].at(row, column).to_f64();
        self.scale.map_or(entry, |scale| (entry * scale).round())
    }

    fn greatest_scale(&self) -> f64 {
        (f64::from(i16::MAX) - 2.0) / self.span
    }

    /// Whole numbers keep their ratios, if they can. An odd scale keeps products from all
    /// rounding one way in a sketch.
    fn settle(&self, scale: f64) -> f64 {
        let whole = self.entries().all(|entry| entry.fract() == 0.0);
        if whole && scale >= 1.0 { ((scale - 1.0) / 2.0).floor() * 2.0 + 1.0 } else { scale }
    }

    /// `None` if rounding would blur the entries.
    fn scale(&mut self, scale: f64) -> Option<()> {
        let (mut total, mut error) = (0.0, 0.0);
        // Entries are weighed alike, so that a few huge ones cannot excuse the loss of the rest.
        for exact in self.entries().filter(|&entry| entry != 0.0).map(|entry| entry * scale) {
            (total, error) = (total + 1.0, error + (1.0 - exact.round() / exact).abs());
        }
        self.scale = Some(scale);
        (error <= TOLERANCE * total).then_some(())
    }

    /// Bounds what a swap does to the cost of the flows.
    fn reach(&self, other: &Self, stop: &Stop) -> Result<f64, Stopped> {
        let mut products = 0.0;
        for term in 0..self.terms.len() {
            let sizes =
                [self, other].map(|side| move |row, column| side.at(term, row, column).abs());
            products += largest_row_product(self.size, sizes, stop)?;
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
        let [flow, distance] =
            [&flows, &distances].map(|side| grid(size, |row, column| side.at(number, row, column)));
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
