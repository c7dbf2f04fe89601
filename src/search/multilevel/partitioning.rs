//! Maps a graph onto places that each hold many nodes, by V-cycles of coarsening and annealing.

use super::coarsen::pair_up;
use super::levels::Levels;
use super::mapping::Mapping;
use super::recursive::halve_together;
use super::space::Space;
use super::spread::{settle, smooth};
use crate::support::{Budget, Random, Stopped};

/// The most layouts that a thread begins, and the sweeps that the budget must have for each.
const MOST_ENTRANTS: f64 = 16.0;
const SWEEPS_EACH: f64 = 600.0;

/// With fewer sweeps than this, a cycle would only harm the first layout.
const FEWEST_SWEEPS: f64 = 100.0;

/// Coarsening ends at about so many nodes to a place.
const NODES_EACH: usize = 12;

/// For the smallest graph of a cycle, and for the larger ones.
const FIRST_TEMPERATURE: f32 = 0.5;
const LATER_TEMPERATURE: f32 = 0.35;

/// A layout after its overload and its cost.
type Entrant = ((i64, f64), Vec<u32>);

/// Several layouts begin, and after each cycle the worse half drops out. Where all places are equally
/// far apart, a layout's first cost foretells its last, so only the best go on at all.
pub fn partition(
    mapping: Mapping,
    levels: Option<&Levels>,
    mut budget: Budget,
    random: &mut Random,
) -> Result<Vec<u32>, Stopped> {
    let sweeps = budget.steps_left() / mapping.graph.volume() as f64;
    let is_flat = mapping.space.tree().is_some();
    let most = if !is_flat {
        MOST_ENTRANTS
    } else if mapping.space.len().is_power_of_two() {
        1.0
    } else {
        MOST_ENTRANTS / 2.0
    };
    let count = (sweeps / SWEEPS_EACH).clamp(1.0, most) as usize * budget.threads;
    let (is_rushed, seed) = (sweeps < FEWEST_SWEEPS, random.bits());
    let mut field = budget.part(if is_rushed { 1.0 } else { 0.2 }).each(
        &vec![1.0; count],
        |number, budget| {
            begin(mapping, levels, number, budget, &mut Random::for_run(seed, number as u64))
        },
    )?;
    keep_best(&mut field, if is_flat { budget.threads } else { count });
    let cycles = if is_rushed { 0 } else { field.len().ilog2() + 2 };
    for left in (1..=cycles).rev() {
        let (count, seed) = (field.len(), random.bits());
        let tries = vec![1.0; count.next_multiple_of(budget.threads)];
        let cycled = budget.part(1.0 / f64::from(left)).each(&tries, |number, budget| {
            let (mut places, stop) = (field[number % count].1.clone(), budget.stop);
            v_cycle(mapping, &mut places, true, budget, &mut Random::for_run(seed, number as u64))?;
            mapping.rebalance(&mut places, stop)?;
            Ok((mapping.rank(&places), places))
        });
        // If the search is stopped, the layouts so far are still worth having.
        let Ok(cycled) = cycled else { break };
        for (number, next) in cycled.into_iter().enumerate() {
            if next.0 <= field[number % count].0 {
                field[number % count] = next;
            }
        }
        keep_best(&mut field, count.div_ceil(2));
    }
    Ok(field.swap_remove(0).1)
}

fn keep_best(field: &mut Vec<Entrant>, count: usize) {
    field.sort_by(|(first, _), (second, _)| {
        first.0.cmp(&second.0).then(first.1.total_cmp(&second.1))
    });
    field.truncate(count);
}

/// With levels, cuts the graph into equal parts with no regard to distances, which only spoil the
/// cuts, and then lays out the parts, one to a place. Without, each part is cut to fit its place.
fn begin(
    mapping: Mapping,
    levels: Option<&Levels>,
    number: usize,
    mut budget: Budget,
    random: &mut Random,
) -> Result<Entrant, Stopped> {
    let (Mapping { graph, space, .. }, stop) = (mapping, budget.stop);
    let mut places = if let Some(levels) = levels {
        let mean = (space.capacity(space.whole()) as u64).div_ceil(space.len() as u64) as i64;
        let flat = Space::flat(&vec![mean; space.len()], number as u64);
        let part_of = halve_together(Mapping::new(graph, &flat), budget.part(0.6), random)?;
        let mut parts = graph.merged(&part_of, space.len(), stop)?;
        parts.sizes.fill(1);
        let realigns = number % 3 == 1;
        let arranging = budget.part(if realigns { 0.7 } else { 1.0 });
        let place_of = levels.arrange(&parts, arranging, random, &|_| ())?;
        let places = part_of.into_iter().map(|part| place_of[part as usize]);
        if realigns { realigned(mapping, places, budget)? } else { places.collect() }
    } else if space.tree().is_some()
        || space.capacities.iter().any(|&room| room >= graph.total_size() / 2)
    {
        // Distances are all alike, or count for less than filling one large place does.
        let flat = Space::flat(&space.capacities, number as u64);
        halve_together(Mapping::new(graph, &flat), budget, random)?
    } else {
        halve_together(mapping, budget, random)?
    };
    mapping.rebalance(&mut places, stop)?;
    Ok((mapping.rank(&places), places))
}

/// Smooths the nodes' coordinates and cuts along them afresh. Parts that were cut with no regard to
/// distances can lie like bricks, each touching six others, where a grid has room for four.
fn realigned(
    Mapping { graph, space, .. }: Mapping,
    places: impl Iterator<Item = u32>,
    mut budget: Budget,
) -> Result<Vec<u32>, Stopped> {
    let mut points = space.points.picked(places);
    // Smoothing spreads over a part in about as many sweeps as that has nodes.
    let affordable = 4.0 * budget.steps_left() / (points.axes() * graph.volume()) as f64;
    let sweeps = (graph.len() / space.len()).min((affordable as usize).max(FEWEST_SWEEPS as usize));
    smooth(graph, &mut points, sweeps, &mut budget)?;
    settle(&points, space, &mut budget)
}

/// A V-cycle. Merges nodes that share a place, improves the smaller graph's layout, and then
/// this one's.
fn v_cycle(
    mapping: Mapping,
    places: &mut Vec<u32>,
    finest: bool,
    mut budget: Budget,
    random: &mut Random,
) -> Result<(), Stopped> {
    let Mapping { graph, space, .. } = mapping;
    let (fewest, mut relative_temperature) = (space.len() * NODES_EACH, FIRST_TEMPERATURE);
    if graph.len() > 2 * fewest {
        let largest = (graph.total_size() / fewest as i64 + 1).saturating_mul(3) - 1;
        let together = |first: usize, second: usize| {
            places[first] == places[second] && graph.sizes[first] + graph.sizes[second] <= largest
        };
        let coarse = pair_up(graph, 0, together, random, budget.stop)?;
        budget.charge(5 * graph.volume())?;
        if 10 * coarse.graph.len() < 9 * graph.len() {
            let mut coarse_places = coarse.gather(places);
            v_cycle(
                Mapping::new(&coarse.graph, space),
                &mut coarse_places,
                false,
                budget.part(0.55),
                random,
            )?;
            (*places, relative_temperature) = (coarse.spread(&coarse_places), LATER_TEMPERATURE);
        }
    }
    mapping.anneal_by_shifts(
        places,
        relative_temperature,
        finest,
        budget.at_least(5 * graph.volume()),
        random,
    )
}
