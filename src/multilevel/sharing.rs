//! Maps a graph onto places that each hold many nodes, by cycles of coarsening and annealing.

use super::coarsen::pair_up;
use super::recursive::halve_together;
use crate::kernel::Stopped;
use crate::random::Random;
use crate::sparse::{Budget, Mapping, tune};

pub fn share(
    mapping: Mapping,
    mut budget: Budget,
    random: &mut Random,
) -> Result<Vec<u32>, Stopped> {
    let mut best = halve_together(mapping, budget.part(tune("DRB", 0.1)), random)?;
    mapping.relieve(&mut best, budget.stop)?;
    let mut rank = mapping.rank(&best);
    let sweeps = budget.steps_left() / mapping.graph.volume() as f64;
    let cycles = tune("CYCLES", 2.0).min(sweeps / 40.0) as usize;
    let debug = tune("DEBUG", 0.0) as usize == mapping.graph.len();
    if debug {
        eprintln!("drb {rank:?} {:.2}", budget.spent());
    }
    for left in (1..=cycles).rev() {
        let seed = random.bits();
        let tries = vec![1.0; budget.threads];
        let cycled = budget.part(1.0 / left as f64).each(&tries, |number, budget| {
            let (mut places, stop) = (best.clone(), budget.stop);
            cycle(mapping, &mut places, true, budget, &mut Random::for_run(seed, number as u64))?;
            let before = mapping.rank(&places);
            mapping.relieve(&mut places, stop)?;
            if debug {
                eprintln!("  cycle {before:?} {:?}", mapping.rank(&places));
            }
            Ok((mapping.rank(&places), places))
        })?;
        for (next, places) in cycled {
            if next <= rank {
                (rank, best) = (next, places);
            }
        }
    }
    Ok(best)
}

/// Merges nodes that share a place, improves the smaller graph's layout, and then this one's.
fn cycle(
    mapping: Mapping,
    places: &mut Vec<u32>,
    finest: bool,
    mut budget: Budget,
    random: &mut Random,
) -> Result<(), Stopped> {
    let Mapping { graph, space, .. } = mapping;
    let fewest = space.len() * tune("PERPLACE", 12.0) as usize;
    let mut heat = tune("STOP_HEAT", 0.5);
    if graph.len() > 2 * fewest {
        let largest = 3 * graph.total_size() / fewest as i64;
        let together = |first: usize, second: usize| {
            places[first] == places[second] && graph.sizes[first] + graph.sizes[second] <= largest
        };
        let coarse = pair_up(graph, 0, together, random, budget.stop)?;
        budget.charge(5 * graph.volume())?;
        if 10 * coarse.graph.len() < 9 * graph.len() {
            let mut rough = coarse.gather(places);
            cycle(
                Mapping::new(&coarse.graph, space),
                &mut rough,
                false,
                budget.part(tune("SSHARE", 0.55)),
                random,
            )?;
            (*places, heat) = (coarse.spread(&rough), tune("SHEAT", 0.35));
        }
    }
    mapping.anneal_by_shifts(places, heat as f32, finest, budget, random)
}
