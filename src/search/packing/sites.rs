//! The distances as the packing searches read them: between sites, each of which has one location
//! or several that are alike in every distance, as the bins of a bay are.

use crate::kernel::Scalar;
use crate::model::{Distances, MAX_SIZE, Pattern, Problem};
use crate::support::{Stop, Stopped};

/// How many sites count as near another.
const NEAREST: usize = 8;

pub struct Sites<'a> {
    problem: &'a Problem,
    /// Each location's site.
    numbers: Vec<u32>,
    /// Each site's locations.
    locations: Pattern,
    /// The distances from each site and, if they differ, those to it. There is none where the sites
    /// are too many. Their distances are computed then, and are symmetric.
    tables: Vec<Vec<f64>>,
    nearest: Vec<u32>,
}

impl<'a> Sites<'a> {
    pub fn new<T: Scalar>(
        problem: &'a Problem,
        distances: &Distances<T>,
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        let (source, site_of) = distances.source();
        // The source may have sites that no location is at.
        let (mut known, mut in_source) = (vec![None; source.locations()], Vec::new());
        let number = |location: usize| {
            *known[site_of(location)].get_or_insert_with(|| {
                in_source.push(site_of(location));
                in_source.len() as u32 - 1
            })
        };
        let numbers: Vec<u32> = (0..problem.locations()).map(number).collect();
        let count = in_source.len();
        let entries = || numbers.iter().map(|&site| site as usize).zip(0..);
        let locations = Pattern::inverse(count, entries);
        let mut sites = Self { problem, numbers, locations, tables: vec![], nearest: vec![] };
        if count <= MAX_SIZE {
            sites.tabulate(
                |from, to| source.between(in_source[from], in_source[to]).to_f64(),
                stop,
            )?;
        }
        Ok(sites)
    }

    fn tabulate(
        &mut self,
        distance: impl Fn(usize, usize) -> f64,
        stop: &Stop,
    ) -> Result<(), Stopped> {
        let size = self.count();
        let mut table = Vec::with_capacity(size * size);
        let (mut order, mut symmetric) = (Vec::new(), true);
        for from in 0..size {
            stop.check()?;
            table.extend((0..size).map(|to| distance(from, to)));
            let row = &table[from * size..];
            symmetric = symmetric && (0..from).all(|to| row[to] == table[to * size + from]);
            // Of sites equally near, each gets different ones.
            let key = |to: u32| (row[to as usize], (to as usize + size - from) % size);
            order.clear();
            order.extend(0..size as u32);
            let closer = |a: &u32, b: &u32| key(*a).partial_cmp(&key(*b)).expect("no NaN");
            order.select_nth_unstable_by(NEAREST.min(size) - 1, closer);
            order.truncate(NEAREST);
            order.sort_unstable_by(closer);
            self.nearest.extend(order.iter().cycle().take(NEAREST));
        }
        let mut back = Vec::new();
        if !symmetric {
            for to in 0..size {
                stop.check()?;
                back.extend(table[to..].iter().step_by(size));
            }
        }
        self.tables.push(table);
        self.tables.extend((!symmetric).then_some(back));
        Ok(())
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.locations.len()
    }

    #[inline]
    pub fn of(&self, location: usize) -> usize {
        self.numbers[location] as usize
    }

    #[inline]
    pub fn locations(&self, site: usize) -> &[u32] {
        self.locations.row(site)
    }

    /// One if the distances are symmetric, and otherwise two: outwards, then inwards.
    #[inline]
    pub fn directions(&self) -> usize {
        self.tables.len().max(1)
    }

    pub fn tables(&self) -> &[Vec<f64>] {
        &self.tables
    }

    /// A site's distances in one direction, if they are stored.
    #[inline]
    pub fn row(&self, direction: usize, site: usize) -> Option<&[f64]> {
        Some(&self.tables.get(direction)?[site * self.count()..][..self.count()])
    }

    #[inline]
    pub fn distance(&self, from: usize, to: usize) -> f64 {
        match self.tables.first() {
            Some(table) => table[from * self.count() + to],
            None => self.computed(from, to),
        }
    }

    #[inline]
    pub fn round_trip(&self, from: usize, to: usize) -> f64 {
        let back = self.row(1, from).map(|row| row[to]);
        let there = self.distance(from, to);
        there + back.unwrap_or(there)
    }

    #[inline(never)]
    fn computed(&self, from: usize, to: usize) -> f64 {
        let [from, to] = [from, to].map(|site| self.locations(site)[0] as usize);
        self.problem.distance(from, to)
    }

    /// One of the sites that are nearest to this one, which may be itself.
    #[inline]
    pub fn beside(&self, site: usize, choice: usize) -> Option<usize> {
        Some(*self.nearest.get(site * NEAREST + choice % NEAREST)? as usize)
    }
}
