//! Random problems in every kind of lanes, and a way to run one search on them.

use crate::kernel::{Dispatch, Form, Index, Kernel};
use crate::model::Problem;
use crate::search::dense::form::{Goal, IndexMap, lanes, reduce, with_form};
use crate::search::dense::state::Context;
use crate::search::dense::{Improver, Method, Searcher};
use crate::support::{Random, Stop};
use std::fmt;

#[derive(Clone)]
pub struct Sample {
    pub size: usize,
    flow: Vec<i64>,
    distance: Vec<i64>,
    linear: Vec<i64>,
    /// Eighths, in which floats are exact, so that ties stay ties.
    float: bool,
    shape: usize,
}

impl Sample {
    /// The bits of `shape` choose a symmetric flow, a symmetric distance, negative entries, and
    /// diagonals with linear costs. Half of the entries lie at the ends of their range.
    pub fn new(size: usize, shape: usize, most_flow: i64, most_distance: i64) -> Self {
        let mut random = Random::for_run(size as u64, shape as u64);
        let mut matrix = |most: i64, symmetric: bool| {
            let mut entries = vec![0; size * size];
            for at in 0..size * size {
                let (row, column) = (at / size, at % size);
                let least = if shape & 4 == 0 { 0 } else { -most };
                let any = least + ((most - least) as f64 * random.fraction()) as i64;
                entries[at] = match [least, most, any, any][random.below(4)] {
                    _ if row == column && shape & 8 == 0 => 0,
                    _ if symmetric && column < row => entries[column * size + row],
                    entry => entry,
                };
            }
            entries
        };
        let (flow, distance) =
            (matrix(most_flow, shape & 1 != 0), matrix(most_distance, shape & 2 != 0));
        let linear = matrix(if shape & 8 == 0 { 0 } else { most_flow * most_distance }, false);
        Self { size, flow, distance, linear, float: false, shape }
    }

    pub fn in_floats(self) -> Self {
        Self { float: true, ..self }
    }

    /// With most of the flows, or else of the distances, zeroed.
    pub fn thinned(mut self, flows: bool) -> Self {
        let (size, matrix) = (self.size, if flows { &mut self.flow } else { &mut self.distance });
        (0..size * size)
            .filter(|at| (at / size + at % size) % 9 != 0)
            .for_each(|at| matrix[at] = 0);
        self
    }

    /// With a third of the items, or else of the locations, cut off from the rest.
    pub fn isolated(mut self, flows: bool) -> Self {
        let (size, matrix) = (self.size, if flows { &mut self.flow } else { &mut self.distance });
        (0..size * size)
            .filter(|at| at / size % 3 == 0 || at % size % 3 == 0)
            .for_each(|at| matrix[at] = 0);
        self
    }

    fn try_problem(&self) -> Option<Problem> {
        let eighths = |entries: &[i64], unit: f64| {
            entries.iter().map(|&entry| entry as f64 / unit).collect::<Vec<_>>()
        };
        let whole = Problem::builder(self.flow.clone(), self.distance.clone());
        let parts = Problem::builder(eighths(&self.flow, 8.0), eighths(&self.distance, 8.0));
        match (self.float, self.shape & 8 != 0) {
            (false, false) => whole.build().ok(),
            (false, true) => whole.linear(self.linear.clone()).build().ok(),
            (true, false) => parts.build().ok(),
            (true, true) => parts.linear(eighths(&self.linear, 64.0)).build().ok(),
        }
    }

    pub fn problem(&self) -> Problem {
        self.try_problem().expect("samples are valid")
    }

    /// What a swap adds to the cost, straight from the definition.
    pub fn delta(&self, p: &[Index], i: usize, j: usize) -> i128 {
        let mut swapped = p.to_vec();
        swapped.swap(i, j);
        self.cost_around(&swapped, i, j) - self.cost_around(p, i, j)
    }

    /// The part of the cost that involves item `i` or item `j`.
    fn cost_around(&self, p: &[Index], i: usize, j: usize) -> i128 {
        let at = |matrix: &[i64], row: usize, column: usize| {
            i128::from(matrix[row * self.size + column])
        };
        let pair = |a: usize, b: usize| {
            at(&self.flow, a, b) * at(&self.distance, p[a].into(), p[b].into())
        };
        let with_others = |a| {
            (0..self.size)
                .filter(|&k| k != i && k != j)
                .map(|k| pair(a, k) + pair(k, a))
                .sum::<i128>()
        };
        let own = |a| with_others(a) + pair(a, i) + pair(a, j) + at(&self.linear, a, p[a].into());
        own(i) + own(j)
    }
}

impl fmt::Display for Sample {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(
            formatter,
            "n = {}, shape {:04b}, {}",
            self.size,
            self.shape,
            lanes(&self.problem(), true)
        )
    }
}

/// The sample of the greatest scale that is still given one of `lanes`.
fn at_edge(lanes: &[&str], make: impl Fn(i64) -> Sample, most: i64) -> Sample {
    let (mut fits, mut too_large) = (1, most);
    while too_large - fits > 1 {
        let middle = fits + (too_large - fits) / 2;
        let suits = make(middle)
            .try_problem()
            .is_some_and(|problem| lanes.contains(&self::lanes(&problem, true)));
        *(if suits { &mut fits } else { &mut too_large }) = middle;
    }
    make(fits)
}

/// Every shape: with many ties, in floats, and at the edge of what each kind of lanes takes.
pub fn samples(size: usize) -> impl Iterator<Item = Sample> {
    (0..16).flat_map(move |shape| {
        let even = move |most| Sample::new(size, shape, most, most);
        let lopsided = move |most| {
            if shape % 3 == 0 {
                Sample::new(size, shape, most, 3)
            } else {
                Sample::new(size, shape, 3, most)
            }
        };
        [
            even(2),
            even(99).in_floats(),
            at_edge(&["i16"], even, 1 << 16),
            at_edge(&["i16"], lopsided, 1 << 17),
            at_edge(&["i16", "i32"], lopsided, 1 << 31),
            at_edge(&["i16", "i32", "i64"], even, 1 << 30),
            at_edge(&["i16", "i32", "i64", "i128"], even, 1 << 30),
        ]
    })
}

pub fn permutations(size: Index) -> Vec<Vec<Index>> {
    let Some(last) = size.checked_sub(1) else { return vec![Vec::new()] };
    let insert = |rest: Vec<Index>| {
        (0..=rest.len()).map(move |at| [&rest[..at], &[last], &rest[at..]].concat())
    };
    permutations(last).into_iter().flat_map(insert).collect()
}

/// Where one run of `method` ends.
pub fn improve(
    problem: &Problem,
    goal: Goal,
    kernel: Kernel,
    method: &Method,
    start: &[Index],
    seed: u64,
) -> Vec<Index> {
    fn in_lanes<L: Dispatch>(
        problem: &Problem,
        form: &Form<L>,
        index_map: &IndexMap,
        kernel: Kernel,
        task: &mut dyn FnMut(&mut dyn Improver),
    ) {
        let context =
            Context { problem, form, index_map, loops: L::loops(kernel), stop: &Stop::default() };
        task(&mut Searcher::new(&context));
    }
    let (index_map, engine) = reduce(problem, goal, &Stop::default()).unwrap();
    let mut places = start.to_vec();
    with_form!(&engine, form => in_lanes(problem, form, &index_map, kernel, &mut |improver| {
        improver.improve(method, &mut places, &mut Random::for_run(seed, 0)).unwrap();
    }));
    places
}

#[test]
fn samples_cover_every_kind_of_lanes() {
    let mut lanes: Vec<_> = samples(7).map(|sample| self::lanes(&sample.problem(), true)).collect();
    lanes.sort_unstable();
    lanes.dedup();
    assert_eq!(lanes, ["f64", "i128", "i16", "i32", "i64"]);
}
