//! Multisection maps a graph onto a hierarchy from the top down. Once a group's nodes are settled,
//! their edges to other groups cost the same wherever in it they go, so each group is a problem of
//! its own.

use super::Progress;
use super::mapping::Mapping;
use super::partitioning::partition;
use super::space::{Space, Tree};
use crate::model::{Graph, NONE, Pin};
use crate::support::{Budget, Random, Stopped};
use std::ops::Range;

pub struct Multisection<'a> {
    pub space: &'a Space,
    pub tree: &'a Tree,
    pub stage: Progress<'a>,
}

impl Multisection<'_> {
    /// Each node's place within `group`, whose branches are `level` down from the top.
    pub fn map(
        &self,
        graph: &Graph,
        group: Range<u32>,
        level: usize,
        mut budget: Budget,
        random: &mut Random,
    ) -> Result<Vec<u32>, Stopped> {
        let Self { space, tree, stage } = *self;
        let rooms =
            |places: &Range<u32>| &space.capacities[places.start as usize..places.end as usize];
        if group.len() == 1 || graph.len() == 0 {
            return Ok(vec![group.start; graph.len()]);
        }
        let branches = tree.branches(group.clone());
        let capacity = |branch| rooms(branch).iter().copied().fold(0, i64::saturating_add);
        let capacities: Vec<i64> = branches.iter().map(capacity).collect();
        let is_last = branches.len() == group.len();
        if is_last
            && graph.len() <= group.len()
            && capacities.iter().chain(&graph.sizes).all(|&amount| amount == 1)
        {
            return Ok(group.take(graph.len()).collect());
        }
        stage(format!("level {level} of the hierarchy"));
        let inner = &branches[0];
        let matters_below = inner.len() > 1
            && (capacities[0] > inner.len() as i64
                || tree.branches(inner.clone()).len() < inner.len());
        let own = if matters_below { budget.part(0.65) } else { budget.part(1.0) };
        let branch_of = |place: u32| branches.partition_point(|branch| branch.end <= place) as u32;
        let mut pinned = None;
        if !graph.pins.is_empty() {
            let pin = |pin: &Pin| {
                if group.contains(&pin.place) {
                    Pin { place: branch_of(pin.place), ..*pin }
                } else {
                    Pin::default()
                }
            };
            pinned.insert(graph.clone()).pins = graph.pins.iter().map(pin).collect();
        }
        let parts = partition(
            Mapping::new(pinned.as_ref().unwrap_or(graph), &Space::flat(&capacities, 0)),
            None,
            own,
            random,
        )?;
        let (mut members, mut numbers) = (vec![Vec::new(); branches.len()], Vec::new());
        for (&part, node) in parts.iter().zip(0..) {
            numbers.push(members[part as usize].len() as u32);
            members[part as usize].push(node);
        }
        let (weights, seed) =
            (members.iter().map(|nodes| nodes.len() as f64).collect::<Vec<_>>(), random.bits());
        let within = budget.each(&weights, |part, budget| {
            let number = |node: u32| {
                if parts[node as usize] as usize == part { numbers[node as usize] } else { NONE }
            };
            let piece = graph.induced(&members[part], number);
            self.map(
                &piece,
                branches[part].clone(),
                level + 1,
                budget,
                &mut Random::for_run(seed, part as u64),
            )
        })?;
        Ok(parts
            .iter()
            .zip(numbers)
            .map(|(&part, number)| within[part as usize][number as usize])
            .collect())
    }
}
