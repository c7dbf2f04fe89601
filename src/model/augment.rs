//! Gives each item an allowed location of its own, in time that grows with the mask's distinct rows.

use super::{Error, Placements, Problem};

const NOBODY: usize = usize::MAX;

/// Moves misplaced items to allowed locations, each along a shortest chain of displacements. No two
/// items may be fixed at one location.
pub fn repair(
    problem: &Problem,
    mask: &Placements<bool>,
    places: &mut [usize],
) -> Result<(), Error> {
    let mut occupants = vec![NOBODY; problem.locations()];
    for (item, location) in problem.fixed_items() {
        (places[item], occupants[location]) = (location, item);
    }
    let mut misplaced = Vec::new();
    for item in (0..places.len()).filter(|&item| problem.fixed[item].is_none()) {
        if mask.get(item, places[item]) && occupants[places[item]] == NOBODY {
            occupants[places[item]] = item;
        } else {
            misplaced.push(item);
        }
    }
    let choices = mask.for_each_item(|row| row.count());
    misplaced.sort_by_key(|&item| choices[item]);
    // A location never falls vacant again, so each row is scanned for vacancies only once.
    let mut scanned = vec![0; mask.rows().len()];
    let mut queued_for = vec![NOBODY; mask.rows().len()];
    for newcomer in misplaced {
        let mut vacancy = |item: usize, occupants: &[usize]| {
            let scanned = &mut scanned[mask.row_number(item)];
            let found = mask.row(item).open_from(*scanned).find(|&at| occupants[at] == NOBODY);
            *scanned = found.unwrap_or(occupants.len());
            found
        };
        // Each item that would have to move, and the position in this queue of the one pushing it.
        let (mut queue, mut head) = (vec![(newcomer, 0)], 0);
        queued_for[mask.row_number(newcomer)] = newcomer;
        let mut vacant = vacancy(newcomer, &occupants);
        while vacant.is_none() {
            let Some(&(pusher, _)) = queue.get(head) else {
                return Err(conflict(mask, &queue, &occupants));
            };
            vacant = mask.row(pusher).open_from(0).map(|at| occupants[at]).find_map(|item| {
                let queued_for = &mut queued_for[mask.row_number(item)];
                if problem.fixed[item].is_some() || *queued_for == newcomer {
                    return None;
                }
                *queued_for = newcomer;
                queue.push((item, head));
                vacancy(item, &occupants)
            });
            head += 1;
        }
        let mut position = queue.len() - 1;
        while let Some(location) = vacant {
            let (mover, pusher) = queue[position];
            vacant = (position > 0).then_some(places[mover]);
            (places[mover], occupants[location], position) = (location, mover, pusher);
        }
    }
    Ok(())
}

/// The first of the queue, and the items that fill all the locations open to any in it.
fn conflict(mask: &Placements<bool>, queue: &[(usize, usize)], occupants: &[usize]) -> Error {
    let mut is_open = vec![false; occupants.len()];
    for location in queue.iter().flat_map(|&(item, _)| mask.row(item).open_from(0)) {
        is_open[location] = true;
    }
    let locations: Vec<usize> = (0..occupants.len()).filter(|&at| is_open[at]).collect();
    let mut items: Vec<usize> = locations.iter().map(|&at| occupants[at]).collect();
    items.push(queue[0].0);
    items.sort_unstable();
    Error::Conflict { items, locations }
}
