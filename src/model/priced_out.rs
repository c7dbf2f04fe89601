//! Finds linear costs so large that they only stand for "not here".
//!
//! Among floats, such a cost would round every real gain away, so it is made a constraint.

use super::Problem;
use super::mask::Mask;
use super::terms::Terms;
use crate::kernel::Index;

/// A cost is priced out at this many times what an optimum could pay.
const OUT_OF_ALL_PROPORTION: f64 = 1e6;

/// Which placements to search among, if that is fewer than are allowed. No optimum is lost.
pub fn affordable(problem: &Problem, terms: &Terms<f64>) -> Option<Vec<bool>> {
    let (items, locations, linear) = (problem.items, problem.locations, terms.linear.as_ref()?);
    let spread = 2.0 * terms.quadratic_bound();
    if linear
        .ranges(items)
        .iter()
        .all(|[least, most]| most - least <= spread * OUT_OF_ALL_PROPORTION)
    {
        return None;
    }
    let sign = if problem.maximize { -1.0 } else { 1.0 };
    let price = |item, location| {
        if problem.allows(item, location) {
            sign * linear.get(item, location)
        } else {
            f64::INFINITY
        }
    };
    let prices = |item| (0..locations).map(move |location| price(item, location));
    let cheapest: Vec<f64> =
        (0..items).map(|item| prices(item).fold(f64::INFINITY, f64::min)).collect();
    let surcharge = |item: usize, location| price(item, location) - cheapest[item];
    let surcharges = || {
        (0..items).flat_map(|item| (0..locations).map(move |location| surcharge(item, location)))
    };
    let greatest = surcharges().filter(|surcharge| surcharge.is_finite()).fold(0.0, f64::max);
    let mut level = 0.0;
    loop {
        // An assignment within `level` betters any with one surcharge above this.
        let ceiling = (spread + items as f64 * level) * OUT_OF_ALL_PROPORTION;
        if ceiling >= greatest {
            return None;
        }
        let within = Mask::new(items, locations, |item, location| {
            surcharge(item, location) <= level.max(spread)
        });
        if within.repair(&mut (0..items as Index).collect::<Vec<_>>()).is_ok() {
            return Some(surcharges().map(|surcharge| surcharge <= ceiling).collect());
        }
        level = 1e3
            * surcharges()
                .filter(|&surcharge| surcharge > level.max(spread))
                .fold(greatest, f64::min);
    }
}
