//! Whole searches, through the names that the crate exports.

use crate::{Algorithm, Cost, Error, Kernel, Options, Problem, StopReason, solve, solve_observed};
use std::time::Duration;

fn noise(size: usize, salt: usize) -> Vec<i64> {
    (0..size * size).map(|at| ((at + salt).pow(3) % 1009 % 50) as i64).collect()
}

fn problem(size: usize) -> Problem {
    Problem::builder(noise(size, 1), noise(size, 500)).build().unwrap()
}

fn options(algorithm: &str, runs: u64, threads: usize) -> Options {
    let (algorithm, runs, threads) = (algorithm.parse().unwrap(), Some(runs), Some(threads));
    Options { algorithm, runs, threads, keep_costs: true, ..Options::default() }
}

#[test]
fn names_survive_a_round_trip_in_any_case() {
    let names: Vec<String> = Algorithm::all().map(|algorithm| algorithm.to_string()).collect();
    for name in names.iter().map(String::as_str).chain(["memetic:DOFI2LS+vKLS", "ils:anneal"]) {
        assert_eq!(name.to_uppercase().parse::<Algorithm>().unwrap().to_string(), name);
    }
    assert_eq!(Algorithm::all().filter(|algorithm| algorithm.is_from_paper()).count(), 22);
    assert!(
        ["", "ils:", "ils:auto", "tabu:vKLS", "ils:ils"]
            .iter()
            .all(|name| name.parse::<Algorithm>().is_err())
    );
}

#[test]
fn the_papers_answers_do_not_depend_on_threads_or_on_cutting() {
    let problem = problem(20);
    let whole = solve(&problem, &options("FI2LS+vKLS", 40, 1)).unwrap();
    let spread = solve(&problem, &options("FI2LS+vKLS", 40, 5)).unwrap();
    assert_eq!(
        (&whole.assignment, &whole.run_costs, whole.mean_cost),
        (&spread.assignment, &spread.run_costs, spread.mean_cost)
    );
    let mut tail = options("FI2LS+vKLS", 15, 2);
    tail.first_run = 25;
    assert_eq!(solve(&problem, &tail).unwrap().run_costs, whole.run_costs[25..]);
}

#[test]
fn the_other_algorithms_repeat_on_every_kernel_at_the_same_threads() {
    let problem = problem(21);
    for algorithm in ["auto", "packing", "tabu", "anneal", "faq", "ils", "memetic", "memetic:sKLS"]
    {
        let mut options = options(algorithm, if algorithm == "anneal" { 20 } else { 120 }, 3);
        let expected = solve(&problem, &options).unwrap();
        for kernel in Kernel::available() {
            options.kernel = Some(kernel);
            let again = solve(&problem, &options).unwrap();
            assert_eq!(
                (again.assignment, again.run_costs),
                (expected.assignment.clone(), expected.run_costs.clone()),
                "{algorithm}"
            );
        }
    }
}

#[test]
fn the_statistics_are_those_of_the_runs() {
    let outcome = solve(&problem(15), &options("BI2LS", 30, 2)).unwrap();
    let costs: Vec<f64> = outcome.run_costs.iter().map(|cost| cost.to_f64()).collect();
    let mean = costs.iter().sum::<f64>() / 30.0;
    let deviation = (costs.iter().map(|cost| (cost - mean).powi(2)).sum::<f64>() / 29.0).sqrt();
    assert!(
        (outcome.mean_cost - mean).abs() < 1e-6
            && (outcome.cost_deviation - deviation).abs() < 1e-3
    );
    assert_eq!(outcome.cost.to_f64(), costs.into_iter().fold(f64::MAX, f64::min));
}

#[test]
fn each_limit_gives_its_reason() {
    let reason = |change: fn(&mut Options)| {
        let mut options = options("auto", u64::MAX, 2);
        change(&mut options);
        solve(&problem(12), &options).unwrap().stop_reason
    };
    assert_eq!(reason(|options| options.runs = Some(3)), StopReason::Runs);
    let tabu = Options { runs: None, ..options("tabu", 1, 2) };
    assert_eq!(solve(&problem(12), &tabu).unwrap().stop_reason, StopReason::Converged);
    assert_eq!(reason(|options| options.time_limit = Some(Duration::ZERO)), StopReason::TimeLimit);
    assert_eq!(reason(|options| options.target = Some(Cost::Float(1e9))), StopReason::Target);
    let observed =
        solve_observed(&problem(12), &options("tabu", u64::MAX, 2), |_| Some(StopReason::Callback));
    assert_eq!(observed.unwrap().stop_reason, StopReason::Callback);
}

#[test]
fn a_sparse_regular_graph_is_matched_to_its_copy_and_proved_so() {
    let size = 101;
    let ring = |step: usize| -> Vec<i64> {
        (0..size * size)
            .map(|at| {
                i64::from([step, size - step].contains(&((size + at / size - at % size) % size)))
            })
            .collect()
    };
    let problem = Problem::builder(ring(1), ring(37)).maximize(true).build().unwrap();
    let outcome = solve(&problem, &options("auto", 1, 1)).unwrap();
    assert_eq!((outcome.cost, outcome.stop_reason), (Cost::Integer(202), StopReason::Optimal));
}

#[test]
fn a_conflict_names_the_items_and_their_locations() {
    let allowed = (0..16).map(|at| at / 4 == 0 || at % 4 >= 2).collect();
    let error = Problem::builder(noise(4, 0), noise(4, 9)).allowed(allowed).build().unwrap_err();
    assert_eq!(error, Error::Conflict { items: vec![1, 2, 3], locations: vec![2, 3] });
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let message = |built: Result<Problem, Error>| built.unwrap_err().to_string();
    assert!(
        message(Problem::builder(vec![0_i64; 5], vec![0; 9]).build())
            .contains("flow has 5 entries")
    );
    assert!(
        message(Problem::builder(vec![0_i64; 9], vec![0; 4]).build())
            .contains("3 items but only 2")
    );
    assert!(
        message(Problem::builder(vec![0.0; 4], vec![0.0, 0.0, f64::NAN, 0.0]).build())
            .contains("distance[1][0]")
    );
    assert!(
        message(Problem::builder(vec![1_i64 << 31; 4], vec![1 << 31; 4]).build())
            .contains("64 bits")
    );
    assert!(problem(3).cost(&[0, 2, 2]).unwrap_err().to_string().contains("items 1 and 2"));
}

#[test]
fn many_problems_get_the_answers_of_one_thread_each_or_the_same_refusal() {
    let problems = [9, 14, 11].map(problem);
    let many = crate::solve_many(&problems, &options("tabu", 3, 2));
    assert_eq!(many.len(), 3);
    for (problem, outcome) in problems.iter().zip(many) {
        let alone = solve(problem, &options("tabu", 3, 1)).unwrap();
        assert_eq!(outcome.unwrap().assignment, alone.assignment);
    }
    let refused = crate::solve_many(&problems, &options("tabu", 3, 0));
    assert!(refused.len() == 3 && refused.iter().all(Result::is_err));
}

#[test]
fn swap_deltas_are_differences_of_costs() {
    let (problem, layout) = (problem(5), [3, 0, 4, 1, 2]);
    let cost = |layout: &[usize]| problem.cost(layout).unwrap().to_f64();
    let difference = |at: usize| {
        let mut swapped = layout;
        swapped.swap(at / 5, at % 5);
        Cost::Integer((cost(&swapped) - cost(&layout)) as i64)
    };
    assert_eq!(problem.swap_deltas(&layout).unwrap(), Vec::from_iter((0..25).map(difference)));
}
