//! Visits, once each, all the layouts that keep the constraints.
//!
//! It starts from a whole layout and decides which items leave their places. While something is
//! broken, one of the items concerned has to leave, so few moves make a small tree however many
//! items there are.

use super::Instance;
use crate::model::{Collector, Loads, Problem, Room, with_terms};
use crate::support::{Random, Stop};

/// The multiply-adds that an enumeration may take: some tenths of a second.
const EFFORT: usize = 200_000_000;
const PROBES: usize = 32;
/// What a node costs besides its item's flows, in multiply-adds.
const OVERHEAD: usize = 16;

/// Whether an estimate of the layouts leaves hope of visiting them all.
pub fn may_be_enumerated(problem: &Problem, limit: usize) -> bool {
    if !problem.fits_densely() {
        return false;
    }
    let free: Vec<usize> = (0..problem.items()).filter(|&at| problem.fixed[at].is_none()).collect();
    let most = 0.75 * EFFORT as f64 / (100 + 3 * problem.items()) as f64;
    let movers = free.len().min(limit);
    // Of the ways to give some items new places, about two in five move them all.
    let mut count = if movers < free.len() { 0.4 } else { 1.0 };
    let spare = match &problem.room {
        None => problem.locations() - problem.items(),
        Some(Room { sizes, capacities }) => {
            let offered = capacities.iter().fold(0_u64, |sum, &more| sum.saturating_add(more));
            let slack = offered.saturating_sub(sizes.iter().sum());
            let fitting = slack.checked_div(sizes.iter().copied().min().unwrap_or(1));
            fitting.unwrap_or(u64::MAX).min(capacities.len() as u64) as usize
        }
    };
    for mover in 0..movers {
        // An item goes where there is room to spare, or where another has left.
        let vacated = if problem.room.is_some() { movers } else { movers - mover };
        let places = problem.locations().min(spare + vacated);
        count *= (free.len() - mover) as f64 / (mover + 1) as f64 * places as f64;
    }
    let random = &mut Random::for_run(0, 0);
    let mut total = 0.0;
    count <= most
        || (0..PROBES).all(|_| {
            total += probe(problem, &free, most * PROBES as f64, random);
            total <= most * PROBES as f64
        })
}

/// Places the free items at random, and multiplies their choices until the product is `enough`.
/// On average, that is how many ways there are to get so far (Knuth 1975).
fn probe(problem: &Problem, free: &[usize], enough: f64, random: &mut Random) -> f64 {
    let (mut places, mut room, mut ways) = (problem.fixed.clone(), problem.room_left(), 1.0);
    for &item in free {
        let own = problem.rules.partners(item);
        let anchors: Vec<_> =
            own.filter_map(|(_, rule, other)| Some((rule, places[other]?))).collect();
        let open = |&at: &usize| {
            room[at] >= problem.size(item)
                && problem.allows(item, at)
                && anchors.iter().all(|&(rule, anchor)| rule.excess(problem, at, anchor) == 0.0)
        };
        let mut choices: Vec<usize> = (0..room.len()).filter(open).collect();
        if choices.is_empty() || ways > enough {
            break;
        }
        let place = *places[item].insert(random.draw(&mut choices));
        room[place] -= problem.size(item);
        ways *= choices.len() as f64;
    }
    ways
}

/// Returns whether it got through, with the effort that it has and without being stopped.
pub fn enumerate(instance: &Instance, stop: &Stop, collector: &dyn Collector) -> bool {
    let base = instance.changes.map_or(&instance.problem.witness[..], |changes| changes.initial);
    let mut tree = Tree {
        instance,
        stop,
        bar: collector.bar(),
        collector,
        places: base.to_vec(),
        residents: vec![Vec::new(); instance.locations],
        decided: vec![false; instance.items],
        trail: Vec::new(),
        room: instance.capacities.clone(),
        firm_room: instance.capacities.clone(),
        loads: Loads::new(instance.problem, base.iter().copied().enumerate()),
        misplaced: (0..instance.items)
            .filter(|&item| !instance.problem.allows(item, base[item]))
            .collect(),
        crowded: Vec::new(),
        effort: EFFORT,
    };
    for (item, &place) in base.iter().enumerate() {
        tree.residents[place].push(item);
        tree.room[place] -= instance.sizes[item];
    }
    tree.crowded.extend((0..instance.locations).filter(|&at| tree.room[at] < 0));
    let objective = instance.objective(base);
    let gross = with_terms!(instance.problem, terms => terms.quadratic_bound()) + objective.abs();
    tree.visit(instance.limit().min(instance.items), objective, gross).is_some()
}

struct Tree<'a> {
    instance: &'a Instance<'a>,
    stop: &'a Stop,
    collector: &'a dyn Collector,
    bar: f64,
    places: Vec<usize>,
    /// The items that each location holds at the start.
    residents: Vec<Vec<usize>>,
    decided: Vec<bool>,
    /// The decided items, in order.
    trail: Vec<usize>,
    room: Vec<i64>,
    /// The room that the decided items leave.
    firm_room: Vec<i64>,
    loads: Loads<'a>,
    /// The items that start where they are not allowed.
    misplaced: Vec<usize>,
    /// Includes every location that is overfull.
    crowded: Vec<usize>,
    effort: usize,
}

impl Tree<'_> {
    fn spend(&mut self, effort: usize) -> Option<()> {
        self.effort = self.effort.checked_sub(effort)?;
        self.stop.check().ok()
    }

    /// `gross` bounds the terms that went into `objective`, and so its rounding.
    fn visit(&mut self, moves_left: usize, objective: f64, gross: f64) -> Option<()> {
        let (instance, depth) = (self.instance, self.trail.len());
        let Problem { rules, limits, .. } = instance.problem;
        let checks = 2 * rules.pairs() + limits.len() * instance.locations;
        self.spend(OVERHEAD + checks + self.crowded.len())?;
        let location = |item: usize| self.places[item];
        let mut broken =
            rules.iter().filter_map(|rule| rule.broken_pair(instance.problem, location));
        let mut misplaced = self.misplaced.iter().filter(|&&item| !self.decided[item]);
        let culprits = if let Some(&item) = misplaced.next() {
            if misplaced.count() >= moves_left {
                return Some(());
            }
            Culprits::Pair([item, item])
        } else if let Some(pair) = broken.next() {
            Culprits::Pair(pair)
        } else if let Some(&at) = self.crowded.iter().rfind(|&&at| self.room[at] < 0) {
            Culprits::Residents(at)
        } else {
            if objective - gross * instance.problem.rounding() <= self.bar
                && (limits.is_empty()
                    || (0..instance.locations).all(|at| self.loads.are_kept_at(at)))
            {
                self.spend(4 * OVERHEAD + instance.items * (4 + instance.mean_degree as usize))?;
                self.collector.offer(&self.places);
                self.bar = self.collector.bar();
            }
            Culprits::Anyone
        };
        if moves_left == 0 || depth == instance.items {
            return Some(());
        }
        for position in 0.. {
            let item = match culprits {
                Culprits::Pair(pair) => pair.get(position).copied(),
                Culprits::Residents(at) => self.residents[at].get(position).copied(),
                Culprits::Anyone => (position < instance.items).then_some(position),
            };
            let Some(item) = item else { break };
            if self.decided[item] {
                continue;
            }
            self.decided[item] = true;
            self.trail.push(item);
            self.send_away(item, moves_left - 1, objective, gross)?;
            // In the branches that follow, it stays.
            let stays = self.may_settle(item, self.places[item]);
            self.firm_room[self.places[item]] -= instance.sizes[item];
            if !stays {
                break;
            }
        }
        for item in self.trail.drain(depth..) {
            self.decided[item] = false;
            self.firm_room[self.places[item]] += instance.sizes[item];
        }
        Some(())
    }

    /// Whether an item can be at a location, given the items that are decided.
    fn may_settle(&self, item: usize, at: usize) -> bool {
        let instance = self.instance;
        self.firm_room[at] >= instance.sizes[item]
            && instance.problem.allows(item, at)
            && instance.problem.rules.partners(item).all(|(_, rule, other)| {
                !self.decided[other] || instance.excess(rule, at, self.places[other]) == 0.0
            })
    }

    fn send_away(&mut self, item: usize, left: usize, objective: f64, gross: f64) -> Option<()> {
        let instance = self.instance;
        let (from, size) = (self.places[item], instance.sizes[item]);
        let weighing = instance.links.degree(item) * instance.sites.directions();
        self.spend(
            OVERHEAD
                + instance.open(item).len() * (1 + instance.problem.rules.partners(item).count())
                + weighing,
        )?;
        let cost = |at, places: &[usize]| instance.own(item, at) + instance.pull(item, at, places);
        let before = cost(from, &self.places);
        for to in instance.open(item).iter().map(|&to| to as usize) {
            if to == from || left == 0 && self.room[to] < size || !self.may_settle(item, to) {
                continue;
            }
            self.spend(weighing)?;
            let after = cost(to, &self.places);
            self.shift(item, to);
            self.firm_room[to] -= size;
            self.crowded.push(to);
            self.visit(left, objective + (after - before), gross + before.abs() + after.abs())?;
            self.crowded.pop();
            self.firm_room[to] += size;
            self.shift(item, from);
        }
        Some(())
    }

    fn shift(&mut self, item: usize, to: usize) {
        self.room[self.places[item]] += self.instance.sizes[item];
        self.room[to] -= self.instance.sizes[item];
        self.loads.remove(item, self.places[item]);
        self.loads.add(item, to);
        self.places[item] = to;
    }
}

/// The items of which one has to move next.
#[derive(Clone, Copy)]
enum Culprits {
    Pair([usize; 2]),
    Residents(usize),
    Anyone,
}
