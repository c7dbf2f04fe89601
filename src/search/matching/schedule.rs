//! What each run starts from, and when the search has converged.
//!
//! The cheap starts come first. Until the graphs are seen to be alike, most of the time then goes to
//! ever larger relaxations, and after that to annealing the best matching.

use super::beliefs::{Beliefs, Guesses};
use super::instance::Instance;
use super::refinement::isomorphism;
use super::starts::{self, Pairs};
use super::swaps::Matching;
use crate::kernel::Kernel;
use crate::model::{Findings, GraphPair, Runs};
use crate::support::{Budget, Random, Stopped};
use std::sync::Arc;

/// The graphs are alike if the best score is this far from a blind matching's to the ceiling.
const ALIKE: f64 = 0.45;
/// Up to so many nodes and edges, threads make runs of their own. Above it they share each start.
const SMALL: usize = 20_000;
/// Seconds for the first relaxation. Each next one has twice as many, until the graphs are alike.
const FIRST_RELAXATION: f64 = 0.3;
/// In units of what a mean edge earns.
const TEMPERATURES: [f32; 4] = [0.2, 0.35, 0.6, 1.0];
/// Likewise, for graphs without weights and with them. Weights break most ties by themselves.
const PULLS: [f32; 2] = [2.5, 0.2];
/// A smaller share of the score does not count as progress.
const NOTABLE: f64 = 5e-4;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Start {
    /// The caller's matching.
    Initial,
    Seeds,
    Profiles,
    Relaxation,
    /// A random part of the best matching.
    Part,
    /// The best matching itself.
    Best,
}

#[derive(Clone)]
struct Found {
    partners: Vec<u32>,
    score: f64,
    beliefs: Arc<Vec<Guesses>>,
}

struct Schedule<'a> {
    instance: &'a Instance,
    kernel: Kernel,
    findings: &'a dyn Findings,
    best: Found,
    initial: Vec<u32>,
    /// The score above which the graphs are alike.
    alike: f64,
    pull: f32,
    /// The cheap starts that are still to come, the last first.
    opening: Vec<Start>,
    /// The seconds spent on starts, and on annealing the best matching.
    spent: [f64; 2],
    /// The starts since the opening, and the relaxations among them.
    starts: usize,
    relaxations: i32,
}

/// Searches until the runs are made, or until it converges if it may; returns whether it did.
pub fn search(
    pair: &GraphPair,
    ceiling: f64,
    runs: Runs,
    mut budget: Budget,
    findings: &dyn Findings,
) -> Result<bool, Stopped> {
    let instance = &Instance::new(pair, runs.seed, budget.threads, budget.stop)?;
    let Instance { left, right, .. } = instance;
    let found = |partners: Vec<u32>| {
        let score = findings.offer(None, &instance.stated(&partners));
        Found { partners, score, beliefs: Arc::default() }
    };
    let blind = found(instance.complete([]));
    if (0..left.len()).all(|node| !left.is_free(node)) {
        findings.offer(Some((0, 0)), &instance.stated(&blind.partners));
        return Ok(true);
    }
    let alike = blind.score + ALIKE * (ceiling - blind.score);
    let initial = runs.initial.map(|initial| found(instance.complete(instance.pairs_of(initial))));
    let size = left.volume() + right.volume() + 8 * left.len();
    let copy = (left.degrees == right.degrees && size < 100 * SMALL)
        .then(|| budget.lend(300_000_000, |budget| isomorphism(instance, budget)))
        .flatten();
    let has_clues = !pair.seeds.is_empty() || !instance.similarity.links.is_empty();
    let opening =
        [(Start::Profiles, true), (Start::Seeds, has_clues), (Start::Initial, initial.is_some())];
    let mut schedule = Schedule {
        instance,
        kernel: runs.kernel,
        findings,
        initial: initial.as_ref().map_or(Vec::new(), |initial| initial.partners.clone()),
        best: initial
            .into_iter()
            .chain(copy.map(|it| found(instance.complete((0..).zip(it)))))
            .fold(blind, better),
        alike,
        pull: PULLS[usize::from(instance.is_weighted())] * instance.unit(),
        opening: opening
            .into_iter()
            .filter_map(|(start, applies)| applies.then_some(start))
            .collect(),
        spent: [0.0; 2],
        starts: 0,
        relaxations: 0,
    };
    let (mut made, mut last_gain) = (0, (0, 0.0));
    while made < runs.most {
        budget.stop.check()?;
        if budget.left() == 0.0 {
            return Err(Stopped);
        }
        let start = schedule.next(size > 10 * SMALL);
        let is_random = matches!(start, Start::Relaxation | Start::Part);
        let abreast =
            if start == Start::Best || is_random && size < SMALL { budget.threads } else { 1 };
        let abreast = (abreast as u64).min(runs.most - made) as usize;
        let threads = if size < SMALL { 1 } else { budget.threads / abreast };
        let results = budget.map(abreast, |thread| {
            let (mut own, run) = (budget.child(threads, budget.left()), made + thread as u64);
            // The first two streams shuffled the nodes.
            let random = &mut Random::for_run(runs.seed, 2 + run);
            schedule.run(start, (thread, run), random, &mut own).map(|found| (found, own.spent()))
        });
        let (before, mut longest) = (schedule.best.score, 0.0);
        for result in results {
            let (found, spent) = result?;
            (schedule.best, longest) = (better(schedule.best, found), spent.max(longest));
        }
        made += abreast as u64;
        schedule.spent[usize::from(start == Start::Best)] += longest;
        schedule.relaxations += i32::from(start == Start::Relaxation);
        let spent = schedule.spent[0] + schedule.spent[1];
        if schedule.best.score - before > NOTABLE * before.abs() {
            last_gain = (made, spent);
        }
        // Runs on small graphs are so quick that many can be spared, and those on large ones so slow
        // that one shows enough.
        let (more_runs, more_time) = match size {
            ..SMALL => (12, last_gain.1 + 0.02 + 2e-5 * size as f64),
            _ if size < 50 * SMALL => (4, last_gain.1),
            _ => (1, 0.0),
        };
        let is_stale = made >= last_gain.0 + more_runs
            && spent >= last_gain.1 + more_time
            && (schedule.is_alike() || schedule.relaxations >= 4);
        if runs.until_converged && is_stale {
            return Ok(true);
        }
    }
    Ok(false)
}

fn better(old: Found, new: Found) -> Found {
    if new.score > old.score || new.score == old.score && old.beliefs.is_empty() {
        new
    } else {
        old
    }
}

impl Schedule<'_> {
    fn is_alike(&self) -> bool {
        self.best.score >= self.alike
    }

    fn next(&mut self, is_large: bool) -> Start {
        if is_large && self.is_alike() && !self.best.beliefs.is_empty() {
            self.opening.clear();
        }
        let share_of_starts = if self.is_alike() { 0.3 } else { 3.0 };
        if let Some(start) = self.opening.pop() {
            return start;
        } else if self.spent[0] > share_of_starts * self.spent[1]
            && (self.is_alike() || self.relaxations > 1)
        {
            return Start::Best;
        }
        self.starts += 1;
        if self.starts.is_multiple_of(3) == self.is_alike() {
            Start::Relaxation
        } else {
            Start::Part
        }
    }

    fn pairs(
        &self,
        start: Start,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<Pairs, Stopped> {
        let mut part = |partners: &[u32], share: f64| {
            let pairs = (0..).zip(partners).filter(|_| random.fraction() < share);
            pairs.map(|(node, &partner)| (node, partner, 1.0)).collect()
        };
        Ok(match start {
            Start::Initial => part(&self.initial, 1.0),
            Start::Part => part(&self.best.partners, [0.1, 0.3, 0.6][self.starts / 3 % 3]),
            Start::Seeds | Start::Best => Vec::new(),
            Start::Profiles => starts::by_profiles(self.instance, self.kernel, budget)?,
            Start::Relaxation => {
                let doublings = if self.is_alike() { 0 } else { self.relaxations.min(20) };
                let seconds = (FIRST_RELAXATION * 2_f64.powi(doublings)).min(0.7 * budget.left());
                let random = (random, self.relaxations < 2 && self.instance.left.len() > 300);
                starts::by_relaxation(self.instance, self.kernel, seconds, random, budget)?
            }
        })
    }

    fn run(
        &self,
        start: Start,
        run: (usize, u64),
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<Found, Stopped> {
        let (instance, stage) = (self.instance, |stage| self.findings.set_stage(stage));
        let offer = |run, partners: &[u32]| self.findings.offer(run, &instance.stated(partners));
        let (mut partners, mut beliefs) = (self.best.partners.clone(), self.best.beliefs.clone());
        let mut score = self.best.score;
        if start != Start::Best {
            stage("matching the hubs");
            let pairs = self.pairs(start, random, budget)?;
            let trust = starts::trust(instance, start != Start::Part);
            let mut soft = Beliefs::new(instance, pairs).trusting(trust);
            // In a dense graph witnesses say little, and spreading can spoil a good start.
            let unspread = (start != Start::Seeds).then(|| soft.rounded());
            let unspread = unspread.map(|partners| (offer(None, &partners), partners));
            stage("spreading the pairs");
            let spread = soft.spread(budget);
            partners = soft.rounded();
            score = offer(None, &partners);
            spread?;
            beliefs = Arc::new(soft.rows);
            if let Some(unspread) = unspread.filter(|unspread| unspread.0 > score) {
                ((score, partners), beliefs) = (unspread, Arc::default());
            }
        }
        stage("swapping partners");
        // Beliefs about a few nodes, or about graphs that are not alike, rest on too little.
        let is_guided = score >= self.alike && instance.left.len() > 100;
        let pull = if is_guided { self.pull } else { 0.0 };
        let mut matching = Matching::new(instance, partners).guided(pull, &beliefs);
        let mut improve = || {
            if self.spent[1] > 0.0 || start == Start::Best {
                self.anneal(&mut matching, random, budget)?;
            }
            // A start that has come to nothing must not keep the next one waiting.
            let is_worth_it = start == Start::Best || score >= self.alike;
            let seconds = if is_worth_it { budget.left() } else { 0.1 + budget.spent() / 2.0 };
            budget.lend((seconds * 1e9) as usize, |own| matching.climb(own))
        };
        let ended = improve();
        let score = offer(ended.is_ok().then_some(run), &matching.partners);
        let partners = matching.partners;
        ended.map(|()| Found { partners, score, beliefs })
    }

    fn anneal(
        &self,
        matching: &mut Matching,
        random: &mut Random,
        budget: &mut Budget,
    ) -> Result<(), Stopped> {
        let instance = self.instance;
        let least = 2e-4 + 2e-7 * (instance.left.volume() + 8 * instance.left.len()) as f64;
        let seconds = least.max(self.spent[1] / 5.0).min(0.9 * budget.left());
        let temperature = instance.unit() * TEMPERATURES[random.below(TEMPERATURES.len())];
        budget.lend((seconds * 1e9) as usize, |own| matching.anneal(temperature, random, own))
    }
}
