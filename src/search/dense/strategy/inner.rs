//! The settings that strategies give to the searches inside them.

use super::groups::Hierarchy;
use super::{Job, MatrixFeatures, Report};
use crate::kernel::Index;
use crate::search::dense::{Anneal, Faq, Method, Origin, Recipe, Tabu};
use crate::support::Random;
use std::sync::{Arc, OnceLock};

/// A search that a strategy can run inside itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inner {
    Descent(Recipe),
    Tabu,
    Anneal,
    Faq,
}

/// Makes jobs for one inner search.
pub struct Tuner<'a> {
    pub features: MatrixFeatures<'a>,
    pub random: Random,
    pub inner: Inner,
    /// The groups that new assignments should keep whole, once any are found.
    pub hierarchy: Arc<OnceLock<Hierarchy>>,
    /// Annealing's unit of temperature, once a probe has measured it.
    delta: Option<f64>,
    tried_barycentre: bool,
}

impl<'a> Tuner<'a> {
    pub fn new(features: MatrixFeatures<'a>, inner: Inner, random: Random) -> Self {
        Self {
            features,
            random,
            inner,
            hierarchy: Arc::default(),
            delta: None,
            tried_barycentre: false,
        }
    }

    /// A job from `start`, or else from scratch. At a `depth` of one it is about as long as a descent.
    pub fn job(&mut self, start: Option<Vec<Index>>, depth: f64) -> Job {
        let fresh = start.is_none();
        let start = start.or_else(|| {
            let hierarchy = self.hierarchy.clone();
            hierarchy.get().filter(|_| self.inner != Inner::Faq)?.found(self)
        });
        let method = match self.inner {
            Inner::Descent(recipe) => Method::Descent(recipe),
            Inner::Tabu => Method::Tabu(self.tabu(fresh, depth)),
            Inner::Anneal => self.anneal(fresh, depth).map_or(Method::Probe, Method::Anneal),
            Inner::Faq => Method::Faq(self.faq(fresh)),
        };
        Job { start, method, quantised: false }
    }

    fn tabu(&mut self, fresh: bool, depth: f64) -> Tabu {
        let size = self.features.index_map.size() as f64;
        // No one tenure suits all: noise likes it short, and a planted structure long.
        let tenure = if self.features.is_glassy() {
            size.sqrt() * self.between(3.1, 4.5)
        } else if self.features.is_featureless() && (fresh || self.random.below(10) > 0) {
            let (least, most) =
                if self.features.is_small_noise() { (1.4, 2.0) } else { (2.2, 3.2) };
            size.sqrt().max(size / 14.0) * self.between(least, most)
        } else {
            size * self.between(0.15, 1.2)
        };
        let moves = size * if fresh { depth.max(2.0) } else { depth };
        Tabu { moves: moves as usize + 1, tenure: tenure as usize + 3 }
    }

    fn anneal(&mut self, fresh: bool, depth: f64) -> Option<Anneal> {
        let delta = self.delta?;
        let (hot, cold) = if !fresh {
            // A child is only warmed, so that it keeps what it inherited.
            (self.between(0.06, 0.2), 0.04)
        } else if self.features.is_glassy() {
            // It freezes within a narrow window, which opens higher the more neighbours count.
            let hot = 0.075 * libm::pow(self.features.neighbours(), 0.3);
            (hot, (0.65 * hot).min(0.072))
        } else if self.features.is_featureless() {
            (0.14, 0.06)
        } else {
            (self.between(0.15, 0.4), 0.04)
        };
        Some(Anneal { sweeps: (5.0 * depth) as usize + 5, hot: delta * hot, cold: delta * cold })
    }

    fn faq(&mut self, fresh: bool) -> Faq {
        let towards = if !fresh {
            self.between(0.1, 0.6)
        } else if std::mem::replace(&mut self.tried_barycentre, true) {
            self.between(0.05, 1.0) / (self.features.index_map.size() as f64).sqrt()
        } else {
            0.0
        };
        Faq { origin: Origin::Towards(towards), iterations: 30, tolerance: 0.03 }
    }

    pub fn learn(&mut self, report: &Report) {
        self.delta = self.delta.or(report.findings.typical_delta);
    }

    /// Uniform in the logarithm.
    pub fn between(&mut self, least: f64, most: f64) -> f64 {
        least * libm::pow(most / least, self.random.fraction())
    }
}
