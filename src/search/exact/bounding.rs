//! How hard to work on the bound of one node.

use super::assignment::Verdict;
use super::instance::Instance;
use super::node::Node;
use super::rlt1::{Ascent, Multipliers};
use super::{Pulse, gilmore};
use crate::kernel::Kernel;
use crate::model::Collector;
use crate::model::Incumbent;
use crate::support::Stopped;

/// The largest volumes for the rlt1 bound: at the root, and where a path of nodes must hold it.
const ROOT_VOLUME: usize = 160 * 160 * 160;
pub const NODE_VOLUME: usize = 64 * 64 * 64;
/// With fewer rows, Gilmore and Lawler's bound is as good.
const FEWEST_LIFTED: usize = 4;
/// With more rows, branching is slow to raise the bound, so the root's ascent goes on to its end.
const MOST_BRANCHED_SOON: usize = 20;
const MOST_ROUNDS: usize = 30;

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// Enough to compare one branch with another.
    Glance,
    /// For as long as the node might yet be pruned.
    Usual,
    /// Until the bound stops rising.
    Root,
}

/// What one thread bounds nodes with.
pub struct Bounder<'a> {
    pub instance: &'a Instance<'a>,
    pub kernel: Kernel,
    pub collector: &'a dyn Collector,
    pub pulse: Pulse<'a>,
}

impl Bounder<'_> {
    /// A node whose bound is above this holds nothing better. Of equal scores, fewer moves are better.
    pub fn ceiling(&self, node: &Node) -> f64 {
        let ceiling = |best: Incumbent| {
            self.instance.ceiling(best.score, node.fewest_moves(self.instance) < best.moves)
        };
        self.collector.incumbent().map_or(f64::MAX, ceiling)
    }

    /// Bounds a node, closing the placements that cannot help; `None` if it is done with. `raise` is
    /// told of each new bound.
    pub fn bound(
        &self,
        node: &mut Node,
        effort: Effort,
        raise: &dyn Fn(f64),
    ) -> Result<Option<Verdict>, Stopped> {
        let (instance, size) = (self.instance, node.rows.len());
        (self.pulse)()?;
        if size == 0 {
            self.collector.offer(&node.assignment(instance, &[]));
            return Ok(None);
        }
        let ceiling = self.ceiling(node);
        let mut trial = Trial { bounder: self, node, ceiling, raise };
        if let Some(multipliers) = trial.node.multipliers.take().filter(|_| size >= FEWEST_LIFTED) {
            return trial.ascend(multipliers, effort);
        }
        let verdict = gilmore::bound(instance, trial.node, self.pulse)?;
        if !trial.survives(&verdict) {
            return Ok(None);
        }
        let gap = trial.ceiling.min(trial.node.value(instance, &verdict.choice)) - verdict.bound;
        let volume = if effort == Effort::Root { ROOT_VOLUME } else { NODE_VOLUME };
        if !(size >= FEWEST_LIFTED && trial.node.volume() <= volume && gap > 0.0) {
            return Ok(Some(verdict));
        }
        let multipliers =
            Multipliers::new(size, trial.node.places.len(), temperature_for(4.0, gap, size));
        let rlt1 = trial.anneal(multipliers)?;
        Ok(rlt1.map(|rlt1| if rlt1.bound >= verdict.bound { rlt1 } else { verdict }))
    }
}

/// Softer minima converge sooner but prove less: at this temperature, about `softness` thirds of the gap.
fn temperature_for(softness: f64, gap: f64, size: usize) -> f64 {
    (gap / (size * size) as f64 * softness).max(1e-250)
}

/// The work on one node.
struct Trial<'t, 'a> {
    bounder: &'t Bounder<'a>,
    node: &'t mut Node,
    ceiling: f64,
    raise: &'t dyn Fn(f64),
}

impl<'a> Trial<'_, 'a> {
    /// Tries the verdict's own choice, and closes what it rules out; false if that is everything.
    fn survives(&mut self, verdict: &Verdict) -> bool {
        let (Bounder { instance, collector, .. }, node) = (self.bounder, &mut *self.node);
        if verdict.bound <= self.ceiling && node.value(instance, &verdict.choice) <= self.ceiling {
            collector.offer(&node.assignment(instance, &verdict.choice));
            self.ceiling = self.bounder.ceiling(node);
        }
        for (open, extra) in node.open.iter_mut().zip(&verdict.reduced_costs) {
            *open &= verdict.bound + extra <= self.ceiling;
        }
        node.bound = node.bound.max(verdict.bound);
        (self.raise)(node.bound);
        node.bound <= self.ceiling
    }

    fn begin(&self, multipliers: Multipliers) -> Result<Ascent<'a>, Stopped> {
        let Bounder { instance, kernel, pulse, .. } = *self.bounder;
        Ascent::new(instance, kernel, self.node, multipliers, pulse)
    }

    /// Some sweeps at one temperature, and their verdict if the node survives it.
    fn round(
        &mut self,
        ascent: &mut Ascent,
        temperature: f64,
        sweeps: usize,
    ) -> Result<Option<Verdict>, Stopped> {
        let pulse = self.bounder.pulse;
        ascent.set_temperature(temperature);
        (0..sweeps).try_for_each(|_| ascent.sweep(pulse))?;
        let verdict = ascent.verdict(self.node, pulse)?;
        let survives = self.survives(&verdict);
        ascent.restrict(&self.node.open);
        Ok(survives.then_some(verdict))
    }

    fn score_branches(&self, ascent: &mut Ascent, verdict: &mut Verdict) -> Result<(), Stopped> {
        verdict.branching_scores =
            ascent.branching_scores(3.0 * (self.ceiling - verdict.bound), self.bounder.pulse)?;
        Ok(())
    }

    /// From a parent's multipliers, for as long as each round closes much of the gap.
    fn ascend(
        &mut self,
        multipliers: Multipliers,
        effort: Effort,
    ) -> Result<Option<Verdict>, Stopped> {
        let (size, inherited) = (self.node.rows.len(), multipliers.temperature());
        let mut ascent = self.begin(multipliers)?;
        let mut temperature = match self.ceiling < f64::MAX {
            true => temperature_for(1.4, self.ceiling - self.node.bound, size)
                .min(10.0 * inherited)
                .max(inherited / 2.0),
            false => inherited,
        };
        if effort == Effort::Glance {
            return self.round(&mut ascent, temperature, 3);
        }
        let (mut last, mut rounds) = (f64::NEG_INFINITY, 0);
        loop {
            let Some(mut verdict) = self.round(&mut ascent, temperature, 2)? else {
                return Ok(None);
            };
            let gap = self.ceiling - verdict.bound;
            rounds += 1;
            if rounds == MOST_ROUNDS || verdict.bound - last < 0.15 * gap {
                self.score_branches(&mut ascent, &mut verdict)?;
                self.node.multipliers = Some(ascent.into_multipliers());
                return Ok(Some(verdict));
            }
            (last, temperature) = (
                verdict.bound,
                temperature_for(2.0, gap, size).min(temperature).max(temperature / 2.0),
            );
        }
    }

    /// From nothing, cooling steadily. Children get the multipliers of a stage that is still warm,
    /// since cold ones are slow to adapt.
    fn anneal(&mut self, multipliers: Multipliers) -> Result<Option<Verdict>, Stopped> {
        let (size, mut temperature) = (self.node.rows.len(), multipliers.temperature());
        let mut ascent = self.begin(multipliers)?;
        let (mut last, mut warm) = (f64::NEG_INFINITY, None);
        for round in 1..=MOST_ROUNDS {
            let Some(mut verdict) = self.round(&mut ascent, temperature, 4)? else {
                return Ok(None);
            };
            let gain =
                (verdict.bound - last) / (self.ceiling - verdict.bound).min(verdict.bound.abs());
            (last, temperature) = (verdict.bound, 0.7 * temperature);
            if warm.is_none() && (round == MOST_ROUNDS || round > 4 && gain < 0.02) {
                self.score_branches(&mut ascent, &mut verdict)?;
                self.node.multipliers =
                    (self.node.volume() <= NODE_VOLUME).then(|| ascent.multipliers().clone());
                warm = Some(verdict);
            }
            if warm.is_some() && (size <= MOST_BRANCHED_SOON || gain < 0.001) {
                break;
            }
        }
        Ok(warm)
    }
}
