//! Sums for a few of many nodes, which are cleared in the time that it takes to read them.

pub struct Tally {
    sums: Vec<f32>,
    /// Has room for one more than all nodes, so that `add` need not branch.
    touched: Vec<u32>,
    count: usize,
}

impl Tally {
    pub fn new(nodes: usize) -> Self {
        Self { sums: vec![0.0; nodes], touched: vec![0; nodes + 1], count: 0 }
    }

    #[inline(always)]
    pub fn add(&mut self, node: u32, amount: f32) {
        let sum = &mut self.sums[node as usize];
        self.touched[self.count] = node;
        self.count += usize::from(sum.to_bits() == 0);
        // With its last bit set, a sum that comes back to zero is not listed again.
        *sum = f32::from_bits((*sum + amount).to_bits() | 1);
    }

    pub fn largest(&self) -> f32 {
        self.touched[..self.count]
            .iter()
            .fold(0.0, |most, &node| self.sums[node as usize].max(most))
    }

    /// Visits each node that was added to, and clears them all.
    #[inline(always)]
    pub fn drain(&mut self, mut visit: impl FnMut(u32, f32)) {
        for &node in &self.touched[..std::mem::take(&mut self.count)] {
            visit(node, std::mem::take(&mut self.sums[node as usize]));
        }
    }
}

/// The `N` entries with the highest keys of those offered, best first.
pub struct Best<T, const N: usize> {
    entries: [(f32, T); N],
}

impl<T: Copy + Default, const N: usize> Best<T, N> {
    pub fn new() -> Self {
        Self { entries: [(f32::NEG_INFINITY, T::default()); N] }
    }

    /// What a key must exceed to be taken.
    #[inline(always)]
    pub fn bar(&self) -> f32 {
        self.entries[N - 1].0
    }

    #[inline(always)]
    pub fn offer(&mut self, key: f32, entry: T) {
        if key > self.bar() {
            let mut at = N - 1;
            while at > 0 && self.entries[at - 1].0 < key {
                self.entries[at] = self.entries[at - 1];
                at -= 1;
            }
            self.entries[at] = (key, entry);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (f32, T)> {
        self.entries.iter().copied().take_while(|entry| entry.0 > f32::NEG_INFINITY)
    }
}
