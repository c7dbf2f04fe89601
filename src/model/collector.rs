//! Where an exhaustive search leaves the layouts that it finds.

/// What a layout has to beat.
#[derive(Clone, Copy)]
pub struct Incumbent {
    /// With the costs of its moves.
    pub score: f64,
    pub moves: usize,
}

/// Keeps the best layouts that it is offered.
pub trait Collector {
    /// A layout whose score and move costs add up to more than this would not be kept.
    fn bar(&self) -> f64;

    /// The worst of the layouts kept, which a tie must move fewer items than.
    /// `None` while any would be kept.
    fn incumbent(&self) -> Option<Incumbent>;

    /// Returns whether the layout keeps the constraints and the limit on moves.
    fn offer(&self, assignment: &[usize]) -> bool;
}
