//! How hard to work on the bound of one node.

use super::dnn::{self, Splitting};
use super::instance::Instance;
use super::node::Node;
use super::rlt1::{Ascent, Multipliers};
use super::{Pulse, gilmore};
use crate::kernel::Kernel;
use crate::model::{Collector, Incumbent};
use crate::support::{LinearAssignment, Stopped};
use std::ops::RangeInclusive;

/// The largest volumes for the RLT1 bound: at the root, and where a path of nodes must hold it.
const ROOT_VOLUME: usize = 160 * 160 * 160;
pub const NODE_VOLUME: usize = 64 * 64 * 64;
/// With fewer rows, Gilmore and Lawler's bound is as good.
const FEWEST_FOR_RLT1: usize = 4;
/// With more rows, branching is slow to raise the bound, so the root's ascent goes on to its end.
const MOST_BRANCHED_SOON: usize = 20;
const MOST_ROUNDS: usize = 30;
/// The doubly nonnegative bound's steps between two certificates, and the certificates of a node that is not pruned.
const STEPS: usize = 4;
const CERTIFICATES: RangeInclusive<usize> = 3..=60;
/// It goes on while so many times the gain of the last third of its steps would close the gap.
const PATIENCE: f64 = 3.0;
const ROOT_PATIENCE: f64 = 20.0;
/// The steps at a root that is only a start for other nodes. More save those hardly anything.
const WARMING_STEPS: usize = 40;

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// Enough to compare one branch with another.
    Glance,
    /// For as long as the node might yet be pruned.
    Usual,
    /// Until the bound stops rising.
    Root,
}

/// What the work on a node leaves for branching.
pub struct Bounded {
    /// The linear assignment that the node's bound comes from.
    pub relaxed: LinearAssignment,
    /// For each placement, how ill it suits the relaxation's other ones; empty if that is unknown.
    pub branching_scores: Vec<f64>,
    /// For each placement, how likely the doubly nonnegative relaxation makes it; empty without that.
    pub likelihoods: Vec<f64>,
}

impl Bounded {
    fn unscored(relaxed: LinearAssignment) -> Self {
        Self { relaxed, branching_scores: Vec::new(), likelihoods: Vec::new() }
    }
}

/// What one thread bounds nodes with.
pub struct Bounder<'a> {
    pub instance: &'a Instance<'a>,
    pub kernel: Kernel,
    /// Nodes with so many rows, if any, get the doubly nonnegative bound.
    pub semidefinite_rows: Option<usize>,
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

    /// Whether a node gets the doubly nonnegative bound.
    pub fn is_semidefinite(&self, node: &Node) -> bool {
        self.semidefinite_rows.is_some_and(|rows| node.rows.len() >= rows)
            && node.places.len() <= dnn::MOST_PLACES
    }

    /// The root with nothing but a start for the doubly nonnegative bounds of the nodes below it.
    pub fn warm_root(&self) -> Result<Node, Stopped> {
        let mut root = Node::root(self.instance);
        if self.is_semidefinite(&root)
            && let Some(mut splitting) =
                Splitting::new(self.instance, self.kernel, &root, None, self.pulse)?
            && splitting.advance(&root, WARMING_STEPS)?.is_some()
        {
            root.iterate = Some(splitting.into_iterate());
        }
        Ok(root)
    }

    /// Bounds a node, closing the placements that cannot help; `None` if it is done with. `raise` is
    /// told of each new bound.
    pub fn bound(
        &self,
        node: &mut Node,
        effort: Effort,
        raise: &dyn Fn(f64),
    ) -> Result<Option<Bounded>, Stopped> {
        let (instance, size) = (self.instance, node.rows.len());
        (self.pulse)()?;
        if size == 0 {
            self.collector.offer(&node.assignment(instance, &[]));
            return Ok(None);
        }
        let ceiling = self.ceiling(node);
        let mut trial = Trial { bounder: self, node, ceiling, raise };
        let iterate = trial.node.iterate.take();
        if self.is_semidefinite(trial.node) {
            return trial.semidefinite(iterate, effort);
        }
        match trial.node.multipliers.take().filter(|_| size >= FEWEST_FOR_RLT1) {
            Some(multipliers) => trial.ascend(multipliers, effort),
            None => trial.afresh(effort),
        }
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
    /// Tries the relaxation's own choice, and closes what it rules out; false if that is everything.
    fn survives(&mut self, relaxed: &LinearAssignment) -> bool {
        let (Bounder { instance, collector, .. }, node) = (self.bounder, &mut *self.node);
        if relaxed.bound <= self.ceiling && node.value(instance, &relaxed.choice) <= self.ceiling {
            collector.offer(&node.assignment(instance, &relaxed.choice));
            self.ceiling = self.bounder.ceiling(node);
        }
        for (open, reduced_cost) in node.open.iter_mut().zip(&relaxed.reduced_costs) {
            *open &= relaxed.bound + reduced_cost <= self.ceiling;
        }
        node.bound = node.bound.max(relaxed.bound);
        (self.raise)(node.bound);
        node.bound <= self.ceiling
    }

    /// Gilmore and Lawler's bound, and then RLT1's from nothing.
    fn afresh(&mut self, effort: Effort) -> Result<Option<Bounded>, Stopped> {
        let (&Bounder { instance, pulse, .. }, size) = (self.bounder, self.node.rows.len());
        let relaxed = gilmore::bound(instance, self.node, pulse)?;
        if !self.survives(&relaxed) {
            return Ok(None);
        }
        let gap = self.ceiling.min(self.node.value(instance, &relaxed.choice)) - relaxed.bound;
        let volume = if effort == Effort::Root { ROOT_VOLUME } else { NODE_VOLUME };
        if !(size >= FEWEST_FOR_RLT1 && self.node.volume() <= volume && gap > 0.0) {
            return Ok(Some(Bounded::unscored(relaxed)));
        }
        let multipliers =
            Multipliers::new(size, self.node.places.len(), temperature_for(4.0, gap, size));
        Ok(self.anneal(multipliers)?.map(|rlt1| {
            if rlt1.relaxed.bound >= relaxed.bound { rlt1 } else { Bounded::unscored(relaxed) }
        }))
    }

    /// The doubly nonnegative bound. A node that survives it also gets RLT1's, which sees the rules on
    /// pairs, tells best how to branch, and costs little beside it.
    fn semidefinite(
        &mut self,
        inherited: Option<dnn::Iterate>,
        effort: Effort,
    ) -> Result<Option<Bounded>, Stopped> {
        let Bounder { instance, kernel, pulse, .. } = *self.bounder;
        let mut best = gilmore::bound(instance, self.node, pulse)?;
        if !self.survives(&best) {
            return Ok(None);
        }
        let Some(mut splitting) = Splitting::new(instance, kernel, self.node, inherited, pulse)?
        else {
            return self.afresh(effort);
        };
        let patience = if effort == Effort::Root { ROOT_PATIENCE } else { PATIENCE };
        // A proof that keeps being cut off must still get past its slowest nodes.
        let most = if self.node.was_begun { 2 * CERTIFICATES.start() } else { *CERTIFICATES.end() };
        let (mut bounds, mut steps) = (Vec::new(), STEPS + STEPS / 2);
        loop {
            let Some(relaxed) = splitting.advance(self.node, steps)? else {
                return self.afresh(effort);
            };
            if !self.survives(&relaxed) {
                return Ok(None);
            }
            bounds.push(relaxed.bound);
            best = if relaxed.bound > best.bound { relaxed } else { best };
            let (count, gap) = (bounds.len(), self.ceiling - best.bound);
            let gain = best.bound - bounds[(2 * count / 3).saturating_sub(1)];
            if count >= *CERTIFICATES.start() && patience * gain < gap || count == most {
                break;
            }
            // A node that is about to be pruned should not take more steps than it needs.
            let pace = count.checked_sub(2).map_or(0.0, |last| best.bound - bounds[last]);
            steps = if gap < 0.3 * pace { STEPS / 2 } else { STEPS };
        }
        let likelihoods = splitting.likelihoods();
        self.node.iterate = Some(splitting.into_iterate());
        let Some(rlt1) = self.afresh(Effort::Usual)? else { return Ok(None) };
        // The scores are measured against the gap of the bound that the node branches by.
        let scale = (self.ceiling - best.bound) / (self.ceiling - rlt1.relaxed.bound);
        if best.bound <= rlt1.relaxed.bound || !scale.is_finite() {
            return Ok(Some(rlt1));
        }
        let branching_scores = rlt1.branching_scores.iter().map(|score| score * scale).collect();
        Ok(Some(Bounded { relaxed: best, branching_scores, likelihoods }))
    }

    fn begin(&self, multipliers: Multipliers) -> Result<Ascent<'a>, Stopped> {
        let Bounder { instance, kernel, pulse, .. } = *self.bounder;
        Ascent::new(instance, kernel, self.node, multipliers, pulse)
    }

    /// Some sweeps at one temperature, and their bound if the node survives it.
    fn round(
        &mut self,
        ascent: &mut Ascent,
        temperature: f64,
        sweeps: usize,
    ) -> Result<Option<LinearAssignment>, Stopped> {
        let pulse = self.bounder.pulse;
        ascent.set_temperature(temperature);
        (0..sweeps).try_for_each(|_| ascent.sweep(pulse))?;
        let relaxed = ascent.certify(self.node, pulse)?;
        let survives = self.survives(&relaxed);
        ascent.restrict(&self.node.open);
        Ok(survives.then_some(relaxed))
    }

    fn score_branches(
        &self,
        ascent: &mut Ascent,
        relaxed: LinearAssignment,
    ) -> Result<Bounded, Stopped> {
        let branching_scores =
            ascent.branching_scores(3.0 * (self.ceiling - relaxed.bound), self.bounder.pulse)?;
        Ok(Bounded { branching_scores, ..Bounded::unscored(relaxed) })
    }

    /// From a parent's multipliers, for as long as each round closes much of the gap.
    fn ascend(
        &mut self,
        multipliers: Multipliers,
        effort: Effort,
    ) -> Result<Option<Bounded>, Stopped> {
        let (size, inherited) = (self.node.rows.len(), multipliers.temperature());
        let mut ascent = self.begin(multipliers)?;
        let mut temperature = if self.ceiling < f64::MAX {
            temperature_for(1.4, self.ceiling - self.node.bound, size)
                .min(10.0 * inherited)
                .max(inherited / 2.0)
        } else {
            inherited
        };
        if effort == Effort::Glance {
            return Ok(self.round(&mut ascent, temperature, 3)?.map(Bounded::unscored));
        }
        let (mut last, mut rounds) = (f64::NEG_INFINITY, 0);
        loop {
            let Some(relaxed) = self.round(&mut ascent, temperature, 2)? else {
                return Ok(None);
            };
            let gap = self.ceiling - relaxed.bound;
            rounds += 1;
            if rounds == MOST_ROUNDS || relaxed.bound - last < 0.15 * gap {
                let bounded = self.score_branches(&mut ascent, relaxed)?;
                self.node.multipliers = Some(ascent.into_multipliers());
                return Ok(Some(bounded));
            }
            (last, temperature) = (
                relaxed.bound,
                temperature_for(2.0, gap, size).min(temperature).max(temperature / 2.0),
            );
        }
    }

    /// From nothing, cooling steadily. Children get the multipliers of a stage that is still warm,
    /// since cold ones are slow to adapt.
    fn anneal(&mut self, multipliers: Multipliers) -> Result<Option<Bounded>, Stopped> {
        let (size, mut temperature) = (self.node.rows.len(), multipliers.temperature());
        let mut ascent = self.begin(multipliers)?;
        let (mut last, mut warm) = (f64::NEG_INFINITY, None);
        for round in 1..=MOST_ROUNDS {
            let Some(relaxed) = self.round(&mut ascent, temperature, 4)? else {
                return Ok(None);
            };
            let gain =
                (relaxed.bound - last) / (self.ceiling - relaxed.bound).min(relaxed.bound.abs());
            (last, temperature) = (relaxed.bound, 0.7 * temperature);
            if warm.is_none() && (round == MOST_ROUNDS || round > 4 && gain < 0.02) {
                let bounded = self.score_branches(&mut ascent, relaxed)?;
                self.node.multipliers =
                    (self.node.volume() <= NODE_VOLUME).then(|| ascent.multipliers().clone());
                warm = Some(bounded);
            }
            if warm.is_some() && (size <= MOST_BRANCHED_SOON || gain < 0.001) {
                break;
            }
        }
        Ok(warm)
    }
}
