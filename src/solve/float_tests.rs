//! Floats at awkward scales.

use crate::{Cost, Options, Outcome, Problem, StopReason, solve};
use std::time::Duration;

fn noise(size: usize, salt: usize, range: usize, unit: f64) -> Vec<f64> {
    (0..size * size).map(|at| ((at + salt).pow(3) % 1009 % range) as f64 * unit).collect()
}

/// The time limit only turns a hang into a failure.
fn finish(problem: &Problem, algorithm: &str, runs: u64) -> Outcome {
    let mut options = Options::default();
    (options.algorithm, options.runs, options.threads) =
        (algorithm.parse().unwrap(), Some(runs), Some(1));
    options.time_limit = Some(Duration::from_secs(30));
    let outcome = solve(problem, &options).unwrap();
    assert_ne!(outcome.stop_reason, StopReason::TimeLimit, "{algorithm} did not end");
    outcome
}

#[test]
fn rounding_on_a_plateau_does_not_keep_a_descent_going() {
    for salt in 0..10 {
        let distance = (0..144).map(|at| if at % 13 == 0 { 0.0 } else { 1.1 }).collect();
        let linear = (0..144).map(|at| f64::from(at % 3) * 0.3).collect();
        let problem =
            Problem::builder(noise(12, salt, 4, 0.1), distance).linear(linear).build().unwrap();
        assert_eq!(finish(&problem, "anneal", 12).runs, 12);
    }
}

#[test]
fn subnormal_costs_do_not_keep_a_descent_going() {
    let problem = Problem::builder(noise(12, 0, 2, 1e-160), vec![1e-160; 144]).build().unwrap();
    assert!(
        ["FI2LS", "vKLS", "anneal", "faq"].iter().all(|name| finish(&problem, name, 3).runs == 3)
    );
}

#[test]
fn a_huge_one_way_distance_does_not_mislead_enumeration() {
    let flow = vec![0.0, 4.0, 4.0, 0.0, 0.0, 3.0, 0.0, 0.0, 0.0];
    let distance = vec![0.0, 4.0, 4.0, 1e18, 0.0, 3.0, 4.0, 1.0, 0.0];
    let outcome = finish(&Problem::builder(flow, distance).build().unwrap(), "auto", 1);
    assert_eq!((outcome.cost, outcome.mean_cost), (Cost::Float(32.0), 32.0));
}

#[test]
fn a_huge_linear_cost_acts_as_the_constraint_that_it_stands_for() {
    let base = || Problem::builder(noise(20, 0, 10, 1.0), noise(20, 77, 10, 1.0));
    let open: Vec<bool> = (0..400).map(|at| at % 21 != 0).collect();
    let linear = |price: f64| open.iter().map(|&open| if open { 0.0 } else { price }).collect();
    let expected = finish(&base().allowed(open.clone()).build().unwrap(), "vKLS", 20);
    for priced in [base().linear(linear(1e30)), base().linear(linear(1e30)).allowed(open.clone())] {
        let outcome = finish(&priced.build().unwrap(), "vKLS", 20);
        assert_eq!((outcome.cost, outcome.mean_cost), (expected.cost, expected.mean_cost));
    }
}

#[test]
fn a_huge_linear_cost_that_cannot_be_avoided_is_paid() {
    let linear = vec![0.0, 1e30, 0.0, 2e30];
    let outcome = finish(
        &Problem::builder(vec![1.0; 4], vec![1.0; 4]).linear(linear).build().unwrap(),
        "auto",
        1,
    );
    assert_eq!(outcome.assignment, [1, 0]);
}
