//! The packing searches beside plain enumeration, on random mixes of every feature.

use super::state::{Faults, State};
use super::{Instance, Population, Searcher, enumerate};
use crate::kernel::Kernel;
use crate::model::{Changes, Collector, Incumbent, Move, Problem, Relation, Zones};
use crate::support::{Random, Stop};

pub struct Case {
    pub seed: u64,
    pub problem: Problem,
    pub initial: Vec<usize>,
    pub limit: usize,
    pub prices: Option<Vec<f64>>,
}

impl Case {
    pub fn many(count: usize) -> impl Iterator<Item = Self> {
        (0..).filter_map(Self::new).take(count)
    }

    fn new(seed: u64) -> Option<Self> {
        let random = &mut Random::for_run(seed, 0);
        let bits = random.bits();
        let has = |feature: u32| bits >> feature & 1 == 1;
        let locations = 2 + random.below(4);
        let items = 2 + random.below(if has(0) { 5 } else { locations - 1 });
        let mut numbers =
            |count, range| (0..count).map(|_| random.below(range)).collect::<Vec<_>>();
        let mut matrix = |size: usize, symmetric: bool, rarity: usize| -> Vec<i64> {
            let drawn = numbers(size * size, 10 * rarity);
            let mirror =
                |at: usize| if symmetric { at.min(at % size * size + at / size) } else { at };
            (0..size * size)
                .map(|at| drawn[mirror(at)] as i64)
                .map(|x| if x < 10 { x - 2 } else { 0 })
                .collect()
        };
        let flow = matrix(items, has(1), if has(2) { 8 } else { 1 });
        let mut builder = Problem::builder(flow, matrix(locations, has(3), 1)).maximize(has(4));
        let cells = items * locations;
        if has(0) {
            let mut amounts =
                |count, range| numbers(count, range).iter().map(|&x| x as u64).collect();
            builder = builder.sizes(amounts(items, 5)).capacities(amounts(locations, 9));
        }
        if has(5) {
            builder = builder.linear(numbers(cells, 40).iter().map(|&x| x as i64).collect());
        }
        if has(6) && has(7) {
            builder = builder.allowed(numbers(cells, 5).iter().map(|&x| x > 0).collect());
        }
        if has(8) && has(9) {
            builder = builder.fix(1, 0);
        }
        if has(10) {
            builder = builder.near(0, 1, 4.0);
        }
        if has(11) {
            builder = builder.apart(items - 1, 0, 1.0);
        }
        if has(14) && has(15) {
            let mut amounts =
                |count, range| numbers(count, range).iter().map(|&x| x as u64).collect();
            builder = builder.limit_loads(
                amounts(items, 4),
                amounts(locations, 4),
                amounts(locations, 14),
            );
        }
        if has(16) && has(17) {
            let zones = Zones::new(numbers(locations, 3));
            let relation = if has(18) { Relation::Same(zones) } else { Relation::Different(zones) };
            builder = builder.among(numbers(3, items), relation);
        }
        if has(19) && has(20) {
            builder = builder.between(numbers(2, items), numbers(3, items), Relation::Near(5.0));
        }
        let initial = if has(0) { numbers(items, locations) } else { (0..items).rev().collect() };
        let prices = has(12).then(|| numbers(items, 20).iter().map(|&x| x as f64 / 2.0).collect());
        let limit = if has(13) { random.below(items) } else { usize::MAX };
        Some(Self { seed, problem: builder.build().ok()?, initial, limit, prices })
    }

    pub fn changes(&self) -> Changes<'_> {
        Changes { initial: &self.initial, limit: self.limit, prices: self.prices.as_deref() }
    }

    pub fn instance(&self) -> Instance<'_> {
        Instance::new(&self.problem, Some(self.changes()), &Stop::default()).unwrap()
    }

    /// All that keep the constraints and the limit, in order.
    pub fn layouts(&self) -> Vec<Vec<usize>> {
        let (items, base) = (self.problem.items() as u32, self.problem.locations());
        let digits = |code: usize| (0..items).rev().map(|at| code / base.pow(at) % base).collect();
        let admitted = |layout: &Vec<usize>| {
            self.changes().count(layout) <= self.limit && self.problem.breaches(layout).count() == 0
        };
        (0..base.pow(items)).map(digits).filter(admitted).collect()
    }
}

/// Every move and every swap.
pub fn steps(places: &[usize], locations: usize) -> impl Iterator<Item = Move> {
    let from_item = move |item: usize| {
        let swaps = (0..item).map(|other| (places[other], Some(other)));
        let ends = (0..locations).map(|to| (to, None)).chain(swaps);
        ends.map(move |(to, partner)| Move { item, from: places[item], to, partner })
    };
    (0..places.len()).flat_map(from_item).filter(|step| step.from != step.to)
}

/// For each rule, by going through all its pairs.
pub fn broken_pairs(problem: &Problem, places: &[usize]) -> Vec<usize> {
    let count = |rule: &crate::model::Rule| {
        let (own, others) = (&rule.sides[0], &rule.sides[rule.facing(0)]);
        let pairs = own.iter().flat_map(|&one| others.iter().map(move |&other| (one, other)));
        let once =
            |&(one, other): &(usize, usize)| one < other || one > other && rule.sides.len() == 2;
        pairs
            .filter(once)
            .filter(|&(one, other)| rule.excess(problem, places[one], places[other]) > 0.0)
            .count()
    };
    problem.rules.iter().map(count).collect()
}

#[test]
fn a_state_keeps_its_cost_and_its_faults_true() {
    for case in Case::many(200) {
        let (instance, mut random) = (case.instance(), Random::for_run(case.seed, 1));
        let mut state = State::new(&instance);
        state.load(&case.initial, &Stop::default()).unwrap();
        for _ in 0..20 {
            let step =
                random.draw(&mut steps(&state.places, instance.locations).collect::<Vec<_>>());
            state.apply(step, state.delta(step));
            let breaches = case.problem.breaches(&state.places);
            let Faults { extra_moves, loads, broken } = state.faults;
            assert_eq!(state.objective, instance.objective(&state.places));
            assert_eq!(extra_moves, case.changes().count(&state.places).saturating_sub(case.limit));
            // A location may miss both its capacity and a limit.
            assert!((breaches.locations.len()..=2 * breaches.locations.len()).contains(&loads));
            assert_eq!(broken, broken_pairs(&case.problem, &state.places).iter().sum::<usize>());
        }
    }
}

impl Collector for std::cell::RefCell<Vec<Vec<usize>>> {
    fn bar(&self) -> f64 {
        f64::INFINITY
    }

    fn incumbent(&self) -> Option<Incumbent> {
        None
    }

    fn offer(&self, places: &[usize]) -> bool {
        self.borrow_mut().push(places.to_vec());
        true
    }
}

#[test]
fn enumeration_visits_each_layout_once() {
    for case in Case::many(200) {
        let visited = std::cell::RefCell::new(Vec::new());
        assert!(enumerate(&case.instance(), &Stop::default(), &visited));
        let mut visited = visited.into_inner();
        visited.sort();
        assert_eq!(visited, case.layouts(), "case {}", case.seed);
    }
}

#[test]
fn the_searches_alone_find_what_enumeration_finds() {
    for case in Case::many(200) {
        let instance = case.instance();
        let objectives = case.layouts().into_iter().map(|layout| instance.objective(&layout));
        let Some(least) = objectives.reduce(f64::min) else { continue };
        let mut population = Population::new(&instance, None, 1, Random::for_run(case.seed, 1));
        let (mut searcher, mut random) =
            (Searcher::new(&instance, Kernel::chosen().unwrap()), Random::for_run(case.seed, 2));
        let reached = (0..30).any(|_| {
            let job = population.next_job();
            let (found, _) = searcher.run(job, &mut random, &Stop::default()).unwrap();
            let is_best =
                found.faults == Faults::default() && instance.objective(&found.places) == least;
            population.learn(found);
            is_best
        });
        assert!(reached, "case {}", case.seed);
    }
}
