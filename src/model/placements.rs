//! A table with an entry for each item at each location, which need never be written out.
//!
//! Items that are treated alike share a row, and a row that is mostly one value lists the others.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::hash::Hash;

/// A row is listed if at most one entry in so many is unusual.
const RARE: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Row<T> {
    Whole(Vec<T>),
    /// The locations in `unusual` ascend.
    Listed {
        length: usize,
        usual: T,
        unusual: Vec<(u32, T)>,
    },
}

impl<T: Copy + PartialEq> Row<T> {
    pub fn listed(length: usize, usual: T, unusual: Vec<(u32, T)>) -> Self {
        let is_rare = RARE * unusual.len() <= length;
        let listed = Self::Listed { length, usual, unusual };
        if is_rare { listed } else { Self::Whole(listed.entries().collect()) }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Whole(all) => all.len(),
            Self::Listed { length, .. } => *length,
        }
    }

    #[inline]
    pub fn get(&self, location: usize) -> T {
        match self {
            Self::Whole(all) => all[location],
            Self::Listed { usual, unusual, .. } => unusual
                .binary_search_by_key(&(location as u32), |&(at, _)| at)
                .map_or(*usual, |found| unusual[found].1),
        }
    }

    fn entries(&self) -> impl Iterator<Item = T> {
        (0..self.len()).map(|location| self.get(location))
    }

    /// Every value that occurs, at least once.
    pub fn values(&self) -> impl Iterator<Item = T> {
        let (whole, usual, unusual) = match self {
            Self::Whole(all) => (&all[..], None, &[][..]),
            Self::Listed { usual, unusual, .. } => (&[][..], Some(*usual), &unusual[..]),
        };
        whole.iter().copied().chain(usual).chain(unusual.iter().map(|&(_, value)| value))
    }

    fn stored(&self) -> usize {
        match self {
            Self::Whole(all) => all.len(),
            Self::Listed { unusual, .. } => 1 + unusual.len(),
        }
    }

    pub fn combined(&self, other: &Self, combine: impl Fn(T, T) -> T) -> Self {
        let at = |location: usize| combine(self.get(location), other.get(location));
        let (
            Self::Listed { length, usual, unusual },
            Self::Listed { usual: others_usual, unusual: others, .. },
        ) = (self, other)
        else {
            return Self::Whole((0..self.len()).map(at).collect());
        };
        let usual = combine(*usual, *others_usual);
        let mut locations: Vec<u32> = unusual.iter().chain(others).map(|&(at, _)| at).collect();
        locations.sort();
        locations.dedup();
        let entries = locations.into_iter().map(|location| (location, at(location as usize)));
        Self::listed(*length, usual, entries.filter(|&(_, value)| value != usual).collect())
    }
}

impl Row<bool> {
    /// True where both are. A row that lists its few true entries stays such a row.
    pub fn and(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Listed { length, usual: false, unusual }, rest)
            | (rest, Self::Listed { length, usual: false, unusual }) => {
                let open = unusual.iter().filter(|&&(at, entry)| entry && rest.get(at as usize));
                Self::listed(*length, false, open.copied().collect())
            }
            _ => self.combined(other, |one, other| one && other),
        }
    }

    /// How many entries are true.
    pub fn count(&self) -> usize {
        match self {
            Self::Whole(all) => all.iter().filter(|&&entry| entry).count(),
            Self::Listed { length, usual, unusual } => {
                let listed = unusual.iter().filter(|(_, entry)| *entry).count();
                listed + if *usual { length - unusual.len() } else { 0 }
            }
        }
    }

    /// The locations from `first` on whose entry is true.
    pub fn open_from(&self, first: usize) -> impl Iterator<Item = usize> + Clone {
        let (scanned, listed) = match self {
            Self::Listed { usual: false, unusual, .. } => {
                (0..0, &unusual[unusual.partition_point(|&(at, _)| (at as usize) < first)..])
            }
            _ => (first..self.len(), &[][..]),
        };
        let listed = listed.iter().filter(|(_, entry)| *entry).map(|&(at, _)| at as usize);
        scanned.filter(|&location| self.get(location)).chain(listed)
    }
}

#[derive(Clone, Debug)]
pub struct Placements<T> {
    row_numbers: Vec<u32>,
    /// Each is some item's, unless `update` has left it behind.
    rows: Vec<Row<T>>,
}

impl<T: Copy + PartialEq> Placements<T> {
    pub fn uniform(items: usize, locations: usize, value: T) -> Self {
        Self { row_numbers: vec![0; items], rows: vec![Row::listed(locations, value, Vec::new())] }
    }

    /// A row for each item.
    pub fn of_rows(rows: Vec<Row<T>>) -> Self {
        Self { row_numbers: (0..rows.len() as u32).collect(), rows }
    }

    #[inline]
    pub fn get(&self, item: usize, location: usize) -> T {
        self.row(item).get(location)
    }

    #[inline]
    pub fn row(&self, item: usize) -> &Row<T> {
        &self.rows[self.row_number(item)]
    }

    /// The position in `rows` of an item's row.
    #[inline]
    pub fn row_number(&self, item: usize) -> usize {
        self.row_numbers[item] as usize
    }

    pub fn rows(&self) -> &[Row<T>] {
        &self.rows
    }

    /// How many entries are stored.
    pub fn stored(&self) -> usize {
        self.rows.iter().map(Row::stored).sum()
    }

    /// Each item's result of `work`, which is done once for each row.
    pub fn for_each_item<U: Clone>(&self, work: impl FnMut(&Row<T>) -> U) -> Vec<U> {
        let results: Vec<U> = self.rows.iter().map(work).collect();
        self.row_numbers.iter().map(|&row| results[row as usize].clone()).collect()
    }

    /// Changes the rows of some items, and takes the memory for that from `bytes`. `None` if they
    /// run out.
    pub fn update(
        &mut self,
        items: &[usize],
        bytes: &mut usize,
        change: impl Fn(&Row<T>) -> Row<T>,
    ) -> Option<()> {
        let (mut successors, first_new) = (HashMap::new(), self.rows.len());
        for &item in items {
            let row = self.row_number(item);
            // An item that is named twice is changed once.
            if row >= first_new {
                continue;
            }
            if let Entry::Vacant(successor) = successors.entry(row) {
                let changed = change(&self.rows[row]);
                *bytes = bytes.checked_sub(changed.stored() * size_of::<T>())?;
                successor.insert(self.rows.len() as u32);
                self.rows.push(changed);
            }
            self.row_numbers[item] = successors[&row];
        }
        Some(())
    }

    /// Drops the rows that no item has.
    pub fn tidy(&mut self) {
        let mut old: Vec<_> = std::mem::take(&mut self.rows).into_iter().map(Some).collect();
        let mut renumbered = vec![0; old.len()];
        for number in &mut self.row_numbers {
            if let Some(row) = old[*number as usize].take() {
                renumbered[*number as usize] = self.rows.len() as u32;
                self.rows.push(row);
            }
            *number = renumbered[*number as usize];
        }
    }

    /// Lets the items whose rows are equal share one.
    pub fn share_equal_rows(&mut self)
    where
        T: Eq + Hash,
    {
        let mut firsts = HashMap::new();
        let numbered = self.rows.iter().zip(0..);
        let first_equal: Vec<u32> =
            numbered.map(|(row, number)| *firsts.entry(row).or_insert(number)).collect();
        for number in &mut self.row_numbers {
            *number = first_equal[*number as usize];
        }
        self.tidy();
    }

    /// The table on new locations, each of which is like the old one that `models` gives it.
    pub fn at_locations(&self, models: &[usize]) -> Self {
        let mut copies: Vec<(u32, u32)> = models.iter().map(|&old| old as u32).zip(0..).collect();
        copies.sort_unstable();
        let copies_of = |&(old, value): &(u32, T)| {
            let from = &copies[copies.partition_point(|copy| copy.0 < old)..];
            from.iter().take_while(move |copy| copy.0 == old).map(move |copy| (copy.1, value))
        };
        let select = |row: &Row<T>| match row {
            Row::Whole(all) => Row::Whole(models.iter().map(|&old| all[old]).collect()),
            Row::Listed { usual, unusual, .. } => {
                let mut unusual: Vec<_> = unusual.iter().flat_map(copies_of).collect();
                unusual.sort_by_key(|&(at, _)| at);
                Row::listed(models.len(), *usual, unusual)
            }
        };
        Self { row_numbers: self.row_numbers.clone(), rows: self.rows.iter().map(select).collect() }
    }

    /// The table on new items, each of which combines some old ones.
    pub fn merged(
        &self,
        members: &[Vec<usize>],
        combine: impl Fn(&Row<T>, &Row<T>) -> Row<T>,
    ) -> Self {
        let (mut known, mut rows) = (HashMap::new(), Vec::new());
        let mut number_of = |members: &Vec<usize>| {
            let mut numbers: Vec<_> = members.iter().map(|&item| self.row_number(item)).collect();
            numbers.sort_unstable();
            *known.entry(numbers).or_insert_with_key(|numbers| {
                let join = |row: Row<T>, &next: &usize| combine(&row, &self.rows[next]);
                rows.push(numbers[1..].iter().fold(self.rows[numbers[0]].clone(), join));
                rows.len() as u32 - 1
            })
        };
        Self { row_numbers: members.iter().map(&mut number_of).collect(), rows }
    }
}
