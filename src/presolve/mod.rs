//! Turns a problem into a plainer one, and that one's layouts back.
//!
//! [`presolve`] keeps a problem's meaning. [`simplify`] makes a copy that leaves out what weighs
//! little, whose answer must then be mended. [`refute`] shows that there is no layout at all.

mod clumps;
mod conflict;
mod constants;
mod counting;
mod extent;
mod graphs;
mod idle;
mod items;
mod locations;
mod refutation;
mod regions;
mod remote;
mod renumbering;
mod skeleton;
#[cfg(test)]
mod tests;
mod tightness;

pub use clumps::clump_radius;
pub use graphs::AsGraphs;
pub use refutation::{Refutation, refute};
pub use regions::suits_region;
pub use skeleton::has_skeleton;
pub use tightness::Tightness;

use crate::model::{Builder, Constraint, Number, Problem, Terms, reserve, with_terms};
use crate::support::Stop;
use renumbering::{NOWHERE, Renumbering};
use std::borrow::Cow;

/// What a proof about the reduced problem says of the original. The later ones say less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fidelity {
    /// The feasible layouts correspond one to one, and are in the same order of cost.
    Identical,
    /// The least costs correspond, but some layouts of either may have no counterpart of their own.
    SameCosts,
    Approximate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Simplification {
    /// Leaves out rules, limits, masks, fixed items, linear costs, odd sizes and the initial layout.
    WithoutSideCosts,
    /// Keeps only the flows that stand out.
    FlowSkeleton,
    /// Sets the distances within tight clumps of locations to 0, so that they can be merged.
    CollapsedClumps,
    /// Has regions in the place of rules on large sets, and leaves out limits.
    ConfinedSets,
}

pub struct Reduction {
    pub problem: Problem,
    /// What was done, in words.
    pub notes: Vec<String>,
    pub fidelity: Fidelity,
    renumberings: Vec<Renumbering>,
    ignores_initial: bool,
}

/// A single reduction, whose problem is still to be checked.
struct Draft<T> {
    parts: Builder<T>,
    note: String,
    fidelity: Fidelity,
    renumbering: Option<Renumbering>,
}

impl<T: Number> Draft<T> {
    fn new(parts: Builder<T>, fidelity: Fidelity, note: String) -> Self {
        Self { parts, note, fidelity, renumbering: None }
    }

    /// `None` if the problem is refused, as it may be for its size or for a clash of constraints.
    fn build(self) -> Option<Reduction> {
        Some(Reduction {
            problem: Problem::from_builder(self.parts).ok()?,
            notes: vec![self.note],
            fidelity: self.fidelity,
            renumberings: self.renumbering.into_iter().collect(),
            ignores_initial: false,
        })
    }
}

/// A search can do without a reduction, so one that might not fit in memory is passed over.
fn has_memory_for_copy(problem: &Problem) -> Option<()> {
    let matrices = with_terms!(problem, terms => {
        terms.distance.given().map_or(0, <[_]>::len) + terms.linear.iter().flat_map(|it| &it.tables).map(|table| table.stored()).sum::<usize>()
    });
    let flows = with_terms!(problem, terms => terms.flow.values().len());
    reserve(16 * (flows + matrices)).ok()
}

/// The fidelity of a reduction that adds or subtracts entries, which floats round.
fn after_arithmetic<T: Number>() -> Fidelity {
    if T::EXACT { Fidelity::Identical } else { Fidelity::Approximate }
}

/// The reductions, in the order in which they are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Pass {
    DropIdleRules,
    MergeItems,
    CountSizes,
    DropClosedLocations,
    DropRemoteLocations,
    LowerDistances,
    SplitLocations,
    MergeLocations,
    LowerFlows,
}

impl Pass {
    const ALL: [Self; 9] = [
        Self::DropIdleRules,
        Self::MergeItems,
        Self::CountSizes,
        Self::DropClosedLocations,
        Self::DropRemoteLocations,
        Self::LowerDistances,
        Self::SplitLocations,
        Self::MergeLocations,
        Self::LowerFlows,
    ];

    /// Whether layouts keep their numbers and their costs, as moves from an initial one need.
    fn keeps_layouts(self) -> bool {
        matches!(self, Self::DropIdleRules | Self::CountSizes)
    }

    /// Whether the reduction is still true under a kind of constraint.
    fn carries(self, constraint: Constraint) -> bool {
        match constraint {
            Constraint::Fixed => true,
            // Any other kind may leave an item no better location than a remote one.
            _ if self == Self::DropRemoteLocations => false,
            Constraint::Allowed(_) => true,
            // A constant flow would draw items into the same locations.
            Constraint::Room(_) => self != Self::LowerFlows,
            // These are on the loads of the locations as they are.
            Constraint::Limits(_) => !matches!(self, Self::SplitLocations | Self::MergeLocations),
            // Rules are stated in the distances as they are.
            Constraint::Rules(_) => self != Self::LowerDistances,
        }
    }

    /// With few locations, merging them would cost more in the engine's speed than it saves.
    fn pays(self, problem: &Problem) -> bool {
        self != Self::MergeLocations || problem.locations() >= 400
    }

    fn apply(self, problem: &Problem, stop: &Stop) -> Option<Reduction> {
        if !problem.constraints().all(|constraint| self.carries(constraint)) {
            return None;
        }
        has_memory_for_copy(problem)?;
        with_terms!(problem, terms => self.draft(problem, terms, stop)?.build())
    }

    fn draft<T: Number>(
        self,
        problem: &Problem,
        terms: &Terms<T>,
        stop: &Stop,
    ) -> Option<Draft<T>> {
        match self {
            Self::DropIdleRules => idle::drop_rules(problem, terms, stop),
            Self::MergeItems => items::merge(problem, terms, stop),
            Self::CountSizes => idle::count_sizes(problem, terms),
            Self::DropClosedLocations => locations::drop_closed(problem, terms),
            Self::DropRemoteLocations => remote::drop_remote(problem, terms),
            Self::SplitLocations => locations::split(problem, terms),
            Self::MergeLocations => locations::merge(problem, terms, stop),
            Self::LowerFlows => constants::lower_flows(problem, terms),
            Self::LowerDistances => constants::lower_distances(problem, terms),
        }
    }
}

/// The plainest problem that means the same, or `None` if that is the problem itself.
/// `changes_bind` says that moves from an initial layout are limited or paid for.
pub fn presolve(problem: &Problem, changes_bind: bool, stop: &Stop) -> Option<Reduction> {
    let mut whole: Option<Reduction> = None;
    for pass in Pass::ALL {
        let current = whole.as_ref().map_or(problem, |whole| &whole.problem);
        if stop.is_raised() || changes_bind && !pass.keeps_layouts() || !pass.pays(current) {
            continue;
        }
        if let Some(next) = pass.apply(current, stop) {
            whole = Some(match whole {
                Some(earlier) => earlier.followed_by(next),
                None => next,
            });
        }
    }
    whole
}

/// A simpler copy with the same items and locations. `None` if stopped, or short of memory. Regions
/// are chosen by the layout in `guide`.
pub fn simplify(
    problem: &Problem,
    simplification: Simplification,
    guide: Option<&[usize]>,
    stop: &Stop,
) -> Option<Reduction> {
    has_memory_for_copy(problem)?;
    let copy = with_terms!(problem, terms => match simplification {
        Simplification::WithoutSideCosts => tightness::without_side_costs(problem, terms).build(),
        Simplification::FlowSkeleton => skeleton::heavy_flows(problem, terms, stop)?.build(),
        Simplification::ConfinedSets => {
            regions::confine(problem, terms, guide.unwrap_or(&problem.witness), stop)?.build()
        }
        Simplification::CollapsedClumps => clumps::collapse(problem, terms, stop)?.build(),
    })?;
    Some(Reduction { ignores_initial: simplification == Simplification::WithoutSideCosts, ..copy })
}

impl Reduction {
    fn followed_by(mut self, mut next: Self) -> Self {
        self.notes.append(&mut next.notes);
        self.renumberings.append(&mut next.renumberings);
        Self { problem: next.problem, fidelity: self.fidelity.max(next.fidelity), ..self }
    }

    /// Whether the initial layout, and any limit or price on moves from it, apply as they are.
    pub fn keeps_changes(&self) -> bool {
        self.renumberings.is_empty() && !self.ignores_initial
    }

    /// The original problem's layout for one of the reduced problem.
    pub fn lift<'a>(&self, assignment: &'a [usize]) -> Cow<'a, [usize]> {
        let steps = self.renumberings.iter().rev();
        steps.fold(assignment.into(), |assignment, step| step.lift(&assignment).into())
    }

    /// The reduced problem's layout for one of the original. Where that has no counterpart, as it
    /// may not if it breaks constraints, some items go wherever there is room.
    pub fn project(&self, assignment: &[usize]) -> Vec<usize> {
        let steps = self.renumberings.iter();
        let mut layout = steps.fold(assignment.to_vec(), |layout, step| step.project(&layout));
        let (problem, mut is_taken) = (&self.problem, vec![false; self.problem.locations()]);
        let is_homeless = |&item: &usize| {
            layout[item] == NOWHERE
                || std::mem::replace(&mut is_taken[layout[item]], true) && problem.room.is_none()
        };
        let homeless: Vec<usize> = (0..layout.len()).filter(is_homeless).collect();
        let mut free = (0..problem.locations()).filter(|&location| !is_taken[location]);
        for item in homeless {
            layout[item] = free.next().unwrap_or(problem.witness[item]);
        }
        layout
    }
}
