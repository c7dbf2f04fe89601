//! A bound that proves some answers optimal.

use super::bounds::{LARGEST_SORTED, Side};
use crate::kernel::Stop;
use crate::problem::{Cost, Data, Problem};

impl Problem {
    /// A cost that no assignment betters, where one is quick to find: that of pairing the largest
    /// flows with the least distances, as a graph matched to a copy of itself does.
    pub(crate) fn ideal_cost(&self, stop: &Stop) -> Option<Cost> {
        let Data::Integer(terms) = &self.data else { return None };
        let matrices = terms.dense(stop).ok()?;
        let hollow =
            |matrix: &[i64], size| matrix.iter().step_by(size + 1).all(|&entry| entry == 0);
        let plain = hollow(matrices.flow, self.items) || hollow(matrices.distance, self.locations);
        if !plain || matrices.linear.is_some() || self.locations > LARGEST_SORTED {
            return None;
        }
        let indices: Vec<usize> = (0..self.locations).collect();
        let flow = Side { matrix: matrices.flow, stride: self.items, indices: &indices };
        let distance =
            Side { matrix: matrices.distance, stride: self.locations, indices: &indices };
        if !flow.survey(stop).ok()?.symmetric && !distance.survey(stop).ok()?.symmetric {
            return None;
        }
        let mut distances = distance.sorted_pairs();
        if !self.maximize {
            distances.reverse();
        }
        let twice: i128 =
            flow.sorted_pairs().iter().zip(distances).map(|(flow, distance)| flow * distance).sum();
        i64::try_from(twice / 2).ok().map(Cost::Integer)
    }
}
