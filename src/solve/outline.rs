//! A plan in words, worked out by the same functions that a search calls, but without searching.

use super::algorithm::{Algorithm, Kind};
use super::context::Search;
use super::options::Options;
use super::plan::{self, Engine, Stage};
use crate::model::{Error, Problem};
use crate::presolve::{Reduction, Simplification, simplify};
use crate::search::dense::form::lanes;
use crate::search::dense::strategy::Metaheuristic;

#[derive(Default)]
pub struct Outline {
    /// What presolve did to the problem.
    pub presolve: Vec<String>,
    /// Each stage, with how deep it stands within races and copies.
    pub stages: Vec<(usize, String)>,
    /// The engine that searches first or, for a dense one, its arithmetic.
    pub lanes: Option<&'static str>,
}

impl Outline {
    pub fn of(problem: &Problem, options: &Options) -> Result<Self, Error> {
        plan::check(problem, options)?;
        // Working the plan out takes none of the time that it is made for.
        let mut outline = Self::default();
        super::observe(
            problem,
            &Options { time_limit: None, runs: Some(1), ..options.clone() },
            &mut |_| None,
            |search| {
                let settings = options.settle(problem)?;
                let search = &Search { settings, ..*search };
                let seconds = settings.time_limit.map_or(0.0, |limit| limit.as_secs_f64());
                outline.add_plan(search, options.algorithm, seconds, 0);
                if options.algorithm.0 == Kind::Exact {
                    outline.stages.push((0, "branch and bound".into()));
                }
                Ok(())
            },
        )?;
        Ok(outline)
    }

    fn add_plan(&mut self, search: &Search, algorithm: Algorithm, seconds: f64, depth: usize) {
        let reduction = plan::presolved(search, algorithm);
        let notes = reduction.iter().flat_map(|reduction| reduction.notes.clone());
        if depth == 0 {
            self.presolve.extend(notes);
        } else {
            self.stages.extend(notes.map(|note| (depth, format!("presolve: {note}"))));
        }
        on(search, reduction.as_ref(), |search| {
            self.add_stages(search, &plan::of(search, algorithm, seconds), seconds, depth);
        });
    }

    fn add_stages(&mut self, search: &Search, stages: &[Stage], seconds: f64, depth: usize) {
        for stage in stages {
            self.stages.push((depth, describe(stage)));
            match stage {
                Stage::Race(routes) => {
                    for (number, route) in (1..).zip(routes) {
                        self.stages.push((depth + 1, format!("route {number}")));
                        self.add_stages(search, route, seconds, depth + 2);
                    }
                }
                Stage::OnCopy(simplification) => {
                    if let Some(copy) =
                        simplify(search.problem(), *simplification, None, search.stop)
                    {
                        on(search, Some(&copy), |search| {
                            self.add_plan(
                                search,
                                Algorithm::default(),
                                plan::copy_share(search.problem(), *simplification) * seconds,
                                depth + 1,
                            )
                        });
                    }
                }
                Stage::Paper(_) | Stage::Dense(_) => {
                    let lanes = lanes(search.problem(), matches!(stage, Stage::Paper(_)));
                    self.lanes.get_or_insert(lanes);
                    if let Some((_, text)) = self.stages.last_mut() {
                        *text += &format!(", in {lanes}");
                    }
                }
                Stage::Packing => _ = self.lanes.get_or_insert("packing"),
                Stage::Multilevel { .. } | Stage::MultilevelOnCopy => {
                    _ = self.lanes.get_or_insert("sparse")
                }
                Stage::ByWeight
                | Stage::PerfectFit
                | Stage::Matching
                | Stage::PackingIfNoLayout
                | Stage::Mend(_) => {}
            }
        }
    }
}

fn on(search: &Search, reduction: Option<&Reduction>, work: impl FnOnce(&Search)) {
    work(&Search { incumbents: &search.incumbents.child(reduction), ..*search });
}

fn describe(stage: &Stage) -> String {
    match stage {
        Stage::ByWeight => "start with the busiest items at the most central locations".into(),
        Stage::PerfectFit => "look for a perfect fit".into(),
        Stage::Matching => "match the two graphs".into(),
        Stage::Paper(recipe) => format!("descents by {}", recipe.name()),
        Stage::Dense(Metaheuristic::Auto) => "dense search".into(),
        Stage::Dense(metaheuristic) => {
            format!("dense search by {}", Algorithm(Kind::Steered(*metaheuristic)))
        }
        Stage::Packing => "packing search".into(),
        Stage::PackingIfNoLayout => "packing search, if no layout is feasible yet".into(),
        Stage::Multilevel { share: 1.0 } => "multilevel search".into(),
        Stage::Multilevel { share } => {
            format!("multilevel search, for {:.0}% of the time", 100.0 * share)
        }
        Stage::OnCopy(Simplification::WithoutSideCosts) => {
            "solve a copy without the light constraints and costs".into()
        }
        Stage::MultilevelOnCopy => "multilevel search, on a copy without the side costs".into(),
        Stage::OnCopy(Simplification::FlowSkeleton) => {
            "solve a copy with only the heavy flows".into()
        }
        Stage::OnCopy(Simplification::CollapsedClumps) => {
            "solve a copy in which locations that are very close count as one".into()
        }
        Stage::OnCopy(Simplification::ConfinedSets) => {
            "solve a copy in which the large sets that rules bind keep to regions".into()
        }
        Stage::Mend(Engine::Dense) => "mend its answer by dense search".into(),
        Stage::Mend(Engine::Packing) => "mend its answer by packing search".into(),
        Stage::Mend(Engine::Multilevel) => "mend its answer by annealing".into(),
        Stage::Race(_) => "try each route briefly, and go on with the best".into(),
    }
}

impl Problem {
    /// What `auto` searches this problem with first: `sparse` for the multilevel search, `packing`,
    /// or for a dense search its exact arithmetic: `i16`, `i32`, `i64`, `i128` or `f64`.
    pub fn lanes(&self) -> &'static str {
        let options = Options {
            threads: Some(1),
            kernel: crate::kernel::Kernel::available().next(),
            ..Options::default()
        };
        Outline::of(self, &options).ok().and_then(|outline| outline.lanes).unwrap_or("sparse")
    }
}
