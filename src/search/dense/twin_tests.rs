//! Each fast search against a literal transcription that recomputes whole costs.

use super::paper::{AfterChain, KOpt, TwoOpt};
use super::vkls::Bases;
use super::{Method, Recipe, fi2ls};
use crate::kernel::{Index, Kernel};
use crate::search::dense::form::Goal;
use crate::support::Random;
use crate::testing::{Sample, improve, samples};

struct Literal<'a> {
    sample: &'a Sample,
    p: Vec<Index>,
    counts: Vec<i64>,
    random: Random,
}

impl Literal<'_> {
    fn gain(&self, i: usize, j: usize) -> i128 {
        -self.sample.delta(&self.p, i, j)
    }

    fn best_pair(&self, open: &[usize]) -> Option<(i128, usize, usize)> {
        let pairs =
            open.iter().flat_map(|&i| open.iter().filter(move |&&j| i < j).map(move |&j| (i, j)));
        pairs.map(|(i, j)| (self.gain(i, j), i, j)).min_by_key(|&(gain, ..)| -gain)
    }

    fn everyone(&self) -> Vec<usize> {
        (0..self.p.len()).collect()
    }

    fn counted_swap(&mut self, i: usize, j: usize) {
        self.p.swap(i, j);
        self.counts[i] += 1;
        self.counts[j] += 1;
    }

    fn draw(&mut self, from: &mut Vec<usize>) -> usize {
        from.swap_remove(self.random.below(from.len()))
    }

    fn bi2ls(&mut self) {
        while let Some((1.., i, j)) = self.best_pair(&self.everyone()) {
            self.counted_swap(i, j);
        }
    }

    fn fi2ls(&mut self) {
        let mut improved = true;
        while std::mem::take(&mut improved) {
            let mut untaken = self.everyone();
            while untaken.len() > 1 {
                let i = self.draw(&mut untaken);
                let (mut partners, salt) = (untaken.clone(), self.random.bits());
                partners.sort_by_key(|&j| fi2ls::rank(salt, j));
                for j in partners {
                    if self.gain(i, j) > 0 {
                        self.counted_swap(i, j);
                        improved = true;
                    }
                }
            }
        }
    }

    /// Makes the swaps that `next` proposes, then goes back to the earliest best prefix.
    fn keep_best_prefix(
        &mut self,
        mut next: impl FnMut(&Self) -> Option<(i128, usize, usize)>,
    ) -> bool {
        let (mut total, mut best, mut kept) = (0, 0, self.p.clone());
        while let Some((gain, i, j)) = next(self) {
            self.p.swap(i, j);
            total += gain;
            if total > best {
                (best, kept) = (total, self.p.clone());
            }
        }
        self.p = kept;
        best > 0
    }

    fn round(&mut self) -> bool {
        let mut unused = self.everyone();
        self.keep_best_prefix(|this| {
            this.best_pair(&unused).inspect(|&(_, i, j)| unused.retain(|&k| k != i && k != j))
        })
    }

    fn chain(&mut self, mut b: usize) -> bool {
        let mut unused = self.everyone();
        self.keep_best_prefix(|this| {
            unused.retain(|&j| j != b);
            let best =
                unused.iter().map(|&j| (this.gain(b, j), b, j)).min_by_key(|&(gain, ..)| -gain);
            best.inspect(|&(.., j)| b = j)
        })
    }

    fn some_chain(&mut self, order: Bases) -> bool {
        let mut bases = self.everyone();
        match order {
            Bases::Random => {}
            Bases::Ascending => bases.sort_by_key(|&i| self.counts[i]),
            Bases::Descending => bases.sort_by_key(|&i| -self.counts[i]),
        }
        while !bases.is_empty() {
            let base = if order == Bases::Random { self.draw(&mut bases) } else { bases.remove(0) };
            if self.chain(base) {
                return true;
            }
        }
        false
    }

    fn descend(&mut self, recipe: Recipe) {
        let two_opt = |this: &mut Self| match recipe.two_opt {
            Some(TwoOpt::Best) => this.bi2ls(),
            Some(TwoOpt::First) => this.fi2ls(),
            None => {}
        };
        two_opt(self);
        while recipe.k_opt == Some(KOpt::Rounds) && self.round() {}
        while let Some(KOpt::Chains(bases, after)) = recipe.k_opt
            && self.some_chain(bases)
        {
            if after == AfterChain::ResetAndTwoOpt {
                self.counts.fill(0);
            }
            if after != AfterChain::Nothing {
                two_opt(self);
            }
        }
    }
}

fn assert_same_moves(sample: &Sample, recipe: Recipe, seed: u64) {
    let mut start = vec![0; sample.size];
    Random::for_run(seed, 1).permutation(&mut start);
    let (counts, random) = (vec![0; sample.size], Random::for_run(seed, 0));
    let mut literal = Literal { sample, p: start.clone(), counts, random };
    literal.descend(recipe);
    for kernel in Kernel::available() {
        let found = improve(
            &sample.problem(),
            Goal::Literal,
            kernel,
            &Method::Descent(recipe),
            &start,
            seed,
        );
        assert_eq!(found, literal.p, "{} on {kernel:?}: {sample}", recipe.name());
    }
}

#[test]
fn all_22_make_the_literal_moves() {
    for size in [0, 1, 2, 3, 7, 13] {
        for (seed, sample) in samples(size).enumerate() {
            Recipe::all().for_each(|recipe| assert_same_moves(&sample, recipe, seed as u64));
        }
    }
}

#[test]
fn first_improvement_makes_the_literal_moves_without_the_triangle() {
    let recipe = Recipe { two_opt: Some(TwoOpt::First), k_opt: None };
    for (seed, sample) in samples(57).enumerate().step_by(5) {
        assert_same_moves(&sample, recipe, seed as u64);
    }
}

#[test]
fn sizes_around_the_block_width_make_the_literal_moves() {
    for size in [15, 16, 17, 33] {
        for (seed, sample) in samples(size).enumerate() {
            let hybrid = Recipe::all().skip(4).nth(seed % 18);
            Recipe::all()
                .take(4)
                .chain(hybrid)
                .for_each(|recipe| assert_same_moves(&sample, recipe, seed as u64));
        }
    }
}
