//! Turns a problem into the engine's form, in the narrowest lanes that are provably exact.

mod bounds;
mod enumerate;
mod free;
mod ideal;
mod layout;
mod plan;
mod rounded;
mod twins;

pub use layout::Layout;
pub use rounded::rounded;

use super::terms::{Terms, largest};
use super::{Data, Problem};
use crate::kernel::{Form, Grid, Lanes, Narrow, Scalar, Stop, Stopped, Term, Uniform};
use bounds::{LARGEST_SORTED, MARGIN, Side};
use free::Free;
use plan::Plan;

pub enum Engine {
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
            $crate::problem::Engine::I16($form) => $body,
            $crate::problem::Engine::I32($form) => $body,
            $crate::problem::Engine::I64($form) => $body,
            $crate::problem::Engine::I128($form) => $body,
            $crate::problem::Engine::F64($form) => $body,
        }
    };
}
pub(crate) use with_form;

impl Engine {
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

pub fn reduce(problem: &Problem, goal: Goal, stop: &Stop) -> Result<(Layout, Engine), Stopped> {
    match &problem.data {
        Data::Integer(terms) => {
            let reduction = Reduction::new(problem, terms, goal, stop)?;
            let mut plan = reduction.plan()?;
            let fits = |plan: &Plan, sums: f64| 3.0 * plan.reach() + 4.0 < sums;
            if !fits(&plan, i32::MAX.into()) && reduction.layout.size() <= LARGEST_SORTED {
                plan.row_product =
                    reduction.flow().largest_row_product(&reduction.distance(), stop)?;
            }
            let engine = if fits(&plan, i32::MAX.into()) && plan.span() <= i16::MAX.into() {
                Engine::I16(reduction.form(&plan)?)
            } else if fits(&plan, i32::MAX.into()) {
                // Here factors and sums wrap alike, so only the sums need to fit.
                Engine::I32(reduction.form(&plan)?)
            } else if fits(&plan, i64::MAX as f64 / MARGIN) {
                Engine::I64(reduction.form(&plan)?)
            } else {
                Engine::I128(reduction.form(&plan)?)
            };
            Ok((reduction.layout, engine))
        }
        Data::Float(terms) => {
            let reduction = Reduction::new(problem, terms, goal, stop)?;
            let engine = Engine::F64(reduction.form(&reduction.plan()?)?);
            Ok((reduction.layout, engine))
        }
    }
}

impl Problem {
    /// The narrowest arithmetic that is exact for this problem, in which it will be searched:
    /// `i16`, `i32`, `i64`, `i128` or `f64`. Where the dense searches cannot run, it is `sparse` for
    /// a problem that is too large, and `packing` for one with capacities or rules.
    pub fn lanes(&self) -> &'static str {
        if !self.fits_densely() {
            return "sparse";
        }
        if !self.is_one_to_one() {
            return "packing";
        }
        let (_, engine) =
            reduce(self, Goal::Literal, &Stop::default()).expect("nothing raises this flag");
        engine.lanes()
    }
}

struct Reduction<'a, T> {
    problem: &'a Problem,
    free: Free<'a, T>,
    layout: Layout,
    stop: &'a Stop,
}

impl<'a, T: Scalar> Reduction<'a, T> {
    fn new(
        problem: &'a Problem,
        terms: &'a Terms<T>,
        goal: Goal,
        stop: &'a Stop,
    ) -> Result<Self, Stopped> {
        let (free, mut layout) = (Free::new(problem, terms, stop)?, Layout::new(problem));
        if goal == Goal::Efficient {
            let width = if free.has_placement_costs() { layout.size() } else { 0 };
            let cost = |item, location| free.placement(&layout, item, location);
            let items = twins::find(free.flow(&layout), width, cost, stop)?;
            let locations =
                twins::find(free.distance(&layout), width, |own, item| cost(item, own), stop)?;
            layout.set_twins(items, locations);
        }
        layout.set_mask(problem);
        Ok(Self { problem, free, layout, stop })
    }

    fn flow(&self) -> Side<'_, T> {
        self.free.flow(&self.layout)
    }

    fn distance(&self) -> Side<'_, T> {
        self.free.distance(&self.layout)
    }

    fn plan(&self) -> Result<Plan, Stopped> {
        let (flow, distance) = (self.flow().survey(self.stop)?, self.distance().survey(self.stop)?);
        let row_product =
            (flow.largest_row * distance.largest).min(distance.largest_row * flow.largest);
        let size = if self.free.has_placement_costs() { self.layout.size() } else { 0 };
        let row = |item| {
            (0..size).filter_map(move |location| self.free.placement(&self.layout, item, location))
        };
        let linear = largest((0..size).take_while(|_| self.stop.check().is_ok()).flat_map(row));
        let mut plan = Plan { flow, distance, row_product, linear, penalty: 0.0 };
        if self.problem.has_closed_placements() {
            let least = if T::EXACT || self.problem.magnitude == 0.0 { 2.0 } else { 0.0 };
            let spread = 2.0 * self.problem.magnitude * plan.terms() as f64;
            plan.penalty = spread.max(2.0 * plan.allowed_reach()) * MARGIN + least;
        }
        Ok(plan)
    }

    fn form<L: Lanes>(&self, plan: &Plan) -> Result<Form<L>, Stopped> {
        let size = self.layout.size();
        let sign = if self.problem.maximize { -1_i64 } else { 1 };
        let mut terms = Vec::new();
        for mirror in [1_i64, -1].into_iter().take(plan.terms()) {
            let grid = |side: Side<T>, doubled: bool, sign: i64| {
                let (sign, mirror) = (sign.cast::<L::Factor>(), mirror.cast::<L::Factor>());
                self.grid(|row, column| {
                    let entry = side.at(row, column).cast::<L::Factor>();
                    let back = if doubled { side.at(column, row).cast() } else { L::Factor::ZERO };
                    entry.plus(back.times(mirror)).times(sign)
                })
            };
            let flow = grid(self.flow(), plan.doubled().0, sign)?;
            let distance = grid(self.distance(), plan.doubled().1, 1)?;
            terms.push(Term::new(flow, distance, size, plan.flow.occupied, mirror < 0));
        }
        let scale = (sign * plan.terms() as i64).cast::<L::Sum>();
        let linear = self.free.has_placement_costs().then(|| {
            self.grid(|location, item| match self.free.placement(&self.layout, item, location) {
                Some(cost) => cost.cast::<L::Sum>().times(scale),
                None => L::Sum::from_f64(plan.penalty),
            })
        });
        // A reach of zero would leave nothing to tell barred swaps from open ones by.
        let rounded = |bound: f64| {
            L::Sum::from_f64(if T::EXACT || bound == 0.0 { bound + 1.0 } else { bound })
        };
        Ok(Form {
            size,
            flowing: plan.flow.occupied,
            densities: [plan.flow.density, plan.distance.density],
            terms,
            linear: linear.transpose()?,
            reach: rounded(plan.reach()),
            allowed_reach: rounded(plan.allowed_reach()),
        })
    }

    fn grid<U: Scalar>(&self, entry: impl Fn(usize, usize) -> U) -> Result<Grid<U>, Stopped> {
        let size = self.layout.size();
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
