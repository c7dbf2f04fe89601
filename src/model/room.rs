//! Sizes and capacities, and the loads that a layout makes of them.

use super::{Error, Problem, refuse};

/// Sizes and capacities. All the sizes together fit 63 bits, and no capacity is above their sum.
#[derive(Clone, Debug)]
pub struct Room {
    pub sizes: Vec<u64>,
    pub capacities: Vec<u64>,
}

impl Room {
    /// With sparse flows and up to so many items to a location, swapping two items gains more than
    /// shifting one.
    pub const FEW_ITEMS: f64 = 6.5;

    /// The median size. There must be an item.
    pub fn usual_size(&self) -> u64 {
        *self.sizes.clone().select_nth_unstable(self.sizes.len() / 2).1
    }

    /// `None` if each location holds exactly one item.
    pub(super) fn checked(
        sizes: Option<Vec<u64>>,
        capacities: Option<Vec<u64>>,
        items: usize,
        locations: usize,
    ) -> Result<Option<Self>, Error> {
        if sizes.iter().chain(&capacities).flatten().all(|&amount| amount == 1)
            && sizes.as_ref().is_none_or(|sizes| sizes.len() == items)
            && capacities.as_ref().is_none_or(|capacities| capacities.len() == locations)
        {
            return Ok(None);
        }
        let sizes = sizes.unwrap_or_else(|| vec![1; items]);
        let mut capacities = capacities.unwrap_or_else(|| vec![1; locations]);
        if (sizes.len(), capacities.len()) != (items, locations) {
            refuse!(
                "there are {} sizes for {items} items, and {} capacities for {locations} locations",
                sizes.len(),
                capacities.len()
            );
        }
        let sum = |amounts: &[u64]| amounts.iter().map(|&amount| u128::from(amount)).sum::<u128>();
        let (needed, offered) = (sum(&sizes), sum(&capacities));
        if needed > i64::MAX as u128 {
            refuse!("the sizes add up to {needed}, which leaves 64 bits");
        }
        if needed > offered {
            refuse!("the sizes add up to {needed}, but the capacities only to {offered}");
        }
        capacities.iter_mut().for_each(|capacity| *capacity = (needed as u64).min(*capacity));
        Ok(Some(Self { sizes, capacities }))
    }
}

impl Problem {
    pub(crate) fn size(&self, item: usize) -> u64 {
        self.room.as_ref().map_or(1, |room| room.sizes[item])
    }

    pub(crate) fn capacity(&self, location: usize) -> u64 {
        self.room.as_ref().map_or(1, |room| room.capacities[location])
    }

    /// The sizes at each location, summed, given each item that is placed and its location.
    pub(crate) fn loads(&self, placed: impl IntoIterator<Item = (usize, usize)>) -> Vec<u64> {
        let mut loads = vec![0; self.locations];
        for (item, location) in placed {
            loads[location] += self.size(item);
        }
        loads
    }

    /// Each location's capacity less its load, which is negative where it is too full.
    pub(crate) fn spare_room(&self, placed: impl IntoIterator<Item = (usize, usize)>) -> Vec<i64> {
        let spare = |(location, load)| self.capacity(location) as i64 - load as i64;
        self.loads(placed).into_iter().enumerate().map(spare).collect()
    }

    /// Each location's capacity less what is fixed there.
    pub(crate) fn room_left(&self) -> Vec<u64> {
        self.spare_room(self.fixed_items()).into_iter().map(|room| room.max(0) as u64).collect()
    }
}
