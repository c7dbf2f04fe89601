//! What a builder is told of single placements, and how that becomes its two tables.

use super::error::{Error, refuse};
use super::linear::Linear;
use super::pattern::Pattern;
use super::placements::{Placements, Row};
use super::terms::{check_matrix, check_shape, first_unusable};
use crate::kernel::Scalar;

/// The most memory that clauses on sets of items may add to the tables.
const MOST_BYTES: usize = 500 << 20;

/// An entry for each item at each location.
#[derive(Clone, Debug)]
pub enum Table<T> {
    Dense(Vec<T>),
    Sparse(Pattern, Vec<T>),
}

impl<T: Copy + PartialEq> Table<T> {
    fn checked(
        self,
        name: &str,
        (items, locations): (usize, usize),
        absent: T,
    ) -> Result<Placements<T>, Error> {
        Ok(Placements::of_rows(match self {
            Self::Dense(all) => {
                check_shape(name, all.len(), (items, locations))?;
                let row = |item: usize| Row::Whole(all[item * locations..][..locations].to_vec());
                (0..items).map(row).collect()
            }
            Self::Sparse(pattern, values) => {
                pattern.check(name, values.len(), locations)?;
                if pattern.len() != items {
                    refuse!("{name} has {} rows for {items} items", pattern.len());
                }
                let row = |item: usize| {
                    let values = values[pattern.starts[item]..].iter().copied();
                    let entries = pattern.row(item).iter().copied().zip(values);
                    Row::listed(locations, absent, entries.collect())
                };
                (0..items).map(row).collect()
            }
        }))
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Effect<T> {
    Confine,
    Forbid,
    Charge(T),
}

#[derive(Clone, Debug)]
pub struct Clauses<T> {
    pub linear: Option<Table<T>>,
    pub allowed: Option<Table<bool>>,
    /// Each on some items at some locations.
    pub on_sets: Vec<(Vec<usize>, Vec<usize>, Effect<T>)>,
}

impl<T> Default for Clauses<T> {
    fn default() -> Self {
        Self { linear: None, allowed: None, on_sets: Vec::new() }
    }
}

impl<T: Scalar> Clauses<T> {
    pub fn apply(
        self,
        (items, locations): (usize, usize),
        linear: &mut Option<Linear<T>>,
        allowed: &mut Option<Placements<bool>>,
    ) -> Result<(), Error> {
        let (mut tables, mut charges) = (Vec::new(), None);
        if let Some(table) = self.linear {
            match &table {
                Table::Dense(all) => check_matrix("linear", all, (items, locations))?,
                Table::Sparse(_, values) => check_costs(values)?,
            }
            tables.push(table.checked("linear", (items, locations), T::ZERO)?);
        }
        if let Some(table) = self.allowed {
            *allowed = Some(table.checked("allowed", (items, locations), false)?);
        }
        let mut bytes = MOST_BYTES;
        for (named, mut places, effect) in self.on_sets {
            places.sort_unstable();
            places.dedup();
            if named.iter().any(|&item| item >= items) || places.last() >= Some(&locations) {
                refuse!("a rule names more than the {items} items and {locations} locations");
            }
            let updated = if let Effect::Charge(cost) = effect {
                check_costs(&[cost])?;
                let costs = marked(locations, &places, [T::ZERO, cost]);
                let table =
                    charges.get_or_insert_with(|| Placements::uniform(items, locations, T::ZERO));
                table.update(&named, &mut bytes, |row| row.combined(&costs, T::plus))
            } else {
                let is_inside = matches!(effect, Effect::Confine);
                let open = marked(locations, &places, [!is_inside, is_inside]);
                let table =
                    allowed.get_or_insert_with(|| Placements::uniform(items, locations, true));
                table.update(&named, &mut bytes, |row| row.and(&open))
            };
            if updated.is_none() {
                refuse!(
                    "the rules on where items go tell too many items apart; \
                     state them for classes of items, or with fewer locations"
                );
            }
        }
        for mut table in tables.into_iter().chain(charges) {
            table.tidy();
            linear.get_or_insert(Linear { tables: Vec::new(), depot: None }).tables.push(table);
        }
        if let Some(allowed) = allowed {
            allowed.share_equal_rows();
        }
        allowed.take_if(|allowed| allowed.rows().iter().all(|row| row.count() == locations));
        Ok(())
    }
}

fn check_costs<T: Scalar>(costs: &[T]) -> Result<(), Error> {
    match first_unusable(costs) {
        Some(at) => refuse!("a linear cost is {:?}", costs[at]),
        None => Ok(()),
    }
}

fn marked<T: Copy + PartialEq>(length: usize, places: &[usize], [others, own]: [T; 2]) -> Row<T> {
    Row::listed(length, others, places.iter().map(|&at| (at as u32, own)).collect())
}
