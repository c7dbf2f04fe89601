//! Decides where each annealing run starts, how warm and how long it is, and when to give up.
//!
//! Runs begin short, so that any time limit sees answers, and grow until they are ripe. From then
//! on a population is bred, and begun afresh with longer runs whenever it stalls.

use super::construct::UNPLACED;
use super::{Found, Job, Model, knob};
use crate::random::Random;
use std::collections::VecDeque;
use super::tabu::step_cost;

pub struct Population<'a> {
    model: &'a Model<'a>,
    random: Random,
    /// Where the first run starts.
    seed: Option<Vec<usize>>,
    /// The initial layout, with its items where they are allowed.
    home: Option<Vec<usize>>,
    /// Best first.
    members: Vec<Found>,
    size: usize,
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
        model: &'a Model<'a>,
        seed: Option<Vec<usize>>,
        threads: usize,
        random: Random,
    ) -> Self {
        let home = model.changes.map(|changes| model.problem.put_in_place(changes.initial));
        let items = model.free.len().max(1) as f64;
        Self {
            model,
            random,
            seed: seed.or_else(|| home.clone()),
            home: home.filter(|_| model.changes.is_some_and(|changes| changes.binds())),
            members: Vec::new(),
            size: knob("SIZE", 16.0) as usize,
            best: None,
            trials: knob("FIRST", 2000.0) + 20.0 * items,
            ripe: 2000.0 + knob("RIPE", 0.1) * items * items * items,
            growth: libm::pow(1.5, 1.0 / threads as f64),
            suits_tabu: step_cost(model) <= 300 && model.is_well_scaled() && knob("TABU", 1.0) > 0.0,
            credit: [0.5; 2],
            in_flight: VecDeque::new(),
            stalled: 0,
            work: 0.0,
            work_to_best: 0.0,
        }
    }

    pub fn next_job(&mut self) -> Job {
        let growing = self.trials < self.ripe;
        let (fresh, warm) = (knob("FRESH", 0.15), knob("WARM", 0.04));
        let (start, heat) = match self.seed.take() {
            Some(seed) => (seed, warm / 4.0),
            None if growing && !self.members.is_empty() && self.random.below(2) == 0 => {
                (self.members[0].places.clone(), warm)
            }
            None if self.members.len() < self.size => (self.fresh(), fresh),
            None => (self.child(), warm),
        };
        let trials = self.trials as u64;
        if growing {
            self.trials *= self.growth;
        }
        let heat = heat * libm::exp2(2.0 * self.random.fraction() - 1.0);
        let [annealing, tabu] = self.credit.map(|credit| credit * credit + 0.01);
        let is_tabu = self.suits_tabu && self.random.fraction() * (annealing + tabu) < tabu;
        self.in_flight.push_back(is_tabu);
        Job { start, trials, heat: (!is_tabu).then_some(heat) }
    }

    fn fresh(&mut self) -> Vec<usize> {
        let far_is_possible = 2 * self.model.limit().min(self.model.items) > self.model.items;
        match &self.home {
            Some(home) if !far_is_possible || self.random.below(2) == 0 => home.clone(),
            _ => vec![UNPLACED; self.model.items],
        }
    }

    /// Takes the contents of some locations from one parent, and of the rest from the other.
    fn child(&mut self) -> Vec<usize> {
        let (model, random) = (self.model, &mut self.random);
        let mut parent = || &self.members[random.below(self.members.len())].places;
        let (mother, father) = (parent(), parent());
        let mut maternal: Vec<bool> = (0..model.locations).map(|_| random.below(2) == 0).collect();
        if mother == father {
            maternal.fill(true);
        }
        let inherit = |item: usize| match (mother[item], father[item]) {
            (place, _) if maternal[place] => place,
            (_, place) if !maternal[place] => place,
            _ => UNPLACED,
        };
        let mut child: Vec<usize> = (0..model.items).map(inherit).collect();
        // No series of single steps exchanges what two locations hold without climbing far.
        if mother == father || random.fraction() < knob("EXCH", 0.3) {
            let [one, other] = [(); 2].map(|()| random.below(model.locations));
            for (item, place) in child.iter_mut().enumerate() {
                if *place == one || *place == other {
                    let to = one + other - *place;
                    *place = if model.problem.allows(item, to) { to } else { UNPLACED };
                }
            }
        }
        child
    }

    /// Returns whether the best has stood for long, and for twice as long as it took to find.
    pub fn learn(&mut self, mut found: Found) -> bool {
        found.objective = self.model.objective(&found.places);
        self.work += found.trials as f64;
        if self.best.as_ref().is_none_or(|best| found.rank() < best.rank()) {
            (self.best, self.work_to_best) = (Some(found.clone()), self.work);
        }
        let is_good = self.members.get(self.members.len() / 2).is_none_or(|m| found.rank() <= m.rank());
        let is_tabu = self.in_flight.pop_front().expect("each report answers a job");
        let credit = &mut self.credit[usize::from(is_tabu)];
        *credit += 0.1 * (f64::from(u8::from(is_good)) - *credit);
        self.admit(found);
        if self.stalled > knob("STALL", 8.0) as usize * self.size {
            self.members.clear();
            self.trials *= 1.3;
        }
        let patience = 30_000.0 * (self.model.free.len() * self.model.locations) as f64;
        self.work - self.work_to_best > patience.max(2.0 * self.work_to_best)
    }

    /// A newcomer competes with a member that is much like it, or else with the worst.
    fn admit(&mut self, found: Found) {
        let rank = self.members.partition_point(|member| member.rank() <= found.rank());
        self.stalled = if rank == 0 { 0 } else { self.stalled + 1 };
        let reach = self.model.free.len().min(self.model.limit()) / knob("NICHE", 6.0) as usize;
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
        self.members.truncate(self.size);
    }
}
