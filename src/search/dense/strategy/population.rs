//! Good assignments that are kept unlike one another.

use super::Report;
use super::inner::Tuner;
use super::variation::{cohesive_crossover, distance, kick, uniform_crossover};
use crate::kernel::Index;
use crate::search::dense::form::IndexMap;

/// A population has settled once its mean has made all but this share of the way to its best.
const SETTLED: f64 = 0.015;

pub struct Population<'a> {
    index_map: &'a IndexMap,
    capacity: usize,
    members: Vec<Report>,
    /// The mean score when there first were enough members.
    first_mean: Option<f64>,
}

impl<'a> Population<'a> {
    pub fn new(index_map: &'a IndexMap, capacity: usize) -> Self {
        Self { index_map, capacity, members: Vec::new(), first_mean: None }
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn best(&self) -> Option<&Report> {
        self.members.iter().min_by(|first, second| first.score.total_cmp(&second.score))
    }

    fn mean(&self) -> f64 {
        self.members.iter().map(|member| member.score).sum::<f64>() / self.members.len() as f64
    }

    /// Whether all the members lie in one valley, where children gain often but only a little.
    pub fn has_settled(&self) -> bool {
        let ends = self.first_mean.zip(self.best().map(|best| best.score));
        ends.is_some_and(|(first, best)| self.mean() - best < SETTLED * (first - best))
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
            (distance(self.index_map, &member.places, &candidate.places), number)
        });
        let near = self.index_map.distinct / 10;
        let twin = apart.min().filter(|&(distance, _)| distance <= near);
        match twin.map(|(_, number)| number).or(worst.map(|(number, _)| number)) {
            None => self.members.push(candidate.clone()),
            Some(rival) if candidate.score < self.members[rival].score => {
                self.members[rival] = candidate.clone()
            }
            Some(_) => return false,
        }
        if self.first_mean.is_none() && self.members.len() == self.capacity {
            self.first_mean = Some(self.mean());
        }
        true
    }

    /// A child of two random members, or of one that is shaken or has its groups exchanged.
    pub fn breed(&self, tuner: &mut Tuner) -> Option<Vec<Index>> {
        if let Some(hierarchy) = tuner.hierarchy.clone().get()
            && tuner.random.fraction() < 0.1
        {
            let parent = self.members.get(tuner.random.below(self.members.len()))?;
            return Some(hierarchy.exchange(&parent.places, tuner));
        }
        let (count, rugged) = (self.members.len(), tuner.features.is_rugged());
        let first = tuner.random.below(count);
        let second = (first + 1 + tuner.random.below(count.checked_sub(1)?)) % count;
        let (first, second) = (&self.members[first], &self.members[second]);
        let may_kick = !tuner.features.is_small_noise();
        if may_kick && tuner.random.fraction() < if rugged { 0.85 } else { 0.15 } {
            let parent = if first.score < second.score { first } else { second };
            let share = if rugged { tuner.between(0.06, 0.2) } else { tuner.between(0.15, 0.3) };
            let swaps = 1 + (share * self.index_map.distinct as f64) as usize;
            let mut child = parent.places.clone();
            kick(self.index_map, &mut child, swaps, &mut tuner.random);
            return Some(child);
        }
        let (first, second, random) = (&first.places, &second.places, &mut tuner.random);
        let mut child = match random.below(if rugged { 2 } else { 4 }) {
            kind @ (2 | 3) => cohesive_crossover(&tuner.features, kind == 2, first, second, random),
            _ => uniform_crossover(self.index_map, first, second, random),
        };
        // A near copy of a parent would only lead back to it.
        let novelty =
            distance(self.index_map, &child, first).min(distance(self.index_map, &child, second));
        let wanted = if may_kick { self.index_map.distinct / 5 + 2 } else { 2 };
        kick(self.index_map, &mut child, wanted.saturating_sub(novelty).div_ceil(2), random);
        Some(child)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::dense::Findings;
    use crate::search::dense::form::{Goal, reduce};
    use crate::support::Stop;
    use crate::testing::Sample;

    #[test]
    fn settling_depends_on_neither_the_scale_nor_the_level_of_costs() {
        let problem = Sample::new(20, 3, 99, 99).problem();
        let (index_map, _) = reduce(&problem, Goal::Literal, &Stop::default()).unwrap();
        for (scale, level) in [(1.0, 0.0), (1e-6, 0.0), (1.0, 1e9), (3.0, -5e3)] {
            let mut population = Population::new(&index_map, 3);
            let scores = [1000.0, 1001.0, 1002.0, 500.0, 300.0, 100.0, 110.0, 112.0];
            let settled = scores.into_iter().enumerate().map(|(turn, score)| {
                let places = (0..20).map(|item| ((item + turn) % 20) as Index).collect();
                let score = level + scale * score;
                assert!(population.admit(&Report { places, score, findings: Findings::default() }));
                population.has_settled()
            });
            assert!(settled.eq((0..8).map(|turn| turn == 7)));
        }
    }
}
