//! The default: several strategies race, and the time goes mostly to whichever does best.
//!
//! The matrices set the odds at the start. Strategies are then compared at equal work, so a head
//! start does not feed on itself. The best assignments of all of them are bred together as well.

use super::elite::Elite;
use super::groups::Hierarchy;
use super::inner::{Inner, Tuner};
use super::memetic::{Memetic, Schedule};
use super::restarts::Restarts;
use super::{Job, MatrixFeatures, Report, Strategy};
use crate::support::Random;
use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

/// What a racer's odds are multiplied by, for each number of rivals that it leads.
const REWARDS: [f64; 4] = [1.0, 1.5, 2.5, 4.0];

/// The claims to time of FAQ, the broad and the deep population, and annealing, before any result.
fn odds(features: &MatrixFeatures, has_groups: bool) -> [f64; 4] {
    let size = features.index_map.size() as f64;
    // Tabu search makes too few moves on large problems, where FAQ and annealing come into their own.
    let large = 0.1 + (size * size / (250.0 * 250.0)).min(4.0);
    let is_sparse = features.is_sparse();
    let [broad, deep, annealing] = if features.is_glassy() && is_sparse {
        [0.3, 20.0, 30.0 * large * large]
    } else if features.is_glassy() {
        [0.3, 4.0, 10.0 * large.max(1.0)]
    } else if features.is_featureless() {
        [0.5, 20.0 / large.max(1.0), 0.3 * large]
    } else if is_sparse {
        [2.0, 2.0, 3.0 * large]
    } else {
        [if features.is_even() { 4.0 } else { 2.0 }, 0.4, large]
    };
    // Annealing freezes groups in wherever they happen to form.
    [large, broad, deep, if has_groups { 0.2 * annealing } else { annealing }]
}

struct Racer<'a> {
    strategy: Box<dyn Strategy + 'a>,
    work: f64,
    /// Each improvement's work so far and score.
    record: Vec<(f64, f64)>,
}

impl<'a> Racer<'a> {
    fn new(strategy: impl Strategy + 'a) -> Self {
        Self { strategy: Box::new(strategy), work: 0.0, record: Vec::new() }
    }

    /// The best score after some work, and the work that it took.
    fn standing(&self, work: f64) -> (f64, f64) {
        let reached = self.record.partition_point(|&(done, _)| done <= work);
        self.record[..reached].last().map_or((f64::INFINITY, 0.0), |&(work, score)| (score, work))
    }

    fn leads(&self, rival: &Self) -> bool {
        let first_results = self.record.first().zip(rival.record.first());
        first_results.is_some_and(|(own, other)| {
            let work = self.work.min(rival.work).max(own.0).max(other.0);
            self.standing(work) < rival.standing(work)
        })
    }
}

/// Stride scheduling: the next turn goes to the account whose clock is furthest behind.
#[derive(Clone, Copy, Default)]
struct Account {
    clock: f64,
    last_work: f64,
}

pub struct Auto<'a> {
    racers: Vec<Racer<'a>>,
    odds: [f64; 4],
    elite: Elite<'a>,
    /// One for each racer, then the elite's.
    accounts: Vec<Account>,
    features: MatrixFeatures<'a>,
    hierarchy: Arc<OnceLock<Hierarchy>>,
    asked: usize,
    turn: usize,
    /// Each job's account and the work charged for it in advance.
    in_flight: VecDeque<(usize, f64)>,
}

impl<'a> Auto<'a> {
    pub fn new(features: MatrixFeatures<'a>, mut random: Random) -> Self {
        let size = features.index_map.size() as f64;
        let hierarchy = Arc::new(OnceLock::new());
        let mut tuner = |inner| {
            let mut tuner = Tuner::new(features, inner, Random::for_run(random.bits(), 0));
            tuner.hierarchy = hierarchy.clone();
            tuner
        };
        let deep = if features.is_small_noise() {
            Schedule::BROAD_AND_DEEP
        } else if features.is_rugged() {
            Schedule::DEEPER
        } else {
            Schedule::DEEP
        };
        let broad = if features.is_even() { Schedule::BROAD_FOR_EVEN } else { Schedule::BROAD };
        // FAQ goes first: its first run is the one that finds a planted structure.
        let racers = vec![
            Racer::new(Memetic::new(tuner(Inner::Faq), Schedule::FEW)),
            Racer::new(Memetic::new(tuner(Inner::Tabu), broad)),
            Racer::new(Memetic::new(tuner(Inner::Tabu), deep)),
            Racer::new(Restarts::new(tuner(Inner::Anneal))),
        ];
        Self {
            elite: Elite::new([Inner::Tabu, Inner::Anneal].map(tuner)),
            accounts: vec![Account { clock: 0.0, last_work: size }; racers.len() + 1],
            racers,
            odds: odds(&features, false),
            features,
            hierarchy,
            asked: 0,
            turn: 0,
            in_flight: VecDeque::new(),
        }
    }

    fn look_for_groups(&mut self) {
        if let Some(hierarchy) = Hierarchy::find(&self.features) {
            self.hierarchy.get_or_init(|| hierarchy);
            self.odds = odds(&self.features, true);
        }
    }

    fn share(&self, account: usize) -> f64 {
        let claim = |(racer, odds): (&Racer, f64)| {
            odds * REWARDS[self.racers.iter().filter(|rival| racer.leads(rival)).count()]
        };
        let claims = || self.racers.iter().zip(self.odds).map(claim);
        match claims().nth(account) {
            Some(own) => own / claims().sum::<f64>(),
            None => self.elite.share(),
        }
    }
}

impl Strategy for Auto<'_> {
    fn ask(&mut self) -> Option<Job> {
        // The first turn gives an answer soon, before groups are sought or the problem is rounded.
        let threads = self.features.threads;
        let quantised = self.asked >= threads;
        if self.asked == threads {
            self.look_for_groups();
        }
        // A turn gives every thread a job of the same kind, so that they finish together.
        if self.asked.is_multiple_of(threads) {
            let clock = |&account: &usize| self.accounts[account].clock;
            self.turn = (0..self.accounts.len())
                .min_by(|first, second| clock(first).total_cmp(&clock(second)))?;
        }
        self.asked += 1;
        let advance = self.accounts[self.turn].last_work;
        self.accounts[self.turn].clock += advance / self.share(self.turn);
        self.in_flight.push_back((self.turn, advance));
        match self.racers.get_mut(self.turn) {
            Some(racer) => racer.strategy.ask().map(|job| Job { quantised, ..job }),
            None => self.elite.ask(),
        }
    }

    fn lineage(&self) -> Option<u64> {
        let account = self.in_flight.front()?.0;
        Some(self.racers.get(account)?.strategy.lineage()? * 4 + account as u64)
    }

    fn tell(&mut self, report: Report) {
        let (account, advance) = self.in_flight.pop_front().expect("each report answers a job");
        let work = report.findings.work;
        self.accounts[account].clock += (work - advance) / self.share(account);
        self.accounts[account].last_work = work;
        let Some(racer) = self.racers.get_mut(account) else { return self.elite.tell(report) };
        racer.work += work;
        if report.score < racer.standing(f64::INFINITY).0 {
            racer.record.push((racer.work, report.score));
        }
        self.elite.welcome(&report);
        racer.strategy.tell(report);
    }
}
