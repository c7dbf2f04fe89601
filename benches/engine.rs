//! Times the engine's operations and whole descents: `cargo bench --bench engine [FILTER]`.

mod support;

use divan::Bencher;
use qaprs::internals::{Operation, repeat};
use qaprs::{Kernel, Problem};
use std::fmt;

/// Enough that starting the search's thread does not count.
const DESCENTS: u64 = 50;

struct Case {
    problem: Problem,
    kernel: Kernel,
}

impl fmt::Display for Case {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { problem, kernel } = self;
        write!(formatter, "{}/{}/{}", problem.items(), problem.lanes(), kernel.name())
    }
}

fn floats(size: usize) -> Problem {
    let [flow, distance] = support::matrices(size)
        .map(|matrix| matrix.iter().map(|&entry| entry as f64).collect::<Vec<_>>());
    Problem::builder(flow, distance).build().unwrap()
}

fn cases() -> impl Iterator<Item = Case> {
    Kernel::available().flat_map(|kernel| {
        [support::problem(25), support::problem(100), floats(100), support::problem(1000)]
            .map(|problem| Case { problem, kernel })
    })
}

fn time(bencher: Bencher, case: &Case, operation: Operation) {
    let mut bencher = Some(bencher);
    repeat(&case.problem, case.kernel, operation, &mut |once| {
        bencher.take().expect("there is one measurement").bench_local(once);
    });
}

#[divan::bench(args = cases(), min_time = 0.5)]
fn gain(bencher: Bencher, case: &Case) {
    time(bencher, case, Operation::Gain);
}

#[divan::bench(args = cases(), min_time = 0.5)]
fn swap(bencher: Bencher, case: &Case) {
    time(bencher, case, Operation::Swap);
}

#[divan::bench(args = cases(), min_time = 0.5)]
fn scan(bencher: Bencher, case: &Case) {
    time(bencher, case, Operation::Scan);
}

#[divan::bench(args = cases(), min_time = 0.5)]
fn chain(bencher: Bencher, case: &Case) {
    time(bencher, case, Operation::Chain);
}

#[divan::bench(
    args = ["BI2LS", "FI2LS", "sKLS", "vKLS", "DOFI2LS+vKLS"],
    consts = [25, 100],
    items_count = DESCENTS,
    max_time = 1
)]
fn descents<const SIZE: usize>(bencher: Bencher, algorithm: &str) {
    let (problem, mut options) = (support::problem(SIZE), support::one_thread(algorithm));
    options.runs = Some(DESCENTS);
    bencher.bench_local(|| qaprs::solve(&problem, &options).unwrap());
}

fn main() {
    divan::main();
}
