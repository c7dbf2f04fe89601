//! Placement costs for problems in which one matrix is mostly zeros.
//!
//! A swap changes only the rows of the two nodes' neighbours. The sparse matrix's indices are
//! called nodes and the other's sites, whichever of them are the items.

use super::places::Places;
use super::{Context, invert};
use crate::kernel::{Block, Buffer, Form, Grid, Index, Lanes, Scalar, Term};
use crate::support::Stopped;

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
    /// A bit for each site.
    candidates: Vec<u64>,
    /// What the table takes as a site's distance from itself. Only a node's cost at its neighbours'
    /// sites depends on it, and the least true distance keeps those from looking like bargains.
    diagonal: L::Sum,
    /// The most that the edge between two nodes can make their swap cheaper than their rows show.
    slack: f64,
    /// The nodes that cost nothing anywhere, if there are many. They leave their swaps to the rest.
    idle: Option<Vec<bool>>,
    pub(super) updated_rows: u64,
}

/// A term's sparse matrix, then its other one.
fn sides<L: Lanes>(term: &Term<L>, nodes_are_items: bool) -> (&Grid<L::Factor>, &Grid<L::Factor>) {
    if nodes_are_items { (&term.flow, &term.distance) } else { (&term.distance, &term.flow) }
}

fn own_cost<L: Lanes>(form: &Form<L>, nodes_are_items: bool, node: usize, site: usize) -> L::Sum {
    if nodes_are_items { form.linear_at(node, site) } else { form.linear_at(site, node) }
}

/// The least and the greatest entry off the diagonal.
fn extremes<T: Scalar>(grid: &Grid<T>, size: usize) -> (f64, f64) {
    let entries = (0..size).flat_map(|row| &grid.row(row).as_flattened()[..row]);
    let widen = |(least, most): (f64, f64), entry: f64| (least.min(entry), most.max(entry));
    entries.map(|entry| entry.to_f64()).fold((f64::MAX, f64::MIN), widen)
}

impl<'a, L: Lanes> Sparse<'a, L> {
    pub(super) fn new(context: &'a Context<'a, L>, nodes_are_items: bool) -> Self {
        let (form, size) = (context.form, context.form.size);
        let edges_of = |grid: &Grid<L::Factor>, node: usize| {
            let weights = grid.row(node).as_flattened().iter().map(|&weight| L::widen(weight));
            (0..).zip(weights).filter(|&(_, weight)| weight != L::Sum::ZERO).collect()
        };
        let graphs = form.terms.iter().map(|term| sides(term, nodes_are_items).0);
        let (graph, other) = sides(&form.terms[0], nodes_are_items);
        let (weights, spans) = (extremes(graph, size), extremes(other, size));
        let diagonal = spans.0.max(0.0);
        let edges: Vec<Vec<Edges<L>>> =
            graphs.map(|graph| (0..size).map(|node| edges_of(graph, node)).collect()).collect();
        let is_idle = |node: usize| {
            edges.iter().all(|edges| edges[node].is_empty())
                && (0..size).all(|site| own_cost(form, nodes_are_items, node, site) == L::Sum::ZERO)
        };
        let idle: Vec<bool> = (0..size).map(is_idle).collect();
        let is_worthwhile = idle.iter().filter(|&&idle| idle).count() > size / 8;
        Self {
            context,
            nodes_are_items,
            edges,
            costs: Grid::zeroed(size),
            sites: Places::new(size),
            present: vec![L::Sum::ZERO; size],
            difference: Buffer::zeroed(form.blocks()),
            candidates: vec![0; size.div_ceil(64)],
            diagonal: L::Sum::from_f64(diagonal),
            slack: -(weights.0 * (spans.1 - diagonal))
                .min(weights.1 * (spans.0 - diagonal))
                .min(0.0),
            idle: is_worthwhile.then_some(idle),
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
                *cost = own_cost(form, self.nodes_are_items, node, site);
            }
        }
        let diagonals = [self.diagonal, L::Sum::ZERO];
        for ((term, edges), diagonal) in form.terms.iter().zip(&self.edges).zip(diagonals) {
            for (edges, &site) in edges.iter().zip(&sites) {
                stop.check()?;
                let row = sides(term, self.nodes_are_items).1.row(site.into());
                for (wide, block) in self.difference.iter_mut().zip(row) {
                    *wide = block.map(L::widen);
                }
                self.difference.as_flattened_mut()[usize::from(site)] = diagonal;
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

    /// The first site from `from` on whose node can swap with that at `x` for at most `limit`, and
    /// for what. A swap counts only for the node that fares better in it, so a glance along that
    /// node's own row rules out most sites (Lin and Kernighan's gain criterion).
    #[inline]
    pub fn first_within(&mut self, x: usize, from: usize, limit: f64) -> Option<(usize, L::Sum)> {
        let Context { form, index_map, loops, .. } = self.context;
        let (graph, other) = sides(&form.terms[0], self.nodes_are_items);
        let r = self.sites.occupant(x as Index);
        let is_idle = |node: usize| self.idle.as_ref().is_some_and(|idle| idle[node]);
        if is_idle(r) {
            return None;
        }
        let (own, leaving) = (self.costs.row(r), self.present[x]);
        let half = limit / 2.0 + self.slack;
        let at_most = leaving.plus(L::Sum::from_f64(if self.idle.is_some() {
            half.max(limit)
        } else {
            half
        }));
        loops.mark_at_most(own, at_most, bytemuck::cast_slice_mut(&mut self.candidates));
        let (own, weights, spans) =
            (own.as_flattened(), graph.row(r).as_flattened(), other.row(x).as_flattened());
        let (node_twins, site_twins) = if self.nodes_are_items {
            (&index_map.item_twins, &index_map.location_twins)
        } else {
            (&index_map.location_twins, &index_map.item_twins)
        };
        let (limit, mut ahead) = (L::Sum::from_f64(limit), u64::MAX << (from % 64));
        for (word, bits) in self.candidates.iter().enumerate().skip(from / 64) {
            let mut bits = bits & std::mem::replace(&mut ahead, u64::MAX);
            while bits != 0 {
                let y = word * 64 + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                let s = usize::from(*self.sites.occupants().get(y)?);
                let mutual = L::widen(weights[s]).times(L::widen(spans[y]).minus(self.diagonal));
                let half = own[y].minus(leaving).plus(mutual);
                let rest = self.costs.at(s, x).minus(self.present[y]).plus(mutual);
                let delta = half.plus(rest);
                if (delta <= limit) & ((half <= rest) | is_idle(s)) & (r != s)
                    && !node_twins.same(r, s)
                    && !site_twins.same(x, y)
                {
                    return Some((y, delta));
                }
            }
        }
        None
    }

    /// Exchanges the nodes at two sites.
    pub fn swap(&mut self, x: usize, y: usize) {
        let Context { form, loops, .. } = self.context;
        let (r, s) = (self.sites.occupant(x as Index), self.sites.occupant(y as Index));
        self.sites.swap(r, s);
        let diagonals = [self.diagonal, L::Sum::ZERO];
        for ((term, edges), diagonal) in form.terms.iter().zip(&self.edges).zip(diagonals) {
            let other = sides(term, self.nodes_are_items).1;
            for ((difference, to), from) in
                self.difference.iter_mut().zip(other.row(y)).zip(other.row(x))
            {
                *difference = std::array::from_fn(|lane| L::widen(to[lane].minus(from[lane])));
            }
            let difference = self.difference.as_flattened_mut();
            (difference[x], difference[y]) =
                (difference[x].minus(diagonal), difference[y].plus(diagonal));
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
