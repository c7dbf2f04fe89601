//! A part of the search: some placements made, and others ruled out.

use super::Pulse;
use super::dnn::Iterate;
use super::instance::Instance;
use super::rlt1::Multipliers;
use super::symmetry::Orbits;
use crate::support::Stopped;

/// A row and a place, by their positions in a node's lists.
pub type Cell = (usize, usize);

pub struct Node {
    /// The instance's rows and places that are still free, ascending.
    pub rows: Vec<usize>,
    pub places: Vec<usize>,
    pub row_orbits: Orbits,
    pub place_orbits: Orbits,
    /// For each free row and place, whether that placement is still possible.
    pub open: Vec<bool>,
    /// Each a row and a place of the instance.
    pub placed: Vec<(usize, usize)>,
    /// The value of the placements made, among themselves.
    pub settled: f64,
    /// The best bound so far on the value of any completion that is worth finding.
    pub bound: f64,
    /// How many of the placed and fixed items have moved.
    moves: usize,
    /// Whether an earlier search was cut off while it bounded this node.
    pub was_begun: bool,
    /// What RLT1 and the doubly nonnegative bound go on from.
    pub multipliers: Option<Multipliers>,
    pub iterate: Option<Iterate>,
}

impl Node {
    pub fn root(instance: &Instance) -> Self {
        let cells =
            (0..instance.rows()).flat_map(|row| (0..instance.places()).map(move |at| (row, at)));
        let mut root = Self {
            rows: (0..instance.rows()).collect(),
            places: (0..instance.places()).collect(),
            row_orbits: instance.item_symmetry.orbits.clone(),
            place_orbits: instance.place_symmetry.orbits.clone(),
            open: cells.map(|(row, place)| instance.linear(row, place).is_finite()).collect(),
            placed: Vec::new(),
            settled: 0.0,
            bound: f64::NEG_INFINITY,
            moves: 0,
            was_begun: false,
            multipliers: None,
            iterate: None,
        };
        if let Some(changes) = instance.changes {
            let fixed = instance.problem.fixed.iter().zip(changes.initial);
            root.moves = fixed.filter(|(fixed, home)| fixed.is_some_and(|at| at != **home)).count();
        }
        root.limit_moves(instance);
        root
    }

    /// The node that makes one more placement, and none that is a symmetric copy of one in `covered`.
    pub fn child(&self, instance: &Instance, (row, place): Cell, covered: &[Cell]) -> Self {
        let made = (self.rows[row], self.places[place]);
        let (rows, row_orbits) = instance.item_symmetry.without(&self.rows, &self.row_orbits, row);
        let (places, place_orbits) =
            instance.place_symmetry.without(&self.places, &self.place_orbits, place);
        let width = self.places.len();
        let mut open = Vec::with_capacity(rows.len() * places.len());
        for other in (0..self.rows.len()).filter(|&other| other != row) {
            let start = open.len();
            open.extend_from_slice(&self.open[other * width..][..width]);
            for &(_, j) in
                covered.iter().filter(|(i, _)| self.row_orbits[*i] == self.row_orbits[other])
            {
                (0..width).for_each(|at| {
                    open[start + at] &= self.place_orbits[at] != self.place_orbits[j]
                });
            }
            open.remove(start + place);
        }
        let home = instance.changes.map(|changes| changes.initial[instance.items[made.0]]);
        let left_home = home.is_some_and(|home| home != instance.locations[made.1]);
        let mut child = Self {
            rows,
            places,
            row_orbits,
            place_orbits,
            open,
            placed: [&self.placed[..], &[made]].concat(),
            settled: self.settled + self.cost(instance, made),
            bound: self.bound,
            moves: self.moves + usize::from(left_home),
            was_begun: false,
            multipliers: None,
            iterate: None,
        };
        child.keep_constraints(instance, made);
        child.limit_moves(instance);
        child
    }

    /// Starts its bounds from where those of its parent ended.
    pub fn inheriting(mut self, parent: &Self, (row, place): Cell) -> Self {
        self.multipliers = parent.multipliers.as_ref().map(|own| own.without(row, place));
        self.iterate = parent.iterate.as_ref().map(|own| own.without(row, place));
        self
    }

    /// Where one of the problem's items stands among the free rows, if it does.
    pub fn position_of(&self, instance: &Instance, item: usize) -> Option<usize> {
        self.rows.binary_search_by_key(&item, |&row| instance.items[row]).ok()
    }

    fn close(&mut self, position: usize, ruled_out: impl Fn(usize) -> bool) {
        let line = &mut self.open[position * self.places.len()..];
        line.iter_mut().zip(&self.places).for_each(|(open, &place)| *open &= !ruled_out(place));
    }

    /// Closes what the placement just made leaves no room for, or makes break a rule.
    fn keep_constraints(&mut self, instance: &Instance, (row, place): (usize, usize)) {
        let location = instance.locations[place];
        if instance.problem.room.is_some() {
            let here = self.placed.iter().filter(|(_, at)| instance.locations[*at] == location);
            let left = instance.room[place] - here.map(|&(row, _)| instance.size(row)).sum::<u64>();
            for position in 0..self.rows.len() {
                if instance.size(self.rows[position]) > left {
                    self.close(position, |at| instance.locations[at] == location);
                }
            }
        }
        for (_, rule, other) in instance.problem.rules.partners(instance.items[row]) {
            if let Some(position) = self.position_of(instance, other) {
                self.close(position, |at| {
                    rule.excess(instance.problem, location, instance.locations[at]) > 0.0
                });
            }
        }
        if !instance.problem.limits.is_empty() {
            self.keep_limits(instance, location);
        }
    }

    /// Closes what a location now has no room for, or everything if the free items are too few to
    /// bring the locations in use to their least loads.
    fn keep_limits(&mut self, instance: &Instance, location: usize) {
        let mut loads = instance.fixed_loads.clone();
        for &(row, place) in &self.placed {
            loads.add(instance.items[row], instance.locations[place]);
        }
        for position in 0..self.rows.len() {
            if !loads.has_room(instance.items[self.rows[position]], location) {
                self.close(position, |at| instance.locations[at] == location);
            }
        }
        for (number, limit) in instance.problem.limits.iter().enumerate() {
            let free: u64 = self.rows.iter().map(|&row| limit.sizes[instance.items[row]]).sum();
            if loads.shortfall(number) > free {
                self.open.fill(false);
            }
        }
    }

    /// The positions of the free items that can still stay at home, each with that location; and
    /// how many cannot.
    fn stayers(&self, instance: &Instance) -> (Vec<(usize, usize)>, usize) {
        let Some(changes) = instance.changes else { return (Vec::new(), 0) };
        let homes = self.rows.iter().map(|&row| changes.initial[instance.items[row]]).enumerate();
        let can_stay = |&(position, home): &(usize, usize)| {
            let mut line = self.places.iter().zip(&self.open[position * self.places.len()..]);
            line.any(|(&place, &open)| open && instance.locations[place] == home)
        };
        let (stayers, movers): (Vec<_>, Vec<_>) = homes.partition(can_stay);
        (stayers, movers.len())
    }

    /// The fewest moves of any completion.
    pub fn fewest_moves(&self, instance: &Instance) -> usize {
        self.moves + self.stayers(instance).1
    }

    fn limit_moves(&mut self, instance: &Instance) {
        let Some(changes) = instance.changes else { return };
        let (stayers, movers) = self.stayers(instance);
        match (self.moves + movers).cmp(&changes.limit) {
            std::cmp::Ordering::Less => {}
            std::cmp::Ordering::Equal => {
                for (position, home) in stayers {
                    self.close(position, |at| instance.locations[at] != home);
                }
            }
            std::cmp::Ordering::Greater => self.open.fill(false),
        }
    }

    /// What a placement of the instance would add to `settled`.
    fn cost(&self, instance: &Instance, placement: (usize, usize)) -> f64 {
        let pairs = self.placed.iter().map(|&made| instance.pair(made, placement));
        instance.linear(placement.0, placement.1) + pairs.sum::<f64>()
    }

    /// The cost of each free placement, infinite if it is closed.
    pub fn linear(&self, instance: &Instance, pulse: Pulse) -> Result<Vec<f64>, Stopped> {
        let mut costs = Vec::with_capacity(self.open.len());
        for (&row, open) in self.rows.iter().zip(self.open.chunks(self.places.len().max(1))) {
            if self.places.len() > 64 {
                pulse()?;
            }
            costs.extend(self.places.iter().zip(open).map(|(&place, &open)| {
                if open { self.cost(instance, (row, place)) } else { f64::INFINITY }
            }));
        }
        Ok(costs)
    }

    /// The value of giving each free row the place at the position that `choice` has for it.
    pub fn value(&self, instance: &Instance, choice: &[usize]) -> f64 {
        let made = |position: usize| (self.rows[position], self.places[choice[position]]);
        let pairs = |own| (0..own).map(|other| instance.pair(made(other), made(own))).sum::<f64>();
        self.settled
            + (0..choice.len()).map(|own| self.cost(instance, made(own)) + pairs(own)).sum::<f64>()
    }

    /// The same choice as an assignment of the problem. It may break loads and rules.
    pub fn assignment(&self, instance: &Instance, choice: &[usize]) -> Vec<usize> {
        let mut assignment: Vec<_> =
            instance.problem.fixed.iter().map(|at| at.unwrap_or(0)).collect();
        let chosen = self.rows.iter().zip(choice).map(|(&row, &at)| (row, self.places[at]));
        for (row, place) in self.placed.iter().copied().chain(chosen) {
            assignment[instance.items[row]] = instance.locations[place];
        }
        assignment
    }

    /// About how many multipliers the RLT1 bound needs.
    pub fn volume(&self) -> usize {
        self.rows.len() * self.places.len().pow(2)
    }

    /// Roughly the memory that it holds.
    pub fn bytes(&self) -> usize {
        let lists = 64 * (self.places.len() + self.placed.len());
        let iterate = self.iterate.as_ref().map_or(0, Iterate::bytes);
        400 + lists
            + self.open.len()
            + iterate
            + self.multipliers.as_ref().map_or(0, Multipliers::bytes)
    }
}
