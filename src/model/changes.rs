//! Changes to a layout: a single step, and all that parts it from the initial one.

/// `item` goes to `to`, and any `partner`, which is there, takes its place.
#[derive(Clone, Copy)]
pub struct Move {
    pub item: usize,
    pub from: usize,
    pub to: usize,
    pub partner: Option<usize>,
}

impl Move {
    /// Each item that moves, with where from and where to.
    pub fn movers(self) -> impl Iterator<Item = (usize, usize, usize)> {
        let back = self.partner.map(|partner| (partner, self.to, self.from));
        [(self.item, self.from, self.to)].into_iter().chain(back)
    }
}

#[derive(Clone, Copy)]
pub struct Changes<'a> {
    pub initial: &'a [usize],
    /// The most items that may move.
    pub limit: usize,
    /// What each item pays if it moves.
    pub prices: Option<&'a [f64]>,
}

impl Changes<'_> {
    fn moved(&self, assignment: &[usize]) -> impl Iterator<Item = usize> {
        (0..assignment.len()).filter(|&item| assignment[item] != self.initial[item])
    }

    pub fn count(&self, assignment: &[usize]) -> usize {
        self.moved(assignment).count()
    }

    /// The move costs of a whole layout.
    pub fn move_cost(&self, assignment: &[usize]) -> f64 {
        self.prices.map_or(0.0, |prices| self.moved(assignment).map(|item| prices[item]).sum())
    }

    #[inline]
    pub fn price(&self, item: usize, location: usize) -> f64 {
        self.prices.filter(|_| location != self.initial[item]).map_or(0.0, |prices| prices[item])
    }

    /// What a step adds to the number of moves.
    #[inline]
    pub fn added_by(&self, Move { item, from, to, partner }: Move) -> isize {
        let added = |item: usize| {
            isize::from(to != self.initial[item]) - isize::from(from != self.initial[item])
        };
        added(item) - partner.map_or(0, added)
    }

    /// Whether moves are limited or paid for.
    pub fn binds(&self) -> bool {
        self.limit < self.initial.len() || self.prices.is_some()
    }
}
