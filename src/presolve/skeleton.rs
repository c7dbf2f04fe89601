//! Finds the few flows that stand out from a background of faint ones.

use super::{Draft, Fidelity};
use crate::model::{Flows, Number, Problem, Terms};
use crate::support::{Stop, sample};

/// A flow that stands out is above an item's median by this many times as much as its top sixth is.
const ABOVE_BACKGROUND: f64 = 4.0;
/// And it is at least this share of the item's heaviest.
const SHARE_OF_HEAVIEST: f64 = 1.0 / 300.0;
/// A skeleton has at most this share of the flows.
const MOST_FLOWS: f64 = 1.0 / 3.0;
/// And at least this share of their squares, which is what a layout's cost varies with.
const LEAST_WEIGHT: f64 = 0.8;
/// With more flows to each item than this it saves less time, and what it leaves out may be what
/// holds distant groups together. So it must then have this share of the plain sum as well.
const FEW_FLOWS: usize = 40;
const NEARLY_ALL: f64 = 0.99;
const SAMPLED_ITEMS: usize = 64;

/// An item's flows to others, less their median.
struct Row {
    flows: Vec<(usize, f64)>,
    /// What a flow must exceed to stand out.
    threshold: f64,
}

impl Row {
    fn of(problem: &Problem, item: usize) -> Self {
        let (mut flows, count) = (Vec::new(), problem.items());
        problem.for_each_flow(item, |other, flow| flows.push((other, flow)));
        flows.retain(|&(other, _)| other != item);
        let [mut median, mut upper] = [0.0; 2];
        if 6 * flows.len() >= count {
            let mut values: Vec<f64> = flows.iter().map(|&(_, flow)| flow).collect();
            values.resize(count, 0.0);
            [median, upper] = [count / 2, count * 5 / 6]
                .map(|rank| *values.select_nth_unstable_by(rank, f64::total_cmp).1);
        }
        for (_, flow) in &mut flows {
            *flow -= median;
        }
        let heaviest = flows.iter().map(|&(_, flow)| flow).fold(0.0, f64::max);
        Self {
            flows,
            threshold: (ABOVE_BACKGROUND * (upper - median)).max(SHARE_OF_HEAVIEST * heaviest),
        }
    }

    fn heavy(&self) -> impl Iterator<Item = &(usize, f64)> {
        self.flows.iter().filter(|(_, flow)| *flow > self.threshold)
    }
}

/// Whether a small part of the flows carries nearly all their weight, judged on some of the items.
pub fn has_skeleton(problem: &Problem) -> bool {
    let items = sample(problem.items(), SAMPLED_ITEMS);
    let rows: Vec<Row> = items.into_iter().map(|item| Row::of(problem, item)).collect();
    let share = |weigh: fn(f64) -> f64| {
        let heavy: f64 = rows.iter().flat_map(Row::heavy).map(|&(_, flow)| weigh(flow)).sum();
        heavy / rows.iter().flat_map(|row| &row.flows).map(|&(_, flow)| weigh(flow)).sum::<f64>()
    };
    let heavy = rows.iter().flat_map(Row::heavy).count();
    share(|_| 1.0) <= MOST_FLOWS
        && share(|flow| flow * flow) >= LEAST_WEIGHT
        && (heavy <= FEW_FLOWS * rows.len() || share(f64::abs) >= NEARLY_ALL)
}

/// `None` if stopped.
pub(super) fn heavy_flows<T: Number>(
    problem: &Problem,
    terms: &Terms<T>,
    stop: &Stop,
) -> Option<Draft<T>> {
    let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
    for item in 0..problem.items() {
        stop.check().ok()?;
        for &(other, flow) in Row::of(problem, item).heavy() {
            columns.push(other as u32);
            values.push(T::from_f64(flow));
        }
        starts.push(values.len());
    }
    let note = format!("only the {} heaviest flows kept", values.len());
    let mut parts = problem.to_builder(terms);
    parts.terms.flow = Flows::sparse(starts, columns, values).into();
    Some(Draft::new(parts, Fidelity::Approximate, note))
}
