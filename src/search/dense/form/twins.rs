//! Finds items, or locations, that can change places without changing any cost.

use super::bounds::Side;
use crate::kernel::{Index, Scalar};
use crate::model::are_twins;
use crate::support::{Stop, Stopped, scramble};

/// A partition of 0..n into classes of twins.
#[derive(Clone, Debug, Default)]
pub struct Classes {
    /// The classes that have two members or more.
    pub groups: Vec<Vec<Index>>,
    group_of: Vec<Option<usize>>,
}

impl Classes {
    pub fn new(size: usize, mut groups: Vec<Vec<Index>>) -> Self {
        groups.retain(|group| group.len() > 1);
        let mut group_of = vec![None; size];
        for (number, group) in groups.iter().enumerate() {
            group.iter().for_each(|&member| group_of[usize::from(member)] = Some(number));
        }
        Self { groups, group_of }
    }

    /// The members of this one's class, itself included; empty if it has no twin.
    #[inline]
    pub fn members(&self, member: usize) -> &[Index] {
        self.group_of[member].map_or(&[], |group| &self.groups[group])
    }

    #[inline]
    pub fn same(&self, first: usize, second: usize) -> bool {
        first == second
            || self.group_of[first].is_some() && self.group_of[first] == self.group_of[second]
    }
}

/// Groups the indices whose exchange leaves a matrix as it is, and whose first `width` placements
/// cost the same.
pub fn find<T: Scalar>(
    side: Side<T>,
    width: usize,
    placement: impl Fn(usize, usize) -> Option<T>,
    stop: &Stop,
) -> Result<Vec<Vec<Index>>, Stopped> {
    let size = side.indices.len();
    // Adding zero makes the two floating-point zeros one.
    let bits = |entry: T| {
        if T::EXACT { entry.cast::<i64>() as u64 } else { (entry.to_f64() + 0.0).to_bits() }
    };
    let code =
        |own, other| scramble(scramble(bits(side.at(own, other))) ^ bits(side.at(other, own)));
    let salts: Vec<u64> = (0..size as u64).map(scramble).collect();
    let mut hashes: Vec<(u64, u64)> = Vec::with_capacity(size);
    let mut groups: Vec<Vec<Index>> = Vec::new();
    for own in 0..size {
        stop.check()?;
        let costs =
            (0..width).fold(0, |hash, k| scramble(hash ^ placement(own, k).map_or(u64::MAX, bits)));
        // One hash ignores the row's order. The other is mended for each pair in constant time.
        let others = (0..size).filter(|&other| other != own);
        hashes.push(others.fold((costs, 0), |(plain, salted), other| {
            let code = code(own, other);
            (plain.wrapping_add(code), salted.wrapping_add(code.wrapping_mul(salts[other])))
        }));
        let without = |row: usize, column: usize| {
            hashes[row].1.wrapping_sub(code(row, column).wrapping_mul(salts[column]))
        };
        let twin = |other: usize| {
            hashes[own].0 == hashes[other].0
                && without(own, other) == without(other, own)
                && (0..width).all(|k| placement(own, k) == placement(other, k))
                && are_twins(size, [own, other], |row, column| side.at(row, column))
        };
        match groups.iter_mut().find(|group| twin(group[0].into())) {
            Some(group) => group.push(own as Index),
            None => groups.push(vec![own as Index]),
        }
    }
    Ok(groups)
}
