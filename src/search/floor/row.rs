//! Machines side by side in a row: iterated local search by insertions.

use crate::model::{Findings, FloorProblem, Rectangle, Runs};
use crate::support::{Budget, Random, Stopped};

/// A run ends after so many kicks without a gain, for each machine.
const PATIENCE: usize = 2;
/// A thread has converged after so many runs without a gain.
const STALE_RUNS: usize = 12;

#[derive(Clone)]
pub struct Row<'a> {
    lengths: &'a [f64],
    /// Both ways together, as a square matrix.
    flows: &'a [f64],
    pub order: Vec<usize>,
    /// For each machine, its flows to the right less those to the left.
    pulls: Vec<f64>,
    /// Since the row was made.
    pub change: f64,
}

impl<'a> Row<'a> {
    pub fn new(lengths: &'a [f64], flows: &'a [f64], order: Vec<usize>) -> Self {
        let mut pulls = vec![0.0; order.len()];
        for (at, &machine) in order.iter().enumerate() {
            let sum = |others: &[usize]| {
                others.iter().map(|it| flows[machine * order.len() + it]).sum::<f64>()
            };
            pulls[machine] = sum(&order[at + 1..]) - sum(&order[..at]);
        }
        Self { lengths, flows, order, pulls, change: 0.0 }
    }

    /// Visits each other place for the machine at `from`, with what moving it there would add.
    #[inline(always)]
    pub fn for_each_place(&self, from: usize, mut visit: impl FnMut(usize, f64)) {
        let (machine, count) = (self.order[from], self.order.len());
        let (flows, length) = (&self.flows[machine * count..][..count], self.lengths[machine]);
        // Two neighbours that change places stay as far apart, and each moves by the other's length.
        let mut pass = |sign: f64, (pull, delta): (f64, f64), to: usize| {
            let other = self.order[to];
            let delta = delta
                + self.lengths[other] * (flows[other] - pull)
                + length * (flows[other] + sign * self.pulls[other]);
            visit(to, delta);
            (pull - 2.0 * flows[other], delta)
        };
        (from + 1..count).fold((self.pulls[machine], 0.0), |state, to| pass(1.0, state, to));
        (0..from).rev().fold((-self.pulls[machine], 0.0), |state, to| pass(-1.0, state, to));
    }

    pub fn insert(&mut self, from: usize, to: usize, delta: f64) {
        let (machine, count) = (self.order.remove(from), self.pulls.len());
        for &other in &self.order[from.min(to)..from.max(to)] {
            let flow = self.flows[machine * count + other] * if from < to { 2.0 } else { -2.0 };
            self.pulls[machine] -= flow;
            self.pulls[other] += flow;
        }
        self.order.insert(to, machine);
        self.change += delta;
    }

    /// Gives each machine in turn its best place, until none moves by a gain above `noise`.
    fn descend(&mut self, noise: f64, budget: &mut Budget) -> Result<(), Stopped> {
        let (count, mut idle) = (self.order.len(), 0);
        for from in (0..count).cycle() {
            let mut best = (from, -noise);
            self.for_each_place(from, |to, delta| {
                best = if delta < best.1 { (to, delta) } else { best }
            });
            idle = if best.0 == from { idle + 1 } else { 0 };
            if idle == count {
                break;
            } else if idle == 0 {
                self.insert(from, best.0, best.1);
            }
            budget.charge(count / 3)?;
        }
        Ok(())
    }

    fn kick(&mut self, random: &mut Random) {
        let count = self.order.len();
        let span = 2 + random.below(count - 1);
        let first = random.below(count - span + 1);
        for _ in 0..2 + random.below(span / 2) {
            let ([from, to], mut added) = ([(); 2].map(|()| first + random.below(span)), 0.0);
            self.for_each_place(from, |at, delta| added = if at == to { delta } else { added });
            self.insert(from, to, added);
        }
    }

    pub fn layout(&self) -> Vec<Rectangle> {
        let (mut layout, mut x) = (vec![Rectangle::default(); self.order.len()], 0.0);
        for &machine in &self.order {
            layout[machine] = Rectangle::new(x, 0.0, self.lengths[machine], 1.0);
            x += self.lengths[machine];
        }
        layout
    }
}

pub fn matrix(problem: &FloorProblem) -> Vec<f64> {
    let count = problem.rooms.len();
    let mut flows = vec![0.0; count * count];
    for &(first, second, flow) in &problem.flows {
        (flows[first * count + second], flows[second * count + first]) = (flow, flow);
    }
    flows
}

pub fn search(
    problem: &FloorProblem,
    runs: Runs<Rectangle>,
    (thread, mut budget): (usize, Budget),
    findings: &dyn Findings<Rectangle>,
) -> Result<bool, Stopped> {
    let lengths = &Vec::from_iter(problem.rooms.iter().map(|room| room.area));
    let (flows, count, noise) = (&matrix(problem), lengths.len(), 1e-12 * problem.magnitude());
    let (mut least, mut stale) = (f64::INFINITY, 0);
    for run in (thread as u64..runs.most).step_by(runs.threads) {
        let (random, mut order) = (&mut Random::for_run(runs.seed, run), Vec::from_iter(0..count));
        match runs.initial.filter(|_| run == 0) {
            Some(initial) => {
                order.sort_by(|&a, &b| initial[a].centre()[0].total_cmp(&initial[b].centre()[0]))
            }
            None => random.shuffle(&mut order),
        }
        let mut best = Row::new(lengths, flows, order);
        let mut ended = best.descend(noise, &mut budget);
        findings.offer(None, &best.layout());
        let mut idle = 0;
        while ended.is_ok() && count > 2 && idle < PATIENCE * count {
            let mut trial = best.clone();
            trial.kick(random);
            let offer = |row: &Row| {
                if runs.keep > 1 {
                    findings.offer(None, &row.layout());
                }
            };
            offer(&trial);
            ended = trial.descend(noise, &mut budget);
            offer(&trial);
            idle = if trial.change < best.change - noise { 0 } else { idle + 1 };
            if trial.change <= best.change {
                best = trial;
            }
        }
        let cost = findings.offer(ended.is_ok().then_some((thread, run)), &best.layout());
        ended?;
        (stale, least) = if cost < least - noise { (0, cost) } else { (stale + 1, least) };
        if runs.until_converged && stale >= STALE_RUNS {
            return Ok(true);
        }
    }
    Ok(false)
}
