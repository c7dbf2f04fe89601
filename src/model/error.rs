//! Why a problem or a request was refused.

/// Everything that can go wrong in this crate.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A matrix, an index or an option is unusable; the text says which and why.
    #[error("{0}")]
    Invalid(String),
    /// Some items have fewer locations open to them, all told, than they need.
    #[error("the constraints leave items {items:?} only the locations {locations:?}")]
    #[allow(missing_docs)]
    Conflict { items: Vec<usize>, locations: Vec<usize> },
    /// No assignment that keeps all the constraints was found.
    #[error("no layout keeps all the constraints; the nearest found has {nearest:?}")]
    Infeasible {
        /// Whether it is certain that there is none.
        proved: bool,
        /// What the nearest assignment found breaks.
        nearest: super::Breaches,
        /// Rules that are proved unable to hold together, if such a set was found.
        conflict: Vec<usize>,
    },
    /// No valid layout of a floor was found.
    #[error("no valid layout was found; the nearest has {} faults", faults.len())]
    NoLayout {
        /// What the nearest layout breaks.
        faults: Vec<super::Fault>,
    },
    /// One location of a network cannot be reached from another.
    #[error("the network has no path from node {from} to node {to}")]
    #[allow(missing_docs)]
    NoPath { from: usize, to: usize },
    /// The system would not give the search its memory or its first thread.
    #[error("{0}")]
    Resources(String),
}

macro_rules! refuse {
    ($($message:tt)*) => { return Err($crate::model::Error::Invalid(format!($($message)*))) };
}
pub(crate) use refuse;

/// Asks for memory up front, since a failure later on would abort the process.
pub fn reserve(bytes: usize) -> Result<(), Error> {
    let mut trial = Vec::<u8>::new();
    if trial.try_reserve_exact(bytes).is_err() {
        let megabytes = bytes >> 20;
        return Err(Error::Resources(format!(
            "not enough memory: the search needs {megabytes} MB more; try fewer threads"
        )));
    }
    std::hint::black_box(trial);
    Ok(())
}
