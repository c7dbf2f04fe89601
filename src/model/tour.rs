//! A short round trip through some stops, as a picker would walk it.

/// Passes of 2-opt. Few tours need a quarter of these.
const MOST_PASSES: usize = 50;

/// Orders the stops, the first apart, by nearest neighbours and then 2-opt. Returns the length.
pub fn shortened(stops: &mut [usize], distance: impl Fn(usize, usize) -> f64) -> f64 {
    let count = stops.len();
    if count < 2 {
        return 0.0;
    }
    for next in 1..count {
        let away = (next..count).map(|later| (distance(stops[next - 1], stops[later]), later));
        let nearest = away.min_by(|one, other| one.0.total_cmp(&other.0));
        stops.swap(next, nearest.map_or(next, |(_, later)| later));
    }
    for _ in 0..MOST_PASSES {
        if !reverse_stretches(stops, &distance) {
            break;
        }
    }
    (0..count).map(|from| distance(stops[from], stops[(from + 1) % count])).sum()
}

/// Reverses each stretch that is shorter so, and returns whether there was one.
fn reverse_stretches(stops: &mut [usize], distance: impl Fn(usize, usize) -> f64) -> bool {
    let (count, mut has_gained) = (stops.len(), false);
    for first in 1..count {
        // What one-way streets add to the stretch if it is walked backwards.
        let mut detour = 0.0;
        for last in first + 1..count {
            let (before, after) = (stops[first - 1], stops[(last + 1) % count]);
            let (start, previous, end) = (stops[first], stops[last - 1], stops[last]);
            detour += distance(end, previous) - distance(previous, end);
            let old = distance(before, start) + distance(end, after);
            let new = distance(before, end) + distance(start, after) + detour;
            if new < old - 1e-9 * old.abs() {
                stops[first..=last].reverse();
                (detour, has_gained) = (-detour, true);
            }
        }
    }
    has_gained
}

#[cfg(test)]
mod tests {
    use super::shortened;
    use crate::support::Random;

    #[test]
    fn no_reversal_shortens_a_tour_even_with_one_way_streets() {
        for seed in 0..100 {
            let random = &mut Random::for_run(seed, 0);
            let count = 2 + random.below(9);
            let matrix: Vec<f64> = (0..count * count).map(|_| random.below(50) as f64).collect();
            let distance = |from: usize, to: usize| matrix[from * count + to];
            let length = |stops: &[usize]| -> f64 {
                (0..count).map(|at| distance(stops[at], stops[(at + 1) % count])).sum()
            };
            let mut stops: Vec<usize> = (0..count).collect();
            let claimed = shortened(&mut stops, distance);
            assert_eq!((claimed, stops[0]), (length(&stops), 0));
            for (first, last) in (1..count).flat_map(|at| (at..count).map(move |to| (at, to))) {
                let mut other = stops.clone();
                other[first..=last].reverse();
                assert!(length(&other) >= claimed, "seed {seed}");
            }
        }
    }
}
