//! The 22 local searches of Okano, Kanahara and Katayama (2018), as compositions of four.

use super::vkls::{self, Bases};
use super::{Walk, bi2ls, fi2ls, skls};
use crate::kernel::Lanes;
use crate::support::Stopped;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TwoOpt {
    Best,
    First,
}

/// What follows each chain that gains.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AfterChain {
    Nothing,
    /// 2-opt, adding to the counts.
    TwoOpt,
    /// 2-opt, counting afresh.
    ResetAndTwoOpt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KOpt {
    Rounds,
    Chains(Bases, AfterChain),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Recipe {
    pub two_opt: Option<TwoOpt>,
    pub k_opt: Option<KOpt>,
}

impl Recipe {
    pub const BI2LS: Self = Self { two_opt: Some(TwoOpt::Best), k_opt: None };

    /// All 22, in the order of the paper's tables.
    pub fn all() -> impl Iterator<Item = Self> {
        use AfterChain::{Nothing, ResetAndTwoOpt, TwoOpt as Again};
        use Bases::{Ascending, Descending, Random};
        let two_opts = [TwoOpt::Best, TwoOpt::First];
        let k_opts = [
            KOpt::Rounds,
            KOpt::Chains(Random, Nothing),
            KOpt::Chains(Ascending, Nothing),
            KOpt::Chains(Descending, Nothing),
            KOpt::Chains(Random, Again),
            KOpt::Chains(Ascending, ResetAndTwoOpt),
            KOpt::Chains(Descending, ResetAndTwoOpt),
            KOpt::Chains(Ascending, Again),
            KOpt::Chains(Descending, Again),
        ];
        let alone = two_opts.map(|two_opt| (Some(two_opt), None)).into_iter();
        let alone = alone.chain([k_opts[0], k_opts[1]].map(|k_opt| (None, Some(k_opt))));
        let hybrids = k_opts
            .into_iter()
            .flat_map(move |k_opt| two_opts.map(|two_opt| (Some(two_opt), Some(k_opt))));
        alone.chain(hybrids).map(|(two_opt, k_opt)| Self { two_opt, k_opt })
    }

    pub fn descend<L: Lanes>(self, walk: &mut Walk<L>) -> Result<(), Stopped> {
        let two_opt = |walk: &mut Walk<L>| match self.two_opt {
            Some(TwoOpt::Best) => bi2ls::descend(walk),
            Some(TwoOpt::First) => fi2ls::descend(walk),
            None => Ok(()),
        };
        walk.scratch.counts.fill(0);
        two_opt(walk)?;
        match self.k_opt {
            None => {}
            Some(KOpt::Rounds) => skls::descend(walk)?,
            Some(KOpt::Chains(bases, after)) => {
                while vkls::improve(walk, bases)? {
                    if after == AfterChain::ResetAndTwoOpt {
                        walk.scratch.counts.fill(0);
                    }
                    if after != AfterChain::Nothing {
                        two_opt(walk)?;
                    }
                }
            }
        }
        Ok(())
    }

    pub fn name(self) -> String {
        let two_opt =
            self.two_opt.map(|two_opt| if two_opt == TwoOpt::Best { "BI2LS" } else { "FI2LS" });
        let (counts, order, k_opt) = match self.k_opt {
            None => ("", "", None),
            Some(KOpt::Rounds) => ("", "", Some("sKLS")),
            Some(KOpt::Chains(Bases::Random, AfterChain::Nothing)) => ("", "", Some("vKLS")),
            Some(KOpt::Chains(Bases::Random, _)) => ("", "", Some("vKLS_move")),
            Some(KOpt::Chains(bases, after)) => {
                let counts = match after {
                    AfterChain::Nothing => "",
                    AfterChain::TwoOpt => "overwrite",
                    AfterChain::ResetAndTwoOpt => "reset",
                };
                (counts, if bases == Bases::Ascending { "AO" } else { "DO" }, Some("vKLS"))
            }
        };
        format!("{counts}{order}{}", two_opt.into_iter().chain(k_opt).collect::<Vec<_>>().join("+"))
    }

    pub fn summary(self) -> String {
        let two_opt = match self.two_opt {
            Some(TwoOpt::Best) => "best-swap 2-opt",
            Some(TwoOpt::First) => "first-swap 2-opt",
            None if self.k_opt == Some(KOpt::Rounds) => {
                return "k-opt by rounds of disjoint swaps".into();
            }
            None => return "k-opt by chains of swaps".into(),
        };
        let (bases, after) = match self.k_opt {
            None => return two_opt.into(),
            Some(KOpt::Rounds) => return format!("{two_opt}, then rounds"),
            Some(KOpt::Chains(bases, after)) => (bases, after),
        };
        let link = if after == AfterChain::Nothing { ", then chains" } else { " between chains" };
        let order = match (bases, after == AfterChain::ResetAndTwoOpt) {
            (Bases::Random, _) => "",
            (Bases::Ascending, false) => ", least swapped first",
            (Bases::Descending, false) => ", most swapped first",
            (Bases::Ascending, true) => ", least just swapped first",
            (Bases::Descending, true) => ", most just swapped first",
        };
        format!("{two_opt}{link}{order}")
    }
}
