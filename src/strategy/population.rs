//! Good assignments that are kept unlike one another.

use super::Report;
use super::inner::Tuner;
use super::variation::{cohesive_crossover, distance, kick, uniform_crossover};
use crate::kernel::Index;
use crate::problem::Layout;

pub struct Population<'a> {
    layout: &'a Layout,
    capacity: usize,
    members: Vec<Report>,
}

impl<'a> Population<'a> {
    pub fn new(layout: &'a Layout, capacity: usize) -> Self {
        Self { layout, capacity, members: Vec::new() }
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn best(&self) -> Option<&Report> {
        self.members.iter().min_by(|first, second| first.score.total_cmp(&second.score))
    }

    /// A candidate competes with a member that it nearly repeats, or else with the worst.
    pub fn admit(&mut self, candidate: &Report) -> bool {
        let numbered = || self.members.iter().enumerate();
        let worst =
            numbered().max_by(|(_, first), (_, second)| first.score.total_cmp(&second.score));
        let worst = worst.filter(|_| self.members.len() == self.capacity);
        if worst.is_some_and(|(_, worst)| worst.score <= candidate.score) {
            return false;
        }
        let apart = numbered().map(|(number, member)| {
            (distance(self.layout, &member.places, &candidate.places), number)
        });
        let near = self.layout.distinct / 10;
        let twin = apart.min().filter(|&(distance, _)| distance <= near);
        match twin.map(|(_, number)| number).or(worst.map(|(number, _)| number)) {
            None => self.members.push(candidate.clone()),
            Some(rival) if candidate.score < self.members[rival].score => {
                self.members[rival] = candidate.clone()
            }
            Some(_) => return false,
        }
        true
    }

    /// A child of two random members, or now and then of one with its groups exchanged.
    pub fn breed(&self, tuner: &mut Tuner) -> Option<Vec<Index>> {
        if let Some(hierarchy) = tuner.hierarchy.clone().get()
            && tuner.random.fraction() < 0.1
        {
            let parent = self.members.get(tuner.random.below(self.members.len()))?;
            return Some(hierarchy.exchange(&parent.places, tuner));
        }
        let (count, random) = (self.members.len(), &mut tuner.random);
        let first = random.below(count);
        let second = (first + 1 + random.below(count.checked_sub(1)?)) % count;
        let (first, second) = (&self.members[first].places, &self.members[second].places);
        let mut child = match random.below(if tuner.terrain.is_featureless() { 2 } else { 4 }) {
            kind @ (2 | 3) => cohesive_crossover(&tuner.terrain, kind == 2, first, second, random),
            _ => uniform_crossover(self.layout, first, second, random),
        };
        // A near copy of a parent would only lead back to it.
        let novelty =
            distance(self.layout, &child, first).min(distance(self.layout, &child, second));
        let wanted = self.layout.distinct / 10 + 2;
        kick(self.layout, &mut child, wanted.saturating_sub(novelty).div_ceil(2), random);
        Some(child)
    }
}
