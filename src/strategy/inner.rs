//! The settings that strategies give to the searches inside them.

use super::{Job, Report, Terrain};
use crate::kernel::Index;
use crate::random::Random;
use crate::search::{Anneal, Faq, Method, Origin, Recipe, Tabu};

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
    pub terrain: Terrain<'a>,
    pub random: Random,
    pub inner: Inner,
    /// Annealing's unit of temperature, once a probe has measured it.
    rise: Option<f64>,
    tried_barycentre: bool,
}

impl<'a> Tuner<'a> {
    pub fn new(terrain: Terrain<'a>, inner: Inner, random: Random) -> Self {
        Self { terrain, random, inner, rise: None, tried_barycentre: false }
    }

    /// A job from `start`, or else from scratch. At a `depth` of one it is about as long as a descent.
    pub fn job(&mut self, start: Option<Vec<Index>>, depth: f64) -> Job {
        let size = self.terrain.layout.size() as f64;
        let method = match (self.inner, self.rise) {
            (Inner::Descent(recipe), _) => Method::Descent(recipe),
            (Inner::Tabu, _) => {
                // No one tenure suits all: noise likes it short, and a planted structure long.
                let longest = if self.terrain.is_featureless() && self.random.below(3) > 0 {
                    0.35
                } else {
                    1.2
                };
                let tenure = (size * self.between(0.15, longest)) as usize + 3;
                let depth = if start.is_none() { depth.max(2.0) } else { depth };
                Method::Tabu(Tabu { moves: (size * depth) as usize + 1, tenure })
            }
            (Inner::Anneal, None) => Method::Probe,
            (Inner::Anneal, Some(rise)) => {
                // A child is only warmed, so that it keeps what it inherited.
                let hot = rise
                    * if start.is_none() {
                        self.between(0.15, 0.4)
                    } else {
                        self.between(0.06, 0.2)
                    };
                Method::Anneal(Anneal {
                    sweeps: (5.0 * depth) as usize + 5,
                    hot,
                    cold: rise * 0.03,
                })
            }
            (Inner::Faq, _) => {
                let towards = match start {
                    Some(_) => self.between(0.1, 0.6),
                    None if !std::mem::replace(&mut self.tried_barycentre, true) => 0.0,
                    None => self.between(0.05, 1.0) / size.sqrt(),
                };
                Method::Faq(Faq {
                    origin: Origin::Towards(towards),
                    iterations: 30,
                    tolerance: 0.03,
                })
            }
        };
        Job { start, method }
    }

    pub fn learn(&mut self, report: &Report) {
        self.rise = self.rise.or(report.findings.typical_rise);
    }

    /// Uniform in the logarithm.
    pub fn between(&mut self, least: f64, most: f64) -> f64 {
        least * libm::pow(most / least, self.random.fraction())
    }
}
