//! Moves against plain sums, and the search against enumeration.

use super::state::{Instance, State};
use crate::model::{Error, PairwiseProblem, Required, UNMATCHED};
use crate::support::Random;
use crate::{Options, solve_pairwise};

struct Plain {
    sizes: [usize; 2],
    candidates: Vec<(usize, usize, f64)>,
    pairs: Vec<(usize, usize, f64)>,
}

impl Plain {
    /// Its pairs repeat, clash and join a candidate with itself, as those of files may.
    fn new(most: usize, random: &mut Random) -> Self {
        let sizes = [(); 2].map(|()| 1 + random.below(most));
        let cost = |random: &mut Random| random.below(19) as f64 - 10.0;
        let mut candidates = vec![(0, 0, 1.0)];
        for at in 1..sizes[0] * sizes[1] {
            if random.below(3) > 0 {
                candidates.push((at / sizes[1], at % sizes[1], cost(random)));
            }
        }
        let count = candidates.len();
        let pairs =
            (0..3 * count).map(|_| (random.below(count), random.below(count), cost(random)));
        Self { sizes, candidates, pairs: pairs.collect() }
    }

    fn problem(&self) -> PairwiseProblem {
        PairwiseProblem::new(self.sizes, &self.candidates, self.pairs.iter().copied()).unwrap()
    }

    fn cost(&self, partners: &[usize]) -> f64 {
        let is_chosen = |at: usize| partners[self.candidates[at].0] == self.candidates[at].1;
        let own =
            (0..self.candidates.len()).filter(|&at| is_chosen(at)).map(|at| self.candidates[at].2);
        own.chain(self.pairs.iter().filter(|it| is_chosen(it.0) && is_chosen(it.1)).map(|it| it.2))
            .sum()
    }

    fn matchings(&self) -> Vec<Vec<usize>> {
        let mut all = vec![vec![UNMATCHED; self.sizes[0]]];
        for &(left, right, _) in &self.candidates {
            let fitting = all.iter().filter(|it| it[left] == UNMATCHED && !it.contains(&right));
            let mut more: Vec<_> = fitting.cloned().collect();
            more.iter_mut().for_each(|partners| partners[left] = right);
            all.append(&mut more);
        }
        all
    }
}

#[test]
fn small_problems_get_their_best_matching_or_are_refuted() {
    for seed in 0..300 {
        let random = &mut Random::for_run(seed, 0);
        let (plain, maximize) = (Plain::new(5, random), random.below(2) == 0);
        let (required, count) = [
            (Required::None, 0),
            (Required::Left, plain.sizes[0]),
            (Required::Right, plain.sizes[1]),
        ][random.below(3)];
        let mut matchings = plain.matchings();
        matchings.retain(|it| it.iter().filter(|&&partner| partner != UNMATCHED).count() >= count);
        let best = matchings.iter().map(|it| plain.cost(it)).reduce(if maximize {
            f64::max
        } else {
            f64::min
        });
        match plain.problem().maximize(maximize).require(required) {
            Ok(problem) => {
                let options = Options { runs: Some(60), threads: Some(2), ..Options::default() };
                let outcome = solve_pairwise(&problem, &options, |_| None).unwrap();
                assert!(matchings.contains(&outcome.assignment));
                assert_eq!(
                    [outcome.cost.to_f64(), plain.cost(&outcome.assignment)].map(Some),
                    [best; 2],
                    "seed {seed}"
                );
            }
            Err(Error::Conflict { items, locations }) => {
                assert!(best.is_none() && items.len() > locations.len())
            }
            Err(error) => panic!("{error}"),
        }
    }
}

#[test]
fn a_move_adds_what_the_cost_does_and_no_bar_hides_a_move_below_it() {
    for seed in 0..50 {
        let random = &mut Random::for_run(seed, 1);
        let plain = Plain::new(9, random);
        let problem = plain.problem();
        let unit = super::state::unit(&problem);
        let instance = Instance::new(&problem);
        let mut state = State::new(&instance, 0.0, []);
        let cost =
            |state: &State| plain.cost(&problem.partners(state.chosen().map(|it| it as usize)));
        for _ in 0..60 {
            let candidate = random.below(plain.candidates.len()) as u32;
            let (before, change) = (cost(&state), state.move_of(candidate, f32::INFINITY).unwrap());
            assert!(state.move_of(candidate, change.delta + 1e-4).is_some());
            assert!(state.move_of(candidate, change.delta - 1e-4).is_none());
            state.apply(change);
            assert!((f64::from(change.delta) * unit - (cost(&state) - before)).abs() < 1e-3);
        }
    }
}

#[test]
fn a_cost_that_forbids_a_candidate_hides_no_other() {
    let random = &mut Random::for_run(0, 2);
    let costs =
        Vec::from_iter((0..144).map(|at| (at / 12, at % 12, -1.0 - random.below(99) as f64)));
    let least = |never: f64, required| {
        let forbidden = costs.iter().map(|&(left, right, cost)| {
            (left, right, if (left + right) % 7 == 0 { never } else { cost })
        });
        let problem =
            PairwiseProblem::new([12, 12], &Vec::from_iter(forbidden), std::iter::empty()).unwrap();
        let options = Options { runs: Some(300), threads: Some(1), ..Options::default() };
        solve_pairwise(&problem.require(required).unwrap(), &options, |_| None).unwrap().cost
    };
    assert_eq!(
        [least(1e14, Required::None), least(1e14, Required::Left)],
        [least(100.0, Required::None); 2]
    );
}
