//! The terms that a problem is written as, and how large their numbers can get.

use super::bounds::{MARGIN, Summary};

/// With one symmetric matrix, the other is added to its transpose and one term does. Otherwise
/// the terms are the symmetric and the antisymmetric parts of both, and all costs are doubled.
pub struct TermBounds {
    pub flow: Summary,
    pub distance: Summary,
    /// Bounds the product of any two rows of the matrices added to their transposes.
    pub row_product: f64,
    pub linear: f64,
    /// More than any two costs differ by, if there are forbidden placements to price.
    pub penalty: f64,
}

impl TermBounds {
    pub fn terms(&self) -> usize {
        if self.flow.symmetric || self.distance.symmetric { 1 } else { 2 }
    }

    /// Whether the flow, and whether the distance, is added to its transpose.
    pub fn doubled(&self) -> (bool, bool) {
        match (self.flow.symmetric, self.distance.symmetric) {
            (true, true) if self.flow.largest < self.distance.largest => (true, false),
            (true, _) => (false, true),
            (false, true) => (true, false),
            (false, false) => (true, true),
        }
    }

    fn mixed_signs(&self) -> bool {
        self.flow.mixed_signs || self.distance.mixed_signs
    }

    /// Bounds the difference of two differences of a term's entries.
    pub fn span(&self) -> f64 {
        let span = |side: &Summary, doubled: bool| {
            let signs = if side.mixed_signs || self.terms() == 2 { 4.0 } else { 2.0 };
            side.largest * signs / if doubled { 1.0 } else { 2.0 }
        };
        span(&self.flow, self.doubled().0).max(span(&self.distance, self.doubled().1))
    }

    /// A swap gives up two placement costs and takes on two others.
    pub fn allowed_reach(&self) -> f64 {
        let placement = self.row_product * if self.terms() == 1 { 0.5 } else { 2.0 };
        let quadratic = placement * if self.mixed_signs() { 4.0 } else { 2.0 };
        (quadratic + 4.0 * self.linear * self.terms() as f64) * MARGIN
    }

    pub fn reach(&self) -> f64 {
        self.allowed_reach() + 2.0 * self.penalty * MARGIN
    }
}
