//! What each item's groups would cost in each region, if all the other items stayed where they are.
//!
//! Weighing a move by its groups takes thousands of steps, and by this table four. The table is
//! worked out afresh now and then, and is stale in between, so it serves only while a search is warm.

use super::sites::Sites;
use crate::kernel::{Kernel, Routine};
use crate::model::{Memberships, Pattern};
use crate::support::{Random, Stop, Stopped};

/// So many regions are worked out at once, which keeps the groups' sums in the cache.
const BLOCK: usize = 32;
/// Half as many regions lose a little in the answer, and twice as many as much in time.
const MOST_REGIONS: usize = 512;
/// There are fewer regions where a field, or the round trips, would have more entries than this.
const MOST_ENTRIES: usize = 1 << 26;
/// A region's distance is the mean over up to so many of its sites.
const SAMPLED_SITES: usize = 4;
/// So many additions of a block are done for each trial, which about balances the two.
const ADDITIONS_PER_TRIAL: usize = 100;
/// The least warmth, so that goods that nobody orders still make way.
const COOLEST: f32 = 0.02;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Block([f32; BLOCK]);

impl Block {
    const ZERO: Self = Self([0.0; BLOCK]);

    #[inline(always)]
    fn plus(mut self, other: &Self) -> Self {
        for lane in 0..BLOCK {
            self.0[lane] += other.0[lane];
        }
        self
    }

    #[inline(always)]
    fn times(mut self, factor: f32) -> Self {
        for lane in 0..BLOCK {
            self.0[lane] *= factor;
        }
        self
    }
}

/// The sites, gathered into regions.
pub struct Regions<'a> {
    groups: &'a Memberships<f64>,
    /// Each site's region.
    numbers: Vec<u32>,
    /// Each region's sites.
    sites: Pattern,
    /// For each block of regions and each site, the mean round trip between them, in `unit`s.
    round_trips: Vec<Vec<Block>>,
    /// Each group's flow, and the sum of each item's, in units of the greatest.
    flows: Vec<f32>,
    own_flows: Vec<f32>,
    unit: f64,
    /// Each item's flow over the mean. Goods that are picked ten times and ten thousand times
    /// settle together only if each has a temperature in step with this.
    pub warmth: Vec<f32>,
}

/// Each site's region. The centre of each next region is the site furthest from the others'.
fn gather(sites: &Sites, regions: usize, stop: &Stop) -> Result<Vec<u32>, Stopped> {
    let (mut numbers, mut gaps) = (vec![0; sites.count()], vec![f64::INFINITY; sites.count()]);
    for region in 0..regions as u32 {
        stop.check()?;
        let centre = (0..gaps.len()).max_by(|&one, &other| gaps[one].total_cmp(&gaps[other]));
        let centre = centre.unwrap_or(0);
        for (site, (number, least)) in numbers.iter_mut().zip(&mut gaps).enumerate() {
            let gap = if site == centre { -1.0 } else { sites.round_trip(centre, site).abs() };
            if gap < *least {
                (*number, *least) = (region, gap);
            }
        }
    }
    Ok(numbers)
}

impl<'a> Regions<'a> {
    /// `sign` is 1 to minimise and -1 to maximise.
    pub fn new(
        groups: &'a Memberships<f64>,
        sites: &Sites,
        sign: f64,
        stop: &Stop,
    ) -> Result<Self, Stopped> {
        let (count, round_trip) = (sites.count(), |from, to| sites.round_trip(from, to));
        let affordable = (MOST_ENTRIES / count.max(groups.groups.len()).max(1)).max(BLOCK);
        let wanted = count.min(MOST_REGIONS).min(affordable / BLOCK * BLOCK);
        let numbers = gather(sites, wanted, stop)?;
        let own_sites = Pattern::inverse(wanted, || numbers.iter().map(|&it| it as usize).zip(0..));
        // Computed distances are slow, and their regions large, so one site stands for each.
        let sampled = if sites.tables().is_empty() { 1 } else { SAMPLED_SITES };
        let samples = |region: usize| -> Vec<usize> {
            let all = own_sites.row(region);
            let count = sampled.min(all.len());
            (0..count).map(|at| all[(2 * at + 1) * all.len() / (2 * count)] as usize).collect()
        };
        let samples: Vec<_> = (0..wanted).map(samples).collect();
        let longest =
            (0..count).map(|to| round_trip(0, to).abs()).fold(f64::MIN_POSITIVE, f64::max);
        let block = |regions: &[Vec<usize>], from: usize| {
            let mut block = Block::ZERO;
            for (entry, some) in block.0.iter_mut().zip(regions) {
                let sum: f64 = some.iter().map(|&to| round_trip(from, to)).sum();
                *entry = (sum / some.len() as f64 / longest) as f32;
            }
            stop.check().map(|()| block)
        };
        let blocks = |regions| (0..count).map(|from| block(regions, from)).collect();
        let round_trips = samples.chunks(BLOCK).map(blocks).collect::<Result<_, _>>()?;
        let greatest = groups.flows.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let flows: Vec<f32> = groups.flows.iter().map(|flow| (flow / greatest) as f32).collect();
        let own = |item| groups.groups.row(item).iter().map(|&it| flows[it as usize]).sum();
        let own_flows = (0..groups.groups.len()).map(own).collect();
        let picks = groups.picks();
        let mean = picks.iter().sum::<f64>() / picks.len() as f64;
        let warmth = picks.iter().map(|own| ((own / mean) as f32).max(COOLEST)).collect();
        let unit = sign * longest * greatest;
        Ok(Self { groups, numbers, sites: own_sites, round_trips, flows, own_flows, unit, warmth })
    }

    /// Any site in the region of this one.
    #[inline]
    pub fn beside(&self, site: usize, random: &mut Random) -> usize {
        let all = self.sites.row(self.numbers[site] as usize);
        all[random.below(all.len())] as usize
    }

    /// How many trials a field serves for.
    pub fn lifetime(&self) -> u64 {
        let additions = 2 * self.groups.members.columns.len() * self.round_trips.len();
        (additions / ADDITIONS_PER_TRIAL).max(4 * self.warmth.len()) as u64
    }
}

pub struct Field<'a> {
    regions: &'a Regions<'a>,
    /// For each block of regions, each item's costs.
    costs: Vec<Vec<Block>>,
    /// For one block, each group's flow times its members' round trips.
    sums: Vec<Block>,
    kernel: Kernel,
}

impl<'a> Field<'a> {
    pub fn new(regions: &'a Regions<'a>, kernel: Kernel) -> Self {
        let costs = vec![vec![Block::ZERO; regions.own_flows.len()]; regions.round_trips.len()];
        Self { regions, costs, sums: vec![Block::ZERO; regions.flows.len()], kernel }
    }

    /// Works the table out for each item's site.
    pub fn refresh(&mut self, sites: &[u32], stop: &Stop) -> Result<(), Stopped> {
        for (costs, round_trips) in self.costs.iter_mut().zip(&self.regions.round_trips) {
            stop.check()?;
            self.kernel.run(Refresh {
                regions: self.regions,
                sites,
                round_trips,
                sums: &mut self.sums,
                costs,
            });
        }
        Ok(())
    }

    #[inline(always)]
    pub fn cost(&self, item: usize, site: usize) -> f64 {
        let region = self.regions.numbers[site] as usize;
        f64::from(self.costs[region / BLOCK][item].0[region % BLOCK]) * self.regions.unit
    }
}

/// The work on one block of regions.
struct Refresh<'r> {
    regions: &'r Regions<'r>,
    sites: &'r [u32],
    round_trips: &'r [Block],
    sums: &'r mut [Block],
    costs: &'r mut [Block],
}

impl Routine for Refresh<'_> {
    #[inline(always)]
    fn run(self) {
        let Regions { groups: Memberships { members, groups, .. }, flows, own_flows, .. } =
            self.regions;
        for (group, sum) in self.sums.iter_mut().enumerate() {
            let mut total = Block::ZERO;
            for &item in members.row(group) {
                total = total.plus(&self.round_trips[self.sites[item as usize] as usize]);
            }
            *sum = total.times(flows[group]);
        }
        for (item, cost) in self.costs.iter_mut().enumerate() {
            // An item is a member of its own groups, but has no flow to itself.
            let mut total = self.round_trips[self.sites[item] as usize].times(-own_flows[item]);
            for &group in groups.row(item) {
                total = total.plus(&self.sums[group as usize]);
            }
            *cost = total;
        }
    }
}
