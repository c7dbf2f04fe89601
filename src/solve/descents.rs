//! Single descents by the paper's searches, for callers that make very many of them.
//!
//! [`solve`](crate::solve) prepares the problem and starts a thread each time, which takes far longer
//! than a descent of a small problem does.

use super::algorithm::{Algorithm, Kind};
use crate::kernel::{Dispatch, Form, Kernel};
use crate::model::{Cost, Problem};
use crate::search::dense::form::{AnyForm, Goal, IndexMap, reduce, with_form};
use crate::search::dense::state::Context;
use crate::search::dense::{Improver, Method, Searcher};
use crate::support::{Random, Stop};

/// A larger descent may take long enough to need interrupting.
const MOST_LOCATIONS: usize = 256;

pub struct Descents {
    index_map: IndexMap,
    form: AnyForm,
}

impl Descents {
    /// `None` for a problem that is large, or is not one of permutations.
    pub fn new(problem: &Problem) -> Option<Self> {
        if problem.locations() > MOST_LOCATIONS || problem.beyond_permutations().is_some() {
            return None;
        }
        let (index_map, form) = reduce(problem, Goal::Literal, &Stop::default()).ok()?;
        Some(Self { index_map, form })
    }

    /// The first run of `solve` from `start`, with the costs of the start and of the answer. `None`
    /// if that is another kind of algorithm, or if the start is not a feasible assignment.
    pub fn descend(
        &self,
        problem: &Problem,
        (algorithm, seed, kernel): (Algorithm, u64, Kernel),
        start: Vec<usize>,
    ) -> Option<(Vec<usize>, [Cost; 2])> {
        let Kind::Paper(recipe) = algorithm.0 else { return None };
        problem.check_assignment(&start).ok()?;
        if problem.breaches(&start).count() > 0 {
            return None;
        }
        let (mut places, stop) = (self.index_map.contract(&start), &Stop::default());
        let (method, random) = (Method::Descent(recipe), &mut Random::for_run(seed, 0));
        with_form!(&self.form, form => {
            Searcher::new(&self.context(problem, form, kernel, stop)).improve(&method, &mut places, random)
        })
        .ok()?;
        let mut answer = start.clone();
        self.index_map.repair(&mut places);
        self.index_map.expand(&places, &mut answer);
        let [before, after] = [&start, &answer].map(|it| problem.evaluate(it));
        Some(if problem.prefers(before, after) {
            (start, [before; 2])
        } else {
            (answer, [before, after])
        })
    }

    fn context<'a, L: Dispatch>(
        &'a self,
        problem: &'a Problem,
        form: &'a Form<L>,
        kernel: Kernel,
        stop: &'a Stop,
    ) -> Context<'a, L> {
        Context { problem, form, index_map: &self.index_map, loops: L::loops(kernel), stop }
    }
}
