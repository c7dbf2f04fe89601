//! How hard to work on the bound of one node.

use super::assignment::Verdict;
use super::lifted::{Ascent, Multipliers};
use super::model::Model;
use super::node::Node;
use super::{Pulse, gilmore};
use crate::kernel::{Kernel, Stopped};

/// The largest volumes for the lifted bound: at the root, and where a path of nodes must hold it.
const ROOT_VOLUME: usize = 160 * 160 * 160;
pub const NODE_VOLUME: usize = 64 * 64 * 64;
/// With fewer rows, Gilmore and Lawler's bound is as good.
const FEWEST_LIFTED: usize = 4;
/// With more rows, branching is slow to raise the bound, so the root's ascent goes on to its end.
const MOST_BRANCHED_SOON: usize = 20;
const MOST_ROUNDS: usize = 30;

/// The best assignment known.
#[derive(Clone, Copy)]
pub struct Incumbent {
    /// With the costs of its moves.
    pub score: f64,
    pub moves: usize,
}

/// Keeps the best assignment.
pub trait Judge {
    fn best(&self) -> Option<Incumbent>;
    /// The assignment may break capacities, rules, or the limit on moves.
    fn offer(&self, assignment: &[usize]);
}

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
    pub model: &'a Model<'a>,
    pub kernel: Kernel,
    pub judge: &'a dyn Judge,
    pub pulse: Pulse<'a>,
}

impl Bounder<'_> {
    /// A node whose bound is above this holds nothing better. Of equal scores, fewer moves are better.
    pub fn ceiling(&self, node: &Node) -> f64 {
        let ceiling = |best: Incumbent| {
            self.model.ceiling(best.score, node.fewest_moves(self.model) < best.moves)
        };
        self.judge.best().map_or(f64::MAX, ceiling)
    }

    /// Bounds a node, closing the placements that cannot help; `None` if it is done with. `raise` is
    /// told of each new bound.
    pub fn bound(
        &self,
        node: &mut Node,
        effort: Effort,
        raise: &dyn Fn(f64),
    ) -> Result<Option<Verdict>, Stopped> {
        let (model, size) = (self.model, node.rows.len());
        (self.pulse)()?;
        if size == 0 {
            self.judge.offer(&node.assignment(model, &[]));
            return Ok(None);
        }
        let ceiling = self.ceiling(node);
        let mut trial = Trial { bounder: self, node, ceiling, raise };
        if let Some(multipliers) = trial.node.multipliers.take().filter(|_| size >= FEWEST_LIFTED) {
            return trial.ascend(multipliers, effort);
        }
        let verdict = gilmore::bound(model, trial.node, self.pulse)?;
        if !trial.survives(&verdict) {
            return Ok(None);
        }
        let gap = trial.ceiling.min(trial.node.value(model, &verdict.choice)) - verdict.bound;
        let volume = if effort == Effort::Root { ROOT_VOLUME } else { NODE_VOLUME };
        if !(size >= FEWEST_LIFTED && trial.node.volume() <= volume && gap > 0.0) {
            return Ok(Some(verdict));
        }
        let multipliers =
            Multipliers::new(size, trial.node.places.len(), temperature(4.0, gap, size));
        let lifted = trial.anneal(multipliers)?;
        Ok(lifted.map(|lifted| if lifted.bound >= verdict.bound { lifted } else { verdict }))
    }
}

/// Softer minima converge sooner but prove less: at this temperature, about `softness` thirds of the gap.
fn temperature(softness: f64, gap: f64, size: usize) -> f64 {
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
        let (Bounder { model, judge, .. }, node) = (self.bounder, &mut *self.node);
        if verdict.bound <= self.ceiling && node.value(model, &verdict.choice) <= self.ceiling {
            judge.offer(&node.assignment(model, &verdict.choice));
            self.ceiling = self.bounder.ceiling(node);
        }
        for (open, extra) in node.open.iter_mut().zip(&verdict.extras) {
            *open &= verdict.bound + extra <= self.ceiling;
        }
        node.bound = node.bound.max(verdict.bound);
        (self.raise)(node.bound);
        node.bound <= self.ceiling
    }

    fn begin(&self, multipliers: Multipliers) -> Result<Ascent<'a>, Stopped> {
        let Bounder { model, kernel, pulse, .. } = *self.bounder;
        Ascent::new(model, kernel, self.node, multipliers, pulse)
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

    fn measure_strains(&self, ascent: &mut Ascent, verdict: &mut Verdict) -> Result<(), Stopped> {
        verdict.strains =
            ascent.strains(3.0 * (self.ceiling - verdict.bound), self.bounder.pulse)?;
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
        let mut heat = match self.ceiling < f64::MAX {
            true => temperature(1.4, self.ceiling - self.node.bound, size)
                .min(10.0 * inherited)
                .max(inherited / 2.0),
            false => inherited,
        };
        if effort == Effort::Glance {
            return self.round(&mut ascent, heat, 3);
        }
        let (mut last, mut rounds) = (f64::NEG_INFINITY, 0);
        loop {
            let Some(mut verdict) = self.round(&mut ascent, heat, 2)? else { return Ok(None) };
            let gap = self.ceiling - verdict.bound;
            rounds += 1;
            if rounds == MOST_ROUNDS || verdict.bound - last < 0.15 * gap {
                self.measure_strains(&mut ascent, &mut verdict)?;
                self.node.multipliers = Some(ascent.into_multipliers());
                return Ok(Some(verdict));
            }
            (last, heat) = (verdict.bound, temperature(2.0, gap, size).min(heat).max(heat / 2.0));
        }
    }

    /// From nothing, cooling steadily. Children get the multipliers of a stage that is still warm,
    /// since cold ones are slow to adapt.
    fn anneal(&mut self, multipliers: Multipliers) -> Result<Option<Verdict>, Stopped> {
        let (size, mut heat) = (self.node.rows.len(), multipliers.temperature());
        let mut ascent = self.begin(multipliers)?;
        let (mut last, mut warm) = (f64::NEG_INFINITY, None);
        for round in 1..=MOST_ROUNDS {
            let Some(mut verdict) = self.round(&mut ascent, heat, 4)? else { return Ok(None) };
            let gain =
                (verdict.bound - last) / (self.ceiling - verdict.bound).min(verdict.bound.abs());
            (last, heat) = (verdict.bound, 0.7 * heat);
            if warm.is_none() && (round == MOST_ROUNDS || round > 4 && gain < 0.02) {
                self.measure_strains(&mut ascent, &mut verdict)?;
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
