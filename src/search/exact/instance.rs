//! A problem as the bounds see it: free items, each to get a *place* of its own at the least *value*.
//!
//! A location has a place for each item that it could hold. Fixed items are folded into the linear
//! costs. Distances and linear costs are shifted to start at zero, and a score is a value plus `offset`.

use super::Pulse;
use super::rounding::{Rounding, sign};
use super::symmetry::Symmetry;
use crate::kernel::Scalar;
use crate::model::{Changes, Constraint, Loads, Problem, Terms, with_terms};
use crate::support::Stopped;

/// The most places in an instance.
pub const MOST_PLACES: usize = 1024;

/// Whole numbers up to this stay exact through a few sums and products.
const EXACT_UP_TO: f64 = (1_u64 << 48) as f64;

/// What is asked beyond the least cost.
#[derive(Clone, Copy, Default)]
pub struct Question<'a> {
    pub changes: Option<Changes<'a>>,
    /// Whether layouts that send some flow a different distance are all wanted, even at equal cost.
    pub alternatives: bool,
}

pub struct Instance<'a> {
    pub(super) problem: &'a Problem,
    pub(super) changes: Option<Changes<'a>>,
    alternatives: bool,
    /// The problem's number of the free item in each *row*.
    pub(super) items: Vec<usize>,
    /// The location of each place.
    pub(super) locations: Vec<usize>,
    /// Both matrices have empty diagonals.
    flow: Vec<f64>,
    distance: Vec<f64>,
    /// Whether both are symmetric. If one was, the other has been made so.
    pub(super) symmetric: bool,
    /// Infinite where a placement is ruled out.
    linear: Vec<f64>,
    /// What the fixed items leave of the capacity at each place's location.
    pub(super) room: Vec<u64>,
    /// What the fixed items weigh by the problem's limits.
    pub(super) fixed_loads: Loads<'a>,
    pub(super) item_symmetry: Symmetry,
    pub(super) place_symmetry: Symmetry,
    offset: f64,
    /// Every value is a multiple of this, unless it is zero.
    grain: f64,
    rounding: Rounding,
}

impl<'a> Instance<'a> {
    /// `None` if the problem is too large.
    pub fn new(
        problem: &'a Problem,
        Question { changes, alternatives }: Question<'a>,
        pulse: Pulse,
    ) -> Result<Option<Self>, Stopped> {
        let Some((items, locations, room)) = free_part(problem) else { return Ok(None) };

        let mut instance = Self {
            problem,
            changes,
            alternatives,
            items,
            locations,
            flow: Vec::new(),
            distance: Vec::new(),
            symmetric: false,
            linear: Vec::new(),
            room,
            fixed_loads: Loads::new(problem, problem.fixed_items()),
            item_symmetry: Symmetry::default(),
            place_symmetry: Symmetry::default(),
            offset: 0.0,
            grain: 0.0,
            rounding: Rounding::of(problem, pulse)?,
        };
        let whole = with_terms!(problem, terms => instance.read(terms, pulse))?;
        pulse()?;
        instance.normalise(whole);
        Ok(Some(instance))
    }

    pub fn fits(problem: &Problem) -> bool {
        free_part(problem).is_some()
    }

    pub(super) fn rows(&self) -> usize {
        self.items.len()
    }

    pub fn places(&self) -> usize {
        self.locations.len()
    }

    pub(super) fn flow(&self, from: usize, to: usize) -> f64 {
        self.flow[from * self.rows() + to]
    }

    pub(super) fn distance(&self, from: usize, to: usize) -> f64 {
        self.distance[from * self.places() + to]
    }

    pub(super) fn linear(&self, row: usize, place: usize) -> f64 {
        self.linear[row * self.places() + place]
    }

    /// What two placements cost together, in both directions.
    pub(super) fn pair(&self, (i, j): (usize, usize), (k, l): (usize, usize)) -> f64 {
        self.flow(i, k) * self.distance(j, l) + self.flow(k, i) * self.distance(l, j)
    }

    pub(super) fn size(&self, row: usize) -> u64 {
        self.problem.size(self.items[row])
    }

    pub(super) fn error(&self, value: f64) -> f64 {
        self.rounding.error(value.abs() + self.offset.abs())
    }

    /// A bound on the score, given one on the value.
    pub(super) fn score(&self, value: f64) -> f64 {
        if value.is_infinite() {
            return value;
        }
        let value = value - self.error(value);
        self.offset
            + if self.grain > 0.0 { (value / self.grain).ceil() * self.grain } else { value }
    }

    /// A bound on the scores of the assignments that a symmetry makes of one with this score.
    pub fn least_alike(&self, score: f64) -> f64 {
        if self.grain > 0.0 { score } else { score - self.rounding.error(score) }
    }

    /// A bound above this value rules out any better score, and with `ties` any equal one too.
    pub(super) fn ceiling(&self, score: f64, ties: bool) -> f64 {
        let value = score - self.offset;
        value + 2.0 * self.error(value) - if ties { 0.0 } else { self.grain }
    }

    /// Fills in the numbers and the symmetries; returns whether all the numbers are whole.
    fn read<T: Scalar>(&mut self, terms: &Terms<T>, pulse: Pulse) -> Result<bool, Stopped> {
        let (problem, rows, places) = (self.problem, self.rows(), self.places());
        let row_of = |item: usize| self.items.binary_search(&item).ok();
        let between = |from, to| terms.distance.between(from, to);
        let whole = std::cell::Cell::new(true);
        let noted = |number: T| {
            whole.set(whole.get() && (T::EXACT || number.to_f64().fract() == 0.0));
            number
        };
        let (mut flow, mut linear) = (vec![T::ZERO; rows * rows], vec![T::ZERO; rows * places]);
        let mut constant = T::ZERO;
        // Adds a term that depends on the location of one item alone.
        let mut charge = |item: usize, cost: &dyn Fn(usize) -> T| match row_of(item) {
            Some(row) => (linear[row * places..].iter_mut().zip(&self.locations))
                .for_each(|(sum, &at)| *sum = sum.plus(noted(cost(at)))),
            None => constant = constant.plus(noted(problem.fixed[item].map_or(T::ZERO, cost))),
        };
        for item in 0..problem.items() {
            pulse()?;
            if let Some(costs) = &terms.linear {
                charge(item, &|at| costs.get(item, at));
            }
            terms.flow.for_each_from(item, |other, amount| {
                match (problem.fixed[item], problem.fixed[other]) {
                    _ if item == other => charge(item, &|at| amount.times(between(at, at))),
                    (_, Some(to)) => charge(item, &|at| amount.times(between(at, to))),
                    (Some(from), None) => charge(other, &|at| amount.times(between(from, at))),
                    (None, None) => {
                        if let (Some(from), Some(to)) = (row_of(item), row_of(other)) {
                            flow[from * rows + to] = noted(amount);
                        }
                    }
                }
            });
        }
        let mut distance = Vec::with_capacity(places * places);
        for (place, &from) in self.locations.iter().enumerate() {
            pulse()?;
            distance.extend(self.locations.iter().map(|&to| noted(between(from, to))));
            distance[place * places + place] = T::ZERO;
        }
        let sign = sign(problem);
        self.flow = flow.iter().map(|flow| sign * flow.to_f64()).collect();
        self.distance = distance.iter().map(|distance| distance.to_f64()).collect();
        self.linear = linear.iter().map(|cost| sign * cost.to_f64()).collect();
        self.offset = sign * constant.to_f64();
        self.constrain(pulse)?;
        // Symmetry is read from the numbers as given, which no conversion has made equal.
        let codes = |numbers: Vec<T>| -> Vec<u64> {
            let float = |number: T| (number.to_f64() + 0.0).to_bits();
            let code =
                |number: T| if T::EXACT { number.cast::<i64>() as u64 } else { float(number) };
            numbers.into_iter().map(code).collect()
        };
        self.find_symmetries(codes(flow), codes(distance), &codes(linear), pulse)?;
        let costs = self.changes.and_then(|changes| changes.prices).unwrap_or_default();
        let largest = problem.magnitude + costs.iter().sum::<f64>();
        let small = |number: &f64| number.abs() < EXACT_UP_TO;
        Ok(whole.get()
            && costs.iter().all(|cost| cost.fract() == 0.0)
            && self.flow.iter().chain(&self.distance).chain([&largest]).all(small))
    }

    /// Closes the placements that are ruled out from the start, and charges for moves.
    fn constrain(&mut self, pulse: Pulse) -> Result<(), Stopped> {
        let (problem, places) = (self.problem, self.places());
        let move_cost =
            |item: usize, at: usize| self.changes.map_or(0.0, |changes| changes.price(item, at));
        for (item, fixed) in problem.fixed.iter().enumerate() {
            self.offset += fixed.map_or(0.0, |at| move_cost(item, at));
        }
        let anchors = |item: usize| {
            let partners = problem.rules.partners(item);
            partners.filter_map(|(_, rule, other)| Some((rule, problem.fixed[other]?)))
        };
        for (row, &item) in self.items.iter().enumerate() {
            pulse()?;
            let anchors: Vec<_> = anchors(item).collect();
            for (place, &at) in self.locations.iter().enumerate() {
                let open = problem.allows(item, at)
                    && problem.size(item) <= self.room[place]
                    && self.fixed_loads.has_room(item, at)
                    && anchors
                        .iter()
                        .all(|&(rule, anchor)| rule.excess(problem, anchor, at) == 0.0);
                self.linear[row * places + place] +=
                    if open { move_cost(item, at) } else { f64::INFINITY };
            }
        }
        for (item, at) in problem.fixed_items().filter(|_| !problem.rules.is_empty()) {
            pulse()?;
            if anchors(item).any(|(rule, anchor)| rule.excess(problem, anchor, at) > 0.0) {
                self.linear.fill(f64::INFINITY);
                break;
            }
        }
        Ok(())
    }

    fn find_symmetries(
        &mut self,
        flow: Vec<u64>,
        distance: Vec<u64>,
        linear: &[u64],
        pulse: Pulse,
    ) -> Result<(), Stopped> {
        let (rows, places) = (self.rows(), self.places());
        let placement = |at: usize| [linear[at], u64::from(self.linear[at].is_finite())];
        let alone = |index: usize, special: bool| if special { index as u64 + 1 } else { 0 };
        let (mut of_rows, mut of_places) = (vec![Vec::new(); rows], vec![Vec::new(); places]);
        for constraint in self.problem.constraints() {
            match constraint {
                // These are in the linear costs and the room, which the traits below compare.
                Constraint::Fixed | Constraint::Allowed(_) | Constraint::Room(_) => {}
                Constraint::Limits(limits) => {
                    for (number, limit) in limits.iter().enumerate() {
                        for (traits, &item) in of_rows.iter_mut().zip(&self.items) {
                            traits.push(limit.sizes[item]);
                        }
                        for (traits, &at) in of_places.iter_mut().zip(&self.locations) {
                            let load = self.fixed_loads.load(number, at).unwrap_or(u64::MAX);
                            traits.extend([limit.least[at], limit.most[at], load]);
                        }
                    }
                }
                Constraint::Rules(rules) => {
                    for (traits, &item) in of_rows.iter_mut().zip(&self.items) {
                        traits.extend(rules.on(item).map(|(rule, side)| (2 * rule + side) as u64));
                    }
                    // Every symmetry keeps the places of one location together.
                    for zones in rules.zonings().into_iter().filter(|it| !it.are_locations()) {
                        for (traits, &at) in of_places.iter_mut().zip(&self.locations) {
                            traits.push(zones.of(at) as u64);
                        }
                    }
                }
            }
        }
        let item_traits = |row: usize| {
            let flows = || {
                (0..rows).any(|other| self.flow(row, other) != 0.0 || self.flow(other, row) != 0.0)
            };
            let special = self.changes.is_some() || self.alternatives && flows();
            let own = [self.size(row), alone(row, special)].into_iter().chain(of_rows[row].clone());
            (0..places).flat_map(|place| placement(row * places + place)).chain(own).collect()
        };
        let place_traits = |place: usize| {
            let at = self.locations[place];
            let is_home =
                |changes: Changes| self.items.iter().any(|&item| changes.initial[item] == at);
            let own = [self.room[place], alone(at, self.changes.is_some_and(is_home))];
            let own = own.into_iter().chain(of_places[place].clone());
            (0..rows).flat_map(|row| placement(row * places + place)).chain(own).collect()
        };
        let items = Symmetry::new(flow, (0..rows).collect(), &item_traits, pulse)?;
        let places = Symmetry::new(distance, self.locations.clone(), &place_traits, pulse)?;
        (self.item_symmetry, self.place_symmetry) = (items, places);
        Ok(())
    }

    fn normalise(&mut self, whole: bool) {
        let (rows, places) = (self.rows(), self.places());
        if self.flow.iter().sum::<f64>() < 0.0 {
            self.flow.iter_mut().chain(&mut self.distance).for_each(|entry| *entry = -*entry);
        }
        let apart = || (0..places * places).filter(|at| at % (places + 1) != 0);
        let nearest = apart().map(|at| self.distance[at]).reduce(f64::min).unwrap_or(0.0);
        apart().for_each(|at| self.distance[at] -= nearest);
        self.offset += nearest * self.flow.iter().sum::<f64>();
        for row in self.linear.chunks_mut(places.max(1)) {
            if let Some(least) =
                row.iter().copied().filter(|cost| cost.is_finite()).reduce(f64::min)
            {
                row.iter_mut().for_each(|cost| *cost -= least);
                self.offset += least;
            }
        }
        self.symmetric = is_symmetric(&self.flow, rows) || is_symmetric(&self.distance, places);
        let mut quadratic_grain = 0.0;
        if whole {
            quadratic_grain = divisor(&self.flow) * divisor(&self.distance);
            if is_symmetric(&self.flow, rows) && is_symmetric(&self.distance, places) {
                quadratic_grain *= 2.0;
            }
        }
        if self.symmetric {
            symmetrise(&mut self.flow, rows);
            symmetrise(&mut self.distance, places);
        }
        if whole {
            self.grain = divisor(&[quadratic_grain, divisor(&self.linear)]).max(1.0);
        }
    }
}

/// The free items, and each place's location and room; `None` if there are too many.
fn free_part(problem: &Problem) -> Option<(Vec<usize>, Vec<usize>, Vec<u64>)> {
    let free = (0..problem.items()).filter(|&item| problem.fixed[item].is_none());
    let items: Vec<usize> = free.take(MOST_PLACES + 1).collect();
    if items.len() > MOST_PLACES {
        return None;
    }
    let left = problem.room_left();
    let mut loads: Vec<u64> = items.iter().map(|&item| problem.size(item)).collect();
    loads.sort_unstable();
    (1..loads.len()).for_each(|count| loads[count] += loads[count - 1]);
    let places =
        |at: usize| std::iter::repeat_n(at, loads.partition_point(|&load| load <= left[at]));
    let locations: Vec<usize> = (0..left.len()).flat_map(places).take(MOST_PLACES + 1).collect();
    let room = locations.iter().map(|&at| left[at]).collect();
    (locations.len() <= MOST_PLACES).then_some((items, locations, room))
}

fn is_symmetric(matrix: &[f64], size: usize) -> bool {
    (0..size).all(|row| (0..row).all(|at| matrix[row * size + at] == matrix[at * size + row]))
}

fn symmetrise(matrix: &mut [f64], size: usize) {
    for row in 0..size {
        for column in 0..row {
            let mean = (matrix[row * size + column] + matrix[column * size + row]) / 2.0;
            (matrix[row * size + column], matrix[column * size + row]) = (mean, mean);
        }
    }
}

/// The greatest common divisor of the finite ones among whole numbers.
fn divisor(numbers: &[f64]) -> f64 {
    let mut common = 0;
    for number in numbers.iter().filter(|number| number.is_finite()) {
        let mut other = number.abs() as u64;
        while other != 0 && common != 1 {
            (common, other) = (other, common % other);
        }
    }
    common as f64
}
