//! The threads that do the searching.

use super::board::Board;
use super::pipeline::{self, Pipeline};
use crate::error::Error;
use crate::kernel::{Dispatch, Form, Index, Narrow};
use crate::problem::{Cost, Goal, Layout, reduce, rounded, with_form};
use crate::random::Random;
use crate::search::{Findings, Improver, Method, Recipe, Rough, Searcher};
use crate::state::Context;
use crate::strategy::{Convergence, Plan, Report, Terrain, Trust};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

/// Independent descents by one of the paper's searches.
pub fn descend(board: &Board, recipe: Recipe) -> Result<(), Error> {
    assemble(board, Goal::Literal, &mut |crew| crew.restart(&Method::Descent(recipe)))
}

/// The runs that a strategy plans, one of the first of them from the best assignment on the board.
pub fn follow(board: &Board, plan: Plan, trust: Trust) -> Result<(), Error> {
    assemble(board, Goal::Efficient, &mut |crew| crew.follow(plan, trust))
}

/// Makes a single run on this thread; `None` if it was cut short.
#[cfg(feature = "python")]
pub fn run_once(board: &Board, method: &Method) -> Result<Option<Findings>, Error> {
    let mut findings = None;
    assemble(board, Goal::Literal, &mut |crew| {
        findings = Worker::new(crew, 0)
            .run(&mut *(crew.improver)(), 0, None, method)
            .map(|(_, findings)| findings);
    })?;
    Ok(findings)
}

/// Calls `task` with a crew, unless the search ends during set-up.
fn assemble(board: &Board, goal: Goal, task: &mut dyn FnMut(&Crew)) -> Result<(), Error> {
    // The form, in all but the rarest lanes, and the folded linear costs.
    reserve(board.problem.locations().pow(2) * 32)?;
    let Ok((layout, engine)) = reduce(board.problem, goal, &board.stop) else { return Ok(()) };
    with_form!(&engine, form => assemble_in(board, &layout, form, task))
}

/// Asks for memory up front, since a failure later on would abort the process.
pub fn reserve(bytes: usize) -> Result<(), Error> {
    let mut trial = Vec::<u8>::new();
    let refusal = |_| {
        Error::Resources(format!(
            "not enough memory: the search needs {} MB more; try fewer threads",
            bytes >> 20
        ))
    };
    trial.try_reserve_exact(bytes).map_err(refusal)?;
    std::hint::black_box(trial);
    Ok(())
}

fn assemble_in<L: Dispatch>(
    board: &Board,
    layout: &Layout,
    form: &Form<L>,
    task: &mut dyn FnMut(&Crew),
) -> Result<(), Error> {
    let threads = board.settings.threads.min(board.settings.runs.try_into().unwrap_or(usize::MAX));
    // A triangle, a table with its chain's log, and FAQ's two matrices.
    let per_term = size_of::<L::Factor>() * 3 * form.terms.len();
    let memory = threads * form.size.pow(2) * (size_of::<L::Sum>() * 3 / 2 + 1 + per_term + 8);
    reserve(memory)?;
    let context = context(board, layout, form);
    task(&Crew {
        board,
        layout,
        terrain: Terrain::survey(form, layout, board.settings.threads, &board.stop),
        threads,
        improver: &|| Box::new(Searcher::new(&context)),
        // The copy takes most while it is being made.
        round: &|| {
            reserve(memory + 48 * form.size.pow(2)).ok()?;
            rounded(form, &board.stop)
        },
    });
    Ok(())
}

fn context<'a, L: Dispatch>(
    board: &'a Board,
    layout: &'a Layout,
    form: &'a Form<L>,
) -> Context<'a, L> {
    let loops = L::loops(board.settings.kernel);
    Context { problem: board.problem, form, layout, loops, stop: &board.stop }
}

struct Crew<'a> {
    board: &'a Board<'a>,
    layout: &'a Layout,
    terrain: Terrain<'a>,
    threads: usize,
    improver: &'a (dyn Fn() -> Box<dyn Improver + 'a> + Sync),
    /// Makes a rounded copy of the form, if there is a faithful one.
    round: &'a (dyn Fn() -> Option<(Form<Narrow>, f64)> + Sync),
}

struct Worker<'w, 'a> {
    crew: &'w Crew<'a>,
    thread: usize,
    places: Vec<Index>,
    assignment: Vec<usize>,
}

impl Crew<'_> {
    fn initial(&self) -> Option<Vec<Index>> {
        self.board.best().map(|(_, best)| self.layout.contract(&best))
    }

    /// Independent runs, handed out in order.
    fn restart(&self, method: &Method) {
        let initial = self.initial();
        let next = AtomicU64::new(0);
        self.work(&|worker| {
            let mut improver = (self.improver)();
            loop {
                let number = next.fetch_add(1, Ordering::Relaxed);
                let start = initial.as_deref().filter(|_| number == 0);
                if number >= self.board.settings.runs
                    || worker.run(&mut *improver, number, start, method).is_none()
                {
                    break;
                }
            }
        });
    }

    /// Runs that a strategy plans.
    fn follow(&self, plan: Plan, trust: Trust) {
        // No run has this number, so the strategy's draws are its own.
        let random =
            Random::for_run(self.board.options.seed, self.board.options.first_run.wrapping_sub(1));
        let pipeline = Pipeline::new(
            plan.strategy(self.terrain, self.initial(), trust, random),
            Convergence::new(self.layout.size()),
            pipeline::window(self.terrain.threads),
        );
        let ideal = self.board.problem.ideal_cost(&self.board.stop);
        // The copy is made when a job first asks for it, so that the first answer need not wait.
        let (copy, rough_context) = (OnceLock::new(), OnceLock::new());
        let rough_improver = || -> Option<Box<dyn Improver>> {
            let (form, scale) = copy.get_or_init(self.round).as_ref()?;
            let context = rough_context.get_or_init(|| context(self.board, self.layout, form));
            Some(Box::new(Rough::new(context, *scale)))
        };
        self.work(&|worker| {
            // A thread has arrays for one form at a time. New ones cost little beside a run.
            let mut in_hand = None;
            while let Some((number, job)) = pipeline.take(self.board) {
                let rough = job.rough && !matches!(copy.get(), Some(None));
                in_hand.take_if(|(was_rough, _)| *was_rough != rough);
                let (_, improver) = in_hand.get_or_insert_with(|| {
                    (
                        rough,
                        rough.then(rough_improver).flatten().unwrap_or_else(|| (self.improver)()),
                    )
                });
                let Some((cost, mut findings)) =
                    worker.run(&mut **improver, number, job.start.as_deref(), &job.method)
                else {
                    break;
                };
                findings.optimal |= Some(cost) == ideal;
                let score = self.board.problem.score(cost);
                pipeline.finish(
                    self.board,
                    number,
                    Report { places: worker.places.clone(), score, findings },
                );
            }
        });
        pipeline.conclude(self.board);
    }

    fn work(&self, task: &(dyn Fn(&mut Worker) + Sync)) {
        in_parallel(self.board, self.threads, &|thread| task(&mut Worker::new(self, thread)));
    }
}

/// Calls `task` with each thread's number. The system may grant fewer threads than are asked for,
/// so tasks must draw their work from a common pool.
pub fn in_parallel(board: &Board, threads: usize, task: &(dyn Fn(usize) + Sync)) {
    let work = |thread| {
        let _alarm = StopOnPanic(board);
        task(thread);
    };
    thread::scope(|scope| {
        let _ = (1..threads).try_for_each(|thread| {
            thread::Builder::new().spawn_scoped(scope, move || work(thread)).map(drop)
        });
        work(0);
    });
}

impl<'w, 'a> Worker<'w, 'a> {
    fn new(crew: &'w Crew<'a>, thread: usize) -> Self {
        let (places, assignment) =
            (vec![0; crew.layout.size()], crew.board.problem.witness.clone());
        Self { crew, thread, places, assignment }
    }

    /// Makes one run and posts its result; `None` if the search ended first.
    fn run(
        &mut self,
        improver: &mut dyn Improver,
        number: u64,
        start: Option<&[Index]>,
        method: &Method,
    ) -> Option<(Cost, Findings)> {
        let Crew { board, layout, .. } = self.crew;
        board.check_clock();
        board.stop.check().ok()?;
        let mut random =
            Random::for_run(board.options.seed, board.options.first_run.wrapping_add(number));
        match start {
            Some(start) => self.places.copy_from_slice(start),
            None => random.permutation(&mut self.places),
        }
        layout.repair(&mut self.places);
        let findings = improver.improve(method, &mut self.places, &mut random).ok();
        layout.repair(&mut self.places);
        layout.expand(&self.places, &mut self.assignment);
        let cost = board.post(
            self.thread,
            number,
            &self.assignment,
            findings.map(|findings| findings.moves),
        );
        Some((cost, findings?))
    }
}

/// Keeps a bug in one thread from leaving the others waiting for its result.
pub struct StopOnPanic<'a>(pub &'a Board<'a>);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.stop.raise();
        }
    }
}
