//! Runs the dense searches on several threads.

use super::pipeline::{Pipeline, Planner};
use crate::kernel::{Dispatch, Form, Index, Narrow};
use crate::model::{Cost, Error, reserve};
use crate::search::dense::form::{Goal, IndexMap, ideal_cost, reduce, rounded, with_form};
use crate::search::dense::state::Context;
use crate::search::dense::strategy::{
    Convergence, Job, MatrixFeatures, Metaheuristic, Report, Strategy, Trust,
};
use crate::search::dense::{Findings, Improver, Method, Quantised, Recipe, Searcher};
use crate::solve::context::{Conclusion, Search};
use crate::solve::incumbents::Run;
use crate::support::in_parallel;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};

/// Independent descents by one of the paper's searches.
pub fn descend(search: &Search, recipe: Recipe) -> Result<Conclusion, Error> {
    set_up(search, Goal::Literal, &mut |workers| workers.restart(&Method::Descent(recipe)))
}

/// The runs that a metaheuristic plans. One of the first is from the start or the best layout.
pub fn follow(search: &Search, metaheuristic: Metaheuristic) -> Result<Conclusion, Error> {
    set_up(search, Goal::Efficient, &mut |workers| workers.follow(metaheuristic))
}

/// Makes a single run on this thread; `None` if it was cut short.
#[cfg(feature = "python")]
pub fn run_once(search: &Search, method: &Method) -> Result<Option<Findings>, Error> {
    let mut findings = None;
    set_up(search, Goal::Literal, &mut |workers| {
        let run = Worker::new(workers, 0).run(&mut *(workers.improver)(), 0, None, method);
        findings = run.map(|(_, findings)| findings);
        Conclusion::RunsMade
    })?;
    Ok(findings)
}

type Task<'t> = dyn FnMut(&Workers) -> Conclusion + 't;

/// Calls `task`, unless the search ends during set-up.
fn set_up(search: &Search, goal: Goal, task: &mut Task) -> Result<Conclusion, Error> {
    // The form, in all but the rarest lanes, and the folded linear costs.
    reserve(search.problem().locations().pow(2) * 32)?;
    let Ok((index_map, form)) = reduce(search.problem(), goal, search.stop) else {
        return Ok(Conclusion::Stopped);
    };
    with_form!(&form, form => set_up_in(search, &index_map, form, task))
}

fn set_up_in<L: Dispatch>(
    search: &Search,
    index_map: &IndexMap,
    form: &Form<L>,
    task: &mut Task,
) -> Result<Conclusion, Error> {
    let settings = &search.settings;
    let threads = settings.threads.min(settings.runs.try_into().unwrap_or(usize::MAX));
    // A triangle, a table with its chain's log, and FAQ's two matrices.
    let per_term = size_of::<L::Factor>() * 3 * form.terms.len();
    let memory = threads * form.size.pow(2) * (size_of::<L::Sum>() * 3 / 2 + 1 + per_term + 8);
    reserve(memory)?;
    let context = context(search, index_map, form);
    Ok(task(&Workers {
        search,
        index_map,
        features: MatrixFeatures::of(form, index_map, settings.threads, search.stop),
        threads,
        improver: &|| Box::new(Searcher::new(&context)),
        // The copy takes most while it is being made.
        quantise: &|| {
            reserve(memory + 48 * form.size.pow(2)).ok()?;
            rounded(form, search.stop)
        },
    }))
}

fn context<'a, L: Dispatch>(
    search: &Search<'a>,
    index_map: &'a IndexMap,
    form: &'a Form<L>,
) -> Context<'a, L> {
    let loops = L::loops(search.settings.kernel);
    Context { problem: search.problem(), form, index_map, loops, stop: search.stop }
}

/// What the threads share.
struct Workers<'a> {
    search: &'a Search<'a>,
    index_map: &'a IndexMap,
    features: MatrixFeatures<'a>,
    threads: usize,
    improver: &'a (dyn Fn() -> Box<dyn Improver + 'a> + Sync),
    /// Makes a rounded copy of the form, if there is a faithful one.
    quantise: &'a (dyn Fn() -> Option<(Form<Narrow>, f64)> + Sync),
}

impl Workers<'_> {
    fn initial(&self) -> Option<Vec<Index>> {
        let start = self.search.start.map(|start| self.search.problem().put_in_place(start));
        Some(self.index_map.contract(&start.or_else(|| self.search.incumbents.best())?))
    }

    /// Independent runs, handed out in order.
    fn restart(&self, method: &Method) -> Conclusion {
        let initial = self.initial().filter(|_| !self.search.settings.is_resumed);
        let next = AtomicU64::new(0);
        self.work(&|worker| {
            let mut improver = (self.improver)();
            loop {
                let number = next.fetch_add(1, Ordering::Relaxed);
                let start = initial.as_deref().filter(|_| number == 0);
                if number >= self.search.settings.runs
                    || worker.run(&mut *improver, number, start, method).is_none()
                {
                    break;
                }
            }
        });
        if self.search.stop.is_raised() { Conclusion::Stopped } else { Conclusion::RunsMade }
    }

    fn follow(&self, metaheuristic: Metaheuristic) -> Conclusion {
        let search = self.search;
        let trust = if search.start.is_some() { Trust::Lead } else { Trust::Follow };
        // No run has this number, so the strategy's draws are its own.
        let strategy =
            metaheuristic.strategy(self.features, self.initial(), trust, search.random(u64::MAX));
        // Enough jobs are in flight that threads seldom wait for a slow one.
        let window = 5 * self.features.threads - 4;
        let pipeline =
            Pipeline::new(Steering(strategy, Convergence::new(self.index_map.size())), window);
        let ideal = ideal_cost(search.problem(), search.stop);

        // The copy is made when a job first asks for it, so that the first answer need not wait.
        let (copy, copy_context) = (OnceLock::new(), OnceLock::new());
        let quantised_improver = || -> Option<Box<dyn Improver>> {
            let (form, scale) = copy.get_or_init(self.quantise).as_ref()?;
            let context = copy_context.get_or_init(|| context(search, self.index_map, form));
            Some(Box::new(Quantised::new(context, *scale)))
        };
        self.work(&|worker| {
            // A thread has arrays for one form at a time. New ones cost little beside a run.
            let mut in_hand = None;
            while let Some((number, job)) = pipeline.take(search) {
                let quantised = job.quantised && !matches!(copy.get(), Some(None));
                in_hand.take_if(|(was_quantised, _)| *was_quantised != quantised);
                let (_, improver) = in_hand.get_or_insert_with(|| {
                    let improver = quantised.then(quantised_improver).flatten();
                    (quantised, improver.unwrap_or_else(|| (self.improver)()))
                });
                let run = worker.run(&mut **improver, number, job.start.as_deref(), &job.method);
                let Some((cost, mut findings)) = run else { break };
                findings.optimal |= Some(cost) == ideal;
                let (places, score) = (worker.places.clone(), search.problem().score(cost));
                pipeline.finish(search, number, Report { places, score, findings });
            }
        });
        pipeline.conclusion(search)
    }

    fn work(&self, task: &(dyn Fn(&mut Worker) + Sync)) {
        in_parallel(self.threads, self.search.stop, &|thread| task(&mut Worker::new(self, thread)));
    }
}

struct Steering<'a>(Box<dyn Strategy + 'a>, Convergence);

impl Planner for Steering<'_> {
    type Job = Job;
    type Report = Report;

    fn ask(&mut self) -> Option<Job> {
        self.0.ask()
    }

    fn tell(&mut self, report: Report) -> bool {
        let converged = self.1.observe(&report, self.0.lineage());
        self.0.tell(report);
        converged
    }

    fn proves_least_cost(report: &Report) -> bool {
        report.findings.optimal
    }
}

struct Worker<'w, 'a> {
    shared: &'w Workers<'a>,
    thread: usize,
    places: Vec<Index>,
    assignment: Vec<usize>,
}

impl<'w, 'a> Worker<'w, 'a> {
    fn new(shared: &'w Workers<'a>, thread: usize) -> Self {
        let assignment = shared.search.problem().witness.clone();
        Self { shared, thread, places: vec![0; shared.index_map.size()], assignment }
    }

    /// Makes one run and posts its result; `None` if the search ended first.
    fn run(
        &mut self,
        improver: &mut dyn Improver,
        number: u64,
        start: Option<&[Index]>,
        method: &Method,
    ) -> Option<(Cost, Findings)> {
        let Workers { search, index_map, .. } = self.shared;
        search.check_clock();
        search.stop.check().ok()?;
        let mut random = search.random(number);
        match start {
            Some(start) => self.places.copy_from_slice(start),
            None => random.permutation(&mut self.places),
        }
        index_map.repair(&mut self.places);
        let findings = improver.improve(method, &mut self.places, &mut random).ok();
        index_map.repair(&mut self.places);
        index_map.expand(&self.places, &mut self.assignment);
        let moves = findings.map(|findings| findings.moves);
        let run = Run { thread: self.thread, number, moves, is_surely_feasible: true };
        let cost = search.incumbents.post(run, &self.assignment);
        Some((cost, findings?))
    }
}
