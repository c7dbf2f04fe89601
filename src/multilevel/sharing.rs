//! Maps a graph onto places that each hold many nodes, by cycles of coarsening and annealing.

use super::coarsen::pair_up;
use super::ladder::Ladder;
use super::recursive::halve_together;
use crate::kernel::Stopped;
use crate::random::Random;
use crate::sparse::{Budget, Mapping, Space, tune};

/// Several layouts begin, and after each cycle the worse half drops out.
pub fn share(
    mapping: Mapping,
    ladder: Option<&Ladder>,
    mut budget: Budget,
    random: &mut Random,
) -> Result<Vec<u32>, Stopped> {
    let sweeps = budget.steps_left() / mapping.graph.volume() as f64;
    let is_flat = mapping.space.tree().is_some();
    let most = if is_flat { tune("FLATS", 1.0) } else { tune("FIELD", 16.0) };
    let entrants = (sweeps / tune("PERENTRY", 600.0)).clamp(1.0, most) as usize * budget.threads;
    let cycles =
        if sweeps < 100.0 { 0 } else { entrants.ilog2() as usize + tune("CYCLES", 2.0) as usize };
    let debug = tune("DEBUG", 0.0) as usize == mapping.graph.len();
    let (seed, flat) = (random.bits(), Space::flat(&mapping.space.capacities));
    let mut field = budget
        .part(if cycles == 0 { 1.0 } else { tune("DRB", if is_flat { 0.1 } else { 0.2 }) })
        .each(&vec![1.0; entrants], |number, mut budget| {
            let random = &mut Random::for_run(seed, number as u64);
            let flat = Mapping::new(mapping.graph, &flat);
            let mut places = halve_together(
                flat,
                budget.part(if ladder.is_some() { tune("CUTS", 0.6) } else { 1.0 }),
                random,
            )?;
            let before = flat.rank(&places);
            if let Some(ladder) = ladder {
                regroup(mapping, ladder, &mut places, budget.part(1.0), random)?;
            }
            mapping.relieve(&mut places, budget.stop)?;
            if debug {
                eprintln!("drb {before:?} {:?}", mapping.rank(&places));
            }
            Ok((mapping.rank(&places), places))
        })?;
    for left in (1..=cycles).rev() {
        let seed = random.bits();
        let tries = vec![1.0; field.len().next_multiple_of(budget.threads)];
        let cycled = budget.part(1.0 / left as f64).each(&tries, |number, budget| {
            let (mut places, stop) = (field[number % field.len()].1.clone(), budget.stop);
            let heat = if left == cycles { tune("HEAT1", 0.5) } else { tune("STOP_HEAT", 0.5) };
            cycle(
                mapping,
                &mut places,
                heat as f32,
                true,
                budget,
                &mut Random::for_run(seed, number as u64),
            )?;
            mapping.relieve(&mut places, stop)?;
            Ok((mapping.rank(&places), places))
        });
        // If the search is stopped, the layouts so far are still worth having.
        let Ok(cycled) = cycled else { break };
        if debug {
            eprintln!("cycle {:?}", cycled.iter().map(|c| c.0.1).collect::<Vec<_>>());
        }
        let count = field.len();
        for (number, next) in cycled.into_iter().enumerate() {
            if next.0 <= field[number % count].0 {
                field[number % count] = next;
            }
        }
        field.sort_by(|(first, _), (second, _)| {
            first.0.cmp(&second.0).then(first.1.total_cmp(&second.1))
        });
        field.truncate(count.div_ceil(2));
    }
    let best = field.into_iter().reduce(|best, next| if next.0 < best.0 { next } else { best });
    Ok(best.map(|(_, places)| places).unwrap_or_default())
}

/// Lays out the whole contents of the places anew, which is a small problem with one node to a place.
fn regroup(
    mapping: Mapping,
    ladder: &Ladder,
    places: &mut [u32],
    budget: Budget,
    random: &mut Random,
) -> Result<(), Stopped> {
    let mut groups = mapping.graph.merged(places, mapping.space.len(), budget.stop)?;
    groups.sizes.fill(1);
    let moved = ladder.arrange(&groups, budget, random, &|_| ())?;
    places.iter_mut().for_each(|place| *place = moved[*place as usize]);
    Ok(())
}

/// Merges nodes that share a place, improves the smaller graph's layout, and then this one's.
/// `heat` is for the smallest graph.
fn cycle(
    mapping: Mapping,
    places: &mut Vec<u32>,
    mut heat: f32,
    finest: bool,
    mut budget: Budget,
    random: &mut Random,
) -> Result<(), Stopped> {
    let Mapping { graph, space, .. } = mapping;
    let fewest = space.len() * tune("PERPLACE", 12.0) as usize;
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
                heat,
                false,
                budget.part(tune("SSHARE", 0.55)),
                random,
            )?;
            (*places, heat) = (coarse.spread(&rough), tune("SHEAT", 0.35) as f32);
        }
    }
    mapping.anneal_by_shifts(places, heat, finest, budget.at_least(5 * graph.volume()), random)
}
