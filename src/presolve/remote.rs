//! Drops locations that have been closed by putting them far from all others.

use super::locations::keep_only;
use super::{Draft, Fidelity};
use crate::model::{Number, Problem, Terms};

/// A location is remote if it is at least as far from every other as any two of the rest are apart.
/// An item there loses nothing by moving to a spare one, so some best layout leaves it empty.
pub(super) fn drop_remote<T: Number>(problem: &Problem, terms: &Terms<T>) -> Option<Draft<T>> {
    let (matrix, count) = (terms.distance.given()?, problem.locations());
    if problem.items() >= count || problem.maximize || terms.linear.is_some() {
        return None;
    }
    let at = |from: usize, to: usize| matrix[from * count + to];
    let lesser = |one: T, other: T| if other < one { other } else { one };
    let mut nearest: Vec<Option<T>> = vec![None; count];
    for (from, to) in pairs(count) {
        for end in [from, to] {
            nearest[end] = Some(nearest[end].map_or(at(from, to), |own| lesser(own, at(from, to))));
        }
    }
    let nearest: Vec<T> = nearest.into_iter().collect::<Option<_>>()?;
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&one, &other| nearest[one].partial_cmp(&nearest[other]).expect("no NaN"));
    // The fewest locations, of those with the nearest neighbours, beside which all others are remote.
    let (mut widest, mut kept) = (nearest[order[0]], 0);
    while kept < count && (kept < problem.items() || nearest[order[kept]] < widest) {
        for &earlier in &order[..kept] {
            for span in [at(earlier, order[kept]), at(order[kept], earlier)] {
                widest = if span > widest { span } else { widest };
            }
        }
        kept += 1;
    }
    let is_even = (0..count).all(|location| at(location, location) == at(0, 0));
    if kept == count || !is_even || terms.flow.values().iter().any(|&flow| flow < T::ZERO) {
        return None;
    }
    let mut open = order[..kept].to_vec();
    open.sort_unstable();
    let note = format!("locations dropped, as they are far from all others: {}", count - kept);
    keep_only(problem, terms, open, Fidelity::SameCosts, note)
}

fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    let all = (0..count).flat_map(move |from| (0..count).map(move |to| (from, to)));
    all.filter(|(from, to)| from != to)
}
