//! The cost of an assignment.

use std::cmp::Ordering;
use std::fmt;

/// The cost of an assignment: exact for integer data.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cost {
    #[allow(missing_docs)]
    Integer(i64),
    #[allow(missing_docs)]
    Float(f64),
}

impl Cost {
    /// The nearest float.
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Integer(cost) => cost as f64,
            Self::Float(cost) => cost,
        }
    }
}

impl PartialOrd for Cost {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Integer(own), Self::Integer(other)) => own.partial_cmp(other),
            _ => self.to_f64().partial_cmp(&other.to_f64()),
        }
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Integer(cost) => cost.fmt(formatter),
            Self::Float(cost) => cost.fmt(formatter),
        }
    }
}
