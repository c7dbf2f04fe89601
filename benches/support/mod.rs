//! Made-up instances for the benchmarks.

use qaprs::{Options, Problem};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// Two symmetric matrices with zero diagonals and entries uniform below 100.
pub fn matrices(size: usize) -> [Vec<i64>; 2] {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(size as u64);
    [(); 2].map(|()| {
        let mut matrix = vec![0; size * size];
        for (row, column) in (0..size).flat_map(|row| (0..row).map(move |column| (row, column))) {
            let entry = (random.next_u64() % 100) as i64;
            (matrix[row * size + column], matrix[column * size + row]) = (entry, entry);
        }
        matrix
    })
}

pub fn problem(size: usize) -> Problem {
    let [flow, distance] = matrices(size);
    Problem::builder(flow, distance).build().unwrap()
}

pub fn one_thread(algorithm: &str) -> Options {
    let mut options = Options::default();
    (options.algorithm, options.threads) = (algorithm.parse().unwrap(), Some(1));
    options
}
