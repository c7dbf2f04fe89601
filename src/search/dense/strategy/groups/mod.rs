//! Moves whole groups. Where items or locations come in clusters, good assignments differ by
//! exchanges of clusters, which no series of single swaps finds.

mod coarse;
mod find;
#[cfg(test)]
mod tests;

use super::features::MatrixFeatures;
use super::inner::Tuner;
use super::variation::inverse;
use crate::kernel::Index;
use crate::support::Random;
use coarse::Coarse;
use find::Groups;

/// The levels at which the items, and the locations, fall into groups.
pub struct Hierarchy {
    items: Vec<Groups>,
    locations: Vec<Groups>,
}

impl Hierarchy {
    /// `None` if neither side has groups.
    pub fn find(features: &MatrixFeatures) -> Option<Self> {
        let [items, locations] = [&features.flow, &features.distance]
            .map(|side| find::levels(side, features.index_map.size(), features.stop));
        (items.len() + locations.len() > 0).then_some(Self { items, locations })
    }

    /// An assignment that keeps groups whole, if the two sides have levels that correspond.
    pub fn found(&self, tuner: &mut Tuner) -> Option<Vec<Index>> {
        let pairs = self.items.iter().flat_map(|items| {
            let alike = self.locations.iter().filter(|locations| locations.len() == items.len());
            alike.map(move |locations| (items, locations))
        });
        let pairs: Vec<_> = pairs.collect();
        let (items, locations) = pairs.get(tuner.random.below(pairs.len()))?;
        Some(arrange(tuner, items, locations, None))
    }

    /// `parent`, with two groups exchanged and any others that then had better follow.
    pub fn exchange(&self, parent: &[Index], tuner: &mut Tuner) -> Vec<Index> {
        let image = |groups: &Groups, map: &[Index]| -> Groups {
            let of = |group: &Vec<Index>| group.iter().map(|&k| map[usize::from(k)]).collect();
            groups.iter().map(of).collect()
        };
        let level = tuner.random.below(self.items.len() + self.locations.len());
        match self.items.get(level) {
            Some(items) => arrange(tuner, items, &image(items, parent), Some(parent)),
            None => {
                let locations = &self.locations[level - self.items.len()];
                arrange(tuner, &image(locations, &inverse(parent)), locations, Some(parent))
            }
        }
    }
}

/// The best of a few coarse arrangements. With a parent, the two lists of groups are in step.
fn arrange(
    tuner: &mut Tuner,
    items: &Groups,
    locations: &Groups,
    parent: Option<&[Index]>,
) -> Vec<Index> {
    let strictness = tuner.between(0.003, 0.1);
    let (coarse, random) =
        (Coarse::new(&tuner.features, items, locations, strictness), &mut tuner.random);
    let attempt = |_| {
        let mut places: Vec<usize> = (0..items.len()).collect();
        if parent.is_none() {
            random.shuffle(&mut places);
        }
        coarse.vary(&mut places, if parent.is_some() { 2 } else { 0 }, random);
        (coarse.cost(&places), places)
    };
    let tries = if parent.is_some() { 6 } else { 30 };
    let best = (0..tries).map(attempt).min_by(|first, second| first.0.total_cmp(&second.0));
    refine(&coarse, &best.expect("there is an attempt").1, parent, random)
}

/// Items keep their locations where their group stays put. Those that find no room share the rest.
fn refine(
    coarse: &Coarse,
    groups_at: &[usize],
    parent: Option<&[Index]>,
    random: &mut Random,
) -> Vec<Index> {
    let mut places = vec![0; coarse.items.iter().map(Vec::len).sum()];
    let (mut homeless, mut vacant) = (Vec::new(), Vec::new());
    for (group, (items, &place)) in coarse.items.iter().zip(groups_at).enumerate() {
        let (mut items, mut locations) = (items.clone(), coarse.locations[place].clone());
        if parent.is_none() || place != group {
            random.shuffle(&mut items);
        }
        let fitting = items.len().min(locations.len());
        homeless.extend(items.drain(fitting..));
        vacant.extend(locations.drain(fitting..));
        items.into_iter().zip(locations).for_each(|(item, at)| places[usize::from(item)] = at);
    }
    homeless.into_iter().zip(vacant).for_each(|(item, at)| places[usize::from(item)] = at);
    places
}
