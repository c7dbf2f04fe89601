//! The searches that improve one assignment. They know nothing of threads, clocks or Python.

mod anneal;
mod bi2ls;
pub mod form;
pub mod state;
pub mod strategy;

mod faq;
mod fi2ls;
mod linear;
#[cfg(test)]
mod metaheuristic_tests;
mod paper;
mod quantised;
#[cfg(test)]
mod quantised_tests;
mod relaxation;
mod skls;
mod tabu;
#[cfg(test)]
mod twin_tests;
mod vkls;
mod work;

pub use anneal::Anneal;

pub use faq::{Faq, Origin};
pub use paper::Recipe;
pub use quantised::Quantised;
pub use tabu::Tabu;

use super::dense::state::{Context, State};
use crate::kernel::{Index, Lanes};
use crate::support::{Random, Stopped};

/// A search with its settings.
#[derive(Clone, Debug, PartialEq)]
pub enum Method {
    Descent(Recipe),
    /// A quick descent that also measures the landscape where it ends.
    Probe,
    Tabu(Tabu),
    Anneal(Anneal),
    /// Frank-Wolfe alone, as SciPy's callers expect it.
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    Relax(Faq),
    /// Frank-Wolfe, then a descent from its answer.
    Faq(Faq),
    Enumerate,
}

/// What a search learnt besides its assignment.
#[derive(Clone, Copy, Debug, Default)]
pub struct Findings {
    pub optimal: bool,
    /// From a probe: the scale for annealing's temperatures.
    pub typical_delta: Option<f64>,
    pub iterations: usize,
    pub moves: u64,
    /// A stand-in for the time taken that is the same on every machine, in tabu moves.
    pub work: f64,
}

/// One thread's searches, with the lanes hidden.
pub trait Improver {
    /// Even if stopped, leaves an assignment in `places`: as a rule the best that it met.
    fn improve(
        &mut self,
        method: &Method,
        places: &mut [Index],
        random: &mut Random,
    ) -> Result<Findings, Stopped>;
}

/// Everything that a search works with.
pub struct Walk<'w, 'a, L: Lanes> {
    state: &'w mut State<'a, L>,
    /// The best assignment so far. The state may wander from it.
    places: &'w mut [Index],
    random: &'w mut Random,
    scratch: &'w mut Scratch,
}

/// Kept between runs, so that searches need not allocate.
struct Scratch {
    pool: Vec<Index>,
    /// The swaps that 2-opt has applied at each item.
    counts: Vec<u32>,
    /// Sets of items, as a word of bits for each block.
    untaken: Vec<u16>,
    gainful: Vec<u16>,
    bans: Vec<tabu::Ban>,
    relaxation: Option<(relaxation::Point, linear::LinearSolver)>,
}

impl Scratch {
    fn count_swap(&mut self, first: usize, second: usize) {
        self.counts[first] = self.counts[first].wrapping_add(1);
        self.counts[second] = self.counts[second].wrapping_add(1);
    }
}

pub struct Searcher<'a, L: Lanes> {
    state: State<'a, L>,
    scratch: Scratch,
}

impl<'a, L: Lanes> Searcher<'a, L> {
    pub fn new(context: &'a Context<'a, L>) -> Self {
        let size = context.form.size;
        let scratch = Scratch {
            pool: vec![0; size],
            counts: vec![0; size],
            untaken: vec![0; context.form.blocks()],
            gainful: vec![0; context.form.blocks()],
            bans: Vec::new(),
            relaxation: None,
        };
        Self { state: State::new(context), scratch }
    }
}

impl<L: Lanes> Improver for Searcher<'_, L> {
    fn improve(
        &mut self,
        method: &Method,
        places: &mut [Index],
        random: &mut Random,
    ) -> Result<Findings, Stopped> {
        let mut findings =
            Findings { optimal: *method == Method::Enumerate, ..Findings::default() };
        if self.state.context.index_map.distinct == 0 {
            // Every assignment costs the same.
            return Ok(findings);
        }
        self.state.begin_run();
        let walk = &mut Walk { state: &mut self.state, places, random, scratch: &mut self.scratch };
        match method {
            Method::Descent(recipe) => recipe.descend(walk)?,
            Method::Probe => {
                fi2ls::descend(walk)?;
                findings.typical_delta = Some(anneal::typical_delta(walk.state, walk.places)?);
            }
            Method::Tabu(tabu) => tabu.improve(walk)?,
            Method::Anneal(anneal) => anneal.improve(walk)?,
            Method::Relax(faq) => findings.iterations = faq.relax(walk)?,
            Method::Faq(faq) => {
                findings.iterations = faq.relax(walk)?;
                bi2ls::descend(walk)?;
            }
            Method::Enumerate => {
                let Context { problem, index_map, stop, .. } = walk.state.context;
                form::enumerate(problem, index_map, stop, walk.places)?;
            }
        }
        let counts = self.state.take_counts();
        findings.moves = counts.moves;
        findings.work =
            work::estimate(self.state.context.form, method, &counts, findings.iterations);
        Ok(findings)
    }
}
