//! Finds locations that are all but 0 apart, as the bins of one bay are, and makes them so.

use super::{Draft, Fidelity};
use crate::model::{Distances, Geometry, Number, Problem, Terms, with_terms};
use crate::support::{Stop, quantile, sample};

/// The fewest and the most locations in a clump.
const MEMBERS: [usize; 2] = [3, 64];
/// The nearest location outside a clump is at least so many times as far as the furthest within.
const GAP: f64 = 3.0;
/// And the usual distance is at least so many times as far.
const SCALE: f64 = 30.0;
const SAMPLED_LOCATIONS: usize = 15;

/// The distance up to which locations count as one, if most of them lie in clumps.
pub fn clump_radius(problem: &Problem) -> Option<f64> {
    let count = problem.locations();
    // A hierarchy's groups are no accident of measuring, and have a search of their own.
    let is_regular = with_terms!(problem, terms => {
        terms.distance.given().is_none() && !matches!(terms.distance.geometry, Geometry::Points { .. })
    });
    if is_regular || count < 2 * MEMBERS[1] || !problem.fits_densely() {
        return None;
    }
    let radius_at = |from: usize| {
        let mut distances: Vec<f64> = (0..count).map(|to| problem.distance(from, to)).collect();
        distances.sort_by(f64::total_cmp);
        let is_gap = |pair: &&[f64]| {
            let [inside, outside] = [pair[0], pair[1]];
            inside > 0.0 && GAP * inside <= outside && SCALE * inside <= distances[count / 2]
        };
        let gap = distances[MEMBERS[0] - 1..=MEMBERS[1]].windows(2).rfind(is_gap)?;
        Some((gap[0] * gap[1]).sqrt())
    };
    let radii: Vec<f64> =
        sample(count, SAMPLED_LOCATIONS).into_iter().filter_map(radius_at).collect();
    let are_common = 3 * radii.len() >= 2 * SAMPLED_LOCATIONS;
    quantile(radii, 0.5).filter(|_| are_common)
}

/// Puts each location where the first of its clump is. `None` if stopped.
pub(super) fn collapse<T: Number>(
    problem: &Problem,
    terms: &Terms<T>,
    stop: &Stop,
) -> Option<Draft<T>> {
    let radius = clump_radius(problem)?;
    let (mut leaders, mut models) = (Vec::new(), Vec::new());
    for location in 0..problem.locations() {
        stop.check().ok()?;
        let is_near = |&leader: &usize| problem.distance(location, leader) <= radius;
        let leader = leaders.iter().copied().find(is_near);
        if leader.is_none() {
            leaders.push(location);
        }
        models.push(leader.unwrap_or(location));
    }
    let mut parts = problem.to_builder(terms);
    parts.terms.distance = Distances::pick(&terms.distance, &models).into();
    let note = format!("distances within {} clumps of locations set to 0", leaders.len());
    Some(Draft::new(parts, Fidelity::Approximate, note))
}
