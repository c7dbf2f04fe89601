//! A sparse matrix in single precision.

#[derive(Clone, Copy, Default)]
pub struct Link {
    pub to: u32,
    pub weight: f32,
}

/// Each node's links, in the order of the nodes that they go to.
#[derive(Clone)]
pub struct Lists {
    starts: Vec<u32>,
    pub links: Vec<Link>,
    /// Every weight of a dense graph, or nothing.
    table: Vec<f32>,
}

impl Lists {
    /// From the links of each of `height` nodes, in any order.
    pub fn new(height: usize, entries: impl Iterator<Item = (usize, Link)> + Clone) -> Self {
        let mut starts = vec![0_u32; height + 2];
        entries.clone().for_each(|(node, _)| starts[node + 2] += 1);
        (2..height + 2).for_each(|node| starts[node] += starts[node - 1]);
        let mut links = vec![Link::default(); starts[height + 1] as usize];
        entries.for_each(|(node, link)| {
            links[starts[node + 1] as usize] = link;
            starts[node + 1] += 1;
        });
        starts.pop();
        for ends in starts.windows(2) {
            links[ends[0] as usize..ends[1] as usize].sort_unstable_by_key(|link| link.to);
        }
        Self { starts, links, table: Vec::new() }
    }

    /// For a graph whose weights are final. If it is dense, they are then found without a search.
    pub fn tabled(mut self) -> Self {
        let size = self.len();
        if size * size <= 16 * self.links.len() {
            let mut table = vec![0.0; size * size];
            for (node, row) in table.chunks_mut(size).enumerate() {
                self.of(node).iter().for_each(|link| row[link.to as usize] = link.weight);
            }
            self.table = table;
        }
        self
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where a node's links begin.
    pub fn start(&self, node: usize) -> usize {
        self.starts[node] as usize
    }

    /// One over the mean size of the weights.
    pub fn unit(&self) -> f32 {
        let sum: f64 = self.links.iter().map(|link| f64::from(link.weight.abs())).sum();
        (self.links.len() as f64 / sum.max(1e-25)) as f32
    }

    #[inline(always)]
    pub fn of(&self, node: usize) -> &[Link] {
        &self.links[self.starts[node] as usize..self.starts[node + 1] as usize]
    }

    #[inline]
    pub fn weight(&self, node: usize, to: u32) -> f32 {
        if !self.table.is_empty() {
            return self.table[node * self.len() + to as usize];
        }
        let links = self.of(node);
        links.binary_search_by_key(&to, |link| link.to).map_or(0.0, |at| links[at].weight)
    }
}
