//! Turns a problem into the engine's form, in the narrowest lanes that are provably exact.

mod bounds;
mod enumerate;
mod free;
mod ideal;
mod index_map;
mod rounded;
mod term_bounds;
mod twins;

pub use enumerate::enumerate;
pub use ideal::ideal_cost;
pub use index_map::IndexMap;
pub use rounded::rounded;

use crate::kernel::{Form, Grid, Lanes, Narrow, Scalar, Term, Uniform};
use crate::model::{Data, Problem, Terms, largest};
use crate::support::{Stop, Stopped};
use bounds::{LARGEST_SORTED, MARGIN, Side};
use free::Free;
use term_bounds::TermBounds;

pub enum AnyForm {
    I16(Form<Narrow>),
    I32(Form<Uniform<i32>>),
    I64(Form<Uniform<i64>>),
    /// For costs so near 64 bits that their differences leave them.
    I128(Form<Uniform<i128>>),
    F64(Form<Uniform<f64>>),
}

/// Evaluates an expression with an engine's form, whatever its lanes.
macro_rules! with_form {
    ($engine:expr, $form:ident => $body:expr) => {
        match $engine {
            $crate::search::dense::form::AnyForm::I16($form) => $body,
            $crate::search::dense::form::AnyForm::I32($form) => $body,
            $crate::search::dense::form::AnyForm::I64($form) => $body,
            $crate::search::dense::form::AnyForm::I128($form) => $body,
            $crate::search::dense::form::AnyForm::F64($form) => $body,
        }
    };
}
pub(crate) use with_form;

impl AnyForm {
    pub fn lanes(&self) -> &'static str {
        match self {
            Self::I16(_) => "i16",
            Self::I32(_) => "i32",
            Self::I64(_) => "i64",
            Self::I128(_) => "i128",
            Self::F64(_) => "f64",
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// Keep the order of the items, on which the paper's tie rules depend.
    Literal,
    /// Find twins, so that searches can pass over them.
    Efficient,
}

pub fn reduce(problem: &Problem, goal: Goal, stop: &Stop) -> Result<(IndexMap, AnyForm), Stopped> {
    match &problem.data {
        Data::Integer(terms) => {
            let conversion = Conversion::new(problem, terms, goal, stop)?;
            let mut term_bounds = conversion.term_bounds()?;
            let fits = |term_bounds: &TermBounds, sums: f64| 3.0 * term_bounds.reach() + 4.0 < sums;
            if !fits(&term_bounds, i32::MAX.into()) && conversion.index_map.size() <= LARGEST_SORTED
            {
                term_bounds.row_product =
                    conversion.flow().largest_row_product(&conversion.distance(), stop)?;
            }
            let engine =
                if fits(&term_bounds, i32::MAX.into()) && term_bounds.span() <= i16::MAX.into() {
                    AnyForm::I16(conversion.form(&term_bounds)?)
                } else if fits(&term_bounds, i32::MAX.into()) {
                    // Here factors and sums wrap alike, so only the sums need to fit.
                    AnyForm::I32(conversion.form(&term_bounds)?)
                } else if fits(&term_bounds, i64::MAX as f64 / MARGIN) {
                    AnyForm::I64(conversion.form(&term_bounds)?)
                } else {
                    AnyForm::I128(conversion.form(&term_bounds)?)
                };
            Ok((conversion.index_map, engine))
        }
        Data::Float(terms) => {
            let conversion = Conversion::new(problem, terms, goal, stop)?;
            let engine = AnyForm::F64(conversion.form(&conversion.term_bounds()?)?);
            Ok((conversion.index_map, engine))
        }
    }
}

/// The arithmetic in which the dense searches would run.
pub fn lanes(problem: &Problem, literal: bool) -> &'static str {
    let goal = if literal { Goal::Literal } else { Goal::Efficient };
    reduce(problem, goal, &Stop::default()).expect("nothing raises this flag").1.lanes()
}

struct Conversion<'a, T> {
    problem: &'a Problem,
    free: Free<'a, T>,
    index_map: IndexMap,
    stop: &'a Stop,
}

impl<'a, T: Scalar> Conversion<'a, T> {
    fn new(
        problem: &'a Problem,
        terms: &'a Terms<T>,
        goal: Goal,
        stop: &'a Stop,
    ) -> Result<Self, Stopped> {
        let (free, mut index_map) = (Free::new(problem, terms, stop)?, IndexMap::new(problem));
        if goal == Goal::Efficient {
            let width = if free.has_placement_costs() { index_map.size() } else { 0 };
            let cost = |item, location| free.placement(&index_map, item, location);
            let items = twins::find(free.flow(&index_map), width, cost, stop)?;
            let locations =
                twins::find(free.distance(&index_map), width, |own, item| cost(item, own), stop)?;
            index_map.set_twins(items, locations);
        }
        index_map.set_mask(problem);
        Ok(Self { problem, free, index_map, stop })
    }

    fn flow(&self) -> Side<'_, T> {
        self.free.flow(&self.index_map)
    }

    fn distance(&self) -> Side<'_, T> {
        self.free.distance(&self.index_map)
    }

    fn term_bounds(&self) -> Result<TermBounds, Stopped> {
        let (flow, distance) =
            (self.flow().summary(self.stop)?, self.distance().summary(self.stop)?);
        let row_product =
            (flow.largest_row * distance.largest).min(distance.largest_row * flow.largest);
        let size = if self.free.has_placement_costs() { self.index_map.size() } else { 0 };
        let row = |item| {
            (0..size)
                .filter_map(move |location| self.free.placement(&self.index_map, item, location))
        };
        let linear = largest((0..size).take_while(|_| self.stop.check().is_ok()).flat_map(row));
        let mut term_bounds = TermBounds { flow, distance, row_product, linear, penalty: 0.0 };
        if self.problem.has_closed_placements() {
            let least = if T::EXACT || self.problem.magnitude == 0.0 { 2.0 } else { 0.0 };
            let spread = 2.0 * self.problem.magnitude * term_bounds.terms() as f64;
            term_bounds.penalty = spread.max(2.0 * term_bounds.allowed_reach()) * MARGIN + least;
        }
        Ok(term_bounds)
    }

    fn form<L: Lanes>(&self, term_bounds: &TermBounds) -> Result<Form<L>, Stopped> {
        let size = self.index_map.size();
        let sign = if self.problem.maximize { -1_i64 } else { 1 };
        let mut terms = Vec::new();
        for mirror in [1_i64, -1].into_iter().take(term_bounds.terms()) {
            let grid = |side: Side<T>, doubled: bool, sign: i64| {
                let (sign, mirror) = (sign.cast::<L::Factor>(), mirror.cast::<L::Factor>());
                self.grid(|row, column| {
                    let entry = side.at(row, column).cast::<L::Factor>();
                    let back = if doubled { side.at(column, row).cast() } else { L::Factor::ZERO };
                    entry.plus(back.times(mirror)).times(sign)
                })
            };
            let flow = grid(self.flow(), term_bounds.doubled().0, sign)?;
            let distance = grid(self.distance(), term_bounds.doubled().1, 1)?;
            terms.push(Term::new(flow, distance, size, term_bounds.flow.occupied, mirror < 0));
        }
        let scale = (sign * term_bounds.terms() as i64).cast::<L::Sum>();
        let linear = self.free.has_placement_costs().then(|| {
            self.grid(|location, item| match self.free.placement(&self.index_map, item, location) {
                Some(cost) => cost.cast::<L::Sum>().times(scale),
                None => L::Sum::from_f64(term_bounds.penalty),
            })
        });
        // A reach of zero would leave nothing to tell barred swaps from open ones by.
        let rounded = |bound: f64| {
            L::Sum::from_f64(if T::EXACT || bound == 0.0 { bound + 1.0 } else { bound })
        };
        Ok(Form {
            size,
            flowing: term_bounds.flow.occupied,
            densities: [term_bounds.flow.density, term_bounds.distance.density],
            terms,
            linear: linear.transpose()?,
            reach: rounded(term_bounds.reach()),
            allowed_reach: rounded(term_bounds.allowed_reach()),
        })
    }

    fn grid<U: Scalar>(&self, entry: impl Fn(usize, usize) -> U) -> Result<Grid<U>, Stopped> {
        let size = self.index_map.size();
        let mut grid = Grid::zeroed(size);
        for row in 0..size {
            self.stop.check()?;
            for (column, cell) in
                grid.row_mut(row).as_flattened_mut()[..size].iter_mut().enumerate()
            {
                *cell = entry(row, column);
            }
        }
        Ok(grid)
    }
}
