//! Small random problems with any mixture of features, and their enumeration.

use crate::model::{Builder, Changes, Cost, Distances, Metric, Problem};
use crate::support::Random;

pub struct Case {
    pub problem: Problem,
    initial: Option<Vec<usize>>,
    limit: usize,
    prices: Option<Vec<f64>>,
}

/// Ordered from best to worst. A score is `whole` for integers and `fraction` for floats.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Merit {
    whole: i128,
    fraction: f64,
    pub moves: usize,
    /// How far the order of summation could move a score.
    pub doubt: f64,
}

impl Merit {
    pub fn score(&self) -> f64 {
        self.whole as f64 + self.fraction
    }

    pub fn key(&self) -> (i128, usize) {
        (self.whole, self.moves)
    }

    pub fn is_at_least(&self, bound: f64) -> bool {
        if self.doubt == 0.0 { bound.ceil() as i128 <= self.whole } else { bound <= self.fraction }
    }

    pub fn is_as_good_as(&self, other: &Self) -> bool {
        self <= other
            || self.doubt > 0.0
                && self.fraction != other.fraction
                && self.fraction <= other.fraction + self.doubt
    }
}

/// Entries of few values make ties and symmetries, and some stand far out.
fn matrix(random: &mut Random, rows: usize, columns: usize) -> Vec<i64> {
    let (span, zeros) = ([2, 3, 10, 1000][random.below(4)], [0, 0, 3, 7][random.below(4)]);
    let least = [0, 0, 0, 1, -span / 2, -span][random.below(6)];
    let (outlier, hollow) = (random.below(8) == 0, random.below(2) == 0);
    let symmetric = rows == columns && random.below(2) == 0;
    let mut entries = vec![0; rows * columns];
    for at in 0..rows * columns {
        let (row, column) = (at / columns, at % columns);
        entries[at] = match least + random.below(span as usize) as i64 {
            _ if symmetric && column < row => entries[column * columns + row],
            _ if hollow && row == column || random.below(8) < zeros => 0,
            entry if outlier && random.below(6) == 0 => entry * 100_000,
            entry => entry,
        };
    }
    entries
}

/// Makes some of the members copies of others.
fn with_twins(random: &mut Random, matrix: Vec<i64>, size: usize) -> Vec<i64> {
    if random.below(3) > 0 {
        return matrix;
    }
    let kinds: Vec<usize> = (0..size).map(|_| random.below(size.div_ceil(2))).collect();
    (0..size * size).map(|at| matrix[kinds[at / size] * size + kinds[at % size]]).collect()
}

struct Shape {
    items: usize,
    locations: usize,
    shared: bool,
}

fn build<T: Copy>(
    random: &mut Random,
    shape: &Shape,
    flow_unit: &dyn Fn(i64) -> T,
    unit: &dyn Fn(i64) -> T,
    metric: Metric,
) -> Builder<T> {
    let Shape { items, locations, shared } = *shape;
    let numbers = |entries: Vec<i64>, unit: &dyn Fn(i64) -> T| {
        entries.into_iter().map(unit).collect::<Vec<T>>()
    };
    let flow = matrix(random, items, items);
    let flow = numbers(with_twins(random, flow, items), flow_unit);
    let sides = if locations % 2 == 0 { vec![2, locations / 2] } else { vec![locations] };
    let distance = match random.below(6) {
        0 | 1 => Distances::grid(sides, random.below(3) == 0, metric),
        2 => Distances::hierarchy(sides.clone(), numbers(matrix(random, 1, sides.len()), unit)),
        3 => Distances::points(
            2,
            numbers((0..2 * locations).map(|_| random.below(4) as i64).collect(), unit),
            metric,
        ),
        _ => {
            let distance = matrix(random, locations, locations);
            numbers(with_twins(random, distance, locations), unit).into()
        }
    };
    let mut builder = Problem::from_parts(flow.into(), distance).maximize(random.below(4) == 0);
    if random.below(3) == 0 {
        builder = builder.linear(numbers(matrix(random, items, locations), flow_unit));
    }
    if random.below(5) == 0 {
        builder = builder.allowed((0..items * locations).map(|_| random.below(4) > 0).collect());
    }
    for _ in 0..[0, 0, 0, 1, 2][random.below(5)] {
        builder = builder.fix(random.below(items), random.below(locations));
    }
    if shared {
        let most = 1 + random.below(3);
        let sizes: Vec<u64> = (0..items)
            .map(|_| (random.below(most) + usize::from(random.below(9) > 0)) as u64)
            .collect();
        let (even, spread) =
            (sizes.iter().sum::<u64>().div_ceil(locations as u64), 1 + random.below(3));
        builder = builder
            .sizes(sizes)
            .capacities((0..locations).map(|_| even + random.below(spread) as u64).collect());
    }
    for _ in 0..[0, 0, 0, 1, 3][random.below(5)] {
        let (first, second, distance) =
            (random.below(items), random.below(items), random.below(3) as f64);
        builder = match random.below(2) {
            _ if first == second => builder,
            0 => builder.near(first, second, distance),
            _ => builder.apart(first, second, distance),
        };
    }
    builder
}

impl Case {
    pub fn plain(problem: Problem) -> Self {
        Self { problem, initial: None, limit: usize::MAX, prices: None }
    }

    /// `None` if the problem is refused.
    pub fn random(seed: u64) -> Option<Self> {
        let random = &mut Random::for_run(seed, 0);
        let sizes = [
            (1, 1),
            (2, 2),
            (2, 9),
            (3, 12),
            (4, 4),
            (4, 8),
            (5, 6),
            (5, 7),
            (6, 6),
            (6, 6),
            (7, 7),
            (7, 7),
        ];
        let shared = random.below(4) == 0;
        let (items, locations) = if shared {
            (3 + random.below(4), 1 + random.below(4))
        } else if seed.is_multiple_of(100) {
            // These take two blocks of lanes.
            (4, 17)
        } else {
            sizes[random.below(sizes.len())]
        };
        let shape = Shape { items, locations, shared };
        let metric = [Metric::Manhattan, Metric::Chebyshev, Metric::Squared, Metric::Euclidean]
            [random.below(4)];
        let scale = [0.1, 1.0, 1e-30, 1e100][random.below(4)];
        let problem = match random.below(5) {
            0 | 1 => {
                build(random, &shape, &|n| n as f64 * scale, &|n| n as f64 / 3.0, metric).build()
            }
            // Costs that differ only in bits that no float has.
            2 => build(random, &shape, &|n| n + (1 << 53), &|n| n % 3, Metric::Chebyshev).build(),
            _ => build(random, &shape, &|n| n, &|n| n, Metric::Manhattan).build(),
        };
        let mut case = Self::plain(problem.ok()?);
        if random.below(4) == 0 {
            let mut initial: Vec<usize> =
                (0..items.max(locations)).map(|at| at % locations).collect();
            random.shuffle(&mut initial);
            case.initial = Some(initial[..items].to_vec());
            case.limit = [usize::MAX, random.below(items + 1)][random.below(2)];
            case.prices = (random.below(2) == 0)
                .then(|| (0..items).map(|_| random.below(9) as f64).collect());
        }
        Some(case)
    }

    pub fn changes(&self) -> Option<Changes<'_>> {
        Some(Changes {
            initial: self.initial.as_ref()?,
            limit: self.limit,
            prices: self.prices.as_deref(),
        })
    }

    /// `None` if the assignment breaks a constraint.
    pub fn merit(&self, assignment: &[usize]) -> Option<Merit> {
        let problem = &self.problem;
        let (moves, move_cost) = self
            .changes()
            .map_or((0, 0.0), |changes| (changes.count(assignment), changes.move_cost(assignment)));
        let sign = if problem.maximize { -1 } else { 1 };
        (moves <= self.limit && problem.breaches(assignment).count() == 0).then(|| {
            match problem.evaluate(assignment) {
                Cost::Integer(cost) => Merit {
                    whole: sign * i128::from(cost) + move_cost as i128,
                    fraction: 0.0,
                    moves,
                    doubt: 0.0,
                },
                cost => Merit {
                    whole: 0,
                    fraction: problem.score(cost) + move_cost,
                    moves,
                    doubt: 1e-15 * problem.magnitude + 1e-300,
                },
            }
        })
    }

    /// Visits every assignment that keeps the constraints.
    pub fn for_each(&self, visit: &mut dyn FnMut(&[usize], Merit)) {
        self.extend(&mut Vec::new(), visit);
    }

    fn extend(&self, start: &mut Vec<usize>, visit: &mut dyn FnMut(&[usize], Merit)) {
        if start.len() == self.problem.items() {
            if let Some(merit) = self.merit(start) {
                visit(start, merit);
            }
            return;
        }
        for location in 0..self.problem.locations() {
            if self.problem.room.is_some() || !start.contains(&location) {
                start.push(location);
                self.extend(start, visit);
                start.pop();
            }
        }
    }

    pub fn optimum(&self) -> Option<Merit> {
        let mut best = None;
        self.for_each(&mut |_, merit| {
            best = Some(best.filter(|best| *best <= merit).unwrap_or(merit))
        });
        best
    }
}
