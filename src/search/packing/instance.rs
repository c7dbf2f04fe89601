//! A problem as the packing searches see it: floats to minimise, and each item's links in a list.

use crate::kernel::{Index, Scalar};
use crate::model::{Changes, Constraint, Move, Problem, Rule, Terms, with_terms};
use crate::support::{Stop, Stopped};

/// How many locations count as near another.
const NEAREST: usize = 8;
/// Up to this many items, the flow between two is looked up rather than searched for.
const PAIRS_STORED: usize = 1024;

/// Weights, in the order of the links, and the distances that they are multiplied by.
#[derive(Default)]
pub struct Term {
    pub weights: Vec<f64>,
    pub distances: Vec<f64>,
}

pub struct Instance<'a> {
    pub problem: &'a Problem,
    pub changes: Option<Changes<'a>>,
    pub items: usize,
    pub locations: usize,
    pub sizes: Vec<i64>,
    pub capacities: Vec<i64>,
    /// The locations that each item may take and fits in.
    pub open: Vec<Vec<Index>>,
    /// The items that have a choice.
    pub free: Vec<usize>,
    /// One if the distances are symmetric; otherwise flows out, then flows in.
    pub terms: Vec<Term>,
    starts: Vec<usize>,
    others: Vec<Index>,
    pairs: Vec<f64>,
    /// Linear costs and diagonals; empty if there are none.
    own: Vec<f64>,
    nearest: Vec<Index>,
}

impl<'a> Instance<'a> {
    /// About the memory that an instance of this problem takes.
    pub fn bytes(problem: &Problem) -> usize {
        let flows = problem.stored_flows();
        (problem.items() * 10 + problem.locations() * 24) * problem.locations() + flows * 36
    }

    pub fn new(
        problem: &'a Problem,
        changes: Option<Changes<'a>>,
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        for constraint in problem.constraints() {
            match constraint {
                // These decide where an item is open to go.
                Constraint::Fixed | Constraint::Allowed(_) => {}
                // `State` counts what breaks these, `Penalties` prices it, and `enumerate` mends it.
                Constraint::Room(_) | Constraint::Rules(_) => {}
            }
        }
        let (items, locations) = (problem.items(), problem.locations());
        let mut instance = Self {
            problem,
            changes,
            items,
            locations,
            sizes: (0..items).map(|item| problem.size(item) as i64).collect(),
            capacities: (0..locations).map(|at| problem.capacity(at) as i64).collect(),
            open: Vec::new(),
            free: Vec::new(),
            terms: Vec::new(),
            starts: vec![0],
            others: Vec::new(),
            pairs: vec![0.0; if items <= PAIRS_STORED { items * items } else { 0 }],
            own: Vec::new(),
            nearest: Vec::new(),
        };

        with_terms!(problem, terms => instance.read_distances(terms, stop))?;
        with_terms!(problem, terms => instance.read_items(terms, stop))?;
        for item in 0..items {
            stop.check()?;
            let allowed = (0..locations).filter(|&at| problem.allows(item, at));
            let fitting = allowed.filter(|&at| instance.sizes[item] <= instance.capacities[at]);
            let mut open: Vec<Index> = fitting.map(|at| at as Index).collect();
            // An item that fits nowhere still has to be somewhere, for the nearest layout's sake.
            open.extend(open.is_empty().then_some(problem.witness[item] as Index));
            instance.free.extend((open.len() > 1).then_some(item));
            instance.open.push(open);
        }
        Ok(instance)
    }

    fn read_distances<T: Scalar>(&mut self, terms: &Terms<T>, stop: &Stop) -> Result<(), Stopped> {
        let size = self.locations;
        // Costing a layout is several times quicker from two matrices.
        if terms.flow.values().len() * 4 > size * size {
            terms.distance.matrix(stop)?;
        }
        let mut distances = Vec::with_capacity(size * size);
        let (mut order, mut symmetric) = (Vec::new(), true);
        for from in 0..size {
            stop.check()?;
            match terms.distance.at_hand() {
                Some(all) => {
                    distances.extend(all[from * size..][..size].iter().map(|d| d.to_f64()))
                }
                None => distances.extend((0..size).map(|to| self.problem.distance(from, to))),
            }
            let row = &distances[from * size..];
            symmetric = symmetric && (0..from).all(|to| row[to] == distances[to * size + from]);
            // Of locations equally near, each gets different ones.
            let key = |to: Index| (row[usize::from(to)], (usize::from(to) + size - from) % size);
            order.clear();
            order.extend(0..size as Index);
            let closer = |a: &Index, b: &Index| key(*a).partial_cmp(&key(*b)).expect("no NaN");
            order.select_nth_unstable_by(NEAREST.min(size) - 1, closer);
            order.truncate(NEAREST);
            order.sort_unstable_by(closer);
            self.nearest.extend(order.iter().cycle().take(NEAREST));
        }
        let mut back = Vec::new();
        if !symmetric {
            for to in 0..size {
                stop.check()?;
                back.extend(distances[to..].iter().step_by(size));
            }
        }
        self.terms.push(Term { distances, ..Term::default() });
        self.terms.extend((!symmetric).then(|| Term { distances: back, ..Term::default() }));
        Ok(())
    }

    fn read_items<T: Scalar>(&mut self, terms: &Terms<T>, stop: &Stop) -> Result<(), Stopped> {
        let (problem, items, locations) = (self.problem, self.items, self.locations);
        let sign = if problem.maximize { -1.0 } else { 1.0 };
        let mut senders: Vec<Vec<(Index, f64)>> = vec![Vec::new(); items];
        let mut loops = vec![0.0; items];
        for (item, own) in loops.iter_mut().enumerate() {
            stop.check()?;
            terms.flow.for_each_from(item, |other, flow| {
                if other == item {
                    *own = sign * flow.to_f64();
                } else {
                    senders[other].push((item as Index, sign * flow.to_f64()));
                }
            });
        }
        let mut flows = vec![[0.0; 2]; items];
        for (item, senders) in senders.into_iter().enumerate() {
            stop.check()?;
            terms.flow.for_each_from(item, |other, flow| flows[other][0] = sign * flow.to_f64());
            senders.into_iter().for_each(|(other, flow)| flows[usize::from(other)][1] = flow);
            flows[item] = [0.0; 2];
            for (other, flows) in flows.iter_mut().enumerate().filter(|(_, f)| **f != [0.0; 2]) {
                self.link(item, other, std::mem::take(flows));
            }
            self.starts.push(self.others.len());
        }
        let has_loops = loops.iter().any(|&flow| flow != 0.0);
        let has_own = has_loops || terms.linear.is_some();
        for (item, flow) in loops.into_iter().enumerate().filter(|_| has_own) {
            stop.check()?;
            for at in 0..locations {
                let linear =
                    terms.linear.as_ref().map_or(T::ZERO, |all| all[item * locations + at]);
                self.own.push(sign * linear.to_f64() + flow * self.distance(at, at));
            }
        }
        Ok(())
    }

    fn link(&mut self, item: usize, other: usize, flows: [f64; 2]) {
        self.others.push(other as Index);
        match &mut self.terms[..] {
            [both] => both.weights.push(flows[0] + flows[1]),
            terms => terms.iter_mut().zip(flows).for_each(|(term, flow)| term.weights.push(flow)),
        }
        if let Some(pair) = self.pairs.get_mut(item * self.items + other) {
            *pair = flows[0] + flows[1];
        }
    }

    #[inline]
    pub fn distance(&self, from: usize, to: usize) -> f64 {
        self.terms[0].distances[from * self.locations + to]
    }

    /// What a unit of flow between two items that swap adds to the sum of their separate moves.
    #[inline]
    pub fn span(&self, from: usize, to: usize) -> f64 {
        let across = self.distance(from, to) + self.distance(to, from);
        across - (self.distance(from, from) + self.distance(to, to))
    }

    /// The items that one exchanges flow with.
    #[inline]
    pub fn partners(&self, item: usize) -> &[Index] {
        &self.others[self.starts[item]..self.starts[item + 1]]
    }

    #[inline]
    pub fn weights<'t>(&self, term: &'t Term, item: usize) -> &'t [f64] {
        &term.weights[self.starts[item]..self.starts[item + 1]]
    }

    pub fn mean_degree(&self) -> f64 {
        self.others.len() as f64 / self.items.max(1) as f64
    }

    /// Whether running sums can be trusted: a huge term would leave its rounding in them for good.
    pub fn is_well_scaled(&self) -> bool {
        let spread = |numbers: &[f64]| {
            let sizes = numbers.iter().map(|number| number.abs()).filter(|&size| size > 0.0);
            sizes.clone().fold(0.0, f64::max) / sizes.fold(f64::INFINITY, f64::min)
        };
        self.terms.iter().all(|term| spread(&term.distances) * spread(&term.weights) < 1e12)
    }

    #[inline]
    pub fn nearest(&self, location: usize) -> &[Index] {
        &self.nearest[location * NEAREST..][..NEAREST]
    }

    /// The flow between two items, both ways together.
    #[inline]
    pub fn pair(&self, item: usize, other: usize) -> f64 {
        if let Some(&pair) = self.pairs.get(item * self.items + other) {
            return pair;
        }
        let link = self.partners(item).binary_search(&(other as Index));
        link.map_or(0.0, |link| self.terms.iter().map(|term| self.weights(term, item)[link]).sum())
    }

    /// What an item costs by itself, its move included.
    #[inline]
    pub fn own(&self, item: usize, location: usize) -> f64 {
        let own = self.own.get(item * self.locations + location).copied().unwrap_or(0.0);
        own + self.changes.map_or(0.0, |changes| changes.price(item, location))
    }

    /// What an item's flows cost at `location`, with the others at `places`.
    #[inline]
    pub fn pull(&self, item: usize, location: usize, places: &[usize]) -> f64 {
        let mut sums = [0.0; 2];
        for term in &self.terms {
            let row = &term.distances[location * self.locations..][..self.locations];
            for (&other, weight) in self.partners(item).iter().zip(self.weights(term, item)) {
                // An item that is not placed yet is beyond the row.
                let distance = row.get(places[usize::from(other)]).unwrap_or(&0.0);
                sums = [sums[1], sums[0] + weight * distance];
            }
        }
        sums[0] + sums[1]
    }

    /// The cost of a layout, negated if it is to be maximised, plus its move costs.
    pub fn objective(&self, places: &[usize]) -> f64 {
        let move_cost = self.changes.map_or(0.0, |changes| changes.move_cost(places));
        self.problem.score(self.problem.evaluate(places)) + move_cost
    }

    /// How far beyond a rule's distance two locations are; zero if they keep it.
    #[inline]
    pub fn excess(&self, rule: &Rule, from: usize, to: usize) -> f64 {
        rule.beyond(self.distance(from, to), self.distance(to, from))
    }

    /// Each rule on an item, with its number and the other item in it.
    #[inline]
    pub fn rules(&self, item: usize) -> impl Iterator<Item = (usize, &Rule, usize)> + Clone {
        self.problem.rules.numbers_on(item).iter().map(move |&number| {
            let rule = &self.problem.rules[number];
            (number, rule, rule.other(item))
        })
    }

    /// Whether an item has a choice, and may take a location.
    #[inline]
    pub fn may_go(&self, item: usize, location: usize) -> bool {
        let choices = self.open[item].len();
        choices == self.locations || choices > 1 && self.problem.allows(item, location)
    }

    /// What a step adds to the number of moved items.
    #[inline]
    pub fn moves_added(&self, step: Move) -> isize {
        self.changes.map_or(0, |changes| changes.added_by(step))
    }

    /// The most items that may move.
    #[inline]
    pub fn limit(&self) -> usize {
        self.changes.map_or(usize::MAX, |changes| changes.limit)
    }
}
