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

/// Takes the answers that a search by runs finds: a partner for each node, or a rectangle for each room.
pub trait Findings<T = usize>: Sync {
    /// Returns the answer's cost, which is infinite if it is not valid. `run` is the thread and the
    /// number of the run that ended there, if one did.
    fn offer(&self, run: Option<(usize, u64)>, answer: &[T]) -> f64;

    fn set_stage(&self, stage: &str);
}

/// What such a search is asked for.
#[derive(Clone, Copy)]
pub struct Runs<'a, T = usize> {
    pub seed: u64,
    pub most: u64,
    pub threads: usize,
    /// How many different answers are wanted.
    pub keep: usize,
    pub kernel: crate::kernel::Kernel,
    /// Whether it is to end once more runs seem unlikely to help.
    pub until_converged: bool,
    pub initial: Option<&'a [T]>,
}
