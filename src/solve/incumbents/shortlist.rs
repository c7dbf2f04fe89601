//! The best layouts so far, no two of them alike.

use crate::model::{Merit, Problem};
use std::collections::HashSet;

pub struct Entry {
    pub merit: Merit,
    pub signature: u64,
    pub assignment: Vec<usize>,
    /// Counts the layouts that were listed before this one.
    pub serial: u64,
}

pub struct Shortlist {
    /// Best first.
    pub entries: Vec<Entry>,
    length: usize,
    signatures: HashSet<u64>,
    listed: u64,
    /// Nothing may displace the first entry.
    pub sealed: bool,
}

impl Shortlist {
    pub fn new(length: usize) -> Self {
        Self { entries: Vec::new(), length, signatures: HashSet::new(), listed: 0, sealed: false }
    }

    /// What a layout has to beat, once the list is full.
    pub fn bar(&self) -> Option<Merit> {
        self.entries.get(self.length - 1).map(|entry| entry.merit)
    }

    /// Lists a layout if it earns a place; returns whether that place is the first.
    pub fn add(
        &mut self,
        problem: &Problem,
        merit: Merit,
        signature: u64,
        assignment: &[usize],
    ) -> bool {
        let rank = self.entries.partition_point(|entry| !merit.beats(&entry.merit, problem));
        if rank == self.length || rank == 0 && self.sealed {
            return false;
        }
        let displaced = if self.signatures.contains(&signature) {
            let later = self.entries[rank..].iter().position(|entry| entry.signature == signature);
            match later.map(|later| rank + later) {
                // A layout that is found again, by an earlier run, is not news.
                Some(own) if self.entries[own].assignment == assignment => {
                    self.entries[own].merit = merit;
                    self.entries[rank..=own].rotate_right(1);
                    return rank == 0;
                }
                Some(alike) => Some(self.entries.remove(alike)),
                None => return false,
            }
        } else {
            self.bar().and_then(|_| self.entries.pop())
        };
        let mut kept = displaced.map_or_else(Vec::new, |entry| {
            self.signatures.remove(&entry.signature);
            entry.assignment
        });
        assignment.clone_into(&mut kept);
        self.signatures.insert(signature);
        self.entries
            .insert(rank, Entry { merit, signature, assignment: kept, serial: self.listed });
        self.listed += 1;
        rank == 0
    }
}
