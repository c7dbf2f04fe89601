//! Decides where each annealing run starts, how warm and how long it is, and when to give up.
//!
//! Runs begin short, so that any time limit sees answers, and grow until they are ripe. From then
//! on a population is bred, and begun afresh with longer runs whenever it stalls.

use super::construct::UNPLACED;
use super::state::Faults;
use super::tabu::{is_possible, step_cost};
use super::{Found, Instance, Job};
use crate::support::Random;
use std::collections::VecDeque;
use std::time::Instant;

const SIZE: usize = 14;
/// About the share of trials that go uphill when annealing starts from nothing, or from a good layout.
const HOT: f64 = 0.2;
const WARM: f64 = 0.05;
/// From so many free items, a run from nothing ends far behind any layout that the search is given,
/// and would displace one that is not mended yet. So this many runs go on from the given one.
const MENDING: (usize, usize) = (1500, 8);
/// Where a step of tabu search takes longer than this many trials, annealing does better.
const DEAREST_STEP: usize = 300;

pub struct Population<'a> {
    instance: &'a Instance<'a>,
    random: Random,
    /// Where the first run starts.
    seed: Option<Vec<usize>>,
    /// How many more runs go on from the nearest layout, while none is feasible.
    mending_runs: usize,
    /// The initial layout, with its items where they are allowed.
    home: Option<Vec<usize>>,
    /// Best first.
    members: Vec<Found>,
    best: Option<Found>,
    trials: f64,
    ripe: f64,
    growth: f64,
    suits_tabu: bool,
    /// How often annealing, and tabu search, have lately matched the better half of the members.
    credit: [f64; 2],
    /// Whether each job that is still out is a tabu search.
    in_flight: VecDeque<bool>,
    /// Reports since the population's best improved.
    stalled: usize,
    work: f64,
    work_to_best: f64,
}

impl<'a> Population<'a> {
    pub fn new(
        instance: &'a Instance<'a>,
        seed: Option<Vec<usize>>,
        threads: usize,
        random: Random,
    ) -> Self {
        let home = instance.changes.map(|changes| instance.problem.put_in_place(changes.initial));
        let items = instance.free.len().max(1) as f64;
        Self {
            instance,
            random,
            mending_runs: if seed.is_some() && instance.free.len() >= MENDING.0 {
                MENDING.1
            } else {
                0
            },
            seed: seed.or_else(|| home.clone()),
            home: home.filter(|_| instance.changes.is_some_and(|changes| changes.binds())),
            members: Vec::new(),
            best: None,
            trials: 2000.0 + 20.0 * items,
            ripe: 2000.0 + 4.0 * items * items * (1.0 + (items / 60.0).powi(2)),
            growth: libm::pow(1.5, 1.0 / threads as f64),
            suits_tabu: is_possible(instance)
                && step_cost(instance) <= DEAREST_STEP
                && instance.is_well_scaled(),
            credit: [0.5; 2],
            in_flight: VecDeque::new(),
            stalled: 0,
            work: 0.0,
            work_to_best: 0.0,
        }
    }

    pub fn next_job(&mut self) -> Job {
        let growing = self.trials < self.ripe;
        let filling = self.members.len() < SIZE;
        // A large problem has no time to breed, so its best layout is worked on meanwhile.
        let hurried = growing || filling && self.instance.free.len() > 100;
        let is_unmended = self.best.as_ref().is_none_or(|best| best.faults != Faults::default());
        let seed = if self.mending_runs > 0 && is_unmended {
            self.mending_runs -= 1;
            self.best.as_ref().map(|best| best.places.clone()).or_else(|| self.seed.clone())
        } else if self.best.is_some() {
            None
        } else {
            self.seed.take()
        };
        let (start, uphill_share) = match seed {
            Some(seed) => (seed, WARM / 4.0),
            None if hurried && !self.members.is_empty() && self.random.below(2) == 0 => {
                (self.members[0].places.clone(), WARM)
            }
            None if filling => (self.fresh(), HOT),
            None => (self.child(), WARM),
        };
        let trials = self.trials as u64;
        if growing {
            self.trials *= self.growth;
        }
        let uphill_share = uphill_share * libm::exp2(3.0 * self.random.fraction() - 2.0);
        let [annealing, tabu] = self.credit.map(|credit| credit * credit + 0.02);
        let is_tabu = self.suits_tabu && self.random.fraction() * (annealing + tabu) < tabu;
        self.in_flight.push_back(is_tabu);
        Job { start, trials, uphill_share: (!is_tabu).then_some(uphill_share), deadline: None }
    }

    /// Whether the runs could not grow ripe in so many more trials, and have had a small share of them.
    pub fn is_short_of(&self, trials_left: f64) -> bool {
        self.ripe > 0.3 * trials_left
            && self.work > 0.02 * trials_left
            && self.best.as_ref().is_some_and(|best| best.faults == Faults::default())
    }

    pub fn trials_made(&self) -> f64 {
        self.work
    }

    /// One long run from the best layout, which gains more than several short ones would. If it
    /// is mending a layout that it was given, it must not melt it.
    pub fn last_job(&mut self, deadline: Instant, is_mending: bool) -> Job {
        let job = self.next_job();
        let start = self.best.as_ref().map_or(job.start, |best| best.places.clone());
        Job {
            start,
            uphill_share: Some(if is_mending { WARM / 4.0 } else { HOT }),
            deadline: Some(deadline),
            ..job
        }
    }

    fn fresh(&mut self) -> Vec<usize> {
        let far_is_possible =
            2 * self.instance.limit().min(self.instance.items) > self.instance.items;
        match &self.home {
            Some(home) if !far_is_possible || self.random.below(2) == 0 => home.clone(),
            _ => vec![UNPLACED; self.instance.items],
        }
    }

    /// Takes the contents of some locations from one parent, and of the rest from the other.
    fn child(&mut self) -> Vec<usize> {
        let (instance, random) = (self.instance, &mut self.random);
        let mut parent = || &self.members[random.below(self.members.len())].places;
        let (mother, father) = (parent(), parent());
        let mut maternal: Vec<bool> =
            (0..instance.locations).map(|_| random.below(2) == 0).collect();
        if mother == father {
            maternal.fill(true);
        }
        let inherit = |item: usize| match (mother[item], father[item]) {
            (place, _) if maternal[place] => place,
            (_, place) if !maternal[place] => place,
            _ => UNPLACED,
        };
        let mut child: Vec<usize> = (0..instance.items).map(inherit).collect();
        // No series of single steps exchanges what two locations hold without climbing far.
        if mother == father || random.fraction() < 0.15 {
            let [one, other] = [(); 2].map(|()| random.below(instance.locations));
            for (item, place) in child.iter_mut().enumerate() {
                if *place == one || *place == other {
                    let to = one + other - *place;
                    *place = if instance.problem.allows(item, to) { to } else { UNPLACED };
                }
            }
        }
        child
    }

    /// Returns whether the best has stood for long, and for twice as long as it took to find.
    pub fn learn(&mut self, mut found: Found) -> bool {
        found.objective = self.instance.objective(&found.places);
        self.work += found.trials as f64;
        if self.best.as_ref().is_none_or(|best| found.rank() < best.rank()) {
            (self.best, self.work_to_best) = (Some(found.clone()), self.work);
        }
        let is_good =
            self.members.get(self.members.len() / 2).is_none_or(|m| found.rank() <= m.rank());
        let is_tabu = self.in_flight.pop_front().expect("each report answers a job");
        let credit = &mut self.credit[usize::from(is_tabu)];
        *credit += 0.1 * (f64::from(u8::from(is_good)) - *credit);
        self.admit(found);
        if self.stalled > 10 * SIZE {
            self.members.clear();
            self.trials *= 1.3;
        }
        let items = self.instance.free.len();
        let patience = 6000.0 * (items * self.instance.locations.max(items / 2)) as f64;
        self.work - self.work_to_best > patience.max(2.0 * self.work_to_best)
    }

    /// A newcomer competes with a member that is much like it, or else with the worst.
    fn admit(&mut self, found: Found) {
        let rank = self.members.partition_point(|member| member.rank() <= found.rank());
        self.stalled = if rank == 0 { 0 } else { self.stalled + 1 };
        let reach = self.instance.free.len().min(self.instance.limit()) / 6;
        let alike = |member: &Found| {
            let places = member.places.iter().zip(&found.places);
            member.rank() == found.rank() || places.filter(|(a, b)| a != b).count() <= reach
        };
        match self.members.iter().position(alike) {
            Some(rival) if rival < rank => return,
            Some(rival) => drop(self.members.remove(rival)),
            None => {}
        }
        self.members.insert(rank, found);
        self.members.truncate(SIZE);
    }
}
