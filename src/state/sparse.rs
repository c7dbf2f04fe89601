//! Placement costs for problems in which one matrix is mostly zeros.
//!
//! A swap changes only the rows of the two nodes' neighbours. The sparse matrix's indices are
//! called nodes and the other's sites, whichever of them are the items.

use super::places::Places;
use super::{Context, invert};
use crate::kernel::{Block, Buffer, Grid, Index, Lanes, Scalar, Stopped, Term};

/// A node's neighbours and their weights.
type Edges<L> = Vec<(Index, <L as Lanes>::Sum)>;

pub struct Sparse<'a, L: Lanes> {
    pub context: &'a Context<'a, L>,
    nodes_are_items: bool,
    /// For each term and node.
    edges: Vec<Vec<Edges<L>>>,
    /// The cost of each node at each site, with the rest staying put.
    costs: Grid<L::Sum>,
    sites: Places,
    /// The cost of each site's node where it is.
    present: Vec<L::Sum>,
    difference: Buffer<Block<L::Sum>>,
    pub(super) updated_rows: u64,
}

/// A term's sparse matrix, then its other one.
fn sides<L: Lanes>(term: &Term<L>, nodes_are_items: bool) -> (&Grid<L::Factor>, &Grid<L::Factor>) {
    if nodes_are_items { (&term.flow, &term.distance) } else { (&term.distance, &term.flow) }
}

impl<'a, L: Lanes> Sparse<'a, L> {
    pub(super) fn new(context: &'a Context<'a, L>, nodes_are_items: bool) -> Self {
        let (form, size) = (context.form, context.form.size);
        let edges_of = |grid: &Grid<L::Factor>, node: usize| {
            let weights = grid.row(node).as_flattened().iter().map(|&weight| L::widen(weight));
            (0..).zip(weights).filter(|&(_, weight)| weight != L::Sum::ZERO).collect()
        };
        let graphs = form.terms.iter().map(|term| sides(term, nodes_are_items).0);
        Self {
            context,
            nodes_are_items,
            edges: graphs
                .map(|graph| (0..size).map(|node| edges_of(graph, node)).collect())
                .collect(),
            costs: Grid::zeroed(size),
            sites: Places::new(size),
            present: vec![L::Sum::ZERO; size],
            difference: Buffer::zeroed(form.blocks()),
            updated_rows: 0,
        }
    }

    pub(super) fn rebuild_at(&mut self, places: &[Index]) -> Result<(), Stopped> {
        let Context { form, loops, stop, .. } = self.context;
        let mut sites = places.to_vec();
        if !self.nodes_are_items {
            invert(places, &mut sites);
        }
        self.sites.set(&sites);
        for node in 0..form.size {
            for (site, cost) in
                self.costs.row_mut(node).as_flattened_mut()[..form.size].iter_mut().enumerate()
            {
                *cost = if self.nodes_are_items {
                    form.linear_at(node, site)
                } else {
                    form.linear_at(site, node)
                };
            }
        }
        for (term, edges) in form.terms.iter().zip(&self.edges) {
            for (edges, &site) in edges.iter().zip(&sites) {
                stop.check()?;
                let row = sides(term, self.nodes_are_items).1.row(site.into());
                for (wide, block) in self.difference.iter_mut().zip(row) {
                    *wide = block.map(L::widen);
                }
                loops.add_to_rows(&mut self.costs, &self.difference, edges, &[]);
            }
        }
        for (node, &site) in sites.iter().enumerate() {
            self.present[usize::from(site)] = self.costs.at(node, site.into());
        }
        Ok(())
    }

    /// The location of each item.
    pub fn places(&self) -> &[Index] {
        if self.nodes_are_items { &self.sites } else { self.sites.occupants() }
    }

    /// Whether the node at `site` is one of the trailing twins, which need not seek swaps.
    pub fn is_passive(&self, site: usize) -> bool {
        let item = if self.nodes_are_items { self.sites.occupant(site as Index) } else { site };
        item >= self.context.layout.distinct
    }

    /// The first of `sites` whose node can swap with that at `x` for at most `limit`, and for what.
    #[inline]
    pub fn first_within(
        &self,
        x: usize,
        sites: std::ops::Range<usize>,
        limit: L::Sum,
    ) -> Option<(usize, L::Sum)> {
        let Context { form, layout, .. } = self.context;
        let (graph, other) = sides(&form.terms[0], self.nodes_are_items);
        let r = self.sites.occupant(x as Index);
        let (own, weights) =
            (&self.costs.row(r).as_flattened()[sites.clone()], graph.row(r).as_flattened());
        let (spans, present) =
            (&other.row(x).as_flattened()[sites.clone()], &self.present[sites.clone()]);
        let (nodes, leaving) = (&self.sites.occupants()[sites.clone()], self.present[x]);
        let (node_twins, site_twins) = match self.nodes_are_items {
            true => (&layout.item_twins, &layout.location_twins),
            false => (&layout.location_twins, &layout.item_twins),
        };
        (0..sites.len()).find_map(|k| {
            let (s, y) = (usize::from(nodes[k]), sites.start + k);
            let mutual = L::widen(weights[s]).times(L::widen(spans[k]));
            let delta = own[k]
                .plus(self.costs.at(s, x))
                .minus(leaving)
                .minus(present[k])
                .plus(mutual)
                .plus(mutual);
            (delta <= limit && !node_twins.same(r, s) && !site_twins.same(x, y))
                .then_some((y, delta))
        })
    }

    /// Exchanges the nodes at two sites.
    pub fn swap(&mut self, x: usize, y: usize) {
        let Context { form, loops, .. } = self.context;
        let (r, s) = (self.sites.occupant(x as Index), self.sites.occupant(y as Index));
        self.sites.swap(r, s);
        for (term, edges) in form.terms.iter().zip(&self.edges) {
            let other = sides(term, self.nodes_are_items).1;
            for ((difference, to), from) in
                self.difference.iter_mut().zip(other.row(y)).zip(other.row(x))
            {
                *difference = std::array::from_fn(|lane| L::widen(to[lane].minus(from[lane])));
            }
            loops.add_to_rows(&mut self.costs, &self.difference, &edges[r], &edges[s]);
            self.updated_rows += (edges[r].len() + edges[s].len() + 4) as u64;
            for node in edges[r].iter().chain(&edges[s]).map(|&(node, _)| usize::from(node)) {
                let site = usize::from(self.sites[node]);
                self.present[site] = self.costs.at(node, site);
            }
        }
        (self.present[x], self.present[y]) = (self.costs.at(s, x), self.costs.at(r, y));
    }
}
