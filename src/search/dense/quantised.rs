//! Searches of a rounded copy of the problem, in which tabu search keeps only a sketch.

use super::state::{Context, Places};
use super::{Anneal, Findings, Improver, Method, Searcher, Tabu, work};
use crate::kernel::{BAR, Index, Narrow, Sketch};
use crate::support::{Random, Stopped};

/// Below this size a sketch saves no time.
const SMALLEST: usize = 20;

/// The moves after which a sketch is drawn afresh. An entry drifts by at most 2 a move, and after
/// so many it still fits the room that [`BAR`] leaves.
const PERIOD: usize = 1300;

/// Takes temperatures, and reports deltas, in the original's units.
pub struct Quantised<'a> {
    searcher: Searcher<'a, Narrow>,
    /// The copy's costs over the original's.
    scale: f64,
    sketch: Option<Sketch>,
    places: Places,
    /// The swaps that each of the coming moves sets free, in a ring.
    releases: Vec<Vec<[Index; 2]>>,
}

impl<'a> Quantised<'a> {
    pub fn new(context: &'a Context<'a, Narrow>, scale: f64) -> Self {
        let (searcher, places) = (Searcher::new(context), Places::new(context.form.size));
        Self { searcher, scale, sketch: None, places, releases: Vec::new() }
    }

    /// Returns the moves made.
    fn tabu(
        &mut self,
        tabu: Tabu,
        best: &mut [Index],
        random: &mut Random,
    ) -> Result<usize, Stopped> {
        let Self { searcher, sketch, places, releases, .. } = self;
        let Context { form, index_map, loops, stop, .. } = searcher.state.context;
        let sketch = sketch.get_or_insert_with(|| Sketch::new(form.size, index_map.distinct));
        releases.iter_mut().for_each(Vec::clear);
        // Drift already breaks short cycles, so a short tenure does better shorter still.
        let tenure = tabu.tenure * tabu.tenure.min(form.size) / form.size + 5;
        releases.resize(releases.len().max((tenure + 1).next_power_of_two()), Vec::new());
        let last = releases.len() - 1;
        places.set(best);
        let mut excess = 0_i64;
        for first in (0..tabu.moves).step_by(PERIOD) {
            sketch.copy(searcher.state.triangle_at(places)?.deltas(), form.reach);
            for &[low, high] in releases.iter().flatten() {
                sketch.add(low.into(), high.into(), BAR);
            }
            let mut next = loops.swap_in_sketch(form, sketch, places.blocks(), 0, 0).next;
            for now in first..tabu.moves.min(first + PERIOD) {
                stop.check()?;
                while let Some([low, high]) = releases[now & last].pop() {
                    sketch.add(low.into(), high.into(), -BAR);
                }
                let (low, high) = (next.low, next.high);
                if low == high {
                    return Ok(now);
                }
                let until = now + 1 + random.below(tenure);
                releases[until & last].push([low as Index, high as Index]);
                sketch.add(low, high, BAR);
                let step = loops.swap_in_sketch(form, sketch, places.blocks(), low, high);
                places.swap(low, high);
                (next, excess) = (step.next, excess + i64::from(step.change));
                if excess < 0 {
                    excess = 0;
                    best.copy_from_slice(places);
                }
            }
        }
        Ok(tabu.moves)
    }
}

impl Improver for Quantised<'_> {
    fn improve(
        &mut self,
        method: &Method,
        places: &mut [Index],
        random: &mut Random,
    ) -> Result<Findings, Stopped> {
        // The swaps between twin locations change with every move, which a sketch does not follow.
        let index_map = self.searcher.state.context.index_map;
        let sketchable = index_map.size() >= SMALLEST && index_map.location_twins.groups.is_empty();
        let scale = self.scale;
        let findings = match *method {
            Method::Tabu(tabu) if sketchable => {
                let moves = self.tabu(tabu, places, random)?;
                let work = work::of_sketch(places.len(), moves);
                Findings { moves: moves as u64, work, ..Findings::default() }
            }
            Method::Anneal(Anneal { sweeps, hot, cold }) => {
                let scaled = Anneal { sweeps, hot: hot * scale, cold: cold * scale };
                self.searcher.improve(&Method::Anneal(scaled), places, random)?
            }
            _ => self.searcher.improve(method, places, random)?,
        };
        Ok(Findings {
            typical_delta: findings.typical_delta.map(|delta| delta / scale),
            ..findings
        })
    }
}
