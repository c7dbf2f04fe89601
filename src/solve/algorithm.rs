//! The algorithms, by name.

use crate::model::{Error, refuse};
use crate::search::dense::Recipe;
use crate::search::dense::strategy::{Inner, Metaheuristic};
use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

/// An algorithm that [`solve`](crate::solve) can run. Parse one from its name, in any letter case:
/// one of [`Algorithm::all`], or `ils:INNER` or `memetic:INNER`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Algorithm(pub(crate) Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Independent descents from random starts.
    Paper(Recipe),
    Steered(Metaheuristic),
    Multilevel,
    Packing,
    Exact,
}

const NAMED: [(&str, Kind, &str); 9] = [
    ("auto", Kind::Steered(Metaheuristic::Auto), "the default: picks and combines the others"),
    ("tabu", Kind::Steered(Metaheuristic::Tabu), "iterated robust tabu search"),
    ("anneal", Kind::Steered(Metaheuristic::Anneal), "simulated annealing, ever slower"),
    ("faq", Kind::Steered(Metaheuristic::Faq), "Frank-Wolfe on the relaxed problem, restarted"),
    ("ils", Kind::Steered(Metaheuristic::Ils(None)), "iterated local search; also ils:INNER"),
    (
        "memetic",
        Kind::Steered(Metaheuristic::Memetic(None)),
        "crossover and local search; also memetic:INNER",
    ),
    ("multilevel", Kind::Multilevel, "coarsens, maps and anneals; for large sparse problems"),
    ("packing", Kind::Packing, "moves and swaps under capacities and rules"),
    ("exact", Kind::Exact, "branch and bound, until it has a proof"),
];

impl Algorithm {
    /// Every algorithm that has a name of its own, the default first.
    pub fn all() -> impl Iterator<Item = Self> {
        NAMED.iter().map(|&(_, kind, _)| kind).chain(Recipe::all().map(Kind::Paper)).map(Self)
    }

    /// Whether it is one of the 22 local searches of Okano, Kanahara and Katayama.
    pub fn is_from_paper(self) -> bool {
        matches!(self.0, Kind::Paper(_))
    }

    /// What it does, in a few words.
    pub fn summary(self) -> String {
        match self.0 {
            Kind::Paper(recipe) => recipe.summary(),
            kind => entry(kind).2.into(),
        }
    }

    fn as_inner(self) -> Option<Inner> {
        match self.0 {
            Kind::Paper(recipe) => Some(Inner::Descent(recipe)),
            Kind::Steered(Metaheuristic::Tabu) => Some(Inner::Tabu),
            Kind::Steered(Metaheuristic::Anneal) => Some(Inner::Anneal),
            Kind::Steered(Metaheuristic::Faq) => Some(Inner::Faq),
            _ => None,
        }
    }
}

fn entry(kind: Kind) -> (&'static str, Kind, &'static str) {
    let bare = match kind {
        Kind::Steered(Metaheuristic::Ils(_)) => Kind::Steered(Metaheuristic::Ils(None)),
        Kind::Steered(Metaheuristic::Memetic(_)) => Kind::Steered(Metaheuristic::Memetic(None)),
        kind => kind,
    };
    NAMED.into_iter().find(|&(_, listed, _)| listed == bare).expect("every kind is listed")
}

impl Default for Algorithm {
    fn default() -> Self {
        Self(Kind::Steered(Metaheuristic::Auto))
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let name = match self.0 {
            Kind::Paper(recipe) => recipe.name(),
            Kind::Steered(
                Metaheuristic::Ils(Some(inner)) | Metaheuristic::Memetic(Some(inner)),
            ) => {
                let inner = Self::all().find(|algorithm| algorithm.as_inner() == Some(inner));
                format!("{}:{}", entry(self.0).0, inner.expect("every inner search has a name"))
            }
            kind => entry(kind).0.into(),
        };
        formatter.pad(&name)
    }
}

impl FromStr for Algorithm {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let find = |name: &str| {
            static NAMES: LazyLock<Vec<(String, Algorithm)>> =
                LazyLock::new(|| Algorithm::all().map(|it| (it.to_string(), it)).collect());
            NAMES
                .iter()
                .find(|known| known.0.eq_ignore_ascii_case(name.trim()))
                .map(|known| known.1)
        };
        let found = match name.split_once(':') {
            None => find(name),
            Some((outer, inner)) => match (find(outer), find(inner).and_then(Self::as_inner)) {
                (Some(Self(Kind::Steered(Metaheuristic::Ils(_)))), inner @ Some(_)) => {
                    Some(Self(Kind::Steered(Metaheuristic::Ils(inner))))
                }
                (Some(Self(Kind::Steered(Metaheuristic::Memetic(_)))), inner @ Some(_)) => {
                    Some(Self(Kind::Steered(Metaheuristic::Memetic(inner))))
                }
                _ => None,
            },
        };
        match found {
            Some(algorithm) => Ok(algorithm),
            None => refuse!("there is no algorithm called {name:?}"),
        }
    }
}
