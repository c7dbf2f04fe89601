//! Likely pairs among the hubs of two graphs, for a search that has too few seeds.

use super::instance::{Instance, NONE, Side};
use super::profiles::Profiles;
use super::relaxation::{Core, Relaxation};
use super::tally::Best;
use crate::kernel::Kernel;
use crate::model::Score;
use crate::support::{Budget, Random, Stopped};

/// Each with its chance.
pub type Pairs = Vec<(u32, u32, f32)>;

/// The nodes whose profiles are compared, on the smaller side.
const PROFILED: usize = 1500;
/// The most entries in all the matrices of a relaxation, which then take 200 MB.
const MOST_ENTRIES: usize = 50_000_000;
const FEWEST_STEPS: usize = 30;
const MOST_STEPS: usize = 150;

/// The evidence for each unit of similarity: as it counts in the score, where an edge is worth a
/// witness, or if it `leads`, at least so much that it singles out a node's most similar partner.
pub fn trust(instance: &Instance, leads: bool) -> f32 {
    let lead = instance.similarity_lead();
    if lead == 0.0 {
        return 0.0;
    }
    let least = if leads { 4.0 / lead } else { 0.0 };
    (4.0 / instance.edge_earning()).clamp(least, 40.0 / lead)
}

/// Pairs of hubs that look alike.
pub fn by_profiles(
    instance: &Instance,
    kernel: Kernel,
    budget: &mut Budget,
) -> Result<Pairs, Stopped> {
    let cores = cores(instance, PROFILED, 1.0);
    let mut relaxation =
        begin(instance, kernel, cores, (3.0, 0.0), &mut Random::for_run(0, 0), budget)?;
    relaxation.descend(0, 1.0, budget)?;
    Ok(relaxation.pairs())
}

/// Pairs from a relaxation on as many hubs as fit in so many seconds. All but the first vary at random.
pub fn by_relaxation(
    instance: &Instance,
    kernel: Kernel,
    seconds: f64,
    (random, is_first): (&mut Random, bool),
    budget: &mut Budget,
) -> Result<Pairs, Stopped> {
    let Instance { left, right, channels, .. } = instance;
    let mut one_in = |count| !is_first && random.below(count) == 0;
    // Roots keep a few heavy edges from deciding, which products may call for all the same.
    let power = if instance.score == Score::Product && one_in(2) { 1.0 } else { 0.5 };
    let convex = if one_in(3) { 0.0 } else { 1.0 };
    let prior = (if one_in(2) { 0.0 } else { 1.0 }, if one_in(2) { 2.0 } else { 0.01 });
    let allowed = budget.child(1, seconds).steps_left();
    let mut size = left.len().min(MOST_ENTRIES.isqrt());
    let seeds = left.seeds.iter().filter(|&&seed| seed != NONE).count();
    let (cores, work) = loop {
        let sizes = [size, partners_of(instance, size)].map(|own| own + seeds.min(size));
        let volumes = [0, 1].map(|side| volume_among([left, right][side], sizes[side]));
        let work = Relaxation::work(sizes, volumes, channels.len());
        let fits = sizes[0] * sizes[1] * (2 + channels.len()) <= MOST_ENTRIES;
        if size < 50 || fits && (work * FEWEST_STEPS) as f64 <= allowed {
            break (cores(instance, size, power), work);
        }
        budget.charge(size)?;
        size = size * 4 / 5;
    };
    let steps = ((allowed / (work + 1) as f64) as usize).clamp(FEWEST_STEPS, MOST_STEPS);
    let mut relaxation = begin(instance, kernel, cores, prior, random, budget)?;
    relaxation.descend(steps, convex, budget)?;
    Ok(relaxation.pairs())
}

/// How many right nodes the partners of so many left hubs are sought among.
fn partners_of(instance: &Instance, size: usize) -> usize {
    let (left, right) = (instance.left.len(), instance.right.len());
    (size * right / left).min((4 * size).max(PROFILED))
}

fn volume_among(side: &Side, size: usize) -> usize {
    let size = size.min(side.len());
    let lists = side.channels.iter().flat_map(|lists| (0..size).map(|node| lists.of(node)));
    lists.map(|links| links.partition_point(|link| (link.to as usize) < size)).sum()
}

/// The hubs of each side, and as many seeds at most. A seed comes with its partner or not at all.
fn cores(instance: &Instance, size: usize, power: f32) -> [Core; 2] {
    let Instance { left, right, .. } = instance;
    let size = size.min(left.len());
    let seeds = (0..).zip(&left.seeds).filter(|seed| *seed.1 != NONE).take(size);
    let (mut lefts, mut rights): (Vec<u32>, Vec<u32>) = seeds.unzip();
    let free = |side: &Side, count| {
        Vec::from_iter((0..side.len() as u32).filter(|&it| side.is_free(it as usize)).take(count))
    };
    lefts.extend(free(left, size));
    rights.extend(free(right, partners_of(instance, size)));
    [Core::new(left, lefts, power), Core::new(right, rights, power)]
}

/// A relaxation whose first weights follow the profiles so sharply, and have so much noise.
fn begin<'a>(
    instance: &'a Instance,
    kernel: Kernel,
    cores: [Core; 2],
    (sharpness, noise): (f32, f32),
    random: &mut Random,
    budget: &mut Budget,
) -> Result<Relaxation<'a>, Stopped> {
    let [lefts, rights] = cores.each_ref().map(|core| core.nodes.clone());
    let (profiles, trust) =
        (Profiles::new(instance, [&lefts, &rights]), trust(instance, sharpness > 0.0));
    Relaxation::new(instance, kernel, cores, |number, row| {
        profiles.distances(number, row);
        let mut nearest = Best::<(), 8>::new();
        row.iter().for_each(|distance| nearest.offer(-distance, ()));
        let usual = 1e-3 - nearest.iter().last().map_or(0.0, |entry| entry.0);
        for (entry, &partner) in row.iter_mut().zip(&rights) {
            let similarity = instance.similarity.weight(lefts[number] as usize, partner);
            *entry =
                trust * similarity - sharpness * *entry / usual + noise * random.fraction() as f32;
        }
        let top = row.iter().copied().fold(f32::NEG_INFINITY, f32::max);
        row.iter_mut().for_each(|entry| *entry = libm::expf((*entry - top).max(-12.0)));
        budget.charge(row.len() * (2 + instance.channels.len()))
    })
}
