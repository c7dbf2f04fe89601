//! Lawler's form: pairs of points to choose, with a cost for each and for any two together.

use super::error::{Error, refuse};
use super::graph_pair::{EXACT, check_matching};
use super::{Cost, SparseMatrix, UNMATCHED};

/// Which points must have a partner. The others may stay unmatched at no cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Required {
    #[default]
    #[allow(missing_docs)]
    None,
    #[allow(missing_docs)]
    Left,
    #[allow(missing_docs)]
    Right,
}

/// A matching problem in which any two chosen pairs may have a cost of their own.
#[derive(Clone, Debug)]
pub struct PairwiseProblem {
    /// The left and the right point of each.
    pub(crate) candidates: Vec<[usize; 2]>,
    pub(crate) costs: Vec<f64>,
    /// Above the diagonal, what two candidates that can both be chosen cost together.
    pub(crate) pairs: SparseMatrix,
    /// For each left and right point, their candidate's number plus 1.
    numbers: SparseMatrix,
    pub(crate) required: Required,
    pub(crate) maximize: bool,
    is_whole: bool,
    /// Candidates that give each required point a partner.
    pub(crate) witness: Vec<usize>,
}

impl PairwiseProblem {
    /// `candidates` are (left point, right point, cost). `pairs` are the numbers of two candidates
    /// and what is paid once if both are chosen.
    pub fn new(
        [left, right]: [usize; 2],
        candidates: &[(usize, usize, f64)],
        pairs: impl Iterator<Item = (usize, usize, f64)> + Clone,
    ) -> Result<Self, Error> {
        // This checks the points and the costs.
        SparseMatrix::new((left, right), candidates.iter().copied())?;
        let numbered = candidates.iter().zip(1..).map(|(it, at)| (it.0, it.1, f64::from(at)));
        let numbers = SparseMatrix::new((left, right), numbered.clone())?;
        if let Some((left, right, _)) =
            numbered.into_iter().find(|it| numbers.get(it.0, it.1) != it.2)
        {
            refuse!("left point {left} with right point {right} is a candidate twice");
        }
        let (count, mut costs) =
            (candidates.len(), Vec::from_iter(candidates.iter().map(|it| it.2)));
        let candidates: Vec<_> = candidates.iter().map(|it| [it.0, it.1]).collect();
        for (number, (first, second, cost)) in pairs.clone().enumerate() {
            if first.max(second) >= count {
                refuse!("pair {number} has candidate {}, but there are {count}", first.max(second));
            } else if !(-1e100..1e100).contains(&cost) {
                refuse!("pair {number} costs {cost:e}, and must cost a number within ±1e100");
            } else if first == second {
                costs[first] += cost;
            }
        }
        let agree =
            |a: usize, b: usize| (0..2).all(|side| candidates[a][side] != candidates[b][side]);
        let pairs = pairs.filter(|it| agree(it.0, it.1));
        let pairs = pairs.map(|(first, second, cost)| (first.min(second), first.max(second), cost));
        let pairs = SparseMatrix::new((count, count), pairs)?;
        let is_whole = pairs.is_whole() && costs.iter().all(|&cost| cost as i64 as f64 == cost);
        let (required, witness) = (Required::None, Vec::new());
        let problem = Self {
            candidates,
            costs,
            pairs,
            numbers,
            required,
            maximize: false,
            is_whole,
            witness,
        };
        Ok(Self { is_whole: is_whole && problem.magnitude() < EXACT, ..problem })
    }

    /// Seeks the highest cost.
    pub fn maximize(self, maximize: bool) -> Self {
        Self { maximize, ..self }
    }

    /// Fails with [`Error::Conflict`] if some of those points have too few others to go to.
    pub fn require(self, required: Required) -> Result<Self, Error> {
        let problem = Self { required, ..self };
        let witness = problem
            .completed(&[])
            .map_err(|(items, locations)| Error::Conflict { items, locations })?;
        Ok(Self { witness, ..problem })
    }

    /// The left points and the right ones.
    pub fn sizes(&self) -> [usize; 2] {
        self.numbers.shape().into()
    }

    /// The cost of a partner, or [`UNMATCHED`], for each left point.
    pub fn cost(&self, partners: &[usize]) -> Result<Cost, Error> {
        let chosen = self.chosen(partners)?;
        if let Some(side) = self.required_side().filter(|&it| chosen.len() < self.sizes()[it]) {
            let mut is_matched = vec![false; self.sizes()[side]];
            chosen.iter().for_each(|&it| is_matched[self.candidates[it][side]] = true);
            let point = is_matched.iter().position(|is_matched| !is_matched).unwrap_or(0);
            refuse!("{} point {point} must have a partner", ["left", "right"][side]);
        }
        Ok(self.evaluate(partners))
    }

    /// The candidates of a matching.
    pub(crate) fn chosen(&self, partners: &[usize]) -> Result<Vec<usize>, Error> {
        check_matching(partners, self.sizes())?;
        let mut chosen = Vec::new();
        for (left, &right) in partners.iter().enumerate().filter(|pair| *pair.1 != UNMATCHED) {
            match self.candidate(left, right) {
                Some(candidate) => chosen.push(candidate),
                None => refuse!("left point {left} with right point {right} is no candidate"),
            }
        }
        Ok(chosen)
    }

    pub(crate) fn partners(&self, chosen: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let mut partners = vec![UNMATCHED; self.sizes()[0]];
        chosen.into_iter().map(|it| self.candidates[it]).for_each(|it| partners[it[0]] = it[1]);
        partners
    }

    pub(crate) fn candidate(&self, left: usize, right: usize) -> Option<usize> {
        let is_point = right < self.sizes()[1];
        (self.numbers.get(left, right) as usize).checked_sub(1).filter(|_| is_point)
    }

    pub(crate) fn evaluate(&self, partners: &[usize]) -> Cost {
        let is_chosen = |it: usize| partners[self.candidates[it][0]] == self.candidates[it][1];
        let chosen = partners.iter().enumerate().filter_map(|(left, &it)| self.candidate(left, it));
        let of = |candidate: usize| {
            let pairs = self.pairs.row(candidate).filter(|&(other, _)| is_chosen(other));
            self.costs[candidate] + pairs.map(|(_, cost)| cost).sum::<f64>()
        };
        let sum = chosen.map(of).fold(0.0, |sum, cost| sum + cost);
        if self.is_whole { Cost::Integer(sum as i64) } else { Cost::Float(sum) }
    }

    /// No cost is larger than this in size.
    pub(crate) fn magnitude(&self) -> f64 {
        self.costs.iter().chain(self.pairs.values()).map(|cost| cost.abs()).sum()
    }

    pub(crate) fn required_side(&self) -> Option<usize> {
        [Required::Left, Required::Right].iter().position(|&it| it == self.required)
    }

    /// Gives each required point a partner, by the shortest chain of changes. Failing that, returns
    /// some of those points, and the fewer others that they can go to.
    pub(crate) fn completed(
        &self,
        chosen: &[usize],
    ) -> Result<Vec<usize>, (Vec<usize>, Vec<usize>)> {
        let Some(side) = self.required_side() else { return Ok(chosen.to_vec()) };
        let (sizes, point) = (self.sizes(), |it: usize, side: usize| self.candidates[it][side]);
        if chosen.len() == sizes[side] {
            return Ok(chosen.to_vec());
        }
        let options = super::Pattern::inverse(sizes[side], || {
            (0..self.candidates.len()).map(|it| (point(it, side), it as u32))
        });
        let (mut own, mut held) = (vec![UNMATCHED; sizes[side]], vec![UNMATCHED; sizes[1 - side]]);
        chosen.iter().for_each(|&it| (own[point(it, side)], held[point(it, 1 - side)]) = (it, it));
        // For each point of the other side: the search that last reached it, and by which candidate.
        let mut reached = vec![(UNMATCHED, 0); held.len()];
        for lonely in 0..own.len() {
            let (mut queue, mut next) = (vec![lonely], 0);
            while own[lonely] == UNMATCHED {
                let Some(&from) = queue.get(next) else {
                    queue.sort_unstable();
                    let others = (0..held.len()).filter(|&other| reached[other].0 == lonely);
                    return Err((queue, others.collect()));
                };
                next += 1;
                for &candidate in options.row(from) {
                    let mut other = point(candidate as usize, 1 - side);
                    if reached[other].0 == lonely {
                        continue;
                    }
                    reached[other] = (lonely, candidate as usize);
                    if held[other] != UNMATCHED {
                        queue.push(point(held[other], side));
                        continue;
                    }
                    while own[lonely] == UNMATCHED {
                        held[other] = reached[other].1;
                        let former =
                            std::mem::replace(&mut own[point(held[other], side)], held[other]);
                        other = self.candidates.get(former).map_or(0, |points| points[1 - side]);
                    }
                    break;
                }
            }
        }
        Ok(own)
    }
}
