//! Times the engine's operations and whole descents: `cargo bench --bench engine [FILTER]`.

mod support;

use criterion::{Criterion, criterion_group, criterion_main};
use qaprs::internals::{Operation, repeat};
use qaprs::{Kernel, Problem};
use std::time::Duration;

fn floats(size: usize) -> Problem {
    let [flow, distance] = support::matrices(size)
        .map(|matrix| matrix.iter().map(|&entry| entry as f64).collect::<Vec<_>>());
    Problem::builder(flow, distance).build().unwrap()
}

fn operations(criterion: &mut Criterion) {
    use Operation::{Chain, Gain, Scan, Swap};
    for problem in
        [support::problem(25), support::problem(100), floats(100), support::problem(1000)]
    {
        for kernel in Kernel::available() {
            for (name, operation) in
                [("gain", Gain), ("swap", Swap), ("scan", Scan), ("chain", Chain)]
            {
                let name =
                    format!("{name}/{}/{}/{}", problem.items(), problem.lanes(), kernel.name());
                repeat(&problem, kernel, operation, &mut |once| {
                    criterion.bench_function(&name, |bencher| bencher.iter(&mut *once));
                });
            }
        }
    }
}

fn descents(criterion: &mut Criterion) {
    for problem in [25, 100].map(support::problem) {
        for algorithm in ["BI2LS", "FI2LS", "sKLS", "vKLS", "DOFI2LS+vKLS"] {
            let mut options = support::one_thread(algorithm);
            criterion.bench_function(
                &format!("descent/{}/{algorithm}", problem.items()),
                |bencher| {
                    bencher.iter_custom(|runs| {
                        options.runs = Some(runs);
                        qaprs::solve(&problem, &options).unwrap().elapsed
                    });
                },
            );
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(150))
        .measurement_time(Duration::from_millis(600));
    targets = operations, descents
}
criterion_main!(benches);
